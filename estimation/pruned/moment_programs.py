"""The programs that turn a table of rules into means, autocovariances and responses."""

import numpy as np

from estimation.pruned.rules import Layout
from estimation.pruned.state_space import Features, StateSpace
from estimation.pruned.tensors.kronecker import symmetric
from estimation.pruned.tensors.program import Program, built_once, finish
from estimation.pruned.tensors.recording import Recorder, Tensor


@built_once
def means_program(layout: Layout) -> Program:
    """Emits every row's mean less its steady state [rows], then the first-order states' variance [ns, ns]."""
    recorder = Recorder()
    space = StateSpace(recorder, layout)
    recorder.emit(space.mean)
    recorder.emit(space.W[: layout.states, : layout.states])
    return finish(recorder)


@built_once
def autocovariances_program(layout: Layout, pairs: tuple[tuple[int, int], ...], lags: int) -> Program:
    """Emits Σ_j w[j, 0, c] Cov(x[t], y[t-j]) + w[j, 1, c] Cov(y[t], x[t-j]) for (x, y) = pairs[c].

    The weights w[lags, 2, c] are its stream.
    """
    recorder, ns = Recorder(), layout.states
    space = StateSpace(recorder, layout)
    x, y = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    earlier, later = np.stack([y, x]), ns + np.stack([x, y])
    variance, features = space.covariances()
    total = recorder.variable(recorder.read(2, len(pairs)) * variance[ns + earlier, later])
    if lags > 1:
        walk = _Walk(space, variance[ns:, :ns], space.advance({name: f[ns:] for name, f in features.items()}))
        loop = recorder.mark()
        recorder.increase(total, recorder.read(2, len(pairs)) * walk.step()[earlier, later])
        recorder.repeat(loop, lags - 1)
    recorder.emit(total[0] + total[1])
    return finish(recorder)


@built_once
def responses_program(layout: Layout, periods: int) -> Program:
    """Emits the generalised responses [periods, outputs, shocks].

    A response is the change in the expected path when one standard deviation is added to the first
    period's shock, with the extended state at its mean. Moving z by d moves E :z z: by d d, E :z z z: by
    d d d, and E z q(-1) not at all.
    """
    recorder, ns, ne = Recorder(), layout.states, layout.shocks
    space = StateSpace(recorder, layout)
    d = np.eye(layout.m)[ns:]
    impulse = {"z": d, "zz": np.einsum("ea,eb->eab", d, d)}
    if layout.order == 3:
        impulse |= {"zzz": np.einsum("ea,eb,ec->eabc", d, d, d), "zq": np.zeros((ne, layout.m, ns))}
    features = {name: recorder.constant(values) for name, values in impulse.items()}
    impact = space.values(recorder.zeros(ne, ns), features)
    recorder.emit(impact[:, ns:].T)
    if periods > 1:
        walk = _Walk(space, impact[:, :ns], space.advance(features))
        loop = recorder.mark()
        recorder.emit(walk.step()[:, ns:].T)
        recorder.repeat(loop, periods - 1)
    return finish(recorder)


class _Walk:
    """Carries covariances or responses forward: those of last period's states, and of the features."""

    def __init__(self, space: StateSpace, states: Tensor, features: Features) -> None:
        self._space, self._recorder = space, space.recorder
        self._states = self._recorder.variable(states)
        self._features = {name: self._variable(name, feature) for name, feature in features.items()}

    def _variable(self, name: str, feature: Tensor) -> Tensor:
        variable = self._recorder.variable(self._over_states(feature))
        return variable if name == "zq" else symmetric(variable, 1, len(name))

    def _over_states(self, feature: Tensor) -> Tensor:
        return feature[(slice(None), *[slice(self._space.ns)] * (len(feature.shape) - 1))]

    def step(self) -> Tensor:
        """Those of this period's rows [r, rows]. Then the walk moves on."""
        features = {name: self._space.padded(name, feature) for name, feature in self._features.items()}
        values = self._space.values(self._states, features)
        for name, feature in self._space.advance(features).items():
            self._recorder.assign(self._features[name], self._over_states(feature))
        self._recorder.assign(self._states, values[:, : self._space.ns])
        return values
