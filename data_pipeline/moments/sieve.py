"""A vector autoregression fitted to a sample, as a source of new samples."""

import numpy as np

from data_pipeline.arrays import Floats

_LARGEST_ROOT = 0.98
_BURN_IN = 100
_NEARLY_EXACT = 1e-8  # the share of a factor's variance that its past leaves unexplained


class Sieve:
    """f[t] = A_1 f[t-1] + ... + A_p f[t-p] + e[t], with e drawn from the residuals (Bühlmann 1997).

    The factors f are the series' principal components, so constant and collinear series do no harm. The order
    minimises Akaike's criterion, and the slopes are corrected for bias as in Kilian (1998).

    A series may follow exactly from the others and their lags, as a level's cycle does from its growth. Least
    squares then finds roots at one, and paths that wander far. The Yule-Walker slopes are used instead, since
    they reproduce the sample's variances.
    """

    def __init__(self, series: Floats, rng: np.random.Generator) -> None:
        """series[variables, periods] have mean zero."""
        self._periods = series.shape[1]
        size = series.std(axis=1, keepdims=True)
        size = np.where(size > 1e-12, size, np.inf)
        left, singular, right = np.linalg.svd(series / size, full_matrices=False)
        rank = int((singular > 1e-6 * singular[0]).sum())
        self._loadings = np.where(np.isfinite(size), size, 0) * left[:, :rank] * singular[:rank]
        factors = right[:rank].T
        longest = int(np.clip(self._periods // (4 * rank), 1, 8))
        self.order = min(range(1, longest + 1), key=lambda order: _akaike(factors[longest - order :], order))
        fitted, errors = _fit(factors, self.order)
        if np.linalg.eigvalsh(errors.T @ errors)[0] < _NEARLY_EXACT:
            # Least squares on a sample with zeros before and after it solves the Yule-Walker equations.
            self._slopes, errors = _fit(np.pad(factors, ((self.order, self.order), (0, 0))), self.order)
            self._errors = errors * np.sqrt(len(errors) / self._periods)
            return
        self._errors = errors * np.sqrt(len(errors) / max(len(errors) - len(fitted) - 1, 1))
        self._slopes = fitted = _damped(fitted)
        bias = _fit(self._factors(rng, 200), self.order)[0].mean(axis=0) - fitted
        corrected = (fitted - share * bias for share in np.linspace(1, 0, 21))
        self._slopes = next((slopes for slopes in corrected if _root(slopes) <= _LARGEST_ROOT), fitted)

    def simulate(self, rng: np.random.Generator, count: int) -> Floats:
        """[count, variables, periods]"""
        return np.asarray(self._loadings @ np.swapaxes(self._factors(rng, count), 1, 2))

    def _factors(self, rng: np.random.Generator, count: int) -> Floats:
        """[count, periods, factors], after a burn-in."""
        paths = self._errors[rng.integers(len(self._errors), size=(count, _BURN_IN + self._periods))]
        for t in range(self.order, paths.shape[1]):
            paths[:, t] += paths[:, t - self.order : t].reshape(count, -1) @ self._slopes
        return np.asarray(paths[:, _BURN_IN:])


def _fit(series: Floats, order: int) -> tuple[Floats, Floats]:
    """series[..., periods, r] -> slopes[..., order * r, r], oldest lag first, and residuals."""
    n = series.shape[-2] - order
    lags = np.concatenate([series[..., lag : lag + n, :] for lag in range(order)], axis=-1)
    lags, today = (x - x.mean(axis=-2, keepdims=True) for x in (lags, series[..., order:, :]))
    slopes = np.linalg.pinv(lags, 1e-8) @ today
    return slopes, today - lags @ slopes


def _akaike(series: Floats, order: int) -> float:
    """log det Σ + 2 (slopes) / (periods), where Σ is the residuals' covariance up to a factor."""
    slopes, errors = _fit(series, order)
    variances = np.linalg.eigvalsh(errors.T @ errors)
    return float(np.log(np.maximum(variances, 1e-6)).sum() + 2 * slopes.size / len(errors))


def _root(slopes: Floats) -> float:
    """The largest modulus among the eigenvalues of the companion matrix."""
    size, rank = slopes.shape
    companion = np.vstack([np.eye(size - rank, size, rank), slopes.T])
    return float(np.abs(np.linalg.eigvals(companion)).max())


def _damped(slopes: Floats) -> Floats:
    """Every root scaled by the same factor, if the largest is too near one."""
    size, rank = slopes.shape
    age = np.repeat(np.arange(size // rank, 0, -1), rank)[:, None]
    return np.asarray(slopes * (_LARGEST_ROOT / max(_root(slopes), _LARGEST_ROOT)) ** age)
