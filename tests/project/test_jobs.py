"""A new project from a job's questions."""

import tomllib
from datetime import date

import pytest

import coverlife
from coverlife.errors import InputError
from coverlife.project.document import flattened
from coverlife.project.jobs import JOBS, new_project
from coverlife.project.project import cases
from coverlife.project.schema import MODEL
from coverlife.studies.prices import default_prices

# Something sensible for every number that may be asked.
NUMBERS = {
    "name": 'Pier "7"\u2028north',
    "design_life": "80 years",
    "member.cover": "55 mm",
    "member.cover.sd": "7 mm",
    "member.thickness": "300 mm",
    "member.width": "500 mm",
    "member.diameter": "600 mm",
    "exposure.temperature": "11 degC",
    "exposure.surface_chloride": "3 % binder",
    "exposure.surface_chloride.sd": "0,9 % binder",
    "exposure.distance_from_sea": "0.2 km",
    "exposure.distance_from_road": "2 m",
    "concrete.water_binder": "0.45",
    "concrete.fly_ash": "25 %",
    "concrete.silica_fume": "6 %",
    "concrete.ageing": "0.4",
    "concrete.ageing.sd": "0.08",
    "concrete.binder_content": "360 kg/m3",
    "carbonation.humidity": "70 %",
    "carbonation.wetness": "20 %",
    "carbonation.curing": "3 days",
    "built": "1991",
    "inspection.age": "2026",
    "target.cracking": "15 %",
    "More cover/member.cover": "70 mm",
    "Calcium nitrite/steel.inhibitor_dose": "15 L/m3",
    "Longer curing/carbonation.curing": "10 days",
    "Less water/concrete.water_binder": "0.4",
    "Silica fume concrete/concrete.silica_fume": "8 %",
    "concrete.slag": "40 %",
    "Tested concrete/concrete.diffusion": "3e-12 m2/s",
    "cost.steel_price": "1.3 /kg",
    "cost.inhibitor_price": "2 /L",
    "cost.barrier_price": "30 /m2",
    "cost.concrete_carbon": "300 /m3",
    "cost.steel_carbon": "0.8 /kg",
    "Stainless bars/cost.steel_carbon": "3.8 /kg",
    "cost.repair_carbon": "35 /m2",
    "cost.inhibitor_carbon": "1 /L",
    "cost.barrier_carbon": "5 /m2",
    "cost.coating_carbon": "3 /m2",
    "cost.concrete_price": "130 /m3",
    "Surface protection/coating.at": "0 years",
    "coating.life": "15 years",
    "coating.life.sd": "3 years",
    "coating.equivalent_cover": "200 mm",
    "cost.coating_price": "45 /m2",
    "today": "2027",
    "cost.quantity": "600 m2",
    "cost.currency": "EUR",
    "cost.repair_price": "600 /m2",
    "cost.repair_interval": "12 years",
    "cost.study_period": "40 years",
    "cost.discount_rate": "4 %",
}
STARTING = list(JOBS)


def answered(job, given):
    """As a user would: only what is needed, with the first of any choices, and every protection."""
    answers = {"today": NUMBERS["today"]} | given
    for _ in range(6):
        found = new_project(job, answers)
        before = dict(answers)
        answers |= dict.fromkeys((each.name for each in found.protections), "yes")
        for question in found.questions:
            if question.is_required and question.id not in found.answers:
                choice = next(iter(question.declared.choices), None)
                answers[question.id] = choice or NUMBERS.get(question.id) or NUMBERS[question.declared.key]
                if question.wants_scatter:
                    answers[f"{question.id}.sd"] = NUMBERS[f"{question.declared}.sd"]
        if answers == before:
            return found
    raise AssertionError("The questions never end.")


def ids(found):
    return [question.id for question in found.questions]


