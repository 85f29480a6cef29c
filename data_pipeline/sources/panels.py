"""The model's series for every country, built from the publishers' columns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from data_pipeline.sources.datasets import Dataset, bundled, check_source

LABELS = {
    "y": "output per head",
    "i": "investment per head",
    "c": "consumption per head",
    "tby": "the trade balance over output",
    "labour_share": "the labour share",
    "employment": "employment",
    "hours_per_worker": "the series of hours per worker",
}


@dataclass(frozen=True)
class Panel:
    frame: pd.DataFrame  # indexed by code and year
    names: Mapping[str, str]
    datasets: tuple[Dataset, ...]

    @property
    def vintage(self) -> str:
        return self.datasets[0].vintage


def load_panel(source: str | None) -> Panel:
    check_source(source)
    return _penn(bundled("pwt"))


@lru_cache(maxsize=2)
def _penn(pwt: Dataset) -> Panel:
    table = pwt.frame.set_index(["countrycode", "year"]).sort_index()
    y = table["rgdpna"] / table["pop"]
    frame = pd.DataFrame(
        {
            "y": y,
            "i": y * table["csh_i"] * table["pl_i"] / table["pl_gdpo"],
            "c": y * table["csh_c"] * table["pl_c"] / table["pl_gdpo"],
            "tby": 1 - table["cda"] / table["cgdpe"],
            "labour_share": table["labsh"],
            "employment": table["emp"],
            "employment_rate": table["emp"] / table["pop"],
            "hours_per_worker": table["avh"],
        }
    )
    return Panel(frame, table["country"].groupby(level=0).first().to_dict(), (pwt,))
