import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from data_pipeline.errors import ModelError, SettingsError
from estimation.learning.economy import MODELS, VARIABLES
from estimation.learning.model import LearningModel
from estimation.learning.simulation import simulate_paths
from estimation.status import Status
from tests.estimation.learning.cases import BASELINE, SMOOTHING, batch, model_of


def draws_for(model, samples=8, periods=60):
    return model.draw(np.random.default_rng(0), samples, periods)


def test_each_row_gets_its_own_status_and_the_numbers_it_would_get_alone():
    model = model_of(SMOOTHING)
    params = batch(
        model,
        psi_pi=[1.5, 0.2, 1.5, 2, 1.5, np.nan],
        gain=[0.02, 0.02, 0.3, 0.01, 0.02, 0.02],
        alpha=[0.5, 0.5, 0.5, 0.5, 1.2, 0.5],
    )
    draws = draws_for(model)
    paths, status = model.simulate(params, ["i", "pi"], draws)
    assert paths.shape == (6, 2, 8, 60)
    assert status[:5].tolist() == [
        0,
        Status.INDETERMINATE,
        Status.EXPLOSIVE_PATH,
        0,
        Status.NO_STABLE_SOLUTION,
    ]
    assert status[5] != Status.OK
    assert np.isnan(paths[status != Status.OK]).all()
    assert np.isfinite(paths[status == Status.OK]).all()
    for row in range(6):
        alone, verdict = model.simulate(params[[row]], ["pi", "i"], draws)
        assert_array_equal(alone[0, ::-1], paths[row])
        assert verdict[0] == status[row]


def test_one_explosive_sample_makes_its_row_infeasible():
    model = model_of(SMOOTHING, "intercepts-and-slopes", burn_in=0)
    draws = draws_for(model, 30, 250)
    sound = simulate_paths(model.learners_at({}), [], draws)[1][0] == 250
    assert model.simulate(model.values({}), ["x"], draws[:, :, sound])[1] == Status.OK
    sound[np.argmin(sound)] = True
    paths, status = model.simulate(model.values({}), ["x"], draws[:, :, sound])
    assert status == Status.EXPLOSIVE_PATH
    assert np.isnan(paths).all()


def test_a_gain_just_above_its_bound_is_explosive_before_any_path_shows_it():
    model = model_of(BASELINE)
    draws = draws_for(model)
    assert (simulate_paths(model.learners_at({"gain": 0.674}), [], draws)[1] == len(draws)).all()
    _, status = model.simulate(batch(model, gain=[0, 0.673, 0.674]), ["pi"], draws)
    assert status.tolist() == [Status.OK, Status.OK, Status.EXPLOSIVE_PATH]


def test_the_burn_in_is_simulated_and_dropped():
    model, whole = model_of(SMOOTHING, burn_in=25), model_of(SMOOTHING, burn_in=0)
    draws, params = draws_for(model), model.values({})
    kept, _ = model.simulate(params, VARIABLES, draws)
    assert_array_equal(kept, whole.simulate(params, VARIABLES, draws)[0][..., 25:])
    assert model.digest != whole.digest


def test_copies_and_threads_give_the_same_paths():
    model = model_of(SMOOTHING, gain_scheme="cusum")
    draws, params = draws_for(model, 64), batch(model, gain=np.linspace(0.01, 0.05, 8))
    copy = pickle.loads(pickle.dumps(model))
    with ThreadPoolExecutor(4) as pool:
        rows = list(pool.map(lambda row: copy.simulate(row[None], ["pi"], draws)[0][0], params))
    assert_array_equal(rows, model.simulate(params, ["pi"], draws)[0])


@pytest.mark.parametrize("name", MODELS)
def test_alpha_matters_under_learning_alone(name):
    model = model_of(name)
    params = batch(model, alpha=[0.1, 0.9])
    assert_array_equal(*model.solve(params)[0])
    assert np.ptp(model.simulate(params, ["x"], draws_for(model))[0], axis=0).max() > 0.01


def test_each_scheme_brings_its_own_parameters():
    def own(*options, **knots):
        model = LearningModel(BASELINE, *options, **knots)
        assert {entry.name for entry in model.estimated} <= set(model.parameters)
        pairs = zip(model.parameters, model.defaults, strict=True)
        return {name: value for name, value in pairs if name not in model.rational.parameters}

    assert own() == {"gain": 0.02}
    assert own("inflation-intercept", "cusum") == {"gain": 0.02, "threshold": 1.6, "cusum_weight": 0.8}
    assert own("intercepts", "cusum") == {"gain": 0.02, "threshold": 2.5, "cusum_weight": 0.2}
    assert list(own("intercepts", "smooth", knots=[-1, 0, 1])) == ["gain_1", "gain_2", "gain_3"]


def test_the_smooth_gain_is_stable_at_the_calibration_it_was_estimated_with():
    model = model_of(BASELINE, gain_scheme="smooth")
    values = {"beta": 0.98, "rho_r": 0, "rho_i": 0, "rho_u": 0, "sigma_r": 0.01, "sigma_i": 0.01}
    assert model.simulate(model.values(values | {"sigma_u": 0.5}), ["pi"], draws_for(model))[1] == Status.OK


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "soe"}, "only for the built-in New Keynesian"),
        ({"beliefs": "intercept"}, "Did you mean intercepts"),
        ({"gain_scheme": "cusm"}, "Did you mean cusum"),
        ({"rule_known": "no"}, "true or false"),
        ({"burn_in": -1}, "whole number"),
        ({"gain_scheme": "smooth", "knots": [1, 0]}, "rising"),
        ({"gain_scheme": "smooth", "knots": "0, 1"}, "rising"),
        ({"knots": [0, 1]}, "Only the smooth gain"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(SettingsError, match=message):
        LearningModel(**{"model": BASELINE} | options)


@pytest.mark.parametrize(
    ("values", "error", "message"),
    [
        ({"gian": 0.1}, SettingsError, "Did you mean gain"),
        ({"gain": 1.5}, SettingsError, "between 0 and 1"),
        ({"gain": "0.1"}, SettingsError, "finite number"),
        ({"sigma_u": -1}, SettingsError, "0 or more"),
        ({"beta": 1}, SettingsError, "no law of motion"),
        ({"rho_u": 1}, SettingsError, "no law of motion"),
        ({"psi_pi": 0, "psi_x": -1}, SettingsError, "no law of motion"),
        ({"psi_pi": 0.5}, ModelError, "indeterminate"),
    ],
)
def test_bad_values(values, error, message):
    with pytest.raises(error, match=message):
        model_of(BASELINE).learners_at(values)


def test_the_cemp_threshold_must_be_supplied():
    model = model_of(BASELINE, gain_scheme="cemp")
    with pytest.raises(SettingsError, match="no default for 'threshold'"):
        model.simulate(model.defaults[None], ["pi"], draws_for(model))


def test_an_unknown_variable_is_refused():
    model = model_of(BASELINE)
    with pytest.raises(SettingsError, match="Did you mean expected_inflation"):
        model.simulate(model.defaults[None], ["expected_infl"], draws_for(model))
