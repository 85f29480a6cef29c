"""Real results of every shape, each computed once with few starts and draws."""

from functools import cache
from pathlib import Path

import pandas as pd
import pytest

from dsgefit.compare.run import compare
from dsgefit.country.moments import moments
from dsgefit.country.run import calibrate
from dsgefit.jobfile.run import estimate
from dsgefit.reproduce.run import reproduce

QUICK = {"starts": 8, "jobs": 1}
CANADA = {"std(y)": 0.0281, "std(i)": 0.0982, "std(h)": 0.0202, "std(tby)": 0.0187, "autocorr(y,1)": 0.62}
RESPONSES = {
    "model": "soe",
    "parameters": ["rho", "eta"],
    "targets": {"irf(y,e,0:3)": {"value": [0.024, 0.016, 0.008, 0.005], "se": [0.003] * 4}},
}
QUARTERLY = {
    "model": "nk",
    "data": "us_quarterly",
    "start": "1990Q2",
    "end": "2005Q4",
    "filter": "demean",
    "parameters": ["rho_u", "sigma_u"],
    "targets": ["autocovariances(pi,i,0:6)"],
    "observables": {
        "pi": {"column": "inflation", "model_scale": 4},
        "i": {"column": "fed_funds", "model_scale": 4},
    },
}


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    def own_data():
        frame = pd.read_csv(Path(__file__).parents[2] / "examples/own_country.csv")
        path = tmp_path_factory.mktemp("own") / "R&D_50%.csv"
        frame.rename(columns={"output": "Y_1 & 5% <b>"}).to_csv(path, index=False)
        return calibrate(
            data=path, columns={"output_total": "Y_1 & 5% <b>"}, bootstrap=0, interval="wald", **QUICK
        )

    makers = {
        "argentina": lambda: calibrate("ARG", bootstrap=30, **QUICK),
        "on a bound": lambda: calibrate("USA", bootstrap=0, interval="wald", set={"rho": 0.7}, **QUICK),
        "own data": own_data,
        "typed": lambda: estimate({"model": "soe", "targets": CANADA}, **QUICK),
        "responses": lambda: estimate(RESPONSES, **QUICK),
        "quarterly": lambda: estimate(QUARTERLY, bootstrap=0, interval="wald", **QUICK),
        "moments": lambda: moments("ARG", filter="bk"),
        "reproduction": reproduce,
        "comparison": lambda: compare(*map(result, ["argentina", "own data", "on a bound", "typed"])),
    }

    @cache
    def result(name):
        return makers[name]()

    return result


@pytest.fixture(scope="session")
def report(run, tmp_path_factory):
    """The folder that a run writes, figures and all."""
    return cache(lambda name: run(name).save(tmp_path_factory.mktemp("report")))
