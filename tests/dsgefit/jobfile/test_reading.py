"""Job files as people write and save them, and format 1 as it was released."""

import codecs
import json
import shutil
import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_pipeline.errors import DsgefitError, SettingsError
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.statistics import Statistics
from data_pipeline.sources.united_states import us_quarterly
from dsgefit.fit.targets import expand
from dsgefit.jobfile.table import JOB_KEYS
from estimation.inference.uncertainty import Inference
from estimation.learning.scheme import Scheme
from estimation.moments.observed import Link
from estimation.study import Estimator
from tests.dsgefit.jobfile.cases import FORMAT_1, PROCESS, build, measured, typed


def value(job, name):
    return job.study.params[job.study.model.parameters.index(name)]


def test_format_1_with_data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # the model is found from the job's folder
    job = build(FORMAT_1 / "measured.toml")
    study, sample = job.study, job.study.targets.sample
    assert study.targets.statistics.names == (
        *("std(y)", "autocorr(y,1)", "autocorr(y,2)", "var(x)", "cov(x,x(-1))", "irf(x,e,0)", "irf(x,e,1)"),
    )
    raw = us_quarterly("bundled").frame
    years = raw.groupby(raw.index.year).mean()
    assert sample.series["y"] == pytest.approx(100 * np.log(years.GDPC1.loc[1960:2019]).to_numpy())
    assert sample.series["x"] == pytest.approx((years.GDPC1 / years.GDPPOT).loc[1960:2019].to_numpy())
    assert sample.series["e"] == pytest.approx(np.diff(np.log(years.CPIAUCSL.loc[1959:2019])))
    assert sample.filters == {"y": Filter("hp", (100,)), "x": Filter("linear"), "e": Filter("none")}
    assert study.links == {"y": Link("y", 100, log=True), "x": Link("x")}
    assert [(p.name, p.lower, p.upper) for p in study.free] == [("rho", 0, 0.99), ("stderr(e)", 0.001, 0.1)]
    assert [value(job, name) for name in ("rho", "stderr(e)", "level")] == [0.5, 0.01, 2]
    assert study.moments(Statistics(["irf(x,e,0)"]))(study.params[None])[0] == pytest.approx(2 * 0.01)
    assert study.estimator == Estimator("gmm", "filtered", "optimal", simulations=20, starts=8, seed=3)
    assert job.inference == Inference(25, "sieve", "percentile", 0.8)
    assert (job.origin.title, job.origin.code, job.horizon) == ("Measured targets", "measured", 6)
    assert (job.untargeted.names, sample.projection_lags) == (("corr(x,y)",), 1)


def test_format_1_with_typed_targets():
    study = build(FORMAT_1 / "typed.toml").study
    assert study.targets.values.tolist() == [0.02, 0.4, 0.1]
    assert study.targets.covariance == pytest.approx(
        np.array([[16e-6, 2e-4, 0], [2e-4, 0.01, 0], [0, 0, 0.04]])
    )
    assert study.targets.filters == {"y": Filter("hp", (100,))}
    assert [(p.name, p.lower, p.upper) for p in study.free] == [("rho", 0, 0.999), ("eta", 1e-4, 0.5)]
    assert study.estimator.weights == "diagonal"


def test_format_1_with_learning():
    job = build(FORMAT_1 / "learning.toml")
    assert job.study.model.scheme == Scheme("intercepts", "smooth", True, (-1, 1))
    assert (job.study.model.burn_in, job.study.estimator.method) == (20, "smm")
    assert (value(job, "gain_1"), value(job, "gain_2")) == (0.025, 0.01)
    assert (job.origin.dates[0], job.origin.dates[-1], len(job.origin.dates)) == ("1984Q2", "2007Q3", 94)
    assert job.arguments == [str(FORMAT_1 / "learning.toml"), "--source", "bundled"]


@pytest.mark.parametrize("name", ["measured", "typed", "learning"])
def test_the_recorded_settings_are_the_same_job(name):
    first = build(FORMAT_1 / f"{name}.toml")
    recorded = json.dumps(first.settings, default=np.ndarray.tolist)
    second = build(json.loads(recorded))
    assert json.dumps(second.settings, default=np.ndarray.tolist) == recorded
    assert np.array_equal(second.study.targets.covariance, first.study.targets.covariance)
    assert np.array_equal(second.study.params, first.study.params)
    assert (second.study.free, second.study.links) == (first.study.free, first.study.links)


