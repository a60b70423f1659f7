"""The results as files, as a summary, and their notices."""

import csv
import json
import pickle
from dataclasses import replace

import openpyxl
import pytest
from portfolio.batches import TWO_WALLS, batch, codes, figures, figures_of, single

from coverlife.notices import caution, grave
from coverlife.portfolio import calculation

MIX = {"concrete.diffusion": None, "concrete.binder": "CEM III/B", "concrete.water_binder": "0.45"}
MEMBERS = (
    "Member ID,Year built,Cover (mm),w/c,Road\n"
    "A-3,2011,72,0.40,Coast\nA-1,1974,38,0.50,North\nA-2,1996,55,0.45,North\n"
)


def test_other_columns_are_carried_and_never_take_a_name_of_ours():
    result = batch("Road,ID,name,type,Member.Cover (mm),rank,note,note\nE6,007,Pier,wall,50,9,a,b\n")
    (row,) = result.rows()
    assert list(row.items())[-7:] == [
        *{"Road": "E6", "name": "Pier", "type": "wall", "Member.Cover (mm)": 50}.items(),
        *{"rank (input)": 9, "note": "a", "note (input)": "b"}.items(),
    ]
    assert (row["id"], row["rank"], row["alternative"]) == ("007", 1, "Untitled")
    assert figures([row]) == figures_of(single({"member.cover": "50 mm"}))
    assert codes(result) == ["column-renamed"] * 2


def test_text_never_becomes_a_formula(tmp_path):
    table = "id,member.cover [mm],=note\n=1+1,50,@SUM(A1)\n"
    for name in ("r.csv", "r.xlsx"):
        batch(table, output=tmp_path / name)
    (row,) = csv.DictReader((tmp_path / "r.csv").read_text().splitlines())
    assert (row["id"], row["'=note"]) == ("'=1+1", "'@SUM(A1)")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book["Results"]["A2"].value == "=1+1"
    assert "f" not in {cell.data_type for sheet in book for cells in sheet for cell in cells}
    assert sorted(file.name for file in tmp_path.iterdir()) == ["r.csv", "r.xlsx"]


@pytest.mark.slow
def test_the_summary_is_strict_json_and_can_be_drawn(tmp_path):
    result = batch("id,member.cover [mm],built\n<b>A,40,1950\nB,190,2000\n", extra=TWO_WALLS)
    summary = json.loads(json.dumps(result.to_dict(), allow_nan=False))["summaries"][2]
    assert (summary["limit_state"], summary["meet"], summary["miss"]) == ("cracking", 1, 1)
    assert "<b>A" not in result._repr_html_() and " to " in result.details()
    assert len(result.chart().to_dict()["concat"]) == 2
    result.save(tmp_path / "chart.svg")
    assert "the cover has cracked" in (tmp_path / "chart.svg").read_text(encoding="utf-8")


def test_no_curve_is_kept_for_a_member():
    def held(count):
        table = "id,member.cover [mm]\n" + "".join(f"M{n},{40 + n % 20}\n" for n in range(count))
        return len(pickle.dumps(batch(table, method="linearised", workers=1)))

    # Both have all 20 covers, and so the same distinct messages.
    assert (held(40) - held(20)) / 20 < 250  # bytes; one curve of 200 years is 1,600


def test_a_rows_warnings_are_kept_and_counted():
    result = batch("id,member.cover [mm]\nA,50\n" + "".join(f"B{n},{300 + n % 12}\n" for n in range(13)))
    found = list(result.rows())
    (warning,) = single({"member.cover": "300 mm"}).messages
    assert [row["warnings"] for row in found[:2]] == [None, warning]
    assert result.messages == (f"13 of 14 members (B0, B1, B10, …). For B0: {warning}",)


def test_the_summary_names_the_alternative_of_a_notice_or_an_error():
    plans = '[[alternative]]\nname = "Plain"\n[[alternative]]\nname = "Fixed"\nconcrete.ageing = 0.4'
    result = batch("id,Cover (mm)\nA,50\nB,60\nC,?\n", extra=plans)
    (notice,) = (notice for notice in result.notices if notice.code == "scatter-lost-in-alternative")
    assert notice.text.startswith("2 of 3 members (A, B): Fixed: ")
    assert "C (Plain): member.cover" in " ".join(repr(result).split())


def test_grave_notices_are_not_crowded_out_and_survive_a_stop(tmp_path, monkeypatch):
    assess = calculation.assess

    def with_notices(subject, progress):
        cover = subject.case.inputs["member.cover"].mean
        notices = [caution(f"Mild {n}.", "model", code="mild") for n in range(12)]
        notices += [grave(f"Common {n}.", "member.cover", code="common") for n in range(12)]
        if cover == 40:
            notices.append(grave("Rare.", "member.cover", code="rare"))
        return replace(assess(subject), notices=tuple(notices))

    def stop(share):
        if share > 0:
            raise KeyboardInterrupt

    monkeypatch.setattr(calculation, "assess", with_notices)
    table, output = "id,Cover (mm)\n" + "".join(f"M{n},{40 + n}\n" for n in range(9)), tmp_path / "r.csv"
    with pytest.raises(KeyboardInterrupt):
        batch(table, output=output, progress=stop)
    result = batch(table, output=output)
    assert result.resumed and result.notices == batch(table).notices
    assert (
        grave("1 of 9 members (M0): Rare.", "member.cover", code="rare").to_dict()
        in result.to_dict()["notices"]
    )
    assert result.to_dict()["warnings"] == [notice.text for notice in result.notices] == list(result.warnings)


def test_the_workbook_opens_with_a_ranking_and_a_csv_file_keeps_the_results(tmp_path):
    result = batch(MEMBERS + "A-4,1980,thin,0.45,Coast\n", MIX, output=tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book.sheetnames == ["Ranking", "Results", "By year", "Warnings", "Columns"]
    sheet = book.active
    headings, *lines = sheet.iter_rows(values_only=True)
    shown = [dict(zip(headings, line, strict=True)) for line in lines]
    assert [(each["Rank"], each["Member"]) for each in shown] == [
        (1, "A-1"),
        (2, "A-2"),
        (3, "A-3"),
        (None, "A-4"),
    ]
    assert sheet.auto_filter.ref == sheet.dimensions and sheet.freeze_panes == "C2"
    assert (sheet.print_area, sheet["K1"].value) == ("'Ranking'!$A$1:$K$5", "Grave warnings")
    worst = list(result.rows())[1]
    assert shown[0]["Service life, years"] == round(worst["service_life"], 1) and shown[0]["w/c"] == 0.5
    assert [shown[at]["Verdict"] for at in (0, 2, 3)] == ["fails", "passes", "not calculated"]
    assert "thin" in shown[3]["Error or grave warnings"]
    result.save(tmp_path / "r.csv")
    assert (tmp_path / "r.csv").read_text("utf-8").startswith("id,alternative,limit_state,rank")
