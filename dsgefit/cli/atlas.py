"""`dsgefit atlas`."""

from pathlib import Path
from typing import Any

from dsgefit.atlas.options import AtlasOptions
from dsgefit.cli.flags import flags_of
from dsgefit.cli.output import Output, progress_display


@flags_of(AtlasOptions)
def atlas(given: dict[str, Any], output: Output) -> None:
    """Calibrate every country with enough data. Run it again to resume."""
    from dsgefit.atlas.run import atlas as calibrate_all

    folder = output.folder(Path("results", "atlas"))
    with progress_display() as progress:
        result = calibrate_all(**given, checkpoints=folder / "checkpoints", progress=progress)
    output.deliver(result, folder)
