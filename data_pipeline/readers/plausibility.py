"""What holds in any economy, and so can show that a column is not what its header says.

The limits are set so that hardly any economy of the Penn World Table breaks them (`benchmarks/readers.py`).
"""

import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from data_pipeline.arrays import Bools, Floats
from data_pipeline.cautions import Caution
from data_pipeline.dates import per_year

FEWEST_VALUES = 10
CLEARLY = 1.5  # how many times larger the misfit of every other reading must be
LOG_ADVICE = "Declare logs with --column ROLE_log=NAME, or ROLE_log100 for 100 times logs."

# The share of output that consumption, investment and the trade balance leave for government.
_OVERSPENT, _NO_GOVERNMENT, _UNSPENT = -0.05, 0.025, 0.5
# Under a header that the accounts use for all consumption, inventories may be all that is left.
_LITTLE_GOVERNMENT = 0.07
_ALL_CONSUMPTION = re.compile(
    r"'(total|final)(?![^']*(house|priva|hogar|famil))|'consumo final'|'consommation finale'", re.IGNORECASE
)
# The least standard deviation of a year's change, in logs or, for the trade balance, as a share of output.
_CALMEST = {"y": 0.004, "c": 0.003, "i": 0.008, "h": 0.002, "tby": 0.001}
_WILDEST_GROWTH = 0.1  # the same for output, at most, where it is taken to be in logs
_SMALL_LOGS = 4  # below this, logs move about as much as levels do
_LARGEST_LOG_POPULATION = 23  # ten billion people
_FASTEST_POPULATION = 0.045  # its usual growth in a year
_CALMEST_POPULATION = 0.001  # the standard deviation of that growth
_FASTEST_LOG_POPULATION = 0.006  # a level that was filled in at a constant rate is as even, but grows faster


def known(values: Floats, years: Bools) -> Floats:
    """The finite values in the years that were asked for."""
    return values[years & np.isfinite(values)]


def within(values: Floats, limits: tuple[float, float]) -> bool:
    return len(values) > 0 and bool(limits[0] <= values.min() and values.max() <= limits[1])


def spread(values: Floats) -> float:
    """The standard deviation, or NaN where there are too few values to judge by."""
    return float(values.std()) if len(values) >= FEWEST_VALUES else np.nan


def drift(ratio: Floats, years: Bools) -> float:
    """How far from steady a ratio is: the spread of its log."""
    return spread(known(np.log(ratio), years))


def yearly_spread(values: Floats, periods: int) -> float:
    """The standard deviation of a year's change, were the changes of its `periods` independent."""
    return float(np.diff(values).std() * np.sqrt(periods))


def looks_like_logs(
    values: Floats, periods: int, calmest: float = 0.01, sizes: tuple[float, float] = (_SMALL_LOGS, np.inf)
) -> bool:
    """Logs, and 100 times logs, have a telltale size and, for that size, hardly move.

    Levels would have a `yearly_spread` of their log above `calmest`. Values outside `sizes` are not logs.
    """
    values, (smallest, largest) = values[np.isfinite(values)], sizes
    if len(values) < FEWEST_VALUES or not 0 < values.max() < min(1.25 * values.min(), largest):
        return False
    factor = 1 if values.min() < 400 else 100
    logs = values / factor
    if not smallest <= logs.min() <= 40 or yearly_spread(logs, periods) > _WILDEST_GROWTH:
        return False
    return bool(0 < yearly_spread(np.log(values), periods) < (calmest if factor == 1 else calmest / 3))


def may_be_small_logs(values: Floats, periods: int) -> bool:
    """Whether they would do as logs, though they are too small for `looks_like_logs` to tell."""
    values = values[np.isfinite(values)]
    if len(values) < FEWEST_VALUES or not 0 < values.min() < _SMALL_LOGS or values.max() > 2 * _SMALL_LOGS:
        return False
    return _CALMEST["h"] < yearly_spread(values, periods) < _WILDEST_GROWTH


