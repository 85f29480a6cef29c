"""Files that would give wrong moments if they were taken at their word."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

from data_pipeline.errors import DataError, SettingsError
from data_pipeline.readers.observations import read_rows
from data_pipeline.readers.own_country import read_country
from data_pipeline.readers.series import read_series, read_tables
from data_pipeline.sources.datasets import bundled
from tests.data_pipeline.readers.economy import assert_is_economy, economy, save

Q = economy(120)
T = Q.groupby(Q.index.year).mean().rename_axis("year")
BALANCE = {"tb (% of GDP)": 100 * (T.exports - T.imports) / T.GDP}
SPENDING = T[["GDP", "consumption", "investment"]]


def read(table, **options):
    return read_country(table, need_labour_share=False, **options)


def codes(series):
    return [warning.code for warning in series.warnings]


def test_the_economy_itself_raises_no_doubt():
    assert codes(read(T)) == codes(read(Q, frequency="quarterly")) == []


@pytest.mark.parametrize("factor", [1, 100])
@pytest.mark.parametrize("unit", [1, 1e3, 8e3, 3e4, 1e5])
def test_logs_of_any_size_are_refused_until_they_are_declared(factor, unit):
    table = (factor * np.log(SPENDING / unit)).assign(**BALANCE)
    with pytest.raises(DataError, match="output_log100=GDP"):
        read(table)
    ending = "_log" if factor == 1 else "_log100"
    declared = {
        f"{role}{ending}": name
        for role, name in zip(["output", *SPENDING.columns[1:]], SPENDING, strict=True)
    }
    frame = read(table, columns=declared).frame
    np.testing.assert_allclose(frame[["y", "c", "i"]], SPENDING / unit)


def test_logs_beside_a_form():
    table = T.assign(**{"total hours": np.log(T["total hours"] / T.population)})
    series = read(table, columns={"hours_per_head_log": "total hours"})
    np.testing.assert_allclose(series.frame.h, T["total hours"] / T.population)
    with pytest.raises(DataError, match="too large for logs"):
        read(T, columns={"output_log": "GDP"})
    with pytest.raises(SettingsError, match="no role"):
        read(T, columns={"trade_balance_log": "exports"})


def test_indices(tmp_path):
    indices = (100 * SPENDING / SPENDING.iloc[-1])[["GDP", "investment"]].assign(**BALANCE)
    with pytest.raises(DataError, match="It is an index"):
        read(indices)
    earlier = indices[:-4].reset_index()  # without the base year
    rows = [["Accounts (indices, 2024=100)"], [], list(earlier), *earlier.to_numpy(dtype=object)]
    with pytest.raises(DataError, match="By the title it is an index"):
        read(save(rows, tmp_path / "a.csv"))
    assert (
        "as an index"
        in read(earlier.assign(GDP=T.GDP.to_numpy()[:-4] / 10, investment=earlier.investment / 2)).warnings[0]
    )


def test_a_bare_i():
    rate = 6 + np.sin(np.arange(len(T)))
    table = T.drop(columns="investment")
    with pytest.raises(DataError, match="may be an interest rate"):
        read(table.assign(i=rate))
    assert "interest-rate" in codes(read(table.assign(i=rate + 15)))
    assert codes(read(table.assign(i=T.investment))) == []
    assert codes(read(table.assign(i=rate + 15), columns={"investment": "i"})) == []


def test_the_spending_identity():
    rest = T.GDP - T.investment - T.exports + T.imports
    assert codes(read(T.assign(consumption=rest))) == ["total-consumption"]
    assert codes(read(T.assign(consumption=1.2 * rest))) == ["spending-identity"]


def test_a_series_too_calm_for_any_economy():
    table = SPENDING.assign(**BALANCE) / [1, 1, 1, 10]
    assert "implausible-volatility" in codes(read(table, columns={"trade_balance_percent": "tb (% of GDP)"}))


@pytest.mark.parametrize(
    "name", ["Bevölkerung", "Einwohner (Tausend)", "Population totale (milliers)", "População residente"]
)
def test_population_in_other_languages(name):
    assert_is_economy(read(T.rename(columns={"population": name})), T)


def test_an_unknown_column_that_moves_like_population():
    table = T.rename(columns={"population": "Väestö"}).assign(rain=50 + 20 * np.sin(T.index))
    series = read(table)
    assert "'Väestö' may be population" in series.warnings[0]
    assert series.notes[-1] == "Not used: 'Väestö', 'rain'."
    assert codes(read(table, columns={"population": "none"})) == []


@pytest.mark.parametrize("place", [0, 3, None])
def test_annual_population_beside_quarterly_accounts(place):
    """Its growth is steady, so interpolation must give back each quarter's."""
    exact = Q.assign(population=9000 * np.exp(0.0025 * np.arange(len(Q))))
    yearly = np.exp(np.log(exact.population).groupby(Q.index.year).transform("mean"))
    table = Q.assign(population=yearly if place is None else yearly.where(Q.index.quarter == place + 1))
    assert_is_economy(read(table, frequency="quarterly"), exact)
    assert_is_economy(read(table), T.assign(population=yearly[::4].to_numpy()))


