"""Compiled kernels on disk. This module relies on Numba's internals; `jit` does without it if they change.

Numba's own cache will not serve. It loads damaged machine code, it misses edits to the subroutines in other
files, and before any load it imports all that a compilation would need, SciPy included.
"""

import hashlib
import inspect
import logging
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from estimation.cache import cache_folder, read_entry, write_entry
from estimation.kernels.ahead import start_helper

_KERNELS = Path(__file__).parent


class KernelCache(NullCache):  # type: ignore[misc]
    """One file for each kernel, list of argument types and processor. Numba calls these methods."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):  # whatever goes wrong, compiling again puts it right
            if content := read_entry(self._entry(signature, context)):
                rtsys.initialize(context)
                return CompileResult._rebuild(context, *pickle.loads(content))
        _announce()
        if self._function.__module__.startswith("estimation."):
            start_helper()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            if not compiled.library.has_dynamic_globals:  # addresses that hold in this process only
                write_entry(self._entry(signature, compiled.target_context), dumps(compiled._reduce()))

    def _entry(self, signature: Any, context: Any) -> Path:
        function = self._function
        key = f"{function.__module__} {signature} {context.codegen().magic_tuple()}"
        name = f"{function.__name__}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.nbc"
        return cache_folder() / "kernels" / _fingerprint(Path(inspect.getfile(function))) / name


@cache
def _announce() -> None:
    logging.getLogger("dsgefit").info("Compiling the numerical code for this machine; later runs reuse it.")


@cache
def _fingerprint(file: Path) -> str:
    """A hash of all that a kernel may take code or constants from: its file, this folder and the statuses."""
    digest = hashlib.sha256(f"{numba.__version__} {llvmlite.__version__} {sys.version}".encode())
    for path in sorted({file, *_KERNELS.glob("*.py"), _KERNELS.parent / "status.py"}):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
