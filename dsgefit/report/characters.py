"""Making any text safe to show, and writing it in alphabets smaller than Unicode."""

import re
import unicodedata

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_LOWER = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
GREEK = _LOWER | {name.title(): letter.upper() for name, letter in _LOWER.items()}
GREEK_NAME = {letter: name for name, letter in GREEK.items()}

_ASCII = GREEK_NAME | {
    **dict.fromkeys("−–—─", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”", '"'),
    "†": "+",
    "•": "*",
    "·": "*",
    "×": "x",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "≠": "!=",
    "→": "->",
    "∞": "inf",
    "∂": "d",
    "²": "^2",
    "\u0304": "bar",
}

_BREAKS = re.compile(r"[\t\n\v\f\r\x85\u2028\u2029]")
# Control codes, the marks that reorder or hide text, and the halves of broken surrogate pairs.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2060\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """`text` on one line, with nothing in it that a terminal would obey."""
    return _UNPRINTABLE.sub("\ufffd", _BREAKS.sub(" ", text))


def encodable(text: str, encoding: str | None) -> str:
    """`text` with each character that `encoding` lacks spelt in ASCII: ω as omega, é as e, else ?."""
    codec = encoding or "utf-8"
    if _fits(text, codec):
        return text
    return "".join(character if _fits(character, codec) else _in_ascii(character) for character in text)


def _fits(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _in_ascii(character: str) -> str:
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode("ascii")
    return _ASCII.get(character) or bare or "?"
