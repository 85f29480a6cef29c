"""The errors that bad input raises. Each message names the cause and the fix."""

from collections.abc import Iterable
from difflib import get_close_matches


class DsgefitError(Exception):
    """Base of every error that bad input causes."""


class DataError(DsgefitError):
    """A data file, source or sample cannot be used."""


class ModelError(DsgefitError):
    """A model cannot be read or solved."""


class SettingsError(DsgefitError):
    """An option, target or job file is wrong."""


def suggest(name: str, allowed: Iterable[str]) -> str:
    """A sentence with the allowed names nearest to `name`, or all of them if none is near."""
    by_lower = {option.lower(): option for option in allowed}
    near = get_close_matches(name.lower(), by_lower, n=3, cutoff=0.6)
    if near:
        return f"Did you mean {' or '.join(by_lower[option] for option in near)}?"
    options = list(by_lower.values())
    if not options:
        return "There are none to choose from."
    return f"Choose from: {', '.join(options[:20])}{', ...' if len(options) > 20 else ''}."
