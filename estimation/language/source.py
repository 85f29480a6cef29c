"""Model text that remembers where each line came from, so that an error can point at it."""

import codecs
import hashlib
import os
import re
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from data_pipeline.cautions import Caution
from data_pipeline.errors import ModelError
from estimation.language import limits

_SHOWN = 60  # characters on each side of the caret


@dataclass(frozen=True)
class Place:
    """A position in a file. `text` is the whole line and `column` counts from zero."""

    file: str
    line: int
    text: str
    column: int = 0

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}"

    def error(self, message: str) -> ModelError:
        start = max(0, self.column - _SHOWN)
        shown = "".join(c if c.isprintable() else " " for c in self.text[start : self.column + _SHOWN])
        return ModelError(f"{self}: {message}\n    {shown.rstrip()}\n    {' ' * (self.column - start)}^")


@dataclass(frozen=True)
class Source:
    """The text of a model with its macros expanded, and the file and line of each of its lines.

    MATLAB files are looked for in `folder`.
    """

    name: str
    text: str
    origins: tuple[tuple[str, int], ...]
    folder: Path = field(default=Path(), repr=False)
    warnings: tuple[Caution, ...] = ()

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text)), len(self.text) + 1]

    def place(self, offset: int) -> Place:
        index = min(bisect_right(self._starts, offset), len(self.origins)) - 1
        start, end = self._starts[index], self._starts[index + 1] - 1
        return Place(*self.origins[index], self.text[start:end], min(offset, end) - start)


@dataclass(frozen=True)
class Span:
    """A stretch of a source, with its comments blanked so that positions still count."""

    source: Source
    start: int
    text: str

    def place(self, offset: int = 0) -> Place:
        return self.source.place(self.start + offset)

    def error(self, message: str, offset: int = 0) -> ModelError:
        return self.place(offset).error(message)

    def part(self, start: int, end: int | None = None) -> "Span":
        """The stretch between two offsets, without the blanks around it."""
        text = self.text[start:end]
        return Span(self.source, self.start + start + len(text) - len(text.lstrip()), text.strip())

    def quoted(self) -> str:
        """The place and the opening words, for a warning."""
        words = " ".join(self.text.split())
        return f"{self.place()}: `{words if len(words) <= _SHOWN else words[:_SHOWN] + '...'}`"


def fingerprint(path: Path) -> str:
    """A digest of as much of a file as may be read; empty if there is no such file."""
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises if a name is too long)
        return ""
    try:
        with path.open("rb") as file:
            return hashlib.sha256(file.read(limits.DATA_BYTES + 1)).hexdigest()
    except OSError:
        return "unreadable"


def read_lines(path: Path) -> list[str]:
    """The lines of a file in UTF-8, UTF-16 or Latin-1, with any kind of line end."""
    try:
        if not path.is_file():
            raise ModelError(f"There is no model file at {path}. Check the name and the folder.")
        with path.open("rb") as file:
            raw = file.read(limits.CHARACTERS + 1)
    except OSError as error:
        raise ModelError(f"Cannot read {path}: {error.strerror}.") from None
    if len(raw) > limits.CHARACTERS:
        raise ModelError(f"{path} is larger than the limit of {limits.CHARACTERS:,} bytes for a model file.")
    text = _decode(raw)
    if "\0" in text:
        raise ModelError(f"{path} is not a text file. Save the model as plain text, in UTF-8.")
    # Editors leave byte-order marks where files were joined, and DOS an end-of-file mark.
    return re.split(r"\r*\n|\r", re.sub("[\ufeff\u200b\x1a]", "", text))


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", errors="replace")
    raw = raw.removeprefix(codecs.BOM_UTF8)
    for encoding in ("utf-8", "cp1252"):
        try:
            return raw.decode(encoding)
        except UnicodeDecodeError:
            continue
    return raw.decode("latin-1")
