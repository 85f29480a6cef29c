"""A job: a study, with what its result must say about where it came from. Every estimation is one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Targets
from dsgefit.fit.targets import in_order
from dsgefit.options.echo import as_json
from dsgefit.options.groups import Fitting, Intervals
from estimation.inference.functions import derived_functions
from estimation.inference.holding import Function
from estimation.inference.uncertainty import Inference
from estimation.model import Model
from estimation.moments.observed import Link
from estimation.parameters import FreeParameter
from estimation.search.restrictions import Restrictions
from estimation.study import Estimator, Study


class Fixed(NamedTuple):
    """A parameter that is not estimated. `name` is the one that results show."""

    name: str
    parameter: str  # the model's name for it
    value: float
    rule: str  # where the value comes from, in words
    from_data: bool = False


@dataclass(frozen=True)
class Origin:
    """The data behind a set of targets."""

    title: str
    code: str  # names the results folder
    source: str
    dates: Sequence[int | str] = ()  # years, or periods such as "1990Q1"; none for typed-in targets
    units: Mapping[str, str] = field(default_factory=dict)  # of each series, such as "percent"
    labels: Mapping[str, str] = field(default_factory=dict)  # of each series, such as "output"
    level_units: Mapping[str, str] = field(default_factory=dict)  # before the filter, where they differ
    citations: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[Caution, ...] = ()


@dataclass(frozen=True)
class Job:
    study: Study
    origin: Origin
    fixed: tuple[Fixed, ...]
    untargeted: Statistics  # moments to report beside the targets; they need a sample
    inference: Inference
    horizon: int
    settings: Mapping[str, Any]
    arguments: Sequence[str] | None  # what follows the subcommand in a command that runs this job again
    extra: Mapping[str, Function] = field(default_factory=dict, kw_only=True)  # more derived quantities
    often_noisy: tuple[str, ...] = field(default=(), kw_only=True)  # series known for measurement error
    if_infeasible: str = field(default="", kw_only=True)  # the likely cause, should no start be feasible


def usual_moments(series: Sequence[str], targets: Statistics, extra: Sequence[str] = ()) -> Statistics:
    """Each series' volatility, persistence and correlation with the first, less those that are targets."""
    names = [
        *(f"std({name})" for name in series),
        *extra,
        *(f"autocorr({name},1)" for name in series),
        *(f"corr({name},{series[0]})" for name in series[1:]),
    ]
    usual = Statistics(names)
    return usual.select(
        [row for row, formula in enumerate(usual.formulas) if formula not in targets.formulas]
    )


def study_of(
    model: Model,
    params: Floats,
    free: Sequence[FreeParameter],
    targets: Targets,
    links: Mapping[str, Link],
    options: Fitting,
    periods: int | None = None,
) -> Study:
    """The problem that the options describe. `model` is the one that `model_for` returns."""
    study = Study(
        model,
        params,
        tuple(free),
        targets,
        links,
        replace(estimator_of(options, targets.statistics), periods=periods),
        dependent=options.dependent,
        constraints=tuple(options.constraints),
        derived=options.derived,
    )
    # A mistake in a relation is refused before the search.
    Restrictions(model, [parameter.name for parameter in free], study.dependent, study.constraints)
    derived_functions(study)
    return study


def settings_of(study: Study, *groups: Any) -> dict[str, Any]:
    """Every option's value, with a weighting matrix in the order of the targets."""
    return as_json(*groups) | {"weights": study.estimator.stages or study.estimator.weights}


def estimator_of(options: Fitting, targets: Statistics) -> Estimator:
    weights: Any = options.weights
    staged = isinstance(weights, tuple)
    stages = [
        in_order(stage, targets.names, "The weighting matrix") for stage in (weights if staged else [weights])
    ]
    return Estimator(
        method=options.method,
        model_moments=options.model_moments,
        weights=stages[-1],
        stages=tuple(stages) if staged else (),
        evaluate=options.evaluate,
        simulations=options.simulations,
        starts=options.starts,
        seed=options.seed,
    )


def inference_of(options: Intervals) -> Inference:
    return Inference(options.bootstrap, options.resampling, options.interval, options.level)