@pytest.mark.parametrize("job", STARTING)
@pytest.mark.parametrize("model", MODEL.choices)
def test_every_job_and_model_gives_a_project_of_the_answers_and_named_presets(job, model):
    found = answered(job, {"model": model})
    assert found.problems == ()
    base = flattened({k: v for k, v in tomllib.loads(found.text).items() if k != "alternative"})
    assert base.keys() - {
        "format",
        "cost",
        *map(str, (*JOBS[job].writes, *JOBS[job].copies)),
    } == found.answers.keys() & set(ids(found)) - {
        question.id for question in found.questions if question.protection
    }
    project = coverlife.loads(found.text)
    assert project.name == 'Pier "7" north'
    first = cases(project)[0]
    assert first.inputs["member.cover"].text() == "normal(55, 7) mm"
    for key, resolved in first.inputs.items():
        assert (resolved.origin == "written") == (key in base)
        assert resolved.origin == "written" or resolved.source
    graves = [notice.keys[0] for notice in first.notices if notice.severity == "grave"]
    assert set(graves) <= {"carbonation.inverse_resistance"}  # fib's table for it is doubted


@pytest.mark.parametrize(
    ("key", "choice"),
    [
        (question.id, choice)
        for question in new_project("design", {"code.standard": "EN 1992-1-1:2023"}).questions
        for choice in question.declared.choices
        if question.id
        in ("exposure.preset", "concrete.binder", "member.shape", "steel.type", "code.standard")
    ],
)
def test_no_choice_is_a_dead_end(key, choice):
    found = answered("design", {key: choice})
    assert found.problems == ()
    assert found.text


def test_a_new_network_patches_all_that_cracks_and_spreads_its_backlog_over_the_interval():
    cost = tomllib.loads(answered("network", {}).text)["cost"]
    assert cost["repair_share"] == "100 %" and cost["backlog_period"] == cost["repair_interval"] == "12 years"


def test_a_program_that_answers_only_the_released_questions_still_gets_a_base():
    released = {
        id: text for id, text in answered("design", {}).answers.items() if not id.startswith("target.")
    }
    assert "cost" not in tomllib.loads(new_project("network", released, excused=["built"]).text)


def test_each_model_is_asked_for_its_own_description_of_the_concrete():
    def concrete(**answers):
        return [id for id in ids(new_project("design", answers)) if id.startswith("concrete.")]

    assert concrete(model="fib") == ["concrete.binder", "concrete.water_binder"]
    assert concrete(model="duracon") == ["concrete.preset"]
    assert "concrete.binder" not in concrete(model="life365")
    assert concrete(model="carbonation", **{"carbonation.rate": "3 mm/year^0.5"}) == []
    assert "concrete.slag" in concrete(model="life365")


def test_an_answer_to_a_question_that_has_gone_is_not_written():
    found = answered("design", {"model": "duracon", "concrete.binder": "CEM I", "concrete.slag": "30 %"})
    assert "concrete.binder" not in cases(coverlife.loads(found.text))[0].inputs
    assert "slag =" not in found.text


def test_protections_become_alternatives_and_the_binder_content_is_asked_once():
    found = answered("protect", {"exposure.preset": "marine-high"})
    assert ids(found).count("concrete.binder_content") == 1
    by_name = {case.name: case for case in cases(coverlife.loads(found.text))}
    assert "Membrane" not in by_name  # this exposure has no build-up for it to slow
    assert by_name["Cover 70 mm"].inputs["member.cover"].text() == "normal(70, 7) mm"
    assert by_name["Stainless bars"].inputs["steel.critical_chloride"].origin == "preset"


@pytest.mark.parametrize("model", MODEL.choices)
def test_better_concretes_come_first_each_with_its_price_and_none_is_ignored(model):
    found = answered("protect", {"model": model, "concrete.preset": "duracon-cem-iii-b"})
    plain, *others = cases(coverlife.loads(found.text))
    concretes = others[: [case.name for case in others].index("Cover 70 mm")]
    assert concretes
    for case in concretes:
        assert case.inputs["cost.concrete_price"].text() == "130 /m3"
        changed = {key for key, used in plain.inputs.items() if case.inputs.get(key) != used}
        assert changed & {"concrete.diffusion", "concrete.ageing", "carbonation.inverse_resistance"}


def test_protections_are_judged_only_if_a_target_is_given():
    for given, is_judged in (({}, False), ({"target.initiation": "20 %"}, True)):
        plain = cases(coverlife.loads(answered("protect", given).text))[0]
        assert plain.is_judged("initiation") == is_judged


