import numpy as np
import pytest
from scipy.signal import lfilter

from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.resampling import Resampler
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import FirstMoments, Sample, Targets

RHO, PERIODS, HISTORIES = 0.6, 300, 10
VARIANCE = 1 / (1 - RHO**2)
STATISTICS = Statistics(["var(y)", "autocorr(y,1)"])


def history(rng):
    """Three independent AR(1) series. The trade balance moves with the interest rate."""
    y, share, rate = lfilter([1], [1, -RHO], rng.standard_normal((3, PERIODS + 100)))[:, 100:]
    means = {"labour-share": 0.6 + share / 100, "fed": 0.04 + rate / 100, "trade-balance": -rate / 50}

    def rule(mean):
        return {"alpha": 1 - mean["labour-share"], "rstar": mean["fed"], "tb_share": mean["trade-balance"]}

    first = FirstMoments(means, rule, ("alpha", "rstar", "tb_share"))
    return Sample({"y": y}, {"y": parse_filter("demean")}, first).targets(STATISTICS)


@pytest.fixture(scope="module", params=["block", "sieve"])
def resampled(request):
    """Several histories, because one sample's estimate of a standard error is itself off by a fifth."""
    rng = np.random.default_rng(3)
    histories = [history(rng) for _ in range(HISTORIES)]
    return [(targets, Resampler(targets, request.param, rng).draw(rng, 200)) for targets in histories]


# Independent resampling would give 69% of the true standard error of the variance, and 50% of a mean's.
def test_the_spread_of_the_targets_is_that_of_an_ar1(resampled):
    true = np.sqrt(np.array([2 * VARIANCE**2 * (1 + RHO**2) / (1 - RHO**2), 1 - RHO**2]) / PERIODS)
    assert np.mean([draws.values.std(axis=0) for _, draws in resampled], axis=0) == pytest.approx(
        true, rel=0.2
    )
    for targets, draws in resampled:
        assert (np.abs(draws.values.mean(axis=0) - targets.values) < true / 3).all()


def test_first_moments_are_drawn_too_and_together(resampled):
    true = np.sqrt(VARIANCE * (1 + RHO) / (1 - RHO) / PERIODS)
    for name, scale in {"alpha": 100, "rstar": 100, "tb_share": 50}.items():
        assert scale * np.mean([draws.fixed[name].std() for _, draws in resampled]) == pytest.approx(
            true, rel=0.2
        )
    targets, draws = resampled[0]
    assert abs(draws.fixed["rstar"].mean() - targets.sample.first_moments.series["fed"].mean()) < true / 300
    assert np.corrcoef(draws.fixed["rstar"], draws.fixed["tb_share"])[0, 1] == pytest.approx(-1)


def test_typed_in_targets_are_drawn_from_their_covariance():
    covariance, rng = np.array([[4, -0.3], [-0.3, 0.04]]), np.random.default_rng(4)
    targets = Targets(STATISTICS, np.array([9, 0.5]), np.array([2, 0.2]), covariance)
    draws = Resampler(targets, "block", rng).draw(rng, 20000)
    assert np.cov(draws.values.T) == pytest.approx(covariance, rel=0.05)
    assert draws.values.mean(axis=0) == pytest.approx(targets.values, rel=0.01)


def test_the_sieve_keeps_the_variance_of_a_level_that_is_filtered_in_two_ways():
    levels = np.cumsum(lfilter([1], [1, -0.3], np.random.default_rng(0).standard_normal((200, 200))), axis=1)
    filters = {"y": parse_filter("hp:1600"), "dy": parse_filter("difference")}
    sample = Sample({"y": levels[0], "dy": levels[0]}, filters)
    statistics = Statistics(["std(y)", "std(dy)", "mean(dy)"])
    truth = sample.measurement(statistics).measure(np.stack([levels, levels], axis=1)).values.std(axis=0)
    rng = np.random.default_rng(1)
    draws = Resampler(sample.targets(statistics), "sieve", rng).draw(rng, 200).values
    assert draws.std(axis=0) == pytest.approx(truth, rel=0.5)
