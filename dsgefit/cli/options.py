"""The options that commands share, so that each is spelt and explained once.

    def calibrate(country: options.Country = None, set_: options.Set = None, out: options.Out = None): ...

The default belongs to the command. Those that may be repeated arrive as a list, or None.
"""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from data_pipeline.errors import SettingsError


def _option(flag: str, metavar: str, explanation: str, **limits: Any) -> Any:
    return typer.Option(flag, metavar=metavar, help=explanation, **limits)


Country = Annotated[
    str | None, typer.Argument(metavar="[COUNTRY]", help="A code or a name: ARG, arg or Argentina.")
]
Start = Annotated[int | None, _option("--start", "YEAR", "First year of the sample.")]
End = Annotated[int | None, _option("--end", "YEAR", "Last year of the sample.")]
Data = Annotated[
    list[Path] | None, _option("--data", "FILE", "Your own data, instead of COUNTRY. Repeat to join files.")
]
Column = Annotated[
    list[str] | None, _option("--column", "ROLE=NAME", "The column of --data that plays a role. Repeatable.")
]
Source = Annotated[str | None, _option("--source", "NAME", "The data source or vintage to use.")]
Labour = Annotated[str, _option("--labour", "hours|employment", "The measure of labour input.")]
Filter = Annotated[
    str,
    _option(
        "--filter",
        "NAME",
        "How trends are removed: quadratic, linear, demean, difference, hp, hp:1600, bk, bk:6,32,12, "
        "hamilton or none.",
    ),
]
Model = Annotated[str, _option("--model", "MODEL", "A built-in model, or the path of a .mod file.")]
ModelMoments = Annotated[
    str,
    _option(
        "--model-moments",
        "filtered|population",
        "Pass the model through the same filter as the data, or use its unfiltered moments.",
    ),
]
Method = Annotated[str, _option("--method", "gmm|smm", "Match analytic moments, or simulated ones.")]
Weights = Annotated[str, _option("--weights", "diagonal|identity|optimal", "The weighting matrix.")]
Alpha = Annotated[
    str, _option("--alpha", "labour-share|investment-share|NUMBER", "Where the capital share comes from.")
]
Rstar = Annotated[
    str,
    _option("--rstar", "fed|NUMBER", "The world real rate: the Fed rate less inflation, or such as 0.04."),
]
Set = Annotated[list[str] | None, _option("--set", "NAME=VALUE", "Fix a parameter at a value. Repeatable.")]
Free = Annotated[
    list[str] | None,
    _option(
        "--free",
        "NAME[=LOW,HIGH]",
        "Estimate this parameter too. Repeatable. Name one that is estimated anyway, and only those named "
        "are.",
    ),
]
Target = Annotated[
    list[str] | None,
    _option(
        "--target",
        "EXPR",
        "A moment to match, such as 'std(c)/std(y)', instead of the usual ones; 'default' stands for those. "
        "Repeatable.",
    ),
]
Define = Annotated[
    list[str] | None, _option("-D", "MACRO=VALUE", "Define a macro variable of the .mod file. Repeatable.")
]
Horizon = Annotated[int, _option("--horizon", "N", "Periods of each impulse response.", min=1)]
Starts = Annotated[int, _option("--starts", "N", "Starting points of the search.", min=1)]
Bootstrap = Annotated[int, _option("--bootstrap", "N", "Bootstrap re-estimations; 0 turns them off.", min=0)]
Resampling = Annotated[
    str, _option("--resampling", "block|sieve", "Resample in blocks, or from a fitted vector autoregression.")
]
Interval = Annotated[str, _option("--interval", "profile|percentile|wald", "How intervals are made.")]
Simulations = Annotated[int, _option("--simulations", "N", "Simulated samples at each θ, under smm.", min=1)]
Level = Annotated[float, _option("--level", "LEVEL", "Coverage of the intervals, between 0 and 1.")]
Seed = Annotated[int, _option("--seed", "N", "Seed of every random draw.", min=0)]
Jobs = Annotated[int | None, _option("--jobs", "N", "Cores to use. The results do not depend on it.")]
Scheduler = Annotated[
    str | None, _option("--scheduler", "ADDRESS", "Send the work to the Dask scheduler at this address.")
]
Out = Annotated[Path | None, _option("--out", "DIR", "The folder to write to, instead of one in results/.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Write only result.json and the CSV tables.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON instead of tables.")]


def workflow_options(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """A command's arguments, as its workflow takes them: without those that concern only the output."""
    options = {
        name: value for name, value in arguments.items() if name not in ("out", "no_report", "as_json")
    }
    for name, key, flag in (("column", "columns", "--column"), ("define", "defines", "-D")):
        if name in options:
            options[key] = parse_pairs(options.pop(name), flag)
    if "set_" in options:
        options["set"] = parse_numbers(options.pop("set_"))
    if "target" in options:
        options["targets"] = options.pop("target")
    return options


def parse_pairs(items: Sequence[str] | None, flag: str) -> dict[str, str]:
    """The NAME=VALUE items of a repeated option, such as `--column` or `-D`."""
    pairs: dict[str, str] = {}
    for item in items or ():
        name, _, value = (part.strip() for part in item.partition("="))
        if not name or not value:
            raise SettingsError(f"{flag} takes a name and a value joined by =, but was given {item!r}.")
        if pairs.setdefault(name, value) != value:
            raise SettingsError(f"{flag} gives {name} twice, as {pairs[name]} and as {value}. Keep one.")
    return pairs


def parse_numbers(items: Sequence[str] | None, flag: str = "--set") -> dict[str, float]:
    """The NAME=NUMBER items of a repeated option."""
    numbers = {}
    for name, value in parse_pairs(items, flag).items():
        try:
            numbers[name] = float(value)
        except ValueError:
            numbers[name] = math.nan
        if not math.isfinite(numbers[name]):
            raise SettingsError(f"{flag} {name} needs a finite number, such as 0.5, but was given {value!r}.")
    return numbers
