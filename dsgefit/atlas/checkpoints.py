"""The countries that an atlas has finished, one file each, so that a stopped run can go on."""

import hashlib
import json
from pathlib import Path
from urllib.parse import quote

from dsgefit.country.result import Calibration
from dsgefit.report.folder import check_writable, write_file


class Checkpoints:
    """A file is a checksum, a line break and a result. Without a `folder`, nothing is kept.

    The checksum also covers the `key` of the inputs, so one comparison rejects a result that is damaged or
    was made from other inputs. The key covers the code, so no other version need ever read this format.
    """

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder and folder.expanduser()
        if self._folder:
            check_writable(self._folder)

    def read(self, code: str, key: str) -> Calibration | None:
        if not self._folder:
            return None
        try:
            checksum, _, body = (self._folder / _name(code)).read_bytes().partition(b"\n")
        except OSError:
            return None
        return Calibration(json.loads(body)) if checksum == _checksum(key, body) else None

    def write(self, code: str, key: str, result: Calibration) -> None:
        if self._folder:
            body = result.to_json().encode()
            write_file(self._folder / _name(code), _checksum(key, body) + b"\n" + body)


def _name(code: str) -> str:
    return f"{quote(code, safe='')}.checkpoint"  # codes may come from an imported table


def _checksum(key: str, body: bytes) -> bytes:
    return hashlib.sha256(key.encode() + body).hexdigest().encode()
