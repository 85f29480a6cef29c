"""Move expressions in time, and bring any leads and lags down to one period."""

import math
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field

from estimation.language import limits
from estimation.language.expression import ONE, ZERO, Expression, apply, map_leaves, steady, symbol, walk
from estimation.language.source import Span

_SUMS = ("add", "sub", "neg")
_MANY_STATES = 20
_MANY_AGES = 5  # a sum with fewer is likely to be one term of a longer sum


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
    with a long lead, because E f(x(+2)) is f(E x(+2)) only to first order; or it is a link in
    a sum of many lags. No declared name has a dot.
    `dated` holds the variables and the shocks.
    """

    shocks: Container[str]
    dated: set[str]
    added: dict[str, Auxiliary] = field(default_factory=dict)
    _terms: dict[Expression, str] = field(default_factory=dict)

    def shorten(self, root: Expression, span: Span) -> Expression:
        """`root` with leads and lags of one period at most."""
        root = self._chain_old_terms(root, span)
        return map_leaves([self._name_far_terms(root, span)], lambda leaf: self._step(leaf, span))[0]

    def _chain_old_terms(self, root: Expression, span: Span) -> Expression:
        """Write a sum over lags, Σ_j term_j(-j), as h_1(-1) with h_j = term_j + h_{j+1}(-1).

        That takes one state a period, where each lag of each variable would take one otherwise.
        """
        nodes = list(walk([root]))
        if _states_needed(nodes) <= _MANY_STATES:
            return root
        age: dict[Expression, float] = {}  # how many periods ago a node became known
        for node in nodes:
            own = -node.shift if node.op == "symbol" and node.name in self.dated else math.inf
            age[node] = min([own, *(age[arg] for arg in node.args)])
        sums = {arg for node in nodes if node.op not in _SUMS for arg in node.args} | {root}
        new: dict[Expression, Expression] = {}
        for node in nodes:
            new[node] = apply(node.op, *(new[arg] for arg in node.args)) if node.args else node
            if node in sums and node.op in _SUMS:
                terms = [(age[term], factor * new[term]) for term, factor in _terms(node).items()]
                new[node] = self._chained(terms, span) or new[node]
        return new[root]

    def _chained(self, terms: list[tuple[float, Expression]], span: Span) -> Expression | None:
        """The sum of terms, each with its age; None if a chain would save little."""
        old = [(int(age), term) for age, term in terms if 1 < age < math.inf]
        ages = {age for age, _ in old}
        oldest = max(ages, default=0)
        if len(ages) < _MANY_AGES or _states_needed(walk(term for _, term in old)) <= oldest + _MANY_STATES:
            return None
        chain = ZERO
        for periods in range(oldest, 0, -1):
            value = sum((shifted(term, periods, self.dated) for age, term in old if age == periods), chain)
            name = self._name(value, span)
            self.dated.add(name)
            chain = symbol(name, -1)
        return sum((term for age, term in terms if not 1 < age < math.inf), chain)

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


def _states_needed(nodes: Iterable[Expression]) -> int:
    """One for each lag of each variable."""
    lags: dict[str, int] = {}
    for node in nodes:
        lags[node.name] = max(lags.get(node.name, 0), -node.shift)
    return sum(lags.values())


def _terms(root: Expression) -> dict[Expression, Expression]:
    """The terms of a sum, each with its whole-number factor."""
    factors, terms = {root: ONE}, {}
    for node in reversed(list(walk([root]))):
        if node in factors and node.op not in _SUMS:
            terms[node] = factors[node]
        elif node in factors:
            signs = {"add": (ONE, ONE), "sub": (ONE, -ONE), "neg": (-ONE,)}[node.op]
            for arg, sign in zip(node.args, signs, strict=True):
                factors[arg] = factors.get(arg, ZERO) + sign * factors[node]
    return terms


def _passes_expectations(node: Expression, lead: Mapping[Expression, int]) -> bool:
    if node.op == "mul":
        return not all(lead[arg] for arg in node.args)
    return node.op in _SUMS or (node.op == "div" and not lead[node.args[1]])
