"""Numbers, periods, layouts and joins, on small files."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_pipeline.errors import DataError
from data_pipeline.readers.cells.files import SIZE_LIMIT
from data_pipeline.readers.cells.frames import read_frames
from data_pipeline.readers.join import join_series
from data_pipeline.readers.series import read_series
from tests.data_pipeline.readers.example import EXAMPLE


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def read(content, name="a.csv", **options):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_series(folder / name, **options)

    return read


@pytest.mark.parametrize(
    ("labels", "periods"),
    [
        ("2001Q3|2001-Q4|2002 q1", "2001Q3 2001Q4 2002Q1"),
        ("2001T3|T4 2001|1T2002", "2001Q3 2001Q4 2002Q1"),
        ("III 2001|4º trimestre 2001|2002-I", "2001Q3 2001Q4 2002Q1"),
        ("2001:1|2001:2|2001:3|2001:4|2002:1", "2001Q1 2001Q2 2001Q3 2001Q4 2002Q1"),
        ("2001-09-30|2001-12-31 00:00:00|2002-03-31", "2001Q3 2001Q4 2002Q1"),
        ("01/07/2001|01/10/2001|01/01/2002", "2001Q3 2001Q4 2002Q1"),
        ("7/1/2001|10/1/2001|1/1/2002", "2001Q3 2001Q4 2002Q1"),
        ("200111|2001M12|2002-01", "2001-11 2001-12 2002-01"),
        ("Nov 2001|dic-2001|enero de 2002", "2001-11 2001-12 2002-01"),
        ("30nov2001|31-Dec-2001|Jan 31, 2002", "2001-11 2001-12 2002-01"),
        ("12/03/2001|13/03/2001", "2001-03-12 2001-03-13"),
        ("2001 [YR2001]|2002.0|2003p", "2001 2002 2003"),
    ],
)
def test_periods(labels, periods, read):
    table = read("date;x\n" + "".join(f"{label};1\n" for label in labels.split("|")))
    assert [str(period) for period in table.frame.index] == periods.split()


@pytest.mark.parametrize(
    "missing", ["", ".", "..", "NA", "n/a", "s/d", "S.D.", "-", "#N/A", "#¡DIV/0!", "NaN"]
)
def test_missing_values(missing, read):
    np.testing.assert_array_equal(read(f"year;x\n2000;1\n2001;{missing}\n2002;3").frame.x, [1, np.nan, 3])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "year;x\n2000;1.234\n2001;1.250",
            "'1.234' in 2000, which may be 1.234 or 1234.* 1.2340 or as 1234,0000",
        ),
        ('year,x\n2000,"1,234"\n2001,"1,250"', "may be 1.234 or 1234"),
        ("year;x\n2000;1.5\n2001;1,5", "mixes decimal marks: '1.5' in 2000 and '1,5' in 2001"),
        ("year;x\n2000;2%\n2001;0.02", "mixes percentages with plain numbers"),
        ("name,2000,2001,2002\nx,1,5,2,3", "column 5, has values under ''"),
        ("year,x\n2000,1,5\n2001,2,5", "row 2 .*more values than the header"),
        ("year x z\n2000 1 2\n2001 3", "row 3 .*fewer values"),
        ('year,x,note\n2000,1,\n2001,2,"oops\n2002,3,\n', "unclosed quote"),
        ("date,x\n01/02/2001,1\n01/03/2001,2", "whether the day or the month"),
        ("date,x\n2001-02-30,1\n2001-03-30,2", "2001-02-30, which does not exist"),
        ("date,x\n1/1/60,1\n1/1/61,2", "write periods as 2001"),
        ("date,x\n2000,1\n2001Q1,2", "mixes whole years"),
        ("year,x,year,z\n2000,1,1990,2\n2001,1,1991,2", "two periods: 2000 and 1990"),
        ("year,x,z\n2000,1,2\nyear,z,x\n2001,2,1", "second table"),
        ("name,2000,2001,2002,2003,2OO4,2005\nx,1,2,3,4,5,6", "'2OO4', which is not a period"),
        ("name,2000,2001,2001,2002\nx,1,2,3,4", "2001 appears more than once"),
        ("2000,1\n2001,2", "no header"),
        ("year,x\n", "no column or row of periods"),
        ("", "holds no data"),
        ("<!DOCTYPE html><html>", "web page"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "git lfs pull"),
        (b"PK\x03\x04 cut short", "cannot be unpacked"),
        (b"\xd0\xcf\x11\xe0 cut short", "cannot be opened as a workbook"),
        (b"<stata_dta> cut short", "Stata"),
    ],
)
def test_refusals(content, message, read):
    with pytest.raises(DataError, match=message) as refusal:
        read(content)
    assert "a.csv" in str(refusal.value)


@pytest.mark.parametrize(("first", "second"), [("1.2340", 1.25), ("1234,0000", 1250)])
def test_one_retyped_cell_settles_the_decimal_mark(first, second, read):
    assert read(f"year;x;z\n2000;{first};1.000\n2001;1.250;1.250").frame.iloc[1].tolist() == [second, second]


@given(
    st.lists(st.integers(-(10**11), 10**11), min_size=2, max_size=6),
    st.integers(0, 4),
    st.sampled_from([",.", ".,", " ,", "'."]),
)
def test_numbers_are_read_right_or_refused(read, whole, places, marks):
    values = [number / 10**places for number in whole]
    cells = [f"{value:,.{places}f}".translate(str.maketrans(",.", marks)) for value in values]
    try:
        table = read("year\tx\n" + "".join(f"{2000 + n}\t{cell}\n" for n, cell in enumerate(cells)))
    except DataError as error:
        assert places in (0, 3) and "decimal mark" in str(error)
    else:
        assert table.frame.x.tolist() == values


@given(
    st.integers(0, 400),
    st.integers(0, 30),
    st.binary(max_size=6) | st.text(',;"\n\t 1Q/-', max_size=6).map(str.encode),
)
def test_a_damaged_file_never_crashes(read, start, length, insert):
    content = EXAMPLE.read_bytes()[:600]
    try:
        assert read(content[:start] + insert + content[start + length :]).frame.index.is_unique
    except DataError as error:
        assert "a.csv" in str(error)


def test_a_faulty_column_is_an_error_only_if_wanted(read):
    table = read("year,x,z\n2000,1,2\n2001,3,about 4")
    assert table.find("X") == "x" and "'z'" in table.notes[-1]
    with pytest.raises(DataError, match="'about 4' in 2001"):
        table.find("z")


def test_values_that_look_like_years(read):
    table = read(",hours,more\n2000,1950,1951\n2001,2010,2011\n2002,1890,1891\n")
    assert table.frame.hours.tolist() == [1950, 2010, 1890]


def test_countries(read):
    content = (
        "iso2,country,year,x\nNA,Namibia,2000,1\nNA,Namibia,2001,2\nAR,Argentina,2000,3\nAR,Argentina,2001,4"
    )
    for typed, values in {"NA": [1, 2], "namibia": [1, 2], "NAM": [1, 2], "ARG": [3, 4]}.items():
        assert read(content, country=typed).frame.x.tolist() == values
    with pytest.raises(DataError, match="Did you mean Namibia"):
        read(content, country="Nambia")
    with pytest.raises(DataError, match=r"is for Namibia; .* is for Argentina"):
        join_series([read(content, country="NA"), read(content, country="AR")], "Y")


@pytest.mark.parametrize(("to", "first", "count"), [("Y", "2001", 1), ("Q", "2000Q2", 7)])
@pytest.mark.parametrize("freq", ["MS", "B", "W"])
def test_only_complete_periods_are_averaged(freq, to, first, count):
    dates = pd.date_range("2000-02-01", "2002-02-15", freq=freq)
    series = pd.Series(np.random.default_rng(0).normal(size=len(dates)), dates, name="x")
    table = join_series([read_series(series.to_frame())], to)
    means = table.frame.x.dropna()
    assert (str(means.index[0]), len(means)) == (first, count)
    assert means.iloc[0] == pytest.approx(series[dates.to_period(to) == first].mean())
    assert "averaged over complete" in table.notes[-1] and "2002" in table.notes[-1]


def test_joins(read):
    one, other = read("year,x,z\n2000,1,5\n2001,2,6"), read("year,x,z\n2001,2,7\n2003,4,8", "b.csv")
    table = join_series([one, other], "Y")
    np.testing.assert_array_equal(table.frame.x, [1, 2, np.nan, 4])
    assert list(table.frame) == ["x", "z | a.csv", "z | b.csv"]
    with pytest.raises(DataError, match="may mean"):
        table.find("z")
    assert join_series([one], "Q").frame.x.tolist() == [1] * 4 + [2] * 4


def test_sheets_of_different_frequencies(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"year": [2000, 2001], "x": [1, 2]}).to_excel(book, sheet_name="A", index=False)
        pd.DataFrame({"date": ["2000Q1", "2000Q2"], "x": [3, 4]}).to_excel(book, sheet_name="Q", index=False)
    with pytest.raises(DataError, match="FILE#SHEET"):
        read_series(tmp_path / "a.xlsx")
    assert read_series(tmp_path / "a.xlsx#Q").frame.x.tolist() == [3, 4]


def test_plain_tables_keep_text_as_text(tmp_path):
    (tmp_path / "a.csv").write_text(
        "A title\n\ncode,name,1960\nNA,Namibia,..\nAR,Argentina,1.5\n", encoding="utf-8"
    )
    [frame] = read_frames(tmp_path / "a.csv")
    assert frame.code.tolist() == ["NA", "AR"]
    np.testing.assert_array_equal(frame["1960"], [np.nan, 1.5])


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(DataError, match=r"Did you mean own_country\.csv"):
        read_series(EXAMPLE.with_name("own_contry.csv"))
    with pytest.raises(DataError, match="is a folder"):
        read_series(tmp_path)


def test_size_limit(tmp_path):
    block = bytes(SIZE_LIMIT // 100 + 1)
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(SIZE_LIMIT + 1)
    (tmp_path / "big.gz").write_bytes(gzip.compress(block) * 100)
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number in range(100):
            archive.writestr(f"{number}.csv", block)
    for name in ("big.csv", "big.gz", "big.zip"):
        with pytest.raises(DataError, match="limit of 200 MB unpacked"):
            read_series(tmp_path / name)
