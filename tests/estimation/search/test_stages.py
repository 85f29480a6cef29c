"""Weights in stages, and statistics that jump."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from data_pipeline.errors import SettingsError
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Sample
from estimation.parallel import Workers
from estimation.parameters import FreeParameter
from estimation.search.multistart import fit
from estimation.search.weights import INVERSE_DIAGONAL, Weighting
from estimation.simulator import PythonModel
from estimation.solver.load import load
from estimation.study import Estimator, Study

LAGS = 4
X = np.random.default_rng(0).gamma(4, 0.5, 200)
TERMS = np.column_stack([X, X**2])


@pytest.fixture(scope="module")
def estimate(tmp_path_factory):
    """x has mean m and variance 1.2, so E x = m and E x² = m² + 1.2."""
    path = tmp_path_factory.mktemp("model") / "mean.mod"
    text = "var x; varexo e; parameters m; m = 1; model; x = m + e; end; steady_state_model; x = m; end;"
    path.write_text(text + "shocks; var e = 1.2; end;", encoding="utf-8")
    model, sample = load(path), Sample({"x": X}, {"x": Filter("none")}, newey_west_lags=LAGS)
    study = Study(
        model,
        model.defaults,
        (FreeParameter("m", 0, 4),),
        sample.targets(Statistics(["mean(x)", "mean(x*x)"])),
    )

    def run(typed_in=False, **choices):
        targets = replace(study.targets, sample=None) if typed_in else study.targets
        return fit(replace(study, targets=targets, estimator=Estimator(starts=4, **choices)), Workers())

    return run


def inverse_covariance(m=None):
    """Bartlett's estimate, centred on the data's moments or on the model's at m."""
    h, n = TERMS - (TERMS.mean(axis=0) if m is None else [m, m**2 + 1.2]), len(X)
    products = [(1 - j / (LAGS + 1)) * h[j:].T @ h[: n - j] for j in range(LAGS + 1)]
    return np.linalg.inv((sum(products) + sum(product.T for product in products[1:])) / n**2)


def by_hand(W):
    """The objective is a quartic in m."""
    m = np.polynomial.Polynomial([0, 1])
    gaps = [X.mean() - m, (X**2).mean() - m**2 - 1.2]
    objective = sum(W[i, j] * gaps[i] * gaps[j] for i in range(2) for j in range(2))
    return min((root.real for root in objective.deriv().roots() if abs(root.imag) < 1e-12), key=objective)


def test_later_stages_are_centred_on_the_fitted_moments(estimate):
    first = by_hand(np.diag(inverse_covariance().diagonal()))
    assert estimate(stages=(INVERSE_DIAGONAL,)).theta == pytest.approx([first], rel=1e-6)
    found = estimate(stages=(INVERSE_DIAGONAL, "optimal"))
    assert found.weighting.root.T @ found.weighting.root == pytest.approx(inverse_covariance(first), rel=1e-5)
    assert found.theta == pytest.approx([by_hand(inverse_covariance(first))], rel=1e-6)


def test_iterated_weights_are_those_of_the_estimate_itself(estimate):
    found = estimate(weights="iterated")
    W = inverse_covariance(found.theta[0])
    assert found.weighting.root.T @ found.weighting.root == pytest.approx(W, rel=1e-4)
    assert found.theta == pytest.approx([by_hand(W)], rel=1e-6) and not found.warnings
    assert found.objective < 0.98 * estimate(weights="optimal").objective


def test_typed_in_targets_cannot_be_iterated(estimate):
    with pytest.raises(SettingsError, match="Use optimal weights"):
        estimate(typed_in=True, weights="iterated")


def censored(params, rng, periods):
    return pd.DataFrame({"y": np.maximum(params["m"] + params["s"] * rng.standard_normal(periods), 0)})


def shape(sample):
    y = sample["y"].to_numpy()
    return pd.Series({"zeros": (y == 0).mean(), "top": np.quantile(y, 0.9)})


def test_a_share_and_a_quantile_are_matched_though_they_jump():
    y = censored({"m": 0.5, "s": 1.3}, np.random.default_rng(1), 2000)["y"].to_numpy()
    sample = Sample({"y": y}, {"y": Filter("none")})
    targets = sample.targets(Statistics(sample.custom(shape, "shape")))
    model = PythonModel(censored, {"m": 1.5, "s": 0.7})
    free = (FreeParameter("m", -1, 2), FreeParameter("s", 0.3, 3))
    estimator = Estimator(method="smm", simulations=3, starts=16)
    found = fit(Study(model, model.defaults, free, targets, estimator=estimator), Workers())
    # P(y = 0) = Φ(-m/s), and the quantile is m + s Φ⁻¹(0.9).
    zeros, top = targets.values
    s = top / (norm.ppf(0.9) - norm.ppf(zeros))
    assert found.distance.jumps and found.objective < 0.01
    assert found.theta == pytest.approx([-s * norm.ppf(zeros), s], abs=0.05)


def test_products_of_levels_keep_their_tiny_eigenvalues():
    """As in Dynare, which inverts their covariance as it stands."""
    sample = Sample({"x": 20000 + X}, {"x": Filter("none")})
    targets = sample.targets(Statistics(["mean(x)", "mean(x*x)"]))
    correlation = targets.covariance / np.outer(targets.errors, targets.errors)
    assert 1e-12 < np.linalg.eigvalsh(correlation)[0] < 1e-8
    root = Weighting("optimal", targets).root
    assert root @ targets.covariance @ root.T == pytest.approx(np.eye(2), abs=1e-4)


def test_a_share_that_no_short_step_moves_is_seen_to_jump():
    """With 20 observations the share is flat over most steps, and slopes that agree on zero mislead."""
    y = censored({"m": 0.5, "s": 1.0}, np.random.default_rng(1), 20)["y"].to_numpy()
    sample = Sample({"y": y}, {"y": Filter("none")})
    targets = sample.targets(Statistics(sample.custom(lambda frame: (frame["y"] == 0).mean(), "zeros")))
    model = PythonModel(censored, {"m": 0.0, "s": 1.0})
    estimator = Estimator(method="smm", simulations=2, starts=4)
    study = Study(model, model.defaults, (FreeParameter("m", -1, 2),), targets, estimator=estimator)
    assert fit(study, Workers()).distance.jumps
