"""The rows that are timed inside one process: θ to moments, and the learning simulation."""

import tempfile
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from threadpoolctl import threadpool_limits

import dsgefit
from benchmarks import peer_dsgelab, peer_dynare
from benchmarks.learning import time_learning
from benchmarks.problems import BATCH, LARGE, PROBLEMS, Timed
from benchmarks.table import (
    BenchmarkError,
    Row,
    Unavailable,
    best_time,
    check_agreement,
    duration,
    rounded,
    speedup_row,
)

PEERS = {"dsgelab": peer_dsgelab, "Dynare": peer_dynare}


def batch_rows() -> Iterator[Row]:
    ours = _ours("soe", batched=True)
    yield _row(f"`soe`, θ → five population moments, batch of {BATCH:,}", "soe", ours, 50)
    yield _row("the same, against `resol` and `th_autocovariances`", "soe", ours, 50, ["Dynare"])


def single_rows() -> Iterator[Row]:
    yield _row("`soe`, one θ at a time", "soe", _ours("soe", batched=False), 3)


def large_rows() -> Iterator[Row]:
    yield _row(f"a model of {LARGE} variables, batch of {BATCH:,}", "large", _ours("large", batched=True), 5)


def learning_rows() -> Iterator[Row]:
    with threadpool_limits(1):
        timing = time_learning()
    work = f"learning simulation, {timing.periods:,} periods"
    yield speedup_row(work, timing.kernel, "plain Python loop", timing.plain, 50)


def _row(work: str, problem: str, ours: Timed, target: int, peers: Sequence[str] = tuple(PEERS)) -> Row:
    """Against the fastest of the peers. If one is absent there is no verdict: it might be the fastest."""
    cells, times = [], []
    for peer in peers:
        try:
            seconds, moments = _theirs(problem, peer)
        except Unavailable as absent:
            cells.append(str(absent))
        else:
            check_agreement(f"{peer}'s moments of {problem}", ours.moments[: len(moments)], moments)
            cells.append(f"{peer} {duration(seconds)}")
            times.append(seconds)
    ratio = min(times, default=np.nan) / ours.seconds
    return Row(
        work,
        f"{duration(ours.seconds)} per θ",
        "; ".join(cells),
        f"{rounded(ratio)}× faster" if times else "",
        f"{target}× faster",
        ratio >= target if len(times) == len(peers) else None,
    )


def _ours(name: str, *, batched: bool) -> Timed:
    problem = PROBLEMS[name]
    with tempfile.TemporaryDirectory() as scratch:
        model = dsgefit.load_model(problem.write(scratch))
    names, thetas = problem.moments, problem.thetas(BATCH if batched else problem.singly)
    frames = [thetas] if batched else [thetas.iloc[[row]] for row in range(len(thetas))]
    with threadpool_limits(1):
        seconds, tables = best_time(lambda: [model.moments(names, params=frame) for frame in frames])
    moments = np.concatenate(tables)
    if not np.isfinite(moments).all():
        raise BenchmarkError(f"dsgefit did not solve {name} at every θ.")
    return Timed(seconds / len(thetas), moments)


@cache
def _theirs(problem: str, peer: str) -> Timed:
    with threadpool_limits(1):
        return PEERS[peer].time_moments(PROBLEMS[problem])
