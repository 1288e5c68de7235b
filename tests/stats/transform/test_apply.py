import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.preprocessing import StandardScaler

from kdestudio.errors import DataError
from kdestudio.progress import Cancelled, watching
from kdestudio.stats.transform import PROJECTIONS, SCALINGS, transform

NAMES = ("Sepal.Length", "Sepal.Width", "Petal.Length", "Petal.Width")
SPECIES = np.repeat([0, 1, 2], 50)


@pytest.fixture
def iris(example):
    return example("iris.csv", *NAMES)


def assert_same_but_for_signs(ours, theirs, atol=1e-9):
    assert_allclose(ours, theirs * np.sign((ours * theirs).sum(axis=0)), atol=atol)


def test_scalings_follow_their_formulas(iris):
    assert_allclose(transform(iris, NAMES).values, iris)
    logged = transform(iris, NAMES, "log")
    assert_allclose(logged.values, np.log10(iris))
    assert logged.names[0] == "log10 Sepal.Length"
    scaled = transform(iris, NAMES, "standardise").values
    assert_allclose(scaled, StandardScaler().fit_transform(iris), atol=1e-12)
    geometric_mean = iris.prod(axis=1, keepdims=True) ** 0.25
    assert_allclose(transform(iris, NAMES, "clr").values, np.log(iris / geometric_mean), atol=1e-12)


@pytest.mark.parametrize("projection", ["pca", "pca-correlation"])
def test_components_match_scikit_learn_with_their_signs(iris, projection):
    given = iris if projection == "pca" else StandardScaler().fit_transform(iris)
    theirs = PCA(3, svd_solver="full").fit(given)
    ours = transform(iris, NAMES, projection=projection)
    assert_allclose(ours.values, theirs.transform(given), atol=1e-10)
    assert_allclose(ours.loadings, theirs.components_.T, atol=1e-10)
    assert_allclose(ours.shares, theirs.explained_variance_ratio_)
    assert ours.names[0] == ("PC1 (92 %)" if projection == "pca" else "PC1 (73 %)")


@pytest.mark.parametrize("shape", [(40_000, 5), (12, 300)])
def test_long_and_wide_tables_match_scikit_learn(shape):
    data = np.random.default_rng(1).normal(size=shape) * np.linspace(1, 3, shape[1])
    ours = transform(data, [f"c{j}" for j in range(shape[1])], projection="pca")
    assert_allclose(ours.values, PCA(3, svd_solver="full").fit_transform(data), atol=1e-8)


def test_discriminant_axes_match_scikit_learn_for_unequal_groups(iris):
    data, groups = iris[20:140], SPECIES[20:140]
    theirs = LinearDiscriminantAnalysis().fit(data, groups)
    ours = transform(data, NAMES, projection="discriminant", groups=groups)
    assert_same_but_for_signs(ours.values, theirs.transform(data))
    assert_allclose(ours.shares, theirs.explained_variance_ratio_)
    assert ours.notes == ("These groups and columns give only 2 axes.",)


def test_digits_match_scikit_learn(shared):
    from kdestudio.tables import read_table

    table = read_table(shared / "data" / "clean" / "usps_zip_1378.csv.gz")
    names = table.columns[-256:]
    pixels = np.column_stack([table.numbers(name) for name in names])
    digits = table.column("digit").labels()[0]
    ours = transform(pixels, names, projection="discriminant", groups=digits)
    theirs = LinearDiscriminantAnalysis().fit_transform(pixels, digits)
    assert_same_but_for_signs(ours.values, theirs, atol=1e-7)


@pytest.mark.parametrize("projection", ["pca", "pca-correlation", "discriminant"])
def test_scores_ignore_row_order_offsets_and_constant_columns(iris, projection):
    plain = transform(iris, NAMES, "none", projection, 2, SPECIES)
    order = np.random.default_rng(0).permutation(150)
    moved = np.column_stack([iris + 9_445_000, np.full(150, 0.1)])[order]
    other = transform(moved, (*NAMES, "flat"), "none", projection, 2, SPECIES[order])
    assert_allclose(other.values, plain.values[order], atol=1e-6)
    assert "flat" in other.notes[0]
    assert not other.loadings[4].any()


@pytest.mark.parametrize("projection", ["pca-correlation", "discriminant"])
def test_standardised_scores_ignore_units(iris, projection):
    plain = transform(iris, NAMES, "none", projection, 2, SPECIES)
    scaled = transform(iris * [1e-9, 1, 1e9, 5], NAMES, "none", projection, 2, SPECIES)
    assert_allclose(scaled.values, plain.values, atol=1e-9)


