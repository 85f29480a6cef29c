import numpy as np
import pandas as pd
import pytest

from benchmarks.large_models import model_text
from data_pipeline.errors import ModelError, SettingsError
from dsgefit.solve.model import load_model
from dsgefit.stored.load import load_result
from tests.estimation.solver.models import write_model

SERIES = ["y", "c", "i", "h", "tby", "cay"]

# Brock and Mirman's model, whose exact solution is log k = log(αβ) + a + α log k(-1).
EXACT = """
var k c a; varexo e; parameters alpha beta rho rate unused;
alpha = 0.3; rate = 0.05; beta = 1/(1 + rate); rho = 0.8; unused = 1;
model; 1/c = beta*alpha*exp(a(+1))*k^(alpha - 1)/c(+1); c + k = exp(a)*k(-1)^alpha; a = rho*a(-1) + e; end;
steady_state_model; k = (alpha*beta)^(1/(1 - alpha)); c = k^alpha - k; a = 0; end;
shocks; var e; stderr 0.02; end;
"""


@pytest.fixture(scope="module")
def soe():
    return load_model("soe")


@pytest.fixture
def model_of(tmp_path):
    return lambda text: load_model(write_model(tmp_path, text))


@pytest.mark.parametrize("case", ["textbook", "persistent", "creditor_high_alpha"])
@pytest.mark.parametrize(("name", "silenced"), [("soe", {}), ("soe-shocks", {"eta_mu": 0, "eta_nu": 0})])
def test_the_open_economy_matches_dynare(dynare_reference, case, name, silenced):
    expected, model = dynare_reference[case], load_model(name)
    plain, hp = (
        model.solve(expected["parameters"], filter=f, horizon=10, **silenced) for f in ("none", "hp:100")
    )
    found = {
        "irf": plain.irf["e"], "steady_state": plain.steady_state, "std": plain.std,
        "autocorr": plain.autocorrelation[1], "corr_with_y": plain.correlation["y"],
        "hp100_std": hp.std, "hp100_autocorr": hp.autocorrelation[1],
    }  # fmt: skip
    for key, values in found.items():
        for variable in SERIES:
            np.testing.assert_allclose(values[variable], expected[key][variable], rtol=1e-6, err_msg=key)


@pytest.mark.parametrize("filter", ["none", "difference", "hp:1600", "bk:6,32,12"])
def test_solve_and_moments_agree_though_they_share_no_solver(model_of, filter):
    model, logs = model_of(model_text(13)), ["y1", "c"]
    solution = model.solve(rho=0.8, filter=filter, logs=logs)
    names = ["std(y1)", "std(i2)", "corr(c,h2)", "autocorr(c,1)", "autocorr(i1,5)"]
    expected = [*solution.std[["y1", "i2"]], solution.correlation.loc["c", "h2"]]
    expected += [solution.autocorrelation.loc["c", 1], solution.autocorrelation.loc["i1", 5]]
    np.testing.assert_allclose(
        model.moments(names, {"rho": 0.8}, filter=filter, logs=logs).loc[0], expected, rtol=1e-9
    )


@pytest.mark.parametrize("filter", ["none", "hp:100"])
def test_variance_shares_are_those_of_one_shock_at_a_time(filter):
    model = load_model("soe-shocks")
    both, alone = model.solve(filter=filter), model.solve(filter=filter, eta=0, eta_nu=0)
    np.testing.assert_allclose(both.variance_decomposition["e_mu"], (alone.std / both.std) ** 2, atol=1e-12)
    np.testing.assert_allclose(both.variance_decomposition.sum(axis=1), 1)


def test_correlated_shocks_are_ordered_as_declared(model_of):
    solution = model_of(
        """var x z; varexo e u; model(linear); x = e; z = u; end;
        shocks; var e = 4; var u = 9; corr u, e = 0.6; end;"""
    ).solve()
    np.testing.assert_allclose(solution.irf.loc[0], [2, 1.8, 0, 2.4])
    np.testing.assert_allclose(solution.variance_decomposition, [[1, 0], [0.36, 0.64]])


