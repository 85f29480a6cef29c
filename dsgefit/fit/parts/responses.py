"""What the fitted model's shocks do."""

from collections.abc import Mapping
from functools import partial
from math import isfinite

from dsgefit.fit.figures import paths
from dsgefit.fit.parts.common import Words, figures, percent, period_name
from dsgefit.fit.record import EstimateRecord, Response
from dsgefit.report.document import Block, Cell, Figure, Number, Symbol, Table
from dsgefit.report.shares import draw_shares

_TERMINAL_SHOCKS = 8
_PERIODS = {"annual": "year", "quarterly": "quarter", "monthly": "month"}


def response_blocks(record: EstimateRecord) -> list[Block]:
    """For each shock that moves anything."""
    return [
        block
        for shock, responses in record.responses.items()
        if any(abs(x) > 0 for path in responses.values() for x in path.estimate)
        for block in _one_shock(shock, responses, record)
    ]


def level_tables(record: EstimateRecord) -> list[Table]:
    if not record.levels:
        return []
    rows: list[list[Cell]] = [
        [
            Symbol(name),
            Number(level.steady_state, 5),
            Number(level.mean, 5),
            Number(level.mean - level.steady_state),
        ]
        for name, level in record.levels.items()
    ]
    columns = ["series", "steady state", "mean", "difference"]
    return [Table("levels", "The model's means beside its steady state", columns, rows)]


def share_blocks(record: EstimateRecord) -> list[Block]:
    shares = {name: row for name, row in record.variance_shares.items() if all(map(isfinite, row.values()))}
    shocks = list(next(iter(shares.values()), ()))
    if len(shocks) < 2:
        return []
    values = {name: list(row.values()) for name, row in shares.items()}
    rows: list[list[Cell]] = [
        [Symbol(name), *(Number(share, decimals=3) for share in row)] for name, row in values.items()
    ]
    settings = record.estimator
    unfiltered = settings.method == "smm" or settings.model_moments == "population"
    title = f"Share of each shock in the variance of the {'unfiltered' if unfiltered else 'filtered'} series"
    if record.sample.filter == "none":
        title = "Share of each shock in the variance"
    name, wide = "variance_shares", len(shocks) > _TERMINAL_SHOCKS
    return [
        Table(name, title, ["series", *map(Symbol, shocks)], rows, report_only=wide),
        Figure(name, f"{title}.", partial(draw_shares, values, shocks)),
    ]


def _one_shock(shock: str, responses: Mapping[str, Response], record: EstimateRecord) -> list[Block]:
    period = _PERIODS.get(record.estimator.frequency or "") or period_name(record.sample)
    level = percent(record.inference.level)
    series = record.series.values if record.series else {}
    meaning = record.labels.get(shock)
    title: Words = [
        "Responses to one standard deviation of ",
        Symbol(shock),
        f" ({meaning})" if meaning else "",
    ]
    banded = {name: path for name, path in responses.items() if path.low is not None}
    band = f" Bands hold the central {level} of the bootstrap's responses at each horizon." if banded else ""
    origin = "the steady state" if record.estimator.order == 1 else "the expected path from the mean"
    caption = [*title, f", as deviations from {origin}, unfiltered.{band}"]
    shown = [(series[name].label if name in series else name, path) for name, path in responses.items()]
    estimates = zip(*(path.estimate for path in responses.values()), strict=True)
    rows: list[list[Cell]] = [[t, *values] for t, values in enumerate(estimates)]
    ends = {f"{name} {end}": getattr(path, end) for name, path in banded.items() for end in ("low", "high")}
    name = f"responses_{shock}" if len(record.responses) > 1 else "responses"
    return [
        *figures(name, caption, partial(paths.responses, period, level), shown),
        Table(name, title, [period, *map(Symbol, responses)], rows, files_only=True, extras=ends),
    ]
