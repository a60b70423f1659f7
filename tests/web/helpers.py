"""What the tests of the web app share."""

import base64

import projects

import coverlife
from coverlife.document.parts import Table
from coverlife.inputs.files import Files
from coverlife.project.project import cases
from coverlife.project.templates import template
from coverlife.views import present
from coverlife.web.edits import edited
from coverlife.web.form import form_of

AWKWARD = "=1+1 <b>Pier</b> #7 $5 *north* Γέφυρα"
QUICK = {"analysis.samples": "512"}
QUAY = projects.text(projects.QUAY, {"analysis.samples": "2048"})
TWO = QUAY + '[[alternative]]\nname = "One"\n[[alternative]]\nname = "Two"\n'
BOTH = '[[alternative]]\nname = "Air"\nmodel = "carbonation"\n[[alternative]]\nname = "Salt"'
CORES = template("existing")[1]["bridge-cores.csv"]


def encoded(data):
    return base64.b64encode(data).decode()


def put(key, value, alternative=None):
    return {"action": "set", "key": key, "value": value, "alternative": alternative}


def fields_of(form):
    return {field["key"]: field for section in form["sections"] for field in section["fields"]}


def taken(post, text, offer):
    form = post("edit", text, edits=offer["edits"])
    assert form["problems"] == []
    return form["text"]


def written(text, key):
    return [case.inputs[key].text() for case in cases(coverlife.loads(text))]


def form_and_fields(text, alternative=None, files=None):
    found = form_of(text, Files(None, files or {}), alternative, "si")
    return found, {field.key: field for section in found.sections for field in section.fields}


def after(text, edits):
    return edited(text, edits, Files(None, {}), lambda share: None)


def lives_of(project):
    """The lives in the table of a run's answer, as the library gives them."""
    table = next(block for block in present.answer(coverlife.run(project), "si") if isinstance(block, Table))
    return [row[at] for row in table.rows for at, name in enumerate(table.columns) if "life" in name.lower()]


def marine(**changes):
    return coverlife.new("marine").set({key.replace("__", "."): value for key, value in changes.items()})
