"""Trends, logs, filters and measurement error above first order, against equations that are run by hand."""

import numpy as np
import pytest

from estimation.moments.observed import Link
from estimation.noise import with_errors
from tests.estimation.moments.economies import analytic, assert_both_methods_match, measurement_of
from tests.estimation.pruned.helpers import written

PERIODS, NOISE = 40, 0.004
NAMES = ["var(y)", "var(z)", "cov(y,z(-1))", "cov(z,y(-2))", "cov(y,y(-1))"]

# Log output is a trend plus z + 15 z², and risk raises the trend's growth. Second order is exact.
_TEXT = """
var g z {more}; varexo eg ez; {declared}
model; g = 0.014 + 0.3*g(-1) + 20*z(-1)^2 + eg; z = 0.8*z(-1) + ez; {equations} end;
{start}
shocks; var eg; stderr 0.006; var ez; stderr 0.01; corr eg, ez = -0.5; end;
"""
SPELLINGS = {
    "by hand": ("y", "", "y = z + 15*z^2;", "", Link("y", trend="g")),
    "deflator": (
        "",
        "trend_var(growth_factor=exp(g)) X; var(deflator=X) Y;",
        "Y = X*exp(z + 15*z^2);",
        "initval; Y = 1; end;",
        Link("Y", log=True),
    ),
    "drift": ("x y", "", "x = x(-1) + g; y = x + z + 15*z^2;", "", Link("y")),
    "compounding": (
        "X",
        "",
        "X = X(-1)*exp(g - 0.02);",
        "steady_state_model; g = 0.02; z = 0; X = 1; end;",
        Link("log(X) + z + 15*z^2", trend="0.02 + 0*g"),
    ),
}


def economy(folder, spelling, order):
    more, declared, equations, start, link = SPELLINGS[spelling]
    text = _TEXT.format(more=more, declared=declared, equations=equations, start=start)
    model = with_errors(written(folder, text, order), ["stderr(z)"])
    params = model.defaults.copy()
    params[model.position("stderr(z)")] = NOISE
    return model, {"y": link}, params


@pytest.fixture(scope="module")
def histories():
    rng, g, z, x, path = np.random.default_rng(0), 0.02, 0, 0, []
    for _ in range(60 + PERIODS):
        first, second, noise = rng.standard_normal((3, 3000))
        g = 0.014 + 0.3 * g + 20 * z**2 + 0.006 * first
        z = 0.8 * z + 0.01 * (-0.5 * first + 0.75**0.5 * second)
        x = x + g
        path.append((x + z + 15 * z**2, z + NOISE * noise))
    return dict(zip("yz", np.array(path[60:]).transpose(1, 2, 0), strict=True))


def measurement(kind):
    names = [*NAMES, "mean(y)"] if kind == "difference" else NAMES
    return measurement_of(names, {"y": kind, "z": "none"}, PERIODS)


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("kind", ["hp", "difference"])
def test_closed_forms_and_simulations_match_the_equations(histories, spelling, kind, tmp_path):
    model, links, params = economy(tmp_path, spelling, 2)
    assert_both_methods_match(model, links, measurement(kind), histories, params)


def test_every_spelling_gives_the_same_numbers_at_both_orders(tmp_path):
    found = []
    for spelling in SPELLINGS:
        for order in (2, 3):
            model, links, params = economy(tmp_path, spelling, order)
            found.append(analytic(model, links, measurement("difference"), params))
    np.testing.assert_allclose(found, np.tile(found[0], (len(found), 1)), rtol=1e-7)
    assert found[0][-1] == pytest.approx(0.02 + 20 * 0.01**2 / (1 - 0.8**2) / 0.7)
