"""The result of `reproduce`."""

from dsgefit.pages.reproduction import reproduction_page
from dsgefit.report.document import Document
from dsgefit.results.moments import WithMoments


class Reproduction(WithMoments):
    """The published table for Canada beside ours."""

    kind = "reproduction"

    def document(self) -> Document:
        return reproduction_page(self.content)

    @property
    def matches(self) -> bool:
        return bool(self.content["matches"])
