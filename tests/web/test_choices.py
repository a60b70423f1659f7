"""The form's choices agree with each other, say where values come from, and are picked from lists."""

import base64
import re

import projects
import pytest

import coverlife
from coverlife.advice import Option, worded
from coverlife.inputs.files import Files
from coverlife.project.project import cases, parse
from coverlife.project.schema import INPUTS
from coverlife.project.templates import template
from coverlife.studies.subjects import subjects
from coverlife.views.report.calculations import calculations
from coverlife.web.advice import as_control
from coverlife.web.edits import edited
from coverlife.web.form import form_of
from coverlife.web.messages import Edit, ProjectText, StudyRequest
from coverlife.web.panels import view_of

TWO = '[[alternative]]\nname = "Plain"\n[[alternative]]\nname = "Stainless"\nsteel.type = "stainless"\n'
MIX = projects.QUAY | {"concrete.diffusion": None, "concrete.ageing": None, "concrete.water_binder": "0.42"}
CRITICAL, BINDER_CONTENT = "steel.critical_chloride", "concrete.binder_content"


def form(text, alternative=None, files=None):
    found = form_of(text, Files(None, files or {}), alternative, "si")
    return found, {field.key: field for section in found.sections for field in section.fields}


def after(text, edits):
    return edited(text, edits, Files(None, {}), lambda share: None)


def test_stainless_replaces_a_shared_threshold_as_a_preset_and_the_binder_content_is_asked_once():
    text = projects.text(
        projects.QUAY, extra=TWO + TWO.replace('"Plain"', '"C"').replace('"Stainless"', '"D"')
    )
    for index in (1, 3):
        text = after(text, form(text, index)[1]["steel.type"].offer.edits)
    assert text.count(f'{CRITICAL} = "preset"') == 2

    shared, fields = form(text)
    assert [(each.where, each.alternative) for each in shared.problems] == [(BINDER_CONTENT, "")]
    assert fields[BINDER_CONTENT].prominent
    assert BINDER_CONTENT not in form(text, 1)[1]

    text = after(text, [Edit(action="set", key=BINDER_CONTENT, value="350 kg/m3")])
    stainless, fields = form(text, 1)
    critical = fields[CRITICAL]
    assert (critical.origin, critical.mark, critical.takes_back) == ("preset", "C", True)
    assert "Stainless" in critical.source
    assert not any("does not raise" in warning for warning in critical.warnings)
    assert (stainless.problems, fields["steel.type"].offer) == ([], None)


def test_what_one_alternative_needs_is_not_asked_under_shared_too():
    text = projects.text(projects.DECK, extra=TWO + 'steel.inhibitor = "calcium-nitrite"')
    assert "steel.inhibitor_dose" in form(text, 1)[1]
    assert "steel.inhibitor_dose" not in form(text)[1]


def test_each_model_offers_its_own_route_to_the_mix():
    fib = form(projects.text(MIX))[1]
    assert (fib["concrete.binder"].prominent, fib["concrete.fly_ash"].prominent) == (True, False)
    assert "Life-365's formula" in fib["concrete.fly_ash"].notes[0]
    life365 = form(projects.text(MIX, {"model": "life365"}))[1]
    assert (life365["concrete.binder"].prominent, life365["concrete.fly_ash"].prominent) == (False, True)


@pytest.mark.parametrize(
    ("model", "mix", "source"),
    [
        ("fib", {"concrete.fly_ash": "25 %", "concrete.slag": "0 %"}, "fib Bulletin 34"),
        ("fib", {"concrete.slag": "70 %"}, "fib Bulletin 34"),
        ("life365", {"concrete.binder": "fly ash", "concrete.fly_ash": "25 %"}, "Life-365"),
        ("life365", {"concrete.binder": "CEM III/B"}, "Life-365"),
    ],
)
@pytest.mark.parametrize("alternative", [None, 0])
def test_the_other_route_is_put_in_figures_and_can_be_taken(model, mix, source, alternative):
    text = projects.text(MIX, {"model": model} | mix, '[[alternative]]\nname = "A"')
    offer = form(text, alternative)[1]["concrete.water_binder"].offer
    changed, fields = form(after(text, offer.edits), alternative)
    assert changed.problems == []
    assert source in fields["concrete.diffusion"].source
    promised = float(re.findall(r"[\d.]+e-\d+", offer.reason)[1])
    assert promised == pytest.approx(
        float(re.search(r"[\d.]+e-\d+", fields["concrete.diffusion"].text)[0]), 0.04, 0
    )
    assert fields["concrete.water_binder"].offer is None
    assert not any("ignored" in warning for field in fields.values() for warning in field.warnings)


