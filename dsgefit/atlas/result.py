"""The result of `atlas`."""

from typing import TYPE_CHECKING

from data_pipeline.errors import DataError, suggest
from dsgefit.atlas.page import atlas_page
from dsgefit.atlas.record import AtlasRecord
from dsgefit.country.result import Calibration
from dsgefit.report.document import Document
from dsgefit.stored.result import Stored

if TYPE_CHECKING:
    import pandas as pd


class Atlas(Stored[AtlasRecord]):
    """One calibration for each country, with the same options."""

    kind = "atlas"
    record_type = AtlasRecord

    def document(self) -> Document:
        return atlas_page(self.record)

    def country(self, code: str) -> Calibration:
        """One country's result, as `calibrate` gives it."""
        if code not in self.record.countries:
            why = self.record.skipped.get(code) or suggest(code, self.record.countries)
            raise DataError(f"This atlas has no result for {code}. {why}")
        return Calibration(self.record.countries[code])

    @property
    def skipped(self) -> dict[str, str]:
        """Why each of the other countries has no result, by code."""
        return dict(self.record.skipped)

    @property
    def parameters(self) -> "pd.DataFrame":
        """A row for each country and parameter: estimate, se, the interval's low and high, and at_bound."""
        import pandas as pd

        tables = {code: self.country(code).parameters for code in self.record.countries}
        return pd.concat(tables, names=["country"])
