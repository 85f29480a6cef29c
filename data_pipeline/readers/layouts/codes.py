"""The codes of the national accounts (SNA 2008, as Eurostat, the OECD and the ECB use them), in words."""

import re
from functools import lru_cache

from data_pipeline.readers.cells.words import plain

# By the header of a column of codes. The first pattern that fits a code explains it.
_GLOSSARY = {
    "na item|transaction|sto": {
        "B1GQ": "gross domestic product",
        "P5G?": "gross capital formation",
        "P51G": "gross fixed capital formation",
        "P31?": "final consumption expenditure",
        "P31_S14(_S15)?": "household consumption",
        "P6": "exports",
        "P7": "imports",
        "B11": "external balance",
        "POP(_NC)?": "population",
        "EMP(_[DN]C)?": "employment",
    },
    "unit|unit measure": {
        r"\w*PCH\w*": "growth",
        r"P(D|YP)\w*": "deflator",
        r"CLV_I\d+": "volume index",
        r"CLV\w*_HAB": "volume per head",
        r"CLV\d*_M\w*": "volume in millions",
        r"CP\w*_HAB": "current prices per head",
        r"CP_M\w*": "current prices in millions",
        r"PC(_GDP)?|\w*_R_B1GQ": "percent",
        "IX": "index",
        "THS_HW|HW?": "total hours",
    },
    "price base|prices": {"LR?|Q": "volume", "V": "current prices", "DR?|Y": "deflator"},
    "s adj|adjustment": {"SC?A|Y|S": "seasonally adjusted", "NSA|CA|N|C|W": "unadjusted"},
    "sector|ref sector": {"S1M|S14": "households", "S13": "government"},
    "transformation": {r"G\w+": "growth"},
    "unit mult": {"3": "thousands", "6": "millions", "9": "billions"},
}


@lru_cache(maxsize=4096)
def explained(header: str, code: str) -> str:
    """What `code` means under `header`, or nothing."""
    for headers, words in _GLOSSARY.items():
        if re.fullmatch(headers, plain(header)):
            return next((text for pattern, text in words.items() if re.fullmatch(pattern, code.upper())), "")
    return ""
