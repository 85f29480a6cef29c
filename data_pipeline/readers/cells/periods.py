"""Years, quarters, months and dates as people write them."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import pandas as pd

from data_pipeline.errors import DataError
from data_pipeline.readers.cells.words import as_text, plain

FORMS = "2001, 2001Q3, 2001T3, 2001-07 or 2001-07-31"
FREQUENCIES = {"Y": "annual", "Q": "quarterly", "M": "monthly", "D": "daily"}
PER_YEAR = {"Y": 1, "Q": 4, "M": 12, "D": 365}

_MONTH_NAMES = (
    "january enero janvier janv januar janeiro, february febrero fevrier fevr februar fevereiro, "
    "march marzo mars marz mrz marco, april abril avril, may mayo mai maio, june junio juin juni junho, "
    "july julio juillet juil juli julho, august agosto aout, "
    "september septiembre setiembre sept septembre setembro, october octubre octobre oktober outubro, "
    "november noviembre novembre novembro, december diciembre decembre dezember dezembro"
)
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES.split(", "), 1)
    for name in names.split()
    for spelling in (name, name[:3])
    if spelling != "jui"  # juin or juillet
}
_QUARTERS = {
    spelling: number
    for number, names in enumerate(
        ("1 i primer first", "2 ii segundo second", "3 iii tercer third", "4 iv cuarto fourth"), 1
    )
    for spelling in names.split()
}
_QUARTER = "(?:q|t|k|qtr|quarter|quartal|kwartaal|kvartal|trim|trimestre|vj|vierteljahr)"
YEAR = r"(1[6-9]\d\d|2[01]\d\d)"
_HAS_YEAR = re.compile(rf"(?<!\d){YEAR}")
# DataBank's "[YR2000]", and the marks of provisional figures and footnotes.
_REMARK = re.compile(r"\s*(\[\w*\]|\((\d|[a-z*]{1,4})\.?\)|[*†¹²³]+|(?<=\d{4}) ?[epr])$", re.IGNORECASE)


class Stamp(NamedTuple):
    """A period before its neighbours settle what is open: the frequency, and the order of day and month."""

    kind: Literal["year", "quarter", "month", "numbered", "date", "unordered"]
    year: int
    part: int = 1  # the quarter or month; of an unordered date, its first number
    day: int = 1


class When(NamedTuple):
    """A period, lighter than pandas' own. `code` is a key in FREQUENCIES."""

    code: str
    ordinal: int

    def __str__(self) -> str:
        return str(pd.Period(ordinal=self.ordinal, freq=self.code))


def frequency(periods: pd.PeriodIndex) -> str:
    """The key in FREQUENCIES."""
    return str(periods.freqstr[0])


@lru_cache(maxsize=65536)
def stamp(cell: Any) -> Stamp | None:
    if isinstance(cell, datetime.date):
        return Stamp("date", cell.year, cell.month, cell.day)
    text = as_text(cell)
    if len(text) > 40 or not _HAS_YEAR.search(text):
        return None
    text = _REMARK.sub("", text).lower()
    if match := re.fullmatch(rf"(?:yr|y|x)?{YEAR}(?:[.,]0{{1,2}}|-?a1?)?", text):
        return Stamp("year", int(match[1]))
    if match := re.fullmatch(rf"{YEAR}(?:[-/:](\d\d?)|(\d\d))", text):
        return _numbered(int(match[1]), int(match[2] or match[3]))
    if match := re.fullmatch(rf"(\d\d?)[-/]{YEAR}", text):
        return _numbered(int(match[2]), int(match[1]))
    return _date(re.sub(r"[ t]\d\d?:\d\d.*", "", text)) or _worded(text)


