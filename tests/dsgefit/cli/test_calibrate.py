# ruff: noqa: F811 (fixtures are imported, then named as arguments)
"""`calibrate`, `moments` and `reproduce`, as typed."""

import json
import shlex
from pathlib import Path

import pytest

import dsgefit
from dsgefit.cli.main import main
from tests.conftest import ROOT
from tests.publishers import home, publishers, snapshot  # noqa: F401

OWN = str(ROOT / "examples/own_country.csv")
QUICK = "--starts 8 --bootstrap 0 --interval wald"


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Runs a command in an empty folder. Gives its JSON, or its message if it should fail."""
    monkeypatch.chdir(tmp_path)

    def command(line, status=0):
        assert main([*shlex.split(line), "--json", "--no-report"]) == status
        printed = capsys.readouterr()
        if status == 2:
            assert printed.out == ""
            return printed.err
        return json.loads(printed.out, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))

    return command


def test_the_json_is_as_documented_whatever_the_number_of_jobs(run):
    line = "calibrate ARG --starts 16 --bootstrap 260"  # two pieces of work
    result = run(f"{line} --jobs 1")
    assert result == json.loads(Path("results/ARG/result.json").read_text(encoding="utf-8"))
    assert result == run(f"{line} --jobs 2")
    assert result["format_version"] == 1 and result["objective"] == pytest.approx(7.677638)
    assert result["sample"].keys() >= {"start", "end", "observations", "source", "filter"}
    assert result["fixed"].keys() == {"alpha", "rstar", "tby", "sigma", "delta"}
    assert list(result["parameters"]) == ["omega", "phi", "psi", "rho", "eta"]
    for row in result["parameters"].values():
        assert row["interval"][0] < row["estimate"] < row["interval"][1]
        assert row["se"] > 0 and row["at_bound"] is False
    targeted = [row["name"] for row in result["moments"] if row["targeted"]]
    assert targeted == ["std(h)", "std(i)", "std(tby)", "std(y)", "autocorr(y,1)"]
    assert all(row.keys() >= {"data", "data_se", "model", "weight"} for row in result["moments"])
    assert result["provenance"].keys() >= {"seed", "data_hash", "model_hash", "versions"}
    assert result["settings"]["bootstrap"] == 260 and "interpolated" in " ".join(result["warnings"])
    assert list(Path("results/ARG").rglob("*.csv"))


def test_the_commands_defaults_are_pythons(run):
    assert run("moments ARG") == dsgefit.moments("ARG").to_dict()
    assert (
        run(f"calibrate ARG {QUICK}")["provenance"]["command"]
        == f"dsgefit calibrate ARG {QUICK} --source bundled"
    )


def test_a_country_by_code_name_or_file(run):
    first, *others = (run(f"moments {words}") for words in ("ARG", "arg", "Argentina"))
    assert all(other["moments"] == first["moments"] and other["code"] == "ARG" for other in others)
    assert first.keys() >= {"sample", "fixed", "moments", "warnings"}
    own = run(f"calibrate --data {shlex.quote(OWN)} {QUICK}")
    assert own["objective"] == pytest.approx(7.677638, rel=1e-5)
    assert own["fixed"] == pytest.approx(first["fixed"], rel=1e-5)
    assert Path("results/own_country/result.json").is_file()


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (
            "calibrate",
            {
                "country": "South Korea",
                "start": 1975,
                "filter": "hp:6.25",
                "alpha": 1 / 3,
                "set": {"tby": -0.01},
            }
            | {"targets": ["default", "corr(c, y(-1))"], "free": "sigma=1,5", "weights": "optimal", "seed": 3}
            | {"starts": 8, "bootstrap": 21, "resampling": "sieve", "interval": "percentile", "level": 0.8},
        ),
        (
            "moments",
            {"data": OWN, "columns": {"output": "output"}, "defines": {"MATCH_TRADE_BALANCE": False}},
        ),
    ],
)
def test_the_recorded_command_gives_the_same_result(run, function, options):
    result = getattr(dsgefit, function)(source="bundled", **options).to_dict()
    assert run(result["provenance"]["command"].removeprefix("dsgefit ")) == result


def test_reproduce_matches_and_can_fail(run):
    result = run("reproduce")
    assert result["matches"] and len(result["moments"]) == 18 and result["objective"] < 1e-12
    assert result["parameters"]["rho"]["estimate"] == pytest.approx(0.387756, rel=1e-5)
    changed = run("reproduce --set rho=0.43", status=1)
    assert "std(y)" in changed["mismatches"] and changed["parameters"]["rho"]["published"] == 0.42
    assert "out of range" in run("reproduce --set rho=2", status=2)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "Name a country"),
        ("Argentna", "Argentina"),
        ("ARG --start 2005", "Too few years"),
        ("GHA", "--labour employment"),
        ("ARG --rstar 0", "--rstar 0.04"),
        ("ARG --set rstar=-0.01", "r* > 0"),
        ("ARG --alpha capital", "labour-share, investment-share or a number"),
        ("ARG --alpha 0.3 --set alpha=0.4", "Keep one"),
        ("ARG --set omga=2", "Did you mean omega"),
        ("ARG --free omga", "Did you mean omega"),
        ("ARG --set rho=1.5", "between 0 and 0.999"),
        ("ARG --free sigma=-5,5", "out of range"),
        ("ARG --free rho=0.9,0.1", "lower bound below its upper"),
        ("ARG --dependent omgea=2*rho", "Did you mean omega"),
        ("ARG --free rho --set rho=0.5", "both set and free"),
        ("ARG --free tby --set dbar=1", "dbar and tby each determine"),
        ("ARG --set tby=0.9", "starting points is feasible: no steady state"),
        ("ARG --target 'std(y)'", "fewer targets (std(y)) than parameters to estimate (omega, phi"),
        ("ARG --target 'std(h)/std(y)' --free psi", "No target depends on psi"),
        ("ARG --target 'autocorr(y,1)' --target 'corr(y,y(-1))'", "are the same"),
        ("ARG --target 'std(y'", "Cannot read the moment"),
        ("ARG --filter hamilton", "--method smm"),
        ("ARG --method smm --model-moments population", "need the method gmm"),
        ("ARG --weights best", "diagonal, identity, optimal"),
        ("ARG --level 90", "such as 0.90"),
        ("ARG --jobs 0", "from 1 to"),
        ("ARG --model nk", "dsgefit estimate"),
        ("ARG --out results/ARG/result.json/below", "results"),
    ],
)
def test_bad_input_gets_one_message_and_spares_earlier_results(run, tmp_path, words, message):
    folder = tmp_path / "results/ARG"
    folder.mkdir(parents=True)
    (folder / "result.json").write_text('{"format_version": 1, "kind": "estimate"}', encoding="utf-8")
    before = snapshot(tmp_path)
    error = run(f"calibrate {words} {QUICK}", status=2)
    assert error.startswith("Error: ") and error.count("\n") == 1 and message in error
    assert snapshot(tmp_path) == before


def test_newer_data_extend_the_sample(run, capsys, shared, home):
    def update(*paths):
        assert main(["data", "update", "--from", *map(str, paths)]) == 0
        capsys.readouterr()

    old = run(f"calibrate ARG {QUICK}")
    update(shared / "samples/pwt110.dta")
    assert "real interest rate is missing for 2022-2023" in run(f"calibrate ARG {QUICK}", status=2)
    update(*(shared / "data/check").glob("fred_*.csv"))
    sample = run(f"calibrate ARG {QUICK}")["sample"]
    assert (sample["start"], sample["end"], sample["observations"]) == (1960, 2023, 64)
    assert "Penn World Table 11.0" in sample["source"]
    assert run(old["provenance"]["command"].removeprefix("dsgefit "))["parameters"] == old["parameters"]
    error = run(f"calibrate ARG --start 1999 {QUICK}", status=2)
    assert "averages -0." in error and "--rstar" in error
