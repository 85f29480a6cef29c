"""What is put to dsgefit and to each peer alike: a model file, many values of θ, and five moments."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.large_models import model_text
from data_pipeline.arrays import Floats

SOE_FILE = Path(__file__).parents[1] / "estimation" / "models" / "soe.mod"
BATCH = 4096
LARGE = 40


class Problem(NamedTuple):
    """The moments are the standard deviation of each variable, then the autocorrelation of the last."""

    text: str
    variables: tuple[str, ...]
    ranges: Mapping[str, tuple[float, float]]
    singly: int  # how many of the θ go to those who take one at a time

    @property
    def moments(self) -> list[str]:
        return [*(f"std({name})" for name in self.variables), f"autocorr({self.variables[-1]},1)"]

    def thetas(self, count: int) -> pd.DataFrame:
        """Log-uniform within the ranges. A shorter list is the start of a longer one."""
        low, high = np.log(list(self.ranges.values())).T
        draws = np.random.default_rng(0).uniform(low, high, (count, len(low)))
        return pd.DataFrame(np.exp(draws), columns=list(self.ranges))

    def write(self, folder: str | Path) -> Path:
        path = Path(folder, "timed.mod")
        path.write_text(self.text, encoding="utf-8")
        return path


class Timed(NamedTuple):
    seconds: float  # for each θ
    moments: Floats  # [θ, 5]


_COMMON = {"omega": (1.3, 4), "phi": (0.005, 1), "eta": (0.003, 0.05)}
PROBLEMS = {
    "soe": Problem(
        SOE_FILE.read_text(encoding="utf-8"),
        ("h", "i", "tby", "y"),
        {**_COMMON, "psi": (2e-4, 0.1), "rho": (0.3, 0.95)},
        singly=256,
    ),
    "large": Problem(
        model_text(LARGE),
        ("h1", "i1", "c", "y1"),
        {**_COMMON, "spill": (0.01, 0.14), "rho": (0.3, 0.85)},
        singly=64,
    ),
}
