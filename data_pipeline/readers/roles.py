"""Which column plays which role: as the user says, or else as the headers leave no doubt."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.errors import DataError, SettingsError, suggest
from data_pipeline.prose import quoted
from data_pipeline.readers.cells.periods import FREQUENCIES, PER_YEAR, frequency
from data_pipeline.readers.cells.words import plain
from data_pipeline.readers.headers import SPENDING, Meaning, meaning, mentions
from data_pipeline.readers.join import smoothed
from data_pipeline.readers.plausibility import looks_like_population
from data_pipeline.readers.table import Column, SeriesTable

# `--column ROLE_FORM=NAME` says how a column is measured as well as what it is.
FORMS: dict[str, tuple[str, ...]] = {
    "year": (),
    "output": ("total", "per_head"),
    "nominal_output": (),
    **dict.fromkeys(SPENDING, ("level", "ratio", "percent", "total", "per_head", "nominal", "summed")),
    "hours": ("total", "per_head", "per_worker"),
    "employment": ("total", "per_head"),
    "population": ("total",),
    "labour_share": (),
}
# A further ending says that it is in logs, or in 100 times logs.
LOGS = {"log": 1, "log100": 100}
_NEVER_LOGS = ("year", "trade_balance", "labour_share")
_SPELLINGS = {
    "_".join(filter(None, (role, form, logs))): (role, form, logs)
    for role, forms in FORMS.items()
    for form in ("", *forms)
    for logs in ("", *(() if role in _NEVER_LOGS else LOGS))
}
_UNUSED = "none"
_OPTIONAL = ("population", "consumption", "labour_share", "nominal_output")
SLOW = ("population", "labour_share")  # annual values will do beside quarterly accounts

_UNADJUSTED = "unadjusted|not seasonally|neither seasonally|nsa|original|trend"
_HOUSEHOLDS = "households?|private|personal|hogares|privado|menages|familias|privat(er?|en)|privee"


class Request(NamedTuple):
    name: str
    form: str = ""
    logs: str = ""  # a key of LOGS, or ""


@dataclass(frozen=True)
class Item:
    """A column in its role."""

    role: str
    name: str
    column: Column
    values: Floats
    traits: frozenset[str]
    form: str  # as the user gave it, or ""
    logs: str  # likewise; `values` are levels all the same

    @property
    def label(self) -> str:
        return f"column '{self.name}' of {self.column.origin}"

    def option(self, form: str) -> str:
        """What the user types to say that the column has this form."""
        name = self.name if self.name.isidentifier() else f"'{self.name}'"
        return f"--column {'_'.join(filter(None, (self.role, form, self.logs)))}={name}"

    @property
    def log_options(self) -> str:
        in_logs, times_100 = (replace(self, logs=logs).option(self.form) for logs in LOGS)
        return f"{in_logs} or, for 100 times logs, {times_100}"


def parse_requests(columns: Mapping[str, str]) -> dict[str, Request]:
    requests: dict[str, Request] = {}
    for typed, name in columns.items():
        key = plain(typed).replace(" ", "_").replace("labor", "labour")
        if key not in _SPELLINGS:
            raise SettingsError(
                f"--column {typed}={name}: there is no role '{typed}'. {suggest(key, _SPELLINGS)}"
            )
        role, form, logs = _SPELLINGS[key]
        if role in requests:
            raise SettingsError(f"--column names the {role} twice. Keep one.")
        requests[role] = Request(str(name), form, logs)
    return requests


class Roles:
    """Finds the column for a role when it is asked for, so that what is not needed cannot be in the way."""

    def __init__(self, table: SeriesTable, requests: Mapping[str, Request]) -> None:
        self.table = table
        self.per_year = PER_YEAR[frequency(table.frame.index)]
        self.meanings = {name: meaning(name, column) for name, column in table.columns.items()}
        self.unused = {role for role, asked in requests.items() if asked.name.lower() in (_UNUSED, "")}
        self.named = {
            role: asked._replace(name=table.find(asked.name))
            for role, asked in requests.items()
            if role != "year" and role not in self.unused
        }
        self.items: dict[str, Item] = {}
        names = [asked.name for asked in self.named.values()]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise SettingsError(f"--column gives '{twice}' two roles. Keep one.")

    def optional(self, role: str) -> Item | None:
        if role in self.items:
            return self.items[role]
        name, form, logs = self.named.get(role) or Request(self._recognised(role) or "")
        if not name:
            return None
        column = self.table.columns[name]
        skip = f" --column {role}={_UNUSED} does without it." if role in _OPTIONAL else ""
        if column.fault:
            raise DataError(column.fault + skip)
        series = np.exp(self.table.frame[name] / LOGS[logs]) if logs else self.table.frame[name]
        if role in SLOW:
            series = smoothed(series)
        elif PER_YEAR[column.frequency] < self.per_year:
            without = " --labour none does without it." if role in ("hours", "employment") else skip
            raise DataError(
                f"The column '{name}' of {column.origin} is {FREQUENCIES[column.frequency]}, but quarterly "
                f"data are needed. Give a value for every quarter, or use --frequency annual.{without}"
            )
        values = series.to_numpy()
        if role == "population" and np.isnan(values).all():
            raise DataError(f"The column '{name}' of {column.origin} is empty. Fill it in.{skip}")
        item = Item(role, name, column, values, self.meanings[name].traits, form, logs)
        if logs and np.isinf(values).any():
            raise DataError(
                f"The values in {item.label} are too large for logs. For 100 times logs, write _log100."
            )
        if not form and not logs and (kind := _not_a_level(role, item.traits)):
            fix = f"Give {item.log_options}" if kind == "logs" and role not in _NEVER_LOGS else "Convert it"
            override = f" If it does hold levels, give {item.option('total')}." if FORMS[role] else ""
            raise DataError(
                f"The header of {item.label} speaks of {kind}, but levels are needed. {fix}.{override}"
            )
        self.items[role] = item
        return item

    def as_evidence(self, role: str) -> Item | None:
        """The column for a role if it can be had, without counting it as used."""
        used = dict(self.items)
        try:
            return self.optional(role)
        except DataError:
            return None
        finally:
            self.items = used

    def required(self, role: str, alternative: str = "") -> Item:
        if item := self.optional(role):
            return item
        if role == "output" and (current := self._candidates("nominal_output")):
            raise DataError(
                f"{self.table.origin} has output only at current prices ('{current[0]}'), "
                "whose cycle is mostly "
                "inflation. Add output at constant prices or, to use it anyway, "
                f"give --column output='{current[0]}'."
            )
        if {"rgdpna", "csh_i"} <= set(self.meanings):
            alternative = (
                " For the Penn World Table, run `dsgefit data update --from FILE` and leave out --data."
            )
        raise DataError(
            f"No column of {self.table.origin} is recognised as {role.replace('_', ' ')}. The columns are "
            f"{quoted(self.meanings)}. Name the right one with --column {role}=NAME.{alternative}"
        )

    def overlooked(self) -> list[Caution]:
        """Doing without an optional series changes the result, so a near miss must not pass unremarked."""
        return [
            Caution(
                "unused-column",
                f"{self.table.origin}: {quoted(near, 3)} may be {role.replace('_', ' ')}, but is not used. "
                f"Give --column {role}=NAME to use it, or --column {role}={_UNUSED}.",
            )
            for role in _OPTIONAL
            if role not in self.items and role not in self.unused
            if (near := [name for name in self.left_over() if self._may_be(name, role)])
        ]

    def left_over(self) -> list[str]:
        """The columns that have no role."""
        used = {item.name for item in self.items.values()}
        return [name for name in self.table.columns if name not in used]

    def _may_be(self, name: str, role: str) -> bool:
        """By its header or, since a header may be in any language, by its values."""
        found = self.meanings[name]
        if role != "population" or found.role or found.resembles or name not in self.table.frame:
            return found.resembles == role
        is_needed = "per_head" not in self.required("output").traits
        return is_needed and looks_like_population(self.table.frame[name].to_numpy(), self.per_year)

    def _recognised(self, role: str) -> str | None:
        found = self.table.nearest(self._candidates(role))
        # Each preference is between columns that are equivalent, or of which only one can be right.
        found = [name for name in found if not _not_a_level(role, self.meanings[name].traits)] or found
        columns = self.table.columns
        found = [name for name in found if not mentions(name, columns[name], _UNADJUSTED)] or found
        if role == "consumption":
            found = [name for name in found if mentions(name, columns[name], _HOUSEHOLDS)] or found
        if role == "output":
            found = [name for name in found if "constant" in self.meanings[name].traits] or found
        if len(found) > 1 and (
            role == "nominal_output" or (role != "population" and self.optional("population"))
        ):
            found = [name for name in found if "per_head" not in self.meanings[name].traits] or found
        if len(found) > 1 and role == "nominal_output":
            return None
        if len(found) > 1:
            raise DataError(
                f"More than one column of {self.table.origin} may be {role.replace('_', ' ')}: "
                f"{quoted(found)}. "
                f"Choose with --column {role}=NAME."
            )
        return found[0] if found else None

    def _candidates(self, role: str) -> list[str]:
        taken = [asked.name for asked in self.named.values()]
        if role in self.unused:
            return []
        return [name for name, found in self.meanings.items() if _role(found) == role and name not in taken]


def _role(found: Meaning) -> str | None:
    if found.role == "output" and "current" in found.traits:
        return None if _not_a_level("output", found.traits) else "nominal_output"
    return found.role


def _not_a_level(role: str, traits: frozenset[str]) -> str:
    if "growth" in traits:
        return "growth rates"
    if "log" in traits:
        return "logs"
    if role in ("output", "hours", "population") and traits & {"percent", "share"}:
        return "percentages"
    return ""
