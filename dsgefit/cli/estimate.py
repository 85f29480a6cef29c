"""`dsgefit estimate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from dsgefit.cli.flags import flags_of
from dsgefit.cli.output import Output, progress_display
from dsgefit.jobfile.options import JobOptions

JobFile = Annotated[
    Path,
    typer.Argument(
        metavar="JOB", help="A job's .toml file, or a .mod file that has a method_of_moments command."
    ),
]


@flags_of(JobOptions, show_defaults=False)
def estimate(given: dict[str, Any], output: Output, job: JobFile) -> None:
    """Fit any model to data or to typed-in targets. Options override the job file."""
    from dsgefit.jobfile.job import file_job
    from dsgefit.jobfile.run import estimate_job

    with progress_display() as progress:
        prepared, machine = file_job(job, {**given, "progress": progress})
        folder = output.folder(Path("results", prepared.origin.code))
        result = estimate_job(prepared, machine)
    output.deliver(result, folder)
