"""Tensors that hold addresses instead of numbers, and the recorder that notes what is done with them.

An address stands for one number at each θ. Slices, transposes, padding and symmetry only rearrange
addresses, so they cost nothing when the program runs, and neither does an entry that is known to be zero.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimation.pruned.tensors import kernel

Addresses = NDArray[np.int32]

ZERO = 0  # the address that always holds zero
UNUSED = 1  # the address that takes results which nothing reads


class Step(NamedTuple):
    """One operation of `kernel`: the addresses that it writes and reads, and its other numbers."""

    code: int
    target: Addresses
    sources: tuple[Addresses, ...] = ()
    numbers: Any = None


@dataclass(frozen=True, eq=False)
class Tensor:
    """An array for each θ. It is indexed, added and multiplied entry by entry as a NumPy array is."""

    recorder: "Recorder"
    addresses: Addresses

    @property
    def shape(self) -> tuple[int, ...]:
        return self.addresses.shape

    @property
    def T(self) -> "Tensor":
        return self.view(self.addresses.T)

    def view(self, addresses: Any) -> "Tensor":
        return Tensor(self.recorder, np.asarray(addresses))

    def transpose(self, *axes: int) -> "Tensor":
        return self.view(self.addresses.transpose(axes))

    def padded(self, *shape: int) -> "Tensor":
        """This tensor in the first corner of a larger one that is otherwise zero."""
        addresses = np.full(shape, ZERO, dtype=np.int32)
        addresses[tuple(map(slice, self.shape))] = self.addresses
        return self.view(addresses)

    def __getitem__(self, index: Any) -> "Tensor":
        return self.view(self.addresses[index])

    def __add__(self, other: "Tensor") -> "Tensor":
        a, b = np.broadcast_arrays(self.addresses, other.addresses)
        return self._combine(kernel.ADD, a, b, np.where(a == ZERO, b, a))

    def __mul__(self, other: "Tensor | float") -> "Tensor":
        factor = other if isinstance(other, Tensor) else self.recorder.constant(other)
        a, b = np.broadcast_arrays(self.addresses, factor.addresses)
        return self._combine(kernel.MULTIPLY, a, b, np.full(a.shape, ZERO, dtype=np.int32))

    __rmul__ = __mul__

    def __matmul__(self, other: "Tensor") -> "Tensor":
        """The sum over this tensor's last axis and the other's first."""
        return contract(self, other, [len(self.shape) - 1], [0])

    def _combine(self, code: int, a: Addresses, b: Addresses, result: Addresses) -> "Tensor":
        """`result` is already right wherever one of the two operands is zero."""
        both = (a != ZERO) & (b != ZERO)
        result[both] = self.recorder.record(code, (np.count_nonzero(both),), a[both], b[both])
        return self.view(result)


class Recorder:
    """The steps of a program. A loop holds no other loop."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.addresses = UNUSED + 1
        self.columns = 0

    def record(self, code: int, shape: Sequence[Any], *sources: Addresses, numbers: Any = None) -> Addresses:
        """Note a step that writes to new addresses, and return those."""
        first, self.addresses = self.addresses, self.addresses + prod(shape)
        target = np.arange(first, self.addresses, dtype=np.int32).reshape(shape)
        self.steps.append(Step(code, target, sources, numbers))
        return target

    def input(self, *shape: int) -> Tensor:
        """The next columns of the input row."""
        first, self.columns = self.columns, self.columns + prod(shape)
        target = self.record(kernel.LOAD, (prod(shape),), numbers=np.arange(first, self.columns))
        return Tensor(self, target.reshape(shape))

    def read(self, *shape: int) -> Tensor:
        """The next numbers of the stream, which all θ share."""
        target = self.record(kernel.READ, (prod(shape),), numbers=np.arange(prod(shape)))
        return Tensor(self, target.reshape(shape))

    def constant(self, values: Any) -> Tensor:
        values = np.asarray(values, dtype=np.float64)
        distinct, places = np.unique(values, return_inverse=True)
        target = self.record(kernel.CONSTANT, distinct.shape, numbers=distinct)
        return Tensor(self, np.where(values == 0, ZERO, target[places.reshape(values.shape)]))

    def zeros(self, *shape: int) -> Tensor:
        return Tensor(self, np.full(shape, ZERO, dtype=np.int32))

    def emit(self, tensor: Tensor) -> None:
        """Append the entries to the output row."""
        self.record(kernel.EMIT, (0,), tensor.addresses.ravel())

    def variable(self, start: Tensor) -> Tensor:
        """A copy that a loop may change, with `assign` and `increase`."""
        flat = start.addresses.ravel()
        return start.view(self.record(kernel.ADD, flat.shape, flat, np.zeros_like(flat)).reshape(start.shape))

    def assign(self, variable: Tensor, value: Tensor) -> None:
        self._overwrite(variable, value, self.zeros(*variable.shape))

    def increase(self, variable: Tensor, change: Tensor) -> None:
        self._overwrite(variable, change, variable)

    def _overwrite(self, variable: Tensor, a: Tensor, b: Tensor) -> None:
        # A symmetric tensor lists an address several times, but it must change only once.
        target, once = np.unique(variable.addresses, return_index=True)
        self.steps.append(Step(kernel.ADD, target, (a.addresses.ravel()[once], b.addresses.ravel()[once])))

    def mark(self) -> int:
        """The start of a loop."""
        return len(self.steps)

    def repeat(self, mark: int, passes: int, condition: Tensor | None = None) -> None:
        """Run the steps since `mark` this many times in all, or until `condition` is zero for every θ."""
        condition = condition or self.constant(1)
        self.record(kernel.REPEAT, (0,), condition.addresses.ravel(), numbers=(mark, passes))