def test_options_override_the_file_and_are_recorded():
    path = FORMAT_1 / "measured.toml"
    options = {"filter": "demean", "start": "1970", "set": {"rho": 0.3}, "free": ["stderr(u)=0,1"]}
    job = build(
        path, **options, targets=["default", "std(z)"], columns={"z": "output_gap"}, seed=None, jobs=1
    )
    assert {filter.kind for name, filter in job.study.targets.filters.items() if name != "e"} == {"demean"}
    assert [parameter.name for parameter in job.study.free] == ["stderr(e)", "stderr(u)"]
    assert (value(job, "rho"), job.origin.dates[0], job.study.estimator.seed) == (0.3, 1970, 3)
    assert len(job.study.targets.values) == 8
    assert " ".join(job.arguments[1:]) == (
        "--filter demean --start 1970 --set rho=0.3 --free stderr(u)=0,1 --target default --target std(z) "
        "--column z=output_gap"
    )
    assert build(path, weights=np.eye(7).tolist()).arguments is None


def test_targets_given_as_an_option_pick_among_typed_ones():
    targets = build(FORMAT_1 / "typed.toml", targets=["autocorr(y)", "std(y)"]).study.targets
    assert targets.values.tolist() == [0.4, 0.02]
    assert targets.covariance == pytest.approx(np.array([[0.01, 2e-4], [2e-4, 16e-6]]))


def test_paths_in_options_are_taken_from_the_working_folder(tmp_path, monkeypatch):
    shutil.copy(PROCESS, tmp_path / "other.mod")
    monkeypatch.chdir(tmp_path)
    assert build(FORMAT_1 / "measured.toml", model="other.mod").study.model.name == "other"


def test_shorthands():
    assert expand(["irf(y, e, 0 : 1)/irf(x,e,0:1)"]) == ["irf(y,e,0)/irf(x,e,0)", "irf(y,e,1)/irf(x,e,1)"]
    assert expand(["corr(x,y,-1:0)"]) == ["corr(x,y,-1)", "corr(x,y,0)"]
    formulas = Statistics(expand(["autocovariances(a,b,c,d,0:4)"])).formulas
    assert len(formulas) == len(set(formulas)) == 5 * 16 - 6


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    ],
)
def test_files_saved_on_other_systems(tmp_path, encode):
    text = 'title = "Perú"\n' + (FORMAT_1 / "typed.toml").read_text(encoding="utf-8")
    (tmp_path / "job.toml").write_bytes(encode(text))
    job = build(tmp_path / "job.toml")
    assert (job.origin.title, job.study.targets.values.tolist()) == ("Perú", [0.02, 0.4, 0.1])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"model = soe", "line 1.*Put text in quotes.\n    model = soe"),
        (b"start = 1984Q1", "Put text in quotes"),
        (rb'data = "C:\Users\me\gdp.csv"', "with / instead"),
        (rb'data = "files\new.csv"', "with / instead"),
        ("model = “soe”".encode(), "straight quotes"),
        (b"[targets]\nstd(y) = 1", "Put the name in quotes"),
        ('model =\u00a0"soe"'.encode(), "no-break space"),
        (b"```toml", "backquotes"),
        (b"level = .9", "Write 0.5"),
        (b"a = " + b"[" * 5000, "not valid TOML"),
        (b"format_version = 2\nnew_key = 1", "format 2.*Upgrade"),
        (b"", "The job needs model"),
        (b'model = "soe"\n[fixed]\nbootstrap = 0', "Move it to the top"),
        (b'model = "soe"\n[targets]\n"std(y)" = 1\nfilter = "hp"', "Move it to the top"),
        (b'model = "nk-smothing"', "Did you mean nk-smoothing"),
    ],
)
def test_a_bad_file_gets_one_message(tmp_path, content, message):
    (tmp_path / "job.toml").write_bytes(content)
    with pytest.raises(DsgefitError, match=message):
        build(tmp_path / "job.toml")


