"""The figure of the textbook's table."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from dsgefit.report.document import Symbol
from dsgefit.reproduce.textbook.record import PublishedMoment

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def against_published(kinds: Mapping[str, Sequence[PublishedMoment]], figure: "Figure") -> None:
    """A panel for each kind of moment."""
    from dsgefit.report import plots

    sides: dict[str, dict[str, Any]] = {
        "data": {"label": "published data", "markersize": 3.4},
        "published": {"label": "published model", "markersize": 6.5, "fillstyle": "none"},
        "ours": {"label": "our model", "markersize": 3.2},
    }
    grid = plots.panels(figure, [""] * len(kinds), grid=plots.Grid(height=1.5, left=0.5))
    for axes, (kind, rows) in zip(grid, kinds.items(), strict=True):
        for index, (key, style) in enumerate(sides.items()):
            axes.plot([getattr(row, key) for row in rows], range(len(rows)), **plots.points(index), **style)
        # A correlation with output is named after its other series.
        names = [next((name for name in row.statistic.series if name != "y"), "y") for row in rows]
        plots.name_rows(axes, [Symbol(name) for name in names])
        axes.set_xlabel(kind.lower())
        axes.margins(x=0.08)
    plots.legend(figure)
