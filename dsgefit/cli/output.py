"""How every command starts its output, shows progress and ends.

folder = output.folder(Path("results", code))
with progress_display() as progress:
    result = run(..., progress=progress)
output.deliver(result, folder)
"""

import json
import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO
from uuid import uuid4

from data_pipeline.errors import DsgefitError
from dsgefit.report.characters import encodable, printable

if TYPE_CHECKING:
    from dsgefit.report.document import Document, Drawing
    from dsgefit.stored.result import Stored
    from dsgefit.workers.painters import Painters

PAINTERS: ContextVar["Painters | None"] = ContextVar("painters", default=None)
"""Set while the process is the command's own. Otherwise figures are drawn in this one."""


@dataclass(frozen=True)
class Output:
    """Where and how a command's result goes."""

    out: Path | None = None
    no_report: bool = False
    as_json: bool = False
    jobs: int | None = None

    def __post_init__(self) -> None:
        if not self.no_report and (painters := PAINTERS.get()):
            painters.start(self.jobs)

    def folder(self, usual: Path) -> Path:
        """Where the result will go. Call this before the computation: it refuses an unwritable place."""
        from dsgefit.report.folder import check_writable

        folder = (self.out or usual).expanduser()
        check_writable(folder)
        return folder

    def deliver(self, result: "Stored[Any]", folder: Path) -> None:
        """Save the result, then print its summary or JSON, with its warnings on standard error.

        Whatever fails, the rest is still done, so that a finished computation is never thrown away.
        """
        from dsgefit.report.document import Figure, Warnings

        document, painters = result.document(), None if self.no_report else PAINTERS.get()
        drawings = painters.drawings(list(document.blocks(Figure))) if painters else None
        try:
            summary = result.to_json() if self.as_json else _summary(document)  # while the painters draw
        finally:
            failure = self._save(result, document, drawings, folder)
            copy = _rescued(result) if failure else None
        show(summary)
        on_page = [message for block in document.blocks(Warnings) for message in block.messages]
        for message in dict.fromkeys([*result.warnings, *on_page]):
            tell(f"Warning: {message}")
        if failure is None:
            tell(f"Saved in {folder}" if self.no_report else f"Saved in {folder}; open report.html there.")
            return
        if copy:
            tell(f"The result is saved as {copy} instead. `dsgefit report` makes its tables and figures.")
        else:
            if not self.as_json:
                show(json.dumps(result.to_dict()) + "\n")
            tell("The result could not be saved anywhere. The JSON on standard output is all of it.")
        raise failure

    def _save(
        self, result: "Stored[Any]", document: "Document", drawings: Iterable["Drawing"] | None, folder: Path
    ) -> Exception | None:
        """Returns what went wrong, if anything did."""
        from dsgefit.report.files import run_files
        from dsgefit.report.folder import write_folder

        try:
            files = run_files(result.to_json(), document, report=not self.no_report, drawings=drawings)
            write_folder(folder, files)
        except Exception as error:
            return error
        return None


def _summary(document: "Document") -> str:
    from dsgefit.report.document import Warnings
    from dsgefit.report.terminal import for_stream

    tables = document.keeping(lambda block: not isinstance(block, Warnings))
    return for_stream(tables, sys.stdout or sys.stderr)


def _rescued(result: "Stored[Any]") -> Path | None:
    """The JSON alone, in the first other place that takes it."""
    name = f"dsgefit-{result.kind}-{uuid4().hex[:8]}.json"
    for place in (Path.cwd, Path.home, lambda: Path(tempfile.gettempdir())):
        with suppress(DsgefitError, OSError, RuntimeError):
            return result.save(place() / name)
    return None


def show(text: str) -> None:
    """Write to standard output."""
    if sys.stdout is None:
        raise DsgefitError("Cannot print the result: standard output is closed.")
    try:
        _write(sys.stdout, text)
    except OSError as error:
        raise DsgefitError(f"Cannot print the result: {error.strerror}.") from None


def tell(message: str) -> None:
    """Write a line to standard error, without any control codes that it quotes from a user's file."""
    if sys.stderr is not None:
        with suppress(OSError):  # there is nowhere left to say so
            _write(sys.stderr, "".join(f"{printable(line)}\n" for line in message.split("\n")))


def _write(stream: TextIO, text: str) -> None:
    try:
        stream.write(encodable(text, stream.encoding))
        stream.flush()
    except OSError as error:
        silence(stream)
        if not isinstance(error, BrokenPipeError):  # a reader that stops early, such as `head`, is no error
            raise


def silence(stream: TextIO) -> None:
    """Give up on a stream that failed, or Python would complain of it again at exit."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def progress_display() -> Iterator[Callable[[str, int, int], None]]:
    """Gives `progress(label, done, total)`: one bar a label on standard error, if that is a terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda label, done, total: None
        return

    from rich import progress as bars
    from rich.console import Console

    display = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    tasks: dict[str, bars.TaskID] = {}

    def progress(label: str, done: int, total: int) -> None:
        if label not in tasks:
            tasks[label] = display.add_task(encodable(printable(label), sys.stderr.encoding), total=total)
        display.update(tasks[label], completed=done, total=total)

    with display:
        yield progress
