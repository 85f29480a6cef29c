"""Targets as users write them: shorthands for runs of moments, Python functions, and labelled matrices."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from data_pipeline.errors import SettingsError
from data_pipeline.moments.custom import function_name
from data_pipeline.moments.primitives import Custom
from data_pipeline.moments.quantity import LONGEST_LAG
from data_pipeline.moments.targets import Sample

MOST_TARGETS = 1000

_RANGE = re.compile(r"(?<=,)(-?\d{1,9}):(-?\d{1,9})(?=\))")
_AUTOCOVARIANCES = re.compile(r"autocovariances\(((?:[^\W\d]\w*,)+)(\d{1,9}):(\d{1,9})\)")


def with_functions(items: Sequence[Any], sample: Sample | None) -> list[str | Custom]:
    """The moments one by one. A function is tried on the sample, to learn how many numbers it gives."""
    expand([item for item in items if not callable(item)])  # refuses too many
    moments: list[str | Custom] = []
    names: list[str] = []
    for item in items:
        if not callable(item):
            moments += _expand(item)
            continue
        if sample is None:
            raise SettingsError("A target that is a function needs data to be computed on.")
        names.append(name := function_name(item))
        namesakes = names.count(name)  # every lambda has the same name
        moments += sample.custom(item, f"{name}_{namesakes}" if namesakes > 1 else name)
    return moments


def expand(texts: Sequence[str]) -> list[str]:
    """The moments one by one: `irf(y,e,0:2)` is three, and `autocovariances(x,y,0:1)` is seven."""
    names = [name for text in texts for name in _expand(text)]
    if len(names) > MOST_TARGETS:
        raise SettingsError(f"The job names {len(names)} moments. The most is {MOST_TARGETS}.")
    return names


def _expand(text: str) -> list[str]:
    compact = re.sub(r"\s*([(),:])\s*", r"\1", text.strip())
    if whole := _AUTOCOVARIANCES.fullmatch(compact):
        series = whole[1].split(",")[:-1]
        return [
            f"cov({x},{y}(-{lag}))" if lag else f"var({x})" if x == y else f"cov({x},{y})"
            for lag in _steps(whole[2], whole[3], text)
            for row, x in enumerate(series)
            for y in series[0 if lag else row :]  # at lag 0 the matrix is symmetric
        ]
    if "autocovariances" in compact:
        raise SettingsError(f"Cannot read '{text}'. Write it as autocovariances(x,y,0:4): series, then lags.")
    ranges = set(_RANGE.findall(compact))
    if len(ranges) > 1:
        raise SettingsError(f"The ranges in '{text}' differ. They move together, so they must be the same.")
    steps = [step for first, last in ranges for step in _steps(first, last, text)]
    return [_RANGE.sub(str(step), compact) for step in steps] or [text]


def _steps(first: str, last: str, text: str) -> range:
    if not -LONGEST_LAG <= int(first) <= int(last) <= LONGEST_LAG:
        raise SettingsError(
            f"The range in '{text}' must run upwards, as 0:12 does, to {LONGEST_LAG} at most."
        )
    return range(int(first), int(last) + 1)


def in_order(matrix: Any, names: Sequence[str], what: str, any_header: bool = False) -> Any:
    """A DataFrame as an array in the order of the targets' `names`. Labels on one side serve for both.

    With `any_header`, a header that names no target is passed over if the rows have no labels.
    """
    if not isinstance(matrix, pd.DataFrame):
        return matrix
    rows, columns = (["".join(str(label).split()) for label in axis] for axis in matrix.axes)
    if len(rows) != len(columns):
        return matrix.to_numpy()  # refused later, as any matrix of that shape is
    if isinstance(matrix.index, pd.RangeIndex):
        if isinstance(matrix.columns, pd.RangeIndex) or (any_header and set(columns).isdisjoint(names)):
            return matrix.to_numpy()
        rows = columns
    elif isinstance(matrix.columns, pd.RangeIndex):
        columns = rows
    if not sorted(rows) == sorted(columns) == sorted(names):
        raise SettingsError(f"{what} needs the targets as rows and columns: {', '.join(names)}.")
    return pd.DataFrame(matrix.to_numpy(), rows, columns).loc[list(names), list(names)].to_numpy()
