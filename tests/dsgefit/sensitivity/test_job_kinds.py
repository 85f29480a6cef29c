"""Sensitivity for jobs with relations among parameters, means, trends, higher orders and Python models."""

import numpy as np
import pandas as pd
import pytest

from dsgefit import SettingsError, estimate, sensitivity
from tests.dsgefit.reading import words
from tests.estimation.solver.models import write_model

QUICK = {"starts": 4, "bootstrap": 0, "interval": "wald", "jobs": 1}
TWO = """
var y x; varexo e u; parameters a b c; a = 0.4; b = 0.2; c = 0.5;
model; y = a*y(-1) + e; x = b*x(-1) + c*u + c*y^2; end;
steady_state_model; y = 0; x = 0; end;
shocks; var e; stderr 1; var u; stderr 1; end;
"""
GROWTH = """
var g y; varexo e u; parameters mu size; mu = 0.5; size = 1;
model(linear); g = mu + size*e; y = u; end;
shocks; var e; stderr 1; var u; stderr 0.1; end;
"""


@pytest.fixture
def two(tmp_path):
    return str(write_model(tmp_path, TWO))


def typed(values, errors):
    return {name: {"value": x, "se": se} for (name, x), se in zip(values.items(), errors, strict=True)}


def test_estimates_slide_along_a_constraint(two):
    """On a + b = 1, a is the mean of the first target and one less the second, weighted 4 to 1."""
    targets = typed({"autocorr(y,1)": 0.8, "autocorr(x,1)": 0.5}, [0.1, 0.2])
    job = {"model": two, "targets": targets, "parameters": {"a": [0, 0.99], "b": [0, 0.99]}}
    result = sensitivity(job, constraints=["a + b <= 1"], **QUICK)
    np.testing.assert_allclose(result.to_moments, [[0.8, -0.2], [-0.8, 0.2]], rtol=1e-4)
    assert "keep a and b on the constraint" in words(result) and "No small change" not in words(result)


def test_dependent_parameters_follow_and_derived_quantities_are_estimated_again(two):
    job = {"model": two, "targets": typed({"autocorr(x,1)": 0.3}, [0.1]), "parameters": {"a": [0, 0.99]}}
    result = sensitivity(job, dependent={"b": "c*a"}, derived={"twice": "2*a"}, **QUICK)
    assert result.to_moments.loc["a", "autocorr(x,1)"] == pytest.approx(2)
    assert (
        result.to_fixed.loc["a", "c"] == pytest.approx(-0.3 / 0.5**2, rel=1e-5) and "b" not in result.to_fixed
    )
    assert list(result.reestimates.loc["identity weights", ["a", "b", "twice"]]) == pytest.approx(
        [0.6, 0.3, 1.2]
    )


def test_a_fixed_parameter_rises_only_as_far_as_the_model_solves(tmp_path):
    model = write_model(tmp_path, TWO.replace("a*y(-1)", "0.95*a*y(-1)"))
    job = {"model": str(model), "targets": {"autocorr(x,1)": 0.3}, "parameters": {"b": [0, 0.9]}}
    steps = sensitivity(job, set={"a": 1}, **QUICK).record.fixed_steps
    assert (steps["a"].step, steps["c"].step) == pytest.approx((0.01, 0.05))


def test_a_lower_objective_on_the_contour_becomes_the_estimate(tmp_path):
    """autocorr(y,1) has a peak of 0.5 near a = 0.3, and one at a = 0.45 that reaches the target."""
    peaks = "(0.5*exp(-(a - 0.3)^2/0.02) + 0.5*exp(-(a - 0.45)^2/0.0005))"
    model = write_model(tmp_path, TWO.replace("a*y(-1)", f"{peaks}*y(-1)").replace("a = 0.4", "a = 0.3"))
    targets = {"autocorr(y,1)": 0.62, "autocorr(x,1)": 0.3}
    job = {"model": str(model), "targets": targets, "parameters": {"a": [0, 1], "b": [0, 0.9]}}
    assert estimate(job, **QUICK | {"starts": 1}).objective > 0.01
    result = sensitivity(job, **QUICK | {"starts": 1})
    assert result.objective < 1e-12 and "contour-lower" not in result.warning_codes


def test_a_mean_at_second_order(two):
    """mean(x) = c / ((1 - a²)(1 - b))."""
    result = sensitivity(
        {"model": two, "targets": {"mean(x)": 1}, "parameters": {"c": [0, 2]}}, order=2, **QUICK
    )
    assert result.to_moments.loc["c", "mean(x)"] == pytest.approx(0.84 * 0.8)
    assert result.to_fixed.loc["c", "a"] == pytest.approx(-2 * 0.4 * 0.8, rel=1e-5)


def test_a_trend_keeps_the_difference_that_its_mean_needs(tmp_path):
    level = np.cumsum(0.5 + np.random.default_rng(0).standard_normal(60))
    job = {
        "model": str(write_model(tmp_path, GROWTH)),
        "data": pd.DataFrame({"year": range(1960, 2020), "y": level}),
        "targets": ["mean(dy)", "std(y)"],
        "parameters": {"mu": [0, 2], "size": [0.1, 5]},
        "observables": {
            "y": {"trend": "g", "filter": "hp"},
            "dy": {"column": "y", "variable": "y", "trend": "g", "filter": "difference"},
        },
    }
    result = sensitivity(job, simulations=5, **QUICK)
    runs = result.reestimates
    assert runs["failure"].isna().all() and "population moments" not in runs.index
    filters = ["quadratic trend", "linear trend", "first difference"]
    np.testing.assert_allclose(runs.loc[filters, "mu"], np.diff(level).mean())


def test_a_model_and_a_target_in_python():
    def simulate(params, rng, periods):
        return pd.DataFrame({"y": params["size"] * rng.standard_normal(periods)})

    def spread(sample):
        return sample["y"].abs().mean()

    data = pd.DataFrame({"y": np.random.default_rng(1).normal(0, 2, 60)})
    job = {"model": simulate, "data": data, "targets": [spread], "parameters": {"size": [0.1, 5]}}
    result = sensitivity(job, simulations=1, **QUICK | {"starts": 1})
    assert result.elasticities.loc["spread", "size"] == pytest.approx(1)
    assert result.reestimates["failure"].isna().all()
    assert result.reestimates.index.str.startswith("first half").any()


def test_a_job_that_only_evaluates_is_refused(two):
    job = {"model": two, "targets": {"std(y)": 1}, "parameters": {"a": [0, 0.9]}, "evaluate": True}
    with pytest.raises(SettingsError, match="evaluate does not apply"):
        sensitivity(job)


def test_other_filters_follow_the_frequency_of_data_without_dates(two):
    data = pd.DataFrame({"y": np.random.default_rng(0).standard_normal(80)})
    job = {"model": two, "data": data, "targets": ["std(y)"], "parameters": {"a": [0, 0.9]}}
    labels = list(sensitivity(job, frequency="quarterly", **QUICK).reestimates.index)
    assert "Hodrick-Prescott (1600)" in labels
