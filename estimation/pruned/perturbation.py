"""Second- and third-order decision rules, from the first-order one (Schmitt-Grohé and Uribe 2004).

Put the rules into E f = 0 and collect the terms of one degree. Their unknown coefficient G always solves

    M G + A (G[forward](H z, ..., H z) + future) + curvature = 0

where A is f's slope in y(+1), M its slope in y once y(+1) responds to the states, H z the first-order
states, `curvature` what f's higher derivatives make of the lower terms, and `future` what tomorrow's rule
makes of them. Only the forward-looking rows and the states' columns of G feed back on themselves, so each
degree needs one small Sylvester equation.

Indices: r a variable, a b c arguments of f, i j states, x y z entries of z, e tomorrow's shocks.
"""

from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.pruned.limits import check_size
from estimation.pruned.rules import Layout, Rules
from estimation.pruned.system import Expansion, System, expand
from estimation.pruned.tensors.kronecker import geometric_sum, rotations, symmetric, transform
from estimation.pruned.tensors.program import Program, finish
from estimation.pruned.tensors.recording import Recorder, Tensor, concatenate, einsum, solve


class _Equation(NamedTuple):
    """A nonlinear equation's k arguments, and its Taylor coefficients [k, k] and [k, k, k]."""

    arguments: Ints
    second: Tensor
    third: Tensor


class Plan:
    """What is worked out once for a system: a tape for its Taylor coefficients, a program for its rules."""

    def __init__(self, system: System, order: int) -> None:
        self.layout = Layout(order, len(system.states), len(system.model.shocks), len(system.outputs))
        check_size(system.model.name, order, len(system.variables), self.layout.states, self.layout.shocks)
        expansion = expand(system, order)
        self._tape = system.tape_of([expansion.coefficients[1:]])
        self._program = _rules_program(system, expansion, self.layout)

    def rules(self, inputs: Floats, root: Floats, slopes: Floats, wanted: Bools) -> tuple[Floats, Bools]:
        """The table of rules [B, rows, columns], NaN unless `wanted` [B], and whether f's derivatives exist.

        `inputs` [B, :] feed the model's tapes, root[B, shocks, shocks] is the shocks' Cholesky factor,
        and slopes[B, forward, states] are the forward-looking variables' at first order.
        """
        (coefficients,), _ = self._tape.run(inputs)
        finite, count = np.asarray(np.isfinite(coefficients).all(axis=1)), len(inputs)
        known = np.hstack([coefficients, root.reshape(count, -1), slopes.reshape(count, -1)])
        if (wanted & finite).all():
            table = self._program.run(known)
        else:
            table = np.full((count, self._program.outputs), np.nan)
            table[wanted & finite] = self._program.run(known[wanted & finite])
        return table.reshape(count, self.layout.rows, self.layout.columns), finite


def _rules_program(system: System, expansion: Expansion, layout: Layout) -> Program:
    model, recorder = system.model, Recorder()
    coefficients = concatenate([recorder.zeros(1), recorder.input(len(expansion.coefficients) - 1)])
    root = recorder.input(layout.shocks, layout.shocks)
    slopes = recorder.input(len(model.forward), len(model.states)).padded(len(model.forward), layout.states)
    rules = _Perturbation(system, expansion, coefficients, root, slopes).rules(layout.order)
    rows = np.concatenate([system.states, system.outputs])
    recorder.emit(concatenate(layout.pack(rules), axis=1)[rows])
    return finish(recorder)


def trace(X: Tensor) -> Tensor:
    """The sum of the diagonal in the last two axes: the expectation of a square in standard shocks."""
    diagonal = np.arange(X.shape[-1])
    return X[..., diagonal, diagonal] @ X.recorder.constant(np.ones(len(diagonal)))


