"""The fields of the result of `learn`, under the names that its JSON has."""

from collections.abc import Mapping

from dsgefit.stored.record import Real, Reals, Record, same_length
from dsgefit.stored.result import ResultRecord

Responses = Mapping[str, Mapping[str, Reals]]
"""By shock, then by variable, then by quarter from impact."""


class LearnSettings(Record, frozen=True):
    beliefs: str
    gain_scheme: str
    rule_known: bool
    knots: tuple[float, ...] | None
    burn_in: int
    samples: int
    periods: int
    horizon: int
    seed: int


class Stability(Record, frozen=True):
    """E-stability with all coefficients learned, and with those that these agents learn."""

    e_stable: bool
    largest_real_part: Real
    learned_e_stable: bool
    learned_largest_real_part: Real
    gain_bound: Real  # a constant gain is stable below it; missing if slopes are learned


class Explosive(Record, frozen=True):
    limit: int  # in rational standard deviations
    paths: int  # the samples that pass it
    irf: Mapping[str, int]  # the same, once each shock is added


class Volatility(Record, frozen=True):
    learning: Real
    rational: Real


class Spread(Record, frozen=True):
    """The first sample, whatever becomes of it, and percentiles of the samples that do not explode."""

    first: Reals
    p05: Reals
    p50: Reals
    p95: Reals

    def __post_init__(self) -> None:
        same_length("a simulated path", self.first, self.p05, self.p50, self.p95)


class Regions(Record, frozen=True):
    """The verdicts on a grid of policy rules, with a row for each `psi_x`."""

    psi_pi: tuple[float, ...]
    psi_x: tuple[float, ...]
    determinate: tuple[tuple[bool, ...], ...]
    e_stable: tuple[tuple[bool | None, ...], ...]  # None where there is no long-horizon law

    def __post_init__(self) -> None:
        same_length("the regions' rows", self.psi_x, self.determinate, self.e_stable)
        same_length("the regions' columns", self.psi_pi, *self.determinate, *self.e_stable)


class LearningRecord(ResultRecord, frozen=True, kw_only=True):
    model: str
    settings: LearnSettings
    parameters: Mapping[str, Real]
    stability: Stability
    explosive: Explosive
    std: Mapping[str, Volatility]
    irf: Mapping[str, Responses]  # under "learning", and then "rational"
    paths: Mapping[str, Spread]
    rational_beliefs: Mapping[str, Real]
    regions: Regions

    def __post_init__(self) -> None:
        super().__post_init__()
        same_length("the paths", range(self.settings.periods), *(path.first for path in self.paths.values()))
        for shocks in self.irf.values():
            for paths in shocks.values():
                same_length("the responses", range(self.settings.horizon), *paths.values())
