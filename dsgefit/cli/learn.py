"""`dsgefit learn`, and the options about long-horizon expectations that `solve` shares."""

from pathlib import Path
from typing import Annotated

import typer

from data_pipeline.errors import SettingsError
from dsgefit.cli import flags
from dsgefit.cli.output import Output

LongHorizon = Annotated[
    bool,
    typer.Option("--long-horizon", help="For the nk models, add the law of motion under any forecasts."),
]
RuleUnknown = Annotated[
    bool,
    typer.Option(
        "--rule-unknown", help="Agents forecast the policy rate like any variable, not by the rule."
    ),
]


def learn(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="nk, nk-expected-inflation or nk-smoothing.")],
    beliefs: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="What agents learn: inflation-intercept, intercepts or intercepts-and-slopes.",
        ),
    ] = "inflation-intercept",
    gain_scheme: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="constant, decreasing, cemp, cusum or smooth. Give its constants as in --set gain=0.05.",
        ),
    ] = "constant",
    rule_unknown: RuleUnknown = False,
    set_: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Fix a parameter at a value. Repeatable."),
    ] = None,
    knots: Annotated[
        str | None,
        typer.Option(
            metavar="E1,E2,...", help="Forecast errors at which the smooth gain is gain_1, gain_2, ..."
        ),
    ] = None,
    samples: Annotated[int, typer.Option(metavar="N", min=1, help="Simulated samples.")] = 200,
    periods: Annotated[int, typer.Option(metavar="N", min=1, help="Quarters in each sample.")] = 400,
    burn_in: Annotated[
        int, typer.Option(metavar="N", min=0, help="Quarters to simulate and drop first.")
    ] = 0,
    horizon: Annotated[int, typer.Option(metavar="N", min=1, help="Periods of each impulse response.")] = 20,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed of every random draw.")] = 0,
    out: flags.Out = None,
    no_report: flags.NoReport = False,
    as_json: flags.Json = False,
) -> None:
    """Simulate a New Keynesian model under adaptive learning."""
    from dsgefit.learn import run as learning
    from estimation.learning.economy import require_new_keynesian

    require_new_keynesian(model)  # before it names a folder
    output = Output(out, no_report, as_json)
    folder = output.folder(Path("results", f"{model}-learning"))
    result = learning.learn(
        model,
        beliefs=beliefs,
        gain_scheme=gain_scheme,
        rule_known=not rule_unknown,
        params=flags.parse_numbers(set_),
        knots=None if knots is None else _parse_knots(knots),
        samples=samples,
        periods=periods,
        burn_in=burn_in,
        horizon=horizon,
        seed=seed,
    )
    output.deliver(result, folder)


def _parse_knots(text: str) -> list[float]:
    try:
        return [float(knot) for knot in text.split(",")]
    except ValueError:
        raise SettingsError(
            f"--knots takes numbers with commas between, such as -2,0,2, not {text!r}."
        ) from None
