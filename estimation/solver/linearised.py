"""A model that can be linearised: A E x(+1) + B x + C x(-1) + D e = 0, as a function of the parameters."""

from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.model import Model


class Linearised(NamedTuple):
    """The Jacobian's entries [B, nnz], the steady state [B, n], the shocks' lower Cholesky factor
    [B, shocks, shocks] and a `Status` [B]. The numbers of a row that failed mean nothing."""

    values: Floats
    steady_state: Floats
    shock_root: Floats
    status: Ints


class Linearisable(Model):
    """All that the solver needs of a model."""

    states: Ints  # the variables that appear with a lag
    forward: Ints  # those that appear with a lead
    rows: Ints  # with `columns`, the place of each of the Jacobian's entries in [A B C D]
    columns: Ints

    def linearise(self, params: Floats) -> Linearised:
        """Linearise at each row of params[B, P]."""
        raise NotImplementedError

    def drift(self, params: Floats) -> Floats:
        """[B, n]: each variable's change per period when no shock comes."""
        return np.zeros((len(params), len(self.variables)))

    def matrices(self, values: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """A, B, C and D from one row of the Jacobian's entries."""
        n = len(self.variables)
        dense = np.zeros((n, 3 * n + len(self.shocks)))
        dense[self.rows, self.columns] = values
        return dense[:, :n], dense[:, n : 2 * n], dense[:, 2 * n : 3 * n], dense[:, 3 * n :]
