"""Which character separates a text file's cells."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from kdestudio.tables import cells

_CANDIDATES = {"\t": 1.0, ";": 0.99, "|": 0.97, ",": 0.98, " ": 0.7}
"""How much each is favoured when they split the lines equally well."""
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*', re.I)
_UNSPLIT = re.compile(r"[\t;|]|\d +[-+]?\d")
_ONE_COLUMN = "\t"
_LINES = 400


@dataclass(frozen=True)
class Separator:
    character: str
    doubtful: bool = False
    """Lines such as "1,5" were split, but each might be one number."""


def first_lines(utf8: bytes) -> list[str]:
    start = utf8[: 1 << 18]
    lines = start.splitlines()
    whole = lines[:-1] if len(start) < len(utf8) and len(lines) > 1 else lines
    return [line.decode(errors="replace") for line in whole if line.strip()][:_LINES]


def detect(lines: list[str], pasted: bool) -> Separator:
    """The one declared by a "sep=" line, or the one giving the evenest rows of cleanest cells."""
    if lines and (declared := _DECLARED.fullmatch(lines[0])) and declared[1].isascii():
        return Separator(declared[1])
    if pasted and any("\t" in line for line in lines):
        return Separator("\t")
    lines = [line for line in lines if not line.startswith("#")] or lines
    scores = {mark: _score(lines, mark) * favour for mark, favour in _CANDIDATES.items()}
    best = max(scores, key=lambda mark: scores[mark])
    if scores[best] < 0.1:
        return Separator(_ONE_COLUMN)
    if best in ", ":
        return _unless_inside_numbers(lines, best, pasted)
    return Separator(best)


def _split(line: str, mark: str) -> list[str]:
    if mark == " ":
        line = line.replace("\t", " ").strip()
    try:
        return next(csv.reader([line], delimiter=mark, skipinitialspace=True), [])
    except csv.Error:
        return line.split(mark)


def _score(lines: list[str], mark: str) -> float:
    rows = [row for line in lines if mark in line and len(row := _split(line, mark)) > 1]
    if len(rows) < min(2, len(lines)) or not rows:
        return 0.0
    counts = Counter(map(len, rows))
    usual = max(counts, key=lambda width: counts[width] * min(width, 4))
    evenness = (counts[usual] + 0.6 * (len(rows) - counts[usual])) / len(lines)
    sample = [c.strip() for row in [r for r in rows if len(r) == usual][-20:] for c in row[:40]]
    kinds = [cells.kind_of(text) for text in sample]
    numbers = sum(kind == cells.NUMBER for kind in kinds) / len(sample)
    if mark == " " and numbers < 0.3:
        return 0.0
    unsplit = sum(
        kind == cells.TEXT and bool(_UNSPLIT.search(text))
        for text, kind in zip(sample, kinds, strict=True)
    )
    return evenness * (1 - 0.8 * unsplit / len(sample)) * (0.6 + 0.4 * (numbers > 0))


def _unless_inside_numbers(lines: list[str], mark: str, pasted: bool) -> Separator:
    """One column of numbers such as "1,5" or "1 234" only looks as if it had a separator."""
    lines = [line.strip() for line in lines]
    split = [line for line in lines[1:] if mark in line]
    if sum(cells.kind_of(line) in cells.MEASURED for line in split) < 0.9 * len(split) or not split:
        return Separator(mark)
    if cells.kind_of(lines[0]) == cells.TEXT:
        # "Length, mm" is one name, where "x,y" is two.
        names = _split(lines[0].replace(", ", " ") if mark == "," else lines[0], mark)
        return Separator(mark if len(names) > 1 else _ONE_COLUMN)
    if pasted or len(split) < len(lines) - 1 or any(re.search(rf"{mark}0\d", s) for s in split):
        return Separator(_ONE_COLUMN)
    return Separator(mark, doubtful=True)
