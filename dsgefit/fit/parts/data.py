"""The series behind a result, where they came from, and how to make the result again."""

from functools import partial

from dsgefit.fit.figures import paths
from dsgefit.fit.parts.common import figures, period_name
from dsgefit.fit.record import DataRecord
from dsgefit.report.document import Block, Bullets, Cell, Command, Paragraph, Section, Table
from dsgefit.stored.provenance import Provenance

_SERIES_IN_A_FIGURE = 5


def series_section(record: DataRecord) -> Section:
    if not (series := record.series):
        return Section("", [])
    values, dates = series.values, series.dates
    shown = list(values.values())
    filters = ", ".join(dict.fromkeys(row.filter for row in shown))
    caption = f"The series, and the cycles whose moments are measured. Filter: {filters}."
    if "Baxter" in filters:
        caption += " Under Baxter-King, the trend also keeps the fastest movements."
    draw = partial(paths.series, dates, period_name(record.sample))
    rows: list[list[Cell]] = [
        [date, *(row.cycle[t] for row in values.values())] for t, date in enumerate(dates)
    ]
    columns = ["date", *(f"{name} cycle" for name in values)]
    levels = {f"{name} level": row.level for name, row in values.items()}
    table = Table("series", f"The cycles: {filters}", columns, rows, files_only=True, extras=levels)
    return Section("The data", [*figures("series", caption, draw, shown, _SERIES_IN_A_FIGURE), table])


def source_sections(record: DataRecord) -> list[Section]:
    """The terminal cites the main source alone."""
    citations = record.citations
    blocks: list[Block] = [
        Bullets(record.notes),
        Paragraph(f"Data: {record.sample.source}.{' Please cite:' if citations else ''}"),
        Bullets(citations[:1]),
        Bullets(citations[1:], report_only=True),
    ]
    return [Section("Sources", blocks), repeat_section(record.provenance)]


def repeat_section(provenance: Provenance) -> Section:
    command = provenance.command
    versions = ", ".join(f"{name} {version}" for name, version in provenance.versions.items())
    facts = [f"Made with {versions}."]
    if provenance.seed is not None:
        facts.append(f"Seed {provenance.seed}.")
    hashes = {"data": provenance.data_hash, "model": provenance.model_hash}
    facts += [f"The {part}'s SHA-256 begins {digest[:12]}." for part, digest in hashes.items() if digest]
    how = Command(command) if command else Paragraph("No command makes this result: it came from Python.")
    return Section("To run this again", [how, Paragraph(" ".join(facts))], report_only=True)
