"""The derivatives of the estimates, against estimating again. `pytest -s` prints the gaps."""

from dataclasses import replace

import numpy as np
import pytest

from dsgefit.country.job import country_job
from estimation.inference.local import local_analysis, propagated_errors
from estimation.parallel import Workers
from estimation.search.multistart import fit
from tests.estimation.sensitivity.cases import OPTIONS, estimate_again, fitted, worst_gap

FIXED = ["sigma", "delta", "alpha", "rstar", "tb_share"]


def by_nudging_targets(found):
    moves = np.diag(0.01 * found.study.targets.errors)
    changes = [estimate_again(found, move) - estimate_again(found, -move) for move in moves]
    return np.transpose(changes) / (2 * moves.diagonal())


def by_nudging_fixed(found, names):
    columns = [found.study.model.parameters.index(name) for name in names]
    moves = np.diag(0.01 * found.params)[columns]
    changes = [estimate_again(found, params=move) - estimate_again(found, params=-move) for move in moves]
    return np.transpose(changes) / (0.02 * found.params[columns]), np.abs(found.params[columns]) / 10


def without_curvature(found):
    """(G'WG)^-1 G'W."""
    G, W = local_analysis(found).jacobian * found.theta, found.weighting.root.T @ found.weighting.root
    return found.theta[:, None] * np.linalg.solve(G.T @ W @ G, G.T @ W)


def test_the_cases_are_what_they_claim():
    assert fitted("no exact fit").objective > 1
    assert fitted("exact fit").objective < 1e-15
    assert not fitted("no exact fit").sides.any()
    assert not fitted("exact fit").sides.any()
    assert fitted("on a bound").sides.tolist() == [0, -1, 0, 0, 0]


@pytest.mark.parametrize("case", OPTIONS)
def test_response_to_targets(case):
    found = fitted(case)
    formula, measured = local_analysis(found).to_moments, by_nudging_targets(found)
    inside = found.sides == 0
    gap = worst_gap(formula[inside], measured[inside], found.study.targets.errors, found.theta[inside])
    print(f"\ndθ/dm*, {case}: {gap:.4%}")
    assert gap < 0.02
    assert not formula[~inside].any()
    assert np.abs(measured[~inside]).max(initial=0) < 1e-9


@pytest.mark.parametrize("case", OPTIONS)
def test_response_to_fixed_parameters(case):
    found = fitted(case)
    formula, (measured, steps) = local_analysis(found, FIXED).to_fixed, by_nudging_fixed(found, FIXED)
    inside = found.sides == 0
    gap = worst_gap(formula[inside], measured[inside], steps, found.theta[inside])
    print(f"\nfixed parameters, {case}: {gap:.4%}")
    assert gap < 0.02


def test_a_tiny_fixed_parameter_gets_a_step_of_its_own_size():
    job, _ = country_job({"country": "ARG", "set": {"psi": 1e-6}, "starts": 16})
    found = fit(job.study, Workers())
    measured, _ = by_nudging_fixed(found, ["psi"])
    assert local_analysis(found, ["psi"]).to_fixed == pytest.approx(measured, rel=0.02)


def test_an_estimate_at_the_edge_of_what_can_be_solved_is_not_called_flat():
    """The last value of ρ that has no unit root stands in for such an estimate."""
    job, _ = country_job({"country": "ARG", "free": ["eta", "rho=0,2"], "starts": 4})
    found = fit(job.study, Workers())
    space, params = found.distance.space, found.params.copy()
    params[found.study.model.parameters.index("rho")] = 1 - 2e-6
    moved = replace(found.best, u=space.encode(params[None]), params=params[None])
    found = replace(found, minima=found.distance.evaluate(moved))
    assert found.sides.tolist() == [name == "rho" for name in space.names]
    assert local_analysis(found).flat == ()


def test_the_jacobian_alone_gives_nonsense_without_an_exact_fit():
    found = fitted("no exact fit")
    assert np.abs(without_curvature(found)).max() > 1000 * np.abs(by_nudging_targets(found)).max()


def test_the_full_hessian_gives_the_usual_sandwich_at_an_exact_fit():
    found = fitted("exact fit")
    local, usual = local_analysis(found), without_curvature(found)
    assert worst_gap(local.to_moments, usual, found.study.targets.errors, found.theta) < 1e-4
    sandwich = np.sqrt(np.diag(usual @ found.study.targets.covariance @ usual.T))
    assert propagated_errors(found, local.to_moments) == pytest.approx(sandwich, rel=1e-5)
