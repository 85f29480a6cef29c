"""The pruned system of Andreasen, Fernández-Villaverde and Rubio-Ramírez (2018), and its moments.

Let x be the first-order states, z = (x(-1), e) with variance W, and q the second-order states less their
mean. In deviations from the mean, every state s and output y follows

    y = P s(-1) + Σ_f load[f] · f

over four *features* f: z, zz = :z z:, zzz = :z z z: and zq = z q(-1). The colons mark Hermite polynomials,
such as z z' − W. They have two merits. Those of different degrees are uncorrelated. And the one of degree k
moves on by the k-th Kronecker power of the first-order rule alone. So each feature needs a Sylvester
equation of its own, and the variance of the extended state, which has m⁶ entries, is never formed.

A `Features` holds each feature's covariance with some variables, or its response to some shocks: one
tensor [r, ...] for each. Indices: r those variables, a b c d entries of z, i j entries of q.
"""

from functools import cached_property
from math import prod

import numpy as np

from estimation.pruned.rules import Layout
from estimation.pruned.tensors.kronecker import (
    Factors,
    distinct,
    geometric_sum,
    rotations,
    symmetric,
    transform,
)
from estimation.pruned.tensors.recording import Recorder, Tensor, concatenate, einsum

Features = dict[str, Tensor]


