"""Whole jobs, against known parameters, closed forms, statsmodels and `calibrate`."""

import json
import runpy

import numpy as np
import pandas as pd
import pytest

from data_pipeline.errors import DsgefitError, SettingsError
from data_pipeline.sources.countries import load_country
from dsgefit.cli.main import main
from dsgefit.country.run import calibrate
from dsgefit.jobfile.run import estimate
from estimation.learning.model import LearningModel
from tests.conftest import ROOT
from tests.dsgefit.jobfile.cases import NOISE, QUICK, RHO, SIZE, build, measured, simulated, typed

EXAMPLES = ROOT / "examples"


def assert_recovers(result, truth, within):
    """Every true value is inside its interval, and no interval is too wide for that to mean something."""
    for name, row in result.parameters.iterrows():
        assert row.low < truth[name] < row.high
        assert row.high - row.low < within * truth[name]


@pytest.mark.parametrize(("method", "filter"), [("gmm", "hp"), ("gmm", "difference"), ("smm", "linear")])
def test_a_known_theta_is_recovered_from_levels_in_percent(method, filter):
    output = {"column": "gdp", "transform": "log", "scale": 100, "model_log": True, "model_scale": 100}
    job = measured(
        data=simulated(1000),
        observables={"y": output},
        targets=["std(y)", "autocorr(y,1)", "std(x)"],
        parameters={"rho": [0, 0.99], "stderr(e)": [0.001, 0.1], "stderr(u)": [0.001, 0.1]},
    )
    result = estimate(job, **QUICK, method=method, filter=filter, simulations=10, level=0.99)
    assert_recovers(result, {"rho": RHO, "stderr(e)": SIZE, "stderr(u)": NOISE}, within=0.5)


def test_a_known_theta_is_recovered_from_responses():
    result = estimate(measured(data=simulated(1280), targets=["irf(x,e,0:6)"]), **QUICK, level=0.99)
    assert_recovers(result, {"rho": RHO, "stderr(e)": SIZE}, within=0.2)


def test_one_variable_can_be_simulated_both_in_levels_and_in_logs():
    both = {
        "level": {"variable": "y", "column": "gdp"},
        "logged": {"variable": "y", "column": "z", "model_log": True},
    }
    study = build(measured(observables=both, targets=["std(level)", "std(logged)"], method="smm")).study
    level, logged = study.moments(study.targets.statistics)(study.params[None])[0][0]
    assert level / logged == pytest.approx(3)  # the steady state


def test_local_projections_match_statsmodels():
    import statsmodels.api as sm

    data, lags = simulated(), 3
    targets = build(measured(targets=["irf(x,e,0:5)"], projection_lags=lags)).study.targets
    controls = pd.concat([data[["x", "e"]].shift(lag) for lag in range(1, lags + 1)], axis=1)
    for horizon, (value, error) in enumerate(zip(targets.values, targets.errors, strict=True)):
        rows = slice(lags, len(data) - horizon)
        X, shock = sm.add_constant(controls.to_numpy()[rows]), data.e.to_numpy()[rows]
        outcome = data.x.shift(-horizon).to_numpy()[rows]
        fitted = sm.OLS(outcome, np.column_stack([shock, X])).fit(cov_type="HAC", cov_kwds={"maxlags": 4})
        size = sm.OLS(shock, X).fit().resid.std()
        assert value == pytest.approx(fitted.params[0] * size, rel=1e-9)
        # Ours also carries the uncertainty in the shock's size, whose variance is 1/2n if it is normal.
        assert error == pytest.approx(np.hypot(fitted.bse[0] * size, value / np.sqrt(2 * len(X))), rel=0.15)


def test_typed_targets_against_the_closed_form():
    """ρ is the autocorrelation, and the shock's size is std × √(1 − ρ²), with gradient (0.8, −0.0225)."""
    parts = np.array([0.8 * 0.002, -0.0225 * 0.05])
    targets = {"std(z)": {"value": 0.03, "se": 0.002}, "autocorr(z,1)": {"value": 0.6, "se": 0.05}}
    for correlations, method, error in (
        (None, "worst-case", np.abs(parts).sum()),
        ("independent", "sandwich", np.hypot(*parts)),
        ([[1, 0.5], [0.5, 1]], "sandwich", np.sqrt(parts @ parts + parts.prod())),
    ):
        result = estimate(typed(targets=targets, correlations=correlations), **QUICK)
        assert result.parameters.estimate.tolist() == pytest.approx([0.6, 0.024])
        assert result.parameters.se.tolist() == pytest.approx([0.05, error], rel=1e-4)
        assert result.content["inference"]["se"] == method
    assert estimate(typed(), **QUICK).parameters.se.isna().all()


def test_typed_targets_cannot_be_resampled():
    job = typed(covariance=np.eye(2) / 1e4)
    for resampling in ("block", "sieve"):
        codes = estimate(job, starts=4, bootstrap=20, interval="wald", resampling=resampling).warning_codes
        assert ("resampling-not-applied" in codes) == (resampling == "sieve")


def test_typed_responses_and_an_infinite_sample_filter():
    responses = estimate(typed(targets={"irf(z,e,0:2)": [0.03, 0.024, 0.0192]}), **QUICK)
    assert responses.parameters.estimate.tolist() == pytest.approx([0.8, 0.03])
    # The change in an AR(1) has variance 2σ²/(1 + ρ) and autocorrelation −(1 − ρ)/2.
    changes = {"var(z)": 2 * 0.03**2 / 1.8, "autocorr(z,1)": -0.1}
    result = estimate(typed(targets=changes, filter="difference"), **QUICK)
    assert result.parameters.estimate.tolist() == pytest.approx([0.8, 0.03], rel=1e-5)


