import json
import re
import shlex

import pytest

import dsgefit
from dsgefit.cli.main import main
from dsgefit.contrast.record import Pair
from dsgefit.contrast.run import prepare
from dsgefit.contrast.verdicts import contrast_sentences
from tests.conftest import ROOT
from tests.dsgefit.reading import table

QUICK = {"starts": 8, "bootstrap": 0, "interval": "wald", "jobs": 1}
HELD = {"rho_mu": 0.7, "rho_nu": 0.9}


@pytest.fixture(scope="module")
def korea():
    return dsgefit.contrast("KOR", models=["soe", "soe-shocks"], set=HELD, samples=19, **QUICK)


def test_each_fit_is_what_calibrate_gives_on_the_common_targets(korea):
    small, large = korea.fit("soe"), korea.fit("soe-shocks")
    targets = list(large.moments.query("targeted").index)
    assert len(targets) == 10 and small == dsgefit.calibrate("KOR", targets=targets, **QUICK)
    assert small.moments[["data", "weight"]].equals(large.moments[["data", "weight"]])
    assert dict(large.fixed[list(HELD)]) == HELD


def test_a_second_shock_is_what_koreas_consumption_needs(korea):
    """One shock makes corr(c,y) nearly 1, against 0.83 ± 0.05 in the data."""
    models, pair = korea.models, korea.pairs.loc["soe", "soe-shocks"]
    assert "corr(c,y)" in models.missed["soe"] and models.missed["soe-shocks"] == []
    assert models.p_value["soe"] < 0.05 < models.p_value["soe-shocks"]
    assert pair.nested and pair.better == "soe-shocks"
    assert pair.gap == pytest.approx(models.objective["soe"] - models.objective["soe-shocks"])
    assert table(korea, "moments")["soe"].to_dict() == korea.fit("soe").moments.model.to_dict()


def test_a_warning_names_its_model_unless_all_have_it(korea):
    by_code = dict(zip(korea.warning_codes, korea.warnings, strict=True))
    assert korea.warning_codes.count("doubtful-labour-share") == 1
    assert by_code["doubtful-labour-share"].startswith("Doubtful") and by_code["open-interval"].startswith(
        "soe"
    )


def test_a_gap_within_noise_names_no_winner(korea):
    pair = Pair(("soe", "soe-shocks"), 1.0, True, 0.3, None, "", 0)
    answer, *_, gap = contrast_sentences(korea.record.fits, [pair])
    assert (
        "its lead over soe could be sampling noise" in answer and "could be sampling noise (p = 0.300)" in gap
    )


def test_the_command_repeats_the_result_which_loads_back(korea, tmp_path, capsys):
    words = shlex.split(korea.record.provenance.command)[1:]
    assert main([*words, "--jobs", "1", "--out", str(tmp_path), "--no-report", "--json"]) == 0
    again = dsgefit.load_result(tmp_path)
    assert json.loads(capsys.readouterr().out) == again.to_dict()
    assert again.pairs.equals(korea.pairs) and again.summary() == korea.summary()


def test_an_option_applies_to_the_models_that_have_its_parameters():
    options = {"country": "ARG", "constraints": ["rho_g <= rho", "omega < 5"], "free": "rho_s"}
    jobs = prepare(options | {"targets": ["default", "corr(y,c)", "corr(h,y)"]}).jobs
    assert [len(job.study.free) for job in jobs.values()] == [5, 7, 13]
    assert [len(job.study.constraints) for job in jobs.values()] == [1, 2, 2]
    assert [len(job.study.targets.values) for job in jobs.values()] == [15] * 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": "soe"}, "two or more"),
        ({"models": ["soe", "soe"]}, "different models"),
        ({"weights": "iterated"}, "could not be compared"),
        ({"weights": "diagonal,optimal"}, "could not be compared"),
        ({"set": {"rho_x": 0.5}}, "no parameter rho_x"),
        ({"targets": ["std(y)"]}, "fewer targets"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(dsgefit.SettingsError, match=message):
        dsgefit.contrast("ARG", **options)


def test_an_option_applies_to_the_models_that_have_its_shocks_and_variables():
    derived = {"growth": "std(g)", "rest": "1 - random_walk_share", "output": "std(y)"}
    options = {
        "country": "ARG",
        "models": ["soe", "soe-trend"],
        "set": {"stderr(e_g)": 2},
        "derived": derived,
    }
    plain, trend = prepare(options).jobs.values()
    assert (plain.settings["set"], list(plain.study.derived)) == ({}, ["output"])
    assert trend.settings["set"] == {"stderr(e_g)": 2} and derived.keys() <= trend.study.derived.keys()


def test_a_constraint_that_applies_to_no_model_is_refused(tmp_path):
    text = (ROOT / "estimation/models/soe.mod").read_text(encoding="utf-8")
    (tmp_path / "mine.mod").write_text(re.sub(r"\bpsi\b", "premium", text), encoding="utf-8")
    with pytest.raises(dsgefit.SettingsError, match="No one model has all the names"):
        prepare({"country": "ARG", "models": ["soe", tmp_path / "mine.mod"], "constraints": "premium < psi"})
