"""`dsgefit sensitivity`."""

from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from dsgefit.cli import options
from dsgefit.cli.estimate import estimate
from dsgefit.cli.output import Output, progress_display

Subject = Annotated[
    str | None, typer.Argument(metavar="[COUNTRY|JOB.toml]", help="A country, such as ARG, or a job file.")
]


def sensitivity(**arguments: Any) -> None:
    """Show how much the estimates owe to each parameter, target and choice."""
    chosen = options.workflow_options(arguments)
    from dsgefit.workflows.sensitivity import analyse, sensitivity_job

    # A country's dates are years; a job's may be quarters.
    chosen |= {name: int(chosen[name]) for name in ("start", "end") if (chosen[name] or "").isdecimal()}
    subject, given = chosen.pop("subject"), {name: x for name, x in chosen.items() if x is not None}
    with progress_display() as progress:
        job, machine = sensitivity_job(subject, given | {"progress": progress})
        folder = arguments["out"] or Path("results", job.origin.code, "sensitivity")
        output = Output.prepare(folder, no_report=arguments["no_report"], as_json=arguments["as_json"])
        result = analyse(job, machine)
    output.deliver(result)


def _signature() -> Signature:
    """The options of `estimate`, which have no defaults to override a job's, and those of a country."""
    own: dict[str, Any] = {"subject": Subject}
    for name, option in (("labour", options.Labour), ("alpha", options.Alpha), ("rstar", options.Rstar)):
        own[name] = Annotated[str | None, get_args(option)[1]]
    shared = signature(estimate).parameters
    kind = Parameter.POSITIONAL_OR_KEYWORD
    first = [Parameter(name, kind, default=None, annotation=annotation) for name, annotation in own.items()]
    return Signature([*first, *(shared[name] for name in shared if name not in (*own, "job"))])


sensitivity.__signature__ = _signature()  # type: ignore[attr-defined]
