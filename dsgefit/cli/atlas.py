"""`dsgefit atlas`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from dsgefit.cli.flags import flags_of
from dsgefit.cli.output import Output, progress_display
from dsgefit.country.options import CalibrateOptions

Countries = Annotated[
    list[str] | None, typer.Argument(metavar="[COUNTRY]...", help="Only these countries, by code or name.")
]


@flags_of(CalibrateOptions, without=("country", "data", "columns"))
def atlas(given: dict[str, Any], output: Output, countries: Countries = None) -> None:
    """Calibrate every country with enough data. Run it again to resume."""
    from dsgefit.atlas.run import atlas as calibrate_all

    folder = output.folder(Path("results", "atlas"))
    with progress_display() as progress:
        result = calibrate_all(countries, **given, checkpoints=folder / "checkpoints", progress=progress)
    output.deliver(result, folder)
