"""Delimited text to cells.

The text is cut into blocks at line ends. pyarrow splits the regular blocks, which is nearly all of
a large file. Python's csv module takes the rest: it allows rows of any length, and tells when
quotes do not pair up.
"""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kdestudio.errors import DataError
from kdestudio.progress import checkpoint
from kdestudio.tables import limits, separator
from kdestudio.tables.arrays import Integers
from kdestudio.tables.encoding import Decoded
from kdestudio.tables.grid import Grid, columns_of, stacked
from kdestudio.tables.options import ReadOptions
from kdestudio.tables.texts import Texts

_LARGE_BLOCK = 1 << 22
_SMALL_BLOCK = 1 << 17
_LINE_END = re.compile(rb"\r\n?|\n")

_Block = tuple[Integers, list[Texts]]
"""How many cells each row has, and the columns."""


def read_text(
    text: Decoded, options: ReadOptions, pasted: bool = False, most_rows: int | None = None
) -> Grid:
    """All the cells, or at least ``most_rows`` rows of them."""
    data = text.utf8
    limits.check_bytes(len(data), "holds, as UTF-8,")
    lines = separator.first_lines(data)
    found = (
        separator.Separator(options.separator)
        if options.separator
        else separator.detect(lines, pasted)
    )
    mark = found.character
    splitter = _Splitter(mark, any(f'{mark} "' in line for line in lines), most_rows is None)

    fields: list[Integers] = [np.zeros(0, np.int16)]
    blocks, rows, width = [], 0, 0
    for counts, columns in splitter.blocks(data):
        fields.append(counts)
        blocks.append((len(counts), columns))
        rows, width = rows + len(counts), max(width, len(columns))
        limits.check_shape(rows, width)
        if most_rows is not None and rows >= most_rows:
            break

    notes, offers = list(text.notes), []
    if splitter.stray_quote:
        notes.append(
            f"A quotation mark in row {splitter.stray_quote:,} has no partner and was kept as text."
        )
    if found.doubtful:
        notes.append(f"Lines such as “{lines[-1].strip()}” were read as separate numbers.")
        decimal = "," if mark == "," else options.decimal
        offers.append(("Read one number a line", replace(options, separator="\t", decimal=decimal)))
    return Grid(
        stacked(blocks),
        np.concatenate(fields),
        replace(options, separator=mark, encoding=text.encoding),
        tuple(notes),
        tuple(offers),
        ends_abruptly=not pasted and not data.endswith((b"\n", b"\r")),
    )


