"""The long-horizon law of motion that `solve` adds for the New Keynesian models."""

from data_pipeline.errors import SettingsError
from dsgefit.fit.choices import choice_warnings
from dsgefit.solve.result import Solution
from estimation.learning.economy import OUTCOMES, require_new_keynesian
from estimation.learning.long_horizon import by_mn, by_pq
from estimation.learning.model import LearningModel
from estimation.solver.compiled import CompiledModel


def with_long_horizon(solution: Solution, model: CompiledModel, rule_known: bool) -> Solution:
    """Add the matrices by the PQ method, and their gap from the MN method's, which needs the rule known."""
    require_new_keynesian(model.name)
    built_in = LearningModel(model.name, rule_known=rule_known)
    if model.digest != built_in.rational.digest:
        raise SettingsError(
            f"This file differs from the built-in {model.name}, and the long-horizon law is worked out for "
            f"that model alone. Solve {model.name} by name, and change its parameters with --set."
        )
    values = {name: v for name, v in solution.content["parameters"].items() if name in built_in.parameters}
    feedback = built_in.learners_at(values).feedback
    law = by_pq(feedback.economy, feedback.h, rule_known)
    added = {
        "rule_known": rule_known,
        "variables": OUTCOMES,
        "states": feedback.economy.states,
        **{name: matrix[0] for name, matrix in vars(law).items()},
        "gap": law.gap(by_mn(feedback.economy, feedback.h)) if rule_known else None,
    }
    # alpha is idle in the rational solution, but not here.
    idle = choice_warnings(model, ["alpha"], ())
    warnings = [message for message in solution.warnings if message not in idle]
    return Solution({**solution.content, "long_horizon": added, "warnings": warnings})
