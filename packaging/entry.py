"""Where the self-contained app starts."""

import contextlib
import io
import os
import sys

from reporting import opens_window, show_error, unwatched


def _restore_library_path() -> None:
    """This process has its libraries; a browser or file manager that it starts needs its own."""
    if sys.platform == "linux":
        os.environ.pop("LD_LIBRARY_PATH", None)
        if (original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None)) is not None:
            os.environ["LD_LIBRARY_PATH"] = original


def start(arguments: list[str]) -> int:
    _restore_library_path()
    if arguments == ["-m", "kdestudio.render.probe"]:  # The app stands in for Python here.
        from kdestudio.render.probe import answer

        answer()
    from kdestudio.cli import main

    if not (sys.stderr is None or (opens_window(arguments) and unwatched())):
        return main(arguments)
    # Started from the desktop, a refusal would otherwise look like nothing happening.
    with contextlib.redirect_stderr(io.StringIO()) as said:
        status = main(arguments)
    if sys.stderr is not None:
        sys.stderr.write(said.getvalue())
    if status == 2:
        show_error(said.getvalue().rpartition("kdestudio: ")[2].strip())
    return status


if __name__ == "__main__":
    sys.exit(start(sys.argv[1:]))
