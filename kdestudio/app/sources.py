"""Where a table comes from."""

from pathlib import Path

from kdestudio.tables import ReadOptions, Table, read_pasted, read_table

Source = Path | str
"""A file, or pasted text."""


def read(source: Source, options: ReadOptions) -> Table:
    """For a worker thread."""
    if isinstance(source, Path):
        return read_table(source, **options.keywords())
    return read_pasted(source, **options.keywords())
