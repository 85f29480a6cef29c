"""A model file's `method_of_moments` command, turned into the keys of a job.

The keys follow Dynare's conventions, so that the estimates are Dynare's. Whatever the job itself says wins.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from data_pipeline.cautions import Caution
from data_pipeline.errors import ModelError, SettingsError
from data_pipeline.prose import listed
from dsgefit.jobfile.table import Table
from estimation.language.definition import MatchedMoment, MethodOfMoments, ModelDefinition, Option
from estimation.solver.compiled import CompiledModel

_WEIGHTS = {"identity_matrix": "identity", "diagonal": "inverse-diagonal", "optimal": "optimal"}
_WHOLE_NUMBERS = {
    "order": ("order", 1),
    "bartlett_kernel_lag": ("newey_west_lags", 20),
    "first_obs": ("first_obs", None),
    "nobs": ("nobs", None),
    "seed": ("seed", None),
}  # Dynare's option: the job's key, and Dynare's default
_USED = {
    *_WHOLE_NUMBERS,
    *("mom_method", "datafile", "xls_sheet", "xls_range", "prefilter", "weighting_matrix"),
    *("simulation_multiple", "pruning", "penalized_estimator"),
}


class Translation(NamedTuple):
    keys: Mapping[str, Any] = {}
    notes: tuple[str, ...] = ()
    warnings: tuple[Caution, ...] = ()


def translate(model: CompiledModel, path: Path, job: Table, chosen: Sequence[Any]) -> Translation:
    """`path` is the model's file. The user says `job` besides, and may have `chosen` other targets."""
    definition = model.definition
    if (command := definition.method_of_moments) is None:
        raise SettingsError(
            f"{path.name} has no method_of_moments command. Add one, or write a job file that names the "
            "data, the targets and the parameters."
        )
    _check(definition, command, job)
    options, filtered = command.options, job.text("filter", "none") != "none"
    centred = filtered or _is_on(options.get("prefilter"))
    replaced = "targets" in job or (chosen and "default" not in chosen)
    targets, dropped = ([], []) if replaced else _targets(command, definition.observed, filtered)
    keys: dict[str, Any] = {
        "method": _method(command),
        "model_moments": "filtered" if filtered else "population",
        "data": [(path.parent / _required(command, "datafile").text).as_posix()],
        "targets": targets,
        "prefilter": centred and not filtered,
        "weights": _weights(options.get("weighting_matrix"), path.parent),
        "evaluate": _only_evaluates(options),
        **{key: _whole(options.get(name), default) for name, (key, default) in _WHOLE_NUMBERS.items()},
        **_sheet(options),
    }
    if keys["method"] == "smm":
        keys["simulations"] = _simulations(options.get("simulation_multiple"))
    if "start" in job or "end" in job:
        keys |= _as_start_and_end(keys["first_obs"], keys["nobs"])
    note = (
        f"This run follows the method_of_moments command of {path.name}. Dynare's objective is this one "
        "divided by the number of observations, unless the weights are the identity or a given matrix."
    )
    doubts = (*dropped, *_differences(model, command, keys, path), *_ignored(options, keys["evaluate"]))
    return Translation(keys, (note,), doubts)


def _error(place: Option | MethodOfMoments | MatchedMoment, text: str) -> ModelError:
    return ModelError(f"{place.file}, line {place.line}: {text}")


def _check(definition: ModelDefinition, command: MethodOfMoments, job: Table) -> None:
    needs = {
        "a matched_moments block": command.moments or "targets" in job,
        "a varobs statement": definition.observed,
        "an estimated_params block": definition.estimated or "parameters" in job,
    }
    if lacking := [what for what, present in needs.items() if not present]:
        raise _error(command, f"method_of_moments needs {listed(lacking)} before it.")
    with_prior = [item.name for item in definition.estimated if item.prior]
    if with_prior and not job.flag("ignore_priors"):
        raise _error(
            command,
            f"Dynare would add the priors of {listed(with_prior)} to the objective as a penalty, and dsgefit "
            "has no such penalty. To estimate from the moments alone, add --ignore-priors.",
        )


def _required(command: MethodOfMoments, name: str) -> Option:
    if name not in command.options:
        raise _error(command, f"method_of_moments needs the option {name}.")
    return command.options[name]


def _method(command: MethodOfMoments) -> str:
    option = _required(command, "mom_method")
    if option.text.lower() not in ("gmm", "smm"):
        raise _error(option, f"mom_method must be GMM or SMM, not {option.text}.")
    return option.text.lower()


def _is_on(option: Option | None) -> bool:
    return option is not None and option.text.lower() not in ("0", "false")


def _whole(option: Option | None, default: int | None) -> int | None:
    if option is None:
        return default
    if not option.text.isdecimal():
        raise _error(option, f"{option.text} is not a whole number.")
    return int(option.text)


def _as_start_and_end(first: int | None, count: int | None) -> dict[str, int | None]:
    """The same rows, so that a job which moves one end of the sample keeps the file's other end."""
    last = None if count is None else (first or 1) + count - 1
    return {"first_obs": None, "nobs": None, "start": first, "end": last}


