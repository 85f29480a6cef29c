"""The figure of a paper's tables."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from dsgefit.reproduce.record import PrintedTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def against_printed(tables: Sequence[PrintedTable], figure: "Figure") -> None:
    """Ours against the printed numbers, and the gap between the two."""
    from dsgefit.report import plots

    levels, gaps = plots.panels(figure, ["Ours", "Ours less the printed number"], x="printed number")
    every = [row for table in tables for row in (*table.rows, *table.unreproduced)]
    for index, (label, matches) in enumerate((("matches", True), ("does not match", False))):
        if rows := [row for row in every if row.matches == matches]:
            printed, style = [row.published for row in rows], {"markersize": 3, **plots.points(index)}
            levels.plot(printed, [row.ours for row in rows], label=label, **style)
            gaps.plot(printed, [row.ours - row.published for row in rows], **style)
    levels.axline((0, 0), slope=1, color=plots.GREY, linewidth=0.6, zorder=1.5)
    plots.zero_line(gaps)
    plots.legend(figure)
