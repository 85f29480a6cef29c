"""Delimited text: its encoding and its separator."""

import codecs
import csv
import io
import re

from data_pipeline.errors import DataError
from data_pipeline.readers.cells.numbers import is_number
from data_pipeline.readers.cells.sequences import is_period

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_WESTERN = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "DOS 850"}
_USUAL_SIGNS = set("áéíóúñüçãõâêôàèäößÁÉÍÓÚÑ€£°º–—’“”…\xa0")
# A comma comes late because it also stands inside numbers, and a space last for the same reason.
_SEPARATORS = "\t;|, "


def decode(content: bytes, label: str) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    encoding = _marked_encoding(content) or "UTF-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "UTF-8":
            raise DataError(f"{label} is damaged {encoding} text. Download or save it again.") from None
        text, encoding = _decode_legacy(content.removeprefix(codecs.BOM_UTF8))
    return text.replace("\ufeff", "").rstrip("\x1a\x00"), encoding


def split(text: str, label: str) -> tuple[list[list[str]], str]:
    """The rows of cells, and the separator."""
    _check_is_table(text, label)
    declared = re.match(r'"?sep=(.)"?[\r\n]', text)  # Excel's own hint
    if declared:
        separator, text = declared[1], text[declared.end(1) :].removeprefix('"')
    else:
        separator = _find_separator(text[:100_000].splitlines()[:200])
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        for row in reader:
            # An unclosed quote swallows the lines after it, which would pass for a shorter file.
            if any("\n" in cell and _data_cells(cell.split("\n")[1], separator) >= 2 for cell in row):
                raise csv.Error("a cell runs on over later rows")
            rows.append(row)
    except csv.Error as error:
        raise DataError(f"{label}, row {len(rows) + 1}: {error}. Look for an unclosed quote.") from None
    return rows, separator


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # The IMF writes UTF-16 without a mark: every other byte is then zero.
    start = content[:400]
    for offset, encoding in enumerate(("UTF-16BE", "UTF-16LE")):
        if start[offset::2].count(0) > len(start) / 4 > start[1 - offset :: 2].count(0):
            return encoding
    return None


def _decode_legacy(content: bytes) -> tuple[str, str]:
    """A table has too few words for statistical detection, so the Western code pages go first."""
    high = content.translate(None, bytes(range(128)))[:10_000]
    decoded = {page: high.decode(page, "replace") for page in _WESTERN}
    usual = {page: sum(sign in _USUAL_SIGNS for sign in text) for page, text in decoded.items()}
    # Mac Roman's "ó" is a dash on Windows; a dash between letters gives it away.
    if re.search(rb"[a-z]\x97[a-z]", content[:10_000]):
        usual["cp1252"] -= 1
    page = max(usual, key=usual.__getitem__)
    if usual[page] < 0.7 * len(high):
        from charset_normalizer import from_bytes

        if (best := from_bytes(content).best()) is not None:
            return str(best), best.encoding
    return content.decode(page, "replace"), _WESTERN[page]


def _check_is_table(text: str, label: str) -> None:
    start = text[:2000].lstrip()
    if start.startswith("%PDF") or "\x00" in start:
        kind = "a PDF or other binary file"
    elif re.match(r"<(!doctype|html|\?xml|head|table|meta)", start, re.IGNORECASE):
        kind = "a web page or XML"
    elif re.match(r'\[\s*[\[{]|\{\s*"', start):
        kind = "JSON"
    else:
        return
    raise DataError(f"{label} is {kind}, not a table. Download or save the data as CSV or xlsx.")


def _find_separator(lines: list[str]) -> str:
    """The first separator that cuts most lines into two or more numbers or dates."""
    values = [line.strip() for line in lines[1:] if line.strip()]
    if values and all(map(is_number, values)) and not re.search(f"[{_SEPARATORS}]", lines[0].strip()):
        return ";"  # one column, so any comma is inside a number
    scores = {
        separator: sum(_data_cells(line, separator) >= 2 for line in lines) for separator in _SEPARATORS
    }
    best = max(scores.values())
    if best <= 1:  # one column of values, beside periods such as Jan-60 or alone
        scores = {separator: sum(separator in line for line in lines if line) for separator in "\t;|,"}
        return next((each for each, count in scores.items() if count and count >= len(lines) / 2), ",")
    return next(separator for separator in _SEPARATORS if 2 * scores[separator] > best)


def _data_cells(line: str, separator: str) -> int:
    cells = next(csv.reader([line[:10_000]], delimiter=separator, skipinitialspace=True), [])
    return sum(is_number(cell) or is_period(cell) for cell in map(str.strip, cells))
