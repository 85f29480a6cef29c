"""Means, products, arithmetic, measurement error, aggregation and seasons, against equations run by hand."""

import numpy as np
import pytest

from data_pipeline.errors import SettingsError
from data_pipeline.moments.aggregation import Aggregation
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.seasons import Seasons
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Targets
from estimation.moments.analytic import NOISE, AnalyticMoments
from estimation.moments.cautions import moment_cautions
from estimation.moments.observed import Link
from estimation.noise import with_errors
from estimation.orders import at_order
from estimation.status import Status
from tests.estimation.moments.economies import analytic, assert_both_methods_match, measurement_of, written

pytestmark = pytest.mark.filterwarnings("error")

MODEL = """
var x y; varexo u v; parameters a; a = 0.8;
model; x - 2 = a*(x(-1) - 2) + u; y - 5 = -0.3*(y(-1) - 5) + 0.8*(x(-1) - 2) + v; end;
steady_state_model; x = 2; y = 5; end;
shocks; var u; stderr 0.01; var v; stderr 0.02; end;
"""
NOISY = MODEL + "varobs x y; shocks; var x; stderr 0.01; var y; stderr 0.03; corr x, y = 0.6; end;"
SECOND = ["var(x)", "var(y)", "cov(x,y)", "cov(y,x(-1))", "cov(x,y(-1))", "cov(x,x(-2))"]
PRODUCTS = ["mean(x)", "mean(y)", "mean(x*y)", "mean(y*x(-1))", "mean(x^2)"]
SAMPLES, QUARTERS = 5000, 64


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return written(tmp_path_factory.mktemp("model"), MODEL)


@pytest.fixture(scope="module")
def noisy(tmp_path_factory):
    return written(tmp_path_factory.mktemp("model"), NOISY)


@pytest.fixture(scope="module")
def quarters():
    rng, x, y, path = np.random.default_rng(2), 0, 0, []
    for _ in range(50 + QUARTERS):
        u, v = rng.standard_normal((2, SAMPLES))
        x, y = 0.8 * x + 0.01 * u, -0.3 * y + 0.8 * x + 0.02 * v
        path.append((2 + x, 5 + y))
    return dict(zip("xy", np.array(path[50:]).transpose(1, 2, 0), strict=True))


def errors(periods):
    first, second = np.random.default_rng(3).standard_normal((2, SAMPLES, periods))
    return 0.01 * first, 0.03 * (0.6 * first + 0.8 * second)


def both(kind):
    return {"x": kind, "y": kind}


def annual(series, how):
    years = series.reshape(len(series), -1, 4)
    return {"mean": years.mean(axis=2), "sum": years.sum(axis=2), "last": years[..., -1]}[how]


@pytest.mark.parametrize("kind", ["none", "hp", "difference"])
def test_means_and_products_come_before_any_filter_but_a_difference(model, quarters, kind):
    measurement = measurement_of(PRODUCTS + SECOND, both(kind), QUARTERS)
    assert_both_methods_match(model, {}, measurement, quarters)
    if kind != "difference":
        variance = 0.01**2 / 0.36
        assert analytic(model, {}, measurement)[[0, 1, 4]] == pytest.approx([2, 5, 4 + variance], rel=1e-12)


def test_centred_products_are_biased_in_a_sample_but_not_in_the_population(model, quarters):
    centred = Statistics(["mean(x*x(-2))", "mean(x(1)*x)", "mean(y*x(-1))"], centred=True)
    measurement = measurement_of(centred, {"x": "none", "y": "difference"}, QUARTERS)
    assert_both_methods_match(model, {}, measurement, quarters)
    values, _ = AnalyticMoments(model, centred, {}, measurement, population=True)(model.defaults[None])
    assert values[0, :2] == pytest.approx(np.array([0.64, 0.8]) * 0.01**2 / 0.36)


def test_arithmetic_is_linearised_at_the_steady_state(model, quarters):
    x, y = quarters["x"], quarters["y"]
    series = {"r": 100 * (x / y)[:, 2:], "g": np.log(y[:, 2:] / x[:, :-2] * 0.8)}
    links = {"r": Link("x/y", 100), "g": Link("a*y/x(-2)", log=True)}
    measurement = measurement_of(
        ["var(r)", "var(g)", "cov(r,g)", "cov(g,r(-2))"], dict.fromkeys("rg", "hp"), 62
    )
    assert_both_methods_match(model, links, measurement, series)
    means = measurement_of(["mean(r)", "mean(g)"], dict.fromkeys("rg", "hp"), 62)
    assert analytic(model, links, means) == pytest.approx([40, np.log(2)])


@pytest.mark.parametrize("kind", ["none", "hp", "difference"])
def test_measurement_error_comes_after_the_log_and_before_the_scale(noisy, quarters, kind):
    of_x, of_y = errors(QUARTERS)
    series = {"x": quarters["x"] + of_x, "y": 100 * (np.log(quarters["y"]) + of_y)}
    measurement = measurement_of([*SECOND, "mean(y*y)"], both(kind), QUARTERS)
    assert_both_methods_match(noisy, {"y": Link("y", 100, log=True)}, measurement, series)