def test_a_carbonation_rate_needs_the_curing_of_its_specimens():
    found = new_project("design", {"model": "carbonation", "carbonation.rate": "3 mm/year^0.5"})
    assert [q.is_required for q in found.questions if q.id == "carbonation.specimen_curing"] == [True]


def test_an_old_structure_is_judged_on_the_damage_that_is_accepted_and_dated_in_calendar_years():
    found = answered("assess", {"inspection.damaged_share": "4 %"})
    (case,) = cases(coverlife.loads(found.text))
    assert "built = 1991\n" in found.text and "age = 2026\n" in found.text
    assert (case.today, case.target("cracking"), case.is_judged("initiation")) == (36, 0.15, False)
    (strict,) = cases(coverlife.loads(answered("assess", {"target.initiation": "30 %"}).text))
    assert strict.is_judged("initiation") and strict.target("initiation") == 0.3
    assert [problem.where for problem in answered("assess", {"inspection.age": "1985"}).problems] == [
        "inspection.age"
    ]


def test_a_fault_is_told_at_its_question_and_an_open_question_is_none():
    assert new_project("design", {}).problems == ()
    found = new_project(
        "design", {"design_life": "900 years", "member.cover": "5o mm", "member.cover.sd": "5 mm"}
    )
    assert {problem.where for problem in found.problems} == {"design_life", "member.cover"}
    assert found.text is None
    found = answered("design", {"concrete.water_binder": "0.7"})
    assert [problem.where for problem in found.problems] == ["concrete.water_binder"]
    with pytest.raises(InputError, match="not a job"):
        new_project("demolish", {})


def test_the_extra_cover_is_not_taken_for_the_whole():
    answers = {id: text for id, text in NUMBERS.items() if not id.endswith("_carbon")}
    answers |= {"exposure.preset": "marine-high", "concrete.binder": "CEM I", "More cover": "yes"}
    assert new_project("protect", answers).text
    found = new_project("protect", answers | {"More cover/member.cover": "15 mm"})
    assert (found.text, [each.where for each in found.problems]) == (None, ["More cover/member.cover"])


@pytest.mark.parametrize(
    ("job", "key", "answer"),
    [("protect", "cost.study_period", "80 years"), ("accept", "code.standard", "EN 1992-1-1:2004")],
)
def test_what_a_job_hangs_on_can_be_said_at_the_start(job, key, answer):
    assert f'"{answer}"' in answered(job, {key: answer}).text


@pytest.mark.parametrize("job", [job for job in JOBS if job not in ("assess", "network")])
def test_no_job_brings_in_a_target_for_cracking_unasked(job):
    for case in cases(coverlife.loads(answered(job, {}).text)):
        assert "cracking" not in filter(case.is_judged, case.limit_states)


def entered(job, given):
    return tomllib.loads(answered(job, given).text)


@pytest.mark.parametrize(
    ("exposure", "date", "table"),
    [("tidal", "0 years", "barrier"), ("tidal", "0.5 years", "coating"), ("submerged", "0 years", "coating")],
)
def test_the_date_of_a_surface_protection_decides_its_keys(exposure, date, table):
    given = {"model": "life365", "exposure.preset": exposure, "Surface protection/coating.at": date}
    given["Surface protection/name"] = "Own"
    alternatives = {keys["name"]: keys for keys in entered("protect", given)["alternative"]}
    assert alternatives["Own"].keys() - {"cost"} == {"name", table}


