"""From the cells of a table's body to columns of numbers and labels."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kdestudio.progress import chunks
from kdestudio.tables import cells, decimals, labels
from kdestudio.tables.arrays import Floats, Integers
from kdestudio.tables.column import Column
from kdestudio.tables.grid import Grid
from kdestudio.tables.names import Names
from kdestudio.tables.numbers import CODE, KINDS, classify, parse, stated_numbers
from kdestudio.tables.options import ReadOptions
from kdestudio.tables.table import unknown_column
from kdestudio.tables.texts import Texts, spread
from kdestudio.tables.threads import mapped

_SAMPLED_CELLS = 30_000


@dataclass(frozen=True)
class Oddity:
    """The cells of one kind, in one column, that are not plain numbers."""

    column: str
    kind: str
    count: int
    example: str
    usable: bool
    """The cells state a limit or a value that could stand in for them."""
    replaced: bool


@dataclass(frozen=True)
class Interpreted:
    columns: tuple[Column, ...]
    decimals: decimals.Decimals
    oddities: tuple[Oddity, ...]
    percentages: tuple[str, ...]


def interpret(grid: Grid, rows: Integers, names: Names, options: ReadOptions) -> Interpreted:
    """Number columns are parsed now, text columns only if their numbers are asked for."""
    width = len(names.names)
    while width > 1 and not names.given[width - 1]:
        if grid.trimmed[width - 1].filled()[rows].any():
            break
        width -= 1
    forced = dict(options.kinds or ())
    for name in (*forced, *options.merge_labels):
        if name not in names.names[:width]:
            raise unknown_column(name, names.names[:width])

    selection = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] + 1 == len(rows) else rows
    sample_size = max(100, min(1000, _SAMPLED_CELLS // width))
    kinds, typed = [], []
    for step in chunks(width, 1, "Reading cells"):
        j = step.start
        sampled = _sampled_rows(grid.trimmed[j], rows, sample_size)
        sample = grid.trimmed[j].take(sampled)
        kinds.append(forced.get(names.names[j]) or _kind(sample))
        if grid.stored is not None:
            sample = sample.take(np.flatnonzero(np.isnan(grid.stored[j][sampled])))
        typed.append(sample.list() if kinds[j] == "number" else [])
    marks = decimals.detect(typed, grid.reading.separator)
    if options.decimal:
        marks = decimals.Decimals(options.decimal, (options.decimal,) * width)

    def build(j: int) -> tuple[Column, list[Oddity], bool]:
        name, texts = names.names[j], grid.columns[j].take(selection)
        stored = None if grid.stored is None else grid.stored[j][selection]
        percent = _is_percentages(typed[j]) and (stored is None or bool(np.isnan(stored).all()))
        spelled = texts.replaced("%", "") if percent else texts
        reader = _Reader(spelled, stored, marks.columns[j], options)
        read, oddities = reader.numbers, []
        if kinds[j] == "number":
            values = read()
            read, oddities = partial(np.asarray, values), reader.settle_oddities(name, values)
        unit = "%" if percent else names.units[j]
        column = Column(name, kinds[j], len(rows), read, texts, unit=unit)
        if name in options.merge_labels:
            column = replace(column, _given_labels=labels.merged(column.labels()))
        return column, oddities, percent

    built = list(mapped(build, range(width), width, "Reading numbers", len(rows) > 50_000))
    return Interpreted(
        tuple(column for column, _, _ in built),
        marks,
        tuple(oddity for _, oddities, _ in built for oddity in oddities),
        tuple(column.name for column, _, percent in built if percent),
    )


def _sampled_rows(texts: Texts, rows: Integers, count: int) -> Integers:
    """Up to ``count`` of the rows, from all over, whose cell is filled."""
    sampled = rows[spread(len(rows), count)]
    filled = texts.take(sampled).filled()
    if 2 * filled.sum() >= len(sampled):
        return sampled[filled]
    rows = rows[texts.filled()[rows]]
    return rows[spread(len(rows), count)]


def _kind(sample: Texts) -> str:
    if not len(sample):
        return "text"
    texts = sample.list()
    if cells.kind_of(texts[0]) == cells.NUMBER and not sample.floats()[1].any():
        return "number"
    counts = Counter(map(cells.kind_of, texts))
    words = counts[cells.TEXT] + counts[cells.DATE]
    measured = sum(counts[kind] for kind in cells.MEASURED)
    if measured == counts[cells.RANGE] and (measured or words):
        return "text"
    if not words or measured >= words:
        return "number"
    # One or two words, such as "absent", may outnumber the measurements between them.
    different = Counter(map(cells.kind_of, set(texts)))
    few_words = different[cells.TEXT] + different[cells.DATE] <= 2 and different[cells.NUMBER] >= 5
    return "number" if few_words else "text"


def _is_percentages(sample: list[str]) -> bool:
    return any(text.endswith("%") for text in sample) and not any(
        cells.kind_of(text) == cells.NUMBER for text in sample
    )


@dataclass(frozen=True)
class _Reader:
    texts: Texts
    stored: Floats | None
    mark: str
    options: ReadOptions

    def numbers(self) -> Floats:
        either_mark = self.options.decimal is None
        if self.stored is None:
            return parse(self.texts, self.mark, either_mark)
        values = self.stored.copy()
        typed = np.flatnonzero(np.isnan(values))
        values[typed] = parse(self.texts.take(typed), self.mark, either_mark)
        return values

    def settle_oddities(self, name: str, values: Floats) -> list[Oddity]:
        """Count the cells without numbers, and put into ``values`` those the user asked for."""
        rows = np.flatnonzero(np.isnan(values))
        kinds = classify(self.texts.take(rows), values[rows])
        factors = {
            cells.BELOW: self.options.below_limit and 0.5,
            cells.PLUS_MINUS: self.options.plus_minus and 1.0,
        }
        found = []
        for code in np.flatnonzero(np.bincount(kinds)):
            if code == CODE[cells.BLANK]:
                continue
            kind, own = KINDS[code], rows[kinds == code]
            usable = own[:0]
            if kind in factors:
                stated = stated_numbers(self.texts.take(own), self.mark, not self.options.decimal)
                usable = own[~np.isnan(stated)]
                if factor := factors[kind]:
                    values[own] = stated * factor
            for part, is_usable in ((usable, True), (np.setdiff1d(own, usable, True), False)):
                if len(part):
                    example = self.texts[int(part[0])].strip(cells.PADDING)
                    replaced = is_usable and bool(factors[kind])
                    found.append(Oddity(name, kind, len(part), example, is_usable, replaced))
        return found
