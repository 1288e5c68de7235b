"""Finding the header and the body, in small simulated files."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from kdestudio.errors import DataError

NAN = np.nan
NAMES = "id,Fe,Mn,Sr\n"
TOP = "S1,1.5,20,7\nS2,2.5,10,9\nS3,3.5,40,2\n"
BOTTOM = "S4,4.5,30,8\nS5,5.5,70,3\nS6,6.5,10,1\n"
BODY = TOP + BOTTOM
FE = [1.5, 2.5, 3.5, 4.5, 5.5, 6.5]


@pytest.mark.parametrize(
    "above",
    [
        "Table 3\n",
        "Table 3,,,\n,,,\n",
        ",Table 3,,\n",
        ",Table 3,,\n\n",
        "Smith, J., 2019, Table 3\n",
        "Glass from Kition, Cyprus\n\n",
        "# made by A, B, C, D\n# on Monday\n",
        "Instrument,Niton\nVoltage,40\nCurrent,200\nTime,60\n",
        "Instrument,Niton\nVoltage,40\nCurrent,200\nTime,60\n\n",
        "Operator:,AB,Date:,2020-01-01\nVoltage:,40,Current:,200\n\n",
        "".join(f"Setting {i},{'on' if i % 3 else i}\n" for i in range(80)),
        "2019\n",
        "```\n",
    ],
    ids=lambda text: text[:20],
)
def test_preambles_are_skipped_with_a_note(read, above):
    table = read(above + NAMES + BODY)
    assert table.columns == ("id", "Fe", "Mn", "Sr")
    assert_array_equal(table.numbers("Fe"), FE)
    assert table.notes[0].startswith("Skipped above the table")


@pytest.mark.parametrize(
    "below",
    [
        "\nSource: the authors\n",
        "* measured twice, by hand\n",
        "All values are in parts per million,,,\n",
        ",,,\nExported by,AB,,\n",
        "Mean,4.0,30,5\nSD,1.9,22.8,3.4\n",
        "Total,99,99,99\n",
        ",24,180,30\n",
        "\nn,6,6,6\n",
        "Average (n = 6),4,30,5\n\nNote: simulated\n",
        "End of file",
        "------,------,------,------\n",
    ],
    ids=lambda text: text[:20],
)
def test_footers_are_skipped_with_a_note(read, below):
    table = read(NAMES + BODY + below)
    assert_array_equal(table.numbers("Fe"), FE)
    assert any("Skipped" in note for note in table.notes)


@pytest.mark.parametrize(
    "between",
    [
        "\n",
        ",,,\n,,,\n",
        "# battery changed\n",
        "Northern trench,,,\n",
        "\nNorthern trench\n",
        NAMES,
        "Mean,2.5,23.3,6\nSD,1,15.3,3.6\n",
    ],
)
def test_the_table_goes_on_past_interruptions(read, between):
    assert_array_equal(read(NAMES + TOP + between + BOTTOM).numbers("Fe"), FE)


@pytest.mark.parametrize(
    "row",
    [
        "S9,,,\n",
        "S9,lost,lost,lost\n",
        "S9,NA,NA,NA\n",
        "S9,<1,<2,n.d.\n",
        "\nS9,broken,4,\n",
        "S9\n",
    ],
)
@pytest.mark.parametrize("place", [0, 3, 6])
def test_samples_without_values_stay(read, row, place):
    lines = BODY.splitlines(keepends=True)
    table = read(NAMES + "".join([*lines[:place], row, *lines[place:]]))
    assert table.columns == ("id", "Fe", "Mn", "Sr")
    assert_array_equal(table.numbers("Fe"), np.insert(FE, place, NAN))


def test_a_category_called_total_is_not_a_summary(read):
    assert len(read("glaze,x,y\npart,1,5\npart,2,3\ntotal,7,4\nnone,3,3\ntotal,9,2\n")) == 5


def test_summaries_can_be_kept(read, accept):
    assert len(accept(read(NAMES + BODY + "Total,24,180,30\n"), "Keep")) == 7


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (NAMES + ",%,ppm,ppm\n", ("id", "Fe", "Mn", "Sr")),
        (NAMES + ",-,-,-\n", ("id", "Fe", "Mn", "Sr")),
        (",Major,Trace,\n" + NAMES, ("id", "Fe", "Mn", "Sr")),
        ("id,Fe,Fe,Sr\n,(%),(ppm),(ppm)\n", ("id", "Fe (%)", "Fe (ppm)", "Sr")),
        (",Fe,Mn,\nid,C,C,error\n", ("id", "Fe C", "Mn C", "error")),
        ("id,Rim,,Mass\n,inner,outer,\n", ("id", "Rim inner", "Rim outer", "Mass")),
        ("id,pH,,\n,1,2,3\n", ("id", "pH 1", "pH 2", "pH 3")),
        (",Measures,,\nid,m,g,s\n", ("id", "m", "g", "s")),
        (
            NAMES
            + "Unit Symbol,%,ppm,ppm\nDetection Limit,0.01,5,2\nAnalysis Method,XRF,ICP,ICP\n",
            ("id", "Fe", "Mn", "Sr"),
        ),
        (",x,x,x (2)\n", ("Column 1", "x", "x (3)", "x (2)")),
        ("Fe,Mn,Sr\n", ("Column 1", "Fe", "Mn", "Sr")),
        ('id,"Fe\n(total)", Mn ,Na\n', ("id", "Fe (total)", "Mn", "Na")),
        ("# id,Fe,Mn,Sr\n", ("id", "Fe", "Mn", "Sr")),
        ("Layer,1990,2000,2015\n", ("Layer", "1990", "2000", "2015")),
        ("Trench,1,2a,3\n", ("Trench", "1", "2a", "3")),
        ("Sieve,0-2,2-4,>4\n", ("Sieve", "0-2", "2-4", ">4")),
        ("0,1,2,3\n", ("0", "1", "2", "3")),
        ("", ("Column 1", "Column 2", "Column 3", "Column 4")),
        ("JOB 12\n\n", ("Column 1", "Column 2", "Column 3", "Column 4")),
    ],
)
def test_headers(read, header, names):
    table = read(header + BODY)
    assert table.columns == names
    assert_array_equal(table.numbers(names[1]), FE)


def test_units_are_kept_beside_the_name(read):
    table = read(NAMES + ",(wt%),ppm,-\n" + BODY)
    assert [table.column(name).unit for name in table.columns] == ["", "wt%", "ppm", ""]


def test_empty_columns_keep_their_places_unless_last_and_unnamed(read):
    table = read(",a,,b,c,\n,1,,2,,\n,3,,4,,\n")
    assert table.columns == ("Column 1", "a", "Column 3", "b", "c")
    assert [table.column(name).filled for name in table.columns] == [0, 2, 0, 2, 0]


@pytest.mark.parametrize(
    "gap", ["", "\n", "\nWeights\n", "Weights,,,\n", ",,,\n,,,\nWeights,,,\n,,,\n"]
)
@pytest.mark.parametrize(
    "second", ["id,wet,dry\nS1,9,8\nS2,7,6\n", "id,wet,a,b,c\nS1,9,1,2,3\nS2,7,1,5,2\n"]
)
def test_of_stacked_tables_the_first_is_read_and_the_next_offered(read, accept, gap, second):
    table = read(NAMES + BODY + gap + second)
    assert table.columns == ("id", "Fe", "Mn", "Sr")
    assert_array_equal(table.numbers("Fe"), FE)
    assert "There is more" in table.notes[-1]
    assert_array_equal(accept(table, "next table").numbers("wet"), [9, 7])


def test_stacked_tables_with_one_header_can_be_joined(read, accept):
    table = read(NAMES + TOP + "\nSecond season\n" + NAMES + BOTTOM)
    assert len(table) == 3
    assert_array_equal(accept(table, "as one").numbers("Fe"), FE)


def test_set_up_blocks_in_a_survey_dump_are_skipped(read):
    points = "".join(
        f"{100 + i}, {i * 1.1 + 990:.3f}, {1003 - i}.5, 98.{i}1, WALL\n" for i in range(6)
    )
    set_up = "\nSETUP 1000\nSTN,A,north\nIH,1.52\n- - - - -\n"
    table = read("Survey\n" + set_up + points + set_up + points + "\nEnd\n")
    assert (len(table), len(table.columns)) == (12, 5)
    assert table.column("Column 4").count == 12


@pytest.mark.parametrize(
    ("text", "shape"),
    [
        ("x\n1\n", (1, 1)),
        ("1\n2\n3\n", (3, 1)),
        ("7", (1, 1)),
        ("1,2,3\n4,5,6\n7,8,9\n", (3, 3)),
        ("Title of it\nx\n1\n\n2\nlost\n3\n", (4, 1)),
        ("site,kind\nA,pit\nB,ditch\n", (2, 2)),
        (",x\na,1\nb,2\nc,\nd,4\n", (4, 2)),
        ("id,x,y\n#1,3,4\n#2,5,1\n#3,,\n", (3, 3)),
        ("id,kind,x\n" + "a,pit,\n" * 30 + "b,pit,1.5\n" * 3, (33, 3)),
        ("id,x,y,z\na,,,\nb,,,\nc,,,\nd,1,2,3\ne,4,2,1\n", (5, 4)),
        ("a,b,c,d,e,f\n" + "1,2,,,,\n" * 30 + "1,2,3,4,5,6\n" * 30, (60, 6)),
        ("a,b,c,d,e,f\n" + "x,2,,,,\nx,lost,,,,\n" * 15 + "y,2,3,4,5,6\n" * 30, (60, 6)),
        ("id,type,Fe\nA,check,failed\nB,soil,4\nC,soil,6\nD,soil,6.5\n", (4, 3)),
        ("STN1,1000,2000,3000\nP1,1001.2,2000.4,99.1\nP2,1002.2,2001.4,99.3\n", (3, 4)),
        ("Taxon,a,b\nBos,1,2\nSus,3,4\n\nTaxon,1,2\nBos,4,0\nSus,0,3\n", (2, 3)),
        ("T1,10.5,3.25\n101,11.5,2.75\n102,9.25,3.5\n", (3, 3)),
    ],
    ids=lambda value: str(value)[:20],
)
def test_small_and_sparse_tables(read, text, shape):
    table = read(text)
    assert (len(table), len(table.columns)) == shape


def test_uneven_rows_are_pointed_out(read):
    table = read(NAMES + TOP + "S9, north,1,2,3\n" + BOTTOM)
    assert any("More cells than usual in file row 5" in note for note in table.notes)


def test_rows_can_be_chosen(read):
    text = "Title\n" + NAMES + BODY
    assert_array_equal(read(text, first_row=4, last_row=6).numbers("Fe"), FE[1:4])
    assert read(text, header_row=3).columns == ("S1", "1.5", "20", "7")
    assert read(text, header_row=2, header_rows=2).columns[1] == "Fe 1.5"
    assert read(text, header_row=0).column("Column 2").text(0) == "Fe"
    assert len(read(text, last_row=999)) == 6
    for keywords in ({"header_row": 99}, {"first_row": 5, "last_row": 4}, {"header_row": -1}):
        with pytest.raises(DataError, match="row"):
            read(text, **keywords)
