"""MATLAB's workspace while a model file runs, kept in step with the model's parameters and shocks."""

import math
from collections.abc import Container, Iterator

import numpy as np

from estimation.language.blocks.declarations import SHOCK, VARIABLE
from estimation.language.definition import ShockEntry
from estimation.language.expression import Expression, evaluate, number
from estimation.language.matlab.files import Files
from estimation.language.matlab.frame import UNKNOWABLE
from estimation.language.matlab.library.catalogue import HARMLESS
from estimation.language.matlab.machine import Machine
from estimation.language.matlab.values import (
    EMPTY,
    Struct,
    Value,
    elements,
    first_gap,
    gap,
    numbers,
)
from estimation.language.script.request import OPTIONS_THAT_MATTER, as_ours
from estimation.language.script.state import State
from estimation.language.script.structures import default_options, model_values, names_and_counts, results
from estimation.language.source import Source, Span
from estimation.language.statements import Statement, first_word


class Session(Machine):
    """As in Dynare, a parameter has a copy among MATLAB's variables. Setting the copy does not set it."""

    def __init__(self, source: Source, state: State) -> None:
        super().__init__(Files(source.folder), Span(source, 0, ""))
        self.source, self.state, self.notes = source, state, state.notes
        self.nocheck = False
        self.base.globals = {"M_", "oo_", "options_"}
        self._sources: dict[str, frozenset[str]] = {}  # the parameters that each variable was computed from
        self._copies: dict[str, Span] = {}  # where MATLAB code set a parameter's copy
        self._shown: dict[str, Struct] = {}  # the structures as they were before the present statement
        self._stale = {"M_", "oo_"}
        self._show("options_", default_options())

    def publish(self) -> None:
        """The model has changed. `M_` and `oo_` follow when they are next read."""
        self._stale = {"M_", "oo_"}

    def get_global(self, name: str) -> Value:
        if name in self._stale:
            self._stale.remove(name)
            if name == "M_":
                fixed = self._shown.get(name) or names_and_counts(self.source.name, self.state)
                self._show(name, fixed | model_values(self.state))
            else:
                self._show(name, self._shown.get(name, {}) | results(self.state))
        return super().get_global(name)

    def set(self, name: str, value: Value) -> None:
        if name in self.frame.globals:
            self.get_global(name)  # so that the change can be told from what was there
        super().set(name, value)

    def _show(self, name: str, structure: Struct) -> None:
        self.shared[name] = self._shown[name] = structure

    def statement(self, statement: Statement) -> bool:
        if self.frame is not self.base:
            arrived = super().statement(statement)
            if self.trace is None:
                self._take_changes(statement.span, frozenset())
            return arrived
        if first_word(statement.span) in HARMLESS and statement.span.source is self.source:
            self.notes.skip("MATLAB statements")
        self.read.clear()
        self.written.clear()
        arrived = super().statement(statement)
        sources = frozenset().union(*(self._sources.get(name, ()) for name in self.read))
        self._sources |= dict.fromkeys(self.written, sources)
        self._copies |= dict.fromkeys(self.written & self.state.parameters.keys(), statement.span)
        if "Sigma_e" in self.written:
            self.skipped.append((statement.span, "write the shocks in a shocks block"))
        self.written.clear()
        self._take_changes(statement.span, sources)
        return arrived

    def _take_changes(self, span: Span, sources: frozenset[str]) -> None:
        """Pass on to the model what MATLAB code has written into Dynare's structures."""
        for name, before in list(self._shown.items()):
            after = self.shared[name]
            if not isinstance(after, dict):
                self.skipped.append((span, f"what it leaves in {name} is not known"))
                self.shared[name] = before
            elif after is not before:
                self._shown[name] = after
                for field in (field for field in after if after[field] is not before.get(field)):
                    self._take(f"{name}.{field}", before.get(field), after[field], span, sources)
        for place, reason in self.skipped:
            self.notes.skip_loudly(place, reason)
        self.skipped.clear()

    def _take(self, field: str, old: Value | None, new: Value, span: Span, sources: frozenset[str]) -> None:
        state, option = self.state, field.removeprefix("options_.")
        if field == "M_.params":
            for name, value in _changes(list(state.parameters), old, new):
                self._set_parameter(name, value, span, sources)
        elif field == "M_.Sigma_e":
            shocks = state.declared.names(SHOCK)
            for pair, value in _changes([f"{e} {u}" for e in shocks for u in shocks], old, new):
                e, u = sorted(pair.split(), key=shocks.index)
                if value.op != "number":
                    self.notes.warn_unset(span, "a shock", first_gap([value]))
                size = number(evaluate(value, {}))
                state.entries[e, u] = ShockEntry("variance" if e == u else "covariance", e, u, size)
        elif field in ("oo_.steady_state", "oo_.exo_steady_state"):
            for name, value in _changes(
                state.declared.names(SHOCK if "exo" in field else VARIABLE), old, new
            ):
                if value.op == "number":
                    state.set_start(name, value)
                else:
                    self.skipped.append((span, first_gap([value])))
        elif option == "steadystate" and isinstance(new, dict) and "nocheck" in new:
            self.nocheck = bool(_plain(new["nocheck"]))
        elif _matters(field, new):
            self.notes.warn(
                "option-not-applied", f"{span.quoted()} sets {field}, which dsgefit does not apply."
            )

    def _set_parameter(self, name: str, value: Expression, span: Span, sources: frozenset[str]) -> None:
        """A value that is not known becomes NaN, so that an earlier one is not used in its place."""
        if value.op != "number":
            self.notes.warn_unset(span, name, first_gap([value]))
        self.state.set_parameter(name, evaluate(value, {}), sources)
        self._sources[name] = frozenset([name])

    def warn_of_copies(self, set_later: Container[str]) -> None:
        for name, span in self._copies.items():
            copy = self.base.variables.get(name)
            value = None if copy is None else _plain(copy)
            if name not in set_later and value is not None and value != self.state.parameters[name]:
                self.notes.warn(
                    "parameter-not-set",
                    f"{span.quoted()} does not set the parameter {name}: as in Dynare, it is MATLAB code "
                    f"here. Follow it with set_param_value('{name}', {name}), or put `{name} = ...;` at the "
                    "start of a line of the model file, after the declaration and outside verbatim.",
                )


def _matters(field: str, value: Value) -> bool:
    """Whether Dynare's result may differ from ours with this value. A saved workspace sets every field."""
    option = field.removeprefix("options_.")
    if isinstance(value, dict):
        value = value.get("indicator", EMPTY)
    if isinstance(value, np.ndarray) and not value.size:
        return False
    if field == "M_.H":
        return not isinstance(value, np.ndarray) or bool(value.any())
    return option in OPTIONS_THAT_MATTER and not as_ours(option, _plain(value))


def _plain(value: Value) -> float | None:
    try:
        return float(numbers(value).item())
    except UNKNOWABLE:
        return None


def _changes(names: list[str], old: Value | None, new: Value) -> Iterator[tuple[str, Expression]]:
    """The names whose elements differ, each with the new one. That is a gap if it is not known."""
    try:
        values = elements(new)
    except UNKNOWABLE as error:
        values = [gap(str(error))] * len(names)
    values += [gap("there are too few values")] * (len(names) - len(values))
    before = elements(old) if isinstance(old, np.ndarray) else []
    before += [number(math.inf)] * (len(names) - len(before))
    return (
        (name, value) for name, value, was in zip(names, values, before, strict=False) if value is not was
    )
