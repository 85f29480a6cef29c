"""The numerical steady state, against closed forms."""

import re

import numpy as np
import pytest

from benchmarks.large_models import model_text
from estimation.solver.load import load, locate
from estimation.status import Status
from tests.estimation.solver.models import from_text, rows

GROWTH = """
var y c k h lambda a; varexo e; parameters alpha beta delta A;
alpha = 0.36; beta = 0.99; delta = 0.025; A = 1;
model;
y = A*exp(a)*k(-1)^alpha*h^(1 - alpha); c + k = y + (1 - delta)*k(-1); lambda = 1/c;
lambda = beta*lambda(+1)*(alpha*y(+1)/k + 1 - delta); 2/(1 - h) = lambda*(1 - alpha)*y/h; a = 0.9*a(-1) + e;
end;
"""


def growth_capital(alpha=0.36, A=1.0):
    output_per_capital = (1 / 0.99 - 1 + 0.025) / alpha
    hours = 1 / (1 + 2 * (1 - 0.025 / output_per_capital) / (1 - alpha))
    return (A / output_per_capital) ** (1 / (1 - alpha)) * hours


def without_closed_form(text, initval=""):
    return re.sub(r"steady_state_model;.*?end;", initval, text, flags=re.DOTALL)


@pytest.mark.parametrize(
    "guess",
    ["y = 1; c = 0.8; k = 11; h = 0.3; lambda = 1;", "y = 9; c = 0.1; k = 1; h = 0.9; lambda = 3;", "a = 0;"],
)
def test_good_poor_and_missing_guesses_reach_the_steady_state(tmp_path, guess):
    model = from_text(tmp_path, f"{GROWTH} initval; {guess} end;")
    assert model.steady_values(["k"], rows(model))[0, 0] == pytest.approx(growth_capital(), rel=1e-12)


def test_distant_rows_are_exact_and_independent_of_their_batch_and_of_earlier_calls(tmp_path):
    model = from_text(tmp_path, f"{GROWTH} initval; y = 1; c = 0.8; k = 11; h = 0.3; lambda = 1; end;")
    rng = np.random.default_rng(1)
    alpha, A = rng.uniform(0.1, 0.7, 40), 10 ** rng.uniform(-1, 1, 40)
    A[:2] = -1, np.nan
    params = rows(model, alpha=alpha, A=A)
    whole = model.linearise(params)
    assert list(whole.status) == [Status.NO_STEADY_STATE] * 2 + [Status.OK] * 38
    np.testing.assert_allclose(whole.steady_state[2:, 2], growth_capital(alpha[2:], A[2:]), rtol=1e-12)
    for row in (30, 7, 2):
        np.testing.assert_array_equal(model.linearise(params[[row]]).values[0], whole.values[row])


def test_the_open_economy_solves_from_zeros(tmp_path):
    exact = load("soe")
    model = from_text(tmp_path, without_closed_form(locate("soe").read_text(encoding="utf-8")))
    params = rows(model, omega=[1.455, 1.3, 3], alpha=[0.32, 0.4, 0.25])
    np.testing.assert_allclose(model.linearise(params).values, exact.linearise(params).values, atol=1e-10)


def test_forty_coupled_variables_solve_from_no_guess(tmp_path):
    exact, model = (
        from_text(tmp_path, model_text(40)),
        from_text(tmp_path, without_closed_form(model_text(40))),
    )
    params = rows(model, omega=[1.6, 2.5])
    found, expected = (m.linearise(params).steady_state for m in (model, exact))
    np.testing.assert_allclose(found, expected, rtol=1e-12, atol=1e-15)


def test_a_linear_model_with_constants_follows_its_parameters(tmp_path):
    model = from_text(
        tmp_path,
        """var x z; varexo e; parameters mu; mu = 0;
        model(linear); x = mu + 0.5*x(-1) + 0.25*z(+1) + e; z = x + 2; end;""",
    )
    np.testing.assert_allclose(
        model.linearise(rows(model, mu=[0, 1e6])).steady_state, [[2, 4], [4e6 + 2, 4e6 + 4]]
    )


def test_a_unit_root_leaves_its_variable_at_the_guess_and_may_drift(tmp_path):
    model = from_text(
        tmp_path,
        """var p y; varexo e; parameters drift mu; drift = 0; mu = 1;
        model; p = drift + p(-1) + e; log(y) = mu + 0.5*log(y(-1)) + p - p(-1); end;
        initval; p = 7; y = 1; end;""",
    )
    params = rows(model, mu=[1, 0.5, 1], drift=[0, 0, 0.01])
    linear = model.linearise(params)
    assert not linear.status.any()
    np.testing.assert_allclose(linear.steady_state, [[7, np.e**2], [7, np.e], [7, np.exp(2.02)]])
    np.testing.assert_allclose(model.drift(params), [[0, 0], [0, 0], [0.01, 0]], atol=1e-15)


def test_a_drifting_model_has_the_slopes_of_the_same_model_in_growth_rates(tmp_path):
    head = "varexo e; parameters mu; mu = 0.02;"
    levels = from_text(
        tmp_path,
        f"""var c r old; {head}
        model; c = c(-1) + mu + e; exp(-2*c) = 0.99*r*exp(-2*c(+1)); old = c(-3); end;
        initval; r = 1; end;""",
    )
    params = rows(levels, mu=[0.02, -0.01])
    linear = levels.linearise(params)
    c, r, old = linear.steady_state[:, :3].T
    np.testing.assert_allclose(r, np.exp(2 * params[:, 0]) / 0.99)
    np.testing.assert_allclose(c - old, 3 * params[:, 0])
    A, B, _, _ = levels.matrices(linear.values[1])
    assert A[1, 0] == pytest.approx(-B[1, 0])
    assert "c by 0.02" in levels.notices[0]