@pytest.mark.parametrize("order", [1, 2])
def test_errors_that_are_added_later_are_those_of_the_file(model, noisy, order):
    later = with_errors(at_order(model, order), ["corr(x,y)", "stderr(y)"])
    params = later.defaults.copy()
    for name, value in {"stderr(x)": 0.01, "stderr(y)": 0.03, "corr(x,y)": 0.6}.items():
        params[later.position(name)] = value
    measurement = measurement_of(SECOND, both("hp"), QUARTERS)
    assert analytic(later, {}, measurement, params) == pytest.approx(
        analytic(at_order(noisy, order), {}, measurement)
    )
    params[later.position("corr(x,y)")] = 1.2
    status = AnalyticMoments(later, measurement.statistics, {}, measurement)(params[None])[1]
    assert status != Status.OK


def test_arithmetic_has_an_error_of_its_own_or_the_user_is_told(noisy):
    targets, links = Targets(Statistics(["var(gap)"]), np.ones(1)), {"gap": Link("x - a")}
    assert [caution.code for caution in moment_cautions(noisy, targets, links)] == ["error-left-out"]
    own = with_errors(noisy, ["stderr(gap)"])
    parts = AnalyticMoments(own, targets.statistics, links).by_source(np.append(noisy.defaults, 0.5))
    assert not moment_cautions(own, targets, links)
    assert {name: part[0] for name, part in parts.items()} == pytest.approx(
        {"u": 1e-4 / 0.36, "v": 0, NOISE: 0.25}
    )


@pytest.mark.parametrize(
    ("of_x", "of_y", "kind"), [("mean", "sum", "hp"), ("last", "mean", "difference"), ("sum", "last", "none")]
)
def test_annual_data_have_one_error_a_year(noisy, quarters, of_x, of_y, kind):
    x, y = errors(QUARTERS // 4)
    series = {"x": annual(quarters["x"], of_x) + x, "y": annual(quarters["y"], of_y) + y}
    years = {"x": Aggregation(4, of_x), "y": Aggregation(4, of_y)}
    measurement = measurement_of(SECOND + PRODUCTS, both(kind), QUARTERS // 4, aggregations=years)
    assert_both_methods_match(noisy, {}, measurement, series)


def test_a_moment_of_two_frequencies_is_taken_at_the_lower(noisy, quarters):
    of_x, of_y = errors(QUARTERS)
    yearly = annual(quarters["y"], "mean") + of_y[:, 3::4]
    series = {"x": quarters["x"] + of_x, "y": np.repeat(yearly, 4, axis=1)}
    measurement = measurement_of(
        SECOND + PRODUCTS, both("linear"), QUARTERS, aggregations={"y": Aggregation(4)}
    )
    assert_both_methods_match(noisy, {}, measurement, series)
    cycles = [Filter("linear").apply(each[0]) for each in (annual(series["x"], "mean"), yearly)]
    measured = measurement.measure(np.array([series[name][0] for name in measurement.names])).values
    assert measured[3] == pytest.approx(cycles[1][1:] @ cycles[0][:-1] / 16)


def test_an_annual_mean_of_an_autoregression_has_its_closed_form(model):
    def covariance(years):
        return np.mean([0.8 ** abs(4 * years + i - j) for i in range(4) for j in range(4)]) * 0.01**2 / 0.36

    statistics = Statistics(["var(x)", "cov(x,x(-1))", "cov(x,x(-3))"])
    values, _ = AnalyticMoments(model, statistics, {}, None, {"x": Aggregation(4)})(model.defaults[None])
    assert values[0] == pytest.approx([covariance(0), covariance(1), covariance(3)])


def test_the_log_of_a_sum_is_a_mean_of_logs(model, quarters):
    series = {"y": np.log(annual(quarters["y"], "sum"))}
    years = {"y": Aggregation(4, "sum", in_logs=True)}
    measurement = measurement_of(["mean(y)", "var(y)"], {"y": "none"}, 16, aggregations=years)
    assert_both_methods_match(model, {"y": Link("y", log=True)}, measurement, series)


@pytest.mark.parametrize("method", ["dummies", "stl"])
def test_the_model_sees_the_seasonal_adjustment(model, quarters, method):
    seasonal = {
        name: path + np.tile([0.3, -0.1, 0.2, -0.4], QUARTERS // 4) for name, path in quarters.items()
    }
    seasons = dict.fromkeys("xy", Seasons(method))
    measurement = measurement_of([*SECOND, "mean(y*y(-4))"], both("difference"), QUARTERS, seasons=seasons)
    assert_both_methods_match(model, {}, measurement, seasonal)
    unadjusted = analytic(model, {}, measurement_of(["var(y)"], both("difference"), QUARTERS))
    assert analytic(model, {}, measurement)[1] < 0.96 * unadjusted[0]


@pytest.mark.parametrize(
    ("name", "link", "message"),
    [
        ("std(r)", Link("x/z"), "no variable 'z', which 'x/z' names"),
        ("std(r)", Link("x", trend="gg"), "no variable 'gg'"),
        ("std(r)", Link("x(1)"), "no leads"),
        ("std(r)", Link("max(x, y)"), "has a kink"),
        ("std(r)", Link("__import__('os')"), "no variable"),
        ("skew(r)", Link("x"), r"skew\(r\) has no closed form.*smm"),
        ("mean(r^3)", Link("x"), "no closed form"),
    ],
)
def test_what_cannot_be_computed_is_refused_with_the_reason(model, name, link, message):
    with pytest.raises(SettingsError, match=message):
        AnalyticMoments(model, Statistics([name]), {"r": link})(model.defaults[None])


def test_shapes_say_nothing_at_first_order(model):
    targets = Targets(Statistics(["skew(x)", "std(x)"]), np.ones(2))
    assert [caution.code for caution in moment_cautions(model, targets, {})] == ["shape-at-first-order"]
    assert not moment_cautions(at_order(model, 2), targets, {})
