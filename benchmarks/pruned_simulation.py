"""Third-order autocorrelations of a growth model: in closed form, from Dynare, and in a long simulation.

`python -m benchmarks.pruned_simulation` simulates two billion periods, in a minute or two.
"""

import json

import numpy as np

from benchmarks.dynare_pruned import REFERENCES
from data_pipeline.arrays import Floats
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.quantity import Quantity
from estimation.pruned.model import PrunedModel
from estimation.pruned.solution import PrunedSolution
from estimation.solver.load import load

VARIABLE = "i"
RUNS, SAMPLES, PERIODS = 1000, 8, 250_000


def simulated(model: PrunedModel, mean: float, seed: int) -> Floats:
    """One run's mean square of the deviations, and that of their changes."""
    draws = model.draw(np.random.default_rng(seed), SAMPLES, PERIODS)
    paths, _ = model.paths(model.defaults[None], [Quantity(VARIABLE)], draws)
    return np.array([np.mean((paths - mean) ** 2), np.mean(np.diff(paths) ** 2)])


def main() -> None:
    model = PrunedModel(load(REFERENCES.parent / "models/growth.mod"), 3)
    place, solution = model.variables.index(VARIABLE), PrunedSolution(model, model.defaults)
    covariance, autocovariances = solution.moments(Filter("none"), 1)
    stored = json.loads((REFERENCES / "growth_order_3.json").read_text(encoding="utf-8"))
    squares, changes = np.array([simulated(model, solution.mean[place], seed) for seed in range(RUNS)]).T
    gap = changes.mean() / squares.mean() / 2  # one less the autocorrelation
    error = np.std(changes / 2 - gap * squares) / squares.mean() / np.sqrt(RUNS)
    print(f"autocorr({VARIABLE},1) at order 3")
    print(f"closed form  {autocovariances[place, 0] / covariance[place, place]:.6f}")
    print(f"Dynare       {stored['lagged'][place][place][0] / stored['variance'][place][place]:.6f}")
    print(f"simulation   {1 - gap:.6f}, standard error {error:.6f}")


if __name__ == "__main__":
    main()