def test_a_drift_that_changes_the_slopes_is_no_steady_state(tmp_path):
    text = "var p z; varexo e u; parameters mu; mu = {}; model; p = mu + p(-1) + e; z = 1 + p*u; end;"
    assert from_text(tmp_path, text.format(0.1)).linearise(np.array([[0.1, 0, 0]])).status[0]
    model = from_text(tmp_path, text.format(0))
    assert list(model.linearise(rows(model, mu=[0, 0.1])).status) == [Status.OK, Status.NO_STEADY_STATE]


@pytest.mark.parametrize(
    "text",
    [
        "model; p = p(-1) + g + e; g = mu; end; steady_state_model; g = mu; p = 1; end; steady(nocheck);",
        "model; [dynamic] p = p(-1) + g + e; [static] p = 1; g = mu; end;",
    ],
)
def test_the_drift_of_a_model_that_says_where_to_linearise(tmp_path, text):
    model = from_text(tmp_path, f"var p g; varexo e; parameters mu; mu = 0.02; {text}")
    np.testing.assert_allclose(model.drift(rows(model, mu=[0.02, 0.5])), [[0.02, 0], [0.5, 0]], atol=1e-15)


def test_newton_alone_solves_nearby_rows_and_keeps_to_its_side_of_a_fold(tmp_path):
    model = from_text(tmp_path, f"{GROWTH} initval; y = 1; c = 0.8; k = 11; h = 0.3; lambda = 1; end;")
    alpha = np.linspace(0.25, 0.4, 7)
    levels, solved = model.numerical.newton.solve(rows(model, alpha=alpha), model.numerical.anchor)
    assert (solved == 1).all()
    np.testing.assert_allclose(levels[:, 2], growth_capital(alpha), rtol=1e-13)
    # The first step from x = 1 lands near the lower root, m - 1.
    text = (
        "var x; varexo e; parameters m; m = 0; model; (x - m)*(x(-1) - m) = 1 + e; end; initval; x = 2; end;"
    )
    model = from_text(tmp_path, text)
    assert model.steady_values(["x"], rows(model, m=3))[0, 0] == pytest.approx(4)


def test_a_continuum_hidden_by_rounding_does_not_move_the_solution(tmp_path):
    # β (1 + r) is 1 to rounding, so any debt is a steady state but the Jacobian is only nearly singular.
    model = from_text(
        tmp_path,
        """var c d; varexo e; parameters r beta; r = 0.037; beta = 1/1.037;
        model; 1/c = beta*(1 + r)/c(+1); d = (1 + r)*d(-1) + c - 1 - e; end;
        initval; c = 0.9; d = 2; end;""",
    )
    c, d = model.linearise(rows(model)).steady_state[0]
    assert c == pytest.approx(1 - 0.037 * d, rel=1e-14)
    assert 0.85 < c < 0.95


def test_a_residual_that_only_fades_is_not_a_steady_state(tmp_path):
    model = from_text(tmp_path, "var x; varexo e; model; 1/x(-1) = e; end; initval; x = 1; end;")
    assert model.linearise(rows(model)).status[0] == Status.NO_STEADY_STATE


def test_an_economy_that_shrinks_to_nothing_is_not_a_steady_state(tmp_path):
    # Only k = y = 0 comes near solving these, and there y/k has no value.
    model = from_text(
        tmp_path,
        """var y k; varexo e; model; y/k(-1) = 2 + e; k = 0.25*y; end; initval; y = 1; k = 1; end;""",
    )
    assert model.linearise(rows(model)).status[0] == Status.NO_STEADY_STATE


def test_the_nearer_of_two_steady_states_is_found(tmp_path):
    text = "var x; varexo e; model; x*x(-1) = 4 + e; end; initval; x = {}; end;"
    found = [from_text(tmp_path, text.format(guess)).numerical.anchor[0] for guess in (-0.1, 30)]
    np.testing.assert_allclose(found, [-2, 2], rtol=1e-15)


def test_the_steady_state_is_followed_past_a_point_where_it_is_singular(tmp_path):
    text = GROWTH.replace("0.9*a(-1)", "rho*a(-1)").replace("delta A;", "delta A rho; rho = 0.9;")
    model = from_text(tmp_path, f"{text} initval; y = 1; c = 0.8; k = 11; h = 0.3; lambda = 1; end;")
    found = model.steady_values(["k"], rows(model, rho=1.23, alpha=0.65, A=3))
    assert found[0, 0] == pytest.approx(growth_capital(0.65, 3), rel=1e-12)


def test_a_numerical_steady_state_is_found_where_a_parameter_makes_a_unit_root(tmp_path):
    path = tmp_path / "walk.mod"
    path.write_text("var y k; varexo e; parameters a; a = 0.5; model; y = a*y(-1) + e; k = 2 + a + y; end;")
    levels = load(path).steady_values(["y", "k"], np.array([[1.0, 1.0], [0.8, 1.0]]))
    assert levels[:, 1] - levels[:, 0] == pytest.approx([3, 2.8])
