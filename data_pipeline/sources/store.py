"""The user's own copies of newer data.

    tables/SHA256.csv           one table, named by its content
    versions/N/manifest.json    the tables that make version N; the highest N is the current one

A version appears by one rename, once its tables are on disk, and nothing is ever removed. So a reader
needs no lock, and of two writers the slower finds its number taken and builds on the other's version.
"""

import hashlib
import io
import json
import os
import re
import shutil
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from uuid import uuid4

import pandas as pd
from platformdirs import user_data_path

from data_pipeline.errors import DataError
from data_pipeline.sources.datasets import Dataset, bundled, check_source

FORMAT_VERSION = 1
_BYPASS = "--source bundled works without the store."


@dataclass(frozen=True)
class Entry:
    """What a manifest says of one table."""

    sha256: str
    vintage: str
    origin: str  # the files or the address that it came from
    date: str
    version: int  # of the store, when the table came in


@dataclass(frozen=True)
class Version:
    number: int  # 0 for an empty store
    entries: Mapping[str, Entry]


def home() -> Path:
    chosen = os.environ.get("DSGEFIT_HOME")
    return Path(chosen).expanduser() if chosen else user_data_path("dsgefit", appauthor=False)


def current() -> Version:
    number = _highest_number()
    if not number:
        return Version(0, {})
    folder = home() / "versions" / str(number)
    try:
        manifest = json.loads((folder / "manifest.json").read_bytes())
        if manifest["format_version"] > FORMAT_VERSION:
            raise DataError(
                f"The data store {home()} has format {manifest['format_version']}, and this dsgefit reads "
                f"up to format {FORMAT_VERSION}. Upgrade dsgefit, or set DSGEFIT_HOME to another folder. "
                f"{_BYPASS}"
            )
        entries = {name: Entry(**fields) for name, fields in manifest["tables"].items()}
        for entry in entries.values():
            if not re.fullmatch("[0-9a-f]{64}", entry.sha256):
                raise ValueError(entry.sha256)
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        raise DataError(
            f"The data store is damaged: {folder / 'manifest.json'} cannot be read. Delete the folder "
            f"{folder} to go back to the data before it, then repeat `dsgefit data update`. {_BYPASS}"
        ) from None
    return Version(number, entries)


def stored(name: str, source: str | None) -> Dataset | None:
    """The store's table, if it has one and `source` allows it."""
    check_source(source)
    entry = None if source == "bundled" else current().entries.get(name)
    return None if entry is None else _read(name, entry, _table_path(entry.sha256))


def preferred(name: str, source: str | None) -> Dataset:
    """The store's table, or else the embedded one."""
    return stored(name, source) or bundled(name)


def save(arrivals: Mapping[Dataset, str]) -> Version:
    """Make one new version with all of these tables (each with its origin), unless none differs."""
    current()  # write nothing into a store that cannot be read
    # One name, once: on Windows, `tempfile` retries for hours in a folder that refuses it.
    scratch = home() / f".draft-{uuid4().hex}"
    try:
        for folder in (home() / "tables", home() / "versions", scratch):
            folder.mkdir(parents=True, exist_ok=True)
        today = datetime.now(UTC).date().isoformat()
        entries = {
            dataset.name: Entry(_put_table(dataset, scratch), dataset.vintage, origin, today, 0)
            for dataset, origin in arrivals.items()
        }
        return _publish(entries, scratch / "version")
    except OSError as error:
        raise DataError(
            f"The data store {home()} cannot be written ({error.strerror}), and is as it was. "
            "Set DSGEFIT_HOME to a folder that you can write to."
        ) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _highest_number() -> int:
    try:
        names = [path.name for path in (home() / "versions").iterdir()]
    except FileNotFoundError:
        return 0
    except OSError as error:
        raise DataError(
            f"The data store {home()} cannot be opened ({error.strerror}). Check DSGEFIT_HOME. {_BYPASS}"
        ) from None
    return max((int(name) for name in names if re.fullmatch("[1-9][0-9]*", name)), default=0)


def _table_path(sha256: str) -> Path:
    return home() / "tables" / f"{sha256}.csv"


def _intact(path: Path) -> bytes | None:
    """The table's bytes, unless they are missing or not those that gave it its name."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    return content if hashlib.sha256(content).hexdigest() == path.stem else None


@lru_cache(maxsize=16)
def _read(name: str, entry: Entry, path: Path) -> Dataset:
    content = _intact(path)
    if content is None:
        raise DataError(
            f"The data store is damaged: {path} ({entry.vintage}) is missing or was changed. "
            f"Download or import it again with `dsgefit data update`. {_BYPASS}"
        )
    frame = pd.read_csv(io.BytesIO(content), encoding="utf-8", keep_default_na=False, na_values=[""])
    return Dataset(name, frame, f"{entry.vintage} (store version {entry.version}, {entry.date})")


def _put_table(dataset: Dataset, scratch: Path) -> str:
    content = dataset.frame.to_csv(index=False, lineterminator="\n").encode("utf-8")
    path = _table_path(hashlib.sha256(content).hexdigest())
    if _intact(path) is None:
        _write(scratch / path.name, content)
        (scratch / path.name).replace(path)
    return path.stem


def _publish(entries: Mapping[str, Entry], draft: Path) -> Version:
    draft.mkdir()
    while True:
        before = current()
        number = before.number + 1
        new = {
            name: replace(entry, version=number)
            for name, entry in entries.items()
            if name not in before.entries or before.entries[name].sha256 != entry.sha256
        }
        if not new:
            return before
        after = Version(number, {**before.entries, **new})
        tables = {name: asdict(entry) for name, entry in sorted(after.entries.items())}
        manifest = json.dumps({"format_version": FORMAT_VERSION, "tables": tables}, indent=2) + "\n"
        _write(draft / "manifest.json", manifest.encode("utf-8"))
        target = home() / "versions" / str(number)
        try:
            draft.rename(target)  # no system lets this replace a folder that has a file in it
        except OSError:
            if not target.exists():
                raise
        else:
            return after


def _write(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
