"""`dsgefit calibrate`, `dsgefit moments` and `dsgefit reproduce`."""

from pathlib import Path
from typing import Any

import typer

from dsgefit.cli import options
from dsgefit.cli.output import Output, progress_display
from dsgefit.cli.signatures import options_of

MISMATCH = 1

_OF_THE_FIT = (
    *("method", "model_moments", "weights", "simulations", "starts", "seed"),
    *("bootstrap", "resampling", "interval", "level", "horizon", "jobs", "scheduler"),
)


def calibrate(
    country: options.Country = None,
    data: options.Data = None,
    column: options.Column = None,
    source: options.Source = None,
    start: options.Start = None,
    end: options.End = None,
    labour: options.Labour = "hours",
    filter: options.Filter = "quadratic",
    alpha: options.Alpha = "labour-share",
    rstar: options.Rstar = "fed",
    model: options.Model = "soe",
    define: options.Define = None,
    set_: options.Set = None,
    free: options.Free = None,
    target: options.Target = None,
    method: options.Method = "gmm",
    model_moments: options.ModelMoments = "filtered",
    weights: options.Weights = "diagonal",
    simulations: options.Simulations = 50,
    starts: options.Starts = 256,
    bootstrap: options.Bootstrap = 999,
    resampling: options.Resampling = "block",
    interval: options.Interval = "profile",
    level: options.Level = 0.9,
    horizon: options.Horizon = 20,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Fit the small open economy to a country, with intervals and a report."""
    chosen = options.workflow_options(locals())
    from dsgefit.workflows.calibrate import calibrate_job
    from dsgefit.workflows.jobs.country_job import country_job

    with progress_display() as progress:
        job, machine = country_job({**chosen, "progress": progress})
        output = Output.prepare(out or Path("results", job.origin.code), no_report=no_report, as_json=as_json)
        result = calibrate_job(job, machine)
    output.deliver(result)


@options_of(calibrate, without=_OF_THE_FIT)
def moments(**arguments: Any) -> None:
    """Measure a country's moments, without estimating."""
    chosen = options.workflow_options(arguments)
    from dsgefit.workflows.moments import moments as measure

    result = measure(**chosen)
    Output.chosen(arguments, Path("results", result.content["code"], "moments")).deliver(result)


def reproduce(
    set_: options.Set = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Set the published table for Canada beside ours. Exits with 1 on a mismatch."""
    from dsgefit.workflows.reproduce import reproduce as compute

    output = Output.prepare(out or Path("results", "reproduce"), no_report=no_report, as_json=as_json)
    result = compute(options.parse_numbers(set_))
    output.deliver(result)
    if not result.matches:
        raise typer.Exit(MISMATCH)
