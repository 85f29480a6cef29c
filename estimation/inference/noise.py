"""Noise in a series that the model leaves unexplained, such as an error in measured hours.

Regress the cycle of a series x at t on the other targeted series at t - 1, t and t + 1, and on its own values
at t - 1 and t + 1. The share of its variance that is left, 1 - R², is what nothing else foretells or recalls.
In a model with fewer shocks than series it is nearly zero, and white noise in x adds its whole variance to
it. So the data's share is set against those of samples simulated from the fitted model.

Noise in x also raises the share of any series that x helped to explain, though by less. So the series with
the largest excess is named first and set aside, and the others are tested again without it.
"""

from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Floats
from estimation.moments.observed import Link, error_of
from estimation.search.multistart import Fit

_SAMPLES = 199
# The samples take the estimates for the truth, so the data must pass the largest of their shares by a margin.
_MARGIN, _TRIFLING = 1.5, 0.005


@dataclass(frozen=True)
class Noise:
    series: str
    share: float  # of its variance, beyond what the model leaves unexplained
    size: float  # the standard deviation that this share stands for, in the data's units
    partner: str | None  # the other targeted series that the model ties it to most closely


def unexplained(fit: Fit) -> tuple[Noise, ...]:
    """The targeted series with more noise than the fitted model gives them, the noisiest first.

    Series whose measurement error is estimated are passed over. Series of mixed frequency, and samples
    too short for the regression, are not tested.
    """
    study, sample = fit.study, fit.study.targets.sample
    # Responses to one shock say nothing of the others, which make most of any series.
    if sample is None or study.targets.statistics.shocks or len(set(sample.spans.values())) > 1:
        return ()
    simulator = study.simulated(study.targets.statistics, _SAMPLES, "noise")
    measurement = simulator.measurement
    series, status = simulator.samples(fit.params[None])
    data = np.array([sample.series[name] for name in measurement.names])
    if status[0]:
        return ()
    everything = np.concatenate([data[None], series[0]])
    cycles = {
        name: measurement.cycle(name, everything[:, row])
        for row, name in enumerate(measurement.names)
        if np.ptp(data[row]) > 0
    }
    free = {parameter.name for parameter in study.free}
    errors = {name: error_of(study.model, name, study.links.get(name, Link(name))) for name in cycles}
    left, found = list(cycles), []
    while left and measurement.observations >= 6 * len(left) + 10:
        shares = _residual_shares(np.stack([cycles[name] for name in left], axis=1))
        own, simulated = shares[0], shares[1:]
        suspect = own > _MARGIN * simulated.max(axis=0) + _TRIFLING
        suspect &= [f"stderr({errors[name]})" not in free for name in left]
        if not suspect.any():
            break
        excess = np.where(suspect, own - np.median(simulated, axis=0), 0)
        name, share = left.pop(int(excess.argmax())), float(excess.max())
        size = float(np.sqrt(share) * cycles[name][0].std())
        found.append(Noise(name, share, size, _partner(name, cycles)))
    return tuple(found)


def _residual_shares(cycles: Floats) -> Floats:
    """cycles[S, n, T] -> [S, n]: 1 - R² in each series' regression, corrected for the 3n - 1 regressors.

    If C is the correlation matrix of all 3n columns, the j-th column's 1 - R² is 1 / (C⁻¹)ⱼⱼ.
    """
    n, periods = cycles.shape[1], cycles.shape[2] - 2
    columns = np.concatenate([cycles[..., 1:-1], cycles[..., :-2], cycles[..., 2:]], axis=1)
    columns = columns - columns.mean(axis=-1, keepdims=True)
    columns /= np.linalg.norm(columns, axis=-1, keepdims=True) + 1e-300
    inverse = np.linalg.inv(columns @ columns.mT + 1e-9 * np.eye(3 * n))  # a model's C may be singular
    return np.asarray((periods - 1) / (periods - 3 * n) / np.diagonal(inverse, axis1=1, axis2=2)[:, :n])


def _partner(name: str, cycles: dict[str, Floats]) -> str | None:
    """`cycles` are [1 + S, T], the data's first. Noise shows best where the model's correlation is high."""

    def closeness(other: str) -> float:
        return abs(float(np.corrcoef(cycles[name][1:].ravel(), cycles[other][1:].ravel())[0, 1]))

    return max((other for other in cycles if other != name), key=closeness, default=None)
