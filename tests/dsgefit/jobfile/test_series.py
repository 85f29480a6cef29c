"""From a job's files to its observables."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

from data_pipeline.errors import DataError, SettingsError
from dsgefit.jobfile.text import read_toml
from tests.dsgefit.jobfile.cases import build, measured, simulated

Q = simulated(80)
YEARS = Q.groupby(Q.index.year).mean()


def job(data, z=None, **keys):
    return build(measured(data=data, observables={"z": z or {}} | keys.pop("observables", {}), **keys))


def series(job, name="z"):
    return job.study.targets.sample.series[name]


def codes(job):
    return [warning.code for warning in job.origin.warnings]


@pytest.mark.parametrize(
    ("column", "want"),
    [
        ("(x + e) / gdp", (Q.x + Q.e) / Q.gdp),
        ("x-e", 7 * Q.z),  # a header that matches whole wins
        ("x+e", Q.x + Q.e),
        ("-x", -Q.x),
        ("log(gdp) - `x-e`", np.log(Q.gdp) - 7 * Q.z),
    ],
)
def test_arithmetic(column, want):
    np.testing.assert_allclose(series(job(Q.assign(**{"x-e": 7 * Q.z}), {"column": column})), want)


@pytest.mark.parametrize(
    ("column", "message"), [("x + gpd", "Did you mean gdp"), ("log(x)", "needs positive")]
)
def test_wrong_arithmetic(column, message):
    with pytest.raises(DataError, match=message):
        job(Q, {"column": column})


def test_files_of_two_frequencies(tmp_path):
    Q[["z"]].iloc[1:].to_csv(tmp_path / "q.csv")
    YEARS[["x"]].to_csv(tmp_path / "y.csv")
    data, targets = [tmp_path / "q.csv", tmp_path / "y.csv"], ["std(z)", "std(x)"]
    lowest = job(data, targets=targets)
    np.testing.assert_allclose(series(lowest), YEARS.z[1:])
    assert "mixed-frequencies" in codes(lowest)
    with pytest.raises(DataError, match=r"x is annual.*aggregate"):
        job(data, targets=targets, frequency="quarterly")
    both = job(data, targets=targets, frequency="quarterly", observables={"x": {"aggregate": "mean"}})
    np.testing.assert_allclose(series(both), Q.z[4:])
    np.testing.assert_allclose(series(both, "x"), YEARS.x[1:].repeat(4))


def test_annual_population_divides_quarters():
    people = np.exp(0.01 * np.arange(len(Q)))
    yearly = np.where(Q.index.quarter == 1, people * np.exp(0.015), np.nan)
    found = job(
        Q.assign(total=Q.z * people, population=yearly), {"column": "total", "divide_by": "population"}
    )
    np.testing.assert_allclose(series(found), Q.z)


def test_an_untargeted_series_does_not_cut_the_sample():
    found = job(Q.assign(x=Q.x[40:]), untargeted=["std(x)"])
    assert len(series(found)) == 80 and "short-untargeted" in codes(found)


def test_each_column_may_name_its_country():
    both = pd.concat([Q.assign(geo="ES"), (2 * Q).assign(geo="PT")])
    np.testing.assert_allclose(series(job(both, {"column": "z | PT"})), 2 * Q.z)
    np.testing.assert_allclose(series(job(both, country="Portugal")), 2 * Q.z)
    with pytest.raises(DataError, match="holds 2 countries"):
        job(both)


def test_warnings_about_an_observable():
    seasonal = Q.assign(z=Q.z + np.tile([0.05, 0, -0.02, -0.03], 20))
    assert "seasonal-data" in codes(job(seasonal))
    assert "seasonal-data" not in codes(job(seasonal, seasonal="dummies")) + codes(job(Q))
    assert "filter-frequency" in codes(job(Q, frequency="annual", filter="hp:1600"))
    shown = Q.assign(z=[f"{100 * z}%" for z in Q.z])
    assert "percent-cells" in codes(job(shown)) and "percent-cells" not in codes(job(shown, {"scale": 0.01}))
    assert "logs-of-logs" in codes(job(Q.assign(z=12 + Q.z), {"transform": "log", "model_log": False}))


def write_script(table, path):
    path.write_text(
        "".join(
            f"{name} = [ % data\n{table[name].to_csv(None, index=False, header=False)}];\n" for name in table
        )
    )


WRITERS = {
    "csv": lambda table, path: table.to_csv(path, index=False),
    "xlsx": lambda table, path: table.to_excel(path),
    "mat": lambda table, path: savemat(path, {"T": 80, **{name: table[[name]].to_numpy() for name in table}}),
    "m": write_script,
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_files_without_dates(suffix, tmp_path):
    WRITERS[suffix](Q.reset_index(drop=True), tmp_path / f"data.{suffix}")
    np.testing.assert_allclose(series(job(tmp_path / "data")), Q.z)
    part = job(tmp_path / "data", first_obs=11, nobs=40)
    np.testing.assert_allclose(series(part), Q.z[10:50])
    assert list(part.origin.dates) == list(range(11, 51))
    with pytest.raises(DataError, match="has rows 1 to 80"):
        job(tmp_path / "data", first_obs=50, nobs=40)


def test_one_column_and_its_gaps(tmp_path):
    Q[["z"]].to_csv(tmp_path / "a.csv", index=False)
    np.testing.assert_allclose(series(job(tmp_path / "a.csv")), Q.z)
    Q[["z"]].drop(Q.index[30]).reindex(Q.index).to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(DataError, match="no value for observation 31"):
        job(tmp_path / "a.csv")


def test_a_sheet_and_a_range(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        (2 * Q).to_excel(book, sheet_name="old", index=False)
        Q.to_excel(book, sheet_name="new", index=False, startrow=2, startcol=1)
    for sheet in (2, "NEW"):
        np.testing.assert_allclose(series(job(tmp_path / "a.xlsx", sheet=sheet, cells="C3:D43")), Q.z[:40])
    with pytest.raises(DataError, match="Choose one with sheet"):
        job(tmp_path / "a.xlsx")


@pytest.mark.parametrize("dates", [36892 - 91 * np.arange(80), [f"week {n}" for n in range(80)]])
def test_dates_that_cannot_be_read_are_not_passed_over(dates):
    with pytest.raises(DataError, match=r"write periods as.*delete column 5 \('date'\)"):
        job(Q.reset_index(drop=True).assign(date=dates))


def test_vectors_of_different_lengths(tmp_path):
    savemat(tmp_path / "a.mat", {"x": Q.x, "e": Q.e, "z": Q.z[1:]})
    with pytest.raises(DataError, match="has 79 values, where the other series have 80"):
        job(tmp_path / "a.mat")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-le"])
def test_a_job_file_in_a_windows_encoding(encoding, tmp_path):
    (tmp_path / "job.toml").write_bytes('title = "Perú – inversión" # Größe'.encode(encoding))
    assert read_toml(tmp_path / "job.toml") == {"title": "Perú – inversión"}
    (tmp_path / "job.toml").write_bytes(b"PK\x03\x04\x00\x00\x08\x08\x08\x08\x08\x08")
    with pytest.raises(SettingsError, match="not text"):
        read_toml(tmp_path / "job.toml")


@pytest.mark.parametrize(("divisor", "top"), [("log(gdp)", 1), ("gdp + 1", 0)])
def test_an_undefined_divisor_neither_gives_zero_nor_shortens_the_sample(divisor, top):
    data = Q.copy()
    data.loc[data.index[0], ["gdp", "z"]] = -1, top
    with pytest.raises(DataError, match="undefined for 1970Q1"):
        job(data, {"divide_by": divisor})


@pytest.mark.parametrize("dated", [True, False])
def test_a_percent_format_changes_no_value_of_a_job(tmp_path, dated):
    """As in the first release, so that a stored job keeps its estimates."""
    path = tmp_path / "rates.xlsx"
    YEARS[["z"]].rename_axis("year").to_excel(path, index=dated)
    book = openpyxl.load_workbook(path)
    for cell in book.active["B" if dated else "A"][1:]:
        cell.number_format = "0.0%"
    book.save(path)
    plain, scaled = job(path), job(path, {"scale": 100, "model_scale": 100})
    np.testing.assert_allclose([series(plain), series(scaled) / 100], [YEARS.z] * 2, rtol=1e-12)
    assert codes(plain) == ["percent-cells"] and "0.05 for 5%" in plain.origin.warnings[0]
    assert not codes(scaled)
