"""Which of a job's parameters are estimated, within what bounds, and what the others are."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf, isfinite, isnan, nan
from numbers import Real
from typing import Any, NamedTuple

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.errors import SettingsError
from data_pipeline.prose import listed
from dsgefit.fit.choices import left_out_warning
from dsgefit.fit.job import Fixed
from dsgefit.fit.parameters import (
    Bounds,
    choose_free,
    first_guess,
    is_shock_parameter,
    model_for,
    other_fixed,
    parameter_row,
)
from dsgefit.jobfile.model import JobModel
from dsgefit.jobfile.table import JOB_KEYS, Table, is_number
from dsgefit.options.checks import as_list
from dsgefit.options.groups import Changes, Fitting, Relations
from estimation.language.definition import Estimated
from estimation.model import Model, SimulatedModel
from estimation.models.declaration import Declaration
from estimation.parameters import FreeParameter
from estimation.search.restrictions import Restrictions

_BOUNDS = "two numbers, [LOW, HIGH]"
_NATURAL_BOUNDS = {"stderr": (0.0, inf), "corr": (-1.0, 1.0)}


class Asked(NamedTuple):
    """What the job and the options say of the parameters, before the model is consulted."""

    entries: Table  # each parameter's bounds and guess, as written
    free: Mapping[str, Bounds | None]  # with the bounds of --free, if any
    values: Mapping[str, float]
    dependent: Mapping[str, str]


class ModelSetup(NamedTuple):
    model: Model
    declaration: Declaration
    params: Floats
    free: tuple[FreeParameter, ...]
    fixed: tuple[Fixed, ...]
    settings: dict[str, Any]  # the job's keys on all this, with every default filled in
    warnings: tuple[Caution, ...]


def model_setup(job: Table, loaded: JobModel, changes: Changes, fitting: Fitting) -> ModelSetup:
    """`changes` has the options `set` and `free`, which amend the job's own tables."""
    asked = _asked(job, loaded.model.estimated, changes, fitting)
    named = [*asked.entries.content, *asked.free, *asked.values, *asked.dependent]
    model = model_for(loaded.model, named, fitting.order, list(job.table("observables").content))
    for table in (job.table("fixed"), asked.entries):
        for name in table.content:
            if name in JOB_KEYS and name not in model.parameters:
                raise table.unknown(name, ())
            model.position(name)

    bounds: dict[str, Bounds] = {}
    guesses: dict[str, float] = {}
    for name, given in asked.free.items():
        bounds[name], guess = _bounds_and_guess(asked.entries, name, given, model.estimated)
        _require_bounds(model, name, bounds[name])
        guesses |= {name: guess} if isfinite(guess) and name not in asked.values else {}
    for side in (0, 1):
        loaded.check({**asked.values, **{name: ends[side] for name, ends in bounds.items()}})
    params = parameter_row(model, {**asked.values, **guesses}, bounds, asked.dependent)
    params = Restrictions(model, bounds, fitting.dependent, fitting.constraints).complete(params)
    settings = loaded.settings | {
        "parameters": {
            name: {"bounds": ends, "guess": params[model.position(name)]} for name, ends in bounds.items()
        },
        "fixed": {name: value for name, value in asked.values.items() if name not in bounds},
    }
    chosen = {*bounds, *asked.values, *asked.dependent}
    left = {name: params[model.position(name)] for name in asked.entries.content if name not in chosen}
    return ModelSetup(
        model,
        loaded.declaration,
        params,
        tuple(_free(model, loaded.declaration, name, ends) for name, ends in bounds.items()),
        other_fixed(model, params, {*bounds, *asked.dependent}, asked.values),
        settings,
        (*_unused_priors(model, bounds), *left_out_warning(left, f"the file of {model.name}")),
    )


def first_values(job: Table, changes: Changes, relations: Relations) -> dict[str, float]:
    """A value for each parameter that the job names, for a model that has none of its own."""
    asked = _asked(job, (), changes, relations)
    values = dict(asked.values)
    for name, given in asked.free.items():
        bounds, guess = _bounds_and_guess(asked.entries, name, given, ())
        _require_bounds(None, name, bounds)
        if not is_shock_parameter(name):
            values[name] = first_guess(name, values.get(name, guess), bounds)
    values = {name: value for name, value in values.items() if not is_shock_parameter(name)}
    if asked.dependent:
        blank = SimulatedModel("the function", "", (), values | dict.fromkeys(asked.dependent, nan))
        row = Restrictions(blank, asked.free, asked.dependent).complete(blank.defaults)
        values = dict(zip(blank.parameters, row.tolist(), strict=True))
    return values


