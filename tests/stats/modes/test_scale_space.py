import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from kdestudio import DataError, kde
from kdestudio.stats.modes import mode_test, mode_tree
from kdestudio.stats.modes.slopes import sizer
from kdestudio.stats.modes.smoothing import hills
from kdestudio.stats.sample import prepare


@pytest.fixture(scope="module")
def three():
    random = np.random.default_rng(0)
    return random.normal(size=300) + np.repeat([0, 6, 13], 100)


@pytest.fixture(scope="module")
def tree(three):
    return mode_tree(three)


def test_a_hill_s_mass_is_what_lies_above_its_higher_dip():
    curves = np.array([[0.1, 0, 3, 1, 2, 2.5, 0, 0.1], [0, 1, 2, 1, 0, 0, 0, 0]])
    hill, summits, masses = hills(curves)
    assert hill.tolist() == [[0, 0, 0, 1, 1, 1, 1, 1], [2] * 8]
    assert summits.tolist() == [2, 5, 10]
    assert masses.tolist() == [2, 2.5, 4]


def test_the_tree_holds_the_modes_of_the_direct_sum(three, tree):
    at = np.linspace(-5, 18, 20_001)
    every = np.unique(np.concatenate([branch.bandwidths for branch in tree.branches]))
    for h in every[::12]:
        rising = np.diff(kde(three, h).pdf(at)) > 0
        direct = at[1:-1][rising[:-1] & ~rising[1:]]
        found = np.concatenate([b.positions[b.bandwidths == h] for b in tree.branches])
        assert np.sort(found) == pytest.approx(direct, abs=0.01)


def test_the_root_splits_at_the_critical_bandwidth(three, tree):
    root, first = tree.branches[:2]
    assert first.bandwidths[0] < mode_test(three).critical_bandwidth < root.bandwidths[-1]
    assert root.parent is None and root.p_value is None and first.parent == 0


def test_minnotte_s_test_supports_the_true_modes(tree):
    places = [branch.positions[-1] for branch in tree.supported()]
    assert places == pytest.approx([0, 6, 13], abs=0.8)


@pytest.mark.parametrize("recorded", [lambda x: x, np.round])
def test_the_modes_of_normal_samples_seldom_pass(recorded):
    random = np.random.default_rng(0)
    samples = [recorded(random.normal(size=200)) for _ in range(4)]
    p = [b.p_value for x in samples for b in mode_tree(x, repeats=39).branches if b.p_value]
    assert sum(value <= 0.05 for value in p) <= 0.1 * len(p)
    for found in (sizer(prepare(x)) for x in samples[:2]):
        assert max(len(found.modes(row)) for row in range(len(found.bandwidths))) == 1


def test_heavy_rounding_of_many_rows_makes_no_modes():
    scores = np.round(np.random.default_rng(0).normal(5.5, 1.5, 100_000))
    found, tree = sizer(prepare(scores)), mode_tree(scores, repeats=39)
    assert max(len(found.modes(row)) for row in range(len(found.bandwidths))) == 1
    assert len(tree.supported()) <= 1
    assert "steps of 1" in found.notes[0] and "steps of 1" in tree.notes[0]


def test_sizer_agrees_with_direct_sums(three):
    found = sizer(prepare(three))
    g, step = len(found.positions), found.positions[1] - found.positions[0]
    for row in range(0, len(found.bandwidths), 20):
        h = found.bandwidths[row]
        u = (found.positions[:, None] - three) / h
        terms = -u * np.exp(-u * u / 2)
        theta = 2 * ndtr(np.sqrt(3 * np.log(g)) * step / (2 * h)) - 1
        limit = ndtri(0.975 ** (1 / (theta * g))) * terms.std(axis=1, ddof=1) / np.sqrt(len(three))
        sparse = np.exp(-u * u / 2).sum(axis=1) < 5
        slopes = np.sign(terms.mean(axis=1)) * (np.abs(terms.mean(axis=1)) > limit) * ~sparse
        assert (slopes != found.slopes[row]).sum() <= 1
        assert (sparse != found.sparse[row]).sum() <= 1
    assert max(len(found.modes(row)) for row in range(len(found.bandwidths))) == 3


def test_units_and_offset_do_not_matter(three, tree):
    moved = three * 1e-3 + 9_445_000
    assert np.mean(sizer(prepare(moved)).slopes == sizer(prepare(three)).slopes) > 0.999
    other = mode_tree(moved)
    assert [b.p_value for b in other.supported()] == [b.p_value for b in tree.supported()]
    assert other.branches[2].bandwidths == pytest.approx(1e-3 * tree.branches[2].bandwidths, 1e-3)


def test_weights_count(three):
    found = sizer(prepare(three, np.where(three > 9.5, 1e-6, 1)))
    assert max(len(found.modes(row)) for row in range(len(found.bandwidths))) == 2


def test_a_level_must_be_a_share(three):
    with pytest.raises(DataError, match="between 0 and 1"):
        sizer(prepare(three), 5)
