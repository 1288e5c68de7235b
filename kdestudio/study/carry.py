"""Carrying work over to another reading of the file, or to the file as it has become."""

from dataclasses import replace
from typing import Any

import numpy as np

from kdestudio.errors import DataError
from kdestudio.study.animation import Animation
from kdestudio.study.columns import derive
from kdestudio.study.pins import PINS
from kdestudio.study.project import Project
from kdestudio.study.setting import Setting
from kdestudio.study.settings import data
from kdestudio.study.study import Study
from kdestudio.tables import Table
from kdestudio.wording import listed

_ROWS_COMPARED = 4000


def carried(project: Project, table: Table) -> tuple[Project, list[str]]:
    """The work less whatever no longer fits ``table``, and the names of what was taken out."""
    in_place, lost = _rows_in_place(project, table), list[str]()

    def study(old: Study) -> Study:
        return _carried(old, table, in_place, lost)

    def animation(old: Animation) -> Animation:
        return replace(old, keyframes=tuple(map(study, old.keyframes)))

    slides = (
        replace(s, study=study(s.study), animation=animation(s.animation)) for s in project.slides
    )
    moved = Project(table, study(project.study), animation(project.animation), tuple(slides))
    return moved, list(dict.fromkeys(lost))


def _rows_in_place(project: Project, after: Table) -> bool:
    """Whether each row is still on its line, though a cell or two of it may have been corrected."""
    before = project.table
    names = [n for n in before.columns if n in after.columns and before.column(n).filled][:40]
    if len(after) < len(before) or not names:
        return False
    excluded = np.flatnonzero(project.study[data.EXCLUDED].mask(len(before)))[:_ROWS_COMPARED]
    rows = np.union1d(np.arange(0, len(before), len(before) // _ROWS_COMPARED + 1), excluded)
    changed = np.zeros(len(rows), int)
    for name in names:
        pairs = zip(before.column(name).texts(rows), after.column(name).texts(rows), strict=True)
        changed += [old != new for old, new in pairs]
    # A sort moves nearly all of a row's cells. In a narrow table only a count can tell.
    return bool(changed.max() <= 2 and np.count_nonzero(2 * changed >= len(names)) <= 1)


def _carried(study: Study, table: Table, in_place: bool, lost: list[str]) -> Study:
    derived = []
    for column in study[data.DERIVED]:
        try:
            if in_place or isinstance(column, data.Formula):
                table = table.with_columns(derive(table, column))
                derived.append(column)
        except DataError:
            pass
    lost += [f"the column {c.name}" for c in study[data.DERIVED] if c not in derived]
    changes: dict[Setting[Any], Any] = {data.DERIVED: tuple(derived), PINS: ()}
    if not in_place and bool(study[data.EXCLUDED]):
        changes[data.EXCLUDED] = data.RowSet()
        lost.append("the exclusions")

    changes[data.COLUMNS] = tuple(name for name in study[data.COLUMNS] if name in table.columns)
    if gone := [name for name in study[data.COLUMNS] if name not in table.columns]:
        lost.append(f"the choice of {listed(gone, most=3)}")
    for setting in (data.GROUP, data.WEIGHT, data.LABEL):
        if study[setting] and study[setting] not in table.columns:
            changes[setting] = ""
            lost.append(f"“{setting.label} {study[setting]}”")
    changes[data.FILTERS] = tuple(rule for rule in study[data.FILTERS] if _fits(rule, table))
    lost += [f"the filter on {r.column}" for r in study[data.FILTERS] if not _fits(r, table)]
    return study.changed(changes)


def _fits(rule: data.RangeFilter | data.LabelFilter, table: Table) -> bool:
    if rule.column not in table.columns:
        return False
    if isinstance(rule, data.RangeFilter):
        return True
    return set(rule.kept) <= {"", *table.column(rule.column).labels()[1]}
