from dataclasses import replace

import numpy as np
import pytest

from data_pipeline.moments.resampling import Resampler
from dsgefit.country.job import country_job
from estimation.inference.bootstrap import Bootstrap, bootstrap, resampled_problems
from estimation.parallel import Workers
from estimation.search.least_squares import Effort, minimise
from estimation.search.multistart import fit
from estimation.search.neighbours import lowest_minima


def fitted(country):
    return fit(country_job({"country": country})[0].study, Workers())


@pytest.fixture(scope="module")
def argentina():
    return fitted("ARG")


def test_failed_draws_are_counted_by_reason(argentina):
    """Lower every real rate until about half of the resampled means are negative."""
    targets = argentina.study.targets
    first = targets.sample.first_moments
    rates = first.series["us_real_rate"]
    lowered = replace(first, series={**first.series, "us_real_rate": rates - rates.mean()})
    sample = replace(targets.sample, first_moments=lowered)
    study = replace(argentina.study, targets=replace(targets, sample=sample))
    draws = bootstrap(replace(argentina, study=study), 100, "block", Workers())
    assert 30 < draws.failed["no steady state"] < 70
    assert len(draws.params) + sum(draws.failed.values()) == 100


# Ireland's draws start with psi on its bound, and some have a lower minimum behind a ridge.
@pytest.mark.parametrize(("country", "count"), [("ARG", 40), ("KOR", 160), ("IRL", 160)])
def test_draws_reach_the_minima_that_many_starts_find(argentina, country, count):
    found, rng = argentina if country == "ARG" else fitted(country), np.random.default_rng(0)
    problems = resampled_problems(found, Resampler(found.study.targets, "block", rng), 0, count)
    space = found.distance.space
    starts = np.clip(space.first_start + rng.random((count, 24, 5)), space.lower, space.upper)
    many = minimise(found.distance, problems.restarted(starts), Effort(1e-4, 40, slides=False)).best_of(24)
    assert (lowest_minima(found, problems, rng).distance > 1.01 * many.distance + 0.01).mean() <= 1 / 40


def test_draws_find_a_minimum_that_the_search_missed(argentina):
    stuck = replace(argentina, minima=argentina.minima[1:2], reached=argentina.reached[1:2])
    assert stuck.objective > 2 * argentina.objective
    best = bootstrap(stuck, 40, "block", Workers()).best
    assert best.distance.min() == pytest.approx(argentina.objective, rel=0.02)


def test_a_few_far_draws_rule_a_standard_deviation_and_fat_tails_do_not(argentina):
    rng = np.random.default_rng(0)
    normal = rng.normal(size=999)
    columns = [normal, rng.standard_t(4, 999), np.where(np.arange(999) < 5, 1000, normal), np.ones(999)]
    draws = Bootstrap(np.column_stack(columns), np.zeros(999), {}, 0, argentina.best)
    assert draws.ruled_by_outliers().tolist() == [False, False, True, False]
    assert not replace(draws, params=draws.params[:20]).ruled_by_outliers().any()
