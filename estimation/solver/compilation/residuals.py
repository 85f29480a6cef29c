"""When an equation's residual is small enough for a steady state.

Dynare accepts residuals below 1e-5 in any units. That refuses a correct steady state whose levels are
1e12, and accepts a wrong one whose marginal utilities are 1e-12. So a residual is also compared with
the size of its equation: the terms that are added up, and what each variable contributes.
"""

from collections.abc import Iterable

from estimation.language.expression import ZERO, Expression, apply, number

_ROUNDING = number(1e-10)
_ABSOLUTE = number(1e-5)
_TYPED_DIGITS = number(1e-3)
# A variable that should be zero is either exactly so, and tells nothing about size, or is rounding error.
_EXACT_ZERO = number(1e-2)
_NEARLY_ZERO = number(1e-11)


def equation_size(residual: Expression, slopes: Iterable[tuple[Expression, Expression]]) -> Expression:
    """Σ |term| + Σ |slope| |level|, from the slope and steady-state level of each variable in it."""
    size = sum((apply("abs", term) for term in _terms(residual)), ZERO)
    floor = ZERO
    for slope, level in slopes:
        size += apply("abs", slope) * apply("abs", level)
        floor += apply("abs", slope) * (_NEARLY_ZERO + _EXACT_ZERO * apply("eq", level, ZERO))
    # The cap is for a ratio of tiny levels, whose slopes are huge.
    return size + apply("min", floor, _EXACT_ZERO)


def tolerance(size: Expression) -> Expression:
    return apply("max", _ROUNDING * size, apply("min", _ABSOLUTE, _TYPED_DIGITS * size))


def _terms(residual: Expression) -> list[Expression]:
    terms, stack, seen = [], [residual], set()
    while stack:
        node = stack.pop()
        if node not in seen:
            seen.add(node)
            if node.op in ("add", "sub", "neg"):
                stack += node.args
            else:
                terms.append(node)
    return terms
