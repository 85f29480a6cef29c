"""Standard errors and intervals, against closed forms and the known traps."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import chi2, norm

from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import FirstMoments, Sample
from dsgefit.country.job import country_job
from estimation.inference.cutoffs import is_contradicted
from estimation.inference.null import Null
from estimation.inference.profile import held_at
from estimation.inference.resampled import Resampled
from estimation.inference.uncertainty import Inference, assess
from estimation.parallel import Workers
from estimation.parameters import FreeParameter
from estimation.search.multistart import fit
from tests.estimation.inference.cases import fitted, linear_model, sampled, typed

Z90 = norm.ppf(0.95)


# At std = 2 and autocorr = 0.6, eta = std sqrt(1 - rho²) = 1.6, with slopes 0.8 and -1.5.


def test_worst_case_errors_add_the_effects_of_the_targets(ar1):
    found = assess(fitted(ar1, typed([2, 0.6], [0.1, 0.04])), Inference(), Workers())
    assert (found.error_method, found.interval_method) == ("worst-case", "worst-case")
    np.testing.assert_allclose(found.errors, [0.04, 0.8 * 0.1 + 1.5 * 0.04], rtol=1e-5)
    np.testing.assert_allclose(found.ends[1], 1.6 + np.array([-Z90, Z90]) * 0.14, rtol=1e-5)


@pytest.mark.parametrize("correlation", [-0.99, 0, 0.7])
def test_sandwich_and_bootstrap_against_the_delta_method(ar1, correlation):
    targets = typed([2, 0.6], [0.01, 0.004], np.array([[1, correlation], [correlation, 1]]))
    found = assess(fitted(ar1, targets), Inference(), Workers())
    expected = [0.004, np.sqrt(0.008**2 + 0.006**2 - 2 * correlation * 0.008 * 0.006)]
    np.testing.assert_allclose(found.sandwich, expected, rtol=1e-4)
    np.testing.assert_allclose(found.errors, expected, rtol=0.08)
    # With errors this small the model is nearly linear, and every interval is the Wald one.
    np.testing.assert_allclose(np.diff(found.ends)[:, 0] / 2, Z90 * np.array(expected), rtol=0.08)


def test_interval_ends_are_where_the_profile_meets_the_cutoff(ar1):
    found = assess(fitted(ar1, typed([2, 0.6], [0.3, 0.1], np.eye(2))), Inference(bootstrap=0), Workers())
    cutoff, rho = found.inversion.curves[1].cutoff[0], np.linspace(0, 0.99, 20001)

    def excess(eta):
        return (((eta / np.sqrt(1 - rho**2) - 2) / 0.3) ** 2 + ((rho - 0.6) / 0.1) ** 2).min() - cutoff

    assert cutoff == pytest.approx(chi2.ppf(0.9, 1), rel=0.1)
    np.testing.assert_allclose(found.ends[1], [brentq(excess, 0.1, 1.6), brentq(excess, 1.6, 5)], rtol=1e-3)


@pytest.mark.parametrize("interval", ["profile", "percentile", "wald"])
def test_an_estimate_on_a_bound_has_a_one_sided_interval(ar1, interval):
    on_bound = fitted(ar1, typed([1, -0.05], [0.1, 0.1], np.eye(2)))
    found = assess(on_bound, Inference(bootstrap=199, interval=interval), Workers())
    assert on_bound.sides.tolist() == [-1, 0] and np.isnan(found.sandwich[0])
    assert found.open.tolist() == [[True, False], [False, False]]
    assert found.ends[0, 0] == 0 and 0.05 < found.ends[0, 1] < 0.2


def test_an_uninformative_target_gives_an_interval_to_the_bounds(ar1):
    found = assess(fitted(ar1, typed([2, 0.5], [0.1, 5], np.eye(2))), Inference(bootstrap=0), Workers())
    assert found.ends[0].tolist() == [0, 0.99] and found.open[0].all()


@pytest.mark.parametrize("method", ["gmm", "smm"])
def test_simulated_cutoffs_approach_the_chi_square_in_a_long_sample(ar1, method):
    found = fitted(ar1, sampled(0.3, 400, 0), weights="optimal", method=method)
    points = held_at(found, np.eye(2, dtype=bool), np.tile(found.best.u, (2, 1)))
    np.testing.assert_allclose(
        Null(found, Resampled(found, 999, "block")).cutoffs(points, 0.9, np.zeros(2), Workers()),
        chi2.ppf(0.9, 1),
        rtol=0.25,
    )


def test_simulated_cutoffs_exceed_the_chi_square_in_a_short_persistent_sample(ar1):
    found = fitted(ar1, sampled(0.9, 40, 1), weights="optimal")
    points = held_at(found, np.array([[True, False]]), found.best.u)
    assert Null(found, Resampled(found, 999, "block")).cutoffs(points, 0.9, np.zeros(2), Workers())[
        0
    ] > 1.2 * chi2.ppf(0.9, 1)


def test_omega_keeps_the_uncertainty_that_the_one_shock_model_lacks():
    """In the model hours are exactly y/omega, so samples from it alone would pin omega down."""
    argentina = fit(country_job({"country": "ARG", "starts": 32})[0].study, Workers())
    point = held_at(argentina, np.arange(5)[None] == 0, argentina.best.u)
    null = Null(argentina, Resampled(argentina, 199, "block"))
    found = assess(argentina, Inference(bootstrap=0), Workers())
    assert (
        null.cutoffs(point, 0.9, np.zeros(1), Workers())[0] < 0.2 < 1 < found.inversion.curves[0].cutoff.min()
    )
    assert found.ends[0, 0] < 2.1 and found.ends[0, 1] > 4.5


def test_only_data_unlike_the_models_samples_contradict_it(ar1):
    names = ("std(x)", "autocorr(x,1)", "autocorr(x,2)")
    assert not any(is_contradicted(fitted(ar1, sampled(0.3, 300, seed, names))) for seed in range(5))
    assert is_contradicted(fitted(ar1, sampled(-0.6, 300, 0, names)))


def test_a_parameter_set_from_a_noisy_mean_widens_the_intervals(sizes):
    """std(z) = a b c, so the relative errors of std(z) and of c add in quadrature for a."""
    rng, periods = np.random.default_rng(0), 400
    z, c = 0.16 * rng.standard_normal(periods), 1 + rng.standard_normal(periods)
    first = FirstMoments({"c": c - c.mean() + 1}, dict, ("c",))
    widths = []
    for first_moments in (None, first):
        targets = Sample({"z": z}, {"z": parse_filter("demean")}, first_moments).targets(
            Statistics(["std(z)"])
        )
        found = assess(fitted(sizes, targets, (FreeParameter("a", 0.1, 1),)), Inference(0), Workers())
        widths.append(np.diff(found.ends[0])[0] / (2 * Z90 * found.fit.theta[0]))
    np.testing.assert_allclose(widths, np.sqrt(np.array([0.5, 1.5]) / periods), rtol=0.2)


def test_a_lower_objective_met_on_a_profile_becomes_the_estimate(ar1):
    best = fitted(ar1, typed([2, 0.6], [0.1, 0.04], np.eye(2)))
    stopped_short = replace(best, minima=best.distance.evaluate(replace(best.best, u=best.best.u + 0.03)))
    found = assess(replace(stopped_short, reached=best.reached[:1]), Inference(bootstrap=0), Workers())
    assert stopped_short.objective > 1
    np.testing.assert_allclose(found.fit.theta, [0.6, 1.6], rtol=1e-5)
    assert found.ends[0, 0] < 0.6 < found.ends[0, 1] < 0.68


@pytest.mark.parametrize("bootstrap", [0, 49])
def test_parameters_that_enter_only_as_a_product_have_no_standard_error_but_the_product_has(sizes, bootstrap):
    targets = typed([0.4, 0.2], [0.004, 0.002], np.eye(2), ["std(x)", "std(z)"])
    free = (FreeParameter("b", 0.1, 2), FreeParameter("c", 0.1, 2))
    found = fitted(sizes, targets, free, {"derived": {"product": "b*c", "ratio": "b/c"}})
    found = assess(found, Inference(bootstrap), Workers())
    assert np.isnan(found.errors).all() and np.isnan(found.derived["ratio"].error)
    assert found.derived["product"].error == pytest.approx(0.005, rel=0.25)
    assert found.test.spare_moments == 1


def test_draws_that_all_stay_on_a_bound_give_no_standard_error(ar1):
    found = assess(fitted(ar1, typed([1, -0.5], [0.1, 0.1], np.eye(2))), Inference(49), Workers())
    assert np.isnan(found.errors[0]) and found.errors[1] == pytest.approx(0.1, rel=0.25)
    assert found.ends[0, 0] == 0 < found.ends[0, 1]


def test_percentile_intervals_undercover_in_short_samples_and_profile_ones_do_not(ar1):
    covered = {"profile": 0, "percentile": 0}
    for seed in range(30):
        found = fitted(ar1, sampled(0.85, 40, seed))
        for method in covered:
            low, high = assess(found, Inference(49, interval=method), Workers()).ends[0]
            covered[method] += low <= 0.85 <= high
    assert covered["profile"] >= 24 > covered["percentile"]


def test_a_shock_size_estimated_at_zero_is_not_given_a_vanishing_interval(tmp_path):
    """The variance is flat in the size at zero, so every resampled estimate stays there."""
    text = "var x; varexo e u; parameters s; s = 0.5; model(linear); x = e + s*u; end;"
    model = linear_model(tmp_path, text + " shocks; var e = 1; var u = 1; end;")
    found = fitted(model, typed([0.7], [0.1], np.eye(1), ["var(x)"]), (FreeParameter("s", 0, 2),))
    ends = assess(found, Inference(bootstrap=99), Workers()).ends[0]
    # The rise ((0.3 + s²)² - 0.3²) / 0.1² meets the one-sided cut-off here.
    assert ends == pytest.approx([0, np.sqrt(np.sqrt(0.09 + 0.01 * norm.ppf(0.9) ** 2) - 0.3)], abs=2e-3)


def test_a_small_shock_that_barely_helps_the_fit_is_not_told_from_none(tmp_path):
    """The moments are flat in its size at zero, where simulated fits would stay, and give no cut-off."""
    text = "var x; varexo e u; parameters s; s = 0.5; model(linear); x = e + s*u; end;"
    model = linear_model(tmp_path, text + " shocks; var e = 1; var u = 1; end;")
    x = np.random.default_rng(0).standard_normal(100)
    sample = Sample({"x": 1.02 * x / x.std()}, {"x": parse_filter("demean")})
    found = fitted(model, sample.targets(Statistics(["var(x)"])), (FreeParameter("s", 0, np.inf),))
    found = assess(found, Inference(bootstrap=0), Workers())
    assert found.fit.theta[0] > 0.2 and found.ends[0, 0] == 0 and found.open[0, 0]
