"""`dsgefit compare`."""

from pathlib import Path
from typing import Annotated

import typer

from data_pipeline.errors import SettingsError
from dsgefit.cli import flags
from dsgefit.cli.output import Output


def compare(
    runs: Annotated[
        list[Path], typer.Argument(metavar="A B ...", help="Each run's folder, or its result.json.")
    ],
    name: Annotated[
        list[str] | None,
        typer.Option("--name", metavar="TEXT", help="The heading of a run's column. Give one for each run."),
    ] = None,
    out: flags.Out = None,
    no_report: flags.NoReport = False,
    as_json: flags.Json = False,
) -> None:
    """Set saved runs side by side, with the settings in which they differ."""
    from dsgefit.compare.run import compare as side_by_side
    from dsgefit.report.folder import RESULT_FILE

    result, folder = side_by_side(*runs, names=name or None), out or Path("results", "compare")
    target = folder.expanduser().resolve()
    for run in runs:
        if run.expanduser().resolve() in (target, target / RESULT_FILE):
            raise SettingsError(f"The comparison would replace the run in {folder}. Choose another --out.")
    output = Output(out, no_report, as_json)
    output.deliver(result, output.folder(folder))
