"""Faults of one country's national accounts that show only when its series are set side by side."""

import numpy as np
import pandas as pd

from data_pipeline.cautions import Caution
from data_pipeline.dates import ranges, runs
from data_pipeline.quality import SAME_GROWTH, SHORTEST_STRETCH

LARGEST_DISCREPANCY = 0.03  # of GDP
LARGEST_DIVERGENCE = 0.12  # between the growth of consumption and of output


def inconsistencies(frame: pd.DataFrame) -> list[Caution]:
    """Warnings about the sample's years of a `Panel`, as far as it has the columns to tell."""
    found = [_balanced_trade(frame)]
    if "discrepancy" in frame:
        found += [_discrepancy(frame), _without_inventories(frame), _divergence(frame)]
    return [Caution("doubtful-data", f"Doubtful data: {sign}") for sign in found if sign]


def _balanced_trade(frame: pd.DataFrame) -> str:
    years = frame.index[frame["tby"].abs() < 1e-7]
    if years.empty:
        return ""
    return f"exports equal imports exactly in {ranges(years)}: the balance is probably unknown."


def _discrepancy(frame: pd.DataFrame) -> str:
    size = frame["discrepancy"].abs()
    if not size.max() > LARGEST_DISCREPANCY:
        return ""
    return (
        f"the components of spending miss GDP by more than {LARGEST_DISCREPANCY:.0%} in "
        f"{(size > LARGEST_DISCREPANCY).sum()} of {len(size)} years, "
        f"and by {size.max():.1%} in {size.idxmax()}."
    )


def _without_inventories(frame: pd.DataFrame) -> str:
    share = frame["fixed_share"]
    same = frame.index[(share / share.shift() - 1).abs() < SAME_GROWTH]
    years = [year for run in runs(same) if len(run) >= SHORTEST_STRETCH for year in run]
    if not years:
        return ""
    return f"investment grows exactly like fixed investment in {ranges(years)}, so it omits inventories."


def _divergence(frame: pd.DataFrame) -> str:
    c, y = (frame[column] / frame[column].shift() - 1 for column in ("c", "y"))
    years = frame.index[(np.sign(c) == -np.sign(y)) & ((c - y).abs() > LARGEST_DIVERGENCE)]
    if years.empty:
        return ""
    also = f" (see also {ranges(years[1:])})" if len(years) > 1 else ""
    return (
        f"consumption per head moves by {c[years[0]]:+.1%} in {years[0]} while output per head moves by "
        f"{y[years[0]]:+.1%}{also}."
    )
