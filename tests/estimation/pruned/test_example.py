"""The example that estimates risk aversion from a mean premium."""

import json

import numpy as np

import dsgefit
from tests.estimation.pruned.helpers import FILES, HERE


def test_dynare_gets_the_targets_at_our_estimate():
    dynare = json.loads((HERE / "dynare/premium_estimate.json").read_text())
    result = dsgefit.estimate(FILES["premium"].with_suffix(".toml"), starts=8, jobs=1)
    estimates = result.parameters["estimate"][list(dynare["parameters"])]
    np.testing.assert_allclose(estimates, list(dynare["parameters"].values()), rtol=1e-6)
    targets = result.moments["data"][list(dynare["moments"])]
    np.testing.assert_allclose(list(dynare["moments"].values()), targets, rtol=1e-6)
