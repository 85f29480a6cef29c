"""Detrending filters, defined once for data, simulations and analytic moments."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.regressions import residuals

FILTERS = ("quadratic", "linear", "demean", "difference", "hp", "bk", "hamilton", "none")

_DEGREE = {"none": 0, "demean": 0, "linear": 1, "quadratic": 2}
_ALIASES = {"hodrick-prescott": "hp", "baxter-king": "bk", "diff": "difference"}
_LABELS = {
    "none": "unfiltered",
    "demean": "demeaned",
    "linear": "linear trend",
    "quadratic": "quadratic trend",
    "difference": "first difference",
    "hp": "Hodrick-Prescott ({:g})",
    "bk": "Baxter-King ({:g}-{:g}, {:g} lags)",
    "hamilton": "Hamilton ({:g} ahead, {:g} lags)",
}
_USAGE = {
    "hp": "hp:SMOOTHING with a positive number, such as hp:1600",
    "bk": "bk:SHORTEST,LONGEST,LAGS with 2 <= SHORTEST < LONGEST and whole LAGS, such as bk:6,32,12",
    "hamilton": "hamilton:HORIZON,LAGS with positive whole numbers, such as hamilton:8,4",
}


@dataclass(frozen=True)
class Filter:
    """One of `FILTERS`, with the numbers that follow its name in a text such as `bk:6,32,12`."""

    kind: str
    options: tuple[float, ...] = ()

    @property
    def label(self) -> str:
        return _LABELS[self.kind].format(*self.options).replace(" 1 lags", " 1 lag")

    @property
    def is_linear(self) -> bool:
        return self.kind != "hamilton"

    @property
    def lost(self) -> tuple[int, int]:
        """Observations lost at the start and at the end of a sample."""
        if self.kind == "bk":
            return int(self.options[2]), int(self.options[2])
        if self.kind == "hamilton":
            return int(sum(self.options)) - 1, 0
        return int(self.kind == "difference"), 0

    @property
    def removes_trends(self) -> bool:
        """Whether it makes a random walk stationary, or at least takes out its drift."""
        return self.kind not in ("none", "demean")

    def coarser(self, factor: int) -> "Filter":
        """The filter that does the same to data with `factor` times fewer observations a year."""
        if self.kind == "hp":  # Ravn and Uhlig (2002)
            return Filter("hp", (self.options[0] / factor**4,))
        scaled = [option / factor for option in self.options]
        if self.kind == "bk":
            return Filter("bk", (max(2.0, scaled[0]), max(3.0, scaled[1]), float(np.ceil(scaled[2]))))
        return Filter(self.kind, tuple(np.ceil(scaled).tolist()))

    def apply(self, series: Floats) -> Floats:
        """The cycle of series[..., T], as [..., T less the lost observations]."""
        if self.kind == "hamilton":
            return _hamilton(series, int(self.options[0]), int(self.options[1]))
        if _DEGREE.get(self.kind) == 0:
            return np.asarray(series - series.mean(axis=-1, keepdims=True))
        periods = series.shape[-1]
        flat = series.reshape(-1, periods) @ _matrix(self, periods).T
        return flat.reshape(*series.shape[:-1], flat.shape[-1])

    def response(self, frequencies: Floats) -> NDArray[np.complex128]:
        """H(ω) [frequencies]: in an infinite sample, the filter multiplies the wave e^(iωt) by it.

        That of Hodrick and Prescott is p / (1 + p), with p = 4 λ (1 - cos ω)² (King and Rebelo 1993).
        """
        if _DEGREE.get(self.kind) == 0:
            return np.ones(frequencies.shape, dtype=complex)
        if self.kind == "difference":
            return np.asarray(1 - np.exp(-1j * frequencies))
        if self.kind == "hp":
            penalty = 4 * self.options[0] * (1 - np.cos(frequencies)) ** 2
            return np.asarray(penalty / (1 + penalty), dtype=complex)
        if self.kind == "bk":
            weights = _band_pass(*self.options)
            lags = np.arange(len(weights)) - len(weights) // 2
            return np.asarray(np.cos(frequencies[..., None] * lags) @ weights, dtype=complex)
        raise SettingsError(
            f"The {self.kind} filter is fitted to a sample, and there is no sample here. "
            "Use none, difference, hp or bk."
        )


def parse_filter(text: str, periods_per_year: int = 1) -> Filter:
    """Read `hp`, `hp:1600`, `bk:6,32,12` and the like. Defaults follow the frequency of the data."""
    kind, _, given = text.strip().lower().partition(":")
    kind = _ALIASES.get(kind, kind)
    if kind not in FILTERS:
        raise SettingsError(f"Unknown filter '{text}'. {suggest(kind, FILTERS)}")
    year = float(periods_per_year)
    default = {
        "hp": (100.0 if year == 1 else 1600 * (year / 4) ** 4,),
        "bk": (max(2.0, 1.5 * year), 8 * year, 3 * year),
        "hamilton": (2 * year, year),
    }.get(kind, ())
    try:
        options = tuple(float(part) for part in given.split(",")) if given else default
    except ValueError:
        options = (np.nan,)
    if len(options) != len(default) or not _valid(kind, options):
        raise SettingsError(f"Cannot read the filter '{text}'. Write {_USAGE.get(kind, f'just {kind}')}.")
    return Filter(kind, options)


def _valid(kind: str, options: tuple[float, ...]) -> bool:
    if not all(1e-100 < option < np.inf for option in options):
        return False
    if kind == "bk":
        return 2 <= options[0] < options[1] and options[2].is_integer()
    return kind != "hamilton" or all(option.is_integer() for option in options)


@lru_cache(maxsize=32)
def _matrix(filter: Filter, periods: int) -> Floats:
    """M [kept, periods], such that the cycle is M x.

    The Hodrick-Prescott trend τ minimises |x - τ|² + λ |D τ|², where D takes second differences. A polynomial
    trend is the projection of x on the powers of time.
    """
    identity = np.eye(periods)
    if filter.kind == "difference":
        return np.diff(identity, axis=0)
    if filter.kind == "hp":
        # I - (I + λ D'D)^-1, in the form that stays accurate however large λ is.
        D = np.diff(identity, 2, axis=0)
        return np.asarray(D.T @ np.linalg.solve(D @ D.T + identity[2:, 2:] / filter.options[0], D))
    if filter.kind == "bk":
        weights = _band_pass(*filter.options)
        rows = periods - len(weights) + 1
        return np.asarray(sum(weight * np.eye(rows, periods, lag) for lag, weight in enumerate(weights)))
    basis, _ = np.linalg.qr(np.vander(np.linspace(-1, 1, periods), _DEGREE[filter.kind] + 1))
    return np.asarray(identity - basis @ basis.T)


def _band_pass(shortest: float, longest: float, lags: float) -> Floats:
    """Baxter and King's weights: the ideal band-pass filter, truncated and shifted to sum to zero."""
    j = np.arange(-lags, lags + 1)
    ideal = 2 / shortest * np.sinc(2 * j / shortest) - 2 / longest * np.sinc(2 * j / longest)
    return np.asarray(ideal - ideal.mean())


def _hamilton(series: Floats, horizon: int, lags: int) -> Floats:
    """The residual of x[t + horizon] on a constant and x[t], ..., x[t - lags + 1]."""
    periods = series.shape[-1] - horizon - lags + 1
    regressors = np.stack([series[..., lag : lag + periods] for lag in range(lags)], axis=-2)
    return residuals(series[..., None, -periods:], regressors)[..., 0, :]
