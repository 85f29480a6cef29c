"""Fits that the sensitivity tests share."""

from dataclasses import replace
from functools import cache

import numpy as np

from dsgefit.country.job import country_job
from estimation.parallel import Workers
from estimation.search.multistart import fit

OPTIONS = {
    "no exact fit": {"country": "ARG"},
    "exact fit": {"country": "CHL", "alpha": "investment-share"},
    "spare targets": {"country": "CAN", "targets": ["default", "std(c)", "corr(i,y)"], "weights": "optimal"},
    "on a bound": {"country": "ARG", "weights": "identity"},
}


@cache
def fitted(case):
    return fit(country_job({**OPTIONS[case], "starts": 32})[0].study, Workers())


def estimate_again(found, targets=0.0, params=0.0):
    """θ from a new search, at targets and fixed parameters moved by these amounts, with the same weights."""
    study = found.study
    moved = replace(
        study,
        params=found.params + params,
        targets=replace(study.targets, values=study.targets.values + targets),
        estimator=replace(study.estimator, starts=1),
    )
    return fit(moved, Workers()).theta


def worst_gap(formula, measured, causes, sizes):
    """The largest relative gap. An effect below 0.01% of the estimate counts as that much."""
    floor = 1e-4 * np.abs(sizes)[:, None] / causes
    return np.max(np.abs(formula - measured) / np.maximum(np.abs(measured), floor))
