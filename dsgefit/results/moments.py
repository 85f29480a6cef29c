"""The result of `moments`, and what estimates share with it."""

from typing import TYPE_CHECKING

from dsgefit.pages.moments import moments_page
from dsgefit.report.document import Document
from dsgefit.stored import Stored

if TYPE_CHECKING:
    import pandas as pd


class WithMoments(Stored):
    @property
    def moments(self) -> "pd.DataFrame":
        """A row for each moment, targeted or not."""
        import pandas as pd

        frame = pd.DataFrame(self.content["moments"]).set_index("name")
        return frame.astype({name: float for name in ("data", "data_se", "model") if name in frame})

    @property
    def fixed(self) -> "pd.Series":
        """The parameters that are not estimated."""
        import pandas as pd

        return pd.Series(self.content["fixed"], dtype=float, name="fixed")


class DataMoments(WithMoments):
    """A country's moments and first-moment parameters."""

    kind = "moments"

    def document(self) -> Document:
        return moments_page(self.content)
