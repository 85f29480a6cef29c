"""A model as Python users hold it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from data_pipeline.arrays import Floats, Ints
from data_pipeline.errors import SettingsError
from data_pipeline.prose import listed
from dsgefit.fit.choices import choice_warnings
from dsgefit.solve.options import View
from dsgefit.solve.result import Solution
from dsgefit.solve.run import chosen_logs, solve
from estimation.moments.table import moment_table
from estimation.solver.compiled import CompiledModel
from estimation.solver.load import load
from estimation.status import Status


class _Request(NamedTuple):
    """What `Model.moments` works out once for a set of columns, since an optimiser calls it in a loop."""

    positions: Ints
    columns: pd.Index
    warnings: tuple[str, ...]


class Model:
    """A model read from a Dynare file. Make one with `load_model`."""

    def __init__(self, compiled: CompiledModel) -> None:
        self._compiled = compiled
        self._requests: dict[tuple[tuple[str, ...], ...], _Request] = {}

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
        order: int = 1,
        filter: str | None = None,
        logs: Sequence[str] | None = None,
        horizon: int | None = None,
        **values: float,
    ) -> Solution:
        """Solve, with parameters changed as in `solve(rho=0.8)` or `solve({"stderr(e)": 2})`.

        An `order` of 2 or 3 gives the pruned solution, in which risk moves the means.
        `filter` applies to the moments: "none", "difference", "hp:1600" or "bk:6,32,12". `logs` names the
        variables to put in logs. Both, and the `horizon` of the responses, default to what the file's
        `stoch_simul` asks for. If there is no unique solution, a ModelError says why.
        """
        if not (params is None or isinstance(params, Mapping | pd.Series)):
            raise SettingsError(
                f"params must map parameter names to numbers, not be a {type(params).__name__}."
            )
        changes = values if params is None else {**params, **values}
        return solve(self._compiled, changes, View(order=order, filter=filter, logs=logs, horizon=horizon))

    def moments(
        self,
        names: Sequence[str],
        params: pd.DataFrame | Mapping[str, Any] | None = None,
        *,
        filter: str | None = None,
        logs: Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """Population moments such as "std(y)" or "corr(c,y(-1))": one row for each row of `params`.

        `params` has a column for each parameter to change. What cannot be computed is NaN, and
        `.attrs["reasons"]` maps the label of each such row to the reason.
        `filter` and `logs` are as in `solve`.
        """
        model, frame = self._compiled, params if isinstance(params, pd.DataFrame) else _as_frame(params)
        wanted, logged = (names,) if isinstance(names, str) else tuple(names), chosen_logs(model, logs)
        request = self._request(wanted, tuple(frame.columns.tolist()), logged)
        rows = np.tile(model.defaults, (len(frame), 1))
        rows[:, request.positions] = _numbers(frame)
        values, status = moment_table(
            model, wanted, rows, model.requested.filter if filter is None else filter, logged
        )
        table = pd.DataFrame(values, index=frame.index, columns=request.columns.view(), copy=False)
        reasons = {frame.index[row]: Status(status[row]).reason for row in status.nonzero()[0]}
        table.attrs = {"reasons": reasons, "warnings": request.warnings}
        return table

    def _request(self, names: tuple[str, ...], changed: tuple[str, ...], logs: tuple[str, ...]) -> _Request:
        if (names, changed, logs) not in self._requests:
            model = self._compiled
            if twice := [name for name in changed if changed.count(name) > 1]:
                raise SettingsError(f"params has more than one column named {twice[0]}. Keep one.")
            positions = np.array([model.position(str(name)) for name in changed], dtype=np.int64)
            unset = [model.parameters[j] for j in model.parameters_read() if np.isnan(model.defaults[j])]
            if missing := [name for name in unset if name not in changed]:
                raise SettingsError(f"{model.name} gives no value to {listed(missing)}. Add each to params.")
            warnings = (*model.warnings, *choice_warnings(model, changed, logs))
            self._requests[names, changed, logs] = _Request(positions, pd.Index(names), warnings)
        return self._requests[names, changed, logs]

    def __repr__(self) -> str:
        sizes = (
            f"variables {len(self.variables)}, shocks {len(self.shocks)}, parameters {len(self.parameters)}"
        )
        return f"<Model {self.name}: {sizes}>"


def load_model(name_or_path: str | os.PathLike[str], defines: Mapping[str, object] | None = None) -> Model:
    """A built-in model such as "soe", or a Dynare .mod file. `defines` sets macro variables, like `-D`."""
    macros = {name: str(v).lower() if isinstance(v, bool) else str(v) for name, v in (defines or {}).items()}
    return Model(load(name_or_path if isinstance(name_or_path, str) else Path(name_or_path), macros))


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
