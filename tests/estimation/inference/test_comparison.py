"""The test of the gap between two fits. `benchmarks.coverage` measures its size."""

import numpy as np
import pytest
from scipy.stats import chi2

from benchmarks.pairs import PAIRS
from data_pipeline.errors import SettingsError
from estimation.inference.comparison import compare_fits
from estimation.parallel import Workers
from estimation.search.multistart import fit
from tests.estimation.inference.cases import ETA, fitted, sampled, typed


def compared(name, seed):
    fits = [fit(study, Workers()) for study in PAIRS[name].studies(np.random.default_rng(seed), seed)]
    return compare_fits(*fits, Workers())


@pytest.mark.parametrize(
    ("name", "nested", "better"),
    [
        ("nested", True, None),
        ("nested-false", True, 1),
        ("equally-false", False, None),
        ("one-true", False, 0),
    ],
)
def test_only_a_model_that_is_nearer_the_truth_is_called_better(name, nested, better):
    comparison = compared(name, 1)
    assert (comparison.nested, comparison.better, comparison.failed) == (nested, better, 0)


def test_one_restriction_on_normal_targets_is_chi_square_in_either_order(ar1):
    targets = typed([2, 0.515], [0.02, 0.01], np.eye(2))
    smaller, larger = fitted(ar1, targets, (ETA,)), fitted(ar1, targets)
    one, other = (
        compare_fits(*pair, Workers(), samples=999) for pair in ((smaller, larger), (larger, smaller))
    )
    assert one.gap == pytest.approx(2.25) == -other.gap
    assert one.p_value == other.p_value == pytest.approx(chi2.sf(2.25, 1), abs=0.03)


def test_fits_of_other_data_or_under_other_weights_are_refused(ar1):
    own = fitted(ar1, sampled(0.5, 60, 0))
    with pytest.raises(SettingsError, match="same targets"):
        compare_fits(own, fitted(ar1, sampled(0.5, 60, 1)), Workers())
    with pytest.raises(SettingsError, match="same weights"):
        compare_fits(own, fitted(ar1, sampled(0.5, 60, 0), weights="optimal"), Workers())
