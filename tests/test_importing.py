import subprocess
import sys

import pytest

import kdestudio

HEAVY = {"PySide6", "shiboken6", "pyqtgraph", "OpenGL", "scipy", "skimage", "pyarrow"}


def loaded_by(code):
    code += "; import sys; print(*{name.split('.')[0] for name in sys.modules})"
    return set(subprocess.check_output([sys.executable, "-c", code], text=True).split())


def test_the_whole_interface_loads_no_qt_and_nothing_else_heavy():
    loaded = loaded_by("from kdestudio import *")
    assert "numpy" in loaded and loaded.isdisjoint(HEAVY)


def test_every_public_name_is_there_and_no_other_is_invented():
    assert all(callable(getattr(kdestudio, name)) for name in kdestudio.__all__)
    assert set(kdestudio.__all__) <= set(dir(kdestudio))
    with pytest.raises(AttributeError, match="kdee"):
        kdestudio.kdee  # noqa: B018


def test_the_window_opens_without_what_only_estimates_need():
    code = "import sys, kdestudio.cli.commands, kdestudio.app.launch; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "PySide6.QtWidgets" in loaded
    assert loaded.isdisjoint({"numpy.random", "numpy.ma", "scipy", "skimage", "pyarrow", "OpenGL"})
