"""Put the statements of a source together into a model definition."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from data_pipeline.errors import ModelError
from data_pipeline.prose import listed
from estimation.language.blocks.canonical import Canonical, canonical, first_nonlinear
from estimation.language.blocks.declarations import SHOCK, VARIABLE, Declarations
from estimation.language.blocks.matched import read_method_of_moments, read_observed
from estimation.language.blocks.model import ModelBlock
from estimation.language.blocks.steady_state import read_steady_state
from estimation.language.definition import ModelDefinition, Requested, ShockEntry, SteadyState, shock_pair
from estimation.language.expression import ZERO, Expression, evaluate_all, number, symbols
from estimation.language.grammar import read_listing
from estimation.language.keywords import DECLARATIONS, REFUSED
from estimation.language.notes import Notes
from estimation.language.roots import as_function, find_root
from estimation.language.script.request import read_request
from estimation.language.script.run import Script
from estimation.language.script.state import State
from estimation.language.script.steady import Derivation
from estimation.language.source import Source
from estimation.language.statements import Statement, split


@dataclass
class _Parts:
    """Declarations and equations count wherever they stand; the `script` runs in order."""

    declared: Declarations = field(default_factory=Declarations)
    models: list[Statement] = field(default_factory=list)
    steady_states: list[Statement] = field(default_factory=list)
    script: list[Statement] = field(default_factory=list)
    observed: list[Statement] = field(default_factory=list)
    matched: list[Statement] = field(default_factory=list)
    linear: bool = False


def assemble(source: Source, until: str) -> ModelDefinition:
    parts, notes = _sort(source), Notes(warnings=list(source.warnings))
    declared = parts.declared
    lines = read_steady_state([span for block in parts.steady_states for span in block.body], declared)
    block = ModelBlock([span for model in parts.models for span in model.body], declared, notes)
    state = State(declared, notes)
    used = {leaf.name for leaf in symbols(w.residual for w in (*block.equations, *block.defined.values()))}
    derivation = Derivation(lines, used, parts.linear)
    script = Script(source, state, derivation, partial(_search, block, declared), until)
    steady = script.run_file(parts.script)
    if not parts.models:
        advice = f"{source.name} has no model block. Write the equations between `model;` and `end;`."
        raise ModelError("\n".join([advice, *notes.warnings[:3]]))
    block.check_counts(parts.models[0].span)
    block.check_balanced_growth(state.parameters)
    _borrow_shock_sizes(script)

    starts = {name: state.starts.get(name, ZERO) for name in declared.names(VARIABLE)}
    form = canonical(block, declared, state.starts)
    requested, linear = _weigh_order(parts, script, form)
    command = next((each for each in parts.script if each.kind == "method_of_moments"), None)
    return ModelDefinition(
        variables=tuple(starts),
        auxiliaries=tuple(form.auxiliaries),
        shocks=tuple(declared.names(SHOCK)),
        parameters=state.parameters,
        computed_from={name: tuple(sorted(used)) for name, used in state.computed_from.items() if used},
        labels=declared.labels,
        equations=form.equations,
        linear=linear,
        steady_state=_with_auxiliaries(steady, form) if steady else None,
        nocheck=script.nocheck,
        initval=starts | form.auxiliaries_at(starts),
        covariance=tuple(entry for entry in state.entries.values() if entry.first not in starts),
        trends=block.trends,
        observed=read_observed(parts.observed, declared),
        noise=tuple(entry for entry in state.entries.values() if entry.first in starts),
        method_of_moments=read_method_of_moments(command, parts.matched, declared) if command else None,
        estimated=tuple(script.estimated.entries.values()),
        requested=requested,
        files=script.files.seen,
        notices=notes.all_notices(),
        warnings=notes.all_warnings(),
    )


def _sort(source: Source) -> _Parts:
    parts = _Parts()
    for statement in split(source, parts.declared.kinds):
        kind = statement.kind
        if kind in REFUSED:
            raise statement.span.error(f"{kind} {REFUSED[kind]}")
        if kind in DECLARATIONS:
            parts.declared.read(statement)
        elif kind in ("model", "model_options"):
            options, names = read_listing(statement.rest)
            if names:
                raise statement.span.error(f"A semicolon is missing after `{kind}`.")
            parts.linear |= "linear" in options
            parts.models += [statement] if kind == "model" else []
        elif kind == "steady_state_model":
            parts.steady_states.append(statement)
        elif kind == "varobs":
            parts.observed.append(statement)
        elif kind == "matched_moments":
            parts.matched.append(statement)
        else:
            parts.script.append(statement)
    return parts


def _search(
    block: ModelBlock,
    declared: Declarations,
    parameters: Mapping[str, float],
    starts: Mapping[str, Expression],
) -> dict[str, float]:
    """The steady state that a line after `steady` asks for; NaN if none is found."""
    form = canonical(block, declared, starts)
    guess = {name: starts.get(name, ZERO) for name in declared.names(VARIABLE)}
    guess |= form.auxiliaries_at(guess)
    function = as_function([equation.static for equation in form.equations], list(guess), parameters)
    with np.errstate(all="ignore"):
        levels, found = find_root(function, np.array(evaluate_all(list(guess.values()), parameters)))
    return dict(zip(guess, (levels if found else levels * np.nan).tolist(), strict=True))


def _borrow_shock_sizes(script: Script) -> None:
    """A file written for estimation may give its shocks' sizes only in estimated_params."""
    if script.stop and script.stop.kind == "stoch_simul" and not script.estimation:
        return
    entries, borrowed = script.state.entries, []
    for entry in script.estimated.entries.values():
        pair = shock_pair(entry.name)
        if pair and pair not in entries and math.isfinite(entry.initial):
            kind = "stderr" if pair[0] == pair[1] else "correlation"
            entries[pair] = ShockEntry(kind, *pair, number(entry.initial))
            borrowed.append(entry.name)
    if borrowed:
        script.notes.notices.append(f"Set to their initial values in estimated_params: {listed(borrowed)}.")


