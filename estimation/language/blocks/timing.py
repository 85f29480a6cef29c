"""Move expressions in time, and bring any leads and lags down to one period."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from estimation.language import limits
from estimation.language.expression import Expression, map_leaves, steady, symbol


def shifted(root: Expression, periods: int, dated: Container[str]) -> Expression:
    """`root` as it stands `periods` later. Only the `dated` names move."""

    def move(leaf: Expression) -> Expression:
        return symbol(leaf.name, leaf.shift + periods) if leaf.op == "symbol" and leaf.name in dated else leaf

    return map_leaves([root], move)[0]


def at_rest(root: Expression, dated: Container[str]) -> Expression:
    """The steady state of `root`, as a constant of the dynamic model."""
    return map_leaves([root], lambda leaf: steady(leaf.name) if leaf.name in dated else leaf)[0]


@dataclass
class Auxiliaries:
    """New variables that stand for long leads and lags, and for shocks at other dates than t.

    `x.lag2` is x(-2), `x.lead1` is E x(+1) and `e.now` is the shock e. No declared name has a dot.
    `definitions` gives each one's expression, and `origins` the name whose steady state it shares.
    """

    shocks: Container[str]
    definitions: dict[str, Expression] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)

    def shorten(self, roots: Sequence[Expression]) -> list[Expression]:
        return map_leaves(roots, self._shorten)

    def _shorten(self, leaf: Expression) -> Expression:
        if leaf.shift == 0:
            return leaf
        step, word = (1, "lead") if leaf.shift > 0 else (-1, "lag")
        name = leaf.name
        if len(self.definitions) > limits.UNKNOWNS:  # the caller refuses the model, so do no more work
            return leaf
        if name in self.shocks:
            name = self._define(f"{name}.now", symbol(name), leaf.name)
        for distance in range(1, abs(leaf.shift)):
            name = self._define(f"{leaf.name}.{word}{distance}", symbol(name, step), leaf.name)
        return symbol(name, step)

    def _define(self, name: str, value: Expression, origin: str) -> str:
        self.definitions[name] = value
        self.origins[name] = origin
        return name
