"""Observables: how each series is made from the data, and what in the model it is compared with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from data_pipeline.errors import SettingsError, suggest
from dsgefit.jobfile.parameters import JobModel, ModelSetup
from dsgefit.jobfile.table import JOB_KEYS, Table
from estimation.moments.observed import Link
from estimation.solver.compiled import CompiledModel

TRANSFORMS = ("level", "log", "growth")
DATA_SIDE = ("column", "divide_by", "transform", "scale")
MODEL_SIDE = ("variable", "model_log", "model_scale")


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

    @property
    def in_data(self) -> str:
        ratio = f"{self.column}/{self.divide_by}" if self.divide_by else self.column
        forms = {"level": ratio, "log": f"log({ratio})", "growth": f"the change in log({ratio})"}
        return _times(self.scale, forms[self.transform])

    @property
    def in_model(self) -> str:
        if self.link is None:
            return f"shock {self.name}"
        return _times(self.link.scale, f"log({self.link.variable})" if self.link.log else self.link.variable)

    def settings(self, has_data: bool) -> dict[str, Any]:
        keys = {key: getattr(self, key) or None for key in DATA_SIDE} if has_data else {}
        if self.link:
            keys |= {
                "variable": self.link.variable,
                "model_log": self.link.log,
                "model_scale": self.link.scale,
            }
        return keys | {"filter": self.filter}


def read_observables(
    job: Table, setup: ModelSetup, used: Sequence[str], columns: Mapping[str, str], filter: str
) -> list[Observable]:
    """Those that the job describes, then any other `used` name. `columns` and `filter` override the job."""
    described = job.table("observables")
    names = list(dict.fromkeys([*described.content, *used]))
    for name in columns:
        if name not in names:
            raise SettingsError(f"There is no observable '{name}' to give a column. {suggest(name, names)}")
    observables = []
    for name in names:
        if name in described and not isinstance(described.content[name], Mapping):
            if name in JOB_KEYS:
                raise described.unknown(name, ())
            raise described.wrong(name, 'a table such as { column = "gdp", transform = "log" }')
        entry = described.table(name, (*DATA_SIDE, *MODEL_SIDE, "filter"))
        is_shock = name in setup.model.shocks and "variable" not in entry
        _check_sides(entry, is_shock, "data" in job)
        own_filter = entry.text("filter", "none" if is_shock else job.text("filter", "none"))
        observables.append(
            Observable(
                name,
                columns.get(name, entry.text("column", name)),
                entry.text("divide_by"),
                entry.choice("transform", TRANSFORMS, "level"),
                _scale(entry, "scale"),
                filter if filter and not is_shock else own_filter,
                None if is_shock else _link(entry, name, setup, names),
                frozenset(entry.content) | {"filter"} & job.content.keys(),
            )
        )
    return observables


def description(model: JobModel, variable: str) -> str:
    """The variable's `long_name`, or nothing."""
    label = model.labels.get(variable) if isinstance(model, CompiledModel) else None
    return label.long_name if label else ""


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


def _link(entry: Table, name: str, setup: ModelSetup, names: Sequence[str]) -> Link:
    model, variable = setup.model, entry.text("variable", name)
    declared = model.variables[: model.declared] if isinstance(model, CompiledModel) else model.variables
    if variable not in declared:
        others = [] if entry.content else [other for other in names if other != name]
        near = suggest(variable, [*declared, *model.shocks, *others])
        raise SettingsError(
            f"{model.name} has no variable '{variable}'. {near} "
            f'An observable names its own with {entry.name("variable")} = "...".'
        )
    log = entry.flag("model_log")
    if not isinstance(model, CompiledModel):
        return Link(variable, _scale(entry, "model_scale"), bool(log))
    steady = model.steady_values([variable], setup.params[None])[0, 0]
    if log is None:
        log = _default_log(entry, model, variable, steady)
    if log and steady <= 0:
        raise SettingsError(
            f"{variable} has no logarithm: its steady state is {steady:.3g}. "
            f"Write {entry.name('model_log')} = false."
        )
    return Link(variable, _scale(entry, "model_scale"), log)


def _default_log(entry: Table, model: CompiledModel, variable: str, steady: float) -> bool:
    """Whether the model's variable needs a log to match the data. Where the file cannot say, the job must."""
    data_in_logs = entry.choice("transform", TRANSFORMS, "level") != "level"
    if model.requested.loglinear:
        return data_in_logs or "divide_by" not in entry
    if not data_in_logs or "(log)" in description(model, variable) or np.round(steady, 10) <= 0:
        return False
    raise SettingsError(
        f"{entry.place} takes logs of the data, and {model.name} does not say whether {variable} is a level "
        "or a log. Add model_log = true if it is a level, or model_log = false if it is a log or a net rate."
    )


def _scale(entry: Table, key: str) -> float:
    if (scale := entry.number(key) if key in entry else 1.0) == 0:
        raise entry.wrong(key, "a number other than 0")
    return scale


def _times(scale: float, text: str) -> str:
    return text if scale == 1 else f"{scale:g} × {text}"
