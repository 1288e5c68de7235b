#!/usr/bin/env python3
"""Run KDE Studio from this folder. The first run installs what it needs into .venv.

    python3 main.py [arguments]                  as the kdestudio command
    python3 main.py --test [pytest arguments]    run the tests

Every Python since 2.7 can read this file, so that an old one gets as far as a plain message.
"""

# ruff: noqa: PTH118, PTH120, PTH123, RUF005, UP031

import os
import re
import subprocess
import sys

ROOT = os.path.dirname(os.path.realpath(__file__))


def oldest_python():
    # type: () -> int
    """The N of the oldest Python 3.N that will do."""
    with open(os.path.join(ROOT, "pyproject.toml"), "rb") as file:
        return int(re.findall(b'requires-python = ">=3[.]([0-9]+)', file.read())[0])


def newer_python(oldest):
    # type: (int) -> list[str]
    """The command for a Python that will do, if one is installed beside this one."""
    for minor in range(oldest, oldest + 10):
        command = ["py", "-3.%d" % minor] if os.name == "nt" else ["python3.%d" % minor]
        check = "import sys; sys.exit(sys.version_info < (3, %d))" % oldest
        try:
            subprocess.check_output(command + ["-c", check], stderr=subprocess.STDOUT)
        except (OSError, subprocess.CalledProcessError):
            continue
        return command
    return []


def main():
    # type: () -> int | str
    oldest = oldest_python()
    if sys.version_info >= (3, oldest):
        sys.path.insert(0, os.path.join(ROOT, "packaging"))
        from first_run import run

        return run(sys.argv[1:])
    command = newer_python(oldest)
    if command:
        return subprocess.call(command + sys.argv)
    return (
        "KDE Studio needs Python 3.%d or newer, and this is Python %s. "
        "Install one from https://www.python.org/downloads/ and run this again."
    ) % (oldest, sys.version.split()[0])


if __name__ == "__main__":
    sys.exit(main())
