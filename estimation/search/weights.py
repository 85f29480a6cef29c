"""Weighting matrices W, held as roots R with R'R = W."""

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.targets import Targets

WEIGHTS = ("diagonal", "identity", "optimal")

# Eigenvalues of the targets' correlation matrix: below the first we warn, below the second we stop inverting.
_NEAR_SINGULAR, _FLOOR = 1e-3, 1e-8


class Weighting:
    """A rule for W, which resampled and simulated targets go through too."""

    def __init__(self, weights: str | Floats, targets: Targets) -> None:
        self.name = weights if isinstance(weights, str) else "custom"
        self.warnings: list[Caution] = []
        self._fixed = None
        k = len(targets.values)
        if not isinstance(weights, str):
            self._fixed = _custom_root(weights, k)
        elif weights == "identity":
            self._fixed = np.eye(k)
        self.root = self.roots(self._covariance(targets)) if self._fixed is None else self._fixed

    def roots(self, covariance: Floats) -> Floats:
        """covariance[..., k, k] of the targets -> R[..., k, k]; NaN where a variance is not positive."""
        if self._fixed is not None:
            return np.broadcast_to(self._fixed, covariance.shape)
        variances = np.diagonal(covariance, axis1=-2, axis2=-1)
        precision = np.where(variances > 0, variances, np.nan)[..., None, :] ** -0.5
        if self.name == "diagonal":
            return np.asarray(np.eye(covariance.shape[-1]) * precision)
        correlation = np.nan_to_num(covariance * precision * np.swapaxes(precision, -1, -2))
        values, vectors = np.linalg.eigh(correlation)
        sizes = np.sqrt(np.maximum(values, _FLOOR))[..., None]
        return np.asarray(np.swapaxes(vectors, -1, -2) / sizes * precision)

    def _covariance(self, targets: Targets) -> Floats:
        if self.name not in WEIGHTS:
            raise SettingsError(f"Unknown weights '{self.name}'. {suggest(self.name, WEIGHTS)}")
        if targets.errors is None:
            raise SettingsError(
                f"The {self.name} weights need the targets' standard errors. Use identity weights."
            )
        for name, value, error in zip(targets.statistics.names, targets.values, targets.errors, strict=True):
            if not error > 1e-10 * abs(value):
                raise SettingsError(
                    f"The target {name} has no sampling error, so its weight would be infinite. "
                    "Leave it out, or use identity weights."
                )
        if self.name == "diagonal":
            return np.diag(targets.errors**2)
        if targets.covariance is None:
            raise SettingsError("Optimal weights need the targets' whole covariance. Use diagonal weights.")
        smallest = np.linalg.eigvalsh(targets.covariance / np.outer(targets.errors, targets.errors))[0]
        if smallest < _NEAR_SINGULAR:
            text = (
                "The covariance of the targets is near singular (their correlation matrix has an eigenvalue "
                f"of {max(smallest, 0):.1g}), so optimal weights let one combination of them rule the fit. "
                "Drop a target that repeats others, or use diagonal weights."
            )
            self.warnings.append(Caution("near-singular-weights", text))
        return targets.covariance


def _custom_root(W: Floats, k: int) -> Floats:
    if W.shape != (k, k):
        raise SettingsError(
            f"The weighting matrix must be {k} by {k}, one row for each target; it is {W.shape}."
        )
    if not (np.isfinite(W).all() and np.abs(W - W.T).max() <= 1e-8 * np.abs(W).max()):
        raise SettingsError("The weighting matrix must be finite and symmetric.")
    size = np.sqrt(np.where(W.diagonal() > 0, W.diagonal(), 1))
    values, vectors = np.linalg.eigh(W / np.outer(size, size))
    if values[0] < -1e-10 or not values[-1] > 0:
        raise SettingsError("The weighting matrix must be positive semi-definite, and not zero.")
    return np.asarray(np.sqrt(np.maximum(values, 0))[:, None] * vectors.T * size)
