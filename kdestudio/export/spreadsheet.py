"""Cells for a spreadsheet, in which the user's text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from kdestudio.export.files import staged
from kdestudio.progress import chunks
from kdestudio.scene.marks import Array
from kdestudio.study.report import ResultTable
from kdestudio.tables import Table

_NUMBER = re.compile(r"[+-]?[\d.,]*([eE][+-]?\d+)?")


def cell(value: Any) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    text = str(value)
    runs = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text.strip())
    return f"'{text}" if runs else text


def delimited(rows: Iterable[Iterable[Any]], separator: str) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    for row in rows:
        writer.writerow(map(cell, row))
    return text.getvalue()


def table_rows(table: Table, rows: Array) -> Iterator[Sequence[str]]:
    """The names, and then these rows as the file has them."""
    yield table.columns
    for part in chunks(len(rows), 20_000 // len(table.columns), "Copying the rows"):
        yield from zip(*(table.column(n).texts(rows[part]) for n in table.columns), strict=True)


def result_rows(table: ResultTable) -> Iterator[Sequence[Any]]:
    yield list(table.columns)
    columns = list(table.columns.values())
    for part in chunks(len(columns[0]), 20_000 // len(columns), "Writing the table"):
        yield from zip(*(column[part] for column in columns), strict=True)


def save_csv(rows: Iterable[Iterable[Any]], path: Path, source: Path | None) -> None:
    with staged(path, source) as folder:
        # The byte-order mark tells Excel that the text is UTF-8.
        (folder / path.name).write_text(delimited(rows, ","), encoding="utf-8-sig")
