"""Which decimal mark each column uses."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from kdestudio.tables import cells

_EITHER = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_AMBIGUOUS = re.compile(rf"^{_EITHER}$", re.M)
_WHOLE = re.compile(r"^[+-]?[0-9]+$", re.M)
_ONLY = {
    mark: re.compile(
        rf"^(?!{_EITHER}$)(?=.*[.,])(?:[<>] ?)?"
        rf"(?:{cells.plain_pattern(mark)}|{cells.grouped_pattern(mark)})(?: ?[±%].*)?$",
        re.M,
    )
    for mark in ".,"
}


@dataclass(frozen=True)
class Decimals:
    table: str
    """The mark of the table as a whole."""
    columns: tuple[str, ...]
    mixed: tuple[int, ...] = ()
    """The columns with numbers that can only have the other mark."""
    doubtful: tuple[int, str] | None = None
    """A column, and a cell of it such as "1,234", where the reading is an assumption."""
    outsized: tuple[int, str] | None = None
    """A column, and a cell of it such as "2.081" among "2,0815", read as 1,000 times the rest."""


def detect(samples: Sequence[Sequence[str]], separator: str | None) -> Decimals:
    """From some cells of each column. A column's own cells decide, then the other columns'."""
    joined = ["\n".join(sample).replace("−", "-").replace("\xa0", " ") for sample in samples]
    votes = [{mark: len(_ONLY[mark].findall(text)) for mark in ".,"} for text in joined]
    points, commas = (sum(vote[mark] for vote in votes) for mark in ".,")
    unclear = [
        (j, found[0])
        for j, text in enumerate(joined)
        if not any(votes[j].values()) and (found := _AMBIGUOUS.search(text))
    ]
    if points or commas:
        table = "," if commas > points else "."
    elif not unclear or any("." in cell for _, cell in unclear):
        table = "."
    elif separator == ";":
        table = ","
    else:
        # Among bare whole numbers, 1,234 is one too; where all have three places, they are places.
        among_whole = any(_WHOLE.search(joined[j]) for j, _ in unclear)
        table = "." if among_whole or separator == "," else ","

    other = cells.other_mark(table)
    if points or commas:
        unclear = [(j, cell) for j, cell in unclear if other in cell]
    elif separator != ";":
        # 1.234 is in doubt only where decimal commas are the custom.
        unclear = [(j, cell) for j, cell in unclear if "," in cell]
    marks = tuple(other if vote[other] > vote[table] else table for vote in votes)
    outsized = (
        (j, cell)
        for j, text in enumerate(joined)
        if votes[j][marks[j]] and (cell := _outsized(text, marks[j]))
    )
    return Decimals(
        table,
        marks,
        tuple(j for j, vote in enumerate(votes) if vote[other]),
        unclear[0] if unclear else None,
        next(outsized, None),
    )


def _outsized(column: str, mark: str) -> str:
    """A cell whose thousands mark, as a decimal mark, would bring it nearer the others; or ""."""
    grouped = [cell for cell in _AMBIGUOUS.findall(column) if mark not in cell]
    if not grouped:
        return ""
    sizes = {cell: abs(cells.number(cell, mark)) for cell in column.split("\n")}
    least = min(grouped, key=lambda cell: sizes[cell])
    rest = [size for cell, size in sizes.items() if cell not in grouped and size >= 0]
    return least if rest and sizes[least] > 1000**0.5 * max(rest) else ""