def _weigh_order(parts: _Parts, script: Script, form: Canonical) -> tuple[Requested, bool]:
    """What stoch_simul asks for, and whether the model is linear as declared."""
    unknowns = {*parts.declared.names(VARIABLE, SHOCK), *form.auxiliaries}
    curved = first_nonlinear([equation.residual for equation in form.equations], unknowns)
    requested = Requested()
    if script.stop and script.stop.kind == "stoch_simul":
        requested = read_request(script.stop, set(parts.declared.names(VARIABLE)), script.notes)
    if script.estimation and re.search(r"\bloglinear\b", script.estimation.span.text, re.IGNORECASE):
        requested = replace(requested, loglinear=True)  # Dynare's options stay set for later commands
    if curved is not None and parts.linear:
        equation = form.equations[curved]
        script.notes.warn(
            "not-linear",
            f"{equation.file}, line {equation.line}: this equation is not linear, although the model is "
            "declared so. It is linearised around the steady state.",
        )
    elif curved is not None and script.stop and (order := requested.order or 1) > 1:
        given = re.search(r"\border\b", script.stop.span.text, re.IGNORECASE)
        asked = f"asks for order={order}" if given else "gives no order, which in Dynare means order=2"
        script.notes.warn(
            "higher-order",
            f"{script.stop.span.place()}: stoch_simul {asked}, but this solution is of first order, so it "
            f"leaves out the effects of risk. Use --order {min(order, 3)} to include them.",
        )
    statics = [equation.static for equation in form.equations]
    return requested, parts.linear and curved is None and first_nonlinear(statics, unknowns) is None


def _with_auxiliaries(steady: SteadyState, form: Canonical) -> SteadyState:
    last = steady.assignments[-1]
    added = (replace(last, name=name, value=x) for name, x in form.auxiliaries_at(steady.values).items())
    return replace(steady, assignments=(*steady.assignments, *added))
