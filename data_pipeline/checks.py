"""Checks on the numbers that Python callers pass."""

import math
from numbers import Integral, Real

from data_pipeline.errors import SettingsError


def require_finite(name: str, value: object) -> None:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise SettingsError(f"{name} must be a finite number, not {value!r}.")


def require_whole(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise SettingsError(f"{name} must be a whole number, {least} or more, not {value!r}.")
