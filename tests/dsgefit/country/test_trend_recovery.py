"""The models with a trend find their own parameters in samples that owe nothing to the estimator."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import fftconvolve

import dsgefit
from dsgefit.country.job import country_job
from estimation.parallel import Workers
from estimation.search.multistart import fit

YEARS, MEMORY, SAMPLES = 58, 200, 4000
FIXED = {"alpha": 0.32, "rstar": 0.04, "tb_share": 0.014}
TREND = {"omega": 2.1, "phi": 0.3, "psi": 0.1, "rho": 0.6, "eta": 0.02, "rho_g": 0.3, "eta_g": 0.025}
FRICTIONS = TREND | {"rho_mu": 0.6, "eta_mu": 0.01, "rho_nu": 0.7, "eta_nu": 0.1, "eta_s": 0.01}


def cycles(model, truth):
    """[samples, years] for each series: summed responses, with the trend, less a quadratic."""
    solution = dsgefit.load_model(model, {"MATCH_TRADE_BALANCE": 1}).solve(FIXED | truth, horizon=MEMORY)
    rng, names = np.random.default_rng(0), ["y", "c", "i", "h", "tby", "g"]
    paths = np.zeros((len(names), SAMPLES, YEARS))
    for shock in dsgefit.load_model(model).shocks:
        draws = rng.standard_normal((1, SAMPLES, MEMORY + YEARS - 1))
        paths += fftconvolve(draws, solution.irf[shock][names].to_numpy().T[:, None], "valid", axes=2)
    paths[:3] += paths[5].cumsum(axis=1)
    basis = np.vander(np.arange(YEARS), 3)
    return dict(zip(names, 100 * (paths - paths @ (basis @ np.linalg.pinv(basis))), strict=True))


def pooled(x, about):
    a, b = x[about.series[0]], x[about.series[-1]]
    if about.kind == "std":
        return a.std()
    if about.kind == "autocorr":
        return (a[:, 1:] * a[:, :-1]).sum() / (a * a).sum()
    return (a * b).mean() / (a.std() * b.std())


@pytest.mark.parametrize(("model", "truth"), [("soe-trend", TREND), ("soe-frictions", FRICTIONS)])
def test_the_moments_of_many_samples_give_back_the_parameters(model, truth):
    study = country_job({"country": "ARG", "model": model, "set": FIXED, "starts": 24})[0].study
    x = cycles(model, truth)
    values = np.array([pooled(x, about) for about in study.targets.statistics.descriptions])
    found = fit(replace(study, targets=replace(study.targets, values=values)), Workers())
    assert dict(zip(truth, found.theta, strict=True)) == pytest.approx(truth, rel=0.1)
