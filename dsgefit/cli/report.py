"""`dsgefit report`."""

from pathlib import Path
from typing import Annotated

import typer

from dsgefit.cli import flags
from dsgefit.cli.output import Output


def report(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result.json, or its folder.")],
    out: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="Write here, instead of beside the result.")
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Redraw a saved result's report, without estimating again."""
    output = Output(out, as_json=as_json)  # first, so that the painters get ready meanwhile
    from dsgefit.stored.load import load_result

    output.deliver(load_result(result), output.folder(_beside(result)))


def _beside(result: Path) -> Path:
    """The run's own folder. A file of another name gets a new one, so as not to displace a neighbour."""
    from dsgefit.report.folder import RESULT_FILE

    if result.is_dir():
        return result
    return result.parent if result.name == RESULT_FILE else result.with_name(f"{result.stem}-report")
