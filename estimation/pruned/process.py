"""What a batch of decision rules implies: means, autocovariances, responses and paths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.model import Process
from estimation.pruned import unit_roots
from estimation.pruned.moment_programs import autocovariances_program, means_program, responses_program
from estimation.pruned.rules import Layout
from estimation.status import Status


@dataclass(frozen=True)
class _Stationary:
    """Some `rows` of a batch, as stationary rules: table[rows, ...]. See `unit_roots.split`."""

    rows: Ints
    layout: Layout
    table: Floats

    @property
    def flat(self) -> Floats:
        return self.table.reshape(len(self.table), -1)


class PrunedProcess(Process):
    """table[B, rows, columns] holds the rules, and steady_state[B, Q] the outputs' levels.

    `has_unit_root` [B] marks the θ whose states have one. `unit_roots` [B, Q] then says what it does to
    each output, as in `unit_roots.split`.
    """

    def __init__(
        self, layout: Layout, table: Floats, steady_state: Floats, status: Ints, has_unit_root: Bools
    ) -> None:
        self.layout, self.table, self.steady_state, self.status = layout, table, steady_state, status
        self.unit_roots = np.zeros(steady_state.shape, dtype=np.int64)
        self._parts = []
        plain, others = (np.flatnonzero((status == Status.OK) & (has_unit_root == flag)) for flag in (0, 1))
        if len(plain):
            self._parts.append(
                _Stationary(plain, layout, table if len(plain) == len(table) else table[plain])
            )
        if len(others):
            wider, stationary, self.unit_roots[others] = unit_roots.split(layout, table[others])
            self._parts.append(_Stationary(others, wider, stationary))

    def means(self) -> Floats:
        """An output with a unit root has none, and gets that of its cycle."""
        return self.steady_state + self._means[:, 0]

    def drifts(self) -> Floats:
        """[B, Q]: the mean growth that risk gives an output with a unit root."""
        return self._means[:, 1]

    @cached_property
    def _means(self) -> Floats:
        """[B, 2, Q]: those of the cycles and of the growths, less the steady state."""
        means = np.zeros((len(self.status), 2 * self.layout.outputs))
        for part in self._parts:
            found = means_program(part.layout).run(part.flat)
            means[part.rows, : part.layout.outputs] = found[:, self.layout.states : part.layout.rows]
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
        responses = np.full((len(self.status), periods, self.layout.outputs, self.layout.shocks), np.nan)
        for part in self._parts:
            found = responses_program(part.layout, periods).run(part.flat)
            found = found.reshape(len(found), periods, part.layout.outputs, part.layout.shocks)
            responses[part.rows] = self._levels(found, outputs=2, time=1)
        return np.where(self.unit_roots[:, None, :, None] == unit_roots.INTRACTABLE, np.nan, responses)

    def paths(self, start: Floats, shocks: Floats, burn_in: int) -> Floats:
        """[B, Q, samples, periods], under shocks[burn_in + periods, shocks, samples].

        The standard normal start[k, samples] puts the first k states at their first-order distribution.
        The second-order states start at their mean, and any sum of growth at zero.
        """
        from estimation.pruned.simulation import simulate, square_root

        ns, (k, samples) = self.layout.states, start.shape
        paths = np.zeros((len(self.status), self.layout.outputs, samples, len(shocks) - burn_in))
        for part in self._parts:
            moments = np.nan_to_num(means_program(part.layout).run(part.flat), posinf=0, neginf=0)
            variance = moments[:, part.layout.rows :].reshape(len(moments), ns, ns)
            first = np.zeros((len(moments), ns, samples))
            first[:, :k] = square_root(variance[:, :k, :k]) @ start
            found = simulate(part.layout, part.table, first, moments[:, :ns], shocks, burn_in)
            paths[part.rows] = self._levels(found, outputs=1, time=3)
        paths += self.steady_state[:, :, None, None]
        return paths

    def _levels(self, found: Floats, outputs: int, time: int) -> Floats:
        """Cycles plus past growth, if the axis `outputs` holds both."""
        if found.shape[outputs] == self.layout.outputs:
            return found
        cycles, growths = np.split(found, 2, axis=outputs)
        return np.asarray(cycles + np.cumsum(growths, axis=time) - growths)
