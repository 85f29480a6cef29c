"""The result of `estimate`, and what other results share with it."""

from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar

from dsgefit.fit.page import estimate_page
from dsgefit.fit.record import DataRecord, EstimateRecord, FitRecord
from dsgefit.report.document import Document
from dsgefit.stored.result import Stored

if TYPE_CHECKING:
    import pandas as pd

Measured = TypeVar("Measured", bound=DataRecord, covariant=True)


class WithMoments(Stored[Measured], Generic[Measured]):
    @property
    def moments(self) -> "pd.DataFrame":
        """A row for each moment, targeted or not."""
        import pandas as pd

        columns = ["targeted", "data", "data_se", "filter", "unit"]
        if isinstance(self.record, FitRecord):
            columns += ["model", "weight"]
        rows = [[getattr(row, column) for column in columns] for row in self.record.moments]
        return pd.DataFrame(rows, pd.Index([row.name for row in self.record.moments], name="name"), columns)

    @property
    def fixed(self) -> "pd.Series":
        """The parameters that are not estimated."""
        import pandas as pd

        return pd.Series(dict(self.record.fixed), dtype=float, name="fixed")


class Result(WithMoments[FitRecord]):
    """Estimates with their uncertainty, and the moments of data and model."""

    kind = "estimate"
    record_type: ClassVar[type[FitRecord]] = EstimateRecord

    def document(self) -> Document:
        assert isinstance(self.record, EstimateRecord)
        return estimate_page(self.record)

    @property
    def parameters(self) -> "pd.DataFrame":
        """A row for each estimated parameter: estimate, se, the interval's low and high, and at_bound."""
        import pandas as pd

        rows = {
            name: [row.estimate, row.se, *row.interval, row.at_bound]
            for name, row in self.record.parameters.items()
        }
        types = dict.fromkeys(["estimate", "se", "low", "high"], float) | {"at_bound": bool}
        frame = pd.DataFrame.from_dict(rows, orient="index", columns=list(types))
        return frame.astype(types).rename_axis("parameter")

    @property
    def derived(self) -> "pd.DataFrame":
        """A row for each derived quantity or dependent parameter: estimate, se, low and high."""
        import pandas as pd

        rows = {name: [row.estimate, row.se, *row.interval] for name, row in self.record.derived.items()}
        columns = ["estimate", "se", "low", "high"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns, dtype=float).rename_axis("name")

    @property
    def objective(self) -> float:
        """(m* − m)' W (m* − m) at the estimates."""
        return float(self.record.objective)