@lru_cache(maxsize=65536)
def part_of_year(cell: Any, unit: str = "") -> Stamp | None:
    """A quarter or month without its year. A bare number counts only if `unit` says which it is."""
    text = plain(_REMARK.sub("", as_text(cell)))
    if text.isdecimal():
        text = {"quarter": "q", "month": "m"}.get(unit, "?") + str(int(text))
    if text in _MONTHS:
        return Stamp("month", 0, _MONTHS[text])
    first, _, last = text.partition(" ")
    if _MONTHS.get(first) in (1, 4, 7, 10) and _MONTHS.get(last) == _MONTHS[first] + 2:  # "Jan-Mar"
        return Stamp("quarter", 0, _MONTHS[last] // 3)
    if match := re.fullmatch(r"m ?0?([1-9]|1[0-2])", text):
        return Stamp("month", 0, int(match[1]))
    text = re.sub(
        rf"^{_QUARTER} ?0?(?=[\di])|((?<=\d) ?(o|e|er|eme|do|ro|to|st|nd|rd|th))? ?{_QUARTER}$", "", text
    )
    return Stamp("quarter", 0, _QUARTERS[text]) if text in _QUARTERS else None


def to_periods(stamps: Sequence[Stamp], label: str) -> list[When]:
    """The periods. Years, quarters and shorter ones may stand together, if they cover the same years."""
    groups: dict[str, list[Stamp]] = {}
    for each in dict.fromkeys(stamps):
        groups.setdefault(each.kind if each.kind in ("year", "quarter") else "shorter", []).append(each)
    spans = {kind: {each.year for each in group} for kind, group in groups.items()}
    for kind in ("year", "quarter"):
        others = {year for other, years in spans.items() if other != kind for year in years}
        if kind in spans and others and not others & spans[kind]:
            raise DataError(
                f"{label} mixes whole {kind}s (in {min(spans[kind])}) with other periods (in {min(others)}). "
                "Keep one kind, or give each kind a file of its own."
            )
    periods: dict[Stamp, When] = {}
    for group in groups.values():
        code, ordinals = _ordinals(group, label)
        periods |= {each: When(code, ordinal) for each, ordinal in zip(group, ordinals, strict=True)}
    return [periods[each] for each in stamps]


def _ordinals(stamps: Sequence[Stamp], label: str) -> tuple[str, list[int]]:
    """The lowest frequency that keeps the periods apart, and their numbers as pandas counts them."""
    kinds = {stamp.kind for stamp in stamps}
    if kinds == {"year"}:
        return "Y", [stamp.year - 1970 for stamp in stamps]
    if kinds == {"quarter"} or (kinds == {"numbered"} and _counts_quarters(stamps)):
        return "Q", [4 * (stamp.year - 1970) + stamp.part - 1 for stamp in stamps]
    return _from_dates(_ordered(stamps, label) if "unordered" in kinds else stamps, label)


def _numbered(year: int, part: int) -> Stamp | None:
    return Stamp("numbered", year, part) if 1 <= part <= 12 else None


def _date(text: str) -> Stamp | None:
    if match := re.fullmatch(rf"{YEAR}(?:[-/.](\d\d?)[-/.](\d\d?)|([01]\d)([0-3]\d))", text):
        return Stamp("date", int(match[1]), int(match[2] or match[4]), int(match[3] or match[5]))
    if match := re.fullmatch(rf"(\d\d?)[-/.](\d\d?)[-/.]{YEAR}", text):
        return Stamp("unordered", int(match[3]), int(match[1]), int(match[2]))
    return None


def _worded(text: str) -> Stamp | None:
    """Such as "2001Q3", "III 2001", "julio de 2001" and "31jul2001"."""
    match = re.fullmatch(rf"(.*?)(?<!\d){YEAR}(?!\d)(.*)", text)
    if not match:
        return None
    year = int(match[2])
    rest = " ".join(word for word in plain(f"{match[1]} {match[3]}").split() if word not in ("de", "per"))
    if part := part_of_year(rest):
        return part._replace(year=year)
    dated = re.fullmatch(r"(\d\d?) ?([a-z]+)|([a-z]+) (\d\d?)", rest)
    if dated and (month := _MONTHS.get(dated[2] or dated[3])):
        return Stamp("date", year, month, int(dated[1] or dated[4]))
    return None


def _counts_quarters(stamps: Sequence[Stamp]) -> bool:
    """ "1990:4" followed by "1991:1"."""
    return {stamp.part for stamp in stamps} == {1, 2, 3, 4} and len({stamp.year for stamp in stamps}) > 1


def _ordered(stamps: Sequence[Stamp], label: str) -> Sequence[Stamp]:
    """Dates such as 01/04/2001 with the month first, where only one order makes sense."""
    open_dates = [stamp for stamp in stamps if stamp.kind == "unordered"]
    if len(open_dates) < len(stamps):
        # A spreadsheet that expects the other order converts the dates it can, and swaps day and month.
        raise DataError(f"{label} has dates written in two ways. Write them all as 2001-07-31.")
    swapped = [stamp._replace(part=stamp.day, day=stamp.part) for stamp in stamps]
    orders = [order for order in (list(stamps), swapped) if all(stamp.part <= 12 for stamp in order)]
    if len(orders) == 2 and orders[0] != orders[1] and len({stamp.year for stamp in stamps}) > 1:
        # Nobody observes only the first days of January, year after year.
        orders = [order for order in orders if len({stamp.day for stamp in order}) == 1]
    if orders and (orders[0] == orders[-1] or len({(stamp.part, stamp.day) for stamp in stamps}) == 1):
        return orders[0]
    first = next((stamp for stamp in stamps if stamp.part != stamp.day), stamps[0])
    raise DataError(
        f"{label} has dates such as {first.part:02}/{first.day:02}/{first.year}, and does not show whether "
        "the day or the month comes first. Write them as 2001-07-31."
    )


def _from_dates(stamps: Sequence[Stamp], label: str) -> tuple[str, list[int]]:
    days = [_day(stamp, label) for stamp in stamps]
    months = [12 * (stamp.year - 1970) + stamp.part - 1 for stamp in stamps]
    distinct = sorted(set(months))
    if len(distinct) < len(set(days)):
        return "D", days
    steps = {later - earlier for earlier, later in pairwise(distinct)} or {1}
    code, length = next(
        pair for pair in (("Y", 12), ("Q", 3), ("M", 1)) if all(step % pair[1] == 0 for step in steps)
    )
    return code, [month // length for month in months]


def _day(stamp: Stamp, label: str) -> int:
    try:
        return (datetime.date(stamp.year, stamp.part, stamp.day) - datetime.date(1970, 1, 1)).days
    except ValueError:
        raise DataError(
            f"{label} has the date {stamp.year}-{stamp.part:02}-{stamp.day:02}, which does not exist. "
            "Correct it."
        ) from None
