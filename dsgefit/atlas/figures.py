"""Figures that compare countries, and stay legible when there are well over a hundred."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from data_pipeline.arrays import Floats
from dsgefit.atlas.rows import Country
from dsgefit.country.verdicts import CONSUMPTION
from dsgefit.report.document import Figure, Symbol, Text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_ROWS, _ROW_HEIGHT = 30, 0.115  # countries to a column before another is begun, and inches for each
_MOST_COLUMNS = 3
_SMALL_OBJECTIVE = 0.01  # below this the axis is linear, so that exact fits have a place on it
_CODE_SIZE = 5.5  # points


class _Point(NamedTuple):
    code: str
    x: float
    y: float


def parameter_figure(countries: Sequence[Country]) -> Figure:
    caption = (
        "Estimates against the volatility of output. A square is an estimate on a bound, drawn at the edge "
        "if it lies beyond all the others. Countries are named where there is room."
    )
    return Figure("parameters", caption, partial(_draw_parameters, countries))


def fit_figures(countries: Sequence[Country]) -> list[Figure]:
    ranked = "The objective at the estimates, from the best fit to the worst. Zero is an exact fit."
    targets = "Each target in the data and in the model. On the line they are equal."
    return [
        Figure("fit", ranked, partial(_draw_objectives, countries)),
        Figure("targets", targets, partial(_draw_targets, countries)),
    ]


def consumption_figures(countries: Sequence[Country]) -> list[Figure]:
    known = [country for country in countries if math.isfinite(country.consumption.data)]
    caption: Text = [
        Symbol(CONSUMPTION),
        " in the data, with one standard error either side, and in the model. To the right of the line, "
        "consumption is more volatile than output, and the scale is logarithmic.",
    ]
    return [Figure("consumption", caption, partial(_draw_consumption, known))] if known else []


def _draw_parameters(countries: Sequence[Country], figure: "Canvas") -> None:
    from dsgefit.report import plots

    first = countries[0]
    names = list(first.result.parameters)
    across: Text = [Symbol("std(y)"), " in the data, percent"]
    grid = plots.panels(figure, [""] * len(names), x=across, grid=plots.Grid(columns=2, height=1.9))
    for axes, name in zip(grid, names, strict=True):
        inside: list[_Point] = []
        bounded: list[_Point] = []
        for country in countries:
            x, estimate = country.moment("std(y)").data, country.estimate(name)
            if math.isfinite(x) and estimate.value is not None:
                (bounded if estimate.at_bound else inside).append(_Point(country.code, x, estimate.value))
        logarithmic = _spans_orders(inside or bounded) and all(point.y > 0 for point in bounded)
        if logarithmic:
            _logarithmic(axes)
            bounded = _near(bounded, inside)
        axes.set_ylabel(plots.label([first.heading(name), ", log scale" if logarithmic else ""]))
        _scatter(axes, inside, 0, "estimate")
        _scatter(axes, bounded, 1, "on a bound")
        _name_points(axes, inside + bounded)
    plots.legend(figure)


def _draw_targets(countries: Sequence[Country], figure: "Canvas") -> None:
    from dsgefit.report import plots

    targets = countries[0].result.targets
    titles: list[Text] = [[Symbol(row.name), f", {row.unit}" if row.unit else ""] for row in targets]
    grid = plots.panels(figure, titles, x="data", y="model", grid=plots.Grid(columns=2, height=1.9))
    for target, axes in zip(targets, grid, strict=True):
        rows = {country.code: country.moment(target.name) for country in countries}
        points = [_Point(code, row.data, row.model) for code, row in rows.items() if row.targeted]
        _scatter(axes, points, 0)
        ends = [extreme(value for point in points for value in point[1:]) for extreme in (min, max)]
        axes.plot(ends, ends, color=plots.GREY, linestyle="-", linewidth=0.6, zorder=1)
        _name_points(axes, points)


def _draw_objectives(countries: Sequence[Country], figure: "Canvas") -> None:
    from dsgefit.report import plots

    ranked = sorted(countries, key=lambda country: 0 if country.exact else country.result.objective)
    largest = max(1.0, *(country.result.objective for country in countries))
    for axes, column in _columns(figure, ranked, "objective, log scale"):
        for index, label in enumerate(("no estimate on a bound", "at least one on a bound")):
            rows = [row for row, country in enumerate(column) if ("B" in country.flags) == index]
            values = [column[row].result.objective for row in rows]
            axes.plot(values, rows, label=label, markersize=3, **plots.points(index))
        axes.set_xscale("symlog", linthresh=_SMALL_OBJECTIVE, linscale=0.5)
        step = math.ceil((math.log10(largest) + 2) / 4)
        ticks = [0, *(10.0**power for power in range(-1, math.floor(math.log10(largest)) + 1, step))]
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.minorticks_off()
        axes.set_xlim(-_SMALL_OBJECTIVE / 2, 2 * largest)
    plots.legend(figure)


def _draw_consumption(countries: Sequence[Country], figure: "Canvas") -> None:
    from dsgefit.report import plots

    def values(of: Sequence[Country], field: str) -> Floats:
        return np.array([getattr(country.consumption, field) for country in of], dtype=float)

    ranked = [countries[index] for index in np.argsort(values(countries, "data"), kind="stable")]
    largest = np.nanmax([1, *values(countries, "data"), *values(countries, "model")])
    for axes, column in _columns(figure, ranked, Symbol(CONSUMPTION)):
        rows, data, error = range(len(column)), values(column, "data"), values(column, "data_se")
        axes.hlines(rows, data - error, data + error, color=plots.COLOURS[0], linewidth=0.7)
        axes.plot(data, rows, label="data", markersize=3, **plots.points(0))
        axes.plot(values(column, "model"), rows, label="model", markersize=3, **plots.points(1))
        axes.axvline(1, color=plots.GREY, linestyle="-", linewidth=0.6, zorder=1.5)
        # A few ratios of 5 or more would otherwise squeeze all the rest together.
        axes.set_xscale("symlog", base=2, linthresh=1)
        ticks = [0, 0.5, *(2**power for power in range(math.floor(math.log2(largest)) + 1))]
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.minorticks_off()
        axes.set_xlim(0, 1.15 * largest)
    plots.legend(figure)


def draw_groups(measures: Mapping[str, Mapping[str, Mapping[str, float]]], figure: "Canvas") -> None:
    """By measure, group and country: each group's values from the lowest to the highest, with its median."""
    from dsgefit.report import plots

    shape = plots.Grid(columns=1, height=2.2)
    grid = plots.panels(figure, list(measures), x="rank within the group, percent", grid=shape)
    for axes, groups in zip(grid, measures.values(), strict=True):
        everyone = []
        for index, (label, values) in enumerate(groups.items()):
            ranked = sorted(values, key=values.__getitem__)
            points = [
                _Point(code, 100 * (n + 0.5) / len(ranked), values[code]) for n, code in enumerate(ranked)
            ]
            _scatter(axes, points, index, label)
            if points:
                middle = float(np.median(list(values.values())))
                axes.axhline(middle, color=plots.COLOURS[index], linestyle="--", linewidth=0.7)
            everyone += points
        if (largest := max(point.y for point in everyone)) > 3:
            axes.set_yscale("symlog", linthresh=1)
            ticks = [tick for tick in (0, 0.5, 1, 3, 10, 30, 100) if tick <= largest]
            axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
            axes.minorticks_off()
            axes.set_ylabel("log scale above 1")
        _name_points(axes, everyone)
    plots.legend(figure)


