"""Small problems whose answers are known."""

import numpy as np
from scipy.signal import lfilter

from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Sample, Targets
from estimation.parallel import Workers
from estimation.parameters import FreeParameter
from estimation.search.multistart import fit
from estimation.solver.load import load
from estimation.study import Estimator, Study

RHO, ETA = FreeParameter("rho", 0, 0.99), FreeParameter("eta", 0.1, 5)


def linear_model(folder, text):
    (folder / "model.mod").write_text(text, encoding="utf-8")
    return load(folder / "model.mod")


def fitted(model, targets, free=(RHO, ETA), relations=None, **estimator):
    estimator = Estimator(starts=8, **estimator)
    return fit(
        Study(model, model.defaults, free, targets, estimator=estimator, **(relations or {})), Workers()
    )


def typed(values, errors, correlation=None, names=("std(x)", "autocorr(x,1)")):
    covariance = None if correlation is None else np.outer(errors, errors) * correlation
    return Targets(Statistics(names), np.array(values), np.array(errors), covariance)


def sampled(rho, periods, seed, names=("std(x)", "autocorr(x,1)"), moving_average=0.0):
    x = lfilter([1, moving_average], [1, -rho], np.random.default_rng(seed).standard_normal(periods + 200))[
        200:
    ]
    return Sample({"x": x}, {"x": parse_filter("demean")}).targets(Statistics(names))
