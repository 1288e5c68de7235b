"""A column put together again from its saved text and numbers. Nothing is parsed anew."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from kdestudio.tables.arrays import Floats
from kdestudio.tables.column import Column


def restored(
    name: str,
    kind: str,
    unit: str,
    cells: Iterable[Sequence[str]],
    numbers: Floats | None,
    *,
    merged: bool,
) -> Column:
    """``cells`` come in runs. ``numbers`` None is a column with no number in it."""
    from kdestudio.tables import labels
    from kdestudio.tables.texts import Texts

    texts = Texts.joined([Texts.blank(0), *map(Texts.of, cells)])
    if numbers is not None and len(numbers) != len(texts):
        raise ValueError(f"{name} has {len(numbers)} numbers for {len(texts)} cells")

    def read() -> Floats:
        return np.full(len(texts), np.nan) if numbers is None else numbers

    column = Column(name, kind, len(texts), read, texts, unit=unit)
    return replace(column, _given_labels=labels.merged(column.labels())) if merged else column
