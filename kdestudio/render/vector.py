"""Figures as SVG and PDF: shapes throughout, with text kept as text."""

import base64
import io
import re
from dataclasses import replace
from pathlib import Path
from typing import cast
from xml.etree import ElementTree

import numpy as np
import shiboken6
from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from kdestudio.export.page import Page
from kdestudio.render import ink
from kdestudio.render.figure import Sheet, paint_scene
from kdestudio.render.solids_vector import VectorSolids
from kdestudio.render.text import FAMILY, font_file
from kdestudio.scene.camera import Camera
from kdestudio.scene.marks import Area, Array, Heat, PlotMark
from kdestudio.scene.scene import Plot, Scene
from kdestudio.scene.theme import along, hex_colour

_DPI = 600
_SHADES = 64
_STAND_INS = "Calibri, Carlito, Arial, Helvetica, sans-serif"
"""For programs that ignore an embedded typeface. The nearest in width come first."""
_WEIGHTS = {"Regular": 400, "Semibold": 600}
# Qt repeats the whole of its state on every group. These say nothing that is not the default.
_DEFAULTS = re.compile(r' (?:fill-opacity="1"|stroke-opacity="1"|vector-effect="none")')
_FONT = re.compile(r'\s*font-(?:family|size|weight|style)="[^"]*"')
_UNSTROKED = re.compile(r'(<g [^<>]*stroke="none")(?: stroke-[\w-]+="[^"]*")*([^<>]*>)')
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_pdf(path: Path, scene: Scene, camera: Camera, page: Page) -> None:
    file = QBuffer()
    file.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(file)
    writer.setCreator("KDE Studio")
    writer.setTitle(scene.title)
    writer.setResolution(_DPI)
    size, exactly = QSizeF(page.width, page.height), QPageSize.SizeMatchPolicy.ExactMatch
    writer.setPageSize(QPageSize(size, QPageSize.Unit.Millimeter, "", exactly))
    writer.setPageMargins(QMarginsF())
    # Qt rounds the page to whole points.
    _paint(writer, scene, camera, Sheet(writer.width(), writer.height(), page.pixels(_DPI)[2]))
    path.write_bytes(file.data().data())


def write_svg(path: Path, scene: Scene, camera: Camera, page: Page) -> None:
    file, sheet = QBuffer(), Sheet(*page.pixels(_DPI))
    writer = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # The first that can clip.
    writer.setOutputDevice(file)
    writer.setTitle(scene.title or "Figure")
    writer.setDescription("Drawn with KDE Studio")
    writer.setViewBox(QRectF(0, 0, sheet.width, sheet.height))
    _paint(writer, scene, camera, sheet)

    text = _NOT_XML.sub(" ", bytes(file.data().data()).decode())
    text = re.sub(r"<g [^<>]*>\s*</g>\s*", "", text)
    text = re.sub(
        r"<(?:g|path) [^<>]*>", lambda tag: _DEFAULTS.sub("", _FONT.sub("", tag[0])), text
    )
    text = _UNSTROKED.sub(r"\1\2", text)
    text = re.sub(r' d="M[^"C]*"', lambda path: path[0].replace(" L", " "), text)
    text = text.replace(f'font-family="{FAMILY}"', f'font-family="{FAMILY}, {_STAND_INS}"')
    text = text.replace("<svg ", f'<svg width="{page.width:g}mm" height="{page.height:g}mm" ', 1)
    letters = "".join(ElementTree.fromstring(text).itertext())
    text = text.replace("<defs>", f"<defs>\n<style>{_font_faces(letters)}</style>", 1)
    path.write_text(text, encoding="utf-8")


def _font_faces(letters: str) -> str:
    """The letters in use, so that a browser shows them on a machine without the typeface."""
    from fontTools import subset

    rules = []
    for name, weight in _WEIGHTS.items():
        options, packed = subset.Options(hinting=False, layout_features=["kern"]), io.BytesIO()
        with subset.load_font(font_file(name), options) as font:
            cutter = subset.Subsetter(options)
            cutter.populate(text=letters)
            cutter.subset(font)
            font.save(packed)
        source = f"url(data:font/ttf;base64,{base64.b64encode(packed.getvalue()).decode()})"
        rules.append(f'@font-face{{font-family:"{FAMILY}";font-weight:{weight};src:{source}}}')
    return "\n".join(rules)


def _paint(device: QPdfWriter | QSvgGenerator, scene: Scene, camera: Camera, sheet: Sheet) -> None:
    panels = (_without_images(p) if isinstance(p, Plot) else p for p in scene.panels)
    scene = replace(scene, panels=tuple(panels))
    painter = QPainter(device)
    try:
        painter.fillRect(QRectF(0, 0, sheet.width, sheet.height), ink.colour(scene.theme.paper))
        paint_scene(painter, scene, camera, sheet, VectorSolids())
    finally:
        # Unlike `end`, this lets the GUI thread run while Qt compresses the page.
        shiboken6.delete(painter)


def _without_images(plot: Plot) -> Plot:
    marks: list[PlotMark] = []
    for mark in plot.marks:
        marks += _heat_areas(mark, plot) if isinstance(mark, Heat) else [mark]
    return replace(plot, marks=tuple(marks))


def _heat_areas(heat: Heat, plot: Plot) -> list[PlotMark]:
    """A heat map as nested areas: each shade covers all that is at least as high."""
    from contourpy import contour_generator

    steps = np.clip(heat.values / heat.top, 0, 1) * _SHADES
    edges = []
    for axis, ends, count in zip(
        (plot.x, plot.y), np.reshape(heat.extent, (2, 2)), steps.shape, strict=True
    ):
        edges.append((np.geomspace if axis.log else np.linspace)(ends[0], ends[1], count + 1))
    if heat.smooth:
        x, y = (np.r_[e[0], (e[1:] + e[:-1]) / 2, e[-1]] for e in edges)
        steps, shades = np.pad(steps, 1, "edge"), np.arange(1.0, _SHADES + 1)
    else:
        # Each cell's value stands at all four of its corners, so the outlines follow its sides.
        x, y = (np.repeat(e, 2)[1:-1] for e in edges)
        steps = np.ceil(steps * 3 - 1e-6).repeat(2, axis=0).repeat(2, axis=1) / 3
        shades = np.unique(steps[steps > 0])
    tracer = contour_generator(x, y, steps.T, fill_type="OuterOffset")
    # Like the image, the lowest colour reaches over the whole plot, however it is widened.
    wide = [
        (a.low / 1e3, a.high * 1e3) if a.log else (9 * a.low - 8 * a.high, 9 * a.high - 8 * a.low)
        for a in (plot.x, plot.y)
    ]
    floor = np.array([(wide[0][i], wide[1][j]) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))])
    areas: list[PlotMark] = [Area((floor,), heat.ramp[0], 1.0)]
    for shade in shades:
        found = tracer.filled(shade - (0.5 if heat.smooth else 0.1), 2 * _SHADES)
        parts = zip(*cast(tuple[list[Array], list[Array]], found), strict=True)
        rings = tuple(ring for points, ends in parts for ring in np.split(points, ends[1:-1]))
        areas.append(Area(rings, hex_colour(along(heat.ramp, shade / _SHADES)), 1.0))
    return areas
