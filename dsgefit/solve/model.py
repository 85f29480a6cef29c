"""A model as Python users hold it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from data_pipeline.arrays import Floats, Ints
from data_pipeline.errors import SettingsError
from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.statistics import Statistics
from data_pipeline.prose import listed
from dsgefit.fit.choices import choice_warnings
from dsgefit.fit.parameters import model_for
from dsgefit.options.checks import named_texts
from dsgefit.solve.cautions import detrended_warning, frequency_notice, order_warnings
from dsgefit.solve.observed import trend_links
from dsgefit.solve.options import View
from dsgefit.solve.result import Solution
from dsgefit.solve.run import chosen_logs, solve
from estimation.model import Model as AnyModel
from estimation.moments.observed import Link
from estimation.moments.table import moment_table
from estimation.solver.compiled import CompiledModel
from estimation.solver.load import load
from estimation.status import Status


class _Asked(NamedTuple):
    names: tuple[str, ...]
    changed: tuple[str, ...]
    order: int
    filter: str
    logs: tuple[str, ...]
    trends: tuple[tuple[str, str], ...]


class _Plan(NamedTuple):
    """What `Model.moments` works out once for what is asked, since an optimiser calls it in a loop."""

    model: AnyModel
    positions: Ints
    links: Mapping[str, Link]
    columns: pd.Index
    warnings: tuple[str, ...]


class Model:
    """A model read from a Dynare file. Make one with `load_model`."""

    def __init__(self, compiled: CompiledModel) -> None:
        self._compiled = compiled
        self._plans: dict[_Asked, _Plan] = {}

    @property
    def name(self) -> str:
        return self._compiled.name

    @property
    def variables(self) -> tuple[str, ...]:
        return self._compiled.declared_variables

    @property
    def shocks(self) -> tuple[str, ...]:
        return self._compiled.shocks

    @property
    def parameters(self) -> pd.Series:
        """The file's values of the parameters that can be set, such as `rho` and `stderr(e)`."""
        model = self._compiled
        return pd.Series(model.defaults, model.parameters, name="parameters").drop(list(model.derived))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the file does that is not followed here and could change a result."""
        return self._compiled.warnings

    def solve(
        self,
        params: Mapping[str, float] | None = None,
        *,
        order: int | None = None,
        filter: str | None = None,
        logs: Sequence[str] | None = None,
        trends: Mapping[str, str] | None = None,
        horizon: int | None = None,
        **values: float,
    ) -> Solution:
        """Solve, with parameters changed as in `solve(rho=0.8)` or `solve({"stderr(e)": 2})`.

        Args:
            order: 1 by default. 2 and 3 give the pruned solution, in which risk moves the means.
            filter: For the moments: "none", "difference", "hp:1600" or "bk:6,32,12".
            logs: The variables to put in logs.
            trends: The log growth of a detrended variable's trend, as in {"y": "g(-1)"}. The moments of
                its filtered level are then among `Solution.observed`.
            horizon: Periods of the responses.

        `filter`, `logs` and `horizon` default to what the file's `stoch_simul` asks for. If there is no
        unique solution, a ModelError says why.
        """
        if not (params is None or isinstance(params, Mapping | pd.Series)):
            raise SettingsError(
                f"params must map parameter names to numbers, not be a {type(params).__name__}."
            )
        changes = values if params is None else {**params, **values}
        if order is not None and "order" in self._compiled.parameters and "order" not in changes:
            changes, order = {**changes, "order": order}, None  # the model's own parameter comes first
        view = View(
            order=1 if order is None else order,
            filter=filter,
            logs=logs,
            trends=named_texts("trends", trends or {}),
            horizon=horizon,
        )
        return solve(self._compiled, changes, view)

    def moments(
        self,
        names: Sequence[str],
        params: pd.DataFrame | Mapping[str, Any] | None = None,
        *,
        order: int = 1,
        filter: str | None = None,
        logs: Sequence[str] | None = None,
        trends: Mapping[str, str] | None = None,
    ) -> pd.DataFrame:
        """Population moments such as "std(y)", "mean(c)" or "corr(c,y(-1))": a row for each row of `params`.

        `params` has a column for each parameter to change. A moment that does not exist is NaN, and
        `.attrs["reasons"]` maps the label of each row with one to the reason. `order`, `filter` and `logs`
        are as in `solve`. A variable in `trends` stands for its log level: give its trend's log growth, or
        "declared" for the file's deflator. Measurement errors are included.
        """
        frame = params if isinstance(params, pd.DataFrame) else _as_frame(params)
        asked = _Asked(
            names=(names,) if isinstance(names, str) else tuple(names),
            changed=tuple(map(str, frame.columns.tolist())),
            order=order,
            filter=self._compiled.requested.filter if filter is None else filter,
            logs=chosen_logs(self._compiled, logs),
            trends=tuple(named_texts("trends", trends).items()) if trends else (),
        )
        if asked not in self._plans:
            self._plans[asked] = _plan(self._compiled, asked)
        plan = self._plans[asked]
        rows = np.tile(plan.model.defaults, (len(frame), 1))
        rows[:, plan.positions] = _numbers(frame)
        values, status = moment_table(plan.model, asked.names, rows, asked.filter, asked.logs, plan.links)
        table = pd.DataFrame(values, index=frame.index, columns=plan.columns.view(), copy=False)
        reasons = {
            frame.index[row]: _reason(Status(status[row]), asked.changed, rows[row, plan.positions])
            for row in status.nonzero()[0]
        }
        table.attrs = {"reasons": reasons, "warnings": plan.warnings}
        return table

    def __repr__(self) -> str:
        sizes = (
            f"variables {len(self.variables)}, shocks {len(self.shocks)}, parameters {len(self.parameters)}"
        )
        return f"<Model {self.name}: {sizes}>"


def load_model(name_or_path: str | os.PathLike[str], defines: Mapping[str, object] | None = None) -> Model:
    """A built-in model such as "soe", or a Dynare .mod file. `defines` sets macro variables, like `-D`."""
    macros = named_texts("defines", {} if defines is None else defines)
    return Model(load(name_or_path if isinstance(name_or_path, str) else Path(name_or_path), macros))


def _plan(compiled: CompiledModel, asked: _Asked) -> _Plan:
    changed = asked.changed
    if twice := [name for name in changed if changed.count(name) > 1]:
        raise SettingsError(f"params has more than one column named {twice[0]}. Keep one.")
    model = model_for(compiled, changed, asked.order)
    positions = np.array([model.position(name) for name in changed], dtype=np.int64)
    unset = [model.parameters[j] for j in model.parameters_read() if np.isnan(model.defaults[j])]
    if missing := [name for name in unset if name not in changed]:
        raise SettingsError(f"{model.name} gives no value to {listed(missing)}. Add each to params.")
    links, filter = trend_links(model, dict(asked.trends), asked.logs), parse_filter(asked.filter)
    deflated = [x for x in Statistics(asked.names).variables if x in model.trends and x not in links]
    warnings = (
        *model.warnings,
        *order_warnings(compiled, asked.order),
        *choice_warnings(model, changed, asked.logs),
        *detrended_warning(deflated, filter, 'For a level, give trends={NAME: "declared"}.'),
        *frequency_notice(asked.filter, filter),
    )
    return _Plan(model, positions, links, pd.Index(asked.names), warnings)


def _reason(status: Status, names: Sequence[str], values: Floats) -> str:
    """A DataFrame fills in NaN for the names that one of its rows lacks."""
    missing = [name for name, value in zip(names, values, strict=True) if np.isnan(value)]
    return f"no value for {listed(missing)}" if missing else status.reason


def _as_frame(params: object) -> pd.DataFrame:
    """One row from numbers by name, or several from lists by name or a list of such rows."""
    if params is None:
        return pd.DataFrame(index=pd.RangeIndex(1))
    named = dict(params) if isinstance(params, Mapping | pd.Series) else None
    try:
        if named is not None and all(np.ndim(value) == 0 for value in named.values()):
            return pd.DataFrame([named])
        return pd.DataFrame(params)
    except (ValueError, TypeError) as error:
        raise SettingsError(f"params must be a DataFrame with a column for each parameter: {error}") from None


def _numbers(frame: pd.DataFrame) -> Floats:
    try:
        return np.asarray(frame.to_numpy(), dtype=np.float64)
    except (ValueError, TypeError) as error:
        raise SettingsError(f"params must hold only numbers: {error}.") from None
