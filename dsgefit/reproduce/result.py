"""The result of `reproduce`."""

from dsgefit.country.result import WithMoments
from dsgefit.report.document import Document
from dsgefit.reproduce.page import reproduction_page


class Reproduction(WithMoments):
    """The published table for Canada beside ours."""

    kind = "reproduction"

    def document(self) -> Document:
        return reproduction_page(self.content)

    @property
    def matches(self) -> bool:
        return bool(self.content["matches"])
