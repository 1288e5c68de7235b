"""One column of a table: its cells' own text, and the numbers and labels in them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from kdestudio.errors import DataError
from kdestudio.progress import chunks
from kdestudio.tables import cells
from kdestudio.tables.arrays import Floats, Integers

if TYPE_CHECKING:
    from kdestudio.tables.labels import Labels
    from kdestudio.tables.texts import Texts

MOST_DISTINCT = 1000


@dataclass(frozen=True, eq=False)
class Column:
    """Immutable, and safe to share between threads. Rows count from 0."""

    name: str
    kind: str
    """"number" or "text". Cells such as "<LOD" do not make a column text."""
    _length: int
    _read_numbers: Callable[[], Floats] = field(repr=False)
    _cells: Texts | None = field(default=None, repr=False)
    """None for computed numbers, which are spelled on demand."""
    _given_labels: Labels | None = field(default=None, repr=False)
    unit: str = ""
    """From a row of units under the header, or ""."""

    @classmethod
    def from_numbers(cls, name: str, values: ArrayLike) -> Column:
        """A copy of (n,) values. Infinities become NaN."""
        own = np.array(values, dtype=np.float64)
        if own.ndim != 1:
            raise DataError(f"{name} has shape {own.shape}. Give one number for each row.")
        own[np.isinf(own)] = np.nan
        return cls(name, "number", len(own), lambda: own)

    @classmethod
    def from_labels(cls, name: str, codes: ArrayLike, names: Sequence[str]) -> Column:
        """(n,) indices into ``names``, -1 for no label. The names keep the order given."""
        from kdestudio.tables.texts import Texts

        own = np.array(codes, dtype=np.int32)
        if own.ndim != 1 or ((own < -1) | (own >= len(names))).any():
            raise DataError(f"{name} needs one code from -1 to {len(names) - 1} for each row.")
        texts = Texts.of(["", *names]).take(own + 1)
        return cls(
            name, "text", len(own), lambda: np.full(len(own), np.nan), texts, (own, tuple(names))
        )

    def __len__(self) -> int:
        return self._length

    def numbers(self) -> Floats:
        """(n,) read-only float64, NaN where the cell holds no number."""
        return self._numbers

    def labels(self) -> Labels:
        """(n,) read-only int32 codes, -1 for a blank cell, and the names in natural order."""
        return self._labels

    def text(self, row: int) -> str:
        """The cell as the file has it."""
        return cells.shown(self._numbers[row]) if self._cells is None else self._cells[row]

    def texts(self, rows: Iterable[int]) -> list[str]:
        chosen = rows if isinstance(rows, np.ndarray) else np.fromiter(rows, np.int64)
        if chosen.dtype == bool or (
            len(chosen) and not 0 <= chosen.min() <= chosen.max() < len(self)
        ):
            chosen = np.arange(len(self))[chosen]  # numpy's rules for masks and odd indices.
        if self._cells is None:
            return [cells.shown(value) for value in self._numbers[chosen].tolist()]
        return self._cells.take(chosen).list()

    @cached_property
    def count(self) -> int:
        """How many cells hold a number."""
        return len(self) - int(np.isnan(self._numbers).sum())

    @cached_property
    def filled(self) -> int:
        """How many cells are not blank. An empty column, kept for its position, has 0."""
        return self.count if self._cells is None else int(self._cells.trimmed().filled().sum())

    @cached_property
    def distinct(self) -> int:
        """How many different labels there are; 1,001 stands for any number above 1,000."""
        if self._cells is None:
            seen = len(np.unique(self._numbers[: 10 * MOST_DISTINCT]))
        else:
            seen = len(self._cells.sample(10 * MOST_DISTINCT).encoded()[1])
        many = seen > 2 * MOST_DISTINCT and self._given_labels is None
        return MOST_DISTINCT + 1 if many else min(len(self._labels[1]), MOST_DISTINCT + 1)

    @cached_property
    def non_numbers(self) -> Mapping[str, int]:
        """A number column's other cells, counted by kind ("blank", "below a limit", ...)."""
        from kdestudio.tables.numbers import KINDS, classify

        if self.kind == "text" or self.count == len(self):
            return MappingProxyType({})
        if self._cells is None:
            return MappingProxyType({cells.BLANK: len(self) - self.count})
        counts = np.bincount(classify(self._cells, self._numbers)).tolist()
        return MappingProxyType({KINDS[k]: n for k, n in enumerate(counts) if k and n})

    def order(self, descending: bool = False) -> Integers:
        """(n,) the rows sorted, ties in file order. Cells with no number or label come last."""
        if self.kind == "number":
            keys = self._numbers
        else:
            keys = np.where(self._labels[0] < 0, np.nan, self._labels[0])
        return np.argsort(-keys if descending else keys, kind="stable")

    def find(self, text: str) -> Integers:
        """The rows whose cell contains the text, ignoring case."""
        return np.flatnonzero(self._spelled.contains(text))

    @cached_property
    def _numbers(self) -> Floats:
        values = self._read_numbers()
        values.setflags(write=False)
        return values

    @cached_property
    def _labels(self) -> Labels:
        from kdestudio.tables.labels import label

        codes, names = self._given_labels or label(
            self._spelled, self._numbers if self.kind == "number" else None
        )
        codes.setflags(write=False)
        return codes, names

    @cached_property
    def _spelled(self) -> Texts:
        from kdestudio.tables.texts import Texts

        if self._cells is not None:
            return self._cells
        values, codes = np.unique(self._numbers, return_inverse=True)
        parts = [
            Texts.of([cells.shown(value) for value in values[part].tolist()])
            for part in chunks(len(values), 50_000, "Writing out numbers")
        ]
        return Texts.joined(parts).take(codes)
