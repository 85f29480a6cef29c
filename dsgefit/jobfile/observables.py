"""Observables: how each series is made from the data, and what in the model it is compared with."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.aggregation import AGGREGATES, Aggregation
from data_pipeline.moments.quantity import Quantity
from data_pipeline.moments.seasons import SEASONAL
from dsgefit.fit.parameters import steady_value
from dsgefit.jobfile.parameters import ModelSetup
from dsgefit.jobfile.table import JOB_KEYS, Table
from estimation.model import Ability, Model
from estimation.moments.observed import NO_TREND, Link, checked

TRANSFORMS = ("level", "log", "growth")
DATA_SIDE = ("column", "divide_by", "transform", "scale", "seasonal")
MODEL_SIDE = ("variable", "model_log", "model_scale", "trend", "aggregate", "span")


class Choices(NamedTuple):
    """Options that override more than one key of the job. Each is empty if it is not given."""

    targets: Sequence[Any]
    columns: Mapping[str, str]
    filter: str
    seasonal: str


@dataclass(frozen=True)
class Observable:
    """`scale` × transform(`column` / `divide_by`) in the data is `link` in the model.

    A measured shock has no link. `stated` has the keys that the job gives, as against defaults.
    """

    name: str
    column: str
    divide_by: str
    transform: str
    scale: float
    filter: str
    link: Link | None
    stated: frozenset[str]
    seasonal: str = ""
    aggregate: str = ""
    span: int = 0  # model periods in one observation; 0 where dates must tell

    @property
    def in_data(self) -> str:
        ratio = self.column
        if self.divide_by:
            ratio = f"{_bracketed(self.column)}/{_bracketed(self.divide_by)}"
        forms = {"level": ratio, "log": f"log({ratio})", "growth": f"the change in log({ratio})"}
        return _times(self.scale, forms[self.transform], self.transform == "level")

    @property
    def in_model(self) -> str:
        if (link := self.link) is None:
            return f"shock {self.name}"
        text = _times(link.scale, f"log({link.variable})" if link.log else link.variable, not link.log)
        if link.trend not in ("", NO_TREND):
            text += f", with a trend that grows by {link.trend},"
        return text

    def aggregation(self, span: int) -> Aggregation:
        texts = [self.column, self.link.variable] if self.link else [self.column]
        takes_logs = (
            self.transform == "log"
            or (self.link is not None and self.link.log)
            or any(re.fullmatch(r"log\(.*\)", text.strip()) for text in texts)
        )
        return Aggregation(span, self.aggregate or "mean", in_logs=takes_logs and self.transform != "growth")

    def settings(self, has_data: bool) -> dict[str, Any]:
        keys = {key: getattr(self, key) or None for key in DATA_SIDE} if has_data else {}
        if has_data and "seasonal" in self.stated:
            keys["seasonal"] = self.seasonal or "none"
        if self.link:
            keys |= {
                "variable": self.link.variable,
                "model_log": self.link.log,
                "model_scale": self.link.scale,
                "trend": self.link.trend or None,
                "aggregate": self.aggregate or None,
                "span": self.span or None,
            }
        return keys | {"filter": self.filter}


def read_observables(
    job: Table, setup: ModelSetup, used: Sequence[str], choices: Choices
) -> list[Observable]:
    """Those that the job describes, then any other `used` name."""
    described = job.table("observables")
    names = list(dict.fromkeys([*described.content, *used]))
    for name in choices.columns:
        if name not in names:
            raise SettingsError(f"There is no observable '{name}' to give a column. {suggest(name, names)}")
    for name, entry in described.content.items():
        if not isinstance(entry, Mapping):
            if name in JOB_KEYS:
                raise described.unknown(name, ())
            raise described.wrong(name, 'a table such as { column = "gdp", transform = "log" }')
    return [_observable(job, setup, name, names, choices) for name in names]


def description(model: Model, variable: str) -> str:
    """The variable's `long_name`, or nothing."""
    return model.labels[variable].long_name if variable in model.labels else ""


