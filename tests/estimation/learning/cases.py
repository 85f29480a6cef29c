"""Calibrations that the learning tests share."""

from functools import cache

import numpy as np
from hypothesis import strategies as st

from estimation.learning.long_horizon import by_pq
from estimation.learning.model import LearningModel

BASELINE, EXPECTED, SMOOTHING = "nk", "nk-expected-inflation", "nk-smoothing"

model_of = cache(LearningModel)

RANGES = {
    "beta": (0.9, 0.995),
    "sigma": (0.3, 3),
    "alpha": (0.1, 0.9),
    "kappa": (0.02, 0.5),
    "psi_pi": (1.05, 3),
    "psi_x": (0, 1),
    "rho": (0.05, 0.9),
    **dict.fromkeys(["rho_r", "rho_i", "rho_u"], (0.1, 0.9)),
    **dict.fromkeys(["sigma_r", "sigma_i", "sigma_u"], (0.2, 2)),
}
"""All three models are determinate throughout."""

calibrations = st.fixed_dictionaries({name: st.floats(*ends) for name, ends in RANGES.items()})


def feedback_at(name, values=(), rule_known=True):
    model = model_of(name, rule_known=rule_known)
    own = {key: value for key, value in dict(values).items() if key != "rho" or name == SMOOTHING}
    return model.learners_at(own).feedback


def law_at(name, values=(), rule_known=True):
    feedback = feedback_at(name, values, rule_known)
    return by_pq(feedback.economy, feedback.h, rule_known)


def batch(model, **columns):
    """The defaults, with one row for each of the values given."""
    arrays = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    params = np.tile(model.defaults, (len(arrays[0]), 1))
    for name, values in zip(columns, arrays, strict=True):
        params[:, model.parameters.index(name)] = values
    return params


def as_matrix(vector):
    """[a, b] or [F, G] from its columns laid end to end."""
    return np.reshape(vector, (-1, 3)).T
