import numpy as np
import pytest

from data_pipeline.errors import SettingsError
from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.measurement import Measurement
from data_pipeline.moments.quantity import Quantity
from data_pipeline.moments.statistics import Statistics
from estimation.moments.analytic import AnalyticMoments
from estimation.moments.observed import Link
from estimation.moments.simulated import SimulatedMoments
from estimation.moments.table import moment_table
from estimation.solver.load import load
from estimation.status import Status

pytestmark = pytest.mark.filterwarnings("error")

# y follows x, so leads and lags differ. w has a unit root. z is a level with a steady state of 5.
MODEL = """
var x y w z; varexo u v; parameters a; a = 0.9;
model; x = a*x(-1) + u; y = -0.3*y(-1) + 0.8*x(-1) + v; w = w(-1) + x; z = 5*exp(x); end;
steady_state_model; x = 0; y = 0; w = 0; z = 5; end;
shocks; var u = 1; var v = 4; end;
"""
PERIODS, SAMPLES = 40, 20000
PAIRS = [("x", "x", 0), ("y", "y", 1), ("y", "x", 0), ("y", "x", 1), ("x", "y", 1), ("x", "y", 4)]
COVARIANCES = Statistics([f"cov({x},{y}(-{lag}))" for x, y, lag in PAIRS])
LINEAR = ["demean", "linear", "quadratic", "difference", "hp", "bk"]
MIXED = [("difference", "hp"), ("bk", "difference"), ("quadratic", "bk")]


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "follower.mod"
    path.write_text(MODEL, encoding="utf-8")
    return load(path)


@pytest.fixture(scope="module")
def histories():
    """The model's equations run by hand, after a burn-in."""
    rng, x, y, path = np.random.default_rng(5), 0, 0, []
    for _ in range(100 + PERIODS):
        u, v = rng.standard_normal((2, SAMPLES))
        x, y = 0.9 * x + u, -0.3 * y + 0.8 * x + 2 * v
        path.append((x, y))
    return dict(zip("xy", np.array(path[100:]).transpose(1, 2, 0), strict=True))


def mean_and_error(histories, filters):
    """Of the sample covariances, over the dates that both filters keep."""
    dated = {
        name: np.pad(f.apply(histories[name]), [(0, 0), f.lost], constant_values=np.nan)
        for name, f in filters.items()
    }
    common = np.isfinite(dated["x"][0] + dated["y"][0])
    cycles = {name: c[:, common] - c[:, common].mean(axis=1, keepdims=True) for name, c in dated.items()}
    n = common.sum()
    each = np.array([(cycles[x][:, k:] * cycles[y][:, : n - k]).sum(axis=1) / n for x, y, k in PAIRS])
    return each.mean(axis=1), each.std(axis=1) / SAMPLES**0.5


def filters_of(kinds):
    return dict(zip("xy", map(parse_filter, kinds), strict=True))


@pytest.mark.parametrize("kinds", [*zip(LINEAR, LINEAR, strict=True), *MIXED], ids="-".join)
def test_filtered_autocovariances_are_the_mean_over_simulated_samples(model, histories, kinds):
    measurement = Measurement(COVARIANCES, filters_of(kinds), PERIODS)
    ours = AnalyticMoments(model, COVARIANCES, {}, measurement)(model.defaults[None])[0][0]
    mean, error = mean_and_error(histories, measurement.filters)
    assert (np.abs(ours - mean) < 4 * error).all()


@pytest.mark.parametrize("kinds", [("hamilton", "hamilton"), ("difference", "quadratic")], ids="-".join)
def test_simulated_moments_match_an_independent_simulation(model, histories, kinds):
    measurement = Measurement(COVARIANCES, filters_of(kinds), PERIODS)
    ours = SimulatedMoments(model, measurement, {}, SAMPLES, np.random.default_rng(6))(model.defaults[None])
    mean, error = mean_and_error(histories, measurement.filters)
    assert (np.abs(ours[0][0] - mean) < 4 * np.sqrt(2) * error).all()


@pytest.mark.parametrize("kinds", [("hp", "hp"), ("difference", "none"), *MIXED[:2]], ids="-".join)
def test_infinite_sample_filters_match_sums_of_filtered_responses(model, kinds):
    filters, x, y = filters_of(kinds), np.zeros((2, 600)), np.zeros((2, 600))
    for t in range(200, 600):
        u, v = np.eye(2) * (t == 200)
        x[:, t], y[:, t] = 0.9 * x[:, t - 1] + u, -0.3 * y[:, t - 1] + 0.8 * x[:, t - 1] + 2 * v
    seen = {
        name: path if f.kind == "none" else np.pad(f.apply(path), [(0, 0), f.lost])
        for (name, f), path in zip(filters.items(), (x, y), strict=True)
    }
    expected = [(seen[a][:, k:] * seen[b][:, : 600 - k]).sum() for a, b, k in PAIRS]
    ours = AnalyticMoments(model, COVARIANCES, {}, filters)(model.defaults[None])[0][0]
    assert ours == pytest.approx(expected, rel=1e-8)


