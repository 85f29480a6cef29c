"""The examples of a trend and of a model in Python give what the manual says."""

import re
import runpy
from pathlib import Path

import pytest

import dsgefit

ROOT = Path(__file__).parents[3]


def test_the_growth_model_gives_the_estimates_of_its_page():
    job = ROOT / "examples/trend/growth.toml"
    result = dsgefit.estimate(job, starts=4, bootstrap=0, interval="wald", jobs=1)
    page = (ROOT / "docs/trends.md").read_text(encoding="utf-8")
    quoted = dict(re.findall(r"^\| `([^`]+)`, [^|]+ \| ([\d.]+) \|$", page, re.MULTILINE))
    assert quoted == {name: f"{value:.2g}" for name, value in result.parameters["estimate"].items()}


def test_the_household_fits_its_own_data_at_the_truth_and_not_when_it_is_impatient():
    example = runpy.run_path(str(ROOT / "examples/borrowing_limit.py"))
    misfits = []
    for beta in (example["TRUTH"]["beta"], 0.85):
        moments = dsgefit.estimate(
            example["job"](), evaluate=True, set=example["TRUTH"] | {"beta": beta}
        ).moments
        row = moments.loc["share_at_limit"]
        misfits.append((row["model"] - row["data"]) / row["data_se"])
    assert misfits[0] == pytest.approx(0, abs=2) and misfits[1] > 4
