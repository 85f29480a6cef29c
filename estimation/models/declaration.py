"""What a model file says about how it is fitted: TOML in a comment `/* dsgefit`, which Dynare skips."""

import re
import tomllib
from collections.abc import Mapping
from math import inf
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec

from data_pipeline.errors import ModelError, suggest
from estimation.language.reader import expand
from estimation.parameters import FreeParameter
from estimation.solver.load import built_in_models, locate

Ends = tuple[float, float]

_BLOCK = re.compile(r"^[ \t]*/\*[ \t]*dsgefit[ \t]*$(.*?)\*/", re.DOTALL | re.MULTILINE)


class Parameter(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """What is known of one parameter, beyond `estimated_params`."""

    valid: Ends = (-inf, inf)  # it makes sense strictly between these
    advice: str = ""  # for a user who gives a value that is not valid
    bounds: Ends | None = None  # of the search, should the user free it
    starts: Ends | None = None  # the range that starting points are drawn from, evenly in logs
    times: str | None = None  # a steady-state value that frees it of units; `starts` is then the product's


class Country(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """How the model meets a country's accounts. Every text but a target is arithmetic."""

    series: dict[str, str]  # each of the data's series, from the model's variables
    targets: tuple[str, ...]
    first_moments: dict[str, dict[str, str]] = {}  # for a parameter, each rule that sets it from means
    ratios: dict[str, str] = {}  # to output, from the steady state
    trends: dict[str, str] = {}  # for a series that was detrended by hand, the trend's log growth
    need_hours: tuple[str, ...] = ()  # the parameters that are held where the data have no hours
    quarterly: dict[str, str] = {}  # a parameter's value for a quarter, from the file's values
    bootstrap: Annotated[int, msgspec.Meta(ge=0)] | None = None  # draws, unless the user says how many
    values_from: str = ""  # where the file's values come from, for a warning that they are used


class Declaration(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    period: Literal["year", "quarter"] | None = None  # what the file's values are for
    parameters: dict[str, Parameter] = {}
    derived: dict[str, str] = {}  # quantities to report with the estimates
    country: Country | None = None

    def parameter(self, name: str) -> Parameter:
        return self.parameters.get(name, Parameter())

    def free_parameter(self, name: str, bounds: Ends, steady_names: tuple[str, ...]) -> FreeParameter:
        """Searched from its declared starts, if they lie within the bounds and the model has its scale."""
        known = self.parameter(name)
        inside = known.starts is not None and bounds[0] < known.starts[0] and known.starts[1] < bounds[1]
        if inside and (known.times is None or known.times in steady_names):
            return FreeParameter(name, *bounds, known.starts, known.times)
        return FreeParameter(name, *bounds)


def read_declaration(name_or_path: str | Path, defines: Mapping[str, str] | None = None) -> Declaration:
    """The declaration of a built-in model or of a file. It is empty if the file has none."""
    path = locate(name_or_path)
    try:
        return msgspec.convert(_table(path, defines), Declaration)
    except (tomllib.TOMLDecodeError, msgspec.ValidationError) as error:
        raise ModelError(
            f"The comment `/* dsgefit` in {path.name} cannot be read: {error}. soe.mod has an example."
        ) from None


def _table(path: Path, defines: Mapping[str, str] | None) -> dict[str, Any]:
    """The comment's keys, over those of the built-in model that `like` names."""
    source = expand(path, defines)
    blocks = list(_BLOCK.finditer(source.text))
    if not blocks:
        return {}
    if len(blocks) > 1:
        raise source.place(blocks[1].start()).error("This is a second `/* dsgefit` comment. Join the two.")
    place = source.place(blocks[0].start())
    table = tomllib.loads("\n" * (place.line - 1) + blocks[0][1])  # so that errors count the file's lines
    if "like" not in table:
        return table
    like, built_in = str(table.pop("like")), built_in_models()
    if like not in built_in:
        raise place.error(f"`like` must name a built-in model. {suggest(like, built_in)}")
    return _merged(_table(built_in[like], None), table)


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Tables are merged key by key. Any other value is replaced."""
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both_tables else value
    return merged
