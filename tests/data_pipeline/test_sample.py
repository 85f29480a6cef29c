import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_pipeline.errors import DataError
from data_pipeline.quality import doubts
from data_pipeline.sample import SampleRule, choose_sample
from data_pipeline.sources.countries import load_country

LABELS = {"i": "column 'inv' of a.csv"}


def economy(seed=0, **cells):
    """Random walks over 1950-2019; `i={1970: 0}` sets single values."""
    steps = np.random.default_rng(seed).normal(0, 0.02, (70, 6))
    columns = ["y", "i", "h", "c", "tby", "labour_share"]
    frame = pd.DataFrame([100, 20, 1800, 70, 0.02, 0.4] * np.exp(steps.cumsum(0)), range(1950, 2020), columns)
    for column, values in cells.items():
        frame.loc[list(values), column] = list(values.values())
    return frame


def span(frame, **rule):
    years = choose_sample(frame, LABELS, SampleRule(**rule), "a.csv").frame.index
    return years[0], years[-1]


@given(st.sets(st.integers(1950, 2019), max_size=3))
def test_the_default_is_the_longest_run_from_1960(gaps):
    whole = [
        (a, b) for a in range(1960, 2020) for b in range(a + 24, 2020) if not gaps & set(range(a, b + 1))
    ]
    if whole:
        assert span(economy().drop(list(gaps))) == max(whole, key=lambda run: (run[1] - run[0], run[0]))
    else:
        with pytest.raises(DataError, match="Too few years"):
            span(economy().drop(list(gaps)))


def test_chosen_years():
    frame = economy(i={1980: -1.0})
    assert span(frame, start=1950) == (1950, 1979)
    assert span(frame, end=2010) == (1981, 2010)
    assert span(economy(), own=True) == (1950, 2019)
    short = choose_sample(frame, LABELS, SampleRule(2000, 2017), "a.csv")
    assert short.warnings[0].startswith("The sample has only 18 years")


def test_years_left_out_are_explained():
    warnings = choose_sample(economy(i={1980: -1.0}), LABELS, SampleRule(), "a.csv").warnings
    assert "is negative in 1980" in warnings[0]
    assert "leaves out 1960-1979" in warnings[1]


@pytest.mark.parametrize("rule", [{"own": True}, {"start": 1960, "end": 2019}])
@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (economy(i={1980: np.nan, 1981: np.nan}), "column 'inv' of a.csv is missing in 1980-1981"),
        (economy(i={1980: 0.0}), "column 'inv' of a.csv is 0 in 1980, but must be positive"),
        (economy(i={1980: -0.04}), "column 'inv' of a.csv is negative in 1980"),
        (economy().drop(1980), "missing in 1980"),
        (economy(labour_share={1980: 45.0}), "45 in 1980, but must be between 0 and 1.*--alpha"),
        (economy().assign(i=5.0), "column 'inv' of a.csv is constant"),
        (economy().assign(tby=0.0), "tby is constant"),
    ],
)
def test_faults_name_the_column_and_the_year(frame, message, rule):
    with pytest.raises(DataError, match=message):
        span(frame, **rule)


def test_optional_series_never_shorten_the_sample():
    frame = economy(c={1980: np.nan}, labour_share={1990: np.nan})
    sample = choose_sample(frame, LABELS, SampleRule(need_labour_share=False), "a.csv")
    assert (list(sample.frame), len(sample.frame), len(sample.warnings)) == (["y", "i", "h", "tby"], 60, 2)


@given(st.integers(0, 10_000))
def test_measured_series_raise_no_doubt_even_when_rounded(seed):
    assert doubts(economy(seed).round({"y": 2, "i": 3, "h": 0, "c": 2, "labour_share": 4}), {}) == []


@given(st.integers(1950, 2005), st.integers(4, 12), st.sampled_from([np.linspace, np.geomspace]))
def test_an_interpolated_stretch_is_found_exactly(first, length, line):
    frame, last = economy(), first + length
    frame.loc[first:last, "h"] = line(frame.h[first], frame.h[last], length + 1).round(2)
    (warning,) = doubts(frame, {"h": "hours"})
    assert f"hours looks interpolated in {first}-{last} " in warning


def test_a_misplaced_decimal_point():
    frame = economy()
    frame.loc[1990, "i"] *= 10
    (warning,) = doubts(frame, LABELS)
    assert "column 'inv' of a.csv jumps by +" in warning
    assert "in 1990" in warning


def test_argentina():
    warnings = " ".join(load_country("ARG").warnings)
    assert "hours per worker looks interpolated in 1960-1998" in warnings
    assert "labour share is constant in 1960-1993, 2013-2017" in warnings
    assert "jumps" not in warnings
    assert "hours per worker" not in " ".join(load_country("ARG", labour="employment").warnings)


@pytest.mark.parametrize(
    "code", ["BRA", "COL", "GRC", "MEX", "PER", "VEN", "CAN", "USA", "FRA", "JPN", "GBR"]
)
def test_which_countries_have_interpolated_hours(code):
    found = "hours per worker looks interpolated" in " ".join(load_country(code).warnings)
    assert found == (code in ("BRA", "COL", "GRC", "MEX", "PER", "VEN"))


def test_warnings_agree_with_the_publishers_own_flags(shared):
    table, flags = (pd.read_csv(shared / f"data/check/{name}.csv") for name in ("pwt", "pwt_labor_flags"))
    table = table.merge(flags).dropna(subset="labsh")
    for _, rows in table.groupby("countrycode"):
        warnings = " ".join(doubts(rows.set_index("year")[["labsh"]], {}))
        years = [y for a, b in re.findall(r"(\d{4})-(\d{4})", warnings) for y in range(int(a), int(b) + 1)]
        table.loc[rows.index, "warned"] = rows.year.isin(years).astype(float)
    share = table.groupby("i_labsh2").warned.mean()
    assert share["Assumed constant or interpolated"] > 0.97
    assert share["Observed data"] < 0.05
