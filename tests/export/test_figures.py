"""Figures, opened with Pillow, Poppler and Chromium."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

FLOWERS = "render iris.csv --columns Sepal.Length,Sepal.Width,Petal.Length"
GEYSER = "render old_faithful.csv --columns eruptions,waiting"
TITLE = "<b>R&D</b> ]]> Ærø"
PICTURES = {
    "crossing shells": f"{FLOWERS} --group Species --levels 90",
    "surface": f"{GEYSER} --contours surface",
    "heat map": f"{GEYSER} --contours heat",
    "cells": f"{GEYSER} --view histogram",
    "map": "render site.csv --columns east,north --scale equal",
}


def assert_alike(first, second):
    """Nowhere is a patch of one missing from the other."""
    a, b = (
        np.asarray(Image.open(name).convert("RGB").resize((60, 40), Image.Resampling.BOX), float)
        for name in (first, second)
    )
    assert np.abs(a - b).max() < 40 and np.abs(a - b).mean() < 2 and (255 - a).max() > 100


@pytest.mark.parametrize(
    ("flags", "pixels", "dpi"),
    [
        ("--size 640x401 -o f.png", (640, 401), 300),
        ("--mm 127x76.2 --dpi 150 -o f.png", (750, 450), 150),
        ("--preset column -o f.tif", (2126, 1654), 600),
        ("--preset slide -o f.tiff", (1920, 1080), 144),
    ],
)
def test_a_picture_has_the_size_and_resolution_asked_for(command, flags, pixels, dpi):
    command(f"{GEYSER} {flags}")
    with Image.open(flags.split()[-1]) as image:
        assert image.format == ("PNG" if flags.endswith("png") else "TIFF")
        assert (image.size, image.mode) == (pixels, "RGB")
        assert [float(each) for each in image.info["dpi"]] == pytest.approx([dpi, dpi], abs=0.1)
        assert np.asarray(image).std() > 10
        assert image.format == "PNG" or image.info["compression"] == "tiff_lzw"


@pytest.mark.parametrize("picture", PICTURES)
def test_a_pdf_is_the_same_picture_in_shapes_and_text(command, program, site, picture):
    for ending in ("png", "pdf"):
        command(f"{PICTURES[picture]} --mm 152.4x101.6 --dpi 200 -o f.{ending} --title", TITLE)
    assert "432 x 288 pts" in program("pdfinfo", "f.pdf")
    assert len(program("pdfimages", "-list", "f.pdf").splitlines()) == 2  # Its heading alone.
    assert TITLE in program("pdftotext", "f.pdf", "-")
    program("pdftoppm", "-r", "200", "-png", "-singlefile", "f.pdf", "page")
    assert_alike("f.png", "page.png")


@pytest.mark.parametrize("picture", ["crossing shells", "map"])
def test_an_svg_is_the_same_picture_in_shapes_and_text(command, chromium, site, picture):
    for ending in ("png", "svg"):
        command(f"{PICTURES[picture]} --mm 238.125x158.75 --dpi 96 -o f.{ending} --title", TITLE)
    root = ElementTree.parse("f.svg").getroot()
    assert root.get("width") == "238.125mm" and root.find(".//{*}image") is None
    assert TITLE in [text.text.strip() for text in root.findall(".//{*}text")]
    shot = Path("shot.png").absolute()
    chromium("f.svg", "--window-size=1000,800", f"--screenshot={shot}")
    Image.open(shot).crop((0, 0, 900, 600)).save(shot)
    assert_alike("f.png", shot)


def test_the_one_drawing_that_holds_an_image_says_so(command):
    assert "image" in command(f"{FLOWERS} --stereo anaglyph --levels 30 --mm 40x30 -o f.svg")
