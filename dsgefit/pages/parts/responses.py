"""What the fitted model's shocks do."""

from functools import partial

from dsgefit.pages.drawings import paths
from dsgefit.pages.drawings import solution as solution_figures
from dsgefit.pages.parts.common import Words, figures, percent, period_name
from dsgefit.report.document import Block, Cell, Figure, Number, Symbol, Table
from dsgefit.stored import Content

_TERMINAL_SHOCKS = 8


def response_blocks(content: Content) -> list[Block]:
    """For each shock that moves anything."""
    return [
        block
        for shock, responses in content["responses"].items()
        if any(any(path["estimate"]) for path in responses.values())
        for block in _one_shock(shock, responses, content)
    ]


def share_blocks(content: Content) -> list[Block]:
    shares = {name: row for name, row in content["variance_shares"].items() if None not in row.values()}
    shocks = list(next(iter(shares.values()), ()))
    if len(shocks) < 2:
        return []
    values = {name: list(row.values()) for name, row in shares.items()}
    rows: list[list[Cell]] = [
        [Symbol(name), *(Number(share, decimals=3) for share in row)] for name, row in values.items()
    ]
    settings = content["settings"]
    unfiltered = settings["method"] == "smm" or settings["model_moments"] == "population"
    title = f"Share of each shock in the variance of the {'un' * unfiltered}filtered series"
    if content["sample"]["filter"] == "none":
        title = "Share of each shock in the variance"
    name, wide = "variance_shares", len(shocks) > _TERMINAL_SHOCKS
    return [
        Table(name, title, ["series", *map(Symbol, shocks)], rows, report_only=wide),
        Figure(name, f"{title}.", partial(solution_figures.shares, values, shocks)),
    ]


def _one_shock(shock: str, responses: Content, content: Content) -> list[Block]:
    period, level = period_name(content["sample"]), percent(content["inference"]["level"])
    series = content["series"]["values"] if content["series"] else {}
    meaning = content.get("labels", {}).get(shock)
    title: Words = ["Responses to one standard deviation of ", Symbol(shock), f" ({meaning})" * bool(meaning)]
    banded = {name: path for name, path in responses.items() if path["low"] is not None}
    band = f" Bands hold the central {level} of the bootstrap's responses at each horizon." * bool(banded)
    caption = [*title, f", as deviations from the steady state, unfiltered.{band}"]
    shown = [path | {"label": series.get(name, {}).get("label", name)} for name, path in responses.items()]
    estimates = zip(*(path["estimate"] for path in responses.values()), strict=True)
    rows: list[list[Cell]] = [[t, *values] for t, values in enumerate(estimates)]
    ends = {f"{name} {end}": path[end] for name, path in banded.items() for end in ("low", "high")}
    name = f"responses_{shock}" if len(content["responses"]) > 1 else "responses"
    return [
        *figures(name, caption, partial(paths.responses, period, level), shown),
        Table(name, title, [period, *map(Symbol, responses)], rows, files_only=True, extras=ends),
    ]
