import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks.learning import plain_loop, time_learning
from estimation.learning.economy import MODELS, VARIABLES
from estimation.learning.responses import learning_responses, rational_responses
from estimation.learning.scheme import BELIEFS, GAIN_SCHEMES
from estimation.learning.simulation import simulate_paths
from estimation.learning.stability import gain_bound, t_jacobian
from estimation.solver.batch import solve_batch
from tests.estimation.learning.cases import BASELINE, EXPECTED, SMOOTHING, batch, model_of

INFLATION, INTERCEPTS, SLOPES = BELIEFS
UNEVEN = {"sigma": 0.7, "alpha": 0.6, "sigma_r": 0.5, "sigma_i": 0.8, "sigma_u": 1.3}


def noise(periods, samples=1):
    return np.random.default_rng(1).standard_normal((periods, 3, samples))


def simulate(model, values, names, draws):
    paths, survived = simulate_paths(model.learners_at(values), names, draws)
    return paths[0], survived[0]


def constants(gain_scheme, beliefs):
    """Small gains, and thresholds low enough that the switches are thrown both ways."""
    return {
        "constant": {"gain": 0.004},
        "decreasing": {"gain": 0.004},
        "cemp": {"gain": 0.004, "threshold": 0.02 if beliefs == INFLATION else 0.15},
        "cusum": {"gain": 0.004, "threshold": 0.05, "cusum_weight": 0.9},
        "smooth": {"gain_1": 0.005, "gain_2": 0.002, "gain_3": 0, "gain_4": 0.001, "gain_5": 0.004},
    }[gain_scheme]


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("beliefs", BELIEFS)
@pytest.mark.parametrize("gain_scheme", GAIN_SCHEMES)
@pytest.mark.parametrize("rule_known", [True, False])
def test_the_kernel_matches_a_plain_loop(name, beliefs, gain_scheme, rule_known):
    knots = {"knots": (-2, -1, 0, 0.5, 2)} if gain_scheme == "smooth" else {}
    model = model_of(name, beliefs, gain_scheme, rule_known, **knots)
    values, draws = UNEVEN | constants(gain_scheme, beliefs), noise(120, 37)
    names = [*VARIABLES, "gain", *model.learners_at(values).coefficient_names()]
    paths, _ = simulate(model, values, names, draws)
    for sample in 0, 36:  # one that shares its instructions with others, and one left over
        plain = plain_loop(model, values, draws[:, :, sample])
        assert_allclose(paths[:, sample].T, plain[:, : len(names)], rtol=1e-9, atol=1e-10, equal_nan=False)
    gains = paths[4, [0, 36]]
    if gain_scheme in ("cemp", "cusum"):
        assert (np.diff(gains) > 0).any()
        assert (np.diff(gains) < 0).any()
    if gain_scheme == "smooth":
        assert {0.005, 0.004} <= set(gains.ravel())


def test_the_benchmark_runs():
    assert time_learning(samples=2, periods=10).periods == 220


@pytest.mark.parametrize(
    ("name", "pi", "x"),
    [
        (BASELINE, [1.638673, 0.754781, 0.348947], [-2.048341, -2.172386, -1.592102]),
        (EXPECTED, [1.882132, 0.856059, 0.391065], [-0.588166, -1.741877, -1.500489]),
        (SMOOTHING, [1.368619, 0.322875, 0.157642], [-2.663879, -5.605952, -3.225078]),
    ],
)
def test_reference_paths(name, pi, x):
    draws = np.zeros((3, 3, 1))
    draws[0, 2] = 1
    assert_allclose(simulate(model_of(name), {}, ["pi", "x"], draws)[0][:, 0], [pi, x], rtol=0, atol=1e-6)
    # This economy is linear, so other shocks before and after leave the response the same.
    responses, exploded = learning_responses(model_of(name).learners_at({}), noise(33, 5), burn_in=30)
    assert_allclose(responses[2, :2], [pi, x], rtol=0, atol=1e-6)
    assert not exploded.any()


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("beliefs", BELIEFS)
@pytest.mark.parametrize("rule_known", [True, False])
def test_a_zero_gain_gives_the_path_of_the_model_file(name, beliefs, rule_known):
    model, values = model_of(name, beliefs, rule_known=rule_known), UNEVEN | {"gain": 0}
    observed = np.array([model.rational.variables.index(variable) for variable in VARIABLES])
    space = solve_batch(model.rational, batch(model.rational, **UNEVEN), observed)
    draws, state, expected = noise(40), np.zeros(space.T.shape[1]), []
    for e in draws[:, :, 0]:
        expected.append(space.P[0] @ state + space.Z[0] @ e)
        state = space.T[0] @ state + space.R[0] @ e
    assert_allclose(simulate(model, values, VARIABLES, draws)[0][:, 0].T, expected, rtol=0, atol=1e-10)

    learners = model.learners_at(values)
    responses, _ = learning_responses(learners, noise(12, 2), burn_in=4)
    assert_allclose(responses, rational_responses(learners.feedback, 8), rtol=0, atol=1e-10)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("beliefs", [INFLATION, INTERCEPTS])
