"""What the package declares, and what it does when the desktop starts it."""

import ast
import os
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import kdestudio

ROOT = Path(__file__).resolve().parent.parent
FINDER = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from kdestudio.app.launch import start

application, window, probe = start(["kdestudio"])
window.opening.open = lambda path: print(path.name)
for path in (sys.argv[1], "/site/other.kdestudio", sys.argv[1]):
    application.sendEvent(application, QFileOpenEvent(path))
QTimer.singleShot(0, window.close)
application.exec()
"""


def plain(requirement):
    return re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")


def test_every_library_that_the_package_imports_is_a_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared, imported = set(map(plain, project["dependencies"])), set()
    for file in (ROOT / "kdestudio").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    libraries, owners = imported - {"kdestudio", *sys.stdlib_module_names}, packages_distributions()
    assert "numpy" in libraries
    assert not {name for name in libraries if declared.isdisjoint(map(plain, owners.get(name, ())))}


def test_the_citation_gives_the_present_version():
    lines = (ROOT / "CITATION.cff").read_text(encoding="utf-8").splitlines()
    assert f"version: {kdestudio.__version__}" in lines


def test_a_file_sent_as_an_event_opens_but_not_an_echo_of_the_command_line(tmp_path):
    variables = {"QT_QPA_PLATFORM": "offscreen", "KDESTUDIO_NO_OPENGL": "1"}
    variables |= {"KDESTUDIO_HOME": str(tmp_path)}
    command = [sys.executable, "-c", FINDER, str(tmp_path / "given.csv")]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, timeout=120)
    assert done.stdout.split() == [b"other.kdestudio", b"given.csv"], done.stderr
