"""The rational solution z_t = g s_t, read off the general solver's solution of the model's file."""

from collections.abc import Mapping

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.learning.economy import OUTCOMES
from estimation.solver.batch import solve_batch
from estimation.solver.compiled import CompiledModel


def rational_rule(model: CompiledModel, values: Mapping[str, Floats]) -> tuple[Floats, Ints]:
    """g[B,3,n] and status[B], for named values[B]. A row of g means nothing unless its status is OK."""
    # g is per unit of each shock, which shocks of size zero would hide.
    given: dict[str, Floats | float] = {**values, "sigma_r": 1.0, "sigma_i": 1.0, "sigma_u": 1.0}
    columns = [given.get(name, value) for name, value in zip(model.parameters, model.defaults, strict=True)]
    params = np.column_stack(np.broadcast_arrays(*columns))
    space = solve_batch(model, params, np.array([model.variables.index(name) for name in OUTCOMES]))
    lagged_rate = model.states == model.variables.index("i")
    return np.concatenate([space.Z, space.P[:, :, lagged_rate]], axis=2), space.status