class _Splitter:
    def __init__(self, mark: str, spaced_quotes: bool, refuse_cut_off: bool) -> None:
        self._mark = mark
        self._spaced_quotes = spaced_quotes
        self._refuse_cut_off = refuse_cut_off
        self._rows = 0
        self.stray_quote = 0
        """The first row, from 1, whose quotes do not pair up."""

    def blocks(self, data: bytes) -> Iterator[_Block]:
        done = 0
        for large in _cut(data, _LARGE_BLOCK):
            whole = self._regular(large)
            for part in [large] if whole else _cut(large, _SMALL_BLOCK):
                checkpoint("Reading rows", done / len(data))
                done += len(part)
                block = whole or self._regular(part) or self._irregular(part, done == len(data))
                self._rows += len(block[0])
                yield block

    def _regular(self, block: bytes) -> _Block | None:
        """The block, if it is worth pyarrow's while and has one row of one width on each line."""
        import pyarrow as pa
        from pyarrow import csv as arrow_csv

        quoted = b'"' in block
        if len(block) < _SMALL_BLOCK or (quoted and (self._spaced_quotes or self._mark == " ")):
            return None
        if self._mark == " ":
            block = _single_spaced(block)
        first = self._records(block[:_SMALL_BLOCK].lstrip(b"\r\n").splitlines()[:1])
        width = len(first[0]) if first else 0
        if not 0 < width <= limits.COLUMNS or (quoted and _count(block, '"') % 2):
            return None
        names = [str(j) for j in range(width)]
        try:
            table = arrow_csv.read_csv(
                pa.py_buffer(block),
                arrow_csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=len(block) + 1
                ),
                arrow_csv.ParseOptions(delimiter=self._mark, ignore_empty_lines=False),
                arrow_csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.string()), check_utf8=False
                ),
            )
        except pa.ArrowInvalid:
            return None
        if quoted and len(table) < max(_count(block, "\n"), _count(block, "\r")):
            return None
        columns = [Texts.joined([Texts(chunk) for chunk in c.chunks]) for c in table.columns]
        return np.full(len(table), width, np.int16), columns

    def _records(self, lines: list[bytes]) -> list[list[str]]:
        try:
            return list(
                csv.reader([line.decode(errors="replace") for line in lines], delimiter=self._mark)
            )
        except csv.Error:
            return []

    def _irregular(self, block: bytes, is_last: bool) -> _Block:
        lines = [line.decode() for line in block.splitlines(keepends=True)]
        if self._mark == " ":
            lines = [line.replace("\t", " ").strip() + "\n" for line in lines]
        skip_spaces = self._spaced_quotes or self._mark == " "
        rows: list[list[str]] = []
        done = 0
        while done < len(lines):
            rest = (lines[i] for i in range(done, len(lines)))
            reader = csv.reader(
                rest, delimiter=self._mark, skipinitialspace=skip_spaces, strict=True
            )
            start = done
            try:
                for row in reader:
                    rows.append(row)
                    done = start + reader.line_num
            except csv.Error:
                at_end = is_last and done == len(lines) - 1
                rows.append(self._misquoted(lines[done], self._rows + len(rows) + 1, at_end))
                done += 1
        limits.check_shape(len(rows), max(map(len, rows)))
        return np.array([len(row) for row in rows], np.int16), columns_of(rows)

    def _misquoted(self, line: str, row: int, at_end: bool) -> list[str]:
        """One line alone, so that a stray quote cannot swallow the rows after it."""
        bare = line.rstrip("\r\n")
        if line.count('"') % 2 == 0 and (records := self._records([bare.encode()])):
            return records[0]
        if at_end and bare == line and self._refuse_cut_off and '"' in line:
            raise DataError(
                f"The file is cut off: row {row:,} stops inside quotation marks. Copy, download "
                "or save it again."
            )
        if '"' in line:
            self.stray_quote = self.stray_quote or row
        mark = re.escape(self._mark)
        found = re.findall(rf'(?:^|{mark})(?:"([^"]*)"(?={mark}|$)|([^{mark}]*))', bare)
        return [quoted or plain for quoted, plain in found]


def _count(block: bytes, character: str) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord(character)))


def _cut(data: bytes, size: int) -> Iterator[bytes]:
    """Blocks of at least ``size`` bytes that end at line ends outside quotes."""
    start = 0
    while start < len(data):
        stop = _line_end(data, start + size)
        block = data[start:stop]
        if b'"' in block and _count(block, '"') % 2:
            # Inside a cell of several lines, unless it never closes: then the quote is a stray.
            end = stop
            for _ in range(200):
                begin, end = end, _line_end(data, end)
                if data.count(b'"', begin, end) % 2:
                    block = data[start:end]
                    break
        yield block
        start += len(block)


def _line_end(data: bytes, start: int) -> int:
    found = _LINE_END.search(data, start)
    return found.end() if found else len(data)


def _single_spaced(block: bytes) -> bytes:
    """One space between cells, and none at the ends of lines."""
    codes = np.frombuffer(block.replace(b"\t", b" "), np.uint8)
    before_cell = np.append(codes[1:] > ord(" "), False)
    codes = codes[(codes != ord(" ")) | before_cell]
    after_cell = np.append(False, codes[:-1] > ord(" "))
    return codes[(codes != ord(" ")) | after_cell].tobytes()
