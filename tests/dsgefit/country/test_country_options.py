"""Quarters, runs without hours, and the options that a country shares with job files."""

import numpy as np
import pandas as pd
import pytest

import dsgefit
from dsgefit.country.job import country_job
from tests.conftest import ROOT

OWN = ROOT / "examples/own_country.csv"
QUICK = {"starts": 8, "bootstrap": 0, "interval": "wald", "jobs": 1}


@pytest.fixture(scope="module")
def quarters():
    """Thirty years of accounts without hours."""
    cycle = np.random.default_rng(0).standard_normal((3, 120)).cumsum(axis=1) / 100
    output = 1e5 * np.exp(0.005 * np.arange(120) + cycle[0])
    return pd.DataFrame(
        {
            "date": pd.period_range("1975Q1", periods=120, freq="Q").astype(str),
            "output": output,
            "investment": 0.2 * output * np.exp(2 * cycle[1]),
            "net_exports": output * (0.01 + cycle[2] / 5),
        }
    )


def test_quarters_convert_depreciation_the_interest_rate_and_the_filter(quarters):
    annual = dsgefit.moments(data=quarters, filter="hp")
    quarterly = dsgefit.moments(data=quarters, filter="hp", frequency="quarterly")
    assert (annual.record.sample.observations, quarterly.record.sample.observations) == (30, 120)
    assert quarterly.fixed.delta == 0.025 and "1600" in quarterly.moments["filter"].iloc[0]
    # Inflation between yearly means reaches half a year further back, to 1974's.
    assert 4 * quarterly.fixed.rstar == pytest.approx(annual.fixed.rstar, rel=0.15)
    assert quarterly.fixed.alpha == pytest.approx(annual.fixed.alpha, rel=0.02)


def test_the_option_rstar_is_for_a_year_and_a_set_value_for_a_period(quarters):
    fixed = dsgefit.moments(data=quarters, frequency="quarterly", rstar=0.04, set={"delta": 0.05}).fixed
    assert (1 + fixed.rstar) ** 4 == pytest.approx(1.04) and fixed.delta == 0.05
    assert dsgefit.moments(data=quarters, frequency="quarterly", set={"rstar": 0.02}).fixed.rstar == 0.02


def test_seasons_are_taken_out(quarters):
    swings = np.tile([1.05, 0.95, 1.03, 0.97], 30)
    seasonal = quarters.assign(**{name: quarters[name] * swings for name in quarters.columns[1:]})
    options = {"frequency": "quarterly", "filter": "hp", "seasonal": "dummies"}
    expected = dsgefit.moments(data=quarters, **options).moments.data
    assert dsgefit.moments(data=seasonal, **options).moments.data.tolist() == pytest.approx(expected.tolist())
    assert "seasonal-data" in dsgefit.moments(data=seasonal, frequency="quarterly").warning_codes


def test_without_labour_omega_is_held_and_hours_are_not_matched():
    asked = dsgefit.calibrate(data=OWN, labour="none", **QUICK)
    assert asked.fixed.omega == 1.455 and list(asked.parameters.index) == ["phi", "psi", "rho", "eta"]
    assert not any("h" in row.statistic.series for row in asked.record.moments)
    frame = pd.read_csv(OWN)
    implied = dsgefit.calibrate(data=frame.drop(columns=frame.filter(regex="hours|employ").columns), **QUICK)
    assert implied.objective == pytest.approx(asked.objective)
    assert "no-hours" in implied.warning_codes and not {"no-hours", "left-at-default"} & set(
        asked.warning_codes
    )


def test_newey_west_without_lags_gives_the_plain_standard_error():
    result = dsgefit.moments("ARG", newey_west_lags=0, targets=["var(y)"])
    squares = np.square(result.record.series.values["y"].cycle)
    assert result.moments.data_se["var(y)"] == pytest.approx(squares.std() / np.sqrt(58))


