"""`reproduce`: published tables, computed again."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from data_pipeline.cautions import Caution
from data_pipeline.errors import DsgefitError, SettingsError
from data_pipeline.prose import listed
from dsgefit.jobfile.merging import located
from dsgefit.options.echo import as_flags
from dsgefit.options.groups import Changes, Machine
from dsgefit.options.spec import chosen, keywords_of
from dsgefit.reproduce.options import ReproduceOptions
from dsgefit.reproduce.paper import (
    PAPER_FILE,
    TableSpec,
    built_in_papers,
    job_keys,
    needs_data,
    paper_folder,
    read_paper,
)
from dsgefit.reproduce.record import Paper, PrintedTable, TablesRecord
from dsgefit.reproduce.result import PublishedTables, Reproduction
from dsgefit.reproduce.tables import printed_table
from dsgefit.reproduce.textbook.run import textbook
from dsgefit.reproduce.textbook.tables import as_paper
from dsgefit.stored.provenance import provenance
from dsgefit.workers.machine import working


class Reproduced(NamedTuple):
    paper: Paper
    tables: list[PrintedTable]
    warnings: list[Caution]


@keywords_of(ReproduceOptions)
def reproduce(given: dict[str, Any]) -> Reproduction | PublishedTables:
    """Set a paper's printed tables beside ours, as in `reproduce("ag2007")`.

    Without a paper, the result is a `Reproduction`: the textbook's table for Canada, and its five
    parameters estimated from its targets. `set` shows how far a table depends on a parameter.
    """
    if "paper" in given and not isinstance(given["paper"], str | os.PathLike):
        given["set"] = given.pop("paper")  # as in reproduce({"rho": 0.5})
    options = chosen(ReproduceOptions, given)
    name = options.paper
    names = [] if name is None else built_in_papers() if name == "all" else [str(name)]
    folders = [paper_folder(each) for each in names]
    if "data" in given and not any(_waits_for_data(folder) for folder in folders):
        raise SettingsError(f"No table of {name or 'the textbook'} is estimated from series. Drop --data.")
    if name is None:
        return textbook(Changes(set=options.set))

    parts = [Reproduced(*as_paper(textbook(Changes(set=options.set)).record), [])] if name == "all" else []
    parts += [_reproduced(folder, options) for folder in folders]
    tables = [table for part in parts for table in part.tables]
    warnings = [
        *_hidden_folders(names),
        *(each for part in parts for each in part.warnings),
        *_missed(tables),
    ]
    words = as_flags(options)
    record = TablesRecord(
        matches=all(row.matches for table in tables for row in table.rows),
        tables=tuple(tables),
        papers=tuple(part.paper for part in parts),
        warnings=tuple(dict.fromkeys(warnings)),
        provenance=provenance([] if words is None else ["reproduce", *words]),
    )
    return PublishedTables(record)


def _waits_for_data(folder: Path) -> bool:
    return any(needs_data(job_keys(folder, table)) for table in read_paper(folder).tables)


def _reproduced(folder: Path, options: ReproduceOptions) -> Reproduced:
    spec, name = read_paper(folder), folder.resolve().name
    tables, skipped, warnings = [], [], []
    with working(Machine(jobs=1)) as workers:  # a table takes less time than starting a process
        for entry in spec.tables:
            try:
                if needs_data(job_keys(folder, entry)) and options.data == ():
                    skipped.append(entry.title)
                    continue
                table, doubts = printed_table(entry, folder, _job_options(entry, folder, options), workers)
            except DsgefitError as error:
                raise type(error)(f"{spec.title}, {entry.title}: {error}") from None
            tables.append(table)
            warnings += [Caution(doubt.code, f"{entry.job}: {doubt}") for doubt in doubts]
    if not tables:
        raise SettingsError(f"Every table of {spec.title} needs the authors' series. Give them with --data.")
    return Reproduced(Paper(name, spec.title, spec.about, spec.sources, tuple(skipped)), tables, warnings)


def _job_options(entry: TableSpec, folder: Path, options: ReproduceOptions) -> dict[str, Any]:
    own = entry.options.get("set", {})
    if not isinstance(own, Mapping):
        raise SettingsError("options.set must be a table, such as { rho = 0.5 }.")
    data = {"data": options.data} if needs_data(job_keys(folder, entry)) else {}
    return {**located(entry.options, folder), "set": {**own, **options.set}, **data}


def _hidden_folders(names: list[str]) -> Iterator[Caution]:
    """Someone who has edited a copy with the paper's own name would think that it ran."""
    for name in names:
        if name in built_in_papers() and Path(name, PAPER_FILE).exists():
            text = f"This is the built-in {name}. To run the folder of that name, write ./{name}."
            yield Caution("folder-not-used", text)


def _missed(tables: list[PrintedTable]) -> Iterator[Caution]:
    for table in tables:
        if names := [row.name for row in table.rows if not row.matches]:
            yield Caution("not-reproduced", f"{table.title}: no match for {listed(names)}.")