def _simulations(option: Option | None) -> int:
    """Dynare simulates this many times the length of the data, and 7 times if the number is below one."""
    try:
        multiple = float(option.text) if option else 7
    except ValueError:
        assert option
        raise _error(option, f"simulation_multiple must be a number, not {option.text}.") from None
    return round(multiple) if multiple >= 1 else 7


def _sheet(options: Mapping[str, Option]) -> dict[str, Any]:
    sheet, cells = (options[name].text if name in options else None for name in ("xls_sheet", "xls_range"))
    return {"sheet": int(sheet) if sheet and sheet.isdecimal() else sheet, "cells": cells}


def _only_evaluates(options: Mapping[str, Option]) -> bool:
    """Optimiser 0 is none at all."""
    first, more = options.get("mode_compute"), options.get("additional_optimizer_steps")
    later = (more.items or (more.text,)) if more else ()
    return first is not None and {first.text, *later} == {"0"}


def _weights(option: Option | None, folder: Path) -> Any:
    names = (option.items or (option.text,)) if option else ("diagonal", "optimal")
    stages = [_WEIGHTS.get(name.lower()) or _saved_matrix(folder / name) for name in names]
    return stages if len(stages) > 1 else stages[0]


def _saved_matrix(path: Path) -> list[list[float]]:
    from scipy.io import loadmat

    try:
        matrix: list[list[float]] = loadmat(str(path))["weighting_matrix"].astype(float).tolist()
    except Exception as error:  # a damaged file can raise nearly anything
        raise ModelError(
            f"The weighting matrix {path.name} is neither OPTIMAL, DIAGONAL or IDENTITY_MATRIX, nor a .mat "
            "file (version 7 or older) with a matrix named weighting_matrix."
        ) from error
    return matrix


def _targets(
    command: MethodOfMoments, observed: tuple[str, ...], filtered: bool
) -> tuple[list[str], list[Caution]]:
    """The moments as a job writes them, and warnings of those that Dynare would leave out too."""
    kept: list[str] = []
    repeated, means = [], []
    for moment in command.moments:
        if unseen := [factor.variable for factor in moment.factors if factor.variable not in observed]:
            raise _error(moment, f"This moment uses {unseen[0]}, which is not in varobs.")
        factors = _factors(moment, observed)
        if filtered and len(factors) > 2:
            raise _error(moment, "A product of more than two series has no filtered form. Use --target.")
        name = f"cov({','.join(factors)})" if filtered and len(factors) == 2 else f"mean({'*'.join(factors)})"
        if name in kept:
            repeated.append(name)
        elif len(factors) == 1 and _is_on(command.options.get("prefilter")):
            means.append(name)
        else:
            kept.append(name)
    cautions = []
    if repeated:
        cautions.append(
            Caution("repeated-moment", f"matched_moments repeats {listed(repeated)}; one is kept.")
        )
    if means:
        text = f"prefilter removes the means, so {listed(means)} cannot be matched, as in Dynare."
        cautions.append(Caution("centred-mean", text))
    return kept, cautions


def _factors(moment: MatchedMoment, observed: tuple[str, ...]) -> list[str]:
    """One for each power, dated from the latest, in a fixed order so that repeated moments look alike."""
    latest = max(factor.shift for factor in moment.factors)
    ordered = sorted(moment.factors, key=lambda factor: (-factor.shift, observed.index(factor.variable)))
    return [
        factor.variable + (f"({factor.shift - latest})" if factor.shift < latest else "")
        for factor in ordered
        for _ in range(factor.power)
    ]


def _differences(
    model: CompiledModel, command: MethodOfMoments, keys: Mapping[str, Any], path: Path
) -> Iterator[Caution]:
    """Reasons why the estimates may not be Dynare's."""
    if (restrictions := path.with_name(f"{path.stem}_prior_restrictions.m")).exists():
        text = f"{restrictions.name} is not used. Give its restrictions with --constraint."
        yield Caution("restrictions-file", text)
    if keys["method"] != "smm":
        if model.noisy:
            text = (
                f"The moments include the measurement error of {listed(model.noisy)}. Dynare's GMM has none."
            )
            yield Caution("noise-under-gmm", text)
        return
    yield Caution(
        "other-random-numbers",
        "The simulated shocks are not Dynare's, so the estimates differ from its own by simulation error. "
        "A larger --simulations shrinks that.",
    )
    if keys["order"] > 1 and not _is_on(command.options.get("pruning")):
        yield Caution("always-pruned", "The file does not ask for pruning, but dsgefit always prunes.")
    if _is_on(command.options.get("bounded_shock_support")):
        yield Caution(
            "unbounded-shocks",
            "bounded_shock_support is ignored: shocks are not cut at two standard deviations, so the "
            "estimates of their sizes are about 4% below Dynare's.",
        )


def _ignored(options: Mapping[str, Option], evaluates: bool) -> Iterator[Caution]:
    used = {*_USED, "bounded_shock_support", *(["mode_compute"] if evaluates else [])}
    if names := [name for name in options if name not in used]:
        yield Caution(
            "ignored-options",
            f"These options of method_of_moments are ignored: {', '.join(names)}. dsgefit has its own "
            "solver, search, standard errors and report.",
        )
