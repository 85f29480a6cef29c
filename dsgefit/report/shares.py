"""The figure of each shock's share in each variance."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from dsgefit.report.document import Symbol

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HATCHES = ("", "////")


def draw_shares(by_variable: Mapping[str, Sequence[float]], shocks: Sequence[str], figure: "Figure") -> None:
    from dsgefit.report import plots

    grid = plots.Grid(height=0.25 * len(by_variable) + 0.2, left=1.0)
    (axes,) = plots.panels(figure, [""], x="share of the variance", grid=grid)
    widths, places = np.array(list(by_variable.values())), np.arange(len(by_variable))
    for index, (shock, width, end) in enumerate(zip(shocks, widths.T, widths.cumsum(axis=1).T, strict=True)):
        style = {"hatch": _HATCHES[index >= len(plots.COLOURS)], "color": plots.line(index)["color"]}
        axes.barh(
            places, width, left=end - width, edgecolor="white", label=plots.label(Symbol(shock)), **style
        )
    axes.set_yticks(places, [plots.label(Symbol(name)) for name in by_variable])
    axes.set(xlim=(0, 1), ylim=(len(places) - 0.5, -0.5))
    plots.legend(figure)
