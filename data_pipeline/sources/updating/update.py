"""Bring newer data into the store: each source whole, or not at all."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from data_pipeline.cautions import Caution
from data_pipeline.errors import DataError, SettingsError, suggest
from data_pipeline.prose import listed
from data_pipeline.sources import store
from data_pipeline.sources.datasets import FRED_PUBLISHERS, Dataset, bundled
from data_pipeline.sources.united_states import missing_rates
from data_pipeline.sources.updating.recognise import import_files

UPDATE_SOURCES = ("pwt", "pwt-na", "wdi", "fred")
DEFAULT_SOURCES = ("pwt", "fred")


@dataclass(frozen=True)
class Update:
    before: store.Version
    after: store.Version
    datasets: tuple[Dataset, ...]
    warnings: tuple[Caution, ...]


def update(
    sources: Sequence[str] = (), paths: Sequence[Path] = (), announce: Callable[[str], None] = lambda _: None
) -> Update:
    """Download `sources`, or import `paths` (only their tables from `sources`, if any are given)."""
    for source in sources:
        if source == "bundled":
            raise SettingsError("The bundled data never change, so that results can be rerun. Drop --source.")
        if source not in UPDATE_SOURCES:
            raise SettingsError(f"Unknown --source {source!r}. {suggest(source, UPDATE_SOURCES)}")
    before = store.current()
    try:
        arrivals, warnings = _imported(sources, paths) if paths else ({}, [])
    except DataError as error:
        raise DataError(f"{error} The data store was not changed.") from None
    failures: dict[str, str] = {}
    if not paths:
        arrivals, failures = _downloaded(sources or DEFAULT_SOURCES, announce)
    warnings += [warning for dataset in arrivals for warning in _if_shorter(dataset)]
    after = store.save(arrivals) if arrivals else before
    if failures:
        raise DataError(" ".join([*failures.values(), _what_was_kept(arrivals, failures, after)]))
    return Update(before, after, tuple(arrivals), (*warnings, *_still_missing()))


def _what_was_kept(arrivals: Collection[Dataset], failures: Collection[str], after: store.Version) -> str:
    if not arrivals:
        return "The data store was not changed."
    again = " ".join(f"--source {source}" for source in failures)
    return (
        f"What arrived whole is in version {after.number} of the data store: "
        f"{listed(dataset.vintage for dataset in arrivals)}. For the rest, run `dsgefit data update {again}`."
    )


def _source(dataset: Dataset) -> str:
    return "fred" if dataset.name in FRED_PUBLISHERS else dataset.name


def _imported(sources: Sequence[str], paths: Sequence[Path]) -> tuple[dict[Dataset, str], list[Caution]]:
    imported = import_files(paths)
    found = sorted({_source(dataset) for dataset in imported.arrivals})
    if absent := [source for source in sources if source not in found]:
        raise DataError(f"The files hold data for --source {', '.join(found)}, but not for {absent[0]}.")
    arrivals = {d: origin for d, origin in imported.arrivals.items() if _source(d) in (sources or found)}
    return arrivals, imported.warnings


def _downloaded(
    sources: Sequence[str], announce: Callable[[str], None]
) -> tuple[dict[Dataset, str], dict[str, str]]:
    """The tables of the sources that arrived whole, and why each of the others did not."""
    from data_pipeline.sources.updating.download import download

    arrivals: dict[Dataset, str] = {}
    failures = {}
    for source in dict.fromkeys(sources):
        try:
            tables = download(source, announce)
        except DataError as error:
            failures[source] = str(error)
            continue
        # A reply that was cut between two lines looks whole.
        if older := [text for dataset in tables for text in _if_older(dataset)]:
            failures[source] = f"The download looks incomplete. {older[0]}"
        else:
            arrivals |= tables
    return arrivals, failures


def _held(name: str) -> Dataset | None:
    """What runs use now. A damaged table does not count, since an update is how it gets mended."""
    try:
        return store.stored(name, None) or (None if name in ("pwt-na", "wdi") else bundled(name))
    except DataError:
        return None


def _if_older(dataset: Dataset) -> list[str]:
    held = _held(dataset.name)
    if held is None or dataset.span[1] >= held.span[1]:
        return []
    return [
        f"{dataset.vintage} ends in {dataset.span[1]}, before {held.vintage}, which ends in {held.span[1]}."
    ]


def _if_shorter(dataset: Dataset) -> list[Caution]:
    found = [
        Caution("older-vintage", f"{text} Runs now prefer it all the same.") for text in _if_older(dataset)
    ]
    held = _held(dataset.name)
    if held is not None and dataset.span[0] > held.span[0]:
        is_fred = dataset.name in FRED_PUBLISHERS
        effect = (
            "Runs take earlier periods from the embedded series." if is_fred else "Samples may be shorter."
        )
        text = (
            f"{dataset.vintage} starts in {dataset.span[0]}, but {held.vintage} in {held.span[0]}. {effect}"
        )
        found.append(Caution("later-start", text))
    return found


def _still_missing() -> list[Caution]:
    table = _held("pwt")
    return [] if table is None else missing_rates(int(table.span[1]))