def test_logs_give_the_exact_rule_and_its_forecast(model_of):
    solution = model_of(EXACT).solve(logs=["k", "c"])
    np.testing.assert_allclose(solution.F.loc[["k", "c"], ["k", "a"]], [[0.3, 0.8]] * 2)
    np.testing.assert_allclose(solution.Q["e"], 1)
    k, a, expected = -1.0, 0.1, []
    for _ in range(4):
        a *= 0.8
        expected.append(k := np.log(0.3 / 1.05) + a + 0.3 * k)
    np.testing.assert_allclose(solution.forecast({"k": -1, "a": 0.1}, 4)["k"], expected)
    errors = solution.with_paths({"a": 0.1}).content["forecast"]["std"]["a"]
    np.testing.assert_allclose(errors[:2], [0.02, 0.02 * np.hypot(1, 0.8)])


def test_a_file_that_asks_for_logs_and_a_filter_gets_them_everywhere(model_of):
    model = model_of(
        """var y; varexo e; model; log(y) = 1 + 0.5*log(y(-1)) + e; end; initval; y = 5; end;
        shocks; var e = 1; end; stoch_simul(order=1, loglinear, hp_filter=1600, irf=3);"""
    )
    solution = model.solve()
    np.testing.assert_allclose([solution.steady_state["y"], *solution.irf["e"]["y"]], [2, 1, 0.5, 0.25])
    assert model.moments("std(y)").iloc[0, 0] == pytest.approx(solution.std["y"])
    assert solution.std["y"] < model.solve(filter="none").std["y"] == pytest.approx(0.75**-0.5)


def test_a_simulation_is_seeded_and_has_the_models_moments(soe):
    solution = soe.solve(psi=0.1)
    sample = solution.simulate(40_000, seed=3)
    np.testing.assert_allclose(sample.std(), solution.std, rtol=0.03)
    assert ((sample.mean() - solution.steady_state).abs() < 0.1 * solution.std).all()
    pd.testing.assert_frame_equal(solution.simulate(5, seed=3), sample.head(5))
    assert not solution.simulate(5, seed=4).equals(sample.head(5))
    assert solution.forecast(sample.iloc[-1]).loc[1, "a"] == pytest.approx(0.42 * sample["a"].iloc[-1])


def test_a_unit_root_is_named_and_the_rest_is_the_limit_of_nearby_models(soe):
    solution = soe.solve(psi=0)
    assert solution.verdict == "unit root"
    assert list(solution.std.index[solution.std.isna()]) == ["c", "tby", "d", "lambda"]
    assert "c, tby, d and lambda" in solution.warnings[0]
    stationary = ["y", "i", "h", "cay"]
    np.testing.assert_allclose(solution.std[stationary], soe.solve(psi=1e-6).std[stationary], rtol=1e-3)


def test_the_explosive_process_is_named_and_not_debt_whose_root_is_nearer(soe):
    with pytest.raises(
        ModelError, match=r"(?s)stable roots 2, predetermined variables 3.*root 1.05 belongs to a,"
    ):
        soe.solve(rho=1.05)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("x = 2*x(+1) + e; z = x; end;", r"(?s)indeterminate.*stable root 0.5 belongs to x,"),
        ("x = 2*x(-1) + e; z = 2*z(+1); end;", r"(?s)rank condition.*explosive root 2 belongs to x"),
        ("x + z = e; 2*x + 2*z = 2*e; end;", r"(?s)singular.*equation 1.*equation 2.*Left free: x and z"),
        ("x = p*x(-1) + e; z = x; end;", "no value to p"),
        ("x = e; z = sqrt(x); end;", "no finite derivative with respect to x in equation 2"),
        ("x = e; [name='mean'] z = 3; end; steady_state_model; z = 1; end;", r"-2  equation 2 \[mean\]"),
        ("x = e; z^2 = -1; end;", r"(?s)No steady state.* 1  equation 2"),
        ("x = e; z = x; end; shocks; var e = -1; end;", "positive semi-definite|negative"),
    ],
)
def test_failures_explain_themselves(model_of, body, message):
    with pytest.raises(ModelError, match=message):
        model_of(f"var x z; varexo e; parameters p; model; {body}").solve()


@pytest.mark.filterwarnings("error")
def test_variances_that_overflow_are_explained(soe):
    solution = soe.solve(eta=1e200)
    assert solution.std.isna().all() and "too large to compute" in solution.warnings[0]
    assert "too large" not in " ".join(soe.solve(psi=0).warnings)


