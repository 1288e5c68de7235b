"""Where a sheet holds errors such as #DIV/0!, which calamine gives as empty cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import product
from pathlib import PurePosixPath
from typing import IO
from xml.etree import ElementTree

from kdestudio.progress import checkpoint
from kdestudio.tables import source

ErrorCells = dict[tuple[int, int], str]
"""The text at each (row, column) from 0."""

_TASK = "Looking for error cells"
_XLSX_MARK = re.compile(rb"""t=["']e["']""")
_XLSX_CELL = re.compile(
    rb"<(?:\w+:)?c\s([^>]*)>(?:<(?:\w+:)?f\b[^>]*>(?:[^<]*</[^>]*>)?)?[^#]{0,20}(#[^<]*)"
)
_XLSX_PLACE = re.compile(rb"""\br=["']([A-Z]{1,3})(\d{1,9})""")
_ODS_MARK = b'value-type="error"'


def error_cells(data: bytes, sheet: str, rows: int, columns: int) -> ErrorCells:
    """Those of a workbook's sheet that spans so many rows and columns."""
    if not data.startswith(source.ZIP):
        return _in_xls(data, sheet)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            return _in_ods(archive, sheet, rows, columns)
        return _in_xlsx(archive, sheet)


def column_number(letters: bytes) -> int:
    """From 1, for a spreadsheet's letters."""
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


def _parts(file: IO[bytes]) -> Iterator[bytes]:
    """The XML in parts that end where a row does."""
    held = b""
    while more := file.read(source.STEP):
        checkpoint(_TASK)
        whole, end, held = (held + more).rpartition(b"row>")
        yield whole + end


def _plain(element: ElementTree.Element) -> tuple[str, dict[str, str]]:
    """Its tag and attributes without their namespaces."""
    attributes = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
    return element.tag.rpartition("}")[2], attributes


def _in_xlsx(archive: zipfile.ZipFile, sheet: str) -> ErrorCells:
    members = {name.lower(): name for name in archive.namelist()}

    def records(member: str) -> list[dict[str, str]]:
        root = ElementTree.fromstring(archive.read(members[member]))
        return [_plain(element)[1] for element in root.iter()]

    if "xl/workbook.xml" not in members:
        return {}  # The binary kind, xlsb.
    link = next(r["id"] for r in records("xl/workbook.xml") if r.get("name") == sheet and "id" in r)
    target = next(r["Target"] for r in records("xl/_rels/workbook.xml.rels") if r.get("Id") == link)
    found = {}
    with archive.open(members[str(PurePosixPath("/xl", target))[1:].lower()]) as file:
        for part in _parts(file):
            for mark in _XLSX_MARK.finditer(part):
                cell = _XLSX_CELL.match(part, part.rfind(b"<", 0, mark.start()))
                if cell and (place := _XLSX_PLACE.search(cell[1])):
                    text = cell[2].decode(errors="replace")
                    found[int(place[2]) - 1, column_number(place[1]) - 1] = text
    return found


def _in_ods(archive: zipfile.ZipFile, sheet: str, rows: int, columns: int) -> ErrorCells:
    with archive.open("content.xml") as file:
        if not any(_ODS_MARK in part for part in _parts(file)):
            return {}
        file.seek(0)
        found: ErrorCells = {}
        row = 0
        for _, element in ElementTree.iterparse(file):
            tag, attributes = _plain(element)
            if tag == "table":
                if attributes.get("name") == sheet:
                    return found
                found, row = {}, 0
            elif tag == "table-row":
                checkpoint(_TASK)
                down = range(row, row + int(attributes.get("number-rows-repeated", 1)))
                for across, text in _errors_in_row(element):
                    places = product(range(rows)[row : down.stop], range(columns)[across])
                    found |= dict.fromkeys(places, text)
                row = down.stop
                element.clear()
    return {}


def _errors_in_row(row: ElementTree.Element) -> Iterator[tuple[slice, str]]:
    start = 0
    for cell in row:
        stop = start + int(_plain(cell)[1].get("number-columns-repeated", 1))
        if any(key.endswith("value-type") and kind == "error" for key, kind in cell.items()):
            yield slice(start, stop), "".join(cell.itertext()).strip()
        start = stop


def _in_xls(data: bytes, sheet: str) -> ErrorCells:
    import xlrd

    checkpoint(_TASK)
    with xlrd.open_workbook(
        file_contents=data, on_demand=True, logfile=io.StringIO(), ignore_workbook_corruption=True
    ) as book:
        cells = book.sheet_by_name(sheet)
        return {
            (row, column): xlrd.error_text_from_code[cells.cell_value(row, column)]
            for row in range(cells.nrows)
            for column, kind in enumerate(cells.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
