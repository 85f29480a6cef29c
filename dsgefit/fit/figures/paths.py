"""Paths over time: the data's series, and the fitted model's responses."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dsgefit.fit.record import OneSeries, Response
from dsgefit.report.document import Symbol

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_IN_A_YEAR = {"year": 1, "quarter": 4, "month": 12}


def series(dates: Sequence[int | str], period: str, rows: Sequence[OneSeries], figure: "Figure") -> None:
    """Each series with its trend, and beside it its cycle."""
    from dsgefit.report import plots

    time = np.arange(1.0, len(dates) + 1)
    if period in _IN_A_YEAR:
        first = str(dates[0])
        time = int(first[:4]) + (int(first[5:] or 1) + time - 2) / _IN_A_YEAR[period]
    titles = [f"{row.label}{part}" for row in rows for part in ("", ": cycle")]
    x = "year" if period in _IN_A_YEAR else "observation"
    shape = plots.Grid(2, 0.85 if len(rows) > 3 else 1.2, shared_x=True)
    grid = plots.panels(figure, titles, x=x, grid=shape)
    margin = 0.03 * (time[-1] - time[0])
    for left, right, row in zip(grid[::2], grid[1::2], rows, strict=True):
        level, cycle = np.array([row.level, row.cycle], dtype=float)
        left.plot(time, level, label="data", linewidth=1.1, **plots.line(0))
        # Differences leave the last period's level behind, which is no trend.
        if not np.array_equal(level, cycle) and "difference" not in row.filter:
            left.plot(time, level - cycle, label="trend: the data less the cycle", **plots.line(1))
        right.plot(time, cycle, linewidth=1.1, **plots.line(0))
        plots.zero_line(right)
        for axes in (left, right):
            axes.set_xlim(time[0] - margin, time[-1] + margin)
            axes.locator_params(axis="x", integer=True)
    plots.name_units(grid, [unit for row in rows for unit in (row.level_unit or row.unit, row.unit)])
    plots.legend(figure)


def responses(period: str, level: str, rows: Sequence[tuple[str, Response]], figure: "Figure") -> None:
    from dsgefit.report import plots

    grid = plots.panels(figure, [Symbol(label) for label, _ in rows], x=f"{period}s after the shock")
    for axes, (_, row) in zip(grid, rows, strict=True):
        time = np.arange(len(row.estimate))
        path, marker = np.array(row.estimate, dtype=float), "o" if len(time) == 1 else ""
        axes.plot(time, path, label="at the estimates", marker=marker, **plots.line(0))
        if row.low is not None and row.high is not None:
            plots.band(axes, time, row.low, row.high, label=f"{level} bootstrap band")
        axes.locator_params(axis="x", integer=True)
        plots.zero_line(axes)
    plots.name_units(grid, [row.unit for _, row in rows])
    plots.legend(figure)
