"""Time the installed `dsgefit` command, from its start to its end."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.table import BenchmarkError

PROCESS_REPEATS = 3
WITH_REPORT = ("calibrate", "ARG")
GIGABYTE = 1e9

# A child's peak memory starts from that of its parent, so the command is started by this small process.
_STOPWATCH = """
import subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
seconds, memory = time.perf_counter() - start, "nan"
if sys.platform != "win32":
    import resource
    unit = 1 if sys.platform == "darwin" else 1024
    memory = unit * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(seconds, memory)
sys.exit(status)
"""


class Run(NamedTuple):
    seconds: float
    memory: float  # peak resident bytes; NaN on Windows
    messages: str
    result: Any  # result.json, if there is one


def peak_memory(run: Run) -> str:
    return "memory not measured on Windows" if np.isnan(run.memory) else f"{run.memory / 1e6:,.0f} MB"


@cache
def best_run(*words: str, **variables: str) -> Run:
    """The quickest of several runs that follow a warm-up."""
    return min(
        [timed_run(words, **variables) for _ in range(1 + PROCESS_REPEATS)][1:], key=lambda run: run.seconds
    )


def timed_run(words: Sequence[str], **variables: str) -> Run:
    """One run in a new folder, with no downloaded data."""
    command = shutil.which("dsgefit", path=sysconfig.get_path("scripts"))
    if not command:
        raise BenchmarkError("The dsgefit command is not installed beside this Python: run `make bench`.")
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [sys.executable, "-c", _STOPWATCH, command, *words],
            cwd=folder,
            env={**inherited, "DSGEFIT_HOME": str(Path(folder, "home")), **variables},
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        if done.returncode:
            raise BenchmarkError(f"dsgefit {' '.join(words)} failed:\n{done.stderr[-1500:]}")
        saved = next(Path(folder).glob("results/*/result.json"), None)
        result = saved and json.loads(saved.read_text(encoding="utf-8"))
    seconds, memory = map(float, done.stdout.split())
    return Run(seconds, memory, done.stderr, result)
