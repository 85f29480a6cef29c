"""The figure of `reproduce`."""

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from dsgefit.report.document import Symbol

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def against_published(kinds: Mapping[str, Sequence[Mapping[str, Any]]], figure: "Figure") -> None:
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
            axes.plot(
                np.array([row.get(key) for row in rows], dtype=float),
                range(len(rows)),
                **plots.points(index),
                **style,
            )
        plots.name_rows(axes, [Symbol(re.split("[(,)]", row["name"])[1]) for row in rows])
        axes.set_xlabel(kind.lower())
        axes.margins(x=0.08)
    plots.legend(figure)
