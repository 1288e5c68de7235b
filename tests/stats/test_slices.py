import numpy as np
import pytest

from kdestudio.stats.kernel import kde

MIXING = np.eye(5) + 0.4
DATA = np.random.default_rng(8).normal(size=(120, 5)) @ MIXING * [1, 10, 0.1, 5, 2]


def among(points, at):
    for axis in sorted(at):
        points = np.insert(points, axis, at[axis], axis=1)
    return points


@pytest.mark.parametrize("kernel", ["gaussian", "triweight"])
@pytest.mark.parametrize(
    "at", [{3: 1.0, 4: -0.5}, {0: 0.3, 2: 0.05}, {1: 2.0, 3: 0.0, 4: 1.0}, {0: 0, 1: 1, 2: 0, 4: 1}]
)
def test_a_slice_is_the_whole_with_some_variables_held(at, kernel):
    whole = kde(DATA, kernel=kernel)
    part = whole.slice(at)
    grid = part.grid(12)
    points = grid.points().reshape(-1, 5 - len(at))
    wanted = whole.pdf(among(points, at))
    np.testing.assert_allclose(part.pdf(points), wanted, rtol=1e-7, atol=1e-12 * wanted.max())
    np.testing.assert_allclose(grid.values.ravel(), wanted, atol=1e-3 * wanted.max())
    assert wanted.max() <= part.peak <= whole.peak
    for rule in ("data", "predictive", "peak"):
        assert part.level(60, rule) == pytest.approx(whole.level(60, rule))


def test_shells_shrink_and_vanish_toward_high_magnitudes(example):
    whole = kde(example("fiji_earthquakes.csv", "lat", "long", "depth", "mag"))
    shells = [whole.slice({3: magnitude}).shell(60) for magnitude in (4.5, 5.0, 6.3, 1e300)]
    assert np.ptp(shells[0].vertices, axis=0).prod() > np.ptp(shells[1].vertices, axis=0).prod()
    heights = whole.pdf(among(shells[1].vertices, {3: 5.0}))
    np.testing.assert_allclose(heights, whole.level(60), rtol=0.02)
    for empty in shells[2:]:
        assert (empty.pieces, empty.vertices.shape, empty.faces.shape) == (0, (0, 3), (0, 3))
        assert empty.piece_of([[-20, 180, 500]]).tolist() == [-1]


@pytest.mark.parametrize("value", [0.5, 12.0])
def test_a_conditional_slice_is_joint_over_marginal(value):
    whole = kde(DATA[:, :4])
    part = whole.slice({0: value}, conditional=True)
    marginal = kde(DATA[:, 0], whole.bandwidth.h[0]).pdf(value)
    points = part.shell(50, "mass").vertices
    wanted = whole.pdf(among(points, {0: value})) / marginal
    np.testing.assert_allclose(part.pdf(points), wanted, rtol=1e-6)
    grid = part.grid()
    assert grid.values.sum() * grid.cell_volume == pytest.approx(1, abs=2e-3)
    inside = grid.values[grid.values >= part.level(50, "mass")]
    assert inside.sum() * grid.cell_volume == pytest.approx(0.5, abs=0.02)
    assert part.level(80) <= part.level(20) <= part.peak
    assert any("conditional" in note for note in part.notes)


def test_a_conditional_slice_beyond_every_row_is_empty():
    part = kde(DATA[:, :3], 1.0, "biweight").slice({2: 50}, conditional=True)
    assert part.contour(50).rings == ()
    assert "No rows lie near this slice." in part.notes


def test_a_slice_of_a_slice():
    whole = kde(DATA)
    twice, once = whole.slice({4: 1.0}).slice({0: 0.2}), whole.slice({0: 0.2, 4: 1.0})
    np.testing.assert_allclose(twice.pdf(DATA[:, 1:4]), once.pdf(DATA[:, 1:4]), rtol=1e-7)
    np.testing.assert_allclose(once.pdf(twice.shell(80).vertices), whole.level(80), rtol=0.03)


def test_slices_of_many_rows():
    whole = kde(np.random.default_rng(9).normal(size=(40_000, 4)))
    heights = whole.pdf(among(whole.slice({3: 0.5}).shell(50).vertices[::40], {3: 0.5}))
    np.testing.assert_allclose(heights, whole.level(50), rtol=0.04)
