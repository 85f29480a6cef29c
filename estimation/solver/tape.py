"""Expressions as a list of instructions. A model is data for one kernel, so it is never compiled or run."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from data_pipeline.arrays import Floats, Ints
from estimation.language.expression import TWO, ZERO, Expression, walk
from estimation.solver.tape_kernel import BLOCK, CHECK, CODES, CONSTANT, LOAD, STORE, execute
from estimation.status import Status

Instruction = tuple[int, int, int, int]


@dataclass(frozen=True)
class Tape:
    """A function from a batch of input rows to several outputs, each [rows, width], and a status a row."""

    instructions: NDArray[np.int32]
    constants: Floats
    registers: int
    inputs: int
    widths: Ints

    def run(self, inputs: Floats) -> tuple[list[Floats], Ints]:
        # A copy always has the one array type that the kernel is compiled for.
        inputs = np.array(inputs, dtype=np.float64, order="C")
        if inputs.ndim != 2 or inputs.shape[1] != self.inputs:
            raise ValueError(f"expected an array of shape (rows, {self.inputs}), not {inputs.shape}")
        rows, widths = len(inputs), self.widths.tolist()
        flat, status = np.zeros(rows * sum(widths)), np.zeros(rows, dtype=np.int64)
        memory = np.empty((self.registers, max(1, min(rows, BLOCK))))
        execute(self.instructions, self.constants, memory, self.widths, inputs, flat, status)
        outputs, start = [], 0
        for width in widths:
            outputs.append(flat[start : start + rows * width].reshape(rows, width))
            start += rows * width
        return outputs, status

    def select(self, columns: Sequence[int]) -> "Tape":
        """The tape that computes only these columns of the first output, and checks nothing."""
        kept: list[Instruction] = []
        needed: set[int] = set()
        for code, target, a, b in reversed(self.instructions.tolist()):
            if code == STORE and target == 0 and b in columns:
                kept += [(STORE, 0, a, new) for new, old in enumerate(columns) if old == b]
                needed.add(a)
            elif code not in (STORE, CHECK) and target in needed:
                kept.append((code, target, a, b))
                needed.remove(target)
                needed.update(() if code in (LOAD, CONSTANT) else (a, b))
        return replace(self, instructions=_packed(kept[::-1]), widths=np.array([len(columns)], np.int64))

    def columns_read(self) -> list[int]:
        return sorted(self.instructions[self.instructions[:, 0] == LOAD, 2].tolist())


def record(
    inputs: Sequence[Expression],
    outputs: Sequence[Sequence[Expression]],
    checks: Sequence[tuple[Expression, Status]] = (),
) -> Tape:
    """The tape of `outputs`. A row's status is that of the first check whose expression is not finite."""
    ends = [(node, (CHECK, 0, int(status))) for node, status in dict.fromkeys(checks) if not _finite(node)]
    for group, nodes in enumerate(outputs):
        ends += [(node, (STORE, group, column)) for column, node in enumerate(nodes) if node is not ZERO]
    roots = [node for node, _ in ends]
    order = list(walk(roots))
    memory = _Registers(Counter([*roots, *(arg for node in order for arg in _operands(node))]))
    columns = {node: column for column, node in enumerate(inputs)}
    constants = {node: index for index, node in enumerate(node for node in order if node.op == "number")}
    instructions: list[Instruction] = []
    pending = iter(order)
    for root, (code, target, b) in ends:
        instructions += _computing(root, pending, memory, columns, constants)
        instructions.append((code, target, memory.read(root), b))
    values = np.array([node.value for node in constants], dtype=np.float64)
    widths = np.array([len(nodes) for nodes in outputs], dtype=np.int64)
    return Tape(_packed(instructions), values, memory.count, len(inputs), widths)


class _Registers:
    """Hands out registers, and takes each back once its value has been read for the last time."""

    def __init__(self, reads: Counter[Expression]) -> None:
        self.held: dict[Expression, int] = {}
        self.count = 0
        self._reads = reads
        self._free: list[int] = []

    def write(self, node: Expression) -> int:
        if not self._free:
            self._free.append(self.count)
            self.count += 1
        self.held[node] = self._free.pop()
        return self.held[node]

    def read(self, node: Expression) -> int:
        self._reads[node] -= 1
        if not self._reads[node]:
            self._free.append(self.held[node])
        return self.held[node]


def _computing(
    root: Expression,
    pending: Iterator[Expression],
    memory: _Registers,
    columns: Mapping[Expression, int],
    constants: Mapping[Expression, int],
) -> Iterator[Instruction]:
    """Instructions for the pending nodes, up to `root`."""
    while root not in memory.held:
        node = next(pending)
        # The target is taken before the operands are freed: a loop that works in place is not vectorised.
        target = memory.write(node)
        if node.op == "number":
            yield CONSTANT, target, constants[node], 0
        elif not node.args:
            yield LOAD, target, columns[node], 0
        else:
            operands = [memory.read(arg) for arg in _operands(node)]
            yield CODES["mul" if _is_square(node) else node.op], target, operands[0], operands[-1]


def _is_square(node: Expression) -> bool:
    return node.op == "pow" and node.args[1] is TWO


def _operands(node: Expression) -> tuple[Expression, ...]:
    return node.args[:1] if _is_square(node) else node.args


def _finite(node: Expression) -> bool:
    return node.op == "number" and bool(np.isfinite(node.value))


def _packed(instructions: Sequence[Instruction]) -> NDArray[np.int32]:
    return np.array(instructions, dtype=np.int32).reshape(-1, 4)
