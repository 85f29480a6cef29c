"""Which code this is, exactly. A version number stays the same while a checkout is edited."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def code_digest() -> str:
    """A hash of the three packages' source, the same wherever and however they are installed."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for package in ("data_pipeline", "dsgefit", "estimation"):
        for name in sorted(path.relative_to(root).as_posix() for path in (root / package).rglob("[!.]*.py")):
            digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
