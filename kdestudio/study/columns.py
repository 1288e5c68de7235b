"""The table with the user's new columns added."""

import itertools

import numpy as np

from kdestudio.errors import DataError
from kdestudio.study.settings.data import DERIVED, Derived, Formula, Stored
from kdestudio.study.stages import Run, stage
from kdestudio.tables import Column, Table
from kdestudio.tables.formula import evaluate

OTHER_ROWS = "Others"


@stage
def full_table(run: Run) -> Table:
    table = run.table
    for derived in run[DERIVED]:
        table = table.with_columns(derive(table, derived))
    return table


def unused_name(table: Table, name: str) -> str:
    """``name``, or "name 2" and so on if the table has it."""
    names = (f"{name} {number}" if number > 1 else name for number in itertools.count(1))
    return next(free for free in names if free not in table.columns)


def derive(table: Table, derived: Derived) -> Column:
    if derived.name in table.columns:
        raise DataError(f"There is a column called “{derived.name}” already. Choose another name.")
    if isinstance(derived, Formula):
        return Column.from_numbers(derived.name, evaluate(table, derived.text))
    if isinstance(derived, Stored):
        return Column.from_numbers(derived.name, np.frombuffer(derived.values, "<f8"))
    names = list(dict.fromkeys([*(label for label, _ in derived.members), OTHER_ROWS]))
    codes = np.full(len(table), names.index(OTHER_ROWS), np.int32)
    for label, rows in derived.members:
        codes[rows.mask(len(table))] = names.index(label)
    return Column.from_labels(derived.name, codes, tuple(names))
