"""The figures of a sensitivity report. Each takes its numbers first, and the figure to draw on last."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from data_pipeline.arrays import Floats
from dsgefit.fit.record import BAND_REACH, Moment, Parameter, Profile
from dsgefit.report.document import Symbol, Text
from dsgefit.report.notation import as_unicode
from dsgefit.report.numbers import format_number
from dsgefit.sensitivity.record import Contour, Curve, Identification, Matrix, Reestimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

_WIDE = 30  # values that differ by more than this factor get a log scale


class Shades(NamedTuple):
    unit: str
    darkest: float  # the size from which a cell has its full colour
    decimals: int


def heat_map(values: Matrix, shades: Shades, figure: "Figure") -> None:
    """Every cell carries its number, so that the colours only guide the eye."""
    from matplotlib.colors import LinearSegmentedColormap

    from dsgefit.report import plots

    columns = list(next(iter(values.values())))
    cells = np.array([list(row.values()) for row in values.values()], dtype=float)
    shape = plots.Grid(height=0.21 * len(values), left=plots.room_for(list(values)))
    (axes,) = plots.panels(figure, [""], x=f"{shades.unit}: blue for a rise, orange for a fall", grid=shape)
    colours = LinearSegmentedColormap.from_list("signs", [plots.COLOURS[1], "white", plots.COLOURS[0]])
    darkest = min(shades.darkest, 1.5 * np.nanmax(np.abs(cells)))
    depth = np.clip(np.nan_to_num(cells) / darkest, -1, 1)
    depth = np.sign(depth) * np.abs(depth) ** 0.7
    edges = (np.arange(len(names) + 1) - 0.5 for names in (columns, values))
    axes.pcolormesh(*edges, depth, cmap=colours, vmin=-1, vmax=1, edgecolors="white", linewidth=1)
    for (row, column), value in np.ndenumerate(cells):
        text = format_number(value, 2, shades.decimals if abs(value) < 1e4 else None).replace("-", "−")
        colour = "white" if depth[row, column] > 0.7 else "black"
        axes.text(column, row, text, ha="center", va="center", fontsize=7, color=colour)
    plots.name_rows(axes, [Symbol(name) for name in values])
    axes.set_xticks(range(len(columns)), [plots.label(Symbol(name)) for name in columns])
    axes.tick_params(axis="x", length=0, labelsize=8.5 if max(map(len, columns)) * len(columns) < 70 else 5.5)
    axes.grid(visible=False)
    axes.spines[:].set_visible(False)


def curves(name: str, estimate: float, curve: Curve, moments: Sequence[Moment], figure: "Figure") -> None:
    from dsgefit.report import plots

    shape = plots.Grid(4, 0.8, 0.66) if len(moments) > 9 else None
    grid = plots.panels(figure, [Symbol(row.name) for row in moments], x=Symbol(name), grid=shape)
    for axes, row in zip(grid, moments, strict=True):
        path = np.array(curve.moments[row.name], dtype=float)
        if (reach := BAND_REACH * row.data_se) > 0:
            ends = row.data - reach, row.data + reach
            axes.axhspan(*ends, label="90% sampling band", color=plots.COLOURS[1], alpha=0.16, linewidth=0)
        axes.axhline(row.data, label="data", linewidth=1, **plots.line(1))
        axes.plot(curve.values, path, label="model", **plots.line(0))
        axes.plot(estimate, row.model, "ko", label="at the estimate", clip_on=False)
        axes.title.set_fontweight("bold" if row.targeted else "normal")
        axes.set_ylabel(row.unit or "data units")
        _span(axes.xaxis, np.array(curve.values), estimate, ticks=3)
    plots.legend(figure)


def spectrum(found: Identification, figure: "Figure") -> None:
    from dsgefit.report import plots

    x, shape = "direction, strongest first", plots.Grid(height=1.7)
    (axes,) = plots.panels(figure, [""], x=x, y="value, log scale", grid=shape)
    styles = [(found.jacobian, "scaled Jacobian", 8, "none"), (found.curvature, "full Hessian", 4, "full")]
    for index, (directions, label, size, fill) in enumerate(styles):
        values = [direction.value or np.nan for direction in directions]
        places = np.arange(1, len(values) + 1)
        axes.plot(places, values, label=label, markersize=size, fillstyle=fill, **plots.points(index))
    axes.set(yscale="log", xticks=places[:: 1 + len(places) // 20])
    axes.margins(0.1)
    axes.yaxis.set_major_formatter(lambda value, _: _short(value))
    axes.minorticks_off()
    axes.grid(axis="y")
    plots.legend(figure)


def profiles(rows: Sequence[tuple[str, float, Profile]], figure: "Figure") -> None:
    """A panel for each (parameter, estimate, profile that has no cut-off)."""
    from dsgefit.report import plots

    grid = plots.panels(figure, [Symbol(name) for name, _, _ in rows], x="value", y="rise in the objective")
    for axes, (_, estimate, row) in zip(grid, rows, strict=True):
        axes.plot(row.values, row.rise, label="rise", **plots.line(0))
        axes.axvline(estimate, label="estimate", linewidth=1.1, **plots.line(2))
        _span(axes.xaxis, np.array(row.values), estimate, ticks=3)
    plots.legend(figure)


def contour(found: Contour, estimate: Sequence[float], figure: "Figure") -> None:
    from matplotlib.colors import to_rgba

    from dsgefit.report import plots

    first, second = map(Symbol, found.parameters)
    (axes,) = plots.panels(figure, [""], x=first, y=second, grid=plots.Grid(height=3.2, left=0.85))
    x, y, rise = np.array(found.x), np.array(found.y), np.array(found.rise)
    _span(axes.xaxis, x, estimate[0], ticks=8)
    _span(axes.yaxis, y, estimate[1], ticks=8)
    # The root of the rise is nearly linear between grid points.
    root, levels = np.sqrt(np.maximum(rise, 0)), _levels(rise)
    if np.isnan(rise).any():
        axes.patch.set(hatch="///", edgecolor="#cccccc")
    shades = [
        1 - alpha * (1 - np.array(to_rgba(plots.COLOURS[3])))
        for alpha in np.linspace(0.8, 0, len(levels) + 1)
    ]
    axes.contourf(x, y, root, [-1, *np.sqrt(levels), np.finfo(float).max], colors=shades)
    lines = axes.contour(x, y, root, np.sqrt(levels), colors=plots.COLOURS[0], linewidths=0.8)
    axes.clabel(lines, fmt=lambda level: f"{level**2:.2g}", fontsize=7)
    axes.plot(*estimate, "ko", label="estimate", clip_on=False, zorder=4)
    plots.legend(figure)


def reestimates(
    labels: Sequence[Text],
    runs: Sequence[Reestimate],
    level: str,
    rows: Sequence[tuple[str, Parameter]],
    figure: "Figure",
) -> None:
    """A panel for each parameter. The panels of a row share the names on their left."""
    from dsgefit.report import plots

    columns, left = min(len(rows), 3), 0.15 + 0.055 * max(len(as_unicode(label)) for label in labels)
    shape = plots.Grid(columns, 0.15 * len(labels) + 0.1)
    grid = plots.panels(figure, [Symbol(name) for name, _ in rows], grid=shape)
    width = (plots.WIDTH - left) / columns
    for index, (axes, (name, row)) in enumerate(zip(grid, rows, strict=True)):
        box, column = axes.get_position(), index % columns
        axes.set_position(
            ((left + column * width) / plots.WIDTH, box.y0, (width - 0.25) / plots.WIDTH, box.height)
        )
        _runs(axes, runs, name, row, level)
        plots.name_rows(axes, labels)
        axes.set_yticklabels([plots.label(label) if column == 0 else "" for label in labels])
    plots.legend(figure)


def _runs(axes: "Axes", runs: Sequence[Reestimate], name: str, row: Parameter, level: str) -> None:
    from dsgefit.report import plots

    values, places = np.array([run.estimates[name] for run in runs]), np.arange(len(runs))
    on_bound = np.array([name in run.at_bound for run in runs])
    inside = values[~on_bound]
    logs = bool(len(inside) and values.min() > 0 and inside.max() > _WIDE * inside.min())
    left = inside.min() / 3 if logs else -np.inf
    if np.isfinite(row.interval).all():
        low, high = np.maximum(row.interval, left)
        style: dict[str, Any] = {"color": plots.COLOURS[3], "alpha": 0.25, "linewidth": 0}
        axes.axvspan(low, high, label=f"this fit's {level} interval", **style)
    values = np.maximum(values, left)
    axes.axvline(values[0], color=plots.GREY, linewidth=0.7)
    for index, (label, chosen) in enumerate((("estimate", ~on_bound), ("on a bound", on_bound))):
        if chosen.any():
            axes.plot(values[chosen], places[chosen], label=label, clip_on=False, **plots.points(index))
    axes.set_xlabel("value")
    ends = np.array([*values, *(end for end in row.interval if np.isfinite(end))])
    margin = 0.06 * np.ptp(ends) or 0.1 * abs(ends[0]) or 1
    limits = (left, 1.5 * ends.max()) if logs else (ends.min() - margin, ends.max() + margin)
    _scale(axes.xaxis, limits, logs, ticks=3 if logs else 4)


def _span(axis: "Axis", values: Floats, estimate: float, ticks: int) -> None:
    """Show rising `values`. On a log scale, a bound such as 1e-12 that stands for zero is left off."""
    low, high = values[1] if 0 < values[0] < 1e-3 * values[1] else values[0], values[-1]
    logs = 0 < low <= estimate and high > max(_WIDE * low, 4 * np.median(values))
    _scale(axis, (low if logs else values[0], high), logs, ticks)


def _scale(axis: "Axis", limits: tuple[float, float], logs: bool, ticks: int) -> None:
    from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator

    name = "x" if axis is axis.axes.xaxis else "y"
    axis.axes.set(**{f"{name}scale": "log" if logs else "linear"})
    axis.axes.set(**{f"{name}lim": limits})
    if logs and axis.label.get_text():
        axis.label.set_text(f"{axis.label.get_text()}, log scale")
    linear = MaxNLocator(ticks, steps=[1, 2, 5, 10])
    axis.set_major_locator(FixedLocator(_round_logs(*limits, ticks)) if logs else linear)
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(lambda value, _: _short(value))


def _round_logs(low: float, high: float, most: int) -> list[float]:
    """As many round numbers between `low` and `high` as there is room for."""
    powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    choices = [np.outer(powers, digits).ravel() for digits in ([1, 2, 5], [1, 3], [1])]
    for choice in choices:
        if len(inside := choice[(low <= choice) & (choice <= high)]) <= most:
            break
    return list(inside[:: int(np.ceil(len(inside) / most))])


def _short(value: float) -> str:
    mantissa, _, power = f"{value:.2e}".partition("e")
    text = f"{float(mantissa):g}e{int(power)}" if 0 < abs(value) < 1e-3 else f"{value:.4g}"
    return text.replace("-", "−")


def _levels(rise: Floats) -> Floats:
    """Six round heights, up to one that most of the grid lies below."""
    top = max(float(np.nanquantile(rise, 0.85)), 1e-12)
    steps = np.outer(10.0 ** (np.floor(np.log10(top)) + np.arange(-3, 1)), [1, 2, 5]).ravel()
    return np.asarray(steps[steps <= top][-6:])
