"""The data's side of a result."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from data_pipeline.errors import DataError
from data_pipeline.moments.statistics import Covariance, Statistics
from data_pipeline.moments.targets import Sample, Targets
from dsgefit.workflows.jobs.job import Fixed, Origin

_CORRELATION = re.compile(r"(auto)?corr\(([^()]|\([^()]*\))*\)")


def data_fields(origin: Origin, targets: Targets, fixed: Sequence[Fixed]) -> dict[str, Any]:
    sample, dates = targets.sample, origin.dates
    filters = dict.fromkeys(filter.kind for filter in targets.filters.values())
    return {
        "title": origin.title,
        "code": origin.code,
        "sample": {
            "start": dates[0] if dates else None,
            "end": dates[-1] if dates else None,
            "observations": len(dates) or None,
            "source": origin.source,
            "filter": ", ".join(filters) or "none",
        },
        "fixed": {item.name: item.value for item in fixed},
        "fixed_rules": {item.name: {"rule": item.rule, "from_data": item.from_data} for item in fixed},
        "series": _series(sample, targets.statistics, origin) if sample else None,
        "notes": origin.notes,
        "citations": origin.citations,
    }


def moment_rows(targets: Targets, origin: Origin, targeted: bool) -> list[dict[str, Any]]:
    errors = np.full(len(targets.values), np.nan) if targets.errors is None else targets.errors
    rows = []
    for name, value, error in zip(targets.statistics.names, targets.values, errors, strict=True):
        statistic = Statistics([name])
        labels = (targets.filters[x].label if targets.filters else "unfiltered" for x in statistic.variables)
        rows.append(
            {
                "name": name,
                "targeted": targeted,
                "data": value,
                "data_se": error,
                "filter": " and ".join(dict.fromkeys(labels)),
                "unit": _unit(statistic, origin.units),
            }
        )
    return rows


def other_targets(sample: Sample | None, names: Sequence[str]) -> list[Targets]:
    """Each untargeted moment that the data define. A series that is constant is no reason to stop."""
    if sample is None:
        return []
    found = []
    for name in names:
        with suppress(DataError):
            found.append(sample.targets(Statistics([name])))
    return found


def data_digest(targets: Targets) -> str:
    sample = targets.sample
    arrays = [targets.values] if sample is None else list(sample.series.values())
    if sample and sample.first_moments:
        arrays += sample.first_moments.series.values()
    # Rounded, because the last bit of a logarithm differs between machines.
    return hashlib.sha256(" ".join(f"{x:.9g}" for x in np.concatenate(arrays)).encode()).hexdigest()


def _series(sample: Sample, statistics: Statistics, origin: Origin) -> dict[str, Any]:
    measurement = sample.measurement(statistics)
    values = {}
    for name, level in sample.series.items():
        cycle = np.full(len(level), np.nan)
        cycle[measurement.kept] = measurement.cycle(name, level)
        values[name] = {
            "label": origin.labels.get(name, name),
            "unit": origin.units.get(name, ""),
            "filter": sample.filters[name].label,
            "level": level,
            "cycle": cycle,
        }
    return {"dates": list(origin.dates), "values": values}


def _unit(statistic: Statistics, units: Mapping[str, str]) -> str:
    """Found by doubling every series and seeing what becomes of the statistic."""
    powers = np.array([2 if isinstance(p, Covariance) else 1 for p in statistic.primitives])
    trial = np.linspace(1, 2, len(powers))
    before, after = statistic.evaluate(np.array([trial, trial * 2.0**powers]))[:, 0]
    if np.isclose(after, before):
        return "correlation" if _CORRELATION.fullmatch(statistic.names[0]) else "ratio"
    names = {units.get(name, "") for name in statistic.variables}
    unit = names.pop() if len(names) == 1 else ""
    if unit and np.isclose(after, 4 * before):
        return f"{unit} squared"
    return unit if np.isclose(after, 2 * before) else ""
