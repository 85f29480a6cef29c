"""One country's rows, from a table that may hold many."""

import re
from dataclasses import replace
from functools import cache
from importlib.resources import files

import pandas as pd

from data_pipeline.country_names import OTHER_NAMES, TWO_LETTERS
from data_pipeline.errors import DataError, suggest
from data_pipeline.prose import quoted
from data_pipeline.readers.cells.numbers import is_missing, is_number
from data_pipeline.readers.cells.words import as_text, plain
from data_pipeline.readers.layouts.layout import Layout

_HEADERS = re.compile(
    r"(weo )?country ?(name|code|id)?|economy|entity|iso([23]c?| ?code)?|location|ref(erence)? area"
    r"|(codigo (de )?)?pais|pays|geo( labels| codes)?|geopolitical entity( reporting)?"
)
_HEADERS_OF_TEXT = re.compile(
    r"land|nation|cntry|ctry|paese|(country|geo) (per )?(or )?(area|region|code|time.*)"
)
_HEADERS_OF_AREAS = re.compile(
    r"(geo(graphic(al)?)? |reporting |economic )?(area|region|zone|zona|territory|geography|gebiet)"
    r"( ?(name|code|id|label))?"
)
# Groups of countries, as Eurostat, the ECB, the OECD and the World Bank write them.
_GROUPS = re.compile(
    r"(ea|eu|eea|g) ?\d\d?( \d{4})?|ea|eu|u2|i[6-9]|emu|euu|wld|oed|oecd( total)?|world"
    r"|(euro ?(area|zone)|european union)\b.*"
)
_OTHER_SIDE = re.compile(r"counterpart|partner|currency|unit|compil")


class SeveralCountriesError(DataError):
    """The table holds several countries, and none was named."""


def _country_columns(layout: Layout) -> list[int]:
    """The columns that say whose each row is: by their headers or, failing that, the first by its cells."""
    places = [place for place, name in enumerate(layout.header) if _HEADERS.fullmatch(plain(name))]
    return places or [place for place in range(len(layout.header)) if _holds_countries(layout, place)][:1]


def _holds_countries(layout: Layout, place: int) -> bool:
    """Whether most cells are countries or groups of them, or the header leaves no doubt that they are."""
    header = plain(layout.header[place])
    cells = {row[place] for row in layout.rows} - {"", "NA"}  # NA is Namibia, or a missing value
    is_text = all(isinstance(cell, str) and not is_number(cell) and not is_missing(cell) for cell in cells)
    if not cells or not is_text or _OTHER_SIDE.search(header):
        return False
    if _HEADERS_OF_TEXT.fullmatch(header):
        return True
    # Two letters may be anything, such as SA for seasonally adjusted.
    shortest = 2 if _HEADERS_OF_AREAS.fullmatch(header) else 3
    known = sum(len(cell) >= shortest and bool(area_code(cell)) for cell in cells)
    return known == len(cells) or (known >= 3 and 2 * known > len(cells))


def holds_areas(layout: Layout, place: int) -> bool:
    """Whether a column names countries, or areas of any other kind."""
    header = plain(layout.header[place])
    return bool(_HEADERS.fullmatch(header) or _HEADERS_OF_AREAS.fullmatch(header)) or _holds_countries(
        layout, place
    )


def pick_country(layout: Layout, country: str | None) -> tuple[Layout, str]:
    """The rows of one country, and its name in the file ("" if the file names none)."""
    places = _country_columns(layout)
    if not places:
        return layout, ""
    layout = replace(layout, countries=places)
    cells = [tuple(plain(as_text(row[place])) for place in places) for row in layout.rows]
    rows_of = dict(zip(cells, layout.rows, strict=True))  # one row for each country, however it is spelt
    names = {
        key: [as_text(row[place]) for place in places if row[place] != ""] for key, row in rows_of.items()
    }
    names = {key: texts for key, texts in names.items() if texts}
    if not names:
        return layout, ""
    chosen = list(names) if country is None else _matches(country, names, layout.label)
    if len(chosen) > 1:
        raise SeveralCountriesError(
            f"{layout.label} holds {len(chosen)} countries: {quoted((names[key][0] for key in chosen), 5)}. "
            "Name the one to use: give COUNTRY as well as --data, or `country` in Python or a job file."
        )
    name = max(names[chosen[0]], key=len)
    if len(names) == 1:
        return layout, name
    if any(not any(key) for key in cells):
        raise DataError(
            f"{layout.label} has rows without a country. Fill in '{layout.header[places[0]]}' in every row."
        )
    kept = [n for n, key in enumerate(cells) if key == chosen[0]]
    rows = [layout.rows[n] for n in kept]
    if layout.across:
        return replace(layout, rows=rows, remarks=[layout.remarks[n] for n in kept]), name
    return replace(layout, rows=rows, periods=[layout.periods[n] for n in kept]), name


def country_code(name: str) -> str | None:
    """The three-letter code of a country that the embedded data know, also from "PT:Portugal"."""
    return _codes().get(plain(name)) or _codes().get(plain(name.partition(":")[2]))


def area_code(name: str) -> str | None:
    """The code of a country, or the plain name of a group of countries such as EA20."""
    group = plain(name.partition(":")[0])
    return country_code(name) or (group if _GROUPS.fullmatch(group) else None)


def countries_named(text: str) -> set[str]:
    """The codes of the countries that a title mentions by name."""
    words = f" {plain(text)} "
    return {code for name, code in _codes().items() if len(name) > 3 and f" {name} " in words}


def _matches(country: str, names: dict[tuple[str, ...], list[str]], label: str) -> list[tuple[str, ...]]:
    found = [key for key, texts in names.items() if plain(country) in map(plain, texts)]
    if not found and (code := country_code(country)):
        found = [key for key, texts in names.items() if code in map(country_code, texts)]
    if not found:
        hint = suggest(country, [text for texts in names.values() for text in texts])
        raise DataError(f"{label} has no rows for the country '{country}'. {hint}")
    return found


@cache
def _codes() -> dict[str, str]:
    with (files("data_pipeline") / "bundle" / "pwt91.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file, usecols=["countrycode", "country"]).drop_duplicates()
    return {plain(short): code for short, code in TWO_LETTERS.items()} | {
        plain(spelling): code
        for code, name in table.itertuples(index=False)
        for spelling in (code, name, *OTHER_NAMES.get(code, code).split("; "))
    }
