"""Whether a column that is read as levels holds logs instead.

Large logs of output or labour give themselves away, and are refused. Small ones, and logs of population,
look much like levels, so the other columns decide whether to warn.
"""

from collections.abc import Iterator

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.cautions import Caution
from data_pipeline.errors import DataError
from data_pipeline.readers.headers import UNIT_TRAITS
from data_pipeline.readers.plausibility import (
    CLEARLY,
    FEWEST_VALUES,
    drift,
    known,
    look_like_logs_together,
    looks_like_logs,
    may_be_small_logs,
    population_if_logs,
    population_looks_like_logs,
    within,
)
from data_pipeline.readers.roles import Item, Roles

_SHARE_OF_TIME = (0.1, 0.45)  # hours, as models measure them
_SHARE_EMPLOYED = (0.15, 0.8)
_INDEX_OR_MILLIONS = (100, 400)  # population
_USUAL_CHANGE = 0.15  # no economy's output moves more than this in most years


def check_is_level(item: Item, roles: Roles, years: Bools) -> None:
    """Growth rates jump about; logs are small and, for their size, hardly move. Both are refused."""
    values = known(item.values, years)
    if item.form or item.logs or len(values) < FEWEST_VALUES:
        return
    changes = np.diff(np.log(values[values > 0]))
    if np.mean(values <= 0) > 0.1 or np.median(np.abs(changes)) > _USUAL_CHANGE + max(np.median(changes), 0):
        _refuse(item, "growth rates, deviations from a trend or small logs", values)
    if item.role == "output":
        are_logs = looks_like_logs(values, roles.per_year) or _are_logs_side_by_side(item, roles, years)
    else:  # labour moves less, and hours from 25 up may be those of a week
        are_logs = looks_like_logs(
            values, roles.per_year, 0.004, (2, 25) if item.role == "hours" else (4, 40)
        )
    if are_logs:
        _refuse(item, "logs", values)


def _are_logs_side_by_side(output: Item, roles: Roles, years: Bools) -> bool:
    """The log of investment is a little below that of output, and could pass for a level or a percentage."""
    investment = roles.required("investment")
    if investment.form or investment.traits & {"percent", "share"}:
        return False
    ratios = known(investment.values / output.values, years)
    if within(known(output.values, years), (1, 40)) and len(ratios) and 0.55 < np.median(ratios) < 1:
        return True
    return look_like_logs_together(output.values[years], investment.values[years], roles.per_year)


def _refuse(item: Item, kind: str, values: Floats) -> None:
    raise DataError(
        f"The values in {item.label}, from {values.min():.4g} to {values.max():.4g}, look like {kind}. "
        f"If they are logs, give {item.log_options}, and likewise for each other column in logs. "
        f"If they are levels, give {item.option('total')} or {item.option('per_head')}."
    )


def log_doubts(roles: Roles, years: Bools) -> Iterator[Caution]:
    """Call it once the series are built, so that `roles.items` are the columns in use."""
    for item in roles.items.values():
        if not item.logs and (reason := _reason(item, roles, years)):
            settle = "" if item.form else f" If it holds levels, {item.option(_plain_form(item))} says so."
            yield Caution(
                "may-be-logs",
                f"The {item.label} is read as levels, but {reason}. If it is in logs, the results are "
                f"wrong: give {item.log_options}.{settle}",
            )


def _plain_form(item: Item) -> str:
    return "per_head" if "per_head" in item.traits else "total"


def _reason(item: Item, roles: Roles, years: Bools) -> str:
    """Why the column may be in logs, or "" if it raises no doubt."""
    if "log" in item.traits and item.role != "trade_balance":
        return "its header speaks of logs"
    values = known(item.values, years)
    if item.form or item.traits & UNIT_TRAITS or len(values) < FEWEST_VALUES:
        return ""
    if item.role == "population":
        is_doubtful = _population_is_doubtful(item, roles, years)
    else:
        is_doubtful = (
            item.role in ("output", "hours", "employment")
            and may_be_small_logs(values, roles.per_year)
            and not _is_borne_out(item, roles, years)
        )
    return f"its values, from {values.min():.4g} to {values.max():.4g}, may be logs" if is_doubtful else ""


def _population_is_doubtful(population: Item, roles: Roles, years: Bools) -> bool:
    """It is too smooth for a level, or other columns are in logs, or labour follows its exponential."""
    values = np.where(years, population.values, np.nan)
    if_logs = population_if_logs(values, roles.per_year)
    if if_logs is None:
        return False
    if population_looks_like_logs(values, roles.per_year) or any(item.logs for item in roles.items.values()):
        return True
    labour = roles.items.get("employment") or roles.items.get("hours")
    if labour is None or labour.form not in ("", "total") or "per_head" in labour.traits:
        return False
    if within(known(values, years), _INDEX_OR_MILLIONS):
        return False  # far likelier than 100 times logs, and participation has trends of its own
    return CLEARLY * drift(labour.values / if_logs, years) < drift(labour.values / values, years)


def _is_borne_out(item: Item, roles: Roles, years: Bools) -> bool:
    """Whether something else in the data shows that a column of small numbers holds levels."""
    if item.role == "output":
        return any(
            _grows_with(roles.items[role], item, years)
            for role in ("investment", "consumption")
            if role in roles.items
        )
    if any(other.logs for other in roles.items.values()):
        return False
    if item.role == "hours":
        return within(known(item.values, years), _SHARE_OF_TIME)
    people = roles.items["population"].values if "population" in roles.items else 1.0
    return within(known(item.values / people, years), _SHARE_EMPLOYED)


def _grows_with(spending: Item, output: Item, years: Bools) -> bool:
    """Spending in levels is a steady share of output in levels; a percentage is steadier by itself."""
    if spending.logs or spending.form in ("ratio", "percent") or spending.traits & {"percent", "share"}:
        return False
    return drift(spending.values / output.values, years) < drift(spending.values, years)
