"""Features of a job taken together, and other spellings of them."""

import numpy as np
import pandas as pd
import pytest

from dsgefit.jobfile.run import estimate
from tests.dsgefit.jobfile.cases import QUICK, measured, simulated, typed

QUARTERS = simulated()
YEARS = pd.DataFrame(
    {"total": QUARTERS["gdp"].to_numpy().reshape(-1, 4).sum(axis=1)},
    pd.period_range("1970", periods=50, freq="Y"),
)
WITHIN_A_YEAR = 0.02**2 / 0.75 * 0.5 ** np.abs(np.subtract.outer(range(4), range(4)))  # Cov(z, z')


def annual(targets, **observables):
    return measured(
        data=[QUARTERS, YEARS],
        frequency="quarterly",
        model_moments="population",
        targets=targets,
        untargeted=[],
        observables=observables,
        evaluate=True,
    )


def codes(result):
    return result.to_dict()["warning_codes"]


@pytest.mark.parametrize(("how", "weights"), [("last", [0, 0, 0, 1]), ("sum", [1, 1, 1, 1])])
def test_a_quarterly_series_meets_an_annual_one_by_its_own_aggregate(how, weights):
    total = {"column": "total", "variable": "z", "aggregate": "mean"}
    result = estimate(annual(["cov(z,w)"], z={"aggregate": how}, w=total))
    by_year = QUARTERS["z"].to_numpy().reshape(-1, 4) @ weights
    assert result.moments["data"].item() == pytest.approx(np.cov(by_year, YEARS["total"], ddof=0)[0, 1])
    assert result.moments["model"].item() == pytest.approx(weights @ WITHIN_A_YEAR.mean(axis=1))
    assert "nothing-to-aggregate" not in codes(result)


def test_the_log_of_a_total_is_no_sum_of_logs():
    result = estimate(annual(["var(z)"], z={"column": "log(total)", "aggregate": "sum"}))
    assert result.moments["model"].item() == pytest.approx(WITHIN_A_YEAR.mean())
    unclear = annual(["var(z)"], z={"column": "100*log(total)", "aggregate": "sum", "model_scale": 100})
    assert "sum-of-logs" in codes(estimate(unclear))


def test_annual_growth_against_an_average_of_quarterly_rates_gets_a_warning():
    job = annual(["var(z)"], z={"column": "total", "transform": "growth", "aggregate": "mean"})
    assert "growth-aggregated" in codes(estimate(job))


def test_an_error_needs_no_bounds():
    targets = {"var(z)": 4e-4, "autocorr(z,1)": 0.6, "autocorr(z,2)": 0.54}
    result = estimate(typed(targets=targets), **QUICK, free=["stderr(z)"])
    found = result.parameters["estimate"]
    assert [found["rho"], found["stderr(z)"]] == pytest.approx([0.9, 0.02 / np.sqrt(3)], rel=1e-5)


def test_a_correlation_of_errors_may_have_spaces_and_needs_both_errors():
    job = typed(targets={"cov(z,x)": 1.0}, evaluate=True, fixed={"stderr( z )": 0.1})
    result = estimate(job, set={"corr(z, x)": 0.5, "stderr(x)": 0.2})
    assert result.moments["model"].item() == pytest.approx(0.02**2 / 0.75 + 0.01)
    assert "unused-parameter" not in codes(result)
    assert "unused-parameter" in codes(estimate(job, set={"corr(z, x)": 0.5}))


def test_a_factor_in_arithmetic_that_misses_the_trend_gets_a_warning():
    def job(**keys):
        return typed(filter="hp:1600", evaluate=True, observables={"z": {"trend": "x", **keys}})

    assert "factor-left-out" in codes(estimate(job(variable="100*z")))
    assert "factor-left-out" not in codes(estimate(job(model_scale=100)))


def test_stages_of_weights_are_named_and_means_have_one_convention():
    job = measured(targets=["mean(z*z)", "mean(z*z(-1))"], weights=["diagonal", "optimal"])
    text = " ".join(estimate(job, **QUICK).summary().split())
    assert "diagonal, then optimal weights" in text and "textbook" not in text


def test_arithmetic_on_columns_takes_lags():
    growth = {"column": "log(gdp / `gdp`(-2))", "variable": "z - z(-2)"}
    result = estimate(measured(targets=["var(g)"], untargeted=[], observables={"g": growth}), evaluate=True)
    assert result.moments["data"].item() == pytest.approx(QUARTERS["z"].diff(2).var(ddof=0))


def test_a_moment_of_two_frequencies_names_the_filter_of_the_lower():
    job = annual(["cov(z,w)"], w={"column": "total", "variable": "z", "aggregate": "mean"})
    assert estimate(job, filter="hp").to_dict()["moments"][0]["filter"] == "Hodrick-Prescott (100)"


def test_typed_in_targets_whose_filter_is_not_applied_get_a_warning():
    job = typed(filter="hp:1600", evaluate=True)
    assert "filter-not-applied" in codes(estimate(job, model_moments="population"))
    assert "filter-not-applied" not in codes(estimate(job))


def test_the_log_of_a_variable_has_its_error_however_it_is_written():
    job = typed(targets={"var(w)": 1.0}, observables={"w": {"variable": "log(y)"}}, evaluate=True)
    variance = estimate(job, set={"stderr(y)": 0.1}).moments["model"].item()
    assert variance == pytest.approx(0.02**2 / 0.75 + 0.01)
