"""Newton's method as a tape, for systems that are solved at very many θ near one known solution.

The step solves J s = -f by Gaussian elimination. Its pivots are chosen once, at the known solution, by
Markowitz's rule with a threshold (Duff, Erisman and Reid, Direct Methods for Sparse Matrices, chapter 7).
So the elimination is a fixed list of operations on the entries that are not zero, the same for every row.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from data_pipeline.arrays import Floats
from estimation.language.expression import ONE, TWO, ZERO, Expression, apply, choose, number, symbol
from estimation.solver.steady_state.dogleg import Point, scaled_jacobian
from estimation.solver.tape import Tape, record

Slopes = Mapping[tuple[int, int], Expression]

_ITERATIONS = 16
_THRESHOLD = 0.1  # the least size of a pivot, as a share of the largest entry in its column
_SINGULAR = 1e-9
_OPERATIONS = 100_000  # beyond this, dense elimination by LAPACK is as fast
_LAST_STEP = 1e-8  # the error after a step is about the square of its size
_NEAR_ZERO = 1e-3  # a level smaller than this share of its usual size is measured against that
_VANISHED = 1e-13
_SOLVED = 1e-6  # the sum of the residuals before the last step, each as a share of its equation's size
_WORSE = 3  # a point whose residuals are this many times those at the start is left, by halving the step


@dataclass(frozen=True)
class Newton:
    """`tape` maps the inputs and a state to the next state and a verdict.

    That is 0 to go on, -1 to give up, and for a solution its branch: 1 if the Jacobian's determinant has the
    sign that it has at the known solution, else 2.
    The state is the point [n], the last good point [n], and the largest error allowed.
    """

    tape: Tape

    def solve(self, inputs: Floats, start: Floats, near: bool = False) -> tuple[Floats, Floats]:
        """Levels [B, n] from `start` ([n] or [B, n]), and each row's branch; 0 if it is not solved.

        From a start that is known to be `near`, residuals are not watched, and the caller must check them.
        """
        count, given, n = len(inputs), inputs.shape[1], start.shape[-1]
        work = np.empty((count, self.tape.inputs))
        work[:, :given], work[:, -1] = inputs, np.finfo(float).max if near else math.inf
        work[:, given : given + n] = work[:, given + n : -1] = start
        levels, branches, rows = np.zeros((count, n)), np.zeros(count), np.arange(count)
        for _ in range(_ITERATIONS // 2 if near else _ITERATIONS):
            (state, verdict), _ = self.tape.run(work)
            work[:, given:] = state
            if verdict.any():
                done, going = verdict[:, 0] > 0, verdict[:, 0] == 0
                levels[rows[done]], branches[rows[done]] = state[done, :n], verdict[done, 0]
                rows, work = rows[going], work[going]
            if not len(rows):
                break
        return levels, branches


def newton_for(
    inputs: Sequence[Expression], unknowns: Sequence[Expression], residuals: Sequence[Expression],
    slopes: Slopes, known: Floats, anchor: Floats, point: Point,
) -> Newton | None:  # fmt: skip
    """`anchor` [n] solves the system at the inputs `known`, and `point` is the system there.

    Where the Jacobian is singular, as with a unit root, the unknowns that get no pivot stay where they are.
    None if the system is too dense for a tape.
    """
    pivots = _pivots(scaled_jacobian(point)[0], slopes)
    if pivots is None:
        return None
    step, divisors = _eliminate(slopes, residuals, pivots)
    # The determinant changes sign between two solutions on either side of a fold.
    sign = reduce(Expression.__mul__, (apply("sign", divisor) for divisor in divisors), ONE)
    (first_sign,), _ = record([*inputs, *unknowns], [[sign]]).run(np.concatenate([known, anchor])[None])
    weights = 1 / np.maximum(point.sizes[0], 1e-300)
    error = sum((apply("abs", f) * number(w) for f, w in zip(residuals, weights, strict=True)), ZERO)
    usual = np.where(anchor == 0, 1, np.minimum(np.abs(anchor), 1))
    lengths = [
        apply("abs", s) / (apply("abs", x) + number(_NEAR_ZERO * size))
        for s, x, size in zip(step, unknowns, usual, strict=True)
    ]
    length = sum(lengths, ZERO)

    last, ceiling = [symbol(f"{x.name}.last") for x in unknowns], symbol("newton.ceiling")
    first = apply("eq", ceiling, number(math.inf))
    good = apply("lt", error, ceiling) * apply("lt", length, number(math.inf))
    arrived = good * apply("le", length, number(_LAST_STEP))
    small = apply("le", error, number(_SOLVED) * choose(first, ONE, ONE + ceiling))
    branch = ONE + apply("ne", sign, number(first_sign[0, 0]))
    verdict = arrived * choose(small, branch, -ONE) - first * (ONE - good)
    moved = []
    for x, s, before, size in zip(unknowns, step, last, usual, strict=True):
        # Rounding error becomes zero. That also exposes an economy that has only shrunk towards nothing.
        ahead = apply("when", apply("ge", apply("abs", x - s), number(_VANISHED * size)), x - s)
        moved.append(choose(good, ahead, (x + before) / TWO))
    kept = [choose(good, x, before) for x, before in zip(unknowns, last, strict=True)]
    allowed = choose(first, number(_WORSE) * error + number(_SOLVED), ceiling)
    return Newton(record([*inputs, *unknowns, *last, ceiling], [[*moved, *kept, allowed], [verdict]]))


def _pivots(J: Floats, slopes: Slopes) -> list[tuple[int, int]] | None:
    """The row and the column of each pivot in turn: a large entry that makes few zeros into numbers."""
    J, filled = J.copy(), np.zeros(J.shape, dtype=bool)
    filled[tuple(np.array(list(slopes), dtype=np.int64).reshape(-1, 2).T)] = True
    pivots: list[tuple[int, int]] = []
    operations = 0
    while True:
        sizes = np.abs(J)
        rows, columns = np.nonzero((sizes > _SINGULAR) & (sizes >= _THRESHOLD * sizes.max(axis=0)))
        if not len(rows):
            return pivots
        costs = (filled.sum(axis=1)[rows] - 1) * (filled.sum(axis=0)[columns] - 1)
        best = np.lexsort((-sizes[rows, columns], costs))[0]
        row, column = int(rows[best]), int(columns[best])
        pivots.append((row, column))
        operations += 2 * int(costs[best])
        if operations > _OPERATIONS:
            return None
        below = np.flatnonzero(filled[:, column])
        J[below] -= np.outer(J[below, column] / J[row, column], J[row])
        filled[below] |= filled[row]
        J[row], J[:, column], filled[row], filled[:, column] = 0, 0, False, False


def _eliminate(
    slopes: Slopes, residuals: Sequence[Expression], pivots: list[tuple[int, int]]
) -> tuple[list[Expression], list[Expression]]:
    """The solution s of J s = f, and the pivots' values."""
    rows: dict[int, dict[int, Expression]] = {row: {} for row, _ in pivots}
    moving, right = {column for _, column in pivots}, list(residuals)
    for (row, column), slope in slopes.items():
        if row in rows and column in moving:
            rows[row][column] = slope
    upper, divisors = [], []
    for row, column in pivots:
        entries = rows.pop(row)
        divisors.append(entries.pop(column, ZERO))
        entries = {place: entry / divisors[-1] for place, entry in entries.items()}
        right[row] /= divisors[-1]
        upper.append((row, column, entries))
        for other, others in rows.items():
            if (factor := others.pop(column, None)) is not None:
                right[other] -= factor * right[row]
                for place, entry in entries.items():
                    others[place] = others.get(place, ZERO) - factor * entry
    step = [ZERO] * len(residuals)
    for row, column, entries in reversed(upper):
        step[column] = right[row] - sum((entry * step[place] for place, entry in entries.items()), ZERO)
    return step, divisors
