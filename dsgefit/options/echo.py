"""Options written out again: as the settings that a result records, and as the flags that repeat a run."""

import os
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from data_pipeline.moments.custom import function_name
from dsgefit.options.checks import as_list, option_text
from dsgefit.options.spec import options_in


def as_json(*groups: Any) -> dict[str, Any]:
    """Every option's value. A DataFrame of data is only named, and so is a function."""
    settings = {name: getattr(group, name) for group in groups for name in options_in(group)}
    if "data" in settings:
        settings["data"] = [
            "DataFrame" if isinstance(item, pd.DataFrame) else item for item in settings["data"]
        ]
    if "targets" in settings:
        settings["targets"] = [
            function_name(item) if callable(item) else item for item in settings["targets"]
        ]
    return settings


def as_flags(*groups: Any) -> list[str] | None:
    """The options that differ from their defaults, as typed on the command line; None if one cannot be."""
    words: list[str] = []
    for group in groups:
        values = ((name, getattr(group, name), spec.default) for name, spec in options_in(group).items())
        changed = {name: value for name, value, default in values if _is_table(value) or value != default}
        if (flags := given_flags(changed, type(group))) is None:
            return None
        words += flags
    return words


def given_flags(given: Mapping[str, Any], command: type) -> list[str] | None:
    """These options as typed on the command line; None if one cannot be."""
    specs, words = options_in(command), []
    for name, value in given.items():
        spec, items = specs[name], as_list(value)
        if isinstance(value, Mapping | pd.Series) and spec.typed in ("pairs", "numbers"):
            items = [f"{key}={option_text(item)}" for key, item in value.items()]
        if spec.typed is None or not all(isinstance(item, str | Real | os.PathLike) for item in items):
            return None
        if spec.typed is str and len(items) > 1:  # stages of weights
            items = [",".join(map(option_text, items))]
        if spec.typed is bool:
            words += [spec.flag(name)] if value else []
        else:
            flag = [] if spec.positional else [spec.flag(name)]
            words += [word for item in items for word in (*flag, option_text(item))]
    return words


def _is_table(value: Any) -> bool:
    return isinstance(value, pd.DataFrame | np.ndarray)


def pinned_source(asked: str | None, used: list[str]) -> list[str]:
    """Flags that keep a repeated run on the embedded data after the user has downloaded newer ones.

    `asked` is the option `source`, and `used` describes each published source that the run read.
    """
    embedded = used and all(source.endswith("(bundled)") for source in used)
    return ["--source", "bundled"] if embedded and asked is None else []
