"""The targets of a job: shorthands for runs of moments, and values that are typed in."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.statistics import LONGEST_LAG, Statistics
from data_pipeline.moments.targets import Targets
from dsgefit.jobfile.table import JOB_KEYS, Table, as_list, is_number

MOST_TARGETS = 1000

_RANGE = re.compile(r"(?<=,)(-?\d{1,9}):(-?\d{1,9})(?=\))")
_AUTOCOVARIANCES = re.compile(r"autocovariances\(((?:[^\W\d]\w*,)+)(\d{1,9}):(\d{1,9})\)")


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


def typed_targets(job: Table) -> Targets:
    """The table of typed-in targets, with as much of their uncertainty as the job gives."""
    table = job.table("targets")
    names, values, errors = [], [], []
    for key, given in table.content.items():
        if key in JOB_KEYS:
            raise table.unknown(key, ())
        entry = Table(
            given if isinstance(given, Mapping) else {"value": given}, table.name(key), ("value", "se")
        )
        count = len(run := expand([key]))
        expected = "a finite number" if count == 1 else f"a list of {count} numbers, one for each moment"
        names += run
        values += entry.numbers("value", count, expected)
        errors += entry.numbers("se", count, expected) if "se" in entry else [np.nan] * count
    statistics = Statistics(expand(names))
    return Targets(statistics, np.array(values), *_uncertainty(job, statistics.names, np.array(errors)))


def subset(targets: Targets, names: Sequence[str]) -> Targets:
    """Some of the typed-in targets."""
    wanted, known = Statistics(names), targets.statistics
    for name, formula in zip(wanted.names, wanted.formulas, strict=True):
        if formula not in known.formulas:
            raise SettingsError(f"The job gives no value for the target {name}. {suggest(name, known.names)}")
    rows = [known.formulas.index(formula) for formula in wanted.formulas]
    return Targets(
        wanted,
        targets.values[rows],
        None if targets.errors is None else targets.errors[rows],
        None if targets.covariance is None else targets.covariance[np.ix_(rows, rows)],
    )


def _uncertainty(job: Table, names: Sequence[str], errors: Floats) -> tuple[Floats | None, Floats | None]:
    """The standard errors and the covariance, where they are known."""
    given = ~np.isnan(errors)
    if "covariance" in job:
        if given.any() or "correlations" in job:
            raise SettingsError("A covariance includes each se and the correlations. Give one or the other.")
        covariance = _matrix(job, "covariance", names)
        return np.sqrt(covariance.diagonal()), covariance
    if not given.any() and "correlations" not in job:
        return None, None
    if not (errors > 0).all():
        lacking = names[int(np.argmin(errors > 0))]
        raise SettingsError(
            f"The target {lacking} needs a positive se: give one for every target, or for none."
        )
    if "correlations" not in job:
        return errors, None
    if isinstance(job.content["correlations"], str):
        job.choice("correlations", ["independent"])
        return errors, np.diag(errors**2)
    correlations = _matrix(job, "correlations", names)
    if not np.allclose(correlations.diagonal(), 1):
        raise SettingsError("correlations must have ones on its diagonal. Is it a covariance?")
    return errors, correlations * np.outer(errors, errors)


def _matrix(job: Table, key: str, names: Sequence[str]) -> Floats:
    given, k = job.content[key], len(names)
    if isinstance(given, pd.DataFrame):
        given = _in_order(given, key, names)
    rows = [as_list(row) for row in as_list(given)]
    if len(rows) != k or not all(len(row) == k and all(map(is_number, row)) for row in rows):
        raise job.wrong(key, f"{k} rows of {k} numbers, in the order of the targets")
    matrix = np.array(rows, dtype=float)
    if not (matrix.diagonal() > 0).all():
        raise SettingsError(f"{key} must have positive numbers on its diagonal.")
    size = np.sqrt(matrix.diagonal())
    scaled = matrix / np.outer(size, size)
    if not np.allclose(scaled, scaled.T, rtol=0, atol=1e-8):
        raise SettingsError(f"{key} must be symmetric.")
    if np.linalg.eigvalsh(scaled)[0] < -1e-10:
        raise SettingsError(f"{key} is not positive semi-definite. Check its entries, or give more digits.")
    return np.asarray((matrix + matrix.T) / 2)


def _in_order(frame: pd.DataFrame, key: str, names: Sequence[str]) -> Any:
    if isinstance(frame.index, pd.RangeIndex):
        return frame.to_numpy()
    rows, columns = (["".join(str(label).split()) for label in axis] for axis in frame.axes)
    if not sorted(rows) == sorted(columns) == sorted(names):
        raise SettingsError(f"{key} needs the targets as its rows and columns: {', '.join(names)}.")
    return frame.to_numpy()[np.ix_([*map(rows.index, names)], [*map(columns.index, names)])]
