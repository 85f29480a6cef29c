"""The page of a result of kind reproduction."""

from collections.abc import Mapping
from typing import Any

from dsgefit.report.document import Bullets, Document, Section, Warnings


def reproduction_page(content: Mapping[str, Any]) -> Document:
    blocks = [Bullets(content.get("assessment", ())), Warnings(content["warnings"])]
    return Document(content.get("title", "Canada"), "", [Section("", blocks)])
