"""A Document as terminal text. A table too wide for the screen continues below: nothing is cut off."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TextIO

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text as Line

from dsgefit.report.cells import Shown, lay_out
from dsgefit.report.characters import encodable
from dsgefit.report.document import Block, Bullets, Command, Document, Group, Paragraph, Table, Text, Warnings
from dsgefit.report.notation import as_unicode

WIDTH = 80
_WIDEST = 110
_GAP = 2
_LONGEST_WORD = 24
_READABLE = 16


def as_text(document: Document) -> str:
    """Plain text in 80 columns."""
    screen = _Screen(Console(file=io.StringIO(), width=WIDTH), "utf-8")
    return "\n".join(line.plain for line in screen.lines(document))


def for_stream(document: Document, stream: TextIO) -> str:
    """Text in the stream's encoding; on a terminal, in its width and with headings in bold."""
    console = Console(file=stream, force_jupyter=False)
    console.width = min(max(console.width, 40), _WIDEST) if stream.isatty() else WIDTH
    lines = list(_Screen(console, stream.encoding).lines(document))
    if console.legacy_windows or not stream.isatty():
        return "".join(f"{line.plain}\n" for line in lines)
    with console.capture() as captured:
        console.print(Line("\n").join(lines), soft_wrap=True)
    return captured.get()


@dataclass(frozen=True)
class _Column:
    heading: str
    cells: Sequence[str]
    numeric: bool
    least: int
    """The narrowest that keeps numbers and ordinary words whole."""

    @property
    def most(self) -> int:
        return max(self.least, *map(cell_len, [self.heading, *self.cells]))


@dataclass(frozen=True)
class _Screen:
    console: Console
    encoding: str | None

    def lines(self, document: Document) -> Iterator[Line]:
        yield from self._paragraph(document.title, "bold")
        yield from self._paragraph(document.subtitle)
        for section in document.brief().sections:
            if section.title:
                yield Line()
                yield from self._paragraph(section.title, "bold underline")
            for block in section.blocks:
                yield Line()
                yield from self._block(block)

    def _block(self, block: Block) -> Iterator[Line]:
        match block:
            case Paragraph():
                yield from self._paragraph(block.text)
            case Bullets():
                for item in block.items:
                    yield from self._paragraph(item, lead="- ")
            case Warnings():
                for message in block.messages:
                    yield from self._paragraph(message, lead="Warning: ")
            case Command():
                # Never wrapped, so that it can be pasted.
                yield from (Line("  " + self._spell(line)) for line in block.text.splitlines())
            case Table():
                yield from self._table(block)

    def _spell(self, text: Text) -> str:
        return encodable(as_unicode(text), self.encoding)

    def _wrap(self, words: str, width: int) -> list[str]:
        if cell_len(words) <= width:
            return [words]
        return [line.plain.rstrip() for line in Line(words).wrap(self.console, width, overflow="fold")]

    def _paragraph(self, text: Text, style: str = "", lead: str = "") -> Iterator[Line]:
        if text:
            for index, line in enumerate(self._wrap(self._spell(text), self.console.width - len(lead))):
                yield Line((" " * len(lead) if index else lead) + line, style)

    def _table(self, table: Table) -> Iterator[Line]:
        layout = lay_out(table)
        columns = list(map(self._column, table.columns, layout.columns, layout.numeric))
        yield from self._paragraph(table.title, "bold")
        for index, part in enumerate(_split(columns, self.console.width)):
            widths = _widths(part, self.console.width)
            rule = Line(self._spell("─" * _total(widths)), "dim")
            if not index:
                yield rule
            yield from self._row([column.heading for column in part], part, widths)
            yield rule
            records = zip(*(column.cells for column in part), strict=True)
            for row in table.rows:
                if isinstance(row, Group):
                    yield from self._paragraph(row.title, "italic")
                else:
                    yield from self._row(next(records), part, widths)
            yield rule
        for note in layout.notes:
            yield from self._paragraph(note)

    def _column(self, title: Text, shown: Sequence[Shown], numeric: bool) -> _Column:
        heading = self._spell(title)
        cells = [
            self._spell(cell.text or cell.number) + " " * (len(cell.filler) if numeric else 0)
            for cell in shown
        ]
        numbers = [cell_len(text) for text, cell in zip(cells, shown, strict=True) if cell.number]
        words = [min(cell_len(word), _LONGEST_WORD) for text in [heading, *cells] for word in text.split()]
        phrases = [min(cell_len(text), _READABLE) for text in cells]
        return _Column(heading, cells, numeric, max([1, *numbers, *words, *phrases]))

    def _row(self, cells: Sequence[str], columns: Sequence[_Column], widths: Sequence[int]) -> Iterator[Line]:
        for texts in zip_longest(*map(self._wrap, cells, widths), fillvalue=""):
            padded = map(_pad, texts, widths, (column.numeric for column in columns))
            yield Line((" " * _GAP).join(padded).rstrip())


def _pad(text: str, width: int, on_the_left: bool) -> str:
    spaces = " " * (width - cell_len(text))
    return spaces + text if on_the_left else text + spaces


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)


def _split(columns: Sequence[_Column], room: int) -> list[list[_Column]]:
    """As many columns at a time as fit, each time after the first column, which names the rows."""
    parts = [list(columns[:2])]
    for column in columns[2:]:
        if _total([other.least for other in [*parts[-1], column]]) > room:
            parts.append([columns[0]])
        parts[-1].append(column)
    return parts


def _widths(columns: Sequence[_Column], room: int) -> list[int]:
    """Spare room goes first to the cells that would wrap, then to the headings."""
    widths = [column.least for column in columns]
    bodies = [max(map(cell_len, column.cells), default=0) for column in columns]
    for wanted in (bodies, [column.most for column in columns]):
        while _total(widths) < room and (short := [i for i, w in enumerate(widths) if w < wanted[i]]):
            widths[min(short, key=widths.__getitem__)] += 1
    return widths
