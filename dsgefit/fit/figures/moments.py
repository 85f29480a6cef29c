"""Moments of the data, with their sampling bands, beside the model's."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from data_pipeline.arrays import Floats
from dsgefit.fit.record import BAND_REACH, Moment
from dsgefit.report.document import Symbol, Text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BAND = "90% sampling band"


def moments(groups: Sequence[tuple[str, Sequence[Moment]]], figure: "Figure") -> None:
    """A panel for each (unit, moments)."""
    from dsgefit.report import plots

    names = [row.name for _, rows in groups for row in rows]
    height = 0.2 * max(len(rows) for _, rows in groups) + 0.15
    grid = plots.Grid(min(len(groups), 2), height, plots.room_for(names))
    for axes, (unit, rows) in zip(plots.panels(figure, [""] * len(groups), grid=grid), groups, strict=True):
        places, data, reach = (
            np.arange(len(rows)),
            _column(rows, "data"),
            BAND_REACH * _column(rows, "data_se"),
        )
        if np.isfinite(reach).any():
            style: dict[str, Any] = {
                "color": plots.COLOURS[0],
                "alpha": 0.22,
                "linewidth": 7,
                "linestyle": "-",
            }
            axes.hlines(places, data - reach, data + reach, label=_BAND, **style)
        axes.plot(data, places, label="data", zorder=3, markersize=3.4, **plots.points(0))
        _model_points(axes, rows)
        plots.name_rows(axes, [Symbol(row.name) for row in rows])
        axes.set_xlabel(unit)
        axes.axvline(0, color=plots.GREY, linewidth=0.6, zorder=1.5)
    plots.legend(figure)


def paths(x: str, panels: Sequence[tuple[Text, Mapping[int, Moment]]], figure: "Figure") -> None:
    """A panel for each (title, moments by their place on the axis `x`)."""
    from dsgefit.report import plots

    grid = plots.panels(figure, [title for title, _ in panels], x=x)
    for axes, (_, path) in zip(grid, panels, strict=True):
        steps = sorted(path)
        rows = [path[step] for step in steps]
        data, reach = _column(rows, "data"), BAND_REACH * _column(rows, "data_se")
        if np.isfinite(reach).any():
            plots.band(axes, steps, data - reach, data + reach, label=_BAND)
        axes.plot(steps, data, label="data", marker="o", markersize=2.5, **plots.line(0))
        if len(others := np.flatnonzero(_column(rows, "targeted") == 0)):
            hollow: dict[str, Any] = {"markersize": 3.6, "markerfacecolor": "white", **plots.points(0)}
            axes.plot(np.take(steps, others), data[others], label="not targeted", **hollow)
        if np.isfinite(_column(rows, "model")).any():
            axes.plot(steps, _column(rows, "model"), label="model", **plots.line(1))
        axes.locator_params(axis="x", integer=True)
        plots.zero_line(axes)
    plots.name_units(grid, [next(iter(path.values())).unit for _, path in panels])
    plots.legend(figure)


def _model_points(axes: "Axes", rows: Sequence[Moment]) -> None:
    from dsgefit.report import plots

    model, targeted = _column(rows, "model"), _column(rows, "targeted") > 0
    for label, chosen, fill in (("targeted", targeted, "full"), ("not targeted", ~targeted, "none")):
        if len(places := np.flatnonzero(chosen & np.isfinite(model))):
            style: dict[str, Any] = {"markersize": 5.5, "fillstyle": fill, "markeredgewidth": 1.1}
            axes.plot(model[places], places, label=f"model, {label}", **style, **plots.points(1))


def _column(rows: Sequence[Moment], key: str) -> Floats:
    return np.array([getattr(row, key) for row in rows], dtype=float)
