"""The files of one run, made in memory so that nothing on disk changes until all are ready."""

import gc
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from dsgefit.report.document import Document, Drawing, Figure, Table
from dsgefit.report.folder import RESULT_FILE
from dsgefit.report.formats.spreadsheet import as_csv

Named = TypeVar("Named", Table, Figure)


def run_files(
    result_json: str, document: Document, *, report: bool, drawings: Iterable[Drawing] | None = None
) -> dict[str, bytes]:
    """Contents by relative path: the result and its CSV tables, and with `report` all the rest.

    `drawings` are the document's figures, if they are being drawn elsewhere.
    """
    files = {RESULT_FILE: result_json.encode()}
    for stem, table in _stems(document.blocks(Table)):
        files[f"{stem}.csv"] = as_csv(table)
    if not report:
        return files
    return files | _report_files(document, drawings or map(draw, document.blocks(Figure)))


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
def draw(figure: Figure) -> Drawing:
    from dsgefit.report.formats.figures import render

    return render(figure)


def _report_files(document: Document, drawings: Iterable[Drawing]) -> dict[str, bytes]:
    from dsgefit.report.formats.html import compile_templates, report_html
    from dsgefit.report.formats.latex import as_latex
    from dsgefit.report.formats.markdown import as_markdown

    files = {}
    for stem, table in _stems(document.blocks(Table)):
        files[f"tables/{stem}.md"] = as_markdown(table).encode()
        files[f"tables/{stem}.tex"] = as_latex(table, stem).encode()
    compile_templates()
    drawn = list(drawings)  # this may wait for other processes, so it comes last
    for (stem, _), drawing in zip(_stems(document.blocks(Figure)), drawn, strict=True):
        files[f"figures/{stem}.png"], files[f"figures/{stem}.pdf"] = drawing.png, drawing.pdf
    files["report.html"] = report_html(document, [drawing.png for drawing in drawn]).encode()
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
