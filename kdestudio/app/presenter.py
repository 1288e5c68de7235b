"""Showing the slides, or the present picture, on a whole screen."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent, QScreen
from PySide6.QtWidgets import QWidget

from kdestudio.app import widgets
from kdestudio.app.canvas import Canvas
from kdestudio.app.player import Player
from kdestudio.app.session import Session
from kdestudio.study.settings.picture import CAMERA
from kdestudio.study.slides import glides

Key = Qt.Key
# Clickers send Page Up and Page Down.
_STEPS = dict.fromkeys((Key.Key_Right, Key.Key_Down, Key.Key_PageDown, Key.Key_Return), 1)
_STEPS |= dict.fromkeys((Key.Key_Left, Key.Key_Up, Key.Key_PageUp, Key.Key_Backspace), -1)


class Presenter(QWidget):
    """It borrows the window's canvas, so the picture still turns under the mouse."""

    finished = Signal()

    def __init__(self, session: Session, player: Player, canvas: Canvas, screen: QScreen) -> None:
        super().__init__()
        self._session, self._player, self._canvas = session, player, canvas
        self.place = -1
        canvas.presenting = True
        self.setWindowTitle("KDE Studio")
        self.setLayout(widgets.column(canvas))
        self.setScreen(screen)
        self.setGeometry(screen.geometry())
        self.showFullScreen()
        self.activateWindow()
        canvas.setFocus()
        self.go_to(0)

    def go_to(self, place: int) -> None:
        session, player = self._session, self._player
        if not 0 <= place < len(session.slides):
            return
        seen, slide = session.shown[0], session.slides[place]
        lead_in = seen[CAMERA] if self.place >= 0 and glides(seen, slide.study) else None
        self.place = place
        player.stop()
        session.aside = session.aside or (session.study, session.animation)
        session.restore(slide.captioned)
        session.set_animation(slide.animation)
        player.time = 0.0
        player.play(lead_in)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Key(event.key())
        if key in _STEPS:
            self.go_to(self.place + _STEPS[key])
        elif key == Key.Key_Space:
            self._player.toggle() if self._player.animation.moves else self.go_to(self.place + 1)
        elif key in (Key.Key_Home, Key.Key_End):
            self.go_to(0 if key == Key.Key_Home else len(self._session.slides) - 1)
        elif key == Key.Key_Escape:
            self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._canvas.presenting = False
        if work := self._session.aside:
            self._player.stop()
            self._session.aside = None
            self._session.restore(work[0])
            self._session.set_animation(work[1])
        self.finished.emit()
