"""From columns to observables, and the guards against wrong units."""

import numpy as np
import pandas as pd
import pytest

import dsgefit
from data_pipeline.errors import DataError, SettingsError
from tests.dsgefit.jobfile.cases import PROCESS, build, measured, simulated, typed

LOG_GDP = {"column": "gdp", "transform": "log"}
ON_Y = ["std(y)", "autocorr(y,1)"]


def warnings(job):
    return " ".join(build(job).origin.warnings)


def changed_model(tmp_path, addition):
    path = tmp_path / "changed.mod"
    path.write_text(PROCESS.read_text(encoding="utf-8") + addition, encoding="utf-8")
    return path


def test_a_year_covers_its_quarters_and_growth_looks_before_the_start():
    job = build(measured(start=1980, end=1989, observables={"z": {"column": "gdp", "transform": "growth"}}))
    assert (job.origin.dates[0], job.origin.dates[-1]) == ("1980Q1", "1989Q4")
    assert job.study.targets.sample.series["z"] == pytest.approx(np.diff(simulated().z["1979Q4":"1989Q4"]))


def test_a_monthly_survey_in_a_file_joins_the_embedded_data(tmp_path):
    months = pd.period_range("1990-02", "2005-12", freq="M")
    survey = pd.Series(3 + np.random.default_rng(0).standard_normal(len(months)), months, name="CPI1Y")
    survey.to_csv(tmp_path / "survey.csv", index_label="date")
    (tmp_path / "job.toml").write_text(
        'model = "nk"\ndata = ["us_quarterly", "survey.csv"]\nparameters = ["kappa"]\n'
        'targets = ["cov(x,expected_inflation)"]\n[observables]\nx = { column = "output_gap" }\n'
        'expected_inflation = { column = "CPI1Y", model_scale = 4 }',
        encoding="utf-8",
    )
    job = build(tmp_path / "job.toml")
    assert (job.origin.dates[0], job.origin.dates[-1]) == ("1990Q2", "2005Q4")
    quarterly = survey["1990-04":].to_numpy().reshape(-1, 3).mean(axis=1)
    assert job.study.targets.sample.series["expected_inflation"] == pytest.approx(quarterly)
    note = "expected_inflation is CPI1Y in the data and 4 × expected_inflation in the model (unfiltered)."
    assert note in job.origin.notes


def test_data_that_cannot_be_used():
    gap, negative = simulated(), simulated()
    gap.loc["1980Q2", "z"] = np.nan
    negative.iloc[0, 0] = -1
    monthly = simulated().set_axis(pd.period_range("1990-01", periods=200, freq="M"))
    for job, message in (
        (measured(data=gap), "no value for 1980Q2"),
        (measured(data=negative, observables={"z": LOG_GDP}), "undefined for 1970Q1: a log needs positive"),
        (measured(start=1960), "z runs from 1970Q1 to 2019Q4"),
        (measured(start=1990, end=1980), "cannot run from 1990Q1 to 1980Q4"),
        (measured(data=monthly), 'Write frequency = "quarterly"'),
        (measured(observables={"z": {"column": "gpd"}}), "Did you mean gdp"),
    ):
        with pytest.raises(DataError, match=message):
            build(job)
    assert build(measured(data=gap, start="1980Q3")).origin.dates[0] == "1980Q3"


def test_a_job_in_the_right_units_has_no_warning():
    in_percent = LOG_GDP | {"scale": 100, "model_log": True, "model_scale": 100}
    assert warnings(measured(targets=ON_Y, observables={"y": in_percent})) == ""
    assert warnings(typed()) == ""


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (measured(observables={"z": {"scale": 100}}), "times as much in the data as in the model"),
        (measured(observables={"z": {"model_scale": 100}}), "times as much in the model as in the data"),
        (typed(targets={"var(z)": 9, "autocorr(z,1)": 0.6}), "z moves 130 times as much in the data"),
        (typed(parameters={"rho": {"bounds": [0, 2], "guess": 1.5}}), "its units were not checked"),
        (typed(targets={"irf(z,e,0:1)": [2, 1]}), "z moves 100 times"),
        (typed(targets={"std(y)": 0.03, "autocorr(y,1)": 0.6}), "y has a steady state of 3"),
        (measured(observables={"z": {"column": "gdp", "transform": "growth"}}), "differences both sides"),
        (measured(data=simulated().assign(z=lambda f: f.z + np.arange(200) / 200)), "mostly a trend"),
        (
            measured(data=simulated().rename(columns={"z": "TB3MS"}), observables={"z": {"column": "TB3MS"}}),
            "may be an annual rate",
        ),
        (
            measured(model="soe", parameters=["rho"], targets=ON_Y, observables={"y": LOG_GDP}),
            "The data are quarterly, but the values in soe are annual",
        ),
    ],
)
def test_doubtful_units_get_a_warning(job, message):
    assert message in warnings(job)


def test_differenced_data_against_population_moments_get_one_warning():
    job = measured(filter="difference", model_moments="population")
    result = dsgefit.estimate(job, starts=4, bootstrap=0, interval="wald")
    assert sum("the model's levels" in warning for warning in result.warnings) == 1


def test_what_cannot_be_guessed_is_asked():
    with pytest.raises(SettingsError, match="Add model_log = true if it is a level"):
        build(measured(targets=ON_Y, observables={"y": LOG_GDP}))
    with pytest.raises(SettingsError, match=r"percent a year.*model_scale = 4"):
        build(measured(data="us_quarterly", observables={"z": {"column": "fed_funds"}}))


def test_what_the_model_file_asks_for_is_heeded(tmp_path):
    model = changed_model(tmp_path, "stoch_simul(order=1, loglinear, hp_filter=1600);")
    assert build(measured(model=model, targets=ON_Y, observables={"y": LOG_GDP})).study.links["y"].log
    job = build(typed(model=model, targets={"std(y)": 0.03, "autocorr(y,1)": 0.6}))
    assert job.study.links["y"].log
    assert "under the filter hp:1600" in " ".join(job.origin.warnings)
    assert warnings(typed(model=model, filter="none", observables={"z": {"model_log": False}})) == ""


def test_notes_on_typed_targets_say_only_what_differs_from_the_model():
    assert build(typed(observables={})).origin.notes == ()
    notes = build(typed(observables={"z": {"model_scale": 100}}, filter="difference")).origin.notes
    assert notes == (
        "z in the targets is 100 × z in the model.",
        "The targets' filter for z: first difference.",
    )
