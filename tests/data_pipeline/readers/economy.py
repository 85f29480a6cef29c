"""A made-up quarterly economy, and ways to save a table of it."""

import csv

import numpy as np
import pandas as pd


def economy(quarters=80, seed=0):
    """Totals in the units of output, from 1995Q1. Government takes about a fifth."""
    rng = np.random.default_rng(seed)

    def cycle(size):
        return pd.Series(rng.normal(0, size, quarters)).ewm(alpha=0.15, adjust=False).mean().to_numpy() / 0.15

    time = np.arange(quarters)
    common = cycle(0.008) / 2
    output = 50_000 * np.exp(0.007 * time + common + cycle(0.004))
    table = {
        "GDP": output,
        "consumption": 0.58 * output * np.exp(cycle(0.002)),
        "investment": 0.2 * output * np.exp(2 * common + cycle(0.01)),
        "exports": 0.3 * output * np.exp(cycle(0.008)),
        "imports": 0.28 * output * np.exp(common + cycle(0.008)),
        "total hours": 7000 * np.exp(0.003 * time + common + cycle(0.002)),
        "population": 9000 * np.exp(0.0025 * time),
    }
    return pd.DataFrame(table, pd.period_range("1995Q1", periods=quarters, freq="Q")).round(1)


def assert_is_economy(series, table):
    """`series` is a CountrySeries, and `table` the totals that it should have been read from."""
    people = table.get("population", 1)
    want = {"y": table.GDP / people, "i": table.investment / people, "c": table.consumption / people}
    want["tby"] = (table.exports - table.imports) / table.GDP
    np.testing.assert_allclose(series.frame[list(want)], pd.DataFrame(want), rtol=1e-9)


def save(rows, path, separator=",", encoding="utf-8"):
    if path.suffix == ".xlsx":
        pd.DataFrame(rows, dtype=object).to_excel(path, header=False, index=False)
    else:
        with path.open("w", newline="", encoding=encoding) as file:
            csv.writer(file, delimiter=separator).writerows(rows)
    return path
