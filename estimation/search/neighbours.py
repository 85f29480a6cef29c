"""The lowest minimum of each of many problems like the one that was fitted, such as a bootstrap's draws.

Hundreds of starts for each would cost too much, and are seldom needed: most have their minimum beside
the estimate or one of its rivals. So the effort follows the evidence. Some problems are searched again from
elsewhere. Only if that pays are all of them, round after round, for as long as it pays.
"""

from collections import deque
from itertools import product

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.search.distance import Points
from estimation.search.least_squares import Effort, minimise
from estimation.search.result import Fit
from estimation.search.valleys import leap

_EXPLORE, _PURSUE = Effort(1e-3, 35, slides=False), Effort(1e-6, 40, slides=False)
_SETTLE = Effort(1e-4, 30)
_WARM_STARTS, _COSTLY_WARM_STARTS = 8, 2
_MOST_ROUNDS, _MOST_LEAPS = 8, 3
_GAIN = 0.01  # a lower end counts as a gain if it is lower by this share of the distance and its noise
_FURTHER = 2  # in units of noise: how much further a search that was cut short may fall
_WORTH_STARTING, _WORTH_REPEATING = 0.04, 0.005  # the shares of the problems that must gain
_DOUBTFUL = 0.05  # the share of the problems, those that fit worst, that are always searched again
_SURVEYED = 8  # and one in this many of the others
_EVIDENCE = 300  # among fewer problems than this, a round may gain nothing by chance
_MANY_RIVALS = 3
_NEAR_A_BOUND = 0.25  # the share of the problems that try a bound on which others ended
_FIRST_TO_LEAVE = 150  # the others leave their bounds only if one of these gains by it


def lowest_minima(fit: Fit, problems: Points, rng: np.random.Generator) -> Points:
    """The lowest end found for each of the problems [B]. Its distance is infinite if nothing solves."""
    search, costly = _Search(fit, problems, rng), fit.distance.moments.costly
    if len(rivals := fit.warm_starts(_COSTLY_WARM_STARTS if costly else _WARM_STARTS)[1:]):
        rows = search.open_rows()
        search.start_from(rows, np.tile(rivals, (len(rows), 1, 1)))
    if costly:
        return search.best

    search.try_bounds()
    rounds = _MOST_ROUNDS
    if len(rivals) < _MANY_RIVALS:
        # The worst fits are the likeliest to be in the wrong valley. The others show how common that is.
        order = np.argsort(-search.best.distance, kind="stable")
        worst, others = np.split(order, [int(_DOUBTFUL * len(order)) + 1])
        surveyed = others[::_SURVEYED]
        rows = np.intersect1d(np.append(worst, surveyed), search.open_rows())
        if search.explore(rows)[surveyed].sum() <= _WORTH_STARTING * len(surveyed):
            rounds = 0
    tried_in_vain = 0
    for _ in range(rounds):
        paid = search.explore(search.open_rows()).mean() >= _WORTH_REPEATING
        tried_in_vain = 0 if paid else tried_in_vain + len(problems)
        if tried_in_vain >= _EVIDENCE:
            break
    search.leave_bounds()
    return search.best


