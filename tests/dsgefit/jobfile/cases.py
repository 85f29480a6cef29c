"""A small model with closed forms, data simulated from it by hand, and jobs on the two."""

import numpy as np
import pandas as pd

from dsgefit.jobfile.job import file_job
from tests.conftest import ROOT

FORMAT_1 = ROOT / "tests/fixtures/job-format-1"
PROCESS = FORMAT_1 / "process.mod"
RHO, SIZE, NOISE = 0.7, 0.02, 0.01
QUICK = {"starts": 8, "bootstrap": 0, "interval": "wald", "jobs": 1}


def simulated(periods=200, seed=0):
    """Quarterly data from process.mod at RHO and SIZE, with the shock e."""
    e, u = np.random.default_rng(seed).standard_normal((2, periods + 100))
    z = np.zeros_like(e)
    for t in range(1, len(z)):
        z[t] = RHO * z[t - 1] + SIZE * e[t]
    frame = pd.DataFrame({"gdp": 3 * np.exp(z), "z": z, "x": z + NOISE * u, "e": e})[100:]
    return frame.set_axis(pd.period_range("1700Q1" if periods > 200 else "1970Q1", periods=periods, freq="Q"))


def measured(**keys):
    return {
        "model": PROCESS,
        "data": simulated(),
        "targets": ["std(z)", "autocorr(z,1)"],
        "parameters": {"rho": [0, 0.99], "stderr(e)": [0.001, 0.1]},
    } | keys


def typed(**keys):
    return measured(data=None, targets={"std(z)": 0.03, "autocorr(z,1)": 0.6}) | keys


def build(source, **options):
    return file_job(source, options)[0]
