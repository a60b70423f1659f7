"""The rows of a register: which are members, and what their cells say."""

import csv
import datetime
import io
from pathlib import Path

import openpyxl
import projects
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from portfolio.batches import QUAY, batch, codes, column, figures, figures_of, rows, single

import coverlife
from coverlife import InputError
from coverlife.advice import options_in
from coverlife.portfolio.reading import read_register
from coverlife.portfolio.register import Member, Register, member_project
from coverlife.project.project import cases
from coverlife.tables.read import TableFile
from coverlife.tables.write import Sheet, workbook_bytes, write_table


def test_a_row_that_the_reader_leaves_out_is_named():
    result = batch("id,member.cover [mm]\nA,50\nB,60\n\nPier at the north end\n")
    assert (
        result.members == 2 and codes(result) == ["register-row-left-out"] and "Row 5" in result.messages[0]
    )


def test_a_member_that_is_taken_for_a_row_of_units_is_named():
    result = batch("id,member.cover [mm],inspected\nA,,y\nB,60,2019\nC,50,2021\n")
    assert result.members == 2 and codes(result)[0] == "member-read-as-units" and '"A"' in result.messages[0]


def test_a_total_is_not_counted_as_a_member():
    assert column("status", "id,member.cover [mm]\nA,50\nB,60\nTotal,110\n") == ["ok", "ok", "error"]


def test_a_year_may_be_a_date_or_have_a_thousands_separator():
    years = column("year_reached", "id;built\nA;1987\nB;1,987\nC;1.987\nD;1987-06-01\nE;1.6.1987\n")
    assert years[0] > 1987 and len(set(years)) == 1


def test_decimal_commas_and_thousands():
    table = "id;member.cover [mm];member.thickness;concrete.ageing\nA;52,5;1.200 mm;beta(0,4; 0,1; 0; 1)\n"
    values = {
        "member.cover": "52.5 mm",
        "member.thickness": "1200 mm",
        "concrete.ageing": "beta(0.4, 0.1, 0, 1)",
    }
    assert figures(rows(table)) == figures_of(single(values))


def test_an_ambiguous_number_is_an_error_until_the_decimal_mark_is_given():
    table = "id;member.cover [in]\nA;2,125\n"
    assert "ambiguous" in column("error", table)[0]
    assert figures(rows(table, decimal="comma")) == figures_of(single({"member.cover": "2.125 in"}))


def test_a_workbook_with_percent_formats_and_dates(tmp_path):
    book = openpyxl.Workbook()
    headings = [
        "id",
        "built",
        "exposure.surface_chloride [% binder]",
        "member.cover.cov [%]",
        "target.initiation",
    ]
    book.active.append(headings)
    book.active.append([1, datetime.date(1987, 6, 1), 0.02, 0.15, 0.05])
    book.active.append([2, 1987, 2, 15, 0.05])
    book.active.append([3, 1987, datetime.date(2024, 5, 2), None, None])
    for cell in ("C2", "D2", "E2"):
        book.active[cell].number_format = "0%"
    book.save(tmp_path / "m.xlsx")
    *found, mangled = coverlife.batch(projects.project(QUAY), tmp_path / "m.xlsx").rows()
    values = {
        "exposure.surface_chloride": "2 % binder",
        "member.cover.cov": "15 %",
        "target.initiation": "5 %",
    }
    assert figures(found) == 2 * figures_of(single(values))
    assert [row["year_reached"] for row in found] == [1987 + found[0]["service_life"]] * 2
    assert "holds a date" in mangled["error"]


def test_a_sheet_of_notes_does_not_hide_a_table_that_is_headed_by_keys():
    notes = Sheet("Notes", ["Name", "Cover (mm)"], [["By the drawings", 45]])
    data = workbook_bytes([notes, Sheet("List", ["id", "member.cover [mm]"], [["A", 50]])])
    assert [row["id"] for row in batch(data).rows()] == ["A"]


def register(upper, lower, cells, *footer):
    lines = ["Bridge register", "", f"Structure no.,Year built,{upper}", f",,{lower}"]
    lines += [f"A,1980,{cells}", f"B,1990,{cells}", *footer]
    return read_register(projects.project(QUAY), TableFile("\n".join(lines), "m.csv"))


@pytest.mark.parametrize(
    ("upper", "lower"),
    [
        ("Cover,,Surface chloride", "mean (mm),SD (mm),% binder"),
        ("Cover (mm),,Surface chloride", "Mean,SD,(% binder)"),
    ],
)
def test_a_heading_on_two_rows_is_read_whole(upper, lower):
    assert Register(register(upper, lower, "50,6,2")).member(0).values == {
        "member.cover": "50.0 mm",
        "member.cover.sd": "6.0 mm",
        "exposure.surface_chloride": "2.0 % binder",
    }


