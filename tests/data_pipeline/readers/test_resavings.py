"""However the example is saved, it gives Argentina's targets."""

import gzip
import zipfile
from itertools import zip_longest

import pandas as pd
import pytest
import xlwt

from data_pipeline.readers.own_country import read_country
from tests.data_pipeline.readers.example import EXAMPLE, assert_is_example, example, targets

TABLE = example()
SPANISH = [
    "Año",
    "PBI",
    "Consumo",
    "Inversión",
    "Horas",
    "Balanza comercial",
    "Población",
    "Participación laboral",
]


def rows_of(table):
    return [list(table.columns), *table.astype(object).to_numpy().tolist()]


def written(style):
    return [[style(cell) if isinstance(cell, float) else cell for cell in row] for row in rows_of(TABLE)]


def dated(style):
    return rows_of(TABLE.assign(year=[style.format(year) for year in TABLE.year]))


def quarters():
    """Four values a year that average to the annual one."""
    swing = pd.Series([0.97, 1.01, 0.99, 1.03] * len(TABLE))
    table = TABLE.loc[TABLE.index.repeat(4)].reset_index(drop=True)
    return table.year, swing.index % 4 + 1, table.drop(columns="year").mul(swing, axis=0)


def quarterly(style):
    years, parts, values = quarters()
    return rows_of(values.assign(date=[style.format(*pair) for pair in zip(years, parts, strict=True)]))


def quarters_under_years():
    years, parts, values = quarters()
    labels = {
        "year": years.astype(object).where(parts == 1, ""),
        "": [["I", "II", "III", "IV"][q - 1] for q in parts],
    }
    return rows_of(pd.concat([pd.DataFrame(labels), values], axis=1))


def across(rows):
    return [list(column) for column in zip(*rows, strict=True)]


PLAIN = rows_of(TABLE)
LAYOUTS = {
    "plain": PLAIN,
    "spanish": [SPANISH, *PLAIN[1:]],
    "newest first": [PLAIN[0], *PLAIN[:0:-1]],
    "shuffled": rows_of(TABLE.sample(frac=1, random_state=1)),
    "year last": [row[::-1] for row in PLAIN],
    "year unnamed": [["", *PLAIN[0][1:]], *PLAIN[1:]],
    "row numbers": [[n or "", *row] for n, row in enumerate(PLAIN)],
    "title and footer": [
        ["Argentina, 1960-2017"],
        ["Updated", "2024-05-01"],
        [],
        *PLAIN,
        [],
        ["Source: PWT 9.1, 2019"],
    ],
    "blank and total rows": [*PLAIN[:9], [], *PLAIN[9:], ["Total", *TABLE.sum().iloc[1:]]],
    "repeated header": [*PLAIN[:30], PLAIN[0], *PLAIN[30:]],
    "units row": [PLAIN[0], ["", *["millions"] * 6, "fraction"], *PLAIN[1:]],
    "group row": [["", "Accounts", "", "", "Other"], *PLAIN],
    "remarks column": rows_of(TABLE.assign(remarks=["revised; see text"] + [""] * 57)),
    "provisional years": [*PLAIN[:-2], ["2016*", *PLAIN[-2][1:]], ["2017 (p)", *PLAIN[-1][1:]]],
    "across": across(PLAIN),
    "across, newest first": across([PLAIN[0], *PLAIN[:0:-1]]),
    "long": rows_of(TABLE.melt("year")),
    "long with flags": rows_of(TABLE.melt("year").assign(status=["A", "E"] * 203, country="Argentina")),
    "dates": dated("{}-01-01"),
    "year ends": dated("31/12/{}"),
    "quarters": quarterly("{}Q{}"),
    "trimestres": quarterly("{}T{}"),
    "quarters under years": quarters_under_years(),
    "quarters under years, across": across(quarters_under_years()),
    "exponents": written(lambda x: f"{x:.12E}"),
    "thousands commas": written(lambda x: f"{x:,}"),
    "thousands points": written(lambda x: f"{x:,}".translate(str.maketrans(",.", ".,"))),
    "thousands spaces": written(lambda x: f"{x:,}".translate(str.maketrans(",.", "\xa0,"))),
    "brackets": written(lambda x: f"({-x})" if x < 0 else x),
    "minus signs": written(lambda x: str(x).replace("-", "−")),
}


