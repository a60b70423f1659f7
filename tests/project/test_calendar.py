"""`built` and `today`: calendar years in, calendar years out, and the same figures as in ages."""

import re

import projects
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from projects import COAT, MILL, QUAY, REPAIRED

import coverlife
from coverlife.inputs.files import Files
from coverlife.project.project import parse
from coverlife.project.templates import template
from coverlife.tables.read import TableFile
from coverlife.views import present
from coverlife.web.form import form_of

COSTED = REPAIRED | {
    "member.thickness": "400 mm",
    "propagation.model": "fixed",
    "cost.study_period": "40 years",
    "cost.coating_price": "45 /m2",
    "cost.overlay_price": "140 /m2",
    "analysis.method": "sobol",
    "analysis.samples": "64",
    "analysis.horizon": "90 years",
}
OLD = {"built": "1991", "today": "2026"}


def figures(alternative):
    listed = alternative.to_dict()
    return {name: listed.get(name) for name in ("horizon", "initiation", "cracking", "cost", "repairs")}


@pytest.mark.slow
@settings(derandomize=True, max_examples=5, deadline=None, phases=[Phase.generate])
@given(
    built=st.integers(1900, 2020),
    age=st.integers(1, 60),
    wait=st.integers(0, 20),
    repair=st.sampled_from([(COAT, "coating.at"), (MILL, "overlay.at")]),
    today_by=st.sampled_from([("today",), ("inspection.age",), ("today", "inspection.age")]),
)
def test_a_project_in_calendar_years_gives_the_figures_of_the_same_in_ages(
    built, age, wait, repair, today_by
):
    keys, date = repair
    in_ages = keys | {"inspection.age": f"{age} years", date: f"{age + wait} years"}
    in_years = keys | {"built": str(built), date: str(built + age + wait) if wait else "now"}
    in_years |= dict.fromkeys(today_by, str(built + age))
    assert figures(projects.first(COSTED, in_years)) == figures(projects.first(COSTED, in_ages))


def test_a_later_today_moves_the_remaining_life_but_not_what_the_inspection_showed():
    seen = {"built": "1991", "inspection.age": "2011", "inspection.damaged_share": "3 %"}
    keys = COSTED | seen | {"analysis.samples": "1024"}
    then, now = projects.first(keys), projects.first(keys, {"today": "2016"})
    assert (then.case.today, now.case.today, now.inspection.age, now.cost.start) == (20, 25, 20, 25)
    assert now.inputs["concrete.diffusion"] == then.inputs["concrete.diffusion"]
    assert now.cracking.probability_today == pytest.approx(then.cracking.probability_at(25), rel=1e-3)
    assert now.cracking.remaining_life == pytest.approx(max(then.cracking.service_life - 25, 0), abs=0.01)


def test_a_structure_exists_without_an_inspection_but_not_in_the_year_that_it_is_built():
    old, new = projects.first(COSTED, OLD), projects.first(COSTED, OLD | {"today": "1991"})
    assert old.inspection is None and old.cost.construction == 0 and old.initiation.probability_today > 0
    assert new.cost.construction > 0 and new.initiation.probability_today is None
    with pytest.raises(coverlife.InputError, match=r"today: .* not yet built"):
        coverlife.specify(projects.project(QUAY, OLD))


def test_a_cover_survey_of_an_old_structure_is_no_acceptance():
    project = coverlife.new("as-built").set(OLD | {"analysis.samples": 256})
    assert coverlife.run(project).alternatives[0].inspection.to_dict()["as_built"] is False


def test_todays_year_means_today_though_part_of_it_has_gone():
    case = projects.case(REPAIRED, COAT | OLD | {"inspection.age": "35.5 years", "coating.at": "2026"})
    assert case.today == case.inputs["coating.at"].mean == 35.5


def test_a_file_of_the_inspection_may_be_dated_by_its_year():
    text = coverlife.new("existing").to_toml().replace('age = "18 years"\n', "")
    text = text.replace('"bridge-cores.csv"', '[{ file = "bridge-cores.csv", age = 2009 }]')
    tables = template("existing")[1]
    project = parse(text, Files(None, tables)).set({"built": 1991})
    assert coverlife.run(project, samples=64).alternatives[0].inspection.age == 18


