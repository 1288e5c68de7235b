"""Choosing what a movie shows, and its size and rate."""

from dataclasses import replace

from PySide6.QtWidgets import QDoubleSpinBox, QFormLayout, QSpinBox, QWidget

from kdestudio.app import widgets
from kdestudio.app.dialogs.dialog import Dialog
from kdestudio.app.dialogs.files import choose_output
from kdestudio.app.exporting import Exporter
from kdestudio.app.session import Session
from kdestudio.errors import DataError
from kdestudio.export.page import MOVIES
from kdestudio.render.figure import Sheet
from kdestudio.study.animation import Animation
from kdestudio.study.slides import Slide

_SIZES = {
    "1920 × 1080 (full HD)": (1920, 1080),
    "1280 × 720 (HD)": (1280, 720),
    "1024 × 768 (4:3 projector)": (1024, 768),
    "720 × 450 (web page)": (720, 450),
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

    def apply(self) -> None:
        session, ending = self._session, self.kind.currentData()
        if not self.what.count():
            raise DataError("Nothing moves yet. Tick something to play under the picture.")
        slides = session.slides
        if self.what.currentText() != "The slides":
            animation = replace(self._animation, seconds=self.seconds.value())
            slides = (Slide(session.study, animation=animation),)
        path = choose_output(self, session, "movie", {ending: MOVIES[ending]})
        if path is None:
            raise DataError("")
        sheet = Sheet.standalone(*_SIZES[self.pixels.currentText()])
        self._exporter.movie(slides, sheet, self.fps.value(), path)
