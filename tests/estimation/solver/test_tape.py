import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.language.expression import ONE, OPERATIONS, apply, calculate, evaluate, number, symbol
from estimation.solver.tape import record
from estimation.status import Status

BINARY = ("add", "sub", "mul", "div", "pow", "max", "min", "lt", "le", "gt", "ge", "eq", "ne", "when")
X, Y = symbol("x"), symbol("y")


@pytest.mark.parametrize("op", OPERATIONS)
def test_every_operation_agrees_with_numpy_inside_and_outside_its_domain(op):
    points = [-np.inf, -2.0, -0.3, 0.0, 0.7, 1.0, 3.0, 800.0, np.nan]
    grid = np.array([(x, y) for x in points for y in points])
    args = (X, Y) if op in BINARY else (X,)
    (values,), _ = record([X, Y], [[apply(op, *args)]]).run(grid)
    np.testing.assert_allclose(values[:, 0], [calculate(op, row[: len(args)]) for row in grid], rtol=1e-14)


@given(
    st.lists(
        st.tuples(st.sampled_from(["add", "sub", "mul", "max"]), st.integers(), st.integers()), max_size=25
    )
)
def test_shared_parts_and_pruning_do_not_change_values(steps):
    nodes = [X, Y, number(0.5)]
    for op, a, b in steps:
        nodes.append(apply(op, nodes[a % len(nodes)], nodes[b % len(nodes)]))
    outputs = nodes[::-2]
    tape = record([X, Y], [outputs, nodes[:2]])
    inputs = np.random.default_rng(0).uniform(-1, 1, (131, 2))
    (values, copied), _ = tape.run(inputs)
    for row in (0, 64, 130):
        point = dict(zip("xy", inputs[row], strict=True))
        np.testing.assert_array_equal(values[row], [evaluate(node, point) for node in outputs])
    np.testing.assert_array_equal(copied, inputs)
    np.testing.assert_array_equal(tape.select([1, 0, 1]).run(inputs)[0][0], values[:, [1, 0, 1]])


def test_a_long_chain_reuses_its_registers():
    node = X
    for _ in range(3000):
        node = node * Y + ONE
    tape = record([X, Y], [[node]])
    assert tape.registers < 8
    assert tape.run(np.array([[0.0, 0.5]]))[0][0][0, 0] == pytest.approx(2)


def test_the_first_failed_check_gives_the_status():
    checks = [(apply("log", X), Status.NO_STEADY_STATE), (ONE / Y, Status.BAD_SHOCKS)]
    _, status = record([X, Y], [], checks).run(np.array([[1.0, 1], [-1, 0], [1, 0]]))
    assert list(status) == [Status.OK, Status.NO_STEADY_STATE, Status.BAD_SHOCKS]


def test_inputs_of_the_wrong_width_are_refused():
    with pytest.raises(ValueError, match="rows, 2"):
        record([X, Y], [[X + Y]]).run(np.ones((3, 1)))
