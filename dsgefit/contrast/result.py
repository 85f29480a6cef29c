"""The result of `contrast`."""

from typing import TYPE_CHECKING

from data_pipeline.errors import SettingsError, suggest
from dsgefit.contrast.page import contrast_page
from dsgefit.contrast.record import ContrastRecord
from dsgefit.contrast.verdicts import p_value_of
from dsgefit.country.result import Calibration
from dsgefit.fit.assessment import outside
from dsgefit.report.document import Document
from dsgefit.stored.result import Stored

if TYPE_CHECKING:
    import pandas as pd


class Contrast(Stored[ContrastRecord]):
    """Several models fitted to the same targets, with a test of each and of each pair."""

    kind = "contrast"
    record_type = ContrastRecord

    def document(self) -> Document:
        return contrast_page(self.record)

    def fit(self, model: str) -> Calibration:
        """One model's result, as `calibrate` gives it on these targets."""
        if model not in self.record.fits:
            raise SettingsError(f"This contrast has no model {model}. {suggest(model, self.record.fits)}")
        return Calibration(self.record.fits[model])

    @property
    def models(self) -> "pd.DataFrame":
        """A row for each model: its number of parameters, objective, p_value, and the targets missed."""
        import pandas as pd

        rows = {
            name: [len(fit.parameters), float(fit.objective), float(p_value_of(fit)), outside(fit.targets)]
            for name, fit in self.record.fits.items()
        }
        columns = ["parameters", "objective", "p_value", "missed"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("model")

    @property
    def pairs(self) -> "pd.DataFrame":
        """A row for each pair: the first's objective less the second's, nested, p_value and better."""
        import pandas as pd

        rows = [
            [*pair.models, float(pair.gap), pair.nested, float(pair.p_value), pair.better]
            for pair in self.record.pairs
        ]
        columns = ["first", "second", "gap", "nested", "p_value", "better"]
        return pd.DataFrame(rows, columns=columns).set_index(["first", "second"])
