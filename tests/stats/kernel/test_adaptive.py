import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from kdestudio import DataError
from kdestudio.stats.kernel import kde, kernel_scales


def unit_geometric_mean(values, weights=None):
    return values / np.exp(np.average(np.log(values), weights=weights))


@pytest.mark.parametrize("d", [1, 2, 3, 4])
def test_abramson_follows_the_square_root_law(simulated, direct, grid_error, d):
    data, weights = simulated("weighted", 150, d)
    density = kde(data, "normal-matrix", weights=weights, adaptive="abramson")
    matrix = density.bandwidth.matrix
    scales = unit_geometric_mean(direct(data, matrix, data, weights) ** -0.5, weights).clip(0.1, 30)
    np.testing.assert_allclose(kernel_scales(density)[1], scales, rtol=1e-8)

    def exact(at):
        return direct(data, matrix, at, weights, scales=scales)

    np.testing.assert_allclose(density.pdf(data), exact(data), rtol=1e-8)
    assert grid_error(density.grid(None if d < 4 else 30), exact) < 1e-3


def test_breiman_follows_the_distance_to_neighbours(simulated):
    data, _ = simulated("tilted", 100, 2)
    tenth = np.sort(cdist(data, data), axis=1)[:, 10]
    scales = kernel_scales(kde(data, 0.3, adaptive="breiman"))[1]
    np.testing.assert_allclose(scales, unit_geometric_mean(tenth), rtol=1e-9)


@pytest.mark.parametrize(
    ("adaptive", "d", "n"),
    [(name, d, 300) for name in ("abramson", "breiman") for d in (1, 2, 3)]
    + [("binned", 1, 300), ("binned", 2, 300), ("abramson", 1, 30_000), ("breiman", 1, 30_000)],
)
def test_sample_point_estimates_integrate_to_one(simulated, adaptive, d, n):
    grid = kde(simulated("skewed", n, d)[0], "normal", adaptive=adaptive).grid()
    assert grid.values.sum() * grid.cell_volume == pytest.approx(1, abs=5e-3)


@pytest.mark.parametrize("adaptive", ["abramson", "breiman", "balloon"])
def test_levels_shells_and_slices_work(simulated, adaptive):
    data, _ = simulated("tilted", 200, 4)
    solid = kde(data[:, :3], "normal-matrix", adaptive=adaptive)
    shell = solid.shell(60)
    assert np.mean(solid.pdf(data[:, :3]) >= shell.height) == 0.6
    tolerance = 0.025 if adaptive == "balloon" else 0.01  # the balloon has creases
    assert np.median(np.abs(solid.pdf(shell.vertices) / shell.height - 1)) < tolerance
    assert solid.level(60, "predictive") < solid.level(60) < solid.peak
    whole = kde(data, adaptive=adaptive)
    cut = whole.slice({1: 0.3}).shell(70)
    ratio = whole.pdf(np.insert(cut.vertices, 1, 0.3, axis=1)) / whole.level(70)
    assert np.median(np.abs(ratio - 1)) < tolerance


@pytest.mark.parametrize("d", [1, 2, 3, 4])
@pytest.mark.parametrize("far", [1, 1e17])
def test_the_balloon_at_many_points_matches_a_search_of_every_row(simulated, d, far):
    data, _ = simulated("normal", 400, d)
    density = kde(data, 0.4, adaptive="balloon")
    points = 2.5 * np.random.default_rng(d).normal(size=(3000, d))
    points[::500] *= far
    k = density._k
    radii = np.sort(cdist(points, data.reshape(400, d)), axis=1)[:, k - 1]
    ball = np.pi ** (d / 2) / math.gamma(d / 2 + 1) * np.maximum(radii, 0.04 * (d + 2) ** 0.5) ** d
    np.testing.assert_allclose(density.pdf(points), k / (400 * ball), rtol=1e-9)


def test_the_balloon_is_k_over_n_times_volume(simulated):
    data, _ = simulated("normal", 200, 2)
    density = kde(data, 0.3, adaptive="balloon")
    k = round(np.median((cdist(data, data) <= 0.6).sum(axis=1)))
    points = np.array([[0, 0], [1, -1], [9, 9]])
    radii = np.sort(cdist(points, data), axis=1)[:, k - 1]
    np.testing.assert_allclose(density.pdf(points), k / (200 * np.pi * radii**2), rtol=1e-9)
    assert any("does not integrate to 1" in note for note in density.notes)
    with pytest.raises(DataError, match="does not integrate"):
        density.level(50, "mass")


