"""The same economy as other offices, languages and people write it."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from data_pipeline.errors import DataError
from data_pipeline.readers.observations import read_rows
from data_pipeline.readers.own_country import read_country
from data_pipeline.readers.series import read_series
from tests.data_pipeline.readers.economy import assert_is_economy, economy, save

Q = economy(120)
T = Q.groupby(Q.index.year).mean().rename_axis("year")
SHORT = Q.GDP[:12]


def read(table, **options):
    return read_country(table, need_labour_share=False, **options)


def codes(series):
    return [warning.code for warning in series.warnings]


@pytest.mark.parametrize(
    "spelt",
    [
        lambda t: f"{t.quarter}{'er' if t.quarter == 1 else 'e'} trimestre {t.year}",
        lambda t: f"{t.quarter}. Vj. {t.year}",
        lambda t: f"{t.year} {t.quarter}e kwartaal",
        lambda t: f"{t.year}K{t.quarter}",
        lambda t: f"{t.year}{t.quarter}",
        lambda t: f"{t.start_time:%b}-{t.end_time:%b} {t.year}",
    ],
)
def test_quarters(tmp_path, spelt):
    rows = [["", "GDP"], *([spelt(t), value] for t, value in SHORT.items()), ["Insgesamt", SHORT.sum()]]
    assert read_series(save(rows, tmp_path / "a.csv", ";")).frame.GDP.equals(SHORT)


def test_months_before_a_point(tmp_path):
    months = pd.period_range("1999-01", periods=24, freq="M")
    rows = [["", "x"], *([month.strftime("%m.%Y"), n + 0.5] for n, month in enumerate(months))]
    assert read_series(save(rows, tmp_path / "a.csv")).frame.index.equals(months)


@pytest.mark.parametrize("header", ["Land", "cntry", "Country/Region", "geo_code", "geo\\time", "area"])
def test_another_countrys_rows(header):
    table = T.assign(**{header: "PT"})
    with pytest.raises(DataError, match="no rows for the country 'ESP'"):
        read(table, country="ESP")
    assert_is_economy(read(table, country="Portugal"), T)


def test_land_may_be_a_series():
    assert "land" in read_series(T.assign(land=T.GDP / 7)).frame


def test_another_country_in_the_title(tmp_path):
    rows = [["National accounts of Portugal"], [], ["year", *T], *T.reset_index().to_numpy().tolist()]
    path = save(rows, tmp_path / "a.csv")
    assert codes(read(path, country="ESP")) == ["other-country"]
    assert codes(read(path, country="PRT")) == []


@pytest.mark.parametrize("value, label", [("OBS_VALUE", "{}:{}"), ("Value", "{1}")])
def test_long_tables_with_labels_and_columns_that_describe_the_values(tmp_path, value, label):
    items = {
        ("B1GQ", "Gross domestic product at market prices"): T.GDP,
        ("P3", "Final consumption expenditure"): 1.3 * T.consumption,
        ("P31_S14", "Final consumption expenditure of households"): T.consumption,
        ("P5G", "Gross capital formation"): T.investment,
        ("P6", "Exports of goods and services"): T.exports,
        ("P7", "Imports of goods and services"): T.imports,
    }
    rows = [["na_item", "geo", "TIME_PERIOD", value, "SYMBOL", "DECIMALS"]] + [
        [label.format(*item), label.format(*geo), year, factor * number, "", 1]
        for geo, factor in ((("ES", "Spain"), 5), (("PT", "Portugal"), 1))
        for item, series in items.items()
        for year, number in series.items()
    ]
    assert_is_economy(read(save(rows, tmp_path / "a.csv"), country="PRT"), T.drop(columns="population"))


def test_a_numeric_code_and_a_description_above_the_names(tmp_path):
    block = [["Series Description", "Output"], ["Unit", "Euro"], ["Date", "Q.1"], ["idBank", "010565708"]]
    table = read_series(save(block + [[str(t), value] for t, value in SHORT.items()], tmp_path / "a.csv"))
    assert table.find("output") == table.find("010565708") == "Q.1"


def test_consumption_under_a_heading_of_government(tmp_path):
    groups = ["", "Total", "Government", "Total"]
    series = read(save([groups, ["year", *T], *T.reset_index().to_numpy().tolist()], tmp_path / "a.csv"))
    assert "c" not in series.frame and codes(series) == ["unused-column"]


def test_all_consumption_beside_fixed_investment():
    table = T.assign(consumption=0.96 * T.GDP - T.investment - T.exports + T.imports)
    named = {"Final consumption expenditure": ["total-consumption"], "Household consumption": []}
    for name, expected in named.items():
        assert codes(read(table.rename(columns={"consumption": name}))) == expected


def test_an_interest_rate_with_its_unit():
    table = T.drop(columns="investment").assign(**{"i (%)": 5 + np.sin(np.arange(len(T)))})
    with pytest.raises(DataError, match="interest rate"):
        read(table)


def test_hours_alone_in_logs():
    hours = T["total hours"]
    with pytest.raises(DataError, match="look like logs"):
        read(T.assign(**{"total hours": np.log(hours / 250)}))
    assert codes(read(T.assign(**{"total hours": 100 * np.log(hours)}))) == ["implausible-volatility"]


def test_levels_of_the_size_of_percentages():
    """With output near 400, a balance that is exports less imports is a level, as consumption is."""
    rng = np.random.default_rng(0)
    table = T.drop(columns=["total hours", "population"]) * 400 / T.GDP.mean()
    table["consumption"] *= np.exp(rng.normal(0, 0.04, len(T)))  # hides the balance in what is left
    table["exports"] = 0.33 * table.GDP + rng.normal(0, 4, len(T))
    table["imports"] = 0.3 * table.GDP + rng.normal(0, 4, len(T))
    table["net exports"] = table.exports - table.imports
    assert_is_economy(read(table), table)
    with pytest.raises(DataError, match="more than one way"):
        read(table.drop(columns=["exports", "imports"]))


def test_a_percentage_typed_as_text_among_formatted_ones(tmp_path):
    book = openpyxl.Workbook()
    for row in [["year", "x"], [2000, 0.17], [2001, "18.5%"], [2002, 0.2]]:
        book.active.append(row)
    book.active["B2"].number_format = book.active["B4"].number_format = "0%"
    book.save(tmp_path / "a.xlsx")
    np.testing.assert_allclose(read_series(tmp_path / "a.xlsx").frame.x, [17, 18.5, 20])


@pytest.mark.parametrize(
    "text, expected",
    [
        ("y\n1,5\n2,25\n3,5\n", [1.5, 2.25, 3.5]),
        ("y,c\n1,2\n,\n3,4\n5,6\n", [1, np.nan, 3, 5]),
        ("y,c\n1,2\n\n3,4\n\n5,6\n", [1, 3, 5]),
    ],
)
def test_rows_without_dates(tmp_path, text, expected):
    (tmp_path / "a.csv").write_text(text)
    np.testing.assert_array_equal(read_rows(tmp_path / "a.csv").frame.y, expected)


def test_hours_that_wander_among_years_are_no_dates():
    with pytest.raises(DataError, match="no column or row of periods"):
        read_series(pd.DataFrame({"y": Q.GDP.to_numpy(), "hours": 1800 + 7 * np.arange(len(Q)) % 40}))
