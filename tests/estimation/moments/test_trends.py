import numpy as np
import pytest
from scipy.integrate import quad

from data_pipeline.moments.aggregation import Aggregation
from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Targets
from estimation.moments.analytic import AnalyticMoments
from estimation.moments.cautions import moment_cautions, trend_cautions
from estimation.moments.observed import NO_TREND, Link
from estimation.moments.simulated import SimulatedMoments
from estimation.moments.table import moment_table
from estimation.solver.batch import solve_batch
from estimation.solver.dynamics import Dynamics
from estimation.solver.variances import variances
from estimation.status import Status
from tests.estimation.moments.economies import (
    GROWTH,
    SPELLINGS,
    analytic,
    assert_both_methods_match,
    growing,
    measurement_of,
    written,
)

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["var(y)", "var(c)", "cov(c,y)", "cov(y,c(-2))", "cov(c,y(-1))", "cov(z,y(-1))", "cov(y,z(-3))"]
PERIODS = 40


@pytest.fixture(scope="module")
def economies(tmp_path_factory):
    return {
        name: (written(tmp_path_factory.mktemp("model"), text), links)
        for name, (text, links) in SPELLINGS.items()
    }


@pytest.fixture(scope="module")
def histories():
    return growing(6000, PERIODS)


def filters_of(kind):
    return {"y": kind, "c": kind, "z": "none"}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("kind", ["hp", "difference"])
def test_filtered_levels_match_the_equations_run_by_hand(economies, histories, spelling, kind):
    measurement = measurement_of(NAMES, filters_of(kind), PERIODS)
    assert_both_methods_match(*economies[spelling], measurement, histories)


@pytest.mark.parametrize("kind", ["hp", "bk", "difference", "quadratic"])
def test_the_spellings_agree_in_a_sample_and_in_the_limit(economies, kind):
    statistics = Statistics([*NAMES, "irf(y,eg,3)", "irf(c,eg,0)", "irf(c,ez,2)"])
    filters = {name: parse_filter(text) for name, text in filters_of(kind).items()}
    views = [measurement_of(NAMES, filters_of(kind), PERIODS), *([] if kind == "quadratic" else [filters])]
    for view in views:
        first, *others = (
            AnalyticMoments(model, statistics, links, view)(model.defaults[None])[0]
            for model, links in economies.values()
        )
        for other in others:
            assert other == pytest.approx(first, rel=1e-7)


def test_the_spellings_agree_on_annual_means_of_quarters(economies):
    years = {"y": Aggregation(4), "c": Aggregation(4, "last")}
    measurement = measurement_of(NAMES, filters_of("hp"), 80, aggregations=years)
    first, *others = (analytic(model, links, measurement) for model, links in economies.values())
    assert np.array(others) == pytest.approx(np.tile(first, (4, 1)), rel=1e-8)


def test_an_infinite_sample_is_the_integral_of_the_spectrum(economies):
    def spectrum(frequency):
        lag = np.exp(-1j * frequency)
        of_trend_shock = 1 / (1 - 0.3 * lag) / (1 - lag) - 0.5 / (1 - 0.8 * lag)
        penalty = 1600 * abs(1 - lag) ** 4
        size = abs(0.006 * of_trend_shock) ** 2 + abs(0.01 / (1 - 0.8 * lag)) ** 2
        return size * (penalty / (1 + penalty)) ** 2 / np.pi

    model, _ = economies["unit root"]
    values, _ = moment_table(model, ["var(y)"], model.defaults[None], "hp:1600")
    assert values[0, 0] == pytest.approx(quad(spectrum, 0, np.pi)[0], rel=1e-7)


