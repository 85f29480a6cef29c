"""How a result was made, so that it can be made again."""

import platform
import shlex
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from functools import cache
from typing import Any

from dsgefit.stored.record import Record

ARGUMENTS: ContextVar[tuple[str, ...]] = ContextVar("arguments", default=())
"""The words after `dsgefit`. Empty in a call from Python, whose `sys.argv` is another program's."""


class Provenance(Record, frozen=True, kw_only=True, omit_defaults=True):
    command: str | None
    versions: Mapping[str, str]
    seed: int | None = None
    data_hash: str | None = None  # of all the series together
    series_hashes: Mapping[str, str] | None = None
    model_hash: str | None = None

    def __post_init__(self) -> None:
        if "dsgefit" not in self.versions:
            raise ValueError("The version of dsgefit is missing")


def provenance(command: Sequence[str] | None = None, **more: Any) -> Provenance:
    """`command` holds the words after `dsgefit`, such as ["calibrate", "ARG"], or none if no command could
    make the result. Left out, it is the command being run. `more` are other fields of `Provenance`.
    """
    words = ARGUMENTS.get() if command is None else command
    line = shlex.join(["dsgefit", *words]) if words else None
    return Provenance(command=line, versions=dict(versions()), **more)


@cache
def versions() -> Mapping[str, str]:
    from importlib.metadata import version

    libraries = {name: version(name) for name in ("dsgefit", "numpy", "scipy", "pandas", "numba")}
    return {**libraries, "python": platform.python_version()}
