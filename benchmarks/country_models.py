"""The country models with a trend, and the tests of `dsgefit contrast`, on real and simulated data.

python -m benchmarks.country_models seeds [SEEDS]          does an objective depend on the seed?
python -m benchmarks.country_models recovery [SAMPLES]     estimates from 58 simulated years
python -m benchmarks.country_models pairs [SAMPLES]        how often a pair's test names a winner
"""

import sys
from collections.abc import Iterator

import numpy as np

from benchmarks.commands import WITH_REPORT, best_run
from benchmarks.designs import VOLATILE, Country
from benchmarks.search import spread_over_seeds
from benchmarks.table import Row, duration, rounded
from data_pipeline.errors import DsgefitError
from dsgefit.country.job import country_job
from estimation.inference.comparison import compare_fits
from estimation.inference.functions import derived_functions
from estimation.parallel import Workers
from estimation.search.multistart import fit

COUNTRIES = ("ARG", "MEX", "KOR", "CHL", "CAN")
TREND = VOLATILE | {"rho": 0.6, "eta": 0.02, "rho_g": 0.3, "eta_g": 0.025}
FRICTIONS = TREND | {"phi": 0.3, "psi": 0.1, "rho_mu": 0.6, "eta_mu": 0.01}
FRICTIONS |= {"rho_nu": 0.7, "eta_nu": 0.1, "eta_s": 0.01}
TRUTHS = {"soe-trend": TREND, "soe-frictions": FRICTIONS}
MOST_TIMES = 5


def model_rows() -> Iterator[Row]:
    usual = best_run(*WITH_REPORT).seconds
    for model in TRUTHS:
        ours = best_run(*WITH_REPORT, "--model", model).seconds
        yield Row(
            f"`dsgefit calibrate ARG --model {model}`",
            duration(ours),
            f"`soe` {duration(usual)}",
            f"{rounded(ours / usual)}× the time",
            f"at most {MOST_TIMES}× the time",
            ours <= MOST_TIMES * usual,
        )


def report_seeds(seeds: int = 5) -> None:
    for model in TRUTHS:
        for country in COUNTRIES:
            study = country_job({"country": country, "source": "bundled", "model": model})[0].study
            print(f"{model} {country}: {spread_over_seeds(study, seeds):.4%}", flush=True)


def report_recovery(samples: int = 100) -> None:
    for model, truth in TRUTHS.items():
        design = Country(truth, {"model": model})
        template, rng = design.template, np.random.default_rng(0)
        studies = (design.study(design.sample(rng), seed) for seed in range(samples))
        params = np.array([design.params, *(fit(study, Workers()).params for study in studies)])
        found = {free.name: params[:, template.model.position(free.name)] for free in template.free}
        found |= {name: function(params) for name, function in derived_functions(template).items()}
        print(f"{model}: the truth, then the quartiles of {samples} estimates")
        for name, values in found.items():
            quartiles = " ".join(f"{x:8.3g}" for x in np.quantile(values[1:], [0.25, 0.5, 0.75]))
            print(f"{name:>18} {values[0]:8.3g} | {quartiles}", flush=True)


def report_pairs(samples: int = 100) -> None:
    """Each design gives the true economy and the two models, which are fitted to soe-trend's targets."""
    no_trend = VOLATILE | {"rho_g": 0.0, "eta_g": 0.0}
    designs = {
        "size, nested": (no_trend, ("soe", "soe-trend")),
        "power, nested": (TREND | {"eta": 0.01, "eta_g": 0.04}, ("soe", "soe-trend")),
        "size, not nested": (no_trend, ("soe-trend", "soe-shocks")),
    }
    for label, (truth, models) in designs.items():
        economy, rng, winners = Country(truth, {"model": "soe-trend"}), np.random.default_rng(0), []
        options = {"targets": economy.template.targets.statistics.names}
        candidates = [Country(truth, options | {"model": model}) for model in models]
        for seed in range(samples):
            sample = economy.sample(rng)
            try:
                first, second = (fit(each.study(sample, seed), Workers()) for each in candidates)
            except DsgefitError:
                continue
            winners.append(compare_fits(first, second, Workers(), samples=39).better is not None)
        print(f"{label}: a winner in {sum(winners)} of {len(winners)} samples", flush=True)


if __name__ == "__main__":
    reports = {"seeds": report_seeds, "recovery": report_recovery, "pairs": report_pairs}
    reports[sys.argv[1]](*map(int, sys.argv[2:]))
