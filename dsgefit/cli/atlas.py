"""`dsgefit atlas`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from dsgefit.cli import options
from dsgefit.cli.calibrate import calibrate
from dsgefit.cli.output import Output, progress_display
from dsgefit.cli.signatures import options_of

Countries = Annotated[
    list[str] | None, typer.Argument(metavar="[COUNTRY]...", help="Only these countries, by code or name.")
]


@options_of(calibrate, without=("country", "data", "column"))
def atlas(countries: Countries = None, **arguments: Any) -> None:
    """Calibrate every country with enough data. Run it again to resume."""
    chosen = options.workflow_options(arguments)
    from dsgefit.workflows.atlas.run import atlas as calibrate_all

    output = Output.chosen(arguments, Path("results", "atlas"))
    with progress_display() as progress:
        result = calibrate_all(
            countries, **chosen, checkpoints=output.folder / "checkpoints", progress=progress
        )
    output.deliver(result)
