"""What a whole estimate adds to its fit: the search's minima, and what the fitted model does."""

from collections.abc import Mapping

from dsgefit.fit.record.estimates import FitRecord
from dsgefit.stored.record import Real, Reals, Record, same_length


class Convention(Record, frozen=True):
    """The fit with filtered moments, or with population moments."""

    objective: Real
    estimates: Mapping[str, Real]


class Minimum(Record, frozen=True):
    """A local minimum. One that rivals the best also has what the verdicts rest on."""

    objective: Real
    starts: int
    rival: bool
    parameters: Mapping[str, Real]
    at_bound: tuple[str, ...] = ()
    scale_free: Mapping[str, Real] = {}
    moments: Mapping[str, Real] = {}
    variance_shares: Mapping[str, Mapping[str, Real]] = {}
    derived: Mapping[str, Real] = {}


class Search(Record, frozen=True):
    starts: int
    infeasible: Mapping[str, int]  # by reason
    minima: tuple[Minimum, ...]  # best first
    objectives: Reals  # where each feasible start ended

    @property
    def rivals(self) -> list[Minimum]:
        """The most widely reached first: the next lowest is often a near copy of the best."""
        return sorted((minimum for minimum in self.minima if minimum.rival), key=lambda each: -each.starts)


class Response(Record, frozen=True):
    unit: str
    estimate: Reals
    low: Reals | None
    high: Reals | None

    def __post_init__(self) -> None:
        same_length("a response", self.estimate, self.low, self.high)


class Level(Record, frozen=True):
    """Where a series rests without risk, and where it is on average."""

    steady_state: Real
    mean: Real


class EstimateRecord(FitRecord, frozen=True, kw_only=True):
    """A fit, with the evidence on its search and what its model does."""

    conventions: Mapping[str, Convention]
    search: Search
    responses: Mapping[str, Mapping[str, Response]]  # by shock, then by series
    variance_shares: Mapping[str, Mapping[str, Real]]  # by series, then by shock
    assessment: tuple[str, ...]
    implied: Mapping[str, Real] = {}  # parameters that the steady state sets
    levels: Mapping[str, Level] = {}  # above first order only
