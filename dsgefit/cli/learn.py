"""`dsgefit learn`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from dsgefit.cli.flags import flags_of
from dsgefit.cli.output import Output
from dsgefit.learn.options import LearnOptions

RuleUnknown = Annotated[
    bool,
    typer.Option(
        "--rule-unknown", help="Agents forecast the policy rate like any variable, not by the rule."
    ),
]


@flags_of(LearnOptions)
def learn(given: dict[str, Any], output: Output, rule_unknown: RuleUnknown = False) -> None:
    """Simulate a New Keynesian model under adaptive learning."""
    from dsgefit.learn import run
    from estimation.learning.economy import require_new_keynesian

    model = given.get("model", LearnOptions.model)
    require_new_keynesian(model)  # before it names a folder
    folder = output.folder(Path("results", f"{model}-learning"))
    output.deliver(run.learn(**given, rule_known=not rule_unknown), folder)
