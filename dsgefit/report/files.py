"""The files of one run, made in memory so that nothing on disk changes until all are ready."""

import gc
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from dsgefit.report.document import Document, Figure, Table
from dsgefit.report.folder import RESULT_FILE
from dsgefit.report.formats.spreadsheet import as_csv

Named = TypeVar("Named", Table, Figure)


def run_files(result_json: str, document: Document, *, report: bool) -> dict[str, bytes]:
    """Contents by relative path: the result and its CSV tables, and with `report` all the rest."""
    files = {RESULT_FILE: result_json.encode()}
    for stem, table in _stems(document.blocks(Table)):
        files[f"{stem}.csv"] = as_csv(table)
    return files | _report_files(document) if report else files


@contextmanager
def _collection_paused() -> Iterator[None]:
    """Matplotlib makes so many objects that looking for garbage among them takes a fifth of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collection_paused()
def _report_files(document: Document) -> dict[str, bytes]:
    from dsgefit.report.formats.html import report_html
    from dsgefit.report.formats.latex import as_latex
    from dsgefit.report.formats.markdown import as_markdown

    files, images = {}, []
    for stem, table in _stems(document.blocks(Table)):
        files[f"tables/{stem}.md"] = as_markdown(table).encode()
        files[f"tables/{stem}.tex"] = as_latex(table, stem).encode()
    for stem, figure in _stems(document.blocks(Figure)):
        from dsgefit.report.formats.figures import render

        drawing = render(figure)
        files[f"figures/{stem}.png"], files[f"figures/{stem}.pdf"] = drawing.png, drawing.pdf
        images.append(drawing.png)
    files["report.html"] = report_html(document, images).encode()
    return files


def _stems(blocks: Iterable[Named]) -> Iterator[tuple[str, Named]]:
    """Names may quote a user's variables, so they are made safe, and distinct even if case is ignored."""
    taken: set[str] = set()
    for block in blocks:
        stem = base = re.sub(r"[^A-Za-z0-9_]+", "-", block.name)[:80].strip("-") or "unnamed"
        number = 1
        while stem.lower() in taken:
            number += 1
            stem = f"{base}-{number}"
        taken.add(stem.lower())
        yield stem, block
