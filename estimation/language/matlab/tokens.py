"""The tokens of one MATLAB statement. A blank may part elements, and a quote may transpose."""

import re
from collections.abc import Iterator

from lark import Token

_TOKEN = re.compile(
    r"""(?P<NUMBER>(?:[0-9]+(?:\.(?![*/\\^'])[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)
    |(?P<NAME>[A-Za-z_][A-Za-z0-9_]*)|(?P<TRANSPOSE>\.?')|(?P<UPDATE>[-+*/^]=)
    |(?P<COMPARE>[=~!<>]=|[<>])|(?P<SUM>[-+])|(?P<PRODUCT>\.?[*/\\])|(?P<POWER>\.?\^)
    |(?P<EITHER>\|\|)|(?P<BOTH>&&)|(?P<OR>\|)|(?P<AND>&)|(?P<NOT>[~!])|(?P<OTHER>.)""",
    re.VERBOSE | re.DOTALL,
)
_STRING = re.compile(r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\"""")
_MARKS = {
    "(": "_OPEN", ")": "_CLOSE", "[": "_ROWS", "]": "_END_ROWS", "{": "_CELL", "}": "_END_CELL",
    ",": "_COMMA", ";": "_SEMICOLON", "\n": "_SEMICOLON", ":": "COLON", "=": "_EQUALS", ".": "_DOT",
    "@": "_AT",
}  # fmt: skip
_OPENERS, _CLOSERS = ("_OPEN", "_ROWS", "_CELL"), ("_CLOSE", "_END_ROWS", "_END_CELL")
_ENDS_VALUE = ("NUMBER", "NAME", "STRING", "TRANSPOSE", *_CLOSERS)
_STARTS_VALUE = re.compile(r"""[\w'"(\[{@]|\.[0-9]|[-+](?![\s=])|[~!](?!=)""")
_UNUSED_OUTPUT = re.compile(r"~\s*[,\])]")


def tokens(text: str) -> Iterator[Token]:
    """In `[a -b]` a comma is supplied between the elements, and in `[a - b]` none."""
    for token, _, _ in _scan(text):
        yield token


def end_of_expression(text: str) -> int:
    """Where a second statement starts with no comma before it, as in `if x > 0 y = 1`."""
    for token, depth, after_value in _scan(text):
        if depth == 0 and after_value and token.type in ("NAME", "_ROWS"):
            return token.start_pos or 0
    return len(text)


def _scan(text: str) -> Iterator[tuple[Token, int, bool]]:
    """Each token, with the number of brackets open before it and whether a value has just ended."""
    opened: list[str] = []  # "list" where blanks part elements, "names" for `@(x, y)`, else "index"
    at, previous = 0, ""
    while at < len(text):
        listing = opened[-1:] == ["list"]
        start = at
        while at < len(text) and text[at].isspace() and not (listing and text[at] == "\n"):
            at += 1
        if at == len(text):
            return
        if listing and at > start and previous in _ENDS_VALUE and _STARTS_VALUE.match(text, at):
            previous = "_COMMA"
            yield Token(previous, ",", at), len(opened), False
        after_value = previous in _ENDS_VALUE
        token = _next(text, at, after_value)
        yield token, len(opened), after_value
        kind = token.type
        if kind == "_OPEN":
            opened.append("names" if previous == "_AT" else "index")
        elif kind in _OPENERS:
            opened.append("index" if kind == "_CELL" and after_value else "list")
        elif kind in _CLOSERS and opened and opened.pop() == "names":
            kind = ""
        at, previous = at + len(token), kind


def _next(text: str, at: int, after_value: bool) -> Token:
    if not after_value and (string := _STRING.match(text, at)):
        return Token("STRING", string[0], at)
    if _UNUSED_OUTPUT.match(text, at):
        return Token("NAME", "~", at)
    found = _TOKEN.match(text, at)
    assert found is not None  # the last alternative takes any character
    return Token(_MARKS.get(found[0], found.lastgroup or ""), found[0], at)