def _asked(job: Table, in_file: Sequence[Estimated], changes: Changes, relations: Relations) -> Asked:
    fixed, entries = job.table("fixed"), _entries(job, in_file)
    values = {name: fixed.number(name) for name in fixed.content} | dict(changes.set)
    dependent = relations.dependent
    # An option overrides the job, but the job must not contradict itself.
    tables = {"parameters": entries if "parameters" in job else (), "fixed": fixed}
    for name in {**entries.content, **fixed.content}:
        places = [
            key for key, table in {**tables, "dependent": job.table("dependent")}.items() if name in table
        ]
        if len(places) > 1:
            raise SettingsError(f"{name} is in both {places[0]} and {places[1]}. Choose one.")
    if both := [name for name in changes.set if name in dependent]:
        raise SettingsError(f"{both[0]} is both set and dependent. Choose one.")
    usual = [name for name in entries.content if name not in fixed]
    free = choose_free(usual, changes.free, {*changes.set, *dependent})
    if not free and not entries.content and not job.content.get("evaluate"):
        raise job.wrong("parameters", "those to estimate, since the model has no estimated_params block")
    return Asked(entries, free, {name: x for name, x in values.items() if name not in dependent}, dependent)


def _entries(job: Table, in_file: Sequence[Estimated]) -> Table:
    """The parameters to estimate as a table, whether the job has one, a list of names, or neither."""
    if isinstance(job.content.get("parameters"), Mapping):
        return job.table("parameters")
    names = job.texts("parameters") if "parameters" in job else [item.name for item in in_file]
    return Table({name: {} for name in names}, "parameters")


def _bounds_and_guess(
    entries: Table, name: str, given: Bounds | None, in_file: Sequence[Estimated]
) -> tuple[Bounds, float]:
    """The job's own, or else those of `estimated_params`. Each is NaN where neither has one.

    The size of a shock or an error, and a correlation, have bounds of their own.
    """
    written = entries.content.get(name, {})
    if is_number(written):
        raise SettingsError(
            f"{entries.name(name)} must be {_BOUNDS}. To set it to {written}, put it in fixed."
        )
    entry = Table(
        written if isinstance(written, Mapping) else {"bounds": written},
        entries.name(name),
        ("bounds", "guess"),
    )
    unlisted = (nan, *_NATURAL_BOUNDS.get(name.rpartition("(")[0], (nan, nan)))
    guess, lower, upper = next((_as_dynare(item) for item in in_file if item.name == name), unlisted)
    if "bounds" in entry:
        lower, upper = _ends(entry)
    if "guess" in entry:
        guess = entry.number("guess")
        if lower < upper and not lower <= guess <= upper:
            raise entry.wrong("guess", f"within its bounds, {lower:g} and {upper:g}")
    return given or (lower, upper), guess


def _as_dynare(item: Estimated) -> tuple[float, float, float]:
    """The guess and the bounds. A shock's size is not negative, and a correlation lies within ±1."""
    lowest, highest = _NATURAL_BOUNDS.get(item.name.rpartition("(")[0], (-inf, inf))
    return item.initial, max(item.lower, lowest), min(item.upper, highest)


def _ends(entry: Table) -> Bounds:
    """An infinite end is `inf` in TOML, and null in a result's settings."""
    ends = as_list(entry.content["bounds"])
    if len(ends) == 2:
        lower, upper = (-inf if ends[0] is None else ends[0]), (inf if ends[1] is None else ends[1])
        if all(isinstance(end, Real) and (is_number(end) or end in (-inf, inf)) for end in (lower, upper)):
            return float(lower), float(upper)
    raise entry.wrong("bounds", _BOUNDS)


def _require_bounds(model: Model | None, name: str, bounds: Bounds) -> None:
    if model and not all(map(isfinite, bounds)) and model.position(name) not in model.parameters_read():
        raise SettingsError(f"No equation of {model.name} uses {name}, so it is unidentified. Leave it out.")
    if any(map(isnan, bounds)):
        key = name if name.isidentifier() else f'"{name}"'
        raise SettingsError(
            f"{name} has no bounds to be estimated within. Write {key} = [LOW, HIGH] under [parameters], or "
            f"--free {name}=LOW,HIGH."
        )


def _free(model: Model, declaration: Declaration, name: str, bounds: Bounds) -> FreeParameter:
    """Within the file's own bounds, it is searched for as the file's declaration says."""
    if any((item.name, item.lower, item.upper) == (name, *bounds) for item in model.estimated):
        return declaration.free_parameter(name, bounds, model.steady_names)
    return FreeParameter(name, *bounds)


def _unused_priors(model: Model, free: Mapping[str, Bounds]) -> Iterator[Caution]:
    if names := [item.name for item in model.estimated if item.prior and item.name in free]:
        yield Caution(
            "unused-priors",
            f"The priors of {listed(names)} do not enter the objective. At most they give a first guess, and "
            "bounds where they rule values out.",
        )
