"""Where a model is when no shock comes: at rest, or on a straight line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from estimation.language.expression import ZERO, Expression, map_leaves, number


@dataclass(frozen=True)
class Path:
    """Each name's value at date zero and, in a model whose levels drift, each unknown's change per period."""

    values: Mapping[str, Expression]
    drifts: Mapping[str, Expression] = field(default_factory=dict)

    def insert(self, roots: Sequence[Expression]) -> list[Expression]:
        """The roots with each of these names replaced by its value in the period in which it appears."""

        def value(leaf: Expression) -> Expression:
            return self.values.get(leaf.name, leaf) + number(leaf.shift) * self.drifts.get(leaf.name, ZERO)

        return map_leaves(roots, value)

    @property
    def unknowns(self) -> list[str]:
        """The names of the levels and then of the drifts, where each is a symbol."""
        return [leaf.name for leaf in (*(self.values[name] for name in self.drifts), *self.drifts.values())]

    def later(self, date: int) -> "Path":
        moved = {name: self.values[name] + number(date) * drift for name, drift in self.drifts.items()}
        return Path({**self.values, **moved}, self.drifts)
