"""Which moments go in which figure: runs of responses or autocovariances as paths, the rest as points."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from dsgefit.pages.drawings import moments as drawings
from dsgefit.pages.parts.common import BAND_NOTE, figures, period_name
from dsgefit.report.document import Figure, Symbol, Text
from dsgefit.stored import Content

Path = tuple[Text, dict[int, Content]]
"""A panel's title, and its moments by horizon or lag."""
Place = tuple[tuple[str | Symbol, ...], int]

_ROWS_IN_A_PANEL = 18
_SHORTEST_PATH = 3


def moment_figures(content: Content) -> list[Figure]:
    rows, period = content["moments"], period_name(content["sample"])
    responses, covariances = _paths(rows, _response_places), _paths(rows, _covariance_places)
    drawn = {row["name"] for _, path in responses + covariances for row in path.values()}
    points = _by_unit([row for row in rows if row["name"] not in drawn])
    subject = "The data and the model" if "objective" in content else "The data"
    band = BAND_NOTE * any(row["data_se"] for row in rows)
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


def _paths(rows: Sequence[Content], places: Callable[[str], Iterator[Place]]) -> list[Path]:
    found: dict[tuple[str | Symbol, ...], dict[int, Content]] = {}
    for row in rows:
        for title, step in places(row["name"]):
            found.setdefault(title, {})[step] = row
    return [(title, path) for title, path in found.items() if len(path) >= _SHORTEST_PATH]


def _response_places(name: str) -> Iterator[Place]:
    if match := re.fullmatch(r"irf\((\w+),(\w+),(\d+)\)", name):
        yield (Symbol(match[1]), " after ", Symbol(match[2])), int(match[3])


def _covariance_places(name: str) -> Iterator[Place]:
    """Without a lag, a covariance starts two paths."""
    if match := re.fullmatch(r"var\((\w+)\)|cov\((\w+),(\w+)(?:\(-(\d+)\))?\)", name):
        x, y, lag = Symbol(match[1] or match[2]), Symbol(match[1] or match[3]), int(match[4] or 0)
        yield (x, " with lagged ", y), lag
        if not lag:
            yield (y, " with lagged ", x), lag


def _by_unit(rows: Sequence[Content]) -> list[tuple[str, Sequence[Content]]]:
    """Panels of moments that can share an axis. A long one is split evenly."""
    groups: dict[str, list[Content]] = {}
    for row in rows:
        pure = row["unit"] in ("correlation", "ratio")
        groups.setdefault("correlation or ratio" if pure else row["unit"], []).append(row)
    panels: list[tuple[str, Sequence[Content]]] = []
    for unit, members in groups.items():
        size = math.ceil(len(members) / math.ceil(len(members) / _ROWS_IN_A_PANEL))
        panels += [(unit or "data's units", members[i : i + size]) for i in range(0, len(members), size)]
    return panels
