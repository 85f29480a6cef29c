"""The shape of the objective: its directions at the estimate, its profiles, and one contour."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsgefit.fit.record import Profile
from dsgefit.sensitivity.record import Contour, Direction, Identification, ResponsesRecord
from estimation.inference.uncertainty import Uncertainty
from estimation.parallel import Workers
from estimation.search.multistart import Fit, improved
from estimation.sensitivity.identification import Directions, identify, weakest_pair
from estimation.sensitivity.scales import grids, one_at_a_time
from estimation.sensitivity.surface import contour, profiled_rises

_GRID_POINTS = {"gmm": 25, "smm": 7}  # each point of a profile or contour is a search of its own


class Shape(NamedTuple):
    identification: Identification | None
    contour: Contour | None
    profiles: dict[str, Profile]
    better: Fit | None  # should the contour have met a lower objective


def objective_shape(fit: Fit, uncertainty: Uncertainty, record: ResponsesRecord, workers: Workers) -> Shape:
    """The profiles are those behind the intervals, if there are any. Others have no cut-off."""
    space, identification, surface, profiles = fit.distance.space, None, None, dict(record.profiles)
    found = identify(fit, uncertainty.local, np.array(list(record.sizes.values())))
    if found:
        inside = [space.names[j] for j in found.inside]
        jacobian, curvature = _directions(found.jacobian, inside), _directions(found.curvature, inside)
        identification = Identification(found.verdict, uncertainty.local.flat, jacobian, curvature)

    better = None
    u = grids(fit, uncertainty.ends, _GRID_POINTS[fit.study.estimator.method])
    if len(pair := weakest_pair(fit, found)) == 2:
        grid, names = contour(fit, pair, u, workers), (space.names[pair[0]], space.names[pair[1]])
        surface = Contour(names, tuple(grid.x), tuple(grid.y), grid.rise.tolist())
        better = improved(fit, grid.points)
    if not profiles:
        rows, rises = one_at_a_time(fit, u), profiled_rises(fit, u, workers)
        for j, name in enumerate(space.names):
            profiles[name] = Profile(tuple(rows[j, :, space.columns[j]]), tuple(rises[j]), None)
    return Shape(identification, surface, profiles, better)


def _directions(directions: Directions, names: Sequence[str]) -> tuple[Direction, ...]:
    return tuple(
        Direction(value, dict(zip(names, loadings, strict=True)))
        for value, loadings in zip(directions.strengths, directions.loadings, strict=True)
    )
