"""The table of parameters, and the estimates under the two conventions for the model's moments."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from data_pipeline.prose import listed
from dsgefit.fit.parts.common import Words, exact_note, given_cell, objective_cell, percent, product_symbol
from dsgefit.fit.record import Bootstrap, DataRecord, EstimateRecord, FitRecord, Minimum, Quantity
from dsgefit.report.document import Cell, Group, Interval, Number, Symbol, Table, Text, optional_columns

_MOST_FIXED = 10  # more than these get a table of their own, so as not to bury the estimates
_MOST_RIVALS = 2  # beside the estimates; the table of minima has them all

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


class Tiers(NamedTuple):
    """The table's title, and its headings by where a value comes from."""

    title: str
    given: str
    from_data: str
    estimated: str


PLAIN = Tiers("Parameters", "Fixed", "First moments", "Estimated")


class _Row(NamedTuple):
    symbol: Symbol
    value: Number
    source: str
    se: float | str = ""  # blank where none could be expected
    interval: Interval | str = ""
    rivals: Sequence[Number] = ()


def parameter_tables(record: DataRecord, tiers: Tiers = PLAIN) -> list[Table]:
    """Every parameter, by where its value comes from. A result without estimates has two tiers."""
    given = list(_fixed(record, from_data=False))
    apart = len(given) > _MOST_FIXED
    measured = list(_fixed(record, from_data=True))
    from_data = [*measured, *_implied(record)]
    groups = {tiers.given: [] if apart else given, tiers.from_data if measured else "Implied": from_data}
    note: Words = [part for row in from_data for part in (row.symbol, f": {row.source}. ")]
    if isinstance(record, FitRecord):
        groups["Given" if record.estimator.evaluate else tiers.estimated] = list(_estimated(record))
        groups["Derived"] = list(_derived(record))
        groups["Free of units"] = list(_scale_free(record))
        note += [*_methods(record), *_formulas(record), *_products(record), *_rival_note(record)]
    if not apart:
        return [_table(tiers.title, groups, note, record)]
    note.append(f" The {len(given)} fixed parameters are in a table of their own.")
    rows: list[list[Cell]] = [[row.symbol, row.value, row.source] for row in given]
    fixed = Table("fixed", "Fixed parameters", ["parameter", "value", "source"], rows, report_only=True)
    return [_table(tiers.title, groups, note, record), fixed]


def interval_cell(quantity: Quantity) -> Interval:
    return Interval(*quantity.interval, *quantity.interval_at_bound)


def conventions_table(record: EstimateRecord) -> list[Table]:
    if len(record.conventions) < 2:
        return []
    fits = record.conventions.values()
    rows: list[list[Cell]] = [
        [Symbol(name), *(Number(fit.estimates[name]) for fit in fits)] for name in record.parameters
    ]
    rows.append(["objective", *(objective_cell(fit.objective, record) for fit in fits)])
    note = (
        f"This run uses {record.estimator.model_moments} moments. Filtered: the model's series pass through "
        "the data's filter, in a sample of the same length. Population: the textbook's unfiltered moments, "
        "which bias the estimates in short samples."
    ) + exact_note((fit.objective for fit in fits), record)
    columns = ["parameter", *record.conventions]
    return [Table("conventions", "Estimates with filtered and with population moments", columns, rows, note)]


def _table(title: str, groups: Mapping[str, Sequence[_Row]], note: Text, record: DataRecord) -> Table:
    every = [row for members in groups.values() for row in members]
    labels, level = (record.labels, record.inference.level) if isinstance(record, FitRecord) else ({}, 0)
    rivals = len(_rivals(record))
    rows: list[Sequence[Cell] | Group] = []
    for heading, members in groups.items():
        if members:
            rows.append(Group(heading))
        for row in members:
            beside: Sequence[Cell] = row.rivals or [""] * rivals
            rows.append(
                [row.symbol, labels.get(row.symbol.name, ""), row.value, row.se, row.interval, *beside]
            )
    shown = {
        "parameter": True,
        "meaning": not rivals
        and any(row.symbol.name in labels for row in every),  # room for one or the other
        "value": True,
        "std. error": any(isinstance(row.se, float) and math.isfinite(row.se) for row in every),
        f"{percent(level)} interval": any(
            isinstance(row.interval, Interval) and math.isfinite(row.interval.low or 0) for row in every
        ),
        **{f"rival {number}" if rivals > 1 else "rival": True for number in range(1, rivals + 1)},
    }
    extras: dict[str, list[Cell]] = {
        "at bound": [row.value.at_bound for row in every],
        "source": [row.source for row in every],
    }
    return Table("parameters", title, *optional_columns(shown, rows), note, extras=extras)


