"""The page of a solution."""

from collections.abc import Mapping, Sequence
from functools import partial
from math import isnan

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
    optional_columns,
)
from dsgefit.report.shares import draw_shares
from dsgefit.solve import figures
from dsgefit.solve.long_horizon_page import long_horizon_blocks
from dsgefit.solve.record import Determinacy, Observed, Paths, SolutionRecord, SolveSettings
from dsgefit.solve.rules_page import TERMINAL_ROWS, rule_blocks

# Tables with a column for each variable or shock, and figures, stop here. result.json has everything.
_MOST_VARIABLES = 12
_MOST_SHOCKS = 12
_MOST_PERIODS = 1000

_ORDERS = {1: "First order", 2: "Second order, pruned", 3: "Third order, pruned"}


def solution_page(record: SolutionRecord) -> Document:
    settings, command = record.settings, record.provenance.command
    shown = (settings.shown or list(record.std))[:_MOST_VARIABLES]
    shocks = [shock for shock, paths in record.irf.items() if any(map(any, paths.values()))]
    changes = ", ".join(f"{name} = {value:g}" for name, value in settings.set.items())
    opening: list[Block] = [Warnings(record.warnings), Paragraph(_verdict(record.determinacy))]
    opening.append(Bullets([*record.notices, *_scope(record, shown, shocks)]))
    return Document(
        f"Solution of {record.model}",
        f"{_ORDERS[record.order]}, {f'with {changes}' if changes else 'at the values in the file'}",
        [
            Section("", opening),
            Section("Steady state and moments", [_moments(record, shown[0]), *_correlations(record, shown)]),
            Section("Observed series", [_observed(record.observed, settings)] if record.observed else []),
            Section("Variance decomposition", _decomposition(record, shown, shocks[:_MOST_SHOCKS])),
            Section("Decision rules", rule_blocks(record, shown)),
            Section("Long-horizon law of motion", long_horizon_blocks(record.long_horizon)),
            Section("Impulse responses", _responses(record, shown, shocks[:_MOST_SHOCKS])),
            Section("Forecast", _forecast(record, shown)),
            Section("Simulation", _simulation(record, shown)),
            Section("Parameters", [_parameters(record)], report_only=True),
            Section("To run this again", [Command(command)] if command else [], report_only=True),
        ],
    )


def _verdict(determinacy: Determinacy) -> str:
    units = determinacy.unit_roots
    on_circle = f", {units} of them on the unit circle" if units else ""
    return (
        f"The solution is unique{', but not stationary' if units else ' and stable'}: there are as many "
        f"stable roots ({determinacy.stable_roots}{on_circle}) as predetermined variables, and as many "
        f"unstable roots ({determinacy.unstable_roots}) as forward-looking ones."
    )


def _scope(record: SolutionRecord, shown: Sequence[str], shocks: Sequence[str]) -> list[str]:
    notes, logs = [], record.settings.logs
    if logs:
        which = "all variables" if len(logs) == len(record.std) else ", ".join(logs)
        notes.append(f"In logs throughout, steady states included: {which}.")
    if record.order > 1:
        notes.append(
            "Means and moments are those of the pruned system. Responses are generalised: the change that a "
            "shock makes to the expected path, starting from the mean."
        )
    if len(shown) < len(record.std):
        notes.append(
            f"Rules, correlations and paths are shown for {len(shown)} of {len(record.std)} variables. "
            f"List up to {_MOST_VARIABLES} after stoch_simul to choose them; result.json has them all."
        )
    if len(shocks) > _MOST_SHOCKS:
        notes.append(f"The first {_MOST_SHOCKS} of {len(shocks)} shocks are shown. result.json has them all.")
    return notes


def _share(value: float) -> Number:
    return Number(value, decimals=3)


def _moments(record: SolutionRecord, first: str) -> Table:
    labels = record.labels
    rows: list[list[Cell]] = [
        [
            Symbol(name),
            labels.get(name, ""),
            Number(record.steady_state[name], digits=5),
            Number(record.mean[name], digits=5),
            Number(std, digits=4),
            _share(record.autocorrelation[name][0]),
            _share(record.correlation[name][first]),
        ]
        for name, std in record.std.items()
    ]
    heads = dict.fromkeys(["variable", "meaning", "steady state", "mean", "std", "autocorr", "corr"], True)
    heads |= {"meaning": any(name in labels for name in record.std), "mean": record.order > 1}
    columns, kept = optional_columns(heads, rows)
    title = f"Population moments, {record.settings.filter_label}"
    note = "In the model's units: 0.01 is 1% for a variable in logs. A dash means there is no such moment."
    return Table("moments", title, [*columns[:-1], ["corr with ", Symbol(first)]], kept, note)


