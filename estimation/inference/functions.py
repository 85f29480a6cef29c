"""Derived quantities as functions of the parameters, from the arithmetic that defines them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from data_pipeline.arithmetic import Arithmetic
from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.statistics import Statistics
from estimation.inference.holding import Function
from estimation.moments.function import MomentFunction
from estimation.study import Study


def derived_functions(study: Study) -> dict[str, Function]:
    """The dependent parameters, then the derived quantities. A mistake in one of those is an error here.

    A name in the arithmetic is, in this order: a parameter, an earlier derived quantity, a variable's steady
    state, or a statistic such as `std(c)`, which is the model's as the targets are measured.
    """
    model = study.model
    functions: dict[str, Function] = {
        name: partial(_column, model.parameters.index(name)) for name in study.dependent
    }
    for name, text in study.derived.items():
        if name in model.parameters:
            raise SettingsError(f"The derived quantity {name} has the name of a parameter. Rename it.")
        formula = Arithmetic(text, f"the derived quantity {name},")
        try:
            functions[name] = _Formula(
                formula, {leaf: _leaf(study, leaf, functions) for leaf in formula.names}
            )
        except SettingsError as error:
            raise SettingsError(f"In the derived quantity {name} = {text}: {error}") from None
    return functions


@dataclass(frozen=True)
class _Formula:
    formula: Arithmetic
    leaves: Mapping[str, Function]

    def __call__(self, params: Floats) -> Floats:
        values = self.formula.evaluate({name: leaf(params) for name, leaf in self.leaves.items()})
        return np.where(np.isfinite(values), values, np.full(len(params), np.nan))


def _leaf(study: Study, name: str, earlier: Mapping[str, Function]) -> Function:
    model = study.model
    if steady := re.fullmatch(r"steady_state\((\w+)\)", name, re.IGNORECASE):
        name = steady[1]
    if name in model.parameters and name not in model.derived:
        return partial(_column, model.parameters.index(name))
    if name in earlier:
        return earlier[name]
    if name in model.steady_names:
        return partial(_steady_value, study, name)
    if name in study.derived:
        raise SettingsError(f"{name} is not defined before it. Put each quantity after those that it uses.")
    if "(" not in name or name.startswith("stderr("):
        known = [*model.parameters, *model.steady_names, *earlier]
        raise SettingsError(f"{model.name} has no parameter or steady state {name}. {suggest(name, known)}")
    statistics, sample = Statistics([name]), study.targets.sample
    filtered = sample.series if sample else study.targets.filters
    if all(variable in filtered for variable in statistics.variables):
        return partial(_moment, study.moments(statistics))
    return partial(_moment, study.population_moments(statistics))


def _column(column: int, params: Floats) -> Floats:
    return params[:, column]


def _steady_value(study: Study, name: str, params: Floats) -> Floats:
    return study.model.steady_values([name], params)[:, 0]


def _moment(moments: MomentFunction, params: Floats) -> Floats:
    return moments(params)[0][:, 0]
