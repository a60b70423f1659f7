"""A notice is a check only if it could change this decision."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from projects import QUAY, project

import coverlife
from coverlife.mechanisms.chloride.inputs import AGEING
from coverlife.project.project import only
from coverlife.studies import checks
from coverlife.studies.inspection import outlook
from coverlife.studies.preparation import prepared_case
from coverlife.studies.repair_dates import best_plan
from coverlife.studies.search import passing_cover

COLD, FEW = "city-temperatures-run-cold", "few-measurements"
IN_BERGEN = QUAY | {"exposure.temperature": None, "exposure.climate": "Bergen", "analysis.samples": "1024"}
PRICED = {"member.thickness": "500 mm", "cost.repair_price": "1 /m2", "target.cracking": "none"}
FAILS, PASSES = "normal(20, 5) mm", "normal(150, 5) mm"
JUST_PASSES = "normal(53, 5) mm"


def alternative(name, cover, price=100, *keys):
    lines = [f'name = "{name}"', f'member.cover = "{cover}"', f'cost.concrete_price = "{price} /m3"']
    return "\n".join(["[[alternative]]", *lines, *keys, ""])


def levels(result, code):
    """The level of each notice with this code, which the JSON must give alike."""
    found = [notice.level for notice in result.notices if notice.code == code]
    listed = (notice for run in result.to_dict()["alternatives"] for notice in run["notices"])
    assert {notice["level"] for notice in listed if notice["code"] == code} == set(found)
    return found


@pytest.mark.parametrize(("cover", "level"), [(JUST_PASSES, "check"), (FAILS, "basis"), (PASSES, "basis")])
def test_a_cold_city_matters_only_if_the_design_passes_narrowly(cover, level):
    result = coverlife.run(project(IN_BERGEN, {"member.cover": cover}))
    assert levels(result, COLD) == [level]
    assert levels(result, "climate-from-city") == ["basis"]


@pytest.mark.parametrize(("price", "level"), [(50, "check"), (200, "basis")])
def test_and_only_if_it_is_not_dearer_than_the_recommended_one(price, level):
    doubted = alternative("Doubted", JUST_PASSES, price, 'exposure.climate = "Bergen"')
    other = alternative("Other", PASSES, 100, 'exposure.temperature = "8 degC"')
    result = coverlife.run(project(IN_BERGEN | PRICED, {"exposure.climate": None}, doubted + other))
    assert len(result.decisions[0].passing) == 2
    assert levels(result, COLD) == [level]


def test_a_shared_doubt_is_one_check_without_names():
    result = coverlife.run(
        project(IN_BERGEN, PRICED, alternative("A", FAILS) + alternative("B", JUST_PASSES))
    )
    (shared,) = (notice for notice in result.notices if notice.code == COLD)
    assert (shared.level, shared.text.startswith("City")) == ("check", True)


@pytest.mark.parametrize(
    ("covers", "price", "level"), [(20, 50, "check"), (20, 200, "basis"), (150, 50, "basis")]
)
def test_a_conservative_result_matters_only_if_a_better_one_would_win(tmp_path, covers, price, level):
    survey = tmp_path / "covers.csv"
    survey.write_text(f"Cover (mm)\n{covers - 2}\n{covers}\n{covers + 1}\n{covers + 3}\n")
    surveyed = alternative("Surveyed", PASSES, price, f"inspection.covers = '{survey}'")
    result = coverlife.run(project(IN_BERGEN, PRICED, surveyed + alternative("Other", PASSES)))
    assert levels(result, FEW) == [level]


@pytest.mark.parametrize(("cover", "level"), [(PASSES, "check"), (FAILS, "basis")])
def test_prices_matter_only_where_several_pass(cover, level):
    result = coverlife.run(
        project(IN_BERGEN, PRICED, alternative("A", cover) + alternative("B", "normal(140, 5) mm"))
    )
    assert levels(result, "more-cover-is-free") == levels(result, "default-prices") == [level]


@pytest.mark.parametrize(
    ("cover", "target", "level"),
    [(PASSES, "10 %", "check"), (PASSES, "none", "basis"), (FAILS, "10 %", "basis")],
)
def test_a_doubt_about_cracking_matters_only_where_cracking_decides(cover, target, level):
    cracks = {
        "propagation.model": "alonso",
        "propagation.corrosion_rate": "0.01 mm/year",
        "steel.diameter": "20 mm",
    }
    result = coverlife.run(project(IN_BERGEN | cracks, {"member.cover": cover, "target.cracking": target}))
    assert levels(result, "cracking-model-out-of-range") == [level]


def test_a_design_below_its_code_is_not_recommended():
    for minimum, recommended in (("130 mm", "Untitled"), ("145 mm", None)):
        result = coverlife.run(project(IN_BERGEN, {"member.cover": PASSES, "code.minimum_cover": minimum}))
        assert (result.decisions[0].passing, result.decisions[0].recommended) == (("Untitled",), recommended)


@pytest.mark.parametrize(
    ("currency", "steel", "recommended"),
    [("USD", "stainless", "A"), ("JPY", "stainless", None), ("JPY", "black", "A")],
)
def test_default_dollars_do_not_decide_in_another_currency(currency, steel, recommended):
    options = alternative("A", PASSES) + alternative("B", PASSES, 101, f'steel.type = "{steel}"')
    keys = PRICED | {
        "cost.currency": currency,
        "steel.critical_chloride": None,
        "steel.type": "black",
        "concrete.binder_content": "350 kg/m3",
    }
    assert coverlife.run(project(IN_BERGEN, keys, options)).decisions[0].recommended == recommended


def test_a_choice_that_the_default_discount_rate_decides_is_a_check():
    keys = PRICED | {"target.initiation": "none", "cost.repair_price": "400 /m2"}
    options = alternative("Cheap to build", "normal(35, 5) mm") + alternative("Durable", PASSES, 300)
    result = coverlife.run(project(IN_BERGEN, keys, options))
    at_five = coverlife.run(project(IN_BERGEN, keys | {"cost.discount_rate": "5 %"}, options))
    assert [run.decisions[0].recommended for run in (result, at_five)] == ["Durable", "Cheap to build"]
    assert [levels(run, "choice-rests-on-discount-rate") for run in (result, at_five)] == [["check"], []]


def test_a_specification_says_when_more_cover_would_cost_less():
    for price, found in (("5000 /m2", ["check"]), ("1 /m2", [])):
        result = coverlife.specify(project(IN_BERGEN, PRICED | {"cost.repair_price": price}))
        assert levels(result, "more-cover-costs-less") == found
        assert result.specifications[0].nominal_cover == 55


@pytest.mark.parametrize("target", ["10 %", "1 %", "0.1 %"])
def test_the_cover_that_a_failing_design_needs_is_the_one_that_design_gives(target):
    failing = project(
        IN_BERGEN, {"member.cover": FAILS, "target.initiation": target, "design_life": "30 years"}
    )
    result = coverlife.design(failing)
    assert passing_cover(result.alternatives[0]) == result.required[0].practical.value


def test_an_entry_without_effect_is_a_check_whatever_the_verdict():
    result = coverlife.run(project(IN_BERGEN, {"member.cover": FAILS, "member.width": "1 m"}))
    assert levels(result, "input-ignored") == ["check"]


def test_a_specification_weighs_its_own_notices_too():
    poor = alternative("Poor", PASSES, 100, 'concrete.ageing.mean = "0.15"')
    good = alternative("Good", PASSES, 100, 'concrete.ageing.mean = "0.6"')
    for options, level in ((poor, "check"), (poor + good, "basis")):
        result = coverlife.specify(project(IN_BERGEN, PRICED, options))
        assert levels(result, "required-cover-very-thick") == [level]


@pytest.mark.slow
def test_a_plan_says_by_when_an_unsettled_input_must_be_measured():
    overlay = only(coverlife.new("repair"), 2).set({"analysis.samples": 1024})
    (check,) = (n for n in coverlife.plan(overlay).notices if n.code == "verdict-depends-on-unknown")
    ageing, due = map(float, re.search(r"If it is ([\d.]+),.* due in year (\d+)", check.text).groups())

    def at_that_ageing(project, index):
        prepared = prepared_case(project, index)
        return replace(prepared, case=outlook._held(prepared.case, AGEING, ageing))

    assert check.level == "check"
    assert due == pytest.approx(best_plan(overlay, 0, prepare=at_that_ageing)[1].windows[-1][1], abs=1)


def test_every_code_that_a_study_looks_for_is_that_of_a_notice():
    package = Path(coverlife.__file__).parent
    texts = {file: file.read_text("utf-8") for file in package.rglob("*") if file.suffix in (".py", ".toml")}
    made = set(
        re.findall(r'(?:\bcode=|warning\.code = |TOO_CLOSE_TO_CALL = )"([\w-]+)"', "".join(texts.values()))
    )
    sought = checks.UNCONSERVATIVE | checks.CONSERVATIVE | checks.ABOUT_PRICES | checks.ABOUT_CRACKING
    for file, text in texts.items():
        if {"studies", "calibration"} & set(file.relative_to(package).parts):
            sought |= set(re.findall(r'"([a-z]+(?:-[a-z]+){2,})"', text))
    assert (sought | checks.LIMITED.keys()) - made == set()
