"""The page of `moments`: the data's side of a calibration."""

from dsgefit.pages.parts.common import span
from dsgefit.pages.parts.data import series_section, source_sections
from dsgefit.pages.parts.moment_figures import moment_figures
from dsgefit.pages.parts.moments import first_moments_table, moment_tables
from dsgefit.pages.parts.parameters import calibration_tables
from dsgefit.report.document import Cell, Document, Section, Symbol, Table, Warnings
from dsgefit.stored import Content


def moments_page(content: Content) -> Document:
    opening = [*moment_tables(content), _covariance(content)]
    return Document(
        content["title"],
        f"{span(content['sample'])}. The moments that a calibration would match.",
        [
            Section("", [*opening, Warnings(content["warnings"]), *moment_figures(content)]),
            Section("Before estimation", [*calibration_tables(content), *first_moments_table(content)]),
            series_section(content),
            *source_sections(content),
        ],
    )


def _covariance(content: Content) -> Table:
    names = [Symbol(row["name"]) for row in content["moments"] if row["targeted"]]
    rows: list[list[Cell]] = [[name, *row] for name, row in zip(names, content["covariance"], strict=True)]
    return Table(
        "covariance", "Sampling covariance of the targets", ["moment", *names], rows, files_only=True
    )
