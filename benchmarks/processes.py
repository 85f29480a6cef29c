"""The rows that time whole commands on the small open economy."""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import dsgefit
from benchmarks import peer_dynare
from benchmarks.baseline import RELEASE, baseline
from benchmarks.commands import GIGABYTE, PROCESS_REPEATS, WITH_REPORT, Run, best_run, peak_memory, timed_run
from benchmarks.table import BenchmarkError, Row, Unavailable, duration, rounded, speedup_row

ARGENTINA = (*WITH_REPORT, "--no-report")
YEARS = 58
FIRST_YEAR = 1600  # the earliest that is read as a year


def calibration_rows() -> Iterator[Row]:
    try:
        seconds, peer = _dynare_fit()
    except Unavailable as absent:
        seconds, peer = None, str(absent)
    for words, most in ((ARGENTINA, 1), (WITH_REPORT, 1.5)):
        ours = best_run(*words).seconds
        ratio, met = (
            (f"{rounded(ours / seconds)}× the time", ours <= most * seconds) if seconds else ("", None)
        )
        yield Row(
            f"`dsgefit {' '.join(words)}`", duration(ours), peer, ratio, f"at most {most}× the time", met
        )
    work = f"`dsgefit {' '.join(ARGENTINA)}`"
    yield _baseline_row(
        work, best_run(*ARGENTINA).seconds, lambda old: best_run(*ARGENTINA, **old).seconds, 1
    )


def memory_rows() -> Iterator[Row]:
    run = best_run(*WITH_REPORT)
    yield Row("`dsgefit calibrate ARG`, peak memory", peak_memory(run), "", "", "under 1 GB", _fits(run))


def atlas_rows() -> Iterator[Row]:
    best_run(*ARGENTINA)  # so that neither run compiles
    one, two = (timed_run(["atlas", "--jobs", jobs]) for jobs in "12")
    if one.result["countries"] != two.result["countries"]:
        raise BenchmarkError("The atlas on two cores differs from the atlas on one.")
    work = f"`dsgefit atlas --jobs 2`, {len(two.result['countries'])} countries"
    yield speedup_row(work, two.seconds, "`--jobs 1`", one.seconds, 1.7)
    yield _baseline_row(
        work, two.seconds, lambda old: timed_run(["atlas", "--jobs", "2"], **old).seconds, 0.6
    )


def scaling_rows() -> Iterator[Row]:
    usual = best_run(*ARGENTINA)
    for what, option in (("starts", "starts"), ("draws", "bootstrap")):
        count = usual.result["settings"][option]
        yield _scaling_row(what, count, usual, timed_run([*ARGENTINA, f"--{option}", str(10 * count)]))
    with tempfile.TemporaryDirectory() as scratch:
        # The first is the warm-up.
        _, short, long = (_run_on_simulated(Path(scratch), years) for years in (YEARS, YEARS, 10 * YEARS))
    yield _scaling_row("observations", YEARS, short, long)


def help_rows() -> Iterator[Row]:
    seconds = best_run("--help").seconds
    yield Row("`dsgefit --help`", duration(seconds), "", "", "under 0.4 s", seconds < 0.4)


def compilation_rows() -> Iterator[Row]:
    seconds, notice = _compilation()
    ours = f"{duration(seconds)}, {'with a' if notice else 'with no'} notice"
    yield Row("compilation on first use", ours, "", "", "under 20 s, with a notice", seconds < 20 and notice)
    yield _baseline_row("compilation on first use", seconds, lambda old: _compilation(**old)[0], 0.4)


def _compilation(**variables: str) -> tuple[float, bool]:
    """What an empty cache adds to the usual calibration, and whether the user is told."""
    warm = best_run(*ARGENTINA, **variables)
    with tempfile.TemporaryDirectory() as empty:
        cold = timed_run(ARGENTINA, **{**variables, "DSGEFIT_CACHE": empty})
    if cold.result["parameters"] != warm.result["parameters"]:
        raise BenchmarkError("The estimates with an empty cache differ from those with a full one.")
    return cold.seconds - warm.seconds, "Compiling" in cold.messages


def _baseline_row(work: str, ours: float, timed: Callable[[dict[str, str]], float], most: float) -> Row:
    """`timed` takes the environment of the earlier release, and gives its seconds."""
    target = f"at most {most}× the time"
    try:
        best_run(*ARGENTINA, **baseline())  # so that it has compiled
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
    result = best_run(*ARGENTINA).result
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
        f"{duration(larger.seconds)}, {peak_memory(larger)}",
        f"{count} {what} {duration(usual.seconds)}, {peak_memory(usual)}",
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
    run = timed_run(["calibrate", "--data", str(path), *roles, "--rstar", "0.04", "--no-report"])
    if (used := run.result["sample"]["observations"]) != years:
        raise BenchmarkError(f"The calibration used {used} of the {years} simulated years.")
    return run


def _fits(run: Run) -> bool | None:
    return None if np.isnan(run.memory) else run.memory < GIGABYTE
