"""Responses measured by regression, on many samples at once.

Each estimate comes as terms[..., n], one for each period: the estimate plus that period's influence on it.
The mean of the terms is the estimate, and their long-run variance gives its standard error.
"""

import numpy as np

from data_pipeline.arrays import Floats


def residuals(targets: Floats, regressors: Floats) -> Floats:
    """What a constant and regressors[..., r, T] leave of targets[..., m, T]. Collinearity is harmless."""
    left = targets - targets.mean(axis=-1, keepdims=True)
    basis: list[Floats] = []
    for column in np.moveaxis(regressors - regressors.mean(axis=-1, keepdims=True), -2, 0):
        size = np.linalg.norm(column, axis=-1, keepdims=True)
        for known in basis:
            column = column - known * np.vecdot(known, column)[..., None]
        rest = np.linalg.norm(column, axis=-1, keepdims=True)
        unit = column / np.where(rest > 1e-9 * size, rest, np.inf)
        left = left - unit[..., None, :] * np.vecdot(unit[..., None, :], left)[..., None]
        basis.append(unit)
    return np.asarray(left)


def local_projection(x: Floats, shock: Floats, horizon: int, lags: int) -> Floats:
    """Terms of the response of x[..., n] to one standard deviation of shock[..., n] (Jordà 2005).

    x[t + horizon] is regressed on the shock at t, given a constant and `lags` lags of x and of the shock.
    """
    n = x.shape[-1]
    end = n - horizon
    controls = [z[..., lags - lag : end - lag] for z in (x, shock) for lag in range(1, lags + 1)]
    pair = np.stack([x[..., lags + horizon :], shock[..., lags:end]], axis=-2)
    regressors = np.stack(controls, axis=-2) if controls else pair[..., :0, :]
    outcome, surprise = np.moveaxis(residuals(pair, regressors), -2, 0)
    surprise = surprise / surprise.std(axis=-1, keepdims=True)
    estimate = (outcome * surprise).mean(axis=-1, keepdims=True)
    terms = np.repeat(estimate, n, axis=-1)
    terms[..., lags:end] += (outcome * surprise - estimate * (1 + surprise**2) / 2) * n / (end - lags)
    return terms


class Autoregression:
    """y[t] = c + A_1 y[t-1] + ... + A_p y[t-p] + L e[t], by least squares on series[..., m, n].

    L is the Cholesky factor of the residuals' covariance, whose divisor is the number of periods used less
    the m p + 1 coefficients of an equation. See Lütkepohl (2005), chapters 2 and 3.
    """

    def __init__(self, series: Floats, lags: int) -> None:
        self._lags, (self._m, self._n) = lags, series.shape[-2:]
        past = np.concatenate([series[..., lags - lag : -lag] for lag in range(1, lags + 1)], axis=-2)
        past, today = (x - x.mean(axis=-1, keepdims=True) for x in (past, series[..., lags:]))
        moments = past @ past.mT
        # A trace of ridge keeps collinear series from stopping the whole batch.
        moments += np.eye(self._m * lags) * (1e-13 * moments + 1e-300)
        self._past, self._inverse = past, np.linalg.inv(moments)
        self._slopes = today @ past.mT @ self._inverse  # [..., m, m p]: [A_1 ... A_p]
        self._errors = today - self._slopes @ past
        self._divisor = self._n - lags - self._m * lags - 1
        self._root = _cholesky(self._errors @ self._errors.mT / self._divisor)

    def responses(self, horizon: int) -> Floats:
        """Θ[horizon + 1, ..., m, m]: Θ_0 = L and Θ_h = Σ_i A_i Θ_(h-i). Columns are shocks."""
        return self._propagated(self._root, horizon)

    def terms(self, x: int, shock: int, horizon: int) -> Floats:
        """Terms[..., n] of Θ_horizon[x, shock], by the delta method.

        With Ψ_h the responses to unit residuals, dΘ_h = Ψ_h dL + Σ_(j<h) Ψ_(h-1-j) dA Z_j, where Z_j stacks
        Θ_j, ..., Θ_(j-p+1). A period with residual u and regressors z adds dA = u z' (Σ z z')^-1, and
        dL = L Φ(e e' - mean) / divisor, where e = L^-1 u and Φ keeps the lower triangle, halving the
        diagonal.
        """
        unit = self._propagated(np.broadcast_to(np.eye(self._m), self._root.shape), horizon)
        theta = unit @ self._root
        safe = np.nan_to_num(self._root) + 1e-300 * np.eye(self._m)
        e = np.linalg.solve(safe, self._errors)
        share = (np.arange(self._m) > shock) + (np.arange(self._m) == shock) / 2
        products = ((theta[horizon][..., x, :] * share)[..., None, :] @ e)[..., 0, :] * e[..., shock, :]
        change = (products - products.mean(axis=-1, keepdims=True)) / self._divisor
        stacked = np.zeros(self._past.shape[:-1])
        for j in range(horizon):
            stacked = np.concatenate([theta[j][..., shock], stacked[..., : -self._m]], axis=-1)
            left = unit[horizon - 1 - j][..., x, None, :] @ self._errors
            change += (left * (stacked[..., None, :] @ self._inverse @ self._past))[..., 0, :]
        terms = np.repeat(theta[horizon][..., x, shock, None], self._n, axis=-1)
        terms[..., self._lags :] += self._n * change
        return terms

    def _propagated(self, impact: Floats, horizon: int) -> Floats:
        path = [impact]
        stacked = np.zeros((*impact.shape[:-2], self._m * self._lags, self._m))
        for _ in range(horizon):
            stacked = np.concatenate([path[-1], stacked[..., : -self._m, :]], axis=-2)
            path.append(self._slopes @ stacked)
        return np.array(path)


@np.errstate(invalid="ignore", divide="ignore")
def _cholesky(covariance: Floats) -> Floats:
    """The lower factor of each matrix; NaN from the first series that the earlier ones explain wholly."""
    root = np.zeros_like(covariance)
    for j in range(covariance.shape[-1]):
        rest = covariance[..., j:, j] - (root[..., j:, :] @ root[..., j, :, None])[..., 0]
        pivot = np.where(rest[..., 0] > 1e-12 * covariance[..., j, j], rest[..., 0], np.nan)
        root[..., j:, j] = rest / np.sqrt(pivot)[..., None]
    return root
