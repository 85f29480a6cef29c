"""Run a file's statements in order, to find the model as it stands at the first `stoch_simul`."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

from data_pipeline.errors import ModelError
from estimation.language.blocks.declarations import DETERMINISTIC, PARAMETER, SHOCK, VARIABLE
from estimation.language.blocks.estimated import EstimatedParams
from estimation.language.blocks.shocks import read_shocks
from estimation.language.blocks.steady_state import split_assignment
from estimation.language.definition import SteadyState, shock_pair
from estimation.language.expression import Expression, number
from estimation.language.grammar import Syntax
from estimation.language.keywords import CONSEQUENTIAL, ESTIMATED
from estimation.language.matlab.outline import outline
from estimation.language.matlab.values import Value
from estimation.language.script.calculation import Calculator, UnknowableError
from estimation.language.script.saved import load_saved
from estimation.language.script.state import State
from estimation.language.script.steady import Derivation
from estimation.language.source import Source, Span
from estimation.language.statements import Statement

Search = Callable[[Mapping[str, float], Mapping[str, Expression]], Mapping[str, float]]
"""Finds the steady state of the equations, from the parameters and the starting values."""

_SETTERS = ("initval", "endval", "shocks", "load_params_and_steady_state")
_NOCHECK = re.compile(
    r"steady\b.*\bnocheck\b|estimation\b.*\bdiffuse_filter\b|unit_root_vars\b", re.IGNORECASE | re.DOTALL
)
_UNSET = number(math.nan)


class _ReachedError(Exception):
    """The command at which the model is wanted has been reached, in however many loops and calls."""


class Script(Calculator):
    """`stop` is the first command of the kind `until`, and `estimation` the last such command before it."""

    def __init__(
        self, source: Source, state: State, derivation: Derivation, search: Search, until: str
    ) -> None:
        super().__init__(source, state)
        self.estimated = EstimatedParams(state.declared, self._field, self._calibrated, state.notes)
        self.stop: Statement | None = None
        self.estimation: Statement | None = None
        self._derivation, self._search, self._until = derivation, search, until
        # After MATLAB code on the same line, these are calls of Dynare's functions.
        self.commands = {
            "steady": self._steady, "resid": self._steady, "stoch_simul": self._called,
            "check": lambda *_: None,
        }  # fmt: skip

    def run_file(self, statements: Sequence[Statement]) -> SteadyState | None:
        """Run the statements, and return the steady state's formulas if the file has any."""
        program = outline(statements)
        self.base.functions = program.functions
        with suppress(_ReachedError):
            if not self.guarded(lambda: self.run(program.body)) and self.base.ended[-1].ending == "error":
                raise ModelError(f"{self.base.ended[-1].note}.")
        if self.stop:
            start = self.stop.span.start if self.stop.span.source is self.source else math.inf
            self._read_later([each for each in statements if each.span.start > start], self._until)
        steady = self._derive(final=True)
        if steady:
            self.state.finish(steady)
        self.warn_of_copies(steady.values if steady else {})
        return steady

    def statement(self, statement: Statement) -> bool:
        if statement.kind == "matlab":
            return super().statement(statement)
        if statement.kind == self._until:
            self._reach(statement)
        self.nocheck |= not self.doubt and _NOCHECK.match(statement.span.text) is not None
        self._run(statement)
        self.publish()
        return True

    def _reach(self, statement: Statement) -> None:
        self.stop = statement
        for path in self.files.saved:
            if re.search(rf"\b{re.escape(Path(path).stem)}\b(?:\.mat|\s*[,)'])", statement.span.text):
                self.notes.warn(
                    "file-not-written",
                    f"{statement.span.place()}: Dynare would write {path} first, but dsgefit writes no file. "
                    "The one that is on the disk is read, which may be from other values.",
                )
        if self.doubt:
            self.notes.warn(
                "uncertain-command",
                f"{statement.span.place()}: the model is taken as it stands at this {self._until}, "
                "although a MATLAB condition that dsgefit cannot follow may pass over it.",
            )
        raise _ReachedError

    def _called(self, *_: Value) -> None:
        if self._until == "stoch_simul":
            self._reach(
                Statement("stoch_simul", Span(self.span.source, self.span.start, "stoch_simul(order=1)"))
            )
        self._steady()

    def _derive(self, final: bool) -> SteadyState | None:
        entries = self.estimated.entries.values()
        return self._derivation.derive(self, {entry.name: entry.initial for entry in entries}, final)

    def _steady(self, *_: Value) -> None:
        state = self.state
        if steady := self._derive(final=False):
            state.run_steady(steady)
        else:
            state.set_solved(cache(partial(self._search, dict(state.parameters), dict(state.starts))))
        self.publish()

    def _run(self, statement: Statement) -> None:
        kind, span, state = statement.kind, statement.span, self.state
        if kind in ("steady", "stoch_simul"):
            self._steady()
        elif kind in ESTIMATED:
            self.estimated.read(statement)
        elif kind in _SETTERS and self.doubt:
            self.notes.skip_loudly(span, f"it is not known whether it runs ({self.doubt})")
        elif kind == "declared":
            self._assign(span)
        elif kind in ("initval", "endval"):
            self._read_starts(statement)
        elif kind == "shocks":
            state.entries = read_shocks(statement, state.entries, state.declared, self._size, self.notes)
        elif kind == "load_params_and_steady_state":
            load_saved(statement, self.files, state)
        elif kind in CONSEQUENTIAL:
            if kind in ("estimation", "method_of_moments"):
                self.estimation = statement
            self.notes.skip_loudly(span.part(0, len(kind)), CONSEQUENTIAL[kind])
        elif kind != "check":
            self.notes.skip(kind)

    def _assign(self, span: Span) -> None:
        if re.match(r"\w+\s*\.\s*[A-Za-z]", span.text):  # as in alpha.prior(...)
            self.notes.skip("prior statements")
            return
        target, text = split_assignment(span)
        kind = self.state.declared.kinds[target.text]
        if kind != PARAMETER:
            raise target.error(
                f"{target.text} is a {kind}, and only parameters are set outside a block. "
                "Put an equation between `model;` and `end;`, and a starting value in initval."
            )
        self.assign_parameter(target.text, text, span)

    def _read_starts(self, block: Statement) -> None:
        for span in block.body:
            target, text = split_assignment(span)
            name = self.state.declared.require(target, VARIABLE, SHOCK, DETERMINISTIC)
            try:
                self.state.set_start(name, self.state.follow(self.expression(text)))
            except UnknowableError as reason:
                self.notes.skip_loudly(span, str(reason))

    def _size(self, span: Span) -> Expression:
        try:
            return self.state.follow(self.expression(span))
        except UnknowableError as reason:
            self.notes.warn_unset(span, "a shock", str(reason))
            return _UNSET

    def _field(self, span: Span, tree: Syntax) -> float:
        try:
            return self.number(span, tree)
        except UnknowableError as reason:
            self.notes.warn(
                "skipped-statement", f"{span.quoted()} has a number that is left blank: {reason}."
            )
            return math.nan

    def _calibrated(self, name: str) -> bool:
        pair = shock_pair(name)
        return pair in self.state.entries if pair else not math.isnan(self.state.parameters[name])

    def _read_later(self, later: list[Statement], until: str) -> None:
        """What to estimate is often listed after `stoch_simul`. A fault there must not stop a solution."""
        self.base.opaque = f"what follows the first {until} is not run"
        for statement in later:
            if statement.kind in ESTIMATED and until == "stoch_simul":
                try:
                    self.estimated.read(statement)
                except ModelError as error:
                    self.notes.warn("skipped-statement", f"The rest of {statement.kind} was skipped. {error}")
            elif statement.kind == until == "method_of_moments":
                self.notes.warn(
                    "later-estimation",
                    f"{statement.span.place()}: only the first method_of_moments is run, not this one.",
                )
            else:
                self.notes.skipped[f"everything after the first {until}"] = 1
