"""Arithmetic that users write, such as `0.5*a` or `log(c) - log(y)`. It is parsed, never run as Python."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from data_pipeline.errors import SettingsError

FUNCTIONS: dict[str, np.ufunc] = {
    "log": np.log,
    "ln": np.log,
    "log10": np.log10,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
}

_SUMS = {"+": np.add, "-": np.subtract}
_PRODUCTS = {"*": np.multiply, "/": np.divide}
_LONGEST_TEXT = 400
_DEEPEST_BRACKETS = 30
_TOKEN = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?P<name>[^\W\d]\w*)|`(?P<quoted>[^`]+)`|(?P<sign>\*\*|\S)"
)


class _Operation(NamedTuple):
    function: Callable[..., Any]
    arguments: tuple["_Tree", ...]


_Tree = _Operation | str | float


class Arithmetic:
    """Numbers and names, combined with + - * / ^, brackets and the `FUNCTIONS`.

    A name is a word, any text in backticks, or a call of something that is not among the functions, such as
    `std(y)` or `c(-1)`, which is kept whole, without its spaces. The caller says what each name means.
    `role` names the text in an error message, as in "the constraint".
    """

    def __init__(self, text: str, role: str = "the expression") -> None:
        try:
            self._tree = _Parser(text).whole()
        except ValueError as error:
            raise SettingsError(f"Cannot read {role} '{text[:_LONGEST_TEXT]}'. {error}") from None
        self.text = text
        self.names = tuple(dict.fromkeys(_names(self._tree)))

    def evaluate(self, values: Mapping[str, Any]) -> Any:
        """The value, given a number or an array for each name; NaN or infinite where it is undefined."""
        with np.errstate(all="ignore"):
            return _value(self._tree, values)


def _names(tree: _Tree) -> Iterator[str]:
    if isinstance(tree, str):
        yield tree
    elif isinstance(tree, _Operation):
        for argument in tree.arguments:
            yield from _names(argument)


def _value(tree: _Tree, values: Mapping[str, Any]) -> Any:
    if isinstance(tree, _Operation):
        return tree.function(*[_value(argument, values) for argument in tree.arguments])
    return values[tree] if isinstance(tree, str) else tree


class _Parser:
    """Recursive descent, with one method for each level of precedence. A mistake raises ValueError."""

    def __init__(self, text: str) -> None:
        if len(text) > _LONGEST_TEXT:
            raise ValueError(f"It is longer than {_LONGEST_TEXT} characters.")
        self._tokens = list(_TOKEN.finditer(text))
        self._depth = 0

    def whole(self) -> _Tree:
        tree = self._sum()
        if self._tokens:
            raise ValueError(f"'{self._peek()}' is out of place. Join terms with + - * / or ^.")
        return tree

    def _sum(self) -> _Tree:
        tree = self._product()
        while self._peek() in _SUMS:
            tree = _Operation(_SUMS[self._take()], (tree, self._product()))
        return tree

    def _product(self) -> _Tree:
        tree = self._signed(self._power)
        while self._peek() in _PRODUCTS:
            tree = _Operation(_PRODUCTS[self._take()], (tree, self._signed(self._power)))
        return tree

    def _signed(self, operand: Callable[[], _Tree]) -> _Tree:
        negative = False
        while self._peek() in _SUMS:
            negative ^= self._take() == "-"
        return _Operation(np.negative, (operand(),)) if negative else operand()

    def _power(self) -> _Tree:
        base = self._atom()
        if self._peek() not in ("^", "**"):
            return base
        self._take()
        exponent = self._signed(self._atom)
        if self._peek() in ("^", "**"):  # MATLAB and Python read this differently
            raise ValueError("a^b^c is ambiguous. Write (a^b)^c or a^(b^c).")
        return _Operation(np.power, (base, exponent))

    def _atom(self) -> _Tree:
        if not self._tokens:
            raise ValueError("It ends where a number or a name should follow.")
        token = self._tokens.pop(0)
        if token["number"]:
            return float(token["number"])
        if token["quoted"]:
            return token["quoted"] + (self._bracketed_text() if self._peek() == "(" else "")
        if token[0] == "(":
            return self._arguments(1, "Brackets hold one expression.")[0]
        if not token["name"]:
            raise ValueError(f"'{token[0]}' stands where a number or a name should.")
        name = token["name"]
        if self._peek() != "(":
            return name
        if name not in FUNCTIONS:
            return name + self._bracketed_text()
        self._take()
        function = FUNCTIONS[name]
        usage = f"Write {name}(x)." if function.nin == 1 else f"Write {name}(x, y)."
        return _Operation(function, self._arguments(function.nin, usage))

    def _arguments(self, count: int, usage: str) -> tuple[_Tree, ...]:
        """What follows an opening bracket, up to its closing one."""
        self._depth += 1
        if self._depth > _DEEPEST_BRACKETS:
            raise ValueError(f"Its brackets are more than {_DEEPEST_BRACKETS} deep.")
        arguments = [self._sum()]
        while self._peek() == ",":
            self._take()
            arguments.append(self._sum())
        if self._take() != ")":
            raise ValueError("A bracket is not closed, or an operator is missing.")
        if len(arguments) != count:
            raise ValueError(usage)
        self._depth -= 1
        return tuple(arguments)

    def _bracketed_text(self) -> str:
        text = self._take()
        while text.count("(") > text.count(")"):
            if not self._tokens:
                raise ValueError("A bracket is not closed.")
            text += self._take()
        return text

    def _peek(self) -> str:
        return self._tokens[0][0] if self._tokens else ""

    def _take(self) -> str:
        return self._tokens.pop(0)[0] if self._tokens else ""
