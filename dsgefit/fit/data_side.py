"""Fill in the data's side of a result."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import DataError
from data_pipeline.moments.aggregation import Aggregation, filter_at
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.statistics import Description, Statistics
from data_pipeline.moments.targets import Sample, Targets
from dsgefit.fit.job import Fixed, Origin
from dsgefit.fit.record import DataRecord, DatedSeries, FixedRule, Moment, OneSeries, Span, Statistic
from dsgefit.stored.provenance import provenance


def data_record(
    origin: Origin,
    targets: Targets,
    others: Sequence[Targets],
    fixed: Sequence[Fixed],
    settings: Mapping[str, Any],
    command: Sequence[str],
) -> DataRecord:
    """`others` are the moments that are not targeted, and `command` is as `provenance` takes it."""
    sample, dates = targets.sample, origin.dates
    filters = dict.fromkeys(filter.kind for filter in targets.filters.values())
    untargeted = [row for other in others for row in _moments(other, origin, targeted=False)]
    hashes = {name: _digest([values]) for name, values in _arrays(targets).items()}
    return DataRecord(
        title=origin.title,
        code=origin.code,
        sample=Span(
            start=dates[0] if dates else None,
            end=dates[-1] if dates else None,
            observations=len(dates) or None,
            source=origin.source,
            filter=", ".join(filters) or "none",
        ),
        fixed={item.name: item.value for item in fixed},
        fixed_rules={item.name: FixedRule(item.rule, item.from_data) for item in fixed},
        series=_series(sample, targets.statistics, origin) if sample else None,
        moments=(*_moments(targets, origin, targeted=True), *untargeted),
        notes=origin.notes,
        citations=origin.citations,
        settings=settings,
        warnings=origin.warnings,
        provenance=provenance(command, data_hash=data_digest(targets), series_hashes=hashes),
    )


def other_targets(sample: Sample | None, statistics: Statistics) -> list[Targets]:
    """Each untargeted moment that the data define. A series that is constant is no reason to stop."""
    if sample is None:
        return []
    found = []
    for row in range(len(statistics.names)):
        with suppress(DataError):
            found.append(sample.targets(statistics.select([row])))
    return found


def data_digest(targets: Targets) -> str:
    return _digest(_arrays(targets).values())


def _arrays(targets: Targets) -> dict[str, Floats]:
    """All the numbers that a fit takes from the data, by name."""
    if (sample := targets.sample) is None:
        return dict(zip(targets.statistics.names, targets.values[:, None], strict=True))
    return {**sample.series, **(sample.first_moments.series if sample.first_moments else {})}


def _digest(arrays: Iterable[Floats]) -> str:
    # Rounded, because the last bit of a logarithm differs between machines.
    return hashlib.sha256(" ".join(f"{x:.9g}" for array in arrays for x in array).encode()).hexdigest()


def _moments(targets: Targets, origin: Origin, targeted: bool) -> list[Moment]:
    statistics = targets.statistics
    errors = np.full(len(targets.values), np.nan) if targets.errors is None else targets.errors
    rows = []
    for row, about in enumerate(statistics.descriptions):
        labels = (_filter_label(_filter_in(about, name, targets), about) for name in about.series)
        rows.append(
            Moment(
                name=statistics.names[row],
                targeted=targeted,
                data=targets.values[row],
                data_se=errors[row],
                filter=" and ".join(dict.fromkeys(labels)),
                unit=_unit(about, origin.units),
                statistic=Statistic.of(about),
            )
        )
    return rows


def _filter_in(about: Description, name: str, targets: Targets) -> Filter | None:
    """A series' filter in one statistic, which is taken at the lowest frequency among its series."""
    if name not in targets.filters:
        return None
    span = max(targets.aggregations.get(series, Aggregation()).span for series in about.series)
    return filter_at(name, span, targets.filters, targets.aggregations)


def _filter_label(filter: Filter | None, about: Description) -> str:
    """Means and products are taken before any filter but a difference."""
    if filter is None or (about.kind in ("mean", "product") and filter.kind != "difference"):
        return "unfiltered"
    return filter.label


def _unit(about: Description, units: Mapping[str, str]) -> str:
    if about.degree == 0:
        return {"corr": "correlation", "autocorr": "correlation", "skew": "", "kurt": ""}.get(
            about.kind, "ratio"
        )
    names = {units.get(name, "") for name in about.series}
    unit = names.pop() if len(names) == 1 else ""
    if unit and about.degree == 2:
        return f"{unit} squared"
    return unit if about.degree == 1 else ""


def _series(sample: Sample, statistics: Statistics, origin: Origin) -> DatedSeries:
    measurement = sample.measurement(statistics)
    values = {}
    for name, level in sample.series.items():
        cycle = np.full(len(level), np.nan)
        cycle[measurement.kept] = measurement.cycle(name, level)
        values[name] = OneSeries(
            label=origin.labels.get(name, name),
            unit=origin.units.get(name, ""),
            filter=sample.filters[name].label,
            level=tuple(level),
            cycle=tuple(cycle),
            level_unit=origin.level_units.get(name),
        )
    return DatedSeries(tuple(origin.dates), values)
