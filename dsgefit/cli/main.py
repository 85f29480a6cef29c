"""The `dsgefit` command: its subcommands, and what becomes of errors.

A subcommand is a plain function in its own module, registered below. That module is imported for
`--help` too, so it imports NumPy, pandas and the feature's run inside the function.
"""

import gc
import io
import logging
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Annotated

import typer

from data_pipeline.errors import DsgefitError
from dsgefit.cli.atlas import atlas
from dsgefit.cli.calibrate import calibrate, moments
from dsgefit.cli.compare import compare
from dsgefit.cli.contrast import contrast
from dsgefit.cli.data import data
from dsgefit.cli.estimate import estimate
from dsgefit.cli.learn import learn
from dsgefit.cli.output import PAINTERS, silence, tell
from dsgefit.cli.report import report
from dsgefit.cli.reproduce import reproduce
from dsgefit.cli.sensitivity import sensitivity
from dsgefit.cli.solve import solve
from dsgefit.stored.provenance import ARGUMENTS

BAD_INPUT = 2
INTERRUPTED = 130

# Plain help starts faster than Rich's, and does not read [brackets] as markup.
app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

app.command()(calibrate)
app.command()(contrast)
app.command()(moments)
app.command()(reproduce)
app.command()(atlas)
app.command()(sensitivity)
app.command()(solve)
app.command()(estimate)
app.command()(learn)
app.command()(report)
app.command()(compare)
app.add_typer(data, name="data")


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version and exit.")] = False,
) -> None:
    """Fit macroeconomic models to data by the method of moments.

    Start with: dsgefit calibrate ARG
    """
    if version:
        from importlib import metadata

        typer.echo(f"dsgefit {metadata.version('dsgefit')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        typer.echo(context.get_help())


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status. `arguments` defaults to those of the process."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # help must print in any encoding
    words = tuple(sys.argv[1:] if arguments is None else arguments)
    try:
        with _running(words), _own_process() if arguments is None else nullcontext():
            app(list(words), prog_name="dsgefit")
    except SystemExit as stop:
        # Typer has reported any usage error, and turned Ctrl-C into 130.
        if stop.code == INTERRUPTED:
            tell("Interrupted.")
        return int(stop.code or 0)
    except DsgefitError as error:
        tell(f"Error: {error}")
        return BAD_INPUT
    except OSError as error:  # such as a full disk under --help
        silence(sys.stdout)
        tell(f"Error: {error.strerror or error}" + (f": {error.filename}" if error.filename else "."))
        return BAD_INPUT
    except KeyboardInterrupt:
        tell("Interrupted.")
        return INTERRUPTED
    return 0


@contextmanager
def _own_process() -> Iterator[None]:
    """Savings that would be rude inside another program."""
    from dsgefit.workers.painters import Painters

    # Imports make a million objects and no garbage. Searching them, also at exit, takes half a second.
    gc.set_threshold(2_000_000)
    painters = Painters()
    PAINTERS.set(painters)
    try:
        yield
    finally:
        painters.stop()
        gc.freeze()


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


@contextmanager
def _running(words: tuple[str, ...]) -> Iterator[None]:
    """Record the command and show the library's notices, for as long as the command runs."""
    logger, handler = logging.getLogger("dsgefit"), _Notices()
    level, token = logger.level, ARGUMENTS.set(words)
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
        ARGUMENTS.reset(token)
