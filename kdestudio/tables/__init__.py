"""Reading users' tables.

A file goes through `source` (what it is), `encoding` and `delimited` or `workbook` (its cells),
`header` and `body` (where the table lies), `numbers` (what the cells hold) and `report` (notes
and offers). pyarrow is loaded by the first read, not by importing this package.
"""

from kdestudio.tables.column import Column
from kdestudio.tables.options import ReadOptions
from kdestudio.tables.read import Preview, raw_preview, read_pasted, read_table
from kdestudio.tables.table import Table

__all__ = ["Column", "Preview", "ReadOptions", "Table", "raw_preview", "read_pasted", "read_table"]
