"""A unit root that enters linearly is split off; any other is named as such."""

import numpy as np
import pytest

from data_pipeline.moments.quantity import Quantity
from estimation.status import INTRACTABLE, SINGLE_ROOT, STATIONARY
from tests.estimation.pruned.helpers import FILES, autocovariances, model_of, process_of, written


@pytest.fixture(params=[2, 3])
def integrated(request, tmp_path):
    """The growth model, with a level that sums a nonlinear term, and a price that compounds one."""
    equations = "level = level(-1) + log(rf*beta); price = price(-1)*rf*beta; total = level + log(c);"
    equations += "spending = log(price*c); bent = 0.5*bent(-1) + level(-1)^2; later = bent(-1);"
    text = FILES["growth"].read_text().replace("rf a;", "rf a level price total spending bent later;")
    text = text.replace("model;", f"model; {equations}", 1)
    text = text.replace("c = y - i;", "c = y - i; level = 0; price = 1; total = log(c); spending = total;")
    text = text.replace("a = 0;", "a = 0; bent = 0; later = 0;")
    return written(tmp_path, text, request.param)


def test_other_variables_keep_their_moments(integrated):
    plain = process_of(model_of("growth", integrated.order), ["c", "log(rf*beta)", "log(rf*beta)"])
    process = process_of(integrated, ["c", "level - level(-1)", "log(price/price(-1))"])
    assert (process.unit_roots == STATIONARY).all()
    np.testing.assert_allclose(process.means(), plain.means(), rtol=1e-8)
    np.testing.assert_allclose(autocovariances(process, 2), autocovariances(plain, 2), rtol=1e-8)


def test_each_kind_is_told_apart(integrated):
    process = process_of(integrated, ["c", "total", "log(price)", "level^2 + c", "price", "later"])
    assert process.unit_roots.tolist() == [[STATIONARY, SINGLE_ROOT, SINGLE_ROOT, *[INTRACTABLE] * 3]]


@pytest.mark.parametrize("level", ["total", "log(price*c)", "spending"])
def test_weights_that_difference_a_level_give_the_moments_of_its_growth(integrated, level):
    growth = process_of(integrated, ["log(rf*beta) + log(c/c(-1))", "y"])
    gamma = autocovariances(growth, 1)
    weights = np.zeros((3, 3, 2))
    weights[0, :, 0], weights[0, 1, 1] = [2, -1, 0], -1  # Var Δx
    weights[1, :, 0] = [-1, 2, -1]  # Cov(Δx, Δx(-1))
    weights[2, 0, 0], weights[2, 1, 1] = 1, -1  # Cov(Δx, y)
    process = process_of(integrated, [level, "y"])
    found = process.autocovariances(np.array([[0, 0], [0, 0], [0, 1]]), weights)[0]
    np.testing.assert_allclose(found, [gamma[0, 0, 0], gamma[1, 0, 0], gamma[0, 0, 1]], rtol=1e-8)
    assert process.drifts()[0, 0] == pytest.approx(growth.means()[0, 0], rel=1e-8)
    np.testing.assert_allclose(process.responses(9)[0, :, 0], growth.responses(9)[0, :, 0].cumsum(axis=0))


@pytest.mark.parametrize("text", ["level", "log(price)"])
def test_a_simulated_level_is_the_sum_of_its_growth(integrated, text):
    quantities = [Quantity(text), Quantity("log(rf*beta)")]
    draws = integrated.draw(np.random.default_rng(0), 3, 30)
    ((level, growth),), _ = integrated.paths(integrated.defaults[None], quantities, draws)
    np.testing.assert_allclose(np.diff(level), growth[:, 1:], atol=1e-12)
