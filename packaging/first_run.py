"""What main.py does: provide whatever is missing, then become the app or the tests."""

import os
import shutil
import subprocess
import sys

from checkout import ROOT, SetUpError, requirements, system_check
from environment import environment_for
from reporting import Reporter, opens_window, unwatched
from system_packages import install_if_allowed

_VIRTUAL_SCREEN = ["apt-get", "install", "-y", "xvfb", "xauth", "libgl1-mesa-dri"]


def _provide_libraries(reporter: Reporter, *, window: bool) -> str:
    """Install Qt's system libraries if allowed. Returns what the user must still do, or ""."""
    system = system_check()
    if rows := system.missing(window=window):
        install_if_allowed(system.install_command(rows), reporter)
        rows = system.missing(window=window)
    return system.advice(rows) if rows else ""


def _on_virtual_screen(command: list[str], reporter: Reporter) -> list[str]:
    """The tests' windows then keep off the desktop, and draw alike on every machine."""
    if sys.platform != "linux":
        return command
    programs = ("Xvfb", "xvfb-run", "xauth")
    if not all(map(shutil.which, programs)):
        install_if_allowed(_VIRTUAL_SCREEN, reporter)
    if not all(map(shutil.which, programs)):
        reporter.say(
            "There is no Xvfb, so tests of OpenGL will be skipped unless there is a display. "
            f"On Debian or Ubuntu, install it with: sudo {' '.join(_VIRTUAL_SCREEN)}"
        )
        return command
    os.environ.pop("WAYLAND_DISPLAY", None)
    os.environ.update(QT_QPA_PLATFORM="xcb", LIBGL_ALWAYS_SOFTWARE="1")
    # Without -noreset the server turns clients away for a moment whenever its last one leaves.
    return ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24 -noreset -nolisten tcp", *command]


def _prepare_tests(arguments: list[str], reporter: Reporter) -> list[str]:
    if advice := _provide_libraries(reporter, window=True):
        raise SetUpError(advice)
    wanted = requirements("test")
    environment = environment_for(wanted)
    environment.provide(wanted, reporter)
    os.chdir(ROOT)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    return _on_virtual_screen([str(environment.python), "-m", "pytest", *arguments], reporter)


def _prepare_app(arguments: list[str], reporter: Reporter, *, window: bool) -> list[str]:
    wanted = requirements()
    environment = environment_for(wanted)
    first = not environment.has(wanted)
    environment.provide(wanted, reporter)
    # Some commands need no Qt, and those that do give the same advice themselves.
    if window or first:
        advice = _provide_libraries(reporter, window=system_check().uses_desktop())
        if advice and window:
            raise SetUpError(advice)
    # -P: a stray numpy.py in the user's folder must not be imported.
    return [str(environment.python), "-P", "-m", "kdestudio", *arguments]


def run(arguments: list[str]) -> int:
    window = opens_window(arguments)
    reporter = Reporter(windowed=window and unwatched())
    try:
        if arguments[:1] == ["--test"]:
            command = _prepare_tests(arguments[1:], reporter)
        else:
            command = _prepare_app(arguments, reporter, window=window)
        reporter.close()
        if os.name == "nt":  # Its exec returns to the prompt at once, and loses the exit status.
            flags = 0 if sys.stderr else getattr(subprocess, "CREATE_NO_WINDOW", 0)
            return subprocess.call(command, creationflags=flags)
        os.execvp(command[0], command)
    except SetUpError as error:
        reporter.fail(str(error))
        return 1
    except KeyboardInterrupt:
        reporter.close()
        Reporter().say("\nStopped. Run the same command again to carry on.")
        return 130
