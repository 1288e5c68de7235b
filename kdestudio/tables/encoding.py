"""From a text file's bytes to UTF-8."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass

from kdestudio.errors import DataError
from kdestudio.progress import chunks
from kdestudio.tables.source import SAVE_AS_TABLE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950")
_STEP = 1 << 22
_SAMPLE = 1 << 14
_ESCAPED_AS_CP1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
_ODD_IN_LATIN = re.compile(
    r"[^\W\d_][^\w\0-\x7f’´°–—\xa0][^\W\d_]"  # a sign inside a word
    r"|[^\W\d_][¹²³¼½¾][^\W\d_]"
    r"|[a-z][À-ÖØ-ÞŠŽŸŒ]"  # a capital after a small letter
    r"|[\ufffdƒˆ˜¤¦¨¬¯¸\u2500-\u25ff]"
)


@dataclass(frozen=True)
class Decoded:
    utf8: bytes
    encoding: str | None
    """None where no one encoding gives this text."""
    notes: tuple[str, ...] = ()


def decode(data: bytes, encoding: str | None) -> Decoded:
    """Recode in the encoding given, or else the one marked, or else the likeliest."""
    encoding = encoding or _wide_encoding(data)
    if encoding:
        return Decoded(_recode(data, encoding), encoding)
    start = data[:4096].rstrip(b"\0")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19\x1c\x1d]", start)) > 2 + len(start) / 12:
        raise DataError(f"This is neither text nor a workbook. {SAVE_AS_TABLE}")
    data = data.removeprefix(codecs.BOM_UTF8)
    if data.isascii() or _is_utf8(data):
        return Decoded(data, "utf-8")

    words = _accented_words(data)
    as_utf8 = words.decode("utf-8", "surrogateescape")
    stray = len(re.findall("[\udc80-\udcff]", as_utf8))
    if len(re.findall("[^\0-\x7f\udc80-\udcff]", as_utf8)) >= stray:
        parts = _decoded_parts(data, "utf-8", "surrogateescape")
        mended = b"".join(part.translate(_ESCAPED_AS_CP1252).encode() for part in parts)
        note = "The file mixes two text encodings (UTF-8 and cp1252). Check accented letters."
        return Decoded(mended, None, (note,))
    encoding = _code_page(words)
    example = words.split(b"\n")[0].decode(encoding, "replace").strip()[:30]
    note = (
        f"The text encoding was taken to be {encoding}. If “{example}” looks wrong, choose another."
    )
    try:
        return Decoded(_recode(data, encoding), encoding, (note,))
    except DataError:
        return Decoded(_recode(data, encoding, "replace"), None, (note,))


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decoded_parts(data: bytes, encoding: str, errors: str = "strict") -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    for part in chunks(len(data), _STEP, "Reading text"):
        yield decoder.decode(data[part], final=part.stop == len(data))


def _is_utf8(data: bytes) -> bool:
    try:
        for _ in _decoded_parts(data, "utf-8"):
            pass
    except UnicodeDecodeError:
        return False
    return True


def _recode(data: bytes, encoding: str, errors: str = "strict") -> bytes:
    try:
        "a".encode(encoding)  # also turns away codecs that are not for text, such as "zip"
        recoded = b"".join(part.encode() for part in _decoded_parts(data, encoding, errors))
    except LookupError:
        raise DataError(
            f"“{encoding}” is not a known text encoding. Try utf-8, utf-16 or cp1252."
        ) from None
    except UnicodeError:
        raise DataError(
            f"The file is not {encoding} text, or is cut off. Choose another encoding, or save "
            "the file again."
        ) from None
    return recoded.removeprefix(codecs.BOM_UTF8)


def _accented_words(data: bytes) -> bytes:
    """Cells with bytes outside ASCII, one to a line. Columns of digits would drown them."""
    found: list[bytes] = []
    for part in chunks(len(data), _SAMPLE, "Reading text"):
        if not data[part].isascii():
            whole_cells = data[part.start : part.stop + 200]
            pieces = re.split(rb'[\r\n\t,;"]', whole_cells)
            pieces = pieces[bool(part.start) : -1 if part.stop + 200 < len(data) else None]
            found += [piece for piece in pieces if not piece.isascii()]
            if sum(map(len, found)) > _SAMPLE:
                break
    return b"\n".join(found)


def _code_page(words: bytes) -> str:
    """Accents come singly, among ASCII letters; other scripts come in runs.

    A few accents are too little for charset-normalizer's statistics, so among Latin code pages
    the commonest wins unless it makes nonsense of the words.
    """
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", words)]
    if sum(run for run in runs if run > 2) > 0.4 * sum(runs):
        from charset_normalizer import from_bytes

        for tolerance in (0.2, 1.0):
            matches = from_bytes(words, cp_isolation=list(_OTHER_SCRIPTS), threshold=tolerance)
            if (best := matches.best()) is not None:
                return best.encoding
    return min(_LATIN, key=lambda page: len(_ODD_IN_LATIN.findall(words.decode(page, "replace"))))
