"""How agents learn: which coefficients they revise, and with what gain."""

from dataclasses import dataclass
from itertools import pairwise
from math import isfinite, nan

from data_pipeline.errors import SettingsError, suggest

BELIEFS = ("inflation-intercept", "intercepts", "intercepts-and-slopes")
GAIN_SCHEMES = ("constant", "decreasing", "cemp", "cusum", "smooth")

# Gáti's 2021 estimates, which belong with her 2021 calibration.
KNOTS = (-4.0, -3.0, 0.0, 3.0, 4.0)
_HEIGHTS = (0.82, 0.61, 0.0, 0.33, 0.45)


@dataclass(frozen=True)
class Scheme:
    """`knots` are the inflation forecast errors at which the smooth gain has its heights."""

    beliefs: str = BELIEFS[0]
    gain_scheme: str = GAIN_SCHEMES[0]
    rule_known: bool = True
    knots: tuple[float, ...] = KNOTS

    def __post_init__(self) -> None:
        choices = ("set of beliefs", self.beliefs, BELIEFS), ("gain scheme", self.gain_scheme, GAIN_SCHEMES)
        for what, name, allowed in choices:
            if name not in allowed:
                raise SettingsError(f"There is no {what} called '{name}'. {suggest(str(name), allowed)}")
        if not isinstance(self.rule_known, bool):
            raise SettingsError(f"rule_known must be true or false, not {self.rule_known!r}.")
        numbers = all(isinstance(knot, int | float) and isfinite(knot) for knot in self.knots)
        if len(self.knots) < 2 or not numbers or any(left >= right for left, right in pairwise(self.knots)):
            raise SettingsError(f"The knots must be two or more rising numbers, not {list(self.knots)}.")
        if self.knots != KNOTS and self.gain_scheme != "smooth":
            raise SettingsError("Only the smooth gain has knots. Choose that scheme, or leave them out.")

    @property
    def learns_slopes(self) -> bool:
        return self.beliefs == "intercepts-and-slopes"

    @property
    def is_linear(self) -> bool:
        """Whether outcomes and beliefs together follow a linear law."""
        return self.gain_scheme == "constant" and not self.learns_slopes

    @property
    def explosion(self) -> int:
        """A path has exploded once π, x or i passes this many of the largest rational standard deviation.

        Stable learning of intercepts reaches a few hundred at high gains. Learning of slopes has bursts
        of that size that die down again, and would swamp any average.
        """
        return 100 if self.learns_slopes else 1000

    @property
    def rows(self) -> int:
        """How many of π, x and i agents learn to forecast."""
        return 1 if self.beliefs == "inflation-intercept" else 3

    def coefficients(self, states: int) -> int:
        """How many entries of vec φ agents learn."""
        return self.rows * (1 + states if self.learns_slopes else 1)

    def defaults(self) -> dict[str, float]:
        """The gain scheme's own parameters. NaN marks one that the user must supply."""
        if self.gain_scheme == "smooth":
            heights = _HEIGHTS if self.knots == KNOTS else (nan,) * len(self.knots)
            return {f"gain_{number}": height for number, height in enumerate(heights, start=1)}
        values = {"gain": 0.02}
        if self.gain_scheme == "cemp":
            values["threshold"] = nan
        if self.gain_scheme == "cusum":
            values["threshold"], values["cusum_weight"] = (1.6, 0.8) if self.rows == 1 else (2.5, 0.2)
        return values
