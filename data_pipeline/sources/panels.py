"""The model's series for every country, built from the publishers' columns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from data_pipeline.errors import DataError
from data_pipeline.sources.datasets import INDICATORS, Dataset
from data_pipeline.sources.store import preferred, stored

LABELS = {
    "y": "output per head",
    "i": "investment per head",
    "c": "consumption per head",
    "tby": "the trade balance over output",
    "labour_share": "the labour share",
    "employment": "employment",
    "hours_per_worker": "the series of hours per worker",
}
LABOUR = ["labour_share", "employment", "employment_rate", "hours_per_worker"]


@dataclass(frozen=True)
class Panel:
    frame: pd.DataFrame  # indexed by code and year
    names: Mapping[str, str]
    datasets: tuple[Dataset, ...]  # the last is the Penn World Table, which gives labour and the names
    notes: tuple[str, ...] = ()

    @property
    def vintage(self) -> str:
        return ", with labour from ".join(dataset.vintage for dataset in self.datasets)


def load_panel(source: str | None) -> Panel:
    pwt = preferred("pwt", source)
    if source not in ("pwt-na", "wdi"):
        return _penn(pwt)
    accounts = stored(source, source)
    if accounts is None:
        raise DataError(
            f"--source {source} is not in the data store yet. Run `dsgefit data update --source {source}`, "
            "or import files that you downloaded with `dsgefit data update --from FILE`."
        )
    return _with_labour(accounts, pwt)


def _indexed(dataset: Dataset) -> pd.DataFrame:
    return dataset.frame.set_index(["countrycode", "year"]).sort_index()


@lru_cache(maxsize=2)
def _penn(pwt: Dataset) -> Panel:
    table = _indexed(pwt)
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


@lru_cache(maxsize=2)
def _with_labour(accounts: Dataset, pwt: Dataset) -> Panel:
    build = _world_bank if accounts.name == "wdi" else _national_accounts
    frame, notes = build(_indexed(accounts))
    penn = _penn(pwt)
    joined = frame.join(penn.frame[LABOUR], how="outer").sort_index()
    return Panel(joined, penn.names, (accounts, pwt), notes)


def _national_accounts(table: pd.DataFrame) -> tuple[pd.DataFrame, tuple[str, ...]]:
    balance = table["v_x"] - table["v_m"]
    frame = pd.DataFrame(
        {
            "y": table["q_gdp"] / table["pop"],
            "i": table["q_i"] / table["pop"],
            "c": table["q_c"] / table["pop"],
            "tby": balance / table["v_gdp"],
            "discrepancy": 1 - (table["v_c"] + table["v_i"] + table["v_g"] + balance) / table["v_gdp"],
            "fixed_share": table["q_gfcf"] / table["q_i"],
        }
    )
    return frame, (
        "Investment and consumption are at constant prices, so their shares depend on the base year.",
        "The trade balance is exports less imports over GDP, at current prices.",
    )


def _world_bank(table: pd.DataFrame) -> tuple[pd.DataFrame, tuple[str, ...]]:
    output, spending = _freshest(table, "real GDP"), _freshest(table, "consumption")
    gdp = _chained(table[output]) if output.endswith(".ZG") else table[output]
    y = gdp / table["SP.POP.TOTL"]
    balance = table["NE.EXP.GNFS.ZS"] - table["NE.IMP.GNFS.ZS"]
    # The World Bank writes zero for some investment shares that it does not know.
    investment = table["NE.GDI.TOTL.ZS"].replace(0, np.nan)
    frame = pd.DataFrame({"y": y, "i": y * investment / 100, "tby": balance / 100})
    notes = [f"Output is built from {output}; investment and the trade balance are shares of it."]
    if spending == "NE.CON.GOVT.ZS":
        frame["c"] = y * (100 - investment - table[spending] - balance) / 100
        notes.append("Consumption is GDP less investment, government consumption and the trade balance.")
    elif spending:
        frame["c"] = y * table[spending] / 100
    return frame, tuple(notes)


def _freshest(table: pd.DataFrame, series: str) -> str:
    """The indicator for `series` that reaches the latest year; of equals, the best."""
    present = [code for code in INDICATORS[series] if code in table]
    return max(
        present, key=lambda code: table[code].dropna().index.get_level_values("year").max(), default=""
    )


def _chained(growth: pd.Series) -> pd.Series:
    """An index of levels. A year without growth stays missing, so that no sample crosses that break."""
    pieces = {}
    for code, rates in growth.dropna().groupby(level=0):
        levels = (1 + rates.droplevel(0) / 100).cumprod()
        pieces[code] = pd.concat([pd.Series({levels.index[0] - 1: 1.0}), levels])
    return pd.concat(pieces, names=growth.index.names)
