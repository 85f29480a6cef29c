"""The grammar of a MATLAB statement. `outline` nests statements into loops, branches and functions."""

import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

from lark import Lark, Token, UnexpectedInput
from lark.lexer import Lexer

from estimation.language.matlab.tokens import tokens
from estimation.language.matlab.values import BeyondError

_GRAMMAR = r"""
?start: expression | expression _EQUALS expression -> assign | expression UPDATE expression -> update
?expression: either | _AT _OPEN arguments _CLOSE expression -> anonymous
?either: both | either EITHER both -> binary
?both: union | both BOTH union -> binary
?union: meet | union OR meet -> binary
?meet: comparison | meet AND comparison -> binary
?comparison: range | comparison COMPARE range -> binary
?range: sum | sum COLON sum -> range | sum COLON sum COLON sum -> range
?sum: product | sum SUM product -> binary
?product: signed | product PRODUCT signed -> binary
?signed: power | (SUM | NOT) signed -> unary
?power: indexed | power POWER exponent -> binary | power TRANSPOSE -> unary
?exponent: indexed | (SUM | NOT) exponent -> unary
?indexed: atom
    | indexed _OPEN arguments _CLOSE -> call
    | indexed _CELL arguments _END_CELL -> contents
    | indexed _DOT NAME -> field
    | indexed _DOT _OPEN expression _CLOSE -> field
?atom: NUMBER -> number | STRING -> string | NAME -> name | _AT NAME -> handle
    | _OPEN expression _CLOSE -> group
    | _ROWS row (_SEMICOLON row)* _END_ROWS -> matrix
    | _CELL row (_SEMICOLON row)* _END_CELL -> cell
row: _COMMA? (expression (_COMMA expression)* _COMMA?)?
arguments: (argument (_COMMA argument)*)?
?argument: expression | COLON -> everything

%declare NUMBER STRING NAME TRANSPOSE UPDATE COMPARE SUM PRODUCT POWER EITHER BOTH OR AND NOT COLON
%declare _OPEN _CLOSE _ROWS _END_ROWS _CELL _END_CELL _COMMA _SEMICOLON _EQUALS _DOT _AT
"""
# As in `load values.mat`, where `a -1` would be arithmetic if `a` were a variable.
_COMMAND = re.compile(r"""([A-Za-z]\w*)[ \t]+(?=[\w'"]|\.\.?[/\\]|[-/][A-Za-z])""")
_WORD = re.compile(r"""'([^']*)'|"([^"]*)"|(\S+)""")


class Node(NamedTuple):
    """`kind` is a name from the grammar, `text` the node's name, number or operator."""

    kind: str
    text: str = ""
    parts: tuple["Node", ...] = ()


class _Tokens(Lexer):
    def __init__(self, _settings: object) -> None:
        pass

    def lex(self, text: Any) -> Iterator[Token]:  # type: ignore[override]
        return tokens(text)


class _Nodes:
    """Lark asks this for a method for each rule and each token. Every rule makes a `Node`."""

    def __getattr__(self, rule: str) -> Callable[[list[Node | Token]], Node]:
        if rule.startswith("_") or rule.isupper():
            raise AttributeError(rule)
        return partial(_node, str(rule))


def _node(kind: str, children: list[Node | Token]) -> Node:
    text = next((str(child) for child in children if isinstance(child, Token)), "")
    if kind == "string":
        text = text[1:-1].replace(text[0] * 2, text[0])
    return Node(kind, text, tuple(child for child in children if isinstance(child, Node)))


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer=_Tokens, transformer=_Nodes())


@lru_cache(maxsize=4096)
def parse(text: str) -> Node:
    try:
        node: Any = _parser().parse(text)
    except UnexpectedInput:
        raise BeyondError("this is not MATLAB that dsgefit can read") from None
    assert isinstance(node, Node)
    return node


def as_command(text: str) -> Node | None:
    """The call that a statement without parentheses stands for: `load a b` is `load('a', 'b')`."""
    found = _COMMAND.match(text)
    if not found:
        return None
    words = tuple(Node("string", "".join(parts)) for parts in _WORD.findall(text, found.end()))
    return Node("call", "", (Node("name", found[1]), Node("arguments", "", words)))
