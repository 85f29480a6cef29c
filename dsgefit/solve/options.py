"""The options of `dsgefit solve`. Those of `View` are also the arguments of `Model.solve`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from dsgefit.options.checks import named_texts
from dsgefit.options.groups import ORDER_HELP, Changes
from dsgefit.options.spec import option


@dataclass(frozen=True, kw_only=True)
class View:
    """How the model is solved and measured. None takes what the file's `stoch_simul` asks for."""

    order: int = option(1, ORDER_HELP, "1|2|3", typed=int)
    filter: str | None = option(
        None,
        "Filter the moments: none, difference, hp:1600 or bk:6,32,12. By default, as the file asks.",
        "NAME",
    )
    logs: Sequence[str] | None = option(
        None, "Put a variable in logs, or several as in y,c,i.", "NAME",
        lambda _, given: " ".join(given).replace(",", " ").split(), typed="list", flag="--log",
    )  # fmt: skip
    trends: Mapping[str, str] = option(
        {}, "Filter this variable's level too, given the log growth of its trend, as in 'y=g(-1)'.",
        "NAME=GROWTH", named_texts, typed="pairs", flag="--trend",
    )  # fmt: skip
    horizon: int | None = option(
        None, "Periods of responses and forecasts. By default the file's, or 40.", "N", typed=int
    )
    long_horizon: bool = option(
        False, "For the nk models, add the law of motion under any forecasts.", typed=bool
    )
    rule_unknown: bool = option(
        False, "The same, for agents who forecast the policy rate like any variable.", typed=bool
    )


@dataclass(frozen=True, kw_only=True)
class AddedPaths:
    """A forecast and a simulation."""

    state: Mapping[str, float] = option(
        {}, "Forecast from this value of a state variable.", "NAME=VALUE", typed="numbers"
    )
    simulate: int | None = option(None, "Simulate N periods.", "N", typed=int)
    seed: int = option(0, "Seed of the simulation.", "N", typed=int)


@dataclass(frozen=True, kw_only=True)
class SolveOptions(Changes, View, AddedPaths):
    """All the options of `dsgefit solve`, which leaves out `free` and `targets`."""
