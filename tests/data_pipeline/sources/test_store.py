# ruff: noqa: F811 (fixtures are imported, then named as arguments)
import json
import math
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pandas as pd
import pytest

from data_pipeline.errors import DataError
from data_pipeline.sources import store
from data_pipeline.sources.countries import load_country
from data_pipeline.sources.datasets import FRED_PUBLISHERS, Dataset, bundled
from data_pipeline.sources.united_states import real_rate, us_quarterly
from tests.conftest import ROOT
from tests.publishers import home, snapshot  # noqa: F401

# Cut from the embedded data and written by the first release. Never rewrite it.
FORMAT_1 = ROOT / "tests/fixtures/store-format-1"

pytestmark = pytest.mark.usefixtures("home")


def keep(name, change=lambda frame: frame):
    return store.save({Dataset(name, change(bundled(name).frame), f"new {name}"): "a test"})


def without(*months):
    return lambda frame: frame[~frame.observation_date.str[:7].isin(months)]


def test_a_store_of_format_1_opens_and_grows(home, country_reference):
    shutil.copytree(FORMAT_1, home)
    argentina, expected = load_country("ARG"), country_reference["ARG"]["first_moments"]
    assert argentina.source == "Penn World Table 9.1 (store version 1, 2026-12-21)"
    assert argentina.frame.tby.mean() == pytest.approx(expected["tby"], rel=1e-6)
    rate = real_rate(argentina.frame.index)
    assert rate.series.mean() == pytest.approx(expected["rstar"], rel=1e-6)
    assert "CPIAUCSL to 2017-12 (store version 2, 2026-12-21) and bundled for 1960-2009" in rate.source
    assert set(keep("GDPC1").entries) == {"pwt", "FEDFUNDS", "CPIAUCSL", "GDPC1"}


def test_versions_accumulate_and_the_last_can_be_undone(home):
    before = real_rate([2000]).series[2000]
    assert not home.exists()
    assert keep("FEDFUNDS").number == keep("FEDFUNDS").number == 1
    assert keep("FEDFUNDS", lambda frame: frame.assign(FEDFUNDS=frame.FEDFUNDS + 1)).number == 2
    assert real_rate([2000]).series[2000] == pytest.approx(before + 0.01)
    assert real_rate([2000], "bundled").series[2000] == before
    shutil.rmtree(home / "versions" / "2")
    assert real_rate([2000]).series[2000] == before


def test_simultaneous_updates_lose_nothing(monkeypatch):
    together, rename = Barrier(4), Path.rename

    def all_claim_the_first_version(draft, target):
        if target.name == "1":
            together.wait(30)
        return rename(draft, target)

    monkeypatch.setattr(Path, "rename", all_claim_the_first_version)
    with ThreadPoolExecutor(4) as pool:
        assert sorted(version.number for version in pool.map(keep, FRED_PUBLISHERS)) == [1, 2, 3, 4]
    assert set(store.current().entries) == set(FRED_PUBLISHERS)


def test_an_interrupted_update_changes_nothing_that_is_read(home, monkeypatch):
    before = keep("FEDFUNDS")

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "rename", interrupt)
    with pytest.raises(KeyboardInterrupt):
        keep("CPIAUCSL")
    assert store.current() == before
    assert sorted(path.name for path in home.iterdir()) == ["tables", "versions"]


def test_a_changed_table_is_refused_until_it_is_stored_again(home):
    keep("FEDFUNDS")
    (table,) = (home / "tables").iterdir()
    table.write_bytes(table.read_bytes().replace(b",1.22", b",1.23"))
    with pytest.raises(DataError, match=r"damaged.*dsgefit data update.*--source bundled"):
        real_rate([2000])
    keep("FEDFUNDS")
    assert real_rate([1955]).series.equals(real_rate([1955], "bundled").series)


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        ('{"format_ver', "damaged.*Delete the folder"),
        ("[]", "damaged"),
        ('{"format_version": 1, "tables": {"pwt": {}}}', "damaged"),
        (json.dumps({"format_version": 2}), "has format 2.*Upgrade dsgefit"),
    ],
)
def test_an_unreadable_store_is_neither_used_nor_overwritten(home, manifest, message):
    keep("FEDFUNDS")
    (home / "versions/1/manifest.json").write_text(manifest)
    before = snapshot(home)
    for action in (lambda: load_country("ARG"), lambda: keep("CPIAUCSL")):
        with pytest.raises(DataError, match=message):
            action()
    assert snapshot(home) == before
    assert load_country("ARG", source="bundled").source == "Penn World Table 9.1 (bundled)"


def test_a_home_that_is_a_file(home):
    home.write_text("")
    with pytest.raises(DataError, match="DSGEFIT_HOME"):
        keep("FEDFUNDS")


@pytest.mark.parametrize("source", ["wdi", "pwt-na"])
def test_a_source_that_was_never_stored(source):
    with pytest.raises(DataError, match=f"dsgefit data update --source {source}"):
        load_country("ARG", source=source)


@pytest.mark.parametrize(
    ("years", "message"),
    [
        (range(1960, 2024), "missing for 2022-2023.*update --source fred.*--rstar NUMBER.*--end 2021"),
        (range(1950, 2000), "missing for 1950-1954.*--start 1955"),
    ],
)
def test_years_without_a_real_rate(years, message):
    with pytest.raises(DataError, match=message):
        real_rate(years)


def test_a_lone_missing_month_is_bridged_with_a_warning():
    keep("CPIAUCSL", without("2015-10"))
    rate = real_rate([2015, 2016])
    assert rate.series.tolist() == pytest.approx(real_rate([2015, 2016], "bundled").series.tolist(), abs=1e-4)
    assert "no value for 2015-10" in rate.warnings[0]
    assert "no value for 2015-10" in us_quarterly().warnings[0]
    assert not real_rate([2014]).warnings


def test_a_longer_gap_is_not_bridged():
    keep("CPIAUCSL", without("2015-09", "2015-10"))
    assert "bundled for 2015-2016" in real_rate(range(2010, 2020)).source
    with pytest.raises(DataError, match="no unbroken run"):
        us_quarterly()


def test_quarterly_series_by_hand():
    frame = us_quarterly().frame
    assert (str(frame.index[0]), str(frame.index[-1])) == ("1954Q3", "2022Q3")
    raw = {name: bundled(name).frame.set_index("observation_date")[name] for name in FRED_PUBLISHERS}
    prices = raw["CPIAUCSL"]["2009-04":"2009-07"].sum() / raw["CPIAUCSL"]["2009-01":"2009-04"].sum()
    quarter = frame.loc[pd.Period("2009Q2")]
    assert quarter.fed_funds == pytest.approx((0.15 + 0.18 + 0.21) / 3)
    assert math.exp(quarter.inflation / 400) == pytest.approx(prices)
    assert math.exp(quarter.output_gap / 100) == pytest.approx(
        raw["GDPC1"]["2009-04-01"] / raw["GDPPOT"]["2009-04-01"]
    )


def test_output_and_potential_never_mix_base_years():
    keep("GDPC1", lambda frame: frame.assign(GDPC1=1.07 * frame.GDPC1))
    mixed = us_quarterly()
    assert mixed.frame.output_gap.equals(us_quarterly("bundled").frame.output_gap)
    assert "only one of GDPC1 and GDPPOT" in mixed.warnings[0]
    keep("GDPPOT")
    with pytest.raises(DataError, match="dollars of different years"):
        us_quarterly()
