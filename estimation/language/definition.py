"""What a model file says, in the one form that the solver needs."""

from collections.abc import Mapping
from dataclasses import dataclass

from estimation.language.expression import Expression


@dataclass(frozen=True)
class Label:
    """A name's TeX form and description; empty where the file gives none."""

    tex: str = ""
    long_name: str = ""


@dataclass(frozen=True)
class Equation:
    """`residual` = 0 in every period, and `static` = 0 in the steady state.

    `residual` holds parameters, shocks at t, variables at t-1, t and t+1, and "steady" nodes.
    `static` holds only parameters and unshifted variables. `name` is the equation's tag, or empty.
    """

    residual: Expression
    static: Expression
    name: str
    file: str
    line: int


@dataclass(frozen=True)
class Assignment:
    """One step of `steady_state_model`: it sets a variable, a parameter or a temporary.

    `value` holds only parameters and names that earlier steps set. A name may be set more than once.
    """

    name: str
    value: Expression
    file: str
    line: int


@dataclass(frozen=True)
class ShockEntry:
    """One entry of the shocks' covariance matrix, as an expression in the parameters.

    `kind` is "stderr" or "variance" (then `first` == `second`), or "covariance" or "correlation"
    (then `first` is declared before `second`). A pair has at most one entry; without one it is zero.
    """

    kind: str
    first: str
    second: str
    value: Expression


@dataclass(frozen=True)
class Estimated:
    """A line of `estimated_params`. `name` is a parameter, "stderr(e)" or "corr(e,u)" in declared order.

    `initial` is NaN, and a bound infinite, where the file gives none.
    """

    name: str
    initial: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Requested:
    """What the file's first `stoch_simul` asks for.

    `loglinear` puts every variable in logs. `filter` is "none", or as on the command line ("hp:1600").
    `horizon` is the `irf` option, if given. `variables` is empty where the file lists none.
    """

    loglinear: bool = False
    filter: str = "none"
    horizon: int | None = None
    variables: tuple[str, ...] = ()


@dataclass(frozen=True)
class ModelDefinition:
    """A model with leads and lags of at most one period and zero-mean shocks that enter only at t.

    The unknowns are `variables` followed by `auxiliaries`, and there is one equation for each.
    `parameters` keeps the declared order, with NaN for a value that the file never sets.
    `steady_state_model`, where the file has one, sets every unknown. `initval` gives every unknown
    a starting value, as an expression in the parameters. `nocheck` says that the file tells Dynare
    to take `steady_state_model` on trust.
    `computed_from` lists, for a parameter that the file computes once from others (`beta = 1/(1+r);`),
    those others: as in Dynare, it does not follow them when they change.
    """

    variables: tuple[str, ...]
    auxiliaries: tuple[str, ...]
    shocks: tuple[str, ...]
    parameters: Mapping[str, float]
    computed_from: Mapping[str, tuple[str, ...]]
    labels: Mapping[str, Label]
    equations: tuple[Equation, ...]
    linear: bool
    steady_state_model: tuple[Assignment, ...] | None
    nocheck: bool
    initval: Mapping[str, Expression]
    covariance: tuple[ShockEntry, ...]
    estimated: tuple[Estimated, ...]
    requested: Requested
    notices: tuple[str, ...]
    warnings: tuple[str, ...]
