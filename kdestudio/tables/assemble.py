"""The way from a grid of cells to a Table."""

from dataclasses import replace
from pathlib import Path

from kdestudio.errors import DataError
from kdestudio.tables.body import find_body
from kdestudio.tables.grid import Grid
from kdestudio.tables.header import locate
from kdestudio.tables.interpret import interpret
from kdestudio.tables.names import name_columns
from kdestudio.tables.options import ReadOptions
from kdestudio.tables.report import Report
from kdestudio.tables.table import Table


def assemble(grid: Grid, options: ReadOptions, name: str, path: Path | None) -> Table:
    if not grid.filled.any():
        if grid.sheets:
            raise DataError(f"Sheet “{grid.reading.sheet}” is empty. Choose one with a table.")
        raise DataError("It is empty. Export or copy the table again.")
    header = locate(grid, options)
    body = find_body(grid, header, options.last_row)
    names = name_columns(header.rows, body.window, len(grid.columns))
    read = interpret(grid, body.rows, names, options)

    report = Report(options, list(grid.notes), list(grid.offers))
    report.on_header(grid, header)
    report.notes += names.notes
    report.on_body(grid, header, body)
    report.on_arrangement(read.columns, names.given)
    report.on_numbers(read)
    report.on_labels(read.columns)

    reading = replace(
        grid.reading,
        header_row=header.rows[0].index + 1 if header.rows else 0,
        header_rows=len(header.rows) or None,
        first_row=header.body_start + 1,
        last_row=int(body.rows[-1]) + 1,
        decimal=None if read.decimals.mixed else read.decimals.table,
    )
    notes, offers = tuple(report.notes), tuple(report.offers)
    return Table(read.columns, name, path, notes, grid.sheets, options, reading, offers)
