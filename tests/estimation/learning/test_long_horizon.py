import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from estimation.learning.economy import MODELS
from estimation.learning.long_horizon import by_mn, by_pq
from tests.estimation.learning.cases import (
    BASELINE,
    EXPECTED,
    SMOOTHING,
    as_matrix,
    calibrations,
    feedback_at,
    law_at,
)

# Rows π, x and i. Columns: the first two of A_a, the first two of A_b, then A_s, then g.
REFERENCE = {
    BASELINE: """
    0.451167 0.037988 -0.028631 -0.016943   0.283817 -0.145404 1.211228   0.516755 -0.233902 1.638673
    -0.520578 -0.043833 -0.340041 -0.201220   3.370744 -1.726884 -1.397571   1.276544 -1.127840 -2.048341
    0.520578 0.043833 -0.144959 -0.085780   1.436948 0.263829 1.397571   1.158095 0.310795 1.843507""",
    EXPECTED: """
    0.495000 0.041679 -0.032385 -0.018589   0.311391 -0.159530 1.328904   0.611563 -0.272087 1.882132
    0 0 -0.384615 -0.220769   3.698225 -1.894657 0   1.510750 -1.311963 -0.588166
    0 0 -0.115385 -0.066231   1.109467 0.431603 0   1.187101 0.361533 1.235149""",
    SMOOTHING: """
    0.419885 0.035354 -0.109158 -0.029635   0.197467 -0.249176 1.127245 -0.060699
        0.203649 -0.288184 1.368619 -0.068117
    -0.892106 -0.075115 -1.296408 -0.351964   2.345216 -2.959335 -2.394996 -0.720894
        0.984208 -1.230555 -2.663879 -0.540039
    0.362195 0.030497 -0.552659 -0.150042   0.999765 -0.261564 0.972369 0.292683
        0.600736 0.198558 1.253764 0.335813""",
}

few = settings(max_examples=15)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("method", [by_mn, by_pq])
def test_reference_matrices(name, method):
    feedback = feedback_at(name)
    law = method(feedback.economy, feedback.h)
    ours = np.hstack([law.A_a[0, :, :2], law.A_b[0, :, :2], law.A_s[0], feedback.g[0]])
    assert_allclose(ours.ravel(), np.array(REFERENCE[name].split(), float), rtol=0, atol=1e-6)


@few
@given(calibrations)
def test_mn_and_pq_agree(values):
    for name in MODELS:
        feedback = feedback_at(name, values)
        mn, pq = by_mn(feedback.economy, feedback.h), by_pq(feedback.economy, feedback.h)
        assert mn.gap(pq) < 1e-12
        assert_allclose([pq.A_a[0, :, 2], pq.A_b[0, :, 2]], 0, atol=1e-12)
        assert_allclose(pq.A_e[0, :, 0], [0, 0, values["psi_pi"] * (name == EXPECTED)], atol=1e-12)


@pytest.mark.parametrize("name", MODELS)
def test_agents_who_do_not_know_the_rule_respond_to_their_rate_forecasts(name):
    unknown = law_at(name, rule_known=False)
    assert unknown.A_b[0, 1, 2] < -0.1
    assert unknown.gap(law_at(name)) > 0.1


@few
@given(calibrations, st.booleans())
def test_rational_beliefs_give_the_rational_solution(values, rule_known):
    for name in MODELS:
        feedback = feedback_at(name, values, rule_known)
        rational = feedback.rational_beliefs()
        actual = as_matrix(feedback.actual(rational))
        assert_allclose(actual, np.column_stack([np.zeros(3), feedback.g[0]]), rtol=0, atol=1e-10)
        assert_allclose(feedback.t_map(rational), rational, rtol=0, atol=1e-10)


def _residuals(name, p, rule_known, phi, s, z, h):
    """The IS curve, the Phillips curve and the rule, with each sum taken term by term."""
    from scipy.signal import lfilter

    psi_0, psi_1 = (0, p["psi_pi"]) if name == EXPECTED else (p["psi_pi"], 0)
    rho, beta, sigma, alpha = p["rho"] * (name == SMOOTHING), p["beta"], p["sigma"], p["alpha"]
    states, power = s[:, None], h
    while states.shape[1] < 8000:  # 0.995 to this power is below rounding error
        states, power = np.hstack([states, power @ states]), power @ power
    pi, x, i = phi[:, :1] + phi[:, 1:] @ states  # entry j is the forecast for t+1+j
    if rule_known:
        rule = psi_0 * pi[:-1] + psi_1 * pi[1:] + p["psi_x"] * x[:-1] + states[1, 1:]
        i, _ = lfilter([1], [1, -rho], rule, zi=[rho * z[2]])
    j = np.arange(8000)
    spending = (1 - beta) * x[j] - sigma * (beta * i[j] - pi[j]) + sigma * states[0, j]
    pricing = p["kappa"] * alpha * beta * x[j] + (1 - alpha) * beta * pi[j] + states[2, j]
    return [
        z[1] + sigma * z[2] - beta**j @ spending,
        z[0] - p["kappa"] * z[1] - (alpha * beta) ** j @ pricing,
        z[2] - psi_0 * z[0] - psi_1 * pi[0] - p["psi_x"] * z[1] - rho * s[-1] - s[1],
    ]


@few
@given(calibrations, st.integers(0, 1000))
def test_any_beliefs_satisfy_the_equations_summed_term_by_term(values, seed):
    rng = np.random.default_rng(seed)
    for name in MODELS:
        for rule_known in True, False:
            feedback = feedback_at(name, values, rule_known)
            h = feedback.h[0]
            beliefs, s = rng.normal(size=3 + 3 * len(h)), rng.normal(size=len(h))
            z = as_matrix(feedback.actual(beliefs[None])) @ np.append(1, s)
            assert_allclose(_residuals(name, values, rule_known, as_matrix(beliefs), s, z, h), 0, atol=1e-9)


@few
@given(calibrations, st.booleans())
def test_no_smoothing_is_the_baseline(values, rule_known):
    baseline, smoothing = (law_at(name, values | {"rho": 0}, rule_known) for name in (BASELINE, SMOOTHING))
    for matrix in "A_a", "A_b", "A_e":
        assert_allclose(getattr(smoothing, matrix), getattr(baseline, matrix), rtol=0, atol=1e-12)
    assert_allclose(smoothing.A_s, np.pad(baseline.A_s, ((0, 0), (0, 0), (0, 1))), rtol=0, atol=1e-12)
