"""Set saved runs side by side."""

import os
from collections.abc import Sequence
from pathlib import Path

from data_pipeline.cautions import Caution
from data_pipeline.errors import SettingsError
from data_pipeline.prose import listed
from dsgefit.compare.differences import differences
from dsgefit.compare.record import ComparisonRecord, Run
from dsgefit.compare.result import Comparison
from dsgefit.fit.record import FitRecord
from dsgefit.fit.result import Result
from dsgefit.report.folder import RESULT_FILE
from dsgefit.stored.load import load_result
from dsgefit.stored.provenance import provenance
from dsgefit.stored.result import Stored

Given = Result | str | os.PathLike[str]


def compare(*runs: Given, names: Sequence[str] | None = None) -> Comparison:
    """Results of `calibrate` or `estimate` side by side, with the settings in which they differ.

    Args:
        runs: Two or more results, or the paths of saved ones.
        names: A heading for each run. Without them, a run is named after its folder, file or country.
    """
    if len(runs) < 2:
        raise SettingsError("Give at least two runs to compare, such as results/ARG and results/MEX.")
    fits = [_fit(run) for run in runs]
    if names is None:
        names = _distinct([_name(run, fit) for run, fit in zip(runs, fits, strict=True)])
    elif isinstance(names, str) or not len(runs) == len(names) == len(set(names)):
        raise SettingsError(f"Give a different name for each of the {len(runs)} runs, or no names.")
    named = dict(zip(names, fits, strict=True))
    warnings = []
    if warned := [name for name, fit in named.items() if fit.warnings]:
        text = f"Runs with warnings of their own: {listed(warned)}. See their results."
        warnings.append(Caution("runs-warned", text))
    paths = [os.fspath(run) for run in runs if not isinstance(run, Result)]
    words = ["compare", *paths, *(word for name in names for word in ("--name", name))]
    record = ComparisonRecord(
        runs={name: Run.of(fit) for name, fit in named.items()},
        differences=differences(named),
        warnings=tuple(warnings),
        provenance=provenance(words if len(paths) == len(runs) else []),
    )
    return Comparison(record)


def _fit(run: object) -> FitRecord:
    if isinstance(run, Stored):
        result, which = run, "One of the runs"
    elif isinstance(run, str | os.PathLike):
        result, which = load_result(run), os.fspath(run)
    else:
        raise SettingsError(
            f"Give each run as a result or a path, not a {type(run).__name__}: compare(a, b)."
        )
    if not isinstance(result, Result) or result.kind != "estimate":
        raise SettingsError(
            f"{which} is a result of kind {result.kind!r}, which cannot be compared. "
            "Give results of `calibrate` or `estimate`."
        )
    return result.record


def _name(run: Given, fit: FitRecord) -> str:
    if isinstance(run, Result):
        return fit.code
    path = Path(run).expanduser().resolve()
    if path.name == RESULT_FILE:
        return path.parent.name
    return path.name if path.is_dir() else path.stem


def _distinct(names: Sequence[str]) -> list[str]:
    """A repeated name gets the run's position."""
    if len(set(names)) == len(names):
        return list(names)
    return _distinct([f"{name} ({n})" if names.count(name) > 1 else name for n, name in enumerate(names, 1)])
