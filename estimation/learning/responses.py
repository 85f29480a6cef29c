"""Responses to innovations of one standard deviation, under learning and under rational expectations."""

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.learning.beliefs import Feedback
from estimation.learning.economy import VARIABLES
from estimation.learning.simulation import Learners, simulate_paths


def learning_responses(learners: Learners, draws: Floats, burn_in: int) -> tuple[Floats, Ints]:
    """For one θ, responses[shock,variable,horizon], and how many samples each shock's mean leaves out.

    A response is the mean path with the shock, which comes just after the burn-in, less the mean path
    without. Both use the same draws. A sample that explodes in either is in neither mean.
    """
    (without,), _ = simulate_paths(learners, VARIABLES, draws, burn_in)
    responses = np.full((3, len(VARIABLES), len(draws) - burn_in), np.nan)
    exploded = np.zeros(3, dtype=np.int64)
    for shock in range(3):
        shocked = draws.copy()
        shocked[burn_in, shock] += 1
        differences = simulate_paths(learners, VARIABLES, shocked, burn_in)[0][0] - without
        sound = np.isfinite(differences).all(axis=(0, 2))
        exploded[shock] = (~sound).sum()
        if sound.any():
            responses[shock] = differences[:, sound].mean(axis=1)
    return responses, exploded


def rational_responses(feedback: Feedback, horizon: int) -> Floats:
    """For one θ, responses[shock,variable,horizon]."""
    g, h = feedback.g[0], feedback.h[0]
    state, outcomes = np.eye(len(h), 3) * feedback.economy.shock_std[0], []
    for _ in range(horizon + 4):
        outcomes.append(g @ state)
        state = h @ state
    z = np.transpose(outcomes)
    year_ahead = np.mean([z[:, :1, ahead : ahead + horizon] for ahead in range(1, 5)], axis=0)
    return np.concatenate([z[:, :, :horizon], year_ahead], axis=1)
