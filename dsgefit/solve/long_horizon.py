"""The long-horizon law of motion that `solve` adds for the New Keynesian models."""

from collections.abc import Mapping

import numpy as np

from data_pipeline.errors import SettingsError
from data_pipeline.prose import listed
from dsgefit.solve.record import LongHorizon
from estimation.learning.economy import MODELS, OUTCOMES
from estimation.learning.long_horizon import by_mn, by_pq
from estimation.learning.model import LearningModel
from estimation.solver.compiled import CompiledModel
from estimation.solver.load import load

ALSO_USES = ("alpha",)
"""Parameters that drop out of the rational solution, but not out of this law."""


def long_horizon(model: CompiledModel, values: Mapping[str, float], rule_known: bool) -> LongHorizon:
    """The matrices by the PQ method, and their gap from the MN method's, which needs the rule known."""
    learning = LearningModel(_built_in_twin(model, values), rule_known=rule_known)
    feedback = learning.learners_at({k: v for k, v in values.items() if k in learning.parameters}).feedback
    law = by_pq(feedback.economy, feedback.h, rule_known)
    return LongHorizon(
        rule_known=rule_known,
        variables=OUTCOMES,
        states=feedback.economy.states,
        **{name: matrix[0] for name, matrix in vars(law).items()},
        gap=law.gap(by_mn(feedback.economy, feedback.h)) if rule_known else np.nan,
    )


def _built_in_twin(model: CompiledModel, values: Mapping[str, float]) -> str:
    """The built-in New Keynesian model that has the same equations as `model`, at these parameter values."""
    alike = {
        name: other
        for name, other in zip(MODELS, map(load, MODELS), strict=True)
        if (other.declared_variables, other.parameters) == (model.declared_variables, model.parameters)
    }
    if not alike:
        raise SettingsError(
            "The long-horizon law is worked out only for the built-in New Keynesian models: "
            f"{listed(MODELS)}."
        )
    params = np.array([[values[name] for name in model.parameters]])
    own, *others = (np.hstack(m.matrices(m.linearise(params).values[0])) for m in (model, *alike.values()))
    for name, equations in zip(alike, others, strict=True):
        if own.shape == equations.shape and np.allclose(own, equations, rtol=1e-12, atol=0):
            return name
    raise SettingsError(
        f"This file differs from the built-in {listed(alike)}, and the long-horizon law is worked out for "
        "the built-in models alone. Solve one by name, and change its parameters with --set."
    )
