"""The options that several commands share. Those of one command are in its own `options.py`."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from dsgefit.options import checks
from dsgefit.options.checks import one_of, whole
from dsgefit.options.spec import option

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import ArrayLike

FILTER_HELP = (
    "How trends are removed: quadratic, linear, demean, difference, hp, hp:1600, bk, bk:6,32,12, "
    "hamilton or none."
)
MODEL_HELP = "A built-in model, or the path of a .mod file."
ORDER_HELP = "The order of the approximation. Above 1 it is pruned, and risk moves the means."
WEIGHTS = ("diagonal", "identity", "optimal", "iterated", "inverse-diagonal")


def choice(default: str | None, help: str, *choices: str) -> Any:
    return option(default, help, "|".join(choices), one_of(*choices))


@dataclass(frozen=True, kw_only=True)
class Published:
    """Which published data, over which periods, and how they are measured."""

    source: str | None = option(None, "The published source or vintage to use.", "NAME", checks.text)
    start: int | str | None = option(None, "The first period: 1984 or 1984Q1.", "PERIOD", checks.period)
    end: int | str | None = option(None, "The last period.", "PERIOD", checks.period)
    seasonal: str | None = choice(
        None,
        "Remove seasons from the data, and pass the model through the same step.",
        "dummies",
        "stl",
        "none",
    )
    newey_west_lags: int | None = option(
        None, "Lags in the covariance of the targets, in place of Newey and West's rule.", "N",
        whole(0, 10**4), typed=int,
    )  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Series(Published):
    """The same, or the user's own data."""

    data: Sequence[Any] | os.PathLike[str] | pd.DataFrame = option(
        (), "Your own data: files, or in Python also DataFrames. Several are joined.", "FILE",
        checks.data_files, typed="list",
    )  # fmt: skip
    columns: Mapping[str, str] = option(
        {}, "The column of the data that holds a series.", "SERIES=NAME",
        checks.named_texts, typed="pairs", flag="--column",
    )  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Changes:
    """What is changed in a model and its targets."""

    defines: Mapping[str, Any] = option(
        {}, "A macro variable of the .mod file.", "MACRO=VALUE", checks.named_texts, typed="pairs", flag="-D"
    )
    set: Mapping[str, float] = option(
        {}, "Fix a parameter at a value.", "NAME=VALUE", checks.named_numbers, typed="numbers"
    )
    free: Sequence[str] = option(
        (), "Estimate this parameter too. Name one that is estimated anyway, and only those named are.",
        "NAME[=LOW,HIGH]", checks.texts, typed="list",
    )  # fmt: skip
    targets: Sequence[Any] | Mapping[str, Any] = option(
        (), "Moments to match, such as 'std(c)/std(y)', instead of the usual ones; 'default' is those.",
        "EXPR", checks.moments, typed="list", flag="--target",
    )  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Relations:
    """What ties parameters together, and what is computed from them."""

    dependent: Mapping[str, str] = option(
        {},
        "A parameter that follows others, such as b=0.5*a.",
        "NAME=EXPR",
        checks.named_texts,
        typed="pairs",
    )
    constraints: Sequence[str] = option(
        (), "An inequality that the parameters must meet, such as 'a + b <= 1'.", "EXPR", checks.texts,
        typed="list", flag="--constraint",
    )  # fmt: skip
    derived: Mapping[str, str] = option(
        {}, "A function of parameters, steady states and moments, to report with its interval.", "NAME=EXPR",
        checks.named_texts, typed="pairs",
    )  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Fitting(Relations):
    """How the model is compared with the targets, and how the best fit is searched for."""

    order: int = option(1, ORDER_HELP, "1|2|3", whole(1, 3), typed=int)
    evaluate: bool = option(
        False, "Estimate nothing: show the moments and the objective at the guesses and the set values.",
        check=checks.yes_or_no, typed=bool,
    )  # fmt: skip
    method: str = choice("gmm", "Match analytic moments, or simulated ones.", "gmm", "smm")
    model_moments: str = choice(
        "filtered", "Pass the model through the same filter as the data, or use its unfiltered moments.",
        "filtered", "population",
    )  # fmt: skip
    weights: str | ArrayLike | pd.DataFrame = option(
        "diagonal", "The weighting matrix: a rule, or in Python also a matrix. Join the rules of several "
        "stages with commas.", "|".join(WEIGHTS),
        checks.weighting(*WEIGHTS),
    )  # fmt: skip
    simulations: int = option(
        50, "Simulated samples at each point, under smm.", "N", whole(1, 10**5), typed=int
    )
    starts: int = option(256, "Starting points of the search.", "N", whole(1, 10**6), typed=int)
    seed: int = option(0, "Seed of every random draw.", "N", whole(0, 2**63), typed=int)


@dataclass(frozen=True, kw_only=True)
class Intervals:
    """How standard errors and intervals are made."""

    bootstrap: int = option(
        999,
        "Bootstrap re-estimates; 0 turns them off. A large model may declare fewer.",
        "N",
        whole(0, 10**6),
        typed=int,
    )
    resampling: str = choice(
        "block", "Resample in blocks, or from a fitted vector autoregression.", "block", "sieve"
    )
    interval: str = choice("profile", "How intervals are made.", "profile", "percentile", "wald")
    level: float = option(0.9, "Coverage of the intervals.", "LEVEL", checks.confidence_level, typed=float)


@dataclass(frozen=True, kw_only=True)
class Display:
    horizon: int = option(20, "Periods of each impulse response.", "N", whole(1, 1000), typed=int)


@dataclass(frozen=True, kw_only=True)
class Machine:
    """Where the work is done. No result depends on it."""

    jobs: int | None = option(
        None, "Cores to use. The results do not depend on it.", "N", checks.cores, typed=int
    )
    scheduler: str | None = option(None, "Send the work to the Dask scheduler at this address.", "ADDRESS")
    progress: Callable[[str, int, int], None] | None = option(
        None, "Called as progress(label, done, total) while the work goes on.", typed=None
    )
