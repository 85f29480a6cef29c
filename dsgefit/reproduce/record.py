"""The fields of reproduced tables, under the names that their JSON has."""

from dsgefit.stored.record import Real, Record
from dsgefit.stored.result import ResultRecord


class Row(Record, frozen=True):
    """One printed number. It matches if it lies within `tolerance` of ours, or of `range` if there is one."""

    name: str
    published: float
    ours: Real
    matches: bool
    decimals: int  # as printed
    tolerance: float
    range: tuple[Real, Real] | None = None  # of our estimate, over the targets that round as printed


class PrintedTable(Record, frozen=True, kw_only=True):
    title: str
    paper: str  # the name of one of `papers`
    method: str  # how ours are computed, and what counts as a match
    rows: tuple[Row, ...]  # those that must match
    unreproduced: tuple[Row, ...] = ()  # those that the paper's file says do not
    reason: str = ""


class Paper(Record, frozen=True):
    name: str
    title: str
    about: str
    sources: tuple[str, ...]
    skipped: tuple[str, ...] = ()  # the titles of the tables that need the authors' series


class TablesRecord(ResultRecord, frozen=True, kw_only=True):
    matches: bool  # whether all `rows` of all tables do
    tables: tuple[PrintedTable, ...]
    papers: tuple[Paper, ...]

    def __post_init__(self) -> None:
        super().__post_init__()
        if unknown := {table.paper for table in self.tables} - {paper.name for paper in self.papers}:
            raise ValueError(f"The paper {min(unknown)} is missing")
