import math

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

from estimation.language.derivatives import differentiate
from estimation.language.expression import (
    ONE,
    OPERATIONS,
    ZERO,
    apply,
    evaluate,
    number,
    steady,
    symbol,
    walk,
)

X, Y = symbol("x"), symbol("y")
SX, SY = sympy.symbols("x y", positive=True)
SYMPY = {
    "add": lambda a, b: a + b,
    "sub": lambda a, b: a - b,
    "mul": lambda a, b: a * b,
    "div": lambda a, b: a / b,
    "pow": lambda a, b: a**b,
    "max": sympy.Max,
    "min": sympy.Min,
    "when": lambda a, b: sympy.Piecewise((0, sympy.Eq(a, 0)), (b, True)),
    "neg": lambda a: -a,
    "abs": sympy.Abs,
}
BINARY = ("add", "sub", "mul", "div", "pow", "max", "min", "when")
STEPS = ("lt", "le", "gt", "ge", "eq", "ne", "sign")


def slopes(root, **point):
    found = differentiate(root, {"x", "y"})
    return [evaluate(found.get(leaf, ZERO), point) for leaf in (X, Y)]


@pytest.mark.parametrize("op", sorted(set(OPERATIONS) - set(STEPS)))
def test_every_operation_against_sympy(op):
    point = {"x": 1.7 if op == "acosh" else 0.4, "y": 0.8}
    count = 2 if op in BINARY else 1
    ours = apply(op, *(X * Y, X + Y * Y)[:count])
    theirs = (SYMPY.get(op) or getattr(sympy, op))(*(SX * SY, SX + SY * SY)[:count])
    expected = [
        float(f.subs({SX: point["x"], SY: point["y"]})) for f in (theirs, theirs.diff(SX), theirs.diff(SY))
    ]
    assert [evaluate(ours, point), *slopes(ours, **point)] == pytest.approx(expected, rel=1e-12)


def _combine(children):
    binary = st.tuples(st.sampled_from(BINARY[:4]), children, children).map(
        lambda t: (apply(t[0], t[1][0], t[2][0]), SYMPY[t[0]](t[1][1], t[2][1]))
    )
    unary = st.tuples(st.sampled_from(["sin", "atan", "tanh"]), children).map(
        lambda t: (apply(t[0], t[1][0]), getattr(sympy, t[0])(t[1][1]))
    )
    return binary | unary


@given(
    st.recursive(st.sampled_from([(X, SX), (Y, SY), (number(2), sympy.Integer(2))]), _combine, max_leaves=8)
)
def test_random_expressions_against_sympy(pair):
    ours, theirs = pair
    assume(all(math.isfinite(evaluate(node, {"x": 0.37, "y": 1.21})) for node in walk([ours])))
    assume(not theirs.has(sympy.nan, sympy.zoo, sympy.AccumBounds))
    expected = [float(theirs.diff(s).subs({SX: 0.37, SY: 1.21})) for s in (SX, SY)]
    assert slopes(ours, x=0.37, y=1.21) == pytest.approx(expected, rel=1e-9, abs=1e-12)


def test_kinks_follow_dynare():
    assert slopes(apply("max", X, Y), x=1, y=1) == [0, 1]
    assert slopes(apply("min", X, Y), x=1, y=1) == [0, 1]
    assert slopes(apply("abs", X), x=0) == [0, 0]
    assert slopes(X ** symbol("p"), x=0, p=0) == [0, 0]
    assert slopes(X ** symbol("p"), x=0, p=1) == [1, 0]
    assert slopes(X ** number(2), x=-3) == [-6, 0]


def test_steps_and_steady_states_have_no_slope():
    for op in STEPS:
        assert differentiate(apply(op, *(X, Y)[: 1 if op == "sign" else 2]), {"x", "y"}) == {}
    assert differentiate(X - steady("x"), {"x"}) == {X: ONE}


def test_equal_expressions_are_one_object():
    assert X * Y + ONE is symbol("x") * symbol("y") + number(1.0)
    assert number(math.nan) is number(math.nan)
    assert symbol("x", 1) is not X


def test_arithmetic_never_raises():
    assert (ONE / ZERO).value == math.inf
    assert math.isnan((number(-8) ** number(0.5)).value)
    assert (number(10) ** number(400)).value == math.inf


def test_depth_is_no_limit():
    chain = X
    for _ in range(5000):
        chain = chain + X
    assert slopes(chain, x=1) == [5001, 0]
