"""A batch with `today`: each member's state then, and the order that follows from it."""

from pathlib import Path

import openpyxl
import pytest
from portfolio.batches import batch, single

import coverlife
from coverlife.document.parts import Table
from coverlife.project.project import only
from coverlife.views import present

FAULTS = Path(__file__).parents[1] / "faults"
TODAY = {"today": 2026}
# The oldest was the first to exceed the target, but the thin cover is far worse today.
MEMBERS = "id,built,Cover (mm)\nold,1935,55\nthin,1985,20\nsoon,2005,55\nlater,1990,90\nnew,2026,55\n"


def test_members_past_their_design_life_are_counted_as_over_the_target():
    result = coverlife.batch(coverlife.new("marine").set(TODAY), FAULTS / "overdue.csv")
    found = result.to_dict()
    assert (found["today"], found["verdicts"][0]["over_target_today"]) == (2026, 2)
    assert found["summaries"][0]["over_target_today"] == 2
    assert [(row["id"], row["over_target_today"]) for row in result.rows()] == [
        ("B1", True),
        ("B2", True),
        ("B3", False),
    ]


def test_the_figures_are_those_of_a_run_and_order_the_members():
    rows = {row["id"]: row for row in batch(MEMBERS, TODAY).rows()}
    state = single({"built": 2005, "member.cover": "55 mm"}, TODAY).alternatives[0].initiation
    assert rows["soon"]["probability_today"] == state.probability_today == state.curve.probability[20]
    assert rows["soon"]["remaining_life"] == pytest.approx(2005 + state.service_life - 2026)
    assert (rows["new"]["probability_today"], rows["new"]["remaining_life"]) == (
        0,
        rows["new"]["service_life"],
    )
    ranked = sorted(rows.values(), key=lambda row: row["rank"])
    assert [row["id"] for row in ranked] == ["thin", "old", "soon", "new", "later"]
    assert [row["probability_today"] > row["target"] for row in ranked] == [True, True, False, False, False]


def test_without_today_the_year_of_first_exceeding_ranks_them():
    rows = list(batch(MEMBERS).rows())
    assert [row["id"] for row in sorted(rows, key=lambda row: row["rank"])][:2] == ["old", "thin"]
    assert "probability_today" not in rows[0]


def test_no_life_is_shown_to_end_in_a_past_year(tmp_path):
    result = batch(MEMBERS, TODAY, output=tmp_path / "r.xlsx")
    (table,) = (block for block in present.answer(result, "si") if isinstance(block, Table))
    headings, *lines = openpyxl.load_workbook(tmp_path / "r.xlsx").active.iter_rows(values_only=True)
    for names, rows in ((table.columns, table.rows), (headings, lines)):
        assert not any("ends in" in name for name in names)
        years = [int(row[names.index("Target first exceeded in")]) for row in rows[:4]]
        assert [year < 2026 for year in years] == [True, True, False, False]


def test_members_with_one_rating_share_its_probability_and_the_youngest_comes_first():
    table = "id,built,Rating\n" + "".join(f"B{year},{year},4\n" for year in (1970, 1990, 1980))
    rating = '[[lookup]]\ncolumn = "Rating"\nvalues.4 = { inspection.corroding_share = "30 %" }'
    result = batch(f"{table}unrated,1950,\n", TODAY, rating)
    rated = sorted((row for row in result.rows() if row["Rating"]), key=lambda row: row["rank"])
    assert [(row["id"], row["probability_today"]) for row in rated] == [
        ("B1990", 0.3),
        ("B1980", 0.3),
        ("B1970", 0.3),
    ]
    (gap,) = (notice for notice in result.notices if notice.code == "register-lacks-value")
    assert gap.level == "check" and "(unrated)" in gap.text


@pytest.mark.slow
def test_the_network_starter_runs_with_its_register(tmp_path):
    base = coverlife.new("network", tmp_path / "network.toml")
    result = coverlife.batch(only(base, 0), tmp_path / "network-members.csv", samples=256, workers=1)
    assert (result.members, result.failed, result.idle) == (12, 0, frozenset())
    worst = result.summaries[1].most_urgent[0]
    assert (worst["Condition"], worst["probability_today"]) == ("Very poor", pytest.approx(0.35, abs=0.02))
