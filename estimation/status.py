"""What became of one row of a batch of parameter values."""

from enum import IntEnum

# A root this near the unit circle is a unit root, and counts as stable, as in Dynare.
UNIT_TOLERANCE = 1e-6

# What unit roots do to a series: nothing, or what one difference undoes, or worse.
STATIONARY, SINGLE_ROOT, INTRACTABLE = 0, 1, 2


class Status(IntEnum):
    """Batches carry these as an integer array; every value but `OK` makes its row infeasible."""

    OK = 0
    NO_STEADY_STATE = 1
    BAD_DERIVATIVES = 2
    BAD_SHOCKS = 3
    NO_STABLE_SOLUTION = 4
    INDETERMINATE = 5
    RANK_FAILURE = 6
    UNIT_ROOT = 7
    EXPLOSIVE_PATH = 8
    UNDEFINED_MOMENT = 9
    REPEATED_UNIT_ROOT = 10
    NOT_SIMULATED = 11

    @property
    def reason(self) -> str:
        return _REASONS[self]


_REASONS = {
    Status.OK: "ok",
    Status.NO_STEADY_STATE: "no steady state",
    Status.BAD_DERIVATIVES: "a derivative is not finite",
    Status.BAD_SHOCKS: "the shock covariance is not positive semi-definite",
    Status.NO_STABLE_SOLUTION: "no stable solution",
    Status.INDETERMINATE: "indeterminate",
    Status.RANK_FAILURE: "the rank condition fails",
    Status.UNIT_ROOT: "unit root",
    Status.EXPLOSIVE_PATH: "a simulated path explodes",
    Status.UNDEFINED_MOMENT: "a moment is undefined",
    Status.REPEATED_UNIT_ROOT: "a unit root that one difference does not remove",
    Status.NOT_SIMULATED: "the simulation returned NaN or infinity",
}
