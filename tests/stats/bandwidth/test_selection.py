"""Names, typed numbers, options and pooling."""

import numpy as np
import pytest

from kdestudio.errors import DataError
from kdestudio.progress import Cancelled, watching
from kdestudio.stats.bandwidth import SELECTORS, Bandwidth, pooled_bandwidth, select_bandwidth
from kdestudio.stats.sample import prepare


def cloud(n, d, seed=0):
    return np.random.default_rng(seed).normal(size=(n, d)) @ np.triu(np.ones((d, d)))


@pytest.mark.parametrize(
    ("d", "tilted", "untilted"),
    [
        (1, "dpi2", "dpi2"),
        (2, "plugin-matrix", "plugin-diagonal"),
        (3, "plugin-matrix", "plugin-diagonal"),
        (4, "normal-matrix", "scott"),
        (8, "normal-matrix", "scott"),
    ],
)
def test_what_auto_means(d, tilted, untilted):
    sample = prepare(cloud(60, d))
    free, held = select_bandwidth(sample), select_bandwidth(sample, diagonal=True)
    assert (free.method, free.notes, free.is_diagonal) == (tilted, (), d == 1)
    assert (held.method, len(held.notes), held.is_diagonal) == (untilted, int(d > 1), True)


def test_typed_bandwidths_work_on_one_row():
    row = prepare([[1.0, 2.0]])
    assert select_bandwidth(row, 0.5).h.tolist() == [0.5, 0.5]
    assert select_bandwidth(row, [1, 2]).matrix.tolist() == [[1, 0], [0, 4]]
    mixed_units = select_bandwidth(row, [[1e-18, 0.5], [0.5, 1e18]])
    assert (mixed_units.method, mixed_units.is_diagonal) == ("typed", False)
    assert mixed_units.scaled(2).h == pytest.approx([2e-9, 2e9], abs=0)
    assert select_bandwidth(row, Bandwidth(np.eye(2), "ste")).method == "ste"
    assert not mixed_units.matrix.flags.writeable and not mixed_units.h.flags.writeable


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (0, "above zero"),
        ([1, -1], "above zero"),
        (np.nan, "above zero"),
        (1e200, "too extreme"),
        (None, "not made of numbers"),
        ([1, "a"], "not made of numbers"),
        ([1, 2, 3], "3 numbers for 2 columns"),
        (Bandwidth(np.eye(3)), "3 by 3"),
        ([[1, 0.5], [0.2, 1]], "not symmetric"),
        ([[1e-18, 1], [1, 1e18]], "not positive definite"),
        ("best", "plugin-matrix"),
    ],
)
def test_bad_bandwidths(spec, message):
    with pytest.raises(DataError, match=message):
        select_bandwidth(prepare(cloud(9, 2)), spec)


@pytest.mark.parametrize("spec", ["scv-matrix", "normal-matrix", [[1, 0.5], [0.5, 1]]])
def test_a_tilt_that_cannot_be_used_is_an_error(spec):
    with pytest.raises(DataError, match="plugin-diagonal"):
        select_bandwidth(prepare(cloud(30, 2)), spec, diagonal=True)


def test_the_diagonal_plug_in_does_not_collapse_on_a_derived_column_and_says_how():
    x = np.random.default_rng(0).normal(size=(60, 2))
    x = np.column_stack([x, x.sum(axis=1)])
    chosen = select_bandwidth(prepare(x), "plugin-diagonal")
    assert (chosen.h > 0.1 * x.std(axis=0)).all()
    assert any("taking them as unrelated" in note for note in chosen.notes)
    assert not select_bandwidth(prepare(x[:, :2]), "plugin-diagonal").notes


def test_equal_smoothing_keeps_the_kernels_area():
    sample = prepare(cloud(80, 2))
    area = np.sqrt(np.linalg.det(select_bandwidth(sample).matrix))
    assert select_bandwidth(sample, equal=True).matrix == pytest.approx(area * np.eye(2))
    typed = select_bandwidth(sample, [1, 4], equal=True)
    assert typed.h == pytest.approx([2, 2]) and "averaged" in typed.notes[0]


def test_joint_selectors_stop_at_six_columns():
    with pytest.raises(DataError, match="up to 6 columns"):
        select_bandwidth(prepare(cloud(30, 7)), "plugin-matrix")


def test_five_columns_are_subsampled_with_a_note():
    sample = prepare(cloud(20_000, 5))
    chosen = select_bandwidth(sample, "plugin-matrix")
    assert "1,500 of the 20,000 rows" in chosen.notes[0]
    assert chosen.h == pytest.approx(select_bandwidth(sample, "normal-matrix").h, rel=0.15)


def test_selection_can_be_cancelled():
    def cancel(task, done):
        raise Cancelled

    with watching(cancel), pytest.raises(Cancelled):
        select_bandwidth(prepare(cloud(5000, 3)))


def test_labels_fit_a_drop_down():
    assert next(iter(SELECTORS)) == "auto"
    assert max(len(selector.label) for selector in SELECTORS.values()) <= 26


def test_pooling_ignores_where_the_groups_lie():
    points = cloud(50, 2)
    groups = [prepare(points / 2), prepare(points * 2 + 1000)]
    assert pooled_bandwidth(groups).matrix == pytest.approx(
        select_bandwidth(prepare(points)).matrix
    )
    assert pooled_bandwidth(groups, diagonal=True).is_diagonal
    assert np.ptp(pooled_bandwidth(groups, equal=True).h) == pytest.approx(0)
    assert pooled_bandwidth(groups, 3).h.tolist() == [3, 3]


def test_pooling_is_independent_of_units():
    groups, units = [cloud(50, 3), cloud(20, 3, 1)[:, ::-1]], np.array([1e-9, 1, 1e9])
    plain = pooled_bandwidth([prepare(points) for points in groups])
    scaled = pooled_bandwidth([prepare(points * units) for points in groups])
    assert scaled.matrix / np.outer(units, units) == pytest.approx(plain.matrix)


@pytest.mark.parametrize("name", ["auto", "normal"])
def test_tiny_groups_do_not_affect_the_others(name):
    large, tiny = prepare(cloud(50, 2)), [prepare(cloud(1, 2)), prepare(cloud(2, 2) / 1000)]
    pooled = pooled_bandwidth([*tiny, large], name)
    assert pooled.matrix == pytest.approx(select_bandwidth(large, name).matrix)
    assert [note[:8] for note in pooled.notes] == ["2 groups"]
    with pytest.raises(DataError, match="only one row"):
        pooled_bandwidth(tiny[:1], name)
