"""Which of a model's parameters are estimated, within what bounds, and what the others are set to."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError
from data_pipeline.moments.quantity import Quantity
from dsgefit.fit.job import Fixed
from dsgefit.options.checks import finite_number
from estimation.language.definition import shock_pair
from estimation.model import Model
from estimation.noise import with_errors
from estimation.orders import at_order

Bounds = tuple[float, float]

GIVEN = "given"
OWN_VALUE = "the model's own value"


def model_for(model: Model, named: Iterable[str], order: int, observables: Sequence[str] = ()) -> Model:
    """The model at `order`, with any measurement error among the `named` parameters, such as stderr(y).

    An error may be that of a variable, or of one of the `observables`.
    """
    series = {*model.declared_variables, *observables} - set(model.shocks)
    pairs = {name: shock_pair(name) or () for name in named if is_shock_parameter(name)}
    for name, pair in pairs.items():
        if name.startswith("corr") and set(pair) <= set(model.shocks) and name not in model.parameters:
            _refuse_correlation(model, *pair)
    return with_errors(at_order(model, order), [name for name, pair in pairs.items() if set(pair) <= series])


def _refuse_correlation(model: Model, first: str, second: str) -> None:
    """A model has the correlations of shocks that its file names, in the file's order."""
    fix = f"Add `corr {first}, {second} = 0;` to its shocks block."
    if f"corr({second},{first})" in model.parameters:
        fix = f"Write it as corr({second},{first})."
    raise SettingsError(f"{model.name} has no parameter corr({first},{second}). {fix}")


def is_shock_parameter(name: str) -> bool:
    """Whether it is the size of a shock or a measurement error, or the correlation of two."""
    return bool(re.fullmatch(r"stderr\(\w+\)|corr\(\w+,\w+\)", name))


def free_names(free: Sequence[str]) -> list[str]:
    """The names among the items NAME or NAME=LOW,HIGH."""
    return [item.partition("=")[0].strip() for item in free]


def choose_free(usual: Sequence[str], free: Sequence[str], fixed: Container[str]) -> dict[str, Bounds | None]:
    """The parameters to estimate, with any bounds given as NAME=LOW,HIGH.

    `free` adds to the usual ones. If it names one of them, which would add nothing, it is the whole list.
    `fixed` are those that are set or dependent.
    """
    asked: dict[str, Bounds | None] = {}
    for item in free:
        name, bounds = _name_and_bounds(item)
        if name in fixed:
            raise SettingsError(f"{name} is both set and free, or both dependent and free. Choose one.")
        if asked.setdefault(name, bounds) != bounds:
            raise SettingsError(f"--free gives {name} twice, with different bounds. Keep one.")
    whole = any(name in usual and bounds is None for name, bounds in asked.items())
    kept = [name for name in usual if name not in fixed and (name in asked or not whole)]
    return dict.fromkeys(kept) | asked


def _name_and_bounds(item: str) -> tuple[str, Bounds | None]:
    name, _, bounds = (part.strip() for part in item.partition("="))
    if not bounds:
        return name, None
    if bounds.count(",") != 1 or bounds[0] in "[(":
        raise SettingsError(
            f"Write --free {name}, or --free {name}=LOW,HIGH with two bounds and no brackets."
        )
    lower, upper = (finite_number(f"A bound of {name}", end) for end in bounds.split(","))
    return name, (lower, upper)


def parameter_row(
    model: Model, values: Mapping[str, float], free: Mapping[str, Bounds], dependent: Container[str] = ()
) -> Floats:
    """The model's own values, changed by `values`. The `dependent` parameters need none."""
    params = model.defaults.copy()
    for name, value in values.items():
        params[model.position(name)] = value
    for name, bounds in free.items():
        column = model.position(name)
        params[column] = first_guess(name, params[column], bounds)
    lacking = [model.parameters[column] for column in model.parameters_read() if np.isnan(params[column])]
    if unset := [name for name in lacking if name not in dependent]:
        raise SettingsError(f"{model.name} gives no value to {', '.join(unset)}. Set or estimate it.")
    return params


def first_guess(name: str, value: float, bounds: Bounds) -> float:
    """The value, brought within the bounds. A parameter without one starts mid-way."""
    guess = sum(bounds) / 2 if np.isnan(value) else float(np.clip(value, *bounds))
    if not np.isfinite(guess):
        raise SettingsError(
            f"{name} has neither a value nor two finite bounds to start from. Give it a guess."
        )
    return guess


def steady_value(model: Model, quantity: Quantity, params: Floats) -> float:
    """Arithmetic on the model's variables, at the steady state of params[P]."""
    values = dict(zip(quantity.names, model.steady_values(quantity.names, params[None])[0], strict=True))
    return float(quantity.evaluate({term: values[term.name] for term in quantity.terms}))


def other_fixed(
    model: Model, params: Floats, taken: Container[str], given: Container[str]
) -> tuple[Fixed, ...]:
    """The parameters that are not `taken`. The likes of stderr(e) count only if `given` or not 1."""
    return tuple(
        Fixed(name, name, value, GIVEN if name in given else OWN_VALUE)
        for name, value in zip(model.parameters, params.tolist(), strict=True)
        if name not in taken and name not in model.derived and np.isfinite(value)
        if name in given or name.isidentifier() or value != 1
    )
