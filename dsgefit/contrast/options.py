"""The options of `contrast`. `--help` imports this module, so it imports nothing heavy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from dsgefit.country.options import CountryData
from dsgefit.options import checks
from dsgefit.options.groups import Changes, Display, Fitting, Intervals, Machine
from dsgefit.options.spec import option


@dataclass(frozen=True, kw_only=True)
class Candidates:
    """Which models, and how closely each pair is tested."""

    models: Sequence[str] = option(
        ("soe", "soe-trend", "soe-frictions"),
        "A built-in model or a .mod file, in place of soe, soe-trend and soe-frictions. Give two or more.",
        "MODEL", checks.texts, typed="list", flag="--model",
    )  # fmt: skip
    samples: int = option(
        199, "Samples behind the test of each pair of models.", "N", checks.whole(19, 10**5), typed=int
    )


@dataclass(frozen=True, kw_only=True)
class ContrastOptions(Candidates, CountryData, Changes, Fitting, Intervals, Display, Machine):
    """All the options of `contrast`."""
