"""The figure of how far each model is from each target."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from dsgefit.fit.record import BAND_REACH, Moment
from dsgefit.report.document import Symbol

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SPREAD = 0.2  # of a row's height, either side, so that equal misfits do not hide one another


def draw_misfits(targets: Mapping[str, Sequence[Moment]], figure: "Figure") -> None:
    """`targets` has the same moments for each model."""
    from dsgefit.report import plots

    names = [row.name for row in next(iter(targets.values()))]
    grid = plots.Grid(height=0.24 * len(names) + 0.2, left=plots.room_for(names))
    (axes,) = plots.panels(figure, [""], x="model less data, in standard errors", grid=grid)
    axes.axvspan(
        -BAND_REACH, BAND_REACH, color=plots.GREY, alpha=0.15, linewidth=0, label="90% sampling band"
    )
    axes.axvline(0, color=plots.GREY, linestyle="-", linewidth=0.6)
    shifts = np.linspace(-_SPREAD, _SPREAD, len(targets))
    for index, (model, rows) in enumerate(targets.items()):
        places = np.arange(len(rows)) + shifts[index]
        axes.plot([row.misfit for row in rows], places, label=model, markersize=4, **plots.points(index))
    plots.name_rows(axes, [Symbol(name) for name in names])
    plots.legend(figure)
