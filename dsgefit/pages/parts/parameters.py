"""The calibration table, and the estimates under the two conventions for the model's moments."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from dsgefit.pages.parts.common import (
    Words,
    exact_note,
    given_cell,
    objective_cell,
    percent,
    product_symbol,
)
from dsgefit.report.document import Cell, Group, Interval, Number, Symbol, Table, Text
from dsgefit.stored import Content

_MOST_FIXED = 10  # more than these get a table of their own, so as not to bury the estimates

_FROM_THOSE = "are Wald intervals from them"
_INTERVALS = {
    "profile": "invert the profiled distance",
    "percentile": "are percentiles of the bootstrap",
    "wald": "are Wald intervals from the sandwich formula",
    "worst-case": _FROM_THOSE,
}
_ERRORS = {
    "sandwich": "Standard errors are from the sandwich formula",
    "worst-case": "Standard errors are the largest that any correlation among the targets allows",
    "none": "There are no standard errors or intervals, because the targets have no standard errors",
}


class _Row(NamedTuple):
    symbol: Symbol
    value: Number
    se: float | str | None  # blank where none could be expected
    interval: Interval | str
    source: str


def calibration_tables(content: Content) -> list[Table]:
    """Every parameter, by where its value comes from. A result without estimates has two tiers."""
    tiers = ("Outside sources", "First moments", "Second moments")
    outside, first, second = tiers if "first_moments" in content else ("Fixed", tiers[1], "Estimated")
    given = list(_fixed(content, from_data=False))
    apart = len(given) > _MOST_FIXED
    groups = {
        outside: [] if apart else given,
        first: [*_fixed(content, from_data=True), *_implied(content)],
        second: list(_estimated(content)),
        "Free of units": list(_scale_free(content)),
    }
    title = "Calibration" if "first_moments" in content else "Parameters"
    note = [*_rules(groups[first]), *_methods(content), *_products(content)]
    note += [f" The {len(given)} fixed parameters are in a table of their own."] * apart
    tables = [_table("parameters", title, groups, note, content)]
    if apart:
        rows: list[list[Cell]] = [[row.symbol, row.value, row.source] for row in given]
        tables.append(
            Table("fixed", "Fixed parameters", ["parameter", "value", "source"], rows, report_only=True)
        )
    return tables


def interval_cell(parameter: Content) -> Interval:
    return Interval(*parameter["interval"], *parameter["interval_at_bound"])


def conventions_table(content: Content) -> list[Table]:
    conventions = content["conventions"]
    if len(conventions) < 2:
        return []
    rows: list[list[Cell]] = [
        [Symbol(name), *(Number(fit["estimates"][name]) for fit in conventions.values())]
        for name in content["parameters"]
    ]
    rows.append(["objective", *(objective_cell(fit["objective"], content) for fit in conventions.values())])
    own = next(iter(conventions))
    note = (
        f"This run uses {own} moments. Filtered: the model's series pass through the data's filter, in a "
        "sample of the same length. Population: the textbook's unfiltered moments, which bias the estimates "
        "in short samples."
    ) + exact_note((fit["objective"] for fit in conventions.values()), content)
    columns = ["parameter", *conventions]
    return [Table("conventions", "Estimates with filtered and with population moments", columns, rows, note)]


def _table(
    name: str, title: str, groups: Mapping[str, Sequence[_Row]], note: Text, content: Content
) -> Table:
    records = [row for members in groups.values() for row in members]
    labels, level = content.get("labels", {}), content.get("inference", {}).get("level", 0)
    meanings = any(row.symbol.name in labels for row in records)
    errors = any(isinstance(row.se, float) for row in records)
    intervals = any(isinstance(row.interval, Interval) and row.interval.low is not None for row in records)
    rows: list[Sequence[Cell] | Group] = []
    for heading, members in groups.items():
        rows += [Group(heading)] * bool(members)
        for row in members:
            meaning: list[Cell] = [labels.get(row.symbol.name, "")] * meanings
            rows.append([row.symbol, *meaning, row.value, *[row.se] * errors, *[row.interval] * intervals])
    columns = ["parameter", *["meaning"] * meanings, "value", *["std. error"] * errors]
    columns += [f"{percent(level)} interval"] * intervals
    extras: dict[str, list[Cell]] = {
        "at bound": [row.value.at_bound for row in records],
        "source": [row.source for row in records],
    }
    return Table(name, title, columns, rows, note, extras=extras)


def _fixed(content: Content, from_data: bool) -> Iterator[_Row]:
    errors = (content.get("bootstrap") or {}).get("fixed_se", {})
    for name, value in content["fixed"].items():
        if (origin := content["fixed_rules"][name])["from_data"] == from_data:
            shown = Number(value) if from_data else given_cell(value)
            yield _Row(Symbol(name), shown, errors.get(name) if from_data else "", "", origin["rule"])


def _implied(content: Content) -> Iterator[_Row]:
    for name, value in content.get("implied", {}).items():
        yield _Row(Symbol(name), Number(value), "", "", "implied by the steady state at the estimates")


def _estimated(content: Content) -> Iterator[_Row]:
    for name, row in content.get("parameters", {}).items():
        value = Number(row["estimate"], at_bound=row["at_bound"])
        yield _Row(Symbol(name), value, row["se"], interval_cell(row), "estimated")


def _scale_free(content: Content) -> Iterator[_Row]:
    for name, row in content.get("scale_free", {}).items():
        value = Number(row["estimate"], at_bound=content["parameters"][name]["at_bound"])
        source = f"{name} times steady-state {row['times']}"
        yield _Row(product_symbol(name, row["times"]), value, row["se"], "", source)


def _rules(rows: Sequence[_Row]) -> Words:
    return [part for row in rows for part in (row.symbol, f": {row.source}. ")]


def _methods(content: Content) -> Words:
    if not (inference := content.get("inference")):
        return []
    errors = (
        _ERRORS.get(inference["se"]) or f"Standard errors are from {bootstrap_name(content['bootstrap'])}"
    )
    same = (inference["se"], inference["interval"]) == ("sandwich", "wald")
    how = _FROM_THOSE if same else _INTERVALS.get(inference["interval"])
    return [errors, f"; the {percent(inference['level'])} intervals {how}." if how else "."]


def bootstrap_name(bootstrap: Content) -> str:
    failed, length = sum(bootstrap["failed"].values()), bootstrap["block_length"]
    details = "; ".join([f"blocks of {length}"] * bool(length) + [f"{failed} more failed"] * bool(failed))
    return f"{bootstrap['draws'] - failed} {bootstrap['method']}-bootstrap draws" + f" ({details})" * bool(
        details
    )


def _products(content: Content) -> Words:
    words: Words = []
    for name, row in content.get("scale_free", {}).items():
        words += [" and " if words else " Across countries, compare "]
        words += [product_symbol(name, row["times"]), f" (times steady-state {row['times']})"]
    return [*words, "."] if words else []
