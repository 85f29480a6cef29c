"""A command's flags, made from the same definitions as the keywords of its Python function."""

import inspect
import math
from collections.abc import Callable, Container, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from data_pipeline.errors import SettingsError
from dsgefit.cli.output import Output
from dsgefit.options.spec import Option, options_in

Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="The folder to write to, instead of one in results/."),
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Write only result.json and the CSV tables.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON instead of tables.")]

_REPEATED = ("list", "pairs", "numbers")


def flags_of(
    options: type, *, without: Container[str] = (), show_defaults: bool = True
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give `command(given, output, ...)` a flag for each of `options`, and --out, --no-report and --json.

    `given` holds the options that were typed, as the Python function would take them. Any further
    parameters of `command` are ordinary Typer ones.
    """
    specs = {name: spec for name, spec in options_in(options).items() if spec.typed and name not in without}
    declared = inspect.signature(options).parameters

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        def run(*, out: Out = None, no_report: NoReport = False, as_json: Json = False, **rest: Any) -> None:
            typed = {name: rest.pop(name) for name in specs}
            given = {
                name: _parsed(value, specs[name], name)
                for name, value in typed.items()
                if value is not None and value is not False and value != []
            }
            command(given, Output(out, no_report, as_json, given.get("jobs")), **rest)

        own = list(inspect.signature(command).parameters.values())[2:]
        made = [_parameter(declared[name], spec, show_defaults) for name, spec in specs.items()]
        of_output = list(inspect.signature(run).parameters.values())[:-1]
        parameters = [item.replace(kind=item.KEYWORD_ONLY) for item in (*own, *made, *of_output)]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__name__, run.__doc__ = command.__name__, command.__doc__
        return run

    return decorate


def _parameter(declared: inspect.Parameter, spec: Option, show_default: bool) -> inspect.Parameter:
    """The default is left to the option's group, so a flag that was not typed arrives as None."""
    help = spec.help
    if spec.typed in _REPEATED:
        help += " Repeatable."
    elif show_default and spec.default is not None and spec.typed is not bool:
        help += f"  [default: {spec.default}]"
    if not spec.positional:
        info = typer.Option(spec.flag(declared.name), metavar=spec.metavar or None, help=help)
    else:
        info = typer.Argument(metavar=f"[{spec.metavar}]", help=help)
    if spec.typed is bool:
        return declared.replace(annotation=Annotated[bool, info], default=False)
    kind: Any = list[str] if spec.typed in _REPEATED else spec.typed
    return declared.replace(annotation=Annotated[kind | None, info], default=None)


def _parsed(value: Any, spec: Option, name: str) -> Any:
    if spec.typed == "pairs":
        return parse_pairs(value, spec.flag(name))
    return parse_numbers(value, spec.flag(name)) if spec.typed == "numbers" else value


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
