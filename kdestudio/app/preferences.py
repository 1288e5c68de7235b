"""What is remembered between runs: the recent files and the last folder."""

import os
from pathlib import Path

from platformdirs import user_config_path
from PySide6.QtCore import QSettings

_MOST_RECENT = 8


def _store() -> QSettings:
    home = Path(os.environ.get("KDESTUDIO_HOME") or user_config_path("kdestudio", appauthor=False))
    return QSettings(str(home / "preferences.ini"), QSettings.Format.IniFormat)


def recent() -> list[Path]:
    """The newest first."""
    names = _store().value("recent") or []
    return [Path(name) for name in ([names] if isinstance(names, str) else names)]


def remember(path: Path) -> None:
    path = path.absolute()
    paths = [path, *(other for other in recent() if other != path)][:_MOST_RECENT]
    _store().setValue("recent", [str(each) for each in paths])
    set_folder(path.parent)


def folder() -> Path:
    return Path(str(_store().value("folder") or Path.home()))


def set_folder(path: Path) -> None:
    _store().setValue("folder", str(path))
