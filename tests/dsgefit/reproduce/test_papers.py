"""The built-in papers: every printed number, against the paper and against an independent computation."""

import json

import pytest

from dsgefit import load_result, reproduce
from dsgefit.report.document import Figure
from dsgefit.report.formats.figures import render
from dsgefit.reproduce.paper import BUILT_IN
from dsgefit.solve.model import load_model
from tests.dsgefit.reading import words


@pytest.fixture(scope="module")
def everything():
    return reproduce("all")


@pytest.fixture(scope="module")
def reference(shared):
    return json.loads((shared / "papers/reference.json").read_text(encoding="utf-8"))


def counts(result, *parts):
    """The numbers that match and all the numbers, in the tables whose titles have these parts."""
    rows = result.tables[[all(part in title for part in parts) for title, _ in result.tables.index]]
    return rows["matches"].sum(), len(rows)


def test_the_published_numbers_match(everything):
    assert everything.matches and not everything.warnings
    assert counts(everything, "Chapter 4") == (18, 18)
    assert counts(everything, "Table 3") == (82, 82)
    assert counts(everything, "specification 1") == counts(everything, "specification 2") == (20, 20)
    assert counts(everything, "Table 4", "printed moments") == (14, 14)


def test_a_match_is_to_the_printed_digit(everything):
    tables = everything.to_dict()["tables"]
    first = {row["name"]: row for row in next(t for t in tables if t["paper"] == "sgu2003")["rows"]}
    tolerances = [first[name]["tolerance"] for name in ("std(y)", "autocorr(c,1)", "corr(tby,y)")]
    assert tolerances == pytest.approx([0.05, 0.005, 0.0005])  # of 3.1, 0.70 and -0.012


def test_what_does_not_reproduce_is_shown_with_its_reason(everything):
    assert counts(everything, "specification 3") == (11, 20)
    missed = everything.tables.query("not matches")
    assert len(missed) == 9 and missed["reason"].str.contains("two decimals").all()
    assert "9 with a known reason" in words(everything) and "two decimals" in words(everything)


def test_estimates_that_round_as_printed_give_specification_3():
    """The reason given for Mexico's three misses."""
    finer = {
        "sigma_g": 2.132,
        "sigma_z": 0.5286,
        "rho_g": 0.0006,
        "rho_z": 0.9541,
        "mu_g": 0.6576,
        "phi": 1.3708,
    }
    names = ["100*std(y)", "std(i)/std(y)"]
    model, trends = load_model(BUILT_IN / "ag2007/ag2007.mod"), {"y": "g(-1)", "i": "g(-1)"}
    cycles = model.moments(names, finer, filter="hp:1600", trends=trends)
    found = [*cycles.loc[0], model.moments(["autocorr(dy,1)"], finer).iloc[0, 0]]
    assert found == pytest.approx([2.13, 3.83, 0.18], abs=0.005)


def test_of_two_exact_fits_the_nearer_is_taken_and_the_other_named(everything):
    (table,) = (table for table in everything.record.tables if "column 3, Canada" in table.title)
    assert abs(table.rows[2].ours) < 0.05 and "rho_g = -0.46" in table.method


def test_the_result_saves_loads_and_draws(everything, tmp_path):
    loaded = load_result(everything.save(tmp_path / "all.json"))
    assert loaded == everything and loaded.record.provenance.command == "dsgefit reproduce all"
    assert render(next(loaded.document().blocks(Figure))).png


def test_table_3_agrees_with_another_solver(everything, reference):
    ours = everything.tables.query("paper == 'sgu2003'")["ours"]
    expected = [model["computed"] for model in reference["sgu2003"]["table_3"].values()]
    for (_, table), computed in zip(ours.groupby("table", sort=False), expected, strict=True):
        found = table.droplevel("table").to_dict()
        assert found == pytest.approx({name: computed[name] for name in found}, abs=1e-6)


def test_the_authors_series_give_the_tables_of_another_implementation(shared, reference):
    result = reproduce("ag2007", data=shared / "papers/data/ag2007.csv")
    assert result.matches and not result.record.papers[0].skipped
    assert counts(result, "column 1", "series") == (12, 12) and counts(result, "the data") == (19, 20)
    ours = result.tables["ours"].to_dict()
    for country in ("Mexico", "Canada"):
        expected = reference["ag2007"][country.lower()]
        for name in expected["table_5_data"]["printed"]:
            computed = expected["table_5_data"]["computed"][name]
            assert ours[f"Table 5, the data, {country}", name] == pytest.approx(computed, rel=1e-8)
        for column in "1234":
            title = f"Table 4, column {column}, {country}, from the series"
            for name, (value, error) in expected["table_4"][f"column_{column}"]["computed"].items():
                # The reference's mu_g is a log, and ours is the growth rate.
                assert ours[title, name] == pytest.approx(value, abs=0.003 if name == "mu_g" else 2e-4)
                if column in "13":
                    assert ours[title, f"se({name})"] == pytest.approx(error, rel=1e-3)
