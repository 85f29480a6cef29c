"""A Numba type that holds one number for each of eight parameter values, in one vector register.

The matrices of a macroeconomic model are too small for BLAS, so the kernels vectorise across θ instead.
They read like scalar code: a matrix is an array [rows, columns, LANES], `get` loads an entry, and
arithmetic acts on every lane. LLVM splits the vectors to fit any processor. No lane affects another.

Lanes cannot branch, so `if` gives way to a mask: a comparison gives one truth for each lane, and
`where(mask, yes, no)` chooses lane by lane. A loop ends when `any_lane(mask)` is false.

Each `@intrinsic` below follows Numba's interface for extensions. It is called with the *types* of the
arguments, and returns a signature and a function `emit` that writes the LLVM instructions.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8

_NUMBERS = ir.VectorType(ir.DoubleType(), LANES)
_TRUTHS = ir.VectorType(ir.IntType(1), LANES)


class _Lanes(types.Type):  # type: ignore[misc]
    pass


_numbers, _truths = _Lanes("lanes"), _Lanes("lane_mask")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, _NUMBERS if kind == _numbers else _TRUTHS)


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """A scalar goes to every lane."""
    if isinstance(kind, _Lanes):
        return value
    scalar = context.cast(builder, value, kind, types.float64)
    vector = ir.Constant(_NUMBERS, None)
    for lane in range(LANES):
        vector = builder.insert_element(vector, scalar, ir.IntType(32)(lane))
    return vector


def _binary(function: Any, result: _Lanes, emit: Callable[[Any, Any, Any], Any]) -> None:
    """Teach Numba an operator on two lanes, or on lanes and a scalar."""

    def typer(a: Any, b: Any) -> Any:
        return result if isinstance(a, _Lanes) or isinstance(b, _Lanes) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        a, b = (_spread(context, builder, *pair) for pair in zip(values, signature.args, strict=True))
        return emit(builder, a, b)

    type_callable(function)(lambda _: typer)
    for pair in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
        lower_builtin(function, *pair)(lower)


_FUSE = ("contract",)  # a product and a sum may be one instruction
for _add in (operator.add, operator.iadd):
    _binary(_add, _numbers, lambda builder, a, b: builder.fadd(a, b, flags=_FUSE))
_binary(operator.sub, _numbers, lambda builder, a, b: builder.fsub(a, b, flags=_FUSE))
_binary(operator.mul, _numbers, lambda builder, a, b: builder.fmul(a, b, flags=_FUSE))
_binary(operator.truediv, _numbers, lambda builder, a, b: builder.fdiv(a, b))
_binary(operator.gt, _truths, lambda builder, a, b: builder.fcmp_ordered(">", a, b))
_binary(operator.lt, _truths, lambda builder, a, b: builder.fcmp_ordered("<", a, b))
_binary(operator.eq, _truths, lambda builder, a, b: builder.fcmp_ordered("==", a, b))
_binary(operator.ne, _truths, lambda builder, a, b: builder.fcmp_unordered("!=", a, b))
_binary(operator.and_, _truths, lambda builder, a, b: builder.and_(a, b))
_binary(operator.or_, _truths, lambda builder, a, b: builder.or_(a, b))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Of matrix[row, column, 0], in a contiguous array. Indices are not checked, and must not be negative."""
    matrix = context.make_array(signature.args[0])(context, builder, values[0])
    row, column = (context.cast(builder, values[i], signature.args[i], types.intp) for i in (1, 2))
    entry = builder.add(builder.mul(row, builder.extract_value(matrix.shape, 1)), column)
    return builder.gep(builder.bitcast(matrix.data, _NUMBERS.as_pointer()), [entry])


@intrinsic  # type: ignore[untyped-decorator]
def matrix(_: Any, rows: Any, columns: Any) -> Any:
    """np.empty((rows, columns, LANES)), with each entry in one cache line. Across two, it loads slowly."""
    kind = types.Array(types.float64, 3, "C")

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        height, width = (context.cast(builder, values[i], signature.args[i], types.intp) for i in (0, 1))
        lanes, number, entry = (context.get_constant(types.intp, n) for n in (LANES, 8, 8 * LANES))
        row = builder.mul(width, entry)
        memory = context.nrt.meminfo_alloc_aligned(builder, builder.mul(height, row), 8 * LANES)
        array = context.make_array(kind)(context, builder)
        data = builder.bitcast(context.nrt.meminfo_data(builder, memory), array.data.type)
        shape, strides = [height, width, lanes], [row, entry, number]
        context.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=number, meminfo=memory
        )
        return array._getvalue()

    return kind(rows, columns), emit


@intrinsic  # type: ignore[untyped-decorator]
def get(_: Any, matrix: Any, row: Any, column: Any) -> Any:
    """matrix[row, column, :]"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8)

    return _numbers(matrix, row, column), emit


@intrinsic  # type: ignore[untyped-decorator]
def put(_: Any, matrix: Any, row: Any, column: Any, value: Any) -> Any:
    """matrix[row, column, :] = value"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _spread(context, builder, values[3], signature.args[3])
        builder.store(vector, _address(context, builder, signature, values), align=8)
        return context.get_dummy_value()

    return types.none(matrix, row, column, value), emit


@intrinsic  # type: ignore[untyped-decorator]
def spread(_: Any, value: Any) -> Any:
    """The same number in every lane."""
    return _numbers(value), lambda context, builder, _, values: _spread(context, builder, values[0], value)


@intrinsic  # type: ignore[untyped-decorator]
def where(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    """`yes` in the lanes where the mask is true, and `no` in the others."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        choices = (_spread(context, builder, values[i], signature.args[i]) for i in (1, 2))
        return builder.select(values[0], *choices)

    return _numbers(mask, yes, no), emit


@intrinsic  # type: ignore[untyped-decorator]
def any_lane(_: Any, mask: Any) -> Any:
    """Whether the mask is true in some lane."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(mask), emit


@intrinsic  # type: ignore[untyped-decorator]
def magnitude(_: Any, value: Any) -> Any:
    """The absolute value."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        kind, name = ir.FunctionType(_NUMBERS, [_NUMBERS]), f"llvm.fabs.v{LANES}f64"
        fabs = builder.module.globals.get(name) or ir.Function(builder.module, kind, name)
        return builder.call(fabs, values)

    return _numbers(value), emit


@intrinsic  # type: ignore[untyped-decorator]
def larger(_: Any, a: Any, b: Any) -> Any:
    """The larger of two; a NaN in `b` is passed over."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", values[1], values[0]), values[1], values[0])

    return _numbers(a, b), emit
