"""`fsolve` and its kin. The function is called once, on symbols, which gives its equations as formulas.

Where they depend on θ they become a `Root`, to be solved in batches. Tolerances and other options are not
needed, since a root is always found to rounding error.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from data_pipeline.arrays import Floats
from estimation.language.definition import Root
from estimation.language.expression import ZERO, Expression, apply, choose, number, symbol, symbols
from estimation.language.matlab.flow import Flow
from estimation.language.matlab.frame import UNKNOWABLE
from estimation.language.matlab.library.workspace import handle_of
from estimation.language.matlab.operators import either
from estimation.language.matlab.trace import Trace
from estimation.language.matlab.values import (
    EMPTY,
    Array,
    BeyondError,
    Unknown,
    Value,
    elements,
    first_gap,
    numbers,
    numeric,
    objects,
    scalar,
)
from estimation.language.roots import as_function, find_root, find_zero

Finder = Callable[[Callable[[Floats], Floats], Floats], tuple[Floats, bool]]


class _Problem:
    """Find x, in the shape of `start`, with function(x, *extra) = 0 and between the `bounds`, if any."""

    def __init__(
        self, machine: Flow, function: Value, start: Value, extra: Sequence[Value],
        finder: Finder = find_root, bounds: Sequence[Value] = (),
    ) -> None:  # fmt: skip
        self.machine, self.finder, self.bounds = machine, finder, bounds
        self.handle, self.extra = handle_of(machine, function), extra
        self.trace = machine.trace or Trace({})
        self.shape = numeric(start).shape
        self.start = numbers(self.trace.settled(start)).T.ravel()
        self.place = str(machine.span.place())

    def solve(self) -> tuple[Value, Value, bool]:
        """The solution, the function's value there, and whether there is one."""
        machine, trace = self.machine, self.trace
        before, ended, roots, outer = (
            machine.path(),
            len(machine.frame.ended),
            len(trace.roots),
            machine.trace,
        )
        machine.trace = trace
        try:
            root, value = self._as_formulas()
        except UNKNOWABLE as error:
            machine.reason(error)
            root = None
        finally:
            machine.trace = outer
        if root and {leaf.name for leaf in symbols(root.residuals)} - set(root.unknowns):
            trace.roots.append(self._where_reached(root, before.condition))
            return self._shaped(objects(map(symbol, root.unknowns[: self.start.size]))), value, True
        # Nothing depends on θ, or the function needs plain numbers. Either way the result is a number.
        del machine.frame.ended[ended:], trace.roots[roots:]
        machine.resume(before)
        guess = np.array(root.guess[: self.start.size]) if root else self.start
        x, found = (find_root if root else self.finder)(self._on_numbers, guess)
        if not found:
            return (
                Unknown(f"{self.place}: no solution was found from this starting point"),
                self._call(x),
                False,
            )
        return self._shaped(x), self._call(x), True

    def _shaped(self, x: Array) -> Array:
        return x.reshape(self.shape, order="F")

    def _call(self, x: Array) -> Value:
        return self.handle.call([self._shaped(x), *self.extra], 1)[0]

    def _on_numbers(self, x: Floats) -> Floats:
        values = numbers(self._call(x)).T.ravel()
        return np.where(values.imag == 0, values.real, np.nan)

    def _as_formulas(self) -> tuple[Root, Value]:
        trace, since = self.trace, len(self.trace.roots)
        names = [f"root.{len(trace.point) + k}" for k in range(self.start.size)]
        trace.move(dict(zip(names, self.start.tolist(), strict=True)))
        value = self._call(objects(map(symbol, names)))
        residuals = elements(value)
        if reason := first_gap(residuals):
            raise BeyondError(reason, placed=True)
        residuals[0] += apply("when", self._outside(names), number(math.nan))
        # A solver inside the function adds its equations to these.
        inner, trace.roots[since:] = trace.roots[since:], []
        names += [name for root in inner for name in root.unknowns]
        residuals += [residual for root in inner for residual in root.residuals]
        function = as_function(residuals, names, trace.point, self.machine.spend)
        x, _ = (find_root if inner else self.finder)(
            function, np.array([trace.point[name] for name in names])
        )
        spare = [f"root.{len(trace.point) + k}" for k in range(len(residuals) - len(names))]
        guess = [*x.tolist(), *[0.0] * len(spare)]
        trace.move(dict(zip(names + spare, guess, strict=True)))
        residuals += [ZERO] * (len(guess) - len(residuals))
        return Root((*names, *spare), tuple(residuals), tuple(guess), self.place), value

    def _outside(self, names: list[str]) -> Expression:
        tests = [
            apply(comparison, symbol(name), bound)
            for comparison, side in zip(("lt", "gt"), self.bounds, strict=False)
            for name, bound in zip(names, elements(side), strict=False)
        ]
        return reduce(either, tests, ZERO)

    def _where_reached(self, root: Root, condition: Expression) -> Root:
        """At a θ whose branches pass over the solver, the equations are trivial."""
        rests = (symbol(name) - number(x) for name, x in zip(root.unknowns, root.guess, strict=True))
        pairs = zip(root.residuals, rests, strict=True)
        return replace(root, residuals=tuple(choose(condition, residual, rest) for residual, rest in pairs))


def _fsolve(
    machine: Flow, _count: int, function: Value, start: Value, _: Value = EMPTY, *extra: Value
) -> Any:
    x, value, found = _Problem(machine, function, start, extra).solve()
    return x, value, scalar(float(found)), {}, Unknown(f"{machine.span.place()}: the Jacobian is not given")


def _fzero(machine: Flow, _count: int, function: Value, start: Value, _: Value = EMPTY, *extra: Value) -> Any:
    ends = elements(start)
    plain = numbers((machine.trace or Trace({})).settled(start)).ravel()
    bounds = [scalar(apply(end, *ends)) for end in ("min", "max")] if len(ends) == 2 else []
    middle = scalar(float(plain.mean()))
    problem = _Problem(machine, function, middle, extra, lambda f, _: find_zero(f, plain), bounds)
    x, value, found = problem.solve()
    return x, value, scalar(1 if found else -6), {}


def _lsqnonlin(machine: Flow, _count: int, function: Value, start: Value, *rest: Value) -> Any:
    """Only a perfect fit is found, which is what a steady state needs."""
    x, value, found = _Problem(machine, function, start, rest[3:], bounds=rest[:2]).solve()
    return x, scalar(0 if found else math.inf), value, scalar(float(found)), {}


def _csolve(machine: Flow, _count: int, function: Value, start: Value, *rest: Value) -> Any:
    x, _, found = _Problem(machine, function, start, rest[3:]).solve()
    return x, scalar(0 if found else 4)


def _dynare_solve(machine: Flow, _count: int, function: Value, start: Value, *rest: Value) -> Any:
    """The function's own arguments follow `options_`, whose position differs among Dynare's versions."""
    options = 3 if len(rest) > 3 and isinstance(rest[3], dict) and not isinstance(rest[0], dict) else 0
    x, value, found = _Problem(machine, function, start, rest[options + 1 :]).solve()
    return x, scalar(not found), value


SOLVERS: dict[str, Callable[..., Any]] = {
    "fsolve": _fsolve, "fzero": _fzero, "lsqnonlin": _lsqnonlin, "csolve": _csolve,
    "dynare_solve": _dynare_solve,
}  # fmt: skip
