"""How often the checks on a user's data raise a false alarm, and how often they find what is there.

python -m benchmarks.readers
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from data_pipeline.arrays import Floats
from data_pipeline.errors import DataError
from data_pipeline.readers.own_country import read_country
from data_pipeline.seasons import LEVEL, seasonal_p_value
from data_pipeline.sources.countries import coverage, load_country

SAMPLES, LENGTHS = 1000, (40, 80, 160)
MISREADINGS = ("spending-identity", "total-consumption", "implausible-volatility", "may-be-logs")

Draw = Callable[[np.random.Generator, int], Floats]


def _autoregression(shocks: Floats, *lags: float) -> Floats:
    return np.asarray(lfilter([1], [1, *(-lag for lag in lags)], shocks))


def output(rng: np.random.Generator, length: int) -> Floats:
    """100 log output: growth of 0.6 a quarter, with shocks of 1 and an autocorrelation of 0.3."""
    return np.cumsum(0.6 + _autoregression(rng.standard_normal(length), 0.3))


def pandemic(rng: np.random.Generator, length: int) -> Floats:
    values = output(rng, length)
    start = rng.integers(4, length - 4)
    values[start : start + 3] -= (15, 5, 2)
    return values


def seasons(rng: np.random.Generator, length: int, size: float, drift: float = 0.0) -> Floats:
    """A random pattern with standard deviation `size`. Its factors are random walks that move by `drift`."""
    pattern = rng.standard_normal(4)
    steps = drift * rng.standard_normal((length // 4, 4))
    years = size * (pattern - pattern.mean()) / pattern.std() + np.cumsum(steps, axis=0)
    return np.asarray(years - years.mean(axis=1, keepdims=True)).ravel()


WITHOUT: dict[str, Draw] = {
    "log output": output,
    "its growth": lambda rng, n: np.diff(output(rng, n + 1)),
    "log output with a pandemic": pandemic,
    "its growth, with the pandemic": lambda rng, n: np.diff(pandemic(rng, n + 1)),
    "a persistent rate, with fat tails": lambda rng, n: _autoregression(rng.standard_t(3, n), 1.3, -0.4),
    "white noise": lambda rng, n: rng.standard_normal(n),
    "year-on-year growth": lambda rng, n: np.convolve(np.diff(output(rng, n + 4)), np.ones(4), "valid"),
}
WITH: dict[str, Draw] = {
    "fixed seasons of 0.5%": lambda rng, n: output(rng, n) + seasons(rng, n, 0.5),
    "fixed seasons of 1%": lambda rng, n: output(rng, n) + seasons(rng, n, 1),
    "fixed seasons of 3%": lambda rng, n: output(rng, n) + seasons(rng, n, 3),
    "seasons of 1%, in growth": lambda rng, n: np.diff(output(rng, n) + seasons(rng, n, 1)),
    "seasons of 1% that drift by 0.3 a year": lambda rng, n: output(rng, n) + seasons(rng, n, 1, 0.3),
    "seasons that drift from none by 0.5 a year": lambda rng, n: output(rng, n) + seasons(rng, n, 0, 0.5),
    "seasons of 1% and a pandemic": lambda rng, n: pandemic(rng, n) + seasons(rng, n, 1),
}


def warning_rate(draw: Draw, length: int, samples: int = SAMPLES) -> float:
    rng = np.random.default_rng(length)
    return float(np.mean([seasonal_p_value(draw(rng, length)) < LEVEL for _ in range(samples)]))


def season_rows() -> Iterator[str]:
    yield f"| series | {' | '.join(f'{length} quarters' for length in LENGTHS)} |"
    yield "|---" * (1 + len(LENGTHS)) + "|"
    for name, draw in (WITHOUT | WITH).items():
        yield f"| {name} | {' | '.join(f'{warning_rate(draw, length):.1%}' for length in LENGTHS)} |"


def plausibility_rows() -> Iterator[str]:
    """Each economy of the Penn World Table as a user's file, with output that averages 3, 300 or 30,000."""
    usable = coverage("bundled", "none", need_labour_share=False).query("years > 0").index
    counts: dict[str, Counter[str]] = {form: Counter() for form in ("levels", "logs", "100 × logs")}
    for code in usable:
        frame = load_country(code, source="bundled", labour="none", need_labour_share=False).frame
        for size in (3, 300, 30_000):
            levels = frame[["y", "c", "i"]].set_axis(["GDP", "consumption", "investment"], axis=1)
            levels *= size / frame["y"].mean()
            for form, table in zip(counts, (levels, np.log(levels), 100 * np.log(levels)), strict=True):
                counts[form][_outcome(table.assign(**{"tb, % of GDP": 100 * frame["tby"]}))] += 1
    for form, outcomes in counts.items():
        yield f"{3 * len(usable)} files in {form}: {dict(outcomes.most_common())}"


def _outcome(table: pd.DataFrame) -> str:
    try:
        warnings = read_country(table, labour="none", need_labour_share=False).warnings
    except DataError as error:
        return "refused as logs" if "If they are logs" in str(error) else "refused otherwise"
    return next((warning.code for warning in warnings if warning.code in MISREADINGS), "no such warning")


if __name__ == "__main__":
    for line in chain(plausibility_rows(), [""], season_rows()):
        print(line, flush=True)
