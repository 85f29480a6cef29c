"""Records: frozen, typed values that save to strict JSON, and are checked by msgspec when read.

A missing number is NaN in a record, and null in JSON. So is infinity, which JSON also lacks.
A field that is added after a release needs a default, so that older results still open.
"""

import math
import os
from collections.abc import Mapping, Sized
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeVar

import msgspec

FORMAT_VERSION = 1

if TYPE_CHECKING:
    Real = float
else:

    class Real(float):
        """A number that may be missing. To msgspec, a plain `float` may not be."""


Reals = tuple[Real, ...]

UNCODED = "uncoded"
"""The code of every warning in a result that was saved without codes."""


class Record(msgspec.Struct, frozen=True, kw_only=True):
    """A subclass repeats `frozen=True`. Its `__post_init__` may raise ValueError if fields disagree.

    With `omit_defaults=True`, a field that was never given is left out of the JSON.
    """

    def fill(self, name: str, value: Any) -> None:
        """For `__post_init__` alone: set a field that older results lack."""
        msgspec.structs.force_setattr(self, name, value)


AnyRecord = TypeVar("AnyRecord", bound=Record)


def same_length(what: str, *lists: Sized | None) -> None:
    """Refuse lists that belong together but differ in length."""
    if len({len(items) for items in lists if items is not None}) > 1:
        raise ValueError(f"The lists of {what} differ in length")


def fields_of(record: Record) -> dict[str, Any]:
    """Keywords that copy a record into one of a subclass: `Wider(**fields_of(narrow), more=...)`."""
    return msgspec.structs.asdict(record)


def as_builtins(value: Any) -> Any:
    """`value` in the types that JSON has."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Record):
        left_out = _never_given(value) if value.__struct_config__.omit_defaults else ()
        return {name: as_builtins(item) for name, item in fields_of(value).items() if name not in left_out}
    if isinstance(value, Mapping):
        return {str(key): as_builtins(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [as_builtins(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return as_builtins(value.tolist()) if hasattr(value, "tolist") else value


def _never_given(record: Record) -> list[str]:
    return [
        spec.name for spec in msgspec.structs.fields(record) if getattr(record, spec.name) is spec.default
    ]


def checked(content: Any, kind: type[AnyRecord]) -> AnyRecord:
    """The record that a JSON value holds. msgspec's ValidationError names any field that is wrong."""
    record: AnyRecord = _read_only(msgspec.convert(content, kind, dec_hook=_real))
    return record


def _real(kind: type, value: Any) -> Any:
    if value is not None and type(value) not in (int, float):
        raise TypeError(f"Expected a number, got `{type(value).__name__}`")
    return kind(math.nan if value is None else value)


def _read_only(value: Any) -> Any:
    """msgspec freezes a record's fields, but not the dictionaries in them."""
    if isinstance(value, Record):
        for name, item in fields_of(value).items():
            value.fill(name, _read_only(item))
    elif isinstance(value, dict):
        return MappingProxyType({key: _read_only(item) for key, item in value.items()})
    elif isinstance(value, list | tuple):
        return tuple(item if isinstance(item, float) else _read_only(item) for item in value)
    return value
