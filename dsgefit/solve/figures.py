"""The figures of a solution. Each takes its numbers first, and the figure to draw on last."""

from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from dsgefit.report.document import Symbol
from dsgefit.solve.record import Forecast

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Paths = Mapping[str, Sequence[float]]


def responses(paths: Paths, figure: "Figure") -> None:
    from dsgefit.report import plots

    grid = plots.panels(figure, [Symbol(name) for name in paths], x="periods after the shock", y="deviation")
    for axes, path in zip(grid, paths.values(), strict=True):
        _trace(axes, path, first=0)
        plots.zero_line(axes)


def forecast(record: Forecast, levels: Mapping[str, float], figure: "Figure") -> None:
    from dsgefit.report import plots

    for name, axes in _around(levels, "periods ahead", figure).items():
        mean = np.array(record.mean[name])
        reach = NormalDist().inv_cdf(0.95) * np.array(record.std[name])
        plots.band(axes, np.arange(1, len(mean) + 1), mean - reach, mean + reach, label="90% band")
        _trace(axes, record.mean[name], first=1, label="forecast")
    plots.legend(figure)


def simulation(paths: Paths, levels: Mapping[str, float], figure: "Figure") -> None:
    from dsgefit.report import plots

    for name, axes in _around(levels, "period", figure).items():
        _trace(axes, paths[name], first=1, label="simulated", linewidth=0.7)
    plots.legend(figure)


def _around(levels: Mapping[str, float], x: str, figure: "Figure") -> dict[str, "Axes"]:
    """A panel for each variable, with a line at its steady state."""
    from dsgefit.report import plots

    grid = plots.panels(figure, [Symbol(name) for name in levels], x=x, y="value")
    for axes, level in zip(grid, levels.values(), strict=True):
        axes.axhline(level, label="steady state", linewidth=0.9, zorder=3, **plots.line(1))
    return dict(zip(levels, grid, strict=True))


def _trace(axes: "Axes", path: Sequence[float], first: int, **style: Any) -> None:
    from dsgefit.report import plots

    marker = "o" if len(path) == 1 else ""
    axes.plot(range(first, first + len(path)), path, marker=marker, **plots.line(0), **style)
    axes.locator_params(axis="x", integer=True)
