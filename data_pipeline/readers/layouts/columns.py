"""From the rows of a table, long or wide, to one named run of cells for each series."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from data_pipeline.errors import DataError
from data_pipeline.readers.cells.numbers import is_missing, is_number
from data_pipeline.readers.cells.words import as_text, plain
from data_pipeline.readers.layouts.countries import country_columns
from data_pipeline.readers.layouts.layout import Layout

JOINT = " | "  # between the parts of a name that needs several
_VALUE_WORDS = {"value", "values", "valor", "obs value", "observation value", "dato"}
_NAMING = re.compile(r"(indicator|series)( name)?|subject descriptor|variable|serie|indicador|concepto")
_CODE = re.compile(r"\b(code|codigo|cod|id)\b")
_COMMENT = re.compile(r"\b(notes?|notas?|footnotes?|comments?|source|fuente|flags?|status)\b")
_LAST_ACTUAL = "estimates start after"  # in the IMF's World Economic Outlook


@dataclass(frozen=True)
class RawSeries:
    name: str
    periods: pd.PeriodIndex
    cells: list[Any]
    labels: tuple[str, ...]  # whatever else the file calls it: a code, a description, units
    remark: str  # from a row of units or group names
    last_actual: int | None = None  # later years are projections


def split_series(layout: Layout) -> list[RawSeries]:
    found = _from_rows(layout) if layout.across else _from_columns(layout)
    for place in range(2):
        # Equal names are told apart by their group, and failing that by their order.
        counts = Counter(series.name for series in found)
        found = [
            replace(
                series,
                name=f"{series.name}{JOINT}{(series.remark, n)[place]}",
                labels=(series.name, *series.labels),
            )
            if counts[series.name] > 1 and (place or series.remark)
            else series
            for n, series in enumerate(found, 1)
        ]
    return found


def _from_rows(layout: Layout) -> list[RawSeries]:
    _check_distinct(layout.periods, layout.label)
    words = [plain(name) for name in layout.header]
    others = [
        place for place in range(len(words)) if place not in layout.dated and words[place] != _LAST_ACTUAL
    ]
    texts = _label_columns(
        layout, [place for place in others if place < layout.dated[0] or not _is_numeric(layout, place)]
    )
    keys = _keys(layout.rows, texts[1:], [row[texts[0]] if texts else "" for row in layout.rows])
    found = []
    for row, remark in zip(layout.rows, layout.remarks, strict=True):
        name = JOINT.join(as_text(row[place]) for place in texts[:1] + keys if row[place] != "") or "value"
        last = as_text(row[words.index(_LAST_ACTUAL)]) if _LAST_ACTUAL in words else ""
        last_actual = int(last) if re.fullmatch(r"\d{4}", last) else None
        cells = [row[place] for place in layout.dated]
        found.append(RawSeries(name, layout.periods, cells, _labels([row], texts), remark, last_actual))
    return found


def _from_columns(layout: Layout) -> list[RawSeries]:
    skipped = layout.dated + country_columns(layout)
    others = [place for place in range(len(layout.header)) if place not in skipped]
    values = [
        place
        for place in others
        if _is_numeric(layout, place) and not _CODE.search(plain(layout.header[place]))
    ]
    texts = _label_columns(layout, [place for place in others if place not in values])
    keys = _keys(layout.rows, texts, layout.periods.asi8.tolist())
    groups: dict[tuple[str, ...], list[int]] = {}
    for n, row in enumerate(layout.rows):
        groups.setdefault(tuple(as_text(row[place]) for place in keys), []).append(n)
    if keys and len(layout.periods.unique()) > 0.75 * len(layout.rows):
        _check_distinct(
            layout.periods, layout.label
        )  # a few repeats beside a column of remarks are not series
    found = []
    for key, members in groups.items():
        periods, rows = layout.periods[members] if keys else layout.periods, [layout.rows[n] for n in members]
        _check_distinct(periods, f"{layout.label}, series '{JOINT.join(key)}'," if keys else layout.label)
        labels = _labels(rows, texts)
        # Without keys a column of text stays, so that asking for it says what is wrong with it.
        for place in values if keys else others:
            header = layout.header[place] or f"column {place + 1}"
            is_long = plain(header) in _VALUE_WORDS and labels
            name = JOINT.join((key or labels[:1]) if is_long else (header, *key))
            cells = [row[place] for row in rows]
            found.append(
                RawSeries(name, periods, cells, labels if is_long or keys else (), layout.remarks[place])
            )
    return found


def _is_numeric(layout: Layout, place: int) -> bool:
    cells = [cell for row in layout.rows if not is_missing(cell := row[place])]
    return 2 * sum(map(is_number, cells)) >= len(cells)


def _label_columns(layout: Layout, places: list[int]) -> list[int]:
    """Those of `places` that may say which series a row belongs to, the one that names it first."""
    skipped = country_columns(layout)
    kept = [
        place
        for place in places
        if place not in skipped
        and not _COMMENT.search(plain(layout.header[place]))
        and any(row[place] != "" for row in layout.rows)
    ]
    return sorted(
        kept,
        key=lambda place: (
            not _NAMING.fullmatch(plain(layout.header[place])),
            _is_numeric(layout, place) and layout.across,
        ),
    )


def _keys(rows: list[list[Any]], places: list[int], marks: list[Any]) -> list[int]:
    """The columns that tell apart rows with the same mark."""
    keys = []
    for place in places:
        finer = [(mark, row[place]) for mark, row in zip(marks, rows, strict=True)]
        if len(set(finer)) > len(set(marks)):
            keys.append(place)
            marks = finer
    return keys


def _labels(rows: list[list[Any]], places: list[int]) -> tuple[str, ...]:
    shared = [place for place in places if len({row[place] for row in rows}) == 1]
    return tuple(as_text(rows[0][place]) for place in shared if rows[0][place] != "")


def _check_distinct(periods: pd.PeriodIndex, label: str) -> None:
    if not periods.is_unique:
        repeated = periods[periods.duplicated()].unique()
        more = f" (as do {len(repeated) - 1} other periods)" if len(repeated) > 1 else ""
        raise DataError(
            f"In {label} {repeated[0]} appears more than once{more}. Keep one, or add a column "
            "that names each row's quarter, country or series."
        )
