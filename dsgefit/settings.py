"""Options in small groups, each checked once, whether it came from Python, the command line or a job file."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd

from data_pipeline.country import LABOUR_MEASURES
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.resampling import RESAMPLING
from estimation.inference.uncertainty import INTERVALS, Inference
from estimation.parallel import Progress
from estimation.search.weights import WEIGHTS
from estimation.study import Estimator


@dataclass(frozen=True)
class CountryData:
    """Which series, and how the first-moment parameters follow from them."""

    country: str | None = None
    data: Sequence[Any] = ()  # paths or DataFrames
    columns: Mapping[str, str] = field(default_factory=dict)
    source: str | None = None
    labour: str = "hours"
    start: int | None = None
    end: int | None = None
    filter: str = "quadratic"
    alpha: str | float = "labour-share"
    rstar: str | float = "fed"


@dataclass(frozen=True)
class CountryModel:
    """Which model, parameters and targets."""

    model: str = "soe"
    defines: Mapping[str, str] = field(default_factory=dict)
    set: Mapping[str, float] = field(default_factory=dict)
    free: Sequence[str] = ()
    targets: Sequence[str] = ()


@dataclass(frozen=True)
class Display:
    horizon: int = 20


@dataclass(frozen=True)
class Machine:
    """Where the work is done. No result depends on it."""

    jobs: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None


COUNTRY_GROUPS = (CountryData, CountryModel, Estimator, Inference, Display)

_CHOICES = {
    "labour": LABOUR_MEASURES,
    "method": ("gmm", "smm"),
    "model_moments": ("filtered", "population"),
    "resampling": RESAMPLING,
    "interval": INTERVALS,
    "weights": WEIGHTS,
}
_RULES = {"alpha": ("labour-share", "investment-share"), "rstar": ("fed",)}
_COUNTS = {
    "starts": (1, 10**6),
    "bootstrap": (0, 10**6),
    "simulations": (1, 10**5),
    "horizon": (1, 1000),
    "seed": (0, 2**63),
    "start": (0, 9999),
    "end": (0, 9999),
    "jobs": (1, 4096),
}
_FLAGS = {"targets": "--target", "columns": "--column", "defines": "-D"}


def group_options(options: Mapping[str, Any], *groups: type) -> list[Any]:
    """One instance of each group, from the options that are its fields. None means the default."""
    known = [spec.name for group in groups for spec in fields(group)]
    for name in options:
        if name not in known:
            raise SettingsError(f"There is no option '{name}'. {suggest(name, known)}")
    given = {name: _checked(name, value) for name, value in options.items() if value is not None}
    return [group(**{f.name: given[f.name] for f in fields(group) if f.name in given}) for group in groups]


def as_json(*groups: Any) -> dict[str, Any]:
    """Every option's value, as a result records it."""
    settings = {spec.name: getattr(group, spec.name) for group in groups for spec in fields(group)}
    if "data" in settings:
        settings["data"] = [
            "DataFrame" if isinstance(item, pd.DataFrame) else item for item in settings["data"]
        ]
    return settings


def as_flags(*groups: Any) -> list[str] | None:
    """The options that differ from their defaults, as typed on the command line; None if one cannot be."""
    words = []
    for group in groups:
        default = type(group)()
        for name, value in ((spec.name, getattr(group, spec.name)) for spec in fields(group)):
            items = value if isinstance(value, tuple) else [value]
            if any(isinstance(item, pd.DataFrame | np.ndarray) for item in items):
                return None
            if isinstance(value, Mapping):
                items = [f"{key}={item}" for key, item in value.items()]
            flag = [] if name == "country" else [_FLAGS.get(name, f"--{name.replace('_', '-')}")]
            if value != getattr(default, name):
                words += [word for item in items for word in (*flag, str(item))]
    return words


def finite_number(value: Any, name: str, expected: str = "a finite number") -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise SettingsError(f"{name} must be {expected}, not {value!r}.")
    return number


def option_text(value: Any) -> str:
    """A value from Python or TOML, as it would be typed on the command line."""
    if isinstance(value, bool):
        return str(value).lower()  # as the macro language spells it
    return str(os.fspath(value) if isinstance(value, os.PathLike) else value)


def _checked(name: str, value: Any) -> Any:
    if name == "weights" and not isinstance(value, str):
        return _matrix(value)
    if name == "country" and not isinstance(value, str | os.PathLike):
        raise SettingsError(
            f'The country must be one code or name, such as "ARG", not a {type(value).__name__}. '
            "Give your own series as data=..., and several countries to atlas."
        )
    if name in _CHOICES and value not in _CHOICES[name]:
        raise SettingsError(f"{name} cannot be {value!r}. {suggest(str(value), _CHOICES[name])}")
    if name in _RULES:
        rule = str(value).replace("labor", "labour").replace("_", "-")
        expected = f"{', '.join(_RULES[name])} or a number"
        return rule if rule in _RULES[name] else finite_number(value, name, expected)
    if name in _COUNTS:
        return _count(name, value)
    if name == "level":
        if not 0.5 <= finite_number(value, name) <= 0.995:
            raise SettingsError(f"level must be a fraction from 0.5 to 0.995, such as 0.90, not {value!r}.")
        return float(value)
    return _collection(name, value)


def _count(name: str, value: Any) -> int:
    least, most = _COUNTS[name]
    is_whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
    # To joblib, and so to many users, -1 jobs means every core.
    if is_whole and (least <= int(value) <= most or (name == "jobs" and value == -1)):
        return int(value)
    raise SettingsError(f"{name} must be a whole number from {least} to {most}, not {value!r}.")


def _collection(name: str, value: Any) -> Any:
    if name in ("set", "defines", "columns"):
        if not isinstance(value, Mapping | pd.Series):
            raise SettingsError(f"{name} must map names to values, not be {value!r}.")
        return {
            str(key): finite_number(item, key) if name == "set" else option_text(item)
            for key, item in value.items()
        }
    if name in ("data", "free", "targets"):
        items = value if isinstance(value, list | tuple | pd.Index) else [value]
        if name == "data" and not all(isinstance(item, str | os.PathLike | pd.DataFrame) for item in items):
            raise SettingsError("data must be the path of a file, a DataFrame, or a list of them.")
        return tuple(
            item if name == "data" and isinstance(item, pd.DataFrame) else option_text(item) for item in items
        )
    return option_text(value) if name in ("model", "country", "filter", "source") else value


def _matrix(value: Any) -> Any:
    """A labelled matrix keeps its labels until the targets are known."""
    try:
        return value.astype(float) if isinstance(value, pd.DataFrame) else np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise SettingsError(f"weights must be {', '.join(WEIGHTS)} or a matrix of numbers.") from None
