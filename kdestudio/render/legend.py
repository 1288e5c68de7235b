"""Legends and colour bars, beside the panels or above them, where they cover no data."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QLinearGradient, QPainter, QRadialGradient

from kdestudio.render import ink
from kdestudio.render.symbols import draw_symbols
from kdestudio.render.text import TICK, Lettering
from kdestudio.scene.scene import Axis, ColourBar, Key, Legend, Scene
from kdestudio.scene.theme import blend
from kdestudio.scene.ticks import ticks

_SWATCH = 26
_BAR = 150
_BETWEEN = 14


class Legends:
    """Lays the scene's legends out to fit ``room``."""

    def __init__(self, scene: Scene, room: QRectF) -> None:
        self._scene, self._room = scene, room
        keyed = [legend for legend in scene.legends if isinstance(legend, Legend)]
        bars = len(scene.legends) - len(keyed)
        spare = room.height() - bars * _BAR - len(scene.legends) * (22 + _BETWEEN)
        # Smaller type first, and then more columns, until every key has a place.
        self._columns = 1
        while True:
            lines = sum(math.ceil(len(legend.keys) / self._columns) for legend in keyed)
            self._line = min(22.0, spare / max(lines, 1))
            if self._line >= 12 or self._columns == 4:
                break
            self._columns += 1
        self._line = max(self._line, 7.0)
        self._keys = Lettering(min(TICK, self._line * 0.85), scene.theme.ink)
        self._titles = Lettering(TICK, scene.theme.faint, bold=True)

        labels = [self._keys.width(key.label) for legend in keyed for key in legend.keys]
        wanted = [self._titles.width(legend.title) for legend in scene.legends]
        wanted += [self._columns * (_SWATCH + max(labels, default=0) + 4), 76 * min(bars, 1)]
        self._width = min(max(wanted), room.width() / 3) if scene.legends else 0.0
        # A figure for one column of a journal has no width to spare, so short legends go on top.
        narrow = room.width() < min(560, 1.5 * room.height()) and not bars and len(keyed) < 3
        fits = all(sum(self._runs(legend)) < room.width() for legend in keyed)
        self._on_top = keyed if narrow and fits else []

    def _runs(self, legend: Legend) -> list[float]:
        """The widths of its title and of each key, in a row."""
        keys = (_SWATCH + self._keys.width(key.label) + 10 for key in legend.keys)
        return [self._titles.width(legend.title) + 10, *keys]

    def draw(self, painter: QPainter) -> QRectF:
        """Returns the room that is left."""
        if not self._on_top:
            self._draw_column(painter)
            return self._room.adjusted(0, 0, -self._width - (14 if self._width else 6), 0)
        for line, legend in enumerate(self._on_top):
            runs, y = self._runs(legend), self._room.top() + 22 * line + 6
            start, *starts = self._room.center().x() - sum(runs) / 2 + np.cumsum([0, *runs[:-1]])
            self._titles.draw(painter, legend.title, start, y, align=0)
            for key, x in zip(legend.keys, starts, strict=True):
                self._draw_swatch(painter, key, QPointF(x + 10, y))
                self._keys.draw(painter, key.label, x + _SWATCH, y, align=0)
        return self._room.adjusted(0, 22 * len(self._on_top), -6, 0)

    def _draw_column(self, painter: QPainter) -> None:
        left, y = self._room.right() - self._width, self._room.top()
        for legend in self._scene.legends:
            if legend.title:
                title = self._titles.fitted(legend.title, self._width)
                self._titles.draw(painter, title, left, y + 10, align=0)
                y += 22
            if isinstance(legend, ColourBar):
                self._draw_bar(painter, legend, QRectF(left, y + 6, 14, _BAR - 10))
                y += _BAR + _BETWEEN
                continue
            lines = math.ceil(len(legend.keys) / self._columns)
            each = self._width / self._columns
            for index, key in enumerate(legend.keys):
                x, middle = left + index // lines * each, y + (index % lines + 0.5) * self._line
                self._draw_swatch(painter, key, QPointF(x + 10, middle))
                label = self._keys.fitted(key.label, each - _SWATCH)
                self._keys.draw(painter, label, x + _SWATCH, middle, align=0)
            y += lines * self._line + _BETWEEN

    def _draw_swatch(self, painter: QPainter, key: Key, at: QPointF) -> None:
        half, paper = min(7.5, self._line * 0.4), self._scene.theme.paper
        if key.shape == "line":
            painter.setPen(ink.pen(key.colour, 2.2, key.opacity, key.style))
            painter.drawLine(QLineF(at.x() - 10, at.y(), at.x() + 10, at.y()))
        elif key.shape == "point":
            centre = np.array([[at.x(), at.y()]])
            draw_symbols(painter, centre, ink.colour(key.colour), half, key.style)
        elif key.shape == "ball":
            body = blend(paper, key.colour, min(key.opacity + 0.15, 1))
            shine = QRadialGradient(at, half, at - QPointF(half / 3, half / 3))
            shine.setColorAt(0, ink.colour(blend(body, "#ffffff", 0.5)))
            shine.setColorAt(0.6, ink.colour(body))
            shine.setColorAt(1, ink.colour(blend(body, key.colour, 0.7)))
            painter.setPen(ink.pen(key.colour, 0.8, 0.7))
            painter.setBrush(shine)
            painter.drawEllipse(at, half, half)
        else:
            painter.setPen(ink.pen(key.colour, 1.4, dash=key.style))
            painter.setBrush(ink.colour(key.colour, key.opacity))
            painter.drawRoundedRect(QRectF(at.x() - 9, at.y() - half + 1, 18, 2 * half - 2), 2, 2)

    def _draw_bar(self, painter: QPainter, bar: ColourBar, rect: QRectF) -> None:
        gradient = QLinearGradient(rect.bottomLeft(), rect.topLeft())
        for index, code in enumerate(bar.ramp):
            gradient.setColorAt(index / (len(bar.ramp) - 1), ink.colour(code))
        painter.setPen(ink.pen(self._scene.theme.faint, 0.8))
        painter.setBrush(gradient)
        painter.drawRect(rect)
        numbers = Lettering(TICK - 1, self._scene.theme.faint)
        for value, label in ticks(Axis("", 0, bar.top), 5):
            y = rect.bottom() - value / bar.top * rect.height()
            painter.drawLine(QLineF(rect.right(), y, rect.right() + 3, y))
            numbers.draw(painter, label, rect.right() + 6, y, align=0)
