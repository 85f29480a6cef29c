"""The page of an estimate: the answer first, then the evidence for it."""

from collections.abc import Sequence

from dsgefit.fit.parts.common import Words, span, with_symbols
from dsgefit.fit.parts.data import series_section, source_sections
from dsgefit.fit.parts.evidence import search_blocks, uncertainty_figures
from dsgefit.fit.parts.moment_figures import moment_figures
from dsgefit.fit.parts.moments import driver_tables, moment_tables, objective_sentence
from dsgefit.fit.parts.parameters import PLAIN, Tiers, conventions_table, parameter_tables
from dsgefit.fit.parts.responses import level_tables, response_blocks, share_blocks
from dsgefit.fit.record import EstimateRecord
from dsgefit.report.document import Block, Bullets, Document, Paragraph, Section, Warnings


def estimate_page(record: EstimateRecord, tiers: Tiers = PLAIN, more: Sequence[Section] = ()) -> Document:
    """A feature may name the `tiers` of the first table, and add `more` sections after the moments."""
    verdict, *reasons = sentences(record.assessment, record)
    answer: list[Block] = [Paragraph(verdict), Bullets(reasons), *parameter_tables(record, tiers)]
    fit = [
        objective_sentence(record),
        *moment_tables(record),
        *driver_tables(record),
        *moment_figures(record),
    ]
    return Document(
        record.title,
        _subtitle(record),
        [
            Section("", [*answer, Warnings(record.warnings)]),
            Section("Data against model", fit),
            *more,
            Section("What risk does to the means", level_tables(record)),
            Section("Which shock explains what", share_blocks(record)),
            series_section(record),
            Section("Impulse responses", response_blocks(record)),
            Section("Uncertainty", uncertainty_figures(record)),
            Section("The search", search_blocks(record)),
            Section("The textbook's convention", conventions_table(record)),
            *source_sections(record),
        ],
    )


def _subtitle(record: EstimateRecord) -> str:
    settings = record.estimator
    model = f"{record.model} with learning" if settings.learning else record.model
    method = "simulated moments" if settings.method == "smm" else "the method of moments"
    order = {1: "", 2: " at second order", 3: " at third order"}[settings.order]
    done = "evaluated at given parameters" if settings.evaluate else f"fitted by {method}"
    return f"{span(record.sample)}. The model {model}{order}, {done}."


def sentences(texts: Sequence[str], record: EstimateRecord) -> list[Words]:
    """The texts, with the names of this result as symbols."""
    names = [*record.parameters, *record.fixed, *record.responses, *(row.name for row in record.moments)]
    return [with_symbols(text, names) for text in texts]
