"""Renaming and recolouring the lines of the legend."""

from functools import partial

from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QColorDialog, QFrame, QLineEdit, QPushButton, QScrollArea, QWidget

from kdestudio.app import widgets
from kdestudio.app.dialogs.dialog import Dialog
from kdestudio.app.session import Session
from kdestudio.study.settings.picture import KEY_EDITS, KeyEdit


class LegendDialog(Dialog):
    def __init__(
        self, session: Session, keys: tuple[tuple[str, str], ...], parent: QWidget
    ) -> None:
        """``keys`` are the usual labels and colours."""
        super().__init__("Names and colours", "Apply", parent)
        self._session, self._usual = session, dict(keys)
        self._edits = {edit.key: edit for edit in session.study[KEY_EDITS]}
        self.names: dict[str, QLineEdit] = {}
        self._colours: dict[str, str] = {}
        self._swatches: dict[str, QPushButton] = {}
        lines = widgets.column()
        for key in self._usual:
            edit = self._edits.get(key, KeyEdit(key))
            self.names[key] = QLineEdit(edit.label, placeholderText=key)
            self._swatches[key] = widgets.button("", "Choose a colour.", partial(self._choose, key))
            self.set_colour(key, edit.colour)
            lines.addLayout(widgets.row(self._swatches[key], self.names[key]))
        lines.addStretch(1)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setMinimumWidth(340)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(widgets.holding(lines))
        reset = widgets.button("Back to the usual", "Forget these changes.", self._reset)
        self.arrange(scroll, widgets.row(reset, None))

    def set_colour(self, key: str, colour: str) -> None:
        self._colours[key] = colour
        swatch = QPixmap(16, 16)
        swatch.fill(QColor(colour or self._usual[key]))
        self._swatches[key].setIcon(QIcon(swatch))

    def _choose(self, key: str) -> None:
        colour = QColorDialog.getColor(QColor(self._colours[key] or self._usual[key]), self)
        if colour.isValid():
            self.set_colour(key, colour.name())

    def _reset(self) -> None:
        for key, field in self.names.items():
            field.clear()
            self.set_colour(key, "")

    def apply(self) -> None:
        for key, field in self.names.items():
            self._edits[key] = KeyEdit(key, field.text().strip(), self._colours[key])
        edits = tuple(edit for edit in self._edits.values() if edit.label or edit.colour)
        self._session.change({KEY_EDITS: edits})
