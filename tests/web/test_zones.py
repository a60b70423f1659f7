"""Zones in the page's routes: their forms, what a specification applies, and the design job's questions."""

import pytest

import coverlife
from coverlife.project.jobs import new_project
from coverlife.project.project import cases
from coverlife.project.templates import template

PIER = template("zones")[0]


def fields(form):
    return {field["key"]: field for section in form["sections"] for field in section["fields"]}


def test_a_zone_has_a_form_of_its_own(post):
    form = post("edit", PIER, alternative="zone 1")
    assert [case["places"] for case in form["cases"]] == [
        [0, "zone 0"],
        [1, "zone 0"],
        [0, "zone 1"],
        [1, "zone 1"],
    ]
    shown = fields(form)
    assert [shown[key]["origin"] for key in ("code.exposure_class", "member.cover")] == [
        "written",
        "inherited",
    ]
    assert "Fly ash; Slag" in shown["concrete.diffusion"]["notes"][0]
    assert post("edit", PIER, alternative="zone 7")["alternative"] == "zone 1"


def test_a_fault_names_its_zone(post):
    edit = {"action": "set", "key": "member.thickness", "value": "50 mm", "alternative": "zone 0"}
    (problem,) = post("edit", PIER, edits=[edit])["problems"]
    assert (problem["zone"], problem["alternative"], problem["where"]) == ("Pier stem", "", "member.cover")


def test_the_schedule_is_applied_to_the_zones_and_then_holds(post):
    view = post("studies/specify", PIER)
    recommended = [proposal for proposal in view["proposals"] if proposal["is_recommended"]]
    edits = [edit for proposal in recommended for offer in proposal["offers"] for edit in offer["edits"]]
    assert edits
    assert {edit["alternative"] for edit in edits} <= {"zone 0", "zone 1"}
    applied = coverlife.run(coverlife.loads(post("edit", PIER, edits=edits)["text"]))
    scheduled = view["result"]["totals"]["recommended"]
    runs = [run for run in applied.alternatives if {"zone": run.zone, "name": run.name} in scheduled["zones"]]
    assert [run.verdict for run in runs] == ["passes", "passes"]
    assert sum(run.cost.expected_total for run in runs) == pytest.approx(scheduled["expected_cost"])


def test_the_design_job_asks_for_each_zones_exposure():
    answers = {
        "name": "Quay",
        "design_life": "100 years",
        "member.cover": "60 mm",
        "member.cover.sd": "6 mm",
        "model": "duracon",
        "concrete.preset": "duracon-cem-iii-b",
        "exposure.temperature": "10 degC",
        "code.standard": "EN 1992-1-1:2004",
        "zone 0/name": "Splash",
        "zone 0/exposure.preset": "marine-high",
        "zone 0/code.exposure_class": "XS3",
        "zone 1/name": "Soffit",
        "zone 1/exposure.preset": "marine-average",
    }
    unfinished = new_project("design", answers)
    assert unfinished.text is None
    asked = [question.id for question in unfinished.questions]
    assert {"zone 1/code.exposure_class", "zone 1/cost.quantity", "zone 2/name"} < set(asked)
    assert "exposure.preset" not in asked
    project = coverlife.loads(new_project("design", answers | {"zone 1/code.exposure_class": "XS1"}).text)
    assert [(case.zone, case.inputs["code.exposure_class"].reading) for case in cases(project)] == [
        ("Splash", "XS3"),
        ("Soffit", "XS1"),
    ]


def test_the_design_job_asks_for_the_binder_content_that_a_zones_exposure_needs():
    for exposure, is_needed in (("submerged", True), ("marine-high", False)):
        found = new_project("design", {"zone 0/name": "Piles", "zone 0/exposure.preset": exposure})
        assert ("concrete.binder_content" in [question.id for question in found.questions]) == is_needed
