"""Branches that depend on θ. Every side is followed, and the values that they leave are merged."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from estimation.language.expression import Expression, choose
from estimation.language.matlab.operators import either
from estimation.language.matlab.values import (
    Cell,
    Handle,
    Struct,
    Unknown,
    Value,
    formulas,
    is_text,
    objects,
    simplest,
)


@dataclass(frozen=True)
class Path:
    """The variables as they stand for those θ at which `condition` holds.

    `ending` says why the path has stopped: "break", "continue", "return" or "error". `note` says where.
    """

    condition: Expression
    variables: Struct
    shared: Struct
    ending: str = ""
    note: str = ""


def merged(paths: Sequence[Path], place: str) -> Path:
    """One path for all these, whose conditions exclude each other."""

    def two(rest: Path, path: Path) -> Path:
        return Path(
            either(path.condition, rest.condition),
            _fields(path.condition, path.variables, rest.variables, place),
            _fields(path.condition, path.shared, rest.shared, place),
        )

    return reduce(two, reversed(paths[:-1]), replace(paths[-1], ending=""))


def _fields(condition: Expression, first: Struct, second: Struct, place: str) -> Struct:
    """A name that only one side sets keeps that value: on the other side, MATLAB would stop at its use."""
    shared = (name for name in first if name in second)
    return {**first, **second, **{name: _one(condition, first[name], second[name], place) for name in shared}}


def _call_both(
    condition: Expression, first: Handle, second: Handle, place: str, arguments: list[Value], count: int
) -> list[Value]:
    pairs = zip(first.call(arguments, count), second.call(arguments, count), strict=False)
    return [_one(condition, a, b, place) for a, b in pairs]


def _one(condition: Expression, first: Value, second: Value, place: str) -> Value:
    if first is second:
        return first
    if isinstance(first, dict) and isinstance(second, dict):
        return _fields(condition, first, second, place)
    if isinstance(first, Cell) and isinstance(second, Cell) and first.items.shape == second.items.shape:
        pairs = zip(first.items.flat, second.items.flat, strict=True)
        return Cell(objects(_one(condition, a, b, place) for a, b in pairs).reshape(first.items.shape))
    if isinstance(first, Handle) and isinstance(second, Handle):
        return Handle(partial(_call_both, condition, first, second, place))
    if isinstance(first, Unknown) or isinstance(second, Unknown):
        return first if isinstance(first, Unknown) else second
    unknown = Unknown(f"{place}: the size or the kind of a value depends on the parameters")
    if not (isinstance(first, np.ndarray) and isinstance(second, np.ndarray)):
        return unknown
    if first.shape == second.shape and first.dtype == second.dtype and (first == second).all():
        return first
    if is_text(first) or is_text(second) or "c" in (first.dtype.kind, second.dtype.kind):
        return unknown
    if first.shape != second.shape:
        return unknown
    pairs = zip(formulas(first).flat, formulas(second).flat, strict=True)
    return simplest(objects(choose(condition, a, b) for a, b in pairs).reshape(first.shape))
