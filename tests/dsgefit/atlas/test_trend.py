"""The atlas' answer on trend shocks follows the estimates, whichever way they point."""

import re

import pytest
from msgspec.structs import replace

from dsgefit import load_result
from dsgefit.atlas.rows import Country
from dsgefit.atlas.trend import trend_blocks, trend_findings
from dsgefit.fit.record import Quantity
from tests.conftest import ROOT

SAVED = load_result(ROOT / "tests/fixtures/results-1/calibration.json").record
CODES = ["ARG", "KOR", "MEX", "TUR", "CAN", "ESP", "NOR", "USA"]


def countries(shares):
    quantities = [Quantity(share, 0.1, (max(share - 2, 0), share + 1), (False, False)) for share in shares]
    results = [replace(SAVED, derived={"random_walk_share": quantity}) for quantity in quantities]
    return list(map(Country, CODES, results))


@pytest.mark.parametrize(
    ("shares", "answer"),
    [
        # Of the 70 ways to deal eight ranks into two groups of four, two separate them: p = 0.029.
        ([5, 6, 7, 8, 1, 2, 3, 4], "matter more in emerging economies: .* 6.50 in 4 .* 2.50 in 4 .* 0.029"),
        ([1, 2, 3, 4, 5, 6, 7, 8], "shocks matter less in emerging"),
        ([1, 4, 6, 800, 2, 3, 5, 7], "cannot be said to matter more"),
        ([5, 6, 7, 8, 1], "too few countries"),
    ],
)
def test_the_finding_follows_the_ranks(shares, answer):
    finding, intervals = trend_findings(countries(shares))
    assert re.search(answer, finding)
    assert f"in {sum(share > 2 for share in shares)} of {len(shares)} countries" in intervals


def test_a_model_without_a_trend_gets_no_finding():
    plain = [Country(code, SAVED) for code in CODES]
    assert not list(trend_findings(plain)) and not trend_blocks(plain)
