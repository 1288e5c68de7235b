"""Reading a file or pasted cells."""

import csv
import gzip
import io
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from kdestudio.tables import cells
from kdestudio.tables.column import Column
from kdestudio.tables.options import ReadOptions
from kdestudio.tables.table import Table


@dataclass(frozen=True)
class Preview:
    """The first cells of a file, uninterpreted."""

    rows: tuple[tuple[str, ...], ...]
    row_numbers: tuple[int, ...]
    sheets: tuple[str, ...]
    reading: ReadOptions


def read_table(path: str | PathLike[str], sheet: str | None = None, **keywords: Any) -> Table:
    """Read a clean comma-separated file or a workbook."""
    path = Path(path)
    return _table(_rows(path), path.name, path, ReadOptions(sheet, **keywords))


def read_pasted(text: str, **keywords: Any) -> Table:
    """Read cells copied from a spreadsheet."""
    return _table(_rows(text), "Pasted cells", None, ReadOptions(**keywords))


def raw_preview(source: Path | str, options: ReadOptions, rows: int = 200) -> Preview:
    """The first cells of a file (a Path) or of pasted text (a str)."""
    first = tuple(map(tuple, _rows(source)[:rows]))
    return Preview(first, tuple(range(1, len(first) + 1)), (), options)


def _rows(source: Path | str) -> list[list[str]]:
    if isinstance(source, str):
        return list(csv.reader(io.StringIO(source), delimiter="\t"))
    if source.suffix in (".xlsx", ".xls", ".ods"):
        from python_calamine import CalamineWorkbook

        sheet = CalamineWorkbook.from_path(source).get_sheet_by_index(0)
        return [list(map(str, row)) for row in sheet.to_python()]
    data = gzip.decompress(source.read_bytes()) if source.suffix == ".gz" else source.read_bytes()
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


def _table(rows: list[list[str]], name: str, path: Path | None, options: ReadOptions) -> Table:
    from functools import partial

    from kdestudio.tables.numbers import parse
    from kdestudio.tables.texts import Texts

    columns = []
    for title, *body in zip(*rows, strict=True):
        kinds = [cells.kind_of(text) for text in body[:500]]
        kind = "number" if kinds.count(cells.NUMBER) > kinds.count(cells.TEXT) else "text"
        texts = Texts.of(body)
        columns.append(Column(title, kind, len(body), partial(parse, texts, "."), texts))
    return Table(tuple(columns), name, path, options=options, reading=options)
