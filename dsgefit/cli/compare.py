"""`dsgefit compare`."""

from pathlib import Path
from typing import Annotated

import typer

from data_pipeline.errors import SettingsError
from dsgefit.cli import options
from dsgefit.cli.output import Output


def compare(
    runs: Annotated[
        list[Path], typer.Argument(metavar="A B ...", help="Each run's folder, or its result.json.")
    ],
    name: Annotated[
        list[str] | None,
        typer.Option("--name", metavar="TEXT", help="The heading of a run's column. Give one for each run."),
    ] = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Set saved runs side by side, with the settings in which they differ."""
    from dsgefit.report.folder import RESULT_FILE
    from dsgefit.workflows.compare import compare as side_by_side

    result, folder = side_by_side(*runs, names=name or None), out or Path("results", "compare")
    target = folder.expanduser().resolve()
    for run in runs:
        if run.expanduser().resolve() in (target, target / RESULT_FILE):
            raise SettingsError(f"The comparison would replace the run in {folder}. Choose another --out.")
    Output.prepare(folder, no_report=no_report, as_json=as_json).deliver(result)
