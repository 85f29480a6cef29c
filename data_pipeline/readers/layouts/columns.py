"""From the rows of a table, long or wide, to one named run of cells for each series."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from data_pipeline.errors import DataError
from data_pipeline.readers.cells.numbers import is_missing, is_number
from data_pipeline.readers.cells.periods import When
from data_pipeline.readers.cells.words import as_text, plain
from data_pipeline.readers.layouts.codes import explained
from data_pipeline.readers.layouts.countries import holds_areas
from data_pipeline.readers.layouts.layout import COMMENT, Layout
from data_pipeline.readers.table import JOINT

_VALUE_WORDS = {"value", "values", "valor", "obs value", "observation value", "dato"}
_NAMING = re.compile(
    r"(indicator|series)( name)?|subject descriptor|variable|serie|indicador|concepto|na item|transaction|sto"
)
_CODE = re.compile(r"\b(code|codigo|cod|id)\b")
_CODED = {"obs value", "obs measure", "na item", "freq"}  # headers of the SDMX standard
_SCALE = {"unit", "unit measure", "unit mult", "scale"}
_FEW_VALUES = 5
_LAST_ACTUAL = {"estimates start after", "latest actual annual data"}  # the IMF's World Economic Outlook


@dataclass(frozen=True)
class RawSeries:
    name: str
    periods: Sequence[When]
    cells: list[Any]
    labels: tuple[str, ...] = ()  # whatever else the file calls it: a description, units
    codes: tuple[str, ...] = ()  # names that are not words
    remarks: tuple[str, ...] = ()  # from the rows around the header, or the heading of its section
    last_actual: int | None = None  # later years are projections
    fault: str = ""


def split_series(layout: Layout) -> list[RawSeries]:
    """The series, each of one frequency. One with annual and quarterly values makes two of the same name."""
    found = list(_from_rows(layout) if layout.across else _from_columns(layout))
    codes = {period.code for period in layout.periods}
    if len(codes) == 1:
        return _told_apart(found)
    parts = []
    for code in sorted(codes):
        parts += _told_apart([part for series in found if (part := _at_frequency(series, code))])
    return parts


def _at_frequency(series: RawSeries, code: str) -> RawSeries | None:
    kept = [n for n, period in enumerate(series.periods) if period.code == code]
    cells = [series.cells[n] for n in kept]
    if all(map(is_missing, cells)):
        return None
    return replace(series, periods=[series.periods[n] for n in kept], cells=cells)


def _told_apart(found: list[RawSeries]) -> list[RawSeries]:
    """Equal names get the remarks that differ between them added, and failing that their order."""
    for by_order in (False, True):
        counts = Counter(series.name for series in found)
        remarks = Counter((series.name, remark) for series in found for remark in set(series.remarks))
        for n, series in enumerate(found):
            own = [text for text in series.remarks if remarks[series.name, text] < counts[series.name]]
            if counts[series.name] > 1 and (by_order or own):
                name = f"{series.name}{JOINT}{n + 1 if by_order else ' '.join(own)}"
                found[n] = replace(series, name=name, labels=(series.name, *series.labels))
    return found


def _from_rows(layout: Layout) -> Iterator[RawSeries]:
    _check_distinct(layout.periods, layout.label)
    actual = [place for place, name in enumerate(layout.header) if plain(name) in _LAST_ACTUAL]
    others = [place for place in range(len(layout.header)) if place not in layout.dated + actual]
    texts = _label_columns(
        layout, [place for place in others if place < layout.dated[0] or not _is_numeric(layout, place)]
    )
    # A row has one frequency or several, but its name must not depend on that.
    candidates = [place for place in texts[1:] if plain(layout.header[place]) not in ("freq", "frequency")]
    keys = _keys(layout.rows, candidates, [row[texts[0]] if texts else "" for row in layout.rows])
    for row, remarks in zip(layout.rows, layout.remarks, strict=True):
        name = JOINT.join(as_text(row[place]) for place in texts[:1] + keys if row[place] != "") or "value"
        last = as_text(row[actual[0]]) if actual else ""
        last_actual = int(last) if re.fullmatch(r"\d{4}", last) else None
        cells = [row[place] for place in layout.dated]
        yield RawSeries(name, layout.periods, cells, *_labels(layout, [row], texts), remarks, last_actual)


def _from_columns(layout: Layout) -> Iterator[RawSeries]:
    words = [plain(name) for name in layout.header]
    others = [place for place in range(len(words)) if place not in layout.dated + layout.countries]
    if is_sdmx := "obs value" in words:  # its other numbers, such as DECIMALS, describe the values
        values = [words.index("obs value")]
    else:
        values = [place for place in others if _is_numeric(layout, place) and not _CODE.search(words[place])]
    if any(words[place] in _VALUE_WORDS for place in values):  # flags and base years hardly vary
        values = [place for place in values if words[place] in _VALUE_WORDS or _varies(layout, place)]
    texts = _label_columns(layout, [place for place in others if place not in values])
    keys = _keys(layout.rows, texts, layout.periods)
    if keys and len(set(layout.periods)) > 0.75 * len(layout.rows) and not is_sdmx:
        # A few repeats beside a column of remarks are not series.
        _check_distinct(layout.periods, layout.label)
    if is_sdmx and texts and _NAMING.fullmatch(words[texts[0]]) and texts[0] not in keys:
        keys.insert(0, texts[0])
    # Two areas never make one series, even if one takes over where the other ends.
    areas = [place for place in texts if place not in keys and holds_areas(layout, place)]
    keys += _keys(layout.rows, areas, [tuple(row[place] for place in keys) for row in layout.rows])
    groups: dict[tuple[tuple[str, ...], str], list[int]] = {}  # by key and frequency
    for n, (row, period) in enumerate(zip(layout.rows, layout.periods, strict=True)):
        groups.setdefault((tuple(as_text(row[place]) for place in keys), period.code), []).append(n)
    for (key, _), members in groups.items():
        periods, rows = [layout.periods[n] for n in members], [layout.rows[n] for n in members]
        _check_distinct(periods, f"{layout.label}, series '{JOINT.join(key)}'," if keys else layout.label)
        labels, codes = _labels(layout, rows, texts)
        fault = _changing_units(layout, rows, texts) if is_sdmx else ""
        # Without keys a column of text stays, so that asking for it says what is wrong with it.
        for place in values if keys or is_sdmx else others:
            header, cells = layout.header[place] or f"column {place + 1}", [row[place] for row in rows]
            series = RawSeries(header, periods, cells, remarks=layout.remarks[place], fault=fault)
            if words[place] in _VALUE_WORDS and (labels or codes):
                name = JOINT.join(key or (codes + labels if is_sdmx else labels + codes)[:1])
                series = replace(series, name=name, labels=labels, codes=(*codes, header))
            elif keys:
                series = replace(
                    series, name=JOINT.join((header, *key)), labels=labels, codes=(*codes, header)
                )
            yield series


def _is_numeric(layout: Layout, place: int) -> bool:
    cells = [cell for row in layout.rows if not is_missing(cell := row[place])]
    return 2 * sum(map(is_number, cells)) >= len(cells)


def _varies(layout: Layout, place: int) -> bool:
    return len({row[place] for row in layout.rows}) > _FEW_VALUES


def _label_columns(layout: Layout, places: list[int]) -> list[int]:
    """Those of `places` that may say which series a row belongs to, the one that names it first."""
    kept = [
        place
        for place in places
        if place not in layout.countries
        and not COMMENT.search(plain(layout.header[place]))
        and any(row[place] != "" for row in layout.rows)
    ]
    return sorted(
        kept,
        key=lambda place: (
            not _NAMING.fullmatch(plain(layout.header[place])),
            layout.across and _is_numeric(layout, place),
        ),
    )


def _keys(rows: list[list[Any]], places: list[int], marks: Sequence[Any]) -> list[int]:
    """The columns that tell apart rows with the same mark."""
    keys = []
    for place in places:
        finer = [(mark, row[place]) for mark, row in zip(marks, rows, strict=True)]
        if len(set(finer)) > len(set(marks)):
            keys.append(place)
            marks = finer
    return keys


def _labels(
    layout: Layout, rows: list[list[Any]], places: list[int]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """What the rows share: words, and codes. In SDMX, Y is not output, nor I investment."""
    coded = not _CODED.isdisjoint(map(plain, layout.header))
    labels, codes = [], []
    for place in places:
        if rows[0][place] != "" and len({row[place] for row in rows}) == 1:
            text = as_text(rows[0][place])
            words = explained(layout.header[place], text) if coded else ""
            if words or (coded and re.fullmatch(r"\w{1,2}|\w*[\d_]\w*", text)):
                codes.append(text)
                text = words
            labels += [text] if text else []
    return tuple(labels), tuple(codes)


def _changing_units(layout: Layout, rows: list[list[Any]], places: list[int]) -> str:
    for place in places:
        found = {as_text(row[place]) for row in rows} - {""}
        if plain(layout.header[place]) in _SCALE and len(found) > 1:
            return (
                f"In {layout.label}, {layout.header[place]} changes within one series "
                f"({' and '.join(sorted(found))}). Convert its values to one unit."
            )
    return ""


def _check_distinct(periods: Sequence[When], label: str) -> None:
    if repeated := [period for period, count in Counter(periods).items() if count > 1]:
        more = f" (as do {len(repeated) - 1} other periods)" if len(repeated) > 1 else ""
        raise DataError(
            f"In {label} {repeated[0]} appears more than once{more}. Keep one, or add a column "
            "that names each row's quarter, country or series."
        )
