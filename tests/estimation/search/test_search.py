from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares

from data_pipeline.errors import SettingsError
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Targets
from dsgefit.country.job import country_job
from estimation.inference.local import local_analysis, propagated_errors
from estimation.parallel import Workers
from estimation.parameters import FreeParameter
from estimation.search.least_squares import minimise
from estimation.search.multistart import fit
from estimation.search.space import Space
from estimation.search.weights import Weighting
from estimation.solver.load import load
from estimation.study import Estimator, Study

pytestmark = pytest.mark.filterwarnings("error")

SPARE = ["default", "std(c)", "corr(tby,y)"]


def study(country="CAN", **options):
    return country_job({"country": country, "starts": 24, **options})[0].study


@pytest.mark.parametrize("case", range(6))
@pytest.mark.parametrize("country", ["ARG", "CAN", "MEX"])
def test_the_best_known_objectives_are_reached(country_reference, country, case):
    known = country_reference[country]["fits"][case]
    rule = known["first_moments"]
    first = {"alpha": 0.32, "rstar": 0.04} if rule == "alpha 0.32, rstar 0.04" else {"alpha": rule}
    problem = study(country, model_moments=known["model_moments"], starts=256, **first)
    found = fit(problem, Workers())
    assert found.objective <= max(known["objective"] * 1.001, 1e-8)
    assert found.minima.converged[0]

    # The objective is the same function: at the reference's θ it gives the reference's moments.
    params = problem.params.copy()
    params[found.distance.space.columns] = [known["theta"][name] for name in found.distance.space.names]
    assert found.distance.moments(params[None])[0][0] == pytest.approx(
        list(known["moments"].values()), rel=1e-5
    )


@pytest.mark.parametrize("weights", ["diagonal", "identity", "optimal", "custom"])
def test_scipy_finds_the_same_minimum_under_each_weighting(weights):
    custom = np.diag([1, 0.1, 3, 1, 200, 1, 20]) + 0.05
    problem = study("MEX", alpha=0.32, targets=SPARE, weights=custom if weights == "custom" else weights)
    targets, found = problem.targets, fit(problem, Workers())
    W = {
        "diagonal": np.diag(1 / targets.covariance.diagonal()),
        "identity": np.eye(7),
        "optimal": np.linalg.inv(targets.covariance),
        "custom": custom,
    }[weights]
    space = found.distance.space

    def residuals(theta):
        params = problem.params.copy()
        params[space.columns] = theta
        return np.linalg.cholesky(W).T @ (targets.values - found.distance.moments(params[None])[0][0])

    start = [2, 0.05, 0.01, 0.8, 0.03]
    other = least_squares(residuals, start, bounds=space.bounds, x_scale=start, ftol=1e-13, xtol=1e-13)
    assert (residuals(found.theta) ** 2).sum() == pytest.approx(found.objective, rel=1e-9)
    assert found.objective == pytest.approx(2 * other.cost, rel=1e-6)
    assert found.theta == pytest.approx(other.x, rel=5e-3, abs=1e-8)


def test_smm_lands_within_its_simulation_error_of_filtered_gmm():
    problem, simulations = study("ARG", alpha=0.32, rstar=0.04), 1000
    exact = fit(problem, Workers())
    estimator = Estimator(method="smm", simulations=simulations, starts=1)
    simulated = fit(replace(problem, params=exact.params, estimator=estimator), Workers())

    # One simulated sample's targets vary as the model says; their mean varies 1/S as much.
    model = problem.simulated(problem.targets.statistics, 2000, "test")
    one_sample = np.cov(model.measurement.measure(model.samples(exact.params[None])[0][0]).values.T)
    slopes = local_analysis(exact).to_moments
    errors = np.sqrt(np.diag(slopes @ one_sample @ slopes.T) / simulations)
    assert (np.abs(simulated.theta - exact.theta) <= 3 * errors + 1e-6).all()
    assert (errors < 0.05 * exact.theta).all()
    inflation = propagated_errors(simulated, slopes) / propagated_errors(exact, slopes)
    assert inflation == pytest.approx(np.sqrt(1 + 1 / simulations))


