"""Files with Dynare's `method_of_moments` command. `tests/cases/dynare` has Dynare's own estimates."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from data_pipeline.errors import DsgefitError
from dsgefit.jobfile.run import estimate
from tests.dsgefit.jobfile.cases import PROCESS, QUICK, build, simulated

MOMENTS = "y; y*y; y*y(-1);"
PARAMETERS = "rho, 0.5, 0, 0.99; stderr e, 0.02;"


@pytest.fixture
def write(tmp_path):
    frame = simulated().rename(columns={"gdp": "y"})[["y", "x"]]
    frame.to_csv(tmp_path / "data.csv", index=False)

    def write(options="", moments=MOMENTS, parameters=PARAMETERS, method="GMM"):
        command = ", ".join(filter(None, [f"mom_method={method}", "datafile='data.csv'", options]))
        text = f"varobs y x;\nestimated_params; {parameters} end;\nmatched_moments; {moments} end;\n"
        path = tmp_path / "fit.mod"
        path.write_text(f"{PROCESS.read_text()}\n{text}method_of_moments({command});\n")
        return path

    return write


def data(path):
    return pd.read_csv(path.with_name("data.csv"))


def test_moments_are_uncentred_and_use_the_rows_asked_for(write):
    path = write("first_obs=11, nobs=100", "y; y^2; y(+1)*x; x(-1)*y; x*y(-2);")
    job, (y, x) = build(path), data(path).to_numpy()[10:110].T
    expected = [y.mean(), (y**2).mean(), (y[1:] * x[:-1]).mean(), (x[2:] * y[:-2]).mean()]
    assert job.study.targets.values == pytest.approx(expected, rel=1e-12)
    assert "repeated-moment" in [warning.code for warning in job.origin.warnings]


def test_prefilter_centres_them_and_drops_the_means(write):
    path = write("prefilter=1")
    job, y = build(path), data(path)["y"].to_numpy()
    y = y - y.mean()
    assert job.study.targets.values == pytest.approx([(y**2).mean(), (y[1:] * y[:-1]).mean()], rel=1e-12)
    assert any("mean(y)" in warning for warning in job.origin.warnings)


def test_an_exact_fit_has_its_closed_form_and_its_settings_repeat_it(write):
    path = write("prefilter=1")
    result = estimate(path, **QUICK)
    variance, lagged = result.moments.query("targeted")["data"]
    rho = lagged / variance
    assert result.parameters["estimate"].tolist() == pytest.approx(
        [rho, np.sqrt(variance * (1 - rho**2)) / 3], 1e-5
    )
    assert estimate(result.to_dict()["settings"], jobs=1).parameters.equals(result.parameters)


def test_stages_of_weights_and_a_saved_matrix(write, tmp_path):
    savemat(tmp_path / "mine.mat", {"weighting_matrix": np.diag([1.0, 2, 3])})
    assert build(write()).study.estimator.stages == ("inverse-diagonal", "optimal")
    first, second = build(write("weighting_matrix=['mine','IDENTITY_MATRIX']")).study.estimator.stages
    assert first.diagonal().tolist() == [1, 2, 3] and second == "identity"
    assert build(write(), weights="diagonal").study.estimator.stages == ()


def test_one_flag_gives_filtered_moments(write):
    study = build(write(moments="y*y; y*y(-1);"), filter="hp:1600").study
    assert study.estimator.model_moments == "filtered"
    assert study.targets.statistics.names == ("cov(y,y)", "cov(y,y(-1))")


def test_simulation_options_and_those_that_are_ignored(write):
    job = build(
        write("simulation_multiple=3, seed=5, order=2, burnin=99, nograph, mode_compute=0", method="SMM")
    )
    estimator, said = job.study.estimator, " ".join(job.origin.warnings)
    assert (estimator.simulations, estimator.seed, estimator.evaluate, job.settings["order"]) == (
        3,
        5,
        True,
        2,
    )
    assert re.search("ignored: burnin, nograph\\.", said) and "always prunes" in said


def test_priors_are_refused_until_the_user_waives_them(write):
    path = write(parameters="rho, beta_pdf, 0.5, 0.1; stderr e, inv_gamma_pdf, 0.02, 0.1;")
    with pytest.raises(DsgefitError, match=r"penalty.*--ignore-priors"):
        build(path)
    assert "unused-priors" in [warning.code for warning in build(path, ignore_priors=True).origin.warnings]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"moments": "y*z; y*y;"}, r"line \d+.*z, which is not in varobs"),
        ({"method": "IRF_MATCHING"}, "GMM or SMM"),
        ({"options": "weighting_matrix=['absent']"}, "absent is neither"),
        ({"options": "order=4"}, "from 1 to 3"),
        ({"options": "nobs=[50:60]"}, "whole number"),
        ({"moments": "y*y; y*y*y;"}, "smm"),
    ],
)
def test_a_mistake_names_its_cause(write, changes, message):
    with pytest.raises(DsgefitError, match=message):
        build(write(**changes))


def test_other_targets_replace_those_that_have_no_filtered_form(write):
    job = build(write(moments="y^3;", method="SMM"), filter="hp:1600", targets=["std(y)", "autocorr(y,1)"])
    assert list(job.study.targets.statistics.names) == ["std(y)", "autocorr(y,1)"]


def test_a_measurement_error_under_gmm_is_named_as_a_difference_from_dynare(write):
    job = build(write(parameters=f"{PARAMETERS} stderr y, 0.01;"))
    assert "noise-under-gmm" in [warning.code for warning in job.origin.warnings]


@pytest.mark.parametrize(("moved", "rows"), [({"end": 60}, slice(10, 60)), ({"start": 31}, slice(30, 110))])
def test_moving_one_end_of_the_sample_keeps_the_other(write, moved, rows):
    path = write("first_obs=11, nobs=100")
    assert build(path, **moved).study.targets.values[0] == pytest.approx(data(path)["y"][rows].mean(), 1e-12)