def population_if_logs(values: Floats, periods: int) -> Floats | None:
    """The population of which `values` are the logs, or 100 times the logs, if there could be such a one."""
    logs = values / 100 if np.nanmin(values) > 100 else values
    is_possible = np.nanmax(logs) < _LARGEST_LOG_POPULATION and looks_like_population(np.exp(logs), periods)
    return np.exp(logs) if is_possible else None


def population_looks_like_logs(values: Floats, periods: int) -> bool:
    """Whether it would do as the log of a population, and grows more evenly than a population does."""
    yearly = values[np.isfinite(values)][::periods]
    if population_if_logs(values, periods) is None or yearly.min() <= 0:
        return False
    growth = np.diff(np.log(yearly))
    return bool(growth.std() < _CALMEST_POPULATION and abs(growth.mean()) < _FASTEST_LOG_POPULATION)


def look_like_logs_together(output: Floats, investment: Floats, periods: int) -> bool:
    """Whether output and investment are logs, or 100 times logs, of whatever size.

    Investment is the smaller, so its level moves by less than that of output, but its log by far more.
    And as logs the two must give a possible share and a possible volatility.
    """
    both = np.isfinite(output) & np.isfinite(investment)
    output, investment = output[both], investment[both]
    if len(output) < FEWEST_VALUES:
        return False
    movement = yearly_spread(output, periods)
    if yearly_spread(investment, periods) < CLEARLY * movement:
        return False
    for factor in (1, 100):
        low, high = np.exp(np.quantile(investment - output, [0.1, 0.9]) / factor)
        if low > 0.04 and high < min(0.5, 3 * low) and _CALMEST["y"] < movement / factor < _WILDEST_GROWTH:
            return True
    return False


def share_a_base(one: Floats, other: Floats, periods: int) -> bool:
    """Whether both are 100 in the same period, or on average over the same year, as index numbers are."""
    both = pd.DataFrame({"one": one, "other": other})
    return any(((both.rolling(count).mean() - 100).abs() < 0.051).all(axis=1).any() for count in {1, periods})


def looks_like_population(values: Floats, periods: int) -> bool:
    """It is positive, and changes slowly and steadily."""
    values = values[np.isfinite(values)]
    if len(values) < FEWEST_VALUES or values.min() <= 0 or np.ptp(values) == 0:
        return False
    growth = np.diff(np.log(values[::periods]))
    usual = np.median(growth)
    return bool(abs(usual) < _FASTEST_POPULATION and np.median(np.abs(growth - usual)) < 0.008)


def economy_doubts(sample: pd.DataFrame, labels: Mapping[str, str]) -> Iterator[Caution]:
    """Warnings about a sample with the columns of `CountrySeries`, each called by its entry in `labels`."""
    if "c" in sample:
        yield from _spending_identity(sample, labels)
    for key in [key for key in _CALMEST if key in sample]:
        values = sample[key].to_numpy()
        change = yearly_spread(values if key == "tby" else np.log(values), per_year(sample.index))
        if change < _CALMEST[key]:
            size = "of output" if key == "tby" else "of itself"
            advice = "Check whether it is a fraction or a percentage." if key == "tby" else LOG_ADVICE
            yield Caution(
                "implausible-volatility",
                f"The {labels[key]} changes by only about {100 * change:.2g}% {size} a year, less than in "
                f"any economy. It may be in other units, in logs, or smoothed. {advice}",
            )


def _spending_identity(sample: pd.DataFrame, labels: Mapping[str, str]) -> Iterator[Caution]:
    spent = float(((sample["c"] + sample["i"]) / sample["y"] + sample["tby"]).median())
    total = f"Consumption, investment and the trade balance add up to {spent:.0%} of output"
    if not _OVERSPENT < 1 - spent < _UNSPENT:
        yield Caution(
            "spending-identity",
            f"{total}, where government should take the rest. Check that they are in the units of output, "
            f"and are neither index numbers nor logs. {LOG_ADVICE}",
        )
    elif 1 - spent < (_LITTLE_GOVERNMENT if _ALL_CONSUMPTION.search(labels["c"]) else _NO_GOVERNMENT):
        yield Caution(
            "total-consumption",
            f"{total}, which leaves little room for government: {labels['c']} seems to include it. The "
            "model's consumption is that of households. Use that, or give --column consumption=none.",
        )
