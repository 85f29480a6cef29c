"""Dynare's own functions that reach the model, `M_`. Each takes the machine and `nargout` first."""

from collections.abc import Callable
from typing import Any

from data_pipeline.errors import suggest
from estimation.language.matlab import indexing
from estimation.language.matlab.flow import Flow
from estimation.language.matlab.library.arrays import fields_of
from estimation.language.matlab.operators import times
from estimation.language.matlab.values import RaisedError, Struct, Unknown, Value, scalar, text_of, texts_of


def _position(model: Struct, names: str, name: Value) -> Value:
    wanted, among = text_of(name).strip(), texts_of(model[names])
    if wanted not in among:
        kind = "parameter" if names == "param_names" else "shock"
        raise RaisedError(f"the model has no {kind} {wanted}. {suggest(wanted, among)}".rstrip(". "))
    return scalar(among.index(wanted) + 1)


def _set_parameter(machine: Flow, _count: int, name: Value, value: Value) -> None:
    model, value = fields_of(machine.get_global("M_")), machine.unless_in_doubt(value)
    place = _position(model, "param_names", name)
    machine.shared["M_"] = model | {"params": indexing.write(model["params"], [place], value)}
    machine.base.variables[text_of(name).strip()] = value


def _get_parameter(machine: Flow, _count: int, name: Value) -> Value:
    model = fields_of(machine.get_global("M_"))
    return indexing.read(model["params"], [_position(model, "param_names", name)])


def _set_deviation(machine: Flow, _count: int, name: Value, value: Value) -> None:
    model, value = fields_of(machine.get_global("M_")), machine.unless_in_doubt(value)
    place = _position(model, "exo_names", name)
    variance = value if isinstance(value, Unknown) else times(value, value)
    machine.shared["M_"] = model | {"Sigma_e": indexing.write(model["Sigma_e"], [place, place], variance)}


DYNARE: dict[str, Callable[..., Any]] = {
    "set_param_value": _set_parameter,
    "get_param_by_name": _get_parameter,
    "set_shock_stderr_value": _set_deviation,
}
