import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coverlife.errors import InputError
from coverlife.tables.grid import MAX_COLUMNS, MAX_ROWS
from coverlife.tables.numbers import read_number
from coverlife.tables.read import TableFile, read_table


def read(text, **options):
    return read_table(TableFile(text, "t.csv"), recognise=lambda heading: heading.lower() == "id", **options)


def cells(table):
    return [[row.cells[column.index] for column in table.columns] for row in table.rows]


@pytest.mark.parametrize(
    "text",
    [
        "id,cover [mm]\nA,55.5\nB,60\n",
        "id;cover [mm]\r\nA;55,5\r\nB;60",
        "id\tcover (mm)\nA\t55,5\nB\t60\n",
        'sep=;\n"id";"cover [mm]"\n"A";"55.5"\n"B";"60"\n;\n;\n',
        'id, cover [mm],\nA, "55,5",\n\nB, 60,\n',
        "```\n| id | cover [mm] |\n|---|---:|\n| A | 55.5 |\n| B | 60 |\n```\n",
        "Piers, north side; 2021\nClient:,Port\n\nid,cover\n,mm\nA,55.5\nB,60\n\nNote: by meter\nJ. Smith\n",
        "id,cover\n-,[mm]\nA,55.5\nid,cover\nB,60\n",
    ],
)
def test_ways_to_save_one_table(text):
    table = read(text)
    cover = table.column("cover")
    assert cover.unit == "mm"
    assert [(name, table.number(value)) for name, value in cells(table)] == [("A", 55.5), ("B", 60)]


def test_cells_keep_their_address_and_what_is_left_out_is_listed():
    table = read("Title\n\n,id,x\n,A,1\n\n,B,2\n\nSource: a survey\n")
    assert [table.address(row.number, table.column("x")) for row in table.rows] == ["C4", "C6"]
    assert [(row.number, why) for row, why in table.left_out] == [
        (1, "above the table"),
        (8, "a note below the table"),
    ]


def test_a_portfolio_keeps_names_and_notation_as_text():
    table = read(
        "id,member.cover [mm],concrete.diffusion,state\n"
        '007,"normal(50, 5) mm",,IN\n'
        "1e3,normal(50; 5) mm,lognormal(4e-12, cov=0.4) m2/s,\n"
        '="08",,,\n'
        "North pier of the old bridge\n"
    )
    assert table.column("member.cover").unit == "mm"
    assert cells(table) == [
        ["007", "normal(50, 5) mm", "", "IN"],
        ["1e3", "normal(50; 5) mm", "lognormal(4e-12, cov=0.4) m2/s", ""],
        ["08", "", "", ""],
        ["North pier of the old bridge", "", "", ""],
    ]
    assert not any(row.fault for row in table.rows)


@pytest.mark.parametrize("first", ["A,-", "A,", "A,n/a", "A,normal(50; 5) mm"])
def test_a_first_row_without_numbers_is_not_taken_for_units(first):
    assert [row.cells[0] for row in read(f"id,member.cover\n{first}\nB,55 mm\nC,60 mm").rows] == list("ABC")


def test_a_row_shifted_by_a_decimal_comma_is_marked():
    table = read("id,cover,age\nA,55,10\nB,55,5,10\n")
    assert [bool(row.fault) for row in table.rows] == [False, True]


@pytest.mark.parametrize("text", ['id,x\nA,"1\nB,2\n', 'id,x,y\nA,"a,1\nB,",2\n'])
def test_a_stray_quotation_mark_does_not_swallow_rows(text):
    with pytest.raises(InputError, match=r"t\.csv: row 2: A quotation mark"):
        read(text)


def test_a_quotation_mark_alone_in_a_cell_is_kept():
    assert cells(read('id,x,y\nA,3,1\n",",2\nB,",3\n"C\n",",",4')) == [
        ["A", "3", "1"],
        ['"', '"', "2"],
        ["B", '"', "3"],
        ["C", ",", "4"],
    ]


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [
        ("1,234", "comma", 1.234),
        ("1,234", "point", 1234),
        ("1.234", "comma", 1234),
        ("1.234", "unknown", 1.234),
        ("0,125", "unknown", 0.125),
        ("1 234,5", "unknown", 1234.5),
        ("1.234,5", "unknown", 1234.5),
        ("1,234.5", "unknown", 1234.5),
        ("−４.５E-12", "unknown", -4.5e-12),
        *((text, "point", None) for text in ("nan", "inf", "1e999", "1_0", "1.2.3", "5²", "")),
    ],
)
def test_numbers(text, mark, number):
    assert read_number(text, mark) == number


def test_an_ambiguous_comma_needs_the_option():
    with pytest.raises(InputError, match="--decimal"):
        read("id;x\nA;1,234").number("1,234")
    assert read("id;x\nA;1,234", decimal="comma").number("1,234") == 1.234
    assert read("id;x\nA;1,234\nB;0,5").number("1,234") == 1.234


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"1\n" * (MAX_ROWS + 1), "rows"),
        (b"id" + b",x" * MAX_COLUMNS, "columns"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_says_why(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


NAMES = st.text("abcø ,;|\"'0-", min_size=1, max_size=8).map(lambda text: " ".join(f"K{text}".split()))


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.lists(st.tuples(NAMES, st.floats(0, 900), st.floats(0, 900)), min_size=1, max_size=6),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), (",", ",")]),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_what_a_spreadsheet_saves_is_read_back(rows, marks, encoding):
    text = io.StringIO()
    written = [[name, *(f"{x:.2f}".replace(".", marks[1]) for x in numbers)] for name, *numbers in rows]
    csv.writer(text, delimiter=marks[0]).writerows([["id", "a", "b"], *written])
    assert cells(read(text.getvalue().encode(encoding))) == written
