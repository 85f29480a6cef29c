"""The trend of an observable whose variables are declared with a deflator."""

from collections.abc import Mapping

import numpy as np

from data_pipeline.moments.quantity import Quantity, Term
from estimation.language.definition import Trend

_TRIAL_POINTS = 64
_SHIFT = 0.5


def with_trends(quantity: Quantity, trends: Mapping[str, Trend]) -> tuple[Quantity, Quantity | None] | None:
    """Write arithmetic on levels as a stationary quantity plus the running sum of a growth, if it has one.

    The model holds v = V / X, or v = V - log X for a variable in logs. So log V is log v plus the sum of the
    growth of log X, and V / V(-1) is stationary. The result is None if the trend does not come out as such a
    sum, as it does not for V itself.
    """
    trending = [term for term in quantity.terms if term.name in trends]
    growths = dict.fromkeys(trends[term.name].growth for term in trending)
    loadings = {growth: _loading(quantity, trends, growth) for growth in growths}
    if None in loadings.values():
        return None
    deflated = quantity.substituted({term: _deflated_today(term, trends) for term in trending if term.lag})
    parts = [f"`{name}`" if size == 1 else f"{size}*`{name}`" for name, size in loadings.items() if size]
    return deflated, Quantity(" + ".join(parts)) if parts else None


def _loading(quantity: Quantity, trends: Mapping[str, Trend], growth: str) -> float | None:
    """What the quantity gains when the log of a trend rises by one, if that is the same everywhere."""
    draws = np.random.default_rng(0).lognormal(size=(len(quantity.terms), _TRIAL_POINTS))
    before = dict(zip(quantity.terms, draws, strict=True))
    after = dict(before)
    for term, value in before.items():
        if term.name in trends and trends[term.name].growth == growth:
            after[term] = value + _SHIFT if trends[term.name].in_logs else value * np.exp(_SHIFT)
    with np.errstate(invalid="ignore"):
        gains = (quantity.evaluate(after) - quantity.evaluate(before)) / _SHIFT
    gains = gains[np.isfinite(gains)]
    if len(gains) < 2 or not np.allclose(gains, gains[0], rtol=1e-7, atol=1e-7):
        return None
    return round(float(np.median(gains)), 10)


def _deflated_today(term: Term, trends: Mapping[str, Trend]) -> str:
    """A lagged level over today's trend: the model's own lagged variable, less the growth since then."""
    growth, in_logs = trends[term.name].growth, trends[term.name].in_logs
    since = "+".join(f"`{growth}({-lag})`" for lag in range(term.lag))
    lagged = f"{term.name}({-term.lag})"
    return f"({lagged}-({since}))" if in_logs else f"({lagged}/exp({since}))"
