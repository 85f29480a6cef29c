"""Which policy rules give a unique rational solution, and which one that agents can learn."""

import numpy as np

from data_pipeline.arrays import Bools, Floats
from estimation.learning.beliefs import feedback_of
from estimation.learning.model import LearningModel
from estimation.learning.stability import largest_real_part, t_jacobian
from estimation.status import Status


def stability_map(model: LearningModel, params: Floats) -> tuple[Bools, Floats]:
    """For params[B,P]: whether each is determinate, and the largest real part among the eigenvalues of T.

    With a lagged rate, h needs the unique solution, and the real part is NaN where there is none.
    Without, T is affine, and has the same Jacobian whatever g is.
    """
    g, status = model.solve(params)
    determinate, rule_known = status == Status.OK, model.scheme.rule_known
    known = model.economy(params).has_law_of_motion(rule_known) & (determinate | (g.shape[2] == 3))
    g = np.where(determinate[:, None, None], g, 0.0)
    largest = np.full(len(params), np.nan)
    feedback = feedback_of(model.economy(params[known]), g[known], rule_known)
    largest[known] = largest_real_part(t_jacobian(feedback))
    return determinate, largest


def policy_regions(
    model: LearningModel, params: Floats, psi_pi: Floats, psi_x: Floats
) -> tuple[Bools, Floats]:
    """`stability_map` over a grid [psi_x,psi_pi], with the other parameters at params[1,P]."""
    grid = np.repeat(params, len(psi_x) * len(psi_pi), axis=0)
    for name, values in zip(("psi_pi", "psi_x"), np.meshgrid(psi_pi, psi_x), strict=True):
        grid[:, model.parameters.index(name)] = values.ravel()
    determinate, largest = stability_map(model, grid)
    return determinate.reshape(len(psi_x), -1), largest.reshape(len(psi_x), -1)
