"""How reliably the search finds the lowest minimum, on the embedded countries.

python -m benchmarks.search seeds [hours|employment] [SEEDS]   does any objective depend on the seed?
python -m benchmarks.search draws [COUNTRY|all] [DRAWS]        do bootstrap draws miss their minimum?
"""

import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import DsgefitError
from data_pipeline.moments.resampling import Resampler
from data_pipeline.sources.panels import load_panel
from dsgefit.country.job import country_job
from estimation.inference.bootstrap import resampled_problems
from estimation.parallel import Workers
from estimation.search.least_squares import Effort, minimise
from estimation.search.multistart import InfeasibleError, fit
from estimation.search.neighbours import lowest_minima
from estimation.search.sobol import sobol_points
from estimation.study import Study

TOLERANCE = 0.01  # objectives within this share of one another are the same
REFERENCE_STARTS = 64
MARGINS = np.array([0.1, 0.01, 0.001])  # in units of noise


def country_study(country: str, labour: str = "hours") -> Study:
    return country_job({"country": country, "source": "bundled", "labour": labour})[0].study


def country_studies(labour: str) -> Iterator[tuple[str, Study]]:
    """Every country that has enough data."""
    for country in sorted(load_panel("bundled").names):
        try:
            yield country, country_study(country, labour)
        except DsgefitError:
            continue


def spread_over_seeds(study: Study, seeds: int) -> float:
    """The highest objective over the lowest, less one. All exact fits count as equal."""
    estimators = [replace(study.estimator, seed=seed) for seed in range(seeds)]
    fits = [fit(replace(study, estimator=estimator), Workers()) for estimator in estimators]
    objectives = np.maximum([found.objective for found in fits], fits[0].exact_threshold)
    return float(objectives.max() / objectives.min() - 1)


def report_seeds(labour: str = "hours", seeds: str = "3") -> None:
    spreads = {}
    for country, study in country_studies(labour):
        try:
            spreads[country] = spread_over_seeds(study, int(seeds))
        except InfeasibleError:
            print(f"{country}: no feasible start")
    beyond = {country: f"{spread:.1%}" for country, spread in spreads.items() if spread > TOLERANCE}
    print(f"{len(spreads)} countries, {seeds} seeds: the largest spread is {max(spreads.values()):.3%}.")
    print(f"Above {TOLERANCE:.0%}: {beyond or 'none'}.")


def missed_draws(study: Study, count: int) -> Floats:
    """The shares of the draws that end above the best of many more starts, by each of the MARGINS.

    Those starts are Sobol points, and every minimum of the data.
    """
    found = fit(study, Workers())
    space, rng = found.distance.space, np.random.default_rng(0)
    problems = resampled_problems(found, Resampler(found.study.targets, "block", rng), 0, count)
    ends = lowest_minima(found, problems, rng).distance

    scattered = space.first_start + sobol_points(REFERENCE_STARTS, len(space.free), rng)
    starts = np.clip(np.vstack([found.minima.u, scattered]), space.lower, space.upper)
    each = problems.restarted(np.tile(starts, (count, 1, 1)))
    best = minimise(found.distance, each, Effort(1e-5, 60, slides=False)).best_of(len(starts))
    lowest = minimise(found.distance, best).distance
    return np.asarray(np.mean(ends > (1 + TOLERANCE) * lowest + MARGINS[:, None] * found.noise, axis=1))


def report_draws(country: str = "KOR", draws: str = "500") -> None:
    studies = country_studies("hours") if country == "all" else [(country, country_study(country))]
    print(f"Draws that end more than {TOLERANCE:.0%} and a margin too high, at the margins {MARGINS}:")
    shares = []
    for code, study in studies:
        shares.append(missed_draws(study, int(draws)))
        print(code, *(f"{share:.1%}" for share in shares[-1]), flush=True)
    if len(shares) > 1:
        print("mean", *(f"{share:.2%}" for share in np.mean(shares, axis=0)))


if __name__ == "__main__":
    {"seeds": report_seeds, "draws": report_draws}[sys.argv[1]](*sys.argv[2:])
