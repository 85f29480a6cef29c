import numpy as np
import pandas as pd
import pytest

from benchmarks.readers import WITH, WITHOUT, warning_rate
from data_pipeline.moments.filters import parse_filter
from data_pipeline.seasons import LEVEL, seasonal_p_value
from data_pipeline.smoothing import smoothing_doubts
from data_pipeline.sources.united_states import us_quarterly


@pytest.mark.parametrize("name", WITHOUT)
def test_false_alarms_are_rare(name):
    assert warning_rate(WITHOUT[name], 80, samples=100) <= 0.02


@pytest.mark.parametrize("name", [name for name in WITH if "of 0.5%" not in name])
def test_seasons_are_found(name):
    assert warning_rate(WITH[name], 80, samples=50) >= 0.85


def test_months_and_patterns_without_noise():
    noise = np.cumsum(np.random.default_rng(0).normal(size=120))
    assert seasonal_p_value(noise, 12) > LEVEL > seasonal_p_value(noise + 4 * (np.arange(120) % 12 == 11), 12)
    assert seasonal_p_value(np.tile([1.0, 2, 5, 3], 10)) < LEVEL
    assert seasonal_p_value(np.arange(40.0)) == seasonal_p_value(np.ones(40)) == 1


def test_the_adjusted_us_series():
    frame = us_quarterly("bundled").frame
    for name in ("inflation", "output_gap", "fed_funds"):
        assert seasonal_p_value(frame[name].to_numpy()) > LEVEL


def test_aguiar_and_gopinaths_adjusted_series(shared):
    countries = pd.read_csv(shared / "papers/data/ag2007.csv").groupby("country")
    series = [
        rows[name].dropna() for _, rows in countries for name in ("output", "consumption", "investment")
    ]
    assert sum(seasonal_p_value(np.log(each.to_numpy())) < LEVEL for each in series) <= 1


@pytest.mark.parametrize(
    ("text", "per_year", "warned"),
    [("hp:1600", 1, True), ("hp:100", 4, True), ("bk:6,32,12", 1, True), ("hp", 1, False), ("hp", 4, False)],
)
def test_a_filter_meant_for_the_other_frequency(text, per_year, warned):
    assert bool(smoothing_doubts(parse_filter(text, per_year), per_year)) == warned
