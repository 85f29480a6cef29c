"""The one compiled loop that runs every model's instructions, a block of rows at a time."""

import math

import numpy as np
from numpy.typing import NDArray

from data_pipeline.arrays import Floats, Ints
from estimation.kernels.jit import kernel, subroutine

# An instruction is (code, target, a, b). An operation sets register `target` from registers a and b.
#   LOAD      register target = input column a
#   CONSTANT  register target = constants[a]
#   STORE     column b of output `target` = register a
#   CHECK     a row whose register a is not finite gets status b, unless it has failed already
LOAD, CONSTANT, STORE, CHECK = range(4)
OPERATION_NAMES = (
    "add", "sub", "mul", "div", "neg", "abs", "max", "min", "le", "eq", "exp", "log", "pow", "sqrt",
    "lt", "gt", "ge", "ne", "sign", "cbrt", "sin", "cos", "tan", "asin", "acos", "atan",
    "sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "erf", "erfc", "when",
)  # fmt: skip
CODES = {name: code for code, name in enumerate(OPERATION_NAMES, start=CHECK + 1)}
(
    ADD, SUB, MUL, DIV, NEG, ABS, MAX, MIN, LE, EQ, EXP, LOG, POW, SQRT,
    LT, GT, GE, NE, SIGN, CBRT, SIN, COS, TAN, ASIN, ACOS, ATAN,
    SINH, COSH, TANH, ASINH, ACOSH, ATANH, ERF, ERFC, WHEN,
) = CODES.values()  # fmt: skip

# Long enough to hide the cost of decoding an instruction, short enough to stay in the fastest cache.
BLOCK = 64


@kernel
def execute(
    instructions: NDArray[np.int32], constants: Floats, memory: Floats, widths: Ints,
    inputs: Floats, outputs: Floats, status: Ints,
) -> None:  # fmt: skip
    """Fill `outputs`, which holds one [rows, width] array after another, and `status`.

    memory[registers, block] is scratch: the rows are taken a block at a time.
    """
    rows, block = inputs.shape[0], memory.shape[1]
    for first in range(0, rows, block):
        count = min(block, rows - first)
        for step in range(instructions.shape[0]):
            code, target = instructions[step, 0], instructions[step, 1]
            a, b = instructions[step, 2], instructions[step, 3]
            if code == MUL:
                for row in range(count):
                    memory[target, row] = memory[a, row] * memory[b, row]
            elif code == ADD:
                for row in range(count):
                    memory[target, row] = memory[a, row] + memory[b, row]
            elif code == SUB:
                for row in range(count):
                    memory[target, row] = memory[a, row] - memory[b, row]
            elif code == DIV:
                for row in range(count):
                    memory[target, row] = memory[a, row] / memory[b, row]
            elif code == NEG:
                for row in range(count):
                    memory[target, row] = -memory[a, row]
            elif code == ABS:
                for row in range(count):
                    memory[target, row] = abs(memory[a, row])
            elif code == LOAD:
                for row in range(count):
                    memory[target, row] = inputs[first + row, a]
            elif code == CONSTANT:
                value = constants[a]
                for row in range(count):
                    memory[target, row] = value
            elif code == STORE:
                width = widths[target]
                start = first * width + b
                for earlier in range(target):
                    start += rows * widths[earlier]
                for row in range(count):
                    outputs[start + row * width] = memory[a, row]
            elif code == CHECK:
                for row in range(count):
                    if not math.isfinite(memory[a, row]) and status[first + row] == 0:
                        status[first + row] = b
            elif code == WHEN:
                for row in range(count):
                    memory[target, row] = memory[b, row] if memory[a, row] != 0 else 0.0
            elif code == LE:
                for row in range(count):
                    memory[target, row] = 1.0 if memory[a, row] <= memory[b, row] else 0.0
            elif code == EQ:
                for row in range(count):
                    memory[target, row] = 1.0 if memory[a, row] == memory[b, row] else 0.0
            elif code == MAX:
                for row in range(count):
                    x, y = memory[a, row], memory[b, row]
                    memory[target, row] = y if (y > x) | (y != y) else x
            elif code == MIN:
                for row in range(count):
                    x, y = memory[a, row], memory[b, row]
                    memory[target, row] = y if (y < x) | (y != y) else x
            else:
                # Neighbouring rows often differ in parameters that this operand does not depend on.
                x = y = value = math.nan
                for row in range(count):
                    if memory[a, row] != x or memory[b, row] != y or x == 0:  # zero has two signs
                        x, y = memory[a, row], memory[b, row]
                        value = _operate(code, x, y)
                    memory[target, row] = value


@subroutine
def _operate(code: int, a: float, b: float) -> float:
    """The operations that are too rare or too slow to gain from a loop of their own."""
    if code == EXP:
        return math.exp(a)
    if code == LOG:
        return math.log(a)
    if code == POW:
        return math.pow(a, b)
    if code == SQRT:
        return math.sqrt(a)
    if code == NE:
        return 1.0 if a != b else 0.0
    if code == LT:
        return 1.0 if a < b else 0.0
    if code == GT:
        return 1.0 if a > b else 0.0
    if code == GE:
        return 1.0 if a >= b else 0.0
    if code == SIGN:
        return float(np.sign(a))
    if code == CBRT:
        return float(np.cbrt(a))
    if code == SIN:
        return math.sin(a)
    if code == COS:
        return math.cos(a)
    if code == TAN:
        return math.tan(a)
    if code == ASIN:
        return math.asin(a)
    if code == ACOS:
        return math.acos(a)
    if code == ATAN:
        return math.atan(a)
    if code == SINH:
        return math.sinh(a)
    if code == COSH:
        return math.cosh(a)
    if code == TANH:
        return math.tanh(a)
    if code == ASINH:
        return math.asinh(a)
    if code == ACOSH:
        return math.acosh(a)
    if code == ATANH:
        return math.atanh(a)
    if code == ERF:
        return math.erf(a)
    return math.erfc(a)
