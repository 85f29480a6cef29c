"""What a report says, apart from how it looks. Every renderer reads these values.

    Document("Argentina", "1950-2017, annual", [
        Section("Estimates", [
            Warnings(result.warnings),
            Paragraph(["The data pin down ", Symbol("omega"), " well."]),
            Table("parameters", "Estimates", ["parameter", "estimate", "90% interval"], [
                Group("Estimated"),
                [Symbol("psi"), 0.00094, Interval(1e-6, 0.02, low_at_bound=True)],
            ]),
            Figure("responses", "Responses to a productivity shock.", draw),
        ]),
        Section("To run this again", [Command("dsgefit calibrate ARG")], report_only=True),
    ])

A `str` is always plain text: each renderer escapes it, so it may come from a user's file.
Whatever is `report_only` is left out of the terminal, but its tables are still saved.
To put a number in a sentence, use `dsgefit.report.numbers.format_number`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    import matplotlib.figure


@dataclass(frozen=True)
class Symbol:
    """A name or expression of the model, as it is typed: `psi_pi`, `rstar`, `corr(pi,y(-1))`.

    It is shown with Greek letters and subscripts where the medium allows; CSV keeps it as typed.
    """

    name: str


Text = str | Symbol | Sequence[str | Symbol]
"""Words, a symbol, or a list of both to be run together."""


@dataclass(frozen=True)
class Number:
    """A number with `digits` significant digits, or else exactly `decimals` decimal places."""

    value: float | None
    digits: int = 3
    decimals: int | None = None
    at_bound: bool = False


@dataclass(frozen=True)
class Interval:
    """Shown as [low, high], and as two columns in CSV. An end at a bound gets a mark and a footnote."""

    low: float | None
    high: float | None
    low_at_bound: bool = False
    high_at_bound: bool = False
    digits: int = 3


Cell = Text | Number | Interval | float | int | bool | None
"""A float is short for `Number(value)`. An int is shown in full, a bool as yes or no, None as a dash."""


@dataclass(frozen=True)
class Group:
    """A heading among a table's rows, for the rows that follow. CSV has it in a last column, `group`."""

    title: Text


@dataclass(frozen=True)
class Table:
    """`name` is the stem of its files. Every row that is not a Group has one cell for each column."""

    name: str
    title: Text
    columns: Sequence[Text]
    rows: Sequence[Sequence[Cell] | Group]
    note: Text = ""
    sortable: bool = False
    report_only: bool = False
    files_only: bool = False
    """Saved, but on no page: the numbers behind a figure."""
    extras: Mapping[str, Sequence[Cell]] = field(default_factory=dict)
    """Further columns, by heading, that only the CSV has."""

    def __post_init__(self) -> None:
        for row in self.records:
            if len(row) != len(self.columns):
                raise ValueError(
                    f"Table {self.name} has {len(self.columns)} columns, but a row of {len(row)}."
                )

    @property
    def records(self) -> list[Sequence[Cell]]:
        """The rows without the group headings."""
        return [row for row in self.rows if not isinstance(row, Group)]


def optional_columns(
    shown: Mapping[str, bool], rows: Sequence[Sequence[Cell] | Group]
) -> tuple[list[str], list[Sequence[Cell] | Group]]:
    """A Table's columns and rows, less the columns that are not `shown`. `rows` has cells for all."""
    kept: list[Sequence[Cell] | Group] = [
        row if isinstance(row, Group) else list(compress(row, shown.values())) for row in rows
    ]
    return list(compress(shown, shown.values())), kept


@dataclass(frozen=True)
class Figure:
    """`name` is the stem of its files. Figures never appear in the terminal.

    `draw` gets an empty Matplotlib figure in the shared style. It should start with
    `dsgefit.report.plots.panels`, which sets the size and the margins, and import that module inside
    its body, so that a run without a report never loads Matplotlib. It goes to another process if
    it can be pickled, so make it a `partial` of a module's function.
    """

    name: str
    caption: Text
    draw: Callable[["matplotlib.figure.Figure"], None]


@dataclass(frozen=True)
class Drawing:
    """A Figure, drawn."""

    png: bytes
    pdf: bytes


@dataclass(frozen=True)
class Paragraph:
    text: Text
    report_only: bool = False


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Text]
    report_only: bool = False


@dataclass(frozen=True)
class Warnings:
    """Shown only if there are any. Commands print them on standard error, not among the tables."""

    messages: Sequence[str]


@dataclass(frozen=True)
class Command:
    """A shell command, or other text whose spacing matters."""

    text: str
    report_only: bool = False


Block = Paragraph | Bullets | Warnings | Command | Table | Figure
BlockT = TypeVar("BlockT", bound=Block)


@dataclass(frozen=True)
class Section:
    """An empty title gives no heading. A section with nothing to show is left out."""

    title: Text
    blocks: Sequence[Block]
    report_only: bool = False


@dataclass(frozen=True)
class Document:
    title: Text
    subtitle: Text
    sections: Sequence[Section]

    def blocks(self, kind: type[BlockT]) -> Iterator[BlockT]:
        """Every block of one kind, in reading order."""
        return (block for section in self.sections for block in section.blocks if isinstance(block, kind))

    def keeping(self, wanted: Callable[[Block], bool]) -> "Document":
        """The wanted blocks alone, without the lists and sections that are then empty."""
        sections = [
            Section(part.title, [b for b in part.blocks if wanted(b) and not _is_empty(b)], part.report_only)
            for part in self.sections
        ]
        return Document(self.title, self.subtitle, [part for part in sections if part.blocks])

    def full(self) -> "Document":
        """What the report shows."""
        return self.keeping(lambda block: not (isinstance(block, Table) and block.files_only))

    def brief(self) -> "Document":
        """What the terminal and a notebook show: no figures, and nothing that is for the report only."""
        short = Document(self.title, self.subtitle, [part for part in self.sections if not part.report_only])
        return short.full().keeping(
            lambda b: isinstance(b, Warnings) or not (isinstance(b, Figure) or b.report_only)
        )


def _is_empty(block: Block) -> bool:
    return (isinstance(block, Warnings) and not block.messages) or (
        isinstance(block, Bullets) and not block.items
    )