def test_what_is_not_a_job_file(tmp_path):
    for source, message in (
        (FORMAT_1 / "tiped.toml", "Did you mean .*typed.toml"),
        (PROCESS, "no method_of_moments command.*job file"),
        (tmp_path, "Cannot read"),
        (3, "not int"),
    ):
        with pytest.raises(SettingsError, match=message):
            build(source)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (measured(boostrap=9), "Unknown key 'boostrap' in the job. Did you mean bootstrap"),
        (measured(observables={"z": {"colum": "z"}}), "in observables.z. Did you mean column"),
        (measured(observables={"z": {"transform": "logs"}}), "Did you mean log"),
        (measured(observables={"z": {"scale": "100"}}), "z.scale must be a finite number, not '100'"),
        (measured(observables={"z": {"model_log": "no"}}), "true or false"),
        (measured(observables={"seed": 1}), "Move it to the top"),
        (measured(observables={"z": "gdp"}), "must be a table such as"),
        (measured(observables={"z": {"model_log": True}}), "z has no logarithm"),
        (measured(observables={"e": {"model_scale": 2}}), "does not apply to a shock"),
        (measured(targets=["std(zz)", "std(z)"]), "no variable 'zz'. Did you mean z"),
        (measured(targets=["autocorr(z,3:1)"]), "must run upwards"),
        (measured(targets=["autocorr(z,1:2)/autocorr(x,2:3)"]), "ranges .* differ"),
        (measured(targets=["autocovariances(z,4)"]), "Write it as"),
        (measured(targets=["autocovariances(x,z,0:400)"]), "The most is 1000"),
        (measured(targets=[]), "targets must be"),
        (measured(data=None), "The job needs data"),
        (measured(source="fred"), "does not use"),
        (measured(correlations="independent"), "does not apply"),
        (measured(starts=True), "starts must be"),
        (measured(parameters=None), "no estimated_params"),
        (measured(parameters=["level"]), r"no bounds.*level = \[LOW, HIGH\]"),
        (measured(parameters={"rho": 0.5}), "put it in fixed"),
        (measured(parameters={"rho": [1, 0]}), "lower bound below its upper"),
        (measured(parameters={"rho": [0, 0.5, 1]}), "two numbers"),
        (measured(parameters={"rho": {"bounds": [0, 1], "guess": 2}}), "within its bounds"),
        (measured(parameters={"rho": {"bound": [0, 1]}}), "Did you mean bounds"),
        (measured(fixed={"rho": 0.5}), "both parameters and fixed"),
        (measured(fixed={"corr(e,u)": 0.5}), "`corr e, u = 0;`"),
        (measured(fixed={"levl": 1}), "Did you mean level"),
        (measured(learning={}), "process"),
        (measured(model="nk", learning={"gain": 0.1}), "Unknown key 'gain'"),
        (measured(model="nk", learning={}, parameters={"gain": [0, 2]}), "between 0 and 1"),
        (typed(start=1990), "start does not apply"),
        (typed(observables={"z": {"scale": 100}}), "use model_log and model_scale"),
        (typed(observables={"x": {"model_scale": 100}}), "No target uses"),
        (typed(filter="hp"), "depends on the length of a period"),
        (typed(filter="linear"), "no sample"),
        (typed(method="smm"), "no sample"),
        (typed(targets={"std(z)": {"value": 1, "se": 0.1}, "std(x)": 1}), r"std\(x\) needs a positive se"),
        (typed(targets={"irf(z,e,0:2)": [1, 2]}), "a list of 3 numbers"),
        (typed(covariance=[[1, 0]]), "2 rows of 2 numbers"),
        (typed(covariance=[[1, 0.1], [0.2, 1]]), "symmetric"),
        (typed(covariance=[[1, 2], [2, 1]]), "not positive semi-definite"),
        (typed(correlations="independent"), "needs a positive se"),
    ],
)
def test_a_mistake_names_its_place_and_fix(job, message):
    with pytest.raises(DsgefitError, match=message):
        build(job)


