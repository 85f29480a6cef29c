"""The layouts of statistical offices, each with the same made-up numbers, however it is saved."""

import datetime

import numpy as np
import pandas as pd
import pytest

from data_pipeline.errors import DataError
from data_pipeline.readers.join import join_series
from data_pipeline.readers.own_country import read_country
from data_pipeline.readers.series import read_series, read_tables
from tests.data_pipeline.readers.economy import assert_is_economy, economy, save

T = economy(24)[["GDP", "investment"]]
YEARS = T.groupby(T.index.year).sum().round(1)
LABELS = {"B1GQ": "Gross domestic product", "P5": "Gross capital formation"}
CODES = dict(zip(LABELS, T, strict=True))


def sdmx(quarter):
    return f"{quarter.year}-Q{quarter.quarter}"


def wide(style, above=(("date", "GDP", "investment"),), table=T):
    return [*map(list, above), *([style(when), *row] for when, row in table.iterrows())]


def across(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def observations():
    """Country, code, period and value, with annual rows and another country, in no order."""
    rows = [
        (country, code, when, factor * value)
        for country, factor in ((("PRT", "PT", "Portugal"), 1), (("ESP", "ES", "Spain"), 2))
        for code, name in CODES.items()
        for when, value in [*T[name].rename(sdmx).items(), *YEARS[name].items()]
    ]
    return [rows[n] for n in np.random.default_rng(0).permutation(len(rows))]


def oecd():
    header = "STRUCTURE,ACTION,REF_AREA,Reference area,TRANSACTION,Transaction,TIME_PERIOD,Time period"
    header += ",OBS_VALUE,Observation value,OBS_STATUS,UNIT_MULT,DECIMALS"
    return [header.split(",")] + [
        ["DATAFLOW", "I", country[0], country[2], code, LABELS[code], when, "", value, "", "AP"[n % 2], 6, 1]
        for n, (country, code, when, value) in enumerate(observations())
    ]


def labels_in_cells():
    header = ["DATAFLOW", "geo: Geopolitical entity", "na_item: Item", "TIME_PERIOD: Time", "OBS_VALUE"]
    return [header] + [
        ["ESTAT:NAMQ(1.0)", f"{country[1]}: {country[2]}", f"{code}: {LABELS[code]}", when, value]
        for country, code, when, value in observations()
    ]


def ecb():
    return [["KEY", "ADJUSTMENT", "REF_AREA", "STO", "TIME_PERIOD", "OBS_VALUE", "UNIT_MULT"]] + [
        [f"MNA.{'Q' if '-' in str(when) else 'A'}.{country[1]}.{code}", "Y", country[1], code, when, value, 6]
        for country, code, when, value in observations()
    ]


def imf():
    header = ["SERIES_CODE", "OBS_MEASURE", "COUNTRY", "INDICATOR", "FREQUENCY"]
    rows = [header + list(YEARS.index) + [sdmx(when) for when in T.index]]
    for code, name in CODES.items():
        start = ["OBS_VALUE", "Portugal", LABELS[code]]
        rows.append([f"PRT.{code}.A", *start, "Annual", *YEARS[name], *[""] * len(T)])
        rows.append([f"PRT.{code}.Q", *start, "Quarterly", *[""] * len(YEARS), *T[name]])
    return rows


def eurostat():
    flags = ["", " p", " e", " bp", " @C", " "] * 4
    rows = [["freq,unit,s_adj,na_item,geo\\TIME_PERIOD", "1994-Q4 ", *(f"{sdmx(when)} " for when in T.index)]]
    for geo, adjusted, factor in (("ES", "SCA", 2), ("PT", "NSA", 3), ("PT", "SCA", 1)):
        for code, name in CODES.items():
            cells = [f"{factor * value:.1f}{flag}" for value, flag in zip(T[name], flags, strict=True)]
            rows.append([f"Q,CLV15_MEUR,{adjusted},{code},{geo}", ": c", *cells])
    return rows


def with_totals(first):
    rows = [["Period", "GDP", "investment"]]
    for year, total in YEARS.iterrows():
        quarters = wide(lambda when: f"{when.year} Q{when.quarter}", (), T[T.index.year == year])
        rows += [[year, *total], *quarters] if first else [*quarters, [year, *total]]
    return rows


def american(when):
    return f"{when.month}/1/{when.year}"


def year_once(rest):
    return lambda when: rest(when) if when.quarter > 1 else f"{when.year} {rest(when)}".strip()


ONS = [
    ("Title", "Gross Domestic Product: chained volume measures: £m", "Capital formation"),
    ("CDID", "ABMI", "NPQT"),
    ("PreUnit", "£", "£"),
    ("Release Date", "12-05-2020", "12-05-2020"),
    ("Important Notes", "", ""),
    *([year, *row] for year, row in YEARS.iterrows()),
]
ABS = [
    ("", "Gross domestic product ;", "Gross domestic product ;"),
    ("Series Type", "Seasonally Adjusted", "Trend"),
    ("Frequency", "Quarter", "Quarter"),
    ("Collection Month", 3, 3),
    ("Series Start", *[datetime.date(1995, 3, 1)] * 2),
    ("No. Obs", 24, 24),
    ("Series ID", "A2304402X", "A2298668K"),
]
FRED = [("sasdate", "GDPC1", "GPDIC1"), ("factors", 0, 1), ("transform", 5, 5)]
MONTHS = T.loc[T.index.repeat(3)].set_axis(pd.period_range("1995-01", periods=72, freq="M"))
TWO_ROWS = [("Quarter", "Constant prices", ""), ("", "GDP", "investment")]

# Each layout, and what a user would call its GDP.
LAYOUTS = {
    "OECD": (oecd(), "B1GQ"),
    "SDMX with labels in cells": (labels_in_cells(), "Gross domestic product"),
    "ECB": (ecb(), "B1GQ"),
    "ECB portal": (wide(str, [("TIME PERIOD", "GDP (MNA.Q.PT.B1GQ)", "P5 (MNA.Q.PT.P5)")]), "MNA.Q.PT.B1GQ"),
    "IMF": (imf(), "Gross domestic product"),
    "Eurostat": (eurostat(), "B1GQ, SCA"),
    "ONS": (wide(lambda when: f"{when.year} Q{when.quarter}", ONS), "ABMI"),
    "ABS": (wide(lambda when: datetime.date(when.year, when.month, 1), ABS), "A2304402X"),
    "FRED-QD": (wide(american, FRED), "GDPC1"),
    "FRED-QD with short years": (wide(lambda when: f"{when.month}/1/{when.year % 100:02}", FRED), "GDPC1"),
    "FRED-MD": (wide(american, [FRED[0], ("Transform:", 5, 5)], MONTHS), "GDPC1"),
    "totals after": (with_totals(first=False), "GDP"),
    "totals before": (with_totals(first=True), "GDP"),
    "totals across": (across(with_totals(first=True)), "GDP"),
    "two rows": (wide(str, TWO_ROWS), "GDP"),
    "year with first quarters": (wide(year_once(lambda when: f"Q{when.quarter}")), "GDP"),
    "year for first quarters": (wide(lambda when: f"Q{when.quarter}".replace("Q1", str(when.year))), "GDP"),
    "year alone": (wide(year_once(lambda when: "")), "GDP"),
    "year once, across": (
        across(wide(year_once(lambda when: ["I", "II", "III", "IV"][when.quarter - 1]))),
        "GDP",
    ),
    "decimal years": (wide(lambda when: when.year + (when.quarter - 1) / 4), "GDP"),
    "year point quarter": (wide(lambda when: f"{when.year}.{when.quarter}"), "GDP"),
    "decimal months": (wide(lambda when: round(when.year + (when.month - 1) / 12, 3), table=MONTHS), "GDP"),
    "Jan-95": (wide(lambda when: when.strftime("%b-%y"), table=MONTHS), "GDP"),
    "95Q1": (wide(lambda when: str(when)[2:]), "GDP"),
}
SAVINGS = {
    "commas": ("csv", ",", "utf-8", str),
    "semicolons in capitals": ("csv", ";", "cp1252", str.upper),
    "tabs in small letters": ("txt", "\t", "utf-16", str.lower),
    "workbook": ("xlsx", "", "", str),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, saving, tmp_path):
    (rows, name), (suffix, separator, encoding, case) = LAYOUTS[layout], SAVINGS[saving]
    rows = [[case(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    path = save(rows, tmp_path / f"data.{suffix}", separator, encoding)
    table = join_series(read_tables(path, country="Portugal"), "Q")
    found = table.frame[table.find(name)].dropna()
    assert found.index.equals(T.index)
    np.testing.assert_allclose(found, T.GDP, rtol=1e-12)


def test_annual_rows_serve_an_annual_sample(tmp_path):
    table = join_series(read_tables(save(with_totals(first=True), tmp_path / "a.csv")), "Y")
    np.testing.assert_allclose(table.frame, YEARS)


def test_a_code_that_fits_two_series_names_both(tmp_path):
    with pytest.raises(DataError, match=r"may mean 'B1GQ \| NSA', 'B1GQ \| SCA'"):
        read_series(save(eurostat(), tmp_path / "a.tsv", "\t"), country="PRT").find("B1GQ")


def test_a_series_by_its_whole_key(tmp_path):
    table = read_series(save(eurostat(), tmp_path / "a.tsv", "\t"), country="PRT")
    assert table.find("Q,CLV15_MEUR,SCA,B1GQ,PT") == "B1GQ | SCA"


def test_units_that_change_within_a_series(tmp_path):
    rows = ecb()
    next(row for row in rows if row[0] == "MNA.Q.PT.B1GQ")[-1] = 3
    with pytest.raises(DataError, match="UNIT_MULT changes"):
        read_series(save(rows, tmp_path / "a.csv"), country="PT").find("MNA.Q.PT.B1GQ")


@pytest.mark.parametrize(("first", "last"), [(1920, 1979), (1985, 2024), (2001, 2019)])
def test_short_years_fall_in_one_run_in_the_past(first, last, tmp_path):
    rows = [["date", "x"], *([f"Mar-{year % 100:02}", 1] for year in range(first, last + 1))]
    assert list(read_series(save(rows, tmp_path / "a.csv")).frame.index.year) == list(range(first, last + 1))


@pytest.mark.parametrize(
    "rows",
    [
        wide(lambda when: f"Q{when.quarter}" if when.quarter > 1 else str(when), table=T[:-3][::-1]),
        [["year", "", "GDP"]]
        + [
            [when.year if when.quarter == 1 else "", f"Q{when.quarter}", x]
            for when, x in T.GDP[-4::-1].items()
        ],
        wide(lambda when: "199S Q1" if when == T.index[0] else str(when)),
    ],
)
def test_rows_whose_year_is_in_doubt_are_refused(rows, tmp_path):
    with pytest.raises(DataError, match="is not a period"):
        read_series(save(rows, tmp_path / "a.csv"))


@pytest.mark.parametrize(
    ("header", "spain", "portugal"), [("geo", "ES", "PT"), ("Staat", "Spain", "Portugal")]
)
def test_another_countrys_rows(header, spain, portugal):
    rows = economy().assign(**{header: portugal})
    with pytest.raises(DataError, match="no rows for the country 'ESP'"):
        read_country(rows, country="ESP")
    both = pd.concat([rows, economy(seed=1).assign(**{header: spain})])
    series = read_country(both, country="ESP", frequency="quarterly", need_labour_share=False)
    assert_is_economy(series, economy(seed=1))


def test_a_download_in_codes_needs_no_options(tmp_path):
    table = economy()
    keys = ["B1GQ", "P31_S14_S15", "P5G", "P6", "P7"]
    series = {f"CLV15_MEUR,SCA,{key}": table[name] for key, name in zip(keys, table, strict=False)}
    series |= {
        "THS_HW,SCA,EMP_DC": table["total hours"],
        "THS_PER,NSA,POP_NC": table.population,
        "CLV15_MEUR,NSA,B1GQ": table.GDP * 1.01,
        "CLV_PCH_PRE,SCA,B1GQ": table.GDP.pct_change().fillna(0),
        "PD15_EUR,SCA,B1GQ": table.population / 90,
        "CLV15_MEUR,SCA,P3": table.consumption * 1.3,
    }
    rows = [["freq,unit,s_adj,na_item,geo\\TIME_PERIOD", *map(sdmx, table.index)]]
    rows += [[f"Q,{key},PT", *values] for key, values in series.items()]
    found = read_country(save(rows, tmp_path / "a.tsv", "\t"), frequency="quarterly", need_labour_share=False)
    assert_is_economy(found, table)
    np.testing.assert_allclose(found.frame.h, table["total hours"] / table.population)
    assert "'P3 | CLV15_MEUR | SCA'" in found.notes[-1]


@pytest.mark.parametrize(
    "above",
    [
        [
            ["Year", "Constant prices, millions", "", "", "Percent of GDP", "", "Total hours", "Population"],
            ["", "GDP", "Household consumption", "Investment", "Exports", "Imports", "", ""],
        ],
        [
            ["", "GDP", "Consumption", "Investment", "Exports", "Imports", "Total hours", "Population"],
            ["Year", "real", "real", "real", "% of GDP", "% of GDP", "thousands", "thousands"],
        ],
    ],
)
def test_headers_of_two_rows(above, tmp_path):
    table = economy()
    shown = table.assign(**{name: 100 * table[name] / table.GDP for name in ("exports", "imports")})
    path = save(wide(str, above, shown), tmp_path / "a.xlsx")
    assert_is_economy(read_country(path, frequency="quarterly", need_labour_share=False), table)
