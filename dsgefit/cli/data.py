"""`dsgefit data update` and `dsgefit data list`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from data_pipeline.errors import SettingsError
from dsgefit.cli import flags
from dsgefit.cli.output import show, tell
from dsgefit.country.options import CountryRules
from dsgefit.options.spec import chosen
from dsgefit.report.document import Document

if TYPE_CHECKING:
    from dsgefit.data.record import Findings

data = typer.Typer(help="Bring in newer data, and see which countries have enough.", no_args_is_help=True)


@data.command("update")
def update_data(
    more: Annotated[
        list[Path] | None, typer.Argument(metavar="[PATH]...", help="More paths for --from.")
    ] = None,
    from_: Annotated[
        list[Path] | None,
        typer.Option(
            "--from", metavar="PATH", help="Import these files, or this folder, instead of downloading."
        ),
    ] = None,
    source: Annotated[
        list[str] | None,
        typer.Option(
            "--source", metavar="pwt|pwt-na|wdi|fred", help="Repeatable. The default is pwt and fred."
        ),
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Download or import newer data, which later runs prefer."""
    from dsgefit.data.page import update_page
    from dsgefit.data.run import update_store

    if more and not from_:
        raise SettingsError(f"To import a file, write --from {more[0]}. To choose a download, use --source.")
    paths = [*(from_ or ()), *(more or ())]
    outcome = update_store(source or (), paths, lambda what: tell(f"Downloading {what} ..."))
    _print(outcome, update_page(outcome), as_json)


@data.command("list")
def list_data(
    source: Annotated[
        str | None,
        typer.Option("--source", metavar="bundled|pwt|pwt-na|wdi", help="The default is the newest pwt."),
    ] = None,
    labour: Annotated[
        str, typer.Option(metavar="hours|employment|none", help="The measure of labour input.")
    ] = "hours",
    alpha: Annotated[
        str,
        typer.Option(
            metavar="labour-share|investment-share|NUMBER", help="Where the capital share comes from."
        ),
    ] = "labour-share",
    as_json: flags.Json = False,
) -> None:
    """Show each country's usable years, and why others have none."""
    from dsgefit.data.page import coverage_page
    from dsgefit.data.run import list_coverage

    rules = chosen(CountryRules, {"labour": labour, "alpha": alpha})
    found = list_coverage(source, rules.labour, need_labour_share=rules.alpha == "labour-share")
    _print(found, coverage_page(found), as_json)


def _print(facts: "Findings", page: Document, as_json: bool) -> None:
    from dsgefit.report.terminal import for_stream
    from dsgefit.stored.record import as_builtins

    show(json.dumps(as_builtins(facts), indent=2) + "\n" if as_json else for_stream(page, sys.stdout))
    for warning in facts.warnings:
        tell(f"Warning: {warning}")
