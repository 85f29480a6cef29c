"""The values in Dynare's own statements, which may use MATLAB's variables and functions."""

import re

from data_pipeline.errors import suggest
from estimation.language.expression import Expression, evaluate, number
from estimation.language.grammar import Syntax, parse, subtrees
from estimation.language.matlab.frame import UNKNOWABLE
from estimation.language.matlab.trace import Trace
from estimation.language.matlab.values import (
    BeyondError,
    RaisedError,
    Struct,
    Unknown,
    elements,
    first_gap,
    gap,
    scalar,
)
from estimation.language.resolve import Use, builtin, resolve
from estimation.language.script.session import Session
from estimation.language.source import Span

_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*")


class UnknowableError(Exception):
    """Only MATLAB could give this value. The message says why."""


class Calculator(Session):
    def assign_parameter(self, name: str, text: Span, whole: Span) -> None:
        """Dynare's `name = text;`, which sets the copy too."""
        try:
            value = gap(self.doubt) if self.doubt else number(self.number(text))
        except UnknowableError as reason:
            value = gap(str(reason))
        used = _NAME.findall(text.text)
        own = (frozenset([w]) if w in self.state.parameters else self._sources.get(w, ()) for w in used)
        self._set_parameter(name, value, whole, frozenset().union(*own))
        self.set(name, scalar(value) if value.op == "number" else Unknown(value.name))
        self._copies.pop(name, None)

    def number(self, span: Span, tree: Syntax | None = None) -> float:
        return evaluate(self.expression(span, tree, follow=False), self.state.parameters)

    def expression(self, span: Span, tree: Syntax | None = None, follow: bool = True) -> Expression:
        """A value in a Dynare statement, as a formula in the parameters. It may use MATLAB's names too."""
        tree, foreign = tree or subtrees(parse(span, "value"))[0], list[str]()

        def meaning(use: Use) -> Expression:
            if use.name in self.state.declared.kinds:
                if use.arguments:
                    raise use.error(
                        f"{use.name} takes no lead or lag here. For a product, write {use.name}*(...)."
                    )
                return self.state.value_of(use.name)
            if self.get(use.name) is None and (value := builtin(use)) is not None:
                return value
            self._require(use)
            foreign.append(use.name)
            return gap(use.name)

        value = resolve(span, tree, meaning)
        return self._by_matlab(_extent(span, tree), follow) if foreign else value

    def _require(self, use: Use) -> None:
        """A bare name that nothing can have set is a slip."""
        if use.arguments or not use.name.isidentifier() or self.base.opaque or self.get(use.name) is not None:
            return
        try:
            self.function(use.name)
        except BeyondError:
            near = suggest(use.name, [*self.state.parameters, *self.base.variables])
            raise use.error(
                f"{use.name} has no value here: it is neither declared nor set above. {near}"
            ) from None

    def _by_matlab(self, span: Span, follow: bool) -> Expression:
        """A number, or to `follow` the parameters a formula, if the code gives one without a solver."""
        state, before = self.state, self.path()
        names = [name for name in _NAME.findall(span.text) if name in state.declared.kinds]
        formula = None
        if follow:
            self.trace = trace = Trace(state.parameters)
            formula = self._one(span, {name: scalar(state.value_of(name)) for name in names})
            if trace.roots or self.base.ended or first_gap([formula]):
                formula = None
            # Whatever else the code does must be done on numbers.
            self.trace, self.base.ended = None, []
            self.resume(before)
            self.shared |= self._shown
        value = self._one(span, {name: scalar(state.number_of(name)) for name in names})
        if reason := first_gap([value]):
            raise UnknowableError(reason)
        return formula or value

    def _one(self, span: Span, given: Struct) -> Expression:
        try:
            (value,) = self.guarded(lambda: self.evaluate(span, given))
        except RaisedError as error:
            raise span.error(f"This has no value: {error}.") from None
        try:
            (element,) = elements(value)
        except UNKNOWABLE as error:
            return gap(
                self.reason(
                    error if isinstance(error, BeyondError) else BeyondError("this is not one number")
                )
            )
        return element


def _extent(span: Span, tree: Syntax) -> Span:
    """The text of one of several values that commas part, from a place inside it."""
    inside = min(token.start_pos or 0 for token in tree.scan_values(lambda _: True))
    start, depth = 0, 0
    for at, character in enumerate(f"{span.text},"):
        depth += (character == "(") - (character == ")")
        if character == "," and not depth:
            if at > inside:
                return span.part(start, at)
            start = at + 1
    return span
