"""`dsgefit estimate`. Its options have no defaults, so that only those typed override the job file."""

from pathlib import Path
from typing import Annotated, Any

import typer

from dsgefit.cli import options
from dsgefit.cli.calibrate import calibrate
from dsgefit.cli.output import Output, progress_display
from dsgefit.cli.signatures import options_of

JobFile = Annotated[
    Path, typer.Argument(metavar="JOB.toml", help="The model, the targets and the parameters.")
]
Start = Annotated[
    str | None, typer.Option("--start", metavar="PERIOD", help="First period of the sample: 1984 or 1984Q1.")
]
End = Annotated[str | None, typer.Option("--end", metavar="PERIOD", help="Last period of the sample.")]
Data = Annotated[
    list[str] | None, typer.Option("--data", metavar="FILE", help="Data instead of the job's. Repeatable.")
]
Column = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="OBSERVABLE=NAME", help="The column of an observable. Repeatable."),
]


@options_of(calibrate, without=("country", "labour", "alpha", "rstar"), defaults=False)
def estimate(
    job: JobFile,
    data: Data = None,
    column: Column = None,
    start: Start = None,
    end: End = None,
    **arguments: Any,
) -> None:
    """Fit any model to data or to typed-in targets. Options override the job file."""
    chosen = options.workflow_options(
        {"data": data, "column": column, "start": start, "end": end, **arguments}
    )
    from dsgefit.jobfile.job import file_job
    from dsgefit.workflows.estimate import estimate_job

    with progress_display() as progress:
        prepared, machine = file_job(job, {**chosen, "progress": progress})
        output = Output.chosen(arguments, Path("results", prepared.origin.code))
        result = estimate_job(prepared, machine)
    output.deliver(result)
