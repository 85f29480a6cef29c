"""A paper's parameters estimated again, and how far the rounding of its targets could move them."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.prose import listed
from dsgefit.reproduce.paper import Printed
from dsgefit.reproduce.sample import PaperTargets
from estimation.inference.functions import derived_functions
from estimation.inference.uncertainty import Inference, assess
from estimation.parallel import Workers
from estimation.search.distance import Points
from estimation.search.least_squares import FINE, minimise
from estimation.search.multistart import Fit, fit
from estimation.study import Study

_MOST_CORNERS = 256


class Computed(NamedTuple):
    values: Mapping[str, float]
    method: str
    ranges: Mapping[str, tuple[float, float]] = {}


def estimates(study: Study, typed: Mapping[str, Printed], workers: Workers) -> Computed:
    """Every parameter and derived quantity, and `se(name)` for those that are estimated or derived."""
    nearest, others = _nearest_exact_fit(_in_stages(study, workers))
    uncertainty = assess(nearest, Inference(bootstrap=0, interval="wald"), workers)
    found, targets = uncertainty.fit, study.targets.statistics.names
    values = {name: column[0] for name, column in _quantities(study, found.params[None]).items()}
    errors = dict.fromkeys(values, np.nan) | dict(
        zip(found.distance.space.names, uncertainty.errors, strict=True)
    )
    errors |= {name: derived.error for name, derived in uncertainty.derived.items()}
    values |= {f"se({name})": error for name, error in errors.items()}
    if not typed:
        return Computed(values, f"Estimated from {listed(targets)} of the series.{others}")
    refitted = _quantities(study, _at_corners(found, np.array([typed[name].rounding for name in targets])))
    ranges = {name: (column.min(), column.max()) for name, column in refitted.items()}
    return Computed(values, f"Estimated from the printed {listed(targets)}.{others}", ranges)


def _in_stages(study: Study, workers: Workers) -> Fit:
    """The search centres later weights on a sample, which a paper's targets do not have."""
    targets, stages = study.targets, study.estimator.stages
    if not (stages and isinstance(targets, PaperTargets)):
        return fit(study, workers)
    for weights in stages:
        estimator = replace(study.estimator, weights=weights, stages=())
        found = fit(replace(study, targets=targets, estimator=estimator), workers)
        targets = targets.centred_on(found.best.moments[0])
    return found


def _nearest_exact_fit(found: Fit) -> tuple[Fit, str]:
    """Of several exact fits, the one nearest the job's guesses, and a sentence on the others.

    Rounding error alone would otherwise choose among them.
    """
    space, exact = found.distance.space, np.flatnonzero(found.minima.distance <= found.exact_threshold)
    if len(exact) < 2:
        return found, ""
    gaps = np.linalg.norm(found.minima.u[exact] - space.encode(found.study.params[None]), axis=1)
    rows = exact[np.argsort(gaps)]
    second = zip(space.names, found.minima.params[rows[1], space.columns], strict=True)
    sentence = (
        f" Other values fit exactly too, such as {listed(f'{name} = {x:.2f}' for name, x in second)}; "
        "ours are the nearest to the job's guesses."
    )
    return replace(found, minima=found.minima[rows], reached=found.reached[rows]), sentence


def _quantities(study: Study, params: Floats) -> dict[str, Floats]:
    """params[B, P] -> [B] for each parameter and derived quantity."""
    derived = {name: function(params) for name, function in derived_functions(study).items()}
    return dict(zip(study.model.parameters, params.T, strict=True)) | derived


def _at_corners(found: Fit, rounding: Floats) -> Floats:
    """params[1 + corners, P]: the estimate, then those with each of the k targets moved by ± its rounding.

    With many targets, the corners are a random choice. Either way every row is an estimate that the printed
    targets allow, so their range is never too wide.
    """
    k = len(rounding)
    if 2**k <= _MOST_CORNERS:
        signs = np.array(list(product((-1, 1), repeat=k)))
    else:
        signs = found.study.estimator.rng("rounding").choice((-1, 1), (_MOST_CORNERS, k))
    targets = found.study.targets.values + signs * rounding
    starts = Points.start(np.repeat(found.best.u, len(signs), 0), found.params, targets, found.weighting.root)
    ends = minimise(found.distance, starts, FINE)
    return np.vstack([found.params, ends.params[np.isfinite(ends.distance)]])
