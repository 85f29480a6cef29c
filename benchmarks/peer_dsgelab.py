"""dsgelab's time for each θ."""

from importlib import metadata
from importlib.util import find_spec
from typing import Any

import numpy as np

from benchmarks.problems import Problem, Timed
from benchmarks.table import Unavailable, best_time


def version() -> str:
    if not (find_spec("dsgelab") and find_spec("sympy")):
        raise Unavailable('dsgelab is not installed: `pip install "dsgelab[symbolic]"`')
    return f"dsgelab {metadata.version('dsgelab')}"


def time_moments(problem: Problem) -> Timed:
    """The file is read and differentiated once, and the steady states are worked out before the clock starts.

    dsgelab parses the closed form again for each θ, which a user in a hurry would avoid by writing it in
    Python. Leaving it out altogether is at least as quick as that.
    """
    version()
    import dsgelab

    file = dsgelab.from_mod(problem.text)
    points = [file.params | theta for theta in problem.thetas(problem.singly).to_dict("records")]
    steady_states = [file.steady_state(params=point, analytic=True) for point in points]
    rows = np.array([file.model.position(name) for name in problem.variables])
    seconds, moments = best_time(
        lambda: [
            _moments(dsgelab.solve(file.model, point, steady=steady), file.cov, rows)
            for point, steady in zip(points, steady_states, strict=True)
        ]
    )
    return Timed(seconds / len(points), np.array(moments))


def _moments(solution: Any, shock_covariance: Any, rows: Any) -> list[float]:
    """Only the five that are wanted, which is quicker than dsgelab's own `moments`."""
    V, states, last = solution.covariance(shock_covariance), len(solution.P), rows[-1]
    autocovariance = solution.F[last - states] @ solution.P @ V[:states, last]
    # dsgelab divides each deviation by the size of its steady state.
    return [*np.sqrt(V[rows, rows]) * solution.coords.scale[rows], autocovariance / V[last, last]]
