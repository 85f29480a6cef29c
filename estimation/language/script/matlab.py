"""MATLAB statements: plain numbers and `set_param_value` are evaluated, and the rest is skipped."""

import math
import re

from data_pipeline.errors import ModelError
from estimation.language.blocks.declarations import PARAMETER
from estimation.language.keywords import words
from estimation.language.script.request import OPTIONS_THAT_MATTER, as_ours
from estimation.language.script.state import Held, State, UnknowableError
from estimation.language.source import Span
from estimation.language.statements import first_word

_ASSIGNMENT = re.compile(r"""((?:[\w.\s]++|\([^=]*\)|\[[^=]*\]|\{[^=]*\})++)([-+*/^]?)=(?!=)""")
_SET_PARAMETER = re.compile(r"""set_param_value\s*\(\s*['"](\w+)['"]\s*,(.*)\)""", re.DOTALL)
_REACHES_MODEL = re.compile(r"\b(?:set_param_value|set_shock_stderr_value|eval|evalin|evalc|assignin)\s*\(")
_LONGEST_ROW = 1000
_HARMLESS = words("""
    addpath rmpath path cd pwd mkdir delete close clc clf clear clearvars format warning more diary tic toc
    pause global save fopen fclose disp display fprintf sprintf printf skipline assert rng randn rand pkg
    figure subplot plot hold title xlabel ylabel legend axis grid box set print saveas drawnow xlim ylim
    set_dynare_seed dyntable datatomfile collect_latex_files write_latex_parameter_table
    write_latex_definitions write_latex_prior_table dynare_version resid
    sgtitle suptitle subtitle zlabel orient savefig bar surf mesh contour scatter who whos beep dbstop
    print_bytecode_dynamic_model print_bytecode_static_model generate_trace_plots trace_plot
""")


def scalar(span: Span, state: State) -> Held | None:
    """The value of a MATLAB expression, if it is a plain scalar."""
    try:
        return state.scalar(span, matlab=True)
    except (ModelError, UnknowableError):
        return None


def row(span: Span, state: State) -> Held | None:
    """The value of a scalar, a variable, a list such as `[0.5 0.9]` or a range such as `0:0.1:1`."""
    if span.text in state.workspace:
        return state.workspace[span.text]
    bracketed = span.text.startswith("[") and span.text.endswith("]")
    inner = span.part(1, -1) if bracketed else span
    ranged = ":" in inner.text
    pattern = r"[^\s,]+" if bracketed and not ranged else r"[^:]+"
    parts = [scalar(inner.part(*found.span()), state) for found in re.finditer(pattern, inner.text)]
    numbers = [part.numbers[0] for part in parts if part]
    if not numbers or len(numbers) < len(parts):
        return None
    numbers = _range(numbers) if ranged else numbers
    sources = frozenset(name for part in parts if part for name in part.sources)
    return Held(tuple(numbers), sources) if numbers else None


def _range(ends: list[float]) -> list[float]:
    step = ends[1] if len(ends) == 3 else 1.0
    steps = (ends[-1] - ends[0]) / step if step and len(ends) in (2, 3) else math.nan
    return [ends[0] + k * step for k in range(int(steps + 1e-10) + 1)] if 0 <= steps < _LONGEST_ROW else []


def run_matlab(span: Span, state: State, *, certain: bool) -> None:
    """Run or skip one statement. It is not `certain` inside a loop or condition that cannot be followed."""
    if certain and _set_parameter(span, state):
        return
    assignment = _ASSIGNMENT.match(span.text)
    if certain and assignment and _assign(span, assignment, state):
        return
    state.notes.skip("MATLAB statements")
    word = first_word(span)
    if reaches_model(span) or (assignment and _changes_model(span, assignment, state)):
        state.opaque = True
        state.notes.skip_loudly(span, "it may set a parameter, a shock or an option of the solution")
    elif assignment:
        _forget(assignment[1], state)
    elif word and word not in _HARMLESS and word not in state.workspace and word not in ("M_", "oo_"):
        state.opaque = True
        state.notes.skip_loudly(span, "dsgefit does not run MATLAB code, and this may set values")


def reaches_model(span: Span) -> bool:
    return _REACHES_MODEL.search(span.text) is not None


def _set_parameter(span: Span, state: State) -> bool:
    found = _SET_PARAMETER.fullmatch(span.text)
    if not found:
        return False
    name = state.declared.require(span.part(*found.span(1)), PARAMETER)
    value = scalar(span.part(*found.span(2)), state)
    if value:
        state.set_parameter(name, value)
    return value is not None


def _assign(span: Span, assignment: re.Match[str], state: State) -> bool:
    name = assignment[1].strip()
    if assignment[2] or not re.fullmatch(r"(?!M_\.|oo_\.|options_\.|Sigma_e$)[\w.]+", name):
        return False
    value = row(span.part(assignment.end()), state)
    if value is None:
        return False
    _forget(name, state)
    state.workspace[name] = value
    if name in state.parameters:
        state.notes.warn(
            "parameter-not-set",
            f"{span.quoted()} does not set the parameter {name}: as in Dynare, it is MATLAB code here. "
            "Put it at the start of a line of its own, after the declaration and outside verbatim.",
        )
    return True


def _changes_model(span: Span, assignment: re.Match[str], state: State) -> bool:
    target = assignment[1]
    if option := re.match(r"\s*options_\.(\w+)", target):
        value = None if assignment[2] else scalar(span.part(assignment.end()), state)
        return option[1] in OPTIONS_THAT_MATTER and not (value and as_ours(option[1], value.numbers[0]))
    # Such a name inside an index is only read.
    outer = re.sub(r"\(.*\)", "", target)
    return re.search(r"\b(?:M_|Sigma_e|options_|oo_\.(?:exo_)?steady_state)\b", outer) is not None


def _forget(target: str, state: State) -> None:
    """Mark what an assignment sets as unknown."""
    names = re.findall(r"[A-Za-z_][\w.]*", target)
    for name in names if target.lstrip().startswith("[") else names[:1]:
        name = name.rstrip(".")
        state.workspace[name] = None
        for field in [other for other in state.fields if other.startswith(f"{name}.")]:
            state.workspace[field] = None
        if "." in name:
            state.fields.add(name)
