"""Adding a protection, a repair or a design code to a project."""

import projects
import pytest
from web.helpers import taken

import coverlife
from coverlife.project.project import cases
from coverlife.project.templates import template

OLD = {"inspection.age": "20 years"}
COATING = {"coating.life": "15 years", "coating.life.sd": "3 years", "coating.equivalent_cover": "200 mm"}


def test_every_addition_gives_a_project_that_runs(post):
    given = {
        "member.cover": "70 mm",
        "concrete.water_binder": "0.28",
        "concrete.fly_ash": "25 %",
        "concrete.slag": "30 %",
        "concrete.silica_fume": "8 %",
        "concrete.diffusion": "1e-12 m2/s",
        "concrete.ageing": "0.4",
        "steel.inhibitor_dose": "15 L/m3",
        "concrete.binder_content": "350 kg/m3",
        "code.minimum_cover": "45 mm",
        "overlay.every": "25 years",
        "overlay.removal": "20 mm",
        "overlay.diffusion": "2e-12 m2/s",
        "overlay.diffusion.sd": "4e-13 m2/s",
        "coating.at": "10 years",
        **COATING,
    }
    text = projects.text(projects.DECK)
    additions = post("edit", text)["additions"]
    assert {each["kind"] for each in additions} == {"protection", "repair", "code"}
    for each in additions:
        reply = post("additions", text, name=each["name"], answers=given)
        assert reply["offer"], (each["name"], reply["problems"], [q["id"] for q in reply["questions"]])
        found = cases(coverlife.loads(taken(post, text, reply["offer"])))
        assert len(found) == (1 if each["kind"] == "code" else 2)
        assert found[-1].inputs != cases(coverlife.loads(text))[0].inputs


@pytest.mark.parametrize(
    ("keys", "entered"), [(projects.DECK, "barrier.type"), (projects.QUAY, "coating.at")]
)
def test_a_surface_protection_at_construction_is_a_barrier_only_where_chloride_builds_up(post, keys, entered):
    text, answers = projects.text(keys), COATING | {"coating.at": "0 years", "barrier.type": "sealer"}
    offer = post("additions", text, name="Surface protection", answers=answers)["offer"]
    assert {edit["key"] for edit in offer["edits"]} & {"barrier.type", "coating.at"} == {entered}
    plain, protected = coverlife.run(coverlife.loads(taken(post, text, offer))).alternatives
    assert protected.initiation.service_life > plain.initiation.service_life


def test_an_old_structure_is_offered_repairs_beside_doing_nothing(post):
    text = projects.text(projects.QUAY, OLD)
    form = post("edit", text)
    assert [each["name"] for each in form["additions"]] == ["Surface protection", "Coating", "Overlay"]
    barrier = next(f for section in form["sections"] for f in section["fields"] if f["key"] == "barrier.type")
    assert "since construction" in barrier["notes"][0]
    assert post("additions", text, name="Coating")["offer"] is None
    post("additions", text, status=422, name="Stainless bars")

    # One price of the user's must not be set against the defaults, which are in another currency.
    priced = post("additions", text, name="Coating", answers=COATING | {"cost.coating_price": "45 /m2"})
    assert priced["offer"] is None
    assert "cost.repair_price" in [each["id"] for each in priced["questions"] if each["required"]]

    for _ in range(2):
        text = taken(post, text, post("additions", text, name="Coating", answers=COATING)["offer"])
    assert coverlife.loads(text).alternatives == ("Do nothing", "Coating", "Coating (2)")
    only_plans = taken(post, text, {"edits": [{"action": "remove_alternative", "alternative": 0}]})
    text = taken(post, only_plans, post("additions", only_plans, name="Coating", answers=COATING)["offer"])
    assert coverlife.loads(text).alternatives[2:] == ("Do nothing", "Coating (3)")


@pytest.mark.parametrize(("cover", "is_added"), [("15 mm", False), ("2 in", False), ("6 in", True)])
def test_more_cover_must_be_more(post, cover, is_added):
    text = projects.text(projects.QUAY, {"member.cover": "normal(50.8, 6) mm"})
    reply = post("additions", text, name="More cover", answers={"member.cover": cover})
    assert bool(reply["offer"]) == is_added
    assert [each["where"] for each in reply["problems"]] == ([] if is_added else ["member.cover"])


@pytest.mark.parametrize(
    ("name", "needed"),
    [("Coating", {"coating.life", "coating.equivalent_cover"}), ("Overlay", {"overlay.every"})],
)
def test_a_treatment_is_asked_how_long_it_lasts_but_not_for_a_date(post, name, needed):
    asked = post("additions", projects.text(projects.QUAY, OLD), name=name)["questions"]
    assert needed <= {question["id"] for question in asked if question["required"]}
    assert not [question for question in asked if question["id"].endswith(".at")]


