"""The textbook's table in the form of any other paper's, for `reproduce all`."""

from dsgefit.reproduce.record import Paper, PrintedTable, Row
from dsgefit.reproduce.textbook.record import TextbookRecord

_NAME = "textbook"


def as_paper(record: TextbookRecord) -> tuple[Paper, list[PrintedTable]]:
    """Only the moments are published: the estimates that bare `reproduce` checks are another solver's."""
    about = (
        "The built-in model soe, calibrated to Canada. The moments are annual, unfiltered and those of an "
        "infinite sample; standard deviations are in percent."
    )
    tolerance = record.tolerances.moments
    table = PrintedTable(
        title="Chapter 4, the model's moments",
        paper=_NAME,
        method=f"The model's moments at the published parameters. A match is within {tolerance:g}.",
        rows=tuple(
            Row(row.name, row.published, row.ours, row.matches, 2, tolerance) for row in record.moments
        ),
    )
    return Paper(_NAME, "Uribe and Schmitt-Grohé (2017)", about, record.citations), [table]
