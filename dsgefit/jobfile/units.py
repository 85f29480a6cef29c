"""Signs that the data and the model are not in the same units, which a fit would hide."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Sample
from data_pipeline.readers.cells.periods import FREQUENCIES, frequency
from dsgefit.jobfile.observables import Observable, description
from dsgefit.jobfile.parameters import ModelSetup
from dsgefit.jobfile.series import US_QUARTERLY, JobData
from estimation.solver.compiled import CompiledModel
from estimation.solver.load import built_in_models
from estimation.study import Study

# Percent against fractions is a factor of 100, of which a rough first guess may hide a part.
FAR_APART = 20

_US_UNITS = {
    "inflation": "percent a year",
    "fed_funds": "percent a year",
    "FEDFUNDS": "percent a year",
    "output_gap": "percent",
}
_ANNUALISED = re.compile(r"annual|a year|p\.a\.|infl|interest|yield|funds|t.?bill|tb3ms|policy.rate", re.I)
_GROWTH = re.compile(r"^([dg](_|\w\b)|dl|pi|\w+_g\b)|growth|infl|change|diff|return", re.I)
_RESCALE = (
    "model_scale = 4 if the model has a quarterly rate in percent, 400 if it has one as a fraction, or 1 if "
    "the two are alike"
)


def unit_of(item: Observable, data: JobData) -> str:
    """Empty unless it is known."""
    if item.transform == "level" and not item.divide_by:
        return _us_unit(item, data) * (item.scale == 1)
    quarterly_growth = item.transform == "growth" and frequency(data.frame.index) == "Q"
    return {100.0: "percent", 400.0: "percent a year" * quarterly_growth}.get(item.scale, "")


def data_doubts(
    observables: Sequence[Observable], data: JobData, sample: Sample, setup: ModelSetup
) -> Iterator[str]:
    """Warnings from the data and the names alone."""
    name, code = setup.settings["model"], frequency(data.frame.index)
    if name in built_in_models() and (own := "Y" if name.startswith("soe") else "Q") != code:
        yield (
            f"The data are {FREQUENCIES[code]}, but the values in {name} are {FREQUENCIES[own]}. Check "
            "frequency, or give every parameter a value for the data's period."
        )
    for item in observables:
        if item.link is None:
            continue
        as_it_stands = item.transform == "level" and not {"scale", "model_scale", "divide_by"} & item.stated
        if code == "Q" and as_it_stands:
            yield from _annualised(item, data)
        words = f"{item.link.variable} {description(setup.model, item.link.variable)}"
        if item.transform == "growth" and not _GROWTH.search(words):
            yield (
                f"{item.name} is a growth rate in the data, and is compared with {item.in_model} itself, not "
                'with its growth. If that is a level, write transform = "log" and filter = "difference", '
                "which differences both sides."
            )
        series = sample.series[item.name]
        if sample.filters[item.name].kind in ("none", "demean") and _is_mostly_trend(series):
            yield f"{item.name} is mostly a trend, and no filter removes it. Give it one, such as hp."


def model_doubts(study: Study, observables: Sequence[Observable]) -> Iterator[str]:
    """Warnings from the model's side, whether the targets are measured or typed in."""
    model, filters = study.model, study.targets.filters
    yield from _far_apart(study)
    if not isinstance(model, CompiledModel):
        return
    unsaid = not filters and not any("filter" in item.stated for item in observables)
    if unsaid and model.requested.filter != "none":
        yield (
            f"{model.name} reports its moments under the filter {model.requested.filter}, but the job names "
            "no filter, so the targets are compared with unfiltered moments."
        )
    for item in observables:
        if item.link and not item.link.log and not {"model_log", "divide_by"} & item.stated:
            variable = item.link.variable
            steady = model.steady_values([variable], study.params[None])[0, 0]
            # Below this range lie net rates and logs; around 1, a level and its log move alike.
            if steady > 0.1 and abs(steady - 1) > 0.02 and "(log)" not in description(model, variable):
                yield (
                    f"{variable} has a steady state of {steady:.3g}, and enters the moments as it stands. If "
                    f"it is a level and {item.name} is a relative deviation, add model_log = true to "
                    f"observables.{item.name}. If not, add model_log = false."
                )


def _far_apart(study: Study) -> Iterator[str]:
    """Sizes are compared at the first guesses: after the fit, an estimated shock size hides the error."""
    targets, sample = study.targets, study.targets.sample
    if sample is not None and not targets.statistics.shocks:
        targets = sample.targets(Statistics([f"std({name})" for name in targets.statistics.variables]))
    both = np.array([targets.values, study.moments(targets.statistics)(study.params[None])[0][0]])
    if not np.isfinite(both[1]).any():
        yield "The model has no moments at the first guesses, so its units were not checked."
    for name, (data, model) in _sizes(targets.statistics, both).items():
        if data > 0 and model > 0 and (factor := max(data / model, model / data)) > FAR_APART:
            larger, smaller = ("data", "model") if data > model else ("model", "data")
            yield (
                f"At the first guesses, {name} moves {factor:.0f} times as much in the {larger} as in the "
                f"{smaller}. If one is in percent and the other in fractions, the estimates are wrong: check "
                "its scale and model_scale. If not, give better guesses."
            )


def _sizes(statistics: Statistics, values: Floats) -> dict[str, Floats]:
    """The largest standard deviation or response of each series, in each row of values[rows, k]."""
    sizes: dict[str, Floats] = {}
    for name, column in zip(statistics.names, np.abs(values).T, strict=True):
        if found := re.fullmatch(r"(std|var|irf)\((\w+)[\w,]*\)", name):
            size = np.sqrt(column) if found[1] == "var" else column
            sizes[found[2]] = np.maximum(sizes.get(found[2], 0), size)
    return sizes


def _annualised(item: Observable, data: JobData) -> Iterator[str]:
    if _us_unit(item, data) == "percent a year":
        raise SettingsError(
            f"{item.column} is in percent a year, and the model's period is a quarter. Add to "
            f"observables.{item.name}: {_RESCALE}."
        )
    name = data.table.find(item.column)
    column = data.table.columns[name]
    if _ANNUALISED.search(" ".join([name, *column.labels, column.remark])):
        yield f"{item.column} may be an annual rate. Say so in observables.{item.name}: {_RESCALE}."


def _us_unit(item: Observable, data: JobData) -> str:
    name = data.table.find(item.column)
    return _US_UNITS.get(name, "") if US_QUARTERLY in data.table.columns[name].origin else ""


def _is_mostly_trend(series: Floats) -> bool:
    return bool(series.std() > 0 and np.corrcoef(series, np.arange(len(series)))[0, 1] ** 2 > 0.85)
