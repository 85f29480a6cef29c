"""In what several runs differ: their settings, their data and their models."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

from dsgefit.fit.record import FitRecord
from dsgefit.stored.record import as_builtins


def differences(runs: Mapping[str, FitRecord]) -> dict[str, dict[str, Any]]:
    """By setting and run: the settings that differ, and the facts that can differ though settings agree."""
    facts = {name: dict(_facts(run)) for name, run in runs.items()}
    found = {}
    for key in dict.fromkeys(key for known in facts.values() for key in known):
        row = {name: known.get(key) for name, known in facts.items()}
        first = next(iter(row.values()))
        if any(value != first for value in row.values()):
            found[key] = row
    if not _data_disagree(runs.values()):
        found.pop("data_hash", None)  # it also depends on which series are used, and in what order
    return found


def _facts(run: FitRecord) -> Iterator[tuple[str, Any]]:
    settings = as_builtins(run.settings)
    yield from (fact for fact in _flat(settings, "") if fact[0] not in ("format_version", "title"))
    yield "sample.start", run.sample.start
    yield "sample.end", run.sample.end
    yield "sample.source", run.sample.source
    yield "data_hash", run.provenance.data_hash
    yield "model_hash", run.provenance.model_hash
    yield "version", run.provenance.versions["dsgefit"]


def _flat(settings: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, None if value == [] else value


def _data_disagree(runs: Iterable[FitRecord]) -> bool:
    """Whether two runs give different values to the same series at the same dates."""
    seen: dict[Hashable, str] = {}
    return any(seen.setdefault(what, value) != value for run in runs for what, value in _data(run))


def _data(run: FitRecord) -> Iterator[tuple[Hashable, str]]:
    """Series that only set a parameter are known by their hashes. Nine digits are alike on all machines."""
    for name, digest in (run.provenance.series_hashes or {}).items():
        yield (name, run.sample.start, run.sample.end), digest
    if run.series is None:
        yield from ((row.name, f"{row.data:.9g}") for row in run.targets)
        return
    for name, series in run.series.values.items():
        for date, level in zip(run.series.dates, series.level, strict=True):
            yield (name, date), f"{level:.9g}"
