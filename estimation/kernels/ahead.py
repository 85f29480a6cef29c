"""On first use, a second process compiles the search's kernels while the first compiles the solver's.

Numba compiles one function at a time in a process. The two share only the cache: neither waits for the
other, and a kernel that is not there when it is needed is compiled as usual.
"""

import atexit
import gc
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from numba import types

from estimation.parallel import usable_cores

# The longest first. An argument is a type (float, integer or boolean) and its number of dimensions.
SIGNATURES = {
    "lyapunov.covariance_rows": "i1 f3 i2 f3 f3 f3 f3",
    "quadratic.minimise_quadratics": "f3 f3 b1 f2 f1 f2 f2 f3 f2 f2 f2 f3",
    "curvature.update_quadratics": "i1 f3 f2 f2 f3 f2 f3 f3 f2",
    "coordinates.decode_rows": "f2 b2 f2 i1 i1 f2 f2",
    "coordinates.fill_room": "f2 f2 b2 i1 f2 f0 f3",
    "coordinates.follow_ceilings": "f2 f2 b2 f2 f2 i1 i1 f2",
    "damping.judge_steps": "i1 f1 f1 f1 b1 f0 f1 f1 i1",
}
_HELPER = "import sys; sys.path.insert(0, sys.argv[1]); from estimation.kernels.ahead import main; main()"
_is_helper = False


@cache
def start_helper() -> subprocess.Popen[bytes] | None:
    """At most once, and only with a core to spare. The helper does not outlive this process."""
    if _is_helper or usable_cores() < 2 or not sys.executable or getattr(sys, "frozen", False):
        return None
    # -P keeps the user's files, such as an `estimation.py`, off its path.
    command = [sys.executable, "-P", "-c", _HELPER, str(Path(__file__).parents[2])]
    with suppress(OSError):
        helper = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        atexit.register(helper.wait)
        atexit.register(helper.kill)  # the last to be registered runs first
        return helper
    return None


def kernels() -> list[tuple[Any, tuple[Any, ...]]]:
    """Each kernel of SIGNATURES, with its arguments' types."""
    found = []
    for path, arguments in SIGNATURES.items():
        module, name = path.split(".")
        kernel = getattr(import_module(f"estimation.kernels.{module}"), name)
        found.append((kernel, tuple(map(_type, arguments.split()))))
    return found


def main() -> None:
    global _is_helper
    _is_helper = True
    gc.disable()
    for kernel, signature in kernels():
        kernel.compile(signature)


def _type(code: str) -> Any:
    scalar, dimensions = {"f": types.float64, "i": types.int64, "b": types.boolean}[code[0]], int(code[1])
    return types.Array(scalar, dimensions, "C") if dimensions else scalar
