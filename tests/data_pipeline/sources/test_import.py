# ruff: noqa: F811 (fixtures are imported, then named as arguments)
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest

from data_pipeline.errors import DataError
from data_pipeline.sources import store
from data_pipeline.sources.countries import load_country
from data_pipeline.sources.datasets import BUNDLE, bundled
from data_pipeline.sources.united_states import real_rate, us_quarterly
from data_pipeline.sources.updating.update import update
from tests.publishers import home, indicators, penn_table, publishers, stata  # noqa: F401

pytestmark = pytest.mark.usefixtures("home")


def saved(table, path, **options):
    table.to_csv(path, index=False, **options)
    return path


def assert_same_argentina(source, columns=("y", "i", "h", "c", "tby")):
    ours, theirs = (load_country("ARG", source=name).frame[list(columns)] for name in (source, "bundled"))
    pd.testing.assert_frame_equal(ours, theirs, rtol=1e-9)


@pytest.mark.parametrize("names", [["FEDFUNDS"], ["CPIAUCSL"], ["GDPC1", "GDPPOT"]])
def test_a_series_that_starts_late_is_continued_back_by_the_embedded_one(names, tmp_path):
    paths = []
    for name in names:
        late = bundled(name).frame.query("observation_date >= '2000'").copy()
        late[name] *= 1 if name == "FEDFUNDS" else 1.2  # another base year
        paths.append(saved(late, tmp_path / f"{name}.csv"))
    assert "starts in 2000-01" in update(paths=paths).warnings[0]
    ours, whole = us_quarterly(), us_quarterly("bundled")
    columns = ["inflation", "output_gap", "fed_funds"]
    pd.testing.assert_frame_equal(ours.frame[columns], whole.frame[columns], rtol=1e-8)
    assert "-1999Q4" in ours.source


def test_a_series_that_ends_early_is_named_in_the_run(tmp_path):
    early = bundled("FEDFUNDS").frame.query("observation_date < '2000'")
    update(paths=[saved(early, tmp_path / "FEDFUNDS.csv")])
    assert "leave out 2000Q1-2022Q3" in us_quarterly().warnings[0]


def wide_indicators():
    table = indicators().rename_axis(columns="Indicator Code").stack().unstack("year").reset_index()
    return table.rename(columns={"countrycode": "Country Code"})


@pytest.mark.parametrize("form", ["stata", "workbook", "zip", "semicolons"])
def test_the_penn_table_is_known_by_its_content(tmp_path, form):
    path, table = tmp_path / "download", penn_table(2017)
    if form == "stata":
        path.write_bytes(stata(table))
    elif form == "workbook":
        with path.open("wb") as file, pd.ExcelWriter(file, engine="openpyxl") as book:
            pd.DataFrame({"Variable name": ["pop"], "Definition": ["People"]}).to_excel(
                book, sheet_name="Legend"
            )
            table.to_excel(book, sheet_name="Data", index=False)
    elif form == "zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("a.csv", table.rename(columns={"countrycode": "isocode"}).to_csv(index=False))
    else:
        saved(table, path, sep=";", decimal=",", encoding="utf-16")
    update(paths=[path])
    assert load_country("ARG").source.startswith("Penn World Table to 2017 (store")
    assert_same_argentina(None)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.drop(columns="avh"), "lacks the columns avh"),
        (lambda t: t.iloc[:-20], "only part of the Penn World Table"),
        (lambda t: t.iloc[:-1], "only part.*ends with ZWE in 2016"),
        (lambda t: t[t.countrycode.isin(["ARG", "ZWE"])], "has 2 economies"),
        (lambda t: pd.concat([t, t.iloc[:1]]), "two rows for ABW 2016"),
        (lambda t: t.assign(labsh=100 * t.labsh), "labsh is 64.* in ABW 2016, outside"),
        (
            lambda t: t.assign(cda=t.cda.astype(object).mask(t.index == 0, "about 3")),
            "in ABW 2016, which is not",
        ),
        (lambda t: t.assign(emp=np.nan), "no values of emp"),
    ],
)
def test_a_spoilt_table_stops_the_whole_import(tmp_path, home, spoil, message):
    with pytest.raises(DataError, match=f"pwt.csv.*{message}.*was not changed"):
        update(paths=[BUNDLE / "FEDFUNDS.csv", saved(spoil(penn_table(2016)), tmp_path / "pwt.csv")])
    assert not home.exists()


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        ("FEDFUNDS", lambda t: t.iloc[::3], "not monthly"),
        ("FEDFUNDS", lambda t: t.iloc[:12], "only 12 values"),
        ("FEDFUNDS", lambda t: t.assign(FEDFUNDS=t.FEDFUNDS / 100), "must be in percent"),
        ("FEDFUNDS", lambda t: t.assign(FEDFUNDS=t.FEDFUNDS * 100), "outside its possible range"),
        ("FEDFUNDS", lambda t: pd.concat([t, t.iloc[-1:].assign(FEDFUNDS=1.0)]), "2022-09"),
        ("CPIAUCSL", lambda t: t.replace(296.761, 29), "jumps to 29 at 2022-09"),
    ],
)
def test_spoilt_fred_files(tmp_path, name, spoil, message):
    with pytest.raises(DataError, match=f"fred.csv.*{message}"):
        update(paths=[saved(spoil(bundled(name).frame), tmp_path / "fred.csv")])


