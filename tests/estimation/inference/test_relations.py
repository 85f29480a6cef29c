"""Inference with derived quantities, dependent parameters and constraints, against closed forms."""

import numpy as np
import pytest
from scipy.stats import norm

from data_pipeline.errors import SettingsError
from estimation.inference.local import local_analysis
from estimation.inference.uncertainty import Inference, assess
from estimation.parallel import Workers
from estimation.parameters import FreeParameter
from tests.estimation.inference.cases import fitted, sampled, typed

Z90 = norm.ppf(0.95)
A, B = FreeParameter("a", 0.01, 2), FreeParameter("b", 0.01, 2)


def sizes_of(x, y, error):
    return typed([x, y], [error, error], np.eye(2), ["std(x)", "std(y)"])


@pytest.mark.parametrize("interval", ["profile", "percentile", "wald"])
def test_a_derived_quantity_that_is_a_target_has_that_targets_error(ar1, interval):
    derived = {"formula": "eta/sqrt(1 - rho^2)", "moment": "std(x)", "twice": "2*moment"}
    found = fitted(ar1, typed([2, 0.6], [0.1, 0.04], np.eye(2)), relations={"derived": derived})
    found = assess(found, Inference(999 * (interval == "percentile"), interval=interval), Workers())
    for name, scale in (("formula", 1), ("moment", 1), ("twice", 2)):
        each = found.derived[name]
        assert (each.estimate, each.error) == (pytest.approx(2 * scale), pytest.approx(0.1 * scale, rel=0.06))
        np.testing.assert_allclose(
            each.ends / scale - 2, [-0.1 * Z90, 0.1 * Z90], rtol=0.1 if found.draws else 0.01
        )


@pytest.mark.parametrize("method", ["gmm", "smm"])
def test_a_function_of_one_parameter_has_the_image_of_its_simulated_interval(ar1, method):
    found = fitted(
        ar1, sampled(0.5, 100, 0), relations={"derived": {"cube": "eta^3"}}, method=method, simulations=5
    )
    found = assess(found, Inference(bootstrap=0), Workers())
    np.testing.assert_allclose(found.derived["cube"].ends ** (1 / 3), found.ends[1], rtol=0.02)


def test_a_dependent_parameter_moves_with_its_source(sizes):
    """With b = 2a, the estimate is (x + 2y)/5."""
    found = fitted(sizes, sizes_of(0.4, 0.9, 0.01), (A,), {"dependent": {"b": "2*a"}})
    found = assess(found, Inference(bootstrap=0), Workers())
    np.testing.assert_allclose(found.local.to_moments, [[0.2, 0.4]], rtol=1e-5)
    assert found.derived["b"].error == pytest.approx(0.02 / np.sqrt(5), rel=1e-4)
    np.testing.assert_allclose(found.derived["b"].ends, 2 * found.ends[0], rtol=1e-3)


def test_an_estimate_slides_along_its_constraint(sizes):
    """On the circle, the estimate is m*/|m*|, whose derivative is (I - θθ')/|m*|."""
    found = fitted(sizes, sizes_of(1.2, 1.6, 0.1), (A, B), {"constraints": ("a^2 + b^2 <= 1",)})
    theta = np.array([0.6, 0.8])
    np.testing.assert_allclose(
        local_analysis(found).to_moments, (np.eye(2) - np.outer(theta, theta)) / 2, atol=1e-3
    )


def test_a_constraint_bounds_the_profiles(sizes):
    relations = {"constraints": ("a + b <= 1",), "derived": {"total": "a + b"}}
    found = assess(fitted(sizes, sizes_of(0.5, 0.45, 0.1), (A, B), relations), Inference(0), Workers())
    # Above a = 0.55, b must fall too, so the rise is ((a - 0.5)² + (a - 0.55)²) / 0.1².
    upper = 0.525 + np.sqrt((0.1 * Z90) ** 2 / 2 - 0.025**2)
    np.testing.assert_allclose(found.ends[0], [0.5 - 0.1 * Z90, upper], atol=2e-3)
    total = found.derived["total"]
    np.testing.assert_allclose(total.ends, [0.95 - 0.1 * np.sqrt(2) * Z90, 1], atol=2e-3)
    assert total.open.tolist() == [False, True]


@pytest.mark.parametrize(
    ("derived", "message"),
    [
        ({"q": "2*rhoo"}, "Did you mean rho"),
        ({"rho": "eta"}, "Rename"),
        ({"q": "r", "r": "eta"}, "before it"),
    ],
)
def test_a_mistake_in_a_derived_quantity_is_named(ar1, derived, message):
    found = fitted(ar1, typed([2, 0.6], [0.1, 0.04]), relations={"derived": derived})
    with pytest.raises(SettingsError, match=message):
        assess(found, Inference(), Workers())
