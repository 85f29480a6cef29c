"""A job's model: a file, a New Keynesian model under learning, or a simulator written in Python."""

from collections.abc import Callable, Mapping
from os.path import isfile
from pathlib import Path
from typing import Any, NamedTuple

from data_pipeline.errors import ModelError, SettingsError, suggest
from data_pipeline.moments.custom import function_name
from dsgefit.jobfile.dynare import Translation, translate
from dsgefit.jobfile.table import Table, is_number
from dsgefit.options.checks import option_text
from dsgefit.options.groups import Changes
from estimation.model import Model
from estimation.models.declaration import Declaration, read_declaration
from estimation.solver.load import built_in_models, load, locate

_LEARNING_KEYS = ("beliefs", "gain_scheme", "rule_known", "burn_in", "knots")


class JobModel(NamedTuple):
    model: Model
    settings: dict[str, Any]  # the job's keys on the model, with every default filled in
    declaration: Declaration = Declaration()
    dynare: Translation = Translation()  # of its method_of_moments command, if the job follows that
    check: Callable[[Mapping[str, float]], object] = lambda values: None  # refuses values out of range


def file_model(job: Table, changes: Changes) -> JobModel:
    """The model that the job names. `changes.defines` amend the job's own."""
    if not (name := job.text("model")):
        raise job.wrong("model", f"the path of a .mod file, or one of {', '.join(built_in_models())}")
    defines = _defines(job.table("defines")) | dict(changes.defines)
    settings: dict[str, Any] = {"model": name, "defines": defines, "learning": None}
    if "learning" in job:
        return _learning(job, settings)
    if job.flag("method_of_moments"):
        model = load(_found(name), defines, until="method_of_moments")
        dynare = translate(model, locate(name), job, tuple(changes.targets))
        return JobModel(model, settings, read_declaration(name, defines), dynare)
    return JobModel(load(_found(name), defines), settings, read_declaration(name, defines))


def python_model(job: Table, changes: Changes, values: Mapping[str, float]) -> JobModel:
    """A function has no parameters of its own: they are those of `values`, at which it is tried."""
    from estimation.simulator import PythonModel

    for key in ("learning", "defines", "method_of_moments"):
        if job.content.get(key) or getattr(changes, key, None):
            raise SettingsError(f"{key} does not apply to a model that is a Python function. Remove it.")
    function = job.content["model"]
    settings: dict[str, Any] = {"model": function_name(function), "defines": {}, "learning": None}
    return JobModel(PythonModel(function, values), settings)


def _learning(job: Table, settings: dict[str, Any]) -> JobModel:
    from estimation.learning.model import LearningModel

    if settings["defines"]:
        raise SettingsError("The models with learning have no macro variables. Remove the defines.")
    table = job.table("learning", _LEARNING_KEYS)
    knots = table.content.get("knots", [])
    if not isinstance(knots, list | tuple) or not all(map(is_number, knots)):
        raise table.wrong("knots", "a list of numbers")
    model = LearningModel(settings["model"], **table.content)
    learning = {**vars(model.scheme), "burn_in": model.burn_in}

    def check(values: Mapping[str, float]) -> object:
        return model.values({name: value for name, value in values.items() if name in model.parameters})

    return JobModel(model, settings | {"learning": learning}, Declaration(period="quarter"), check=check)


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
