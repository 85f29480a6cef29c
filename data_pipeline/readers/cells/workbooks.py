"""The sheets of a workbook.

python-calamine gives the values, but not which cells are formatted as percentages, and it builds the whole
rectangle around the filled cells in memory. So the file is scanned for both before it is opened.
"""

import html
import io
import re
import struct
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from data_pipeline.errors import DataError
from data_pipeline.readers.cells.numbers import Percent
from data_pipeline.readers.cells.places import Place, check_spread, column_number, far_cell

Filled = dict[Place, bool]  # the filled cells of a sheet, and whether each is shown as a percentage

_XLSX_CELL = re.compile(
    rb'<(?:\w+:)?c(?=[^>]*\sr="([A-Z]+)(\d+)")(?:(?=[^>]*\ss="(\d+)"))?\s[^>]*(?<!/)>(?!</)'
)
_BUILT_IN_PERCENT = ("9", "10")  # Excel's numbers for the formats 0% and 0.00%
_ODS_TAG = re.compile(r"<table:(table|table-row|table-cell|covered-table-cell)((?:\s[^>]*)?)/?>")
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00..\x00\x00(...\x00).\x00(.[\x00\x01])\x00\x00", re.DOTALL)
_LARGEST_XLS = 4_000_000  # cells in the rectangle, unless the file is large enough to fill it


def read_sheets(content: bytes, label: str) -> dict[str, list[list[Any]]]:
    """The rows of each visible sheet, by its name."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        scanned = _scan(content, label)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {}
        for sheet in book.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
                filled = scanned.get(sheet.name, {})
                check_spread(filled, f"{label}#{sheet.name}")
                rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                sheets[sheet.name] = _with_percentages(rows, filled)
    except (CalamineError, ElementTree.ParseError, KeyError) as error:
        raise DataError(
            f"{label} cannot be opened as a workbook ({error}). Save it again as xlsx or CSV, "
            "without a password."
        ) from None
    return sheets


def _scan(content: bytes, label: str) -> dict[str, Filled]:
    if not content.startswith(b"PK"):
        _check_xls(content, label)
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            return _scan_ods(archive.read("content.xml").decode("utf-8", "replace"), label)
        return _scan_xlsx(archive) if "xl/workbook.xml" in archive.namelist() else {}


def _with_percentages(rows: list[list[Any]], filled: Filled) -> list[list[Any]]:
    for (row, column), is_percent in filled.items():
        if is_percent and row < len(rows) and column < len(rows[row]) and type(rows[row][column]) is float:
            rows[row][column] = Percent(rows[row][column])
    return rows


def _scan_xlsx(archive: zipfile.ZipFile) -> dict[str, Filled]:
    styles = _percent_styles(archive)
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "{*}Relationship")
    members = {link["Id"]: "xl/" + link["Target"].removeprefix("/").removeprefix("xl/") for link in links}
    found = {}
    for sheet in _elements(archive, "xl/workbook.xml", "{*}sheets/{*}sheet"):
        member = members.get(next((value for key, value in sheet.items() if key.endswith("}id")), ""))
        if member in archive.namelist():
            found[sheet["name"]] = {
                (int(row) - 1, column_number(letters.decode())): int(style or 0) in styles
                for letters, row, style in _XLSX_CELL.findall(archive.read(member))
            }
    return found


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    """The styles that show a number times 100. A percent sign in quotes, or after a backslash, is text."""
    formats = set(_BUILT_IN_PERCENT)
    for own in _elements(archive, "xl/styles.xml", "{*}numFmts/{*}numFmt"):
        if "%" in re.sub(r'"[^"]*"|[\\_*].', "", own["formatCode"]):
            formats.add(own["numFmtId"])
    styles = _elements(archive, "xl/styles.xml", "{*}cellXfs/{*}xf")
    return {number for number, style in enumerate(styles) if style.get("numFmtId") in formats}


def _elements(archive: zipfile.ZipFile, member: str, path: str) -> Iterator[dict[str, str]]:
    if member in archive.namelist():
        yield from (each.attrib for each in ElementTree.fromstring(archive.read(member)).iterfind(path))


def _scan_ods(text: str, label: str) -> dict[str, Filled]:
    """An ods file has no addresses: it writes every row and cell in turn, with a count for repeats."""
    found: dict[str, Filled] = {}
    filled: Filled = {}
    rows = columns = range(0)
    for tag, rest in _ODS_TAG.findall(text):
        attributes = dict(re.findall(r'([\w-]+)="([^"]*)"', rest))
        count = int(attributes.get("number-rows-repeated") or attributes.get("number-columns-repeated") or 1)
        if tag == "table":
            filled, rows = found.setdefault(html.unescape(attributes.get("name", "")), {}), range(0)
        elif tag == "table-row":
            rows, columns = range(rows.stop, rows.stop + count), range(0)
        else:
            columns = range(columns.stop, columns.stop + count)
            if kind := attributes.get("value-type"):
                # Of repeated rows the last is enough to show how far they reach.
                filled |= {(rows.stop - 1, column): kind == "percentage" for column in columns[-1024:]}
    for name, filled in found.items():  # unlike xlsx, every sheet is built when the file is opened
        check_spread(filled, f"{label}#{name}")
    return found


def _check_xls(content: bytes, label: str) -> None:
    """Each sheet of an old Excel file has a DIMENSIONS record with its last row and column."""
    for last_row, last_column in _XLS_DIMENSIONS.findall(content):
        rows, columns = struct.unpack("<IH", last_row + last_column)
        if rows <= 65536 and columns <= 256 and rows * columns > max(_LARGEST_XLS, len(content)):
            raise far_cell((rows - 1, columns - 1), label)
