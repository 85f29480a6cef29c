from itertools import islice

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import qmc

from estimation.search.sobol import _primitive_polynomials, sobol_points


def test_the_polynomials_are_the_tabulated_ones():
    assert list(islice(_primitive_polynomials(), 12)) == [3, 7, 11, 13, 19, 25, 37, 41, 47, 55, 59, 61]


@given(st.integers(0, 2**32), st.integers(2, 40))
def test_points_are_stratified(seed, dimensions):
    points = sobol_points(256, dimensions, np.random.default_rng(seed))
    assert (np.sort((256 * points).astype(int), axis=0) == np.arange(256)[:, None]).all()
    assert len({tuple(cell) for cell in (16 * points[:, :2]).astype(int)}) == 256


def test_as_even_as_scipys():
    def discrepancy(draw):
        return np.mean([qmc.discrepancy(draw(np.random.default_rng(seed))) for seed in range(20)])

    ours = discrepancy(lambda rng: sobol_points(256, 5, rng))
    assert ours < 1.3 * discrepancy(lambda rng: qmc.Sobol(5, rng=rng).random(256))
    assert ours < discrepancy(lambda rng: rng.random((256, 5))) / 10
