"""Writing a file whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from kdestudio.errors import DataError
from kdestudio.progress import checkpoint


@contextmanager
def staged(target: Path, *sources: Path | None) -> Iterator[Path]:
    """An empty folder. When the block ends well, its files move to beside ``target``.

    Each is on the disk before it takes an earlier file's place, so a kill or a flat battery at any
    moment leaves the old file or the new one. ``sources``, the user's data, are never replaced.
    """
    try:
        _check(target, sources)
        # Beside the target, as a move is only atomic within one drive.
        # Not mkdtemp, whose owner-only permissions would pass to the files on Windows.
        (folder := target.parent / f".kdestudio-{os.urandom(6).hex()}").mkdir()
        try:
            yield folder
            written = sorted(folder.iterdir())
            for file in written:
                checkpoint("Saving")
                _check(target.parent / file.name, sources)
                _flush(file, os.O_RDWR)
            for file in written:
                file.replace(target.parent / file.name)
            with suppress(OSError):  # Windows cannot open a folder, and has no need to.
                _flush(target.parent, os.O_RDONLY)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except OSError as error:
        cause = error.strerror or str(error)
        if not os.path.isdir(target.parent):  # noqa: PTH112 - Path.is_dir can raise here.
            cause = "its folder is not there, or the drive was removed"
        elif isinstance(error, PermissionError) and os.name == "nt":
            cause += ". If another program has it open, close it there"
        raise DataError(f"{target} could not be written: {cause}. Try another place.") from error


def _check(target: Path, sources: tuple[Path | None, ...]) -> None:
    if not target.exists():
        return
    if target.is_dir():
        raise DataError(f"{target} is a folder. Give a file's name.")
    if any(source and source.exists() and target.samefile(source) for source in sources):
        raise DataError(f"{target} is the data file itself. Choose another name.")
    if not os.access(target, os.W_OK):
        raise DataError(f"{target} is read-only. Choose another name.")


def _flush(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