def test_a_least_cover_under_a_merged_heading_is_not_taken_for_the_mean():
    readings = register("Cover,", "min (mm),max (mm)", "40,60").columns
    assert all(reading.question for reading in readings[2:])


def test_a_footer_is_no_member_but_a_lone_name_is():
    layout = ("Cover,", "mean (mm),SD (mm)", "50,6")
    members = Register(register(*layout, "", "Total: 2 structures", "KL"))
    assert len(members) == 2
    assert "Total: 2 structures" in members.notices()[0].text
    assert len(Register(register(*layout, "", "C"))) == 3


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        ("North approach,,\nMill Lane,38,N\nQuay,55,N\nFord,72,S", "row-in-doubt"),
        ("A-1,38,N\nA-2,55,N\nA-3,73,S\nSnitt,55.3,", "register-row-left-out"),
        ("A-1,38,N\nA-2,55,N\nA-3,72,S\nOld Mill,55,", "row-in-doubt"),
        ("A-1,38,N\nA-2,55,N\nA-3,72,S\nA-4,55,S", ""),
    ],
)
def test_a_row_that_may_be_no_member_is_pointed_out(lines, code):
    table = TableFile(f"Member ID,Cover (mm),Road\n{lines}")
    notices = list(Register(read_register(projects.project(QUAY), table)).notices())
    assert [notice.code for notice in notices] == ([code] if code else [])


NORTH, SOUTH = "B1,1975,35,135\nB2,1988,48,148\nB3,1999,42,142\n", "B4,2008,60,160\nB5,2015,55,155\n"


def members_of(lines, headings="Member ID,Year built,Cover (mm),Area (m2)"):
    return Register(read_register(projects.project(QUAY), TableFile(f"{headings}\n{lines}")))


@pytest.mark.parametrize(
    ("lines", "left_out"),
    [
        (f"Nord\n{NORTH}Sør\n{SOUTH}", 2),
        (f"{NORTH}Delsum nord,,,425\n{SOUTH}Delsum sør,,,315\nI alt,,48,740", 3),
        (f"{NORTH}{SOUTH}Snitt,1997,48,\nMinste,1975,35,", 2),
        (f"{NORTH}{SOUTH}Average,,48,", 1),
    ],
)
def test_headings_and_summaries_are_no_members(lines, left_out):
    members = members_of(lines)
    assert [members.id_of(at) for at in range(len(members))] == ["B1", "B2", "B3", "B4", "B5"]
    assert [notice.code for notice in members.notices()] == ["register-row-left-out"] * left_out


@pytest.mark.parametrize(
    "lines",
    [
        "Old Mill,1975,35,135",
        "Old Mill,,48,",
        "B6\nB7,2020,50,",
        "Wall 1\nWall 2\nB6,2020,50,",
        "Minimum,,20,",
    ],
)
def test_a_member_with_an_unusual_name_or_no_values_is_kept(lines):
    assert len(members_of(NORTH + SOUTH + lines)) == 5 + len(lines.splitlines())


def test_a_table_headed_by_keys_keeps_every_row():
    assert len(members_of(f"Base\n{NORTH}", "id,built,member.cover [mm],area")) == 4


def test_a_ditto_repeats_an_input_but_a_note_is_carried_as_it_is():
    members = members_of("B1,1975,35,12\nB2,〃,do.,same")
    assert members.member(1) == members.member(0)
    assert members.carried_fields(1)[-1] == "same"


def fault(name):
    return (Path(__file__).parents[1] / "faults" / name).read_bytes()


def test_text_in_apostrophes_may_hold_commas_and_marks_of_feet_and_inches():
    found = rows(fault("apostrophes.csv"))
    assert [row["crosses"] for row in found] == [
        "MILL CREEK",
        "ROUTE 9, RAMP C",
        '36" PIPE',
        "80' N OF ELM ST",
    ]
    assert figures(found) == figures(
        rows("id,built,Cover (mm)\nB1,1968,45\nB2,1955,38\nB3,1981,50\nB4,1990,55")
    )


def test_an_id_may_be_in_several_columns_which_the_results_keep():
    result = batch(fault("two-part-id.csv"), columns={"State": "id", "Number": "id"})
    assert (result.members, result.failed, result.notices) == (4, 0, ())
    assert [(row["id"], row["State"], row["Number"]) for row in result.rows()] == [
        ("10-0001", 10, "0001"),
        ("10-0002", 10, "0002"),
        ("11-0001", 11, "0001"),
        ("11-0002", 11, "0002"),
    ]


def test_one_part_of_an_id_alone_is_an_error_that_names_the_remedy():
    assert all('--column "HEADING=id"' in error for error in column("error", fault("two-part-id.csv")))


