"""`dsgefit solve`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from dsgefit.cli.flags import flags_of
from dsgefit.cli.output import Output
from dsgefit.options.groups import MODEL_HELP
from dsgefit.options.spec import chosen
from dsgefit.solve.options import SolveOptions

ModelName = Annotated[str, typer.Argument(metavar="MODEL", help=MODEL_HELP)]


@flags_of(SolveOptions, without=("free", "targets"))
def solve(given: dict[str, Any], output: Output, model: ModelName) -> None:
    """Solve a model: steady state, decision rules, moments and responses."""
    from dsgefit.solve import run
    from estimation.solver.load import load

    options = chosen(SolveOptions, given)
    compiled = load(model, options.defines)
    folder = output.folder(Path("results", f"{compiled.name}-solution"))
    solution = run.solve(compiled, options.set, options)
    if options.state or options.simulate is not None:
        solution = solution.with_paths(options.state, options.simulate, options.seed)
    output.deliver(solution, folder)
