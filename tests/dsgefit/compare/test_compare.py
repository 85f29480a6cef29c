import json

import pytest

from data_pipeline.errors import SettingsError
from dsgefit.cli.main import main
from dsgefit.compare.run import compare
from dsgefit.country.run import calibrate
from dsgefit.fit.result import Result
from dsgefit.jobfile.run import estimate
from tests.dsgefit.reading import table, words


@pytest.fixture
def saved(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("argentina").save("ARG", report=False)
    run("on a bound").save("usa.json")
    run("moments").save("moments.json")
    return tmp_path


def test_exactly_the_settings_that_differ_are_named(run):
    assert compare(run("argentina"), run("on a bound")).content["differences"] == {
        "country": {"ARG": "ARG", "USA": "USA"},
        "bootstrap": {"ARG": 30, "USA": 0},
        "interval": {"ARG": "profile", "USA": "wald"},
        "set.rho": {"ARG": None, "USA": 0.7},
        "data_hash": {
            code: run(name).content["provenance"]["data_hash"]
            for code, name in (("ARG", "argentina"), ("USA", "on a bound"))
        },
    }


def test_the_tables_hold_each_runs_numbers(run):
    first, second = run("argentina"), run("on a bound")
    both = compare(first, second)
    shown = table(both, "parameters")
    for code, result in (("ARG", first), ("USA", second)):
        estimates = result.parameters["estimate"]
        assert (
            list(shown.loc[estimates.index, code]) == list(estimates) == list(both.parameters[code].dropna())
        )
        assert (
            table(both, "intervals")[f"{code} high"].dropna().to_dict() == result.parameters["high"].to_dict()
        )
        assert table(both, "moments")[f"{code} model"].to_dict() == result.moments["model"].to_dict()
    assert shown.loc["rho", "USA"] == 0.7
    for phrase in ("ρ is fixed in USA", "need not be a better fit", "90% profile in ARG; 90% wald in USA"):
        assert phrase in words(both)


def test_runs_on_the_same_data_share_a_column(run):
    twice = compare(run("argentina"), run("argentina"))
    assert list(table(twice, "moments")) == ["unit", "data", "ARG (1) model", "ARG (2) model", "group"]
    assert "the same settings, data and model" in words(twice)
    assert "need not be a better fit" not in words(twice)


@pytest.mark.parametrize("where", ["series", "hashes"])
def test_changed_data_are_noticed_though_the_settings_agree(run, where):
    revised = run("argentina").to_dict()
    revised["provenance"]["data_hash"] = "0" * 64
    if where == "series":
        del revised["provenance"]["series_hashes"]  # as the first release saved it
        revised["series"]["values"]["c"]["level"][7] += 0.001
    else:
        hashes = revised["provenance"]["series_hashes"]
        hashes[list(hashes)[-1]] = "0" * 64
    assert "The runs differ in the data's values." in words(compare(run("argentina"), Result(revised)))


@pytest.mark.parametrize("change", [{"alpha": "investment-share"}, {"start": 1970}])
def test_other_series_or_years_of_the_same_data_are_not_other_values(run, change):
    other = calibrate("ARG", bootstrap=0, interval="wald", starts=4, jobs=1, **change)
    assert other.record.provenance.data_hash != run("argentina").record.provenance.data_hash
    differences = compare(run("argentina"), other).record.differences
    assert set(change) <= set(differences) and "data_hash" not in differences


def test_typed_targets_count_by_their_values_and_not_by_their_order():
    def fitted(**targets):
        job = {"model": "soe", "parameters": ["eta"], "targets": {f"std({x})": v for x, v in targets.items()}}
        return estimate(job, starts=2, jobs=1)

    first = fitted(y=0.03, h=0.02)
    assert "data_hash" not in compare(first, fitted(h=0.02, y=0.03)).record.differences
    assert "data_hash" in compare(first, fitted(h=0.021, y=0.03)).record.differences


def test_the_command_names_runs_after_their_paths(saved, capsys):
    assert main(["compare", "ARG/result.json", "usa.json", "--json", "--no-report"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert list(printed["runs"]) == ["ARG", "usa"]
    assert printed == json.loads((saved / "results/compare/result.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["ARG"], "at least two"),
        (["ARG", "MEX"], "There is no MEX"),
        (["ARG", "moments.json"], "cannot be compared"),
        (["ARG", "usa.json", "--name", "one"], "a different name for each"),
        (["ARG", "usa.json", "--out", "ARG"], "would replace the run"),
        (["ARG/result.json", "usa.json", "--out", "ARG"], "would replace the run"),
    ],
)
def test_bad_input_gets_a_message_and_loses_nothing(saved, run, capsys, arguments, message):
    assert main(["compare", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert (saved / "ARG/result.json").read_text(encoding="utf-8") == run("argentina").to_json()


def test_a_list_is_not_a_run(run):
    with pytest.raises(SettingsError, match="not a list"):
        compare([run("argentina")], run("argentina"))
