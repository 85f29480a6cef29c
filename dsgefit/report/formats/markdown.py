"""A Table as GitHub-flavoured Markdown."""

import re
from collections.abc import Iterable

from dsgefit.report.cells import lay_out
from dsgefit.report.document import Group, Table, Text
from dsgefit.report.notation import Letter, marked, written

_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def as_markdown(table: Table) -> str:
    layout = lay_out(table)
    lines = [f"### {_text(table.title)}", ""] if table.title else []
    lines.append(_row(map(_text, table.columns)))
    lines.append(_row("---:" if numeric else ":---" for numeric in layout.numeric))
    for row in layout.rows:
        if isinstance(row, Group):
            lines.append(_row([f"**{_text(row.title).strip()}**", *[""] * (len(table.columns) - 1)]))
        else:
            lines.append(_row(cell.number or _text(cell.text) for cell in row))
    for note in layout.notes:
        # At the start of a line, these would begin a list or a rule.
        lines += ["", re.sub(r"^(\d*)([-+.)])", r"\1\\\2", _text(note).strip())]
    return "\n".join(lines) + "\n"


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _text(text: Text) -> str:
    return written(text, _escape, _letter)


def _escape(words: str) -> str:
    return re.sub(r"[\\`*_\[\]|~$#]", r"\\\g<0>", words.translate(_ENTITIES))


def _letter(letter: Letter) -> str:
    return _escape(marked(letter)) + (f"<sub>{letter.subscript}</sub>" if letter.subscript else "")
