"""Results as frozen values that save to strict JSON and load back."""

import json
import math
import os
import platform
import shlex
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import FrozenInstanceError
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar

from data_pipeline.errors import DataError
from dsgefit.invocation import ARGUMENTS
from dsgefit.report.document import Document
from dsgefit.report.folder import RESULT_FILE, recover, write_file, write_folder

Content = Mapping[str, Any]
"""A result's JSON document, or a part of it."""

FORMAT_VERSION = 1

# Imported on demand, because each kind brings its own libraries.
KINDS = {
    "estimate": "dsgefit.results.estimate.Result",
    "moments": "dsgefit.results.moments.DataMoments",
    "reproduction": "dsgefit.results.reproduction.Reproduction",
    "solution": "dsgefit.results.solution.Solution",
    "sensitivity": "dsgefit.results.sensitivity.Sensitivity",
    "atlas": "dsgefit.results.atlas.Atlas",
    "learning": "dsgefit.results.learning.LearningResult",
    "comparison": "dsgefit.results.comparison.Comparison",
}


class Stored(ABC):
    """The base of every kind of result: a frozen value around one JSON document.

    A subclass sets `kind`, writes `document`, and reads its fields from `self.content`:

        class Solution(Stored):
            kind = "solution"

            def document(self) -> Document:
                return solution_page(self.content)

        Solution({"std": {"y": np.float64(0.03)}, "warnings": [], "provenance": provenance()})

    `format_version` and `kind` are added. Arrays and tuples become lists, and NaN and infinity None,
    so a fresh result and a loaded one are the same.
    """

    kind: ClassVar[str]
    _json: str

    def __init__(self, content: Content) -> None:
        whole = {"format_version": FORMAT_VERSION, "kind": self.kind, **_strict(content)}
        object.__setattr__(self, "_json", json.dumps(whole, indent=2, allow_nan=False) + "\n")

    @abstractmethod
    def document(self) -> Document:
        """The tables, figures and sentences that present this result."""

    @cached_property
    def content(self) -> Content:
        """The JSON document, to be read. `to_dict` gives a copy that may be changed."""
        return self.to_dict()

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self.content.get("warnings", ()))

    def to_dict(self) -> dict[str, Any]:
        return dict(json.loads(self._json))

    def to_json(self) -> str:
        return self._json

    def save(self, path: str | os.PathLike[str], *, report: bool = True) -> Path:
        """Write the JSON document to a file such as `fit.json`, or all that a command writes to a folder.

        A path is a folder if it is one already or has no extension. `report=False` leaves only
        `result.json` and the CSV tables there. A failure leaves what was there before.
        """
        target = Path(path).expanduser()
        if target.suffix and not target.is_dir():
            write_file(target, self._json.encode())
        else:
            from dsgefit.report.files import run_files

            write_folder(target, run_files(self._json, self.document(), report=report))
        return target

    def summary(self) -> str:
        """The text that the command prints, with the warnings."""
        from dsgefit.report.terminal import as_text

        return as_text(self.document())

    def _repr_html_(self) -> str:
        from dsgefit.report.formats.html import notebook_html

        return notebook_html(self.document())

    # A frozen dataclass would guard only its own fields, not the attributes of a subclass.
    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"Cannot set {name}: a result is frozen. Use .to_dict() for a copy.")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Stored) and self._json == other._json

    def __hash__(self) -> int:
        return hash(self._json)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {', '.join(list(self.content)[2:])}; see .summary()>"


def _strict(value: Any) -> Any:
    """`value` in the types that JSON has."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_strict(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return _strict(value.tolist()) if hasattr(value, "tolist") else value


def load_result(path: str | os.PathLike[str]) -> Stored:
    """Read a saved result of any kind, from its file or from the folder that holds `result.json`."""
    file = Path(path).expanduser()
    if os.path.isdir(file):  # noqa: PTH112 (Path.is_dir raises where access is denied)
        file /= RESULT_FILE
    recover(file.parent)
    content = _read_json(file)
    version = content.get("format_version") if isinstance(content, dict) else None
    if type(version) is not int or version < 1 or not isinstance(content.get("kind"), str):
        raise DataError(f"{file} is not a dsgefit result. Give the {RESULT_FILE} that a run wrote.")
    if version > FORMAT_VERSION:
        raise DataError(
            f"{file} has format {version}, and this dsgefit reads up to format {FORMAT_VERSION}. "
            "Upgrade dsgefit to open it."
        )
    if content["kind"] not in KINDS:
        raise DataError(
            f"{file} holds a result of kind {content['kind']!r}, which this dsgefit does not know. "
            "If a newer dsgefit wrote it, upgrade."
        )
    module, _, name = KINDS[content["kind"]].rpartition(".")
    result: Stored = getattr(import_module(module), name)(content)
    _check_complete(result, file)
    return result


def _read_json(file: Path) -> Any:
    try:
        # Given bytes, json also reads the UTF-16 that PowerShell makes of redirected output.
        return json.loads(file.read_bytes())
    except FileNotFoundError:
        raise DataError(f"There is no {file}. Give a run's {RESULT_FILE}, or its folder.") from None
    except OSError as error:
        raise DataError(f"Cannot read {file}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise DataError(
            f"{file} is damaged, or is not JSON ({error}). Give the {RESULT_FILE} that a run wrote, "
            "or run the command again."
        ) from None


def _check_complete(result: Stored, file: Path) -> None:
    """Laying a result out reads its fields, which finds the missing and mistyped ones of any kind."""
    try:
        result.document()
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise DataError(f"{file} is damaged: {cause}. Run the command that made it again.") from error


def provenance(command: Sequence[str] | None = None, **more: Any) -> dict[str, Any]:
    """The versions behind a result, the command that makes it again, and whatever `more` adds.

    `command` holds the words after `dsgefit`, such as ["calibrate", "ARG"]. Left out, it is the
    command being run, or None in a call from Python.
    """
    from importlib.metadata import version

    words = ARGUMENTS.get() if command is None else command
    libraries = {name: version(name) for name in ("dsgefit", "numpy", "scipy", "pandas", "numba")}
    return {
        "command": shlex.join(["dsgefit", *words]) if words else None,
        "versions": {**libraries, "python": platform.python_version()},
        **more,
    }