def test_a_measurement_error_brings_its_target():
    result = dsgefit.calibrate("CAN", free="stderr(h)", **QUICK)
    hours = result.moments.loc["corr(h,y)"]
    # Hours are y/ω plus the noise, whose variance is then (1 - corr²) of theirs, less what the filter takes.
    noise = result.moments.model["std(h)"] * np.sqrt(1 - hours.model**2) / np.sqrt(55 / 58)
    assert hours.targeted and hours.model < 0.95
    assert 100 * result.parameters.estimate["stderr(h)"] == pytest.approx(noise, rel=1e-4)


def test_the_mean_trade_balance_can_be_estimated_with_the_rest():
    result = dsgefit.calibrate("CAN", free="tby", targets=["default", "mean(tby)"], **QUICK)
    assert 100 * result.parameters.estimate["tb_share"] == pytest.approx(result.moments.model["mean(tby)"])
    assert result.moments.data["mean(tby)"] == pytest.approx(100 * dsgefit.moments("CAN").fixed.tby)


def test_targets_may_be_runs_and_functions_and_may_repeat_a_usual_one():
    def deepest(sample):
        return sample["y"].min()

    targets = ["default", "autocorr(y,1:2)", "skew(y)", deepest]
    job = country_job({"country": "ARG", "targets": targets})[0]
    assert job.study.estimator.method == job.settings["method"] == "smm"
    assert job.study.targets.statistics.names[4:] == ("autocorr(y,1)", "autocorr(y,2)", "skew(y)", "deepest")


def test_the_estimates_evaluate_to_their_objective():
    options = {
        "dependent": {"eta": "0.05*rho"},
        "constraints": "omega <= 2",
        "derived": {"frisch": "1/(omega - 1)"},
    }
    fitted = dsgefit.calibrate("ARG", **options, **QUICK)
    theta, derived = fitted.parameters.estimate, fitted.derived.estimate
    assert (theta.omega, derived.frisch, derived.eta) == pytest.approx((2, 1, 0.05 * theta.rho), rel=1e-5)
    again = dsgefit.calibrate("ARG", set={**theta, "eta": derived.eta}, evaluate=True, **QUICK)
    assert again.objective == pytest.approx(fitted.objective)


def test_the_random_walk_share_is_the_variance_ratio_of_the_solow_residual():
    values = {"rho": 0.6, "eta": 0.02, "rho_g": 0.3, "eta_g": 0.025}
    result = dsgefit.calibrate("ARG", model="soe-trend", set=values, evaluate=True, **QUICK)
    paths = dsgefit.load_model("soe-trend").solve(values, horizon=200).irf
    growth = [np.diff(paths[e].a, prepend=0) + (1 - result.fixed.alpha) * paths[e].g for e in ("e", "e_g")]
    expected = sum(path.sum() ** 2 for path in growth) / sum((path**2).sum() for path in growth)
    assert result.derived.estimate["random_walk_share"] == pytest.approx(expected)


def test_growth_above_the_interest_rate_is_named():
    with pytest.raises(dsgefit.ModelError, match=r"Growth of 2\.0% a period is not below r\* = 1\.3%"):
        dsgefit.calibrate("ARG", model="soe-trend", set={"gbar": 1.02}, **QUICK)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frequency": "quarterly"}, "published country data are annual"),
        ({"start": "1980Q1"}, "add --frequency quarterly"),
        ({"seasonal": "stl"}, "no seasons"),
        ({"labour": "none", "targets": ["default", "corr(h,y)"]}, "needs hours"),
        ({"targets": ["default", "mean(y)"]}, "units of the data"),
        ({"set": {"eta": 0.1}, "dependent": {"eta": "rho"}}, "both set and dependent"),
    ],
)
def test_what_cannot_be_done_is_explained(options, message):
    with pytest.raises(dsgefit.SettingsError, match=message):
        country_job({"country": "ARG", **options})