def _columns(figure: "Canvas", ranked: Sequence[Country], x: Text) -> list[tuple["Axes", Sequence[Country]]]:
    """A named row for every country, running on from one column to the next."""
    from dsgefit.report import plots

    rows = math.ceil(len(ranked) / min(math.ceil(len(ranked) / _ROWS), _MOST_COLUMNS))
    columns = [ranked[start : start + rows] for start in range(0, len(ranked), rows)]
    shape = plots.Grid(columns=len(columns), height=max(rows * _ROW_HEIGHT, 0.6), left=0.45)
    grid = plots.panels(figure, [""] * len(columns), x=x, grid=shape)
    for axes, column in zip(grid, columns, strict=True):
        axes.set_yticks(range(len(column)), [country.code for country in column], fontsize=6.5)
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="y")
        axes.set_ylim(rows - 0.4, -0.6)
    return list(zip(grid, columns, strict=True))


def _scatter(axes: "Axes", points: Sequence[_Point], index: int, label: str = "") -> None:
    from dsgefit.report import plots

    if points:
        style: dict[str, Any] = plots.points(index) | {"markersize": 3}
        axes.plot([p.x for p in points], [p.y for p in points], label=label, markeredgewidth=0, **style)


def _spans_orders(points: Sequence[_Point]) -> bool:
    values = [point.y for point in points]
    return bool(values) and 0 < 30 * min(values) < max(values)


def _logarithmic(axes: "Axes") -> None:
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()


def _near(bounded: list[_Point], inside: Sequence[_Point]) -> list[_Point]:
    """A bound such as 1e-12 would squeeze every other country into a line."""
    if not inside:
        return bounded
    low, high = min(point.y for point in inside) / 3, max(point.y for point in inside) * 3
    return [point._replace(y=min(max(point.y, low), high)) for point in bounded]


def _name_points(axes: "Axes", points: Sequence[_Point]) -> None:
    """Write each code to the right or left of its point, unless it would cover a point or another code."""
    if not points:
        return
    axes.margins(0.07)
    axes.autoscale_view()
    places = axes.transData.transform([point[1:] for point in points]) * 72 / axes.figure.dpi
    half, gap = np.array([1.1 * _CODE_SIZE, 0.5 * _CODE_SIZE]), 2.2
    centres, sizes = places, np.full(places.shape, 1.2)
    left, right = axes.bbox.intervalx * 72 / axes.figure.dpi
    for index in np.argsort(-np.hypot(*(places - np.median(places, axis=0)).T), kind="stable"):
        for side in (1, -1):
            shift = side * (half[0] + gap)
            centre = places[index] + [shift, 0]
            within = left < centre[0] - half[0] and centre[0] < right
            # More room is kept at the far end, or the code would seem to belong to the next point.
            covered = np.abs(centres - centre - [side * gap, 0]) < sizes + half + [gap, 0]
            if within and not covered.all(axis=1).any():
                code, x, y = points[index]
                axes.annotate(
                    code, (x, y), (shift, -0.4), textcoords="offset points", ha="center", va="center",
                    fontsize=_CODE_SIZE,
                )  # fmt: skip
                centres, sizes = np.vstack([centres, centre]), np.vstack([sizes, half])
                break
