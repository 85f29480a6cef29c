"""The rows of the speed table, and what every measurement shares."""

from collections.abc import Callable
from math import floor, log10
from time import perf_counter
from typing import NamedTuple, TypeVar

import numpy as np

from data_pipeline.arrays import Floats

Outcome = TypeVar("Outcome")

REPEATS = 5
TOLERANCE = 1e-6
HEADER = "| work | dsgefit | compared with | ratio | target | verdict |\n|---|---|---|---|---|---|"


class BenchmarkError(Exception):
    """A run failed or the numbers differ, so that a time would mean nothing."""


class Unavailable(Exception):
    """A peer is not installed. The message says how to install it."""


class Row(NamedTuple):
    work: str
    ours: str
    peer: str
    ratio: str
    target: str
    met: bool | None  # None if it could not be measured

    def markdown(self) -> str:
        verdict = {True: "met", False: "MISSED", None: "not measured"}[self.met]
        return f"| {' | '.join([*self[:-1], verdict])} |"


def speedup_row(work: str, ours: float, peer: str, theirs: float, target: float) -> Row:
    cells = duration(ours), f"{peer} {duration(theirs)}", f"{rounded(theirs / ours)}× faster"
    return Row(work, *cells, f"{target}× faster", theirs / ours >= target)


def best_time(work: Callable[[], Outcome]) -> tuple[float, Outcome]:
    """The shortest of several runs that follow a warm-up, and what the last one gave."""
    times = []
    for _ in range(1 + REPEATS):
        start = perf_counter()
        outcome = work()
        times.append(perf_counter() - start)
    return min(times[1:]), outcome


def check_agreement(what: str, ours: Floats, theirs: Floats) -> None:
    """Fails on NaN too: a θ that either side cannot solve would be timed for less work."""
    gap = np.max(np.abs(ours - theirs) / np.abs(theirs))
    if not gap < TOLERANCE:
        raise BenchmarkError(f"{what}: the largest relative difference is {gap:.1e}, over {TOLERANCE:.0e}.")


def rounded(number: float) -> str:
    """Three significant digits at least, and never an exponent."""
    return f"{number:,.{max(0, 2 - floor(log10(number)))}f}"


def duration(seconds: float) -> str:
    size, unit = (1, "s") if seconds >= 0.1 else (1e-3, "ms") if seconds >= 1e-3 else (1e-6, "µs")
    return f"{rounded(seconds / size)} {unit}"