def test_an_example_marks_its_values_until_they_are_changed():
    text = after(template("marine")[0], [Edit(action="set", key="member.cover", value="normal(41, 5) mm")])
    found, fields = form(text)
    assert found.example
    assert (fields["concrete.ageing"].from_example, fields["member.cover"].from_example) == (True, False)
    assert not fields["exposure.convection_depth"].from_example  # it is a preset's
    assert not form(re.sub("(?m)^#.*", "", text))[0].example


def test_a_report_says_what_is_left_of_an_example_until_it_is_adopted():
    def grave_in_report(text):
        project = coverlife.loads(text).set({"analysis.samples": 256, "report.sections": "results"})
        notices = calculations(project, None).notices
        return [each for each in notices if each.severity == "grave" and "made-up" in each.text]

    cover = form(template("marine")[0])[1]["member.cover"].text
    moved = Edit(action="set", key="member.cover", value=re.sub(r"\(\d+", "(81", cover))
    text = after(template("marine")[0], [moved])
    (notice,) = grave_in_report(text)
    assert "Cover (its scatter)" in notice.text
    assert form(text)[1]["member.cover"].notes[-1] == "Its scatter is still the example's."
    adopted = after(text, [Edit(action="adopt_example")])
    assert (grave_in_report(adopted), form(adopted)[0].example) == ([], "")
    assert coverlife.loads(adopted) == coverlife.loads(text)


@pytest.mark.parametrize(
    ("typed", "kept"),
    [
        (["normal(3e-12, cov=0.2) m2/s"], "scatter"),
        (["normal(, cov=0.2) m2/s", "normal(0.15, cov=0.2) in2/year"], "scatter"),
        (["normal(1e-11, cov=0.35) m2/s"], "mean"),
        (["normal(0.4891, cov=0.35) in2/year"], "mean"),
        (["1e-11 m2/s"], "mean"),
        (["normal(3e-12, cov=0.2) m2/s", "normal(3e-12, cov=0.35) m2/s"], None),
    ],
)
def test_what_an_edit_keeps_of_a_preset_stays_credited_to_it(typed, kept):
    key, mix = "concrete.diffusion", MIX | {"concrete.binder": "CEM I", "concrete.water_binder": "0.45"}
    before = projects.text(mix, extra='[[alternative]]\nname = "Plain"\n')
    text = after(before, [Edit(action="set", key=key, value=each) for each in typed])
    assert after(text, [Edit(action="remove", key=key)]) == before
    text = after(text, [Edit(action="remove", key="concrete.water_binder")])  # as the page advises
    (case,) = cases(coverlife.loads(text))
    source = f"with the {kept} of Portland cement (fib Bulletin 34)" if kept else ""
    assert (case.inputs[key].text(), case.inputs[key].source) == (typed[-1], source)
    assert any(key in notice.keys and "[B]" in notice.text for notice in case.notices) == bool(kept)
    assert form(text)[1][key].source == source
    assert ("began as" in text) == bool(kept)
    replaced = cases(coverlife.loads(text).set({key: "lognormal(2e-12, cov=0.1) m2/s"}))[0]
    assert replaced.inputs[key].mark == ""