@pytest.mark.parametrize("kind", ["hp:1600", "bk:6,32,12", "difference"])
def test_the_moments_of_a_whole_solution_are_those_of_the_table(economies, kind):
    model, _ = economies["unit root"]
    space = solve_batch(model, model.defaults[None], range(len(model.variables)))
    found = variances(Dynamics(space.P[0], space.Z[0], model.states), parse_filter(kind), 2, unit_roots=True)
    z, y, c = (model.variables.index(name) for name in "zyc")
    names = ["var(y)", "cov(y,c)", "cov(z,c)", "cov(c,c(-2))"]
    ours = [
        found.covariance[y, y],
        found.covariance[y, c],
        found.covariance[z, c],
        found.autocovariances[c, 1],
    ]
    assert ours == pytest.approx(moment_table(model, names, model.defaults[None], kind)[0][0], rel=1e-8)
    alone = AnalyticMoments(model, Statistics(["var(y)"]), {}, {"y": parse_filter(kind)}).by_source(
        model.defaults
    )
    assert found.by_shock[y] == pytest.approx([alone["eg"][0], alone["ez"][0]], rel=1e-8)
    assert found.stationary.tolist() == [True, True, False, False, False]


@pytest.mark.parametrize("spelling", ["drift", "deflator", "log deflator", "by hand"])
def test_the_mean_of_a_differenced_level_is_the_growth_of_its_trend(economies, histories, spelling):
    measurement = measurement_of(["mean(y)", "mean(c*y(-1))"], filters_of("difference"), PERIODS)
    assert analytic(*economies[spelling], measurement)[0] == pytest.approx(GROWTH)
    assert_both_methods_match(*economies[spelling], measurement, histories)


@pytest.mark.parametrize(
    ("spelling", "ratio", "growth"),
    [
        ("deflator", "log(C/Y)", "log(Y/Y(-2))"),
        ("log deflator", "c - y", "y - y(-2)"),
        ("drift", "c - y", "y - y(-2)"),
        ("unit root", "c - y", "y - y(-2) + 2*mu"),
    ],
)
def test_ratios_and_growth_rates_of_levels_are_stationary(economies, histories, spelling, ratio, growth):
    y, c = histories["y"], histories["c"]
    series = {"r": (c - y)[:, 2:], "d": y[:, 2:] - y[:, :-2]}
    measurement = measurement_of(["mean(r)", "mean(d)", "var(d)", "cov(r,d)"], {"r": "none", "d": "none"}, 38)
    links = {"r": Link(ratio), "d": Link(growth)}
    assert_both_methods_match(economies[spelling][0], links, measurement, series)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_only_the_moments_that_do_not_exist_are_lost_and_the_reason_is_given(economies, spelling):
    model, links = economies[spelling]
    params = model.defaults[None]
    for names, kind, advice in [
        (["var(z)", "var(y)"], "demean", "filter hp"),
        (["var(z)", "mean(y)"], "hp", "no mean"),
    ]:
        measurement = measurement_of(names, filters_of(kind), PERIODS)
        moments = AnalyticMoments(model, measurement.statistics, links, measurement)
        values, status = moments.cells(params)
        assert np.isnan(values).tolist() == [[False, True]] and status == Status.UNIT_ROOT
        simulated = SimulatedMoments(model, measurement, links, 2, np.random.default_rng(0))
        assert simulated(params)[1] == Status.UNIT_ROOT
        for method in (moments, simulated):
            assert method.explain(params[0]).startswith(names[1]) and advice in method.explain(params[0])


@pytest.mark.parametrize("spelling", ["unit root", "deflator", "by hand"])
def test_a_double_unit_root_is_refused(economies, spelling):
    model, links = economies[spelling]
    params = model.defaults.copy()
    params[model.position("rho_g")] = 1
    measurement = measurement_of(["var(y)", "var(g)"], {"y": "hp", "g": "hp"}, PERIODS)
    moments = AnalyticMoments(model, measurement.statistics, links, measurement)
    values, status = moments.cells(params[None])
    assert np.isnan(values).tolist() == [[True, False]] and status == Status.REPEATED_UNIT_ROOT
    assert "double unit root" in moments.explain(params)


