"""Tables side by side, one below another, and with their samples in columns."""

import numpy as np
import openpyxl
import pytest

from kdestudio.errors import DataError
from kdestudio.tables import read_table

SIDE_BY_SIDE = "id,a,b,,id,c,d\n" + "s,1,2,,t,3,4\n" * 4 + ",,,,u,5,6\n" * 3
OXIDES = (
    "Table 2. Glass\n\nSample,A1,A2,A3,Mean\nSite,X,X,Y,\nSiO2,55,54,62,57\nAl2O3,12,13,11,12\n"
    "FeO,5,<0.1,3,4\nCaO,7,8,9,8\n"
)


def block(names, rows):
    lines = (f"s{i}," + ",".join([f"{i}.5"] * names.count(",")) for i in range(rows))
    return "\n".join([names, *lines, ""])


@pytest.mark.parametrize(
    "middle", [block("id,x", 2), "Table 2\n" + block("id,x", 4), "id,x\nA,red\nB,blue\nC,red\n"]
)
def test_the_next_table_is_the_next_however_small(read, accept, middle):
    first = read("\n".join([block("id,a,b,c,d", 8), middle, block("id,p,q,r,s,t,u", 8)]))
    second = accept(first, "next table")
    assert second.columns == ("id", "x")
    assert accept(second, "next table").columns[1] == "p"


def test_tables_side_by_side_are_pointed_out(read):
    assert "Columns A–C and E–G stand apart" in read(SIDE_BY_SIDE).notes[-1]
    assert read("id,a,b,,remark\n" + "s,1,2,,worn\n" * 4).notes == ()


def test_each_of_them_can_be_read_alone(read, accept):
    left, right = (accept(read(SIDE_BY_SIDE), span) for span in ("A–C", "E–G"))
    assert (left.columns, len(left), left.notes) == (("id", "a", "b"), 4, ())
    assert right.numbers("c").tolist() == [3] * 4 + [5] * 3 and right.columns[0] == "id"
    with pytest.raises(DataError, match="empty"):
        read(SIDE_BY_SIDE, first_column=9)
    with pytest.raises(DataError, match="last column is 2"):
        read(SIDE_BY_SIDE, first_column=5, last_column=2)


def test_a_table_is_turned_with_its_labels_and_without_its_averages(read, accept):
    table = read(OXIDES, **accept(read(OXIDES), "each column").options.keywords())
    assert table.columns == ("Sample", "Site", "SiO2", "Al2O3", "FeO", "CaO")
    assert table.column("Site").texts(range(3)) == ["X", "X", "Y"]
    assert table.numbers("SiO2").tolist() == [55, 54, 62] and table.column("FeO").text(1) == "<0.1"
    assert "Columns skipped as notes, totals or averages: E." in table.notes


def test_a_turned_workbook_keeps_its_stored_numbers_and_its_units(tmp_path):
    book = openpyxl.Workbook()
    for row in (["No.", "Unit", 101, 102, 103], *([n, "ppm", 1 / 3, 2, 4] for n in ("Sr", "Rb"))):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    table = read_table(tmp_path / "book.xlsx", samples_in="columns")
    assert table.numbers("Sr").tolist() == [1 / 3, 2, 4] and table.column("Rb").unit == "ppm"


def test_samples_in_columns_are_pointed_out(read):
    sizes = np.random.default_rng(0).uniform(1, 1.5, (4, 8)) * [[1], [300], [20], [0.05]]
    rows = (f"{name},{','.join(map(str, row))}\n" for name, row in zip("wxyz", sizes, strict=True))
    measures = "Find,a,b\nRim diameter,12,14\nWall (mm),5,6\nHeight,20,22\n"
    for text in (OXIDES, measures, "name,a,b,c,d,e,f,g,h\n" + "".join(rows)):
        assert any("samples in columns" in note for note in read(text).notes)


def test_ordinary_tables_are_not(examples, read):
    tables = [*map(read_table, examples.glob("*.csv")), read("ore,Fe,Cu\nPb,1,2\nZn,3,4\nSn,5,6\n")]
    notes = [note for table in tables for note in table.notes]
    assert not [note for note in notes if "in columns" in note or "stand apart" in note]
