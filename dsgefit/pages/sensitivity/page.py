"""The whole page: what matters first, then each analysis."""

from dsgefit.pages.parts.common import span
from dsgefit.pages.parts.data import source_sections
from dsgefit.pages.parts.moments import moment_tables
from dsgefit.pages.parts.parameters import calibration_tables
from dsgefit.pages.sensitivity.findings import findings
from dsgefit.pages.sensitivity.objective import identification_blocks, profile_blocks
from dsgefit.pages.sensitivity.reestimates import reestimate_blocks
from dsgefit.pages.sensitivity.responses import fixed_blocks, impact_blocks, moment_blocks, target_blocks
from dsgefit.report.document import Bullets, Document, Section, Warnings
from dsgefit.stored import Content


def sensitivity_page(content: Content) -> Document:
    return Document(
        f"{content['title']}: sensitivity",
        f"{span(content['sample'])}. The model {content['model']}.",
        [
            Section("", [Bullets(findings(content)), Warnings(content["warnings"])]),
            Section("The fit", [*calibration_tables(content), *moment_tables(content)], report_only=True),
            Section("What each parameter does to the moments", moment_blocks(content)),
            Section("What each target does to the estimates", target_blocks(content)),
            Section("What each fixed parameter does to the estimates", fixed_blocks(content)),
            Section("Identification", [*identification_blocks(content), *profile_blocks(content)]),
            Section("Other ways to estimate", reestimate_blocks(content)),
            Section("Persistence and the trade balance", impact_blocks(content)),
            *source_sections(content),
        ],
    )
