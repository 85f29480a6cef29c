"""Constraints, dependent parameters and the edge of feasibility, on problems with closed forms.

std(x) = a and std(w) = b, with equal errors, so an estimate is the feasible point nearest to the targets.
"""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data_pipeline.errors import SettingsError
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Targets
from estimation.inference.bootstrap import bootstrap
from estimation.inference.local import local_analysis
from estimation.parallel import Workers
from estimation.parameters import FreeParameter
from estimation.search.multistart import InfeasibleError, fit, improved
from estimation.sensitivity.identification import identify
from estimation.solver.load import load
from estimation.study import Estimator, Study

pytestmark = pytest.mark.filterwarnings("error")

MODEL = """
var x w z; varexo e u; parameters a b c radius;
a = 0.5; b = 0.5; c = 0; radius = 100;
model; x = a*e; w = b*u; z = sqrt(radius^2 - a^2 - b^2) + c; end;
steady_state_model; x = 0; w = 0; z = sqrt(radius^2 - a^2 - b^2) + c; end;
shocks; var e = 1; var u = 1; end;
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "plane.mod"
    path.write_text(MODEL, encoding="utf-8")
    model = load(path)

    def make(values=(1.0, 2.0), free="ab", radius=100, bounds=(0.01, 5), evaluate=False, **restrictions):
        targets = Targets(
            Statistics(["std(x)", "std(w)"]), np.array(values), np.full(2, 0.1), np.eye(2) / 100
        )
        params = np.where(np.array(model.parameters) == "radius", radius, model.defaults)
        parameters = tuple(FreeParameter(name, *bounds) for name in free)
        return Study(
            model, params, parameters, targets, {}, Estimator(starts=8, evaluate=evaluate), **restrictions
        )

    return make


def test_a_dependent_parameter_follows_in_the_search_and_the_bootstrap(study):
    found = fit(study(free="a", dependent={"b": "2*c", "c": "a/4"}), Workers())
    assert found.params[:3] == pytest.approx([1.6, 0.8, 0.4])  # a minimises (a - 1)² + (a/2 - 2)²
    draws = bootstrap(found, 400, "block", Workers()).params
    assert draws[:, 1] == pytest.approx(draws[:, 0] / 2)
    assert draws[:, 0].std() == pytest.approx(0.1 / np.sqrt(1.25), rel=0.1)


@pytest.mark.parametrize(
    ("constraints", "theta"),
    [
        (("a + b <= 2",), [0.5, 1.5]),
        (("a >= b",), [1.5, 1.5]),
        (("a^2 + b^2 < 1",), np.array([1, 2]) / np.sqrt(5)),
        (
            ("z >= sqrt(100^2 - 1)",),
            np.array([1, 2]) / np.sqrt(5),
        ),  # the same circle, through the steady state
        (("1 <= a + b <= 2", "b <= 1.2"), [0.8, 1.2]),
        (("a + b <= 0.9",), [0.01, 0.89]),  # a corner with a bound
    ],
)
def test_the_estimate_is_the_nearest_point_that_meets_the_constraints(study, constraints, theta):
    found = fit(study(constraints=constraints), Workers())
    assert found.theta == pytest.approx(theta, abs=1e-5)
    assert found.sides.all() and "on-constraint" in [warning.code for warning in found.warnings]


def test_only_directions_along_a_constraint_are_analysed(study):
    found = fit(study(constraints=("a + b <= 2",)), Workers())
    along = identify(found, local_analysis(found), np.ones(2)).curvature
    assert along.strengths == pytest.approx([10], rel=1e-3)
    assert np.sort(along.loadings[0]) == pytest.approx(np.array([-1, 1]) / np.sqrt(2), rel=1e-4)


def test_a_slack_constraint_changes_nothing(study):
    found = fit(study(constraints=("a + b <= 4",)), Workers())
    assert found.theta == pytest.approx([1, 2]) and not found.sides.any() and not found.warnings


def test_each_draw_is_projected_onto_the_constraint(study):
    free, bound = (
        bootstrap(fit(study(constraints=given), Workers()), 100, "block", Workers())
        for given in ((), ("a + b <= 3",))
    )
    excess = np.maximum(free.params[:, :2].sum(axis=1, keepdims=True) - 3, 0)
    assert 30 < np.count_nonzero(excess) < 70 and not bound.failed
    assert bound.params[:, :2] == pytest.approx(free.params[:, :2] - excess / 2, abs=2e-3)


@settings(max_examples=4)
@given(st.floats(0.2, 1.35))
def test_the_search_slides_along_a_curved_edge_of_feasibility(study, angle):
    """There is no steady state outside the unit circle, and the search is not told so."""
    nearest = np.array([np.cos(angle), np.sin(angle)])
    found = fit(study(1.5 * nearest, radius=1, bounds=(0.01, 1.2)), Workers())
    assert found.objective == pytest.approx(25, rel=1e-3) and found.theta == pytest.approx(nearest, abs=0.01)
    (edge,) = found.edges
    normal = nearest * np.hypot(1, (nearest - 0.01) / 1.19)  # in the search's coordinates, by the chain rule
    assert (
        edge.normal == pytest.approx(normal / np.linalg.norm(normal), abs=0.01)
        and "steady state" in edge.text
    )
    assert [warning.code for warning in found.warnings] == ["edge-of-feasibility"]


@pytest.mark.parametrize(
    ("restrictions", "message"),
    [
        ({"free": "a", "dependent": {"b": "c", "c": "b + a"}}, "circular: . depends on ., which depends on"),
        ({"free": "a", "dependent": {"b": "b/2"}}, "circular: b depends on b"),
        ({"dependent": {"b": "a"}}, "both estimated and dependent"),
        ({"free": "a", "dependent": {"b": "radios"}}, "not a parameter.*radius"),
        ({"free": "a", "dependent": {"b": "z"}}, "the steady state determines"),
        ({"constraints": ("a + b >= 11",)}, "No point within the bounds meets the constraint a \\+ b >= 11"),
        ({"constraints": ("a >= b + 1", "b >= a + 1")}, "No point .* together"),
        ({"constraints": ("radius <= 1",)}, "No point"),
        ({"constraints": ("a = b",)}, r"not an inequality.*\[dependent\]"),
        ({"constraints": ("a + b",)}, "needs <= or >="),
        ({"constraints": ("a <= q",)}, "involves q"),
    ],
)
def test_bad_restrictions_are_refused_with_the_cause(study, restrictions, message):
    with pytest.raises(SettingsError, match=message):
        fit(study(**restrictions), Workers())


def test_evaluating_moves_nothing(study):
    found = fit(study(free="", evaluate=True, dependent={"b": "3*a"}, constraints=("b <= 1",)), Workers())
    assert found.best.moments[0] == pytest.approx([0.5, 1.5]) and found.objective == pytest.approx(50)
    assert [warning.code for warning in found.warnings] == ["constraint-broken"]
    with pytest.raises(InfeasibleError, match="at the given parameters: no steady state"):
        fit(study(evaluate=True, radius=0.1), Workers())


@pytest.mark.parametrize("bounds", [(0, np.inf), (-np.inf, np.inf)])
def test_bounds_may_be_infinite(study, bounds):
    found = fit(study((0.002, 40.0), bounds=bounds), Workers())
    assert np.abs(found.theta) == pytest.approx([0.002, 40], rel=1e-4) and not found.sides.any()


def test_a_lower_point_becomes_the_estimate(study):
    found = fit(study(), Workers())
    aside, between = (
        found.distance.evaluate(replace(found.best, u=found.best.u + gap)) for gap in (0.1, 0.05)
    )
    assert improved(found, between) is None
    assert improved(replace(found, minima=aside), between).theta == pytest.approx([1, 2])
