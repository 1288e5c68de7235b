"""Naming a new group of the selected rows."""

from PySide6.QtWidgets import QLineEdit, QWidget

from kdestudio.app import widgets
from kdestudio.app.dialogs.dialog import Dialog
from kdestudio.app.session import Session
from kdestudio.study import selections


class GroupDialog(Dialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__("Make a group", "Make the group", parent)
        self._session = session
        self.name = QLineEdit(selections.next_label(session.study))
        self.name.setMinimumWidth(300)
        self.name.setAccessibleName("Name")
        self.name.selectAll()
        self.arrange(widgets.label("What are the selected rows called?"), self.name)

    def apply(self) -> None:
        session = self._session
        if session.overview is not None and session.selection is not None:
            table, rows = session.overview.table, session.selection
            changes = selections.grouping(session.study, table, rows, self.name.text())
            session.change(changes, name="Make a group")
            session.select([])
