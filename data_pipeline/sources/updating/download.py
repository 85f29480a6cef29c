"""Fresh tables from their publishers. Import this only to download: pandas-datareader is slow to load."""

import json
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from pandas_datareader.fred import FredReader
from pandas_datareader.wb import WorldBankReader

from data_pipeline.errors import DataError
from data_pipeline.readers.cells.frames import read_frames
from data_pipeline.sources.datasets import FRED_PUBLISHERS, INDICATORS, Dataset, bundled
from data_pipeline.sources.updating import validate
from data_pipeline.sources.updating.network import CheckedSession, RefusedError, with_retries
from data_pipeline.sources.updating.recognise import recognise

# For each source, the environment variable that overrides its address, and the address.
ADDRESSES = {
    "pwt": ("DSGEFIT_PWT_URL", "https://dataverse.nl/api/access/datafile/554030"),
    "pwt-na": ("DSGEFIT_PWT_NA_URL", "https://dataverse.nl/api/access/datafile/554024"),
    "fred": ("DSGEFIT_FRED_URL", "https://fred.stlouisfed.org/graph/fredgraph.csv"),
    "wdi": ("DSGEFIT_WDI_URL", "https://api.worldbank.org/v2"),
}
PENN_TITLES = {"pwt": "the Penn World Table", "pwt-na": "the Penn World Table's national accounts"}


def download(source: str, announce: Callable[[str], None]) -> dict[Dataset, str]:
    """The validated tables of one source, each with its address. `announce` hears each one start."""
    variable, default = ADDRESSES[source]
    address = os.environ.get(variable) or default
    try:
        if source == "fred":
            datasets = []
            for name in FRED_PUBLISHERS:
                announce(name)
                datasets.append(with_retries(partial(_fred, name, address), name, address))
        elif source == "wdi":
            datasets = [_world_bank(address, announce)]
        else:
            announce(PENN_TITLES[source])
            datasets = [with_retries(partial(_penn, source, address), PENN_TITLES[source], address)]
    except DataError as error:
        raise DataError(
            f"{error} Try later, import a copy with `dsgefit data update --from FILE`, "
            f"or set {variable} if the address has changed."
        ) from None
    return dict.fromkeys(datasets, address)


def _penn(name: str, address: str) -> Dataset:
    with CheckedSession() as session, tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "The reply"
        path.write_bytes(session.get(address).content)
        found = [content for table in read_frames(path) for content in recognise(table, path.name)]
    for content in found:
        if content.name == name:
            return content
    raise RefusedError("The reply is some other table.")


class _Fred(FredReader):  # type: ignore[misc]
    url = ""  # a fixed property in the base class

    def __init__(self, name: str, address: str) -> None:
        # By default the reader keeps five years, and it takes a bare year for 1 January.
        super().__init__(name, "1900-01-01", "2199-12-31", retry_count=0, session=CheckedSession())
        self.url = address


def _fred(name: str, address: str) -> Dataset:
    reader = _Fred(name, address)
    with _reading():
        series = reader.read()[name]
        series.index = pd.DatetimeIndex(series.index)
    body = reader.session.body
    # The reader skips the header unseen, and would give any series the name that was asked for.
    if body.splitlines()[0].split(b",")[1:] != [name.encode()]:
        raise DataError(f"The reply is not the series {name}.")
    if not body.endswith(b"\n"):
        raise DataError("The reply was cut short.")
    dataset = validate.fred_series(series, "The reply")
    (first, last), known = dataset.span, bundled(name).span
    if first > known[0] or last < known[1]:
        raise DataError(f"The reply covers only {first} to {last}, less than the embedded copy.")
    return dataset


class _WorldBankPage(WorldBankReader):  # type: ignore[misc]
    """One page of one indicator: the base class never asks for a second page."""

    url = ""

    def __init__(self, indicator: str, page: int, address: str) -> None:
        # By default the reader takes a few years of three countries, and only warns of a failed indicator.
        this_year = pd.Timestamp.now().year
        super().__init__(
            indicator, "all", 1960, this_year, retry_count=0, session=CheckedSession(), errors="raise"
        )
        self.url = f"{address.rstrip('/')}/countries/all/indicators/"
        self.page = page

    @property
    def params(self) -> dict[str, Any]:
        return {**super().params, "page": self.page}


def _world_bank(address: str, announce: Callable[[str], None]) -> Dataset:
    indicators = []
    for code, *_ in INDICATORS.values():
        announce(code)
        indicators.append(_indicator(code, address))
    return validate.world_bank(indicators)


def _indicator(code: str, address: str) -> pd.Series:
    def page(number: int) -> tuple[pd.DataFrame, dict[str, int]]:
        return with_retries(partial(_page, code, number, address), f"page {number} of {code}", address)

    first, counts = page(1)
    rows = pd.concat(
        [first, *(page(number)[0] for number in range(2, counts["pages"] + 1))], ignore_index=True
    )
    label = f"The World Bank's reply for {code}"
    if len(rows) != counts["total"]:
        raise DataError(f"{label} has {len(rows)} of the {counts['total']} rows that it announced.")
    # Some regional totals have no code.
    return validate.indicator_table(rows[rows["countrycode"] != ""], label)[code]


def _page(code: str, number: int, address: str) -> tuple[pd.DataFrame, dict[str, int]]:
    reader = _WorldBankPage(code, number, address)
    with _reading():
        frame = reader.read().reset_index()
        header, records = json.loads(reader.session.body)
        counts = {key: int(header[key]) for key in ("page", "pages", "total")}
        # The reader drops the country's code, and turns whatever is not a number into a missing value.
        codes = {record["country"]["value"]: record["countryiso3code"] or "" for record in records}
        values = sum(record["value"] is not None for record in records)
        indicators = {record["indicator"]["id"] for record in records}
    if counts["page"] != number or indicators != {code}:
        raise DataError(f"The server sent page {counts['page']} of {', '.join(sorted(indicators))} instead.")
    if frame[code].count() != values:
        raise DataError("The reply has values that are not numbers.")
    return frame.assign(countrycode=frame["country"].map(codes)), counts


@contextmanager
def _reading() -> Iterator[None]:
    """The readers raise whatever an unexpected reply makes them trip over."""
    try:
        yield
    except (ValueError, TypeError, LookupError, AttributeError) as error:
        raise DataError(f"The reply could not be read: {' '.join(str(error).split())[:200]}.") from None