def test_a_mean_that_a_file_writes_apart_beats_a_preset_and_keeps_its_credit_when_edited():
    key = "exposure.surface_chloride"
    keys = {key: None, f"{key}.mean": "2 % binder", "exposure.preset": "marine-high"}
    text = projects.text(projects.QUAY, keys)
    fields = form(text)[1]
    assert fields["exposure.preset"].offer.action == "Replace what I entered"
    assert fields[key].source.startswith("the rest is from Marine, high")
    text = after(text, [Edit(action="set", key=key, value=fields[key].text.replace("(2,", "(3,"))])
    assert form(text)[1][key].source.startswith("with the scatter of Marine, high")


def test_sheets_and_columns_are_picked_in_the_form_even_while_the_table_is_unclear(workbook):
    tables = {
        "inspection.age": "12 years",
        "inspection.profiles": "lab.xlsx",
        "inspection.covers": "lab.xlsx",
    }
    text = projects.text(projects.QUAY, tables | {"inspection.cover_sheet": "covermeter"})
    found, fields = form(text, files={"lab.xlsx": workbook})

    def picks(name):
        return [choice.value for choice in fields[f"inspection.{name}"].picker.choices]

    assert picks("sheet") == picks("cover_sheet") == ["Chlorides", "Covermeter"]
    assert picks("cover_column") == ["Cover [mm]"]
    assert "Free [% binder]" in picks("chloride_column")
    assert "Zone=tidal" in picks("where")
    assert not fields["inspection.age_column"].picker.several
    for key, field in fields.items():
        assert field.picker or not key.endswith(("sheet", "_column"))
    assert "--" not in found.model_dump_json()


def test_the_dialog_gets_its_lists_and_an_unreadable_file_gets_empty_ones(client, workbook):
    def pickers(data, **more):
        body = {"name": "lab.xlsx", "data": base64.b64encode(data).decode()} | more
        return client.post("/api/pickers", json=body).json()["options"]

    assert len(pickers(workbook, sheet="Chlorides")["depth_column"]["choices"]) == 5
    assert pickers(b"%PDF-1.7")["sheet"]["choices"] == []


@pytest.mark.parametrize("name", ["set", "group", "date_ranges", "limit_state", "samples", *list(INPUTS)[:3]])
def test_no_remedy_names_a_flag(name):
    for wanted in (Option(name), Option(name, ("x",)), Option(name, several=True)):
        assert "--" not in as_control(wanted)


def test_a_missing_input_is_asked_for_without_the_files_syntax():
    (problem,) = form(projects.text(projects.QUAY, {"concrete.ageing": None}))[0].problems
    assert problem.fix == "Enter a value; or describe the mix."


def test_the_remedy_for_a_value_that_a_table_overrules_works_in_the_page():
    text, tables = template("existing")
    text += '[[alternative]]\nname = "Thicker"\nmember.cover.mean = "90 mm"\n'
    view = view_of(
        "run", StudyRequest(project=ProjectText.model_construct(text=text, files=tables)), lambda _: None
    )
    assert "--" not in " ".join(view.warnings)
    assert any("“none” for inspection.covers" in each for each in view.cautions)
    text = after(text, [Edit(action="set", key="inspection.covers", value="none", alternative=0)])
    assert subjects(parse(text, Files(None, tables)))[0].case.inputs["member.cover"].mean == 90


@pytest.mark.parametrize(
    "files", [{"deck.life": b"\x00\x01 of the desktop program"}, {"deck.toml": b'{"title": "Deck"}'}]
)
def test_a_file_that_is_no_project_is_sent_to_no_command(client, files):
    sent = {name: base64.b64encode(data).decode() for name, data in files.items()}
    opened = client.post("/api/open", json={"files": sent}).json()
    fix = opened["problems"][0]["fix"] if "problems" in opened else form(opened["text"])[0].problems[0].fix
    assert "on the first screen" in fix and "coverlife" not in fix


def test_a_remedy_that_names_a_command_is_worded_for_the_page():
    with pytest.raises(coverlife.InputError) as refusal:
        coverlife.design(projects.project(projects.QUAY), solve="analysis.seed")
    (problem,) = refusal.value.problems
    assert problem.fix == "Try coverlife sweep."
    assert worded(problem.fix, as_control) == "Try an alternative for each value."