@pytest.fixture(scope="module")
def ar1(tmp_path_factory):
    """An AR(1), and its running sum, which has a unit root."""
    path = tmp_path_factory.mktemp("model") / "ar1.mod"
    path.write_text(
        "var x w; varexo e; parameters a s; a = 0.5; s = 1;"
        "model(linear); x = a*x(-1) + s*e; w = w(-1) + x; end; shocks; var e = 1; end;",
        encoding="utf-8",
    )
    return load(path)


def typed_in(model, values, lowest_a):
    targets = Targets(Statistics(list(values)), np.array(list(values.values())), np.full(len(values), 0.1))
    free = (FreeParameter("a", lowest_a, 1), FreeParameter("s", 0, 10))
    return fit(Study(model, model.defaults, free, targets, estimator=Estimator(starts=16)), Workers())


def test_both_of_two_exact_fits_are_reported(ar1):
    found = typed_in(ar1, {"std(x)": 2.5, "autocorr(x,2)": 0.36}, lowest_a=-1)
    fits = found.minima.params[[0, *found.rivals]][:, found.distance.space.columns]
    assert np.array(sorted(fits.tolist())) == pytest.approx(np.array([[-0.6, 2], [0.6, 2]]))


def test_an_estimate_stops_on_its_bound(ar1):
    found = typed_in(ar1, {"std(x)": 2.5, "autocorr(x,1)": -0.3}, lowest_a=0)
    assert found.theta == pytest.approx([0, 2.5]) and found.sides.tolist() == [-1, 0]
    assert found.objective == pytest.approx(9)


def test_a_start_beyond_the_edge_of_feasibility_is_not_lost(ar1):
    found = typed_in(ar1, {"std(x)": 2.5, "autocorr(x,1)": 0.6}, lowest_a=0)
    space = Space(ar1, found.study.free, ar1.defaults)
    at_a_unit_root = replace(found.best, u=np.array([[space.upper[0], 0.5]]))
    distance = replace(found.distance, space=space)
    assert np.isinf(distance.evaluate(at_a_unit_root).distance[0])
    assert minimise(distance, at_a_unit_root).params[0, space.columns] == pytest.approx([0.6, 2], rel=1e-4)
    held = replace(distance.evaluate(at_a_unit_root), held=np.array([[True, False]]))
    assert np.isinf(minimise(distance, held).distance[0])


@given(st.floats(1.2, 15), st.floats(-9, 2), st.floats(-9, 2))
def test_coordinates_map_back_to_the_parameters(omega, log_phi, log_psi):
    model = load("soe")
    free = [
        FreeParameter("omega", 1.05, 20, (1.15, 6)),
        FreeParameter("phi", 1e-12, 1e3, (0.02, 30), "capital"),
        FreeParameter("psi", 0, 1e3),
    ]
    space, params = Space(model, free, model.defaults), model.defaults[None].copy()
    params[:, space.columns] = omega, 10**log_phi, 10**log_psi
    assert space.decode(space.encode(params), model.defaults[None]) == pytest.approx(params, rel=1e-9, abs=0)


def test_a_near_singular_covariance_is_flagged():
    assert not Weighting("optimal", study().targets).warnings
    (warning,) = Weighting("optimal", study(targets=["default", "var(y)"]).targets).warnings
    assert "near singular" in warning


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (np.eye(4), "5 by 5"),
        (np.tri(5), "symmetric"),
        (-np.eye(5), "semi-definite"),
        (np.zeros((5, 5)), "zero"),
    ],
)
def test_bad_matrices_are_refused(weights, message):
    with pytest.raises(SettingsError, match=message):
        Weighting(weights, study().targets)


def test_koreas_narrow_valley_is_followed_and_its_wide_ones_are_kept():
    found = fit(study("KOR", starts=256), Workers())
    assert found.is_exact and found.reached[found.rivals].max() > 100


def test_on_the_edge_of_feasibility_the_objective_does_not_depend_on_the_seed():
    first, second = (fit(study("LUX", seed=seed), Workers()) for seed in (0, 1))
    assert first.objective == pytest.approx(second.objective, rel=1e-3) and first.obstacles