def test_one_fred_graph_with_two_frequencies(tmp_path):
    graph = bundled("FEDFUNDS").frame.merge(bundled("GDPC1").frame, how="outer")
    update(paths=[saved(graph.rename(columns={"observation_date": "DATE"}), tmp_path / "g.csv", na_rep=".")])
    for name in ("FEDFUNDS", "GDPC1"):
        pd.testing.assert_frame_equal(store.stored(name, None).frame, bundled(name).frame)


def test_a_folder_may_hold_anything(tmp_path):
    folder = tmp_path / "downloads"
    folder.mkdir()
    shutil.copy(BUNDLE / "FEDFUNDS.csv", folder)
    saved(bundled("FEDFUNDS").frame.iloc[:-9], folder / "older.csv")
    (folder / "paper.pdf").write_bytes(b"%PDF-1.4")
    done = update(paths=[folder])
    assert [(entry.origin, name) for name, entry in done.after.entries.items()] == [
        ("FEDFUNDS.csv", "FEDFUNDS")
    ]
    assert [warning.startswith("Skipped") for warning in done.warnings] == [True, True]


def test_two_files_that_disagree(tmp_path):
    other = saved(bundled("FEDFUNDS").frame.replace(1.22, 1.23), tmp_path / "other.csv")
    with pytest.raises(DataError, match=r"FEDFUNDS\.csv and other\.csv hold different values"):
        update(paths=[BUNDLE / "FEDFUNDS.csv", other])


def test_source_picks_among_the_files():
    with pytest.raises(DataError, match="for --source fred, but not for pwt"):
        update(["pwt"], [BUNDLE / "FEDFUNDS.csv"])


def test_world_bank_bulk_files(tmp_path):
    paths = []
    for code, rows in wide_indicators().groupby("Indicator Code"):
        paths.append(tmp_path / f"{code}.csv")
        title = '"Data Source","World Development Indicators",\n\n"Last Updated Date","2026-07-13",\n\n'
        paths[-1].write_text(title + rows.to_csv(index=False), encoding="utf-8-sig")
    with pytest.raises(DataError, match=r"lack population \(SP.POP.TOTL\)"):
        update(paths=paths[:-1])
    update(paths=paths)
    assert_same_argentina("wdi")


def test_a_databank_export(tmp_path):
    table = wide_indicators().rename(columns={"Indicator Code": "Series Code"})
    table = table.rename(columns=lambda name: name if isinstance(name, str) else f"{name} [YR{name}]")
    path = tmp_path / "export.csv"
    path.write_text(
        table.to_csv(index=False, na_rep="..") + ",,\nData from database: World Development Indicators\n"
    )
    update(paths=[path])
    assert_same_argentina("wdi")


