"""What to do about a MATLAB steady-state file, which Dynare would run and dsgefit cannot."""

import math
import re
from collections.abc import Sequence

from data_pipeline.errors import ModelError
from data_pipeline.prose import listed
from estimation.language.definition import Assignment, Equation
from estimation.language.expression import symbols
from estimation.language.script.state import State
from estimation.language.source import Source

_WRITES_PARAMETERS = re.compile(r"\bparams\s*\([^\n=]*\)\s*=(?!=)|\bset_param_value\b")
_ASSIGNED = re.compile(r"""(?:^|[;,\[]|set_param_value\s*\(\s*['"])[ \t]*(\w+)(?=[ \t]*=(?!=)|['"])""", re.M)


def weigh_external_file(
    source: Source, state: State, equations: Sequence[Equation], steps: Sequence[Assignment], linear: bool
) -> None:
    """Go on, with a warning, only if the model file alone has all that the MATLAB file would supply."""
    used = {leaf.name for leaf in symbols(equation.residual for equation in equations)}
    used -= {step.name for step in steps}
    changed = _names_set(source.steady_state_code)
    missing = [
        name
        for name, value in state.parameters.items()
        if name in used and (math.isnan(value) or name in changed)
    ]
    cause = f"dsgefit cannot run {source.steady_state_file}, the model's external steady-state file"
    if missing or not (steps or state.starts or linear):
        needs = f", with those for {listed(missing)}" if missing else ", or starting values into initval"
        raise ModelError(f"{cause}. Move its formulas into a steady_state_model block{needs}.")
    state.notes.warn(
        "steady-state-file-not-run",
        f"{cause}. The steady state comes from {source.name} alone, so the result differs from Dynare's "
        "if the MATLAB file sets parameters or picks another steady state.",
    )


def _names_set(code: str) -> set[str]:
    """The names that the code computes, if it hands parameters back to Dynare."""
    code = re.sub(r"%.*", "", code)
    if not _WRITES_PARAMETERS.search(code):
        return set()
    # A line such as `beta = M_.params(1);` only reads.
    return set(_ASSIGNED.findall(re.sub(r"\b\w+[ \t]*=[ \t]*(?:M_\.)?params\s*\(", "", code)))