_WORDS = st.sampled_from(
    [*JOB_KEYS, "rho", "y", "value", "se", "bounds", "guess", "scale", "std(y)", "", "hp"]
)
_VALUES = st.recursive(
    st.booleans() | st.integers(-3, 3) | st.floats() | st.dates() | st.text(max_size=4) | _WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_WORDS, inner, max_size=2),
    max_leaves=4,
)


def _places(table):
    for key, item in table.items():
        yield table, key
        if isinstance(item, dict):
            yield from _places(item)


@pytest.mark.parametrize("name", ["measured", "typed", "learning"])
@given(st.integers(0, 1000), _VALUES)
def test_any_value_anywhere_gives_a_job_or_one_of_our_errors(name, place, anything):
    content = tomllib.loads((FORMAT_1 / f"{name}.toml").read_text(encoding="utf-8"))
    content["model"] = content["model"].replace("process.mod", str(PROCESS))
    places = [*_places(content), *((content, key) for key in JOB_KEYS)]
    table, key = places[place % len(places)]
    table[key] = anything
    try:
        job = build(content)
    except DsgefitError as error:
        assert str(error).strip()
    else:
        assert np.isfinite(job.study.targets.values).all()


@pytest.mark.parametrize(
    ("rows", "columns", "first"),
    [
        (None, ["autocorr(z, 1)", "std(z)"], 4),
        (["autocorr(z,1)", "std(z)"], None, 4),
        (None, [0, 1], 9),
        (None, ["v1", "v2"], 9),
    ],
)
def test_the_labels_on_one_side_of_a_covariance_serve_for_both(rows, columns, first):
    matrix = pd.DataFrame([[9.0, 1], [1, 4]], rows, columns)
    assert build(typed(covariance=matrix)).study.targets.covariance[0, 0] == first


def test_lists_may_be_arrays_or_keys_but_not_mappings_or_sets():
    job = build(
        measured(), targets=np.array(["var(z)", "std(x)"]), free={"level=1,5": 0}.keys(), set={"rho": 0}
    )
    assert job.study.targets.statistics.names == ("var(z)", "std(x)") and len(job.study.free) == 2
    for free in ({"rho": (0, 1)}, {"rho"}):
        with pytest.raises(SettingsError, match="free must be a list of texts"):
            build(measured(), free=free)


def codes(job):
    return [warning.code for warning in job.origin.warnings]


def test_parameters_that_free_leaves_out_get_a_warning():
    (warning,) = build(measured(), free="rho").origin.warnings
    assert warning.code == "left-at-default" and "stderr(e) = 0.02" in warning
    assert not codes(build(measured(), free="rho", set={"stderr(e)": 0.03}))
    assert not codes(build(measured(), free="rho=0,0.9"))


@pytest.mark.parametrize(
    ("free", "message"),
    [
        (["rho=0,0.2", "rho=0,0.9"], "gives rho twice"),
        ("rho=[0,0.9]", "rho=LOW,HIGH"),
        ("rho=1", "two bounds"),
    ],
)
def test_bounds_that_are_unclear_are_refused(free, message):
    with pytest.raises(SettingsError, match=message):
        build(measured(), free=free)


def test_a_series_stands_for_a_table():
    job = build(
        typed(fixed=pd.Series({"level": 2.0})), targets=pd.Series({"var(z)": 0.001, "corr(x,z)": 0.9})
    )
    assert job.study.targets.values.tolist() == [0.001, 0.9] and value(job, "level") == 2


@pytest.mark.parametrize("kind", [measured, typed])
def test_a_weighting_matrix_that_meets_other_targets_gets_a_warning(kind):
    matrix, own = [[1, 0], [0, 9]], ["std(z)", "autocorr(z,1)"]
    assert codes(build(kind(weights=matrix), targets=own[::-1])) == ["weights-by-position"]
    for options in ({}, {"targets": own}, {"targets": "default"}, {"targets": own[::-1], "weights": matrix}):
        assert not codes(build(kind(weights=matrix), **options))


def test_typed_targets_of_another_period_than_the_model_get_a_warning():
    job = {"model": "nk", "parameters": ["sigma_u"], "targets": {"autocorr(x,1)": 0.5}}
    assert codes(build(job, frequency="annual")) == ["other-period"]
    assert not codes(build(job, frequency="quarterly"))