@pytest.mark.parametrize(
    ("changes", "where", "cause"),
    [
        ({"today": "2026"}, "built", "missing"),
        (OLD | {"today": "1990"}, "today", "before the year built, 1991"),
        (OLD | {"inspection.age": "36 years"}, "today", "before the inspection, in 2027"),
        (OLD | {"inspection.age": "1985"}, "inspection.age", "before the year built"),
        (OLD | COAT | {"coating.at": "2025"}, "coating.at", "2025, which is before today, in 2026"),
        (OLD | COAT, "coating.at", "2001, which is before today"),
        (COAT | {"coating.at": "2030"}, "coating.at", "year built is not entered"),
        ({"built": "91"}, "built", "out of range"),
    ],
)
def test_years_that_contradict_each_other_are_refused(changes, where, cause):
    with pytest.raises(coverlife.InputError) as caught:
        projects.first(REPAIRED, changes)
    (problem,) = caught.value.problems
    assert problem.where == where and cause in problem.cause


def test_a_year_that_is_set_is_swept_and_saved_as_a_year():
    project = projects.project(REPAIRED, OLD | COAT | {"coating.at": "now", "analysis.samples": "64"})
    assert "at = 2031\n" in project.set({"coating.at": 2031}).to_toml()
    swept = coverlife.sweep(project, "coating.at=2030,2040")
    assert [point.alternatives[0].repairs[0].dates[0] for point in swept.points] == [39, 49]


def test_a_register_gives_the_year_built_that_the_base_lacks():
    base = COAT | {"today": "2026", "coating.at": "now", "analysis.samples": "64"}
    table = TableFile(b"id,built,coating.at,today\nA,1991,2030,yes\nB,2001,,no\nC,,,\n", "m.csv")
    first, second, third = coverlife.batch(
        projects.project(REPAIRED, base), table, skip_incomplete=True
    ).rows()
    for row, age, date in ((first, 35, 39), (second, 25, 25)):
        in_ages = {"inspection.age": f"{age} years", "coating.at": f"{date} years", "analysis.samples": "64"}
        assert row["probability"] == projects.first(REPAIRED, COAT | in_ages).initiation.probability
    assert third["status"] == "error"


@pytest.fixture(scope="module")
def deck():
    return coverlife.run(coverlife.new("condition"), samples=256)


def test_people_read_no_date_as_an_age(deck):
    said = str(list(present.blocks(deck, "si")))
    assert "from 2026" in said and "up to 2066" in said
    assert not re.findall(r"\byear \d+|(?:at|[Aa]fter) \d+ years", said)
    assert deck.to_dict()["alternatives"][1]["repairs"]["overlay"][:2] == [35, 60]


def test_a_charts_axis_and_everything_on_it_are_in_calendar_years(deck):
    layers = present.charts(deck, "si")["probability"]["layer"]
    assert layers[0]["encoding"]["x"]["scale"]["domain"] == [1991, 2081]
    placed = [(layer["encoding"]["x"]["field"], layer) for layer in layers if "x" in layer["encoding"]]
    years = {row[field] for field, layer in placed for row in layer["data"]["values"]}
    assert (min(years), max(years)) == (1991, 2081) and {2026, 2066} <= years


def test_where_all_that_cracks_is_patched_only_the_expected_cost_is_shown(deck):
    assert "Total at mean values" not in str(list(present.blocks(deck, "si")))
    assert "cash_flow" not in present.charts(deck, "si")
    partly = coverlife.run(projects.project(COSTED, OLD))
    assert "Total at mean values" in str(list(present.blocks(partly, "si")))


@pytest.mark.slow
def test_the_report_gives_calendar_years_and_no_total_at_mean_values(tmp_path):
    keys = COSTED | OLD | {"cost.repair_share": "100 %"}
    coverlife.report(projects.project(keys), tmp_path / "deck.html")
    text = (tmp_path / "deck.html").read_text(encoding="utf-8")
    assert "2026" in text and "remaining life" in text.lower() and "Total at mean values" not in text


def test_the_form_shows_a_date_as_a_year_without_a_unit():
    form = form_of(template("condition")[0], Files(None, {}), None, "si")
    (field,) = [
        field for section in form.sections for field in section.fields if field.key == "inspection.age"
    ]
    assert (field.text, field.units, form.age) == ("2026", [], "35 years")
