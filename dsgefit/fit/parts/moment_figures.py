"""Which moments go in which figure: runs of responses or autocovariances as paths, the rest as points."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from dsgefit.fit.figures import moments as drawings
from dsgefit.fit.parts.common import BAND_NOTE, figures, period_name
from dsgefit.fit.record import DataRecord, FitRecord, Moment, Statistic
from dsgefit.report.document import Figure, Symbol, Text

Path = tuple[Text, dict[int, Moment]]
"""A panel's title, and its moments by horizon or lag."""
Place = tuple[tuple[str | Symbol, ...], int]

_ROWS_IN_A_PANEL = 18
_SHORTEST_PATH = 3


def moment_figures(record: DataRecord) -> list[Figure]:
    rows, period = record.moments, period_name(record.sample)
    responses, covariances = _paths(rows, _response_places), _paths(rows, _covariance_places)
    drawn = {row.name for _, path in responses + covariances for row in path.values()}
    points = _by_unit([row for row in rows if row.name not in drawn])
    subject = "The data and the model" if isinstance(record, FitRecord) else "The data"
    band = BAND_NOTE if any(row.data_se > 0 for row in rows) else ""
    return [
        *figures(
            "matched_responses",
            f"{subject}: responses to a shock of one standard deviation.{band}",
            partial(drawings.paths, f"{period}s after the shock"),
            responses,
        ),
        *figures(
            "autocovariances",
            f"{subject}: the covariance of each series with the past of another, or its own.{band}",
            partial(drawings.paths, f"lag, in {period}s"),
            sorted(covariances, key=lambda path: str(path[0])),  # a row of panels for each series
        ),
        *figures("moments", f"{subject}, moment by moment.{band}", drawings.moments, points, most=4),
    ]


def _paths(rows: Sequence[Moment], places: Callable[[Statistic], Iterator[Place]]) -> list[Path]:
    found: dict[tuple[str | Symbol, ...], dict[int, Moment]] = {}
    for row in rows:
        for title, step in places(row.statistic):
            found.setdefault(title, {})[step] = row
    return [(title, path) for title, path in found.items() if len(path) >= _SHORTEST_PATH]


def _response_places(about: Statistic) -> Iterator[Place]:
    if about.kind in ("irf", "var_irf"):
        yield (Symbol(about.series[0]), " after ", Symbol(about.shock or about.series[-1])), about.lag or 0


def _covariance_places(about: Statistic) -> Iterator[Place]:
    """Without a lag, a covariance starts two paths."""
    if about.kind in ("var", "cov"):
        x, y = Symbol(about.series[0]), Symbol(about.series[-1])
        yield (x, " with lagged ", y), about.lag or 0
        if not about.lag:
            yield (y, " with lagged ", x), 0


def _by_unit(rows: Sequence[Moment]) -> list[tuple[str, Sequence[Moment]]]:
    """Panels of moments that can share an axis. A long one is split evenly."""
    groups: dict[str, list[Moment]] = {}
    for row in rows:
        pure = row.unit in ("correlation", "ratio")
        groups.setdefault("correlation or ratio" if pure else row.unit, []).append(row)
    panels: list[tuple[str, Sequence[Moment]]] = []
    for unit, members in groups.items():
        size = math.ceil(len(members) / math.ceil(len(members) / _ROWS_IN_A_PANEL))
        panels += [(unit or "data's units", members[i : i + size]) for i in range(0, len(members), size)]
    return panels
