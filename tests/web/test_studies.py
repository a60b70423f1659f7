"""The routes that run a study."""

import json

import projects
import pytest
from web.helpers import BOTH, QUAY, TWO

import coverlife


@pytest.mark.parametrize("study", ["run", "design", "sensitivity", "chloride"])
def test_a_study_gives_the_numbers_of_the_library(post, study):
    expected = getattr(coverlife, study)(coverlife.loads(QUAY)).to_dict()
    view = post(f"studies/{study}", QUAY)
    assert view["result"] == json.loads(json.dumps(expected))
    assert view["blocks"]
    assert view["charts"]


def test_a_reused_alternative_never_stands_in_for_a_changed_one(post):
    for extra in ("", 'member.cover.sd = "3 mm"', "analysis.seed = 5", 'steel.diameter = "9 mm"', "[cost]"):
        text = (
            TWO.replace("format = 1", 'format = 1\nmember.thickness = "300 mm"\nsteel.type = "black"') + extra
        )
        assert post("studies/run", text)["result"] == coverlife.run(coverlife.loads(text)).to_dict()


def test_a_study_can_be_of_one_alternative(post):
    assert [card["name"] for card in post("studies/run", TWO, alternative=1)["cards"]] == ["Two"]
    assert post("studies/run", TWO, alternative=2, status=422)["problems"][0]["where"] == "alternative"


def test_a_model_that_lacks_an_input_is_left_out_with_the_reason(post):
    mix = {
        "model": "life365",
        "concrete.diffusion": None,
        "concrete.ageing": None,
        "concrete.water_binder": "0.4",
    }
    view = post("studies/models", projects.text(projects.QUAY, mix | {"analysis.samples": "256"}))
    assert [point["alternatives"][0]["model"] for point in view["result"]["points"]] == ["life365"]
    answer = view["blocks"][: view["answered"]]
    assert any(block.get("text", "").startswith("fib is left out. “Binder") for block in answer)


def test_comparing_models_leaves_carbonation_out(client):
    sent = {"text": projects.text(projects.FACADE | projects.QUAY, {"analysis.samples": "256"}, BOTH)}
    points = client.post("/api/studies/models", json={"project": sent}).json()["result"]["points"]
    assert [[each["name"] for each in point["alternatives"]] for point in points] == [["Salt"]] * 3


def test_an_answer_without_its_basis_is_the_start_of_the_whole(post):
    whole, answer = (post("studies/run", QUAY, basis=basis) for basis in (True, False))
    assert answer["blocks"] == whole["blocks"][: whole["answered"]] != whole["blocks"]
    assert list(answer["charts"].values()) == list(whole["charts"].values())[:1]
    assert answer["notices"] == whole["notices"]
