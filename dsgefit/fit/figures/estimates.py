"""Figures along a parameter's axis: profiles, bootstrap draws and intervals. Also the ends of the search."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from data_pipeline.arrays import Floats
from dsgefit.fit.record import Parameter, Profile
from dsgefit.report.document import Symbol

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDE = 100  # values that differ by more than this factor get a log scale
_BINS = 28


@dataclass(frozen=True)
class _Scale:
    """Logs are taken here and labelled by hand, because Matplotlib's log axes are slow to draw."""

    logs: bool

    @classmethod
    def suiting(cls, values: ArrayLike, floor: float) -> "_Scale":
        """A bound such as 1e-12 stands for zero, so a value on it is no reason for logs."""
        numbers = np.asarray(values, dtype=float)
        inside = numbers[numbers > 1.01 * floor]
        return cls(floor > 0 and len(inside) > 0 and inside.max() > _WIDE * inside.min())

    def __call__(self, values: ArrayLike) -> Floats:
        numbers = np.asarray(values, dtype=float)
        return np.log10(numbers) if self.logs else numbers

    def finish(self, axes: "Axes", low: float, high: float) -> None:
        """Show the scaled values from `low` to `high`."""
        margin = 0.04 * (high - low) or 0.05 * abs(low) or 1
        if self.logs:
            step = math.ceil((high - low + 2 * margin) / 4)
            powers = range(step * math.ceil((low - margin) / step), math.floor(high + margin) + 1, step)
            axes.set_xticks(
                powers, [f"{10.0**p:g}" if abs(p) < 4 else f"1e{p}".replace("-", "−") for p in powers]
            )
        else:
            axes.ticklabel_format(axis="x", scilimits=(-3, 5))
        axes.set(xlim=(low - margin, high + margin), xlabel="value, log scale" if self.logs else "value")


def profiles(level: str, rows: Sequence[tuple[str, Parameter, Profile]], figure: "Figure") -> None:
    from dsgefit.report import plots

    grid = plots.panels(figure, [Symbol(name) for name, _, _ in rows], y="rise in the objective")
    for axes, (_, row, curve) in zip(grid, rows, strict=True):
        ends = [row.estimate if math.isnan(end) else end for end in row.interval]
        scale = _Scale.suiting([*ends, row.estimate], row.bounds[0])
        values, (low, high) = scale(curve.values), scale(ends)
        rise, cutoff = np.array(curve.rise), np.array(curve.cutoff)
        axes.plot(values, rise, label="rise", marker="o", markersize=2.2, **plots.line(0))
        axes.plot(values, cutoff, label="cut-off", **plots.line(1))
        _mark_estimate(axes, row, scale, level)
        beyond = 0.4 * (high - low)
        low, high = max(low - beyond, np.nanmin(values)), min(high + beyond, np.nanmax(values))
        top = 2 * np.interp(np.linspace(low, high, 20), values, np.nan_to_num(cutoff)).max() or 1
        axes.set_ylim(-0.03 * top, top)
        scale.finish(axes, low, high)
    plots.legend(figure)


def distributions(
    level: str, rows: Sequence[tuple[str, Parameter, Sequence[float]]], figure: "Figure"
) -> None:
    from dsgefit.report import plots

    grid = plots.panels(figure, [Symbol(name) for name, _, _ in rows], y="draws")
    for axes, (_, row, drawn) in zip(grid, rows, strict=True):
        draws, tail = sorted(drawn), len(drawn) // 100
        ends = [min(draws[tail], row.estimate), max(draws[-1 - tail], row.estimate)]
        scale = _Scale.suiting([*ends, np.median(drawn), row.estimate], row.bounds[0])
        low, high = scale(ends)
        # Draws that all sit on a bound still need bars of some width.
        width = max(high - low, 1e-3 * abs(high)) or 1
        edges = (low + high) / 2 + width * np.linspace(-0.5, 0.5, _BINS + 1)
        counts, _ = np.histogram(np.clip(scale(drawn), edges[0], edges[-1]), edges)
        axes.stairs(counts, edges, fill=True, color=plots.COLOURS[0], alpha=0.75, label="bootstrap draws")
        _mark_estimate(axes, row, scale, level)
        scale.finish(axes, edges[0], edges[-1])
    plots.legend(figure)


def intervals(
    runs: Sequence[str], rows: Sequence[tuple[str, Sequence[Parameter | None]]], figure: "Figure"
) -> None:
    """A panel for each (parameter, its estimate in each run)."""
    from dsgefit.report import plots

    shape = plots.Grid(min(len(rows), 2), 0.2 * len(runs) + 0.15, plots.room_for(runs))
    grid = plots.panels(figure, [Symbol(name) for name, _ in rows], grid=shape)
    for axes, (_, found) in zip(grid, rows, strict=True):
        values = np.array([[r.estimate, *r.interval] if r else [np.nan] * 3 for r in found], dtype=float)
        floor = min(row.bounds[0] for row in found if row)
        scale = _Scale.suiting(values, floor)
        values, places = scale(values), np.arange(len(runs))
        axes.hlines(places, values[:, 1], values[:, 2], color=plots.COLOURS[0], label="interval")
        axes.plot(values[:, 0], places, label="estimate", **plots.points(0))
        plots.name_rows(axes, runs)
        scale.finish(axes, np.nanmin(values), np.nanmax(values))
    plots.legend(figure)


def search(objectives: Sequence[float], figure: "Figure") -> None:
    """`objectives` rise. A few very bad ends would flatten the rest, so the axis may stop short of them."""
    from dsgefit.report import plots

    (axes,) = plots.panels(figure, [""], x="starts, best first", y="objective", grid=plots.Grid(height=1.4))
    axes.stairs(objectives, baseline=None, linewidth=1.5, **plots.line(0))
    top = 1.08 * min(objectives[-1], 5 * float(np.quantile(objectives, 0.9)) or objectives[-1]) or 1
    axes.set(xlim=(0, len(objectives)), ylim=(-0.04 * top, top))
    axes.locator_params(axis="x", integer=True)


def _mark_estimate(axes: "Axes", row: Parameter, scale: _Scale, level: str) -> None:
    from dsgefit.report import plots

    axes.axvline(float(scale(row.estimate)), label="estimate", linewidth=1.1, zorder=3, **plots.line(2))
    if np.isfinite(row.interval).all():
        low, high = scale(row.interval)
        axes.axvspan(
            low, high, color=plots.COLOURS[3], alpha=0.2, linewidth=0, zorder=0, label=f"{level} interval"
        )
