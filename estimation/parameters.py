"""A parameter to estimate."""

from dataclasses import dataclass

from data_pipeline.errors import SettingsError


@dataclass(frozen=True)
class FreeParameter:
    """A parameter to estimate, between two bounds. Either may be infinite: the search then sets a far one.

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
        if not self.lower < self.upper:
            raise SettingsError(
                f"{self.name} needs a lower bound below its upper bound to be estimated; "
                f"it has [{self.lower:g}, {self.upper:g}]."
            )