def test_quarterly_samples():
    series = read(Q, frequency="quarterly", start="1996Q3", end=2020)
    assert (series.dates[0], series.dates[-1], series.per_year) == ("1996Q3", "2020Q4", 4)
    assert read(Q).averaged and not series.averaged
    with pytest.raises(DataError, match=r"'total hours' .* is annual.*--labour none"):
        read([Q.drop(columns="total hours"), T[["total hours"]]], frequency="quarterly")
    seasonal = Q.assign(investment=Q.investment * np.tile([0.95, 1, 1.01, 1.04], 30))
    assert codes(read(seasonal, frequency="quarterly")) == ["seasonal-data"]
    assert codes(read(seasonal, frequency="quarterly", removes_seasons=True)) == []


def test_without_hours():
    series = read(T.drop(columns="total hours"))
    assert (series.labour, codes(series), "h" in series.frame) == ("none", ["no-hours"], False)
    assert codes(read(T, labour="none")) == []


@pytest.mark.parametrize(("country", "first", "count"), [("MEX", "1980Q1", 94), ("CAN", "1981Q1", 90)])
def test_aguiar_and_gopinaths_accounts(shared, country, first, count):
    path = shared / "papers/data/ag2007.csv"
    series = read(path, country=country, frequency="quarterly")
    rows = pd.read_csv(path).query("country == @series.name")
    assert (series.dates[0], len(series.dates), codes(series)) == (first, count, ["no-hours"])
    np.testing.assert_allclose(series.frame.tby, rows.net_exports / rows.output)


SURPLUS = T[["GDP", "investment"]].assign(**{"tb (% of GDP)": 0.17 + (T.exports - T.imports) / T.GDP})


def workbook(path, number_format="General"):
    SURPLUS.to_excel(path)
    book = openpyxl.load_workbook(path)
    for cell in book.active["D"][1:]:
        cell.number_format = number_format
    return book


@pytest.mark.parametrize("columns", [{}, {"trade_balance_ratio": "tb (% of GDP)"}])
@pytest.mark.parametrize("number_format", ["0%", "0.0%;[Red]-0.0%"])
def test_cells_formatted_as_percentages(number_format, columns, tmp_path):
    workbook(tmp_path / "a.xlsx", number_format).save(tmp_path / "a.xlsx")
    np.testing.assert_allclose(read(tmp_path / "a.xlsx", columns=columns).frame.tby, SURPLUS.iloc[:, 2])


@pytest.mark.parametrize("columns", [{}, {"trade_balance_percent": "tb (% of GDP)"}])
def test_percentages_that_are_formatted_as_percentages_again(columns, tmp_path):
    book = workbook(tmp_path / "a.xlsx", "0%")
    book.active["E1"] = "labour share"
    for balance, share in book.active["D2:E31"]:
        balance.value *= 100
        share.value, share.number_format = 62, "0%"
    book.save(tmp_path / "a.xlsx")
    series = read(tmp_path / "a.xlsx", columns=columns)
    np.testing.assert_allclose(series.frame.tby, SURPLUS.iloc[:, 2])
    np.testing.assert_allclose(series.frame.labour_share, 0.62)
    assert codes(series).count("percent-format") == 2


def test_a_percent_format_is_told_from_a_percent_sign(tmp_path):
    book = workbook(tmp_path / "a.xlsx", "0%")
    for (cell,) in book.active["C2:C31"]:
        cell.value = "20%"
    book.save(tmp_path / "a.xlsx")
    for table in read_series(tmp_path / "a.xlsx"), read_rows(tmp_path / "a.xlsx"):
        found = [(table.columns[name].percent, table.columns[name].formatted) for name in SURPLUS]
        assert found == [(False, False), (True, False), (True, True)]


