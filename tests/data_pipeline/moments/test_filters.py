import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.filters.bk_filter import bkfilter
from statsmodels.tsa.filters.hp_filter import hpfilter

from data_pipeline.errors import SettingsError
from data_pipeline.moments.filters import FILTERS, parse_filter

WALK = 900 + np.random.default_rng(0).normal(2, 3, 70).cumsum()


def residual(outcome, *regressors):
    X = np.column_stack([np.ones(len(outcome)), *regressors])
    return outcome - X @ np.linalg.lstsq(X, outcome)[0]


TIME = np.arange(70.0)
INDEPENDENT = {
    "none": residual(WALK),
    "demean": residual(WALK),
    "linear": residual(WALK, TIME),
    "quadratic": residual(WALK, TIME, TIME**2),
    "difference": WALK[1:] - WALK[:-1],
    "hp": hpfilter(WALK, 100)[0],
    "hp:1600": hpfilter(WALK, 1600)[0],
    "bk": bkfilter(WALK, 2, 8, 3),
    "bk:6,32,12": bkfilter(WALK, 6, 32, 12),
    "hamilton": residual(WALK[2:], WALK[:-2]),
    "hamilton:8,4": residual(WALK[11:], *(WALK[3 - lag : -8 - lag] for lag in range(4))),
}


@pytest.mark.parametrize("text", INDEPENDENT)
def test_cycles_match_statsmodels_and_least_squares(text):
    filter = parse_filter(text)
    cycles = filter.apply(np.array([[WALK, -2 * WALK]]))
    assert cycles[0] == pytest.approx(np.outer([1, -2], INDEPENDENT[text]), abs=1e-7)
    assert len(INDEPENDENT[text]) == len(WALK) - sum(filter.lost)


def test_a_very_stiff_hp_trend_is_a_straight_line():
    assert parse_filter("hp:1e18").apply(WALK) == pytest.approx(INDEPENDENT["linear"], abs=1e-7)


def test_hamilton_leaves_nothing_of_a_line():
    assert parse_filter("hamilton:8,4").apply(TIME) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("text", ["difference", "hp", "bk", "bk:6,32,12"])
def test_the_response_is_what_becomes_of_a_wave_in_mid_sample(text):
    filter, frequency = parse_filter(text), 0.7
    wave = np.exp(1j * frequency * np.arange(301))
    cycle = filter.apply(wave.real) + 1j * filter.apply(wave.imag)
    assert cycle[150 - filter.lost[0]] / wave[150] == pytest.approx(filter.response(np.array([frequency]))[0])


def test_defaults_follow_the_frequency():
    quarterly = [parse_filter(kind, 4).options for kind in ("hp", "bk", "hamilton")]
    assert quarterly == [(1600,), (6, 32, 12), (8, 4)]
    assert parse_filter("Hodrick-Prescott", 12).label == "Hodrick-Prescott (129600)"
    assert parse_filter("hamilton").label == "Hamilton (2 ahead, 1 lag)"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("quadratc", "Did you mean quadratic"),
        ("hp:0", "hp:1600"),
        ("hp:nan", "hp:1600"),
        ("bk:8,2,3", "SHORTEST < LONGEST"),
        ("hamilton:1.5,2", "whole numbers"),
        ("linear:2", "just linear"),
    ],
)
def test_bad_filters_are_explained(text, message):
    with pytest.raises(SettingsError, match=message):
        parse_filter(text)


def test_a_trend_needs_a_sample():
    with pytest.raises(SettingsError, match="no sample"):
        parse_filter("linear").response(np.ones(1))


@given(st.sampled_from(FILTERS), st.text("0123456789.,:-e", max_size=8))
def test_any_options_give_a_filter_or_our_error(kind, options):
    try:
        filter = parse_filter(f"{kind}:{options}")
    except SettingsError as error:
        assert "Write" in str(error)
    else:
        assert filter.kind == kind and filter.label and min(filter.lost) >= 0
