"""A paper that a user copies out or writes, as typed."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dsgefit
from dsgefit.cli.main import main

MODEL = """
var x; varexo e; parameters rho size; rho = 0.6; size = 0.8;
model(linear); x = rho*x(-1) + size*e; end;
shocks; var e = 1; end;
"""
TYPED = 'model = "ar.mod"\nstarts = 4\n[parameters]\nsize = [0.1, 5]\n[targets]\n"std(x)" = 1.0\n'
MEASURED = 'model = "ar.mod"\nstarts = 4\ntargets = ["var(x)"]\n[parameters]\nsize = [0.1, 5]\n'


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def paper(table, job=TYPED):
    Path("mine").mkdir(exist_ok=True)
    head = 'title = "Mine"\n[[tables]]\ntitle = "Table 1"\njob = "job.toml"\n'
    for name, text in {"ar.mod": MODEL, "job.toml": job, "paper.toml": head + table}.items():
        Path("mine", name).write_text(text, encoding="utf-8")
    return "mine"


def run(words, capsys):
    status = main(["reproduce", *words.split(), "--json", "--no-report"])
    return status, json.loads(capsys.readouterr().out)


def test_a_copy_runs_and_an_edit_is_a_mismatch(capsys):
    assert main(["reproduce", "sgu2003", "--copy", "sgu2003"]) == 0
    job = Path("sgu2003/model-2.toml")
    job.write_text(job.read_text(encoding="utf-8").replace("= 3.1", "= 3.2"), encoding="utf-8")
    status, result = run("./sgu2003", capsys)
    missed = [row for table in result["tables"] for row in table["rows"] if not row["matches"]]
    assert (status, result["matches"], result["warning_codes"]) == (1, False, ["not-reproduced"])
    assert [(row["name"], row["published"]) for row in missed] == [("std(y)", 3.2)]
    status, result = run("sgu2003", capsys)
    assert (status, result["warning_codes"]) == (0, ["folder-not-used"])
    assert main(["reproduce", "sgu2003", "--copy", "sgu2003"]) == 2
    assert "not empty" in capsys.readouterr().err and "= 3.2" in job.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("printed", "matches"), [("0.84", True), ("0.760", True), ("0.85", False), ("1", True)]
)
def test_an_estimate_matches_within_what_rounding_allows(printed, matches):
    """size = 0.8 std(x), and a printed 1.0 lies between 0.95 and 1.05."""
    result = dsgefit.reproduce(paper(f'shows = "estimates"\nprinted.size = {printed}'))
    (row,) = result.record.tables[0].rows
    assert (row.ours, *row.range) == pytest.approx((0.8, 0.76, 0.84))
    assert result.matches == matches


def test_set_changes_every_table_and_the_command_repeats(capsys):
    folder = paper('shows = "model"')
    assert run(folder, capsys)[0] == 0
    status, result = run(f"{folder} --set rho=0", capsys)
    assert (status, result["tables"][0]["rows"][0]["ours"]) == (1, pytest.approx(0.8))
    assert run(result["provenance"]["command"].removeprefix("dsgefit reproduce"), capsys) == (1, result)


def test_series_are_measured_after_the_dropped_periods():
    x = np.random.default_rng(0).standard_normal(40)
    table = 'shows = "estimates"\ninfinite_sample.drop = 3\nprinted.size = 0.8'
    frame = pd.DataFrame({"year": range(1960, 2000), "x": x})
    result = dsgefit.reproduce(paper(table, MEASURED), data=frame)
    assert result.tables["ours"].item() == pytest.approx(0.8 * x[3:].std())
    with pytest.raises(dsgefit.SettingsError, match="Give them with --data"):
        dsgefit.reproduce("mine")
    with pytest.raises(dsgefit.SettingsError, match="Drop more"):
        table = 'shows = "data"\ninfinite_sample.drop = 1\nprinted."autocorr(x,2)" = 0.1'
        dsgefit.reproduce(paper(table, MEASURED), data=frame)


def test_a_mapping_in_first_place_is_still_what_is_set():
    assert not dsgefit.reproduce({"rho": 0.43}).matches


@pytest.mark.parametrize(
    ("table", "words", "message"),
    [
        ('shows = "model"', "ag2070", "Did you mean ag2007"),
        ('shows = "model"', "mine --data x.csv", "Drop --data"),
        ('shows = "model"', "--data x.csv", "Drop --data"),
        ('shows = "model"', "all --copy here", "one built-in paper"),
        ('shows = "model"', "mine --set rh=1", "Mine, Table 1: ar has no parameter rh"),
        ('shows = "moments"', "mine", "tables[0].shows"),
        ('shows = "model"\nprnted.x = 1', "mine", "unknown field `prnted`"),
        ('shows = "model"\nprinted.x = "1.0"', "mine", "Expected a number"),
        ('shows = "model"\nprinted.x = nan', "mine", "not a finite number"),
        ('shows = "model"\nunreproduced."std(x)" = 2', "mine", "`reason` together"),
        ('shows = "model"\noptions.strts = 2', "mine", "starts"),
        ('shows = "estimates"', "mine", "needs [tables.printed]"),
        ('shows = "estimates"\nprinted.siz = 1', "mine", "Did you mean size"),
        ('shows = "data"\nprinted."std(x)" = 1', "mine", "no series to measure"),
    ],
)
def test_bad_input_is_one_message(table, words, message, capsys):
    paper(table)
    assert main(["reproduce", *words.split()]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("key", "options"),
    [
        ("cov(x, x)", ""),
        ("var(x)", 'options.targets = ["cov(x,x)"]'),
        ("std(x)", 'options.targets = { "var(x)" = 1.0 }'),
    ],
)
def test_a_printed_target_keeps_its_digits_however_it_is_spelt(key, options):
    table = f'shows = "estimates"\nprinted.size = 0.8\n{options}'
    (row,) = dsgefit.reproduce(paper(table, TYPED.replace("std(x)", key))).record.tables[0].rows
    assert row.range == pytest.approx((0.8 * 0.95**0.5, 0.8 * 1.05**0.5))


def test_a_table_takes_its_paths_from_the_paper_and_its_products_from_the_job():
    table = 'shows = "data"\noptions.data = "x.csv"\nprinted."mean(x*x)" = 1'
    folder, x = (
        paper(table, f"prefilter = true\n{MEASURED}"),
        5 + np.random.default_rng(0).standard_normal(40),
    )
    pd.DataFrame({"year": range(1960, 2000), "x": x}).to_csv("mine/x.csv", index=False)
    assert dsgefit.reproduce(folder).tables["ours"].item() == pytest.approx(x.var())


def test_a_printed_moment_never_misses_the_filter_of_the_others():
    folder = paper('shows = "model"\nprinted."std(w)" = 1', f'filter = "hp:1600"\n{TYPED}')
    Path("mine/ar.mod").write_text(MODEL.replace("var x;", "var x w;").replace("*e;", "*e; w = x;"))
    with pytest.raises(dsgefit.SettingsError, match="No target uses w"):
        dsgefit.reproduce(folder)
