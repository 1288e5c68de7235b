from itertools import permutations

import pytest
from numpy.testing import assert_allclose

from kdestudio.tables import Column, Table
from kdestudio.tables.formula import evaluate
from kdestudio.tables.isotopes import USUAL, offered_ratios, recognise

ATOMS = {204: 1.37, 206: 25.2, 207: 21.4, 208: 52.1}


def table_of(*ratios):
    return Table(
        tuple(Column.from_numbers(f"Pb{a}/Pb{b}", [ATOMS[a] / ATOMS[b]]) for a, b in ratios)
    )


@pytest.mark.parametrize(
    "name",
    [
        *("206Pb/204Pb", "Pb206/Pb204", "²⁰⁶Pb/²⁰⁴Pb", "206/204", "Pb-206 / Pb-204", "Pb206_204"),
        *("X206Pb.204Pb", "Pb 206/204", "206PB204PB", "206/204Pb", "(206Pb/204Pb) ratio", "Pb6/4"),
    ],
)
def test_usual_spellings(name):
    assert recognise(name) == (206, 204)


@pytest.mark.parametrize(
    "name", ["206Pb/204Pb 2SE", "err 206/204", "206Pb/238U", "Pb", "206Pb", "206/206", "64", "6/4"]
)
def test_other_columns(name):
    assert recognise(name) is None


def test_any_chain_of_three_ratios_gives_all_the_rest():
    for a, b, c, d in permutations(ATOMS):
        given = [(a, b), (c, b), (c, d)]
        table = table_of(*given)
        offers = dict(offered_ratios(table))
        assert {recognise(name) for name in offers} == set(USUAL) - set(given)
        for name, formula in offers.items():
            above, below = recognise(name)
            assert_allclose(evaluate(table, formula), ATOMS[above] / ATOMS[below])


def test_only_what_follows_is_offered():
    assert offered_ratios(table_of((207, 206))) == (("206Pb/207Pb", "1 / [Pb207/Pb206]"),)
    assert offered_ratios(Table((Column.from_numbers("Fe", [1]),))) == ()
