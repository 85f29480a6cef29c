"""What a model file says, in the one form that the solver needs."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from data_pipeline.cautions import Caution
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
    `replaced` says that `static` is another equation, tagged [static].
    """

    residual: Expression
    static: Expression
    name: str
    file: str
    line: int
    replaced: bool = False


@dataclass(frozen=True)
class Assignment:
    """What a steady state gives to a variable, a parameter or a temporary, and where."""

    name: str
    value: Expression
    file: str
    line: int


@dataclass(frozen=True)
class Root:
    """Equations that MATLAB code hands to a solver such as `fsolve`, as many as there are `unknowns`.

    `guess` is their solution at the file's own parameter values, or else the code's starting point.
    """

    unknowns: tuple[str, ...]
    residuals: tuple[Expression, ...]
    guess: tuple[float, ...]
    place: str


@dataclass(frozen=True)
class Guard:
    """MATLAB code gives no steady state where `condition` is not zero. `reason` has the file and line."""

    condition: Expression
    reason: str


@dataclass(frozen=True)
class SteadyState:
    """The formulas of a `steady_state_model` block or a steady-state file; `origin` says which.

    They hold only the parameters, as given, and the unknowns of `roots`, each of which may use those before.
    `frozen` says why each of some parameters must keep the file's value.
    """

    origin: str
    assignments: tuple[Assignment, ...]
    roots: tuple[Root, ...] = ()
    guards: tuple[Guard, ...] = ()
    frozen: Mapping[str, str] = field(default_factory=dict)

    @property
    def values(self) -> dict[str, Expression]:
        return {each.name: each.value for each in self.assignments}

    @property
    def guesses(self) -> dict[str, float]:
        return {name: x for root in self.roots for name, x in zip(root.unknowns, root.guess, strict=True)}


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
class Prior:
    """`shape` is Dynare's word, such as "beta_pdf". A moment that the line leaves blank is NaN."""

    shape: str
    mean: float
    deviation: float


@dataclass(frozen=True)
class Estimated:
    """A line of `estimated_params`. `name` is a parameter, "stderr(e)" or "corr(e,u)" in declared order.

    `initial` is NaN, and a bound infinite, where the file gives none.
    """

    name: str
    initial: float
    lower: float
    upper: float
    prior: Prior | None = None


@dataclass(frozen=True)
class Trend:
    """How to rebuild the level of a variable x that is declared with a deflator.

    The auxiliary variable `growth` is the change in the log of the deflator since the last period. Its
    running sum is added to log x, or to x itself if `in_logs` (a `log_deflator`).
    """

    growth: str
    in_logs: bool


@dataclass(frozen=True)
class Factor:
    """`variable`, `shift` periods ahead, to a whole `power`."""

    variable: str
    shift: int
    power: int


@dataclass(frozen=True)
class MatchedMoment:
    """A line of `matched_moments`: the mean of the product of its factors."""

    factors: tuple[Factor, ...]
    file: str
    line: int


@dataclass(frozen=True)
class Option:
    """`text` has no quotes, and is empty for a flag. `items` are those of a list in brackets."""

    text: str
    items: tuple[str, ...]
    file: str
    line: int


@dataclass(frozen=True)
class MethodOfMoments:
    """The file's first `method_of_moments`, with its options by their names in lower case."""

    options: Mapping[str, Option]
    moments: tuple[MatchedMoment, ...]
    file: str
    line: int


@dataclass(frozen=True)
class Requested:
    """What the file's first `stoch_simul` asks for.

    `loglinear` puts every variable in logs. `filter` is "none", or as on the command line ("hp:1600").
    `horizon` is the `irf` option, if given. `variables` is empty where the file lists none.
    `order` is 2 where the command gives none, as in Dynare, and None where there is no command.
    """

    loglinear: bool = False
    filter: str = "none"
    horizon: int | None = None
    variables: tuple[str, ...] = ()
    order: int | None = None


@dataclass(frozen=True)
class ModelDefinition:
    """A model with leads and lags of at most one period and zero-mean shocks that enter only at t.

    The unknowns are `variables` followed by `auxiliaries`, and there is one equation for each.
    `parameters` keeps the declared order, with NaN for a value that the file never sets.
    `steady_state`, where the file has one, sets every unknown. `initval` gives every unknown
    a starting value, as an expression in the parameters. `nocheck` says that the file tells Dynare
    to take `steady_state` on trust.
    `computed_from` lists, for a parameter that the file computes once from others (`beta = 1/(1+r);`),
    those others and the ones behind them: as in Dynare, it does not follow them when they change.
    `observed` is `varobs`. `noise` holds the measurement errors, as `covariance` holds the shocks.
    `files` has the fingerprint of each other file that was looked for, by its path from the model's folder.
    """

    variables: tuple[str, ...]
    auxiliaries: tuple[str, ...]
    shocks: tuple[str, ...]
    parameters: Mapping[str, float]
    computed_from: Mapping[str, tuple[str, ...]]
    labels: Mapping[str, Label]
    equations: tuple[Equation, ...]
    linear: bool
    steady_state: SteadyState | None
    nocheck: bool
    initval: Mapping[str, Expression]
    covariance: tuple[ShockEntry, ...]
    trends: Mapping[str, Trend]
    observed: tuple[str, ...]
    noise: tuple[ShockEntry, ...]
    estimated: tuple[Estimated, ...]
    method_of_moments: MethodOfMoments | None
    requested: Requested
    files: Mapping[str, str]
    notices: tuple[str, ...]
    warnings: tuple[Caution, ...]


def shock_pair(name: str) -> tuple[str, str] | None:
    """The covariance entry that "stderr(e)" or "corr(e,u)" stands for; None for a parameter."""
    _, *shocks = re.findall(r"\w+", name)
    return (shocks[0], shocks[-1]) if shocks else None
