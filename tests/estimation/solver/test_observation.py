"""What a file says of trends, measurement errors and matched moments."""

import pickle

import numpy as np
import pytest

from data_pipeline.errors import ModelError
from estimation.language.definition import Factor, Prior, Trend
from estimation.language.expression import symbol
from estimation.solver.load import load
from estimation.solver.qz import solve_qz
from estimation.status import Status

TRENDING = """
var g m; varexo e u; parameters mu; mu = 1.02;
trend_var(growth_factor=g) A; log_trend_var(log_growth_factor=m) M;
var(deflator=A^2) y; var(log_deflator=M) p;
model; log(g) = log(mu) + e; m = 0.01 + u; y = 3*A^2 {extra}; p = M + 1; end;
steady_state_model; g = mu; m = 0.01; y = 3; p = 1; end;
"""
NOISY = """
var y c; varexo e; parameters s rho; s = 0.2; rho = 0.5;
model; y = rho*y(-1) + e; c = y; end;
varobs c, y;
shocks; var e = 1; var y; stderr 2*s; end;
"""


@pytest.fixture
def model_of(tmp_path):
    def model_of(text, **options):
        (tmp_path / "m.mod").write_text(text)
        return load(tmp_path / "m.mod", **options)

    return model_of


def test_the_growth_of_each_deflator_is_a_variable(model_of):
    model = model_of(TRENDING.format(extra=""))
    assert model.trends == {"y": Trend("trend.1", in_logs=False), "p": Trend("trend.2", in_logs=True)}
    linear = model.linearise(model.defaults[None])
    rows = [model.variables.index(name) for name in ("trend.1", "trend.2")]
    assert linear.steady_state[0, rows] == pytest.approx([2 * np.log(1.02), 0.01])
    solution = solve_qz(*model.matrices(linear.values[0]), model.states, model.forward)
    assert solution.Q[rows] == pytest.approx(np.diag([2, 1]))


@pytest.mark.parametrize("extra", ["+ 0.3", "+ A", "+ M"])
def test_a_trend_that_does_not_cancel_is_refused(model_of, extra):
    with pytest.raises(ModelError, match="line 5: The model has no balanced growth path"):
        model_of(TRENDING.format(extra=extra))


def test_measurement_errors_follow_the_parameters_and_can_be_estimated(model_of):
    model = model_of(NOISY)
    assert (model.observed, model.noisy) == (("c", "y"), ("y",))
    assert model.noise_root(np.array([[0.3, 0.5, 1]])).tolist() == [[[0.6]]]
    model = model_of(NOISY + "estimated_params; stderr c, 0.3; corr y, c, 0; end;")
    params = np.tile(model.defaults, (2, 1))
    params[:, model.position("stderr(c)")] = 0.1
    params[:, model.position("corr(y,c)")] = [0.5, 1.5]
    root = model.noise_root(params)[0]
    assert root @ root.T == pytest.approx(np.array([[0.16, 0.02], [0.02, 0.01]]))
    assert model.linearise(params).status.tolist() == [Status.OK, Status.BAD_SHOCKS]


def test_a_method_of_moments_file(model_of):
    model = model_of(
        NOISY + "stoch_simul; rho = 0.7;\nestimated_params; rho, normal_pdf, 0.4, 0.1; end;\n"
        "matched_moments; c; y*c(-2)*y; end;\n"
        "method_of_moments(datafile='a b.csv', weighting_matrix=['DIAGONAL', 'OPTIMAL'],\n nograph);",
        until="method_of_moments",
    )
    command = model.method_of_moments
    assert (model.defaults[1], model.warnings) == (0.7, ())
    assert model.estimated[0].prior == Prior("normal_pdf", 0.4, 0.1)
    assert command.moments[1].factors == (Factor("y", 0, 2), Factor("c", -2, 1))
    assert command.options["datafile"].text == "a b.csv"
    assert command.options["weighting_matrix"].items == ("DIAGONAL", "OPTIMAL")
    assert (command.options["nograph"].text, command.options["nograph"].line) == ("", 10)
    with pytest.raises(ModelError, match="product of variables"):
        model_of(NOISY + "matched_moments; c + y; end; method_of_moments;")


def test_any_expression_can_be_taped_after_pickling(model_of):
    model = pickle.loads(pickle.dumps(model_of(TRENDING.format(extra=""))))
    tape = model.tape_of([[symbol("y", 1) * symbol("g") + symbol("e")]])
    assert tape.run(model.tape_inputs(model.defaults[None]))[0][0] == pytest.approx(3.06)


def test_a_nonlinear_term_with_a_long_lead_is_one_auxiliary(model_of):
    text = "var x y; varexo e; model; x = 0.5*x(-1) + e; y = x*exp(x(+3)) + 2*x(+2); end;"
    definition = model_of(text).definition
    assert set(definition.auxiliaries) == {"term.1", "term.1.lead1", "x.lead1"}
