"""The result of bare `reproduce`."""

from typing import TYPE_CHECKING

from dsgefit.report.document import Document
from dsgefit.reproduce.textbook.page import textbook_page
from dsgefit.reproduce.textbook.record import TextbookRecord
from dsgefit.stored.result import Stored

if TYPE_CHECKING:
    import pandas as pd


class Reproduction(Stored[TextbookRecord]):
    """The textbook's table for Canada beside ours."""

    kind = "reproduction"
    record_type = TextbookRecord

    def document(self) -> Document:
        return textbook_page(self.record)

    @property
    def matches(self) -> bool:
        """Whether every published figure is reproduced."""
        return self.record.matches

    @property
    def moments(self) -> "pd.DataFrame":
        """A row for each moment: the published data and model, our model, and whether the two match."""
        import pandas as pd

        rows = {row.name: [row.data, row.published, row.ours, row.matches] for row in self.record.moments}
        columns = ["data", "published", "ours", "matches"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("name")

    @property
    def fixed(self) -> "pd.Series":
        """The parameters that are not estimated."""
        import pandas as pd

        return pd.Series(dict(self.record.fixed), dtype=float, name="fixed")