class StateSpace:
    """Records the moments of a table of rules, the recorder's input. Its rows are states, then outputs."""

    def __init__(self, recorder: Recorder, layout: Layout) -> None:
        self.recorder, self.order, self.ns, self.m = recorder, layout.order, layout.states, layout.m
        self.rules = layout.unpack(recorder.input(layout.rows, layout.columns))
        self.P: Tensor = self.rules.linear[:, : self.ns]
        self.H: Tensor = self.rules.linear[: self.ns]
        self.T, self.H2 = self.P[: self.ns], self.rules.square[: self.ns]

    @cached_property
    def W(self) -> Tensor:
        """Var z [m, m]."""
        R = self.H[:, self.ns :]
        W = self.recorder.constant(np.eye(self.m))
        W.addresses[: self.ns, : self.ns] = geometric_sum(R @ R.T, [(self.T, 2)]).addresses
        return W

    @cached_property
    def mean(self) -> Tensor:
        """[rows], less the steady state. Third-order terms are odd, and add nothing."""
        push: Tensor = self.rules.constant + einsum("rab,ab->r", self.rules.square, self.W)
        return push + self.P @ geometric_sum(push[: self.ns], [(self.T, 1)])

    @cached_property
    def loads(self) -> Features:
        """The coefficients [rows, ...] of the features."""
        rules, ns = self.rules, self.ns
        direct = concatenate([self.recorder.zeros(*self.P.shape), rules.linear[:, ns:]], axis=1)
        if self.order == 2:
            return {"z": direct, "zz": rules.square}
        mixed = 2 * rules.square[:, :, :ns]
        slope = direct + rules.risk + mixed @ self.mean[:ns] + 3 * einsum("rabc,bc->ra", rules.cube, self.W)
        return {"z": slope, "zz": rules.square, "zzz": rules.cube, "zq": mixed}

    def advance(self, features: Features) -> Features:
        """The same for the features of the next period, whose shocks are unrelated to anything so far."""
        return {name: self.padded(name, self._moved(name, features)) for name in features}

    def values(self, states: Tensor, features: Features) -> Tensor:
        """The same for every row [r, rows], given that for last period's states [r, ns]."""
        return states @ self.P.T + self._loaded(features)

    def covariances(self) -> tuple[Tensor, Features]:
        """Var y [rows, rows], and the covariances of y with this period's features."""
        even, features = self._variance(self._even)
        odd, more = self._variance(self._odd(even))
        return even + odd, features | more

    def _factors(self, name: str, H: Tensor) -> Factors:
        return [(H, 1), (self.T, 1)] if name == "zq" else [(H, len(name))]

    def _moved(self, name: str, features: Features) -> Tensor:
        """One feature a period on, over the states alone.

        x q = H z · (T q(-1) + H2 :z z:), and z_a :z_b z_c: = :z_a z_b z_c: + W_ab z_c + W_ac z_b.
        """
        moved = transform(features[name], self._factors(name, self.H))
        if name != "zq":
            return moved
        cubic = distinct(einsum("rabc,ia->ribc", features["zzz"], self.H), 2) @ self._flat_H2.T
        return moved + cubic + einsum("rc,jic->rij", features["z"], self._crossing)

    @property
    def _flat_H2(self) -> Tensor:
        return self._flat_loads["zz"][: self.ns]

    @cached_property
    def _crossing(self) -> Tensor:
        """2 H W H2_j, as [j, ns, m]."""
        return einsum("ib,jbc->jic", 2 * (self.H @ self.W), self.H2)

    def padded(self, name: str, over_states: Tensor) -> Tensor:
        shape = (self.m, self.ns) if name == "zq" else (self.m,) * len(name)
        return over_states.padded(over_states.shape[0], *shape)

    def _loaded(self, features: Features) -> Tensor:
        """Σ_f features[f] · load[f], as [r, rows]."""
        flat = concatenate([_flattened(name, feature) for name, feature in features.items()], axis=1)
        return flat @ concatenate([self._flat_loads[name] for name in features], axis=1).T

    @cached_property
    def _flat_loads(self) -> Features:
        return {name: _flattened(name, load, times_repeats=True) for name, load in self.loads.items()}

    def _earlier(self, fresh: Features) -> tuple[Features, Features]:
        """The features' covariances with s(-1) and with y, from those with u = y − P s(-1).

        Cov(s, next features) = advance(T Cov(s(-1), features) + Cov(u, features)).
        """
        with_states: Features = {}
        with_rows: Features = {}
        for name in fresh:  # zq comes last, since it moves with the others
            known = {
                other: feature[: self.ns] for other, feature in (with_rows | {name: fresh[name]}).items()
            }
            solved = geometric_sum(self._moved(name, known), [(self.T, 1), *self._factors(name, self.T)])
            with_states[name] = self.padded(name, solved)
            total = self.P @ with_states[name] + fresh[name]
            with_rows[name] = total if name == "zq" else symmetric(total, 1, len(name))
        return with_states, with_rows

    def _variance(self, covariances: tuple[Features, Features]) -> tuple[Tensor, Features]:
        """The variance [rows, rows] that these features cause, and their covariances with y."""
        with_states, with_rows = covariances
        rest = self._loaded(with_rows) + (self.P @ self._loaded(with_states)).T
        states = geometric_sum(rest[: self.ns, : self.ns], [(self.T, 2)])
        return symmetric(transform(states, [(self.P, 2)]) + rest, 0, 2), with_rows

    @cached_property
    def _even(self) -> tuple[Features, Features]:
        """Cov(:z z:, G :z z:) = 2 W G W."""
        return self._earlier({"zz": symmetric(2 * transform(self.rules.square, [(self.W, 2)]), 1, 2)})

    def _odd(self, even: Tensor) -> tuple[Features, Features]:
        """The covariances of the odd features, by Isserlis' theorem, given the even ones' variance."""
        W, slope = self.W, self.loads["z"]
        if self.order == 2:
            return self._earlier({"z": slope @ W})
        K = self._even[0]["zz"]  # E q(-1)_i z_a z_b
        mixed, cube = self.loads["zq"], self.loads["zzz"]
        W_mixed = einsum("ab,rbi->rai", W, mixed)
        z = slope @ W + einsum("rbi,iab->ra", mixed, K)
        zzz = transform(cube, [(6 ** (1 / 3) * W, 3)]) + rotations(symmetric(W_mixed @ K, 2, 2))
        zq = (
            einsum("rb,iab->rai", slope, K)
            + einsum("ab,rbi->rai", 3 * W, distinct(cube, 2) @ distinct(K, 1, times_repeats=True).T)
            + W_mixed @ even[: self.ns, : self.ns]
            + einsum("rbj,ijab->rai", mixed, self._fourth_moments())
        )
        return self._earlier({"z": z, "zzz": symmetric(zzz, 1, 3), "zq": zq})

    def _fourth_moments(self) -> Tensor:
        """E q(-1)_i q(-1)_j :z_a z_b:, as [ns, ns, m, m]. Put q = T q(-1) + H2 :z z: in both factors."""
        ns, (with_states, with_rows) = self.ns, self._even
        other = (with_rows["zz"][:ns] + self.T @ with_states["zz"]) @ (0.5 * self.H.T)
        half = einsum("iac,jcb->ijab", self._crossing, other)
        half = half + half.transpose(1, 0, 2, 3)
        solved = geometric_sum(half + half.transpose(0, 1, 3, 2), [(self.T, 2), (self.T, 2)])
        return solved.padded(ns, ns, self.m, self.m)


def _flattened(name: str, feature: Tensor, times_repeats: bool = False) -> Tensor:
    """[r, ...] -> [r, distinct entries]."""
    if name in ("zz", "zzz"):
        return distinct(feature, 1, times_repeats)
    return feature.view(feature.addresses.reshape(feature.shape[0], prod(feature.shape[1:])))
