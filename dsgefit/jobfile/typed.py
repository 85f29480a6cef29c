"""Targets whose values are typed in, with as much of their uncertainty as the job gives."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Targets
from data_pipeline.readers.cells.periods import PER_YEAR
from dsgefit.fit.job import Origin
from dsgefit.fit.targets import expand, in_order, with_functions
from dsgefit.jobfile.evidence import (
    Evidence,
    aggregation_note,
    chosen_targets,
    filters_of,
    require_var_used,
    statistics_of,
)
from dsgefit.jobfile.observables import Choices, Observable, read_observables
from dsgefit.jobfile.parameters import ModelSetup
from dsgefit.jobfile.series import CODES
from dsgefit.jobfile.table import JOB_KEYS, Table, is_number
from dsgefit.jobfile.units import period_doubts
from dsgefit.options.checks import as_list


def typed_evidence(job: Table, setup: ModelSetup, choices: Choices) -> Evidence:
    if choices.columns:
        raise SettingsError("--column does not apply, because this job's targets are typed in.")
    targets = _targets(job)
    require_var_used(job, targets.statistics)
    used = targets.statistics.variables
    observables = read_observables(job, setup, used, choices)
    for item in observables:
        if item.name not in used:
            raise SettingsError(f"No target uses the observable {item.name}. Use it, or remove it.")
    wanted = with_functions(chosen_targets(targets.statistics.names, choices.targets), None)
    targets = _subset(targets, statistics_of(job, wanted))
    observables = [item for item in observables if item.name in targets.statistics.variables]
    period = job.choice("frequency", CODES)
    aggregations = {
        item.name: item.aggregation(_span(item, period)) for item in observables if item.aggregate
    }
    filters = filters_of(observables, CODES.get(period), aggregations)
    filtered = any(filter.kind not in ("none", "demean") for filter in filters.values())
    targets = replace(targets, filters=filters if filtered else {}, aggregations=aggregations)
    settings = {
        "frequency": period or None,
        "targets": _entries(targets),
        "covariance": targets.covariance,
        "periods": job.content.get("periods"),
    }
    doubts = tuple(period_doubts(CODES.get(period), setup))
    origin = Origin("", "", "typed-in targets", notes=tuple(_notes(observables, targets)), warnings=doubts)
    return Evidence(targets, observables, Statistics([]), origin, settings)


def _span(item: Observable, period: str) -> int:
    """A quarterly model can only mean annual targets."""
    if item.span or period == "quarterly":
        return item.span or PER_YEAR["Q"]
    raise SettingsError(
        f"observables.{item.name} needs span beside aggregate: the model's periods in one observation. For "
        'annual targets and a quarterly model, frequency = "quarterly" says the same.'
    )


def _notes(observables: Sequence[Observable], targets: Targets) -> Iterator[str]:
    """Nothing needs saying of a target that is the model's own variable, unfiltered."""
    for item in observables:
        if item.in_model != item.name:
            yield f"{item.name} in the targets is {item.in_model} in the model."
        if item.name in targets.aggregations:
            yield aggregation_note(item.name, targets.aggregations[item.name])
        if (filter := targets.filters.get(item.name)) and filter.kind != "none":
            yield f"The targets' filter for {item.name}: {filter.label}."


def _entries(targets: Targets) -> dict[str, dict[str, float]]:
    """The table as a job would have it."""
    names = targets.statistics.names
    entries = {name: {"value": value} for name, value in zip(names, targets.values, strict=True)}
    if targets.covariance is None and targets.errors is not None:
        for entry, error in zip(entries.values(), targets.errors, strict=True):
            entry["se"] = error
    return entries


def _targets(job: Table) -> Targets:
    table = job.table("targets")
    names, values, errors = [], [], []
    for key, given in table.content.items():
        if key in JOB_KEYS:
            raise table.unknown(key, ())
        entry = Table(
            given if isinstance(given, Mapping) else {"value": given}, table.name(key), ("value", "se")
        )
        count = len(run := expand([key]))
        expected = "a finite number" if count == 1 else f"a list of {count} numbers, one for each moment"
        names += run
        values += entry.numbers("value", count, expected)
        errors += entry.numbers("se", count, expected) if "se" in entry else [np.nan] * count
    statistics = statistics_of(job, expand(names))
    return Targets(statistics, np.array(values), *_uncertainty(job, statistics.names, np.array(errors)))


def _subset(targets: Targets, wanted: Statistics) -> Targets:
    known = targets.statistics
    for name, formula in zip(wanted.names, wanted.formulas, strict=True):
        if formula not in known.formulas:
            raise SettingsError(f"The job gives no value for the target {name}. {suggest(name, known.names)}")
    rows = [known.formulas.index(formula) for formula in wanted.formulas]
    return replace(targets.select(rows), statistics=wanted)


def _uncertainty(job: Table, names: Sequence[str], errors: Floats) -> tuple[Floats | None, Floats | None]:
    """The standard errors and the covariance, where they are known."""
    given = ~np.isnan(errors)
    if "covariance" in job:
        if given.any() or "correlations" in job:
            raise SettingsError("A covariance includes each se and the correlations. Give one or the other.")
        covariance = _matrix(job, "covariance", names)
        return np.sqrt(covariance.diagonal()), covariance
    if not given.any() and "correlations" not in job:
        return None, None
    if not (errors > 0).all():
        lacking = names[int(np.argmin(errors > 0))]
        raise SettingsError(
            f"The target {lacking} needs a positive se: give one for every target, or for none."
        )
    if "correlations" not in job:
        return errors, None
    if isinstance(job.content["correlations"], str):
        job.choice("correlations", ["independent"])
        return errors, np.diag(errors**2)
    correlations = _matrix(job, "correlations", names)
    if not np.allclose(correlations.diagonal(), 1):
        raise SettingsError("correlations must have ones on its diagonal. Is it a covariance?")
    return errors, correlations * np.outer(errors, errors)


def _matrix(job: Table, key: str, names: Sequence[str]) -> Floats:
    given, k = in_order(job.content[key], names, key, any_header=True), len(names)
    rows = [as_list(row) for row in as_list(given)]
    if len(rows) != k or not all(len(row) == k and all(map(is_number, row)) for row in rows):
        raise job.wrong(key, f"{k} rows of {k} numbers, in the order of the targets")
    matrix = np.array(rows, dtype=float)
    if not (matrix.diagonal() > 0).all():
        raise SettingsError(f"{key} must have positive numbers on its diagonal.")
    size = np.sqrt(matrix.diagonal())
    scaled = matrix / np.outer(size, size)
    if not np.allclose(scaled, scaled.T, rtol=0, atol=1e-8):
        raise SettingsError(f"{key} must be symmetric.")
    if np.linalg.eigvalsh(scaled)[0] < -1e-10:
        raise SettingsError(f"{key} is not positive semi-definite. Check its entries, or give more digits.")
    return np.asarray((matrix + matrix.T) / 2)
