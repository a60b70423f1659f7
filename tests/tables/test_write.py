import csv
import io
import math
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from coverlife.errors import InputError
from coverlife.tables import write
from coverlife.tables.atomic import open_atomically, write_atomically
from coverlife.tables.write import Sheet, workbook_bytes, write_table

FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "=A1", "-1 A1!B2", "{=1}", "<r><t>x</t></r>"]


def csv_bytes(sheet):
    with tempfile.TemporaryDirectory() as folder:
        write_table(Path(folder, "a.csv"), [sheet])
        return Path(folder, "a.csv").read_bytes()


def csv_rows(*row):
    text = csv_bytes(Sheet("s", ["c"], [row])).decode("utf-8-sig")
    return list(csv.reader(io.StringIO(text, newline="")))[1]


def workbook(*sheets):
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(sheets)))


def test_csv_keeps_ordinary_fields():
    row = ("Pier 3 - north", "-5 degC", "-0.5", "-", "a; b", -1.5, np.float64(4.5e-12), np.int64(7), np.True_)
    assert csv_rows(*row) == [*row[:5], "-1.5", "4.5e-12", "7", "true"]
    assert csv_rows(None, math.inf, math.nan) == ["", "", ""]


def test_csv_text_never_starts_a_formula():
    assert csv_rows(*FORMULAS[:7]) == ["'" + text for text in FORMULAS[:7]]
    assert csv_rows("a;=1+1", "\t=1") == ["a;'=1+1", "'\t'=1"]


def test_csv_has_a_byte_order_mark_only_where_excel_needs_one():
    assert csv_bytes(Sheet("s", ["id"], [["a"]])) == b"id\r\na\r\n"
    assert csv_bytes(Sheet("s", ["id"], [["ø"]])) == "id\r\nø\r\n".encode("utf-8-sig")


def test_workbook_text_stays_text():
    texts = [*FORMULAS, "https://example.org", "007"]
    page = workbook(Sheet("s", texts, [texts])).active
    for row in page.iter_rows():
        assert [cell.value.rstrip() for cell in row] == texts
        assert {(cell.data_type, cell.hyperlink) for cell in row} == {("s", None)}


def test_workbook_keeps_numbers_and_shows_small_ones():
    page = workbook(Sheet("s", list("abcd"), [(4.5e-12, math.inf, True, -3)])).active
    assert [cell.value for cell in page[2]] == [4.5e-12, None, True, -3]
    assert page["A2"].number_format == "0.000E+00"
    assert page["A1"].font.bold
    assert page.freeze_panes == "A2"


def test_sheet_names_are_made_legal_and_distinct():
    names = ["a/b", "A/B", "x" * 40, "x" * 41, "'", "History"]
    assert workbook(*(Sheet(name, ["c"], []) for name in names)).sheetnames == [
        *("a b", "A B (2)", "x" * 31, "x" * 27 + " (2)", "Sheet", "History (2)")
    ]


def test_rows_beyond_excels_limit_continue_on_the_next_sheet(monkeypatch):
    monkeypatch.setattr(write, "_EXCEL_ROWS", 3)
    book = workbook(Sheet("s", ["n"], ([n] for n in range(5))))
    assert [[cell.value for cell in page["A"]] for page in book] == [["n", 0, 1], ["n", 2, 3], ["n", 4]]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "out.csv"
    write_atomically(path, b"old")
    with pytest.raises(KeyboardInterrupt), open_atomically(path) as stream:
        stream.write(b"new")
        raise KeyboardInterrupt
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def test_a_new_file_has_ordinary_permissions(tmp_path):
    (tmp_path / "plain").write_bytes(b"")
    write_atomically(tmp_path / "atomic", b"")
    assert (tmp_path / "atomic").stat().st_mode == (tmp_path / "plain").stat().st_mode


@pytest.mark.parametrize(("name", "message"), [("out.txt", "csv or .xlsx"), ("no/out.csv", "does not exist")])
def test_a_bad_name_is_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        write_table(tmp_path / name, [Sheet("s", ["c"], [])])