def _observed(observed: Observed, settings: SolveSettings) -> Table:
    first = next(iter(observed.series))
    rows: list[list[Cell]] = [
        [
            Symbol(name),
            words,
            Number(observed.std[name], digits=4),
            _share(observed.autocorrelation[name][0]),
            _share(observed.correlation[name][first]),
        ]
        for name, words in observed.series.items()
    ]
    columns: list[Text] = ["series", "made of", "std", "autocorr", ["corr with ", Symbol(first)]]
    note = "Compare data with these. All other tables describe the model's own variables, without either."
    title = f"With trends and measurement errors, {settings.filter_label}"
    return Table("observed", title, columns, rows, note)


def _correlations(record: SolutionRecord, shown: Sequence[str]) -> list[Block]:
    pairs = _shares({name: [record.correlation[name][other] for other in shown] for name in shown})
    own = record.autocorrelation
    lags = [f"lag {lag}" for lag in range(1, len(own[shown[0]]) + 1)]
    return [
        Table("correlations", "Correlations", _heads("variable", shown), pairs, report_only=True),
        Table("autocorrelations", "Autocorrelations", ["variable", *lags], _shares(own), report_only=True),
    ]


def _decomposition(record: SolutionRecord, shown: Sequence[str], shocks: Sequence[str]) -> list[Block]:
    if not shocks:
        return []
    shares = {name: [row[e] for e in shocks] for name, row in record.variance_decomposition.items()}
    explained = {name: shares[name] for name in shown if not any(map(isnan, shares[name]))}
    name, title = "variance_decomposition", "Share of each shock in the variance"
    if record.order > 1:
        title += ", at first order"
    note = "Correlated shocks are made independent in the order of their declaration."
    hidden = len(shocks) < 2 or len(shares) > TERMINAL_ROWS
    table = Table(name, title, _heads("variable", shocks), _shares(shares), note, report_only=hidden)
    figure = Figure(name, f"{title}.", partial(draw_shares, explained, shocks))
    return [table, figure] if explained and len(shocks) > 1 else [table]


def _heads(first: str, names: Sequence[str]) -> list[Text]:
    return [first, *map(Symbol, names)]


def _shares(rows: Mapping[str, Sequence[float]]) -> list[list[Cell]]:
    return [[Symbol(name), *map(_share, values)] for name, values in rows.items()]


def _over_time(paths: Paths, shown: Sequence[str], periods: Sequence[int], first: int) -> list[list[Cell]]:
    return [[first + t, *(Number(paths[name][t], digits=4) for name in shown)] for t in periods]


def _responses(record: SolutionRecord, shown: Sequence[str], shocks: Sequence[str]) -> list[Block]:
    horizon = record.settings.horizon
    blocks: list[Block] = []
    for number, shock in enumerate(shocks):
        paths = record.irf[shock]
        label = f" ({record.labels[shock]})" if shock in record.labels else ""
        title: list[str | Symbol] = ["Responses to one standard deviation of ", Symbol(shock), label]
        rows = _over_time(paths, shown, range(horizon), 0)
        blocks += [
            Figure(
                f"responses_{shock}", [*title, "."], partial(figures.responses, {v: paths[v] for v in shown})
            ),
            Table(f"responses_{shock}", title, _heads("period", shown), rows, report_only=number > 0),
        ]
    return blocks


def _forecast(record: SolutionRecord, shown: Sequence[str]) -> list[Block]:
    if not (forecast := record.forecast):
        return []
    start = ", ".join(f"{name} = {value:g}" for name, value in forecast.state.items())
    rows = _over_time(forecast.mean, shown, range(record.settings.horizon), 1)
    caption = f"Forecast from {start}. The band allows for future shocks, not for doubt about the parameters."
    if record.order > 1:
        caption += " Its width is that of first order."
    note = "Any other state starts at its steady state."
    return [
        Figure("forecast", caption, partial(figures.forecast, forecast, _levels(record, shown))),
        Table("forecast", f"Expected values after {start}", _heads("periods ahead", shown), rows, note),
    ]


def _simulation(record: SolutionRecord, shown: Sequence[str]) -> list[Block]:
    if not (simulation := record.simulation):
        return []
    paths = simulation.paths
    periods = len(paths[shown[0]])
    title = f"{periods} periods from the steady state, unfiltered, with seed {simulation.seed}"
    rows = _over_time(paths, shown, range(min(periods, _MOST_PERIODS)), 1)
    note = f"The first {_MOST_PERIODS} periods. result.json has them all." if periods > _MOST_PERIODS else ""
    return [
        Paragraph(f"Simulated {title}."),
        Figure(
            "simulation", "The simulated sample.", partial(figures.simulation, paths, _levels(record, shown))
        ),
        Table("simulation", "Simulated values", _heads("period", shown), rows, note, report_only=True),
    ]


def _levels(record: SolutionRecord, shown: Sequence[str]) -> dict[str, float]:
    return {name: record.steady_state[name] for name in shown}


def _parameters(record: SolutionRecord) -> Table:
    rows: list[list[Cell]] = [
        [Symbol(name), record.labels.get(name, ""), Number(value, digits=6)]
        for name, value in record.parameters.items()
    ]
    return Table("parameters", "Parameter values", ["parameter", "meaning", "value"], rows)
