"""One printed table, computed again: the model's moments, the estimates, or the data's moments."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.statistics import Statistics
from data_pipeline.prose import listed
from dsgefit.fit.job import Job
from dsgefit.jobfile.evidence import statistics_of
from dsgefit.jobfile.job import file_job
from dsgefit.jobfile.table import Table
from dsgefit.reproduce.estimates import Computed, estimates
from dsgefit.reproduce.paper import Printed, TableSpec, job_keys, typed_values
from dsgefit.reproduce.record import PrintedTable, Row
from dsgefit.reproduce.sample import paper_targets
from estimation.parallel import Workers
from estimation.search.multistart import fit
from estimation.study import Study

_ROUNDING = 1e-12  # of binary numbers: 2.81 − 2.80 is a little more than 0.01


def printed_table(
    spec: TableSpec, folder: Path, options: Mapping[str, Any], workers: Workers
) -> tuple[PrintedTable, list[Caution]]:
    """The table, and the warnings about its job. `options` are the table's own, as the user changed them."""
    job, _ = file_job(folder / spec.job, {**options, "evaluate": spec.shows != "estimates"})
    study, sample = job.study, job.study.targets.sample
    typed = {} if sample else _typed(job, typed_values(job_keys(folder, spec)))
    printed = spec.printed
    if not (printed or spec.unreproduced):
        if spec.shows != "model" or not typed:
            raise SettingsError("It needs [tables.printed], with the numbers that the paper prints.")
        printed = typed
    names = [*printed, *spec.unreproduced]

    if sample is None and (spec.infinite_sample or spec.shows == "data"):
        raise SettingsError("Its job has typed-in targets, and so no series to measure.")
    if sample and spec.infinite_sample:
        statistics = _statistics(job, names) if spec.shows == "data" else study.targets.statistics
        study = replace(study, targets=paper_targets(sample, statistics, spec.infinite_sample.drop))

    if spec.shows == "estimates":
        ours = estimates(study, typed, workers)
    elif spec.shows == "data" and sample:
        measured = study.targets if spec.infinite_sample else sample.targets(_statistics(job, names))
        method = f"Moments of the series, {job.origin.dates[0]} to {job.origin.dates[-1]}."
        ours = Computed(dict(zip(names, measured.values, strict=True)), method)
    else:
        values = _model_moments(study, _statistics(job, names), workers)
        method = f"The model's moments at {_where(options.get('set', {}))}."
        ours = Computed(dict(zip(names, values, strict=True)), method)

    table = PrintedTable(
        title=spec.title,
        paper=folder.resolve().name,
        method=f"{ours.method} {_what_matches(spec, ours)}",
        rows=tuple(_row(name, value, ours, spec) for name, value in printed.items()),
        unreproduced=tuple(_row(name, value, ours, spec) for name, value in spec.unreproduced.items()),
        reason=spec.reason,
    )
    return table, [*job.origin.warnings, *study.model.warnings, *study.cautions()]


def _statistics(job: Job, names: list[str]) -> Statistics:
    """With the job's VAR and its choice of products. Its settings are a job themselves."""
    return statistics_of(Table(job.settings), names)


def _typed(job: Job, written: Mapping[str, Printed]) -> dict[str, Printed]:
    """The printed value of each target, however the job spells it."""
    targets, formulas = job.study.targets.statistics, _statistics(job, list(written)).formulas
    values = list(written.values())
    return {
        name: values[formulas.index(formula)]
        for name, formula in zip(targets.names, targets.formulas, strict=True)
    }


def _model_moments(study: Study, statistics: Statistics, workers: Workers) -> Floats:
    targets = study.targets
    if not targets.sample and (targets.filters or targets.aggregations):
        for name in statistics.variables:
            if name not in (*targets.filters, *targets.statistics.variables):
                raise SettingsError(
                    f"No target uses {name}, so its moments would miss the job's filter or aggregation. Add "
                    "one of them to the targets."
                )
    params = fit(study, workers).params  # evaluates only, and fills in any dependent parameters
    return np.asarray(study.moments(statistics)(params[None])[0][0])


def _where(given: Mapping[str, float]) -> str:
    return listed(f"{name} = {value:g}" for name, value in given.items()) if given else "the paper's values"


def _row(name: str, published: Printed, ours: Computed, spec: TableSpec) -> Row:
    if name not in ours.values:
        raise SettingsError(f"{name} is no parameter or derived quantity. {suggest(name, ours.values)}")
    value, tolerance = ours.values[name], spec.tolerance or published.rounding
    low, high = ours.ranges.get(name, (value, value))
    matches = bool(low - tolerance - _ROUNDING <= published <= high + tolerance + _ROUNDING)
    return Row(name, published, value, matches, published.decimals, tolerance, ours.ranges.get(name))


def _what_matches(spec: TableSpec, ours: Computed) -> str:
    within = f"{spec.tolerance:g}" if spec.tolerance else "half a unit of the last printed digit"
    if not ours.ranges:
        return f"A match is within {within}."
    return (
        "The range is that of the estimates from targets that round to the printed ones. "
        f"A match is no further from it than {within}."
    )
