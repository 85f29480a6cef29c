"""Signs that the data and the model are not in the same units, which a fit would hide."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.errors import SettingsError
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Sample
from data_pipeline.readers.cells.periods import FREQUENCIES
from dsgefit.jobfile.files import US_QUARTERLY
from dsgefit.jobfile.observables import Observable, description
from dsgefit.jobfile.parameters import ModelSetup
from dsgefit.jobfile.series import JobData
from estimation.model import Ability
from estimation.moments.observed import NO_TREND
from estimation.study import Study

# Percent against fractions is a factor of 100, of which a rough first guess may hide a part.
FAR_APART = 20

_US_UNITS = {
    "inflation": "percent a year",
    "fed_funds": "percent a year",
    "FEDFUNDS": "percent a year",
    "output_gap": "percent",
}
_PERIODS = {"year": "Y", "quarter": "Q"}
_ANNUALISED = re.compile(r"annual|a year|p\.a\.|infl|interest|yield|funds|t.?bill|tb3ms|policy.rate", re.I)
_GROWTH = re.compile(r"^([dg](_|\w\b)|dl|pi|\w+_g\b)|growth|infl|change|diff|return|\(-\d", re.I)
_RESCALE = (
    "model_scale = 4 if the model has a quarterly rate in percent, 400 if it has one as a fraction, or 1 if "
    "the two are alike"
)


def unit_of(item: Observable, data: JobData) -> str:
    """Empty unless it is known."""
    if item.transform == "level" and not item.divide_by:
        return _us_unit(item, data) if item.scale == 1 else ""
    if item.scale == 400 and item.transform == "growth" and data.frequency == "Q":
        return "percent a year"
    return "percent" if item.scale == 100 else ""


def data_doubts(
    observables: Sequence[Observable], data: JobData, sample: Sample, setup: ModelSetup
) -> Iterator[Caution]:
    """Warnings from the data and the names alone."""
    model = setup.model
    yield from period_doubts(data.frequency, setup)
    for item in observables:
        if item.link is None:
            continue
        as_it_stands = item.transform == "level" and not {"scale", "model_scale"} & item.stated
        if data.frequency == "Q" and as_it_stands and _header(item, data):
            yield from _annualised(item, data)
        words = f"{item.link.variable} {description(model, item.link.variable)}"
        if item.transform == "growth" and (span := sample.spans[item.name]) > 1:
            yield Caution(
                "growth-aggregated",
                f"{item.name} is the growth over {span} periods in the data, and is compared with the "
                f"{item.aggregate} of {span} values of {item.in_model}. The growth of a total or an average "
                'is another series: for that, name the level, with transform = "log" and filter = '
                '"difference".',
            )
        elif item.transform == "growth" and not _GROWTH.search(words):
            yield Caution(
                "growth-against-level",
                f"{item.name} is a growth rate in the data, and is compared with {item.in_model} itself, not "
                'with its growth. If that is a level, write transform = "log" and filter = "difference", '
                "which differences both sides.",
            )
        series = sample.series[item.name]
        if sample.filters[item.name].kind in ("none", "demean") and _is_mostly_trend(series):
            text = f"{item.name} is mostly a trend, and no filter removes it. Give it one, such as hp."
            yield Caution("unfiltered-trend", text)


def period_doubts(code: str | None, setup: ModelSetup) -> Iterator[Caution]:
    """`code` is the frequency that the job, or its data, give the model."""
    own = _PERIODS.get(setup.declaration.period or "")
    if own and code and own != code:
        yield Caution(
            "other-period",
            f"The data are {FREQUENCIES[code]}, but the values in {setup.model.name} are "
            f"{FREQUENCIES[own]}. Check frequency, or give every parameter a value for the data's period.",
        )


def model_doubts(study: Study, observables: Sequence[Observable], as_they_stand: bool) -> Iterator[Caution]:
    """Warnings from the model's side. With `as_they_stand`, the data are the model's own variables."""
    model, filters = study.model, study.targets.filters
    yield from _far_apart(study)
    yield from _sums_of_logs(study, observables)
    if as_they_stand or not model.can(Ability.STEADY_STATE):
        return
    unsaid = not filters and not any("filter" in item.stated for item in observables)
    if unsaid and model.requested.filter != "none":
        yield Caution(
            "file-has-filter",
            f"{model.name} reports its moments under the filter {model.requested.filter}, but the job names "
            "no filter, so the targets are compared with unfiltered moments.",
        )
    # Whoever matches a series' mean, or gives its trend, has thought about its level.
    means = {
        name
        for about in study.targets.statistics.descriptions
        if about.kind == "mean"
        for name in about.series
    }
    for item in observables:
        if not item.link or item.link.log or item.link.variable not in model.variables:
            continue
        if item.name in means or {"model_log", "divide_by", "trend"} & item.stated:
            continue
        variable = item.link.variable
        steady = model.steady_values([variable], study.params[None])[0, 0]
        # Below this range lie net rates and logs; around 1, a level and its log move alike.
        if steady > 0.1 and abs(steady - 1) > 0.02 and "(log)" not in description(model, variable):
            yield Caution(
                "level-as-it-stands",
                f"{variable} has a steady state of {steady:.3g}, and enters the moments as it stands. If "
                f"it is a level and {item.name} is a relative deviation, add model_log = true to "
                f"observables.{item.name}. If not, add model_log = false.",
            )


def _sums_of_logs(study: Study, observables: Sequence[Observable]) -> Iterator[Caution]:
    """For series that look like logs, though the job does not take their logs itself."""
    for item in observables:
        own, link = study.targets.aggregations.get(item.name), item.link
        if not (link and own) or own.how != "sum" or own.in_logs or own.span == 1:
            continue
        words = f"{item.column} {link.variable} {description(study.model, link.variable)}"
        is_log = re.search(r"log\(|\(log\)", words) or link.trend not in ("", NO_TREND)
        if is_log and not _GROWTH.search(f"{link.variable} {words}"):
            yield Caution(
                "sum-of-logs",
                f"{item.name} looks like a log, and a sum of {own.span} logs moves {own.span} times as much "
                'as the log of their total. If the data are the log of a total, write aggregate = "mean".',
            )


def _far_apart(study: Study) -> Iterator[Caution]:
    """Sizes are compared at the first guesses: after the fit, an estimated shock size hides the error."""
    targets, sample = study.targets, study.targets.sample
    if sample is not None and not targets.statistics.shocks:
        moving = [name for name in targets.statistics.variables if _moves(sample, name)]
        if not moving:
            return
        targets = sample.targets(Statistics([f"std({name})" for name in moving]))
    both = np.array([targets.values, study.moments(targets.statistics)(study.params[None])[0][0]])
    if not np.isfinite(both[1]).any():
        text = "The model has no moments at the first guesses, so its units were not checked."
        yield Caution("units-unchecked", text)
    for name, (data, model) in _sizes(targets.statistics, both).items():
        if data > 0 and model > 0 and (factor := max(data / model, model / data)) > FAR_APART:
            larger, smaller = ("data", "model") if data > model else ("model", "data")
            yield Caution(
                "far-apart",
                f"At the first guesses, {name} moves {factor:.0f} times as much in the {larger} as in the "
                f"{smaller}. If one is in percent and the other in fractions, the estimates are wrong: check "
                "its scale and model_scale. If not, give better guesses.",
            )


def _moves(sample: Sample, name: str) -> bool:
    """A series whose mean alone is matched may be constant, and its name need not be a word."""
    return name.isidentifier() and bool(
        np.ptp(sample.series[name]) > 1e-9 * np.abs(sample.series[name]).max()
    )


def _sizes(statistics: Statistics, values: Floats) -> dict[str, Floats]:
    """The largest standard deviation or response of each series, in each row of values[rows, k]."""
    sizes: dict[str, Floats] = {}
    for about, column in zip(statistics.descriptions, np.abs(values).T, strict=True):
        if about.kind in ("std", "var", "irf"):
            name, size = about.series[0], np.sqrt(column) if about.kind == "var" else column
            sizes[name] = np.maximum(sizes.get(name, 0), size)
    return sizes


def _annualised(item: Observable, data: JobData) -> Iterator[Caution]:
    if _us_unit(item, data) == "percent a year":
        raise SettingsError(
            f"{item.column} is in percent a year, and the model's period is a quarter. Add to "
            f"observables.{item.name}: {_RESCALE}."
        )
    name = _header(item, data)
    column = data.table.columns[name]
    if _ANNUALISED.search(" ".join([name, *column.labels, column.remark])):
        text = f"{item.column} may be an annual rate. Say so in observables.{item.name}: {_RESCALE}."
        yield Caution("annual-rate", text)


def _header(item: Observable, data: JobData) -> str:
    """The one column that the observable is, or nothing if it is arithmetic."""
    first, *others = data.headers[item.name]
    is_arithmetic = (
        others or item.divide_by or (item.column != first and re.search(r"[*/^+]|\w\(", item.column))
    )
    return "" if is_arithmetic else str(first)


def _us_unit(item: Observable, data: JobData) -> str:
    name = _header(item, data)
    return _US_UNITS.get(name, "") if name and US_QUARTERLY in data.table.columns[name].origin else ""


def _is_mostly_trend(series: Floats) -> bool:
    return bool(series.std() > 0 and np.corrcoef(series, np.arange(len(series)))[0, 1] ** 2 > 0.85)
