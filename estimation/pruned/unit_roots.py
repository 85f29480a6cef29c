"""Unit roots above first order, where they enter linearly.

Let Π project the states on the unit roots of T. If no nonlinear term depends on Π s, then (I − Π) s is a
stationary pruned system of its own, and each output is a stationary cycle plus a sum of past growth:

    y[t] = cycle[t] + Σ_{j≥1} growth[t-j]        cycle = y − P Π s(-1)        growth = P Π (s − s(-1))
"""

from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.moments import lag_weights
from estimation.pruned.rules import Layout
from estimation.status import INTRACTABLE

# 2^24 periods leave nothing of a root that is `status.UNIT_TOLERANCE` inside the unit circle.
_FAR_AHEAD = 2**24
_ROUNDING = 1e-9


@np.errstate(all="ignore")
def split(layout: Layout, table: Floats) -> tuple[Layout, Floats, Ints]:
    """Stationary rules whose outputs are the cycles, then the growths; and each output's kind [B, Q]."""
    ns = layout.states
    linear = layout.unpack(table).linear
    T, P, size = linear[:, :ns, :ns], linear[:, ns:, :ns], _typical_sizes(linear[:, :ns])
    projector = _projector(T)
    loading = P @ projector
    states = table[:, :ns]
    stationary = np.concatenate([states - projector @ states, table[:, ns:], loading @ states], axis=1)

    # Everything is judged in units of each state's typical move, against the size of its own row.
    whole = _magnitude(layout, table, size)
    whole = np.hstack([whole, whole[:, ns:]])
    moves = projector * size[:, None, :ns]
    bends = ~(_bending(layout, stationary, moves, size) <= _ROUNDING * whole)
    loads = ~(np.abs(P @ moves).sum(axis=2) <= _ROUNDING * whole[:, ns : layout.rows])
    constant = _negligible(T @ moves - moves, size[:, :ns])  # so the roots are at one, and not repeated
    broken = ~_negligible(projector @ moves - moves, size[:, :ns])
    reads = _reading(layout, stationary, size) > _ROUNDING * whole[:, :, None]
    for _ in range(ns):  # a state that bends spoils every row that reads it
        bends |= (reads & bends[:, None, :ns]).any(axis=2)
    intractable = bends[:, ns : layout.rows] | bends[:, layout.rows :] | broken[:, None]
    kinds = np.where(intractable | (loads & ~constant[:, None]), INTRACTABLE, loads.astype(np.int64))
    stationary[:, layout.rows :][~loads] = 0
    return replace(layout, outputs=2 * layout.outputs), stationary, kinds


def _projector(T: Floats) -> Floats:
    """The limit of T's powers, with the rounding error of so many products polished away."""
    projector = np.linalg.matrix_power(T, _FAR_AHEAD)
    for _ in range(3):
        square = projector @ projector
        projector = 3 * square - 2 * square @ projector
    return projector


def _typical_sizes(H: Floats) -> Floats:
    """How far shocks move each entry of z, [B, m], from the states' linear rule H [B, ns, m]."""
    ns = H.shape[1]
    T, response = H[:, :, :ns], H[:, :, ns:]
    size = np.zeros(H.shape[:2])
    for _ in range(ns):
        size, response = size + np.abs(response).sum(axis=2), T @ response
    largest = size.max(axis=1, keepdims=True)
    size = np.where(size > 1e-12 * largest, size, np.where(largest > 0, largest, 1))
    return np.hstack([size, np.ones((len(H), H.shape[2] - ns))])


def _terms(layout: Layout, size: Floats) -> Floats:
    """What each column of the table multiplies at a typical z: [B, columns]."""
    products = (size[:, indices].prod(axis=1) for indices in layout.monomials)
    return np.hstack([np.ones((len(size), 1)), *products])


def _magnitude(layout: Layout, table: Floats, size: Floats) -> Floats:
    """The sum of each row's terms at a typical z, without their signs: [B, rows]."""
    return np.asarray(np.einsum("brc,bc->br", np.abs(table), _terms(layout, size)))


def _reading(layout: Layout, table: Floats, size: Floats) -> Floats:
    """The same sum, over the terms that hold each state: [B, rows, ns]."""
    states = np.arange(layout.states)
    holds = [(indices[:, :, None] == states).any(axis=0) for indices in layout.monomials]
    weights = _terms(layout, size)[:, 1:, None] * np.vstack(holds)
    return np.asarray(np.abs(table[:, :, 1:]) @ weights)


def _bending(layout: Layout, table: Floats, moves: Floats, size: Floats) -> Floats:
    """How much each row's nonlinear terms change with moves[B, ns, ns] of the states: [B, rows]."""
    total = np.zeros(table.shape[:2])
    for field in layout.unpack(table)[2 : len(layout.degrees)]:
        change = np.abs(field[..., : layout.states].reshape(len(table), -1, layout.states) @ moves).sum(
            axis=2
        )
        for _ in range(field.ndim - 3):
            change = (change.reshape(len(table), -1, layout.m) @ size[:, :, None])[:, :, 0]
        total += change
    return total


def _negligible(error: Floats, size: Floats) -> Bools:
    return np.asarray((np.abs(error).sum(axis=2) <= 1e-5 * size).all(axis=1))


def cumulated(pairs: Ints, weights: Floats, outputs: int) -> tuple[Ints, Floats]:
    """Pairs [4c, 2] and weights [4c, lags, 2] on cycles and growths, whose four blocks add up to these.

    A weight w(d) on Cov(x[t], y[t-d]) becomes Σ_{d>k} w(d) on lag k if x is a sum of past growth, and
    Σ_{d<k} w(d) if y is. The result is finite, and right, only for weights that remove constants.
    """
    two_sided = np.hstack([weights[:, :0:-1, 1], weights[:, :, 0]])

    def summed(w: Floats, first: bool) -> Floats:
        """The sums leave out the current period's growth."""
        return lag_weights.cumulated(w, first, not first) - w

    of_first = summed(two_sided, first=True)
    blocks = [two_sided, of_first, summed(two_sided, first=False), summed(of_first, first=False)]
    shifts = np.array([[0, 0], [outputs, 0], [0, outputs], [outputs, outputs]])
    return (shifts[:, None] + pairs).reshape(-1, 2), lag_weights.folded(np.vstack(blocks))
