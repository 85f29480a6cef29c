"""Any model on any data or typed-in targets, as a job."""

import os
from collections.abc import Container, Mapping, Sequence
from dataclasses import fields, make_dataclass, replace
from pathlib import Path
from typing import Any

from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.statistics import Statistics
from dsgefit.jobfile.evidence import Choices, Evidence, gather
from dsgefit.jobfile.parameters import ModelSetup, model_setup
from dsgefit.jobfile.series import US_QUARTERLY
from dsgefit.jobfile.table import JOB_KEYS, OPTION_GROUPS, OPTIONS, Table, as_list
from dsgefit.jobfile.text import read_toml
from dsgefit.jobfile.units import model_doubts
from dsgefit.settings import CountryData, CountryModel, Machine, as_flags, as_json, group_options
from dsgefit.workflows.jobs.job import Job, with_ordered_weights
from estimation.solver.compiled import CompiledModel
from estimation.solver.load import built_in_models
from estimation.study import Study

FORMAT_VERSION = 1

JobSource = str | os.PathLike[str] | Mapping[str, Any]

_MACHINE = tuple(spec.name for spec in fields(Machine))
_AMENDMENTS = ("set", "free", "defines", "targets", "columns")  # they change a table, and do not replace it
_FLAGS = ("model", "data", "source", "start", "end", "filter", *_AMENDMENTS, *OPTIONS)


def file_job(source: JobSource, options: Mapping[str, Any]) -> tuple[Job, Machine]:
    """The job in a TOML file or a mapping. `options` override its keys; None means not given."""
    path = None if isinstance(source, Mapping) else _path(source)
    given = _given(options)
    (machine,) = group_options({name: given.pop(name, None) for name in _MACHINE}, Machine)
    content = source if path is None else read_toml(path)
    job, changes, choices = _merged(content, path.parent if path else Path(), given)

    setup = model_setup(job, changes)
    evidence = gather(job, setup, choices)
    estimator, inference, display = _option_groups(job, setup, evidence)
    links = {item.name: item.link for item in evidence.observables if item.link}
    estimator = with_ordered_weights(estimator, evidence.targets.statistics)
    study = Study(setup.model, setup.params, setup.free, evidence.targets, links, estimator)
    for names in filter(None, (evidence.targets.statistics.names, evidence.untargeted)):
        study.moments(Statistics(names))  # what the model cannot give is refused before any work

    code = path.stem if path else setup.model.name
    origin = replace(
        evidence.origin,
        title=job.text("title", code),
        code=code,
        warnings=(*evidence.origin.warnings, *model_doubts(study, evidence.observables)),
    )
    settings = {
        "format_version": FORMAT_VERSION,
        "title": origin.title,
        **setup.settings,
        **evidence.settings,
        "filter": job.text("filter", "none"),
        "observables": {item.name: item.settings("data" in job) for item in evidence.observables},
        **as_json(estimator, inference, display),
    }
    words = _arguments(path, given, evidence.pins)
    ready = Job(study, origin, setup.fixed, evidence.untargeted, inference, display.horizon, settings, words)
    return ready, machine


def _path(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise SettingsError(f"A job is the path of a TOML file, or a mapping, not {type(source).__name__}.")
    return Path(os.path.expanduser(source))  # noqa: PTH111 (Path.expanduser raises for an unknown user)


def _given(options: Mapping[str, Any]) -> dict[str, Any]:
    known = (*JOB_KEYS, *_AMENDMENTS, *_MACHINE)
    for name in options:
        if name not in known:
            raise SettingsError(f"There is no option '{name}'. {suggest(name, known)}")
    return {name: value for name, value in options.items() if value is not None}


def _merged(content: Any, folder: Path, given: Mapping[str, Any]) -> tuple[Table, CountryModel, Choices]:
    """The job with the keys that options replace, and the options that amend it."""
    version = Table(content).count("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        fix = "Upgrade dsgefit." if version > FORMAT_VERSION else f"Write format_version = {FORMAT_VERSION}."
        raise SettingsError(f"The job is in format {version}, and this version reads {FORMAT_VERSION}. {fix}")
    amending = {name: value for name, value in given.items() if name in _AMENDMENTS}
    if isinstance(amending.get("targets"), Mapping):
        del amending["targets"]  # typed-in values replace the job's
    replacing = {name: value for name, value in given.items() if name not in amending}
    own = Table(content, allowed=JOB_KEYS).content
    job = Table(_located(own, folder) | _located(replacing, Path()))
    changes, data = group_options(amending, CountryModel, CountryData)
    return job, changes, Choices(changes.targets, data.columns, job.text("filter") * ("filter" in given))


def _located(keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The keys, with the paths of the model and the data taken from `folder`."""
    located = dict(keys)
    if "model" in keys:
        located["model"] = _within(folder, keys["model"], built_in_models())
    if "data" in keys:
        located["data"] = [_within(folder, item, [US_QUARTERLY]) for item in as_list(keys["data"])]
    return located


def _within(folder: Path, item: Any, built_in: Container[str]) -> Any:
    """Anything that is not a path is left as it is."""
    if not isinstance(item, str | os.PathLike) or not str(item).strip() or item in built_in:
        return item
    if min(str(item)) < " ":  # TOML reads the \n of files\new.csv as a line break
        raise SettingsError(f"The path {str(item)!r} has a control code. Write paths with / instead of \\.")
    return (folder / _path(item)).as_posix()


def _option_groups(job: Table, setup: ModelSetup, evidence: Evidence) -> list[Any]:
    """The estimator, the inference and the display. Two defaults follow from what the job can do."""
    defaults = {
        "method": None if isinstance(setup.model, CompiledModel) else "smm",
        "weights": "identity" if evidence.targets.errors is None else None,
    }
    chosen = {name: value for name, value in job.content.items() if name in OPTIONS}
    for name, value in chosen.items():
        if isinstance(value, bool | Mapping):
            raise job.wrong(name, "a number or a word")
    return group_options(defaults | chosen, *OPTION_GROUPS)


def _arguments(path: Path | None, given: Mapping[str, Any], pins: Sequence[str]) -> list[str] | None:
    """The words after the subcommand that run this job again; None if there can be none."""
    flags = {name: tuple(value) if isinstance(value, list) else value for name, value in given.items()}
    if path is None or flags.keys() - set(_FLAGS) or isinstance(flags.get("targets"), Mapping):
        return None
    if not isinstance(flags.get("weights", ""), str):
        return None
    words = as_flags(make_dataclass("Flags", [(name, Any, None) for name in flags])(**flags))
    return None if words is None else [str(path), *words, *pins]
