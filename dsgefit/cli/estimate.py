"""`dsgefit estimate`. Its options have no defaults, so that only those typed override the job file."""

from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from dsgefit.cli import options
from dsgefit.cli.output import Output, progress_display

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


def estimate(
    job: JobFile,
    data: Data = None,
    column: Column = None,
    source: options.Source = None,
    start: Start = None,
    end: End = None,
    filter: Annotated[str | None, get_args(options.Filter)[1]] = None,
    model: Annotated[str | None, get_args(options.Model)[1]] = None,
    define: options.Define = None,
    set_: options.Set = None,
    free: options.Free = None,
    target: options.Target = None,
    method: Annotated[str | None, get_args(options.Method)[1]] = None,
    model_moments: Annotated[str | None, get_args(options.ModelMoments)[1]] = None,
    weights: Annotated[str | None, get_args(options.Weights)[1]] = None,
    simulations: Annotated[int | None, get_args(options.Simulations)[1]] = None,
    starts: Annotated[int | None, get_args(options.Starts)[1]] = None,
    bootstrap: Annotated[int | None, get_args(options.Bootstrap)[1]] = None,
    resampling: Annotated[str | None, get_args(options.Resampling)[1]] = None,
    interval: Annotated[str | None, get_args(options.Interval)[1]] = None,
    level: Annotated[float | None, get_args(options.Level)[1]] = None,
    horizon: Annotated[int | None, get_args(options.Horizon)[1]] = None,
    seed: Annotated[int | None, get_args(options.Seed)[1]] = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Fit any model to data or to typed-in targets. Options override the job file."""
    chosen: dict[str, Any] = options.workflow_options(locals())
    from dsgefit.jobfile.job import file_job
    from dsgefit.workflows.estimate import estimate_job

    with progress_display() as progress:
        prepared, machine = file_job(chosen.pop("job"), {**chosen, "progress": progress})
        folder = out or Path("results", prepared.origin.code)
        output = Output.prepare(folder, no_report=no_report, as_json=as_json)
        result = estimate_job(prepared, machine)
    output.deliver(result)
