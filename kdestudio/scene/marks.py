"""The things drawn inside a panel. Positions are float64 in data units, colours are "#rrggbb",
and widths and sizes are in pixels of a picture at 100 % scale.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Line:
    paths: tuple[Array, ...]
    """Each (m, 2)."""
    colour: str
    width: float = 2.0
    opacity: float = 1.0
    dash: int = 0
    """0 is solid; each further number is another pattern."""


@dataclass(frozen=True, eq=False)
class Area:
    """The inside of closed rings. A ring within a ring is a hole."""

    rings: tuple[Array, ...]
    colour: str
    opacity: float = 0.25
    tag: Hashable = None
    """Names the contour, so that a click inside can select a piece of it."""


@dataclass(frozen=True, eq=False)
class Bars:
    edges: Array
    """(k + 1,) ascending."""
    heights: Array
    colour: str
    opacity: float = 0.55


@dataclass(frozen=True, eq=False)
class Points:
    positions: Array
    """(m, 2) in a plot, (m, 3) in a space."""
    colour: str
    size: float = 4.0
    opacity: float = 0.8
    symbol: int = 0
    """0 is a disc; each further number is another shape. A space always draws discs."""
    fade: Array | None = None
    """(m,) from 0 to 1, each point's share of the size and opacity. Spaces only."""


@dataclass(frozen=True, eq=False)
class Rug:
    """A tick for each value, in a strip along the bottom of the plot."""

    values: Array
    colour: str
    lane: int = 0


@dataclass(frozen=True, eq=False)
class Heat:
    """Values on a regular mesh, coloured from zero to ``top``."""

    values: Array
    """(nx, ny) at the cells' centres."""
    extent: tuple[float, float, float, float]
    """The outer edges: left, right, bottom, top."""
    ramp: tuple[str, ...]
    top: float
    smooth: bool = True


@dataclass(frozen=True)
class Guide:
    """A labelled rule across the whole plot: upright at an x, or level at a y."""

    position: float
    colour: str
    label: str = ""
    upright: bool = True
    dash: int = 1


@dataclass(frozen=True, eq=False)
class Spans:
    """Upright bands over the whole height of the plot."""

    intervals: Array
    """(k, 2) in x."""
    colour: str
    opacity: float = 0.15


@dataclass(frozen=True)
class Label:
    """Text centred just above a position."""

    x: float
    y: float
    text: str
    colour: str


@dataclass(frozen=True, eq=False)
class Mesh:
    vertices: Array
    """(v, 3)."""
    faces: Array
    """(f, 3) indices into the vertices."""
    normals: Array | None
    """(v, 3) gradients in data units, of any length. None leaves the surface unlit."""
    colour: str | Array
    """One colour, or (v, 3) red, green and blue from 0 to 1."""
    opacity: float = 1.0
    """Seen face on. Translucent surfaces grow more opaque toward their rim."""
    tag: Hashable = None
    peeled: bool = False
    """Drawn cut open toward the viewer. It needs normals."""


@dataclass(frozen=True, eq=False)
class Wires:
    """Lines that lie on a surface. Those on its far side are drawn faintly."""

    segments: Array
    """(k, 2, 3)."""
    normals: Array
    """(k, 3), as for a `Mesh`."""
    colour: str
    width: float = 1.0


@dataclass(frozen=True, eq=False)
class OnWall:
    """A flat mark, drawn on whichever wall at right angles to ``axis`` is at the back."""

    axis: int
    mark: Line | Area
    """In the two other axes, in order."""


@dataclass(frozen=True, eq=False)
class Note3:
    """Text just above a position in a space. It is left out where it would cover another."""

    position: Array
    """(3,)."""
    text: str
    colour: str


PlotMark = Line | Area | Bars | Points | Rug | Heat | Guide | Spans | Label
SpaceMark = Mesh | Points | Wires | OnWall | Note3
