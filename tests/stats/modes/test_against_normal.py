import numpy as np
import pytest

from kdestudio import DataError, kde, normality_test, split_test
from kdestudio.progress import Cancelled, watching

IRIS = ("Sepal.Length", "Sepal.Width", "Petal.Length", "Petal.Width")


def cloud(n, d, apart=0.0, seed=0):
    points = np.random.default_rng(seed).normal(size=(n, d))
    points[: n // 3, 0] += apart
    return points


def test_the_statistic_is_henze_and_zirkler_s(example):
    x = example("iris.csv", *IRIS)[:50]
    n, d = x.shape
    z = (x - x.mean(axis=0)) @ np.linalg.cholesky(np.linalg.inv(np.cov(x.T, bias=True)))
    b2 = (n * (2 * d + 1) / 4) ** (2 / (d + 4)) / 2
    pairs = np.exp(-b2 / 2 * np.square(z[:, None] - z).sum(axis=2)).sum() / n
    cross = 2 * (1 + b2) ** (-d / 2) * np.exp(-b2 / (2 + 2 * b2) * (z * z).sum(axis=1)).sum()
    direct = pairs - cross + n * (1 + 2 * b2) ** (-d / 2)
    assert normality_test(x).statistic == pytest.approx(direct)


@pytest.mark.parametrize("recorded", [lambda x: x, np.round])
def test_normal_samples_are_seldom_rejected(recorded):
    p = [
        normality_test(recorded(cloud(60, 2, 0, i)), seed=i, repeats=19).p_value for i in range(100)
    ]
    assert 0.01 <= np.mean(np.array(p) <= 0.05) <= 0.09


def test_normality_of_two_groups_in_any_units():
    points = cloud(80, 3, 5)
    plain, moved = normality_test(points), normality_test(points * [1e-9, 1e9, 1] + [0, 0, 9e6])
    assert plain.p_value < 0.01 and moved.p_value < 0.01
    assert moved.statistic == pytest.approx(plain.statistic, rel=1e-6)
    assert normality_test(points, weights=np.where(np.arange(80) < 26, 1e-9, 1)).p_value > 0.05


def test_dependent_columns_are_named():
    points = cloud(40, 2)
    with pytest.raises(DataError, match="column 1, column 2 and column 3 determine"):
        normality_test(np.column_stack([points, points.sum(axis=1)]))


@pytest.mark.parametrize("d", [2, 3])
def test_a_real_split_survives_and_beats_the_normal(d):
    test = split_test(cloud(90, d, 7), repeats=39)
    assert test.p_value == 1 / 40 and test.survival > 0.9
    assert (test.sides[0] >= 30).all() and (test.sides[1] < 30).all()
    assert test.strength == pytest.approx(len(test.sides[1]) / 90)
    assert kde(cloud(90, d, 7)).contour(test.level).pieces >= 2 if d == 2 else test.level > 50


def test_chance_splits_are_seldom_called_real():
    tests = [split_test(cloud(50, 2, 0, i), 0.3, seed=i, repeats=19) for i in range(8)]
    assert sum(test.p_value <= 0.05 for test in tests) <= 2
    assert any(test.strength > 0 for test in tests)


def test_stripes_of_rounding_are_no_real_split():
    samples = [cloud(300, 2, 0, seed) for seed in range(5)]
    for points in samples:
        points[:, 0] = points[:, 0].round()
    tests = [split_test(points, [0.2, 0.5], repeats=19) for points in samples]
    assert min(test.strength for test in tests) > 0.1
    assert np.median([test.p_value for test in tests]) > 0.1


def test_no_split_and_a_third_piece():
    none = split_test(cloud(90, 2, 7), 12, repeats=19)
    assert (none.strength, none.level, none.p_value, none.survival) == (0, None, 1, 0)
    points = cloud(90, 2, 8)
    points[-30:, 1] += 8
    assert split_test(points, "normal", pieces=3, repeats=19).strength > 0.25


def test_the_split_does_not_depend_on_units():
    points = cloud(60, 2, 3)
    plain, moved = (split_test(x, repeats=19) for x in (points, points * [1e-9, 1] + [0, 9e6]))
    assert moved.strength == plain.strength and moved.survival == plain.survival
    assert np.array_equal(moved.simulated, plain.simulated)


@pytest.mark.parametrize("test", [split_test, normality_test])
def test_many_rows_are_thinned_with_a_note_and_the_work_can_be_cancelled(test):
    points = cloud(100_000, 2, 5)
    result = test(points, repeats=19)
    assert result.p_value == 0.05 and "1,000 of the 100,000" in result.notes[0]

    def cancel(task, done):
        if "normal" in task and done:
            raise Cancelled

    with pytest.raises(Cancelled), watching(cancel):
        test(points)


@pytest.mark.parametrize("test", [normality_test, split_test])
@pytest.mark.parametrize("n", [100, 20_000])
def test_a_column_with_one_odd_value_is_refused_and_not_simulated_for_ever(test, n):
    x = np.zeros(n)
    x[5] = 1
    with pytest.raises(DataError, match="Nearly every value of column 1 is the same"):
        test(x, repeats=19)
