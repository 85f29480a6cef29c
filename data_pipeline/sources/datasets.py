"""The published tables that dsgefit knows, and the embedded copies of them."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pandas as pd

from data_pipeline.errors import SettingsError, suggest

BUNDLE = Path(__file__).parents[1] / "bundle"
SOURCES = ("bundled", "pwt", "pwt-na", "wdi")

FRED_PUBLISHERS = {
    "FEDFUNDS": "Board of Governors of the Federal Reserve System",
    "CPIAUCSL": "U.S. Bureau of Labor Statistics",
    "GDPC1": "U.S. Bureau of Economic Analysis",
    "GDPPOT": "U.S. Congressional Budget Office",
}
MONTHLY = ("FEDFUNDS", "CPIAUCSL")  # the others are quarterly
PWT_CITATION = (
    'Feenstra, Robert C., Robert Inklaar and Marcel P. Timmer (2015), "The Next Generation of the Penn '
    'World Table", American Economic Review 105(10), 3150-3182, available for download at www.ggdc.net/pwt.'
)
CITATIONS = {
    "pwt": PWT_CITATION,
    "pwt-na": PWT_CITATION,
    "wdi": "World Bank, World Development Indicators, "
    "https://databank.worldbank.org/source/world-development-indicators.",
} | {
    name: f"{publisher}, {name}, retrieved from FRED, Federal Reserve Bank of St. Louis, "
    f"https://fred.stlouisfed.org/series/{name}."
    for name, publisher in FRED_PUBLISHERS.items()
}

# The columns that are kept of each panel.
PWT_COLUMNS = (
    *("pop", "emp", "avh", "rgdpna", "cda", "cgdpe", "labsh"),
    *("csh_c", "csh_i", "pl_c", "pl_i", "pl_gdpo"),
)
ACCOUNTS_COLUMNS = ("pop", "q_gdp", "q_c", "q_i", "q_gfcf", "v_gdp", "v_c", "v_i", "v_g", "v_x", "v_m")
# For each series, the World Bank indicators that can give it, the best first. Downloads take the best.
INDICATORS = {
    "real GDP": ("NY.GDP.MKTP.KN", "NY.GDP.MKTP.KD", "NY.GDP.MKTP.KD.ZG"),
    "population": ("SP.POP.TOTL",),
    "investment": ("NE.GDI.TOTL.ZS",),
    "exports": ("NE.EXP.GNFS.ZS",),
    "imports": ("NE.IMP.GNFS.ZS",),
    "consumption": ("NE.CON.PRVT.ZS", "NE.CON.PETC.ZS", "NE.CON.GOVT.ZS"),
}
WDI_COLUMNS = tuple(code for codes in INDICATORS.values() for code in codes)


@dataclass(frozen=True, eq=False)
class Dataset:
    """One vintage of one table. The frame is shared between callers, who must not change it.

    A panel has the columns `countrycode`, `year` and the publisher's own. A FRED series has
    `observation_date` (ISO text) and a column with the series' name.
    """

    name: str
    frame: pd.DataFrame
    vintage: str  # as reports print it

    @property
    def span(self) -> tuple[str, str]:
        """The first and the last year of a panel, or month of a series."""
        periods = self.frame["year"] if "year" in self.frame else self.frame["observation_date"].str[:7]
        return str(periods.min()), str(periods.max())


def check_source(source: str | None) -> None:
    if source is not None and source not in SOURCES:
        raise SettingsError(f"Unknown --source {source!r}. {suggest(source, SOURCES)}")


@cache
def bundled(name: str) -> Dataset:
    """The embedded Penn World Table ("pwt") or FRED series."""
    if name == "pwt":
        return Dataset(
            name, pd.read_csv(BUNDLE / "pwt91.csv", encoding="utf-8"), "Penn World Table 9.1 (bundled)"
        )
    return Dataset(
        name, pd.read_csv(BUNDLE / f"{name}.csv", encoding="utf-8"), f"FRED {name}, 2022 vintage (bundled)"
    )
