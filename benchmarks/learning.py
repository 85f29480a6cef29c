"""The compiled learning simulation against a plain Python loop over periods.

The loop is written straight from the equations, and the tests use it to check the compiled code.
"""

from collections.abc import Mapping
from time import perf_counter
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from data_pipeline.arrays import Floats
from estimation.learning.economy import VARIABLES
from estimation.learning.long_horizon import by_pq
from estimation.learning.model import LearningModel


class Timing(NamedTuple):
    """Seconds to simulate the same `periods`, counted over all samples and with the burn-in."""

    kernel: float
    plain: float
    periods: int


def plain_loop(model: LearningModel, values: Mapping[str, float], draws: Floats) -> Floats:
    """One sample, from draws[periods,3]. A row holds π, x, i, expected inflation, the gain and vec φ."""
    feedback = model.learners_at(values).feedback
    scheme, value = model.scheme, dict(zip(model.parameters, model.defaults, strict=True)) | dict(values)
    g, h, std = feedback.g[0], feedback.h[0], feedback.economy.shock_std[0]
    law = by_pq(feedback.economy, feedback.h, scheme.rule_known)
    A_a, A_b, A_s, A_e = law.A_a[0], law.A_b[0], law.A_s[0], law.A_e[0]
    n, rows, beta, alpha_beta = len(h), scheme.rows, value["beta"], value["alpha"] * value["beta"]
    J_a, J_b = np.linalg.inv(np.eye(n) - alpha_beta * h), np.linalg.inv(np.eye(n) - beta * h)
    innovations = np.eye(n, 3) * std
    year_ahead = np.mean([np.linalg.matrix_power(h, j) for j in range(4)], axis=0)

    phi, s, z = np.column_stack([np.zeros(3), g @ h]), np.zeros(n), np.zeros(3)
    R = np.eye(1 + n)
    R[1:, 1:] = solve_discrete_lyapunov(h, innovations @ innovations.T)
    omega = (g @ innovations @ innovations.T @ g.T)[:rows, :rows]
    error_std, k, theta = np.sqrt(omega.diagonal()), value.get("gain", np.nan), 0.0
    path = []
    for draw in draws:
        q = np.append(1, s)
        s = np.append(h.diagonal()[:3] * s[:3] + std * draw, z[2])[:n]
        a, b = phi[:, 0], phi[:, 1:]
        F = (A_a / (1 - alpha_beta) + A_b / (1 - beta)) @ a + A_e @ a[:1]
        G = A_a @ b @ J_a + A_b @ b @ J_b + A_s + A_e @ b[:1]
        z, expected_inflation = F + G @ s, a[0] + b[0] @ year_ahead @ s
        e = (z - phi @ q)[:rows]

        if scheme.gain_scheme == "cemp":
            theta = (np.abs(_t_map(F, G, h) - phi)[:rows] / error_std[:, None]).max()
        elif scheme.gain_scheme == "cusum":
            omega = omega + value["cusum_weight"] * k * (np.outer(e, e) - omega)
            theta += value["cusum_weight"] * k * (e @ np.linalg.solve(omega, e) - theta)
        if scheme.gain_scheme == "smooth":
            k = np.interp(e[0], scheme.knots, [value[name] for name in scheme.defaults()])
        elif scheme.gain_scheme != "constant":
            k = k / (1 + k) if theta < value.get("threshold", np.inf) else value["gain"]

        if scheme.learns_slopes:
            R += k * (np.outer(q, q) - R)
            phi += k * np.outer(e, np.linalg.solve(R, q))
        else:
            phi[:rows, 0] += k * e
        path.append([*z, expected_inflation, k, *phi.T.ravel()])
    return np.array(path)


def _t_map(F: Floats, G: Floats, h: Floats) -> Floats:
    if len(h) == 3:
        return np.column_stack([F, G @ h])
    return np.column_stack([F + G[:, 3] * F[2], G @ np.vstack([h[:3], G[2]])])


def time_learning(samples: int = 200, periods: int = 160) -> Timing:
    """Time one θ of SMM for `nk-smoothing` both ways, after checking that the paths agree."""
    model = LearningModel("nk-smoothing")
    draws = model.draw(np.random.default_rng(0), samples, periods)
    times = []
    for _ in range(5):  # the first run may compile
        start = perf_counter()
        paths, _ = model.simulate(model.defaults[None], VARIABLES, draws)
        times.append(perf_counter() - start)

    start = perf_counter()
    plain = np.array([plain_loop(model, {}, draws[:, :, sample]) for sample in range(samples)])
    plain_time = perf_counter() - start
    np.testing.assert_allclose(paths[0], plain[:, -periods:, :4].transpose(2, 0, 1), rtol=0, atol=1e-9)
    return Timing(min(times), plain_time, samples * len(draws))


if __name__ == "__main__":
    timing = time_learning()
    print(f"compiled:   {1e9 * timing.kernel / timing.periods:9.1f} ns a period")
    print(f"plain loop: {1e9 * timing.plain / timing.periods:9.1f} ns a period")
    print(f"ratio:      {timing.plain / timing.kernel:9.0f}")
