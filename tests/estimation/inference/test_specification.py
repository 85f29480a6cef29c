"""The specification test, and the test for unexplained noise, on true models and false ones."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2

from benchmarks.coverage import ON_CONSUMPTION, ON_HOURS
from benchmarks.designs import DESIGNS
from dsgefit.country.job import country_job
from estimation.inference.local import local_analysis
from estimation.inference.noise import unexplained
from estimation.inference.specification import specification_test
from estimation.inference.uncertainty import Inference, assess
from estimation.parallel import Workers
from estimation.search.multistart import fit
from tests.estimation.inference.cases import fitted, sampled, typed


def verdict(found):
    return specification_test(found, local_analysis(found))


def on_sample(design, seed, spare=()):
    return fit(design.study(design.sample(np.random.default_rng(seed)), seed, spare), Workers())


@pytest.mark.parametrize("weights", ["diagonal", "identity", "optimal"])
def test_specification_test_under_any_weights(ar1, weights):
    names, options = ("std(x)", "autocorr(x,1)", "autocorr(x,2)"), Inference(bootstrap=0, interval="wald")

    def test(**process):
        return assess(
            fitted(ar1, sampled(0.3, 300, 2, names, **process), weights=weights), options, Workers()
        ).test

    assert test().spare_moments == 1
    assert (test().chi2_p_value is None) == (weights != "optimal")
    assert test().p_value > 0.05 > 0.01 > test(moving_average=0.9).p_value


def test_specification_test_of_typed_targets_is_chi_square_under_optimal_weights(ar1):
    names = ("std(x)", "autocorr(x,1)", "autocorr(x,2)")
    found = fitted(ar1, typed([2, 0.6, 0.375], [0.1, 0.01, 0.01], np.eye(3), names), weights="optimal")
    test = assess(found, Inference(bootstrap=0, interval="wald"), Workers()).test
    assert test.p_value == pytest.approx(chi2.sf(test.statistic, 1), abs=0.08)
    assert test.chi2_p_value == pytest.approx(chi2.sf(test.statistic, 1))


def test_no_test_without_spare_moments(ar1):
    assert assess(fitted(ar1, sampled(0.5, 60, 0)), Inference(0, interval="wald"), Workers()).test is None


def test_a_target_that_follows_from_the_others_is_not_spare(ar1):
    names = ("std(x)", "autocorr(x,1)", "autocorr(x,2)", "var(x)")
    assert verdict(fitted(ar1, sampled(0.5, 100, 0, names))).spare_moments == 1


@pytest.mark.parametrize(
    ("fault", "spare", "culprit"),
    [({"consumption": 1.6}, ON_CONSUMPTION, "std(c)/std(y)"), ({"hours_noise": 0.02}, ON_HOURS, "corr(h,y)")],
)
def test_the_test_has_power_and_names_the_target_at_fault(fault, spare, culprit):
    design = replace(DESIGNS["volatile"], **fault)
    tests = [verdict(on_sample(design, seed, spare)) for seed in range(3)]
    assert all(culprit in test.drivers for test in tests)
    assert max(test.p_value for test in tests) <= 0.05


def test_a_true_economy_is_neither_rejected_nor_found_noisy():
    found = on_sample(DESIGNS["volatile"], 0, ON_CONSUMPTION)
    test = verdict(found)
    assert test.p_value > 0.05 and test.drivers == () and unexplained(found) == ()


@pytest.mark.parametrize("country", ["ARG", "KOR", "CAN"])
def test_real_hours_reject_the_one_shock_model(country):
    job, _ = country_job({"country": country, "starts": 16, "targets": ["default", *ON_HOURS]})
    test = verdict(fit(job.study, Workers()))
    assert test.p_value <= 0.05 and test.spare_moments == 3 and "corr(h,y)" in test.drivers


def test_noise_in_hours_is_laid_to_hours_alone_until_it_is_estimated():
    (noise,) = unexplained(on_sample(replace(DESIGNS["volatile"], hours_noise=0.01), 0))
    assert (noise.series, noise.partner) == ("h", "y") and noise.size == pytest.approx(1, rel=0.25)
    assert unexplained(on_sample(DESIGNS["noisy-hours"], 0)) == ()
