"""Installing Linux's own packages, where that is allowed without a password."""

import os
import shutil
import subprocess
import sys

from checkout import system_check
from reporting import Reporter

_VIRTUAL_SCREEN = ["apt-get", "install", "-y", "xvfb", "xauth", "libgl1-mesa-dri"]


def _as_root(program: str) -> list[str] | None:
    """What to put before a command to run it as root; None if that is not allowed."""
    if sys.platform == "win32":
        return None
    if os.geteuid() == 0:
        return []
    asked = ["sudo", "-n", "-l", program]
    if shutil.which("sudo") and subprocess.run(asked, capture_output=True).returncode == 0:
        return ["sudo", "-n"]
    return None


def install_if_allowed(command: list[str], reporter: Reporter) -> None:
    """The caller checks afterwards whether what it needs is there."""
    if not command or not shutil.which(command[0]) or (prefix := _as_root(command[0])) is None:
        return
    reporter.say(f"Installing system packages: {' '.join(command)}")
    if command[0] == "apt-get":
        reporter.follow([*prefix, "apt-get", "update"])
        command = [*command, "--no-install-recommends", "-o", "DPkg::Lock::Timeout=60"]
    elif command[0] == "pacman":
        command = [*command, "--noconfirm"]
    status, said = reporter.follow(
        [*prefix, *command], variables={"DEBIAN_FRONTEND": "noninteractive"}
    )
    if status:
        reporter.say(f"That did not work. {said.strip().rpartition(os.linesep)[2]}")


def provide_libraries(reporter: Reporter, *, window: bool) -> str:
    """Install Qt's system libraries if allowed. Returns what the user must still do, or ""."""
    system = system_check()
    if rows := system.missing(window=window):
        install_if_allowed(system.install_command(rows), reporter)
        rows = system.missing(window=window)
    return system.advice(rows) if rows else ""


def on_virtual_screen(command: list[str], reporter: Reporter) -> list[str]:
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
