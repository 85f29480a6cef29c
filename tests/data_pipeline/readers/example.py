"""The example file, and its targets computed without the package."""

from pathlib import Path

import numpy as np
import pandas as pd

EXAMPLE = Path(__file__).parents[3] / "examples" / "own_country.csv"


def example():
    return pd.read_csv(EXAMPLE)


def expected(table):
    """The series that a table in the example's form stands for."""
    table = table.set_index("year")
    per_head = table[["output", "investment", "hours", "consumption"]].div(table.population, axis=0)
    series = per_head.set_axis(["y", "i", "h", "c"], axis=1)
    return series.assign(tby=table.trade_balance / table.output, labour_share=table.labour_share)


def assert_is_example(series, columns=("y", "i", "h", "c", "tby", "labour_share")):
    want = expected(example())
    assert list(series.frame.index) == list(want.index)
    np.testing.assert_allclose(series.frame[list(columns)], want[list(columns)], rtol=1e-9)


def targets(frame):
    time = np.arange(len(frame))
    levels = {name: 100 * np.log(frame[name].to_numpy()) for name in "yih"} | {
        "tby": 100 * frame.tby.to_numpy()
    }
    cycles = {name: x - np.polyval(np.polyfit(time, x, 2), time) for name, x in levels.items()}
    y = cycles["y"]
    return {f"std({name})": x.std() for name, x in cycles.items()} | {
        "autocorr(y,1)": y[1:] @ y[:-1] / (y @ y)
    }
