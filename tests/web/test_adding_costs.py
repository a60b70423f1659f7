"""Costs need cracking to be calculated, but adding them in the page never changes a verdict."""

import projects
import pytest
from web.helpers import put

import coverlife
from coverlife.project.project import cases
from coverlife.studies.prices import default_prices

# It passes its target for corrosion, and would fail the stricter default target for cracking.
QUAY = projects.text(
    projects.QUAY,
    {"member.cover": "lognormal(72, 10) mm", "member.thickness": "400 mm", "analysis.samples": "2048"},
)
ADD_COSTS = {"action": "add_table", "key": "cost"}


@pytest.fixture
def edited(client):
    def edited(text, *edits):
        form = client.post("/api/edit", json={"project": {"text": text}, "edits": edits}).json()
        assert form["problems"] == []
        return form["text"]

    return edited


def judged(text):
    """The limit states that each alternative must meet."""
    return [list(filter(case.is_judged, case.limit_states)) for case in cases(coverlife.loads(text))]


def test_a_quay_that_passes_still_does(edited):
    as_released = coverlife.run(coverlife.loads(QUAY + "[cost]\n")).alternatives[0]
    assert [state.meets_target for state in as_released.limit_states] == [True, False]
    costed = coverlife.run(coverlife.loads(edited(QUAY, ADD_COSTS))).alternatives[0]
    assert costed.cost.expected_total == pytest.approx(as_released.cost.expected_total, rel=0.01)
    assert (as_released.verdict, costed.verdict) == ("fails", "passes")


@pytest.mark.parametrize(
    "edit", [ADD_COSTS, put("cost.repair_price", "300 /m2"), put("propagation.model", "fixed")], ids=str
)
def test_no_edit_brings_in_a_target_unasked(edited, edit):
    text = edited(QUAY, edit)
    assert cases(coverlife.loads(text))[0].limit_states == ("initiation", "cracking")
    assert judged(text) == [["initiation"]]
    assert judged(edited(text, put("target.cracking", "5 %"))) == [["initiation", "cracking"]]


@pytest.mark.parametrize(
    "extra", ["[cost]\n", 'propagation.model = "fixed"\n', 'target.cracking = "5 %"\n'], ids=str.strip
)
def test_a_target_that_held_before_or_was_entered_stays(edited, extra):
    text = edited(QUAY + extra, ADD_COSTS, put("cost.currency", "EUR"))
    assert judged(text) == [["initiation", "cracking"]]


def test_each_alternative_keeps_its_own_targets(edited):
    text = QUAY + '[[alternative]]\nname = "A"\n[[alternative]]\nname = "B"\npropagation.period = "9 years"\n'
    assert judged(edited(text, ADD_COSTS)) == judged(text) == [["initiation"], ["initiation", "cracking"]]


def test_removing_the_costs_undoes_adding_them(edited):
    assert edited(edited(QUAY, ADD_COSTS), {"action": "remove", "key": "cost"}) == QUAY


def test_a_repair_with_a_price_brings_in_no_target(client, edited):
    answers = {"coating.at": "10 years", "coating.life": "15 years", "coating.life.sd": "3 years"}
    answers |= {
        "coating.equivalent_cover": "200 mm",
        "cost.coating_price": "20 /m2",
        "cost.repair_price": "300 /m2",
        "cost.study_period": "100 years",
    }
    added = client.post(
        "/api/additions", json={"project": {"text": QUAY}, "name": "Coating", "answers": answers}
    )
    text = edited(QUAY, *added.json()["offer"]["edits"])
    assert "[cost]" in text
    assert judged(text) == [["initiation"], ["initiation"]]


def test_adding_costs_asks_for_the_currency_and_every_price(post, edited):
    answers = {
        "cost.concrete_price": "120 /m3",
        "cost.steel_price": "1.2 /kg",
        "cost.repair_price": "500 /m2",
    }
    assert post("additions", QUAY, name="Costs", answers=answers, strict=True)["offer"] is None
    offer = post("additions", QUAY, name="Costs", answers=answers | {"cost.currency": "EUR"}, strict=True)[
        "offer"
    ]
    (case,) = cases(coverlife.loads(edited(QUAY, *offer["edits"])))
    assert default_prices(case) == []
    assert case.inputs["cost.study_period"].mean == case.inputs["design_life"].mean


def test_a_priced_concrete_is_set_against_the_bases_own_price(post, edited):
    answers = {"concrete.diffusion": "2e-12 m2/s", "concrete.ageing": "0.4", "cost.concrete_price": "150 /m3"}
    answers |= {"base/cost.concrete_price": "120 /m3", "cost.steel_price": "1.2 /kg"}
    answers |= {"cost.repair_price": "500 /m2", "cost.currency": "EUR"}
    offer = post("additions", QUAY, name="Tested concrete", answers=answers, strict=True)["offer"]
    found = cases(coverlife.loads(edited(QUAY, *offer["edits"])))
    assert [case.inputs["cost.concrete_price"].mean for case in found] == [120, 150]
