"""The tables hold the result's numbers, and the text says how they were made."""

import numpy as np
import pytest
from matplotlib.figure import Figure as Canvas

from dsgefit.fit.result import Result
from dsgefit.report.document import Figure
from dsgefit.reproduce.run import reproduce
from tests.dsgefit.reading import table, words

ESTIMATES = ["argentina", "on a bound", "own data", "typed", "responses", "quarterly"]


def drawn(result, name):
    canvas = Canvas()
    next(figure for figure in result.document().blocks(Figure) if figure.name == name).draw(canvas)
    return canvas.axes


def line(axes, label):
    return next(found for found in axes.lines if found.get_label().startswith(label))


@pytest.mark.parametrize("name", ESTIMATES)
def test_the_parameter_table_holds_the_result(run, name):
    content, shown = run(name).content, table(run(name), "parameters")
    for parameter, value in content["fixed"].items():
        assert shown.loc[parameter, "value"] == value
    for parameter, row in content["parameters"].items():
        cells = shown.loc[parameter].dropna()
        assert (cells["value"], cells["at bound"]) == (row["estimate"], row["at_bound"])
        assert cells.get("std. error") == row["se"]
        assert [cells.get(f"90% interval {end}") for end in ("low", "high")] == row["interval"]


@pytest.mark.parametrize("name", [*ESTIMATES, "moments"])
def test_the_moment_table_holds_the_result(run, name):
    rows, shown = run(name).content["moments"], table(run(name), "moments")
    assert len(shown) == len(rows)
    for row in rows:
        cells = shown.loc[row["name"]].dropna()
        assert [cells.get(key) for key in ("data", "std. error", "model", "weight", "filter")] == [
            row.get(key) for key in ("data", "data_se", "model", "weight", "filter")
        ]
        assert cells.get("unit", "") == row["unit"]
        assert cells["group"] == ("Targeted" if row["targeted"] else "Not targeted")
        if "model" in row and row["data_se"]:
            assert cells["misfit"] == (row["model"] - row["data"]) / row["data_se"]


def test_a_calibration_has_three_tiers_and_both_conventions(run):
    result = run("argentina")
    content, shown = result.content, table(result, "parameters")
    tiers = ["Outside sources", "First moments", "Second moments"]
    assert list(shown.loc[["sigma", "alpha", "omega"], "group"]) == tiers
    assert shown.loc["rstar", "std. error"] == content["bootstrap"]["fixed_se"]["rstar"]
    assert shown.loc["psi y", "value"] == content["scale_free"]["psi"]["estimate"]
    population = content["conventions"]["population"]
    expected = population["estimates"] | {"objective": population["objective"]}
    assert table(result, "conventions")["population"].to_dict() == expected
    assert table(result, "first_moments").loc["i/y"].to_dict() == content["first_moments"]["i/y"]
    assert list(table(result, "responses")["tby low"]) == content["responses"]["e"]["tby"]["low"]
    assert list(table(result, "series")["y cycle"]) == content["series"]["values"]["y"]["cycle"]


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("argentina", ["block-bootstrap draws", "90% intervals invert the profiled distance", "Feenstra"]),
        ("argentina", ["With α = 0.567", "(--alpha investment-share)", "1960–2017, 58 years"]),
        ("on a bound", ["sandwich formula", "1.05†", "† At a bound."]),
        ("own data", ["Y_1 & 5% <b>", "R&D_50%.csv"]),
        ("typed", ["the objective is 0, an exact fit", "no standard errors or intervals"]),
        ("responses", ["largest that any correlation", "Standard errors are as given"]),
        (
            "quarterly",
            ["1990Q2–2005Q4, 63 quarters", "10 largest misses", "Specification test", "Which shock"],
        ),
        ("moments", ["Baxter-King", "Newey-West"]),
        ("reproduction", ["All 18 published moments"]),
    ],
)
def test_the_summary_names_its_methods_in_80_columns(run, name, phrases):
    assert [phrase for phrase in phrases if phrase not in words(run(name))] == []
    assert max(map(len, run(name).summary().splitlines())) <= 80


def test_the_terminal_shows_the_minima_only_if_one_is_a_rival(run):
    content = run("argentina").to_dict()
    best = content["search"]["minima"][0]
    for rival in (True, False):
        content["search"]["minima"] = [best, best | {"objective": 8.125, "rival": rival}]
        assert ("rival 8.12" in words(Result(content))) == rival


def test_a_small_objective_in_small_units_is_no_exact_fit(run):
    content = run("responses").to_dict()
    content["objective"] *= 1e-20
    for row in content["moments"]:
        row["weight"] *= 1e-20
    assert "exact fit" not in words(Result(content))


def test_meanings_stand_beside_the_parameters(run):
    result = Result(run("typed").to_dict() | {"labels": {"rho": "persistence"}})
    assert table(result, "parameters").loc["rho", "meaning"] == "persistence"


def test_a_failed_reproduction_says_what_differs():
    result = reproduce({"phi": 0.05})
    assert "are not reproduced" in words(result)
    assert not table(result, "moments").loc["std(i)", "matches"]
    assert list(table(result, "moments")["our model"].sort_index()) == list(
        result.moments["ours"].sort_index()
    )


def test_profiles_and_histograms_draw_the_stored_numbers(run):
    content = run("argentina").content
    position, curve = list(content["parameters"]).index("rho"), content["profiles"]["rho"]
    axes = drawn(run("argentina"), "profiles")[position]
    for label, key in (("rise", "rise"), ("cut-off", "cutoff")):
        expected = np.array([curve["values"], curve[key]], dtype=float)
        np.testing.assert_array_equal(line(axes, label).get_data(), expected)
    for axes, draws in zip(
        drawn(run("argentina"), "bootstrap"), content["bootstrap"]["estimates"].values(), strict=True
    ):
        assert axes.patches[0].get_data().values.sum() == len(draws)


def test_runs_of_moments_are_drawn_as_paths(run):
    (axes,) = drawn(run("responses"), "matched_responses")
    assert list(line(axes, "model").get_ydata()) == list(run("responses").moments["model"])
    panels = {axes.get_title(): axes for axes in drawn(run("quarterly"), "autocovariances")}
    names = ["cov(pi,i)", *(f"cov(i,pi(-{lag}))" for lag in range(1, 7))]
    expected = list(run("quarterly").moments.loc[names, "data"])
    assert list(line(panels["i with lagged π"], "data").get_ydata()) == expected


def test_quarters_are_drawn_at_their_dates(run):
    time = line(drawn(run("quarterly"), "series")[0], "data").get_xdata()
    assert (time[0], time[-1]) == (1990.25, 2005.75)
