"""The whole page: what matters first, then each analysis."""

from dsgefit.country.sensitivity import impact_section
from dsgefit.fit.parts.common import span
from dsgefit.fit.parts.data import source_sections
from dsgefit.fit.parts.moments import moment_tables
from dsgefit.fit.parts.parameters import parameter_tables
from dsgefit.report.document import Bullets, Document, Section, Warnings
from dsgefit.sensitivity.parts.findings import findings
from dsgefit.sensitivity.parts.objective import identification_blocks, profile_blocks
from dsgefit.sensitivity.parts.reestimates import reestimate_blocks
from dsgefit.sensitivity.parts.responses import fixed_blocks, moment_blocks, target_blocks
from dsgefit.sensitivity.record import SensitivityRecord


def sensitivity_page(record: SensitivityRecord) -> Document:
    return Document(
        f"{record.title}: sensitivity",
        f"{span(record.sample)}. The model {record.model}.",
        [
            Section("", [Bullets(findings(record)), Warnings(record.warnings)]),
            Section("The fit", [*parameter_tables(record), *moment_tables(record)], report_only=True),
            Section("What each parameter does to the moments", moment_blocks(record)),
            Section("What each target does to the estimates", target_blocks(record)),
            Section("What each fixed parameter does to the estimates", fixed_blocks(record)),
            Section("Identification", [*identification_blocks(record), *profile_blocks(record)]),
            Section("Other ways to estimate", reestimate_blocks(record)),
            impact_section(record.trade_balance_impact),
            *source_sections(record),
        ],
    )
