"""Pruned moments and responses against models whose answers are known, and against long simulations."""

import numpy as np
import pytest

from data_pipeline.moments.quantity import Quantity
from estimation.pruned.model import BURN_IN
from estimation.solver.batch import solve_batch
from tests.estimation.pruned.helpers import FILES, autocovariances, model_of, process_of, written
from tests.estimation.pruned.test_dynare import reference

RHO, SIGMA = 0.8, 0.5
VARIANCE = SIGMA**2 / (1 - RHO**2)


def test_a_cube_has_its_textbook_autocovariances_which_dynare_misses():
    """For normal x with autocovariance γ, that of x + x³ is (1 + 3 Var x)² γ + 6 γ³."""
    gamma = VARIANCE * RHO ** np.arange(4)
    exact = (1 + 3 * VARIANCE) ** 2 * gamma + 6 * gamma**3
    ours = autocovariances(process_of(model_of("cube", 3), ["y"]), 3)[:, 0, 0]
    np.testing.assert_allclose(ours, exact, rtol=1e-12)
    dynare = reference("cube", 3)
    assert dynare["variance"][1, 1] == pytest.approx(exact[0])
    assert np.abs(dynare["lagged"][1, 1] / exact[1:] - 1).min() > 0.01


def test_a_response_of_a_cube_is_the_change_in_its_expectation():
    """E (x + d)³ − E x³ = 3 d Var x + d³."""
    d = SIGMA * RHO ** np.arange(6)
    ours = process_of(model_of("cube", 3), ["y"]).responses(6)[0, :, 0, 0]
    np.testing.assert_allclose(ours, d + 3 * d * VARIANCE + d**3, rtol=1e-12)


def test_the_safe_rate_has_its_lognormal_mean():
    model = model_of("premium", 2)
    exact = -np.log(0.98) + 5 * 0.018 - (5 * 0.035) ** 2 / 2
    assert process_of(model, ["rf"]).means()[0, 0] == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize("order", [2, 3])
def test_closed_forms_agree_with_a_long_simulation(order):
    model, texts = model_of("timing", order), ["c", "y", "bond", "log(c/k(-2))"]
    process = process_of(model, texts)
    draws = model.draw(np.random.default_rng(order), 400, 2500)
    (paths,), _ = model.paths(model.defaults[None], [Quantity(text) for text in texts], draws)
    centred = paths - process.means()[0, :, None, None]

    def standard_errors_away(estimates, truth):
        """estimates[..., samples], one from each independent sample."""
        return np.abs(estimates.mean(axis=-1) - truth) / estimates.std(axis=-1) * np.sqrt(400)

    assert standard_errors_away(centred.mean(axis=2), 0).max() < 3.5
    for lag, gamma in enumerate(autocovariances(process, 3)):
        products = np.einsum("xst,yst->xys", centred[..., lag:], centred[..., : 2500 - lag]) / (2500 - lag)
        assert standard_errors_away(products, gamma).max() < 3.5


@pytest.mark.parametrize("order", [2, 3])
def test_a_response_is_the_mean_difference_of_two_simulations(order):
    model, samples, periods = model_of("timing", order), 4000, 5
    quantities = [Quantity("c"), Quantity("y")]
    draws = model.draw(np.random.default_rng(1), samples // 2, periods)
    draws = np.hstack([draws, -draws])
    responses = model.process(model.defaults[None], quantities).responses(periods)[0]
    baseline = model.paths(model.defaults[None], quantities, draws)[0][0]
    for shock in range(2):
        moved = draws.copy()
        moved[len(model.linear.states) + BURN_IN * 2 + shock] += 1
        change = model.paths(model.defaults[None], quantities, moved)[0][0] - baseline
        change = (change[:, : samples // 2] + change[:, samples // 2 :]) / 2
        error = change.std(axis=1) / np.sqrt(samples // 2)
        assert (np.abs(change.mean(axis=1) - responses[:, :, shock].T) < 4 * error + 1e-12).all()


@pytest.mark.parametrize("order", [2, 3])
def test_a_linear_model_is_the_same_at_every_order(order):
    model = model_of("nk-smoothing" if order == 2 else "nk", order)
    process = process_of(model)
    space = solve_batch(model.linear, model.defaults[None], np.arange(model.declared))
    responses = space.responses(3000)[0]
    np.testing.assert_allclose(process.means(), space.steady_state, atol=1e-12)
    np.testing.assert_allclose(process.responses(20)[0], responses[:20], atol=1e-12)
    for lag, gamma in enumerate(autocovariances(process, 2)):
        expected = np.einsum("txe,tye->xy", responses[lag:], responses[: 3000 - lag])
        np.testing.assert_allclose(gamma, expected, atol=1e-10 * np.abs(expected).max())


@pytest.mark.parametrize("order", [2, 3])
def test_a_quantity_is_expanded_as_if_the_file_defined_it(order, tmp_path):
    """A logarithm has higher terms of its own, and a lag makes a state."""
    text = FILES["growth"].read_text().replace("var c", "var ratio c")
    text = text.replace("model;", "model; ratio = log(c/y(-2));", 1).replace(
        "c = y - i;", "c = y - i; ratio = log(c/y);"
    )
    declared = process_of(written(tmp_path, text, order), ["ratio", "k"])
    asked = process_of(model_of("growth", order), ["log(c) - log(y(-2))", "k"])
    np.testing.assert_allclose(asked.means(), declared.means(), rtol=1e-11)
    np.testing.assert_allclose(autocovariances(asked, 3), autocovariances(declared, 3), rtol=1e-9)


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize(
    ("equation", "mean", "variances"),
    [
        ("y = e + e^2", 0.25, (0.375, 0.375)),  # no state and no lead
        ("y = 0.5*y(+1) + exp(e) - 1", 0.25, (0.28125, 0.28125 + 0.0625 + 15 / 36 / 64)),  # no state
    ],
)
def test_models_without_states(order, equation, mean, variances, tmp_path):
    model = written(
        tmp_path, f"var y; varexo e; model; {equation}; end; shocks; var e; stderr 0.5; end;", order
    )
    process = process_of(model)
    assert process.means()[0, 0] == pytest.approx(mean)
    np.testing.assert_allclose(autocovariances(process, 1).ravel(), [variances[order - 2], 0], atol=1e-14)
    paths, _ = model.paths(
        model.defaults[None], [Quantity("y")], model.draw(np.random.default_rng(0), 9, 4000)
    )
    assert paths.mean() == pytest.approx(mean, abs=0.015)


def test_a_chain_of_lags_in_very_different_units(tmp_path):
    """Its transition is tiny in norm before it is zero, which must not end the sums."""
    equations = "a = e + e^2; b = a(-1); c = 1e-12*b(-1); d = c(-1); y = 1e12*d(-1);"
    text = f"var a b c d y; varexo e; model; {equations} end; shocks; var e = 1; end;"
    process = process_of(written(tmp_path, text, 3), ["y", "a"])
    gamma = autocovariances(process, 4)
    np.testing.assert_allclose([process.means()[0, 0], gamma[0, 0, 0], gamma[4, 0, 1]], [1, 3, 3], rtol=1e-9)
