import numpy as np
import pandas as pd
import pytest

from data_pipeline.errors import DataError, SettingsError
from data_pipeline.sources.countries import coverage, load_country
from data_pipeline.sources.united_states import real_rate


@pytest.mark.parametrize("code", ["ARG", "CAN", "MEX"])
def test_first_moments_match_the_reference(code, country_reference):
    frame = load_country(code).frame
    assert [frame.index[0], frame.index[-1]] == country_reference[code]["sample"]
    assert {
        "alpha": 1 - frame.labour_share.mean(),
        "rstar": real_rate(frame.index).series.mean(),
        "tby": frame.tby.mean(),
        "investment_share": (frame.i / frame.y).mean(),
        "consumption_share": (frame.c / frame.y).mean(),
    } == pytest.approx(country_reference[code]["first_moments"], rel=1e-6)


@pytest.mark.parametrize("code", ["ARG", "CAN", "MEX"])
def test_cycles_match_the_reference(code, country_reference):
    frame = load_country(code).frame
    time = np.arange(len(frame))
    for column in ("y", "i", "h", "tby"):
        values = 100 * (frame[column] if column == "tby" else np.log(frame[column]))
        cycle = values - np.polyval(np.polyfit(time, values, 2), time)
        assert np.std(cycle) == pytest.approx(country_reference[code]["targets"][f"std({column})"], rel=1e-6)


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        ("arg", "ARG"),
        (" Argentina ", "ARG"),
        ("MÉXICO", "MEX"),
        ("South Korea", "KOR"),
        ("Türkiye", "TUR"),
        ("Côte d’Ivoire", "CIV"),
        ("U.S.", "USA"),
        ("the Netherlands", "NLD"),
        ("St Lucia", "LCA"),
        ("Niger", "NER"),
        ("Nigeria", "NGA"),
        ("Congo", "COG"),
        ("DR Congo", "COD"),
    ],
)
def test_names(typed, code):
    assert load_country(typed, labour="employment", need_labour_share=False).code == code


@pytest.mark.parametrize(
    ("country", "options", "message"),
    [
        ("Argentinia", {}, r"Unknown country 'Argentinia'.*Argentina \(ARG\)"),
        ("", {}, "Unknown country ''"),
        ("North Korea", {}, "Unknown country"),
        ("BOL", {}, "no data on hours.*--labour employment"),
        ("PAK", {}, "no data on the labour share.*--alpha investment-share"),
        ("GHA", {}, "--labour employment together with --alpha investment-share"),
        ("CZE", {"end": 2005}, r"Too few years.*13 years \(1993-2005\)"),
        ("EST", {}, "Too few years.*--start 1995.*--labour employment"),
        ("ARG", {"end": 2023}, "--end 2023 is outside.*1950-2017.*dsgefit data update"),
    ],
)
def test_refusals_name_what_helps(country, options, message):
    with pytest.raises(DataError, match=message):
        load_country(country, **options)


@pytest.mark.parametrize("options", [{"source": "pwd"}, {"labour": "hour"}, {"start": 2000, "end": 1990}])
def test_wrong_options(options):
    with pytest.raises(SettingsError):
        load_country("ARG", **options)


def test_repeat_loads_read_no_file_and_share_no_frame(monkeypatch):
    first = load_country("ARG").frame
    kept = first.copy()
    first.iloc[:, :] = 0.0
    monkeypatch.setattr(pd, "read_csv", None)
    pd.testing.assert_frame_equal(load_country("ARG").frame, kept)


def test_coverage():
    table = coverage()
    assert len(table) == 182
    assert table.loc["ARG"].tolist() == ["Argentina", 1960, 2017, 58, ""]
    assert table.loc["VEN", "end"] == 2006
    assert "--labour employment" in table.loc["BOL", "reason"]
    assert ((table.years >= 25) == (table.reason == "")).all()
