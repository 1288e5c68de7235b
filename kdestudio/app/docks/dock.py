"""A dock whose title bar can hold tools, to leave more room for the picture."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDockWidget, QFrame, QWidget

from kdestudio.app import widgets


class Dock(QDockWidget):
    def __init__(self, title: str, content: QWidget, tools: Sequence[QWidget] = ()) -> None:
        super().__init__(title)
        self.setObjectName(title)
        self.setWidget(content)
        close = widgets.tool("×", f"Hide {title}. The View menu brings it back.", self.close)
        close.setProperty("role", "close")
        layout = widgets.row(widgets.label(title, "strong"), None, *tools, close)
        layout.setContentsMargins(8, 1, 2, 1)
        bar = QFrame()
        bar.setObjectName("dockTitle")
        bar.setLayout(layout)
        self.setTitleBarWidget(bar)

    def reveal(self) -> None:
        self.show()
        self.raise_()
