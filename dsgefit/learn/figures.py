"""The figures in the report of `learn`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dsgefit.learn.record import LearningRecord
from dsgefit.report.document import Symbol, Text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NAMES = {
    "pi": "inflation",
    "x": "output gap",
    "i": "policy rate",
    "expected_inflation": "expected inflation",
    "gain": "gain",
}
_SHOCKS = {"e_r": "natural-rate shock", "e_i": "policy shock", "e_u": "cost-push shock"}

# By whether the rule is determinate, and whether it is E-stable. They differ in lightness, not only in hue.
_REGIONS: dict[tuple[bool, bool | None], tuple[str, str]] = {
    (True, True): ("determinate, E-stable", "#cfe6f7"),
    (True, False): ("determinate, not E-stable", "#e07b00"),
    (True, None): ("determinate, no long-horizon law", "#9c3d78"),
    (False, True): ("not determinate, E-stable", "#12467b"),
    (False, False): ("not determinate, not E-stable", "#b5b5b5"),
    (False, None): ("not determinate", "#b5b5b5"),
}


def draw_regions(record: LearningRecord, figure: "Figure") -> None:
    from matplotlib.colors import to_rgb

    from dsgefit.report import plots

    regions, chosen = record.regions, record.parameters
    (axes,) = plots.panels(
        figure,
        [""],
        x=["response to inflation, ", Symbol("psi_pi")],
        y=["response to the output gap, ", Symbol("psi_x")],
    )
    rows = zip(regions.determinate, regions.e_stable, strict=True)
    cells = [[_REGIONS[verdict] for verdict in zip(*row, strict=True)] for row in rows]
    colours = np.array([[to_rgb(colour) for _, colour in row] for row in cells])
    extent = (*_ends(regions.psi_pi), *_ends(regions.psi_x))
    axes.imshow(colours, origin="lower", extent=extent, aspect="auto", interpolation="none")
    for name, colour in _REGIONS.values():
        if any((name, colour) in row for row in cells):
            axes.fill_between([], [], color=colour, label=name)
    axes.plot(chosen["psi_pi"], chosen["psi_x"], label="this rule", clip_on=False, **plots.points(2))
    axes.grid(visible=False)
    plots.legend(figure)


def _ends(middles: Sequence[float]) -> tuple[float, float]:
    half = (middles[1] - middles[0]) / 2
    return round(middles[0] - half, 9), round(middles[-1] + half, 9)


def draw_paths(record: LearningRecord, names: Sequence[str], figure: "Figure") -> None:
    from dsgefit.report import plots

    quarters = np.arange(1, record.settings.periods + 1)
    grid = plots.Grid(columns=3, height=0.85) if len(names) > 4 else None
    panels = plots.panels(figure, [_title(name) for name in names], x="quarters", grid=grid)
    for axes, name in zip(panels, names, strict=True):
        path = record.paths[name]
        if np.isfinite(path.p50[0]):
            plots.band(axes, quarters, path.p05, path.p95, label="90% of samples")
        axes.plot(quarters, path.first, linewidth=0.8, label="first sample", **plots.line(0))
        if name in record.rational_beliefs:
            axes.axhline(record.rational_beliefs[name], label="rational belief", **plots.line(1))
        if name == "gain":
            axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    plots.legend(figure)


def _title(name: str) -> Text:
    if name in NAMES:
        return NAMES[name]
    # Intercepts are named like a_pi, and slopes like b_pi_u.
    _, row, *state = name.split("_", 2)
    return ["slope of ", Symbol(row), " on ", Symbol(state[0])] if state else ["intercept of ", Symbol(row)]


def draw_responses(record: LearningRecord, figure: "Figure") -> None:
    from matplotlib.ticker import MaxNLocator

    from dsgefit.report import plots

    cells = [(name, shock) for name in NAMES if name != "gain" for shock in _SHOCKS]
    titles = [*_SHOCKS.values()] + [""] * (len(cells) - len(_SHOCKS))
    panels = plots.panels(figure, titles, x="quarters", grid=plots.Grid(height=1.05))
    for place, (axes, (name, shock)) in enumerate(zip(panels, cells, strict=True)):
        for index, (expectations, irf) in enumerate(record.irf.items()):
            if np.isfinite(irf[shock][name][0]):
                axes.plot(irf[shock][name], label=expectations, **plots.line(index))
        axes.set_ylabel("" if place % len(_SHOCKS) else NAMES[name])
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
        plots.zero_line(axes)
    plots.legend(figure)
