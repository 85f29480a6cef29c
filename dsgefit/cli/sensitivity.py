"""`dsgefit sensitivity`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from dsgefit.cli.flags import flags_of
from dsgefit.cli.output import Output, progress_display
from dsgefit.sensitivity.options import SensitivityOptions

Subject = Annotated[
    str | None, typer.Argument(metavar="[COUNTRY|JOB.toml]", help="A country, such as ARG, or a job file.")
]


@flags_of(SensitivityOptions, without=("country", "horizon"), show_defaults=False)
def sensitivity(given: dict[str, Any], output: Output, subject: Subject = None) -> None:
    """Show how much the estimates owe to each parameter, target and choice."""
    from dsgefit.sensitivity.run import analyse, sensitivity_job

    with progress_display() as progress:
        job, machine = sensitivity_job(subject, {**given, "progress": progress})
        folder = output.folder(Path("results", job.origin.code, "sensitivity"))
        result = analyse(job, machine)
    output.deliver(result, folder)
