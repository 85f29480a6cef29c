"""Text as people type it, made comparable."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower-case words without accents or punctuation: "Inversión (% PIB)" is "inversion percent pib"."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    for sign, word in (("%", " percent "), ("/", " per "), ("$", " $ ")):
        letters = letters.replace(sign, word)
    return " ".join(re.findall(r"[^\W_]+|\$", letters.casefold()))


def as_text(cell: object) -> str:
    """A cell on one line, and a whole number without the ".0" that a workbook gives it."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else " ".join(str(cell).split())
