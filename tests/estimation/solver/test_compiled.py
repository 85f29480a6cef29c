import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_pipeline.errors import ModelError
from estimation.solver import load as loading
from estimation.solver.batch import solve_batch
from estimation.solver.load import load
from estimation.solver.qz import solve_qz
from estimation.status import Status
from tests.estimation.solver.models import from_text, rows

MATCHED = {"MATCH_TRADE_BALANCE": "1"}


def test_a_row_does_not_depend_on_its_batch_its_thread_or_pickling():
    model, rng = load("soe"), np.random.default_rng(0)
    params = rows(model, omega=rng.uniform(1.05, 4, 150), dbar=rng.uniform(-5, 15, 150))
    whole = model.linearise(params)
    assert set(whole.status) == {Status.OK, Status.NO_STEADY_STATE}
    with ThreadPoolExecutor(2) as pool:
        alone = list(pool.map(pickle.loads(pickle.dumps(model)).linearise, params[:, None]))
    for together, parts in zip(whole, zip(*alone, strict=True), strict=True):
        np.testing.assert_array_equal(together, np.concatenate(parts))
    assert model.linearise(params[:0]).shock_root.shape == (0, 1, 1)


@pytest.mark.parametrize("sigma", [2, 2.5])
def test_consumption_must_exceed_the_disutility_of_work(sigma):
    model = load("soe")
    output, investment, hours = model.steady_values(["output", "investment", "hours"], rows(model))[0]
    limit = (output - investment - hours**1.455 / 1.455) / 0.04
    status = model.linearise(rows(model, sigma=sigma, dbar=[0.999 * limit, 1.001 * limit])).status
    assert list(status) == [Status.OK, Status.NO_STEADY_STATE]


def test_debt_follows_the_trade_balance_at_every_row():
    model = load("soe", MATCHED)
    assert model.derived == {"dbar"}
    assert model.steady_values(["dbar"], rows(model))[0, 0] == pytest.approx(0.7442)
    params = rows(model, omega=[1.2, 3], tb_share=[0.05, -0.01])
    tby, dbar, output = model.steady_values(["tby", "dbar", "output"], params).T
    np.testing.assert_allclose([tby, 0.04 * dbar / output], [[0.05, -0.01]] * 2)
    with pytest.raises(ModelError, match="Did you mean output"):
        model.steady_values(["outptu"], params)


@pytest.mark.parametrize("rstar", [0.04, 0.013])
def test_levels_of_a_trillion_solve_like_the_same_economy_in_small_units(tmp_path, rstar):
    huge = load("soe", MATCHED)
    values = {"alpha": 0.6, "omega": 1.05, "rstar": rstar}
    output = huge.steady_values(["output"], rows(huge, **values))[0, 0]
    assert output > 5e11
    # With this weight on work, hours and output are `output` times smaller and nothing else changes.
    weight = float(output) ** 0.05
    text = loading.locate("soe").read_text(encoding="utf-8")
    text = text.replace("omega*h", f"(omega*h + log({weight}))").replace(
        "kappa^alpha)^", f"kappa^alpha/{weight})^"
    )
    small = from_text(tmp_path, text, MATCHED)
    responses = []
    for model, scale in ((huge, output), (small, 1)):
        linear = model.linearise(rows(model, **values, phi=0.05 / scale, psi=0.002 / scale))
        found = solve_qz(*model.matrices(linear.values[0]), model.states, model.forward)
        assert (linear.status[0], found.status) == (Status.OK, Status.OK)
        responses.append([(np.linalg.matrix_power(found.F, t) @ found.Q)[:6, 0] for t in range(20)])
    np.testing.assert_allclose(*responses, rtol=1e-8)


@pytest.mark.parametrize(
    ("level", "error", "accepted"),
    [
        (1, 1e-6, True),  # typed to six digits, which Dynare accepts
        (1, 1e-4, False),
        (1e13, 1e-14, True),  # rounding error, which Dynare refuses
        (1e13, 1e-8, False),
        (1e-12, 1e-9, True),
        (1e-12, 0.1, False),  # wrong, which Dynare accepts
    ],
)
def test_residuals_are_judged_against_the_size_of_their_equation(tmp_path, level, error, accepted):
    model = from_text(
        tmp_path,
        """var x; varexo e; parameters level error; level = 1; error = 0;
        model; x = 0.5*x(-1) + 0.5*level + e; end; steady_state_model; x = level*(1 + error); end;""",
    )
    status = model.linearise(rows(model, level=level, error=error)).status[0]
    assert status == (Status.OK if accepted else Status.NO_STEADY_STATE)


