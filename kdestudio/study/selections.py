"""What can be done with selected rows, as changes to a Study."""

import numpy as np

from kdestudio.errors import DataError
from kdestudio.scene.marks import Array
from kdestudio.study.columns import OTHER_ROWS, unused_name
from kdestudio.study.setting import Changes
from kdestudio.study.settings.data import DERIVED, EXCLUDED, GROUP, Grouping, RowSet
from kdestudio.study.study import Study
from kdestudio.tables import Table


def excluding(study: Study, rows: Array) -> Changes:
    """``rows`` is a mask over the table, here and below."""
    return {EXCLUDED: RowSet.of(study[EXCLUDED].mask(len(rows)) | rows)}


def including(study: Study, rows: Array) -> Changes:
    return {EXCLUDED: RowSet.of(study[EXCLUDED].mask(len(rows)) & ~rows)}


def keeping_only(study: Study, rows: Array) -> Changes:
    return {EXCLUDED: RowSet.of(~rows)}


def any_excluded(study: Study, rows: Array) -> bool:
    return bool(np.any(study[EXCLUDED].mask(len(rows)) & rows))


def _own_grouping(study: Study) -> Grouping | None:
    own = (d for d in study[DERIVED] if isinstance(d, Grouping) and d.name == study[GROUP])
    return next(own, None)


def next_label(study: Study) -> str:
    own = _own_grouping(study)
    return f"Group {len(own.members) + 1 if own else 1}"


def grouping(study: Study, table: Table, rows: Array, label: str) -> Changes:
    """Label the rows in the user's own group column, or in a new one if that is not in use."""
    if not label.strip() or label.strip() == OTHER_ROWS:
        raise DataError(f"A group needs a name, and “{OTHER_ROWS}” is that of the remaining rows.")
    member = (label.strip(), RowSet.of(rows))
    if old := _own_grouping(study):
        new = Grouping(old.name, (*old.members, member))
        return {DERIVED: tuple(new if derived is old else derived for derived in study[DERIVED])}
    new = Grouping(unused_name(table, "My groups"), (member,))
    return {DERIVED: (*study[DERIVED], new), GROUP: new.name}
