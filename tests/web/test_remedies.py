"""A remedy names the page's own controls, and never a flag or a command."""

import base64

import projects
import pytest
from web.helpers import after, form_and_fields

import coverlife
from coverlife.advice import Option, worded
from coverlife.inputs.files import Files
from coverlife.project.project import parse
from coverlife.project.schema import INPUTS
from coverlife.project.templates import template
from coverlife.studies.preparation import prepared_cases
from coverlife.web.messages import Edit, ProjectText, StudyRequest
from coverlife.web.remedies import as_control
from coverlife.web.studies import view_of


@pytest.mark.parametrize("name", ["set", "group", "date_ranges", "limit_state", "samples", *list(INPUTS)[:3]])
def test_no_remedy_names_a_flag(name):
    for wanted in (Option(name), Option(name, ("x",)), Option(name, several=True)):
        assert "--" not in as_control(wanted)


def test_a_missing_input_is_asked_for_without_the_files_syntax():
    (problem,) = form_and_fields(projects.text(projects.QUAY, {"concrete.ageing": None}))[0].problems
    assert problem.fix == "Enter a value; or describe the mix."


def test_the_remedy_for_a_value_that_a_table_overrules_works_in_the_page():
    text, tables = template("existing")
    text += '[[alternative]]\nname = "Thicker"\nmember.cover.mean = "90 mm"\n'
    view = view_of(
        "run", StudyRequest(project=ProjectText.model_construct(text=text, files=tables)), lambda _: None
    )
    assert "--" not in " ".join(view.warnings)
    assert any("“none” for “Cover survey”" in each for each in view.warnings)
    text = after(text, [Edit(action="set", key="inspection.covers", value="none", alternative=0)])
    assert prepared_cases(parse(text, Files(None, tables)))[0].case.inputs["member.cover"].mean == 90


@pytest.mark.parametrize(
    "files", [{"deck.life": b"\x00\x01 of the desktop program"}, {"deck.toml": b'{"title": "Deck"}'}]
)
def test_a_file_that_is_no_project_is_sent_to_no_command(client, files):
    sent = {name: base64.b64encode(data).decode() for name, data in files.items()}
    opened = client.post("/api/open", json={"files": sent}).json()
    fix = (
        opened["problems"][0]["fix"]
        if "problems" in opened
        else form_and_fields(opened["text"])[0].problems[0].fix
    )
    assert "on the first screen" in fix and "coverlife" not in fix


def test_a_remedy_that_names_a_command_is_worded_for_the_page():
    with pytest.raises(coverlife.InputError) as refusal:
        coverlife.design(projects.project(projects.QUAY), solve="analysis.seed")
    (problem,) = refusal.value.problems
    assert problem.fix == "Try coverlife sweep."
    assert worded(problem.fix, as_control) == "Try an alternative for each value."
