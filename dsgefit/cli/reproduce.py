"""`dsgefit reproduce`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from data_pipeline.errors import SettingsError
from dsgefit.cli.flags import flags_of
from dsgefit.cli.output import Output, tell
from dsgefit.reproduce.options import ReproduceOptions

MISMATCH = 1

Copy = Annotated[
    Path | None,
    typer.Option("--copy", metavar="DIR", help="Only copy the paper's files into this folder, to edit them."),
]


@flags_of(ReproduceOptions)
def reproduce(given: dict[str, Any], output: Output, copy: Copy = None) -> None:
    """Set a paper's printed tables beside ours. Exits with 1 on a mismatch."""
    from dsgefit.reproduce.paper import copy_paper, paper_folder
    from dsgefit.reproduce.run import reproduce as compute

    paper = given.get("paper", "")
    if copy is not None:
        if given.keys() - {"paper"} or output != Output():
            raise SettingsError("--copy computes nothing, so it takes no other option.")
        copy_paper(paper, copy.expanduser())
        tell(f"Copied. Edit the files, and run them with: dsgefit reproduce {copy.expanduser().absolute()}")
        return
    name = paper if paper in ("", "all") else paper_folder(paper).resolve().name
    folder = output.folder(Path("results", f"reproduce-{name}" if name else "reproduce"))
    result = compute(**given)
    output.deliver(result, folder)
    if not result.matches:
        raise typer.Exit(MISMATCH)
