"""A job's model, and which of its parameters are estimated or fixed."""

from collections.abc import Mapping
from math import isfinite, nan
from os.path import isfile
from pathlib import Path
from typing import Any, NamedTuple

from data_pipeline.arrays import Floats
from data_pipeline.errors import ModelError, SettingsError, suggest
from dsgefit.fit.job import Fixed
from dsgefit.fit.parameters import Bounds, choose_free, other_fixed, parameter_row
from dsgefit.jobfile.table import JOB_KEYS, Table, is_number
from dsgefit.options.checks import option_text
from dsgefit.options.groups import Changes
from estimation.learning.model import LearningModel
from estimation.models.declaration import read_declaration
from estimation.search.space import FreeParameter
from estimation.solver.compiled import CompiledModel
from estimation.solver.load import built_in_models, load

JobModel = CompiledModel | LearningModel

_LEARNING_KEYS = ("beliefs", "gain_scheme", "rule_known", "burn_in", "knots")
_BOUNDS = "two finite numbers, [LOW, HIGH]"


class ModelSetup(NamedTuple):
    model: JobModel
    params: Floats
    free: tuple[FreeParameter, ...]
    fixed: tuple[Fixed, ...]
    settings: dict[str, Any]  # the job's keys on all this, with every default filled in


def model_setup(job: Table, changes: Changes) -> ModelSetup:
    """`changes` has the options `defines`, `set` and `free`, which amend the job's own tables."""
    model, settings = _model(job, changes.defines)
    fixed, entries = job.table("fixed"), _entries(job, model)
    for table in (fixed, entries):
        for name in table.content:
            if name in JOB_KEYS and name not in model.parameters:
                raise table.unknown(name, ())
            model.position(name)
    if "parameters" in job and (both := [name for name in entries.content if name in fixed]):
        raise SettingsError(f"{both[0]} is in both parameters and fixed. Choose one.")

    usual = [name for name in entries.content if name not in fixed]
    chosen = choose_free(usual, changes.free, changes.set)
    values = {name: fixed.number(name) for name in fixed.content} | dict(changes.set)
    bounds: dict[str, Bounds] = {}
    guesses: dict[str, float] = {}
    for name, given in chosen.items():
        bounds[name], guess = _bounds_and_guess(model, entries, name, given)
        guesses |= {name: guess} if isfinite(guess) and name not in values else {}
    if isinstance(model, LearningModel):
        for side in (0, 1):
            model.values(values | {name: ends[side] for name, ends in bounds.items()})
    free = _free(model, bounds, settings["model"] in ("soe", "soe-shocks"))
    params = parameter_row(model, values | guesses, bounds)
    settings["parameters"] = {
        name: {"bounds": ends, "guess": params[model.position(name)]} for name, ends in bounds.items()
    }
    settings["fixed"] = {name: value for name, value in values.items() if name not in bounds}
    return ModelSetup(model, params, free, other_fixed(model, params, bounds, values), settings)


def _model(job: Table, changed: Mapping[str, str]) -> tuple[JobModel, dict[str, Any]]:
    if not (name := job.text("model")):
        raise job.wrong("model", f"the path of a .mod file, or one of {', '.join(built_in_models())}")
    defines = _defines(job.table("defines")) | dict(changed)
    settings: dict[str, Any] = {"model": name, "defines": defines, "learning": None}
    if "learning" not in job:
        return load(_found(name), defines), settings
    if defines:
        raise SettingsError("The models with learning have no macro variables. Remove the defines.")
    table = job.table("learning", _LEARNING_KEYS)
    knots = table.content.get("knots", [])
    if not isinstance(knots, list | tuple) or not all(map(is_number, knots)):
        raise table.wrong("knots", "a list of numbers")
    model = LearningModel(name, **table.content)
    return model, settings | {"learning": {**vars(model.scheme), "burn_in": model.burn_in}}


def _found(name: str) -> str:
    """A misspelt built-in name arrives here with the job's folder in front of it."""
    if name in built_in_models() or name.endswith(".mod") or any(map(isfile, (name, f"{name}.mod"))):
        return name
    near = suggest(Path(name).name, built_in_models())
    raise ModelError(f"{name} is neither a built-in model nor a .mod file. {near}")


def _defines(table: Table) -> dict[str, str]:
    """Each value as it would follow `-D NAME=`."""
    for name, value in table.content.items():
        if not (isinstance(value, str | bool) or is_number(value)):
            raise table.wrong(name, "a number, true, false, or a macro expression in quotes")
    return {name: option_text(value) for name, value in table.content.items()}


def _entries(job: Table, model: JobModel) -> Table:
    """The parameters to estimate as a table, whether the job has one, a list of names, or neither."""
    if "parameters" not in job:
        if not model.estimated:
            raise job.wrong("parameters", f"{model.name} has no estimated_params block to take them from")
        names = [item.name for item in model.estimated]
    elif isinstance(job.content["parameters"], Mapping):
        return job.table("parameters")
    else:
        names = job.texts("parameters")
    return Table({name: {} for name in names}, "parameters")


def _bounds_and_guess(
    model: JobModel, entries: Table, name: str, given: Bounds | None
) -> tuple[Bounds, float]:
    """The job's own, or else those of `estimated_params`. The guess is NaN where neither has one."""
    column, written = model.position(name), entries.content.get(name, {})
    if is_number(written):
        raise SettingsError(
            f"{entries.name(name)} must be {_BOUNDS}. To set it to {written}, put it in fixed."
        )
    entry = Table(
        written if isinstance(written, Mapping) else {"bounds": written},
        entries.name(name),
        ("bounds", "guess"),
    )
    in_file = {item.name: (item.initial, item.lower, item.upper) for item in model.estimated}
    guess, lower, upper = in_file.get(name, (nan, nan, nan))
    if "bounds" in entry:
        lower, upper = entry.numbers("bounds", 2, _BOUNDS)
    if "guess" in entry:
        guess = entry.number("guess")
        if lower < upper and not lower <= guess <= upper:
            raise entry.wrong("guess", f"within its bounds, {lower:g} and {upper:g}")
    lower, upper = given or (lower, upper)
    if isfinite(lower + upper):
        return (lower, upper), guess
    if isinstance(model, CompiledModel) and column not in model.parameters_read():
        raise SettingsError(f"No equation of {model.name} uses {name}, so it is unidentified. Leave it out.")
    key = name if name.isidentifier() else f'"{name}"'
    raise SettingsError(
        f"{name} has no finite bounds to be estimated within. Write {key} = [LOW, HIGH] under [parameters]."
    )


def _free(model: JobModel, bounds: Mapping[str, Bounds], is_soe: bool) -> tuple[FreeParameter, ...]:
    """The small open economy is searched as `calibrate` searches it, where the bounds are its own."""
    if is_soe and isinstance(model, CompiledModel):
        own = {item.name: (item.lower, item.upper) for item in model.estimated}
        soe = read_declaration("soe-shocks")
        return tuple(
            soe.free_parameter(name, ends, model.steady_names)
            if own.get(name) == ends
            else FreeParameter(name, *ends)
            for name, ends in bounds.items()
        )
    return tuple(FreeParameter(name, *ends) for name, ends in bounds.items())
