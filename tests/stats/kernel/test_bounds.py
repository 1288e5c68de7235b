import numpy as np
import pytest

from kdestudio.stats.kernel import BOUNDARIES, kde, spill_below_zero

RNG = np.random.default_rng(3)
# Evenly spaced quantiles, so that any error is bias.
EXPONENTIAL = -np.log1p(-(np.arange(4000) + 0.5) / 4000)


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("kernel", ["gaussian", "epanechnikov", "uniform"])
@pytest.mark.parametrize(
    ("n", "d", "adaptive"), [(60, 1, None), (60, 2, "abramson"), (200, 3, None), (20_000, 2, None)]
)
def test_all_the_mass_is_inside(grid_error, boundary, kernel, n, d, adaptive):
    data = 100 * np.random.default_rng(n).beta(0.8, 2, size=(n, d))
    density = kde(data, "normal", kernel, bounds=(0, 100), adaptive=adaptive, boundary=boundary)
    grid = density.grid()
    assert grid.points().min() > 0 and grid.points().max() < 100 and grid.values.min() >= 0
    tolerance = 0.01 if kernel == "uniform" else 3e-3
    assert grid.values.sum() * grid.cell_volume == pytest.approx(1, abs=tolerance)
    assert grid_error(grid, density.pdf) < 5e-3
    below, on, above = density.pdf(np.outer([-1e-9, 0, 100.001], np.ones(d)))
    assert below == above == 0 < on


def test_reflection_is_the_sum_over_mirror_images(direct):
    x, points = RNG.uniform(size=30), np.linspace(0, 1, 11)
    images = np.concatenate([sign * x + 2 * k for sign in (1, -1) for k in range(-6, 7)])
    wanted = 26 * direct(images, [[0.8**2]], points)
    np.testing.assert_allclose(kde(x, 0.8, bounds=(0, 1)).pdf(points), wanted, rtol=1e-9)


@pytest.mark.parametrize("side", [1, -1])
def test_the_correction_removes_the_slopes_bias(side):
    def sag(h, boundary):
        bounds = (0, None)[::side]
        return 1 - kde(side * EXPONENTIAL, h, bounds=bounds, boundary=boundary).pdf(0)[0]

    assert kde(side * EXPONENTIAL, 0.1).pdf(0) < 0.5
    assert sag(0.1, "reflection") == pytest.approx(0.1 * np.sqrt(2 / np.pi), rel=0.1)
    assert abs(sag(0.1, "corrected")) < 0.01
    assert sag(0.2, "corrected") / sag(0.1, "corrected") > 3


def test_one_pair_for_each_column():
    data = np.column_stack([EXPONENTIAL[::10], RNG.normal(size=400)])
    density = kde(data, bounds=[(0, None), None])
    assert density.bandwidth.is_diagonal
    assert density.pdf([-0.01, 0]) == 0 < density.pdf([0.01, -1])
    ring = max(density.contour(70).rings, key=len)
    assert ring[:, 0].min() == pytest.approx(0, abs=1e-12)
    assert density.slice({0: -0.5}).region(50).pieces == 0


def test_a_bound_at_zero_is_suggested_only_where_it_would_help():
    data = np.column_stack([EXPONENTIAL + 50, EXPONENTIAL, EXPONENTIAL - 0.1])
    assert spill_below_zero(kde(data, 0.2)) == (1,)
    assert any("column 2 spills below zero" in note for note in kde(data, 0.2).notes)
    assert kde(EXPONENTIAL, 0.2, bounds=(0, None)).notes == ()
