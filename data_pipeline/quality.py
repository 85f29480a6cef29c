"""Signs that a series was filled in or mistyped rather than measured."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from data_pipeline.arrays import Bools, Floats
from data_pipeline.cautions import Caution
from data_pipeline.dates import Date, between, ranges, runs, unit

# Growth rates this close are the same: hours printed to two decimals are this far from a straight line.
SAME_GROWTH = 2e-5
# Equal growth in four successive periods, or the same value in five, does not happen by chance.
SHORTEST_STRETCH = 5

# A larger move in one period is rare outside wars. For levels, the ratio of the larger to the smaller value.
LARGEST_RATIO = {"y": 1.25, "c": 1.35, "i": 2.5, "h": 1.25, "hours_per_worker": 1.2}
LARGEST_CHANGE = {"tby": 0.25, "labour_share": 0.15}


def doubts(frame: pd.DataFrame, labels: Mapping[str, str]) -> list[Caution]:
    """Warnings about the columns of an unbroken sample, each called by its entry in `labels`.

    Columns named as in `CountrySeries` are also checked for jumps. Pass the parts of a series too
    (`hours_per_worker`, `employment`): a product hides that one of its factors was interpolated.
    """
    found = []
    for column in frame:
        series = frame[column].astype(float)
        signs = (_filled(series), _alternating(series), _jumps(series))
        # Most countries' labour share is partly assumed, which would drown the doubts about other series.
        code = "doubtful-labour-share" if column == "labour_share" else "doubtful-data"
        found += [
            Caution(code, f"Doubtful data: {labels.get(column, column)} {sign}") for sign in signs if sign
        ]
    return found


def _filled(series: pd.Series) -> str:
    values, dates = series.to_numpy(), series.index
    flat = _stretches(dates, np.diff(values) == 0)
    constant = {date for stretch in flat if len(stretch) >= SHORTEST_STRETCH for date in stretch}
    smooth = _joined(_stretches(dates, _on_a_line(values)))
    if len(smooth - constant) < SHORTEST_STRETCH - 1:
        smooth = set()
    if smooth:
        found = f"looks interpolated in {ranges(smooth)}"
        if constant:
            found += f" and is constant in {ranges(constant)}"
    elif constant:
        found = f"is constant in {ranges(constant)}"
    else:
        return ""
    period = unit(dates)
    effect = (
        "Its mean rests partly on assumed values."
        if series.name == "labour_share"
        else f"{period.title()}-to-{period} movements are missing there, which distorts its volatility."
    )
    return f"{found} ({len(smooth | constant)} of {len(dates)} {period}s). {effect}"


def _on_a_line(values: Floats) -> Bools:
    """Whether each three successive values lie on a line, in levels or in logs."""
    before, middle, after = values[:-2], values[1:-1], values[2:]
    linear = np.abs(before + after - 2 * middle) <= SAME_GROWTH * np.abs(middle)
    geometric = np.abs(before * after - middle**2) <= SAME_GROWTH * middle**2
    return np.asarray(linear | geometric)


def _stretches(dates: pd.Index, holds: Bools) -> list[list[Date]]:
    """The spans over which a condition on successive values holds. `holds` lacks the first date or two."""
    reach = len(dates) - len(holds)
    return [list(between(run[0] - reach, run[-1])) for run in runs(dates[reach:][holds])]


def _joined(stretches: list[list[Date]]) -> set[Date]:
    """The dates of the long stretches, and of the short ones chained to them.

    Interpolation between benchmark years leaves a chain of straight pieces, some too short to count alone.
    """
    starts = {stretch[0] for stretch in stretches if len(stretch) >= SHORTEST_STRETCH}
    chains = runs(date for stretch in stretches for date in stretch)
    return {date for chain in chains if starts.intersection(chain) for date in chain}


def _alternating(series: pd.Series) -> str:
    values = series.to_numpy()
    # Rounding alone can make a series flicker between neighbouring values.
    repeats = (values[2:] == values[:-2]) & (np.abs(values[2:] - values[1:-1]) > 0.03 * np.abs(values[2:]))
    for stretch in _stretches(series.index, repeats):
        if len(stretch) >= SHORTEST_STRETCH:
            return (
                f"alternates between {series[stretch[0]]:.6g} and {series[stretch[1]]:.6g} in "
                f"{ranges(stretch)}, which is unlikely to be a measurement. "
                "--start or --end can leave that out."
            )
    return ""


def _jumps(series: pd.Series) -> str:
    if series.name in LARGEST_RATIO:
        ratio = series / series.shift()
        limit = LARGEST_RATIO[series.name]
        large = ratio[(ratio > limit) | (ratio < 1 / limit)]
        moves = [f"{value - 1:+.0%} in {year}" for year, value in large.items()]
    elif series.name in LARGEST_CHANGE:
        change = series.diff()
        large = change[change.abs() > LARGEST_CHANGE[series.name]]
        moves = [f"{100 * value:+.0f} points in {year}" for year, value in large.items()]
    else:
        return ""
    if not moves:
        return ""
    more = f" and in {len(moves) - 4} more {unit(series.index)}s" if len(moves) > 5 else ""
    listed = ", ".join(moves[:4] if more else moves)
    return f"jumps by {listed}{more}. Check for a break in the series, a change of units or a typing error."
