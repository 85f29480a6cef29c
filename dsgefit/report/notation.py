"""Reads a model's names as mathematics: `psi_pi` is ψ with the subscript π, and `rstar` is r*."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from dsgefit.report.characters import GREEK, printable
from dsgefit.report.document import Symbol, Text

_LETTER = "|".join([*GREEK, "[A-Za-z]"])
_NAME = re.compile(
    rf"(?P<letter>{_LETTER})(?:_?(?P<mark>star|bar))?"
    r"(?:(?P<digits>[0-9]+)|_(?P<subscript>[A-Za-z0-9]+(?:_[A-Za-z0-9]+)*))?"
)


@dataclass(frozen=True)
class Letter:
    """One Greek or Latin letter, with what decorates it."""

    letter: str
    subscript: str
    star: bool
    bar: bool


def pieces(text: Text) -> list[str | Letter]:
    """Printable words, and the letters of the symbols among them."""
    if isinstance(text, str):
        return [printable(text)]
    if isinstance(text, Symbol):
        return [_read_name(word) for word in re.split(r"(\w+)", printable(text.name)) if word]
    return [piece for part in text for piece in pieces(part)]


def _read_name(word: str) -> str | Letter:
    match = _NAME.fullmatch(word)
    if match is None:
        return word
    below = (match["digits"] or match["subscript"] or "").split("_")
    subscript = ",".join(GREEK.get(part, part) for part in below)
    letter = GREEK.get(match["letter"], match["letter"])
    return Letter(letter, subscript, star=match["mark"] == "star", bar=match["mark"] == "bar")


def written(text: Text, words: Callable[[str], str], letter: Callable[[Letter], str]) -> str:
    """`text` in one medium, given how that medium writes words and letters."""
    return "".join(words(piece) if isinstance(piece, str) else letter(piece) for piece in pieces(text))


def as_typed(text: Text) -> str:
    """With each symbol under the name that options and scripts use."""
    if isinstance(text, str):
        return printable(text)
    return printable(text.name) if isinstance(text, Symbol) else "".join(map(as_typed, text))


def as_unicode(text: Text) -> str:
    """With Greek letters, for media that have no subscripts: ψ_π."""
    return written(text, str, lambda x: marked(x) + (f"_{x.subscript}" if x.subscript else ""))


def marked(letter: Letter) -> str:
    """The letter with its bar or star, in Unicode."""
    return letter.letter + ("\u0304" if letter.bar else "") + ("*" if letter.star else "")


def as_math(letter: Letter, spell: Callable[[str], str]) -> str:
    """The letter in TeX's mathematics, between dollars; `spell` writes a single character."""
    body = rf"\bar{{{spell(letter.letter)}}}" if letter.bar else spell(letter.letter)
    below = "".join(map(spell, letter.subscript))
    if len(letter.subscript) > 1:
        below = rf"\mathrm{{{below}}}"
    star = "^{*}" if letter.star else ""
    return f"${body}{star}_{{{below}}}$" if below else f"${body}{star}$"
