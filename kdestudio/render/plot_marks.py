"""Drawing the marks of a flat plot."""

from collections.abc import Callable
from typing import assert_never

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from kdestudio.render import ink
from kdestudio.render.frames import PlotFrame
from kdestudio.render.symbols import draw_symbols
from kdestudio.render.text import TICK, Lettering
from kdestudio.scene import marks
from kdestudio.scene.marks import Array
from kdestudio.scene.theme import along

_RUG = 11.0


def draw_marks(painter: QPainter, frame: PlotFrame, text_scale: float) -> None:
    rect = frame.rect
    taken: list[QRectF] = []
    lanes = 1 + max((m.lane for m in frame.panel.marks if isinstance(m, marks.Rug)), default=0)
    painter.save()
    painter.setClipRect(rect)
    for mark in frame.panel.marks:
        match mark:
            case marks.Line() | marks.Area():
                draw_outline(painter, mark, frame.pixels)
            case marks.Points():
                pixels = visible(frame.pixels(mark.positions), rect)
                fill = ink.colour(mark.colour, mark.opacity)
                draw_symbols(painter, pixels, fill, mark.size, mark.symbol)
            case marks.Bars():
                _draw_bars(painter, frame, mark)
            case marks.Rug():
                _draw_rug(painter, frame, mark, lanes)
            case marks.Heat():
                _draw_heat(painter, frame, mark)
            case marks.Spans():
                for left, right in frame.across(mark.intervals):
                    band = QRectF(left, rect.top(), right - left, rect.height())
                    painter.fillRect(band, ink.colour(mark.colour, mark.opacity))
            case marks.Guide():
                _draw_guide(painter, frame, mark, Lettering(TICK * text_scale, mark.colour), taken)
            case marks.Label():
                letters = Lettering(TICK * text_scale, mark.colour)
                x, y = float(frame.across(mark.x)), float(frame.down(mark.y))
                letters.draw_clear_of(painter, mark.text, x, y - 0.7 * letters.height, taken)
            case _:
                assert_never(mark)
    painter.restore()


def draw_outline(
    painter: QPainter, mark: marks.Line | marks.Area, to_pixels: Callable[[Array], Array]
) -> None:
    if isinstance(mark, marks.Area):
        inside = ink.path(map(to_pixels, mark.rings))
        painter.fillPath(inside, ink.colour(mark.colour, mark.opacity))
        return
    line = ink.pen(mark.colour, mark.width, mark.opacity, mark.dash)
    for run in mark.paths:
        # A run of many points bends too little at each for its joins to show, and round is slow.
        line.setJoinStyle(Qt.PenJoinStyle.BevelJoin if len(run) > 40 else Qt.PenJoinStyle.RoundJoin)
        painter.strokePath(ink.path([to_pixels(run)]), line)


def visible(pixels: Array, rect: QRectF) -> Array:
    low, high = (rect.left(), rect.top()), (rect.right(), rect.bottom())
    return pixels[((pixels >= low) & (pixels <= high)).all(axis=1)]


def _draw_bars(painter: QPainter, frame: PlotFrame, bars: marks.Bars) -> None:
    edges, tops, base = frame.across(bars.edges), frame.down(bars.heights), frame.down(0.0)
    outline = np.column_stack([np.repeat(edges, 2), np.r_[base, np.repeat(tops, 2), base]])
    shape = ink.path([outline])
    painter.fillPath(shape, ink.colour(bars.colour, bars.opacity))
    line = ink.pen(bars.colour, 1.2)
    if np.diff(edges).mean() > 5:
        inner = edges[1:-1]
        ends = [inner, np.full_like(inner, base), inner, np.maximum(tops[:-1], tops[1:])]
        ink.draw_segments(painter, np.column_stack(ends), line)
    painter.strokePath(shape, line)


def _draw_rug(painter: QPainter, frame: PlotFrame, rug: marks.Rug, lanes: int) -> None:
    height = max(min(_RUG, 0.04 * frame.rect.height() / lanes), 2.0)
    bottom = frame.rect.bottom() - 2 - rug.lane * height
    x = np.unique(np.round(frame.across(rug.values) * 2) / 2)
    ends = [x, np.full_like(x, bottom), x, np.full_like(x, bottom - height + 0.5)]
    ink.draw_segments(painter, np.column_stack(ends), ink.pen(rug.colour, 1, 0.65))


def _draw_heat(painter: QPainter, frame: PlotFrame, heat: marks.Heat) -> None:
    table = np.rint(255 * along(heat.ramp, np.linspace(0, 1, 256))).astype(np.uint8)
    steps = np.clip(heat.values.T * (255 / heat.top) + 0.5, 0, 255).astype(np.uint8)
    colours = np.ascontiguousarray(table[steps if frame.y.flipped else steps[::-1]])
    rows, columns = steps.shape
    image = QImage(colours.data, columns, rows, 3 * columns, QImage.Format.Format_RGB888)
    corners = frame.pixels(np.reshape(heat.extent, (2, 2)).T)
    painter.fillRect(frame.rect, ink.colour(heat.ramp[0]))
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, heat.smooth)
    painter.drawImage(QRectF(QPointF(*corners[0]), QPointF(*corners[1])).normalized(), image)


def _draw_guide(
    painter: QPainter, frame: PlotFrame, guide: marks.Guide, letters: Lettering, taken: list[QRectF]
) -> None:
    """Its label moves down until it is clear of those in ``taken``."""
    rect, width = frame.rect, letters.width(guide.label)
    painter.setPen(ink.pen(guide.colour, 1.3, dash=guide.dash))
    if guide.upright:
        at = float(frame.across(guide.position))
        if not rect.left() <= at <= rect.right():
            return
        painter.drawLine(QLineF(at, rect.top(), at, rect.bottom()))
        x, y = at + 4 if at + width + 6 < rect.right() else at - 4 - width, rect.top() + 10
    else:
        at = float(frame.down(guide.position))
        painter.drawLine(QLineF(rect.left(), at, rect.right(), at))
        x, y = rect.left() + 6, at - 0.6 * letters.height
    if guide.label:
        box = letters.box(guide.label, x, y, align=0).adjusted(-3, 0, 3, 0)
        while any(box.intersects(other) for other in taken):
            box.translate(0, letters.height / 2)
        taken.append(box)
        letters.draw(painter, guide.label, x, box.center().y(), align=0)