class _Perturbation:
    """The first-order solution, and the inverse of M, on which every higher degree is built."""

    def __init__(
        self, system: System, expansion: Expansion, coefficients: Tensor, root: Tensor, slopes: Tensor
    ) -> None:
        self.recorder = recorder = root.recorder
        self.states, self.forward = system.states, system.model.forward
        n, ns, nf, ne = len(system.variables), len(self.states), len(self.forward), root.shape[0]
        self.ns, self.m = ns, ns + ne
        self.equations = [
            _Equation(c.arguments, coefficients[c.second], coefficients[c.third])
            for c in expansion.curvatures
        ]
        jacobian = coefficients[expansion.jacobian]
        A, B, given = jacobian[:, :nf], jacobian[:, nf : nf + n], jacobian[:, nf + n :]
        feedback = recorder.zeros(n, n)
        feedback.addresses[:, self.states] = (A @ slopes).addresses
        # (s(-1), u) in terms of z.
        inputs = recorder.constant(np.eye(self.m))
        inputs.addresses[ns:, ns:] = root.addresses
        curved = recorder.constant(np.eye(n)[:, [c.equation for c in expansion.curvatures]])
        solved = solve(B + feedback, -1 * concatenate([given @ inputs, A, curved], axis=1))
        self.linear = solved[:, : self.m]
        self.from_future, self.from_curvature = solved[:, self.m : self.m + nf], solved[:, self.m + nf :]
        self.H = self.linear[self.states]
        # The arguments of f, to first order, in z and in tomorrow's shocks.
        ahead = self.linear[self.forward]
        self.P_ahead = ahead[:, :ns]
        self.on_z = concatenate([self.P_ahead @ self.H, self.linear, inputs])
        self.on_e = ahead[:, ns:].padded(self.on_z.shape[0], ne)

    def rules(self, order: int) -> Rules:
        square = self._square()
        constant = self._constant(square)
        if order == 2:
            return Rules(constant, self.linear, square)
        cube = self._cube(square)
        return Rules(constant, self.linear, square, self._risk(constant, square, cube), cube)

    def _settle(self, curvature: list[Tensor], future: Tensor) -> Tensor:
        """G [n, m, ..., m], from a term for each nonlinear equation and future [nf, m, ..., m]."""
        degree = len(future.shape) - 1
        known = self.from_future @ future
        if curvature:
            known = known + self.from_curvature @ concatenate([term[None] for term in curvature])
        own = known[self.forward][(slice(None), *[slice(self.ns)] * degree)]
        own = geometric_sum(own, [(self.from_future[self.forward], 1), (self.H[:, : self.ns].T, degree)])
        return symmetric(known + self.from_future @ transform(own, [(self.H.T, degree)]), 1, degree)

    def _square(self) -> Tensor:
        curvature = [transform(f.second, [(self.on_z[f.arguments].T, 2)]) for f in self.equations]
        return self._settle(curvature, self.recorder.zeros(len(self.forward), self.m, self.m))

    def _constant(self, square: Tensor) -> Tensor:
        curvature = [trace(transform(f.second, [(self.on_e[f.arguments].T, 2)])) for f in self.equations]
        return self._settle(curvature, trace(square[self.forward, self.ns :, self.ns :]))

    def _arguments(self, today: Tensor, ahead: Tensor) -> Tensor:
        """A higher term of f's arguments, from y's and from what tomorrow's rule adds to y(+1)."""
        both = concatenate([self.P_ahead @ today[self.states] + ahead, today])
        return both.padded(self.on_z.shape[0], *both.shape[1:])

    def _on_zz(self, square: Tensor) -> Tensor:
        """The arguments' terms in z z: [arguments, m, m]."""
        ahead = transform(square[self.forward, : self.ns, : self.ns], [(self.H.T, 2)])
        return symmetric(self._arguments(square, ahead), 1, 2)

    def _cube(self, square: Tensor) -> Tensor:
        on_zz, curvature = self._on_zz(square), []
        for f in self.equations:
            on_z = self.on_z[f.arguments]
            inner = 2 * f.second @ on_zz[f.arguments] + transform(f.third, [(on_z.T, 2)])
            product = einsum("ax,ayz->xyz", (1 / 3) * on_z, inner)
            curvature.append(rotations(symmetric(product[None], 2, 2))[0])
        crossed = einsum("rij,ix->rxj", square[self.forward, : self.ns, : self.ns], (2 / 3) * self.H)
        return self._settle(curvature, rotations(symmetric(crossed @ square[self.states], 2, 2)))

    def _risk(self, constant: Tensor, square: Tensor, cube: Tensor) -> Tensor:
        """The terms in z times the variance of tomorrow's shocks."""
        ns, ahead = self.ns, square[self.forward]
        expected = self._arguments(constant, constant[self.forward] + trace(ahead[:, ns:, ns:]))
        on_ez = einsum("rie,ix->rex", ahead[:, :ns, ns:], 2 * self.H)
        on_ez = on_ez.padded(self.on_z.shape[0], *on_ez.shape[1:])
        curvature = []
        for f in self.equations:
            on_z, on_e = self.on_z[f.arguments], self.on_e[f.arguments]
            slope = 2 * f.second @ expected[f.arguments] + 3 * trace(transform(f.third, [(on_e.T, 2)]))
            curvature.append(slope @ on_z + einsum("ae,aex->x", 2 * f.second @ on_e, on_ez[f.arguments]))
        slope = 2 * (ahead[:, :ns, :ns] @ constant[self.states]) + 3 * trace(
            cube[self.forward, :ns, ns:, ns:]
        )
        return self._settle(curvature, slope @ self.H)
