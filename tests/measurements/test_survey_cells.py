"""Cells of a survey that are no plain number: they are often the worst locations."""

import pytest
from dressing import offers

from coverlife.errors import InputError
from coverlife.measurements import ReadOptions, read_covers
from coverlife.measurements.carbonation import read_depths
from coverlife.measurements.diffusion import read_diffusion_tests
from coverlife.tables.read import TableFile

READINGS = (46, 53, 57, 43, 61, 48, 52, 59)


def survey(cell, at=3, heading="Cover (mm)", footer=""):
    cells = [*READINGS[:at], cell, *READINGS[at:]]
    rows = "".join(f"P{number},{each}\n" for number, each in enumerate(cells, start=1))
    return TableFile(f"Point,{heading}\n{rows}{footer}")


def notices(reading):
    return {notice.code: notice for notice in reading.notices}


@pytest.mark.parametrize(
    ("cell", "cover"), [("(33)", 33), ("~33", 33), ("ca. 33", 33), ("33?", 33), ("22 (link)", 22), ("<10", 5)]
)
def test_a_thin_cover_counts_however_it_is_hedged(cell, cover):
    found = read_covers(survey(cell))
    assert sorted(found.covers) == sorted((*READINGS, cover))
    assert cell in found.reading.warnings[0]


@pytest.mark.parametrize("at", [0, 3, len(READINGS)])
@pytest.mark.parametrize("cell", ["bar exposed", "no cover", "none", "0", "31/34", "armatura a vista", "(2)"])
def test_words_in_place_of_a_cover_are_a_question(cell, at):
    with pytest.raises(InputError, match=f"cell B{at + 2}.*worst locations") as asked:
        read_covers(survey(cell, at))
    (answer,) = offers(asked.value)
    found = read_covers(survey(cell, at), ReadOptions(**answer))
    assert found.covers == READINGS and f"B{at + 2}" in dict(found.reading.left_out)


@pytest.mark.parametrize("cell", ["fully carbonated", "not carbonated", "full depth"])
def test_words_in_place_of_a_depth_are_a_question(cell):
    with pytest.raises(InputError, match="worst locations"):
        read_depths(survey(cell, heading="Carbonation depth (mm)"), ReadOptions())


@pytest.mark.parametrize("cell", ["", "-", "n/a", "not measured", "no access", "no bar found"])
def test_a_spot_that_was_not_measured_draws_no_question(cell):
    found = read_covers(survey(cell))
    assert found.covers == READINGS and not found.reading.notices


def test_a_remark_beside_an_empty_cell_is_quoted():
    reading = read_covers(survey(",bar exposed", heading="Cover (mm),Notes")).reading
    assert "bar exposed" in notices(reading)["remark-without-reading"].text


def test_the_answer_about_a_footer_does_not_hide_a_remark():
    table = survey("exposed", footer="Target,45")
    with pytest.raises(InputError, match="Target") as asked:
        read_covers(table)
    with pytest.raises(InputError, match="exposed"):
        read_covers(table, ReadOptions(**next(offers(asked.value))))
    found = read_covers(table, ReadOptions(cover_rows="2-10"))
    assert found.covers == READINGS and "exposed" in notices(found.reading)["unreadable-cell"].text


@pytest.mark.parametrize("footer", ["Mean,~52", "Result,PASS"])
def test_a_footer_in_words_is_no_reading(footer):
    assert read_covers(survey("", footer=footer)).covers == READINGS


def test_the_numbers_of_the_columns_are_no_reading():
    table = TableFile("Core,Carbonation (mm)\n(1),(2)\nA,3\nB,5\nC,4")
    assert read_depths(table, ReadOptions()).depths == (3, 5, 4)


def test_a_coefficient_beyond_the_range_of_its_test_counts():
    table = TableFile("Specimen,D (1e-12 m2/s)\nS1,6\nS2,7\nS3,>25")
    tests, reading = read_diffusion_tests(table, ReadOptions())
    assert [test.coefficient * 1e12 for test in tests] == pytest.approx([6, 7, 25])
    assert notices(reading)["reading-is-a-bound"].severity == "grave"


def test_a_column_of_means_is_warned_of_even_when_chosen():
    table = TableFile("Panel,Min cover (mm),Mean cover (mm)\nA,31,48\nB,40,51\nC,36,47")
    found = read_covers(table, ReadOptions(cover_column="Mean cover (mm)"))
    assert notices(found.reading)["statistics-as-readings"].severity == "grave"


@pytest.mark.parametrize(
    "text",
    [
        "Point,Cover (mm)\n,Pier 1\n1,46\n2,53\n,Pier 2\n3,57\n4,43",
        "Point,Cover (mm)\n1,46\n2,53\nPoint no.,Measured cover\n3,57\n4,43",
        "Cover (mm)\nNorth face\n46\n53\n57\n43\nEnd of survey",
        "Place,Cover (mm)\nWall,46\nPier,53\nBeam,57\nKerb,43\n\nTested by,A Smith",
        "Cover (mm),,\nEast,A,B\n1,46,53\nWest,A,B\n1,57,43",
        "Cover (mm),Count\n0,0\n43,1\n46,1\n53,1\n57,1\nSumma,4",
    ],
)
def test_titles_notes_and_empty_classes_draw_no_question(text):
    assert sorted(read_covers(TableFile(text)).covers) == [43, 46, 53, 57]


def test_a_row_labelled_as_a_mean_needs_no_check_though_it_is_not_quite_the_mean():
    found = read_covers(survey(50, footer="Average,49\n"), ReadOptions())
    assert len(found.covers) == len(READINGS) + 1
    assert notices(found.reading)["row-in-doubt"].level == "basis"
