"""Drawing solids with QPainter alone, where there is no display or no working OpenGL."""

import functools

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from kdestudio.progress import chunks
from kdestudio.render import solids as look
from kdestudio.render.batch import paint_batch
from kdestudio.render.frames import SpaceFrame
from kdestudio.render.shading import shade
from kdestudio.render.solids import Solids
from kdestudio.scene.marks import Array

_FINEST = 3.5
"""Pixels of the picture. A triangle is not cut into smaller ones than this."""
_UNSEEN = 5.0
"""Nor into ones whose colours differ by less than this, out of 255, from corner to corner."""
_MOST_CUTS = 8
_LARGEST_LAYER = 40_000_000
"""Pixels. A picture that would need more is fine enough not to be drawn large and reduced."""


class PaintedSolids:
    def draw(self, painter: QPainter, frame: SpaceFrame, solids: Solids, *, quick: bool) -> None:
        # Smoothing each triangle's edges would show every seam, so the whole is drawn large and
        # then reduced.
        transform = painter.deviceTransform()
        vertices = seen_vertices(frame, solids)
        vertices[:, :2] = vertices[:, :2] * transform.m11() + (transform.dx(), transform.dy())
        vertices[vertices[:, 10] == look.DISC, 5] *= transform.m11()
        reach = vertices[:, 5].max() + 2
        (left, top), (right, bottom) = (
            f(vertices[:, :2], axis=0).tolist() for f in (np.min, np.max)
        )
        used = QRectF(left, top, right - left, bottom - top).adjusted(-reach, -reach, reach, reach)
        place = used.intersected(transform.mapRect(frame.rect)).toAlignedRect()
        if place.isEmpty():
            return
        times = 1 if quick or 4 * place.width() * place.height() > _LARGEST_LAYER else 2
        vertices[:, :2] -= (place.left(), place.top())
        faces = solids.back_to_front(frame)
        if quick:
            shown = (vertices[:, 10] != look.LIT) | (vertices[:, 5] > 0) | (vertices[:, 9] >= 0.99)
            faces = faces[shown[faces[:, 0]] | shown[faces[:, 1]] | shown[faces[:, 2]]]

        layer = QImage(place.size() * times, QImage.Format.Format_ARGB32_Premultiplied)
        layer.fill(0)
        with QPainter(layer) as onto:
            for part in chunks(len(faces), 20_000, "Drawing"):
                corners = np.take(vertices, faces[part].T, axis=0)
                cuts = np.ones(corners.shape[1], int) if quick else _cuts(corners)
                pixels, centres = _cut(corners, cuts)
                radii = np.where(centres[10] > 1.5, centres[5] * times, 0)
                colours = np.rint(_colours(centres)).astype(np.uint8).T
                paint_batch(onto, np.clip(pixels * times, -3e4, 3e4), colours, radii)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, times > 1)
        painter.drawImage(transform.inverted()[0].mapRect(QRectF(place)), layer)
        painter.restore()


def seen_vertices(frame: SpaceFrame, solids: Solids) -> Array:
    """`Solids.vertices` in pixels and toward the viewer, with normals as the viewer sees them."""
    vertices = solids.vertices.copy()
    vertices[:, :2], vertices[:, 2] = frame.project(vertices[:, :3])
    turned = vertices[:, 3:6] @ frame.rotation.T.astype(np.float32)
    np.copyto(vertices[:, 3:6], turned, where=vertices[:, 10:] == look.LIT)
    return vertices


def _cuts(corners: Array) -> Array:
    """(f,) into how many to cut each side of (3, f, 11) triangles, as each part gets one colour."""
    columns = np.ascontiguousarray(corners.transpose(2, 0, 1))
    colours = _colours(columns.reshape(11, -1)).reshape(4, 3, -1)
    colours[1:] *= colours[0] / 255
    size, change = (np.ptp(values, axis=1).max(axis=0) for values in (columns[:2], colours))
    return np.clip(np.rint(np.minimum(size / _FINEST, change / _UNSEEN)), 1, _MOST_CUTS).astype(int)


@functools.cache
def _parts(cuts: int) -> Array:
    """(cuts², 3, 3) the corners of each part of a triangle, as shares of its own corners."""
    steps = [(i, j) for i in range(cuts) for j in range(cuts - i)]
    parts = [[(i, j), (i + 1, j), (i, j + 1)] for i, j in steps]
    parts += [[(i + 1, j), (i + 1, j + 1), (i, j + 1)] for i, j in steps if i + j < cuts - 1]
    shares = np.array(parts, np.float32) / cuts
    return np.dstack([1 - shares.sum(axis=2), shares])


def _cut(corners: Array, cuts: Array) -> tuple[Array, Array]:
    """The parts' (p, 3, 2) corners and (11, p) centres, still from back to front."""
    ends = np.cumsum(cuts**2)
    pixels, centres = np.empty((ends[-1], 3, 2), np.float32), np.empty((ends[-1], 11), np.float32)
    for count in np.flatnonzero(np.bincount(cuts)).tolist():
        chosen, parts = np.flatnonzero(cuts == count), _parts(count)
        whole, places = corners[:, chosen], ends[chosen] - np.arange(count**2)[:, None] - 1
        pixels[places] = np.tensordot(parts, whole[..., :2], 1).transpose(0, 2, 1, 3)
        centres[places] = np.tensordot(parts.mean(axis=1), whole, 1)
    return pixels, np.ascontiguousarray(centres.T)


def _colours(points: Array) -> Array:
    """(4, m) alpha, red, green and blue up to 255, at (11, m) points."""
    tint, opacity, lit = points[6:9], points[9], points[10] < 0.5
    alpha, light, gloss = shade(points[3:6], opacity, points[5] >= 0)
    alpha *= 1 - gloss
    covered = np.maximum(alpha + gloss, 1e-9)
    shaded = (np.minimum(tint * light, 1) * alpha + gloss) / covered
    return 255 * np.clip([np.where(lit, covered, opacity), *np.where(lit, shaded, tint)], 0, 1)