def _rivals(record: DataRecord) -> list[Minimum]:
    return record.search.rivals[:_MOST_RIVALS] if isinstance(record, EstimateRecord) else []


def _fixed(record: DataRecord, from_data: bool) -> Iterator[_Row]:
    errors = record.bootstrap.fixed_se if isinstance(record, FitRecord) and record.bootstrap else {}
    for name, value in record.fixed.items():
        origin = record.fixed_rules[name]
        if origin.from_data and from_data:
            yield _Row(Symbol(name), Number(value), origin.rule, errors.get(name, math.nan))
        elif not origin.from_data and not from_data:
            yield _Row(Symbol(name), given_cell(value), origin.rule)


def _implied(record: DataRecord) -> Iterator[_Row]:
    if isinstance(record, EstimateRecord):
        where = "the given values" if record.estimator.evaluate else "the estimates"
        for name, value in record.implied.items():
            yield _Row(Symbol(name), Number(value), f"implied by the steady state at {where}")


def _estimated(record: FitRecord) -> Iterator[_Row]:
    for name, row in record.parameters.items():
        value = Number(row.estimate, at_bound=row.at_bound)
        rivals = [Number(each.parameters[name], at_bound=name in each.at_bound) for each in _rivals(record)]
        source = "first guess" if record.estimator.evaluate else "estimated"
        yield _Row(Symbol(name), value, source, row.se, interval_cell(row), rivals)


def _derived(record: FitRecord) -> Iterator[_Row]:
    for name, row in record.derived.items():
        rivals = [Number(each.derived.get(name)) for each in _rivals(record)]
        yield _Row(Symbol(name), Number(row.estimate), "derived", row.se, interval_cell(row), rivals)


def _scale_free(record: FitRecord) -> Iterator[_Row]:
    for name, row in record.scale_free.items():
        value = Number(row.estimate, at_bound=record.parameters[name].at_bound)
        rivals = [
            Number(each.scale_free.get(name), at_bound=name in each.at_bound) for each in _rivals(record)
        ]
        source = f"{name} times steady-state {row.times}"
        yield _Row(product_symbol(name, row.times), value, source, row.se, rivals=rivals)


def _methods(record: FitRecord) -> Words:
    inference = record.inference
    if record.estimator.evaluate:
        return ["Nothing was estimated, so there are no standard errors."]
    if record.bootstrap and inference.se == "bootstrap":
        errors = f"Standard errors are from {bootstrap_name(record.bootstrap)}"
    else:
        errors = _ERRORS[inference.se]
    same = (inference.se, inference.interval) == ("sandwich", "wald")
    how = _FROM_THOSE if same else _INTERVALS.get(inference.interval)
    return [errors, f"; the {percent(inference.level)} intervals {how}." if how else "."]


def bootstrap_name(bootstrap: Bootstrap) -> str:
    failed, details = sum(bootstrap.failed.values()), []
    if bootstrap.block_length:
        details.append(f"blocks of {bootstrap.block_length}")
    if failed:
        details.append(f"{failed} more failed")
    name = f"{bootstrap.draws - failed} {bootstrap.method}-bootstrap draws"
    return f"{name} ({'; '.join(details)})" if details else name


def _formulas(record: FitRecord) -> Words:
    settings = record.estimator
    formulas = {**settings.dependent, **settings.derived}
    words: Words = [part for name, text in formulas.items() for part in (" ", Symbol(name), f" = {text}.")]
    return [*words, f" Subject to {listed(settings.constraints)}."] if settings.constraints else words


def _products(record: FitRecord) -> Words:
    words: Words = []
    for name, row in record.scale_free.items():
        words += [" and " if words else " Across countries, compare "]
        words += [product_symbol(name, row.times), f" (times steady-state {row.times})"]
    return [*words, "."] if words else []


def _rival_note(record: FitRecord) -> Words:
    if not (rivals := _rivals(record)):
        return []
    theirs = " and ".join(f"{objective_cell(each.objective, record).value:.3g}" for each in rivals)
    ours = objective_cell(record.objective, record).value
    return [
        f" A rival is another minimum that the data cannot tell from this one: objective {theirs} against "
        f"{ours:.3g}."
    ]
