"""The report of `learn`."""

from functools import partial

from dsgefit.learn.figures import NAMES, draw_paths, draw_regions, draw_responses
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
from dsgefit.stored.result import Content

_LEARNED = {
    "inflation-intercept": "the inflation intercept",
    "intercepts": "all intercepts",
    "intercepts-and-slopes": "all intercepts and slopes",
}
_GAINS = {"cemp": "CEMP switching", "cusum": "CUSUM switching"}


def learning_page(content: Content) -> Document:
    settings, command = content["settings"], content["provenance"]["command"]
    gain = _GAINS.get(settings["gain_scheme"], settings["gain_scheme"])
    knows = "know" if settings["rule_known"] else "do not know"
    values: list[list[Cell]] = [
        [Symbol(name), f"{value:.10g}"] for name, value in content["parameters"].items()
    ]
    setup: list[Block] = [Table("parameters", "Parameters", ["parameter", "value"], values)]
    return Document(
        f"{content['model']} under adaptive learning",
        f"Agents {knows} the policy rule, and learn {_LEARNED[settings['beliefs']]} with a {gain} gain",
        [
            Section("", [Warnings(content["warnings"])]),
            Section("Stability", _stability(content)),
            Section("Simulated paths", _paths(content)),
            Section("Impulse responses", _responses(content)),
            Section("To run this again", [*setup, Command(command)] if command else setup, report_only=True),
            Section("Appendix", [_first_sample(content["paths"])], report_only=True),
        ],
    )


def _stability(content: Content) -> list[Block]:
    stability, beliefs = content["stability"], content["settings"]["beliefs"]
    rows: list[list[Cell]] = [
        [_LEARNED[learned], Number(stability[f"{key}largest_real_part"], 4), stability[f"{key}e_stable"]]
        for learned, key in {beliefs: "learned_", "intercepts-and-slopes": ""}.items()
    ]
    note = (
        "T maps beliefs to the forecast rule that is correct given them. Rational beliefs are E-stable if "
        "every eigenvalue of its Jacobian has a real part below 1."
    )
    blocks: list[Block] = [
        Table("e_stability", "E-stability", ["agents learn", "largest real part", "E-stable"], rows, note)
    ]
    if bound := stability["gain_bound"]:
        limit = f"below {format_number(bound, 4)}" if bound < 1 else "at every gain up to 1"
        blocks.append(Paragraph(f"Learning {_LEARNED[beliefs]} with a constant gain is stable {limit}."))
    caption = (
        "Policy rules that give a unique rational solution (determinate), and one that agents can learn "
        "(E-stable, with all intercepts and slopes learned). The other parameters keep their values."
    )
    return [*blocks, Figure("regions", caption, partial(draw_regions, content))]


def _paths(content: Content) -> list[Block]:
    settings, paths, exploded = content["settings"], content["paths"], content["explosive"]["paths"]
    burn_in = f", after {settings['burn_in']} that are dropped" if settings["burn_in"] else ""
    sentence = (
        f"{settings['samples']} samples of {settings['periods']} quarters{burn_in}, from rational beliefs "
        f"and the steady state. Explosive samples: {exploded or 'none'}."
    )
    stds = [[NAMES[name], std["learning"], std["rational"]] for name, std in content["std"].items()]
    note = (
        "Under learning, over all quarters of the samples that do not explode. The rational ones are exact."
    )
    band = " The band holds the middle 90% of the samples that do not explode."
    outcomes = [name for name in paths if name in NAMES and name != "gain"]
    return [
        Paragraph(sentence),
        Table("std", "Standard deviations", ["variable", "learning", "rational"], stds, note),
        Figure("outcomes", "Outcomes under learning." + band, partial(draw_paths, content, outcomes)),
        Figure(
            "beliefs",
            "What agents learn, at the end of each quarter, and their gain." + band,
            partial(draw_paths, content, [*content["rational_beliefs"], "gain"]),
        ),
    ]


def _first_sample(paths: Content) -> Table:
    quarters = zip(*(path["first"] for path in paths.values()), strict=True)
    rows = [[quarter, *values] for quarter, values in enumerate(quarters, start=1)]
    return Table("paths", "The first sample", ["quarter", *map(Symbol, paths)], rows)


def _responses(content: Content) -> list[Block]:
    horizon = content["settings"]["horizon"]
    shown = [quarter for quarter in (0, 1, 4, 8, 12) if quarter < horizon - 1] + [horizon - 1]
    rows: list[list[Cell]] = [
        [Symbol(shock), Symbol(name), kind, *(Number(irf[shock][name][q], decimals=3) for q in shown)]
        for shock in content["irf"]["rational"]
        for name in content["std"]
        for kind, irf in content["irf"].items()
    ]
    note = (
        "Innovations of one standard deviation. Under learning, the mean path with the shock less the mean "
        "path without, on the same draws."
    )
    columns = ["shock", "variable", "expectations", *map(str, shown)]
    return [
        Figure("responses", f"Impulse responses. {note}", partial(draw_responses, content)),
        Table("responses", "Responses, by quarters since the shock", columns, rows, note),
    ]