def test_simulations_start_from_the_stationary_distribution(model, histories):
    draws = model.draw(np.random.default_rng(7), SAMPLES, 2)
    first = model.paths(model.defaults[None], [Quantity("x"), Quantity("y")], draws)[0][0, :, :, 0]
    assert np.cov(first) == pytest.approx(np.cov([histories[name][:, 0] for name in "xy"]), rel=0.06)


def test_the_same_draws_serve_every_theta(model):
    measurement = Measurement(COVARIANCES, filters_of(["hp", "hp"]), PERIODS)
    moments = SimulatedMoments(model, measurement, {}, 3, np.random.default_rng(8))
    params = np.tile(model.defaults, (4, 1))
    params[:, model.position("a")] = 0.9 - 1e-6, 0.9, 0.9 + 1e-6, 1.5
    (below, middle, above, explosive), status = moments(params)
    assert moments(params[1:2])[0][0] == pytest.approx(middle, rel=1e-12)
    assert above - middle == pytest.approx(middle - below, rel=1e-3)
    assert np.isnan(explosive).all() and status.tolist() == [0, 0, 0, Status.NO_STABLE_SOLUTION]


def test_a_unit_root_matters_only_where_it_is_observed(model):
    values, status = moment_table(model, ["var(x)", "irf(y,u,2)", "irf(y,v,1)"], model.defaults[None])
    assert values[0] == pytest.approx([1 / 0.19, 0.72 - 0.24, -0.6]) and status == Status.OK
    values, status = moment_table(model, ["var(x)", "var(w)"], model.defaults[None])
    assert values[0] == pytest.approx([1 / 0.19, np.nan], nan_ok=True) and status == Status.UNIT_ROOT
    assert moment_table(model, ["irf(w,u,1)"], model.defaults[None])[0] == pytest.approx(1.9)


def test_links_scale_and_take_logs(model):
    links = {"percent": Link("z", 100, log=True)}
    values, _ = AnalyticMoments(model, Statistics(["var(percent)", "var(z)"]), links)(model.defaults[None])
    assert values[0] == pytest.approx([1e4 / 0.19, 25 / 0.19])
    assert moment_table(model, ["std(x)"], model.defaults[None], logs=["x"])[1] == Status.UNDEFINED_MOMENT


def test_each_shock_has_its_own_part_of_a_variance(model):
    moments = AnalyticMoments(model, Statistics(["var(x)", "var(y)"]), {})
    parts = np.array(list(moments.by_source(model.defaults).values()))
    assert parts[1] == pytest.approx([0, 4 / 0.91])
    assert parts.sum(axis=0) == pytest.approx(moments(model.defaults[None])[0][0])


@pytest.mark.parametrize(
    ("name", "message"), [("std(xx)", "no variable 'xx'"), ("irf(x,e,0)", "no shock 'e'")]
)
def test_unknown_names_are_refused(model, name, message):
    with pytest.raises(SettingsError, match=message):
        moment_table(model, [name], model.defaults[None])


@pytest.mark.parametrize("case", ["textbook", "persistent", "creditor_high_alpha"])
def test_the_small_open_economy_matches_dynare(dynare_reference, case):
    model, reference = load("soe"), dynare_reference[case]
    params = model.defaults.copy()
    for name, value in reference["parameters"].items():
        params[model.position(name)] = value
    for key, pattern, filter in [
        ("std", "std({})", "none"),
        ("autocorr", "autocorr({},1)", "none"),
        ("corr_with_y", "corr({},y)", "none"),
        ("hp100_std", "std({})", "hp:100"),
        ("hp100_autocorr", "autocorr({},1)", "hp:100"),
    ]:
        values, _ = moment_table(model, [pattern.format(x) for x in reference[key]], params[None], filter)
        assert values[0] == pytest.approx(list(reference[key].values()), rel=1e-6)
    for x, path in reference["irf"].items():
        values, _ = moment_table(model, [f"irf({x},e,{h})" for h in range(len(path))], params[None])
        assert values[0] == pytest.approx(path, rel=1e-6)
