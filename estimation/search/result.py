"""What a search found: the estimate, its rivals, and what it presses against."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from data_pipeline.cautions import Caution
from data_pipeline.prose import listed
from estimation.search.constraints import constraint_walls
from estimation.search.distance import Distance, Points, squared_norm
from estimation.search.edges import Surroundings
from estimation.search.exact import exact_threshold
from estimation.search.space import HAIR
from estimation.search.weights import Weighting
from estimation.study import Study

_CHI_SQUARE_90 = 2.706
_BESIDE_EDGE = 1e-4  # in coordinates: an estimate this near where the model fails is on that edge


class Edge(NamedTuple):
    """A constraint that the estimate is on, or else the edge of the region where the model solves."""

    is_constraint: bool
    text: str  # the constraint, or why the model fails beyond the edge
    normal: Floats  # [p], in the search's coordinates: of length one, and pointing out

    @property
    def pressed(self) -> Bools:
        """[p]: the parameters that cannot move both ways alone."""
        return np.asarray(np.abs(self.normal) > 1e-6)


@dataclass(frozen=True)
class Fit:
    study: Study
    distance: Distance
    weighting: Weighting
    minima: Points  # the distinct ones, best first
    reached: Ints  # how many starts ended at each
    ends: Floats  # the distance at which each search ended, sorted
    infeasible: dict[str, int]  # starts, by reason
    cautions: tuple[Caution, ...] = ()  # what only the search itself could notice

    @property
    def best(self) -> Points:
        return self.minima[:1]

    @property
    def params(self) -> Floats:
        """[P]: every parameter of the model, the dependent ones included."""
        return np.asarray(self.minima.params[0])

    @property
    def theta(self) -> Floats:
        """[p]: the free parameters."""
        return np.asarray(self.params[self.distance.space.columns])

    @property
    def objective(self) -> float:
        return float(self.minima.distance[0])

    @property
    def exact_threshold(self) -> float:
        """The objective up to which a fit of these targets is exact."""
        targets = self.study.targets
        return exact_threshold(targets.values, targets.errors, (self.weighting.root**2).sum(axis=0))

    @property
    def is_exact(self) -> bool:
        return self.objective <= self.exact_threshold

    @cached_property
    def bound_sides(self) -> Floats:
        """[p]: -1 where an estimate is on its lower bound, 1 on its upper, else 0."""
        if self.study.estimator.evaluate:
            return np.zeros(len(self.theta))
        return np.asarray(self.distance.space.sides(self.best.u, self.best.params)[0])

    @cached_property
    def sides(self) -> Floats:
        """[p]: -1 where an estimate cannot fall alone, for a bound or an edge; 1 where it cannot rise."""
        sides = self.bound_sides
        for edge in self.edges:
            sides = np.where((sides == 0) & edge.pressed, np.sign(edge.normal), sides)
        return sides

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        """What the estimate presses against, other than its bounds; usually nothing."""
        if self.study.estimator.evaluate:
            return ()
        space, best = self.distance.space, self.best
        normals, room = constraint_walls(space, best.u, best.params, best.held)
        walls = zip(space.restrictions.inequalities, normals[0], room[0], strict=True)
        edges = [Edge(True, inequality.text, normal) for inequality, normal, gap in walls if gap < HAIR]
        around = Surroundings(self.distance, best.u, best.params, best.held)
        if (blocked := around.blocked_sides(_BESIDE_EDGE)).any():
            beyond = around.params_at(_BESIDE_EDGE * np.diag(blocked[0])[None])
            reasons = sorted(set(self.distance.reasons(beyond)) - {""})
            edges.append(Edge(False, " or ".join(reasons), around.normals()[0]))
        return tuple(edges)

    @property
    def obstacles(self) -> list[str]:
        """Why the model fails a short step from the estimate, within the bounds; usually it does not."""
        return [edge.text for edge in self.edges if not edge.is_constraint]

    @property
    def warnings(self) -> tuple[Caution, ...]:
        """About the weights, the edges, and whatever only the search itself could notice."""
        names = np.array(self.distance.space.names)
        on_edges = [_edge_caution(edge, listed(names[edge.pressed])) for edge in self.edges]
        return (*self.weighting.warnings, *self.cautions, *on_edges)

    @property
    def noise(self) -> float:
        """What one target adds to the distance, on average, through sampling error alone: tr(W Ω) / k."""
        targets, root = self.study.targets, self.weighting.root
        if targets.errors is None:
            return self.objective + 1e-8 * float(squared_norm(root @ targets.values))
        covariance = np.diag(targets.errors**2) if targets.covariance is None else targets.covariance
        return float(np.trace(root @ covariance @ root.T) / len(root))

    @property
    def rivals(self) -> Ints:
        """The other minima that the data can hardly tell from the best."""
        return np.flatnonzero(self.minima.distance <= self.objective + _CHI_SQUARE_90 * self.noise)[1:]

    def warm_starts(self, count: int) -> Floats:
        """u[up to count, p]: where to start on a problem like this one, at the estimate and its rivals.

        The rivals that more starts reached come first: their valleys are the wider.
        """
        rivals = self.rivals[np.argsort(-self.reached[self.rivals], kind="stable")]
        return np.asarray(self.minima.u[[0, *rivals][:count]])


def _edge_caution(edge: Edge, names: str) -> Caution:
    consequence = f"For {names} this is like a bound: standard errors say little, so read the intervals."
    if edge.is_constraint:
        return Caution("on-constraint", f"The estimates lie on the constraint {edge.text}. {consequence}")
    return Caution(
        "edge-of-feasibility",
        f"The estimates lie on the edge of where the model can be solved; just beyond it: {edge.text}. "
        f"{consequence} A fit that needs such values is fragile: reconsider the fixed parameters or the "
        "targets.",
    )
