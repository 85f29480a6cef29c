"""What a calibration says of consumption and the trend, given its numbers."""

import pytest
from msgspec.structs import replace

from dsgefit import load_result
from dsgefit.country.verdicts import CONSUMPTION, RANDOM_WALK, consumption_sentences, trend_sentences
from dsgefit.fit.record import Minimum, Quantity
from tests.conftest import ROOT

SAVED = load_result(ROOT / "tests/fixtures/results-1/calibration.json").record


def with_rival(record, **fields):
    rival = Minimum(objective=record.objective, starts=1, rival=True, parameters={}, **fields)
    return replace(record, search=replace(record.search, minima=(rival,)))


def on_consumption(model, data, error, rival=None):
    rows = [
        replace(row, model=model, data=data, data_se=error) if row.name == CONSUMPTION else row
        for row in SAVED.moments
    ]
    record = replace(SAVED, moments=tuple(rows))
    if rival:
        record = with_rival(record, moments={row.name: row.model for row in rows} | {CONSUMPTION: rival})
    return list(consumption_sentences(record))


@pytest.mark.parametrize(
    ("numbers", "said", "unsaid"),
    [
        ((0.745, 1.06, 0.25), "opposite sides of one", "close"),
        ((0.7, 0.9, 0.25), "could be sampling noise", "opposite"),
        ((1.04, 1.04, 0.25), "too large to call this a match", "too smooth"),
        ((1.04, 1.02, 0.05), "close to the data's", "too large"),
        ((0.95, 1.02, 0.01), "too smooth", "close"),
    ],
)
def test_only_a_small_and_precise_gap_is_a_match(numbers, said, unsaid):
    verdict = on_consumption(*numbers)[0]
    assert said in verdict and unsaid not in verdict and "rival" not in verdict


def test_each_verdict_says_whether_a_rival_agrees():
    consumption, _, trade_balance = on_consumption(1.04, 1.04, 0.12, rival=0.44)
    assert consumption.endswith("disagrees: there, consumption is too smooth (0.44).")
    assert trade_balance.endswith("The rival minimum agrees.")
    assert on_consumption(0.5, 1.04, 0.12, rival=0.44)[0].endswith("The rival minimum agrees.")


@pytest.mark.parametrize(
    ("low", "rival", "said"),
    [
        (0.0, 0.9, "do not establish any shocks to the trend. The rival minimum agrees"),
        (0.6, 0.1, "it is 0.10"),
    ],
)
def test_the_verdict_on_the_trend_follows_its_interval(low, rival, said):
    record = replace(SAVED, derived={RANDOM_WALK: Quantity(0.8, 0.2, (low, 1.2), (False, False))})
    (verdict,) = trend_sentences(with_rival(record, derived={RANDOM_WALK: rival}))
    assert said in verdict and ("establish" in verdict) == (low == 0)
