import numpy as np
import pytest
from scipy import ndimage

from kdestudio import DataError, kde
from kdestudio.stats.mixture import mixture
from kdestudio.stats.modes.basins import basins_of, joins
from kdestudio.stats.modes.clusters import cluster_tree


def two_groups(n, d, seed=0):
    points = np.random.default_rng(seed).normal(size=(n, d))
    points[: n // 3, 0] += 5
    return points


@pytest.mark.parametrize("shape", [(60,), (25, 30), (9, 10, 11)])
@pytest.mark.parametrize("ties", [False, True])
def test_summits_and_passes_count_the_pieces_at_every_height(shape, ties):
    values = np.random.default_rng(0).random(shape).astype(np.float32) ** 6
    values = np.round(values, 1) if ties else values
    basins, flat = basins_of(values, 0.01), values.ravel()
    peaks = flat[basins.summits]
    parents, through = joins(peaks, basins.pairs, flat[basins.passes])
    passes = np.where(parents >= 0, flat[basins.passes][through], 0)
    for height in np.linspace(0.02, 0.98, 40):
        direct = ndimage.label(values >= height, np.ones((3,) * len(shape)))[1]
        assert ((peaks >= height) & (passes < height)).sum() == direct


@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("rule", ["data", "mass", "peak"])
def test_it_agrees_with_the_drawn_shapes(d, rule):
    points = two_groups(60, d)
    density = kde(points, "normal")
    tree, shape_at = cluster_tree(density), (density.region, density.contour, density.shell)[d - 1]
    for first, last, count in tree.ranges(rule, fewest_rows=0):
        if last - first >= 2:
            shape = shape_at((first + last) // 2, rule)
            assert shape.pieces == count
            owners = shape.piece_of(points)
            drawn = {tuple(np.flatnonzero(owners == k)) for k in set(owners) - {-1}}
            assert set(map(tuple, tree.pieces((first + last) // 2, rule))) == drawn


def test_lavrion(published):
    ores = published("lead_ores_lavrion_1996.csv", "208Pb/206Pb", "207Pb/206Pb", "206Pb/204Pb")
    ranges = cluster_tree(kde(ores, "normal")).ranges()
    assert ranges[-3:] == ((4, 49, 1), (50, 62, 2), (63, 99, 1))


def test_modes_and_the_pass_of_two_equal_bumps():
    density = kde([[0, 0], [4, 0], [2, 9]], 1.0, weights=[5, 5, 1])
    tree = cluster_tree(density)
    assert np.sort(tree.modes[:2, 0]) == pytest.approx([0.0013, 3.9987], abs=1e-3)
    assert tree.peaks[0] == pytest.approx(density.peak)
    assert tree.passes[1] == pytest.approx(density.pdf([[2, 0]])[0], rel=1e-4)


def test_specks_are_told_from_pieces_and_rows_keep_their_numbers():
    points = np.vstack([[np.nan, 0], np.random.default_rng(0).normal(size=(30, 2)), [[9, 9]] * 2])
    tree = cluster_tree(kde(points, 1.0))
    assert [rows.tolist() for rows in tree.pieces(100)] == [list(range(1, 31)), [31, 32]]
    assert tree.ranges()[-1][2] == 1 and tree.ranges(fewest_rows=2)[-1][2] == 2


@pytest.mark.parametrize(
    "estimate",
    [
        lambda x: kde(x * 1e-9),
        lambda x: kde(x + 9_445_000),
        lambda x: kde(np.vstack([x, [1e4, 0]])),
        lambda x: kde(x, kernel="epanechnikov"),
        lambda x: kde(x, adaptive="abramson"),
        lambda x: kde(np.abs(x), bounds=(0, None)),
        lambda x: mixture(x, 2),
    ],
)
def test_two_groups_are_found_by_any_estimate(estimate):
    pieces = cluster_tree(estimate(two_groups(300, 2))).pieces(75)
    assert len(pieces[1]) > 30
    assert (pieces[0] >= 100).mean() > 0.97 and (pieces[1] < 100).mean() > 0.97


def test_many_rows():
    tree = cluster_tree(kde(two_groups(100_000, 3)))
    large, small = tree.pieces(60)
    assert len(large) + len(small) == pytest.approx(60_000, rel=0.03)
    assert tree.modes[1] == pytest.approx([5, 0, 0], abs=0.3)


def test_four_variables_have_no_tree():
    with pytest.raises(DataError, match="one to three"):
        cluster_tree(kde(two_groups(50, 4)))