def test_paths_explode_above_the_gain_bound_and_not_below(name, beliefs):
    model, draws = model_of(name, beliefs), noise(3000, 4)
    bound = gain_bound(model.learners_at({}).feedback, model.scheme.rows)[0]
    assert (simulate(model, {"gain": 0.98 * bound}, [], draws)[1] == 3000).all()
    assert (simulate(model, {"gain": 1.02 * bound}, [], draws)[1] < 3000).all()


@pytest.mark.parametrize("name", MODELS)
def test_an_explosive_path_is_cut_off(name):
    paths, survived = simulate(model_of(name, rule_known=False), {}, ["pi", "a_pi"], noise(400, 3))
    assert (survived < 400).all()
    assert (np.isnan(paths) == (np.arange(400) >= survived[:, None])).all()


def test_learning_slopes_needs_a_smaller_gain():
    model, draws = model_of(SMOOTHING, SLOPES), noise(400, 200)
    assert (simulate(model, {"gain": 0.02}, [], draws)[1] < 400).mean() > 0.5
    assert (simulate(model, {"gain": 0.01}, [], draws)[1] < 400).mean() < 0.1


def test_explosive_samples_are_counted_and_left_out_of_responses():
    learners, draws = model_of(SMOOTHING, SLOPES).learners_at({"gain": 0.02}), noise(250, 30)
    responses, exploded = learning_responses(learners, draws, burn_in=240)
    alone = np.array([learning_responses(learners, draws[:, :, [m]], 240)[0] for m in range(30)])
    assert ((exploded > 0) & (exploded < 30)).all()
    assert (np.isnan(alone).any(axis=(2, 3)).sum(axis=0) == exploded).all()
    assert_allclose(responses, np.nanmean(alone, axis=0), rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("name", MODELS)
def test_a_decreasing_gain_converges_fast_for_inflation_alone_and_slowly_for_all(name):
    def errors(beliefs):
        model = model_of(name, beliefs, "decreasing")
        names = model.learners_at({}).coefficient_names()
        return np.sqrt((simulate(model, {}, names, draws)[0][..., -1] ** 2).mean(axis=1)).max()

    draws = noise(20_000, 16)
    assert errors(INFLATION) < 0.01
    assert errors(INTERCEPTS) > 5 * errors(INFLATION)
    # Below one, beliefs converge; above one half, they do so more slowly than a sample mean.
    assert 0.5 < np.linalg.eigvals(t_jacobian(model_of(name).learners_at({}).feedback)[0, :3, :3]).max() < 1


@pytest.mark.parametrize("gain_scheme", ["constant", "cusum"])
def test_a_shock_that_is_switched_off_teaches_nothing_and_breaks_nothing(gain_scheme):
    model, draws = model_of(BASELINE, SLOPES, gain_scheme), noise(100, 3)
    paths, survived = simulate(model, {"sigma_i": 0, "gain": 0.005}, ["pi", "b_pi_i_bar"], draws)
    assert (survived == 100).all()
    assert np.ptp(paths[1]) == 0
    assert np.ptp(paths[0]) > 1
