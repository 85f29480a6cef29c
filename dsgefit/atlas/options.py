"""The options of `atlas`. `--help` imports this module, so it imports nothing heavy."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from data_pipeline.errors import SettingsError
from dsgefit.country.options import CountryModel, CountryRules
from dsgefit.options import checks
from dsgefit.options.groups import Display, Fitting, Intervals, Machine, Published
from dsgefit.options.spec import option


def _some_countries(name: str, value: Any) -> tuple[str, ...]:
    items = [value] if isinstance(value, str) else list(value) if isinstance(value, Iterable) else []
    if not items:
        raise SettingsError(f"countries must be a list such as ['ARG', 'MEX'], or None, not {value!r}.")
    return tuple(map(str, items))


@dataclass(frozen=True)
class Coverage:
    """Which countries, and where the finished ones are kept."""

    countries: str | Sequence[str] | None = option(
        None, "Only these countries, by code or name.", "COUNTRY", _some_countries,
        typed="list", positional=True,
    )  # fmt: skip
    _: KW_ONLY
    checkpoints: str | os.PathLike[str] | None = option(
        None, "A folder that keeps each finished country, for a later call with the same data and options.",
        check=checks.text, typed=None,
    )  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class AtlasOptions(Coverage, CountryRules, Published, CountryModel, Fitting, Intervals, Display, Machine):
    """All the options of `atlas`."""
