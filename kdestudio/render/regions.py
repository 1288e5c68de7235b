"""The outline of where a value, given at a mesh's vertices, reaches each of some heights."""

import numpy as np

from kdestudio.render.layers import runs
from kdestudio.scene.marks import Array

_STRAIGHT = 0.08
"""Pixels. A corner this near the line between its neighbours is left out."""


class Patch:
    """Triangles of one orientation, with their vertices at (v, 2) pixels."""

    def __init__(self, pixels: Array, faces: Array) -> None:
        self._pixels, self._faces = pixels.astype(float), faces.astype(np.int64)
        start, stop = self._faces.ravel(), np.roll(self._faces, -1, axis=1).ravel()
        codes = np.minimum(start, stop) * len(pixels) + np.maximum(start, stop)
        sides, index = np.unique(codes, return_inverse=True)
        # An inner side is run along once each way, which cancels.
        net = np.bincount(index, np.sign(stop - start))
        times = np.abs(net).astype(int)
        low, high = np.divmod(np.repeat(sides, times), len(pixels))
        self._border = np.where(np.repeat(net, times) > 0, (low, high), (high, low))
        (x, y), (next_x, next_y) = self._pixels[self._border].transpose(0, 2, 1)
        self.area = abs(float(x @ next_y - y @ next_x)) / 2

    def regions(self, values: Array, heights: Array) -> list[list[Array]]:
        """For each ascending height, (m, 2) rings to be filled by the winding rule."""
        count, reached = len(values), np.searchsorted(heights, values, "right")

        def node(level: Array, a: Array, b: Array) -> Array:
            """Vertex a if it is inside, or else where its side to b enters the region."""
            return (level * count + np.where(reached[a] > level, a, b)) * count + a

        corners = reached[self._faces]
        face, level = runs(corners.min(axis=1), corners.max(axis=1))
        here, inside = self._faces[face], corners[face] > level[:, None]
        there, next_inside = np.roll(here, -1, axis=1), np.roll(inside, -1, axis=1)
        leaves, enters = inside & ~next_inside, ~inside & next_inside
        starts = [node(level, there[leaves], here[leaves])]
        stops = [node(level, here[enters], there[enters])]
        side, level = runs(0 * self._border[0], reached[self._border].max(axis=0))
        a, b = self._border[:, side]
        start, stop = np.append(starts, node(level, a, b)), np.append(stops, node(level, b, a))

        following = np.empty(len(start), int)
        following[np.argsort(stop)] = np.argsort(start)
        order, ring = _cycles(following.tolist())
        level, inner, outer = np.unravel_index(start[order], (len(heights), count, count))
        drop = np.where(inner == outer, np.inf, values[inner] - values[outer])
        share = (values[inner] - heights[level]) / drop
        points = self._pixels[inner] + share[:, None] * (self._pixels[outer] - self._pixels[inner])
        kept = _corners(points, ring)
        firsts = np.flatnonzero(np.diff(ring[kept], prepend=-1))
        found: list[list[Array]] = [[] for _ in heights]
        rings = np.split(points[kept].round(2), firsts)[1:]
        for at, each in zip(level[kept][firsts], rings, strict=True):
            if len(each) > 2 and np.ptp(each, axis=0).max() > 0.4:
                found[at].append(each)
        return found


def _cycles(following: list[int]) -> tuple[Array, Array]:
    """A permutation's members in the order of its cycles, and the cycle of each."""
    order, ring = [], []
    for first in range(len(following)):
        at = first
        while following[at] >= 0:
            order.append(at)
            ring.append(first)
            following[at], at = -1, following[at]
    return np.array(order, int), np.array(ring, int)


def _corners(points: Array, ring: Array) -> Array:
    """The indices of the points that shape their rings. Neighbours never go in one round."""
    kept = np.arange(len(points))
    for turn in range(6):
        before, at, after = (kept[turn % 2 + i : len(kept) - 2 + i : 2] for i in range(3))
        if len(kept) < 4:
            break
        chord, offset = points[after] - points[before], points[at] - points[before]
        along = (chord * offset).sum(axis=1) / np.maximum((chord * chord).sum(axis=1), 1e-12)
        away = np.hypot(*(offset - np.clip(along, 0, 1)[:, None] * chord).T)
        kept = np.setdiff1d(kept, at[(away < _STRAIGHT) & (ring[before] == ring[after])], True)
    return kept
