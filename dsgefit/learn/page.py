"""The report of `learn`."""

from collections.abc import Mapping
from functools import partial

from dsgefit.learn.figures import NAMES, draw_paths, draw_regions, draw_responses
from dsgefit.learn.record import LearningRecord, Spread
from dsgefit.report.document import (
    Block,
    Cell,
    Command,
    Document,
    Figure,
    Number,
    Paragraph,
    Section,
    Symbol,
    Table,
    Warnings,
)
from dsgefit.report.numbers import format_number

_LEARNED = {
    "inflation-intercept": "the inflation intercept",
    "intercepts": "all intercepts",
    "intercepts-and-slopes": "all intercepts and slopes",
}
_GAINS = {"cemp": "CEMP switching", "cusum": "CUSUM switching"}


def learning_page(record: LearningRecord) -> Document:
    settings, command = record.settings, record.provenance.command
    gain = _GAINS.get(settings.gain_scheme, settings.gain_scheme)
    knows = "know" if settings.rule_known else "do not know"
    values: list[list[Cell]] = [[Symbol(name), f"{value:.10g}"] for name, value in record.parameters.items()]
    setup: list[Block] = [Table("parameters", "Parameters", ["parameter", "value"], values)]
    return Document(
        f"{record.model} under adaptive learning",
        f"Agents {knows} the policy rule, and learn {_LEARNED[settings.beliefs]} with a {gain} gain",
        [
            Section("", [Warnings(record.warnings)]),
            Section("Stability", _stability(record)),
            Section("Simulated paths", _paths(record)),
            Section("Impulse responses", _responses(record)),
            Section("To run this again", [*setup, Command(command)] if command else setup, report_only=True),
            Section("Appendix", [_first_sample(record.paths)], report_only=True),
        ],
    )


def _stability(record: LearningRecord) -> list[Block]:
    stability, beliefs = record.stability, record.settings.beliefs
    rows: list[list[Cell]] = [
        [_LEARNED["intercepts-and-slopes"], Number(stability.largest_real_part, 4), stability.e_stable]
    ]
    if beliefs != "intercepts-and-slopes":
        largest = Number(stability.learned_largest_real_part, 4)
        rows.insert(0, [_LEARNED[beliefs], largest, stability.learned_e_stable])
    note = (
        "T maps beliefs to the forecast rule that is correct given them. Rational beliefs are E-stable if "
        "every eigenvalue of its Jacobian has a real part below 1."
    )
    blocks: list[Block] = [
        Table("e_stability", "E-stability", ["agents learn", "largest real part", "E-stable"], rows, note)
    ]
    if (bound := stability.gain_bound) > 0:
        limit = f"below {format_number(bound, 4)}" if bound < 1 else "at every gain up to 1"
        blocks.append(Paragraph(f"Learning {_LEARNED[beliefs]} with a constant gain is stable {limit}."))
    caption = (
        "Policy rules that give a unique rational solution (determinate), and one that agents can learn "
        "(E-stable, with all intercepts and slopes learned). The other parameters keep their values."
    )
    return [*blocks, Figure("regions", caption, partial(draw_regions, record))]


def _paths(record: LearningRecord) -> list[Block]:
    settings, paths, exploded = record.settings, record.paths, record.explosive.paths
    burn_in = f", after {settings.burn_in} that are dropped" if settings.burn_in else ""
    sentence = (
        f"{settings.samples} samples of {settings.periods} quarters{burn_in}, from rational beliefs "
        f"and the steady state. Explosive samples: {exploded or 'none'}."
    )
    stds: list[list[Cell]] = [[NAMES[name], std.learning, std.rational] for name, std in record.std.items()]
    note = (
        "Under learning, over all quarters of the samples that do not explode. The rational ones are exact."
    )
    band = " The band holds the middle 90% of the samples that do not explode."
    outcomes = [name for name in paths if name in NAMES and name != "gain"]
    return [
        Paragraph(sentence),
        Table("std", "Standard deviations", ["variable", "learning", "rational"], stds, note),
        Figure("outcomes", "Outcomes under learning." + band, partial(draw_paths, record, outcomes)),
        Figure(
            "beliefs",
            "What agents learn, at the end of each quarter, and their gain." + band,
            partial(draw_paths, record, [*record.rational_beliefs, "gain"]),
        ),
    ]


def _first_sample(paths: Mapping[str, Spread]) -> Table:
    quarters = zip(*(path.first for path in paths.values()), strict=True)
    rows = [[quarter, *values] for quarter, values in enumerate(quarters, start=1)]
    return Table("paths", "The first sample", ["quarter", *map(Symbol, paths)], rows)


def _responses(record: LearningRecord) -> list[Block]:
    horizon = record.settings.horizon
    shown = [quarter for quarter in (0, 1, 4, 8, 12) if quarter < horizon - 1] + [horizon - 1]
    rows: list[list[Cell]] = [
        [Symbol(shock), Symbol(name), kind, *(Number(irf[shock][name][q], decimals=3) for q in shown)]
        for shock in record.irf["rational"]
        for name in record.std
        for kind, irf in record.irf.items()
    ]
    note = (
        "Innovations of one standard deviation. Under learning, the mean path with the shock less the mean "
        "path without, on the same draws."
    )
    columns = ["shock", "variable", "expectations", *map(str, shown)]
    return [
        Figure("responses", f"Impulse responses. {note}", partial(draw_responses, record)),
        Table("responses", "Responses, by quarters since the shock", columns, rows, note),
    ]
