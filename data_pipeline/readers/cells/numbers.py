"""Numbers as people write them, with either decimal mark."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import DataError

_NUMERIC = (float, int, Decimal, np.number)
MARKS = {".": "point", ",": "comma"}
_MISSING = re.compile(
    r"[.…]*|[-–—]+|/+|:|n[./]?[ad]\.?|s[./]?d\.?|nan|null|none|<na>|no data|sin datos?|#[\w/¡¿]+[!?]?",
    re.IGNORECASE,
)


def _pattern(mark: str, thousands: str) -> re.Pattern[str]:
    # India groups by two above the first thousand.
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return re.compile(rf"[-+]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
# Most cells of a large file: a decimal point that cannot be a separator of thousands.
_PLAIN = re.compile(r"-?(\d+\.(\d\d?|\d{4,})|(0|\d{4,})\.\d{3})", re.ASCII)


class Percent(float):
    """What a workbook's cell holds, 0.17, where it shows 17%."""


def are_percentages(cells: Sequence[Any]) -> bool:
    """Whether a column's numbers are shown with a percent sign. They are read as they are shown."""
    marked = sum(
        isinstance(cell, Percent) or (isinstance(cell, str) and cell.endswith("%")) for cell in cells
    )
    return marked > 0 and 2 * marked > sum(map(is_number, cells))


def are_formatted(cells: Sequence[Any]) -> bool:
    """Whether a workbook's format makes them percentages, which are read as 100 times what it stores."""
    return any(isinstance(cell, Percent) for cell in cells) and are_percentages(cells)


def is_missing(cell: object) -> bool:
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(_readings(cell))
    return isinstance(cell, _NUMERIC) and not isinstance(cell, bool)


def decimal_marks(cells: Iterable[Any]) -> dict[str, str]:
    """Each decimal mark that some cell proves, with that cell. "1.234" proves neither."""
    proofs: dict[str, str] = {}
    for cell in cells:
        if isinstance(cell, str) and len(readings := _readings(cell)) == 1:
            proofs.setdefault(next(iter(readings)), cell)
    return proofs


def read_numbers(cells: Sequence[Any], periods: Sequence[Any], mark: str | None, label: str) -> Floats:
    """One column. `mark` is the decimal mark of the rest of the file, if that is known."""
    if formatted := are_formatted(cells):
        cells = [100 * cell if isinstance(cell, float) else cell for cell in cells]
    if all(isinstance(cell, float) and math.isfinite(cell) for cell in cells):
        return np.array(cells, dtype=float)
    proofs = decimal_marks(cells)
    signs = {
        str(cell).endswith("%") or (formatted and isinstance(cell, float)): cell
        for cell in cells
        if is_number(cell)
    }
    for mixed, examples in (
        ("decimal marks", proofs.values()),
        ("percentages with plain numbers", signs.values()),
    ):
        if len(examples) > 1:
            found = " and ".join(f"'{cell}' in {periods[cells.index(cell)]}" for cell in examples)
            raise DataError(f"{label} mixes {mixed}: {found}. Write every number the same way.")
    mark = next(iter(proofs), mark)
    values = np.empty(len(cells))
    for place, cell in enumerate(cells):
        try:
            values[place] = _number(cell, mark)
        except DataError as error:
            raise DataError(f"{label} has '{cell}' in {periods[place]}, {error}") from None
    return values


def _number(cell: Any, mark: str | None) -> float:
    if is_missing(cell):
        return math.nan
    if not is_number(cell):
        raise DataError("which is not a number. Correct it, or leave the cell empty if the value is unknown.")
    if not isinstance(cell, str):
        value = float(cell)
    elif len(values := set((readings := _readings(cell)).values())) == 1:
        value = values.pop()
    elif mark:
        value = readings[mark]
    else:
        small, large = sorted(values, key=abs)
        raise DataError(
            f"which may be {small:g} or {large:g}: nothing in the file shows its decimal mark. "
            f"Retype that one cell as {_proof(cell, small)} or as {_proof(cell, large)}, "
            "and the rest will follow it; in a workbook, store the cells as numbers."
        )
    if math.isinf(value):
        raise DataError("which is not finite. Correct it, or leave the cell empty if the value is unknown.")
    return value


def _proof(cell: str, value: float) -> str:
    """`value` written so that it proves the decimal mark under which `cell` means it."""
    mark = next(mark for mark, reading in _readings(cell).items() if reading == value)
    return f"{value:.4f}".replace(".", mark)


@lru_cache(maxsize=65536)
def _readings(cell: str) -> dict[str, float]:
    """The value under each decimal mark that the text allows."""
    if _PLAIN.fullmatch(cell):
        return {".": float(cell)}
    text = unicodedata.normalize("NFKC", cell).translate(str.maketrans("−–’", "--'"))
    text = re.sub(r"^(-?) ?(?:US\$|[$€£]) ?| ?[%€]$", lambda match: match[1] or "", text)
    if negative := re.fullmatch(r"\((.+)\)|(.+)-|- (.+)", text):
        text = "-" + "".join(negative.groups("")).strip()
    return {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }
