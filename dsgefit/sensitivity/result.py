"""The result of `sensitivity`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from data_pipeline.errors import SettingsError, suggest
from dsgefit.fit.result import Result
from dsgefit.report.document import Document
from dsgefit.sensitivity.page import sensitivity_page

if TYPE_CHECKING:
    import pandas as pd


class Sensitivity(Result):
    """A fit, with how it responds to its parameters, its targets and the choices behind it."""

    kind = "sensitivity"

    def document(self) -> Document:
        return sensitivity_page(self.content)

    @property
    def to_moments(self) -> "pd.DataFrame":
        """dθ/dm*, with the weights held fixed: a row for each estimate and a column for each target."""
        return _frame(self.content["to_moments"], "parameter")

    @property
    def to_fixed(self) -> "pd.DataFrame":
        """The derivative of each estimate (rows) with respect to each fixed parameter (columns)."""
        return _frame(self.content["to_fixed"], "parameter")

    @property
    def elasticities(self) -> "pd.DataFrame":
        """Of each moment (rows) to each parameter (columns); NaN where either is near zero."""
        return _frame(self.content["elasticities"], "moment")

    @property
    def slopes(self) -> "pd.DataFrame":
        """dm/dθ: a row for each moment and a column for each parameter."""
        return _frame(self.content["slopes"], "moment")

    @property
    def identification(self) -> "pd.DataFrame":
        """A row for each direction of the `jacobian` and of the `curvature`: its value, then its loadings."""
        found = self.content["identification"] or {}
        rows = {
            (matrix, number): {"value": direction["value"]} | direction["loadings"]
            for matrix in ("jacobian", "curvature")
            for number, direction in enumerate(found.get(matrix, ()), 1)
        }
        return _frame(rows, ["matrix", "direction"] if rows else None)

    @property
    def reestimates(self) -> "pd.DataFrame":
        """A row for each other way of estimating. One that failed has NaN estimates, and a `failure`."""
        runs, names = self.content["reestimates"], self.content["parameters"]
        rows = {run["label"]: {name: run.get("estimates", {}).get(name) for name in names} for run in runs}
        return _frame(rows, "variant").assign(failure=[run["failure"] for run in runs])

    def curves(self, parameter: str) -> "pd.DataFrame":
        """Every moment (columns) as this parameter alone varies (rows)."""
        import pandas as pd

        if parameter not in (curves := self.content["curves"]):
            raise SettingsError(f"{parameter} was not estimated. {suggest(parameter, curves)}")
        index = pd.Index(curves[parameter]["values"], name=parameter)
        return pd.DataFrame(curves[parameter]["moments"], index, dtype=float)


def _frame(rows: Mapping[Any, Mapping[str, Any]], index: str | list[str] | None) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame.from_dict(rows, orient="index", dtype=float).reindex(list(rows)).rename_axis(index)
