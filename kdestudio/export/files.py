"""Writing a file whole or not at all."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from kdestudio.errors import DataError


@contextmanager
def staged(target: Path, source: Path | None = None) -> Iterator[Path]:
    """An empty folder. When the block ends well, its files move to beside ``target``.

    ``source`` is the user's data file, which is never replaced.
    """
    try:
        if target.is_dir():
            raise DataError(f"{target} is a folder. Give a file's name.")
        if source is not None and source.exists() and target.exists() and target.samefile(source):
            raise DataError(f"{target} is the data file itself. Choose another name.")
        # Beside the target, as a move is only atomic within one drive.
        folder = Path(tempfile.mkdtemp(prefix=".kdestudio-", dir=target.parent))
        try:
            yield folder
            for file in sorted(folder.iterdir()):
                file.replace(target.parent / file.name)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except OSError as error:
        cause = "its folder does not exist" if not target.parent.is_dir() else error.strerror
        raise DataError(f"{target} could not be written: {cause or error}.") from error
