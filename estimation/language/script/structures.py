"""Dynare's structures `M_`, `oo_` and `options_`, with the fields that code beside a model reads."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from estimation.language.blocks.declarations import DETERMINISTIC, PARAMETER, SHOCK, VARIABLE
from estimation.language.definition import Label
from estimation.language.expression import ZERO, evaluate
from estimation.language.matlab.values import EMPTY, Array, Struct, cell_of, chars, scalar
from estimation.language.script.state import State

_LISTS = {"endo": VARIABLE, "exo": SHOCK, "exo_det": DETERMINISTIC, "param": PARAMETER}
_OPTIONS = {
    "order": 2, "periods": 0, "irf": 40, "solve_algo": 4, "solve_tolf": 6.06e-6, "solve_tolx": 3.67e-11,
    "jacobian_flag": 1, "ramsey_policy": 0, "discretionary_policy": 0, "loglinear": 0, "debug": 0,
    "noprint": 0, "nograph": 0, "TeX": 0, "block": 0, "bytecode": 0, "hp_filter": 0,
}  # fmt: skip


def names_and_counts(name: str, state: State) -> Struct:
    """The fields of `M_` that no statement changes. Auxiliary variables are left out."""
    declared = state.declared
    fields: Struct = {"fname": chars(Path(name).stem), "dname": chars(Path(name).stem), "aux_vars": EMPTY}
    for prefix, kind in _LISTS.items():
        names = declared.names(kind)
        labels = [(each, declared.labels.get(each, Label())) for each in names]
        fields[f"{prefix}_names"] = cell_of(names)
        fields[f"{prefix}_names_tex"] = cell_of(label.tex or each for each, label in labels)
        fields[f"{prefix}_names_long"] = cell_of(label.long_name or each for each, label in labels)
        fields[f"{prefix}_nbr"] = scalar(len(names))
    return fields | {"orig_endo_nbr": fields["endo_nbr"]}


def model_values(state: State) -> Struct:
    """`M_.params` and `M_.Sigma_e`."""
    place = {name: j for j, name in enumerate(state.declared.names(SHOCK))}
    covariance = np.zeros((len(place), len(place)))
    for entry in sorted(state.entries.values(), key=lambda entry: entry.kind == "correlation"):
        if entry.first in place:
            i, j, value = place[entry.first], place[entry.second], evaluate(entry.value, state.parameters)
            if entry.kind == "correlation":
                value *= np.sqrt(covariance[i, i] * covariance[j, j])
            covariance[i, j] = covariance[j, i] = value * value if entry.kind == "stderr" else value
    return {"params": _column(state.parameters.values()), "Sigma_e": covariance}


def results(state: State) -> Struct:
    """`oo_`: the starting values, or the steady state once `steady` has run."""
    levels = _column(map(state.number_of, state.declared.names(VARIABLE)))
    means = (evaluate(state.starts.get(name, ZERO), state.parameters) for name in state.declared.names(SHOCK))
    return {"steady_state": levels, "exo_steady_state": _column(means)}


def default_options() -> Struct:
    nested: Struct = {
        "steadystate": {"nocheck": scalar(0)},
        "steady": {"maxit": scalar(50)},
        "dynatol": {"f": scalar(1e-5), "x": scalar(1e-5)},
    }
    return {name: scalar(value) for name, value in _OPTIONS.items()} | nested


def _column(values: Iterable[float]) -> Array:
    return np.fromiter(values, float)[:, None]
