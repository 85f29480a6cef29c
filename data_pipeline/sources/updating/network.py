"""HTTP for downloads: what counts as a failed reply, and when to ask again."""

import io
from collections.abc import Callable
from time import sleep
from typing import Any, TypeVar

import requests

from data_pipeline.errors import DataError
from data_pipeline.readers.cells.files import SIZE_LIMIT

TIMEOUT = 60.0  # seconds of silence
PAUSES = (1.0, 3.0, 9.0)  # seconds before each new attempt

T = TypeVar("T")


class RefusedError(DataError):
    """A failure that asking again will not cure."""


class CheckedSession(requests.Session):
    """Raises DataError for a bad reply, and keeps the `body` of the last good one.

    pandas-datareader lets that error through, and `body` has what its readers throw away.
    """

    body = b""

    def get(self, url: str | bytes, **options: Any) -> requests.Response:
        try:
            with super().get(url, params=options.get("params"), timeout=TIMEOUT, stream=True) as reply:
                _check_status(reply)
                self.body = _read(reply)
        except requests.RequestException as error:
            raise _explained(error) from None
        whole = requests.Response()
        whole.status_code, whole.raw = 200, io.BytesIO(self.body)
        return whole


def with_retries(attempt: Callable[[], T], what: str, address: str) -> T:
    """The result of the first `attempt` that raises no DataError. Validate inside it, to retry that too."""
    pauses = list(PAUSES)
    while True:
        try:
            return attempt()
        except DataError as error:
            if isinstance(error, RefusedError) or not pauses:
                tries = len(PAUSES) - len(pauses) + 1
                after = f" in {tries} attempts" if tries > 1 else ""
                raise DataError(f"Could not download {what} from {address}{after}. {error}") from None
        sleep(pauses.pop(0))


def _check_status(reply: requests.Response) -> None:
    if reply.status_code != 200:
        passing = reply.status_code >= 500 or reply.status_code in (202, 408, 429)
        kind = DataError if passing else RefusedError
        raise kind(f"The server answered {reply.status_code} ({reply.reason}).")


def _read(reply: requests.Response) -> bytes:
    body = bytearray()
    for chunk in reply.iter_content(1 << 16):
        body += chunk
        if len(body) > SIZE_LIMIT:
            raise RefusedError(f"The reply is above the limit of {SIZE_LIMIT // 1_000_000} MB.")
    start = bytes(body[:500]).removeprefix(b"\xef\xbb\xbf").lstrip()
    if not start:
        raise DataError("The reply was empty.")
    if start.startswith(b"<") and not start.startswith(b"<stata_dta>"):
        raise DataError("The server sent a web page instead of data.")
    return bytes(body)


def _explained(error: requests.RequestException) -> DataError:
    # A time-out in the middle of a body arrives as a ConnectionError.
    if isinstance(error, requests.Timeout) or "timed out" in str(error):
        return DataError(f"The request timed out after {TIMEOUT:g} seconds.")
    if isinstance(error, requests.exceptions.ChunkedEncodingError | requests.exceptions.ContentDecodingError):
        return DataError("The reply was cut short.")
    if isinstance(error, requests.exceptions.SSLError):
        return RefusedError("No secure connection could be made: check the system's certificates and clock.")
    if isinstance(error, requests.ConnectionError):
        return DataError("No connection could be made: check the network and any proxy.")
    if isinstance(error, requests.TooManyRedirects):
        return RefusedError("The server redirects without end.")
    return RefusedError("That is not a valid web address.")
