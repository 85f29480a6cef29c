"""The shared look of figures, and the helpers that a Figure's `draw` uses.

    def draw(figure):
        from dsgefit.report import plots

        grid = plots.panels(figure, [Symbol("y"), Symbol("c")], x="years", y="% from steady state")
        for axes, name in zip(grid, ["y", "c"], strict=True):
            plots.band(axes, years, low[name], high[name], label="90% band")
            axes.plot(years, response[name], label="model", **plots.line(0))
            plots.zero_line(axes)
        plots.legend(figure)

Strings are drawn as they are, dollars included. Pass a Symbol through `label` to get its letters.
Margins are fixed, because Matplotlib's layout engines would double the time that a report takes.
"""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from dsgefit.report.document import Text
from dsgefit.report.notation import Letter, as_math, as_unicode, pieces, written

# Dark and light alternate, on the blue-orange axis that colour-blind readers keep. Each colour also has
# its own dashes and marker, so that nothing rests on hue alone.
COLOURS = ("#12467b", "#e07b00", "#1a1a1a", "#56b4e9", "#9c3d78", "#8c8c8c")
DASHES = ("-", (0, (4, 1.6)), (0, (1, 1.3)), (0, (5, 1.4, 1, 1.4)), (0, (8, 2)), (0, (3, 1, 1, 1, 1, 1)))
MARKERS = ("o", "s", "^", "D", "v", "X")
GREY = "#666666"

WIDTH = 6.5
"""Inches: the text width of a paper, so that figures go in unscaled."""

MATH = "\u2060"
"""An invisible character that starts the labels made here with mathematics in them. Only those are parsed."""

# Inches.
_BELOW, _RIGHT = 0.44, 0.14
_TITLE_LINE, _LEGEND_ROW, _CHARACTER = 0.15, 0.2, 0.065

_LONGEST_NAME = 26


@dataclass(frozen=True)
class Grid:
    """The shape of a figure, in inches. Widen `left` where the vertical axis carries names."""

    columns: int | None = None
    height: float | None = None
    """Of each panel's plotting area."""
    left: float = 0.72
    """The room to the left of each panel."""
    shared_x: bool = False
    """Only the last row numbers its horizontal axis. Give the panels of a column the same limits."""


def panels(
    figure: Figure, titles: Sequence[Text], *, x: Text = "", y: Text = "", grid: Grid | None = None
) -> list[Axes]:
    """One panel for each title ("" for none), in rows, with `x` and `y` naming the axes and their units.

    `x` goes under the last panel of each column and `y` beside the first of each row. Where units
    differ, leave them out and call `axes.set_ylabel` on every panel: there is room.
    """
    grid, count = grid or Grid(), len(titles)
    columns = grid.columns or (2 if count == 4 else min(max(count, 1), 3))
    rows = max(math.ceil(count / columns), 1)
    height = grid.height or {1: 2.6, 2: 1.6}.get(columns, 1.25)
    cell_width = (WIDTH - _RIGHT) / columns
    width = cell_width - grid.left
    headings = [_wrapped(label(title), width + 2 * _RIGHT) for title in titles]
    above = 0.14 + _TITLE_LINE * max((len(heading.splitlines()) for heading in headings), default=0)
    cell_height = above + height + (0.06 if grid.shared_x else _BELOW)
    whole = (rows - 1) * cell_height + above + height + _BELOW
    figure.set_size_inches(WIDTH, whole)
    made = []
    for index, title in enumerate(headings):
        row, column = divmod(index, columns)
        left, bottom = column * cell_width + grid.left, (rows - 1 - row) * cell_height + _BELOW
        axes = figure.add_axes((left / WIDTH, bottom / whole, width / WIDTH, height / whole))
        axes.set_title(title)
        axes.set_xlabel(label(x) if index + columns >= count else "")
        axes.set_ylabel(label(y) if column == 0 else "")
        # Labels in fixed places spare Matplotlib from measuring every tick label at every drawing.
        axes.xaxis.set_label_coords(0.5, -0.24 / height)
        axes.yaxis.set_label_coords(-(grid.left - 0.24) / width, 0.5)
        axes.xaxis.set_major_locator(_Ticks(width / 0.42))
        axes.yaxis.set_major_locator(_Ticks(height / 0.3))
        if grid.shared_x and row < rows - 1:
            axes.tick_params(labelbottom=False)
        made.append(axes)
    return made


