"""`solve` above first order, on a model for which third order is exact."""

import numpy as np
import pytest

from data_pipeline.errors import SettingsError
from dsgefit.solve.model import load_model
from dsgefit.stored.load import load_result
from tests.dsgefit.reading import table
from tests.estimation.solver.models import write_model

CUBIC = """
var x y; varexo e; parameters rho; rho = 0.8;
model; x - 2 = rho*(x(-1) - 2) + e; y = 1 + (x - 2) + (x - 2)^2 + (x - 2)^3; end;
steady_state_model; x = 2; y = 1; end;
shocks; var e; stderr 0.3; end;
stoch_simul(order=3);
"""
V = 0.3**2 / (1 - 0.8**2)


@pytest.fixture(scope="module")
def cubic(tmp_path_factory):
    return load_model(write_model(tmp_path_factory.mktemp("cubic"), CUBIC))


@pytest.mark.parametrize(
    ("order", "mean", "variance"), [(1, 1, V), (2, 1 + V, V + 2 * V**2), (3, 1 + V, V + 8 * V**2 + 15 * V**3)]
)
def test_moments_are_those_of_a_normal_variables_powers(cubic, order, mean, variance):
    solution = cubic.solve(order=order)
    assert solution.to_dict()["order"] == order
    assert (solution.mean["y"], solution.std["y"] ** 2) == pytest.approx((mean, variance), rel=1e-10)
    moments = cubic.moments(["mean(y)", "var(y)"], {"stderr(y)": [0, 2]}, order=order)
    np.testing.assert_allclose(moments, [[mean, variance], [mean, variance + 4]])
    assert ("mean" in table(solution, "moments")) == (order > 1)
    assert solution.rules.loc["y", "e"] == pytest.approx(0.3)
    assert ("higher-order" in solution.warning_codes) == (order < 3)
    assert all("--order 3" in warning for warning in solution.warnings)


def test_paths_are_exact_and_survive_saving(cubic, tmp_path):
    solution = load_result(cubic.solve(order=3, horizon=4).save(tmp_path / "cubic.json"))
    sample = solution.simulate(50, seed=1)
    z = sample["x"] - 2
    np.testing.assert_allclose(sample["y"], 1 + z + z**2 + z**3, atol=1e-12)
    np.testing.assert_allclose(sample["x"], cubic.solve().simulate(50, seed=1)["x"], atol=1e-12)

    ahead = np.arange(1, 5)
    m, v = 0.5 * 0.8**ahead, V * (1 - 0.64**ahead)
    np.testing.assert_allclose(solution.forecast({"x": 2.5})["y"], 1 + m + m**2 + v + m**3 + 3 * m * v)
    assert solution.rules.loc["y", "x(-1)*x(-1)*e"] == pytest.approx(3 * 0.8**2 * 0.3)


def test_a_state_in_logs_starts_the_same_forecast(cubic):
    logged = cubic.solve(order=2, logs=["x"]).forecast({"x": np.log(2.5)}, 3)
    np.testing.assert_allclose(logged["y"], cubic.solve(order=2).forecast({"x": 2.5}, 3)["y"])


@pytest.mark.parametrize("order", [0, 4, 2.0, "2"])
def test_other_orders_are_refused(cubic, order):
    with pytest.raises(SettingsError, match="1, 2 or 3"):
        cubic.solve(order=order)


def test_a_parameter_named_order_is_still_set_by_keyword(tmp_path):
    model = load_model(
        write_model(tmp_path, CUBIC.replace("rho", "order").replace("stoch_simul(order=3);", ""))
    )
    solution = model.solve(order=0.5)
    assert (solution.order, solution.parameters["order"]) == (1, 0.5)
