"""The result of `sensitivity`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from data_pipeline.errors import SettingsError, suggest
from dsgefit.fit.result import Result
from dsgefit.report.document import Document
from dsgefit.sensitivity.page import sensitivity_page
from dsgefit.sensitivity.record import SensitivityRecord

if TYPE_CHECKING:
    import pandas as pd


class Sensitivity(Result):
    """A fit, with how it responds to its parameters, its targets and the choices behind it."""

    kind = "sensitivity"
    record_type = SensitivityRecord
    record: SensitivityRecord

    def document(self) -> Document:
        return sensitivity_page(self.record)

    @property
    def to_moments(self) -> "pd.DataFrame":
        """dθ/dm*, with the weights held fixed: a row for each estimate and a column for each target."""
        return _frame(self.record.to_moments, "parameter")

    @property
    def to_fixed(self) -> "pd.DataFrame":
        """The derivative of each estimate (rows) with respect to each fixed parameter (columns)."""
        return _frame(self.record.to_fixed, "parameter")

    @property
    def elasticities(self) -> "pd.DataFrame":
        """Of each moment (rows) to each parameter (columns); NaN where either is near zero."""
        return _frame(self.record.elasticities, "moment")

    @property
    def slopes(self) -> "pd.DataFrame":
        """dm/dθ: a row for each moment and a column for each parameter."""
        return _frame(self.record.slopes, "moment")

    @property
    def identification(self) -> "pd.DataFrame":
        """A row for each direction of the `jacobian` and of the `curvature`: its value, then its loadings."""
        found = self.record.identification
        matrices = {"jacobian": found.jacobian, "curvature": found.curvature} if found else {}
        rows = {
            (matrix, number): {"value": direction.value, **direction.loadings}
            for matrix, directions in matrices.items()
            for number, direction in enumerate(directions, 1)
        }
        return _frame(rows, ["matrix", "direction"] if rows else None)

    @property
    def reestimates(self) -> "pd.DataFrame":
        """A row for each other way of estimating. One that failed has NaN estimates, and a `failure`."""
        runs, names = self.record.reestimates, [*self.record.parameters, *self.record.derived]
        rows = {run.label: dict.fromkeys(names) | {**run.estimates, **run.derived} for run in runs}
        return _frame(rows, "variant").assign(failure=[run.failure for run in runs])

    def curves(self, parameter: str) -> "pd.DataFrame":
        """Every moment (columns) as this parameter alone varies (rows)."""
        import pandas as pd

        if parameter not in (curves := self.record.curves):
            raise SettingsError(f"{parameter} was not estimated. {suggest(parameter, curves)}")
        index = pd.Index(curves[parameter].values, name=parameter)
        return pd.DataFrame(dict(curves[parameter].moments), index, dtype=float)


def _frame(rows: Mapping[Any, Mapping[str, Any]], index: str | list[str] | None) -> "pd.DataFrame":
    import pandas as pd

    plain = {name: dict(row) for name, row in rows.items()}
    return pd.DataFrame.from_dict(plain, orient="index", dtype=float).reindex(list(rows)).rename_axis(index)