def test_a_missing_steady_state_names_its_line(soe):
    with pytest.raises(ModelError, match=r"lambda = nan \(.*soe.mod, line \d+\)"):
        soe.solve(dbar=15)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda soe: soe.solve(rhoo=0.8), "no parameter rhoo. Did you mean rho"),
        (lambda soe: soe.solve(rho="high"), "finite number"),
        (lambda soe: soe.solve(horizon=0), "horizon must be"),
        (lambda soe: soe.solve(logs=["i"]), "positive steady state"),
        (lambda soe: soe.solve(logs=["gdp"]), "no variable gdp"),
        (lambda soe: soe.solve(filter="quadratic"), "no sample"),
        (lambda soe: soe.solve().forecast({"y": 1}), "y is not a state"),
        (lambda soe: soe.solve().simulate(10**9), "fit in memory"),
        (lambda soe: soe.moments(["std(y)"], {"rho": ["a"]}), "only numbers"),
        (lambda soe: soe.moments(["std(y)"], pd.DataFrame({"Rho": [0.1]})), "no parameter Rho"),
        (lambda soe: soe.moments(["std(y)"], pd.DataFrame([[0, 1]], columns=["rho"] * 2)), "more than one"),
        (lambda _: load_model("soe", {"MATCH_TRADE_BALANCE": 1}).solve(dbar=1), "dbar cannot be set"),
    ],
)
def test_bad_requests_are_refused_by_name(soe, call, message):
    with pytest.raises(SettingsError, match=message):
        call(soe)


def test_moments_need_the_parameters_that_the_file_leaves_unset(model_of):
    model = model_of("var x; varexo e; parameters p; model; x = p*x(-1) + e; end; shocks; var e = 1; end;")
    assert model.moments("std(x)", {"p": 0.6}).iloc[0, 0] == pytest.approx(1.25)
    with pytest.raises(SettingsError, match="no value to p"):
        model.moments("std(x)")


def test_changes_that_do_less_than_they_seem_are_flagged(model_of, soe):
    model = model_of(EXACT)
    assert not model.solve(rho=0.5).warnings
    assert "beta keeps its old value" in model.solve(rate=0.1).warnings[0]
    assert "unused changes nothing" in model.moments("std(k)", {"unused": 2}).attrs["warnings"][0]
    assert "log of a log" in soe.solve(logs=["y"]).warnings[0]
    assert "No shock moves" in soe.solve(eta=0).warnings[0]


def test_moments_keep_their_labels_and_give_reasons_for_missing_rows(soe, dynare_reference):
    frame = pd.DataFrame(
        {"rho": [0.42, 1.05, 0.42], "dbar": [0.7442, 0.7442, 15]}, index=["fine", "wild", "poor"]
    )
    table = soe.moments(["std(y)", "autocorr(y,1)"], params=frame)
    expected = dynare_reference["textbook"]
    np.testing.assert_allclose(
        table.loc["fine"], [expected["std"]["y"], expected["autocorr"]["y"]], rtol=1e-6
    )
    assert table.loc[["wild", "poor"]].isna().all(axis=None)
    assert table.attrs["reasons"] == {"wild": "no stable solution", "poor": "no steady state"}


@pytest.mark.parametrize(
    "text",
    [
        "var x; varexo e; model; x = 1 + e; end; shocks; var e = 1; end;",
        "var x; model; x = 0.5*x(-1); end;",
        "var x; varexo e; model; x = 0.5*x(-3) + 0.1*x(+2) + e(-1); end; shocks; var e = 1; end;",
    ],
)
def test_models_without_states_or_shocks_or_with_long_lags_save_and_load(model_of, tmp_path, text):
    solution = model_of(text).solve()
    loaded = load_result(solution.save(tmp_path / "solution.json"))
    for name in ("F", "Q", "irf", "roots", "variance_decomposition"):
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(solution, name))
    pd.testing.assert_frame_equal(loaded.simulate(5), solution.simulate(5))
    assert list(loaded.forecast({})["x"]) == [solution.steady_state["x"]] * 40
    assert "The solution is unique" in loaded._repr_html_()


def test_moments_say_that_a_bare_filter_is_annual_and_which_value_a_row_lacks(soe):
    (warning,) = soe.moments("std(y)", filter="hp").attrs["warnings"]
    assert "hp:1600" in warning and not soe.moments("std(y)", filter="hp:100").attrs["warnings"]
    reasons = soe.moments("std(y)", [{"rho": 0.2, "phi": 0.1}, {"phi": 0.2}]).attrs["reasons"]
    assert reasons == {1: "no value for rho"}
