"""Weighting matrices W, held as roots R with R'R = W."""

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Targets

WEIGHTS = ("diagonal", "identity", "optimal")  # those that need one search
ALL_WEIGHTS = (*WEIGHTS, "iterated")
INVERSE_DIAGONAL = "inverse-diagonal"  # the diagonal of the optimal matrix: Dynare's DIAGONAL

# Eigenvalues of the targets' correlation matrix: below the first we warn, below the second give no weight.
_NEAR_SINGULAR, _SINGULAR = 1e-3, 1e-8
# Uncentred products of levels move almost as one, and their tiny eigenvalues are real down to rounding error.
_SINGULAR_PRODUCTS = 1e-13


def singular_below(statistics: Statistics) -> float:
    """The eigenvalue of the targets' correlation matrix up to which a combination of them does not vary."""
    all_products = all(item.kind in ("mean", "product") for item in statistics.items)
    return _SINGULAR_PRODUCTS if all_products else _SINGULAR


class Weighting:
    """A rule for W, which resampled and simulated targets go through too.

    With Ω the targets' covariance, `diagonal` is diag(Ω)⁻¹, `optimal` and `iterated` are the pseudo-inverse
    Ω⁺, and `inverse-diagonal` is diag(Ω⁺). Ω is centred on the data's own moments, or on those `fitted` [k]
    in an earlier stage.
    """

    def __init__(self, weights: str | Floats, targets: Targets, fitted: Floats | None = None) -> None:
        self.name = weights if isinstance(weights, str) else "custom"
        self.warnings: list[Caution] = []
        self._fixed: Floats | None = None
        self._singular, k = singular_below(targets.statistics), len(targets.values)
        if not isinstance(weights, str):
            self.root = self._fixed = _custom_root(weights, k)
        elif weights == "identity":
            self.root = self._fixed = np.eye(k)
        else:
            covariance = self._covariance(targets)
            if fitted is not None and targets.sample is not None:
                covariance = targets.covariance_about(fitted)
            self.root = self.roots(covariance)

    def roots(self, covariance: Floats) -> Floats:
        """covariance[..., k, k] of the targets -> R[..., k, k]; NaN where a variance is not positive."""
        if self._fixed is not None:
            return np.broadcast_to(self._fixed, covariance.shape)
        variances = np.diagonal(covariance, axis1=-2, axis2=-1)
        precision = np.where(variances > 0, variances, np.nan)[..., None, :] ** -0.5
        identity = np.eye(covariance.shape[-1])
        if self.name == "diagonal":
            return np.asarray(identity * precision)
        correlation = np.nan_to_num(covariance * precision * np.swapaxes(precision, -1, -2))
        values, vectors = np.linalg.eigh(correlation)
        sizes = np.sqrt(np.where(values > self._singular, values, np.inf))[..., None]
        root = np.swapaxes(vectors, -1, -2) / sizes * precision
        if self.name == INVERSE_DIAGONAL:
            return np.asarray(identity * np.linalg.norm(root, axis=-2, keepdims=True))
        return np.asarray(root)

    def _covariance(self, targets: Targets) -> Floats:
        if self.name not in (*ALL_WEIGHTS, INVERSE_DIAGONAL):
            raise SettingsError(f"Unknown weights '{self.name}'. {suggest(self.name, ALL_WEIGHTS)}")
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
        if self.name == "iterated" and targets.sample is None:
            raise SettingsError(
                "Iterated weights measure the targets' covariance again on the sample, and typed-in targets "
                "have none. Use optimal weights."
            )
        self._check_rank(targets.covariance / np.outer(targets.errors, targets.errors))
        return targets.covariance

    def _check_rank(self, correlation: Floats) -> None:
        values = np.linalg.eigvalsh(correlation)
        smallest = values[values > self._singular].min()
        if smallest < _NEAR_SINGULAR:
            text = (
                "The covariance of the targets is near singular (their correlation matrix has an eigenvalue "
                f"of {smallest:.1g}), so optimal weights let one combination of them rule the fit. "
                "Drop a target that repeats others, or use diagonal weights."
            )
            self.warnings.append(Caution("near-singular-weights", text))
        if values[0] <= self._singular:
            text = (
                "The covariance of the targets is singular or near singular: some follow from the others "
                f"in these data, so the {len(values)} count as {(values > self._singular).sum()}. Optimal "
                "weights ignore the combinations that do not vary. Drop a target that repeats others."
            )
            self.warnings.append(Caution("singular-weights", text))


def _custom_root(W: Floats, k: int) -> Floats:
    """R[k, k] with R'R = W, from the eigenvalues of W once it is scaled to a unit diagonal."""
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
