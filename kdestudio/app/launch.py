"""Starting the application, and setting the process up for threads that share two cores."""

import gc
import os
import signal
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication

from kdestudio.app.style import apply_style
from kdestudio.app.window import MainWindow
from kdestudio.app.worker import Worker
from kdestudio.progress import checkpoint
from kdestudio.render.probe import Probe
from kdestudio.study.study import Study
from kdestudio.tables import ReadOptions, Table

_SOON_NEEDED = ("pyarrow.csv", "pyarrow.compute", "scipy.ndimage", "skimage.measure", "pyqtgraph")


class Collector(QObject):
    """Collects garbage on the GUI thread alone, as a worker must never destroy a widget.

    It runs when a job starts or ends, so an idle window needs no timer.
    """

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        gc.disable()
        for worker in window.workers:
            worker.busy_changed.connect(self._collect)

    def _collect(self) -> None:
        young, middle, old = gc.get_count()
        if young > 2000:
            gc.collect(2 if old > 20 else 1 if middle > 5 else 0)


def share_the_cores() -> None:
    """The numerical libraries' own threads would only fight the drawing for the cores."""
    from threadpoolctl import threadpool_limits

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # For those that load later.
    threadpool_limits(1, "blas")
    sys.setswitchinterval(0.001)


def _warm_up(worker: Worker) -> None:
    """Load what the first picture needs while the user is still choosing."""

    def load() -> None:
        for name in _SOON_NEEDED:
            checkpoint("Starting")
            import_module(name)

    # Modules live for ever, and the collector need not look through them again.
    worker.submit("warm up", load, lambda _: gc.freeze(), background=True)


def start(arguments: Sequence[str]) -> tuple[QApplication, MainWindow, Probe]:
    probe = Probe()
    share_the_cores()
    application = QApplication(list(arguments))
    application.setApplicationName("KDE Studio")
    apply_style(application)
    window = MainWindow(probe)
    Collector(window)
    sys.excepthook = lambda _, error, __: window.session.complain(error)
    room = window.screen().availableGeometry()
    window.resize(min(room.width(), 1500), min(room.height(), 900))
    window.showMaximized() if room.width() <= 1500 else window.show()
    _warm_up(window.session.lookups)
    return application, window, probe


def launch(
    path: Path | None,
    options: ReadOptions,
    study_for: Callable[[Table], Study],
    arguments: Sequence[str],
) -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python never sees it while Qt waits.
    application, window, probe = start(arguments)
    if path is not None:
        window.session.open(path, options, study_for)
    status = application.exec()
    probe.close()
    if not window.closed_cleanly:
        os._exit(status)  # A worker is deep in a library, and the interpreter cannot end under it.
    return status
