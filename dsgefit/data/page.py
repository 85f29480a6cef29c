"""What the `data` commands print."""

from dsgefit.data.record import CoverageRecord, UpdateRecord
from dsgefit.report.document import Block, Bullets, Document, Paragraph, Section, Table


def update_page(facts: UpdateRecord) -> Document:
    tables = facts.tables
    rows = [
        (table.vintage, table.start, table.end, "new" if table.changed else "unchanged")
        for table in tables.values()
    ]
    uses = [
        f"Use {tables[name].vintage} with --source {name}." for name in ("pwt-na", "wdi") if name in tables
    ]
    if len(uses) < len(tables):
        uses.insert(0, "Later runs prefer these data. --source bundled still gives the embedded ones.")
    blocks: list[Block] = [
        Table("tables", "", ["table", "from", "to", "status"], rows),
        Paragraph(" ".join(uses)),
    ]
    return Document(f"Data store, version {facts.version}", facts.store, [Section("", blocks)])


def coverage_page(facts: CoverageRecord) -> Document:
    usable, unusable = facts.countries, facts.unusable
    rows = [(code, c.name, f"{c.start}-{c.end}", c.years) for code, c in usable.items()]
    by_reason: dict[str, list[str]] = {}
    for code, country in unusable.items():
        name = country.name
        reason = country.reason.replace(f"{name} has no", "No").replace(f" for {name}:", ":")
        by_reason.setdefault(reason, []).append(f"{name} ({code})")
    labour = "without labour" if facts.labour == "none" else f"labour measured by {facts.labour}"
    commonest_first = sorted(by_reason.items(), key=lambda item: -len(item[1]))
    return Document(
        "Countries",
        f"{facts.source}; {labour}",
        [
            Section(
                f"Usable: {len(usable)}",
                [Table("countries", "", ["code", "country", "sample", "years"], rows)],
            ),
            Section(
                f"Unusable: {len(unusable)}",
                [Bullets([f"{', '.join(names)}. {reason}" for reason, names in commonest_first])],
            ),
        ],
    )
