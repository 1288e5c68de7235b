"""The ways in for a table: chosen, dropped, pasted, recent or an example."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QObject
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMessageBox, QWidget

from kdestudio.app import preferences
from kdestudio.app.dialogs.files import choose_table
from kdestudio.app.dialogs.importing import ImportDialog
from kdestudio.app.reading import reread
from kdestudio.app.session import Session, Source
from kdestudio.study.examples import FOLDER, Example
from kdestudio.study.settings.data import DERIVED, EXCLUDED
from kdestudio.study.study import Study
from kdestudio.tables import ReadOptions, Table
from kdestudio.wording import listed


class Opening(QObject):
    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._window = session, window
        session.opened.connect(self._remember)

    def may_discard(self) -> bool:
        """Ask first, if there is work that opening the file again would not bring back."""
        study = self._session.study
        kinds = {
            "slides": self._session.slides,
            "excluded rows": study[EXCLUDED],
            "new columns": study[DERIVED],
        }
        if not (work := [kind for kind, present in kinds.items() if present]):
            return True
        choices = QMessageBox.StandardButton
        text = f"Your {listed(work)} will be forgotten. The data file itself is unchanged."
        answer = QMessageBox.warning(
            self._window, "KDE Studio", text, choices.Discard, choices.Cancel
        )
        return answer == choices.Discard

    def open(
        self,
        source: Source,
        options: ReadOptions | None = None,
        study_for: Callable[[Table], Study] = lambda _: Study(),
    ) -> None:
        if self.may_discard():
            self._session.open(source, options, study_for)

    def choose(self) -> None:
        if path := choose_table(self._window):
            self.open(path)

    def open_example(self, example: Example) -> None:
        self.open(example.path, None, lambda _: Study(example.choices))

    def paste(self) -> None:
        if source := source_in(QGuiApplication.clipboard().mimeData()):
            self.open(source)
        else:
            self._session.trouble.emit("There is nothing to paste. Copy some cells first.")

    def ask_options(self, source: Source | None = None) -> None:
        """For the open table, or for a ``source`` that could not be read."""
        session = self._session
        if source is not None:
            ImportDialog(
                session, source, ReadOptions(), partial(self.open, source), self._window
            ).open()
        elif session.source is not None and session.pipeline is not None:
            options = session.pipeline.table.options
            ImportDialog(
                session, session.source, options, partial(reread, session), self._window
            ).open()

    def _remember(self) -> None:
        source = self._session.source
        if isinstance(source, Path) and source.parent != FOLDER:
            preferences.remember(source)


def source_in(data: QMimeData | None) -> Source | None:
    """The file or the cells that were dropped or copied."""
    if data is None:
        return None
    files = [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
    return files[0] if files else data.text() if data.text().strip() and not data.urls() else None
