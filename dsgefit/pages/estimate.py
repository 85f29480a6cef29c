"""The page of `calibrate` and `estimate`: the answer first, then the evidence for it."""

from collections.abc import Sequence

from dsgefit.pages.parts.common import Words, span, with_symbols
from dsgefit.pages.parts.data import series_section, source_sections
from dsgefit.pages.parts.evidence import search_blocks, uncertainty_figures
from dsgefit.pages.parts.moment_figures import moment_figures
from dsgefit.pages.parts.moments import first_moments_table, moment_tables, objective_sentence
from dsgefit.pages.parts.parameters import calibration_tables, conventions_table
from dsgefit.pages.parts.responses import response_blocks, share_blocks
from dsgefit.report.document import Block, Bullets, Document, Paragraph, Section, Warnings
from dsgefit.stored import Content


def estimate_page(content: Content) -> Document:
    verdict, *reasons = _sentences(content["assessment"], content)
    answer: list[Block] = [Paragraph(verdict), Bullets(reasons), *calibration_tables(content)]
    fit = [objective_sentence(content), *moment_tables(content), *moment_figures(content)]
    consumption = Bullets(_sentences(content.get("consumption", ()), content))
    return Document(
        content["title"],
        _subtitle(content),
        [
            Section("", [*answer, Warnings(content["warnings"])]),
            Section("Data against model", fit),
            Section("Consumption and the trade balance", [consumption, *first_moments_table(content)]),
            Section("Which shock explains what", share_blocks(content)),
            series_section(content),
            Section("Impulse responses", response_blocks(content)),
            Section("Uncertainty", uncertainty_figures(content)),
            Section("The search", search_blocks(content)),
            Section("The textbook's convention", conventions_table(content)),
            *source_sections(content),
        ],
    )


def _subtitle(content: Content) -> str:
    settings = content["settings"]
    model = content["model"] + " with learning" * bool(settings.get("learning"))
    method = "simulated moments" if settings["method"] == "smm" else "the method of moments"
    return f"{span(content['sample'])}. The model {model}, fitted by {method}."


def _sentences(sentences: Sequence[str], content: Content) -> list[Words]:
    moments = [row["name"] for row in content["moments"]]
    names = [*content["parameters"], *content["fixed"], *content["responses"], *moments]
    return [with_symbols(sentence, names) for sentence in sentences]