@pytest.mark.parametrize("projection", ["none", "pca", "discriminant"])
def test_weights_act_as_repeated_rows(iris, projection):
    weights = np.random.default_rng(2).integers(0, 4, 150)
    rows = np.repeat(np.arange(150), weights)
    weighted = transform(iris, NAMES, "standardise", projection, 2, SPECIES, weights)
    repeated = transform(iris[rows], NAMES, "standardise", projection, 2, SPECIES[rows])
    assert_allclose(weighted.values[rows], repeated.values, atol=1e-9)
    assert np.isfinite(weighted.values).all()


def test_rows_without_a_group_are_placed_but_do_not_shape_the_axes(iris):
    groups = np.where(np.arange(150) % 10 == 0, -1, SPECIES * 100_000)
    known = groups >= 0
    theirs = LinearDiscriminantAnalysis().fit(iris[known], groups[known]).transform(iris)
    ours = transform(iris, NAMES, projection="discriminant", groups=groups)
    assert_same_but_for_signs(ours.values, theirs)


def test_lost_rows_keep_their_places_and_have_one_reason_each(iris):
    iris[3, 0], iris[3, 1], iris[5, 1], iris[7, 2], iris[9, 3] = np.nan, 0, 0, -1, np.inf
    before = iris.copy()
    result = transform(iris, NAMES, "log", "pca")
    assert {reason: np.flatnonzero(rows).tolist() for reason, rows in result.lost.items()} == {
        "missing value": [3, 9],
        "zero or negative under a logarithm": [5, 7],
    }
    kept = np.delete(np.arange(150), [3, 5, 7, 9])
    assert np.isnan(result.values[[3, 5, 7, 9]]).all()
    assert_allclose(result.values[kept], PCA(3).fit_transform(np.log10(iris[kept])), atol=1e-9)
    assert "Sepal.Width and Petal.Length" in result.notes[0]
    assert_allclose(iris, before)
    assert not result.values.flags.writeable


@pytest.mark.parametrize("projection", ["pca", "pca-correlation"])
@pytest.mark.parametrize("scaling", ["none", "clr"])
def test_parts_of_a_whole_give_no_axis_of_rounding_noise(iris, scaling, projection):
    parts = 100 * iris / iris.sum(axis=1, keepdims=True)
    result = transform(parts, NAMES, scaling, projection, components=4)
    assert result.values.shape == (150, 3)
    assert result.notes[-1] == "These columns give only 3 axes."


def test_misleading_results_are_pointed_out(iris):
    assert "Petal.Width has" in transform(iris * [1, 1, 1, 1e3], NAMES, projection="pca").notes[0]
    few = transform(iris[::15], NAMES, "none", "discriminant", 2, SPECIES[::15])
    assert "few rows" in few.notes[0]


@pytest.mark.parametrize(
    ("data", "choices", "message"),
    [
        ([[1, 2], [3, 4]], {"scaling": "sqrt"}, "no scaling"),
        ([[1, 2], [3, 4]], {"projection": "pca", "components": 0}, "number of axes"),
        ([[1, 0], [3, 0]], {"scaling": "log"}, "logarithm: b"),
        ([[1, 2], [1, 2]], {"projection": "pca"}, "same in a and b"),
        ([[1, 2], [3, 6], [7, 14]], {"scaling": "clr", "projection": "pca"}, "same in a and b"),
        ([[1, 2]], {"scaling": "standardise"}, "two or more rows"),
        (np.zeros((0, 2)), {}, "no rows"),
        ([[1, 2, 3]], {}, "a name for each"),
        ([[1, 2], [3, 5]], {"projection": "pca", "weights": [1, -1]}, "negative"),
        ([[1, 2], [3, 5]], {"projection": "discriminant"}, "need groups"),
        ([[1, 2], [3, 5]], {"projection": "discriminant", "groups": [0, 0]}, "two or more groups"),
        ([[1, 2], [3, 5]], {"projection": "discriminant", "groups": [0, 1]}, "Nothing varies"),
    ],
)
def test_bad_input_is_explained(data, choices, message):
    with pytest.raises(DataError, match=message):
        transform(data, ["a", "b"], **choices)


def test_every_listed_pair_gives_named_finite_axes(iris):
    for scaling in SCALINGS:
        for projection in PROJECTIONS:
            result = transform(iris, NAMES, scaling, projection, groups=SPECIES)
            assert np.isfinite(result.values).all()
            assert len(set(result.names)) == result.values.shape[1]


def test_it_can_be_cancelled(iris):
    def cancel(task, done):
        raise Cancelled

    with watching(cancel), pytest.raises(Cancelled):
        transform(iris, NAMES, projection="pca")
