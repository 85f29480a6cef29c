"""`dsgefit reproduce`."""

from pathlib import Path
from typing import Any

import typer

from dsgefit.cli.flags import flags_of
from dsgefit.cli.output import Output
from dsgefit.options.groups import Changes

MISMATCH = 1


@flags_of(Changes, without=("defines", "free", "targets"))
def reproduce(given: dict[str, Any], output: Output) -> None:
    """Set the published table for Canada beside ours. Exits with 1 on a mismatch."""
    from dsgefit.reproduce.run import reproduce as compute

    folder = output.folder(Path("results", "reproduce"))
    result = compute(**given)
    output.deliver(result, folder)
    if not result.matches:
        raise typer.Exit(MISMATCH)
