"""The result of `compare`."""

from typing import TYPE_CHECKING

from dsgefit.compare.page import comparison_page
from dsgefit.compare.record import ComparisonRecord
from dsgefit.report.document import Document
from dsgefit.stored.result import Stored

if TYPE_CHECKING:
    import pandas as pd


class Comparison(Stored[ComparisonRecord]):
    """Several runs side by side, and the settings in which they differ."""

    kind = "comparison"
    record_type = ComparisonRecord

    def document(self) -> Document:
        return comparison_page(self.record)

    @property
    def parameters(self) -> "pd.DataFrame":
        """The estimates, with a column for each run; NaN where a run does not estimate a parameter."""
        import pandas as pd

        columns = {
            heading: pd.Series({name: row.estimate for name, row in run.parameters.items()}, dtype=float)
            for heading, run in self.record.runs.items()
        }
        return pd.concat(columns, axis=1).rename_axis("parameter")
