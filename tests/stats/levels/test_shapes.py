import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from kdestudio.stats.kernel import kde

RNG = np.random.default_rng(6)
TILTED = RNG.normal(size=(80, 3)) @ [[1e-3, 4e-4, 0.02], [0, 2e-5, 0], [0, 0, 1e-3]] + [2, 0.8, 18]


def volumes(shell):
    """The signed volume within each connected surface, having checked that all are watertight."""
    start, end = (
        shell.faces.ravel().astype(int),
        np.roll(shell.faces, 1, axis=1).ravel().astype(int),
    )
    count = len(shell.vertices)
    assert len(np.unique(start * count + end)) == len(start)
    np.testing.assert_array_equal(np.sort(start * count + end), np.sort(end * count + start))
    surface = connected_components(coo_array((np.ones(len(end)), (start, end)), (count,) * 2))[1]
    cones = np.linalg.det((shell.vertices - shell.vertices.mean(axis=0))[shell.faces]) / 6
    return np.bincount(surface[shell.faces[:, 0]], cones)


@pytest.mark.parametrize("options", [{}, {"draft": True}, {"size": 40}])
@pytest.mark.parametrize("percent", [10, 60, 100])
def test_shells_are_closed_outward_and_on_the_level(percent, options):
    density = kde(TILTED, "normal-matrix")
    shell = density.shell(percent, **options)
    assert shell.pieces == np.sum(volumes(shell) > 0) > 0
    assert shell.height == density.level(percent)
    rtol = 0.06 if options else 0.025
    np.testing.assert_allclose(density.pdf(shell.vertices), shell.height, rtol=rtol)


@pytest.mark.parametrize(("n", "tail"), [(100_000, np.exp), (500, np.tan)])
def test_long_tails_leave_the_shell_well_resolved(n, tail):
    density = kde(tail(np.random.default_rng(0).normal(size=(n, 3))), 0.08 if n > 500 else 0.3)
    shell = density.shell(75 if n > 500 else 60)
    np.testing.assert_allclose(density.pdf(shell.vertices[::100]), shell.height, rtol=0.1)


def test_normals_follow_the_gradient():
    density = kde(TILTED, "normal-matrix")
    shell, root = density.shell(50), np.linalg.cholesky(density.bandwidth.matrix)
    at = shell.vertices[::20]
    downhill = np.transpose(
        [density.pdf(at - step) - density.pdf(at + step) for step in root.T / 1e3]
    )
    normals = shell.normals[::20] @ root
    cosines = (normals * downhill).sum(1) / np.linalg.norm(normals, axis=1)
    assert np.min(cosines / np.linalg.norm(downhill, axis=1)) > 0.99
    np.testing.assert_allclose(np.linalg.norm(shell.normals, axis=1), 1)


@pytest.mark.parametrize("kernel", ["gaussian", "uniform", "epanechnikov"])
@pytest.mark.parametrize("bounds", [None, (0, None)])
@pytest.mark.parametrize("seed", range(3))
def test_ragged_and_bounded_shells_are_watertight(kernel, bounds, seed):
    data = np.random.default_rng(seed).exponential(size=(150, 3))
    shell = kde(data, 0.2, kernel, bounds=bounds).shell(75)
    assert shell.pieces == np.sum(volumes(shell) > 0)
    np.testing.assert_allclose(np.linalg.norm(shell.normals, axis=1), 1)
    if bounds:
        assert shell.vertices.min() == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("percent", [99.5, 50, 1, 1e-3, 1e-8])
def test_one_bump_gives_a_sphere_at_any_height(percent):
    shell = kde(np.zeros((1, 3)), 1.0).shell(percent, "peak")
    radius = np.sqrt(-2 * np.log(percent / 100))
    assert volumes(shell) == pytest.approx([4 / 3 * np.pi * radius**3], rel=0.03)


def test_a_cavity_or_hole_is_no_extra_piece():
    directions = np.random.default_rng(7).normal(size=(1500, 3))
    shell = kde(directions / np.linalg.norm(directions, axis=1)[:, None], 0.2).shell(10, "peak")
    assert (shell.pieces, len(volumes(shell))) == (1, 2)
    assert shell.piece_of([[0, 0, 0], [1, 0, 0], [5, 0, 0], [np.nan] * 3]).tolist() == [
        -1,
        0,
        -1,
        -1,
    ]
    angles = np.linspace(0, 2 * np.pi, 100, endpoint=False)
    contour = kde(np.column_stack([np.cos(angles), np.sin(angles)]), 0.2).contour(30, "peak")
    assert (contour.pieces, len(contour.rings)) == (1, 2)
    assert contour.piece_of([[0, 0], [0, 1]]).tolist() == [-1, 0]


@pytest.mark.parametrize("d", [1, 2, 3])
def test_rows_are_sorted_into_pieces(d):
    data = np.random.default_rng(d).normal(size=(200, d))
    data[120:] += 12
    density = kde(data, 0.8)
    shape = (density.region, density.contour, density.shell)[d - 1](80)
    pieces = shape.piece_of(data)
    assert shape.pieces == 2
    assert (set(pieces[:120]), set(pieces[120:])) == ({-1, 0}, {-1, 1})
    assert np.sum(pieces >= 0) == 160


@pytest.mark.parametrize("rule", ["data", "mass", "predictive", "peak"])
def test_contours_and_intervals_lie_on_the_level(example, rule):
    data = example("iris.csv", "Sepal.Length", "Petal.Length")
    plane, line = kde(data), kde(data[:, 1])
    contour, region = plane.contour(50, rule), line.region(50, rule)
    for ring in contour.rings:
        np.testing.assert_array_equal(ring[0], ring[-1])
        np.testing.assert_allclose(plane.pdf(ring), contour.height, rtol=5e-3)
    assert contour.pieces >= 1 and region.pieces == len(region.intervals) == 2
    np.testing.assert_allclose(line.pdf(region.intervals.ravel()), region.height, rtol=1e-3)


def test_the_lavrion_ores_split_in_two(published):
    ratios = published("lead_ores_lavrion_1996.csv", "208Pb/206Pb", "207Pb/206Pb", "206Pb/204Pb")
    density = kde(ratios, "normal")
    pieces = [density.shell(percent).pieces for percent in (30, 40, 50, 55, 62, 66, 70)]
    assert pieces == [1, 1, 2, 2, 2, 1, 1]


@pytest.mark.parametrize(
    "choices", [{}, {"bounds": (0, None), "boundary": "corrected", "adaptive": "abramson"}]
)
@pytest.mark.parametrize("h", [4e-4, 2e-5])
def test_rows_that_stand_alone_are_specks_and_never_an_empty_contour(h, choices):
    data = np.random.default_rng(8).exponential(size=(200, 2))
    contour = kde(data, h, **choices).contour(50)
    assert contour.pieces >= 100
    assert cdist(np.concatenate(contour.rings), data).min(axis=1).max() < 2 * h