@pytest.mark.parametrize(("changes", "date", "share"), [(OLD, 20, 1.0), ({}, 0, 0.1)])
def test_only_an_old_structure_patches_all_that_cracks(post, changes, date, share):
    prices = {"cost.coating_price": "45 /m2", "cost.repair_price": "600 /m2", "cost.study_period": "40 years"}
    text = projects.text(projects.QUAY, changes | {"member.thickness": "300 mm"})
    text = taken(post, text, post("additions", text, name="Coating", answers=COATING | prices)["offer"])
    inputs = cases(coverlife.loads(text))[1].inputs
    assert (inputs["coating.at"].mean, inputs["cost.repair_share"].mean) == (date, pytest.approx(share))
    assert ("residual_value = true" in text) == bool(changes)


def test_an_answer_that_cannot_be_read_is_told_at_its_question(post):
    answers = {"overlay.removal": "deep", "overlay.diffusion": "2e-12 m2/s"}
    reply = post("additions", projects.text(projects.DECK), name="Overlay", answers=answers)
    assert (reply["offer"], [problem["where"] for problem in reply["problems"]]) == (
        None,
        ["overlay.removal"],
    )


def test_an_answer_in_a_us_form_may_have_thousands_separators(post):
    answers = COATING | {
        "coating.at": "10 years",
        "cost.coating_price": "4 /ft2",
        "cost.quantity": "120,000 ft2",
    }
    answers |= {"cost.repair_price": "1,200", "cost.study_period": "75 years"}
    text = projects.text(projects.DECK)
    text = taken(post, text, post("additions", text, name="Coating", answers=answers, units="us")["offer"])
    (_, coated) = cases(coverlife.loads(text))
    assert [coated.inputs[f"cost.{key}"].text() for key in ("quantity", "repair_price")] == [
        "120000 ft2",
        "1200 /m2",
    ]


@pytest.mark.parametrize(
    ("name", "answers", "factor"),
    [
        (
            "Coating",
            COATING | {"coating.at": "10 years", "cost.coating_price": "45 /m2"},
            "cost.coating_carbon",
        ),
        ("Membrane", {}, "cost.barrier_carbon"),
    ],
)
def test_where_carbon_is_counted_an_addition_asks_for_its_own_factor(post, name, answers, factor):
    text = projects.text(
        projects.DECK, {f"cost.{part}_carbon": "1" for part in ("concrete", "steel", "repair")}
    )
    assert post("additions", text, name=name, answers=answers)["offer"] is None
    offer = post("additions", text, name=name, answers=answers | {factor: "3 /m2"})["offer"]
    assert cases(coverlife.loads(taken(post, text, offer)))[-1].inputs[factor].mean == 3


def test_a_tested_concrete_has_its_own_binder_and_not_the_projects(post):
    answers = {"concrete.diffusion": "2.5e-12 m2/s", "concrete.binder": "CEM III/B"}
    mix = {"concrete.binder": "CEM I", "concrete.water_binder": "0.4"}
    text = projects.text(projects.QUAY, mix | {"concrete.diffusion": None, "concrete.ageing": None})
    offer = post("additions", text, name="Tested concrete", answers=answers)["offer"]
    tested = cases(coverlife.loads(taken(post, text, offer)))[-1]
    assert tested.inputs["concrete.binder"].text() == "CEM III/B"
    assert tested.inputs["concrete.ageing"].mean == pytest.approx(0.45)  # fib Bulletin 34, for that cement


@pytest.mark.parametrize(
    ("name", "key"), [("Tested concrete", "cost.concrete_carbon"), ("Stainless bars", "cost.steel_carbon")]
)
def test_another_material_is_asked_for_its_own_carbon(post, name, key):
    factors = {
        "cost.concrete_carbon": "380 /m3",
        "cost.steel_carbon": "0.8 /kg",
        "cost.repair_carbon": "35 /m2",
    }
    text = projects.text(projects.QUAY, factors | {"member.thickness": "400 mm"})
    asked = {question["id"] for question in post("additions", text, name=name)["questions"]}
    assert asked & set(factors) == {key}


def test_a_tested_concrete_is_asked_for_its_scatter_where_the_base_has_none_to_lend(post):
    def wants_scatter(text):
        asked = post("additions", text, name="Tested concrete", strict=True)["questions"]
        return next(question["scatter"] for question in asked if question["id"] == "concrete.diffusion")

    assert wants_scatter(template("zones")[0])
    assert not wants_scatter(projects.text(projects.QUAY))


def test_work_that_is_surveyed_only_by_zone_is_offered_repairs_and_no_other_concrete(post):
    text = projects.text(projects.QUAY, extra='[[zone]]\nname = "Wall"\ninspection.covers = "covers.csv"\n')
    form = post("edit", text, files={"covers.csv": b"Cover (mm)\n44\n50\n56\n47\n53"})
    assert {addition["kind"] for addition in form["additions"]} == {"repair"}
