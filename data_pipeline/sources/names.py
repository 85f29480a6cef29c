"""From a country as people type it to its three-letter code."""

import re
import unicodedata
from collections.abc import Mapping
from difflib import get_close_matches
from functools import lru_cache

from data_pipeline.country_names import OTHER_NAMES
from data_pipeline.errors import DataError


def find_code(typed: str, names: Mapping[str, str], vintage: str) -> str:
    """The code that `typed` stands for, among `names` (code to name). A near miss is never accepted."""
    known = {_plain(name): code for code in names for name in OTHER_NAMES.get(code, code).split("; ")}
    known |= {_plain(text): code for code, name in names.items() for text in (name, code)}
    key = _plain(typed)
    if key in known:
        return known[key]
    near = [name for name in known if len(key) >= 3 and name.startswith(key)]
    near += get_close_matches(key, known, n=5, cutoff=0.65)
    codes = list(dict.fromkeys(known[name] for name in near))[:3]
    guess = f" Did you mean {' or '.join(f'{names[code]} ({code})' for code in codes)}?" if codes else ""
    raise DataError(f"Unknown country {typed!r} in {vintage}.{guess} `dsgefit data list` shows them all.")


@lru_cache(maxsize=2048)
def _plain(name: str) -> str:
    """Without case, accents, punctuation or the words that come and go."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    words = re.findall(r"\w+", letters.casefold())
    return "".join("saint" if word == "st" else word for word in words if word not in ("the", "and"))
