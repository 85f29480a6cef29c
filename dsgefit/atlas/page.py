"""The atlas as a report: what holds across countries, one table of them all, and the figures."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from math import isfinite
from statistics import median

from dsgefit.atlas.figures import consumption_figures, fit_figures, parameter_figure
from dsgefit.atlas.record import AtlasRecord
from dsgefit.atlas.rows import FLAGS, Country
from dsgefit.atlas.trend import trend_blocks, trend_findings
from dsgefit.country.verdicts import CONSUMPTION
from dsgefit.report.document import (
    Block,
    Bullets,
    Cell,
    Command,
    Document,
    Number,
    Paragraph,
    Section,
    Symbol,
    Table,
    Text,
    Warnings,
)
from dsgefit.report.numbers import format_number
from dsgefit.stored.record import UNCODED

_SHARED = ("alpha", "rstar")  # the fixed parameters that the table shows


def atlas_page(record: AtlasRecord) -> Document:
    countries = [Country(code, result) for code, result in record.countries.items()]
    first, settings = countries[0].result, record.settings
    sources = (trend_findings, _fit, _bounds, _consumption, _doubts)
    findings = [finding for source in sources for finding in source(countries)]
    return Document(
        f"Atlas of {_countries(len(countries))}",
        f"Model {first.model}; labour measured by {settings['labour']}; filter {settings['filter']}",
        [
            Section("Findings", [Bullets(findings), Warnings(record.warnings)]),
            Section("Shocks to the trend", trend_blocks(countries)),
            Section("Countries", [_table(countries)]),
            Section("Parameters", [parameter_figure(countries)]),
            Section("Fit", fit_figures(countries)),
            Section("Consumption", consumption_figures(countries)),
            Section("Left out", _skipped(record.skipped)),
            Section("Sources", _sources(record, countries), report_only=True),
        ],
    )


def _countries(count: int) -> str:
    return f"{count} {'country' if count == 1 else 'countries'}"


def _fit(countries: Sequence[Country]) -> Iterator[Text]:
    exact = sum(country.exact for country in countries)
    tests = (country.result.specification_test for country in countries)
    p_values = [test.p_value for test in tests if test and isfinite(test.p_value)]
    if exact or not p_values:  # with targets to spare, no exact fit is expected
        yield f"The model matches every target exactly in {exact} of {_countries(len(countries))}."
    if p_values:
        rejected = sum(p_value <= 0.05 for p_value in p_values)
        yield f"At the 5% level, the specification test rejects the model in {rejected} of {len(p_values)}."


def _bounds(countries: Sequence[Country]) -> Iterator[Text]:
    counts = Counter(
        name for country in countries for name, row in country.result.parameters.items() if row.at_bound
    )
    if counts:
        parts: list[str | Symbol] = []
        for name, count in counts.most_common():
            parts += [", " if parts else "", Symbol(name), f" in {count}"]
        total = sum("B" in country.flags for country in countries)
        yield [f"An estimate is on a bound in {_countries(total)}: ", *parts, "."]


def _consumption(countries: Sequence[Country]) -> Iterator[Text]:
    rows = (country.consumption for country in countries)
    pairs = [(row.data, row.model) for row in rows if isfinite(row.data + row.model)]
    if pairs:
        data, model = zip(*pairs, strict=True)
        yield [
            f"Consumption is more volatile than output in {sum(x > 1 for x in data)} of "
            f"{_countries(len(pairs))} in the data, and in {sum(x > 1 for x in model)} in the model. "
            "The median of ",
            Symbol(CONSUMPTION),
            f" is {format_number(median(data))} in the data and {format_number(median(model))} in the model.",
        ]


def _doubts(countries: Sequence[Country]) -> Iterator[Text]:
    for flag in "DLRS":
        if count := sum(flag in country.flags for country in countries):
            yield f"In {_countries(count)}, {FLAGS[flag]} (flag {flag})."
    if any(UNCODED in country.result.warning_codes for country in countries):
        yield (
            "This atlas was saved without codes for its warnings, so flags D, L and S are not shown. "
            "result.json has each country's warnings."
        )


def _table(countries: Sequence[Country]) -> Table:
    first = countries[0]
    fixed = [name for name in _SHARED if name in first.result.fixed]
    free = list(first.result.parameters)
    columns: list[Text] = ["code", "country", "start", "end", *map(Symbol, fixed), *map(first.heading, free)]
    derived = list(first.result.derived)
    columns += map(Symbol, derived)
    columns += ["objective", [Symbol(CONSUMPTION), ", data"], [Symbol(CONSUMPTION), ", model"], "flags"]

    def row(country: Country) -> list[Cell]:
        result = country.result
        return [
            country.code,
            result.title,
            result.sample.start,
            result.sample.end,
            *(Number(result.fixed[name], decimals=3) for name in fixed),
            *map(country.estimate, free),
            *(Number(result.derived[name].estimate) for name in derived),
            Number(result.objective, decimals=2),
            Number(country.consumption.data, decimals=2),
            Number(country.consumption.model, decimals=2),
            country.flags,
        ]

    scaled = "k and y are steady-state capital and output, which free a parameter of scale. "
    flags = "; ".join(f"{flag}, {meaning}" for flag, meaning in FLAGS.items())
    note = (
        f"{scaled if first.result.scale_free else ''}Flags: {flags}. "
        "result.json has each country's intervals and warnings."
    )
    return Table("atlas", "Estimates and fit", columns, list(map(row, countries)), note, sortable=True)


def _skipped(skipped: Mapping[str, str]) -> list[Block]:
    if not skipped:
        return []
    rows = [[code, why] for code, why in skipped.items()]
    return [
        Paragraph(f"There is no result for {_countries(len(skipped))}; skipped.csv gives the reasons."),
        Table("skipped", "Countries without a result", ["code", "reason"], rows, report_only=True),
    ]


def _sources(record: AtlasRecord, countries: Sequence[Country]) -> list[Block]:
    notes = [note for country in countries for note in country.result.notes]
    citations = [citation for country in countries for citation in country.result.citations]
    command = record.provenance.command
    again: list[Block] = [Paragraph("To run this again:"), Command(command)] if command else []
    return [
        Paragraph(f"Data: {countries[0].result.sample.source}."),
        Bullets(list(dict.fromkeys([*notes, *citations]))),
        *again,
    ]
