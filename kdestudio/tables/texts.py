"""A column of text, kept compactly by pyarrow, with numpy arrays going in and coming out.

Arrays cross over as raw buffers: pyarrow's own conversions import pandas wherever it is
installed, which takes longer than reading a small file.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kdestudio.tables.arrays import Floats, Integers, Mask
from kdestudio.tables.cells import PADDING


class Texts:
    """An immutable sequence of strings. Its bulk operations release the GIL."""

    def __init__(self, array: Any) -> None:
        self._array = array

    @classmethod
    def of(cls, strings: Sequence[str]) -> "Texts":
        joined = "".join(strings)
        parts: Sequence[str | bytes] = strings
        if not joined.isascii():
            parts = [string.encode(errors="replace") for string in strings]
        offsets = np.zeros(len(parts) + 1, np.int32)
        np.cumsum(np.fromiter(map(len, parts), np.int32, len(parts)), out=offsets[1:])
        return cls._from_buffers(offsets, joined.encode(errors="replace"))

    @classmethod
    def blank(cls, count: int) -> "Texts":
        return cls._from_buffers(np.zeros(count + 1, np.int32), b"")

    @classmethod
    def joined(cls, parts: Sequence["Texts"]) -> "Texts":
        return parts[0] if len(parts) == 1 else cls(pa.concat_arrays([p._array for p in parts]))

    @classmethod
    def _from_buffers(cls, offsets: Integers, data: Any) -> "Texts":
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
        return cls(pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers))

    def __len__(self) -> int:
        return len(self._array)

    def __getitem__(self, row: int) -> str:
        return self._array[row].as_py()

    def list(self) -> list[str]:
        return self._array.to_pylist()

    def take(self, rows: Integers | slice) -> "Texts":
        """A slice shares storage; rows are copied."""
        if isinstance(rows, slice):
            return Texts(self._array[rows])
        return Texts(self._array.take(_arrow(np.ascontiguousarray(rows, np.int64))))

    def sample(self, count: int) -> "Texts":
        return self if len(self) <= count else self.take(spread(len(self), count))

    def filled(self) -> Mask:
        """Which cells are not empty."""
        offsets, _ = self._buffers()
        return offsets[1:] > offsets[:-1]

    def number_shaped(self) -> Mask:
        """Which cells begin and end as numbers do: a cheap sieve, which dates pass too."""
        offsets, data = self._buffers()
        if not len(data):
            return np.zeros(len(self), bool)
        first, last = data.take(offsets[:-1], mode="clip"), data.take(offsets[1:] - 1, mode="clip")
        # Bytes wrap round, so one comparison tests a range: "+,-./" lie just before the digits.
        shaped = (first - ord("+") <= ord("9") - ord("+")) & (last - ord("0") <= 9)
        return shaped & (offsets[1:] > offsets[:-1])

    def trimmed(self) -> "Texts":
        _, data = self._buffers()
        if not len(data) or data.view(np.int8).min() > ord(" "):
            return self
        return Texts(pc.utf8_trim(self._array, PADDING))

    def with_marks_swapped(self) -> "Texts":
        """Commas for points and points for commas."""
        offsets, data = self._buffers()
        is_mark = (data | 2) == ord(".")  # the two differ in that bit alone
        return self._from_buffers(offsets, data ^ (is_mark.view(np.uint8) * np.uint8(2)))

    def replaced(self, old: str, new: str) -> "Texts":
        return Texts(pc.replace_substring(self._array, old, new))

    def matches(self, pattern: str) -> Mask:
        """Which cells the RE2 pattern matches from end to end."""
        return _mask(pc.match_substring_regex(self._array, f"^(?:{pattern})$"))

    def contains(self, text: str) -> Mask:
        """Which cells hold the text, ignoring case."""
        return _mask(pc.match_substring(self._array, text, ignore_case=True))

    def floats(self) -> Floats | None:
        """The cells as correctly rounded float64, or None unless all are plain numbers."""
        try:
            return _numpy(pc.cast(self._array, pa.float64()), np.float64)
        except pa.ArrowInvalid:
            return None

    def encoded(self) -> tuple[Integers, "Texts"]:
        """Each cell's index among the different texts, and those texts."""
        encoded = self._array.dictionary_encode()
        return _numpy(encoded.indices, np.int32), Texts(encoded.dictionary)

    def natural_order(self) -> Integers:
        """The rows in alphabetical order, ignoring case, with "K2" before "K10"."""
        key = pc.utf8_lower(pc.utf8_normalize(self.trimmed()._array, "NFD"))
        key = pc.replace_substring_regex(key, "([0-9]+)", "0" * 11 + r"\1")
        key = pc.replace_substring_regex(key, "0*([0-9]{12,})", r"\1")
        keys = pa.Table.from_arrays([key, self._array], ["key", "text"])
        order = pc.sort_indices(keys, [("key", "ascending"), ("text", "ascending")])
        return _numpy(order, np.int64)

    def _buffers(self) -> tuple[Integers, NDArray[np.uint8]]:
        """(n + 1,) offsets from 0, and the UTF-8 bytes that they point into."""
        _, offsets, data = self._array.buffers()
        if not len(self) or data is None:
            return np.zeros(len(self) + 1, np.int32), np.zeros(0, np.uint8)
        offsets = np.frombuffer(offsets, np.int32, len(self) + 1, 4 * self._array.offset)
        data = np.frombuffer(data, np.uint8)[offsets[0] : offsets[-1]]
        return (offsets - offsets[0] if offsets[0] else offsets), data


def spread(length: int, count: int) -> Integers:
    """At most ``count`` rising indices from all over ``range(length)``, the same each time."""
    if length <= count:
        return np.arange(length)
    # Steps of the golden ratio cannot fall in with a pattern that repeats down the rows.
    return np.sort(np.arange(count) * 0.6180339887498949 % 1 * length).astype(np.int64)


def _arrow(rows: Integers) -> Any:
    return pa.Array.from_buffers(pa.int64(), len(rows), [None, pa.py_buffer(rows)])


def _numpy(array: Any, dtype: type) -> NDArray[Any]:
    if not len(array):
        return np.zeros(0, dtype)
    skip = array.offset * np.dtype(dtype).itemsize
    return np.frombuffer(array.buffers()[1], dtype, len(array), skip)


def _mask(array: Any) -> Mask:
    return _numpy(pc.cast(array, pa.uint8()), np.bool_)
