"""A pruned model as the estimator and `solve` meet it."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

from data_pipeline.errors import SettingsError
from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.quantity import Quantity
from estimation.orders import at_order
from estimation.pruned.solution import PrunedSolution
from estimation.status import Status
from tests.estimation.pruned.helpers import FILES, autocovariances, model_of, process_of, written

PAIRS, WEIGHTS = np.array([[0, 1]]), np.array([[[1.0, 0], [0.5, 0.25]]])


def test_each_row_has_its_own_status_and_numbers():
    model, quantities = model_of("growth", 3), [Quantity("c"), Quantity("i - 0.5", log=True)]
    params = np.tile(model.defaults, (11, 1))
    params[:, model.position("rho")] = np.linspace(0, 0.999, 11)
    params[2, model.position("rho")], params[5, model.position("alpha")] = 1.1, 0.2
    process = model.process(params, quantities)
    assert {row: status for row, status in enumerate(process.status) if status} == {
        2: Status.NO_STABLE_SOLUTION,
        5: Status.UNDEFINED_MOMENT,
    }
    together = process.autocovariances(PAIRS, WEIGHTS)
    for row in (0, 3, 10):
        alone = pickle.loads(pickle.dumps(model)).process(params[[row]], quantities)
        assert alone.autocovariances(PAIRS, WEIGHTS)[0] == together[row]


def test_an_infinite_higher_derivative_is_a_status(tmp_path):
    text = "var x y; varexo e; model; x = e; y = x + x^2.5; end; shocks; var e = 1; end;"
    assert process_of(written(tmp_path, text, 2)).status == Status.OK
    assert process_of(written(tmp_path, text, 3)).status == Status.BAD_DERIVATIVES


def test_a_parameter_that_matters_only_above_first_order_is_read(tmp_path):
    text = "var y; varexo e; parameters b; b = 1; model; y = e + b*e^2; end; shocks; var e = 1; end;"
    model = written(tmp_path, text, 2)
    assert model.position("b") in set(model.parameters_read()) - set(model.linear.parameters_read())


def test_bad_requests_are_refused(tmp_path):
    model = model_of("growth", 2)
    with pytest.raises(SettingsError, match="1, 2 or 3"):
        at_order(model.linear, 4)
    with pytest.raises(SettingsError, match="kink"):
        process_of(model, ["abs(c)"])
    with pytest.raises(SettingsError, match="no variable 'cc'"):
        process_of(model, ["cc"])
    with pytest.raises(SettingsError, match=r"too large for order 3.*Use order 2"):
        written(tmp_path, "var y; varexo e; model; y = 0.5*y(-60)^2 + e; end;", 3)
    with pytest.raises(SettingsError, match=r"too large for order 2.*Use order 1"):
        process_of(model, ["c/c(-400)"])


def test_a_solution_filters_as_the_spectrum_does():
    model, filter = model_of("premium", 3), parse_filter("hp:100")
    moments = PrunedSolution(model, model.defaults).moments(filter, 2)
    gamma = autocovariances(process_of(model), 30)
    frequencies = 2 * np.pi * np.arange(2048) / 2048
    two_sided = np.concatenate([np.swapaxes(gamma[:0:-1], 1, 2), gamma])
    spectrum = np.einsum("wj,jxy->wxy", np.exp(-1j * np.outer(frequencies, np.arange(-30, 31))), two_sided)
    spectrum *= np.abs(filter.response(frequencies))[:, None, None] ** 2
    np.testing.assert_allclose(moments.covariance, spectrum.mean(axis=0).real, rtol=1e-9)
    second_lag = np.einsum("w,wxx->x", np.exp(2j * frequencies), spectrum).real / 2048
    np.testing.assert_allclose(moments.autocovariances[:, 1], second_lag, rtol=1e-9)


def test_a_solution_names_its_terms_and_follows_them():
    model = model_of("cube", 3)
    rules = PrunedSolution(model, model.defaults).rules
    y = dict(zip(rules.terms(["x"], ["e"]), rules.coefficients[-2], strict=True))
    assert y["x(-1)*x(-1)*e"] == pytest.approx(3 * 0.8**2 * 0.5)
    assert y["risk*e"] == y["risk"] == 0
    x, y, _ = rules.path(np.random.default_rng(0).standard_normal((20, 1)), start=np.array([2.0])).T
    np.testing.assert_allclose(y, x + x**3)


def test_first_order_imports_nothing_of_it():
    script = (
        "import sys, dsgefit; from estimation.orders import at_order; "
        f"dsgefit.load_model({str(FILES['growth'])!r}).moments(['std(c)']); "
        "print([name for name in sys.modules if 'pruned' in name])"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


def test_a_steady_state_that_matlab_searches_for_gives_the_same_moments(tmp_path):
    head, _, rest = FILES["growth"].read_text().partition("steady_state_model;")
    (tmp_path / "model_steadystate.m").write_text("""
function [ys, params, check] = model_steadystate(ys, exo, M_, options_)
params = M_.params; check = 0;
alpha = params(1); beta = params(2); delta = params(3);
k = fzero(@(k) beta*(alpha*k^(alpha - 1) + 1 - delta) - 1, 20);
ys = [k^alpha - delta*k; k; k^alpha; delta*k; 1/beta; 0];
""")
    found = process_of(written(tmp_path, head + rest.partition("end;")[2], 3))
    expected = process_of(model_of("growth", 3))
    np.testing.assert_allclose(found.means(), expected.means(), rtol=1e-9, atol=1e-14)
    np.testing.assert_allclose(autocovariances(found, 1), autocovariances(expected, 1), rtol=1e-8)
