"""One job for each model, all with the same data, targets and weights."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any

from data_pipeline.errors import SettingsError
from dsgefit.country.data import LABELS
from dsgefit.country.declared import Declared, distinct, load_declared, with_usual
from dsgefit.country.job import CountryJob, country_job
from dsgefit.country.setup import country_setup
from dsgefit.options.groups import Changes, Fitting
from dsgefit.options.spec import chosen


def model_jobs(models: Sequence[str], options: Mapping[str, Any]) -> dict[str, CountryJob]:
    """By the model's name. `options` are those of `calibrate`.

    The usual targets are those of all the models together. An option that names a parameter, a shock or
    a variable applies to the models that have it.
    """
    changes, fitting = chosen(Changes, options), chosen(Fitting, options)
    _check(models, fitting)
    loaded = [load_declared(model, changes.defines) for model in models]
    vocabularies = [_names_in(declared) for declared in loaded]
    lacking = [set().union(*vocabularies) - names for names in vocabularies]
    _require_a_model(lacking, changes, fitting)
    own = [dict(options) | _without(names, changes, fitting) for names in lacking]
    setups = (
        country_setup(each | {"model": model, "targets": []}) for model, each in zip(models, own, strict=True)
    )
    usual = distinct([name for setup in setups for name in setup.targets.statistics.names])
    common = {"targets": with_usual(list(changes.targets), usual)}
    names = [declared.model.name for declared in loaded]
    if len(set(names)) < len(names):  # two files of one name, in different folders
        names = list(models)
    return {
        name: country_job(each | common | {"model": model})[0]
        for name, model, each in zip(names, models, own, strict=True)
    }


def _check(models: Sequence[str], fitting: Fitting) -> None:
    if len(models) < 2 or len(set(models)) < len(models):
        raise SettingsError("Give two or more different models, such as --model soe --model soe-trend.")
    if fitting.evaluate:
        raise SettingsError("Models are contrasted at their best fits, so --evaluate does not apply.")
    weights = fitting.weights
    if isinstance(weights, tuple) or (isinstance(weights, str) and weights == "iterated"):
        raise SettingsError(
            "Weights that are iterated or in stages follow each model's own fit, so the objectives could not "
            "be compared. Use diagonal or optimal ones."
        )


def _names_in(declared: Declared) -> set[str]:
    model = declared.model
    return {
        *model.parameters,
        *model.shocks,
        *model.declared_variables,
        *declared.declaration.derived,
        *LABELS,
    }


def _applies(text: str, lacking: Collection[str]) -> bool:
    return not any(word in lacking for word in re.findall(r"\w+", text))


def _require_a_model(lacking: Sequence[Collection[str]], changes: Changes, fitting: Fitting) -> None:
    """A formula that mixes the names of several models would apply to none."""
    dependent = (f"{name}={text}" for name, text in fitting.dependent.items())
    for text in (*changes.set, *changes.free, *dependent, *fitting.constraints, *fitting.derived.values()):
        if not any(_applies(text, names) for names in lacking):
            raise SettingsError(f"No one model has all the names in '{text}'. Write one for each model.")


def _without(lacking: Collection[str], changes: Changes, fitting: Fitting) -> dict[str, Any]:
    """The options that name parameters, less the items that name one of those `lacking`."""
    applies = partial(_applies, lacking=lacking)
    return {
        "set": {name: value for name, value in changes.set.items() if applies(name)},
        "free": [item for item in changes.free if applies(item)],
        "dependent": {name: text for name, text in fitting.dependent.items() if applies(f"{name} {text}")},
        "constraints": [text for text in fitting.constraints if applies(text)],
        "derived": {name: text for name, text in fitting.derived.items() if applies(text)},
    }