def test_two_columns_that_are_headed_id_are_not_joined_unasked():
    with pytest.raises(InputError, match="gives id as well"):
        batch("id,ID,Cover (mm)\nA,1,50\n")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_ids_come_back_as_they_were_written(tmp_path, suffix):
    ids = column("id", fault("spaced-ids.csv"))
    assert ids == ["7 -  12", "7 - 112", "7 -   3"]
    ids += ["7 - 3", "007"]
    headings, lines = ["id", "Site", "Cover (mm)"], [[name, name, 45] for name in ids]
    write_table(tmp_path / f"m{suffix}", [Sheet("Bridges", headings, lines)])
    result = coverlife.batch(projects.project(QUAY), tmp_path / f"m{suffix}", tmp_path / "r.csv")
    written = list(csv.DictReader((tmp_path / "r.csv").read_text("utf-8").splitlines()))
    assert [(row["id"], row["Site"]) for row in written] == list(zip(ids, ids, strict=True))
    assert result.failed == 0


# Made-up bridges, under headings and in the quoting of the National Bridge Inventory's delimited files.
INVENTORY = """\
STATE_CODE_001,STRUCTURE_NUMBER_008,RECORD_TYPE_005A,ROUTE_NUMBER_005D,COUNTY_CODE_003,PLACE_CODE_004,\
FEATURES_DESC_006A,CRITICAL_FACILITY_006B,FACILITY_CARRIED_007,LOCATION_009,MIN_VERT_CLR_010,YEAR_BUILT_027,\
YEAR_ADT_030,DESIGN_LOAD_031,APPR_WIDTH_MT_032,STRUCTURE_KIND_043A,STRUCTURE_TYPE_043B,DECK_WIDTH_MT_052,\
DECK_COND_058,YEAR_OF_IMP_097,OTHR_STATE_STRUC_NO_099,TEMP_STRUCTURE_103,YEAR_RECONSTRUCTED_106,\
SURFACE_TYPE_108A,DECK_AREA,DATE_OF_INSPECT_090,LOWEST_RATING
10,       1001 279,1,00052,003,77580,'MILL CREEK      ',,'ELM ST  ','80' N OF ELM ST',\
99.99,1928,2019,4,7.3,3,10,9.1,6,2020,,,1979,1,361.2,0623,5
10,       1002  20,1,00100,003,00000,'ROUTE 9, RAMP C ',,'SR 100  ','1.5 MI S (TOWN',\
99.99,1971,2020,5,9.8,1,01,12.2,7,,,,0,6,120.5,1199,7
10,000000000001003,1,00000,005,00000,'36" PIPE        ',,'O'BRIEN RD','',\
99.99,1950,2018,0,6.1,1,19,0,N,,,T,0,N,48.8,0124,6
"""


def test_a_national_bridge_inventory_file_opens_as_it_is_published():
    result = batch(INVENTORY.replace("\n", "\r\n"))
    assert {reading.column.heading: reading.key for reading in result.columns if reading.key != "none"} == {
        "STRUCTURE_NUMBER_008": "id",
        "YEAR_BUILT_027": "built",
    }
    assert [(row["id"], row["rank"], row["DECK_AREA"]) for row in result.rows()] == [
        ("1001 279", 1, 361.2),
        ("1002  20", 3, 120.5),
        ("000000000001003", 2, 48.8),
    ]
    assert codes(result) == ["no-column-changes-input"]


def test_the_inventorys_ratings_and_deck_areas_are_inputs_of_a_network():
    ratings = """[[lookup]]
    column = "DECK_COND_058"
    values.6 = { inspection.damaged_share = "8 %" }
    values.7 = { inspection.damaged_share = "2 %" }
    values.N = "left out"
    """
    base = projects.project(QUAY, {"today": 2026, "cost.currency": "USD"}, ratings)
    table = TableFile(INVENTORY.replace("ELM", "CAÑÓN").encode("latin-1"))
    members = Register(read_register(base, table, {"YEAR_RECONSTRUCTED_106": "rebuilt"}))
    assert [members.member(at) for at in range(len(members))] == [
        Member({"cost.quantity": "361.2 m2", "inspection.damaged_share": "8 %"}, 1979, inspected=2023),
        Member({"cost.quantity": "120.5 m2", "inspection.damaged_share": "2 %"}, 1971, inspected=1999),
    ]
    assert members.description_of(0) == "CAÑÓN ST"
    assert [notice.code for notice in members.notices()] == ["rows-left-out-by-lookup"]


@pytest.mark.parametrize(
    ("table", "asked"),
    [
        (INVENTORY, ["DECK_COND_058", "YEAR_RECONSTRUCTED_106"]),
        (
            "Member ID,Condition,Environment,Deck replaced,Next inspection\nA,Poor,Sea,2005,2028",
            ["Condition", "Environment", "Deck replaced"],
        ),
    ],
    ids=["inventory", "plain"],
)
def test_only_a_network_is_asked_about_ratings_exposures_and_rebuilding(table, asked):
    for changes, expected in (({"today": 2026}, asked), ({}, [])):
        columns = read_register(projects.project(QUAY, changes), TableFile(table)).columns
        assert [found.column.heading for found in columns if found.question] == expected


