"""The largest tables that are read. Past these a file is refused before memory runs out."""

from kdestudio.errors import DataError

BYTES = 1_000_000_000
"""A file, or what a gzip file or workbook unpacks to."""
ROWS = 20_000_000
COLUMNS = 16_384
CELLS = 200_000_000
SHEET_CELLS = 30_000_000
"""The rectangle around a sheet's cells, all of which calamine holds in memory."""


def check_bytes(size: int, verb: str = "is") -> None:
    if size > BYTES:
        raise DataError(
            f"The file {verb} more than {BYTES / 1e6:,g} MB, which is the limit. Save only the "
            "rows and columns that you need."
        )


def check_shape(rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, ROWS, "rows"),
        (columns, COLUMNS, "columns"),
        (rows * columns, CELLS, "cells"),
    ):
        if count > limit:
            raise DataError(
                f"The table has more than {limit:,} {what}, which is the limit. Save only the "
                "part that you need."
            )


def check_sheet(name: str, rows: int, columns: int) -> None:
    if rows * columns > SHEET_CELLS:
        raise DataError(
            f"Sheet “{name}” spans {rows:,} rows by {columns:,} columns; the limit is "
            f"{SHEET_CELLS:,} cells. Delete stray cells far from the table, or save it as CSV."
        )
