"""The grammar of single statements, and what to say when one does not fit it."""

import re
from collections.abc import Iterator
from functools import cache
from typing import TypeAlias

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from data_pipeline.errors import ModelError
from estimation.language import limits
from estimation.language.keywords import BLOCKS, COMMANDS
from estimation.language.source import Span

Syntax: TypeAlias = Tree[Token]

# The keyword that opens a statement is cut off before the rest comes here.
_GRAMMAR = r"""
listing: options (entry ","?)*
entry: NAME [TEX] options
options: ("(" (option ","?)* ")")?
tags: ("[" (option ","?)* "]")*
option: NAME (EQUALS (_piece | group)+)?
!group: "(" (_piece | group | "," | EQUALS)* ")" | "[" (_piece | group | ",")* "]"
_piece: NAME | NUMBER | STRING | SUM | PRODUCT | POWER | COLON

equation: tags expression ("=" expression)?
        | tags "#" NAME "=" expression -> local
value: expression
fields: field ("," field)*
field: expression?

?expression: conjunction | expression OR conjunction -> binary
?conjunction: equality | conjunction AND equality -> binary
?equality: order | equality SAME order -> binary
?order: sum | order ORDER sum -> binary
?sum: product | sum SUM product -> binary
?product: signed | product PRODUCT signed -> binary
?signed: power | (SUM | NOT) signed -> unary
?power: atom | atom POWER exponent -> binary
?exponent: atom | SUM exponent -> unary
?atom: NUMBER -> number
     | NAME -> name
     | STRING -> string
     | NAME "(" expression ("," expression)* ")" -> call
     | EXPECTATION "(" expression ")" "(" expression ")" -> call
     | "(" expression ")"

EXPECTATION.2: /expectation(?=\s*\(\s*[-+]?\s*\d+\s*\)\s*\()/i
NAME: /[A-Za-z_][A-Za-z0-9_]*(\.[A-Za-z_][A-Za-z0-9_]*)*/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+]?[0-9]+)?/
STRING: /'[^']*'|"[^"]*"/
TEX: /\$[^$]*\$/
OR: /\|\|?/
AND: /&&?/
SAME.2: /[=!~]=/
ORDER: /[<>]=?/
SUM: /[-+]/
PRODUCT: /\.?[*\/]/
POWER: /\.?\^/
NOT: /[~!]/
COLON: ":"
EQUALS: "="
%ignore /\s+/
"""


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic", start=["listing", "equation", "value", "fields"])


def parse(span: Span, rule: str) -> Syntax:
    """The tree of a "listing" of options and names, an "equation", a "value" or comma-separated "fields"."""
    if rule != "listing" and len("".join(span.text.split())) > limits.STATEMENT:
        raise span.error(
            f"This statement is longer than the limit of {limits.STATEMENT:,} characters. "
            "Name its parts with `#` definitions."
        )
    _check_depth(span)
    try:
        return _parser().parse(span.text, start=rule)
    except UnexpectedInput as error:
        at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
        raise _explain(span, len(span.text) if at_end else error.pos_in_stream or 0, rule) from None


def subtrees(tree: Syntax) -> list[Syntax]:
    return [child for child in tree.children if isinstance(child, Tree)]


def first_token(tree: Syntax) -> Token:
    """The name or operator of a node."""
    return next(child for child in tree.children if isinstance(child, Token))


def position(tree: Syntax) -> int:
    return first_token(tree).start_pos or 0


def name_of(entry: Syntax, listing: Span) -> Span:
    """The name that an entry of a listing opens with."""
    return listing.part(position(entry), first_token(entry).end_pos)


def read_options(span: Span, tree: Syntax) -> dict[str, Span]:
    """The text of each option or tag, without quotes, by its name in lower case; empty for a bare flag."""
    options = {}
    for option in subtrees(tree):
        name, *rest = option.scan_values(lambda child: isinstance(child, Token))
        start, end = (rest[1].start_pos, rest[-1].end_pos) if rest else (name.start_pos, name.start_pos)
        quoted = len(rest) == 2 and rest[1].type == "STRING"
        options[name.lower()] = span.part((start or 0) + quoted, (end or 0) - quoted)
    return options


def read_listing(span: Span) -> tuple[dict[str, Span], list[Syntax]]:
    """The options and the entries of `(option, ...) name name ...`."""
    options, *entries = subtrees(parse(span, "listing"))
    return read_options(span, options), entries


def _brackets(text: str) -> Iterator[tuple[int, list[int]]]:
    """The position of each parenthesis outside quotes, with those that are open just before it."""
    opened: list[int] = []
    for found in re.finditer(r"""'[^']*'|"[^"]*"|\$[^$]*\$|([(\[])|([)\]])""", text):
        if found[1] or found[2]:
            yield found.start(), opened
            if found[1]:
                opened.append(found.start())
            elif opened:
                opened.pop()
    yield len(text), opened


def _check_depth(span: Span) -> None:
    for at, opened in _brackets(span.text):
        if len(opened) > limits.BRACKETS:
            raise span.error(
                f"Parentheses are nested deeper than the limit of {limits.BRACKETS}. "
                "Name the inner parts with `#` definitions.",
                at,
            )


def _explain(span: Span, at: int, rule: str) -> ModelError:
    """The likeliest cause of a syntax error at offset `at`."""
    before, after = span.text[:at].rstrip(), span.text[at:]
    *_, (_, opened) = _brackets(before)
    if opened and after[:1] in ("", "=") and rule != "listing":
        return span.error("This parenthesis is never closed. Add `)`, or remove it.", opened[-1])
    if not after:
        return span.error("The statement stops too early: something is missing before its semicolon.", at)
    if after[0] == ")" and not opened:
        return span.error("This parenthesis was never opened. Remove it, or add `(`.", at)
    if rule == "listing" and (keyword := _stray_keyword(span)):
        return keyword
    follows_value = re.search(r"[\w).]", before[-1:]) is not None
    if follows_value and re.match(r"[\w(.\[#]", after, re.ASCII):
        if "\n" in span.source.text[span.start + len(before) : span.start + at]:
            return span.error("A semicolon or an operator is missing here.", len(before))
        return span.error("An operator is missing here. Write products with `*`, as in 2*x.", at)
    return span.error(_advice(before, after[0]), at)


def _stray_keyword(span: Span) -> ModelError | None:
    for found in re.finditer(r"\n[ \t]*(\w+)[ \t]*(=?)", span.text):
        if found[2] or found[1].lower() in BLOCKS | COMMANDS:
            return span.error("A semicolon is missing here.", len(span.text[: found.start()].rstrip()))
    return None


def _advice(before: str, character: str) -> str:
    if character == "^":
        return "A power of a power is ambiguous. Write (a^b)^c or a^(b^c)."
    if character == "*" and before.endswith("*"):
        return "Write powers with `^`, not `**`."
    if character == "=":
        return "This `=` is one too many. Is a semicolon missing before it?"
    if character in "[]{}":
        return f"`{character}` cannot stand here. Write leads, lags and groups with parentheses, as in x(-1)."
    if character in "'\"$":
        return f"This {character} is never closed, or is out of place."
    if not character.isascii():
        return f"`{character}` (U+{ord(character):04X}) is not allowed outside comments. Retype it in ASCII."
    return f"`{character}` was not expected here. Look for a missing name or number before it."
