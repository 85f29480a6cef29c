"""A paper as data: a folder with a model file, jobs, and a `paper.toml` that lists the printed tables."""

import os
import shutil
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, Self

import msgspec

from data_pipeline.errors import SettingsError, suggest
from dsgefit.fit.targets import expand
from dsgefit.jobfile.text import read_toml
from dsgefit.options.checks import as_list

BUILT_IN = Path(__file__).parent / "papers"
PAPER_FILE = "paper.toml"


class Printed(float):
    """A number that remembers how many decimals it was written with: 2.40 is more precise than 2.4."""

    decimals: int

    @classmethod
    def read(cls, text: str) -> Self:
        number, exponent = cls(text), Decimal(text).as_tuple().exponent
        if not isinstance(exponent, int):
            raise ValueError(f"{text} is not a finite number")
        number.decimals = max(-exponent, 0)
        return number

    @property
    def rounding(self) -> float:
        """Half a unit of the last digit."""
        return 0.5 * 10.0**-self.decimals


class InfiniteSample(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    drop: int = 0  # periods left out at the start, after the filter


class TableSpec(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """One entry of `[[tables]]`. `docs/papers.md` explains the keys."""

    title: str
    job: str
    shows: Literal["model", "estimates", "data"]
    options: dict[str, Any] = {}
    printed: dict[str, Printed] = {}
    unreproduced: dict[str, Printed] = {}
    reason: str = ""
    tolerance: Printed | None = None
    infinite_sample: InfiniteSample | None = None

    def __post_init__(self) -> None:
        if bool(self.unreproduced) != bool(self.reason):
            raise ValueError("Give `unreproduced` and its `reason` together")
        if both := self.printed.keys() & self.unreproduced.keys():
            raise ValueError(f"{min(both)} is under both `printed` and `unreproduced`")
        if self.tolerance is not None and not self.tolerance > 0:
            raise ValueError("`tolerance` must be positive")


class PaperSpec(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    title: str
    tables: tuple[TableSpec, ...]
    about: str = ""
    sources: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.tables:
            raise ValueError("There must be at least one [[tables]]")


def built_in_papers() -> list[str]:
    return sorted(file.parent.name for file in BUILT_IN.glob(f"*/{PAPER_FILE}"))


def paper_folder(name: str) -> Path:
    """The folder of a built-in paper, or the user's own, named by itself or by its `paper.toml`."""
    if name in built_in_papers():
        return BUILT_IN / name
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    folder = path.parent if path.name == PAPER_FILE else path
    if not os.path.isfile(folder / PAPER_FILE):  # noqa: PTH113 (Path.is_file raises where access is denied)
        advice = suggest(name, [*built_in_papers(), "all"])
        raise SettingsError(f"{name} is neither a built-in paper nor a folder with a {PAPER_FILE}. {advice}")
    return folder


def read_paper(folder: Path) -> PaperSpec:
    path = folder / PAPER_FILE
    try:
        return msgspec.convert(read_toml(path, Printed.read), PaperSpec, dec_hook=_printed)
    except msgspec.ValidationError as error:
        cause = str(error).replace("`$.", "`")
        raise SettingsError(f"In {path}: {cause}. Tables are counted from 0.") from None


def _printed(kind: type, value: Any) -> Printed:
    if isinstance(value, Printed):
        return value
    if type(value) is not int:
        raise TypeError(f"Expected a number, got `{type(value).__name__}`")
    return Printed.read(str(value))


def job_keys(folder: Path, table: TableSpec) -> dict[str, Any]:
    """The keys of a table's job, then its options, with the numbers as they are printed."""
    options = table.options.copy()
    if not isinstance(options.get("targets"), Mapping):
        options.pop("targets", None)  # a list only picks among the job's
    return read_toml(folder / table.job, Printed.read) | options


def needs_data(keys: Mapping[str, Any]) -> bool:
    """Whether a job measures its targets on series that it does not name."""
    return not ("data" in keys or keys.get("method_of_moments") or isinstance(keys.get("targets"), Mapping))


def typed_values(keys: Mapping[str, Any]) -> dict[str, Printed]:
    """The typed-in targets of a job that has been checked, with their digits."""
    values: dict[str, Printed] = {}
    for key, entry in keys["targets"].items():
        numbers = as_list(entry["value"] if isinstance(entry, Mapping) else entry)
        values |= {name: _printed(Printed, x) for name, x in zip(expand([key]), numbers, strict=True)}
    return values


def copy_paper(name: str, target: Path) -> None:
    """Copy a built-in paper's files into a new or empty folder."""
    if name not in (names := built_in_papers()):
        raise SettingsError(f"--copy needs the name of one built-in paper: {' or '.join(names)}.")
    try:
        target.mkdir(parents=True, exist_ok=True)
        if any(target.iterdir()):
            raise SettingsError(f"{target} is not empty. Name a new folder, so that nothing is overwritten.")
        for file in (BUILT_IN / name).iterdir():
            shutil.copyfile(file, target / file.name)  # not their modes: an installation may be read-only
    except OSError as error:
        raise SettingsError(f"Cannot copy {name} to {target}: {error.strerror}.") from None
