"""A file's bytes, and what kind of file they make. The name's ending is never consulted."""

import gzip
import io
import re
import stat
import zlib
from pathlib import Path

from kdestudio.errors import DataError
from kdestudio.progress import checkpoint
from kdestudio.tables import limits

ZIP = b"PK\x03\x04"
OLD_OFFICE = b"\xd0\xcf\x11\xe0"
SAVE_AS_TABLE = "Save the table as CSV or as an Excel workbook, and open that."

_GZIP = b"\x1f\x8b"
_STEP = 1 << 22
_NOT_TABLES = (
    (rb"%PDF-", "a PDF"),
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|BM....\x00{4}|RIFF....WEBP",
        "an image",
    ),
    (rb"\{\\rtf", "a word-processor document"),
    (rb"SQLite format 3\x00|\x00\x01\x00\x00Standard (Jet|ACE)", "a database"),
    (rb"7z\xbc\xaf|Rar!\x1a|BZh[1-9]1AY|\xfd7zXZ", "an archive that must be unpacked first"),
    (
        rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table[ >]|svg[ >])",
        "a web page or XML document",
    ),
    (rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"[^"]*"\s*:', "JSON"),
)


def load(path: Path) -> bytes:
    """The file's contents, unpacked if gzipped. The file is only ever opened for reading."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise DataError("This is a folder. Choose a file in it.")
        if not stat.S_ISREG(status.st_mode):
            raise DataError("This is not an ordinary file. Save the table to a file first.")
        with path.open("rb") as file:
            _refuse_other_formats(file.read(512))
            limits.check_bytes(status.st_size)
            file.seek(0)
            data = file.read()
    except (FileNotFoundError, NotADirectoryError):
        raise DataError("There is no such file. Check its name and folder.") from None
    except OSError as error:
        raise DataError(
            f"The file cannot be read ({error.strerror}). Close it in other programs, and check "
            "that you may open it."
        ) from None
    if data.startswith(_GZIP):
        data = _unpack(data)
        _refuse_other_formats(data[:512])
    return data


def damaged(what: str) -> DataError:
    return DataError(f"The {what} is cut off or damaged. Copy, download or save it again.")


def _refuse_other_formats(start: bytes) -> None:
    for signature, what in _NOT_TABLES:
        if re.match(signature, start, re.S):
            raise DataError(f"This is {what}, not a table. {SAVE_AS_TABLE}")


def _unpack(packed: bytes) -> bytes:
    # The last four bytes state the size. They mislead in a cut-off file, so they only decide
    # whether to count before keeping anything.
    suspect = int.from_bytes(packed[-4:], "little") > limits.BYTES
    unpacked = io.BytesIO()
    try:
        for keep in (False, True) if suspect else (True,):
            source = io.BytesIO(packed)
            with gzip.GzipFile(fileobj=source) as file:
                while part := file.read(_STEP):
                    checkpoint("Unpacking", source.tell() / len(packed))
                    limits.check_bytes(file.tell(), "unpacks to")
                    if keep:
                        unpacked.write(part)
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise damaged("gzip file") from None
    return unpacked.getvalue()
