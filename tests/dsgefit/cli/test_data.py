# ruff: noqa: F811 (fixtures are imported, then named as arguments)
import json

import pytest

from data_pipeline.sources.datasets import BUNDLE
from dsgefit.cli.main import main
from tests.conftest import ROOT
from tests.publishers import home, publishers  # noqa: F401

pytestmark = pytest.mark.usefixtures("home")
FUNDS, PRICES, OUTPUT = (str(BUNDLE / f"{name}.csv") for name in ("FEDFUNDS", "CPIAUCSL", "GDPC1"))
OWN = str(ROOT / "examples/own_country.csv")


def test_from_takes_several_paths_and_repeats(capsys, publishers):
    assert main(["data", "update", "--from", FUNDS, PRICES, "--from", OUTPUT, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["version"] == 1
    assert {name: (table["end"], table["changed"]) for name, table in printed["tables"].items()} == {
        "FEDFUNDS": ("2022-09", True),
        "CPIAUCSL": ("2022-09", True),
        "GDPC1": ("2022-07", True),
    }
    assert main(["data", "update", "--from", FUNDS]) == 0
    assert "unchanged" in capsys.readouterr().out
    assert publishers.asked == []


def test_a_download_and_the_list_that_follows(capsys):
    assert main(["data", "update", "--json"]) == 0
    printed = capsys.readouterr()
    assert len(json.loads(printed.out)["tables"]) == 5
    assert "Downloading FEDFUNDS" in printed.err
    assert main(["data", "list", "--json"]) == 0
    listing = json.loads(capsys.readouterr().out)
    assert "store version 1" in listing["source"]
    assert listing["countries"] == {"ARG": {"name": "Argentina", "start": 1960, "end": 2017, "years": 58}}
    assert listing["unusable"]["CAN"]["reason"].startswith("Too few years")


def test_the_list_as_text(capsys):
    assert main(["data", "list", "--labour", "Employment", "--alpha", "investment_share"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "GHA Ghana 1960-2017 58" in text
    assert "Too few years" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["update", "--source", "bundled"], "never change"),
        (["update", "--source", "frde"], "Did you mean fred"),
        (["update", FUNDS], "write --from"),
        (["update", "--from", "absent.dta"], "no file absent.dta"),
        (["update", "--from", OWN], "calibrate --data"),
        (["list", "--source", "fred"], "Unknown --source"),
        (["list", "--source", "wdi"], "not in the data store yet"),
        (["list", "--alpha", "labor"], "labour-share, investment-share or a number"),
    ],
)
def test_bad_input(capsys, home, arguments, message):
    assert main(["data", *arguments]) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert printed.out == ""
    assert not home.exists()
