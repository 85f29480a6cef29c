"""Pairs of models for the size and the power of `compare_fits`, on 58 periods of two autoregressions.

    x = rho_x x(-1) + s_x e        y = rho_y y(-1) + s_y u        corr(e, u) = 0.5

A model frees some of these parameters, and holds the others at the file's values. The symmetry between x and
y makes two models that are false exactly as good as each other.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Sample
from estimation.parameters import FreeParameter
from estimation.solver.load import load
from estimation.study import Estimator, Study

MODEL = Path(__file__).with_name("two_series.mod")
TARGETS = ("std(x)", "std(y)", "autocorr(x,1)", "autocorr(y,1)", "autocorr(x,2)", "corr(x,y)")
BOUNDS = {"rho_x": (-0.95, 0.95), "rho_y": (-0.95, 0.95), "s_x": (0.1, 5), "s_y": (0.1, 5)}
BOUNDS |= {"rho_z": (0, 0.95), "s_z": (0, 5)}
PERIODS = 58


@dataclass(frozen=True)
class Pair:
    persistence: tuple[float, float]  # the true rho_x and rho_y
    first: tuple[str, ...]  # what each model frees besides s_x and s_y
    second: tuple[str, ...]

    def studies(self, rng: np.random.Generator, seed: int) -> list[Study]:
        shocks = rng.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], 100 + PERIODS, method="cholesky").T
        paths = [lfilter([1], [1, -rho], e)[100:] for rho, e in zip(self.persistence, shocks, strict=True)]
        sample = Sample(dict(zip("xy", paths, strict=True)), dict.fromkeys("xy", parse_filter("demean")))
        model, targets = load(MODEL), sample.targets(Statistics(TARGETS))
        return [
            Study(
                model,
                model.defaults,
                tuple(FreeParameter(name, *BOUNDS[name]) for name in ("s_x", "s_y", *names)),
                targets,
                estimator=Estimator(starts=16, seed=seed),
            )
            for names in (self.first, self.second)
        ]


PAIRS = {
    "nested": Pair((0.6, 0), ("rho_x",), ("rho_x", "rho_y")),
    # The larger model adds a shock: its size is truly on a bound, and its persistence is then unidentified.
    "nested-shock": Pair((0.6, 0), ("rho_x",), ("rho_x", "s_z", "rho_z")),
    "nested-false": Pair((0.6, 0.5), ("rho_x",), ("rho_x", "rho_y")),
    "equally-false": Pair((0.5, 0.5), ("rho_x",), ("rho_y",)),
    "both-true": Pair((0, 0), ("rho_x",), ("rho_y",)),
    "one-true": Pair((0.6, 0), ("rho_x",), ("rho_y",)),
}