def test_a_tiny_marginal_utility_does_not_hide_a_wrong_interest_rate(tmp_path):
    model = from_text(
        tmp_path,
        """var lambda R; varexo e; parameters guess; guess = 1;
        model; 1 = 0.8*R*lambda(+1)/lambda; log(lambda) = log(1e-24) + e; end;
        steady_state_model; lambda = 1e-24; R = guess; end;""",
    )
    assert list(model.linearise(rows(model, guess=[1.25, 1.26])).status) == [
        Status.OK,
        Status.NO_STEADY_STATE,
    ]


@pytest.fixture(scope="module")
def three_shocks(tmp_path_factory):
    return from_text(
        tmp_path_factory.mktemp("shocks"),
        """var x; varexo e u v; parameters s; s = 2; model(linear); x = e + u + v; end;
        shocks; var e = 4; var u; stderr 3; var v = s^2;
        corr e, u = 0.5; corr e, v = 0.1; corr u, v = 0; end;""",
    )


@given(
    st.tuples(*[st.sampled_from([0, 1e-9, 0.5, 3])] * 3),
    st.tuples(*[st.sampled_from([-1, -0.6, 0, 0.6, 1])] * 3),
)
def test_the_shock_root_reproduces_every_valid_covariance(three_shocks, deviations, correlations):
    names = ("stderr(e)", "stderr(u)", "s", "corr(e,u)", "corr(e,v)", "corr(u,v)")
    linear = three_shocks.linearise(
        rows(three_shocks, **dict(zip(names, deviations + correlations, strict=True)))
    )
    a, b, c = correlations
    moves = np.array(deviations) > 0
    correlation = np.array([[1, a, b], [a, 1, c], [b, c, 1]]) * np.outer(moves, moves)
    valid = np.linalg.eigvalsh(correlation).min() > -1e-9
    assert linear.status[0] == (Status.OK if valid else Status.BAD_SHOCKS)
    if valid:
        root = linear.shock_root[0] / np.where(moves, deviations, 1)[:, None]
        np.testing.assert_allclose(root @ root.T, correlation, atol=1e-12)
        assert not np.triu(root, 1).any()


def test_plain_numbers_in_the_shocks_block_become_parameters(three_shocks):
    values = dict(zip(three_shocks.parameters, three_shocks.defaults, strict=True))
    assert values == {
        "s": 2,
        "stderr(e)": 2,
        "stderr(u)": 3,
        "corr(e,u)": 0.5,
        "corr(e,v)": 0.1,
        "corr(u,v)": 0,
    }


def test_the_cache_is_used_and_survives_damage(tmp_path, monkeypatch):
    expected = load("soe").linearise(rows(load("soe"))).values
    compiled, real = [], loading.compile_model
    monkeypatch.setattr(loading, "compile_model", lambda *given: compiled.append(1) or real(*given))
    monkeypatch.setenv("DSGEFIT_CACHE", str(tmp_path))
    assert load("soe").digest == load("soe").digest
    assert len(compiled) == 1
    (entry,) = (tmp_path / "models").iterdir()
    whole = entry.read_bytes()
    for damaged in (b"", whole[:500], whole.replace(np.float64(1.455).tobytes(), np.float64(2).tobytes())):
        entry.write_bytes(damaged)
        np.testing.assert_array_equal(load("soe").linearise(rows(load("soe"))).values, expected)
    assert len(compiled) == 4
    monkeypatch.setenv("DSGEFIT_CACHE", str(entry))  # a file, so nothing can be written under it
    assert load("soe").name == "soe"


def test_an_edited_file_is_compiled_again(tmp_path):
    text = "var x; varexo e; parameters rho; rho = {}; model; x = rho*x(-1) + e; end;"
    assert [from_text(tmp_path, text.format(rho)).defaults[0] for rho in (0.1, 0.2)] == [0.1, 0.2]


def test_an_unknown_model_suggests_a_near_one():
    with pytest.raises(ModelError, match="Did you mean soe-shocks"):
        load("soe_shock")


def test_a_long_sum_of_lags_is_one_chain_with_the_same_responses(tmp_path):
    def sticky(term, more=""):
        terms = " + ".join(f"0.8^{j}*({term.format(j=j)})" for j in range(1, 13))
        return f"""var y a b c {more and "q"}; varexo e u;
        model; y = 0.1*y(+1) + {terms}; {more}
        a = 0.9*a(-1) + e; b = 0.5*b(-1) + u; c = a - b(-1); end; shocks; var e = 1; var u = 1; end;"""

    chained = from_text(tmp_path, sticky("a(-{j}) - 2*b(-{j}) + exp(c(-{j})) - 1"))
    plain = from_text(tmp_path, sticky("q(-{j})", "q = a - 2*b + exp(c) - 1;"))
    assert len(chained.states) < 20
    first, second = (solve_batch(m, m.defaults[None], [0]).responses(30) for m in (chained, plain))
    np.testing.assert_allclose(first, second, atol=1e-12)
    assert np.abs(first).max() > 1
