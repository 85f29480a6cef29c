"""`dsgefit contrast`."""

from pathlib import Path
from typing import Any

from dsgefit.cli.flags import flags_of
from dsgefit.cli.output import Output, progress_display
from dsgefit.contrast.options import ContrastOptions


@flags_of(ContrastOptions, without=("evaluate",))
def contrast(given: dict[str, Any], output: Output) -> None:
    """Fit several models to a country on the same targets, and say which fits."""
    from dsgefit.contrast.run import prepare, run_contrast

    with progress_display() as progress:
        prepared = prepare({**given, "progress": progress})
        folder = output.folder(Path("results", prepared.first.origin.code, "contrast"))
        result = run_contrast(prepared)
    output.deliver(result, folder)
