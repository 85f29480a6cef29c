"""The value of an expression, and assignment to a name or to a part of one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from estimation.language.expression import ONE, ZERO
from estimation.language.matlab import indexing, operators
from estimation.language.matlab.frame import UNKNOWABLE, Frame, Workspace
from estimation.language.matlab.syntax import Node
from estimation.language.matlab.values import (
    EMPTY,
    Array,
    BeyondError,
    Cell,
    Handle,
    Unknown,
    Value,
    array_of,
    chars,
    grid_of,
    is_formula,
    known,
    objects,
    scalar,
    text_of,
)

_INDEXED = ("call", "contents", "field")
# What `end` stands for in the innermost subscript, if there is one.
End = Callable[[], int] | None


class Evaluator(Workspace, ABC):
    @abstractmethod
    def function(self, name: str) -> Handle:
        """The function of that name, as seen from the present frame."""

    @abstractmethod
    def inside(self, frame: Frame, work: Callable[[], list[Value]]) -> list[Value]:
        """Do some work in the frame of a new call."""

    def value(self, node: Node, end: End = None) -> Value:
        values = self.values(node, 1, end)
        if not values:
            raise BeyondError("this gives no value")
        return known(values[0])

    def values(self, node: Node, count: int, end: End = None) -> list[Value]:
        """All the values of `c{:}`, or `count` outputs of a function."""
        self.spend(1)
        if node.kind == "name":
            if node.text == "end" and end:
                return [scalar(end())]
            value = self.get(node.text)
            return self.function(node.text).call([], count) if value is None else [value]
        if node.kind in _INDEXED:
            return self._indexed(node, count, end)
        value = self._plain(node, end)
        self.charge(value)
        return [value]

    def charge(self, value: Value) -> None:
        """Large arrays count towards the limit on steps, and formulas far more."""
        if isinstance(value, np.ndarray | Cell) and (size := grid_of(value).size) > 1:
            self.spend(size if is_formula(value) else size / 50)

    def _plain(self, node: Node, end: End) -> Value:
        kind, text, parts = node
        match kind:
            case "number":
                return scalar(float(text.lower().replace("d", "e")))
            case "string":
                return chars(text)
            case "everything":
                return chars(":")
            case "group":
                return self.value(parts[0], end)
            case "binary":
                return self._chain(node, end)
            case "unary" if text.endswith("'"):
                return _transposed(self.value(parts[0], end), conjugate=text == "'")
            case "unary":
                return operators.UNARY[text](self.value(parts[0], end))
            case "range":
                first, *step, last = (self.value(part, end) for part in parts)
                return operators.steps(first, step[0] if step else scalar(1), last)
            case "matrix" | "cell":
                rows = [[_element(item, kind) for item in self.listed(row.parts, end)] for row in parts]
                whole = indexing.join([indexing.join(row, 1) for row in rows if row], 0)
                return Cell(grid_of(whole).astype(object)) if kind == "cell" else whole
            case "handle":
                return self.function(text)
            case "anonymous":
                return self._anonymous([name.text for name in parts[0].parts], parts[1])
        raise BeyondError("an assignment cannot stand here")

    def _chain(self, node: Node, end: End) -> Value:
        """`a + b + c ...` leans to the left, and may be far too long for recursion."""
        links = []
        while node.kind == "binary":
            links.append(node)
            node = node.parts[0]
        value = self.value(node, end)
        for _, operator, (_, right) in reversed(links):
            if operator in ("&&", "||"):
                outcome = operators.truth(value)
                if outcome is not (ZERO if operator == "&&" else ONE):
                    combine = operators.both if operator == "&&" else operators.either
                    outcome = combine(outcome, operators.truth(self.value(right, end)))
                value = scalar(outcome is ONE) if outcome in (ZERO, ONE) else scalar(outcome)
            else:
                value = operators.BINARY[operator](value, self.value(right, end))
                self.charge(value)
        return value

    def _anonymous(self, names: list[str], body: Node) -> Handle:
        home = self.frame
        captured = {name: value for name in _names(body) if (value := self.get(name)) is not None}

        def call(arguments: list[Value], count: int) -> list[Value]:
            frame = Frame(captured | bound(names, arguments), functions=home.functions, opaque=home.opaque)
            return self.inside(frame, lambda: self.values(body, count))

        return Handle(call)

    def listed(self, nodes: Sequence[Node], end: End = None) -> list[Value]:
        """The values of a list of arguments or elements. One that is unknown does not spoil the others."""
        values: list[Value] = []
        for node in nodes:
            try:
                found = self.values(node, 1, end)
                values += found if node.kind == "contents" else found[:1]
            except UNKNOWABLE as error:
                if node.kind == "contents":  # it may stand for any number of values
                    raise
                values.append(Unknown(self.reason(error)))
        return values

    def _subscripts(self, value: Value, arguments: Node) -> list[Value]:
        shape, count = (*grid_of(value).shape, 1), len(arguments.parts)
        subscripts = []
        for position, node in enumerate(arguments.parts):
            length = shape[0] * shape[1] if count == 1 else shape[min(position, 2)]
            subscripts += self.listed([node], lambda length=length: length)  # type: ignore[misc]
        return subscripts

    def _field_name(self, node: Node) -> str:
        return node.text or text_of(self.value(node.parts[1])).rstrip()

    def _indexed(self, node: Node, count: int, end: End) -> list[Value]:
        base = node.parts[0]
        if node.kind == "call" and base.kind == "name" and self.get(base.text) is None:
            value: Value = self.function(base.text)
        else:
            value = self.value(base, end)
        if node.kind == "field":
            name = self._field_name(node)
            if not isinstance(value, dict) or name not in value:
                raise BeyondError(f"the field {name} is not known")
            return [value[name]]
        if isinstance(value, Handle):
            return value.call(self.listed(node.parts[1].parts, end), count)
        part = indexing.read(value, self._subscripts(value, node.parts[1]))
        self.charge(part)
        if node.kind == "call":
            return [part]
        if not isinstance(part, Cell):
            raise BeyondError("braces take the contents of a cell, and this is none")
        return list(part.items.T.flat)

    def assign(self, target: Node, value: Value | None) -> None:
        """Set a name, or a part such as `s.a(2)`. A value of None deletes the part."""
        steps: list[Node] = []
        while target.kind in _INDEXED:
            steps.insert(0, target)
            target = target.parts[0]
        if target.kind != "name":
            raise BeyondError("only a variable can be assigned to")
        if not steps:
            self.set(target.text, EMPTY if value is None else value)
            return
        old = self.get(target.text)
        if old is None:
            old = Unknown(self.frame.opaque) if self.frame.opaque else EMPTY
        self.set(target.text, self._replaced(old, steps, value))

    def _replaced(self, old: Value, steps: list[Node], value: Value | None) -> Value:
        if not steps:
            return EMPTY if value is None else value
        step, rest = steps[0], steps[1:]
        try:
            self.charge(known(old) if not is_formula(old) else EMPTY)
            if step.kind == "field":
                if not isinstance(old, dict) and array_of(old).size:
                    raise BeyondError("only a struct has fields")
                fields, name = old if isinstance(old, dict) else {}, self._field_name(step)
                return {**fields, name: self._replaced(fields.get(name, EMPTY), rest, value)}
            subscripts = self._subscripts(old, step.parts[1])
            if step.kind == "call" and not rest:
                return (
                    indexing.delete(old, subscripts)
                    if value is None
                    else indexing.write(old, subscripts, value)
                )
            new = self._replaced(_part(old, subscripts, step.kind) if rest else EMPTY, rest, value)
            return indexing.write(old, subscripts, Cell(objects([new])) if step.kind == "contents" else new)
        except UNKNOWABLE as error:
            return Unknown(self.reason(error))


def bound(names: list[str], arguments: list[Value]) -> dict[str, Value]:
    """A function's arguments by name."""
    if names[-1:] == ["varargin"]:
        fixed = len(names) - 1
        return bound(names[:-1], arguments[:fixed]) | {"varargin": Cell(objects(arguments[fixed:]))}
    if len(arguments) > len(names):
        raise BeyondError("a function is given too many arguments")
    return dict(zip(names, arguments, strict=False))


def _part(value: Value, subscripts: list[Value], kind: str) -> Value:
    """The element that an assignment goes on into; empty if it is new."""
    try:
        part = indexing.read(value, subscripts)
    except BeyondError:
        return EMPTY
    inner: Value = grid_of(part).item() if kind == "contents" else part
    return inner


def _element(value: Value, kind: str) -> Value:
    if kind == "cell":
        return Cell(objects([value]))
    return value


def _transposed(value: Value, conjugate: bool) -> Value:
    if isinstance(value, Cell):
        return Cell(value.items.T)
    array: Array = array_of(value).T
    return array.conj() if conjugate and array.dtype.kind == "c" else array


def _names(node: Node) -> set[str]:
    names, pending = set(), [node]
    while pending:
        node = pending.pop()
        pending += node.parts
        if node.kind == "name":
            names.add(node.text)
    return names
