"""Replaces one run's files by another's, all or nothing, in a folder that may hold other things.

Nothing is lost: the run that gives way moves to `earlier/N/`, and files that are not ours stay put.

The folder cannot be swapped whole, since it may be the user's working directory. So the new files are
written to a hidden subfolder, and then, under a lock, every old file is renamed out before any new one
is renamed in. A journal lists the renames first: a failure undoes them at once, and after a kill the
next reader or writer does. A manifest of checksums tells our files from the user's.
"""

import hashlib
import json
import logging
import os
import shutil
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from itertools import count, islice
from pathlib import Path, PurePosixPath
from typing import Any
from uuid import uuid4

from data_pipeline.errors import SettingsError

RESULT_FILE = "result.json"
EARLIER = "earlier"

_STATE = ".dsgefit"
_MANIFEST = f"{_STATE}/files.json"
_JOURNAL = f"{_STATE}/journal.json"
_NEW = f"{_STATE}/new"
_OLD = f"{_STATE}/old"
_LOCK_SECONDS = 60

Move = tuple[str, str]
logger = logging.getLogger("dsgefit")


def check_writable(folder: Path) -> None:
    """Raise SettingsError unless `folder` can be made and written to. Nothing is left behind."""
    with _explained(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
        for path in (nearest, folder / _STATE, folder / "tables", folder / "figures"):
            if path.is_dir():
                _try_a_file(path)
            elif os.path.lexists(path):
                raise NotADirectoryError(f"{path} is not a folder")


def _try_a_file(folder: Path) -> None:
    """One name, once: on Windows, `tempfile` retries for hours in a folder that refuses it."""
    trial = folder / f".{uuid4().hex}.tmp"
    trial.touch(exist_ok=False)
    trial.unlink()


def result_file(folder: Path) -> Path:
    """The run's JSON, which has another name where the user has a `result.json` of their own."""
    listed = _manifest(folder)
    return folder / next(
        (name for name in islice(_names(RESULT_FILE, "dsgefit"), 9) if name in listed), RESULT_FILE
    )


def write_file(path: Path, content: bytes) -> None:
    """Replace one file, all or nothing."""
    draft = path.with_name(f".{uuid4().hex}.tmp")
    with _explained(path):
        try:
            _write(draft, content)
            draft.replace(path)
        finally:
            with suppress(OSError):
                draft.unlink()


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """Make `files`, keyed by relative paths with forward slashes, the run that `folder` holds."""
    with _explained(folder), _locked(folder):
        _undo(folder)
        files, moves, notices = _plan(folder, files)
        try:
            for name, content in files.items():
                _write(folder / _NEW / name, content)
            write_file(folder / _JOURNAL, _record(moves=moves))
            for source, target in moves:
                _move(folder / source, folder / target)
            (folder / _JOURNAL).unlink()
        finally:
            _undo(folder)
    for notice in notices:
        logger.warning(notice)


def recover(folder: Path) -> None:
    """Put the previous run back, if a process was killed while replacing it."""
    with suppress(OSError, sqlite3.Error):  # A reader may have no right to write.
        if (folder / _JOURNAL).exists():
            with _locked(folder):
                _undo(folder)


def _plan(folder: Path, run: Mapping[str, bytes]) -> tuple[dict[str, bytes], list[Move], list[str]]:
    """The files under their final names, the renames that install them, and what to tell the user."""
    listed = _manifest(folder)
    if RESULT_FILE not in listed and _is_result(folder / RESULT_FILE):  # copied here without its manifest
        listed[RESULT_FILE] = _checksum((folder / RESULT_FILE).read_bytes())
    names = {
        name: next(n for n in _names(name, "dsgefit") if n in listed or _is_free(folder / n, content))
        for name, content in run.items()
    }
    notices = [
        f"{folder / name} is yours and was left alone; this run's is {ours}."
        for name, ours in names.items()
        if ours != name
    ]
    files = {names[name]: content for name, content in run.items()}
    checksums = {name: _checksum(content) for name, content in files.items()}
    result = names[RESULT_FILE]
    same_result = listed.get(result) == checksums[result]
    # The tables and figures of the same result still hold, so they stay even if this run makes none.
    staying = {name: sha for name, sha in listed.items() if same_result and name not in files}

    # The result leaves last and arrives first, so whatever is beside it belongs to it.
    order = sorted({*listed, *files} - staying.keys(), key=lambda name: (name == result, name))
    archive = next(n for number in count(1) if not os.path.lexists(folder / (n := f"{EARLIER}/{number}")))
    moves = []
    for name in (name for name in order if os.path.lexists(folder / name)):
        found = _checksum_of(folder / name)
        if found == checksums.get(name, "") and (same_result or name not in listed):
            moves.append((name, f"{_OLD}/{name}"))
        elif found == listed.get(name, ""):
            moves.append((name, f"{archive}/{name}"))
        else:
            kept = next(n for n in _names(name, "kept") if not os.path.lexists(folder / n))
            notices.append(f"{folder / name} is not as the last run left it, so it was kept as {kept}.")
            moves.append((name, kept))
    archived = any(target.startswith(archive) for _, target in moves)
    if archived:
        notices.append(f"The last run's files are kept in {folder / archive}.")
    if (folder / _MANIFEST).exists():
        moves.insert(0, (_MANIFEST, f"{archive if archived else _OLD}/{_MANIFEST}"))
    arriving = [name for name in reversed(order) if name in files]
    files[_MANIFEST] = _record(files=staying | checksums)
    return files, moves + [(f"{_NEW}/{name}", name) for name in [*arriving, _MANIFEST]], notices


def _manifest(folder: Path) -> dict[str, str]:
    """The checksum of each file that the last run wrote."""
    return {name: sha for name, sha in _read(folder / _MANIFEST, "files", {}).items() if _is_inside(name)}


def _is_result(path: Path) -> bool:
    return path.is_file() and "dsgefit" in _read(path, "provenance", {}).get("versions", ())


def _undo(folder: Path) -> None:
    """Reverse the renames of an unfinished journal, and clear the drafts. Safe to interrupt and repeat."""
    for source, target in reversed(_read(folder / _JOURNAL, "moves", [])):
        was_moved = os.path.lexists(folder / target) and not os.path.lexists(folder / source)
        if was_moved and _is_inside(source) and _is_inside(target):
            _move(folder / target, folder / source)
            if target.startswith(f"{EARLIER}/"):
                _remove_if_empty(folder, target)
    (folder / _JOURNAL).unlink(missing_ok=True)
    for drafts in (_NEW, _OLD):
        shutil.rmtree(folder / drafts, ignore_errors=True)


def _remove_if_empty(folder: Path, name: str) -> None:
    """The subfolders on the way to `name`."""
    with suppress(OSError):
        for parent in PurePosixPath(name).parents[:-1]:
            (folder / parent).rmdir()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """SQLite's is the one portable file lock in the standard library, and it dies with its process."""
    (folder / _STATE).mkdir(parents=True, exist_ok=True)
    with closing(sqlite3.connect(folder / _STATE / "lock", timeout=_LOCK_SECONDS)) as lock:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
        yield


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error) as error:
        reason = getattr(error, "strerror", None) or error
        raise SettingsError(f"Cannot write to {path}: {reason}. Choose another place with --out.") from error


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _record(**fields: Any) -> bytes:
    return json.dumps({"format_version": 1, **fields}, indent=2).encode()


def _read(path: Path, field: str, empty: Any) -> Any:
    """A field of our own records. One that is lost counts as empty, so no file is taken for ours."""
    try:
        value = json.loads(path.read_bytes())[field]
    except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
        return empty
    return value if isinstance(value, type(empty)) else empty


def _is_inside(name: str) -> bool:
    """Folders get passed around, so their records are not trusted to point anywhere else."""
    return not Path(name).anchor and ".." not in Path(name).parts


def _names(name: str, tag: str) -> Iterator[str]:
    """a.csv, a.tag.csv, a.tag2.csv, ..."""
    path = PurePosixPath(name)
    yield name
    for number in count(1):
        yield str(path.with_stem(f"{path.stem}.{tag}{number if number > 1 else ''}"))


def _is_free(path: Path, content: bytes) -> bool:
    return not os.path.lexists(path) or _checksum_of(path) == _checksum(content)


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _checksum_of(path: Path) -> str | None:
    return _checksum(path.read_bytes()) if path.is_file() else None
