"""Errors in words for the user; unexpected ones also go to a log and to a dialog."""

import logging
import platform
from logging.handlers import RotatingFileHandler

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

import kdestudio
from kdestudio.app import preferences, widgets
from kdestudio.errors import DataError

LOG = logging.getLogger("kdestudio")


def explained(error: BaseException) -> str:
    if isinstance(error, DataError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Use fewer rows or columns."
    LOG.error("KDE Studio %s, %s", kdestudio.__version__, platform.platform(), exc_info=error)
    return f"KDE Studio met a fault of its own ({type(error).__name__}: {error})."


class FaultDialog(QDialog):
    def __init__(self, details: str, where: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Something went wrong")
        self.details = QPlainTextEdit(details, readOnly=True)
        self.details.setAccessibleName("Details")
        text = (
            f"KDE Studio met a fault of its own. Your work is still open, and can be saved. {where}"
        )
        self.copy = widgets.button("Copy the details", "For a report of the fault.", self._copy)
        close = widgets.button("Carry on", "", self.close, "primary")
        buttons = widgets.row(self.copy, None, close)
        self.setLayout(
            widgets.column(widgets.label(text, wrap=True), self.details, buttons, margin=14)
        )
        self.resize(640, 360)

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(self.details.toPlainText())


class Faults(QObject):
    """Shows what is logged, from any thread, for as long as a window is open."""

    _logged = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.dialog: FaultDialog | None = None
        self._logged.connect(self._show, Qt.ConnectionType.QueuedConnection)
        self._handler = _Relay(self)
        LOG.addHandler(self._handler)

    def close(self) -> None:
        LOG.removeHandler(self._handler)

    def report(self, record: logging.LogRecord) -> None:
        self._logged.emit(logging.Formatter("%(asctime)s %(message)s").format(record))

    def _show(self, details: str) -> None:
        path = preferences.home() / "faults.log"
        where = f"The details are also in {path}."
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            file = RotatingFileHandler(path, maxBytes=10**6, backupCount=1, encoding="utf-8")
            file.emit(logging.makeLogRecord({"msg": details}))
            file.close()
        except OSError as error:
            where = f"The log could not be written: {error.strerror}."
        # One dialog at a time, as a fault in drawing may come with every frame.
        if self.dialog is None or not self.dialog.isVisible():
            self.dialog = FaultDialog(details, where, self._window)
            self.dialog.show()


class _Relay(logging.Handler):
    def __init__(self, faults: Faults) -> None:
        super().__init__(logging.ERROR)
        self._faults = faults

    def emit(self, record: logging.LogRecord) -> None:
        self._faults.report(record)
