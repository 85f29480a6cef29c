"""Publishers' files as they come, against pandas told exactly how to read each."""

import numpy as np
import pandas as pd
import pytest

from data_pipeline.errors import DataError
from data_pipeline.readers.join import join_series
from data_pipeline.readers.own_country import read_country
from data_pipeline.readers.series import read_series
from tests.data_pipeline.readers.example import EXAMPLE


def assert_same(found, values, first, last):
    assert (str(found.index[0]), str(found.index[-1])) == (first, last)
    np.testing.assert_allclose(found.to_numpy(), np.asarray(values, dtype=float), rtol=1e-12)


@pytest.fixture
def samples(shared):
    return shared / "samples"


@pytest.mark.parametrize("country", ["ARG", "Yemen, Rep.", "NAM"])
def test_world_bank_bulk(samples, country):
    path = samples / "API_NE.CON.GOVT.ZS_DS2_en_csv_v2_38789.csv"
    rows = pd.read_csv(path, skiprows=4)
    row = rows[(rows["Country Code"] == country) | (rows["Country Name"] == country)].iloc[0]
    table = read_series(path, country=country)
    assert list(table.frame) == [row["Indicator Name"]]
    assert_same(table.frame[table.find("NE.CON.GOVT.ZS")], row["1960":"2025"], "1960", "2025")


@pytest.mark.parametrize(
    "name", ["databank_gdp_growth_Data.csv", "P_Data_Extract_From_World_Development_Indicators.zip"]
)
def test_databank(samples, name):
    rows = pd.read_csv(samples / "databank_gdp_growth_Data.csv", nrows=5, na_values="..", index_col=1)
    for code, row in rows.iterrows():
        assert_same(
            read_series(samples / name, country=code).frame["GDP growth (annual %)"],
            row.iloc[3:],
            "1970",
            "2024",
        )
    with pytest.raises(DataError, match="holds 5 countries"):
        read_series(samples / name)


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("fred_old_FEDFUNDS.csv", "1954-07", "2016-12"),
        ("fred_new_FEDFUNDS.csv", "1954-07", "2026-02"),
        ("fred_old_DFII30_dots.csv", "2010-02-22", "2022-12-30"),
        ("datosgobar_ipc_mensual.csv", "2016-12", "2026-01"),
    ],
)
def test_dated_series(samples, name, first, last):
    want = pd.read_csv(samples / name, index_col=0, parse_dates=True, na_values=".")
    table = read_series(samples / name)
    assert list(table.frame) == list(want)
    assert_same(table.frame, want, first, last)
    inner = want.groupby(want.index.year).mean().iloc[1:-1]
    annual = join_series([table], "Y").frame
    assert annual.iloc[0].isna().all()
    assert_same(annual.iloc[1:-1], inner, str(inner.index[0]), str(inner.index[-1]))


def test_imf(samples):
    path = samples / "imf_WEO_Data_utf16.xls"
    rows = pd.read_csv(path, sep="\t", encoding="utf-16-le", nrows=7, index_col=0)
    for country, row in rows.iterrows():
        table = read_series(path, country=country)
        assert_same(
            table.frame["Volume of imports of goods and services"], row["2023":"2030"], "2023", "2030"
        )
        assert "after 2024" in table.notes[-1]
    assert read_series(path, country="GBR").frame.iloc[0, 0] == -1.231


def test_indec(samples):
    path = samples / "indec_serie_ipc_divisiones.csv"
    rows = pd.read_csv(path, sep=";", decimal=",", encoding="latin-1")
    frame = read_series(path).frame
    assert frame.shape[1] == 18 * 7 * 3
    for (code, region), group in rows.groupby(["Codigo", "Region"]):
        for column in ("Indice_IPC", "v_m_IPC", "v_i_a_IPC"):
            assert_same(frame[f"{column} | {code} | {region}"], group[column], "2016-12", "2025-05")


def test_penn_world_table(samples, shared):
    rows = (
        pd.read_csv(shared / "data/check/pwt.csv").query("countrycode == 'ARG'").loc[:, "year":].iloc[:, 1:]
    )
    frame = read_series(samples / "pwt110.dta", country="Argentina").frame
    assert_same(frame[rows.columns].astype(np.float32), rows.astype(np.float32), "1950", "2023")


def test_the_example_is_the_sample(samples):
    assert read_country([samples / "own_country.csv"]).frame.equals(read_country([EXAMPLE]).frame)


def test_world_bank_shares_joined_to_penn_hours(shared):
    paths = [shared / "data/check" / name for name in ("wdi.csv", "wdi_gdp_constant_lcu.csv", "pwt.csv")]
    wdi, gdp, pwt = (
        pd.read_csv(path).query("countrycode == 'CAN'").set_index("year").loc[1970:2019] for path in paths
    )
    chosen = {"output": "NY.GDP.MKTP.KN", "population": "SP.POP.TOTL"}
    frame = read_country(paths, country="CAN", columns=chosen, start=1970, end=2019).frame
    np.testing.assert_allclose(frame.y, gdp["NY.GDP.MKTP.KN"] / wdi["SP.POP.TOTL"])
    np.testing.assert_allclose(100 * frame.i / frame.y, wdi["NE.GDI.TOTL.ZS"])
    np.testing.assert_allclose(100 * frame.tby, wdi["NE.EXP.GNFS.ZS"] - wdi["NE.IMP.GNFS.ZS"])
    np.testing.assert_allclose(frame.h, pwt.avh * pwt.emp / wdi["SP.POP.TOTL"])


def test_published_logs_are_not_taken_for_levels(shared):
    with pytest.raises(DataError, match=r"'L_GDP'.* logs"):
        read_country([shared / "data/check/published/gpu2010_argentina.csv"])
