"""`dsgefit solve`."""

from pathlib import Path
from typing import Annotated

import typer

from dsgefit.cli import flags
from dsgefit.cli.learn import LongHorizon, RuleUnknown
from dsgefit.cli.output import Output


def solve(
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="A built-in model, or the path of a .mod file.")
    ],
    set_: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Fix a parameter at a value. Repeatable."),
    ] = None,
    define: Annotated[
        list[str] | None,
        typer.Option("-D", metavar="MACRO=VALUE", help="A macro variable of the .mod file. Repeatable."),
    ] = None,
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
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed of every random draw.")] = 0,
    long_horizon: LongHorizon = False,
    rule_unknown: RuleUnknown = False,
    out: flags.Out = None,
    no_report: flags.NoReport = False,
    as_json: flags.Json = False,
) -> None:
    """Solve a model: steady state, decision rules, moments and responses."""
    from dsgefit.solve import run as workflow
    from estimation.solver.load import load

    changes, start = flags.parse_numbers(set_), flags.parse_numbers(state, "--state")
    logs = [name for names in log for name in names.replace(",", " ").split()] if log else None
    compiled = load(model, flags.parse_pairs(define, "-D"))
    output = Output(out, no_report, as_json)
    folder = output.folder(Path("results", f"{compiled.name}-solution"))
    solution = workflow.solve(compiled, changes, workflow.View(filter, logs, horizon))
    if long_horizon or rule_unknown:
        from dsgefit.solve.long_horizon import with_long_horizon

        solution = with_long_horizon(solution, compiled, rule_known=not rule_unknown)
    output.deliver(solution.with_paths(start, simulate, seed) if start or simulate else solution, folder)
