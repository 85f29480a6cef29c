"""The macro variables and functions in force, and the evaluation of expressions among them."""

import math
from collections.abc import Iterator

from data_pipeline.errors import suggest
from estimation.language import limits
from estimation.language.macros import values
from estimation.language.macros.syntax import MacroError, Node
from estimation.language.macros.values import Value, real, size, truth

_CONSTANTS: dict[str, Value] = {"true": True, "false": False, "inf": math.inf, "nan": math.nan}


class Environment:
    """`consulted` gathers every name that was looked up, and `steps` the work done so far."""

    def __init__(self) -> None:
        self.variables: dict[str, Value] = {}
        self.functions: dict[str, tuple[tuple[str, ...], Node]] = {}
        self.consulted: set[str] = set()
        self.steps = 0.0

    def spend(self, steps: float) -> None:
        self.steps += steps
        if self.steps > limits.MACRO_STEPS:
            raise MacroError(
                f"The macros need more than the limit of {limits.MACRO_STEPS:,} steps. "
                "Look for a loop or an array that is far too long."
            )

    def defined(self, name: str) -> bool:
        self.consulted.add(name)
        return name in self.variables or name in self.functions

    def evaluate(self, node: Node) -> Value:
        try:
            return self._value(node)
        except RecursionError:
            raise MacroError(
                "This macro is nested beyond the limit. Look for a function that calls itself without end."
            ) from None
        except (ArithmeticError, ValueError, TypeError) as error:
            raise MacroError(f"This macro has no value ({error}). Check its arguments.") from None

    def passes(self, names: Node, array: Node, condition: Node) -> Iterator[None]:
        """Bind the names to each element of the array that meets the condition, in turn."""
        items = self.evaluate(array)
        if not isinstance(items, list):
            raise MacroError('A macro loop runs over an array, such as `1:3` or `["a", "b"]`.')
        for item in items:
            self._bind(names, item)
            if truth(self.evaluate(condition)):
                yield

    def _bind(self, names: Node, item: Value) -> None:
        if names.kind == "name":
            self.variables[names.text] = item
        elif names.kind == "tuple" and isinstance(item, tuple) and len(item) == len(names.parts):
            for name, part in zip(names.parts, item, strict=True):
                self._bind(name, part)
        else:
            raise MacroError(
                "A macro loop needs one name, or a tuple with a name for each part of an element."
            )

    def _value(self, node: Node) -> Value:
        value = self._compute(node)
        # Looking a name up copies nothing; building a value costs its size.
        self.spend(1 if node.kind == "name" else size(value))
        return value

    def _compute(self, node: Node) -> Value:
        match node.kind:
            case "number":
                return float(node.text)
            case "string":
                return node.text
            case "name":
                return self._look_up(node.text)
            case "call":
                return self._call(node)
            case "&&":
                return all(truth(self._value(part)) for part in node.parts)
            case "||":
                return any(truth(self._value(part)) for part in node.parts)
            case "comprehension":
                return [self._value(node.parts[0]) for _ in self.passes(*node.parts[1:])]
        return self._operate(node, [self._value(part) for part in node.parts])

    def _operate(self, node: Node, parts: list[Value]) -> Value:
        match node.kind, node.text, parts:
            case "array", _, _:
                return parts
            case "tuple", _, _:
                return tuple(parts)
            case "index", _, [whole, *positions]:
                return values.index(whole, positions)
            case "cast", kind, [value]:
                return values.cast(kind, value)
            case "unary", "!", [value]:
                return not truth(value)
            case "unary", sign, [value]:
                return real(value) if sign == "+" else 0.0 - real(value)
            case ":", _, [first, *step, last]:
                return self._range(real(first), real(step[0]) if step else 1.0, real(last))
            case "^", _, [list(array), float(power)]:
                product: Value = array
                for _ in self._range(2.0, 1.0, power):
                    product = self._combine("*", product, array)
                return product
        return self._combine(node.kind, *parts)

    def _combine(self, op: str, a: Value, b: Value) -> Value:
        self.spend(size(a) * size(b) if op == "*" else size(a) + size(b) - 2)
        return values.combine(op, a, b)

    def _range(self, first: float, step: float, last: float) -> list[Value]:
        count = max(0, math.floor((last - first) / step + 1e-12) + 1)
        self.spend(count)
        return [first + step * k for k in range(count)]

    def _look_up(self, name: str) -> Value:
        self.consulted.add(name)
        if name in self.variables:
            return self.variables[name]
        if name.lower() in _CONSTANTS:
            return _CONSTANTS[name.lower()]
        near = f" {suggest(name, self.variables)}" if self.variables else ""
        raise MacroError(
            f"The macro variable {name} is not defined. Set it with `@#define {name} = ...` or with -D.{near}"
        )

    def _call(self, node: Node) -> Value:
        name = node.text
        if name == "defined" and len(node.parts) == 1:
            return self.defined(node.parts[0].text)
        arguments = [self._value(part) for part in node.parts]
        if name in self.functions:
            return self._call_own(name, arguments)
        if name in values.REAL_FUNCTIONS:
            return float(values.REAL_FUNCTIONS[name](*map(real, arguments)))
        if name in values.VALUE_FUNCTIONS:
            self.spend(size(arguments) if name == "sum" else 0)
            return values.VALUE_FUNCTIONS[name](*arguments)
        known = [*self.functions, *values.REAL_FUNCTIONS, *values.VALUE_FUNCTIONS]
        raise MacroError(f"There is no macro function {name}. {suggest(name, known)}")

    def _call_own(self, name: str, arguments: list[Value]) -> Value:
        names, body = self.functions[name]
        if len(names) != len(arguments):
            raise MacroError(f"The macro function {name} takes {len(names)} arguments, not {len(arguments)}.")
        outer = self.variables
        self.spend(len(outer) // 50)
        self.variables = outer | dict(zip(names, arguments, strict=True))
        try:
            return self._value(body)
        finally:
            self.variables = outer
