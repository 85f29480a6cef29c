"""Identification, grids, profiles and the contour."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsgefit.country.job import country_job
from estimation.inference.local import local_analysis
from estimation.parallel import Workers
from estimation.search.multistart import fit
from estimation.sensitivity.identification import identify, weakest_pair
from estimation.sensitivity.scales import grids, near_zero, one_at_a_time
from estimation.sensitivity.surface import contour, profiled_rises
from tests.estimation.sensitivity.cases import fitted

NO_INTERVALS = np.full((5, 2), np.nan)


def identified(found):
    return identify(found, local_analysis(found), np.abs(found.theta))


def with_fixed(found, values):
    """The rise of the objective when these parameters are fixed, from a whole new search."""
    params = found.params.copy()
    for name, value in values.items():
        params[found.study.model.parameters.index(name)] = value
    free = tuple(each for each in found.study.free if each.name not in values)
    return fit(replace(found.study, params=params, free=free), Workers()).objective - found.objective


def test_a_singular_jacobian_is_not_a_flat_objective():
    found = fitted("no exact fit")
    shape = identified(found)
    assert shape.verdict == "misfit"
    assert shape.jacobian.strengths[-1] < 1e-6 * shape.jacobian.strengths[0]
    assert weakest_pair(found, shape).tolist() == [1, 2]
    for strength, loadings in zip(shape.curvature.strengths, shape.curvature.loadings, strict=True):
        rows = np.tile(found.params, (2, 1))
        rows[:, found.distance.space.columns] *= 1 + 0.002 * np.outer([1, -1], loadings)
        gaps = (found.study.targets.values - found.distance.moments(rows)[0]) @ found.weighting.root.T
        assert (gaps**2).sum() / 2 - found.objective == pytest.approx((0.002 * strength) ** 2, rel=0.01)


def test_jacobian_and_hessian_agree_at_an_exact_fit():
    shape = identified(fitted("exact fit"))
    assert shape.verdict == "regular"
    assert shape.curvature.strengths == pytest.approx(shape.jacobian.strengths, rel=1e-4)
    assert shape.curvature.loadings == pytest.approx(shape.jacobian.loadings, abs=1e-4)


def test_a_product_of_two_parameters_is_flat():
    options = {"country": "CAN", "free": ["eta", "stderr(e)=0.5,2"], "targets": ["std(y)", "std(i)"]}
    shape = identified(fit(country_job({**options, "starts": 4})[0].study, Workers()))
    assert shape.verdict == "flat"
    assert sorted(shape.curvature.loadings[-1]) == pytest.approx([-(0.5**0.5), 0.5**0.5], abs=1e-4)


def test_a_parameter_on_a_bound_of_zero_is_left_out_and_has_no_percentages():
    found = fitted("on a bound")
    assert identified(found).inside.tolist() == [0, 2, 3, 4]
    assert near_zero(found, local_analysis(found).jacobian).tolist() == [False, True, False, False, False]


def test_a_small_estimate_is_not_near_zero():
    found = fitted("no exact fit")
    assert found.theta[2] < 1e-3
    assert not near_zero(found, local_analysis(found).jacobian).any()


@given(st.sampled_from(["no exact fit", "on a bound"]), st.floats(0, 1), st.floats(0, 1), st.integers(5, 41))
def test_grids_rise_through_the_estimate_within_the_bounds(case, below, above, points):
    found = fitted(case)
    space, theta = found.distance.space, found.theta[:, None]
    intervals = theta + (space.bounds.T - theta) * [below**4, above**4]
    rows = one_at_a_time(found, grids(found, intervals, points))
    for j, column in enumerate(space.columns):
        values = rows[j, :, column]
        assert (np.diff(values) > 0).all()
        assert space.bounds[0, j] <= values[0] and values[-1] <= space.bounds[1, j]
        assert np.isclose(values, found.theta[j], rtol=1e-9, atol=0).any()
        assert (np.delete(rows[j], column, axis=1) == np.delete(found.params, column)).all()


def test_the_contour_is_the_lowest_valley():
    """Where φ is large, Argentina's best fit is not in the estimate's valley."""
    found = fitted("no exact fit")
    intervals = np.where(np.isin(np.arange(5), [1, 2])[:, None], [0.0005, 0.07], NO_INTERVALS)
    surface = contour(found, np.array([1, 2]), grids(found, intervals, 9), Workers())
    assert surface.rise.min() == pytest.approx(0, abs=1e-6)
    for row, column in [(0, 0), (1, 6), (4, 7), (4, 8), (6, 7), (8, 2)]:
        expected = with_fixed(found, {"phi": surface.x[column], "psi": surface.y[row]})
        assert surface.rise[row, column] == pytest.approx(expected, rel=0.005)


def test_profiles_agree_with_fixing_the_parameter():
    found = fitted("exact fit")
    space, u = found.distance.space, grids(found, NO_INTERVALS, 5)
    rises, rows = profiled_rises(found, u, Workers()), one_at_a_time(found, u)
    for j, place in [(0, 4), (2, 0), (3, 1)]:
        expected = with_fixed(found, {space.names[j]: rows[j, place, space.columns[j]]})
        assert rises[j, place] == pytest.approx(expected, rel=0.005)