def contract(a: Tensor, b: Tensor, a_axes: Sequence[int], b_axes: Sequence[int]) -> Tensor:
    """As `numpy.tensordot`: sum over the paired axes, and keep the others of `a`, then those of `b`."""
    (left, left_shape), (right, right_shape) = _as_matrix(a, a_axes), _as_matrix(b, b_axes)
    inner = np.flatnonzero(left.any(axis=0) & right.any(axis=0))
    left, right = left[:, inner], right[:, inner]
    rows, columns = np.flatnonzero(left.any(axis=1)), np.flatnonzero(right.any(axis=1))
    result = np.full((len(left), len(right)), ZERO, dtype=np.int32)
    shape = len(rows), len(columns)
    result[rows[:, None], columns] = a.recorder.record(kernel.PRODUCT, shape, left[rows], right[columns])
    return a.view(result.reshape(left_shape + right_shape))


def _as_matrix(tensor: Tensor, summed: Sequence[int]) -> tuple[Addresses, tuple[int, ...]]:
    """The addresses as [kept entries, summed entries], and the shape of the kept axes."""
    kept = [axis for axis in range(len(tensor.shape)) if axis not in summed]
    shape = tuple(tensor.shape[axis] for axis in kept)
    inner = prod(tensor.shape[axis] for axis in summed)
    return tensor.addresses.transpose([*kept, *summed]).reshape(prod(shape), inner), shape


def einsum(subscripts: str, a: Tensor, b: Tensor) -> Tensor:
    """As `numpy.einsum`, where each index appears in exactly two of the three terms."""
    left, right, result = subscripts.replace("->", ",").split(",")
    summed = [index for index in left if index in right]
    kept = [index for index in left + right if index not in summed]
    product = contract(a, b, [left.index(i) for i in summed], [right.index(i) for i in summed])
    return product.transpose(*map(kept.index, result))


def concatenate(tensors: Sequence[Tensor], axis: int = 0) -> Tensor:
    return tensors[0].view(np.concatenate([tensor.addresses for tensor in tensors], axis=axis))


def solve(A: Tensor, B: Tensor) -> Tensor:
    """A⁻¹ B, for A [n, n] and B [n, k]."""
    return A.view(A.recorder.record(kernel.SOLVE, B.shape, np.hstack([A.addresses, B.addresses])))


def matters(factors: Sequence[Tensor]) -> Tensor:
    """1 where the product of the tensors' norms exceeds rounding error, and 0 elsewhere."""
    longest = max(factor.addresses.size for factor in factors)
    rows = [factor.view(factor.addresses.reshape(1, -1)).padded(1, longest) for factor in factors]
    return rows[0].view(rows[0].recorder.record(kernel.MATTERS, (), concatenate(rows).addresses))