class _Search:
    """`best` holds each problem's lowest end so far. The first search is from the estimate."""

    def __init__(self, fit: Fit, problems: Points, rng: np.random.Generator) -> None:
        self._fit, self._problems, self._rng = fit, problems, rng
        self._enough = _GAIN * fit.noise / 2  # a distance so low that no gain is left to make
        self._finds: deque[Floats] = deque(maxlen=2)  # the ends u[n, p] that gained in the last searches
        self._rough = fit.distance.moments.costly or fit.distance.jumps
        self.best = self._along_valleys(
            problems.restarted(np.tile(fit.best.u, (len(problems), 1, 1))), _SETTLE
        )

    def open_rows(self) -> Ints:
        return np.flatnonzero(self.best.distance > self._enough)

    def try_bounds(self) -> None:
        """Where some problems ended on a bound, a minimum there may lie behind a ridge for others.

        Those nearest to such a bound start again from the mean of the ends that are on it.
        """
        u, rows = self.best.u, self.open_rows()
        sides = self._fit.distance.space.sides(u, self.best.params)
        starts, ranks = np.zeros(u.shape), np.full(len(u), _NEAR_A_BOUND * len(u))
        for j, side in product(range(u.shape[1]), (-1, 1)):
            on_it = (sides[:, j] == side) & np.isfinite(self.best.distance)
            if on_it.any():
                off_it = rows[~on_it[rows]]
                nearest = off_it[np.argsort(-side * u[off_it, j], kind="stable")]
                # Each problem tries one bound: that for which it ranks highest.
                rank = np.flatnonzero(np.arange(len(nearest)) < ranks[nearest])
                starts[nearest[rank]], ranks[nearest[rank]] = u[on_it].mean(axis=0), rank
        chosen = np.flatnonzero(ranks < _NEAR_A_BOUND * len(u))
        self.start_from(chosen, starts[chosen, None])

    def leave_bounds(self) -> None:
        """An end on a bound may hide a lower one behind a ridge. Start again, with that coordinate midway."""
        space, rows = self._fit.distance.space, self.open_rows()
        on_bound = space.sides(self.best.u, self.best.params) != 0
        starts = np.where(on_bound, space.middle, self.best.u)[:, None]
        for part in np.split(rows[on_bound[rows].any(axis=1)], [_FIRST_TO_LEAVE]):
            if not self.start_from(part, starts[part]).any():
                break

    def explore(self, rows: Ints) -> Bools:
        """Search these problems again, from a random place and from a cross.

        A cross has about half of its coordinates from the problem's own end, and the others from one of the
        minima of the data, or from an end at which another problem has lately gained.
        """
        space, rng, own = self._fit.distance.space, self._rng, self.best.u[rows]
        scattered = np.clip(space.first_start + rng.random(own.shape), space.lower, space.upper)
        others = rng.choice(self._fit.minima.u, len(rows))
        if self._finds:
            of_data = rng.random((len(rows), 1)) < 0.5
            others = np.where(of_data, others, rng.choice(np.vstack(self._finds), len(rows)))
        crossed = np.where(rng.random(own.shape) < 0.5, own, others)
        return self.start_from(rows, np.stack([scattered, crossed], axis=1))

    def start_from(self, rows: Ints, starts: Floats) -> Bools:
        """Search these problems from starts[rows, n, p], and say which of all the problems [B] gained."""
        fit, before, gained = self._fit, self.best[rows], np.zeros(len(self.best), dtype=bool)
        if not len(rows):
            return gained
        each = self._problems[rows].restarted(starts)
        ends = minimise(fit.distance, each, _EXPLORE, self._enough)
        hopes = ends.distance - np.where(ends.converged, -self._enough, _FURTHER * fit.noise)
        chosen = hopes.reshape(starts.shape[:2]).argmin(axis=1) + starts.shape[1] * np.arange(len(rows))
        if len(hopeful := np.flatnonzero(hopes[chosen] < before.distance)):
            rows, before, ends = rows[hopeful], before[hopeful], ends[chosen[hopeful]]
            if not self._rough:
                ends = self._along_valleys(ends, _PURSUE)
            ends = minimise(fit.distance, ends, _SETTLE, self._enough)
            gained[rows] = ends.distance + _GAIN * (ends.distance + fit.noise) < before.distance
            self.best = self.best.with_rows(rows, before.or_better(ends))
        if gained.any():
            self._finds.append(self.best.u[gained])
        return gained

    def _along_valleys(self, starts: Points, effort: Effort) -> Points:
        """The end of a full search from each start, with leaps along any narrow valley."""
        distance = self._fit.distance
        ends = minimise(distance, starts, effort, self._enough / 100)
        stretches, effort = ends.u - starts.u, effort._replace(slides=False)
        for _ in range(0 if self._rough else _MOST_LEAPS):
            rows = np.flatnonzero(~ends.converged & (ends.distance > self._enough) & (ends.distance < np.inf))
            if len(rows) <= _WORTH_REPEATING * len(self._problems):
                break
            further = leap(distance, ends[rows], stretches[rows], effort, self._enough)
            stretches[rows] = further.u - ends.u[rows]
            ends = ends.with_rows(rows, further)
        return ends
