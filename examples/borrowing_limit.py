"""A household that cannot borrow (Deaton 1991): a model that no `.mod` file can express.

    python examples/borrowing_limit.py

Consumption has a kink where the limit starts to bind, and how often it binds is the most telling moment. An
approximation around a steady state shows neither. The data here are simulated from the model at `TRUTH`, so
that the estimates can be checked.
"""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

import dsgefit

TRUTH = {"beta": 0.93, "sigma": 0.2}  # the discount factor, and the standard deviation of log income
RETURN, AVERSION = 1.02, 2.0
SAVINGS = 6 * np.linspace(0, 1, 80) ** 2
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(11)
BURN_IN = 50


@lru_cache(maxsize=4)  # every sample at one θ shares the solution
def cash_needed(beta: float, sigma: float) -> np.ndarray:
    """The cash on hand at which the household saves each of `SAVINGS`, by the endogenous grid method."""
    tomorrow = RETURN * SAVINGS[:, None] + np.exp(sigma * NODES)
    cash = SAVINGS + 1
    for _ in range(200):
        consumption = tomorrow - np.interp(tomorrow, cash, SAVINGS)
        marginal_utility = beta * RETURN * consumption**-AVERSION @ WEIGHTS / WEIGHTS.sum()
        cash = SAVINGS + marginal_utility ** (-1 / AVERSION)
    return cash


def household(params: Mapping[str, float], rng: np.random.Generator, periods: int) -> pd.DataFrame:
    """One history. All its randomness comes from `rng`, so the same draws serve every θ."""
    cash = cash_needed(params["beta"], params["sigma"])
    income = np.exp(params["sigma"] * rng.standard_normal(BURN_IN + periods))
    assets = np.zeros(len(income) + 1)
    for t, earned in enumerate(income):
        assets[t + 1] = np.interp(RETURN * assets[t] + earned, cash, SAVINGS)  # zero below cash[0]
    consumption = RETURN * assets[:-1] + income - assets[1:]
    return pd.DataFrame({"c": consumption, "assets": assets[1:]}).iloc[BURN_IN:]


def share_at_limit(sample: pd.DataFrame) -> float:
    return float((sample["assets"] == 0).mean())


def job() -> dict[str, object]:
    return {
        "title": "A household with a borrowing limit",
        "model": household,
        "data": household(TRUTH, np.random.default_rng(0), 400),
        "targets": [share_at_limit, "mean(assets)", "std(c)", "autocorr(c,1)"],
        "parameters": {"beta": [0.8, 0.975], "sigma": [0.05, 0.4]},
        "simulations": 10,
    }


if __name__ == "__main__":
    result = dsgefit.estimate(job(), bootstrap=0)
    print(result.summary())
    print(f"The data were simulated at {TRUTH}.")
