"""The page of a solution."""

from collections.abc import Mapping, Sequence
from functools import partial

from dsgefit.report.document import (
    Block,
    Bullets,
    Cell,
    Command,
    Document,
    Figure,
    Number,
    Paragraph,
    Section,
    Symbol,
    Table,
    Text,
    Warnings,
)
from dsgefit.report.shares import draw_shares
from dsgefit.solve import figures
from dsgefit.solve.long_horizon_page import long_horizon_blocks
from dsgefit.stored.result import Content

# Tables with a column for each variable or shock, and figures, stop here. result.json has everything.
_MOST_VARIABLES = 12
_MOST_SHOCKS = 12
_MOST_PERIODS = 1000
_TERMINAL_ROWS = 40


def solution_page(content: Content) -> Document:
    settings, command = content["settings"], content["provenance"]["command"]
    shown = (settings["shown"] or list(content["std"]))[:_MOST_VARIABLES]
    shocks = [shock for shock, paths in content["irf"].items() if any(map(any, paths.values()))]
    changes = ", ".join(f"{name} = {value:g}" for name, value in settings["set"].items())
    opening: list[Block] = [Warnings(content["warnings"]), Paragraph(_verdict(content["determinacy"]))]
    opening.append(Bullets([*content["notices"], *_scope(content, shown, shocks)]))
    return Document(
        f"Solution of {content['model']}",
        f"First order, {f'with {changes}' if changes else 'at the values in the file'}",
        [
            Section("", opening),
            Section(
                "Steady state and moments", [_moments(content, shown[0]), *_correlations(content, shown)]
            ),
            Section("Variance decomposition", _decomposition(content, shown, shocks[:_MOST_SHOCKS])),
            Section("Decision rules", _rules(content, shown)),
            Section("Long-horizon law of motion", long_horizon_blocks(content.get("long_horizon"))),
            Section("Impulse responses", _responses(content, shown, shocks[:_MOST_SHOCKS])),
            Section("Forecast", _forecast(content, shown)),
            Section("Simulation", _simulation(content, shown)),
            Section("Parameters", [_parameters(content)], report_only=True),
            Section("To run this again", [Command(command)] if command else [], report_only=True),
        ],
    )


def _verdict(determinacy: Content) -> str:
    units = determinacy["unit_roots"]
    on_circle = f", {units} of them on the unit circle" if units else ""
    return (
        f"The solution is unique{', but not stationary' if units else ' and stable'}: there are as many "
        f"stable roots ({determinacy['stable_roots']}{on_circle}) as predetermined variables, and as many "
        f"unstable roots ({determinacy['unstable_roots']}) as forward-looking ones."
    )


def _scope(content: Content, shown: Sequence[str], shocks: Sequence[str]) -> list[str]:
    notes, logs = [], content["settings"]["logs"]
    if logs:
        which = "all variables" if len(logs) == len(content["std"]) else ", ".join(logs)
        notes.append(f"In logs throughout, steady states included: {which}.")
    if len(shown) < len(content["std"]):
        notes.append(
            f"Rules, correlations and paths are shown for {len(shown)} of {len(content['std'])} variables. "
            f"List up to {_MOST_VARIABLES} after stoch_simul to choose them; result.json has them all."
        )
    if len(shocks) > _MOST_SHOCKS:
        notes.append(f"The first {_MOST_SHOCKS} of {len(shocks)} shocks are shown. result.json has them all.")
    return notes


def _share(value: float | None) -> Number:
    return Number(value, decimals=3)


def _moments(content: Content, first: str) -> Table:
    labels = content["labels"]
    described = any(name in labels for name in content["std"])
    rows: list[list[Cell]] = [
        [
            Symbol(name),
            *([labels.get(name, "")] if described else []),
            Number(content["steady_state"][name], digits=5),
            Number(std, digits=4),
            _share(content["autocorrelation"][name][0]),
            _share(content["correlation"][name][first]),
        ]
        for name, std in content["std"].items()
    ]
    columns: list[Text] = ["variable", *(["meaning"] if described else []), "steady state", "std", "autocorr"]
    title = f"Population moments, {content['settings']['filter_label']}"
    note = "In the model's units: 0.01 is 1% for a variable in logs. A dash means there is no such moment."
    return Table("moments", title, [*columns, ["corr with ", Symbol(first)]], rows, note)


def _correlations(content: Content, shown: Sequence[str]) -> list[Block]:
    pairs = _shares({name: [content["correlation"][name][other] for other in shown] for name in shown})
    own = content["autocorrelation"]
    lags = [f"lag {lag}" for lag in range(1, len(own[shown[0]]) + 1)]
    return [
        Table("correlations", "Correlations", _heads("variable", shown), pairs, report_only=True),
        Table("autocorrelations", "Autocorrelations", ["variable", *lags], _shares(own), report_only=True),
    ]


