"""What every kind of result can do: show itself, and save itself."""

import json
import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import FrozenInstanceError
from pathlib import Path
from typing import Any, ClassVar, Generic, Self, TypeVar

import msgspec
from msgspec.structs import replace

from data_pipeline.cautions import Caution
from dsgefit.report.document import Document
from dsgefit.report.folder import write_file, write_folder
from dsgefit.stored.provenance import Provenance
from dsgefit.stored.record import FORMAT_VERSION, UNCODED, Record, as_builtins, checked, same_length


class ResultRecord(Record, frozen=True, kw_only=True):
    """The fields that every result has. Give `warnings` as Cautions, and their codes follow."""

    warnings: tuple[str, ...]
    warning_codes: tuple[str, ...] = ()
    provenance: Provenance

    def warned(self, more: Iterable[Caution]) -> Self:
        """The same record with further warnings."""
        added = tuple(more)
        codes = (*self.warning_codes, *(caution.code for caution in added))
        return replace(self, warnings=(*self.warnings, *added), warning_codes=codes)

    def __post_init__(self) -> None:
        if not self.warning_codes:
            self.fill("warning_codes", tuple(getattr(item, "code", UNCODED) for item in self.warnings))
        same_length("warnings and their codes", self.warnings, self.warning_codes)


Held = TypeVar("Held", bound=ResultRecord, covariant=True)


class Stored(ABC, Generic[Held]):
    """The base of every kind of result: a frozen value around one typed record.

        class Solution(Stored[SolutionRecord]):
            kind = "solution"
            record_type = SolutionRecord

            def document(self) -> Document:
                return solution_page(self.record)

    It is made from a record or from its JSON document, and goes through JSON either way. So a fresh result
    and a loaded one are the same, and a loaded one keeps even the keys that its record does not know.
    """

    kind: ClassVar[str]
    record_type: ClassVar[type[ResultRecord]] = ResultRecord
    _record: Held
    _json: str

    def __init__(self, content: ResultRecord | Mapping[str, Any]) -> None:
        whole = {"format_version": FORMAT_VERSION, "kind": self.kind, **as_builtins(content)}
        object.__setattr__(self, "_json", _indented(whole) + "\n")
        object.__setattr__(self, "_record", checked(whole, self.record_type))

    @abstractmethod
    def document(self) -> Document:
        """The tables, figures and sentences that present this result."""

    @property
    def record(self) -> Held:
        """The JSON document as frozen, typed attributes, with NaN for a missing number."""
        return self._record

    @property
    def content(self) -> dict[str, Any]:
        """The same as `to_dict()`."""
        return self.to_dict()

    @property
    def warnings(self) -> tuple[str, ...]:
        """What makes this result doubtful, in plain words."""
        return self.record.warnings

    @property
    def warning_codes(self) -> tuple[str, ...]:
        """A stable code for each of `warnings`, in the same order."""
        return self.record.warning_codes

    def to_dict(self) -> dict[str, Any]:
        """A copy of the JSON document. Changing it leaves the result as it is."""
        return dict(json.loads(self._json))

    def to_json(self) -> str:
        """The text of `result.json`."""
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

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.to_dict(),)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {', '.join(self.record.__struct_fields__)}; see .summary()>"


def _indented(document: Mapping[str, Any]) -> str:
    """msgspec indents many times faster than json, but refuses a file name that is not valid Unicode."""
    try:
        return msgspec.json.format(json.dumps(document, allow_nan=False), indent=2)
    except msgspec.DecodeError:
        return json.dumps(document, allow_nan=False, indent=2)
