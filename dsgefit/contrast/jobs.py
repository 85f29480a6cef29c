"""One job for each model, all with the same data, targets and weights."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from data_pipeline.errors import SettingsError
from dsgefit.country.declared import distinct, load_declared, with_usual
from dsgefit.country.job import CountryJob, country_job
from dsgefit.country.setup import country_setup
from dsgefit.options.groups import Changes, Fitting
from dsgefit.options.spec import chosen


def model_jobs(models: Sequence[str], options: Mapping[str, Any]) -> dict[str, CountryJob]:
    """By the model's name. `options` are those of `calibrate`.

    The usual targets are those of all the models together. An option that names a parameter applies to the
    models that have it.
    """
    changes, fitting = chosen(Changes, options), chosen(Fitting, options)
    _check(models, fitting)
    loaded = [load_declared(model, changes.defines).model for model in models]
    known = {name for model in loaded for name in model.parameters}
    own = [dict(options) | _without(known - set(model.parameters), changes, fitting) for model in loaded]
    setups = (
        country_setup(each | {"model": model, "targets": []}) for model, each in zip(models, own, strict=True)
    )
    usual = distinct([name for setup in setups for name in setup.targets.statistics.names])
    common = {"targets": with_usual(list(changes.targets), usual)}
    names = [model.name for model in loaded]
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
    if isinstance(fitting.weights, str) and fitting.weights == "iterated":
        raise SettingsError(
            "Iterated weights follow each model's own fit, so the objectives could not be compared. Use "
            "diagonal or optimal ones."
        )


def _without(lacking: Collection[str], changes: Changes, fitting: Fitting) -> dict[str, Any]:
    """The options that name parameters, less the items that name one of those `lacking`."""

    def applies(text: str) -> bool:
        return not any(word in lacking for word in re.findall(r"\w+", text))

    return {
        "set": {name: value for name, value in changes.set.items() if applies(name)},
        "free": [item for item in changes.free if applies(item)],
        "dependent": {name: text for name, text in fitting.dependent.items() if applies(f"{name} {text}")},
        "constraints": [text for text in fitting.constraints if applies(text)],
        "derived": {name: text for name, text in fitting.derived.items() if applies(text)},
    }
