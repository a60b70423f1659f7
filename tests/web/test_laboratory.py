"""A workbook that holds several kinds of table, and the project's own tables on show again."""

import base64

import projects
import pytest
from playwright.sync_api import expect

from coverlife.errors import InputError
from coverlife.inputs.files import Files
from coverlife.project.schema import INPUTS
from coverlife.web.edits import edited
from coverlife.web.form import form_of
from coverlife.web.laboratory import fit_view
from coverlife.web.measurements import own_inputs, table_options
from coverlife.web.messages import FitRequest

UNDATED = b"Depth [mm],Cl [% binder]\n5,2.4\n15,1.6\n25,0.9\n35,0.45\n60,0.1\n"
TWO_MIXES = b"Specimen,Mix,D [1e-12 m2/s]\na,deck,3.1\nb,deck,2.8\nc,deck,3.5\nd,pier,6\ne,pier,7\n"


def fit(data, name="lab.xlsx", **more):
    return fit_view(FitRequest(name=name, data=base64.b64encode(data), **more))


def test_every_key_of_an_inspection_goes_with_one_table_or_with_all():
    owned = [each.key for table in table_options() for each in (table, *own_inputs(table))]
    shared = ["inspection.age", "inspection.observed", "inspection.decimal"]
    assert sorted(owned + shared) == sorted(key for key in INPUTS if INPUTS[key].table == "inspection")


def test_a_workbook_is_read_as_what_it_is_said_to_hold(workbook):
    covers = fit(workbook, holds="inspection.covers")
    assert (covers.holds, covers.result["covers"][0]["count"]) == ("inspection.covers", 5)
    with pytest.raises(InputError, match="“Carbonation column”"):
        fit(b"Cover [mm]\n44\n50\n56\n47\n", "a.csv", holds="inspection.carbonation")


def test_the_projects_age_serves_only_a_table_without_its_own():
    def age(data):
        view = fit(data, "a.csv", project_age="32 years")
        return view.result["profiles"][0]["age"], "the project's 32 years" in view.offer.reason

    assert age(UNDATED) == (32, True)
    assert age(b"Age: 12 years\n" + UNDATED) == (12, False)


def test_the_projects_tests_are_shown_as_the_project_reads_them():
    keys = {"inspection.diffusion_tests": "a.csv", "inspection.diffusion_where": "Mix=deck"}
    text, files = projects.text(projects.QUAY, keys), Files(None, {"a.csv": TWO_MIXES})
    (own,) = form_of(text, files, None, "si").measurements
    view = fit(TWO_MIXES, own.text, holds=own.key, options=own.options)
    assert len(view.result["diffusion_tests"]) == 3
    assert edited(text, view.offer.edits, files, lambda share: None) == text


def test_an_unread_table_shows_only_the_options_of_what_it_holds(app):
    app.tab("Laboratory").choose_files("Choose a file", {"a.csv": b"Pos;A;B\n1;45;47\n2;51;44\n3;39;50\n"})
    expect(app.box("Cover column")).to_be_visible()
    expect(app.box("Points to skip")).to_be_hidden()
    app.box("The table holds").select_option(label="Cover survey")
    expect(app.box("Chloride column")).to_be_hidden()
    app.box("Cover column").select_option("B")
    app.box("Cover unit").select_option("mm")
    app.settled().press("Use in the project")
    expect(app.field("member.cover")).to_contain_text("3 readings")
    app.example("existing")
    expect(app.tab("Laboratory").panel).not_to_contain_text("a.csv")
    app.press("The project's cover survey")
    expect(app.box("The table holds")).to_have_value("inspection.covers")
