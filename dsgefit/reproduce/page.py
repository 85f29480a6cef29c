"""The page of reproduced tables: each printed number beside ours."""

from collections.abc import Sequence
from functools import partial

from data_pipeline.prose import counted, listed
from dsgefit.fit.parts.common import with_symbols
from dsgefit.fit.parts.data import repeat_section
from dsgefit.report.document import (
    Block,
    Bullets,
    Cell,
    Document,
    Figure,
    Group,
    Interval,
    Number,
    Paragraph,
    Section,
    Symbol,
    Table,
    Warnings,
    optional_columns,
)
from dsgefit.reproduce.figures import against_printed
from dsgefit.reproduce.record import Paper, PrintedTable, Row, TablesRecord


def tables_page(record: TablesRecord) -> Document:
    papers = record.papers
    own = [[table for table in record.tables if table.paper == paper.name] for paper in papers]
    opening: list[Block] = [Paragraph(_verdict(record)), Warnings(record.warnings), _overview(papers, own)]
    opening += [Paragraph(_skipped(paper)) for paper in papers if paper.skipped]
    return Document(
        papers[0].title if len(papers) == 1 else "Published tables",
        "The printed numbers, beside those computed here",
        [
            Section("", opening),
            *(_paper(paper, tables, len(papers) == 1) for paper, tables in zip(papers, own, strict=True)),
            Section("Sources", [Bullets(list(dict.fromkeys(s for paper in papers for s in paper.sources)))]),
            repeat_section(record.provenance),
        ],
    )


def _verdict(record: TablesRecord) -> str:
    rows = [row for table in record.tables for row in table.rows]
    known = [row for table in record.tables for row in table.unreproduced if not row.matches]
    total = len(rows) + sum(len(table.unreproduced) for table in record.tables)
    missed = sum(not row.matches for row in rows)
    if not (missed or known):
        return f"All {total} printed numbers are reproduced."
    counts = {"with a known reason": len(known), "that should match": missed}
    rest = listed(f"{count} {kind}" for kind, count in counts.items() if count)
    return f"{total - missed - len(known)} of the {total} printed numbers are reproduced. That leaves {rest}."


def _overview(papers: Sequence[Paper], own: Sequence[Sequence[PrintedTable]]) -> Table:
    rows: list[list[Cell] | Group] = []
    for paper, tables in zip(papers, own, strict=True):
        if len(papers) > 1:
            rows.append(Group(paper.title))
        for table in tables:
            every = [*table.rows, *table.unreproduced]
            known, missed = (
                sum(not row.matches for row in part) for part in (table.unreproduced, table.rows)
            )
            rows.append([table.title, len(every), len(every) - known - missed, known, missed])
    columns = ["table", "numbers", "match", "explained", "mismatch"]
    note = "An explained number is known not to match, and its table says why."
    return Table("overview", "The tables", columns, rows, note)


def _skipped(paper: Paper) -> str:
    count = counted(len(paper.skipped), "more table")
    return f"With the authors' series (--data FILE), {paper.title} has {count}."


def _paper(paper: Paper, tables: Sequence[PrintedTable], alone: bool) -> Section:
    """Among several papers, the terminal shows only the tables with a number that does not match."""
    blocks: list[Block] = [Paragraph(paper.about, report_only=not alone)] if paper.about else []
    for number, table in enumerate(tables, 1):
        shown = alone or not all(row.matches for row in (*table.rows, *table.unreproduced))
        blocks.append(_table(f"{_stem(paper)}_{number}", table, report_only=not shown))
    caption = f"Every printed number of {paper.title}, and ours."
    blocks.append(Figure(f"{_stem(paper)}_gaps", caption, partial(against_printed, tables)))
    return Section("The printed tables" if alone else paper.title, blocks)


def _stem(paper: Paper) -> str:
    """A folder's name may hold anything, and the name of a report's file may not."""
    return "".join(letter if letter.isascii() and letter.isalnum() else "_" for letter in paper.name)


def _table(name: str, table: PrintedTable, report_only: bool) -> Table:
    every = [*table.rows, *table.unreproduced]
    shown = dict.fromkeys(["name", "printed", "ours", "range", "matches"], True)
    shown["range"] = any(row.range for row in every)
    columns, rows = optional_columns(shown, [_cells(row) for row in every])
    note = table.method
    if missed := [row.name for row in table.unreproduced if not row.matches]:
        note += f" Not reproduced: {listed(missed)}. {table.reason}"
    words = with_symbols(note, [row.name for row in every])
    return Table(name, f"In the paper: {table.title}", columns, rows, words, report_only=report_only)


def _cells(row: Row) -> list[Cell]:
    return [
        Symbol(row.name),
        Number(row.published, decimals=row.decimals),
        Number(row.ours, decimals=row.decimals + 2),
        Interval(*row.range) if row.range else None,
        row.matches,
    ]
