"""Trends and measurement errors in `solve` and `Model.moments`."""

import numpy as np
import pytest

from data_pipeline.errors import SettingsError
from dsgefit.solve.model import load_model
from dsgefit.stored.load import load_result
from tests.conftest import ROOT
from tests.dsgefit.reading import table
from tests.estimation.solver.models import write_model

# Log output is a random walk with drift plus an AR(1), in each of the three spellings.
COMMON = """
varexo eg ez; parameters rho; rho = 0.9;
{declared}
model; g = 0.005 + eg; z = rho*z(-1) + ez; {equation} end;
steady_state_model; g = 0.005; z = 0; y = {level}; end;
shocks; var eg; stderr 0.006; var ez; stderr 0.01; end;
"""
IN_LEVELS = COMMON.format(declared="var g z y;", equation="y - z = y(-1) - z(-1) + g - 0.005;", level=0)
BY_HAND = COMMON.format(declared="var g z y;", equation="y = z;", level=0)
DECLARED = COMMON.format(
    declared="var g z; trend_var(growth_factor=exp(g)) X; var(deflator=X) y;",
    equation="y = X*exp(z);",
    level=1,
)
GROWTH_STD = (0.006**2 + 2 * 0.01**2 / 1.9) ** 0.5
CYCLE_STD = 0.01 / 0.19**0.5


@pytest.fixture
def model_of(tmp_path):
    return lambda text: load_model(write_model(tmp_path, text))


@pytest.mark.parametrize("filter", ["difference", "hp:1600", "bk:6,32,12"])
def test_three_spellings_of_a_trend_agree(model_of, filter):
    levels = model_of(IN_LEVELS).solve(filter=filter)
    expected = [levels.std["y"], levels.autocorrelation.loc["y", 1], levels.correlation.loc["y", "z"]]
    assert not levels.warnings and levels.observed.empty and np.isnan(levels.mean["y"])
    if filter == "difference":
        assert expected[0] == pytest.approx(GROWTH_STD)
    for text, trends, asked in ((BY_HAND, {"y": "g"}, "g"), (DECLARED, None, "declared")):
        model = model_of(text)
        solution = model.solve(filter=filter, trends=trends)
        assert list(solution.observed.loc["y", ["std", "autocorr", "corr(z)"]]) == pytest.approx(expected)
        assert solution.std["y"] == pytest.approx(solution.std["z"])
        assert ("detrended-filtered" in solution.warning_codes) == (text == DECLARED)
        moments = model.moments(["std(y)", "autocorr(y,1)", "corr(y,z)"], filter=filter, trends={"y": asked})
        assert list(moments.loc[0]) == pytest.approx(expected) and not moments.attrs["warnings"]


def test_filtering_a_detrended_variable_is_flagged(model_of):
    model = model_of(DECLARED)
    (warning,) = model.moments(["std(y)"], filter="hp:1600").attrs["warnings"]
    assert warning.code == "detrended-filtered"
    assert not model.solve().warnings and not model.moments(["std(z)"], filter="hp:1600").attrs["warnings"]


def test_levels_and_detrended_variables_differ_in_sign_for_mexico():
    model = load_model(ROOT / "dsgefit/reproduce/papers/ag2007/ag2007.mod")
    solution = model.solve(filter="hp:1600", trends={"y": "g(-1)"})
    assert solution.observed.loc["nx", "corr(y)"] == pytest.approx(-0.66311601075, abs=1e-7)
    assert solution.correlation.loc["nx", "y"] == pytest.approx(0.10834468259, abs=1e-7)


def test_forecasts_and_simulations_drift(model_of):
    text = "var x y; varexo e; parameters mu; mu = 0.5; model; x = x(-1) + mu + e; y = 2*x(-1); end;"
    solution = model_of(text + "shocks; var e; stderr 0.1; end;").solve(mu=0.3)
    np.testing.assert_allclose(solution.forecast({"x": 1}, 3), [[1.3, 2], [1.6, 2.6], [1.9, 3.2]])
    assert solution.simulate(400)["x"].diff().mean() == pytest.approx(0.3, abs=0.02)


def test_only_the_moments_that_do_not_exist_are_lost(model_of):
    moments = model_of(IN_LEVELS).moments(["std(y)", "std(z)", "mean(g)", "mean(z*z(-1))", "corr(y,z)"])
    expected = [np.nan, CYCLE_STD, 0.005, 0.9 * CYCLE_STD**2, np.nan]
    np.testing.assert_allclose(moments.loc[0], expected)
    assert "unit root" in moments.attrs["reasons"][0]


@pytest.mark.parametrize("in_file", [True, False])
def test_measurement_error_is_in_the_observed_series_alone(model_of, tmp_path, in_file):
    model = model_of(BY_HAND + "varobs y; shocks; var y; stderr 0.02; end;" if in_file else BY_HAND)
    changes = {} if in_file else {"stderr(y)": 0.02}
    solution, std = load_result(model.solve(changes).save(tmp_path / "noisy.json")), np.hypot(CYCLE_STD, 0.02)
    assert (solution.std["y"], solution.parameters["stderr(y)"]) == pytest.approx((CYCLE_STD, 0.02))
    expected = [std, 0.9 * (CYCLE_STD / std) ** 2, CYCLE_STD / std]
    assert list(solution.observed.loc["y", ["std", "autocorr", "corr(z)"]]) == pytest.approx(expected)
    assert table(solution, "observed").loc["y", "made of"] == "y + measurement error"
    assert model.moments(["std(y)"], changes or None).iloc[0, 0] == pytest.approx(std)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trends": {"y": "g"}}, "only after a filter"),
        ({"trends": {"yy": "g"}, "filter": "hp"}, "no variable yy"),
        ({"trends": {"y": "gg"}, "filter": "hp"}, "no variable 'gg'"),
        ({"trends": {"y": "declared"}, "filter": "hp"}, "no deflator"),
        ({"params": {"stderr(y)": 1, "stderr(z)": 1, "corr(y,z)": 2}}, "no valid covariance"),
        ({"params": {"stderr(yy)": 1}}, "no parameter stderr"),
    ],
)
def test_bad_requests_are_refused_by_name(model_of, options, message):
    with pytest.raises(SettingsError, match=message):
        model_of(BY_HAND).solve(**options)
