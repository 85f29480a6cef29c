"""Means, shapes, VAR responses, seasons and Python functions, measured on data."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.seasonal import STL
from statsmodels.tsa.vector_ar.var_model import VAR

from data_pipeline.errors import DataError, SettingsError
from data_pipeline.moments.aggregation import Aggregation
from data_pipeline.moments.custom import FunctionError
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.primitives import Var
from data_pipeline.moments.resampling import Resampler
from data_pipeline.moments.seasons import Seasons
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Sample

pytestmark = pytest.mark.filterwarnings("error")

NONE = dict.fromkeys("xy", Filter("none"))
SYSTEM = Var(("x", "y"), 2)


def draw(samples, periods, seed=0):
    """[samples, 2, periods]: a skewed x, and a y that follows it."""
    rng = np.random.default_rng(seed)
    x = lfilter([1], [1, -0.5], rng.gamma(8, 0.35, (samples, periods + 20)))
    y = lfilter([0.4, 0.6], [1, -0.3], x) + rng.standard_normal(x.shape)
    return np.stack([x, y], axis=1)[..., 20:]


X, Y = draw(1, 120)[0]
SAMPLE = Sample({"x": X, "y": Y}, NONE)


def test_means_products_and_shapes_match_numpy_and_scipy():
    names = ["mean(x)", "mean(x*y(-2))", "mean(x^2*y(1))", "skew(x)", "kurt(y)"]
    expected = [
        X.mean(),
        (X[2:] * Y[:-2]).mean(),
        (X[:-1] ** 2 * Y[1:]).mean(),
        stats.skew(X),
        stats.kurtosis(Y, fisher=False),
    ]
    assert SAMPLE.targets(Statistics(names)).values == pytest.approx(expected)


def test_a_mean_sees_no_filter_but_a_difference():
    sample = Sample(SAMPLE.series, {"x": Filter("bk", (6, 32, 12)), "y": Filter("difference")})
    assert sample.targets(Statistics(["mean(x)", "mean(y)"])).values == pytest.approx(
        [X.mean(), np.diff(Y).mean()]
    )


def test_var_responses_are_those_of_statsmodels():
    names = [f"var_irf({x},{shock},{h})" for h in (1, 2, 12) for x in "xy" for shock in "xy"]
    expected = VAR(np.column_stack([X, Y])).fit(2).irf(12).orth_irfs[[1, 2, 12]].ravel()
    statistics = Statistics(names, SYSTEM)
    assert SAMPLE.targets(statistics).values == pytest.approx(expected)
    assert SAMPLE.measurement(statistics).primitives(np.array([X, Y])) == pytest.approx(expected)


def test_standard_errors_match_the_spread_over_samples():
    names = [
        "mean(x)",
        "mean(x*y(-1))",
        "skew(x)",
        "std(y)",
        "var_irf(y,x,0)",
        "var_irf(y,x,2)",
        "var_irf(y,y,1)",
    ]
    sample = Sample({"x": np.zeros(1000), "y": np.zeros(1000)}, NONE, newey_west_lags=20)
    values, covariance = sample.measurement(Statistics(names, SYSTEM)).measure(draw(300, 1000))
    errors = np.sqrt(covariance.mean(axis=0).diagonal())
    assert errors == pytest.approx(values.std(axis=0), rel=0.15)


def test_two_frequencies_share_one_covariance():
    x, y = np.moveaxis(draw(400, 800), 1, 0)
    series = np.stack([x, np.repeat(y.reshape(400, -1, 4).mean(axis=2), 4, axis=1)], axis=1)
    sample = Sample(dict(zip("xy", series[0], strict=True)), NONE, aggregations={"y": Aggregation(4)})
    values, covariance = sample.measurement(Statistics(["std(x)", "std(y)", "mean(x)"])).measure(series)
    assert np.sqrt(covariance.mean(axis=0).diagonal()) == pytest.approx(values.std(axis=0), rel=0.15)
    scale = np.outer(values.std(axis=0), values.std(axis=0))
    assert covariance.mean(axis=0) / scale == pytest.approx(np.corrcoef(values.T), abs=0.2)


def test_the_covariance_about_other_moments_is_bartletts():
    targets = Sample(SAMPLE.series, NONE, newey_west_lags=3).targets(Statistics(["mean(x)", "mean(x*y)"]))
    centre = targets.values + np.array([0.3, -1.0])
    h = np.column_stack([X, X * Y]) - centre
    lagged = sum((1 - j / 4) * h[j:].T @ h[:-j] for j in (1, 2, 3))
    assert targets.covariance_about(centre) == pytest.approx((h.T @ h + lagged + lagged.T) / 120**2)
    assert targets.covariance_about(targets.values) == pytest.approx(targets.covariance)


def test_seasons_are_removed_as_statsmodels_does_and_a_trend_passes():
    pattern, line = np.tile([2.0, -1.0, 0.5, -1.5], 10), 3 + 0.1 * np.arange(40)
    series = X[:40] + pattern
    assert Seasons("stl").apply(series) == pytest.approx(series - STL(series, period=4).fit().seasonal)
    for method in ("dummies", "stl"):
        assert Seasons(method).apply(line + pattern) == pytest.approx(line)


def test_a_function_has_the_value_and_about_the_error_of_the_statistic_that_it_copies():
    def own(frame):
        return pd.Series({"mean": frame["x"].mean(), "std": frame["y"].std(ddof=0)})

    sample = Sample(dict(zip("xy", draw(1, 2000)[0], strict=True)), NONE, newey_west_lags=40)
    targets = sample.targets(Statistics(sample.custom(own, "own")))
    built_in = sample.targets(Statistics(["mean(x)", "std(y)"]))
    assert targets.statistics.names == ("own[mean]", "own[std]")
    assert targets.values == pytest.approx(built_in.values)
    assert targets.errors == pytest.approx(built_in.errors, rel=0.3)
    rng = np.random.default_rng(1)
    draws = Resampler(Sample(SAMPLE.series, NONE).targets(targets.statistics), "block", rng).draw(rng, 20)
    assert draws.values[:, 0].mean() == pytest.approx(X.mean(), abs=0.2)


@pytest.mark.parametrize(
    ("function", "message"),
    [(lambda frame: frame["z"].mean(), "failed with KeyError"), (lambda frame: frame, "returned DataFrame")],
)
def test_a_function_that_cannot_be_used_is_named(function, message):
    with pytest.raises(FunctionError, match=f"The function mine {message}"):
        SAMPLE.custom(function, "mine")


def test_frequencies_must_fit_into_one_another_and_into_the_sample():
    with pytest.raises(SettingsError, match="cover 3 and 4 periods"):
        Sample(SAMPLE.series, NONE, aggregations={"x": Aggregation(3), "y": Aggregation(4)})
    with pytest.raises(DataError, match="whole observations"):
        Sample({"x": X[:-1], "y": Y[:-1]}, NONE, aggregations={"y": Aggregation(4)})
