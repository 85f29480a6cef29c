"""The whole page: what matters first, then each analysis."""

from dsgefit.fit.parts.common import span
from dsgefit.fit.parts.data import source_sections
from dsgefit.fit.parts.moments import moment_tables
from dsgefit.fit.parts.parameters import parameter_tables
from dsgefit.report.document import Bullets, Document, Section, Warnings
from dsgefit.sensitivity.parts.findings import findings
from dsgefit.sensitivity.parts.objective import identification_blocks, profile_blocks
from dsgefit.sensitivity.parts.reestimates import reestimate_blocks
from dsgefit.sensitivity.parts.responses import fixed_blocks, impact_blocks, moment_blocks, target_blocks
from dsgefit.stored.result import Content


def sensitivity_page(content: Content) -> Document:
    return Document(
        f"{content['title']}: sensitivity",
        f"{span(content['sample'])}. The model {content['model']}.",
        [
            Section("", [Bullets(findings(content)), Warnings(content["warnings"])]),
            Section("The fit", [*parameter_tables(content), *moment_tables(content)], report_only=True),
            Section("What each parameter does to the moments", moment_blocks(content)),
            Section("What each target does to the estimates", target_blocks(content)),
            Section("What each fixed parameter does to the estimates", fixed_blocks(content)),
            Section("Identification", [*identification_blocks(content), *profile_blocks(content)]),
            Section("Other ways to estimate", reestimate_blocks(content)),
            Section("Persistence and the trade balance", impact_blocks(content)),
            *source_sections(content),
        ],
    )
