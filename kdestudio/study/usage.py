"""Which rows are used, and why each of the others is not."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from kdestudio.scene.marks import Array
from kdestudio.study.settings.data import LabelFilter, RangeFilter, RowSet
from kdestudio.tables import Table
from kdestudio.wording import counted


@dataclass(frozen=True, eq=False)
class Usage:
    codes: Array
    """(rows,) 0 for a row in use, otherwise 1 + its index in `reasons`."""
    reasons: tuple[str, ...] = ()
    counts: tuple[int, ...] = ()

    @classmethod
    def of_all(cls, rows: int) -> "Usage":
        return cls(np.zeros(rows, np.uint16))

    @property
    def left_out(self) -> int:
        return sum(self.counts)

    @property
    def used(self) -> int:
        return len(self.codes) - self.left_out

    def without(self, lost: Array, reason: str) -> "Usage":
        """Leave out the rows of the mask ``lost``. A row keeps the first reason that it got."""
        if not lost.any():
            return self
        lost = lost & (self.codes == 0)
        count = int(np.count_nonzero(lost))
        if count == 0:
            return self
        codes = self.codes.copy()
        codes[lost] = len(self.reasons) + 1
        return Usage(codes, (*self.reasons, reason), (*self.counts, count))

    def reason(self, row: int) -> str:
        """Why the row is left out; "" if it is used."""
        code = self.codes[row]
        return self.reasons[code - 1] if code else ""

    def breakdown(self) -> list[str]:
        pairs = zip(self.counts, self.reasons, strict=True)
        return [f"{counted(count, 'row')} {reason}" for count, reason in pairs]


def usage_of(table: Table, excluded: RowSet, filters: Iterable[RangeFilter | LabelFilter]) -> Usage:
    """The rows that the user has neither excluded nor filtered out."""
    usage = Usage.of_all(len(table)).without(excluded.mask(len(table)), "excluded by you")
    for rule in filters:
        usage = usage.without(~passes(table, rule), f"outside the filter on {rule.column}")
    return usage


def passes(table: Table, rule: RangeFilter | LabelFilter) -> Array:
    """The mask of the rows that a filter keeps."""
    if isinstance(rule, LabelFilter):
        codes, names = table.column(rule.column).labels()
        kept = set(rule.kept)
        return np.array([name in kept for name in (*names, "")])[codes]
    values = table.numbers(rule.column)
    low = -np.inf if rule.low is None else rule.low
    high = np.inf if rule.high is None else rule.high
    return (values >= low) & (values <= high)
