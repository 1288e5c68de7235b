"""Choosing what a movie shows, and its size and rate."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QDoubleSpinBox, QFormLayout, QMessageBox, QSpinBox, QWidget

from kdestudio.app import widgets
from kdestudio.app.dialogs.dialog import Dialog
from kdestudio.app.dialogs.files import choose_output
from kdestudio.app.exporting import Exporter
from kdestudio.app.session import Session
from kdestudio.errors import DataError
from kdestudio.export.page import MOVIES
from kdestudio.render.figure import Sheet
from kdestudio.render.saving import frame_path
from kdestudio.study.animation import Animation
from kdestudio.study.slides import Slide

_FOR_A_GIF = "720 × 450 (web page)"
_SIZES = {
    "1920 × 1080 (full HD)": (1920, 1080),
    "1280 × 720 (HD)": (1280, 720),
    "1024 × 768 (4:3 projector)": (1024, 768),
    _FOR_A_GIF: (720, 450),
    "3840 × 2160 (4K)": (3840, 2160),
}


class MovieDialog(Dialog):
    def __init__(
        self, session: Session, animation: Animation, exporter: Exporter, parent: QWidget
    ) -> None:
        super().__init__("Export a movie", "Export…", parent)
        self._session, self._animation, self._exporter = session, animation, exporter
        self.what, self.kind, self.pixels = widgets.Menu(), widgets.Menu(), widgets.Menu()
        self.what.addItems(
            ["This animation"] * animation.moves + ["The slides"] * bool(session.slides)
        )
        for ending, name in MOVIES.items():
            self.kind.addItem(name, ending)
        self.kind.setMinimumWidth(250)
        self.pixels.addItems(list(_SIZES))
        self.seconds = QDoubleSpinBox(
            minimum=0.5, maximum=3600, decimals=1, value=animation.seconds
        )
        self.fps = QSpinBox(minimum=1, maximum=60, value=30)
        form = QFormLayout()
        for text, field in (
            ("Show", self.what),
            ("Format", self.kind),
            ("Size", self.pixels),
            ("Seconds", self.seconds),
            ("Frames a second", self.fps),
        ):
            form.addRow(text, field)
        self.arrange(form)
        self.what.currentTextChanged.connect(
            lambda text: self.seconds.setEnabled(text != "The slides")
        )
        self.seconds.setEnabled(animation.moves)
        self.kind.currentIndexChanged.connect(self._suit_format)
        if not self.what.count():
            self.problem.setText("Nothing moves yet. Tick something to play under the picture.")
            self.ok.setEnabled(False)

    def _suit_format(self) -> None:
        """A GIF is large for its size, and times its frames in hundredths of a second."""
        gif = self.kind.currentData() == ".gif"
        self.pixels.setCurrentText(_FOR_A_GIF if gif else next(iter(_SIZES)))
        self.fps.setMaximum(50 if gif else 60)
        self.fps.setValue(20 if gif else 30)

    def apply(self) -> None:
        session, ending = self._session, self.kind.currentData()
        slides = session.slides
        if self.what.currentText() != "The slides":
            animation = replace(self._animation, seconds=self.seconds.value())
            slides = (Slide(session.pinned_study(), animation=animation),)
        path = choose_output(self, session, "movie", {ending: MOVIES[ending]})
        if path is None or not self._may_replace_frames(path):
            raise DataError("")
        sheet = Sheet.standalone(*_SIZES[self.pixels.currentText()])
        self._exporter.movie(slides, sheet, self.fps.value(), path)

    def _may_replace_frames(self, path: Path) -> bool:
        """The file dialog asks about the name alone, which no numbered picture has."""
        first = frame_path(path, 1)
        if path.suffix.lower() != ".png" or not first.exists():
            return True
        question = "Numbered pictures of that name are there already. Replace them?"
        return QMessageBox.question(self, "Save", question) == QMessageBox.StandardButton.Yes
