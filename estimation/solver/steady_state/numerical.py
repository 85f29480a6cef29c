"""The steady state of a model that has no closed form for it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.solver.steady_state.blocks import triangular_blocks
from estimation.solver.steady_state.dogleg import Method, Point, System, find_roots, scaled_jacobian
from estimation.solver.steady_state.newton import Newton
from estimation.solver.tape import Tape

Block = tuple[Ints, Ints]

_JACOBIAN_ENTRIES = 1_000_000  # in one chunk of the batch, which bounds the memory used
_CONTINUATION_STEPS = 16
_MOST_STRIDES = 60
_LEAST_STRIDE = 2e-3  # of the way from the file's values to θ
_SHORT_STRIDE = 2e-2
_SINGULAR = 1e-9
_VANISHED = 1e-13
_EXACT = 1e-9


@dataclass(frozen=True, eq=False)
class NumericalSteadyState:
    """Every search starts from `anchor`, the solution at the file's values, so it depends on θ alone.

    `equations` maps parameters and levels to the static residuals, the entries of their Jacobian at
    `pattern`, those entries' gross sizes, the equations' sizes and their tolerances. `guess` is initval, and
    `guesses` others are tried if there is no anchor. The Jacobian at the anchor is `regular` if it has full
    rank; `singular` says that it has not, there or at the nearest miss.
    """

    equations: Tape
    guess: Tape
    pattern: Ints
    defaults: Floats
    blocks: list[Block]
    guesses: int
    anchor: Floats | None = None
    regular: bool = False
    singular: bool = False
    newton: Newton | None = None

    @classmethod
    def prepare(
        cls, equations: Tape, guess: Tape, pattern: Ints, defaults: Floats, guesses: int
    ) -> "NumericalSteadyState":
        blocks = triangular_blocks(pattern, int(guess.widths[0]))
        cold = cls(equations, guess, pattern, defaults, blocks, guesses)
        (levels,), (found,) = cold.search(defaults[None])
        scaled = scaled_jacobian(cold.point(defaults, levels))
        least = np.linalg.svd(scaled, compute_uv=False).min() if np.isfinite(scaled).all() else np.nan
        cold = replace(cold, singular=bool(least <= _SINGULAR))
        return replace(cold, anchor=levels, regular=bool(least > _SINGULAR)) if found else cold

    def point(self, params: Floats, levels: Floats) -> Point:
        """The system at one θ [P] and its levels [n], as a batch of one."""
        return self._system(params[None], levels[None], self._whole)(np.arange(1), levels[None])

    def initval(self, params: Floats) -> Floats:
        (levels,), _ = self.guess.run(params)
        return levels

    def search(self, params: Floats) -> tuple[Floats, Bools]:
        """Levels [B, n] and whether they are a steady state."""
        params = np.asarray(params, dtype=np.float64)
        if self.newton is None or self.anchor is None:
            return self._by_dogleg(params)
        levels, branches = self.newton.solve(params, self.anchor)
        found = branches == 1
        # A search meets many θ that have no steady state, and the dogleg method takes long to give up.
        methods: list[Callable[[Floats], tuple[Floats, Bools]]]
        methods = [partial(self._follow, self.newton, self.anchor)]
        if self.regular:
            methods.append(partial(self._anywhere, self.newton, self.anchor))
        methods.append(partial(self._singular, self.anchor) if self.regular else self._by_dogleg)
        for method in methods:
            if not found.all():
                rows = np.flatnonzero(~found)
                levels[rows], found[rows] = method(params[rows])
        return levels, found

    def _follow(self, newton: Newton, anchor: Floats, params: Floats) -> tuple[Floats, Bools]:
        """Follow the steady state as the parameters move from the file's values, in steps that adapt."""
        levels, rows = np.tile(anchor, (len(params), 1)), np.arange(len(params))
        reached, stride = np.zeros(len(params)), np.full(len(params), 0.25)
        branch = np.ones(len(params))
        for _ in range(_MOST_STRIDES):
            share = np.minimum(reached[rows] + stride[rows], 1)
            between = params[rows] - (1 - share[:, None]) * (params[rows] - self.defaults)
            ahead, new = newton.solve(between, levels[rows], near=True)
            # In a long stride another branch is a jump. In a short one, the way has crossed a unit root.
            solved = (new == branch[rows]) | ((new > 0) & (stride[rows] < _SHORT_STRIDE))
            branch[rows[solved]] = new[solved]
            levels[rows[solved]], reached[rows[solved]] = ahead[solved], share[solved]
            stride[rows] *= np.where(solved, 1.5, 0.25)
            rows = rows[(reached[rows] < 1) & (stride[rows] > _LEAST_STRIDE)]
            if not len(rows):
                break
        return levels, (reached == 1) & (self._misfit(params, levels) <= 1)

    def _anywhere(self, newton: Newton, anchor: Floats, params: Floats) -> tuple[Floats, Bools]:
        """Any solution, from the anchor or else from initval: the way from the file's values may be cut."""
        starts = np.vstack([np.tile(anchor, (len(params), 1)), self.initval(params)])
        twice = np.vstack([params, params])
        levels, _ = newton.solve(twice, starts, near=True)
        (first, second), (by_first, by_second) = (
            np.split(levels, 2),
            np.split(self._misfit(twice, levels) <= 1, 2),
        )
        return np.where(by_first[:, None], first, second), by_first | by_second

    def _singular(self, anchor: Floats, params: Floats) -> tuple[Floats, Bools]:
        """By the dogleg method, at each θ that has a unit root. Newton's method has no step to take there."""
        levels, found = np.tile(anchor, (len(params), 1)), np.zeros(len(params), dtype=bool)
        chunk = max(1, _JACOBIAN_ENTRIES // len(anchor) ** 2)
        for rows in np.split(np.arange(len(params)), range(chunk, len(params), chunk)):
            point = self._system(params[rows], levels[rows], self._whole)(np.arange(len(rows)), levels[rows])
            scaled = scaled_jacobian(point)
            finite = np.isfinite(scaled).all(axis=(1, 2))
            rows = rows[finite][np.linalg.svd(scaled[finite], compute_uv=False)[:, -1] <= _SINGULAR]
            if len(rows):
                levels[rows], found[rows] = self._by_dogleg(params[rows])
        return levels, found

    def nearest_miss(self, params: Floats) -> Floats:
        """The levels that `search` finds, or else those with the smallest residuals, for a message."""
        levels, found = self.search(params)
        return (
            levels
            if found.all() or not self.newton
            else np.where(found[:, None], levels, self._by_dogleg(params)[0])
        )

    def _by_dogleg(self, params: Floats) -> tuple[Floats, Bools]:
        levels = self.initval(params)
        misfit = np.full(len(params), np.inf)
        # Rounding error becomes zero. That also exposes an economy that has only shrunk towards nothing.
        zero = _VANISHED * np.where(np.abs(levels) > 0, np.minimum(np.abs(levels), 1), 1)
        read = [column for column in self.equations.columns_read() if column < len(self.defaults)]
        usable = ~np.isnan(params[:, read]).any(axis=1)
        chunk = max(1, _JACOBIAN_ENTRIES // levels.shape[1] ** 2)
        for attempt in self._attempts():
            unsolved = np.flatnonzero(usable & (misfit > 1))
            if not len(unsolved):
                break
            for rows in np.split(unsolved, range(chunk, len(unsolved), chunk)):
                found = attempt(params[rows])
                found[np.abs(found) < zero[rows]] = 0
                error = self._misfit(params[rows], found)
                better = error < misfit[rows]
                levels[rows[better]], misfit[rows[better]] = found[better], error[better]
        return levels, misfit <= 1

    def _attempts(self) -> Iterator[Callable[[Floats], Floats]]:
        """Ways to solve, cheapest first. The first from initval is Dynare's, so as to find the same root."""
        if self.anchor is not None:
            yield partial(self._from_anchor, self.anchor, 1)
            if self.newton is None:
                yield partial(self._from_anchor, self.anchor, _CONTINUATION_STEPS)
            yield partial(self._from_guess, 0, self.blocks, Method(weighted=False, rounds=4))
            return
        for variation in range(self.guesses + 1):
            plain = Method(weighted=False, rounds=3 if variation > 2 else 12)
            yield partial(self._from_guess, variation, self.blocks, plain)
            yield partial(self._from_guess, variation, self.blocks, replace(plain, weighted=True))
            if len(self.blocks) > 1:
                yield partial(
                    self._from_guess, variation, [self._whole], replace(plain, weighted=variation % 2 == 0)
                )

    def _from_anchor(self, anchor: Floats, steps: int, params: Floats) -> Floats:
        """Follow the steady state as the parameters move from the file's values in equal steps."""
        levels = np.tile(anchor, (len(params), 1))
        method = Method(weighted=True, regular=self.regular, rounds=4)
        for step in range(1, steps + 1):
            between = params if step == steps else self.defaults + step / steps * (params - self.defaults)
            levels = find_roots(self._system(between, levels, self._whole), levels, method)
        return levels

    def _from_guess(self, variation: int, blocks: list[Block], method: Method, params: Floats) -> Floats:
        levels = _varied(self.initval(params), variation)
        for block in blocks:
            levels[:, block[1]] = find_roots(self._system(params, levels, block), levels[:, block[1]], method)
        return levels

    @property
    def _whole(self) -> Block:
        everything = np.arange(self.guess.widths[0])
        return everything, everything

    def _system(self, params: Floats, levels: Floats, block: Block) -> System:
        """The block's equations as a function of its variables, with the others held at `levels`."""
        equations, variables = block
        place = np.full((2, levels.shape[1]), -1)
        place[0, equations] = place[1, variables] = np.arange(len(variables))
        row, column = place[0, self.pattern[:, 0]], place[1, self.pattern[:, 1]]
        inside = np.flatnonzero((row >= 0) & (column >= 0))
        row, column, held = row[inside], column[inside], np.hstack([params, levels])

        def evaluate(rows: Ints, x: Floats) -> Point:
            inputs = held[rows]
            inputs[:, params.shape[1] + variables] = x
            (residuals, slopes, gross, sizes, _), _ = self.equations.run(inputs)
            dense = np.zeros((2, len(rows), len(variables), len(variables)))
            dense[0][:, row, column], dense[1][:, row, column] = slopes[:, inside], gross[:, inside]
            return Point(residuals.take(equations, axis=1), dense[0], dense[1], sizes.take(equations, axis=1))

        return evaluate

    def _misfit(self, params: Floats, levels: Floats) -> Floats:
        """The largest residual of each row, as a multiple of its tolerance."""
        (residuals, *_, sizes, tolerances), _ = self.equations.run(np.hstack([params, levels]))
        if self.regular:  # then an exact root is within reach, and anything less is an unfinished search
            tolerances = _EXACT * sizes
        with np.errstate(all="ignore"):
            misfit = np.where(residuals == 0, 0, np.abs(residuals) / tolerances).max(axis=1)
        return np.where(np.isfinite(misfit) & np.isfinite(tolerances).all(axis=1), misfit, np.inf)


def _varied(guess: Floats, variation: int) -> Floats:
    """The guess itself; then with 1 or 1/2 where it is missing; then scattered, the same way every time."""
    if variation == 0:
        return guess
    missing = (guess == 0) | ~np.isfinite(guess)
    if variation <= 2:
        return np.where(missing, 1 / variation, guess)
    scatter: Floats = np.exp(np.random.default_rng(variation).normal(0, 0.1 * variation, guess.shape[1]))
    return np.where(missing, 0.5, guess) * scatter