def test_labelled_matrices_are_put_in_the_order_of_the_targets():
    names = ["autocorr(z, 1)", "std(z)"]
    matrix = pd.DataFrame([[4.0, 1.0], [1.0, 9.0]], names, names)
    result = estimate(typed(covariance=matrix / 1e4), **QUICK, weights=matrix)
    assert [(row["weight"], row["data_se"]) for row in result.content["moments"]] == [
        pytest.approx((9, 0.03)),
        pytest.approx((4, 0.02)),
    ]


def test_a_job_that_spells_out_the_calibration_gives_its_estimates():
    options = QUICK | {"starts": 32}
    calibrated = calibrate("ARG", **options)
    fixed = calibrated.content["fixed"]
    in_percent = {"scale": 100, "model_scale": 100}
    job = {
        "model": "soe",
        "defines": {"MATCH_TRADE_BALANCE": 1},
        "data": load_country("ARG").frame,
        "filter": "quadratic",
        "observables": {name: in_percent | {"transform": "log"} for name in "yih"} | {"tby": in_percent},
        "targets": ["std(h)", "std(i)", "std(tby)", "std(y)", "autocorr(y,1)"],
        "fixed": {"alpha": fixed["alpha"], "rstar": fixed["rstar"], "tb_share": fixed["tby"]},
    }
    result = estimate(job, **options)
    assert result.objective == pytest.approx(calibrated.objective, rel=1e-9)
    pd.testing.assert_frame_equal(result.parameters, calibrated.parameters, rtol=1e-4)


def test_a_known_constant_gain_is_recovered_and_explosive_starts_are_counted():
    model, truth = LearningModel("nk"), {"gain": 0.1}
    paths, _ = model.simulate(
        model.values(truth), ["pi", "x", "i"], model.draw(np.random.default_rng(1), 1, 300)
    )
    quarters = pd.period_range("1940Q1", periods=300, freq="Q")
    job = {
        "model": "nk",
        "learning": {},
        "data": pd.DataFrame(paths[0, :, 0].T, quarters, ["pi", "x", "i"]),
        "targets": ["autocovariances(pi,x,i,0:1)"],
        "parameters": {"gain": [0, 1]},
    }
    result = estimate(job, starts=8, simulations=30, bootstrap=0, jobs=1)
    assert_recovers(result, truth, within=0.6)
    # The gain's bound is 0.673. The first start is the default, and the rest fall in different eighths.
    assert result.content["search"]["infeasible"]["a simulated path explodes"] in (1, 2, 3)


@pytest.mark.parametrize("parameters", [["psi_x", "alpha"], {"psi_x": {}, "alpha": [0.1, 0.9]}])
def test_alpha_is_unidentified_under_rational_expectations(parameters):
    with pytest.raises(SettingsError, match=r"alpha.*unidentified"):
        estimate(EXAMPLES / "new-keynesian/us-nk.toml", parameters=parameters, **QUICK)


@pytest.mark.parametrize("path", sorted(EXAMPLES.rglob("*.toml")), ids=lambda path: path.stem)
def test_every_example_is_a_job_without_doubts(path):
    assert build(path).origin.warnings == ()


def test_the_simulated_example_is_what_its_script_makes_and_gives_back_its_parameters():
    script = runpy.run_path(str(EXAMPLES / "simulate_responses.py"))
    stored = pd.read_csv(EXAMPLES / "simulated_responses.csv", index_col=0)
    assert stored.to_numpy() == pytest.approx(script["simulate"]().to_numpy(), abs=1e-6)
    assert_recovers(estimate(EXAMPLES / "responses.toml", **QUICK), script["TRUTH"], within=1)


def test_the_command_overrides_only_what_is_typed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    options = ["--end", "2006Q2", "--set", "habit=0.7", "--starts", "8", "--bootstrap", "0", "--jobs", "1"]
    job = str(EXAMPLES / "own-model.toml")
    assert main(["estimate", job, *options, "--interval", "wald", "--json", "--no-report"]) == 0
    result = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert result == json.loads((tmp_path / "results/own-model/result.json").read_text(encoding="utf-8"))
    assert [result["sample"][key] for key in ("start", "end", "filter")] == ["1984Q1", "2006Q2", "hp"]
    assert result["fixed"]["habit"] == 0.7
    assert estimate(result["settings"], jobs=1).to_dict()["parameters"] == result["parameters"]
    assert main(["estimate", job, "--weights", "optimum"]) == 2
    assert "Did you mean optimal" in capsys.readouterr().err


def test_only_a_job_is_told_how_to_declare_data_free_of_trends():
    with pytest.raises(DsgefitError, match="no filter removes it") as country:
        calibrate("ARG", model="soe-trend", filter="none", **QUICK)
    assert "trend =" not in str(country.value)
    job = {"model": "soe-trend", "parameters": ["eta"], "targets": {"std(y)": 0.03}}
    with pytest.raises(DsgefitError, match=r'no filter removes it.* trend = "0" in observables.y'):
        estimate(job, **QUICK)
    assert estimate(job, observables={"y": {"trend": "0"}}, evaluate=True).moments["model"].item() > 0


@pytest.mark.parametrize(
    ("keys", "warns"),
    [
        ({}, False),
        ({"filter": "hp"}, True),
        ({"filter": "hp", "observables": {"x": {}}}, False),
        ({"observables": {"z": {"scale": 100, "model_scale": 100}}}, True),
    ],
)
def test_a_derived_moment_that_misses_the_filter_or_the_units_gets_a_warning(keys, warns):
    derived = {"ratio": "std(x)/std(z)", "other": "stderr(e)*steady_state(y)*std(z)"}
    result = estimate(measured(derived=derived, **keys), evaluate=True, **QUICK)
    assert result.warning_codes.count("unobserved-moment") == warns
