"""`dsgefit atlas`."""

from pathlib import Path
from typing import Annotated

import typer

from dsgefit.cli import options
from dsgefit.cli.output import Output, progress_display

Countries = Annotated[
    list[str] | None, typer.Argument(metavar="[COUNTRY]...", help="Only these countries, by code or name.")
]


def atlas(
    countries: Countries = None,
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
    """Calibrate every country with enough data. Run it again to resume."""
    chosen = options.workflow_options(locals())
    from dsgefit.workflows.atlas.run import atlas as calibrate_all

    output = Output.prepare(out or Path("results", "atlas"), no_report=no_report, as_json=as_json)
    with progress_display() as progress:
        result = calibrate_all(**chosen, checkpoints=output.folder / "checkpoints", progress=progress)
    output.deliver(result)
