"""Pictures, judged by their pixels."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QRectF

from kdestudio.render.figure import Sheet
from kdestudio.render.frames import SpaceFrame
from kdestudio.render.renderer import Renderer
from kdestudio.render.space_axes import SpaceAxes
from kdestudio.scene.camera import Camera
from kdestudio.scene.marks import Mesh, Points
from kdestudio.scene.scene import Axis, Plot, Scene, Space
from kdestudio.scene.theme import LIGHT

SHEET = Sheet(600, 420)
FRONT = Camera(0, 0)
RED, BLUE = "#ff0000", "#0000ff"
IRIS = ("iris.csv", "Sepal.Length", "Sepal.Width", "Petal.Length")


@pytest.fixture
def with_opengl(opengl):
    renderer = Renderer(opengl)
    yield renderer
    assert not renderer.problem
    renderer.close()


@pytest.fixture
def without_opengl(probe):
    return Renderer(None)


@pytest.fixture(params=["with_opengl", "without_opengl"])
def renderer(request):
    return request.getfixturevalue(request.param)


def rgb(picture):
    image = picture.image
    values = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)
    return values[..., 2::-1].astype(int)


def colour_at(picture, position):
    x, y = picture.frames[0][1].pixels(np.array([position], float))[0] * picture.scale
    return rgb(picture)[int(y), int(x)]


def ball(centre, radius, colour, opacity):
    from skimage.measure import marching_cubes

    vertices, faces, _, _ = marching_cubes(np.linalg.norm(np.indices((31,) * 3) - 15, axis=0), 14)
    outward = (vertices - 15) / 14
    return Mesh(centre + radius * outward, faces, outward, colour, opacity)


def space(*marks, **options):
    axes = tuple(Axis(name, -1, 1) for name in "xyz")
    return Scene((Space(axes, marks, box=(1, 1, 1), **options),))


def test_an_inner_shell_shows_through_unless_the_outer_is_solid(renderer):
    def centre(opacity, peeled=False):
        outer = replace(ball(0, 0.9, BLUE, opacity), peeled=peeled)
        picture = renderer.draw(space(outer, ball(0, 0.4, RED, 1)), Camera(200, -30), SHEET)
        return colour_at(picture, (0, 0, 0))

    assert centre(0.15)[0] > 2 * centre(0.15)[2]
    assert centre(1)[2] > 2 * centre(1)[0]
    assert centre(1, peeled=True)[0] > 2 * centre(1, peeled=True)[2]


@pytest.mark.parametrize("order", [1, -1])
def test_crossing_shells_each_lie_in_front_on_their_own_side(renderer, order):
    balls = [ball((-0.2, 0, 0), 0.6, RED, 0.8), ball((0.2, 0, 0), 0.6, BLUE, 0.8)][::order]
    picture = renderer.draw(space(*balls, perspective=False), FRONT, SHEET)
    left, right = (colour_at(picture, (x, 0, -0.1)) for x in (-0.15, 0.15))
    assert left[0] > left[2] + 60 and right[2] > right[0] + 60


@pytest.mark.parametrize("style", ["translucent", "peeled", "wire"])
def test_opengl_and_qpainter_agree(with_opengl, without_opengl, pictured, style):
    scene = pictured(*IRIS, shells=style).scene
    bare = replace(scene, panels=(replace(scene.panels[0], marks=()),))
    first, second, empty = (
        rgb(renderer.draw(drawn, Camera(), SHEET))
        for renderer, drawn in ((with_opengl, scene), (without_opengl, scene), (with_opengl, bare))
    )
    inked = np.abs(first - empty).max(axis=2) > 20
    assert inked.sum() > 5000
    assert np.abs(first - second)[inked].mean() < 0.15 * np.abs(first - empty)[inked].mean()


def test_both_eyes_see_a_point_equally_high_and_a_near_one_shifted(without_opengl):
    picture = without_opengl.draw(space(stereo="pair", perspective=False), Camera(30, 40), SHEET)
    left, right = (frame for _, frame in picture.frames)
    near = Camera(30, 40).rotation()[2:]
    seen = [eye.pixels(near)[0] - eye.origin for eye in (left, right)]
    assert seen[0][1] == pytest.approx(seen[1][1])
    assert seen[0][0] > 0 > seen[1][0]


def test_an_anaglyph_splits_a_near_point_into_red_and_cyan(renderer):
    dot = Points(np.array([(0, -0.95, 0)]), "#000000", 8, 1)
    picture = renderer.draw(space(dot, stereo="anaglyph"), FRONT, SHEET)
    x, y = picture.frames[0][1].pixels(dot.positions)[0].astype(int)
    around = rgb(picture)[y, x - 15 : x + 15]
    assert (around[:, 0] - around[:, 2]).max() > 200 > -200 > (around[:, 0] - around[:, 2]).min()


@pytest.mark.parametrize("size", [(820, 480), (260, 220)])
def test_labels_never_collide_from_any_angle(probe, size):
    axes = (
        Axis("²⁰⁸Pb/²⁰⁶Pb", 2.053, 2.065),
        Axis("Northing (m)", 8_617_000, 8_617_009),
        Axis("Depth", -0.0031, 0.0007),
    )
    rect = QRectF(0, 0, *size)
    for azimuth, elevation in itertools.product(range(0, 360, 23), (-80, -25, 0, 20, 55, 90)):
        frame = SpaceFrame(Space(axes, ()), rect, Camera(azimuth, elevation))
        labels = SpaceAxes(frame, LIGHT).labels
        assert len(labels) >= 4, (azimuth, elevation)
        outlines = [label.outline for label in labels]
        assert all(rect.contains(outline.boundingRect()) for outline in outlines)
        assert not any(a.intersects(b) for a, b in itertools.combinations(outlines, 2))


def test_a_kept_box_gives_way_to_any_change(without_opengl):
    scene = space()
    renamed = replace(scene.panels[0], axes=(Axis("other", -1, 1), *scene.panels[0].axes[1:]))
    pictures = [
        (scene, Camera()),
        (scene, Camera(zoom=0.9)),
        (scene, Camera(pan=(0.05, 0))),
        (scene, Camera(40)),
        (Scene((renamed,)), Camera()),
        (replace(scene, theme=replace(LIGHT, wall="#eeeeee")), Camera()),
    ]
    drawn = [rgb(without_opengl.draw(*each, SHEET)).tobytes() for each in pictures * 2]
    assert drawn[:6] == drawn[6:] and len(set(drawn)) == 6


def test_points_a_centimetre_apart_stay_apart_at_map_coordinates(renderer):
    origin = np.array([272_000, 8_617_000, 0.0])
    axes = tuple(Axis("", low, low + 0.1) for low in origin)
    spots = origin + np.array([(0.05, 0.05, 0.05), (0.05, 0.06, 0.05)])
    marks = (Points(spots[:1], RED, 9, 1), Points(spots[1:], BLUE, 9, 1))
    picture = renderer.draw(Scene((Space(axes, marks),)), Camera(90, 0), SHEET)
    assert [colour_at(picture, spot).argmax() for spot in spots] == [0, 2]


def test_a_map_has_one_scale_and_depth_runs_down(without_opengl):
    plot = Plot(Axis("x", 0, 40), Axis("depth", 0, 3, flipped=True), (), equal=True)
    frame = without_opengl.draw(Scene((plot,)), Camera(), SHEET).frames[0][1]
    across, down = np.diff(frame.pixels(np.array([(0, 0), (1, 1)])), axis=0)[0]
    assert down == pytest.approx(across) and across > 0


def test_each_paper_has_its_colours(renderer, pictured):
    def drawn(theme):
        scene = pictured(*IRIS, group="Species", theme=theme).scene
        return rgb(renderer.draw(scene, Camera(), SHEET))

    assert np.ptp(drawn("light"), axis=2).max() > 100
    assert np.ptp(drawn("print"), axis=2).max() <= 1
    assert np.median(drawn("dark")) < 50


def test_a_dense_screen_gets_the_same_picture_with_finer_detail(renderer, pictured):
    scene = pictured(*IRIS).scene
    plain, dense = (rgb(renderer.draw(scene, Camera(), Sheet(600 * k, 420 * k, k))) for k in (1, 2))
    blocks = dense.reshape(420, 2, 600, 2, 3)
    assert np.abs(blocks.mean(axis=(1, 3)) - plain).mean() < 3
    assert np.ptp(blocks, axis=(1, 3)).max() > 150


def test_markup_in_a_title_is_drawn_as_text(without_opengl):
    def inked_width(title):
        picture = without_opengl.draw(Scene((None,), title=title), Camera(), SHEET)
        return np.ptp(np.flatnonzero((rgb(picture) < 128).any(axis=(0, 2))))

    assert inked_width("<b>x</b>") > 4 * inked_width("x")
