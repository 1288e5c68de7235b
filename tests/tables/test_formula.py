import numpy as np
import pytest
from numpy.testing import assert_allclose

from kdestudio.errors import DataError
from kdestudio.tables import read_pasted
from kdestudio.tables.formula import evaluate, written

NAN = np.nan
TABLE = read_pasted(
    "id\tFe\tMn\tWater (%)\t208Pb/206Pb\tSr [ppm]\tSepal.Länge\n"
    "a\t8\t2\t1\t2\t100\t1\n"
    "b\t3\t0\t2\t4\t-1\t2\n"
    "c\t<5\t1\t3\t8\t10\t3\n"
)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("Fe / Mn", [4, NAN, NAN]),
        ("=Fe - Mn - 1", [5, 2, NAN]),
        ("1 + Mn * 2 ^ 3", [17, 1, 9]),
        ("-Mn^2", [-4, 0, -1]),
        ("2**3**2 / 2 / 2", [128] * 3),
        ("2^-Mn × (1 − 3)", [-0.5, -2, -1]),
        ("LOG10([Sr [ppm]]])", [2, NAN, 1]),
        ("[208Pb/206Pb] * [Water (%)] + Sepal.Länge", [3, 10, 27]),
        ("max(Fe, Mn; 4)", [8, 4, NAN]),
        ("sin(radians(90)) + cos(pi) + 1e-1", [0.1] * 3),
        ("Fe ^ 0", [1, 1, NAN]),
        ("1 / (1 / Mn)", [2, NAN, 1]),
        ("9^9^9^9", [NAN] * 3),
    ],
)
def test_arithmetic(formula, expected):
    assert_allclose(evaluate(TABLE, formula), expected)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (" ", "empty"),
        ("Fe /", "ends too soon"),
        ("(Fe", r"Add “\)”"),
        ("Fe Mn", "has “Mn”"),
        ("fe + 1", "Did you mean “Fe”"),
        ("208Pb/206Pb * 2", r"brackets: \[208Pb/206Pb\]"),
        ("Fe * 0,5", "decimals with a point"),
        ("log(Fe)", "log10 or ln"),
        ("sqrt(Fe, Mn)", "one value"),
        ("id * 2", "holds no numbers"),
        ("[Fe", "Close the name"),
        ("print('x')", "no function"),
        ("Fe.__class__", "no column"),
        ("(" * 500 + "1" + ")" * 500, "nested"),
        ("-" * 1500 + "1", "nested"),
        ("1+" * 2000 + "1", "longer than"),
    ],
    ids=lambda text: text[:20],
)
def test_mistakes_are_explained(formula, message):
    with pytest.raises(DataError, match=message):
        evaluate(TABLE, formula)


def test_every_name_can_be_written():
    for name in TABLE.columns[1:]:
        assert_allclose(evaluate(TABLE, written(name)), TABLE.numbers(name))


def test_a_column_named_like_a_division_is_not_taken_for_one():
    table = read_pasted("id\t208/206\t206/204\na\t2.5\t18\nb\t2.25\t20\n")
    with pytest.raises(DataError, match=r"square brackets: \[206/204\]"):
        evaluate(table, "[208/206] * 206/204")
    assert_allclose(evaluate(table, "[208/206] * [206/204]"), [45, 45])
    assert_allclose(evaluate(table, "208 / 206 + 1208/206"), [1416 / 206] * 2)
