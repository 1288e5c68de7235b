"""Drawing solids with QPainter alone, where there is no display or no working OpenGL."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from kdestudio.progress import chunks
from kdestudio.render import solids as look
from kdestudio.render.frames import SpaceFrame
from kdestudio.render.solids import Solids
from kdestudio.scene.marks import Array

_QUARTERS = np.array([(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)])
_MOST_TRIANGLES = 600_000


class PaintedSolids:
    def draw(self, painter: QPainter, frame: SpaceFrame, solids: Solids, *, quick: bool) -> None:
        # Smoothing each triangle's edges would show every seam, so the whole is drawn large and
        # then reduced.
        ratio = painter.deviceTransform().m11() * (1 if quick else 2)
        rect = frame.rect
        width, height = math.ceil(rect.width() * ratio), math.ceil(rect.height() * ratio)
        layer = QImage(width, height, QImage.Format.Format_ARGB32_Premultiplied)
        layer.fill(0)
        with QPainter(layer) as onto:
            onto.scale(ratio, ratio)
            onto.translate(-rect.topLeft())
            _paint(onto, _triangles(frame, solids, math.inf if quick else 14 / ratio, quick))
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(QRectF(rect.left(), rect.top(), width / ratio, height / ratio), layer)
        painter.restore()


def _triangles(frame: SpaceFrame, solids: Solids, longest: float, near_only: bool) -> Array:
    """(f, 3, 11) corners from back to front, in pixels, with normals as the viewer sees them.

    Each triangle gets one colour, so those longer than ``longest`` pixels are cut finer.
    """
    vertices = solids.vertices.copy()
    vertices[:, :2] = frame.project(vertices[:, :3])[0]
    lit = vertices[:, 10] == look.LIT
    vertices[lit, 3:6] = vertices[lit, 3:6] @ frame.rotation.T
    corners = vertices[solids.back_to_front(frame)]
    if near_only:
        corners = corners[(corners[:, 0, 10] != look.LIT) | (corners[:, :, 5].max(axis=1) > 0)]
    for _ in range(3):
        large = np.ptp(corners[:, :, :2], axis=1).max(axis=1) > longest
        if not large.any() or len(corners) + 3 * large.sum() > _MOST_TRIANGLES:
            break
        whole = corners[large]
        six = np.concatenate([whole, (whole + np.roll(whole, -1, axis=1)) / 2], axis=1)
        copies = np.where(large, 4, 1)
        corners = np.repeat(corners, copies, axis=0)
        corners[np.repeat(large, copies)] = six[:, _QUARTERS].reshape(-1, 3, 11)
    return corners


def _colours(centres: Array) -> Array:
    """(f,) 0xAARRGGBB. The same sums as the OpenGL shader's."""
    tint, opacity, lit = centres[:, 6:9], centres[:, 9], centres[:, 10] == look.LIT
    normal = centres[:, 3:6] / np.maximum(np.linalg.norm(centres[:, 3:6], axis=1), 1e-9)[:, None]
    near = normal[:, 2] >= 0
    normal[~near] *= -1
    edge = 1 - normal[:, 2]
    gloss = look.SHINE * near * np.maximum(normal @ look.HALFWAY, 0) ** 32
    light = look.AMBIENT + look.DIFFUSE * np.maximum(normal @ look.LIGHT, 0)
    alpha = opacity + (1 - opacity) * look.RIM * edge**3
    alpha *= np.where(near | (opacity >= 0.99), 1, look.FAR_SIDE + (1 - look.FAR_SIDE) * edge**2)
    shaded = np.minimum(tint * (1 + (light - 1) * (0.55 + 0.45 * opacity))[:, None], 1)
    covered = alpha * (1 - gloss) + gloss
    shaded = (shaded * (alpha * (1 - gloss))[:, None] + gloss[:, None]) / covered[:, None]
    channels = np.where(lit[:, None], np.c_[covered, shaded], np.c_[opacity, tint])
    return np.rint(np.clip(channels, 0, 1) * 255).astype(np.int64) @ (2**24, 2**16, 2**8, 1)


def _paint(painter: QPainter, corners: Array) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    for part in chunks(len(corners), 4000, "Drawing"):
        centres = corners[part].mean(axis=1)
        radii = np.where(centres[:, 10] == look.DISC, centres[:, 5], 0).tolist()
        flat = corners[part, :, :2].reshape(-1, 6).tolist()
        for (a, b, c, d, e, f), code, radius in zip(
            flat, _colours(centres).tolist(), radii, strict=True
        ):
            painter.setBrush(QColor.fromRgba(code))
            if radius:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, True)
                painter.drawEllipse(QPointF(a, b), radius, radius)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            else:
                painter.drawConvexPolygon([QPointF(a, b), QPointF(c, d), QPointF(e, f)])
