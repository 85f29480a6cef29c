"""Small models, and the same equations run by hand."""

import numpy as np

from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Sample
from estimation.moments.analytic import AnalyticMoments
from estimation.moments.observed import Link
from estimation.moments.simulated import SimulatedMoments
from estimation.solver.load import load

GROWTH = 0.02
_SHARED = f"""
varexo eg ez; parameters mu rho_g rho_z; mu = {GROWTH}; rho_g = 0.3; rho_z = 0.8;
shocks; var eg; stderr 0.006; var ez; stderr 0.01; end;
"""
_LAWS = "g = (1 - rho_g)*mu + rho_g*g(-1) + eg; z = rho_z*z(-1) + ez - 0.5*eg;"

# One economy, with log output x + z and log consumption x + 0.4 z - 0.2, written in each way.
SPELLINGS = {
    "unit root": (
        f"var g z x y c; {_SHARED} model; {_LAWS} x = x(-1) + g - mu; y = x + z; c = x + 0.4*z - 0.2; end;"
        "steady_state_model; g = mu; z = 0; x = 0; y = 0; c = -0.2; end;",
        {},
    ),
    "drift": (
        f"var g z x y c; {_SHARED} model; {_LAWS} x = x(-1) + g; y = x + z; c = x + 0.4*z - 0.2; end;",
        {},
    ),
    "deflator": (
        f"var g z; {_SHARED} trend_var(growth_factor=exp(g)) X; var(deflator=X) Y C;"
        f"model; {_LAWS} Y = X*exp(z); C = X*exp(0.4*z - 0.2); end;"
        "steady_state_model; g = mu; z = 0; Y = 1; C = exp(-0.2); end;",
        {"y": Link("Y", log=True), "c": Link("log(C)")},
    ),
    "log deflator": (
        f"var g z; {_SHARED} log_trend_var(log_growth_factor=g) x; var(log_deflator=x) y c;"
        f"model; {_LAWS} y = x + z; c = x + 0.4*z - 0.2; end;"
        "steady_state_model; g = mu; z = 0; y = 0; c = -0.2; end;",
        {},
    ),
    "by hand": (
        f"var g z y c; {_SHARED} model; {_LAWS} y = z; c = g + 0.4*z - 0.2; end;"
        "steady_state_model; g = mu; z = 0; y = 0; c = mu - 0.2; end;",
        {"y": Link("y", trend="g"), "c": Link("c", trend="g(-1)")},
    ),
}


def written(folder, text):
    path = folder / "model.mod"
    path.write_text(text, encoding="utf-8")
    return load(path)


def growing(samples, periods, seed=0):
    """The economy of SPELLINGS: {name: [samples, periods]}, after a burn-in."""
    rng, g, z, x, path = np.random.default_rng(seed), GROWTH, 0, 0, []
    for _ in range(60 + periods):
        eg, ez = rng.standard_normal((2, samples)) * [[0.006], [0.01]]
        g, z = 0.7 * GROWTH + 0.3 * g + eg, 0.8 * z + ez - 0.5 * eg
        x = x + g
        path.append((x + z, x + 0.4 * z - 0.2, z, g))
    return dict(zip("yczg", np.array(path[60:]).transpose(1, 2, 0), strict=True))


def measurement_of(names, filters, periods, **treatment):
    """`filters` maps each series to its filter's text."""
    parsed = {name: parse_filter(text) for name, text in filters.items()}
    sample = Sample(dict.fromkeys(filters, np.zeros(periods)), parsed, **treatment)
    return sample.measurement(names if isinstance(names, Statistics) else Statistics(names))


def analytic(model, links, measurement, params=None):
    moments = AnalyticMoments(model, measurement.statistics, links, measurement)
    return moments.cells((model.defaults if params is None else params)[None])[0][0]


def assert_both_methods_match(model, links, measurement, series, params=None):
    """Analytic and simulated moments are within four standard errors of their mean over the series."""
    params = model.defaults if params is None else params
    each = measurement.statistics.evaluate(
        measurement.primitives(np.stack([series[name] for name in measurement.names], axis=1))
    )
    mean, error = each.mean(axis=0), each.std(axis=0) / len(each) ** 0.5
    assert (np.abs(analytic(model, links, measurement, params) - mean) < 4 * error).all()
    simulated = SimulatedMoments(model, measurement, links, len(each), np.random.default_rng(1))
    assert (np.abs(simulated(params[None])[0][0] - mean) < 4 * np.sqrt(2) * error).all()