def _wrapped(title: str, inches: float) -> str:
    # The length of mathematics says little about its width.
    return title if title.startswith(MATH) else textwrap.fill(title, max(int(inches / _CHARACTER), 8))


class _Ticks(MaxNLocator):
    """About as many round values as there is `room` for."""

    def __init__(self, room: float) -> None:
        super().__init__(min(max(round(room), 3), 8), steps=[1, 2, 5, 10], min_n_ticks=3)

    def tick_values(self, vmin: float, vmax: float) -> list[float]:
        """Ticks are slow to make, so leave out the two beyond the ends, which would not be drawn."""
        low, high = sorted((vmin, vmax))
        slack = 1e-10 * (high - low)
        return [tick for tick in super().tick_values(vmin, vmax) if low - slack <= tick <= high + slack]


def label(text: Text) -> str:
    """`text` for a title, an axis, a tick or a legend, with its symbols in Greek and with subscripts."""
    if not any(isinstance(piece, Letter) and (piece.subscript or piece.bar) for piece in pieces(text)):
        return as_unicode(text)
    return MATH + written(text, lambda words: words.replace("$", r"\$"), lambda x: as_math(x, str))


def line(index: int) -> dict[str, Any]:
    """Keywords for `axes.plot` that draw the `index`th series as a line."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def points(index: int) -> dict[str, Any]:
    """Keywords for `axes.plot` or `axes.errorbar` that draw the `index`th series as points."""
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)], "linestyle": ""}


def band(
    axes: Axes, x: ArrayLike, low: ArrayLike, high: ArrayLike, *, index: int = 0, label: str = ""
) -> None:
    """Shade from `low` to `high` in the colour of the `index`th series. None leaves a gap."""
    across, lower, upper = (np.asarray(values, dtype=float) for values in (x, low, high))
    axes.fill_between(across, lower, upper, color=line(index)["color"], alpha=0.18, linewidth=0, label=label)


def zero_line(axes: Axes) -> None:
    axes.axhline(0, color=GREY, linewidth=0.6, zorder=1.5)


def name_units(grid: Sequence[Axes], units: Sequence[str]) -> None:
    """Label each vertical axis, or only the first of each row if all the units agree."""
    for axes, unit in zip(grid, units, strict=True):
        if len(set(units)) > 1 or axes.get_position().x0 == grid[0].get_position().x0:
            axes.set_ylabel(unit or "data's units")


def room_for(names: Sequence[str]) -> float:
    """The `left` of a Grid whose rows are to have these names."""
    return 0.3 + 0.06 * min(max(map(len, names)), _LONGEST_NAME)


def name_rows(axes: Axes, names: Sequence[Text]) -> None:
    """Name the rows 0, 1, ... from the top down, each with a faint line to guide the eye."""
    short = [
        label(name) if len(text := as_unicode(name)) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"
        for name in names
    ]
    axes.set_yticks(range(len(names)), short)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0, pad=4)
    axes.grid(axis="y")


def legend(figure: Figure) -> None:
    """One legend below all the panels, with each label once. Call it last: it makes the figure taller."""
    entries = {
        name: handle
        for axes in figure.axes
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if not entries:
        return
    widths = [0.55 + _CHARACTER * len(name) for name in entries]
    columns = len(entries) if sum(widths) <= WIDTH else max(int(WIDTH / max(widths)), 1)
    before = figure.get_figheight()
    after = before + _LEGEND_ROW * math.ceil(len(entries) / columns) + 0.06
    figure.set_figheight(after)
    for axes in figure.axes:
        box = axes.get_position(original=True)
        bottom = 1 - (1 - box.y0) * before / after
        axes.set_position((box.x0, bottom, box.width, box.height * before / after))
    figure.legend(entries.values(), entries.keys(), loc="lower center", ncols=columns, borderaxespad=0.1)
