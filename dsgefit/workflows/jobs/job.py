"""A job: a study, with what its result must say about where it came from. Every estimation is one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pandas as pd

from data_pipeline.errors import SettingsError
from data_pipeline.moments.statistics import Statistics
from estimation.inference.uncertainty import Inference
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
    citations: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Job:
    study: Study
    origin: Origin
    fixed: tuple[Fixed, ...]
    untargeted: tuple[str, ...]  # moments to report beside the targets; they need a sample
    inference: Inference
    horizon: int
    settings: Mapping[str, Any]
    arguments: Sequence[str] | None  # what follows the subcommand in a command that runs this job again
    if_infeasible: str = field(default="", kw_only=True)  # the likely cause, should no start be feasible


def usual_moments(series: Sequence[str], targets: Statistics, extra: Sequence[str] = ()) -> tuple[str, ...]:
    """Each series' volatility, persistence and correlation with the first, less those that are targets."""
    names = [
        *(f"std({name})" for name in series),
        *extra,
        *(f"autocorr({name},1)" for name in series),
        *(f"corr({name},{series[0]})" for name in series[1:]),
    ]
    formulas = Statistics(names).formulas
    return tuple(
        name for name, formula in zip(names, formulas, strict=True) if formula not in targets.formulas
    )


def with_ordered_weights(estimator: Estimator, targets: Statistics) -> Estimator:
    """A weighting matrix given as a DataFrame is put in the order of the targets."""
    weights: Any = estimator.weights
    if not isinstance(weights, pd.DataFrame):
        return estimator
    labelled = [axis for axis in weights.axes if not isinstance(axis, pd.RangeIndex)]
    if labelled and len(weights.index) == len(weights.columns):
        # Labels on one side serve for both.
        weights = pd.DataFrame(weights.to_numpy(), labelled[0].map(_compact), labelled[-1].map(_compact))
        if not sorted(weights.index) == sorted(weights.columns) == sorted(targets.names):
            raise SettingsError(
                f"The weighting matrix needs the targets as rows and columns: {', '.join(targets.names)}."
            )
        weights = weights.loc[list(targets.names), list(targets.names)]
    return replace(estimator, weights=weights.to_numpy())


def _compact(label: Any) -> str:
    return "".join(str(label).split())