def _observable(
    job: Table, setup: ModelSetup, name: str, names: Sequence[str], choices: Choices
) -> Observable:
    entry = job.table("observables").table(name, (*DATA_SIDE, *MODEL_SIDE, "filter"))
    is_shock = name in setup.model.shocks and "variable" not in entry
    _check_sides(entry, is_shock, "data" in job)
    # The job's filter and seasons, and the options for them, leave a measured shock alone.
    shared = Table({} if is_shock else job.content)
    seasonal = entry.choice("seasonal", (*SEASONAL, "none"), shared.choice("seasonal", (*SEASONAL, "none")))
    filter = entry.text("filter", shared.text("filter", "none"))
    if not is_shock:
        seasonal, filter = choices.seasonal or seasonal, choices.filter or filter
    if "span" in entry and ("aggregate" not in entry or not 1 <= entry.count("span", 0) <= 400):
        raise entry.wrong("span", "the model's periods in one observation, from 1 to 400, beside aggregate")
    return Observable(
        name,
        choices.columns.get(name, entry.text("column", name)),
        entry.text("divide_by"),
        entry.choice("transform", TRANSFORMS, "level"),
        _scale(entry, "scale"),
        filter,
        None if is_shock else _link(job, entry, name, setup, names),
        frozenset([*entry.content, *(key for key in ("filter", "seasonal") if key in job)]),
        "" if seasonal == "none" else seasonal,
        entry.choice("aggregate", AGGREGATES),
        entry.count("span", 0),
    )


def _check_sides(entry: Table, is_shock: bool, has_data: bool) -> None:
    for key in entry.content:
        if key in DATA_SIDE and not has_data:
            raise SettingsError(
                f"{entry.name(key)} describes data, and this job has none. To put the model in the units of "
                "typed-in targets, use model_log and model_scale."
            )
        if key in MODEL_SIDE and is_shock:
            raise SettingsError(
                f"{entry.name(key)} does not apply to a shock: responses are to one standard deviation."
            )


def _link(job: Table, entry: Table, name: str, setup: ModelSetup, names: Sequence[str]) -> Link:
    model, variable = setup.model, entry.text("variable", name)
    if variable not in model.declared_variables and (variable.isidentifier() or "variable" not in entry):
        others = [] if entry.content else [other for other in names if other != name]
        near = suggest(variable, [*model.declared_variables, *model.shocks, *others])
        raise SettingsError(
            f"{model.name} has no variable '{variable}'. {near} "
            f'An observable names its own with {entry.name("variable")} = "...".'
        )
    checked(model, Quantity(variable))
    log = entry.flag("model_log")
    link = Link(variable, _scale(entry, "model_scale"), bool(log), _trend(job, entry, variable, setup))
    if not model.can(Ability.STEADY_STATE):
        return link
    steady = steady_value(model, Quantity(variable), setup.params)
    if log is None:
        log = _default_log(entry, model, variable, steady)
    if log and steady <= 0:
        raise SettingsError(
            f"{variable} has no logarithm: its steady state is {steady:.3g}. "
            f"Write {entry.name('model_log')} = false."
        )
    return replace(link, log=log)


def _trend(job: Table, entry: Table, variable: str, setup: ModelSetup) -> str:
    """The job's own, or else the one that the model's file states for a variable detrended by hand."""
    if "trend" in entry:
        return NO_TREND if entry.content["trend"] == 0 else entry.text("trend")
    if job.flag("method_of_moments"):
        return NO_TREND  # Dynare matches detrended variables
    country = setup.declaration.country
    stated = {country.series.get(name): trend for name, trend in country.trends.items()} if country else {}
    return stated.get(variable, "")


def _default_log(entry: Table, model: Model, variable: str, steady: float) -> bool:
    """Whether the model's variable needs a log to match the data. Where the file cannot say, the job must."""
    data_in_logs = entry.choice("transform", TRANSFORMS, "level") != "level"
    if model.requested.loglinear and variable in model.variables:
        return data_in_logs or "divide_by" not in entry
    has_log = "(log)" in description(model, variable) or any(f in variable for f in ("log(", "ln("))
    if not data_in_logs or has_log or np.round(steady, 10) <= 0:
        return False
    raise SettingsError(
        f"{entry.place} takes logs of the data, and {model.name} does not say whether {variable} is a level "
        "or a log. Add model_log = true if it is a level, or model_log = false if it is a log or a net rate."
    )


def _scale(entry: Table, key: str) -> float:
    if (scale := entry.number(key) if key in entry else 1.0) == 0:
        raise entry.wrong(key, "a number other than 0")
    return scale


def _times(scale: float, text: str, may_be_sum: bool) -> str:
    return text if scale == 1 else f"{scale:g} × {_bracketed(text) if may_be_sum else text}"


def _bracketed(text: str) -> str:
    return f"({text})" if "+" in text or " - " in text else text
