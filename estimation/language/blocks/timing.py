"""Move expressions in time, and bring any leads and lags down to one period."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field

from estimation.language import limits
from estimation.language.expression import ZERO, Expression, apply, map_leaves, steady, symbol, walk
from estimation.language.source import Span


def shifted(root: Expression, periods: int, dated: Container[str]) -> Expression:
    """`root` as it stands `periods` later. Only the `dated` names move."""

    def move(leaf: Expression) -> Expression:
        return symbol(leaf.name, leaf.shift + periods) if leaf.op == "symbol" and leaf.name in dated else leaf

    return map_leaves([root], move)[0]


def at_rest(root: Expression, dated: Container[str]) -> Expression:
    """The steady state of `root`, as a constant of the dynamic model."""
    return map_leaves([root], lambda leaf: steady(leaf.name) if leaf.name in dated else leaf)[0]


@dataclass(frozen=True)
class Auxiliary:
    """A new variable's value and steady state, and the equation that first needed it."""

    value: Expression
    steady_state: Expression
    span: Span


@dataclass
class Auxiliaries:
    """New variables that stand for long leads and lags, and for shocks at other dates than t.

    `x.lag2` is x(-2), `x.lead1` is E x(+1) and `e.now` is the shock e. `term.1` is a whole nonlinear term
    with a long lead, because E f(x(+2)) is f(E x(+2)) only to first order. No declared name has a dot.
    `dated` holds the variables and the shocks.
    """

    shocks: Container[str]
    dated: set[str]
    added: dict[str, Auxiliary] = field(default_factory=dict)
    _terms: dict[Expression, str] = field(default_factory=dict)

    def shorten(self, root: Expression, span: Span) -> Expression:
        """`root` with leads and lags of one period at most."""
        return map_leaves([self._name_far_terms(root, span)], lambda leaf: self._step(leaf, span))[0]

    def _name_far_terms(self, root: Expression, span: Span) -> Expression:
        """Expectations pass through sums and through factors that are known at t, and no further."""
        nodes = list(walk([root]))
        lead: dict[Expression, int] = {}
        for node in nodes:
            lead[node] = max([node.shift, 0, *(lead[arg] for arg in node.args)])
        outer = {root}
        for node in reversed(nodes):
            if node in outer and _passes_expectations(node, lead):
                outer.update(node.args)
        new: dict[Expression, Expression] = {}
        for node in (node for node in nodes if node in outer):
            if lead[node] < 2 or not node.args:
                new[node] = node
            elif _passes_expectations(node, lead):
                new[node] = apply(node.op, *(new[arg] for arg in node.args))
            else:
                periods = lead[node] - 1
                new[node] = symbol(self._name(shifted(node, -periods, self.dated), span), periods)
        return new[root]

    def _name(self, value: Expression, span: Span) -> str:
        if value not in self._terms:
            name = self._terms[value] = f"term.{len(self._terms) + 1}"
            self.added[name] = Auxiliary(self.shorten(value, span), self._still(value), span)
        return self._terms[value]

    def _still(self, value: Expression) -> Expression:
        return map_leaves([value], lambda leaf: ZERO if leaf.name in self.shocks else symbol(leaf.name))[0]

    def _step(self, leaf: Expression, span: Span) -> Expression:
        if leaf.shift == 0 or len(self.added) > limits.UNKNOWNS:  # over the limit, the caller refuses
            return leaf
        step, word = (1, "lead") if leaf.shift > 0 else (-1, "lag")
        name, still = leaf.name, self._still(leaf)
        if name in self.shocks:
            name = f"{name}.now"
            self.added.setdefault(name, Auxiliary(symbol(leaf.name), still, span))
        for distance in range(1, abs(leaf.shift)):
            nearer, name = name, f"{leaf.name}.{word}{distance}"
            self.added.setdefault(name, Auxiliary(symbol(nearer, step), still, span))
        return symbol(name, step)


def _passes_expectations(node: Expression, lead: Mapping[Expression, int]) -> bool:
    if node.op == "mul":
        return not all(lead[arg] for arg in node.args)
    return node.op in ("add", "sub", "neg") or (node.op == "div" and not lead[node.args[1]])