def test_fractions_under_a_header_in_percent(tmp_path):
    workbook(tmp_path / "a.xlsx", '0.0"%"').save(tmp_path / "a.xlsx")  # a sign, but no factor of 100
    with pytest.raises(DataError, match=r"more than one way.*trade_balance_ratio"):
        read(tmp_path / "a.xlsx")


def open_document(path, rows):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="data">{rows}</table:table>')
    return path


def test_percentages_in_an_open_document(tmp_path):
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    number = '<table:table-cell office:value-type="{}" office:value="{}"/>'.format
    rows = [
        text("year") + text("x"),
        *(number("float", 2000 + n) + number("percentage", 0.25) for n in (0, 1)),
    ]
    path = open_document(
        tmp_path / "a.ods", "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    )
    assert read_series(path).frame.x.tolist() == [25, 25]


def test_a_stray_cell_is_named_before_the_sheet_is_built(tmp_path):
    for address in ("AN1048576", "XFD90"):
        book = workbook(tmp_path / "a.xlsx")
        book.active[address] = "x"
        book.save(tmp_path / "a.xlsx")
        with pytest.raises(DataError, match=f"cell {address}"):
            read_series(tmp_path / "a.xlsx")
    old = xlwt.Workbook()
    sheet = old.add_sheet("data")
    sheet.write(0, 0, 1)
    sheet.write(65535, 255, 1)
    old.save(tmp_path / "a.xls")
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    row = "<table:table-row{}>{}</table:table-row>".format
    rows = (
        row("", cell * 9) + row(' table:number-rows-repeated="999998"', "<table:table-cell/>") + row("", cell)
    )
    open_document(tmp_path / "a.ods", rows)
    (tmp_path / "a.csv").write_text("year,x\n" + "2000,1\n" * 500 + "," * 16383 + "x")
    for name, address in {"a.xls": "IV65536", "a.ods": "A1000000", "a.csv": "XFD502"}.items():
        with pytest.raises(DataError, match=f"cell {address}"):
            read_series(tmp_path / name)


def test_far_cells_that_are_only_formatted_do_no_harm(tmp_path):
    book = workbook(tmp_path / "a.xlsx")
    book.active["AN1048576"].number_format = "0%"
    book.save(tmp_path / "a.xlsx")
    assert read_series(tmp_path / "a.xlsx").frame.shape == SURPLUS.shape


@pytest.mark.parametrize("factor", [1, 100])
@pytest.mark.parametrize("unit", [1e-3, 1, 1e3])
def test_population_in_logs(factor, unit):
    table = T.assign(population=factor * np.log(T.population / unit))
    assert "population_log=population" in read(table).warnings[0]
    role = "population_log" if factor == 1 else "population_log100"
    assert_is_economy(read(table, columns={role: "population"}), T.assign(population=T.population / unit))


@pytest.mark.parametrize("code", ["BRA", "FRA", "POL", "NOR", "ISL"])
def test_real_populations_are_told_from_their_logs(code):
    """Brazil's workers outgrew its people, Poland's people hardly changed, and the last two are few."""
    table = bundled("pwt").frame.query("countrycode == @code").set_index("year").dropna(subset="avh")
    shares = {"investment, % of GDP": 100 * table.csh_i, "tb, % of GDP": 100 * (1 - table.cda / table.cgdpe)}
    table = pd.DataFrame({"GDP": table.rgdpna, "employment": table.emp, "population": table["pop"], **shares})
    assert "may-be-logs" not in codes(read(table, labour="employment"))
    in_logs = table.assign(population=np.log(1000 * table.population))
    assert "may-be-logs" in codes(read(in_logs, labour="employment"))


def test_a_small_population_in_levels():
    assert codes(read(T.assign(population=T.population / 1000))) == []
    slow = T.assign(population=np.linspace(9, 9.3, len(T)))
    assert codes(read(slow)) == ["may-be-logs"]
    assert codes(read(slow, columns={"population_total": "population"})) == []
    assert codes(read(slow.rename(columns={"population": "population, millions"}))) == []


@pytest.mark.parametrize("first", [0.3, 1, 3.5])
def test_small_logs(first):
    shares = T[["total hours"]].assign(**BALANCE, **{"investment, % of GDP": 100 * T.investment / T.GDP})
    table = shares.assign(GDP=first + np.log(T.GDP / T.GDP.iloc[0]))
    assert "output_log=GDP" in read(table).warnings[0]
    assert codes(read(table, columns={"output_log": "GDP"})) == []
    hours = first + np.log(T["total hours"] / T["total hours"].iloc[0])
    try:
        assert "hours_log=h" in read(T.drop(columns="total hours").assign(h=hours)).warnings[0]
    except DataError as error:
        assert "hours_log=h" in str(error)


def test_small_levels_that_the_other_columns_bear_out():
    table = (T / 50_000).assign(population=T.population, h=T["total hours"] / T.population / 3)
    assert codes(read(table.drop(columns="total hours"))) == []


def test_a_form_does_not_hide_a_header_that_speaks_of_logs():
    table = T.drop(columns="total hours").assign(ln_hours=np.log(T["total hours"]))
    assert "hours_total_log=ln_hours" in read(table, columns={"hours_total": "ln_hours"}).warnings[0]


@pytest.mark.parametrize(
    ("header", "areas"),
    [("area", ("EA20", "DE")), ("Area code", ("EA19", "EA20")), ("code", ("EU27_2020", "DEU"))],
)  # fmt: skip
def test_several_areas_are_never_read_as_one(header, areas):
    spliced = T.assign(**{header: [areas[0]] * 15 + [areas[1]] * 15})
    with pytest.raises(DataError, match="holds 2 countries"):
        read(spliced)
    both = pd.concat([T.assign(**{header: areas[0]}), (2 * T).assign(**{header: areas[1]})])
    assert read_series(both, country=areas[1]).frame.GDP.tolist() == (2 * T.GDP).tolist()


@pytest.mark.parametrize(
    ("header", "areas"),
    [("region", ("North", "South")), ("country", ("Spain", "Italy")), ("", ("ESP", "ITA"))],
)
def test_areas_that_follow_one_another_stay_two_series(header, areas):
    spliced = T.assign(**{header: [areas[0]] * 15 + [areas[1]] * 15})
    (table,) = read_tables(spliced, every_country=True)
    assert table.frame[f"GDP | {areas[1]}"].dropna().tolist() == T.GDP.tolist()[15:]
    with pytest.raises(DataError, match="may mean"):
        table.find("GDP")
    with pytest.raises(DataError, match=f"{areas[0]}.*{areas[1]}"):
        read(spliced)


def test_a_group_of_countries_is_not_one_of_them():
    with pytest.raises(DataError, match="no rows for the country 'DEU'"):
        read(T.assign(area="EA20"), country="DEU")
    with pytest.raises(DataError, match="files for one country"):
        read([T.drop(columns="population").assign(area="EA20"), T[["population"]].assign(area="DE")])
    assert_is_economy(read(T.assign(area="Total"), country="DEU"), T)


def test_weekly_hours_of_the_whole_economy_are_not_per_worker():
    table = T.rename(columns={"total hours": "Total weekly hours worked (millions)"})
    series = read(table.assign(employment=T.population / 2))
    np.testing.assert_allclose(series.frame.h, T["total hours"] / T.population)


@pytest.mark.parametrize(
    ("header", "size"), [("Average weekly hours, total", 48), ("Average hours, thousands", 2)]
)
def test_hours_that_are_called_both_average_and_total_need_their_form(header, size):
    table = T.drop(columns="total hours").assign(**{header: size * T["total hours"] / T.population})
    with pytest.raises(DataError, match="may be per worker"):
        read(table)


def test_a_sheet_whose_periods_cannot_be_read_is_named(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        T.drop(columns="population").to_excel(book, sheet_name="accounts")
        T.population.set_axis([f"{year}/{year + 1}" for year in T.index]).to_excel(book, sheet_name="people")
    assert any(note.startswith("Not read: a.xlsx#people") for note in read(tmp_path / "a.xlsx").notes)


def test_a_first_row_of_nan_counts_as_an_observation(tmp_path):
    (tmp_path / "a.csv").write_text("dy,dc\nNaN,NaN\n1,2\n3,4\n5,6\n")
    np.testing.assert_array_equal(read_rows(tmp_path / "a.csv").frame.dy, [np.nan, 1, 3, 5])
