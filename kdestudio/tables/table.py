"""A table as it was read."""

from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path

from kdestudio.errors import DataError
from kdestudio.tables.arrays import Floats
from kdestudio.tables.column import Column
from kdestudio.tables.options import ReadOptions
from kdestudio.wording import counted, listed


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Named columns of equal length, in the file's order. Immutable, and hashed by identity."""

    _columns: tuple[Column, ...]
    name: str = "Table"
    path: Path | None = None
    notes: tuple[str, ...] = ()
    """What was assumed, set aside or not understood."""
    sheets: tuple[str, ...] = ()
    """A workbook's sheets; empty for text."""
    options: ReadOptions = field(default_factory=ReadOptions)
    """The overrides that were asked for."""
    reading: ReadOptions = field(default_factory=ReadOptions)
    """The same with what was detected filled in. Reading with it gives this table again."""
    offers: tuple[tuple[str, ReadOptions], ...] = ()
    """Other readings worth a click: a button's label and the options to read with."""

    def __post_init__(self) -> None:
        for column in self._columns:
            if len(column) != len(self):
                raise DataError(
                    f"{column.name} has {counted(len(column), 'row')}, but the table has "
                    f"{len(self):,}. Give one value for each row."
                )

    def __len__(self) -> int:
        return len(self._columns[0]) if self._columns else 0

    def __repr__(self) -> str:
        size = f"{counted(len(self), 'row')}, {counted(len(self._columns), 'column')}"
        return f"<Table {self.name}: {size}>"

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """The columns' names, all different."""
        return tuple(self._by_name)

    def column(self, name: str) -> Column:
        if name not in self._by_name:
            raise unknown_column(name, self.columns)
        return self._by_name[name]

    def numbers(self, name: str) -> Floats:
        """(n,) read-only float64, NaN where the cell holds no number."""
        return self.column(name).numbers()

    def with_columns(self, *columns: Column) -> "Table":
        """This table with columns added, or replaced where the name is taken. Copies no cells."""
        joined = self._by_name | {column.name: column for column in columns}
        return replace(self, _columns=tuple(joined.values()))

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self._columns}


def unknown_column(name: str, names: tuple[str, ...]) -> DataError:
    """The error for a name that is not among ``names``, with the nearest ones."""
    wanted = str(name).strip().casefold()
    folded = {known.casefold(): known for known in names}
    near = get_close_matches(wanted, folded, 4) or [k for k in folded if wanted in k.split()]
    if near:
        choices = listed((f"“{folded[key]}”" for key in near), 4, "or")
        return DataError(f"There is no column “{name}”. Did you mean {choices}?")
    return DataError(f"There is no column “{name}”. The columns are {listed(names, 12)}.")
