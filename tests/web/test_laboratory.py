"""The sheet of a laboratory's table: its marks, their correction, and what is written into the project."""

import base64
import io
import tomllib
from pathlib import Path

import openpyxl
import projects
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from web.helpers import form_and_fields

from coverlife.errors import InputError
from coverlife.inputs.files import Files
from coverlife.project.project import parse_leniently
from coverlife.project.templates import template
from coverlife.studies.preparation import prepared_case
from coverlife.web import laboratory
from coverlife.web.edits import edited
from coverlife.web.sheet_messages import ChangeRequest, SheetRequest, UseRequest

FAULTS = Path(__file__).parents[1] / "faults"
PROFILES, COVERS, DEPTHS = "inspection.profiles", "inspection.covers", "inspection.carbonation"
QUAY = projects.text(projects.QUAY)
FACADE = 'format = 1\nmodel = "carbonation"\ndesign_life = "60 years"\n'
TWO_FACES = (FAULTS / "two-faces.csv").read_bytes()
NOMINAL = b"Point,Nom. cover (mm),Actual (mm)\n1,60,42\n2,60,43\n3,60,36\n4,60,32\n5,60,47\n"
WITH_MEAN = b"Survey of the deck\n\nSpot,Cover (mm)\na,41\nb,52\nc,47\nd,38\ne,57\nMean,47\n"


def cores(*contents, age=None):
    """A core for each surface content, with an age only if one is given."""
    shape = {5: 1, 15: 0.67, 25: 0.38, 35: 0.19, 60: 0.04}
    rows = [f"K{n},{x},{c * s:.3f}" for n, c in enumerate(contents) for x, s in shape.items()]
    title = [f"Age: {age} years"] if age else []
    return "\n".join([*title, "Core,Depth [mm],Cl [% binder]", *rows]).encode()


