"""One source's kernel estimates, in logarithms, so that a distant point never gives 0 / 0."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kdestudio.progress import chunks
from kdestudio.stats.arrays import Floats
from kdestudio.stats.provenance.local import FREEDOM, NEIGHBOURHOODS, local_estimates, whitener

WIDTHS = (0.04, 0.1, 0.25, 0.6)
"""In units of a shape: from nearly the nearest neighbour to nearly one bump for the source."""
ESTIMATES = 3 * (len(WIDTHS) + 1) + len(NEIGHBOURHOODS)
_WHOLE_FREEDOM = 6
_SHELL_WIDTH = 1.25
"""Times the normal reference rule. It allows for the robust shape, which is on the small side."""


@dataclass(frozen=True, eq=False)
class Kernels:
    points: Floats
    """(n, d)"""
    weights: Floats
    """(n,) summing to 1."""
    centre: Floats
    own: Floats
    pooled: Floats
    near: Floats
    """(d, d) each: this source's shape, that of all sources, and that of neighbouring rows."""

    @property
    def shell_width(self) -> float:
        """The SD of the normal kernel that makes the shells, in units of the own shape."""
        d, rows = len(self.centre), 1 / (self.weights @ self.weights)
        return float(_SHELL_WIDTH * (4 / (d + 2) / rows) ** (1 / (d + 4)))

    def _squares(self, at: Floats, shape: Floats) -> Iterator[tuple[slice, Floats, Floats]]:
        """By chunks of ``at``: squared distances to each row, and to the centre."""
        white = whitener(shape)
        rows = (self.points - self.centre) @ white
        lengths = np.square(rows).sum(axis=1)
        for part in chunks(len(at), 2**16 // len(rows), "Comparing with the sources"):
            places = (at[part] - self.centre) @ white
            central = np.square(places).sum(axis=1)
            squares = places @ (-2 * rows.T)
            squares += lengths
            squares += central[:, None]
            yield part, np.maximum(squares, 0, out=squares), central

    def depths(self, at: Floats) -> tuple[Floats, Floats]:
        """At (m, d) points: minus the log of the shells' density, and the gap to any row."""
        d, width = len(self.centre), self.shell_width
        depths, gaps = np.empty((2, len(at)))
        for part, squares, _ in self._squares(at, self.own):
            least = squares.min(axis=1)
            beyond = np.minimum((squares - least[:, None]) / (2 * width**2), 300)
            depths[part] = least / (2 * width**2) - np.log(np.exp(-beyond) @ self.weights)
            gaps[part] = np.sqrt(least)
        return depths + np.linalg.slogdet(2 * np.pi * self.own)[1] / 2 + d * np.log(width), gaps

    def log_estimates(self, at: Floats) -> Floats:
        """(ESTIMATES, m) log densities, each less a constant that is the same for all sources.

        For each of three shapes there are t kernels of every width, and one t for the whole.
        Last come the kernels of local shape.
        """
        d, weights = len(self.centre), self.weights.astype(np.float32)
        power = (FREEDOM + d) / 2
        found = np.empty((3, len(WIDTHS) + 1, len(at)))
        shapes = (self.own, self.pooled, np.diag(self.own.diagonal()))
        for logs, shape in zip(found, shapes, strict=True):
            for part, squares, central in self._squares(at, shape):
                least = squares.min(axis=1)
                # Relative to the nearest row's term, single precision neither fails nor matters.
                beyond = np.minimum(squares - least[:, None], 1e30).astype(np.float32)
                for row, width in zip(logs, WIDTHS, strict=False):
                    nearest = FREEDOM * width**2 + least
                    terms = beyond * (1 / nearest).astype(np.float32)[:, None]
                    terms += 1
                    np.log(terms, out=terms)
                    terms *= -power
                    np.exp(np.maximum(terms, -50, out=terms), out=terms)
                    row[part] = np.log(terms @ weights) - power * np.log(nearest)
                logs[-1, part] = -(_WHOLE_FREEDOM + d) / 2 * np.log1p(central / _WHOLE_FREEDOM)
            logs -= np.linalg.slogdet(shape)[1] / 2
        local = local_estimates(self.points, self.weights, self.near, at)
        return np.vstack([*found, *local])
