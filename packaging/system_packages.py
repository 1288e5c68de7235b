"""Installing Linux's own packages, where that is allowed without a password."""

import os
import shutil
import subprocess
import sys

from reporting import Reporter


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