def test_filtered_moments_are_continuous_as_a_root_reaches_one(economies):
    model, _ = economies["by hand"]
    params = np.tile(model.defaults, (4, 1))
    params[:, model.position("rho_z")] = 1 - 1e-5, 1 - 1.1e-6, 1 - 0.9e-6, 1
    measurement = measurement_of(NAMES[:5], filters_of("hp"), PERIODS)
    values, status = AnalyticMoments(model, measurement.statistics, {}, measurement)(params)
    assert not status.any() and values == pytest.approx(np.tile(values[-1], (4, 1)), rel=1e-3)
    explosive = params[-1].copy()
    explosive[model.position("rho_z")] = 1.5  # a start that does not solve says nothing: the next one counts
    for start, failures in [
        (model.defaults, [False, False, True, True]),
        (params[-1], [False] * 4),
        (np.array([explosive, model.defaults]), [False, False, True, True]),
        (np.array([explosive, params[-1]]), [False] * 4),
    ]:
        moments = AnalyticMoments(model, measurement.statistics, {}, measurement, start=start)
        assert (moments(params)[1] == Status.UNIT_ROOT).tolist() == failures


@pytest.mark.parametrize("law", ["x = -x(-1) + e", "x = -x(-2) + e", "x = 1.2*x(-1) - x(-2) + e"])
def test_a_root_elsewhere_on_the_unit_circle_is_no_trend(tmp_path, law):
    model = written(
        tmp_path, f"var x z; varexo e; model(linear); {law}; z = 0.5*z(-1) + e; end; shocks; var e = 1; end;"
    )
    values, status = moment_table(model, ["var(x)", "var(z)"], model.defaults[None], "difference")
    assert values[0] == pytest.approx([np.nan, 4 / 3], nan_ok=True) and status == Status.REPEATED_UNIT_ROOT


@pytest.mark.parametrize("size", [1, 1e-10, 0])
def test_a_unit_root_counts_however_small_its_shock(tmp_path, size):
    model = written(
        tmp_path,
        "var y gap trend dy ahead; varexo e u; model(linear); y = gap + trend; gap = 0.5*gap(-1) + e;"
        "trend = trend(-1) + u; dy = y - y(-1); ahead = 0.9*ahead(+1) + 0.23*(trend(+1) - trend); end;"
        f"shocks; var e = 1; var u; stderr {size}; end;",
    )
    names = ["var(y)", "var(trend)", "var(gap)", "var(dy)", "var(ahead)"]
    values, _ = moment_table(model, names, model.defaults[None])
    assert values[0] == pytest.approx([np.nan, np.nan, 4 / 3, 4 / 3 + size**2, 0], nan_ok=True)


def test_a_level_without_a_log_is_the_detrended_one_and_the_user_is_told(economies):
    model, _ = economies["deflator"]
    targets = Targets(Statistics(["var(Y)"]), np.ones(1))
    values, _ = AnalyticMoments(model, targets.statistics, {})(model.defaults[None])
    assert values[0, 0] == pytest.approx((0.01**2 + 0.003**2) / 0.36)
    assert [caution.code for caution in moment_cautions(model, targets, {})] == ["trend-left-out"]
    assert not moment_cautions(model, targets, {"Y": Link("Y", trend=NO_TREND)})


def test_a_gross_rate_given_as_a_trend_gets_a_warning(economies):
    model, links = economies["by hand"]
    assert not trend_cautions(model, links, model.defaults)
    (caution,) = trend_cautions(model, {"y": Link("y", trend="exp(g)")}, model.defaults)
    assert caution.code == "gross-trend" and 'trend = "log(exp(g))"' in caution


def test_steady_growth_needs_no_filter(tmp_path):
    text = SPELLINGS["log deflator"][0].replace("log_growth_factor=g", "log_growth_factor=mu")
    model = written(tmp_path, text)
    unfiltered = measurement_of(["mean(c)", "var(y)"], {"y": "none", "c": "none"}, PERIODS)
    detrended = {name: Link(name, trend=NO_TREND) for name in "yc"}
    assert analytic(model, {}, unfiltered) == pytest.approx(analytic(model, detrended, unfiltered))
    assert analytic(model, {}, measurement_of(["mean(y)"], {"y": "difference"}, PERIODS)) == pytest.approx(
        GROWTH
    )
