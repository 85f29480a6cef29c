"""The result of `reproduce` for a paper."""

from typing import TYPE_CHECKING

from dsgefit.report.document import Document
from dsgefit.reproduce.page import tables_page
from dsgefit.reproduce.record import TablesRecord
from dsgefit.reproduce.textbook.result import Reproduction as Reproduction
from dsgefit.stored.result import Stored

if TYPE_CHECKING:
    import pandas as pd


class PublishedTables(Stored[TablesRecord]):
    """The printed tables of one or more papers, beside ours."""

    kind = "tables"
    record_type = TablesRecord

    def document(self) -> Document:
        return tables_page(self.record)

    @property
    def matches(self) -> bool:
        """Whether every printed number matches, apart from those that are known not to."""
        return self.record.matches

    @property
    def tables(self) -> "pd.DataFrame":
        """A row for each printed number, by table and name. One that is known not to match has a `reason`."""
        import pandas as pd

        rows = [
            [table.paper, table.title, row.name, row.published, row.ours, row.matches, reason]
            for table in self.record.tables
            for part, reason in ((table.rows, None), (table.unreproduced, table.reason))
            for row in part
        ]
        columns = ["paper", "table", "name", "published", "ours", "matches", "reason"]
        return pd.DataFrame(rows, columns=columns).set_index(["table", "name"])
