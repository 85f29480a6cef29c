"""How every command starts its output, shows progress and ends.

output = Output.prepare(out or Path("results", code), no_report=no_report, as_json=as_json)
with progress_display() as progress:
    result = workflow(..., progress=progress)
output.deliver(result)
"""

import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from dsgefit.report.characters import encodable, printable

if TYPE_CHECKING:
    from dsgefit.stored import Stored


@dataclass(frozen=True)
class Output:
    """Where and how a command's result goes."""

    folder: Path
    no_report: bool
    as_json: bool

    @classmethod
    def prepare(cls, folder: Path, *, no_report: bool = False, as_json: bool = False) -> "Output":
        """Call this before the computation: it raises SettingsError if `folder` cannot be written."""
        from dsgefit.report.folder import check_writable

        folder = folder.expanduser()
        check_writable(folder)
        return cls(folder, no_report, as_json)

    @classmethod
    def chosen(cls, arguments: Mapping[str, Any], usual_folder: Path) -> "Output":
        """`prepare`, from a command's arguments by name."""
        folder = arguments["out"] or usual_folder
        return cls.prepare(folder, no_report=arguments["no_report"], as_json=arguments["as_json"])

    def deliver(self, result: "Stored") -> None:
        """Save the result, then print its summary or JSON, with its warnings on standard error."""
        from dsgefit.report.document import Warnings
        from dsgefit.report.files import run_files
        from dsgefit.report.folder import write_folder

        document = result.document()
        write_folder(self.folder, run_files(result.to_json(), document, report=not self.no_report))
        if self.as_json:
            show(result.to_json())
        else:
            from dsgefit.report.terminal import for_stream

            show(for_stream(document.keeping(lambda block: not isinstance(block, Warnings)), sys.stdout))
        on_page = [message for block in document.blocks(Warnings) for message in block.messages]
        for message in dict.fromkeys([*result.warnings, *on_page]):
            tell(f"Warning: {message}")
        tell(f"Saved in {self.folder}" + ("" if self.no_report else "; open report.html there."))


def show(text: str) -> None:
    """Write to standard output."""
    _write(sys.stdout, text)


def tell(message: str) -> None:
    """Write a line to standard error, without any control codes that it quotes from a user's file."""
    _write(sys.stderr, "".join(f"{printable(line)}\n" for line in message.split("\n")))


def _write(stream: TextIO, text: str) -> None:
    try:
        stream.write(encodable(text, stream.encoding))
        stream.flush()
    except BrokenPipeError:
        # A reader that stops early, such as `head`, is no error. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def progress_display() -> Iterator[Callable[[str, int, int], None]]:
    """Gives `progress(label, done, total)`: one bar a label on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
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
