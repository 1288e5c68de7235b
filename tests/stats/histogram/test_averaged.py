"""The averaged shifted histogram against its definition and against the kernel estimate."""

import tracemalloc
from itertools import product

import numpy as np
import pytest

from kdestudio import DataError, kde
from kdestudio.stats.histogram import ash


def normal(n, d, seed=0):
    return np.random.default_rng(seed).normal(size=(n, d))


@pytest.mark.parametrize(("d", "m"), [(1, 1), (1, 5), (2, 3), (3, 3), (4, 2), (6, 2)])
def test_it_is_the_average_of_the_shifted_histograms(d, m):
    data, widths = normal(60, d), np.linspace(1.5, 2.5, d)
    weights, at = np.random.default_rng(1).random(60), normal(40, d, 2)
    expected = np.zeros(40)
    for shift in product(np.arange(m) / m, repeat=d):
        same = np.floor(at[:, None] / widths - shift) == np.floor(data / widths - shift)
        expected += same.all(axis=2) @ weights / (weights.sum() * widths.prod() * m**d)
    density = ash(data, widths, m, anchor=0, weights=weights)
    assert density.pdf(at) == pytest.approx(expected)
    assert (density.width.tolist(), density.shifts) == (pytest.approx(widths), m)


@pytest.mark.parametrize("kernel", ["triangular", "biweight", "triweight", "beta:5"])
@pytest.mark.parametrize("d", [1, 2])
def test_it_approaches_the_kernel_estimate(d, kernel):
    data, at = normal(100, d), normal(200, d, 1)
    estimates = [ash(data, 1.2, m, kernel) for m in (2, 8, 32, 128)]
    exact = kde(data, estimates[0].bandwidth.h, kernel).pdf(at)
    errors = [np.abs(each.pdf(at) - exact).max() / exact.max() for each in estimates]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < 0.01


def test_one_interpolated_shift_is_the_frequency_polygon():
    polygon = ash([0.2, 0.7, 1.5, 1.6, 1.9], 1, 1, anchor=0, interpolate=True)
    assert polygon.pdf([-0.6, 0, 0.5, 1, 1.5, 2, 2.5]) == pytest.approx(
        [0, 0.2, 0.4, 0.5, 0.6, 0.3, 0]
    )
    assert polygon.peak == pytest.approx(0.6)


def test_tenths_fall_one_to_a_bin():
    tenths = np.arange(10) / 10
    assert ash(tenths, 0.1, 1, anchor=0).pdf(tenths + 0.05) == pytest.approx(1)


@pytest.mark.parametrize("interpolate", [False, True])
@pytest.mark.parametrize("d", [1, 2, 3])
def test_grids_hold_the_density_and_unit_mass(d, interpolate):
    density = ash(normal(200, d), interpolate=interpolate)
    grid = density.grid()
    assert grid.values.sum() * grid.cell_volume == pytest.approx(1, abs=0.01)
    small = density.grid(17)
    assert small.values == pytest.approx(density.pdf(small.points()))
    assert 0.9 * density.peak < grid.values.max() <= density.peak * (1 + 1e-12)


def test_bins_far_below_the_grid_step_keep_their_mass():
    grid = ash(normal(50, 2), 0.01, 2).grid(16)
    assert grid.values.sum() * grid.cell_volume == pytest.approx(1, abs=0.03)
    assert grid.notes


@pytest.mark.parametrize("interpolate", [False, True])
def test_predictive_levels_leave_each_row_out(interpolate):
    data = normal(30, 2)

    def fit(rows):
        return ash(rows, 1.5, 3, "biweight", anchor=0, interpolate=interpolate)

    heights = np.sort([fit(np.delete(data, i, 0)).pdf(data[i])[0] for i in range(30)])[::-1]
    assert fit(data).level(50, "predictive") == pytest.approx(heights[14])


@pytest.mark.parametrize("interpolate", [False, True])
def test_mass_levels_in_four_dimensions_enclose_that_mass(interpolate):
    density = ash(normal(40, 4), 2.5, 2, interpolate=interpolate)
    grid = density.grid(36)
    inside = grid.values[grid.values >= density.level(60, "mass")]
    assert inside.sum() / grid.values.sum() == pytest.approx(0.6, abs=0.025)


def test_shells_separate_two_clouds_and_slices_match_the_whole():
    data = normal(400, 4) + np.repeat([[0, 0, 0, 0], [9, 0, 0, 0]], 200, axis=0)
    density = ash(data, 3, 5, "triweight", interpolate=True)
    part, at = density.slice({3: 0.3}), normal(20, 3)
    assert part.pdf(at) == pytest.approx(density.pdf(np.c_[at, np.full(20, 0.3)]))
    shell = part.shell(40, "peak")
    assert shell.pieces == 2
    assert part.pdf(shell.vertices) == pytest.approx(0.4 * density.peak, rel=0.05)


@pytest.mark.parametrize("far", [1e4, 1e15])
def test_a_far_row_needs_no_mesh_between(far):
    data = normal(200, 3)
    both = ash(np.vstack([data, np.full(3, far)]), 1, 5, anchor=0)
    assert both.pdf(data) == pytest.approx(ash(data, 1, 5, anchor=0).pdf(data) * 200 / 201)
    assert "row 201" in " ".join(both.notes)


@pytest.mark.parametrize(("factor", "offset"), [(1e-9, 0), (1e9, 0), (1, 9_445_000)])
def test_units_and_offset_do_not_matter(example, factor, offset):
    data = example("old_faithful.csv", "eruptions", "waiting")
    moved = ash(data * factor + offset).pdf(data * factor + offset)
    assert moved * factor**2 == pytest.approx(ash(data).pdf(data), rel=1e-5)


def test_a_mesh_too_large_is_refused_before_it_is_allocated():
    data = normal(500, 6)
    ash(data[:, 0])
    tracemalloc.start()
    try:
        with pytest.raises(DataError, match=r"memory.*fewer shifts"):
            ash(data, 0.5, 10)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


def test_one_row_needs_a_typed_width():
    assert ash([3.0], 2, 1).pdf([3.0]) == pytest.approx(0.5)
    with pytest.raises(DataError, match="column 1"):
        ash([3.0, 3.0])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"data": normal(20, 7)}, "up to 6"),
        ({"width": -1}, "above zero"),
        ({"width": [1, 2, 3]}, "each of the 2"),
        ({"width": "fd"}, "finite number"),
        ({"shifts": 0}, "whole number"),
        ({"shifts": 2.5}, "whole number"),
        ({"shifts": 10**9}, "at most"),
        ({"kernel": "gaussian"}, "triweight"),
        ({"kernel": "beta:x"}, "exponent"),
        ({"anchor": np.nan}, "anchor"),
    ],
)
def test_bad_input_is_explained(arguments, words):
    with pytest.raises(DataError, match=words):
        ash(**{"data": normal(20, 2), **arguments})
