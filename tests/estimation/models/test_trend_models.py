"""soe-trend and soe-frictions beside García-Cicco, Pancrazi and Uribe's model, and beside soe."""

from pathlib import Path

import numpy as np
import pytest

from dsgefit import ModelError, calibrate, load_model

SERIES = ["y", "c", "i", "h", "tby", "cay"]
THEIR_SHOCKS = {"e": "e_a"}
DECLARATION = """
/* dsgefit
[country]
series = { y = "y", c = "c", i = "i", h = "h", tby = "tby" }
trends = { y = "g(-1)", c = "g(-1)", i = "g(-1)" }
targets = ["std(y)", "corr(tby,y)"]
*/
"""


def theirs_and_ours(name, frictions):
    """Their model with the premium on new debt, as in the paper's text, and ours at the same economy.

    They scale the disutility of work by θ, count debt at face value, and divide the adjustment cost by
    capital. To first order these only rescale d̄, φ, ψ and the premium's shocks.
    """
    defines = {"FRICTIONS": frictions, "NEW_DEBT": 1}
    theirs = load_model(Path(__file__).with_name("gpu2010.mod"), defines).solve(horizon=400)
    p, steady = theirs.parameters, theirs.steady_state
    size = p.theta ** (1 / (p.omega - 1))  # of our economy, over theirs
    feedback = 1 - p.psi * p.dbar / (1 + steady.r)  # a higher rate raises the face value, and so the rate
    values = {name: p[name] for name in ("delta", "gbar", "alpha", "omega", "rho_g")}
    values |= {"sigma": p.gamma, "rstar": steady.r, "rho": p.rho_a, "eta": p.sigma_a, "eta_g": p.sigma_g}
    values |= {
        "dbar": size * p.dbar / (1 + steady.r),
        "phi": p.phi / (size * np.exp(steady.k)),
        "psi": p.psi * (1 + steady.r) / (size * feedback),
    }
    if frictions:
        values |= {name: p[name] for name in ("rho_mu", "rho_nu", "rho_s")}
        values |= {"s_share": p.s_y, "eta_s": p.s_y * p.sigma_s}
        values |= {"eta_mu": p.sigma_mu / feedback, "eta_nu": p.sigma_nu}
    return theirs, load_model(name).solve(values, horizon=400)


def growth(solution, shock, name):
    """The response of a level's growth: that of the detrended variable's, plus the trend's."""
    paths = solution.irf[shock]
    return np.diff(paths[name], prepend=0) + paths["g"].to_numpy()


@pytest.mark.parametrize(("name", "frictions"), [("soe-trend", 0), ("soe-frictions", 1)])
def test_every_response_is_that_of_their_model(name, frictions):
    theirs, ours = theirs_and_ours(name, frictions)
    assert ours.steady_state.tby == pytest.approx(theirs.steady_state.tby)
    for shock in load_model(name).shocks:
        expected = theirs.irf[THEIR_SHOCKS.get(shock, shock)]
        for level in ("y", "c", "i"):
            assert growth(ours, shock, level) == pytest.approx(expected[f"g{level}"].to_numpy(), abs=1e-9)
        for stationary in ("tby", "h"):
            assert ours.irf[shock][stationary].tolist() == pytest.approx(
                expected[stationary].tolist(), abs=1e-9
            )


def test_the_volatilities_with_frictions_are_those_that_dynare_gives_their_model():
    _, ours = theirs_and_ours("soe-frictions", 1)
    shocks = load_model("soe-frictions").shocks
    found = [100 * np.linalg.norm([growth(ours, shock, name) for shock in shocks]) for name in "yci"]
    assert [*found, 100 * ours.std.tby] == pytest.approx([6.2131619, 8.3444525, 16.176056, 4.4154537])


def test_their_model_with_a_declaration_gives_our_filtered_moments(tmp_path):
    """Theirs is detrended by hand, and ours declares its trend."""
    path = tmp_path / "theirs.mod"
    path.write_text(
        Path(__file__).with_name("gpu2010.mod").read_text(encoding="utf-8") + DECLARATION, "utf-8"
    )
    values = theirs_and_ours("soe-frictions", 1)[1].parameters.filter(regex=r"^\w+$")
    options = {"country": "ARG", "evaluate": True, "jobs": 1}
    ours = calibrate(model="soe-frictions", set=values, **options).moments
    defines = {"FRICTIONS": 1, "NEW_DEBT": 1}
    theirs = calibrate(model=path, defines=defines, set={"alpha": 0.32}, **options).moments
    assert len(theirs) > 12 and dict(theirs.model) == pytest.approx(dict(ours.model[theirs.index]), rel=1e-7)


@pytest.mark.parametrize(("large", "small"), [("soe-trend", "soe"), ("soe-frictions", "soe-trend")])
def test_the_larger_model_holds_the_smaller(large, small):
    values = {"omega": 1.9, "phi": 0.3, "psi": 0.05, "rho": 0.7, "alpha": 0.4}
    found, expected = (load_model(name).solve(values) for name in (large, small))
    assert found.steady_state[SERIES].tolist() == pytest.approx(expected.steady_state[SERIES].tolist())
    for shock in load_model(small).shocks:
        np.testing.assert_allclose(found.irf[shock][SERIES], expected.irf[shock][SERIES], atol=1e-11)


def test_growth_above_the_interest_rate_has_no_steady_state():
    with pytest.raises(ModelError, match="net_rate"):
        load_model("soe-trend").solve(gbar=1.05, rstar=0.04)
