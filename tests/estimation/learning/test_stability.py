import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

from estimation.learning.economy import MODELS
from estimation.learning.regions import policy_regions, stability_map
from estimation.learning.stability import gain_bound, t_jacobian
from tests.estimation.learning.cases import (
    BASELINE,
    EXPECTED,
    SMOOTHING,
    as_matrix,
    batch,
    calibrations,
    feedback_at,
    model_of,
)

few = settings(max_examples=15)
EITHER_SIDE = np.array([-1e-3, 1e-3])


def verdicts(name, rule_known=True, **columns):
    """Lists of whether each row is determinate, and whether it is E-stable."""
    model = model_of(name, rule_known=rule_known)
    own = {key: value for key, value in columns.items() if key in model.parameters}
    determinate, largest = stability_map(model, batch(model, **own))
    return determinate.tolist(), (largest < 1).tolist()


def taylor_principle(p, rho=0):
    return 1 - rho - (1 - p["beta"]) * p["psi_x"] / p["kappa"]


@pytest.mark.parametrize(
    ("name", "edge", "determinate"),
    [
        (BASELINE, 0.964371, [False, True]),
        (SMOOTHING, 0.364371, [False, True]),
        (EXPECTED, 0.964371, [False, True]),
        (EXPECTED, 55.358670, [True, False]),
    ],
)
def test_determinacy_at_the_default_calibration(name, edge, determinate):
    # The solver takes a root within 1e-6 of the unit circle for a unit root.
    step = 1e-5 * max(edge, 1)
    assert verdicts(name, psi_pi=[edge - step, edge + step])[0] == determinate


@few
@given(calibrations)
def test_determinacy_follows_the_taylor_principle(p):
    for name in MODELS:
        edge = taylor_principle(p, p["rho"] * (name == SMOOTHING))
        psi_pi = np.maximum([edge - 1e-3, edge + 1e-3, edge / 2, 1.5], 0)
        assert verdicts(name, **p | {"psi_pi": psi_pi})[0] == (psi_pi > edge).tolist()


@few
@given(calibrations)
def test_too_strong_a_response_to_expected_inflation_is_indeterminate(p):
    edge = 1 + (1 + p["beta"]) * (p["psi_x"] + 2 / p["sigma"]) / p["kappa"]
    assert verdicts(EXPECTED, **p | {"psi_pi": edge * (1 + EITHER_SIDE)}) == ([True, False], [True, True])


@few
@given(calibrations)
def test_e_stability_follows_the_taylor_principle(p):
    edge = taylor_principle(p)
    psi_pi = np.maximum([edge - 1e-6, edge + 1e-6, edge / 2, p["psi_pi"]], 0)
    for name, rule_known in (BASELINE, True), (BASELINE, False), (EXPECTED, True):
        assert verdicts(name, rule_known, **p | {"psi_pi": psi_pi})[1] == (psi_pi > edge).tolist()


def test_with_smoothing_e_stability_is_near_determinacy_and_undefined_without_it():
    model = model_of(SMOOTHING)
    _, largest = stability_map(model, batch(model, psi_pi=[0.3, 0.3645, 0.5]))
    assert np.isnan(largest[0])
    assert largest[1] == pytest.approx(1, abs=0.05)
    assert largest[2] < 1


def test_an_unknown_forward_looking_rule_can_be_determinate_but_not_learnable():
    model = model_of(EXPECTED, rule_known=False)
    determinate, largest = stability_map(model, batch(model, psi_x=0))
    assert determinate[0]
    assert largest[0] == pytest.approx(9.581573, abs=1e-6)
    assert verdicts(EXPECTED, False, psi_x=0, psi_pi=[111.35, 111.37]) == ([False, False], [False, True])
    assert verdicts(EXPECTED, False, psi_x=[0.134662, 0.134664]) == ([True, True], [False, True])


@pytest.mark.parametrize("name", MODELS)
def test_learning_the_inflation_intercept_alone_is_unstable_if_the_rule_is_unknown(name):
    feedback = feedback_at(name, rule_known=False)
    slope = t_jacobian(feedback)[0, 0, 0]
    assert slope == pytest.approx(6.796787, abs=1e-6) if name == BASELINE else slope > 1
    assert gain_bound(feedback, 1) == 0


@pytest.mark.parametrize(
    ("name", "bounds", "eigenvalues"),
    [
        (BASELINE, [0.673459, 0.083623], [-22.916731, 0, 0.738198]),
        (EXPECTED, [0.613824, 0.076712], [-25.071691, 0, 0.736505]),
        (SMOOTHING, [0.135135, 0.034050], [-34.156232, 0, 0.512710]),
    ],
)
def test_reference_gain_bounds_and_eigenvalues(name, bounds, eigenvalues):
    feedback = feedback_at(name)
    assert_allclose([gain_bound(feedback, rows)[0] for rows in (1, 3)], bounds, rtol=0, atol=1e-6)
    assert_allclose(np.sort(np.linalg.eigvals(t_jacobian(feedback)[0, :3, :3])), eigenvalues, atol=1e-6)


@few
@given(calibrations)
def test_without_smoothing_the_gain_bound_has_a_closed_form(values):
    feedback = feedback_at(BASELINE, values)
    gaps = 1 - np.linalg.eigvals(t_jacobian(feedback)[0, :3, :3])
    assert gain_bound(feedback, 3)[0] == pytest.approx(min(1, *(2 * gaps.real / abs(gaps) ** 2)), abs=1e-9)


@pytest.mark.parametrize("name", MODELS)
def test_t_is_the_best_forecast_under_any_beliefs(name):
    feedback, rng = feedback_at(name), np.random.default_rng(0)
    beliefs = rng.normal(size=feedback.offset.shape)
    actual = as_matrix(feedback.actual(beliefs))
    q = np.append(1, rng.normal(size=len(feedback.h[0])))
    tomorrow = np.array([1, 0.8 * q[1], 0.6 * q[2], 0.5 * q[3], actual[2] @ q])[: len(q)]
    assert_allclose(as_matrix(feedback.t_map(beliefs)) @ q, actual @ tomorrow, rtol=1e-12)


def test_the_grid_has_a_row_for_each_output_response():
    model = model_of(EXPECTED, rule_known=False)
    determinate, largest = policy_regions(model, model.values({}), np.array([0.5, 1.5, 2]), np.array([0, 1]))
    assert determinate.tolist() == [[False, True, True]] * 2
    assert (largest < 1).tolist() == [[False, False, False], [False, True, True]]
