"""Where a table comes from."""

from pathlib import Path

from kdestudio.errors import DataError
from kdestudio.tables import ReadOptions, Table, raw_preview, read_pasted, read_table

Source = Path | str
"""A file, or pasted text."""


def read(source: Source, options: ReadOptions) -> Table:
    """For a worker thread."""
    if isinstance(source, Path):
        return read_table(source, **options.keywords())
    return read_pasted(source, **options.keywords())


def has_cells(source: Source) -> bool:
    """Whether other options could make a table of it, as they could not of a PDF."""
    try:
        preview = raw_preview(source, rows=1)
    except DataError:
        return False
    return bool(preview.rows or preview.sheets)
