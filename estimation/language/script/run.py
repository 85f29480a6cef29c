"""Run a file's statements in order, to find the model as it stands at the first `stoch_simul`."""

import math
import re
from collections.abc import Sequence

from data_pipeline.errors import ModelError
from estimation.language.blocks.declarations import DETERMINISTIC, PARAMETER, SHOCK, VARIABLE
from estimation.language.blocks.estimated import EstimatedParams
from estimation.language.blocks.shocks import read_shocks
from estimation.language.blocks.steady_state import split_assignment
from estimation.language.definition import shock_pair
from estimation.language.expression import Expression
from estimation.language.grammar import Syntax
from estimation.language.keywords import CONSEQUENTIAL, ESTIMATED
from estimation.language.script.flow import follow
from estimation.language.script.matlab import run_matlab
from estimation.language.script.state import State, UnknowableError
from estimation.language.source import Span
from estimation.language.statements import Statement, first_word

_SETTERS = ("declared", "initval", "endval", "shocks")
_NOCHECK = re.compile(
    r"steady\b.*\bnocheck\b|estimation\b.*\bdiffuse_filter\b|unit_root_vars\b"
    r"|options_\.steadystate\.nocheck\s*=\s*(?:1|true)$",
    re.IGNORECASE | re.DOTALL,
)


class Script:
    """`stop` is the first command of the kind `until`, and `estimation` the last such command before it."""

    def __init__(self, statements: Sequence[Statement], state: State, until: str) -> None:
        self.state = state
        self.notes = state.notes
        self.estimated = EstimatedParams(state.declared, self._field, self._calibrated, state.notes)
        self.stop: Statement | None = None
        self.estimation: Statement | None = None
        self.nocheck = False
        for statement, certain in follow(statements, state, until):
            if statement.kind == until:
                self.stop = statement
                if not certain:
                    self.notes.warn(
                        "uncertain-command",
                        f"{statement.span.place()}: the model is taken as it stands at this {until}, "
                        "although a MATLAB condition that dsgefit cannot follow may pass over it.",
                    )
                self._read_later([s for s in statements if s.span.start > statement.span.start], until)
                break
            self.nocheck |= certain and _NOCHECK.match(statement.span.text) is not None
            self._run(statement, certain)
        state.finish()

    def _run(self, statement: Statement, certain: bool) -> None:
        kind, span, state = statement.kind, statement.span, self.state
        if kind in ("steady", "stoch_simul") or (kind == "matlab" and first_word(span) == "resid"):
            state.run_steady(state.declared.names(VARIABLE))
        elif kind == "matlab":
            run_matlab(span, state, certain=certain)
        elif kind in ESTIMATED:
            self.estimated.read(statement)
        elif kind in _SETTERS and not certain:
            self.notes.skip_loudly(span, "it is inside a MATLAB loop or condition that dsgefit cannot follow")
        elif kind == "declared":
            self._assign(span)
        elif kind in ("initval", "endval"):
            self._read_starts(statement)
        elif kind == "shocks":
            state.entries = read_shocks(statement, state.entries, state.declared, self._value, self.notes)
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
        try:
            value = self.state.scalar(text)
        except UnknowableError as reason:
            self.state.workspace[target.text] = None
            self.notes.skip_loudly(span, f"{reason}. Give the value with --set {target.text}=VALUE")
        else:
            self.state.set_parameter(target.text, value)

    def _read_starts(self, block: Statement) -> None:
        for span in block.body:
            target, text = split_assignment(span)
            name = self.state.declared.require(target, VARIABLE, SHOCK, DETERMINISTIC)
            if (value := self._value(text)) is not None:
                self.state.set_start(name, value)

    def _value(self, span: Span) -> Expression | None:
        try:
            return self.state.expression(span)
        except UnknowableError as reason:
            self.notes.skip_loudly(span, str(reason))
            return None

    def _field(self, span: Span, tree: Syntax) -> float:
        try:
            return self.state.scalar(span, tree).numbers[0]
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
        self.state.opaque = True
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