def book(**sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(stream := io.BytesIO())
    return stream.getvalue()


class Page:
    """Does with the routes' functions what the Laboratory tab does."""

    def __init__(self, text=QUAY, files=None, alternative=None):
        self.text, self.files, self.alternative = text, dict(files or {}), alternative

    def open(self, name, data=None, holds=""):
        self.files[name] = data or self.files[name]
        self.state = {"name": name, "holds": holds, "options": {}}
        return self

    def body(self):
        files = {name: base64.b64encode(data) for name, data in self.files.items()}
        return self.state | {"project": {"text": self.text, "files": files}, "alternative": self.alternative}

    @property
    def view(self):
        return laboratory.view_of(SheetRequest(**self.body()))

    def set(self, **options):
        view = self.view
        self.state["options"][view.holds] = view.options | options
        self.state["holds"] = view.holds
        return self

    def click(self, subject, value="", holds=None, **more):
        self.state["holds"] = holds or self.view.holds
        change = {"subject": subject, "value": value, **more}
        reply = laboratory.changed(ChangeRequest(**self.body(), change=change))
        self.state["options"][self.state["holds"]], self.state["where"] = reply.options, reply.where
        return self

    def answer(self, label):
        remarks = [*self.view.questions, *self.view.notices]
        (options,) = (
            piece.options
            for remark in remarks
            for piece in remark.pieces
            if label == piece.text and piece.options
        )
        return self.set(**options)

    def use(self, **more):
        self.state["holds"] = self.view.holds
        reply = laboratory.used(UseRequest(**self.body(), **more))
        self.apply(reply.edits)
        self.open(self.state["name"], holds=self.state["holds"])
        return reply.text

    def apply(self, edits):
        self.text = edited(self.text, edits, Files(None, self.files), lambda share: None)

    @property
    def form(self):
        return form_and_fields(self.text, self.alternative, self.files)

    @property
    def inspection(self):
        return tomllib.loads(self.text)["inspection"]

    def measured(self, key, index=0):
        """What the project itself makes of its table."""
        assert self.form[0].problems == []
        project = parse_leniently(self.text, Files(None, self.files))[0]
        (found,) = (
            found for found in prepared_case(project, index).inspection.findings if found.table.key == key
        )
        return found


def roles(sheet):
    return [column.role for column in sheet.columns]


def fates(sheet):
    """Of the rows that are not plainly used."""
    marked = ((row, sheet.marks[at]) for first, last, at in sheet.rows for row in range(first, last + 1))
    return {row: (mark.fate, mark.reason) for row, mark in marked}


def test_a_click_changes_the_column_and_the_project_reads_what_was_shown():
    page = Page().open("a.csv", NOMINAL)
    assert roles(page.view.sheets[0]) == ["unused", "unused", "cover"]
    assert page.click("column", "cover", column=1, joins=True).view.summary.startswith(
        "10 covers, mean 50 mm"
    )
    assert page.click("column", "cover", column=2).view.summary.startswith("5 covers, mean 40 mm")
    page.click("rows", "left out", first=2, last=3).click("cell", "left out", first=6, column=2)
    page.click("rows", "used", first=2, last=2).click("column", "cover", column=2, unit="cm", joins=True)
    page.use()
    assert page.measured(COVERS).covers == (420, 360, 320)


def test_the_project_keeps_the_whole_reading_and_shows_the_same_marks_again():
    page = Page().open("a.csv", WITH_MEAN)
    before = page.view.sheets
    assert fates(before[0])[9][0] == "left out"
    page.use()
    assert "column B 'Cover (mm)' = cover [mm]" in page.inspection["cover_layout"]
    assert "row 9 'Mean' = left out" in page.inspection["cover_layout"]
    assert page.view.sheets == before
    written = page.text
    page.use()
    assert page.text == written


def test_a_layout_that_no_longer_fits_its_file_is_a_question_and_can_be_forgotten():
    page = Page().open("a.csv", NOMINAL)
    page.use()
    page.open("a.csv", WITH_MEAN)
    assert "does not fit the file" in page.view.questions[0].text
    assert page.view.uses == []
    assert page.set(layout="").view.summary.startswith("5 covers, mean 47 mm")


def test_a_question_is_marked_on_the_sheet_and_answered_by_its_buttons_or_a_click(workbook):
    def asked():
        page = Page().open("lab.xlsx", workbook).set(age="12 years")
        assert [column.index for column in page.view.sheets[0].columns if column.mark.fate == "doubted"] == [
            3,
            4,
        ]
        return page

    for page in (asked().answer("Free [% binder]"), asked().click("column", "chloride", column=4)):
        assert roles(page.view.sheets[0]) == ["core", "unused", "depth", "unused", "chloride"]
    with pytest.raises(InputError, match="still a question"):
        asked().use()


def test_a_faulty_row_is_marked_and_can_be_left_out():
    page = Page().open("a.csv", b"Spot,Cover (mm)\na,41\nb,52,5\nc,47\nd,38\ne,57\n")
    (sheet,) = page.view.sheets
    assert [(row, sheet.marks[at].fate) for row, _, at in sheet.cells] == [(3, "doubted")]
    assert page.click("rows", "left out", first=3, last=3).view.summary.startswith("4 covers")


def test_a_table_that_is_not_recognised_is_read_by_clicks_alone():
    page = Page().open("a.csv", b"Pos;X;Y\n1;45;47\n2;51;44\n3;39;50\n")
    assert (page.view.holds, page.view.sheets[0].mark.used) == ("", False)
    page.click("column", "cover", column=2, holds=COVERS)
    assert page.view.sheets[0].columns[2].mark.fate == "doubted"
    page.answer("mm")
    assert page.view.summary.startswith("3 covers, mean 47 mm")
    assert page.view.sheets[0].columns[1].mark.fate == "doubted"
    assert page.answer("column B “X” as cover").view.summary.startswith("3 covers, mean 45 mm")


def test_what_a_file_holds_besides_is_offered_only_if_it_is_other_numbers_and_needs_no_answer():
    page = Page(FACADE).open("a.csv", NOMINAL, DEPTHS).click("column", "carbonation", column=2)
    assert page.view.besides == []
    page.open("b.csv", TWO_FACES, COVERS)
    assert [(found.holds, found.is_ready) for found in page.view.besides] == [(DEPTHS, False)]
    with pytest.raises(InputError, match="still a question"):
        page.use(besides=[DEPTHS])


def test_the_headings_can_be_moved_and_the_table_turned():
    page = Page().open("a.csv", b"x,y\nq,9\nSpot,t (mm)\na,41\nb,52\nc,47\n", COVERS)
    page.click("headings", first=3, last=3).click("column", "cover", column=1)
    assert page.view.summary.startswith("3 covers, mean 46.7 mm")
    page.open("b.csv", b"Spot,a,b,c,d\nt (mm),41,52,47,44\n", COVERS)
    page.click("headings", "across", first=1, last=1).click("column", "cover", column=1)
    page.click("rows", "left out", first=5, last=5).use()
    assert page.view.sheets[0].across
    assert page.measured(COVERS).covers == (41, 52, 47)


def test_every_sheet_is_accounted_for_and_can_be_chosen():
    def covers(*values):
        return [["Cover [mm]"], *([value] for value in values)]

    data = book(North=covers(41, 52, 47), South=covers(30, 36, 31, 39), Notes=[["Made by us"]])
    page = Page().open("a.xlsx", data)
    assert [sheet.mark.used for sheet in page.view.sheets] == [True, True, False]
    assert page.click("sheet", "only", sheet=1).view.summary.startswith("4 covers")
    page.click("rows", "left out", sheet=1, first=5, last=5).click("sheet", "used", sheet=0).use()
    assert page.measured(COVERS).covers == (41, 52, 47, 30, 36, 31)


def test_a_released_option_stays_in_view_until_a_click_replaces_it():
    keys = {COVERS: "a.csv", "inspection.cover_column": "B", "inspection.cover_rows": "2-4"}
    page = Page(projects.text(projects.QUAY, keys), {"a.csv": NOMINAL}).open("a.csv")
    in_form = {key for key in page.form[1] if key.startswith("inspection.cover")}
    assert in_form == set(keys)
    assert {"cover_column", "cover_rows"} <= {setting.name for setting in page.view.settings}
    page.click("column", "cover", column=2).click("rows", "used", first=6, last=6).use()
    assert page.measured(COVERS).covers == (42, 43, 36, 47)
    assert set(page.inspection) == {"covers", "cover_layout"}
    assert {key for key in page.form[1] if key.startswith("inspection.cover")} == {COVERS}


def test_a_filter_reaches_every_table_unless_the_covers_say_otherwise():
    page = Page(FACADE).open("a.csv", TWO_FACES).set(age="25 years").click("filter", "Face=soffit")
    assert set(fates(page.view.sheets[0])) == set(range(10, 18))
    assert page.view.besides[0].summary.startswith("8 covers")
    page.use(besides=[COVERS])
    assert (page.inspection["where"], len(page.measured(COVERS).covers)) == ("Face=soffit", 8)

    page.open("a.csv", holds=COVERS).click("filter", "Face=soffit", scope="other tables")
    assert fates(page.view.sheets[0]) == {}
    page.use()
    assert (page.inspection["cover_where"], len(page.measured(COVERS).covers)) == ("none", 16)
    page.click("filter", "Face=wall", scope="this table").use()
    assert (page.inspection["where"], min(page.measured(COVERS).covers) > 35) == ("Face=soffit", True)
    assert len(page.measured(DEPTHS).depths) == 8


def test_the_covers_show_the_filter_that_they_take_from_the_depths():
    page = Page((FAULTS / "two-faces.toml").read_text("utf-8"), {"two-faces.csv": TWO_FACES})
    view = page.open("two-faces.csv", holds=COVERS).view
    assert [(found.condition, found.scope) for found in view.filters] == [("Face=soffit", "another table")]
    assert view.summary.startswith("8 covers")


@pytest.mark.parametrize("is_dated", [True, False])
@pytest.mark.parametrize("ages", [(35, 20), (20, 35)])
def test_a_second_table_of_cores_is_added_with_its_own_age(ages, is_dated):
    page = Page()
    for age, contents in zip(ages, ((2.4, 2.9), (2.0, 2.2, 2.6)), strict=True):
        page.open(f"{age}.csv", cores(*contents, age=age if is_dated else None))
        if not is_dated:
            assert page.view.uses == []  # the first table's age is not taken for the second's
            page.set(age=f"{age} years")
        page.use()
    assert [core.age for core in page.measured(PROFILES).cores] == [ages[0]] * 2 + [ages[1]] * 3
    assert page.inspection["age"] == "35 years"
    page.apply(page.form[0].measurements[0].removal)
    assert [core.age for core in page.measured(PROFILES).cores] == [ages[1]] * 3


def test_replacing_cores_by_earlier_ones_makes_the_structure_no_younger():
    page = Page().open("late.csv", cores(2.4, 2.9)).set(age="35 years")
    page.use()
    page.open("early.csv", cores(2.0, 2.2, 2.6)).set(age="20 years")
    assert [use.replaces for use in page.view.uses] == [None, 0]
    assert "still dates from 35 years" in page.use(replaces=0)
    assert [core.age for core in page.measured(PROFILES).cores] == [20] * 3
    page.apply(page.form[0].measurements[0].removal)
    assert page.inspection == {"age": "35 years"}


@pytest.mark.parametrize(
    ("entered", "second", "ages", "latest"),
    [("2026", "2011", [35, 20], "2026"), ("50 months", "100 months", [50 / 12, 100 / 12], "100 months")],
)
def test_a_visit_keeps_its_date_as_it_was_entered(entered, second, ages, latest):
    page = Page(projects.text(projects.QUAY, {"built": "1991", "inspection.age": entered}))
    page.open("a.csv", cores(2.4)).use()
    page.open("b.csv", cores(2.9)).set(age=second).use()
    assert [core.age for core in page.measured(PROFILES).cores] == pytest.approx(ages)
    assert str(page.inspection["age"]) == latest


def test_a_mistaken_age_can_be_corrected_and_the_projects_serves_a_table_without_one():
    page = Page(projects.text(projects.QUAY, {"inspection.age": "120 years"})).open("a.csv", cores(2.4, 2.9))
    assert "the project's 120 years" in page.view.effect
    page.use()
    page.set(age="12 years").use()
    assert (page.inspection["age"], page.inspection["profiles"]) == ("12 years", "a.csv")


def test_an_examples_table_gives_way_to_the_users():
    page = Page(*template("existing")).open("own.csv", cores(2.4, 2.9, age=12))
    page.use()
    assert (page.inspection["profiles"], page.inspection["age"]) == ("own.csv", "12 years")


def test_an_alternative_keeps_its_own_table_and_can_do_without_the_shared_one():
    extra = '[[alternative]]\nname = "A"\n[[alternative]]\nname = "B"\ninspection.covers = "b.csv"'
    files = {"a.csv": WITH_MEAN, "b.csv": NOMINAL}
    page = Page(projects.text(projects.QUAY, {COVERS: "a.csv"}, extra), files, alternative=1)
    page.open("b.csv").click("rows", "left out", first=2, last=2).use()
    page.alternative = None
    page.open("a.csv").use()
    assert [len(page.measured(COVERS, index).covers) for index in (0, 1)] == [5, 4]
    page.alternative = 0
    page.apply(page.form[0].measurements[0].removal)
    assert (page.form[0].measurements, page.inspection["covers"][0]["file"]) == ([], "a.csv")


def test_a_table_that_is_used_in_a_zone_stays_in_that_zone():
    zones = '[[zone]]\nname = "Deck"\n[[zone]]\nname = "Pier"'
    page = Page(projects.text(projects.QUAY, {}, zones), alternative="zone 1")
    page.open("a.csv", NOMINAL).use()
    assert len(page.measured(COVERS, 1).covers) == 5
    page.alternative = "zone 0"
    assert page.form[0].measurements == []


def test_a_long_filtered_table_gets_a_short_layout():
    rows = "".join(f"{n},{('top', 'side')[n % 2]},{35 + n * 7 % 23}\n" for n in range(500))
    page = Page().open("a.csv", f"No.,Zone,Cover (mm)\n{rows}".encode()).click("filter", "Zone=top")
    page.click("rows", "left out", first=2, last=2).use()
    assert len(page.inspection["cover_layout"]) < 300
    assert len(page.measured(COVERS).covers) == 249


@pytest.mark.slow
@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(2, 7), st.integers(0, 2), st.booleans()), max_size=4))
def test_the_last_click_on_a_row_decides_it(clicks):
    values = dict(enumerate((41, 52, 47, 38, 57, 44, 49, 35, 55, 46, 50), start=2))
    page = Page().open("a.csv", "\n".join(["Cover (mm)", *map(str, values.values())]).encode())
    kept = dict.fromkeys(values, True)
    for first, more, is_used in clicks:
        page.click("rows", "used" if is_used else "left out", first=first, last=first + more)
        kept |= dict.fromkeys(range(first, first + more + 1), is_used)
    page.use()
    assert page.measured(COVERS).covers == tuple(values[row] for row in values if kept[row])


@pytest.mark.parametrize(("age", "judged"), [(None, ["Pour"]), ("20 years", [])])
def test_the_column_by_which_new_work_is_judged_is_marked_so(age, judged):
    rows = (f"{'North' if n < 6 else 'South'},P{n},{45 + n * 7 % 11}" for n in range(12))
    page = Page(projects.text(projects.QUAY, {"inspection.age": age}))
    (sheet,) = page.open("covers.csv", "\n".join(["Pour,Point,Cover (mm)", *rows]).encode()).view.sheets
    assert [column.heading for column in sheet.columns if column.names_elements] == judged
