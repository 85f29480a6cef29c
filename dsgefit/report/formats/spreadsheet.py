"""A Table as CSV: every digit, names as they are typed, and nothing that a spreadsheet would run."""

import csv
import io
import re
from collections.abc import Sequence

from dsgefit.report.cells import is_known, plain
from dsgefit.report.document import Cell, Group, Interval, Number, Table, Text
from dsgefit.report.notation import as_typed

# Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
_FORMULA = re.compile(r'(^|;)(?=[ "]*[=@]|"*[-+])|^(?=\s+[-+])')


def as_csv(table: Table) -> bytes:
    paired = [any(isinstance(row[i], Interval) for row in table.records) for i in range(len(table.columns))]
    grouped = len(table.records) < len(table.rows)
    header = [
        _text([as_typed(title), end])
        for title, pair in zip(table.columns, paired, strict=True)
        for end in ((" low", " high") if pair else ("",))
    ]
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(header + list(map(_text, table.extras)) + (["group"] if grouped else []))
    group, extras = "", [iter(column) for column in table.extras.values()]
    for row in table.rows:
        if isinstance(row, Group):
            group = _text(row.title)
        else:
            more = _record([next(column) for column in extras], [False] * len(extras))
            writer.writerow(_record(row, paired) + more + ([group] if grouped else []))
    text = buffer.getvalue()
    # Excel reads UTF-8 only after a byte-order mark, which other readers are spared unless it is needed.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _record(row: Sequence[Cell], paired: Sequence[bool]) -> list[str]:
    fields = []
    for cell, pair in zip(map(plain, row), paired, strict=True):
        if isinstance(cell, Interval):
            fields += [_number(cell.low), _number(cell.high)]
        else:
            fields += [_field(cell), ""] if pair else [_field(cell)]
    return fields


def _field(cell: Text | Number | int | None) -> str:
    if cell is None:
        return ""
    if isinstance(cell, Number):
        return _number(cell.value)
    return str(cell) if isinstance(cell, int) else _text(cell)


def _number(value: float | None) -> str:
    return repr(float(value)) if value is not None and is_known(value) else ""


def _text(text: Text) -> str:
    return _FORMULA.sub(lambda start: f"{start[0]}'", as_typed(text))
