"""The options of `learn`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from data_pipeline.errors import SettingsError
from dsgefit.options.checks import named_numbers, whole
from dsgefit.options.spec import option

_MANY = 10**9


def _knots(name: str, value: Any) -> Any:
    """The command line gives one text."""
    try:
        return [float(knot) for knot in value.split(",")] if isinstance(value, str) else value
    except ValueError:
        raise SettingsError(
            f"--knots takes numbers with commas between, such as -2,0,2, not {value!r}."
        ) from None


@dataclass(frozen=True)
class Agents:
    """The economy, and how its agents learn."""

    model: str = option("nk", "nk, nk-expected-inflation or nk-smoothing.", "MODEL", positional=True)
    _: KW_ONLY
    beliefs: str = option(
        "inflation-intercept", "What agents learn.", "inflation-intercept|intercepts|intercepts-and-slopes"
    )
    gain_scheme: str = option("constant", "How the gain moves.", "constant|decreasing|cemp|cusum|smooth")
    rule_known: bool = option(True, "Whether agents forecast the policy rate by the rule.", typed=None)
    params: Mapping[str, float] = option(
        {}, "A parameter of the model or of the gain scheme, such as psi_pi or gain.", "NAME=VALUE",
        named_numbers, typed="numbers", flag="--set",
    )  # fmt: skip
    knots: Sequence[float] | None = option(
        None, "Forecast errors at which the smooth gain is gain_1, gain_2, ...", "E1,E2,...", _knots
    )


@dataclass(frozen=True, kw_only=True)
class Sizes:
    """How much is simulated."""

    burn_in: int = option(0, "Quarters to simulate and drop first.", "N", whole(0, _MANY), typed=int)
    samples: int = option(200, "Simulated samples.", "N", whole(1, _MANY), typed=int)
    periods: int = option(400, "Quarters in each sample.", "N", whole(1, _MANY), typed=int)
    horizon: int = option(20, "Quarters of each impulse response.", "N", whole(1, _MANY), typed=int)
    seed: int = option(0, "Seed of every random draw.", "N", whole(0, 2**63), typed=int)


@dataclass(frozen=True, kw_only=True)
class LearnOptions(Agents, Sizes):
    """All the options of `learn`."""
