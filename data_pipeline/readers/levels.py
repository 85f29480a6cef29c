"""Output and labour per head."""

from dataclasses import dataclass, field

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.cautions import Caution
from data_pipeline.errors import DataError
from data_pipeline.readers.log_doubts import check_is_level
from data_pipeline.readers.plausibility import known, within
from data_pipeline.readers.roles import Item, Roles

# The ranges that hours take in any economy.
_PER_WORKER = (1250.0, 3000.0)
_WEEKLY = (25.0, 60.0)
_PER_HEAD = (400.0, 1250.0)
_FASTEST_GROWTH = 0.1  # of real output per head, kept up over a whole sample


@dataclass(frozen=True)
class Built:
    """A series of the model, and the columns it was made from."""

    values: Floats
    label: str
    note: str
    warnings: list[Caution] = field(default_factory=list)


def is_per_head(item: Item) -> bool:
    return item.form == "per_head" or (not item.form and "per_head" in item.traits)


def output_per_head(roles: Roles, years: Bools) -> Built:
    output = roles.required("output")
    check_is_level(output, roles, years)
    built = _per_head(output, output.values, roles.optional("population"), is_per_head(output))
    levels = known(np.log(built.values), years)
    if "current" in output.traits:
        built.warnings.append(
            Caution(
                "current-prices",
                f"Output, {output.label}, is at current prices: its cycle includes inflation.",
            )
        )
    elif len(levels) > 1 and (growth := roles.per_year * np.diff(levels).mean()) > _FASTEST_GROWTH:
        built.warnings.append(
            Caution(
                "current-prices",
                f"Output, {output.label}, grows by {np.expm1(growth):.0%} a year. "
                "Check that it is at constant prices.",
            )
        )
    return built


def labour_per_head(roles: Roles, labour: str, years: Bools) -> Built:
    item = roles.required(labour)
    check_is_level(item, roles, years)
    form = item.form or (_hours_form(item, roles, years) if item.role == "hours" else _employment_form(item))
    population = roles.optional("population")
    values, times = item.values, ""
    if form == "per_worker":
        employment = _employment_for(item, roles)
        values, times = values * employment.values, f" (per worker) times '{employment.name}'"
        form = employment.form or _employment_form(employment)
    built = _per_head(item, values, population, form == "per_head", times)
    if form == "total" and population is None and is_per_head(roles.required("output")):
        built.warnings.append(
            Caution(
                "not-per-head",
                f"Output is per head, but there is no population to divide {item.label} by. Add a column of "
                f"population or, if it is per head already, give {item.option('per_head')}.",
            )
        )
    return built


def _employment_for(item: Item, roles: Roles) -> Item:
    employment = roles.optional("employment")
    if employment is None:
        raise DataError(
            f"The hours in {item.label} are per worker, which leaves out changes in employment. Add a column "
            f"of employment or, to use them as they are, give {item.option('per_head')}."
        )
    return employment


def _per_head(item: Item, values: Floats, population: Item | None, already: bool, times: str = "") -> Built:
    label = item.label + times
    if already or population is None:
        how = "per head already" if already else "used as it is, since there is no population"
        return Built(values, label, f"{item.role}: {label}, {how}.")
    where = "" if population.column.origin == item.column.origin else f" of {population.column.origin}"
    label += f" divided by '{population.name}'{where}"
    return Built(values / population.values, label, f"{item.role}: {label}.")


def _employment_form(item: Item) -> str:
    return "per_head" if item.traits & {"per_head", "percent", "share", "rate"} else "total"


def _hours_form(hours: Item, roles: Roles, years: Bools) -> str:
    if "per_head" in hours.traits:
        return "per_head"
    if "per_worker" in hours.traits:
        return "per_worker"
    if hours.traits & {"million", "billion"}:
        return "total"  # also "millions, annual average"
    # A header that says both may be "total weekly hours" or "average hours, total economy".
    says_total, says_average = bool(hours.traits & {"total", "thousand"}), "average" in hours.traits
    if says_total != says_average:
        return "total" if says_total else "per_worker"
    values = known(hours.values, years)
    yearly = (values, values * roles.per_year)  # a quarter's hours may be given at an annual rate
    like_per_worker = (
        says_average or within(values, _WEEKLY) or any(within(each, _PER_WORKER) for each in yearly)
    )
    like_per_head = any(within(each, _PER_HEAD) for each in yearly) and roles.optional("population")
    if like_per_worker or like_per_head:
        raise DataError(
            f"The hours in {hours.label}, from {values.min():.4g} to {values.max():.4g}, may be per "
            f"{'worker' if like_per_worker else 'head'} or for the whole economy. Say which with "
            f"{hours.option('total')}, {hours.option('per_worker')} or {hours.option('per_head')}."
        )
    if "index" in hours.traits and roles.optional("employment"):
        raise DataError(
            f"The index in {hours.label} may be of all hours or of hours per worker. "
            f"Say which with {hours.option('total')} or {hours.option('per_worker')}."
        )
    if is_per_head(roles.required("output")) and roles.optional("population"):
        raise DataError(
            f"Output is per head, but {hours.label} does not say whether it is. "
            f"Give {hours.option('total')} or {hours.option('per_head')}."
        )
    return "total"