@pytest.mark.parametrize(
    ("model", "key", "results"),
    [
        *(
            (model, "concrete.diffusion", ("8e-12 m2/s", "3e-12 m2/s"))
            for model in ("fib", "duracon", "life365")
        ),
        ("carbonation", "carbonation.rate", ("4 mm/year^0.5", "2 mm/year^0.5")),
    ],
)
def test_a_design_starts_from_tested_concretes_with_quantities_and_carbon(model, key, results):
    given = {"model": model, "concrete.water_binder": "0.6", "zone 0/name": "Stem", "zone 1/name": "Head"}
    given |= {"zone 0/cost.quantity": "240 m2", "cost.steel_price": "1.3 /kg"}
    given |= {"cost.steel_carbon": "0.8 /kg", "cost.repair_carbon": "35 /m2"}
    for index, result in enumerate(results):
        own = {"name": f"Mix {index}", key: result, f"{key}.sd": f"0.{result}"}
        own |= {"cost.concrete_carbon": f"{300 - 100 * index} /m3", "carbonation.specimen_curing": "7 days"}
        given |= {f"concrete {index}/{id}": answer for id, answer in own.items()}
    text = answered("design", given).text
    found = cases(coverlife.loads(text))
    assert [case.label for case in found] == ["Stem: Mix 0", "Stem: Mix 1", "Head: Mix 0", "Head: Mix 1"]
    assert [case.inputs[key].reading.mean for case in found[:2]] == [float(r.split()[0]) for r in results]
    assert [case.inputs["cost.quantity"].mean for case in found] == [240, 240, 600, 600]
    assert [case.inputs["cost.concrete_carbon"].mean for case in found[:2]] == [300, 200]
    assert "water_binder" not in text  # the mix that was answered first is no longer asked for
    assert not any(case.is_judged("cracking") for case in found)
    assert [notice.text for case in found for notice in case.notices if "ignored" in notice.code] == []


def test_a_choice_takes_no_price_from_the_defaults_and_counts_each_options_own_carbon():
    found = answered(
        "protect", {"model": "life365", "design_life": "80 years", "cost.concrete_carbon": "380 /m3"}
    )
    by_name = {case.name: case for case in cases(coverlife.loads(found.text))}
    assert {"Slag 40 %", "Water/binder ratio 0.4", "Cover 70 mm"} < by_name.keys()
    for name, case in by_name.items():
        assert default_prices(case) == [] or name in ("Membrane", "Sealer")  # which the page does not offer
        assert case.inputs["cost.study_period"].mean == case.inputs["design_life"].mean == 80
    assert by_name["Stainless bars"].inputs["cost.steel_carbon"].mean == 3.8
    assert by_name["Slag 40 %"].inputs["cost.concrete_carbon"].mean == 300


def test_an_assessment_is_decided_this_year_and_not_in_that_of_its_survey():
    assert new_project("assess", {"inspection.age": "2018"}).answers["today"] == str(date.today().year)


def test_a_usual_answer_that_is_cleared_is_asked_for():
    answers = answered("design", {}).answers
    assert answers["target.initiation"] == "10 %"
    assert new_project("design", {**answers, "target.initiation": ""}).text is None


def test_cores_need_no_exposure():
    assert "preset" not in entered("assess", {"inspection.profiles": "cores.csv"})["exposure"]


def test_each_zone_of_new_work_has_its_own_cover_and_survey():
    given = {"zone 0/name": "Wall", "zone 0/inspection.covers": "wall.csv", "zone 1/name": "Deck"}
    wall, deck = entered(
        "accept", given | {"zone 1/member.cover": "40 mm", "zone 1/member.cover.sd": "5 mm"}
    )["zone"]
    assert (wall["inspection"], "inspection" in deck) == ({"covers": "wall.csv"}, False)
    assert [zone["member"]["cover"] for zone in (wall, deck)] == ["normal(55, 7) mm", "normal(40, 5) mm"]


@pytest.mark.parametrize("job", ["design", "accept"])
def test_an_answer_brings_in_questions_only_below_itself(job):
    named = {"zone 0/name": "Stem", "concrete 0/name": "Mix", "code.standard": "EN 1992-1-1:2004"}
    optional = {"zone 0/cost.quantity": "240 m2", "concrete 0/cost.concrete_carbon": "300 /m3"}
    optional |= {
        "concrete 0/concrete.diffusion": "3e-12 m2/s",
        "concrete 0/concrete.diffusion.sd": "3e-13 m2/s",
    }
    whole = answered(job, named | optional)
    answers, before = {}, ids(new_project(job, {}))
    for id in (id for id in ids(whole) if id in whole.answers and id in before):
        answers[id] = whole.answers[id]
        after = ids(new_project(job, answers))
        assert set(after[: after.index(id)]) <= set(before), id
        before = after
