"""The interpreter: plain statements, and calls of functions and scripts."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from estimation.language.matlab.evaluation import bound
from estimation.language.matlab.flow import Flow
from estimation.language.matlab.frame import UNKNOWABLE, Frame
from estimation.language.matlab.library.catalogue import HARMLESS, PURE, STATEFUL
from estimation.language.matlab.library.solvers import SOLVERS
from estimation.language.matlab.outline import Function, Program, words_of
from estimation.language.matlab.paths import Path, merged
from estimation.language.matlab.syntax import Node, as_command, parse
from estimation.language.matlab.values import (
    EMPTY,
    BeyondError,
    Cell,
    Handle,
    LimitError,
    Struct,
    Unknown,
    Value,
)
from estimation.language.source import Span
from estimation.language.statements import Statement, first_word

Result = TypeVar("Result")

_TARGETS = re.compile(r"\[([^\]=]*)\]\s*=(?!=)|(\w+)[^=]*(?<![~<>!])=(?!=)")
_NOTHING = Node("matrix", "", (Node("row"),))


class Machine(Flow):
    """Nothing that it runs can write a file, start a program or reach Python's own `eval`."""

    def guarded(self, work: Callable[[], Result]) -> Result:
        """Do some work, and refuse with file and line if it passes a limit."""
        try:
            with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                return work()
        except LimitError as error:
            raise self.span.error(str(error)) from None
        except RecursionError:
            raise self.span.error("This MATLAB code is nested too deeply. Break it into steps.") from None

    def evaluate(self, span: Span, given: Struct, count: int = 1) -> list[Value]:
        """The values of an expression that sees the `given` variables in front of those of the base."""
        base, self.span = self.base, span
        frame = Frame(base.variables | given, None, base.functions, globals=base.globals - set(given))
        frame.opaque = base.opaque
        try:
            values = self.inside(frame, lambda: self.values(parse(span.text), count))
            if len(values) < count:
                raise BeyondError("the right side gives too few values")
        except UNKNOWABLE as error:
            return [Unknown(self.reason(error))] * count
        return values[:count]

    def statement(self, statement: Statement) -> bool:
        span = statement.span
        text, word = span.text, first_word(span)
        if text in ("break", "continue", "return"):
            if not self.doubt:
                return self.leave(text)
            self.frame.doubts[text] = self.doubt
        elif word in ("global", "persistent"):
            for name in text.split()[1:]:
                self._declare(name, word == "global")
        elif word not in HARMLESS or _assigns(text):
            try:
                self._act((self.get(word) is None and as_command(text)) or parse(text))
            except UNKNOWABLE as error:
                self.span = span
                self._give_up(text, self.reason(error))
        return True

    def _declare(self, name: str, shared: bool) -> None:
        if shared:
            self.frame.globals.add(name)
            self.shared.setdefault(name, self.frame.variables.get(name, EMPTY))
        else:
            self.set(name, EMPTY)

    def _give_up(self, text: str, reason: str) -> None:
        targets = _TARGETS.match(text) if _assigns(text) else None
        if targets:
            for name in re.findall(r"[A-Za-z]\w*", targets[1] or targets[2] or ""):
                self.set(name, Unknown(reason))
        elif (word := first_word(self.span)) and word not in PURE and self.get(word) is None:
            self.skipped.append((self.span, reason))
            if "(" not in text:  # it may be a script, which could set any name
                self.frame.opaque = reason

    def _act(self, node: Node) -> None:
        if node.kind == "update":
            node = Node("assign", "", (node.parts[0], node._replace(kind="binary", text=node.text[0])))
        if node.kind != "assign":
            name = node.text if node.kind == "name" else ""
            if name and self.get(name) is None and (script := self._script(name)):
                self.run_script(script)
            else:
                self.values(node, 0)
            return
        left, right = node.parts
        targets = left.parts[0].parts if left.kind == "matrix" else (left,)
        span = self.span
        try:
            if self.doubt:
                raise BeyondError(self.doubt, placed=True)
            values: Sequence[Value | None] = [None] if right == _NOTHING else self.values(right, len(targets))
            if len(values) < len(targets):
                raise BeyondError("the right side gives too few values")
        except UNKNOWABLE as error:
            self.span = span
            values = [Unknown(self.reason(error))] * len(targets)
        for target, value in zip(targets, values, strict=False):
            self.assign(target, value)

    def _script(self, name: str) -> Program | None:
        program = None if name in self.frame.functions else self.files.program(name)
        return program if program and (program.body or not program.functions) else None

    def function(self, name: str) -> Handle:
        if name in self.frame.functions:
            return Handle(partial(self.call, self.frame.functions[name]))
        if name in self.commands:
            return Handle(lambda arguments, _: _outputs(self.commands[name](*arguments)))
        # A project's own copy of a solver iterates on numbers, where ours leaves equations.
        if name not in SOLVERS and (program := self.files.program(name)) and not self._script(name):
            return Handle(partial(self.call, next(iter(program.functions.values()))))
        if name in STATEFUL:
            return Handle(lambda arguments, count: _outputs(STATEFUL[name](self, count, *arguments)))
        if name in PURE:
            return Handle(partial(self._pure, name))
        if self.frame.opaque:
            raise BeyondError(self.frame.opaque, placed=True)
        raise BeyondError(
            f"{name} is not a variable, a file beside the model, or a function that dsgefit knows"
        )

    def _pure(self, name: str, arguments: list[Value], count: int) -> list[Value]:
        outputs = _outputs(PURE[name](*arguments))
        for output in outputs:
            self.charge(output)
        return outputs[: max(count, 1)]

    def inside(self, frame: Frame, work: Callable[[], list[Value]]) -> list[Value]:
        caller, span, doubt = self.frame, self.span, self.doubt
        self.descend()
        frame.caller, self.frame = caller, frame
        try:
            outputs = work()
        finally:
            self.frame, self.doubt = caller, doubt
            self.depth -= 1
            errors = (path for path in frame.ended if path.ending == "error")
            caller.ended += [replace(path, variables=dict(caller.variables)) for path in errors]
        self.span = span
        return outputs

    def call(
        self,
        function: Function,
        arguments: list[Value],
        count: int,
        failed: Callable[[Path], bool] | None = None,
    ) -> list[Value]:
        """`failed` marks the ways out of the function that count as errors."""
        own = bound(function.inputs, arguments)
        parent = self._frame_of(function.parent)
        private = {*function.inputs, *function.outputs}
        borrowed = (
            {name: value for name, value in parent.variables.items() if name not in private} if parent else {}
        )
        frame = Frame(borrowed | own, function, function.siblings, counts=(len(arguments), count))
        frame.globals = set(parent.globals) if parent else set()
        outputs = self.inside(frame, partial(self._body, function, count, failed))
        if parent and (outer := parent.function):
            visible = {*words_of(outer.body), *outer.inputs, *outer.outputs} - private
            parent.variables |= {name: value for name, value in frame.variables.items() if name in visible}
        return outputs

    def _frame_of(self, function: Function | None) -> Frame | None:
        frame: Frame | None = self.frame if function else None
        while frame and frame.function is not function:
            frame = frame.caller
        return frame

    def _body(self, function: Function, count: int, failed: Callable[[Path], bool] | None) -> list[Value]:
        before, frame = self.condition, self.frame
        if self.run(function.body):
            self.leave("return", str(function.head.place()))
        paths = []
        for path in self.take(0, "return"):
            if failed and failed(path):
                frame.ended.append(replace(path, ending="error", note=f"{path.note}: it reports a failure"))
            else:
                paths.append(path)
        if not paths:
            self.raise_last(frame)
        self.resume(merged(paths, paths[0].note))
        if not frame.ended:
            self.condition = before
        outputs: list[Value] = []
        for name in function.outputs:
            value = self.get(name)
            if name == "varargout" and isinstance(value, Cell):
                outputs += value.items.flat
            else:
                unset = frame.opaque or f"{function.head.place()}: the function does not set {name}"
                outputs.append(Unknown(unset) if value is None else value)
        return outputs[: max(count, 1)]


def _assigns(text: str) -> bool:
    """Whether an `=` stands outside brackets and strings."""
    depth = 0
    for mark in re.findall(r"""'[^']*'|"[^"]*"|[=~<>!]=|[][(){}=]""", text):
        depth += (mark in ("(", "[", "{")) - (mark in (")", "]", "}"))
        if mark == "=" and depth == 0:
            return True
    return False


def _outputs(result: Value | tuple[Value, ...] | None) -> list[Value]:
    if result is None:
        return []
    return list(result) if isinstance(result, tuple) else [result]