def _decomposition(content: Content, shown: Sequence[str], shocks: Sequence[str]) -> list[Block]:
    if not shocks:
        return []
    shares = {name: [row[e] for e in shocks] for name, row in content["variance_decomposition"].items()}
    explained = {name: shares[name] for name in shown if None not in shares[name]}
    name, title = "variance_decomposition", "Share of each shock in the variance"
    note = "Correlated shocks are made independent in the order of their declaration."
    hidden = len(shocks) < 2 or len(shares) > _TERMINAL_ROWS
    table = Table(name, title, _heads("variable", shocks), _shares(shares), note, report_only=hidden)
    figure = Figure(name, f"{title}.", partial(draw_shares, explained, shocks))
    return [table, figure] if explained and len(shocks) > 1 else [table]


def _heads(first: str, names: Sequence[str]) -> list[Text]:
    return [first, *map(Symbol, names)]


def _shares(rows: Mapping[str, Sequence[float | None]]) -> list[list[Cell]]:
    return [[Symbol(name), *map(_share, values)] for name, values in rows.items()]


def _rules(content: Content, shown: Sequence[str]) -> list[Block]:
    rule = content["rule"]
    causes = [(f"{state}(-1)", "F", j) for j, state in enumerate(rule["states"])]
    causes += [(shock, "Q", j) for j, shock in enumerate(rule["shocks"])]
    rows: list[list[Cell]] = [
        [Symbol(cause), *(Number(rule[matrix][name][j], digits=4) for name in shown)]
        for cause, matrix, j in causes
    ]
    roots: list[list[Cell]] = [
        ["infinite", None, None] if root["modulus"] is None else [Number(x, digits=6) for x in root.values()]
        for root in content["determinacy"]["roots"]
    ]
    note = "The effect of one unit of a state's deviation from its steady state (F), or of a shock (Q)."
    long = len(rows) > _TERMINAL_ROWS
    return [
        Table("rules", "F and Q", _heads("cause", shown), rows, note, report_only=long),
        Table("roots", "Roots", ["modulus", "real", "imaginary"], roots, report_only=long),
    ]


def _over_time(paths: Content, shown: Sequence[str], periods: Sequence[int], first: int) -> list[list[Cell]]:
    return [[first + t, *(Number(paths[name][t], digits=4) for name in shown)] for t in periods]


def _responses(content: Content, shown: Sequence[str], shocks: Sequence[str]) -> list[Block]:
    horizon = content["settings"]["horizon"]
    blocks: list[Block] = []
    for number, shock in enumerate(shocks):
        paths = content["irf"][shock]
        label = f" ({content['labels'][shock]})" if shock in content["labels"] else ""
        title: list[str | Symbol] = ["Responses to one standard deviation of ", Symbol(shock), label]
        rows = _over_time(paths, shown, range(horizon), 0)
        blocks += [
            Figure(
                f"responses_{shock}", [*title, "."], partial(figures.responses, {v: paths[v] for v in shown})
            ),
            Table(f"responses_{shock}", title, _heads("period", shown), rows, report_only=number > 0),
        ]
    return blocks


def _forecast(content: Content, shown: Sequence[str]) -> list[Block]:
    if not (forecast := content["forecast"]):
        return []
    start = ", ".join(f"{name} = {value:g}" for name, value in forecast["state"].items())
    rows = _over_time(forecast["mean"], shown, range(content["settings"]["horizon"]), 1)
    caption = f"Forecast from {start}. The band allows for future shocks, not for doubt about the parameters."
    note = "Any other state starts at its steady state."
    return [
        Figure("forecast", caption, partial(figures.forecast, forecast, _levels(content, shown))),
        Table("forecast", f"Expected values after {start}", _heads("periods ahead", shown), rows, note),
    ]


def _simulation(content: Content, shown: Sequence[str]) -> list[Block]:
    if not (simulation := content["simulation"]):
        return []
    paths = simulation["paths"]
    periods = len(paths[shown[0]])
    title = f"{periods} periods from the steady state, unfiltered, with seed {simulation['seed']}"
    rows = _over_time(paths, shown, range(min(periods, _MOST_PERIODS)), 1)
    note = f"The first {_MOST_PERIODS} periods. result.json has them all." if periods > _MOST_PERIODS else ""
    return [
        Paragraph(f"Simulated {title}."),
        Figure(
            "simulation", "The simulated sample.", partial(figures.simulation, paths, _levels(content, shown))
        ),
        Table("simulation", "Simulated values", _heads("period", shown), rows, note, report_only=True),
    ]


def _levels(content: Content, shown: Sequence[str]) -> dict[str, float]:
    return {name: content["steady_state"][name] for name in shown}


def _parameters(content: Content) -> Table:
    rows: list[list[Cell]] = [
        [Symbol(name), content["labels"].get(name, ""), Number(value, digits=6)]
        for name, value in content["parameters"].items()
    ]
    return Table("parameters", "Parameter values", ["parameter", "meaning", "value"], rows)
