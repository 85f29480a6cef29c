"""The checks that options go through, whether they came from Python, the command line or a job file.

`--help` imports this module, so it imports NumPy and pandas only inside the checks that need them.
"""

import math
import os
from collections.abc import KeysView, Mapping
from numbers import Integral
from typing import Any

from data_pipeline.errors import SettingsError, suggest
from dsgefit.options.spec import Check


def whole(least: int, most: int) -> Check:
    def check(name: str, value: Any) -> int:
        if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
            return int(value)
        raise SettingsError(f"{name} must be a whole number from {least} to {most}, not {value!r}.")

    return check


def one_of(*choices: str) -> Check:
    """A word among `choices`, in any letter case."""

    def check(name: str, value: Any) -> str:
        if isinstance(value, str) and value.strip().lower() in choices:
            return value.strip().lower()
        raise SettingsError(f"{name} cannot be {value!r}. {suggest(str(value), choices)}")

    return check


def yes_or_no(name: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise SettingsError(f"{name} must be true or false, not {value!r}.")
    return value


def finite_number(name: str, value: Any, expected: str = "a finite number") -> float:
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


def text(name: str, value: Any) -> str:
    return option_text(value)


def texts(name: str, value: Any) -> tuple[str, ...]:
    return tuple(map(option_text, _items(name, value)))


def moments(name: str, value: Any) -> tuple[Any, ...]:
    """Texts, and in Python also functions of a sample."""
    return tuple(item if callable(item) else option_text(item) for item in _items(name, value))


def _items(name: str, value: Any) -> list[Any]:
    if isinstance(value, Mapping | set | frozenset):
        kind = type(value).__name__
        raise SettingsError(f"{name} must be a list of texts, each as on the command line, not a {kind}.")
    return as_list(value)


def as_list(value: Any) -> list[Any]:
    """One item stands for a list of one."""
    import numpy as np
    import pandas as pd

    if isinstance(value, np.ndarray | pd.Index):
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple | KeysView) else [value]


def named_texts(name: str, value: Any) -> dict[str, str]:
    return {key: option_text(item) for key, item in _named(name, value).items()}


def named_numbers(name: str, value: Any) -> dict[str, float]:
    return {key: finite_number(key, item) for key, item in _named(name, value).items()}


def _named(name: str, value: Any) -> dict[str, Any]:
    import pandas as pd

    if not isinstance(value, Mapping | pd.Series):
        raise SettingsError(f"{name} must map names to values, not be {value!r}.")
    return {str(key): item for key, item in value.items()}


def data_files(name: str, value: Any) -> tuple[Any, ...]:
    import pandas as pd

    items = as_list(value)
    if not all(isinstance(item, str | os.PathLike | pd.DataFrame) for item in items):
        raise SettingsError(f"{name} must be the path of a file, a DataFrame, or a list of them.")
    return tuple(item if isinstance(item, pd.DataFrame) else option_text(item) for item in items)


def period(name: str, value: Any) -> int | str:
    """A year becomes a number. Any other period, such as 1984Q1, is read once the frequency is known."""
    if isinstance(value, str) and value.strip().isdecimal():
        value = int(value)
    return value if isinstance(value, str) else int(whole(0, 9999)(name, value))


def weighting(*choices: str) -> Check:
    """A rule by name, a matrix, or a tuple of those for several stages.

    A labelled matrix keeps its labels until the targets are known.
    """

    def check(name: str, value: Any) -> Any:
        import numpy as np
        import pandas as pd

        if isinstance(value, str) and "," not in value:
            return one_of(*choices)(name, value)
        stages = value.split(",") if isinstance(value, str) else value
        if isinstance(stages, list | tuple) and any(map(_is_stage, stages)):
            return tuple(check(name, stage) for stage in stages)
        try:
            return value.astype(float) if isinstance(value, pd.DataFrame) else np.array(value, dtype=float)
        except (TypeError, ValueError):
            raise SettingsError(f"{name} must be {', '.join(choices)} or a matrix of numbers.") from None

    return check


def _is_stage(item: Any) -> bool:
    """A rule or a whole matrix, as against one row of a matrix."""
    has_rows = isinstance(item, list | tuple) and any(isinstance(row, list | tuple) for row in item)
    return isinstance(item, str) or has_rows or getattr(item, "ndim", 0) == 2


def confidence_level(name: str, value: Any) -> float:
    if not 0.5 <= finite_number(name, value) <= 0.995:
        raise SettingsError(f"{name} must be a fraction from 0.5 to 0.995, such as 0.90, not {value!r}.")
    return float(value)


def cores(name: str, value: Any) -> int:
    """To joblib, and so to many users, -1 means every core."""
    return -1 if isinstance(value, Integral) and value == -1 else int(whole(1, 4096)(name, value))