def test_a_condition_is_seen_in_the_year_inspected_unless_the_member_was_rebuilt_since():
    base = projects.project(QUAY, {"today": 2026})
    table = "id,built,Rebuilt,Last inspection,inspection.corroding_share\nA,1980,,3/5/2020,9 %\n"
    table += "B,1980,2022,2020,9 %\nC,1980,0,,9 %"
    members = Register(read_register(base, TableFile(table), {"Rebuilt": "rebuilt"}))
    found = [
        cases(member_project(base, members.member(at)))[0].inputs.get("inspection.age") for at in range(3)
    ]
    assert [age and age.mean for age in found] == [40, None, 46]


def test_an_area_is_known_by_its_heading_only_for_a_network_with_costs():
    def read(heading, changes):
        table = TableFile(f"Member ID,{heading}\nA,300\n")
        return read_register(projects.project(QUAY, changes), table).columns[1]

    costed = {"cost.currency": "EUR"}
    assert read("Deck area (ft2)", costed | {"today": 2026}).key == "cost.quantity"
    assert read("Importance", costed | {"today": 2026}).key == "cost.importance"
    assert "no unit" in read("Area", costed | {"today": 2026}).question.cause
    assert read("Area (m2)", costed).key == read("Area (m2)", {"today": 2026}).key == "none"


HEADINGS = "Member ID,Year built,Cover (mm),Area (m2)\n"
WITH_EXTRAS = f"Bridges\n\n{HEADINGS}Nord\n{NORTH}{SOUTH}I alt,,48,740\n\nSource: the county\n"


def test_the_result_gives_each_columns_role_and_each_rows_fate():
    (sheet,) = batch(WITH_EXTRAS).to_dict()["reading"]["sheets"]
    assert [(column["role"], column["unit"]) for column in sheet["columns"]] == [
        ("id", ""),
        ("built", ""),
        ("member.cover", "mm"),
        ("unused", ""),
    ]
    assert [(row["at"], row["used"]) for row in sheet["rows"]] == [
        ("1", False),
        ("4", False),
        ("5-9", True),
        ("10", False),
        ("12", False),
    ]


def test_the_remedy_for_a_row_that_is_left_out_makes_it_a_member():
    notices = [notice for notice in batch(WITH_EXTRAS).notices if notice.code == "register-row-left-out"]
    restored = []
    for notice in notices:
        (remedy,) = options_in(notice.text)
        restored += set(column("id", WITH_EXTRAS, layout=remedy.values)) - {"B1", "B2", "B3", "B4", "B5"}
    assert restored == ["Nord", "I alt", "Source: the county"]


def test_a_layout_leaves_out_rows_cells_and_columns_without_a_warning():
    result = batch(HEADINGS + NORTH, layout="row 2 'B1' = left out; cell C3 = left out; column B = unused")
    assert not result.calendar_years and not result.notices
    assert figures(result.rows()) == figures(rows("id,Cover (mm)\nB2,\nB3,42\n"))


@pytest.mark.parametrize("layout", ["row 2 'B9' = left out", "rows 2-4 = left out", "column C = cover"])
def test_a_layout_that_does_not_fit_is_refused(layout):
    with pytest.raises(InputError, match=r"--layout|no members"):
        batch(HEADINGS + NORTH, layout=layout)


def test_rows_that_a_filter_hides_are_run_with_a_notice_that_offers_the_rest():
    book = openpyxl.Workbook()
    for line in (["id", "Cover (mm)"], ["A", 40], ["B", 45], ["C", 50]):
        book.active.append(line)
    book.active.row_dimensions[3].hidden = True
    book.save(stream := io.BytesIO())
    result = batch(stream.getvalue())
    assert result.members == 3 and codes(result) == ["hidden-rows-used"]
    (remedy,) = options_in(result.notices[0].text)
    assert column("id", stream.getvalue(), layout=remedy.values) == ["A", "C"]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(1960, 2000), st.integers(30, 60)), min_size=4, max_size=12), st.data())
def test_a_member_with_a_word_in_another_column_is_never_taken_for_a_summary(members, data):
    lines = [f"B{n},{built},{cover},E6" for n, (built, cover) in enumerate(members)]
    built, cover = (sum(numbers) / len(numbers) for numbers in zip(*members, strict=True))
    lines.insert(data.draw(st.integers(0, len(lines))), f"Old Mill,{built:.0f},{cover:.1f},E6")
    assert len(members_of("\n".join(lines), "Member ID,Year built,Cover (mm),Road")) == len(lines)
