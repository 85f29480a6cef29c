"""Series as data would show them: in levels, with their trends, and with their measurement errors.

The rest of a solution describes the model's own detrended variables, as Dynare does.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.filters import parse_filter
from dsgefit.solve.named import LAGS, by_name
from dsgefit.solve.record import Observed, SolutionRecord
from estimation.model import Model
from estimation.moments.observed import NO_TREND, Link
from estimation.moments.table import moment_table

DECLARED = "declared"
"""In place of a trend's growth: the deflator that the file gives the variable."""

_MOST_OTHERS = 24  # series without a trend or an error, and series that the rest are correlated with


def trend_links(model: Model, trends: Mapping[str, str], logs: Sequence[str]) -> dict[str, Link]:
    """The log level of each variable in `trends`, which gives the log growth of its trend."""
    links = {}
    for name, growth in trends.items():
        if name not in model.declared_variables:
            advice = suggest(name, model.declared_variables)
            raise SettingsError(f"{model.name} has no variable {name} to give a trend. {advice}")
        if growth != DECLARED:
            links[name] = Link(name, log=name in logs, trend=growth)
        elif name in model.trends:
            links[name] = Link(name, log=not model.trends[name].in_logs)
        else:
            raise SettingsError(
                f"{name} is declared with no deflator. Give its trend's growth, such as g(-1)."
            )
    return links


def observed_moments(model: Model, params: Floats, record: SolutionRecord) -> Observed | None:
    """None if no series differs from the model's own variable."""
    settings, steady = record.settings, record.steady_state
    trends = dict(settings.trends)
    if parse_filter(settings.filter).removes_trends:
        with_log = (
            x for x, trend in model.trends.items() if trend.in_logs or x in settings.logs or steady[x] > 0
        )
        trends = dict.fromkeys(with_log, DECLARED) | trends
    elif trends:
        raise SettingsError("A series with a trend has moments only after a filter. Add --filter hp:1600.")
    noisy = [name for name in model.noisy if name in steady]
    if not (trends or noisy):
        return None

    if noisy and np.isnan(model.noise_root(params[None])).any():
        raise SettingsError(
            "The measurement errors have no valid covariance. Check their sizes and correlations."
        )

    names = list(dict.fromkeys([*trends, *noisy, *(settings.shown or list(steady))[:_MOST_OTHERS]]))
    links = {name: Link(name, log=name in settings.logs, trend=NO_TREND) for name in names}
    links |= trend_links(model, trends, settings.logs)
    others = names[:_MOST_OTHERS]
    wanted = [
        [
            f"std({x})",
            *(f"autocorr({x},{lag + 1})" for lag in range(LAGS)),
            *(f"corr({x},{y})" for y in others),
        ]
        for x in names
    ]
    values, _ = moment_table(model, np.ravel(wanted).tolist(), params[None], settings.filter, links=links)
    table = values.reshape(len(names), -1)
    return Observed(
        series={name: _described(links[name], trends.get(name), name in noisy) for name in names},
        std=by_name(names, table[:, 0]),
        autocorrelation=by_name(names, table[:, 1 : 1 + LAGS]),
        correlation={name: by_name(others, row[1 + LAGS :]) for name, row in zip(names, table, strict=True)},
    )


def _described(link: Link, growth: str | None, noisy: bool) -> str:
    parts = [f"log({link.variable})" if link.log else link.variable]
    if growth:
        parts.append("its trend" if growth == DECLARED else f"the sum of {growth}")
    if noisy:
        parts.append("measurement error")
    return " + ".join(parts)
