"""Symbolic derivatives of any order.

The chain rule runs forward here, unlike in `language.derivatives`. Each node's slopes are then found only
once, however many equations and orders share it, as every asset's price shares the discount factor.
"""

from collections.abc import Sequence
from functools import cache

from estimation.language.derivatives import differentiate
from estimation.language.expression import ONE, ZERO, Expression, apply, substitute, symbol, walk

_PLACEHOLDERS = symbol("first"), symbol("second")


class Derivatives:
    """With respect to `arguments`, which are named by their places."""

    def __init__(self, arguments: Sequence[Expression]) -> None:
        self._reads = {leaf: frozenset([place]) for place, leaf in enumerate(arguments)}
        self._slopes = [{leaf: ONE} for leaf in arguments]
        self._partials: dict[tuple[Expression, int], Expression] = {}

    def up_to(self, order: int, root: Expression) -> dict[tuple[int, ...], Expression]:
        """The derivatives that are not zero, keyed by their arguments in rising order."""
        found: dict[tuple[int, ...], Expression] = {}
        latest: dict[tuple[int, ...], Expression] = {(): root}
        for _ in range(order):
            latest = {
                (*key, place): slope
                for key, derivative in latest.items()
                for place in sorted(self._places_read(derivative))
                if place >= max(key, default=0) and (slope := self._slope(derivative, place)) is not ZERO
            }
            found |= latest
        return found

    def _places_read(self, root: Expression) -> frozenset[int]:
        for node in walk([root], skip=self._reads):
            parts = [self._reads[arg] for arg in node.args]
            widest, union = max(parts, key=len, default=frozenset()), frozenset().union(*parts)
            self._reads[node] = widest if len(widest) == len(union) else union  # share the sets
        return self._reads[root]

    def _slope(self, root: Expression, place: int) -> Expression:
        slopes, stack = self._slopes[place], [root]
        while stack:  # a long sum is deeper than recursion may go
            node = stack[-1]
            moving = {i: arg for i, arg in enumerate(node.args) if place in self._reads[arg]}
            if missing := [arg for arg in moving.values() if arg not in slopes]:
                stack += missing
                continue
            if stack.pop() not in slopes:
                slopes[node] = sum((self._partial(node, i) * slopes[arg] for i, arg in moving.items()), ZERO)
        return slopes[root]

    def _partial(self, node: Expression, position: int) -> Expression:
        """The slope of a node in one of its own arguments."""
        if (node, position) not in self._partials:
            rule, values = (
                _rule(node.op, len(node.args), position),
                zip(_PLACEHOLDERS, node.args, strict=False),
            )
            self._partials[node, position] = substitute([rule], dict(values))[0]
        return self._partials[node, position]


@cache
def _rule(op: str, arguments: int, position: int) -> Expression:
    """The slope of an operation, in terms of the placeholders."""
    placeholder = _PLACEHOLDERS[position]
    return differentiate(apply(op, *_PLACEHOLDERS[:arguments]), {placeholder.name}).get(placeholder, ZERO)
