"""What presets supply, what they say about it, and that the starters model what their titles promise."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from projects import QUAY, project

import coverlife
from coverlife.mechanisms.chloride.climate import cities
from coverlife.mechanisms.mix_tables import ADDITIONS
from coverlife.project.project import cases
from coverlife.project.templates import TEMPLATES

MIX = QUAY | {"concrete.diffusion": None, "concrete.ageing": None, "concrete.water_binder": "0.42"}
CRACKS = QUAY | {"propagation.model": "alonso", "steel.diameter": "16 mm"}


def case_of(keys, changes=None):
    return cases(project(keys, changes))[0]


def about(case, key, severity):
    return {
        notice.code: notice.text
        for notice in case.notices
        if key in notice.keys and notice.severity == severity
    }


@settings(max_examples=50, derandomize=True)
@given(st.sampled_from(list(ADDITIONS)), st.floats(100, 250), st.floats(150, 500), st.floats(0, 200))
def test_the_equivalent_ratio_is_that_of_the_masses(binder, water, cement, added):
    efficiency, total = {"fly ash": 0.5, "silica fume": 2}[binder], cement + added
    found = ADDITIONS[binder].equivalent(water / total, added / total)
    assert found == pytest.approx(water / (cement + efficiency * added))


@pytest.mark.parametrize(
    ("changes", "mean", "mark"),
    [
        ({"concrete.binder": "fly ash", "concrete.fly_ash": "25 %"}, 6.9 + 2.1 * 0.6, "B"),  # at 0.48
        ({"concrete.binder": "fly ash"}, 5.6 + 1.3 * 0.4, "B"),
        ({"concrete.binder": "fly ash", "concrete.water_binder": "0.38"}, 5.6, "B"),  # the lowest row
        ({"concrete.binder": "CEM I"}, 8.9 + 1.1 * 0.4, "B"),
        (
            {"concrete.binder": "silica fume", "concrete.silica_fume": "5 %", "concrete.ageing": "0.4"},
            4.8,
            "C",
        ),
    ],
)
def test_fibs_table_is_read_at_the_equivalent_ratio(changes, mean, mark):
    found = case_of(MIX, changes).inputs["concrete.diffusion"]
    assert (found.mean * 1e12, found.mark) == (pytest.approx(mean), mark)


def test_a_ratio_that_is_not_converted_says_so():
    plain = case_of(MIX, {"concrete.binder": "fly ash"})
    shared = case_of(MIX, {"concrete.binder": "fly ash", "concrete.fly_ash": "25 %"})
    assert "0.48" in about(plain, "concrete.fly_ash", "caution")["equivalent-ratio-assumed"]
    assert not [notice for notice in shared.notices if "concrete.fly_ash" in notice.keys]


def test_a_written_coefficient_draws_no_word_about_the_table():
    case = case_of(MIX, {"concrete.binder": "fly ash", "concrete.diffusion": QUAY["concrete.diffusion"]})
    assert "equivalent-ratio-assumed" not in {notice.code for notice in case.notices}


def test_a_share_that_the_binder_does_not_hold_is_said_to_be_ignored():
    case = case_of(MIX, {"concrete.binder": "CEM I", "concrete.fly_ash": "10 %"})
    assert "input-ignored" in about(case, "concrete.fly_ash", "grave")


def test_an_equivalent_ratio_outside_the_table_is_refused():
    with pytest.raises(coverlife.InputError, match=r"equivalent w/c of 0\.647"):
        case_of(
            MIX, {"concrete.binder": "fly ash", "concrete.fly_ash": "30 %", "concrete.water_binder": "0.55"}
        )


@pytest.mark.parametrize("binder", ["CEM I", "fly ash", "silica fume", "CEM III/B"])
def test_the_atmospheric_ageing_holds_for_any_cement(binder):
    found = case_of(MIX, {"concrete.binder": binder, "exposure.preset": "atmospheric"}).inputs[
        "concrete.ageing"
    ]
    assert (found.text(), found.mark) == ("beta(0.65, 0.12, 0, 1)", "B")


@pytest.mark.parametrize(
    ("changes", "ageing"),
    [
        ({"concrete.preset": "duracon-cem-i", "concrete.water_binder": None}, 0.37),
        ({"concrete.fly_ash": "0 %"}, 0.2),
        ({"concrete.binder": "CEM I", "concrete.ageing": "0.33"}, 0.33),
    ],
)
def test_other_concretes_keep_their_ageing_and_the_zone_is_said_to_be_idle(changes, ageing):
    case = case_of(MIX, changes | {"exposure.preset": "atmospheric"})
    assert case.inputs["concrete.ageing"].mean == pytest.approx(ageing)
    assert "input-ignored" in about(case, "exposure.preset", "grave")


def test_a_rate_that_a_fixed_period_cannot_use_is_pointed_out():
    case = case_of(QUAY, {"propagation.model": "fixed", "propagation.preset": "chloride-tidal"})
    assert "input-ignored" in about(case, "propagation.preset", "grave")


@pytest.mark.parametrize(
    ("name", "mean", "sd"),
    [
        ("chloride-wet", 4, 6),
        ("chloride-submerged", 4, 7),
        ("chloride-airborne", 30, 40),
        ("chloride-tidal", 50, 100),
        ("carbonation-sheltered", 2, 3),
        ("carbonation-unsheltered", 5, 7),
    ],
)
def test_corrosion_rates_and_those_of_another_agent(name, mean, sd):
    case = case_of(CRACKS, {"propagation.preset": name})
    rate = case.inputs_to_dict()["propagation.corrosion_rate"]
    assert (rate["mean"] * 1000, rate["sd"] * 1000) == pytest.approx((mean, sd))
    assert (rate["distribution"], rate["mark"]) == ("lognormal", "B")
    assert ("preset-for-another-agent" in about(case, "propagation.preset", "grave")) == (
        "carbonation" in name
    )


def in_city(name):
    return case_of(QUAY, {"exposure.temperature": None, "exposure.climate": name})


def test_a_city_is_named_with_its_yearly_mean():
    case = in_city("oslo")
    place = about(case, "exposure.climate", "caution")["climate-from-city"]
    assert "Oslo, Norway" in place
    assert f"{sum(case.inputs['exposure.temperature'].months) / 12:.1f} degC" in place


@pytest.mark.parametrize(
    ("name", "taken", "other"),
    [
        ("Cartagena", "Colombia", "Spain"),
        ("Granada", "Nicaragua", "Spain"),
        ("San Jose", "Costa Rica", "United States"),
    ],
)
def test_a_shared_name_says_which_city_was_taken(name, taken, other):
    text = about(in_city(name), "exposure.climate", "grave")["city-name-ambiguous"]
    assert text.index(taken) < text.index(other)
    for confirmed in (f"{name}, {taken}", re.search(r'Enter "(.+?)"', text)[1]):
        assert not about(in_city(confirmed), "exposure.climate", "grave")
    with pytest.raises(coverlife.InputError, match=taken):
        in_city(f"{name}, {other}")


def test_every_city_has_its_country():
    assert [label for label, city in cities().items() if city.country == city.code] == []


def test_a_title_that_says_splash_has_a_convection_zone():
    splashed = [starter for starter in map(coverlife.new, TEMPLATES) if "splash" in starter.name]
    assert len(splashed) >= 2
    for starter in splashed:
        assert all(case.inputs["exposure.convection_depth"].mean > 0 for case in cases(starter))


def test_the_marine_starter_meets_its_target_and_misses_it_with_less_cover():
    marine = coverlife.new("marine")
    met, missed = (
        coverlife.run(starter, samples=8192).alternatives[0].limit_states[0]
        for starter in (marine, marine.set({"member.cover": "70 mm"}))
    )
    assert met.meets_target
    assert missed.service_life == pytest.approx(67, rel=0.02)
