"""The options of `reproduce`."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

from dsgefit.options import checks
from dsgefit.options.spec import option

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class ReproduceOptions:
    """All the options of `reproduce`."""

    paper: str | os.PathLike[str] | Mapping[str, float] | None = option(
        None, "sgu2003, ag2007, all, or a folder with a paper.toml. By default, the textbook's table.",
        "PAPER", checks.text, positional=True,
    )  # fmt: skip
    _: KW_ONLY
    data: Sequence[Any] | os.PathLike[str] | pd.DataFrame = option(
        (), "The authors' series, for the tables that are estimated from them.", "FILE",
        checks.data_files, typed="list",
    )  # fmt: skip
    set: Mapping[str, float] = option(
        {}, "Change a parameter in every table.", "NAME=VALUE", checks.named_numbers, typed="numbers"
    )
