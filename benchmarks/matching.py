"""What a trend, measurement error or aggregation adds to the time per θ of filtered analytic moments."""

import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.table import HEADER, BenchmarkError, Row, best_time, duration, rounded
from data_pipeline.moments.aggregation import Aggregation
from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.measurement import Measurement
from data_pipeline.moments.statistics import Statistics
from estimation.model import Model
from estimation.moments.analytic import AnalyticMoments
from estimation.moments.observed import NO_TREND, Link
from estimation.noise import with_errors
from estimation.solver.load import load, locate

BATCH, OBSERVATIONS = 2000, 60
SERIES = ("h", "i", "tby", "y")
TARGETS = Statistics(["std(h)", "std(i)", "std(tby)", "std(y)", "autocorr(y,1)"])


def matching_rows() -> Iterator[Row]:
    soe, growing = load("soe"), load("soe-trend")
    plain = _seconds(soe)
    detrended = {name: Link(name, trend=NO_TREND) for name in SERIES}
    yield _row("`soe-trend` with its trend", _seconds(growing), "detrended", _seconds(growing, detrended))
    walking, returning = (_seconds(_with_productivity_root(root)) for root in (1, 0.9))
    yield _row("`soe` with a unit root in productivity", walking, "a root of 0.9", returning)
    noisy = with_errors(soe, [f"stderr({name})" for name in SERIES])
    yield _row("`soe` with four measurement errors", _seconds(noisy), "none", plain)
    yield _row("`soe` with four periods to an observation", _seconds(soe, span=4), "one", plain)


def _row(work: str, seconds: float, other: str, without: float) -> Row:
    cells = (
        f"{duration(seconds)} per θ",
        f"{other} {duration(without)}",
        f"{rounded(seconds / without)}× as long",
    )
    return Row(f"{work}, five filtered moments", *cells, "2× as long at most", seconds <= 2 * without)


def _seconds(model: Model, links: Mapping[str, Link] | None = None, span: int = 1) -> float:
    filters = dict.fromkeys(SERIES, parse_filter("hp"))
    aggregations = dict.fromkeys(SERIES, Aggregation(span))
    sample = Measurement(TARGETS, filters, OBSERVATIONS, aggregations=aggregations)
    moments = AnalyticMoments(model, TARGETS, links or {}, sample)
    params = np.tile(model.defaults, (BATCH, 1))
    params[:, model.position("phi")] *= np.random.default_rng(0).uniform(0.5, 2, BATCH)
    with threadpool_limits(1):
        seconds, (_, status) = best_time(lambda: moments(params))
    if status.any():
        raise BenchmarkError(f"{model.name} has no moments at some θ, which would be timed for less work.")
    return seconds / BATCH


def _with_productivity_root(root: float) -> Model:
    text = locate("soe").read_text(encoding="utf-8")
    if text.count("rho*a(-1)") != 1:
        raise BenchmarkError("soe.mod must have the term rho*a(-1) exactly once.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "persistent.mod")
        path.write_text(text.replace("rho*a(-1)", f"{root}*a(-1)"), encoding="utf-8")
        return load(path)


if __name__ == "__main__":
    print(HEADER, *(row.markdown() for row in matching_rows()), sep="\n")
