"""The columns that can be ticked, each with its count and a small histogram."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import (
    QFrame,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from kdestudio.app.widgets import tooltip
from kdestudio.render import ink
from kdestudio.scene.ticks import significant
from kdestudio.study.overview import Glance
from kdestudio.wording import counted

_HISTOGRAM = 42
Index = QModelIndex | QPersistentModelIndex


class VariableList(QListWidget):
    """A click anywhere on a line ticks it, and Shift ticks all from the last one."""

    ticked = Signal(list, bool)
    """Names, and whether they are now on."""

    def __init__(self) -> None:
        super().__init__()
        self.glances: list[Glance] = []
        self.order: tuple[str, ...] = ()
        self._last = 0
        self.setItemDelegate(_Line(self))
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setUniformItemSizes(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Variables")

    def fill(self, glances: list[Glance]) -> None:
        """A column that was added to the same table is scrolled into view."""
        names, place = [glance.name for glance in self.glances], self.verticalScrollBar().value()
        kept = bool(glances and self.glances) and glances[0] is self.glances[0]
        self.clear()
        self.glances, self._last = glances, 0
        for glance in glances:
            item = QListWidgetItem(glance.name, self)
            item.setFlags(Qt.ItemFlag.ItemIsEnabled)
            span = f"from {significant(glance.low, 6)} to {significant(glance.high, 6)}"
            others = (f"{count:,} {kind}" for kind, count in glance.others)
            lines = [glance.name, f"{counted(glance.count, 'number')}, {span}", *others]
            item.setToolTip(tooltip("\n".join(lines)))
        self.show_ticks(self.order)
        if kept:
            self.doItemsLayout()
            self.verticalScrollBar().setValue(place if glances[-1].name in names else len(glances))

    def show_ticks(self, names: tuple[str, ...]) -> None:
        self.order = names
        for row, glance in enumerate(self.glances):
            on = glance.name in names
            self.item(row).setCheckState(Qt.CheckState.Checked if on else Qt.CheckState.Unchecked)
        self.viewport().update()

    def search(self, text: str) -> None:
        for row, glance in enumerate(self.glances):
            self.setRowHidden(row, text.strip().casefold() not in glance.name.casefold())

    def visible_names(self, rows: range | None = None) -> list[str]:
        rows = rows or range(self.count())
        return [self.glances[row].name for row in rows if not self.isRowHidden(row)]

    def _toggle(self, row: int, *, span: bool) -> None:
        first = min(self._last, row) if span else row
        rows = range(first, (max(self._last, row) if span else row) + 1)
        self._last = row
        self.ticked.emit(self.visible_names(rows), self.glances[row].name not in self.order)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        row = self.indexAt(event.position().toPoint()).row()
        if row >= 0 and event.button() == Qt.MouseButton.LeftButton:
            self.setCurrentRow(row)
            self._toggle(row, span=bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentRow() >= 0:
            self._toggle(self.currentRow(), span=False)
        else:
            super().keyPressEvent(event)


class _Line(QStyledItemDelegate):
    def __init__(self, view: VariableList) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(120, self._view.fontMetrics().height() + 8)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        view, rect = self._view, option.rect
        glance, palette = view.glances[index.row()], view.palette()
        on, accent = glance.name in view.order, palette.highlight().color()
        middle = Qt.AlignmentFlag.AlignVCenter
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        focused = option.state & QStyle.StateFlag.State_HasFocus
        if on or focused or option.state & QStyle.StateFlag.State_MouseOver:
            painter.fillRect(rect, ink.colour(accent.name(), 0.12 if on else 0.05))

        # The box shows the axis that the column is on.
        box = QRectF(rect.left() + 6.5, rect.center().y() - 6.5, 14, 14)
        painter.setPen(accent if on or focused else palette.placeholderText().color())
        painter.setBrush(accent if on else palette.base())
        painter.drawRoundedRect(box, 3, 3)
        small = view.font()
        small.setPixelSize(12)
        painter.setFont(small)
        if on:
            painter.setPen(palette.highlightedText().color())
            mark = str(view.order.index(glance.name) + 1) if len(view.order) <= 5 else "✓"
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, mark)

        left = rect.right() - _HISTOGRAM - 4
        width, tallest = _HISTOGRAM / len(glance.bars), rect.height() - 9
        for place, share in enumerate(glance.bars):
            height = max(share * tallest, 1) if share else 0
            bar = QRectF(left + place * width, rect.bottom() - 4 - height, width - 0.5, height)
            painter.fillRect(bar, accent if on else palette.mid().color())
        count = f"{glance.count:,}"
        painter.setPen(palette.placeholderText().color())
        text = QRect(rect.left() + 27, rect.top(), left - rect.left() - 32, rect.height())
        painter.drawText(text, Qt.AlignmentFlag.AlignRight | middle, count)
        room = text.width() - painter.fontMetrics().horizontalAdvance(count) - 4
        painter.setFont(view.font())
        painter.setPen(palette.text().color())
        name = view.fontMetrics().elidedText(glance.name, Qt.TextElideMode.ElideMiddle, room)
        painter.drawText(text, middle | Qt.TextFlag.TextSingleLine, name)
        painter.restore()
