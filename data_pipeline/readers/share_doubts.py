"""The shares of output that an economy can have, and warnings about one that was read."""

from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.cautions import Caution
from data_pipeline.errors import DataError
from data_pipeline.readers.cells.words import plain
from data_pipeline.readers.plausibility import drift, known
from data_pipeline.readers.roles import Item

# The median share of output; for the trade balance, which changes sign, of its absolute value.
PLAUSIBLE = {
    "investment": (0.04, 0.6),
    "consumption": (0.1, 1.8),
    "exports": (0.02, 2.3),
    "imports": (0.02, 2.3),
    "trade_balance": (0.0015, 1.0),
    "labour_share": (0.05, 1.5),
}
DESCRIPTIONS = {
    "level": "a level in the units of output",
    "ratio": "a fraction of output",
    "percent": "a percentage of output",
    "total": "a total, where output is per head",
    "per_head": "per head, where output is a total",
    "nominal": "a level at current prices, over output at current prices",
    "summed": "a flow in each period, added up over the year",
    "rescaled": "a level in other units than output",
}
# The 90th percentile of a share is rarely more than this many times its 10th.
_STEADY = {"investment": 4, "consumption": 2}
_LOW_INVESTMENT = 0.12  # few economies invest less, and most interest rates are lower
_PLACEHOLDERS = (-99, -999, -9999, -99999)


def typical_share(item: Item, shares: Floats, years: Bools) -> float:
    values = known(shares, years)
    if len(values) == 0:
        return np.nan
    return float(np.median(np.abs(values) if item.role == "trade_balance" else values))


def is_plausible(item: Item, size: float) -> bool:
    low, high = PLAUSIBLE[item.role]
    return not (size < low or size > high)


def as_percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def without_stray_format(item: Item, years: Bools) -> tuple[Item, list[Caution]]:
    """A percentage that is stored as 1.1 and formatted as one too shows 110%, but means 1.1%."""
    shown = typical_share(item, item.values / 100, years)
    if not item.column.formatted or is_plausible(item, shown) or not is_plausible(item, shown / 100):
        return item, []
    text = (
        f"The cells in {item.label} show about {100 * shown:,.0f}%, which cannot be a share of output, so "
        f"they are read as {as_percent(shown / 100)}. If that is right, remove their percent format."
    )
    return replace(item, values=item.values / 100), [Caution("percent-format", text)]


def mistaken_identity(item: Item, form: str, readings: dict[str, Floats], years: Bools) -> list[Caution]:
    """Signs that a column which gives a possible share is something else all the same."""
    size, is_level = typical_share(item, readings[form], years), form not in ("percent", "ratio")
    if plain(item.name) in ("i", "i percent", "i in percent", "i rate") and (
        size < _LOW_INVESTMENT or not is_level
    ):
        text = (
            f"The {item.label} may be an interest rate. As investment it would be {as_percent(size)} of "
            f"output. If that is right, give {item.option('')}; if not, name the column that is investment."
        )
        if size < _LOW_INVESTMENT and not is_level:
            raise DataError(text)
        return [Caution("interest-rate", text)]
    if is_level or item.role == "trade_balance" or item.traits & {"percent", "share"}:
        return []
    if 2 * drift(readings["level"], years) < drift(item.values, years):
        text = (
            f"The {item.label} is read as {DESCRIPTIONS[form]}, but it grows with output, as an index or a "
            f"level in other units does. Convert it or, if the reading is right, give {item.option(form)}."
        )
        return [Caution("implausible-share", text)]
    return []


def share_doubts(item: Item, form: str, shares: Floats, years: Bools) -> list[Caution]:
    found, size, values = [], typical_share(item, shares, years), known(shares, years)
    if not is_plausible(item, size):
        found.append(
            Caution(
                "implausible-share",
                f"As {DESCRIPTIONS[form]}, {item.label} is typically {as_percent(size)} of output, "
                "which is implausible. Results that use its share of output will be wrong.",
            )
        )
    if item.role in _STEADY and len(values):
        low, high = np.quantile(values, [0.1, 0.9])
        if high > _STEADY[item.role] * low:
            found.append(
                Caution(
                    "implausible-share",
                    f"The share of output in {item.label} ranges from {as_percent(low)} to "
                    f"{as_percent(high)}. Check that it and output are both at constant prices, and both "
                    "totals or both per head.",
                )
            )
    if item.role not in _STEADY and "constant" in item.traits:
        found.append(
            Caution(
                "real-trade-balance",
                f"The trade balance comes from {item.label}, at constant prices. That leaves out the "
                "terms of trade, and can differ by several points of output from the balance at "
                "current prices.",
            )
        )
    found += [
        Caution(
            "placeholder",
            f"The value {value} in {item.label} is used as a number. If it means unknown, empty the cell.",
        )
        for value in _PLACEHOLDERS
        if value in item.values[years]
    ]
    return found
