"""Write simulated_responses.csv, the artificial data of responses.toml.

The policy shock is recorded as if a narrative or high-frequency study had measured it without error.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import dsgefit

HERE = Path(__file__).parent
TRUTH = {
    "habit": 0.6,
    "kappa": 0.05,
    "rho": 0.75,
    "stderr(e_m)": 0.002,
    "stderr(e_d)": 0.001,
    "stderr(e_u)": 0.001,
}
QUARTERS, BURN_IN = 240, 100


def simulate() -> pd.DataFrame:
    periods = BURN_IN + QUARTERS
    solution = dsgefit.load_model(HERE / "monetary.mod").solve(TRUTH, logs=["Pi", "R"], horizon=periods)
    draws = np.random.default_rng(0).standard_normal((3, periods))
    draws /= draws[:, BURN_IN:].std(
        axis=1, keepdims=True
    )  # so that the sample's shocks have the stated sizes
    shocks = dict(zip(["e_d", "e_u", "e_m"], draws, strict=True))

    def path(variable: str) -> np.ndarray:
        parts = [np.convolve(shocks[name], solution.irf[name, variable])[:periods] for name in shocks]
        return solution.steady_state[variable] + sum(parts)

    columns = {
        "output": 100 * path("y"),
        "inflation": 400 * path("Pi"),
        "rate": 400 * path("R"),
        "policy_shock": shocks["e_m"],
    }
    quarters = pd.period_range("1960Q1", periods=QUARTERS, freq="Q", name="quarter")
    return pd.DataFrame({name: series[BURN_IN:] for name, series in columns.items()}, quarters)


if __name__ == "__main__":
    simulate().to_csv(HERE / "simulated_responses.csv", float_format="%.6f", lineterminator="\n")