@pytest.fixture
def check(country_reference):
    def check(*paths):
        series = read_country(paths)
        assert_is_example(series)
        assert targets(series.frame) == pytest.approx(country_reference["ARG"]["targets"], rel=1e-6)
        return series

    return check


def test_the_example_says_how_it_was_read(check):
    series = check(EXAMPLE)
    assert series.code == "own_country"
    for column in TABLE.columns[1:]:
        assert any(f"'{column}'" in note for note in series.notes)
    assert "'labour_share' of own_country.csv is constant in 1960-1993" in series.warnings[0]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, suffix, tmp_path, check):
    cells = pd.DataFrame(zip_longest(*LAYOUTS[layout]), dtype=object).T
    path = tmp_path / f"data.{suffix}"
    (cells.to_csv if suffix == "csv" else cells.to_excel)(path, header=False, index=False)
    check(path)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"]
)
def test_encodings(encoding, tmp_path, check):
    TABLE.set_axis(SPANISH, axis=1).to_csv(tmp_path / "data.csv", index=False, encoding=encoding)
    assert "'Inversión'" in " ".join(check(tmp_path / "data.csv").notes)


@pytest.mark.parametrize("decimal", [".", ","])
@pytest.mark.parametrize(
    ("separator", "ending"), [(",", "\r"), (";", "\r\n"), ("\t", "\n"), ("|", "\n"), (" ", "\n")]
)
def test_separators(separator, ending, decimal, tmp_path, check):
    TABLE.to_csv(tmp_path / "data.txt", index=False, sep=separator, decimal=decimal, lineterminator=ending)
    check(tmp_path / "data.txt")


@pytest.mark.parametrize("version", [114, 118])
def test_stata(version, tmp_path, check):
    TABLE.to_stata(tmp_path / "data.dta", write_index=False, version=version)
    check(tmp_path / "data.dta")


def test_old_excel(tmp_path, check):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for n, row in enumerate(PLAIN):
        for place, cell in enumerate(row):
            sheet.write(n, place, cell)
    book.save(tmp_path / "data.xls")
    check(tmp_path / "data.xls")


def test_archives(tmp_path, check):
    with zipfile.ZipFile(tmp_path / "data.zip", "w") as archive:
        archive.write(EXAMPLE, "folder/data.csv")
        archive.writestr("__MACOSX/._data.csv", b"\x00\x05")
        archive.writestr("readme.txt", "Argentina, from the Penn World Table")
    (tmp_path / "data.csv.gz").write_bytes(gzip.compress(EXAMPLE.read_bytes()))
    check(tmp_path / "data.zip")
    check(tmp_path / "data.csv.gz")
    TABLE.to_csv(tmp_path / "pandas.zip", index=False)
    check(tmp_path / "pandas.zip")


def test_series_spread_over_sheets_and_files(tmp_path, check):
    with pd.ExcelWriter(tmp_path / "accounts.xlsx") as book:
        pd.DataFrame({"Notes": ["Revised in 2019"]}).to_excel(book, sheet_name="About", index=False)
        TABLE.iloc[:, :4].to_excel(book, sheet_name="Spending", index=False)
        TABLE[["year", "output", "trade_balance"]].to_excel(book, sheet_name="Trade", index=False)
    years, parts, values = quarters()
    labour = values[["hours", "population", "labour_share"]].assign(year=years, quarter=parts)
    labour.to_csv(tmp_path / "labour.csv", index=False)
    series = check(tmp_path / "accounts.xlsx", tmp_path / "labour.csv")
    assert "labour.csv: quarterly values were averaged over complete years." in series.notes


@pytest.mark.parametrize(
    "frame",
    [
        TABLE,
        TABLE.iloc[::-1],
        TABLE.convert_dtypes(),
        TABLE.set_index("year"),
        TABLE.set_index("year").T,
        TABLE.assign(country="ARG").set_index(["country", "year"]),
        TABLE.iloc[:, 1:].set_axis(range(1960, 2018)),
        TABLE.iloc[:, 1:].set_axis(pd.period_range("1960", "2017", freq="Y")),
        TABLE.iloc[:, 1:].set_axis(pd.date_range("1960", periods=58, freq="YE")),
    ],
)
def test_data_frames(frame, check):
    before = frame.copy()
    check(frame)
    pd.testing.assert_frame_equal(frame, before)


def test_open_document(tmp_path, check):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in PLAIN)
    with zipfile.ZipFile(tmp_path / "data.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="data">{rows}</table:table>')
    check(tmp_path / "data.ods")
