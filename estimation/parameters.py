"""A parameter to estimate."""

from dataclasses import dataclass
from math import isfinite

from data_pipeline.errors import SettingsError


@dataclass(frozen=True)
class FreeParameter:
    """A parameter to estimate, between finite bounds.

    `scale` names a steady-state value whose product with the parameter is free of units; the search then
    moves in that product. `typical` is the range, of the parameter or the product, that starts are drawn
    from, evenly in logarithms.
    """

    name: str
    lower: float
    upper: float
    typical: tuple[float, float] | None = None
    scale: str | None = None

    def __post_init__(self) -> None:
        if not (isfinite(self.lower) and isfinite(self.upper) and self.lower < self.upper):
            raise SettingsError(
                f"{self.name} needs finite bounds, the lower below the upper, to be estimated; "
                f"it has [{self.lower:g}, {self.upper:g}]."
            )
