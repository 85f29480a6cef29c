"""`dsgefit sensitivity`."""

from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from dsgefit.cli import options
from dsgefit.cli.estimate import estimate
from dsgefit.cli.output import Output, progress_display
from dsgefit.cli.signatures import options_of

Subject = Annotated[
    str | None, typer.Argument(metavar="[COUNTRY|JOB.toml]", help="A country, such as ARG, or a job file.")
]
# Without defaults, since a job file takes none of these.
Labour = Annotated[str | None, get_args(options.Labour)[1]]
Alpha = Annotated[str | None, get_args(options.Alpha)[1]]
Rstar = Annotated[str | None, get_args(options.Rstar)[1]]


@options_of(estimate, without=("job", "horizon"))
def sensitivity(
    subject: Subject = None, labour: Labour = None, alpha: Alpha = None, rstar: Rstar = None, **arguments: Any
) -> None:
    """Show how much the estimates owe to each parameter, target and choice."""
    chosen = options.workflow_options({"labour": labour, "alpha": alpha, "rstar": rstar, **arguments})
    from dsgefit.workflows.sensitivity import analyse, sensitivity_job

    # A country's dates are years; a job's may be quarters.
    chosen |= {name: int(chosen[name]) for name in ("start", "end") if (chosen[name] or "").isdecimal()}
    given = {name: x for name, x in chosen.items() if x is not None}
    with progress_display() as progress:
        job, machine = sensitivity_job(subject, given | {"progress": progress})
        output = Output.chosen(arguments, Path("results", job.origin.code, "sensitivity"))
        result = analyse(job, machine)
    output.deliver(result)
