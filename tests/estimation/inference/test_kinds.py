"""Every kind of target and of model goes through the profiles, the test and a derived quantity."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from data_pipeline.moments.aggregation import Aggregation
from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.primitives import Var
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Sample
from estimation.inference.uncertainty import Inference, assess
from estimation.parallel import Workers
from estimation.simulator import PythonModel
from tests.estimation.inference.cases import fitted, typed

PERIODS, USUAL = 160, ["std(x)", "autocorr(x,1)"]
SHOCKS = np.random.default_rng(3).standard_normal(50 + PERIODS)
X = lfilter([1], [1, -0.5], SHOCKS)[50:]


def sample(series=None, **treatment):
    series = series or {"x": X}
    return Sample(series, dict.fromkeys(series, parse_filter("none")), **treatment)


def share_above_one(frame):
    return float((frame["x"].to_numpy() > 1).mean())


def simulate(params, rng, periods):
    path = lfilter([params["eta"]], [1, -params["rho"]], rng.standard_normal(50 + periods))
    return pd.DataFrame({"x": path[50:]})


def targets_of(kind):
    if kind == "responses":
        return sample({"x": X, "e": SHOCKS[50:]}).targets(Statistics([f"irf(x,e,{h})" for h in (1, 2, 3)]))
    if kind == "aggregated":
        means = {"x": X.reshape(-1, 2).mean(axis=1)}
        return sample(means, aggregations={"x": Aggregation(2)}).targets(
            Statistics([*USUAL, "autocorr(x,2)"])
        )
    if kind == "typed":
        return typed([1.15, 0.5, 0.25], [0.08, 0.07, 0.09], np.eye(3), [*USUAL, "autocorr(x,2)"])
    extra = {"mean": "mean(x)", "shape": "kurt(x)", "var": "var_irf(x,x,2)"}.get(kind, "autocorr(x,2)")
    items = sample().custom(share_above_one, "share") if kind == "function" else [extra]
    return sample().targets(Statistics([*USUAL, *items], Var(("x",), 2)))


@pytest.mark.parametrize(
    "kind", ["mean", "responses", "aggregated", "shape", "var", "typed", "function", "model"]
)
def test_a_true_model_is_covered_and_not_rejected(ar1, kind, monkeypatch):
    monkeypatch.setattr("estimation.inference.cutoffs._SAMPLES", 39)
    monkeypatch.setattr("estimation.inference.specification._SAMPLES", 39)
    model = PythonModel(simulate, {"rho": 0.5, "eta": 1.0}, PERIODS) if kind == "model" else ar1
    method = {} if kind in ("mean", "responses", "aggregated") else {"method": "smm", "simulations": 4}
    relations = {"derived": {"impact after a period": "rho*eta"}}
    found = fitted(model, targets_of(kind), relations=relations, periods=PERIODS, **method)
    found = assess(found, Inference(bootstrap=9, level=0.95), Workers())
    (derived,) = found.derived.values()
    for (low, high), truth in zip([*found.ends, derived.ends], [0.5, 1, 0.5], strict=True):
        assert low < truth < high
    assert 0.1 < np.diff(found.ends[0]) < 0.8 and 0.02 < derived.error < 0.2
    assert found.test.spare_moments == 1 and found.test.p_value > 0.05
