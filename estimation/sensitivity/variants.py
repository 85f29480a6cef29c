"""A study with one choice changed, and what estimating it again gives."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import DsgefitError
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.targets import Sample
from estimation.inference.local import local_analysis
from estimation.parallel import Workers
from estimation.search.multistart import Fit, fit
from estimation.study import Study


@dataclass(frozen=True)
class Refit:
    """What is kept of a fit: little, because it may come back from another machine."""

    theta: Floats
    params: Floats  # all of the model's, dependent ones included
    products: Floats  # each parameter times its scale
    sides: Floats
    objective: float
    targets: Floats
    errors: Floats | None  # of the targets
    moments: Floats
    root: Floats
    flat: tuple[str, ...]
    rivals: int
    settled: bool  # the search converged, and more than one start found its minimum
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, found: Fit) -> "Refit":
        return cls(
            found.theta,
            found.params,
            found.theta * found.distance.space.scales(found.params[None])[0],
            found.sides,
            found.objective,
            found.study.targets.values,
            found.study.targets.errors,
            found.best.moments[0],
            found.weighting.root,
            local_analysis(found).flat,
            len(found.rivals),
            bool(found.minima.converged[0] and found.reached[0] > 1),
            tuple(found.warnings),
        )

    def shares_objective_with(self, other: "Refit") -> bool:
        """Objectives can be compared only if they weigh the same targets in the same way."""
        return np.array_equal(self.targets, other.targets) and np.array_equal(self.root, other.root)


def refit(study: Study) -> Refit | str:
    """The fit, or the reason that there is none."""
    try:
        return Refit.of(fit(study, Workers(1)))
    except DsgefitError as error:
        return str(error)


def with_estimator(study: Study, **changes: Any) -> Study:
    return replace(study, estimator=replace(study.estimator, **changes))


def with_filters(study: Study, sample: Sample, filters: Mapping[str, Filter]) -> Study:
    """`filters` replaces those of the series that it names."""
    return _measured_on(study, replace(sample, filters={**sample.filters, **filters}))


def with_periods(study: Study, sample: Sample, periods: slice) -> Study:
    """Part of the sample, filtered on its own. Every fixed parameter keeps its value."""
    return _measured_on(study, replace(sample, first_moments=None).window(periods))


def without_target(study: Study, position: int) -> Study:
    """A weighting matrix that was given loses the target's row and column."""
    kept, estimator = [row for row in range(len(study.targets.values)) if row != position], study.estimator

    def cut(weights: str | Floats) -> str | Floats:
        return weights if isinstance(weights, str) else weights[np.ix_(kept, kept)]

    estimator = replace(estimator, weights=cut(estimator.weights), stages=tuple(map(cut, estimator.stages)))
    return replace(study, targets=study.targets.select(kept), estimator=estimator)


def _measured_on(study: Study, sample: Sample) -> Study:
    return replace(study, targets=sample.targets(study.targets.statistics))
