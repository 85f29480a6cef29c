"""What is learnt while MATLAB code runs on symbols: its equations, and each formula's present value."""

from collections.abc import Iterable, Mapping

import numpy as np

from estimation.language.definition import Root
from estimation.language.expression import Expression, compute, symbols, walk
from estimation.language.matlab.values import Cell, Unknown, Value, first_gap, is_formula, objects


class Trace:
    """`point` holds the file's own parameter values, and the solutions of the `roots` there.

    `wanted` are the names that had to be plain numbers somewhere, and `switches` those that chose a branch,
    each with the place.
    """

    def __init__(self, point: Mapping[str, float]) -> None:
        self.point = dict(point)
        self.roots: list[Root] = []
        self.wanted: dict[str, str] = {}
        self.switches: dict[str, str] = {}
        self._values: dict[Expression, float] = {}
        self._conditions: set[Expression] = set()

    def move(self, values: Mapping[str, float]) -> None:
        self.point |= values
        self._values.clear()

    def value(self, root: Expression) -> float:
        """A formula's value at the point; NaN if it has a gap."""
        compute(walk([root], skip=self._values), self.point, self._values)
        return float(self._values[root])

    def settled(self, value: Value) -> Value:
        """The value with plain numbers in place of its formulas."""
        if isinstance(value, dict):
            return {name: self.settled(field) for name, field in value.items()}
        if isinstance(value, Cell):
            return Cell(objects(map(self.settled, value.items.flat)).reshape(value.items.shape))
        if not (isinstance(value, np.ndarray) and is_formula(value)):
            return value
        if reason := first_gap(value.flat):
            return Unknown(reason)
        return np.array([self.value(element) for element in value.flat]).reshape(value.shape)

    def want(self, formulas: Iterable[Expression], reason: str) -> None:
        for leaf in symbols(formulas):
            self.wanted.setdefault(leaf.name, reason)

    def switch(self, condition: Expression, place: str) -> str:
        """Note what a condition depends on. If it has a gap, return the reason instead."""
        nodes = list(walk([condition], skip=self._conditions))
        if gaps := [node.name for node in nodes if node.op == "gap"]:
            return gaps[0]
        self._conditions.update(nodes)
        for node in nodes:
            if node.op == "symbol":
                self.switches.setdefault(node.name, f"{place}: the parameters decide this condition")
        return ""

    def behind(self, names: Mapping[str, str]) -> dict[str, str]:
        """The names, with each unknown of a root followed by what its equations hold."""
        found = dict(names)
        for root in reversed(self.roots):
            if reason := next((found[name] for name in root.unknowns if name in found), ""):
                found = {leaf.name: reason for leaf in symbols(root.residuals)} | found
        return found
