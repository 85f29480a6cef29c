"""What a batch of decision rules implies: means, autocovariances, responses and paths."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.model import Process
from estimation.pruned import unit_roots
from estimation.pruned.moment_programs import autocovariances_program, means_program, responses_program
from estimation.pruned.rules import Layout
from estimation.solver.process import square_root
from estimation.status import INTRACTABLE, SINGLE_ROOT, STATIONARY, Status


@dataclass(frozen=True)
class _Stationary:
    """Some `rows` of a batch, as stationary rules: table[rows, ...]. See `unit_roots.split`."""

    rows: Ints
    layout: Layout
    table: Floats

    @property
    def flat(self) -> Floats:
        return self.table.reshape(len(self.table), -1)

    def without(self, rows: Ints) -> "_Stationary":
        kept = ~np.isin(self.rows, rows)
        return _Stationary(self.rows[kept], self.layout, self.table[kept])


class PrunedProcess(Process):
    """table[B, rows, columns] holds the rules. When no shock comes, the outputs start at steady_state[B, Q]
    and move by changes[B, Q] each period. `has_unit_root` [B] marks the θ whose states have one.
    """

    def __init__(
        self, layout: Layout, table: Floats, steady_state: Floats, changes: Floats, status: Ints,
        has_unit_root: Bools,
    ) -> None:  # fmt: skip
        self.layout, self.table, self.status = layout, table, status
        self.steady_state, self._changes = steady_state, changes
        self.unit_roots = np.zeros(steady_state.shape, dtype=np.int64)
        self._parts: list[_Stationary] = []
        plain = np.flatnonzero((status == Status.OK) & ~has_unit_root)
        others = np.flatnonzero((status == Status.OK) & has_unit_root)
        if len(plain):
            rules = table if len(plain) == len(table) else table[plain]
            self._parts.append(_Stationary(plain, layout, rules))
        if len(others):
            wider, stationary, self.unit_roots[others] = unit_roots.split(layout, table[others])
            self._parts.append(_Stationary(others, wider, stationary))

    def intractable(self) -> Iterator[tuple[Ints, Bools]]:
        """Groups of rows, each with the outputs [Q] in which a unit root does not enter linearly."""
        marked = self.unit_roots == INTRACTABLE
        for outputs in np.unique(marked[marked.any(axis=1)], axis=0) if marked.any() else ():
            yield np.flatnonzero((marked == outputs).all(axis=1)), outputs

    def use_changes(self, rows: Ints, layout: Layout, table: Floats, summed: Bools) -> None:
        """Take other rules for some rows, in which the `summed` [Q] outputs are replaced by their changes.

        Such an output is its current change, as the cycle, plus the sum of its past ones.
        """
        wider, stationary, kinds = unit_roots.split(layout, table)
        cycles = layout.states + np.flatnonzero(summed)
        stationary[:, cycles + layout.outputs] = stationary[:, cycles]
        kinds[:, summed] = np.where(kinds[:, summed] == STATIONARY, SINGLE_ROOT, INTRACTABLE)
        self.unit_roots[rows] = kinds
        remaining = (part.without(rows) for part in self._parts)
        self._parts = [*(part for part in remaining if len(part.rows)), _Stationary(rows, wider, stationary)]

    def means(self) -> Floats:
        return self.steady_state + self._means[:, 0]

    def drifts(self) -> Floats:
        return self._changes + self._means[:, 1]

    @cached_property
    def _means(self) -> Floats:
        """[B, 2, Q]: those of the cycles and of the growths, less the steady state."""
        means = np.zeros((len(self.status), 2 * self.layout.outputs))
        for part in self._parts:
            found = means_program(part.layout).run(part.flat)
            means[part.rows, : part.layout.outputs] = found[:, part.layout.states : part.layout.rows]
        return means.reshape(len(means), 2, -1)

    def autocovariances(self, pairs: Ints, weights: Floats) -> Floats:
        sums = np.full((len(self.status), len(pairs)), np.nan)
        for part in self._parts if len(pairs) else ():
            wanted, stream = pairs, weights
            if part.layout != self.layout:
                wanted, stream = unit_roots.cumulated(pairs, weights, self.layout.outputs)
            program = autocovariances_program(
                part.layout, tuple(map(tuple, wanted.tolist())), stream.shape[1]
            )
            blocks = program.run(part.flat, stream.transpose(1, 2, 0))
            sums[part.rows] = blocks.reshape(len(blocks), -1, len(pairs)).sum(axis=1)
        return sums

    def responses(self, periods: int) -> Floats:
        """Those of second order do not depend on the states' distribution, so no unit root hinders them."""
        responses = np.full((len(self.status), periods, self.layout.outputs, self.layout.shocks), np.nan)
        solved = np.flatnonzero(self.status == Status.OK)
        whole = [_Stationary(solved, self.layout, self.table[solved])] if len(solved) else []
        for part in whole if self.layout.order == 2 else self._parts:
            found = responses_program(part.layout, periods).run(part.flat)
            found = found.reshape(len(found), periods, part.layout.outputs, part.layout.shocks)
            responses[part.rows] = self._levels(found, outputs=2, time=1)
        if self.layout.order == 3:
            return np.where(self.unit_roots[:, None, :, None] == INTRACTABLE, np.nan, responses)
        return responses

    def paths(self, start: Floats, shocks: Floats, burn_in: int) -> Floats:
        """[B, Q, samples, periods], under shocks[burn_in + periods, shocks, samples].

        The standard normal start[k, samples] puts the first k states at their first-order distribution.
        The second-order states start at their mean, and any sum of growth at zero.
        """
        from estimation.pruned.simulation import simulate

        (k, samples), periods = start.shape, len(shocks) - burn_in
        paths = np.zeros((len(self.status), self.layout.outputs, samples, periods))
        for part in self._parts:
            ns = part.layout.states
            moments = np.nan_to_num(means_program(part.layout).run(part.flat), posinf=0, neginf=0)
            variance = moments[:, part.layout.rows :].reshape(len(moments), ns, ns)
            first = np.zeros((len(moments), ns, samples))
            first[:, :k] = square_root(variance[:, :k, :k]) @ start
            found = simulate(part.layout, part.table, first, moments[:, :ns], shocks, burn_in)
            paths[part.rows] = self._levels(found, outputs=1, time=3)
        without_shocks = self.steady_state[:, :, None] + self._changes[:, :, None] * np.arange(periods)
        paths += without_shocks[:, :, None, :]
        return paths

    def _levels(self, found: Floats, outputs: int, time: int) -> Floats:
        """Cycles plus past growth, if the axis `outputs` holds both."""
        if found.shape[outputs] == self.layout.outputs:
            return found
        cycles, growths = np.split(found, 2, axis=outputs)
        return np.asarray(cycles + np.cumsum(growths, axis=time) - growths)
