"""The sampling covariance of a mean of persistent series."""

import numpy as np

from data_pipeline.arrays import Floats

# Up to this many periods, one product with a banded matrix is quicker than a loop over the lags.
_LONGEST_DENSE = 300


def default_lags(periods: int) -> int:
    """Newey and West's (1994) rule."""
    return int(4 * (periods / 100) ** (2 / 9))


def newey_west(deviations: Floats, lags: int | None = None) -> Floats:
    """The covariance [..., k, k] of the mean of deviations[..., k, n] (Newey and West 1987).

    It is Σ_(s,t) max(1 - |s - t| / (lags + 1), 0) d[s] d[t]' / n².
    """
    n = deviations.shape[-1]
    lags = default_lags(n) if lags is None else lags
    if n <= _LONGEST_DENSE:
        distance = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
        smoothed = deviations.reshape(-1, n) @ np.maximum(1 - distance / (lags + 1), 0)
        return np.asarray(smoothed.reshape(deviations.shape) @ deviations.mT / n**2)
    half = deviations @ deviations.mT / 2
    for lag in range(1, min(lags, n - 1) + 1):
        half += (1 - lag / (lags + 1)) * deviations[..., lag:] @ deviations[..., :-lag].mT
    return np.asarray((half + half.mT) / n**2)


def jackknife_blocks(periods: int, statistics: int) -> list[slice]:
    """Evenly spaced blocks to leave out in turn. There are enough for a covariance of full rank."""
    length = max(round(periods**0.5), periods // 16)
    count = min(max(32, 2 * statistics), periods - length + 1)
    starts = np.linspace(0, periods - length, count).round().astype(int)
    return [slice(start, start + length) for start in starts]


def jackknife(values: Floats, periods: int, length: int) -> Floats:
    """The covariance [..., k, k] of a statistic, from its values[..., blocks, k] with each block left out.

    It is (periods - length) / length times their covariance (Künsch 1989).
    """
    deviations = values - values.mean(axis=-2, keepdims=True)
    return np.asarray(deviations.mT @ deviations * (periods - length) / length / values.shape[-2])
