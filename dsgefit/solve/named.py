"""The solver's arrays as a solution holds them: by name. Rows beyond the names are auxiliary variables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from data_pipeline.arrays import Floats

LAGS = 5  # of the autocorrelations, as in Dynare


def by_name(names: Sequence[str], values: Floats) -> dict[str, Any]:
    return dict(zip(names, values.tolist(), strict=False))


def by_shock(names: Sequence[str], shocks: Sequence[str], responses: Floats) -> dict[str, dict[str, Any]]:
    """responses[shocks, variables, horizon]."""
    return {shock: by_name(names, paths) for shock, paths in zip(shocks, responses, strict=True)}


def statistics(names: Sequence[str], covariance: Floats, autocovariances: Floats) -> dict[str, Any]:
    """The fields `std`, `autocorrelation` and `correlation`. What does not move has no correlations."""
    std = np.sqrt(np.maximum(covariance.diagonal(), 0))
    moving = np.where(std > 0, std, np.nan)
    correlation = np.clip(covariance / moving / moving[:, None], -1, 1)
    return {
        "std": by_name(names, std),
        "autocorrelation": by_name(names, autocovariances / moving[:, None] ** 2),
        "correlation": {name: by_name(names, correlation[j]) for j, name in enumerate(names)},
    }


def shares(names: Sequence[str], shocks: Sequence[str], variances: Floats) -> dict[str, dict[str, float]]:
    """Each shock's share of each variable's variance, from its part variances[variables, shocks]."""
    total = variances.sum(axis=1, keepdims=True)
    fractions = variances / np.where(total > 0, total, np.nan)
    return {name: by_name(shocks, fractions[j]) for j, name in enumerate(names)}
