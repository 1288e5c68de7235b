"""Cells for a spreadsheet, in which the user's text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from kdestudio.files import staged
from kdestudio.progress import chunks
from kdestudio.scene.marks import Array
from kdestudio.study.report import ResultTable
from kdestudio.tables import Table

_FORMULA = re.compile(r"\s*[=+@-]")
_NUMBER = re.compile(r"[+-]?[\d.,]*([eE][+-]?\d+)?")


def cell(value: Any, decimal: str = ".") -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, (float, np.floating)):
        return "" if math.isnan(value) else str(value).replace(".", decimal)
    text = "" if value is None else str(value)
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text.strip()) else text


def _write(file: TextIO, rows: Iterable[Iterable[Any]], separator: str, decimal: str) -> None:
    writer = csv.writer(file, delimiter=separator, lineterminator="\n")
    # The writer turns plain numbers into the same text as `cell` does, and far sooner.
    plain = (int, float) if decimal == "." else (int,)
    for row in rows:
        writer.writerow([v if type(v) in plain and v == v else cell(v, decimal) for v in row])


def delimited(rows: Iterable[Iterable[Any]], separator: str, decimal_comma: bool = False) -> str:
    _write(text := io.StringIO(), rows, separator, "," if decimal_comma else ".")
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


def write_csv(rows: Iterable[Iterable[Any]], path: Path, decimal_comma: bool = False) -> None:
    """Spreadsheets that use a decimal comma expect semicolons between the cells."""
    # The byte-order mark tells Excel that the text is UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        _write(file, rows, *((";", ",") if decimal_comma else (",", ".")))


def save_csv(
    rows: Iterable[Iterable[Any]], path: Path, sources: Sequence[Path | None], decimal_comma: bool
) -> None:
    with staged(path, *sources) as folder:
        write_csv(rows, folder / path.name, decimal_comma)
