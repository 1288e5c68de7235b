"""Inputs that break other tools, tried on every selector."""

import numpy as np
import pytest

from kdestudio.errors import DataError
from kdestudio.stats.bandwidth import SELECTORS, select_bandwidth
from kdestudio.stats.sample import prepare

every_selector = pytest.mark.parametrize("name", SELECTORS)


@pytest.fixture
def random():
    return np.random.default_rng(3)


def choose(data, name="auto", weights=None, names=None):
    return select_bandwidth(prepare(data, weights, names), name)


def says(bandwidth, words):
    return any(words in note for note in bandwidth.notes)


@every_selector
@pytest.mark.parametrize("n", [40, 500])
def test_units_offset_and_order_do_not_matter(random, name, n):
    points = random.gamma(4, size=(n, 2)) @ [[1, 0.5], [0, 1]]
    plain, units = choose(points, name), np.array([1e-9, 1e9])
    assert choose(points * units, name).h / units == pytest.approx(plain.h, rel=1e-5)
    assert choose(points + 9_445_000, name).h == pytest.approx(plain.h, rel=1e-5)
    assert choose(points[::-1, ::-1], name).h[::-1] == pytest.approx(plain.h, rel=1e-4)


@every_selector
def test_rows_with_next_to_no_weight_do_not_count(random, name):
    points = random.normal(size=(90, 2)) * np.repeat([1, 4], [60, 30])[:, None]
    weighted = choose(points, name, np.repeat([7, 1e-11], [60, 30]))
    assert weighted.matrix == pytest.approx(choose(points[:60], name).matrix, rel=1e-3)


@every_selector
def test_zero_iqr(random, name):
    chosen = choose([3, 3, 3, 3, 3, 3, 8], name)
    assert 0.1 < chosen.h[0] < 3 and says(chosen, "standard deviation")
    points = random.normal(size=(100, 2))
    points[:80, 1] = 0
    chosen = choose(points, name, names=["Fe", "Ba"])
    assert chosen.h.min() > 0.01 and says(chosen, "Most values of Ba")


@every_selector
@pytest.mark.parametrize("flat", [[5, 5, 5], [5, 5 - 1e-15, 5], [0, 0, 0]])
def test_a_constant_column_is_named(name, flat):
    with pytest.raises(DataError, match="Every value of Ba"):
        choose(np.c_[[1, 2, 4], flat], name, names=["Fe", "Ba"])


@every_selector
def test_tiny_samples(random, name):
    with pytest.raises(DataError, match="only one row of Fe"):
        choose([1.0], name, names=["Fe"])
    with pytest.raises(DataError, match="all the weight"):
        choose([1.0, 2.0, 3.0], name, [1, 1e-20, 1e-20])
    for shape in [(2, 1), (3, 1), (2, 2), (3, 2), (3, 4), (4, 3)]:
        points = random.normal(size=shape)
        chosen = choose(points, name)
        assert says(chosen, "rough guess")
        assert np.abs(np.log10(chosen.h / points.std(axis=0))).max() < 2


@pytest.mark.parametrize("name", ["lscv", "lscv-diagonal", "stt"])
@pytest.mark.parametrize("n", [100, 1500])
def test_duplicates_do_not_collapse_the_bandwidth(random, name, n):
    scores = random.integers(1, 11, (n, 2))
    chosen = choose(scores, name)
    assert chosen.h.min() > 0.1 and says(chosen, "repeated")


def test_lscv_keeps_its_local_minimum_under_rounding(random):
    values = random.normal(size=150)
    chosen = choose(values.round(1), "lscv")
    assert chosen.method == "lscv" and says(chosen, "repeated")
    assert chosen.h == pytest.approx(choose(values, "lscv").h, rel=0.1)


def test_the_note_on_rounding_follows_the_bandwidth(random):
    scores = random.integers(1, 11, 5000)
    assert says(choose(scores), "steps of 1,")
    assert says(choose(scores, 0.4), "steps of 1,")
    assert choose(scores, 0.4).scaled(2).notes == ()
    assert len(choose(scores, 0.6).scaled(0.5).scaled(0.5).notes) == 1


@every_selector
def test_a_far_row_is_named_and_changes_nothing(random, name):
    points = random.normal(size=(61, 2))
    clean = choose(np.delete(points, [0, 17], axis=0), name)
    points[0, 0], points[17, 1] = np.nan, 10_000
    chosen = choose(points, name)
    assert chosen.matrix == pytest.approx(clean.matrix) and says(chosen, "Row 18 played no part")


@pytest.mark.parametrize("d", range(1, 7))
@pytest.mark.parametrize("n", [12, 20_000])
@pytest.mark.parametrize("far", [-1e4, 1e15])
def test_auto_resolves_the_bulk_in_every_dimension(random, d, n, far):
    points = random.lognormal(size=(n, d))
    chosen = choose(np.vstack([points, np.full(d, far * points.std())]))
    assert chosen.matrix == pytest.approx(choose(points).matrix)
    assert says(chosen, f"Row {n + 1} ")


@pytest.mark.parametrize("n", [30, 1000])
def test_long_tails_are_not_outliers(random, n):
    for _ in range(20):
        points = np.c_[random.lognormal(0, 2, n), random.standard_t(2, n), random.pareto(1.5, n)]
        assert choose(points, "normal").notes == ()


@pytest.mark.parametrize("name", ["normal-matrix", "plugin-matrix", "scv-matrix"])
def test_dependent_columns_fall_back_to_a_diagonal(random, name):
    a, b, other = random.normal(size=(3, 80))
    chosen = choose(np.c_[a, b, other, a + b], name, names=["a", "b", "other", "sum"])
    assert chosen.is_diagonal and says(chosen, "of a, b and sum determine")
    assert chosen.method in ("scott", "plugin-diagonal") and chosen.h.min() > 0.2
    parts = 100 * random.dirichlet([3, 4, 5], 80)
    for recorded in (parts, parts.round(1)):
        assert says(choose(recorded, name, names="ABC"), "of A, B and C determine")
    assert says(choose(parts[:2], name, names="ABC"), "too few rows to tell how A, B and C")


def test_a_thin_cloud_keeps_its_tilt(random):
    along, across = random.normal(size=(2, 100))
    chosen = choose(np.c_[along, along + 1e-3 * across].round(5))
    assert (chosen.method, chosen.notes) == ("plugin-matrix", ())
