"""Macro expressions as trees.

This small parser is written by hand because macros are expanded on every run, even when the compiled
model is in the cache, and so must not wait for a grammar to load.
"""

import re
from dataclasses import dataclass

from estimation.language import limits

_TOKEN = re.compile(
    r'\s*("[^"\n]*"|(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?|[A-Za-z_]\w*|[=!<>]=|&&|\|\||\S)', re.ASCII
)
_LEVELS = ("||", "&&", "== !=", "< > <= >=", "in", ":", "|", "&", "+ -", "* /", "unary", "^")
_PRECEDENCE = {op: level for level, ops in enumerate(_LEVELS, 1) for op in ops.split()}
_UNARY = _PRECEDENCE.pop("unary")
_CASTS = ("bool", "real", "string", "tuple", "array")


class MacroError(Exception):
    """A fault in a macro; whoever knows the line turns it into a ModelError."""


@dataclass(frozen=True)
class Node:
    """`kind` is an operator, or says what `text` and `parts` are: "name", "call", "array" and so on."""

    kind: str
    text: str = ""
    parts: tuple["Node", ...] = ()


TRUE = Node("name", "true")


def parse_expression(text: str) -> Node:
    parser = _Parser(text)
    node = parser.expression()
    parser.expect("")
    return node


def parse_loop(text: str) -> tuple[Node, ...]:
    """The names, the array and the condition of `names in array [when condition]`."""
    parser = _Parser(text)
    parts = parser.loop(parser.expression())
    parser.expect("")
    return parts


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens: list[str] = ["", "", "", *reversed(_TOKEN.findall(text))]
        self.depth = 0

    def accept(self, token: str) -> bool:
        found = self.tokens[-1] == token
        if found and token:
            self.tokens.pop()
        return found

    def expect(self, token: str) -> None:
        if not self.accept(token):
            wanted, found = (f"`{t}`" if t else "the end of the expression" for t in (token, self.tokens[-1]))
            raise MacroError(f"Expected {wanted} in this macro, but found {found}.")

    def expression(self, above: int = 0) -> Node:
        self.depth += 1
        if self.depth > limits.MACRO_NESTING:
            raise MacroError(f"This macro is nested deeper than the limit of {limits.MACRO_NESTING}.")
        node = self.operand()
        while (level := _PRECEDENCE.get(self.tokens[-1], 0)) > above:
            op = self.tokens.pop()
            parts: tuple[Node, ...] = (node, self.expression(level))
            if op == ":" and self.accept(":"):
                parts = (*parts, self.expression(level))
            node = Node(op, parts=parts)
        self.depth -= 1
        return node

    def operand(self) -> Node:
        token = self.tokens[-1]
        if token in ("-", "+", "!"):
            return Node("unary", self.tokens.pop(), (self.expression(_UNARY),))
        if token == "(" and self.tokens[-2] in _CASTS and self.tokens[-3] == ")":
            _, cast, _ = (self.tokens.pop() for _ in range(3))
            return Node("cast", cast, (self.expression(_UNARY),))
        node = self.atom()
        while self.accept("["):
            node = Node("index", parts=(node, *self.items("]")))
        return node

    def atom(self) -> Node:
        if self.accept("("):
            items = self.items(")")
            return items[0] if len(items) == 1 else Node("tuple", parts=items)
        if self.accept("["):
            return self.array()
        token = self.tokens.pop()
        if re.fullmatch(r'".*"', token):
            return Node("string", token[1:-1])
        if re.match(r"\.?[0-9]", token):
            return Node("number", token.lower().replace("d", "e"))
        if re.match(r"[A-Za-z_]", token):
            return Node("call", token, self.items(")")) if self.accept("(") else Node("name", token)
        hint = " Macro strings take double quotes." if token == "'" else ""
        raise MacroError(f"A value is missing in this macro{f' before `{token}`' if token else ''}.{hint}")

    def items(self, close: str) -> tuple[Node, ...]:
        items = []
        while not self.accept(close):
            items.append(self.expression())
            if not self.accept(","):
                self.expect(close)
                break
        return tuple(items)

    def array(self) -> Node:
        if self.accept("]"):
            return Node("array")
        first = self.expression()
        if self.accept(","):
            return Node("array", parts=(first, *self.items("]")))
        if self.accept("for"):
            node = Node("comprehension", parts=(first, *self.loop(self.expression())))
        elif self.tokens[-1] == "when":
            loop = self.loop(first)
            node = Node("comprehension", parts=(loop[0], *loop))
        else:
            node = Node("array", parts=(first,))
        self.expect("]")
        return node

    def loop(self, head: Node) -> tuple[Node, ...]:
        if head.kind != "in":
            raise MacroError("A macro loop reads `name in array`, as in `@#for i in 1:3`.")
        return (*head.parts, self.expression() if self.accept("when") else TRUE)
