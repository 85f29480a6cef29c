"""One table of a job, with its keys and the types of their values checked."""

import os
import reprlib
from collections.abc import Collection, Mapping
from math import inf
from numbers import Integral, Real
from typing import Any

from data_pipeline.errors import SettingsError, suggest
from dsgefit.jobfile.options import JobKeys
from dsgefit.options.checks import as_list, one_of
from dsgefit.options.groups import Display, Fitting, Intervals, Published
from dsgefit.options.spec import options_in

OPTIONS = tuple(name for group in (Fitting, Intervals, Display) for name in options_in(group))
DATA_KEYS = (
    *("data", *options_in(Published), "country", "projection_lags", "untargeted"),
    *("first_obs", "nobs", "sheet", "cells"),
)
TYPED_KEYS = ("covariance", "correlations", "periods")
JOB_KEYS = (*options_in(JobKeys), "defines", "targets", "data", *options_in(Published), *OPTIONS)


class Table:
    """`place` is the table's dotted name, empty at the top. A key set to None is taken as absent."""

    def __init__(self, content: Any, place: str = "", allowed: Collection[str] | None = None) -> None:
        if not isinstance(content, Mapping):
            raise SettingsError(f"{place} must be a table of keys and values, not {shown(content)}.")
        self.place = place
        self.content = {str(key): value for key, value in content.items() if value is not None}
        for key in content:
            if allowed is not None and key not in allowed:
                raise self.unknown(str(key), allowed)

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def name(self, key: str) -> str:
        return f"{self.place}.{key}" if self.place else key

    def unknown(self, key: str, allowed: Collection[str]) -> SettingsError:
        # In TOML, a line added at the end of a file falls into the last table.
        if self.place and key in JOB_KEYS:
            return SettingsError(
                f"{key} does not belong in {self.place}. Move it to the top of the job, above every [table]."
            )
        return SettingsError(f"Unknown key '{key}' in {self.place or 'the job'}. {suggest(key, allowed)}")

    def wrong(self, key: str, expected: str) -> SettingsError:
        if key not in self:
            return SettingsError(f"The job needs {self.name(key)}: {expected}.")
        return SettingsError(f"{self.name(key)} must be {expected}, not {shown(self.content[key])}.")

    def table(self, key: str, allowed: Collection[str] | None = None) -> "Table":
        return Table(self.content.get(key, {}), self.name(key), allowed)

    def text(self, key: str, default: str = "") -> str:
        value = self.content.get(key, default)
        if not isinstance(value, str | os.PathLike) or (key in self and not str(value).strip()):
            raise self.wrong(key, "text in quotes")
        return str(value)

    def choice(self, key: str, choices: Collection[str], default: str = "") -> str:
        """A word among `choices`, in any letter case."""
        return str(one_of(*choices)(self.name(key), self.text(key))) if key in self else default

    def texts(self, key: str) -> list[str]:
        items = as_list(self.content.get(key, []))
        if not all(isinstance(item, str) for item in items):
            raise self.wrong(key, "a list of texts in quotes")
        return items

    def moments(self, key: str) -> list[Any]:
        """Texts, and in Python also functions."""
        items = as_list(self.content.get(key, []))
        return items if all(isinstance(item, str) or callable(item) for item in items) else self.texts(key)

    def flag(self, key: str) -> bool | None:
        value = self.content.get(key)
        if not isinstance(value, bool | None):
            raise self.wrong(key, "true or false")
        return value

    def count(self, key: str, default: int) -> int:
        value = self.content.get(key, default)
        if not (is_number(value) and isinstance(value, Integral) and int(value) >= 0):
            raise self.wrong(key, "a whole number, 0 or more")
        return int(value)

    def number(self, key: str) -> float:
        if not is_number(self.content.get(key)):
            raise self.wrong(key, "a finite number")
        return float(self.content[key])

    def numbers(self, key: str, count: int, expected: str) -> list[float]:
        items = as_list(self.content.get(key))
        if len(items) != count or not all(map(is_number, items)):
            raise self.wrong(key, expected)
        return [float(item) for item in items]


def is_number(value: Any) -> bool:
    """Finite, and not true or false, which Python counts as numbers."""
    size: Any = abs(value) if isinstance(value, Real) and not isinstance(value, bool) else inf
    return bool(size < 1e300)


def shown(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else reprlib.repr(value)
