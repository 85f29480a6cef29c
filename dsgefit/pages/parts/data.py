"""The series behind a result, where they came from, and how to make the result again."""

from functools import partial

from dsgefit.pages.drawings import paths
from dsgefit.pages.parts.common import figures, period_name
from dsgefit.report.document import Block, Bullets, Cell, Command, Paragraph, Section, Table
from dsgefit.stored import Content

_SERIES_IN_A_FIGURE = 5


def series_section(content: Content) -> Section:
    if not (series := content["series"]):
        return Section("", [])
    values, dates = series["values"], series["dates"]
    shown = [row | {"level_unit": _level_unit(name, content)} for name, row in values.items()]
    filters = ", ".join(dict.fromkeys(row["filter"] for row in shown))
    caption = f"The series, and the cycles whose moments are measured. Filter: {filters}."
    caption += " Under Baxter-King, the trend also keeps the fastest movements." * ("Baxter" in filters)
    draw = partial(paths.series, dates, period_name(content["sample"]))
    rows: list[list[Cell]] = [
        [date, *(row["cycle"][t] for row in values.values())] for t, date in enumerate(dates)
    ]
    columns = ["date", *(f"{name} cycle" for name in values)]
    levels = {f"{name} level": row["level"] for name, row in values.items()}
    table = Table("series", f"The cycles: {filters}", columns, rows, files_only=True, extras=levels)
    return Section("The data", [*figures("series", caption, draw, shown, _SERIES_IN_A_FIGURE), table])


def source_sections(content: Content) -> list[Section]:
    """The terminal cites the main source alone."""
    citations = content["citations"]
    blocks: list[Block] = [
        Bullets(content["notes"]),
        Paragraph(f"Data: {content['sample']['source']}.{' Please cite:' * bool(citations)}"),
        Bullets(citations[:1]),
        Bullets(citations[1:], report_only=True),
    ]
    return [Section("Sources", blocks), repeat_section(content["provenance"])]


def repeat_section(provenance: Content) -> Section:
    command = provenance["command"]
    versions = ", ".join(f"{name} {version}" for name, version in provenance["versions"].items())
    facts = [f"Made with {versions}."]
    facts += [f"Seed {provenance['seed']}."] if "seed" in provenance else []
    facts += [
        f"The {part}'s SHA-256 begins {provenance[f'{part}_hash'][:12]}."
        for part in ("data", "model")
        if f"{part}_hash" in provenance
    ]
    how = Command(command) if command else Paragraph("No command makes this result: it came from Python.")
    return Section("To run this again", [how, Paragraph(" ".join(facts))], report_only=True)


def _level_unit(name: str, content: Content) -> str:
    """A country's series are in percent only once their trends are gone."""
    if "first_moments" not in content:
        return str(content["series"]["values"][name]["unit"])
    return "% of output" if name == "tby" else "100 × log"
