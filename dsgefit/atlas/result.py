"""The result of `atlas`."""

from typing import TYPE_CHECKING

from data_pipeline.errors import DataError, suggest
from dsgefit.atlas.page import atlas_page
from dsgefit.fit.result import Result
from dsgefit.report.document import Document
from dsgefit.stored.result import Stored

if TYPE_CHECKING:
    import pandas as pd


class Atlas(Stored):
    """One calibration for each country, with the same options."""

    kind = "atlas"

    def document(self) -> Document:
        return atlas_page(self.content)

    def country(self, code: str) -> Result:
        """One country's result, as `calibrate` gives it."""
        countries = self.content["countries"]
        if code not in countries:
            why = self.content["skipped"].get(code) or suggest(code, countries)
            raise DataError(f"This atlas has no result for {code}. {why}")
        return Result(countries[code])

    @property
    def skipped(self) -> dict[str, str]:
        """Why each of the other countries has no result, by code."""
        return dict(self.content["skipped"])

    @property
    def parameters(self) -> "pd.DataFrame":
        """A row for each country and parameter: estimate, se, the interval's low and high, and at_bound."""
        import pandas as pd

        tables = {code: self.country(code).parameters for code in self.content["countries"]}
        return pd.concat(tables, names=["country"])
