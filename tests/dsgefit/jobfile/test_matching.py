"""What a job can say beyond demeaned second moments, against closed forms and hand computations."""

import numpy as np
import pandas as pd
import pytest

from data_pipeline.errors import DsgefitError
from dsgefit.jobfile.run import estimate
from dsgefit.stored.load import load_result
from tests.dsgefit.jobfile.cases import QUICK, build, measured, simulated, typed


def autoregression(params, rng, periods):
    shocks = params["size"] * rng.standard_normal(periods + 30)
    z = np.convolve(shocks, params["rho"] ** np.arange(30), "valid")
    return pd.DataFrame({"z": z[-periods:]})


def spread(sample):
    return sample["z"].std(ddof=0)


def test_evaluating_gives_the_closed_form_and_the_objective_by_hand(tmp_path):
    result = estimate(typed(), evaluate=True, set={"rho": 0.8, "stderr(e)": 0.03})
    assert result.moments["model"].tolist() == pytest.approx([0.05, 0.8])
    assert result.objective == pytest.approx(0.02**2 + 0.2**2)
    assert result.parameters.empty and "Nothing was estimated" in result.summary()
    assert load_result(result.save(tmp_path)) == result


def test_dependent_parameters_and_derived_quantities_follow_the_estimates():
    job = measured(parameters={"rho": [0, 0.99]}, dependent={"stderr(e)": "rho/35"})
    result = estimate(job, **QUICK, derived={"half_life": "log(0.5)/log(rho)"})
    rho, se = result.parameters.loc["rho", ["estimate", "se"]]
    assert result.derived["estimate"].tolist() == pytest.approx([rho / 35, np.log(0.5) / np.log(rho)])
    assert result.derived["se"].tolist() == pytest.approx(
        [se / 35, se * np.log(2) / rho / np.log(rho) ** 2], 1e-3
    )
    assert "stderr(e)" not in result.fixed and "log(0.5)/log(rho)" in result.summary()


def test_an_option_adds_to_the_constraints_of_the_job():
    job = typed(constraints=["rho <= 0.5"])
    result = estimate(job, **QUICK, constraints=["stderr(e) <= 0.02"])
    assert result.parameters["estimate"].tolist() == pytest.approx([0.5, 0.02], rel=1e-4)
    assert result.parameters["at_bound"].all()


def test_noise_on_an_observable_adds_to_its_variance_before_the_scale():
    job = typed(targets={"var(w)": 1.0}, observables={"w": {"variable": "2*z", "model_scale": 100}})
    result = estimate(job, evaluate=True, set={"stderr(w)": 0.01})
    assert result.moments["model"].item() == pytest.approx(1e4 * (4 * 0.02**2 / 0.75 + 0.01**2))
    assert "changes nothing" in " ".join(estimate(typed(), evaluate=True, set={"stderr(x)": 0.1}).warnings)


def test_annual_targets_of_a_quarterly_model():
    job = typed(targets={"var(z)": 1.0}, frequency="quarterly", observables={"z": {"aggregate": "sum"}})
    lags = np.abs(np.subtract.outer(range(4), range(4)))
    assert estimate(job, evaluate=True).moments["model"].item() == pytest.approx(
        (0.5**lags).sum() * 0.02**2 / 0.75
    )


def test_second_order_moves_the_mean_and_the_report_shows_it():
    result = estimate(typed(targets={"mean(y)": 3.0}), evaluate=True, order=2)
    mean = 3 * (1 + 0.02**2 / 0.75 / 2)
    assert result.moments["model"].item() == pytest.approx(mean, rel=1e-10)
    assert result.to_dict()["levels"]["y"] == pytest.approx({"steady_state": 3, "mean": mean})
    assert "beside its steady state" in result.summary()


def test_newey_west_lags_reach_the_standard_errors():
    z = simulated()["z"].to_numpy()
    targets = build(measured(targets=["mean(z)", "std(z)"]), newey_west_lags=0).study.targets
    assert targets.errors[0] == pytest.approx(z.std() / np.sqrt(len(z)))


def test_a_python_model_and_statistic_agree_with_the_file_and_its_formula():
    job = {
        "model": autoregression,
        "data": simulated()[["z"]].reset_index(drop=True),
        "targets": [spread, "autocorr(z,1)"],
        "parameters": {"rho": [0, 0.85], "size": [0.001, 0.1]},
    }
    ours, analytic = estimate(job, **QUICK, simulations=10), estimate(measured(), **QUICK)
    assert ours.moments.loc["spread", "data"] == pytest.approx(analytic.moments.loc["std(z)", "data"])
    gaps = ours.parameters["estimate"].to_numpy() - analytic.parameters["estimate"].to_numpy()
    assert (np.abs(gaps) < analytic.parameters["se"]).all()
    assert ours.to_dict()["settings"]["model"] == "autoregression"


@pytest.mark.parametrize("weights", ["iterated", ["diagonal", "optimal"]])
def test_settings_repeat_the_run(weights):
    job = measured(
        targets=["std(z)", "autocorr(z,1:2)", "mean(w)"],
        observables={"w": {"column": "gdp - z", "variable": "y - z", "seasonal": "dummies"}},
        parameters={"rho": [0, 0.99], "stderr(e)": [0, np.inf]},
        derived={"twice": "2*rho"},
        newey_west_lags=3,
        weights=weights,
    )
    first = estimate(job, **QUICK)
    again = estimate(first.to_dict()["settings"], data=simulated(), jobs=1)
    assert again.to_dict()["settings"] == first.to_dict()["settings"]
    assert again.parameters.equals(first.parameters) and again.derived.equals(first.derived)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (measured(var={"series": ["z", "x"], "lags": 1}), "No moment uses the table"),
        (measured(targets=["var_irf(z,x,0:2)"], var={"series": ["z", "x"]}), "var.lags"),
        (measured(dependent={"rho": "0.5"}), "both parameters and dependent"),
        (measured(derived={"starts": 8}), "Move it to the top"),
        (measured(derived={"q": "__import__('os')"}), "derived quantity q"),
        (typed(dependent={"level": "stderr(u)", "stderr(u)": "level"}), "circular"),
        (typed(observables={"z": {"aggregate": "mean"}}), "needs span"),
        (typed(observables={"z": {"variable": "z/w"}}), "no variable 'w'"),
        (typed(periods=100), 'method = "smm"'),
        (typed(seasonal="stl"), "does not apply"),
        (measured(targets=["std(z)", "skew(z)"], method="gmm"), "smm"),
        (measured(model=autoregression, parameters={"rho": [0, 0.9]}), "autoregression.*size.*rho = 0.45"),
        (measured(model=autoregression, parameters={"rho": [0, 1], "size": [0, 1]}, order=2), "order 1"),
    ],
)
def test_a_mistake_names_its_cause(job, message):
    with pytest.raises(DsgefitError, match=message):
        build(job)
