"""The pages of `calibrate` and `moments`."""

from collections.abc import Mapping
from math import isfinite

from dsgefit.country.record import CalibrationRecord, MomentsRecord, Ratio
from dsgefit.fit.page import estimate_page, sentences
from dsgefit.fit.parts.common import span
from dsgefit.fit.parts.data import series_section, source_sections
from dsgefit.fit.parts.moment_figures import moment_figures
from dsgefit.fit.parts.moments import moment_tables
from dsgefit.fit.parts.parameters import Tiers, parameter_tables
from dsgefit.report.document import Bullets, Cell, Document, Number, Section, Symbol, Table, Warnings

TIERS = Tiers("Calibration", "Outside sources", "First moments", "Second moments")


def calibration_page(record: CalibrationRecord) -> Document:
    verdicts = Bullets(sentences(record.consumption, record))
    test = Section("Consumption and the trade balance", [verdicts, _first_moments(record.first_moments)])
    return estimate_page(record, TIERS, [test])


def moments_page(record: MomentsRecord) -> Document:
    opening = [*moment_tables(record), _covariance(record)]
    return Document(
        record.title,
        f"{span(record.sample)}. The moments that a calibration would match.",
        [
            Section("", [*opening, Warnings(record.warnings), *moment_figures(record)]),
            Section(
                "Before estimation", [*parameter_tables(record, TIERS), _first_moments(record.first_moments)]
            ),
            series_section(record),
            *source_sections(record),
        ],
    )


def _first_moments(ratios: Mapping[str, Ratio]) -> Table:
    fitted = any(isfinite(row.model) for row in ratios.values())
    sides = ["data", "model"] if fitted else ["data"]
    rows: list[list[Cell]] = [
        [Symbol(name), *(Number(getattr(row, side), decimals=3) for side in sides)]
        for name, row in ratios.items()
        if isfinite(row.data) or isfinite(row.model)
    ]
    title = "First moments: the data's means" + (" and the model's steady state" if fitted else "")
    return Table("first_moments", title, ["ratio", *sides], rows)


def _covariance(record: MomentsRecord) -> Table:
    names = [Symbol(row.name) for row in record.moments if row.targeted]
    rows: list[list[Cell]] = [[name, *row] for name, row in zip(names, record.covariance, strict=True)]
    return Table(
        "covariance", "Sampling covariance of the targets", ["moment", *names], rows, files_only=True
    )
