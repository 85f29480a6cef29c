"""The files beside a model. Each one asked for is noted, so that a cache can tell when it changes."""

import io
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from estimation.language import limits
from estimation.language.matlab.outline import Program, outline
from estimation.language.matlab.values import (
    BeyondError,
    Cell,
    RaisedError,
    Struct,
    Unknown,
    Value,
    chars,
    check_size,
    objects,
    simplest,
)
from estimation.language.source import Source, fingerprint, read_lines
from estimation.language.statements import split_matlab


class Files:
    """`seen` has the fingerprint of each file by its path from the model's folder; empty if it is absent.

    Nothing is written: what `save` would write is kept in `saved`.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.search_path = ["."]  # the present folder first
        self.seen: dict[str, str] = {}
        self.saved: dict[str, Struct] = {}
        self._found: dict[tuple[str, ...], str] = {}
        self._programs: dict[str, Program] = {}

    def resolve(self, name: str) -> str:
        """A path from the model's folder, in one spelling, for one from the present folder."""
        name = name.replace("\\", "/")
        if name.startswith("//") or "\0" in name:
            raise BeyondError("only files on this machine are read")
        return Path(os.path.relpath(self.folder / self.search_path[0] / name, self.folder)).as_posix()

    def find(self, name: str) -> str:
        """The path of a file that is in the present folder or on the search path; empty if there is none."""
        for path in (self.resolve(name), *(f"{folder}/{name}" for folder in self.search_path[1:])):
            if path not in self.seen:
                self.seen[path] = fingerprint(self.folder / path)
            if self.seen[path] or path in self.saved:
                return path
        return ""

    def program(self, name: str) -> Program | None:
        """The script or the functions of `name.m`."""
        asked = (name, *self.search_path)
        if asked not in self._found:
            self._found[asked] = self.find(f"{name}.m")
        path = self._found[asked]
        if not self.seen.get(path):
            return None
        if path not in self._programs:
            self._programs[path] = outline(split_matlab(read_source(self.folder / path, path)))
        return self._programs[path]

    def load(self, name: str) -> Value:
        """The variables of a `.mat` file, as a struct, or the numbers of a text file."""
        path = (not Path(name).suffix and self.find(f"{name}.mat")) or self.find(name)
        if not path:
            raise RaisedError(f"there is no file {name} beside the model")
        if path in self.saved:
            return self.saved[path]
        try:
            with (self.folder / path).open("rb") as file:
                content = file.read(limits.DATA_BYTES + 1)
        except OSError as error:
            raise BeyondError(f"{path} cannot be read: {error.strerror}") from None
        if len(content) > limits.DATA_BYTES:
            raise BeyondError(f"{path} is larger than the limit of {limits.DATA_BYTES:,} bytes")
        if content.startswith(b"MATLAB") or b"\0" in content[:128]:
            return _variables(content, path)
        return _table(content.decode("latin-1"), path)


def read_source(path: Path, name: str) -> Source:
    lines = read_lines(path)
    return Source(name, "\n".join(lines), tuple((name, number) for number in range(1, len(lines) + 1)))


def _table(text: str, path: str) -> Value:
    if text.startswith("version https://git-lfs"):
        raise BeyondError(f"{path} is only Git LFS's pointer to the file; fetch it with `git lfs pull`")
    if text.startswith("# Created by Octave"):
        raise BeyondError(f"{path} is in Octave's own format; save it again with -v7")
    lines = (re.sub("[%#].*", "", line).replace(",", " ").split() for line in re.split("[\r\n;]", text))
    try:
        table = np.array([[float(word) for word in words] for words in lines if words], ndmin=2)
    except ValueError:
        raise BeyondError(f"{path} is neither a .mat file nor a table of numbers") from None
    check_size(table.size)
    return table


def _variables(content: bytes, path: str) -> Struct:
    from scipy.io import loadmat, whosmat

    try:
        shapes = {name: shape for name, shape, _ in whosmat(io.BytesIO(content))}
        small = [
            name for name, shape in shapes.items() if np.prod(shape, dtype=float) <= limits.MATLAB_ELEMENTS
        ]
        stored = loadmat(io.BytesIO(content), variable_names=small, chars_as_strings=False, mat_dtype=True)
    except NotImplementedError:
        raise BeyondError(f"{path} is in the format of -v7.3; save it again with -v7") from None
    except Exception:  # a damaged file can raise anything
        raise BeyondError(f"{path} is damaged, or is not a .mat file") from None
    unread = Unknown(f"{path} holds a value that is too large, or of a kind that dsgefit does not read")
    return {name: _converted(stored.get(name), unread) for name in shapes if name.isidentifier()}


def _converted(stored: Any, unread: Unknown) -> Value:
    if type(stored) is not np.ndarray or stored.ndim != 2:
        return unread
    if stored.dtype.names:
        fields = {
            name: _converted(stored[name].flat[0], unread) for name in stored.dtype.names if stored.size
        }
        return fields if stored.size == 1 else unread
    match stored.dtype.kind:
        case "O":
            return Cell(objects(_converted(item, unread) for item in stored.flat).reshape(stored.shape))
        case "U":
            return stored.astype("U1") if stored.size else chars("")
        case "b" | "c":
            return simplest(stored)
        case "f" | "i" | "u":
            return stored.astype(float)
    return unread
