"""Where compiled code is kept between runs. Nothing there is needed: it can be lost, damaged or deleted."""

import hashlib
import os
import uuid
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

_CHECKSUM = hashlib.sha256().digest_size


def cache_folder() -> Path:
    return Path(os.environ.get("DSGEFIT_CACHE") or user_cache_path("dsgefit", appauthor=False))


def read_entry(entry: Path) -> bytes | None:
    """What `write_entry` stored, or None if it is missing or damaged.

    The checksum matters: damaged code can still be loaded, and then crashes or gives wrong numbers.
    """
    try:
        stored = entry.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM], stored[_CHECKSUM:]
    return content if checksum == _checksum(entry, content) else None


def write_entry(entry: Path, content: bytes) -> None:
    """Another run sees the whole entry or none. An unwritable cache costs only time."""
    draft = entry.with_suffix(f".{uuid.uuid4().hex}")
    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(_checksum(entry, content) + content)
        draft.replace(entry)
    except OSError:
        with suppress(OSError):
            draft.unlink()


def _checksum(entry: Path, content: bytes) -> bytes:
    """It covers the name too, so that one entry cannot pass for another."""
    return hashlib.sha256(entry.name.encode() + content).digest()
