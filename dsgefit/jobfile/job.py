"""Any model on any data or typed-in targets, as a job."""

import os
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from data_pipeline.errors import SettingsError
from dsgefit.fit.job import Job, estimator_of, inference_of
from dsgefit.jobfile.evidence import Choices, Evidence, gather
from dsgefit.jobfile.options import JobOptions
from dsgefit.jobfile.parameters import ModelSetup, model_setup
from dsgefit.jobfile.series import US_QUARTERLY
from dsgefit.jobfile.table import JOB_KEYS, OPTIONS, Table, as_list
from dsgefit.jobfile.text import read_toml
from dsgefit.jobfile.units import model_doubts
from dsgefit.options.echo import as_json, given_flags
from dsgefit.options.groups import Changes, Display, Fitting, Intervals, Machine, Series
from dsgefit.options.spec import chosen, given_options, options_in
from estimation.model import Ability
from estimation.solver.load import built_in_models
from estimation.study import Study

FORMAT_VERSION = 1

JobSource = str | os.PathLike[str] | Mapping[str, Any]

_AMENDMENTS = ("set", "free", "defines", "targets", "columns")  # they change a table, and do not replace it


def file_job(source: JobSource | None, options: Mapping[str, Any]) -> tuple[Job, Machine]:
    """The job in a TOML file or a mapping. `options` override its keys; None means not given."""
    path = None if isinstance(source, Mapping) else _path(source)
    machine = chosen(Machine, options)
    given = given_options(options, JobOptions)
    given = {name: value for name, value in given.items() if name not in options_in(Machine)}
    content = source if path is None else read_toml(path)
    job, changes, choices = _merged(content, path.parent if path else Path(), given)

    setup = model_setup(job, changes)
    evidence = gather(job, setup, choices)
    fitting, intervals, display = _option_groups(job, setup, evidence)
    links = {item.name: item.link for item in evidence.observables if item.link}
    estimator = estimator_of(fitting, evidence.targets.statistics)
    study = Study(setup.model, setup.params, setup.free, evidence.targets, links, estimator)
    for statistics in (evidence.targets.statistics, evidence.untargeted):
        if statistics.names:
            study.moments(statistics)  # what the model cannot give is refused before any work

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
        **as_json(fitting, intervals, display),
        "weights": estimator.weights,
    }
    words = _arguments(path, given, evidence.pins)
    ready = Job(
        study,
        origin,
        setup.fixed,
        evidence.untargeted,
        inference_of(intervals),
        display.horizon,
        settings,
        words,
    )
    return ready, machine


def _path(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise SettingsError(f"A job is the path of a TOML file, or a mapping, not {type(source).__name__}.")
    return Path(os.path.expanduser(source))  # noqa: PTH111 (Path.expanduser raises for an unknown user)


def _merged(content: Any, folder: Path, given: Mapping[str, Any]) -> tuple[Table, Changes, Choices]:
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
    changes, data = chosen(Changes, amending), chosen(Series, amending)
    return (
        job,
        changes,
        Choices(tuple(changes.targets), data.columns, job.text("filter") if "filter" in given else ""),
    )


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


def _option_groups(job: Table, setup: ModelSetup, evidence: Evidence) -> tuple[Fitting, Intervals, Display]:
    """Two defaults follow from what the job can do."""
    defaults = {
        "method": None if setup.model.can(Ability.MOMENTS) else "smm",
        "weights": "identity" if evidence.targets.errors is None else None,
    }
    stated = {name: value for name, value in job.content.items() if name in OPTIONS}
    for name, value in stated.items():
        if isinstance(value, Mapping):
            raise job.wrong(name, "a number or a word")
    options = defaults | stated
    return chosen(Fitting, options), chosen(Intervals, options), chosen(Display, options)


def _arguments(path: Path | None, given: Mapping[str, Any], pins: Sequence[str]) -> list[str] | None:
    """The words after the subcommand that run this job again; None if there can be none."""
    if path is None:
        return None
    words = given_flags(given, JobOptions)
    return None if words is None else [str(path), *words, *pins]
