"""`dsgefit solve`."""

from pathlib import Path
from typing import Annotated

import typer

from dsgefit.cli import options
from dsgefit.cli.learning import LongHorizon, RuleUnknown
from dsgefit.cli.output import Output


def solve(
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="A built-in model, or the path of a .mod file.")
    ],
    set_: options.Set = None,
    define: options.Define = None,
    filter: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Filter the moments: none, difference, hp:1600 or bk:6,32,12. By default, as the file asks.",
        ),
    ] = None,
    log: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Put a variable in logs. Repeat, or list as y,c,i."),
    ] = None,
    horizon: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="Periods of responses and forecasts. By default the file's, or 40."
        ),
    ] = None,
    state: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Forecast from this value of a state variable. Repeatable."),
    ] = None,
    simulate: Annotated[int | None, typer.Option(metavar="N", min=1, help="Simulate N periods.")] = None,
    seed: options.Seed = 0,
    long_horizon: LongHorizon = False,
    rule_unknown: RuleUnknown = False,
    out: options.Out = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Solve a model: steady state, decision rules, moments and responses."""
    from dsgefit.workflows import solve as workflow
    from estimation.solver.load import load

    changes, start = options.parse_numbers(set_), options.parse_numbers(state, "--state")
    logs = [name for names in log for name in names.replace(",", " ").split()] if log else None
    compiled = load(model, options.parse_pairs(define, "-D"))
    folder = out or Path("results", f"{compiled.name}-solution")
    output = Output.prepare(folder, no_report=no_report, as_json=as_json)
    solution = workflow.solve(compiled, changes, workflow.View(filter, logs, horizon))
    if long_horizon or rule_unknown:
        from dsgefit.workflows.long_horizon import with_long_horizon

        solution = with_long_horizon(solution, compiled, rule_known=not rule_unknown)
    output.deliver(solution.with_paths(start, simulate, seed) if start or simulate else solution)
