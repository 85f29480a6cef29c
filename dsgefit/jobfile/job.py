"""Any model on any data or typed-in targets, as a job."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from data_pipeline.cautions import Caution
from data_pipeline.errors import SettingsError
from data_pipeline.prose import listed
from dsgefit.fit.job import Job, inference_of, settings_of, study_of
from dsgefit.jobfile.evidence import Evidence
from dsgefit.jobfile.measured import measured_evidence
from dsgefit.jobfile.merging import FORMAT_VERSION, JobSource, merged, read_source
from dsgefit.jobfile.model import JobModel, file_model, python_model
from dsgefit.jobfile.observables import Choices
from dsgefit.jobfile.options import JobOptions
from dsgefit.jobfile.parameters import ModelSetup, first_values, model_setup
from dsgefit.jobfile.table import DATA_KEYS, OPTIONS, TYPED_KEYS, Table
from dsgefit.jobfile.typed import typed_evidence
from dsgefit.jobfile.units import model_doubts
from dsgefit.options.checks import as_list
from dsgefit.options.echo import given_flags
from dsgefit.options.groups import Changes, Display, Fitting, Intervals, Machine, Relations
from dsgefit.options.spec import chosen, given_options, options_in
from estimation.model import Ability
from estimation.moments.analytic import needs_simulation
from estimation.moments.observed import Observed
from estimation.study import Study

_AS_GIVEN = ("var", "prefilter", "method_of_moments", "ignore_priors")


def file_job(source: JobSource | None, options: Mapping[str, Any]) -> tuple[Job, Machine]:
    """The job in a TOML file, a Dynare file or a mapping. `options` override its keys; None is not given."""
    machine = chosen(Machine, options)
    given = given_options(options, JobOptions)
    given = {name: value for name, value in given.items() if name not in options_in(Machine)}
    path, content = read_source(source)
    job, changes, choices, relations = merged(content, path.parent if path else Path(), given)

    loaded = _model(job, changes, relations)
    job = Table({**loaded.dynare.keys, **job.content})
    stated = _stated_options(job) | vars(relations)
    stated["derived"] = {**loaded.declaration.derived, **relations.derived}
    setup = model_setup(job, loaded, changes, chosen(Fitting, stated))
    evidence = _evidence(job, setup, choices)
    fitting = chosen(Fitting, _defaults(setup, evidence) | stated)
    intervals, display = chosen(Intervals, stated), chosen(Display, stated)

    links = {item.name: item.link for item in evidence.observables if item.link}
    periods = job.count("periods", 0) or None
    if periods and fitting.method != "smm":
        raise SettingsError(
            'periods is the length of each simulated sample. Write method = "smm", or remove it.'
        )
    study = study_of(setup.model, setup.params, setup.free, evidence.targets, links, fitting, periods)
    for statistics in (evidence.targets.statistics, evidence.untargeted):
        if statistics.names:
            study.moments(statistics)  # what the model cannot give is refused before any work

    code = path.stem if path else setup.model.name
    doubts = tuple(model_doubts(study, evidence.observables, bool(job.flag("method_of_moments"))))
    if "weights" not in given:
        doubts = (*doubts, *_matrix_doubts(job, fitting.weights, choices))
    origin = replace(
        evidence.origin,
        title=job.text("title", code),
        code=code,
        notes=(*loaded.dynare.notes, *evidence.origin.notes, *setup.model.notices),
        warnings=(*loaded.dynare.warnings, *setup.warnings, *evidence.origin.warnings, *doubts),
    )
    settings = {
        "format_version": FORMAT_VERSION,
        "title": origin.title,
        **setup.settings,
        **evidence.settings,
        **{key: job.content.get(key) for key in _AS_GIVEN},
        "filter": job.text("filter", "none"),
        "observables": {item.name: item.settings("data" in job) for item in evidence.observables},
        **settings_of(study, fitting, intervals, display),
    }
    words = _arguments(path, given, evidence.pins)
    inference = inference_of(intervals)
    ready = Job(study, origin, setup.fixed, evidence.untargeted, inference, display.horizon, settings, words)
    return replace(ready, if_infeasible=_if_detrended(study)), machine


def _model(job: Table, changes: Changes, relations: Relations) -> JobModel:
    if callable(job.content.get("model")):
        return python_model(job, changes, first_values(job, changes, relations))
    return file_model(job, changes)


def _stated_options(job: Table) -> dict[str, Any]:
    """Those of the job's keys that are plain options."""
    stated = {
        name: job.content[name] for name in OPTIONS if name in job and name not in options_in(Relations)
    }
    for name, value in stated.items():
        if isinstance(value, Mapping):
            raise job.wrong(name, "a number or a word")
    return stated


def _evidence(job: Table, setup: ModelSetup, choices: Choices) -> Evidence:
    is_typed = isinstance(job.content.get("targets"), Mapping)
    if not (job.content.get("targets") if is_typed else job.moments("targets") or choices.targets):
        raise job.wrong("targets", 'a list of moments such as ["std(y)"], or a table of moments and values')
    if not is_typed and "data" not in job:
        raise job.wrong(
            "data", "a file to measure the targets on, unless a [targets] table gives their values"
        )
    for key in DATA_KEYS if is_typed else TYPED_KEYS:
        if key in job:
            kind = "typed in" if is_typed else "measured on its data"
            raise SettingsError(f"{key} does not apply, because this job's targets are {kind}. Remove it.")
    return typed_evidence(job, setup, choices) if is_typed else measured_evidence(job, setup, choices)


def _defaults(setup: ModelSetup, evidence: Evidence) -> dict[str, str | None]:
    """Two defaults follow from what the job can do."""
    primitives = [*evidence.targets.statistics.primitives, *evidence.untargeted.primitives]
    has_closed_forms = setup.model.can(Ability.MOMENTS) and not any(map(needs_simulation, primitives))
    return {
        "method": None if has_closed_forms else "smm",
        "weights": "identity" if evidence.targets.errors is None else None,
    }


def _matrix_doubts(job: Table, weights: Any, choices: Choices) -> Iterator[Caution]:
    """A matrix without labels was written for the job's own targets."""
    stages = weights if isinstance(weights, tuple) else (weights,)
    own = job.content.get("targets", [])
    are_own = list(choices.targets) in (
        [],
        ["default"],
        list(own) if isinstance(own, Mapping) else as_list(own),
    )
    if any(isinstance(stage, np.ndarray) for stage in stages) and not are_own:
        yield Caution(
            "weights-by-position",
            "The job's weighting matrix is applied to the targets of --target, in the order in which they "
            "are given. If it was written for others, or in another order, give --weights too.",
        )


def _if_detrended(study: Study) -> str:
    """Only a job can say that its data are free of a trend which the model has."""
    names = study.targets.statistics.variables
    observed = Observed(study.model, names, study.links, study.targets.filters)
    trending = [
        f"observables.{name}"
        for name, growth in zip(names, observed.growths, strict=True)
        if growth is not None and not observed.filters[name].removes_trends
    ]
    return f'If the data are free of trends, write trend = "0" in {listed(trending)}.' if trending else ""


def _arguments(path: Path | None, given: Mapping[str, Any], pins: Sequence[str]) -> list[str] | None:
    """The words after the subcommand that run this job again; None if there can be none."""
    if path is None:
        return None
    words = given_flags(given, JobOptions)
    return None if words is None else [str(path), *words, *pins]