@pytest.mark.parametrize("adaptive", ["abramson", "breiman", "balloon", "binned"])
def test_weights_are_honoured(adaptive):
    x = np.random.default_rng(4).normal(size=300)
    data, weights = np.append(x, x + 20), np.repeat([3.0, 1.0], 300)
    density = kde(data, 0.4, weights=weights, adaptive=adaptive)
    near = np.linspace(-1, 1, 41)
    # A balloon that holds a fixed weight is wider in the light group, which flattens it further.
    wanted = pytest.approx(3, rel=0.5 if adaptive == "balloon" else 0.2)
    assert density.pdf(near).sum() / density.pdf(near + 20).sum() == wanted


def test_binned_bumps_minimise_the_cross_validation_score(direct):
    rng = np.random.default_rng(5)
    x = np.append(rng.normal(0, 0.3, 150), rng.normal(6, 2, 150))
    centres, scales = kernel_scales(kde(x, 0.25, adaptive="binned"))
    assert np.median(scales[:150]) < 0.5 * np.median(scales[150:])

    def score(sizes):
        points, h = np.linspace(-15, 25, 800), [[0.25**2]]
        square = np.trapezoid(direct(centres, h, points, scales=sizes) ** 2, points)
        without = [
            direct(np.delete(centres, i), h, x[i], scales=np.delete(sizes, i)) for i in range(300)
        ]
        return square - 2 * np.mean(without)

    assert score(scales) < score(scales * 1.15)
    assert score(scales) < min(score(np.full(300, size)) for size in (0.75, 1.5, 3))


def test_balloon_shells_lie_on_their_level_and_count_no_flecks(example):
    data = example("fiji_earthquakes.csv", "lat", "long", "depth")
    density = kde(data, adaptive="balloon")
    for percent in (30, 90):
        shell = density.shell(percent)
        assert np.median(np.abs(density.pdf(shell.vertices[::9]) / shell.height - 1)) < 0.01
        assert shell.pieces == len(set(shell.piece_of(data)) - {-1})


@pytest.mark.parametrize(
    ("d", "percent", "rule"),
    [(1, 5, "peak"), (1, 1e-4, "peak"), (2, 100, "data"), (2, 1e-3, "peak"), (3, 99, "data")],
)
def test_low_balloon_levels_are_followed_far_beyond_the_rows(example, d, percent, rule):
    data = example("fiji_earthquakes.csv", *("lat", "long", "depth")[:d])
    density = kde(data, adaptive="balloon")
    shape = (density.region, density.contour, density.shell)[d - 1](percent, rule)
    edge = (
        shape.intervals.ravel() if d == 1 else np.vstack(shape.rings) if d == 2 else shape.vertices
    )
    np.testing.assert_allclose(density.pdf(edge), shape.height, rtol=0.05)


@pytest.mark.parametrize("conditional", [False, True])
def test_low_balloon_levels_are_followed_in_slices(simulated, conditional):
    data, _ = simulated("tilted", 200, 3)
    beyond = data[:, 2].max() + 6 * data[:, 2].std()
    part = kde(data, adaptive="balloon").slice({2: beyond}, conditional=conditional)
    contour = part.contour(1e-3, "peak")
    np.testing.assert_allclose(part.pdf(np.vstack(contour.rings)), contour.height, rtol=0.05)


@pytest.mark.parametrize(
    ("d", "kernel", "bounds"),
    [
        (1, "gaussian", (0, None)),
        (1, "triweight", (0, None)),
        (2, "epanechnikov", None),
        (3, "gaussian", None),
    ],
)
def test_merging_bumps_keeps_drafts_and_levels_true(simulated, grid_error, d, kernel, bounds):
    data = simulated("skewed", 3000, d)[0] ** 0.5
    density = kde(data, "scott", kernel, None, bounds, "abramson", boundary="corrected")
    assert len(density._rough_bumps) < len(data)
    assert grid_error(density.grid((500, 120, 40)[d - 1], draft=True), density.pdf) < 0.01
    assert np.mean(density.pdf(data) >= density.level(60)) == pytest.approx(0.6, abs=0.002)
