# ruff: noqa: F811 (fixtures are imported, then named as arguments)
import json

import pandas as pd
import pytest

from data_pipeline.errors import DataError
from data_pipeline.sources import store
from data_pipeline.sources.countries import load_country
from data_pipeline.sources.datasets import FRED_PUBLISHERS, bundled
from data_pipeline.sources.updating import network
from data_pipeline.sources.updating.update import update
from tests.publishers import home, publishers, snapshot, usual_bodies  # noqa: F401

pytestmark = pytest.mark.usefixtures("home")
SECOND_PAGE = "NY.GDP.MKTP.KN 2"


def sending(content, status=200):
    return lambda handler, body: handler.reply(content, status)


def changing(change):
    return lambda handler, body: handler.reply(change(body))


def editing(edit):
    def change(body):
        header, records = json.loads(body)
        edit(header, records)
        return json.dumps([header, records]).encode()

    return changing(change)


def cut_short(handler, body):
    handler.reply(body[: len(body) // 2], headers={"Content-Length": len(body)})


def cut_unannounced(handler, body):
    handler.reply(body[: len(body) * 2 // 3], headers={})


def silent(handler, body):
    handler.server.over.wait(30)


def stalling(handler, body):
    cut_short(handler, body)
    silent(handler, body)


def test_the_default_is_the_penn_table_and_all_of_fred():
    update()
    argentina = load_country("ARG")
    assert argentina.source.startswith("Penn World Table 9.1 (store version 1, ")
    pd.testing.assert_frame_equal(argentina.frame, load_country("ARG", source="bundled").frame, rtol=1e-12)
    # From 1947 to the projections of 2032: none of the reader's default dates may apply.
    for name in FRED_PUBLISHERS:
        pd.testing.assert_frame_equal(store.stored(name, None).frame, bundled(name).frame)


def test_world_bank_pages_are_joined_with_their_codes(publishers):
    update(["wdi"])
    assert publishers.asked[:3] == [f"NY.GDP.MKTP.KN {page}" for page in (1, 2, 3)]
    assert set(store.stored("wdi", None).frame.countrycode) == {"ARG", "NAM"}
    for code, labour in (("ARG", "hours"), ("Namibia", "employment")):
        ours, theirs = (load_country(code, source=source, labour=labour) for source in ("wdi", "bundled"))
        pd.testing.assert_frame_equal(ours.frame, theirs.frame, rtol=1e-10)
        assert "with labour from Penn World Table 9.1" in ours.source
        assert len(ours.citations) == 2


def test_national_accounts():
    update(["pwt-na"])
    ours, theirs = load_country("ARG", source="pwt-na").frame, load_country("ARG").frame
    pd.testing.assert_frame_equal(ours[["y", "h", "tby"]], theirs[["y", "h", "tby"]], rtol=1e-10)


@pytest.mark.parametrize(("source", "key"), [("pwt", "/files/pwt"), ("fred", "GDPPOT"), ("wdi", SECOND_PAGE)])
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (sending(b"", 500), "in 4 attempts. The server answered 500"),
        (sending(b"", 404), r"/[a-z]+\. The server answered 404"),
        (sending(b"\n<!DOCTYPE html><html>Are you human?</html>"), "web page"),
        (sending(b""), "empty"),
        (sending(b"Service unavailable"), "The reply"),
        (cut_short, "cut short"),
        (cut_unannounced, "The reply"),
    ],
)
def test_a_bad_reply_leaves_the_store_as_it_was(publishers, home, source, key, fault, message):
    store.save({bundled("FEDFUNDS"): "a test"})
    before = snapshot(home)
    publishers.faults[key] = [fault] * 4
    with pytest.raises(DataError, match=f"Could not download .*{message}.*--from.*was not changed"):
        update([source])
    assert snapshot(home) == before


@pytest.mark.parametrize("fault", [silent, stalling])
@pytest.mark.parametrize(
    ("source", "key"), [("pwt", "/files/pwt"), ("fred", "FEDFUNDS"), ("wdi", "NY.GDP.MKTP.KN 1")]
)
def test_time_outs(publishers, home, monkeypatch, source, key, fault):
    monkeypatch.setattr(network, "TIMEOUT", 0.03)
    publishers.faults[key] = [fault] * 4
    with pytest.raises(DataError, match="timed out"):
        update([source])
    assert not home.exists()


def test_passing_faults_are_retried_after_growing_pauses(publishers):
    publishers.faults["GDPC1"] = [sending(b"", 503), cut_short, sending(b"<html>")]
    assert update(["fred"]).after.number == 1
    assert publishers.asked.count("GDPC1") == 4
    assert publishers.pauses == [1, 3, 9]


@pytest.mark.parametrize(
    ("failed", "key", "kept"), [("fred", "GDPPOT", {"pwt"}), ("pwt", "/files/pwt", set(FRED_PUBLISHERS))]
)
def test_a_source_that_arrived_whole_is_kept_when_another_fails(publishers, failed, key, kept):
    publishers.faults[key] = [sending(b"", 403)]
    with pytest.raises(DataError, match=f"403.*in version 1 of the data store.*update --source {failed}`"):
        update()
    assert set(store.current().entries) == kept


@pytest.mark.parametrize(
    ("source", "key", "fault", "message"),
    [
        ("pwt", "/files/pwt", changing(lambda _: usual_bodies()["/files/pwt-na"]), "some other table"),
        ("fred", "GDPC1", changing(lambda _: usual_bodies()["GDPPOT"]), "not the series GDPC1"),
        ("fred", "FEDFUNDS", changing(lambda body: body[:-2]), "cut short"),
        (
            "fred",
            "FEDFUNDS",
            changing(lambda body: body[: body.index(b"2020-01")]),
            "only 1954-07 to 2019-12",
        ),
        ("fred", "FEDFUNDS", changing(lambda body: body.replace(b",1.22\n", b",1.2x\n")), "not a number"),
        ("wdi", SECOND_PAGE, editing(lambda header, _: header.update(page=1)), "sent page 1"),
        ("wdi", SECOND_PAGE, editing(lambda _, records: records.pop()), "179 of the 180 rows"),
        ("wdi", SECOND_PAGE, editing(lambda _, records: records[0].update(value="n/d")), "not numbers"),
        ("wdi", SECOND_PAGE, sending(b'[{"page":2,"pages":3,"total":180},null]'), "could not be read"),
    ],
)
def test_replies_that_look_right_but_are_not(publishers, home, source, key, fault, message):
    publishers.faults[key] = [fault] * 4
    with pytest.raises(DataError, match=message):
        update([source])
    assert not home.exists()


def test_a_download_never_shortens_the_store(publishers):
    publishers.faults["FEDFUNDS"] = [changing(lambda body: body + b"2022-10-01,2.56\n")]
    update(["fred"])
    with pytest.raises(DataError, match=r"looks incomplete.*2022-09.*2022-10"):
        update(["fred"])


def test_the_size_limit(monkeypatch):
    monkeypatch.setattr(network, "SIZE_LIMIT", 1000)
    with pytest.raises(DataError, match="above the limit"):
        update(["pwt"])


def test_an_override_that_is_no_address(monkeypatch):
    monkeypatch.setenv("DSGEFIT_PWT_URL", "554030")
    with pytest.raises(DataError, match=r"not a valid web address.*DSGEFIT_PWT_URL"):
        update(["pwt"])


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("wb_api_error.json", "page 1 of SP.POP.TOTL.*parameter value is not valid"),
        ("wb_api_one_page.json", "sent page 1 of NY.GDP.PCAP.CD instead"),
        ("wb_api_page1_of_2.json", "page 2 of SP.POP.TOTL.*404"),
        ("wb_api_countries.json", "could not be read"),
    ],
)
def test_recorded_world_bank_replies(publishers, shared, name, message):
    publishers.faults["SP.POP.TOTL 1"] = [sending((shared / "samples" / name).read_bytes())] * 4
    publishers.faults["SP.POP.TOTL 2"] = [sending(b"", 404)]
    with pytest.raises(DataError, match=message):
        update(["wdi"])


def test_the_values_of_a_recorded_world_bank_page(publishers, shared):
    header, records = json.loads((shared / "samples/wb_api_page1_of_2.json").read_bytes())
    for page, part in enumerate((records[:30], records[30:]), 1):
        body = json.dumps([header | {"page": page, "total": 50}, part]).encode()
        publishers.faults[f"SP.POP.TOTL {page}"] = [sending(body)]
    update(["wdi"])
    people = store.stored("wdi", None).frame.set_index(["countrycode", "year"])["SP.POP.TOTL"]["USA"]
    assert (people[2022], people.index[0], len(people)) == (333287557, 1974, 49)


def test_a_recorded_fred_reply(publishers, shared):
    publishers.faults["FEDFUNDS"] = [sending((shared / "samples/fred_new_FEDFUNDS.csv").read_bytes())]
    update(["fred"])
    assert store.stored("FEDFUNDS", None).span == ("1954-07", "2026-02")
