"""The two decorators that compile numerical code with Numba.

They cache and compile through Numba's internals (`storage` and `pipeline`). If a release lacks those,
the same code is compiled in the usual way at every run, which costs only time.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero must give inf or NaN for its own row, not raise for the batch.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    compiled = numba.njit(**_OPTIONS, **_quick_compiler("KernelCompiler"))(function)
    with suppress(ImportError, AttributeError):
        from estimation.kernels.storage import KernelCache

        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call. It is cached as part of them."""
    options = _OPTIONS | _quick_compiler("SubroutineCompiler")
    return cast(Function, numba.njit(no_cpython_wrapper=True, **options)(function))


def _quick_compiler(name: str) -> dict[str, Any]:
    try:
        from estimation.kernels import pipeline
    except (ImportError, AttributeError, TypeError):
        return {}
    return {"pipeline_class": getattr(pipeline, name)}
