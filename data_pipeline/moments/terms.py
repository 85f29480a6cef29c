"""Each primitive moment as a mean of terms, one for each period."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.moments.primitives import Covariance, Primitive, Product, Response, Shape, Var, VarResponse
from data_pipeline.moments.regressions import Autoregression, local_projection


class Row(NamedTuple):
    """What terms are made of, once every `span` model periods: a series' cycle, the values of a product,
    or a series as Python functions see it."""

    source: str | Product
    span: int
    for_functions: bool = False


class Terms:
    """rows[...][..., n] -> terms[..., n], whose mean is a primitive and whose spread gives its error."""

    def __init__(self, rows: Mapping[Row, Floats], projection_lags: int) -> None:
        self._rows, self._projection_lags = rows, projection_lags
        self._autoregressions: dict[tuple[Var, int], Autoregression] = {}
        self._responses: dict[tuple[Var, int], Floats] = {}

    def of(self, primitive: Primitive, span: int) -> Floats:
        if isinstance(primitive, Product):
            return self._rows[Row(primitive, span)]
        match primitive:
            case Covariance(x, y, lag):
                later, earlier = self._rows[Row(x, span)], self._rows[Row(y, span)]
                terms = np.zeros(later.shape)
                np.multiply(later[..., lag:], earlier[..., : later.shape[-1] - lag], out=terms[..., lag:])
                return terms
            case Shape(x, power):
                return _shape(self._rows[Row(x, span)], power)
            case Response(x, shock, lag):
                outcome, impulse = self._rows[Row(x, span)], self._rows[Row(shock, span)]
                return local_projection(outcome, impulse, lag, self._projection_lags)
            case VarResponse(x, shock, lag, var):
                return self._fitted(var, span).terms(var.series.index(x), var.series.index(shock), lag)
        return np.zeros(self._rows[Row(primitive.series[0], span, True)].shape)

    def mean(self, primitive: Primitive, span: int) -> Floats:
        """The mean [...] of the terms, by a short cut where there is one."""
        match primitive:
            case Covariance(x, y, lag):
                later, earlier = self._rows[Row(x, span)], self._rows[Row(y, span)]
                n = later.shape[-1]
                return np.asarray(np.vecdot(later[..., lag:], earlier[..., : n - lag]) / n)
            case VarResponse(x, shock, lag, var):
                if len(self._responses.get((var, span), ())) <= lag:
                    self._responses[var, span] = self._fitted(var, span).responses(2 * lag + 8)
                return self._responses[var, span][lag, ..., var.series.index(x), var.series.index(shock)]
        return np.asarray(self.of(primitive, span).mean(axis=-1))

    def _fitted(self, var: Var, span: int) -> Autoregression:
        if (var, span) not in self._autoregressions:
            series = np.stack([self._rows[Row(name, span)] for name in var.series], axis=-2)
            self._autoregressions[var, span] = Autoregression(series, var.lags)
        return self._autoregressions[var, span]


@np.errstate(invalid="ignore", divide="ignore")
def _shape(cycle: Floats, power: int) -> Floats:
    """z^p - p E[z^(p-1)] z - (p/2) E[z^p] (z² - 1), for the standardised cycle z[..., n].

    The last two parts have mean zero. They carry the errors of the estimated mean and variance.
    """
    z = cycle / cycle.std(axis=-1, keepdims=True)
    square = z * z
    below = square if power == 3 else square * z
    own = below * z
    of_mean = power * below.mean(axis=-1, keepdims=True) * z
    of_variance = power / 2 * own.mean(axis=-1, keepdims=True) * (square - 1)
    return np.asarray(own - of_mean - of_variance)
