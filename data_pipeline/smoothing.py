"""Whether a filter's numbers suit the length of a period."""

from data_pipeline.cautions import Caution
from data_pipeline.moments.filters import Filter, parse_filter


def smoothing_doubts(filter: Filter, per_year: int, averaged: bool = False) -> list[Caution]:
    """A warning if `filter` has the numbers that are usual at the other frequency.

    `averaged` says that the years are means of quarters or months.
    """
    if filter.kind not in ("hp", "bk", "hamilton"):
        return []
    usual, other = (parse_filter(filter.kind, count) for count in (per_year, 4 if per_year == 1 else 1))
    if filter.kind == "hp":
        # Years are smoothed with 6.25 to 400, and quarters with 1600 or more.
        misplaced = filter.options[0] >= 1000 if per_year == 1 else filter.options[0] <= 400
    else:
        misplaced = filter == other
    if not misplaced:
        return []
    meant, own = ("quarterly", "annual") if per_year == 1 else ("annual", "quarterly")
    text = f"The smoothing of the filter {filter.label} suits {meant} data, but the sample is {own}"
    if averaged and per_year == 1:
        text += ": the file's shorter periods were averaged to years. Set the frequency to quarterly, or"
    else:
        text += ". Unless you mean that,"
    return [Caution("filter-frequency", f"{text} give the filter as {filter.kind}, which is {usual.label}.")]