def test_growth_rates_are_chained_but_never_across_a_gap(tmp_path):
    table = indicators().loc[["ARG"]].reset_index()
    level = table.pop("NY.GDP.MKTP.KN")
    table["NY.GDP.MKTP.KD.ZG"] = 100 * level.pct_change()
    update(paths=[saved(table, tmp_path / "wdi.csv")])
    ratio = load_country("ARG", source="wdi").frame.y / load_country("ARG").frame.y
    assert ratio.tolist() == pytest.approx([ratio[1960]] * 58, rel=1e-10, abs=0)
    table.loc[table.year == 1970, "NY.GDP.MKTP.KD.ZG"] = np.nan
    update(paths=[saved(table, tmp_path / "wdi.csv")])
    assert load_country("ARG", source="wdi").frame.index[0] == 1971


def test_the_official_table_with_old_and_then_new_rates(shared):
    check = shared / "data/check"
    done = update(paths=[shared / "samples/pwt110.dta"])
    assert "missing for 2022-2023" in done.warnings[0]
    argentina = load_country("ARG")
    assert argentina.source.startswith("Penn World Table 11.0 (store version 1")
    table = pd.read_csv(check / "pwt.csv").query("countrycode == 'ARG' and year >= 1960").set_index("year")
    assert argentina.frame.index.tolist() == list(range(1960, 2024))
    assert argentina.frame.h.tolist() == pytest.approx(
        (table.emp * table.avh / table["pop"]).tolist(), rel=1e-6
    )
    assert "alternates between 1612.12 and 1528.56 in 2019-2023" in " ".join(argentina.warnings)
    with pytest.raises(DataError, match="missing for 2022-2023"):
        real_rate(argentina.frame.index)

    done = update(paths=sorted(check.glob("fred_*.csv")))
    assert done.warnings[0] == "Skipped: fred_gdpdef.csv has none of the series that dsgefit stores."
    assert [warning.code for warning in done.warnings[1:]] == ["later-start"]  # this CPI begins in 1959
    funds, prices = (
        pd.read_csv(check / f"fred_{name}.csv", index_col=0, parse_dates=True)
        .iloc[:, 0]
        .resample("YE")
        .mean()
        for name in ("fedfunds", "cpiaucsl")
    )
    expected = (funds / 100 - prices.pct_change())["1960":"2023"]
    assert real_rate(argentina.frame.index).series.tolist() == pytest.approx(expected.tolist())
    assert "no value for 2025-10" in real_rate(range(1955, 2026)).warnings[0]
    with pytest.raises(DataError, match="missing for 2026"):
        real_rate(range(2000, 2027))


def test_the_real_national_accounts(shared):
    update(paths=[shared / "data/check/pwt_na.csv"])
    argentina = load_country("ARG", source="pwt-na")
    assert argentina.frame.tby[[1990, 2002]].tolist() == pytest.approx([0.0530, 0.1395], abs=5e-5)
    warnings = " ".join(argentina.warnings)
    for expected in ("Output runs to 2023", "by 3.6%", "fixed investment in 1981-2004", "% in 1990 while"):
        assert expected in warnings
    assert "by 20.2%" in " ".join(load_country("CHL", source="pwt-na").warnings)
    assert "miss GDP" not in " ".join(load_country("CAN", source="pwt-na").warnings)
    nicaragua = load_country("NIC", source="pwt-na", labour="employment", need_labour_share=False)
    assert "investment per head is impossible" in nicaragua.warnings[0]


def test_the_real_world_bank_data(shared):
    update(paths=[shared / "data/check/wdi.csv"])
    argentina = load_country("ARG", source="wdi")
    assert argentina.frame.tby[2002] == pytest.approx(0.1501, abs=5e-5)
    warnings = " ".join(argentina.warnings)
    assert "exports equal imports exactly in 1960-1961, 1963-1964, 1969" in warnings
    assert "consumption per head is missing in 1980-1986" in warnings
    with pytest.raises(DataError, match="Taiwan has no data on output"):
        load_country("TWN", source="wdi")
    update(paths=[shared / "data/check/wdi_2013.csv"])
    assert load_country("ARG", source="wdi").frame.index[-1] == 2006
    assert load_country("ROU", source="wdi", start=1995).frame.index[-1] == 2012
