"""The result of `calibrate` and `estimate`."""

from typing import TYPE_CHECKING

from dsgefit.pages.estimate import estimate_page
from dsgefit.report.document import Document
from dsgefit.results.moments import WithMoments

if TYPE_CHECKING:
    import pandas as pd


class Result(WithMoments):
    """Estimates with their uncertainty, and the moments of data and model."""

    kind = "estimate"

    def document(self) -> Document:
        return estimate_page(self.content)

    @property
    def parameters(self) -> "pd.DataFrame":
        """A row for each estimated parameter: estimate, se, the interval's low and high, and at_bound."""
        import pandas as pd

        rows = {
            name: [row["estimate"], row["se"], *row["interval"], row["at_bound"]]
            for name, row in self.content["parameters"].items()
        }
        types = dict.fromkeys(["estimate", "se", "low", "high"], float) | {"at_bound": bool}
        return (
            pd.DataFrame.from_dict(rows, orient="index", columns=list(types))
            .astype(types)
            .rename_axis("parameter")
        )

    @property
    def objective(self) -> float:
        """(m* − m)' W (m* − m) at the estimates."""
        return float(self.content["objective"])
