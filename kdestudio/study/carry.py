"""Carrying a Study over to another reading of the same file."""

from typing import Any

from kdestudio.errors import DataError
from kdestudio.study.columns import derive
from kdestudio.study.setting import Setting
from kdestudio.study.settings import data
from kdestudio.study.study import Study
from kdestudio.tables import Table
from kdestudio.wording import listed

_LAYOUT = ("sheet", "header_row", "header_rows", "first_row", "last_row")


def carried(study: Study, before: Table, after: Table) -> tuple[Study, list[str]]:
    """The Study less whatever no longer fits, and the names of what was taken out."""
    same_rows = len(before) == len(after) and all(
        getattr(before.reading, name) == getattr(after.reading, name) for name in _LAYOUT
    )
    lost, derived = [], []
    for column in study[data.DERIVED]:
        try:
            if not (same_rows or isinstance(column, data.Formula)):
                raise DataError("Its rows have moved.")
            after = after.with_columns(derive(after, column))
            derived.append(column)
        except DataError:
            lost.append(f"the column {column.name}")
    changes: dict[Setting[Any], Any] = {data.DERIVED: tuple(derived)}
    if study[data.EXCLUDED] and not same_rows:
        changes[data.EXCLUDED] = data.RowSet()
        lost.append("the exclusions")

    changes[data.COLUMNS] = tuple(name for name in study[data.COLUMNS] if name in after.columns)
    if gone := [name for name in study[data.COLUMNS] if name not in after.columns]:
        lost.append(f"the choice of {listed(gone, most=3)}")
    for setting in (data.GROUP, data.WEIGHT, data.LABEL):
        if study[setting] and study[setting] not in after.columns:
            changes[setting] = ""
            lost.append(f"“{setting.label} {study[setting]}”")
    changes[data.FILTERS] = tuple(rule for rule in study[data.FILTERS] if _fits(rule, after))
    lost += [f"the filter on {r.column}" for r in study[data.FILTERS] if not _fits(r, after)]
    return study.changed(changes), lost


def _fits(rule: data.RangeFilter | data.LabelFilter, table: Table) -> bool:
    if rule.column not in table.columns:
        return False
    return isinstance(rule, data.RangeFilter) or set(rule.kept) <= {
        "",
        *table.column(rule.column).labels()[1],
    }
