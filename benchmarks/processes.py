"""The rows that time the installed `dsgefit` command, from its start to its end."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import dsgefit
from benchmarks import peer_dynare
from benchmarks.baseline import RELEASE, baseline
from benchmarks.table import BenchmarkError, Row, Unavailable, duration, rounded, speedup_row

PROCESS_REPEATS = 3
WITH_REPORT = ("calibrate", "ARG")
ARGENTINA = (*WITH_REPORT, "--no-report")
GIGABYTE = 1e9
YEARS = 58
FIRST_YEAR = 1600  # the earliest that is read as a year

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


def calibration_rows() -> Iterator[Row]:
    try:
        seconds, peer = _dynare_fit()
    except Unavailable as absent:
        seconds, peer = None, str(absent)
    for words, most in ((ARGENTINA, 1), (WITH_REPORT, 1.5)):
        ours = _best(*words).seconds
        ratio, met = (
            (f"{rounded(ours / seconds)}× the time", ours <= most * seconds) if seconds else ("", None)
        )
        yield Row(
            f"`dsgefit {' '.join(words)}`", duration(ours), peer, ratio, f"at most {most}× the time", met
        )
    work = f"`dsgefit {' '.join(ARGENTINA)}`"
    yield _baseline_row(work, _best(*ARGENTINA).seconds, lambda old: _best(*ARGENTINA, **old).seconds, 1)


def memory_rows() -> Iterator[Row]:
    run = _best(*WITH_REPORT)
    yield Row("`dsgefit calibrate ARG`, peak memory", _size(run), "", "", "under 1 GB", _fits(run))


def atlas_rows() -> Iterator[Row]:
    _best(*ARGENTINA)  # so that neither run compiles
    one, two = (_run(["atlas", "--jobs", jobs]) for jobs in "12")
    if one.result["countries"] != two.result["countries"]:
        raise BenchmarkError("The atlas on two cores differs from the atlas on one.")
    work = f"`dsgefit atlas --jobs 2`, {len(two.result['countries'])} countries"
    yield speedup_row(work, two.seconds, "`--jobs 1`", one.seconds, 1.7)
    yield _baseline_row(work, two.seconds, lambda old: _run(["atlas", "--jobs", "2"], **old).seconds, 0.6)


def scaling_rows() -> Iterator[Row]:
    usual = _best(*ARGENTINA)
    for what, option in (("starts", "starts"), ("draws", "bootstrap")):
        count = usual.result["settings"][option]
        yield _scaling_row(what, count, usual, _run([*ARGENTINA, f"--{option}", str(10 * count)]))
    with tempfile.TemporaryDirectory() as scratch:
        # The first is the warm-up.
        _, short, long = (_run_on_simulated(Path(scratch), years) for years in (YEARS, YEARS, 10 * YEARS))
    yield _scaling_row("observations", YEARS, short, long)


def help_rows() -> Iterator[Row]:
    seconds = _best("--help").seconds
    yield Row("`dsgefit --help`", duration(seconds), "", "", "under 0.4 s", seconds < 0.4)


def compilation_rows() -> Iterator[Row]:
    seconds, notice = _compilation()
    ours = f"{duration(seconds)}, {'with a' if notice else 'with no'} notice"
    yield Row("compilation on first use", ours, "", "", "under 20 s, with a notice", seconds < 20 and notice)
    yield _baseline_row("compilation on first use", seconds, lambda old: _compilation(**old)[0], 0.4)


def _compilation(**variables: str) -> tuple[float, bool]:
    """What an empty cache adds to the usual calibration, and whether the user is told."""
    warm = _best(*ARGENTINA, **variables)
    with tempfile.TemporaryDirectory() as empty:
        cold = _run(ARGENTINA, **{**variables, "DSGEFIT_CACHE": empty})
    if cold.result["parameters"] != warm.result["parameters"]:
        raise BenchmarkError("The estimates with an empty cache differ from those with a full one.")
    return cold.seconds - warm.seconds, "Compiling" in cold.messages


def _baseline_row(work: str, ours: float, timed: Callable[[dict[str, str]], float], most: float) -> Row:
    """`timed` takes the environment of the earlier release, and gives its seconds."""
    target = f"at most {most}× the time"
    try:
        _best(*ARGENTINA, **baseline())  # so that it has compiled
        theirs = timed(baseline())
    except Unavailable as absent:
        return Row(work, duration(ours), str(absent), "", target, None)
    cells = f"release {RELEASE} {duration(theirs)}", f"{rounded(ours / theirs)}× the time"
    return Row(work, duration(ours), *cells, target, ours <= most * theirs)


def _dynare_fit() -> tuple[float, str]:
    """The time to beat, and its description.

    With diagonal weights like ours, Dynare's search crawls along a flat valley, which would flatter us. With
    identity weights it stops much sooner, so the quicker of the two counts.
    """
    result = _best(*ARGENTINA).result
    identity = min([peer_dynare.time_fit(result, "IDENTITY_MATRIX") for _ in range(1 + PROCESS_REPEATS)][1:])
    diagonal = peer_dynare.time_fit(result, "DIAGONAL")
    return min(identity, diagonal).process, (
        f"one Dynare fit {duration(identity.process)} ({duration(identity.command)} in `method_of_moments`); "
        f"with diagonal weights {duration(diagonal.process)}"
    )


def _scaling_row(what: str, count: int, usual: Run, larger: Run) -> Row:
    ratio = larger.seconds / usual.seconds
    return Row(
        f"ten times the {what}: {10 * count:,}",
        f"{duration(larger.seconds)}, {_size(larger)}",
        f"{count} {what} {duration(usual.seconds)}, {_size(usual)}",
        f"{rounded(ratio)}× the time",
        "at most 12× the time, under 1 GB",
        ratio <= 12 and _fits(larger),
    )


def _run_on_simulated(folder: Path, years: int) -> Run:
    """Calibrate to the first years of one long sample from `soe`."""
    solution = dsgefit.load_model("soe").solve()
    paths = solution.simulate(10 * YEARS)[:years]
    levels = {"output": "y", "consumption_level": "c", "investment_level": "i", "hours_per_head": "h"}
    frame = pd.DataFrame({column: np.exp(paths[name]) for column, name in levels.items()})
    frame["trade_balance_level"] = paths["tby"] * frame["output"]
    frame["population"], frame["labour_share"] = 1.0, 1 - solution.parameters["alpha"]
    path = folder / "simulated.csv"
    frame.set_axis(range(FIRST_YEAR, FIRST_YEAR + years)).to_csv(path, index_label="year")
    # Levels near one could be taken for shares, so each column's role is given.
    roles = [word for name in frame for word in ("--column", f"{name}={name}")]
    run = _run(["calibrate", "--data", str(path), *roles, "--rstar", "0.04", "--no-report"])
    if (used := run.result["sample"]["observations"]) != years:
        raise BenchmarkError(f"The calibration used {used} of the {years} simulated years.")
    return run


def _size(run: Run) -> str:
    return "memory not measured on Windows" if np.isnan(run.memory) else f"{run.memory / 1e6:,.0f} MB"


def _fits(run: Run) -> bool | None:
    return None if np.isnan(run.memory) else run.memory < GIGABYTE


@cache
def _best(*words: str, **variables: str) -> Run:
    """The quickest of several runs that follow a warm-up."""
    return min(
        [_run(words, **variables) for _ in range(1 + PROCESS_REPEATS)][1:], key=lambda run: run.seconds
    )


def _run(words: Sequence[str], **variables: str) -> Run:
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
