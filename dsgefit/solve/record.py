"""The fields of a solution, under the names that its JSON has."""

from collections.abc import Mapping
from math import nan
from typing import Literal

from dsgefit.stored.record import Real, Reals, Record, same_length
from dsgefit.stored.result import ResultRecord

Paths = Mapping[str, Reals]
"""By variable, then by period."""


class Root(Record, frozen=True):
    """A generalised eigenvalue. An infinite one has no modulus."""

    modulus: Real
    real: Real
    imaginary: Real


class Determinacy(Record, frozen=True):
    verdict: str  # "unique" or "unit root"
    predetermined: int
    forward_looking: int
    stable_roots: int
    unit_roots: int
    unstable_roots: int
    roots: tuple[Root, ...]
    non_stationary: tuple[str, ...]


class Rule(Record, frozen=True):
    """x = constant + F (s(-1) − constant) + Q e, with a row for each variable, auxiliary ones included."""

    states: tuple[str, ...]
    shocks: tuple[str, ...]
    constant: Mapping[str, Real]
    F: Mapping[str, Reals]
    Q: Mapping[str, Reals]
    shock_root: tuple[Reals, ...]  # the Cholesky factor of Var e
    drift: Mapping[str, Real] = {}  # what the constant gains each period, for the variables that drift

    def __post_init__(self) -> None:
        same_length("the rule's variables", self.constant, self.F, self.Q)
        same_length("F and the states", self.states, *self.F.values())
        same_length("Q and the shocks", self.shocks, self.shock_root, *self.shock_root, *self.Q.values())
        if not set(self.states) <= self.F.keys() & self.constant.keys():
            raise ValueError("A state has no rule")


class PrunedRule(Record, frozen=True):
    """Above first order, each deviation from the steady state is a polynomial with these `terms`."""

    terms: tuple[str, ...]
    variables: Mapping[str, Reals]  # the declared ones, in logs where they are asked for so
    states: Mapping[str, Reals]  # never in logs

    def __post_init__(self) -> None:
        same_length("the pruned rule", self.terms, *self.variables.values(), *self.states.values())


class Observed(Record, frozen=True):
    """The moments of series with their trends and measurement errors, which `series` puts in words."""

    series: Mapping[str, str]
    std: Mapping[str, Real]
    autocorrelation: Paths  # from lag 1
    correlation: Mapping[str, Mapping[str, Real]]


class Forecast(Record, frozen=True):
    state: Mapping[str, float]
    mean: Paths
    std: Paths

    def __post_init__(self) -> None:
        same_length("the forecast", *self.mean.values(), *self.std.values())


class Simulation(Record, frozen=True):
    seed: int
    paths: Paths

    def __post_init__(self) -> None:
        same_length("the simulation", *self.paths.values())


class LongHorizon(Record, frozen=True):
    """z = A_a f_a + A_b f_b + A_s s + A_e π(+1), with a row for each of `variables`."""

    rule_known: bool
    variables: tuple[str, ...]
    states: tuple[str, ...]
    A_a: tuple[Reals, ...]
    A_b: tuple[Reals, ...]
    A_s: tuple[Reals, ...]
    A_e: tuple[Reals, ...]
    gap: Real  # between the MN and PQ methods; missing if agents do not know the rule

    def __post_init__(self) -> None:
        same_length("the long-horizon law", self.variables, self.A_a, self.A_b, self.A_s, self.A_e)


class SolveSettings(Record, frozen=True):
    set: Mapping[str, float]
    filter: str
    filter_label: str
    logs: tuple[str, ...]
    horizon: int
    shown: tuple[str, ...]  # the variables that the file lists after stoch_simul
    trends: Mapping[str, str] = {}


class SolutionRecord(ResultRecord, frozen=True, kw_only=True):
    model: str
    order: Literal[1, 2, 3] = 1
    parameters: Mapping[str, Real]
    steady_state: Mapping[str, Real]
    mean: Mapping[str, Real] = {}
    determinacy: Determinacy
    std: Mapping[str, Real]
    autocorrelation: Paths  # from lag 1
    correlation: Mapping[str, Mapping[str, Real]]
    variance_decomposition: Mapping[str, Mapping[str, Real]]  # by variable, then by shock
    observed: Observed | None = None
    irf: Mapping[str, Paths]  # by shock
    rule: Rule  # of first order, like the variance decomposition
    pruned_rule: PrunedRule | None = None
    forecast: Forecast | None = None
    simulation: Simulation | None = None
    long_horizon: LongHorizon | None = None
    labels: Mapping[str, str]
    settings: SolveSettings
    notices: tuple[str, ...]

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.mean:  # at first order it is the steady state
            trending = dict.fromkeys(self.determinacy.non_stationary, nan)
            self.fill("mean", {**self.steady_state, **trending})
        if (self.order > 1) != (self.pruned_rule is not None):
            raise ValueError("The order and the pruned rule disagree")
        responses = (path for paths in self.irf.values() for path in paths.values())
        same_length("the responses", range(self.settings.horizon), *responses)
        same_length("the autocorrelations", *self.autocorrelation.values())
