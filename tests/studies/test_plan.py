"""The best year for each treatment, against running every year."""

import random

import pytest
from projects import (
    CERTAIN,
    COAT,
    DAMAGED,
    NEW_CONCRETE,
    PATCHED,
    REPAIRED,
    TREATMENTS,
    codes,
    first,
    project,
)

import coverlife


@pytest.mark.slow
def test_a_half_cell_survey_is_asked_for_only_where_hidden_corrosion_would_change_the_plan():
    deck = DAMAGED | PATCHED | {"target.initiation": "none", "built": 1991, "analysis.samples": 512}
    urgent = coverlife.plan(project(deck, extra=TREATMENTS))
    assert (urgent.decisions[0].recommended, urgent.plans[2].at) == ("Replace the cover", 35)
    assert "half-cell-survey-would-settle-plan" not in codes(urgent)
    sound = {"inspection.damaged_share": "2 %", "cost.repair_share": "10 %"}
    assert "half-cell-survey-would-settle-plan" in codes(coverlife.plan(project(deck, sound, TREATMENTS)))


def random_treatment(seed):
    """An old deck with 24 years to go, and the keys of its repairs' dates, each with its delay."""
    draw = random.Random(seed)
    age = draw.choice([8, 15.5, 25])
    keys = REPAIRED | PATCHED | {"inspection.age": f"{age} years", "design_life": f"{int(age) + 24} years"}
    keys |= {
        "analysis.horizon": keys["design_life"],
        "cost.study_period": "24 years",
        "analysis.samples": 1024,
    }
    keys |= {"concrete.diffusion": f"lognormal({draw.uniform(3, 6):.2f}e-12, cov=0.3) m2/s"}
    keys |= {
        "target.initiation": draw.choice(["none", "25 %"]),
        "target.cracking": f"{draw.randint(8, 20)} %",
    }
    keys |= {
        "cost.repair_share": draw.choice(["10 %", "100 %"]),
        "cost.residual_value": draw.choice(["true", "false"]),
    }
    delays = {}
    if seed % 4 != 1:
        keys |= NEW_CONCRETE | {"overlay.removal": f"{draw.choice([30, 65, 110])} mm"}
        keys |= {
            "cost.overlay_price": f"{draw.randint(40, 400)} /m2",
            "overlay.every": draw.choice([None, "18 years"]),
        }
        delays["overlay.at"] = 0
    if seed % 4 in (1, 2):
        keys |= COAT | {"cost.coating_price": f"{draw.randint(10, 60)} /m2"}
        delays["coating.at"] = 3 * len(delays)
    return keys, age, delays


def check_against_every_year(seed):
    keys, age, delays = random_treatment(seed)

    def dated(year):
        return {key: f"{year + delay} years" for key, delay in delays.items()}

    result = coverlife.plan(project(keys, dated(age)))
    (best,), (plan,) = result.alternatives, result.plans
    runs = {age + wait: first(keys, dated(age + wait)) for wait in range(24)}
    for year, run in runs.items():
        is_close = any(
            state.target and abs(state.highest_probability / state.target - 1) < 0.01
            for state in run.limit_states
        )
        assert plan.passes_in(year) == (run.verdict == "passes") or is_close, year
    passing = [run.cost.expected_total for run in runs.values() if run.verdict == "passes"]
    assert (plan.at is None) == (not passing)
    if passing:
        assert runs[plan.at].verdict == best.verdict == "passes"
        assert best.cost.expected_total == runs[plan.at].cost.expected_total <= 1.005 * min(passing)
    return plan


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 3])
def test_no_year_that_passes_is_cheaper_than_the_best(seed):
    check_against_every_year(seed)


@pytest.mark.slow
def test_a_year_that_is_too_close_to_call_does_not_hide_the_years_that_clearly_pass():
    keys = REPAIRED | NEW_CONCRETE | {"overlay.at": "1 years", "overlay.removal": "110 mm"}
    keys |= {"design_life": "12 years", "analysis.horizon": "12 years", "target.initiation": "0.5 %"}
    keys |= {"target.cracking": "none", "analysis.method": "sobol", "analysis.samples": 1024}
    result = coverlife.plan(project(keys))
    (plan,) = result.plans
    assert result.alternatives[0].verdict == "passes"
    assert first(keys, {"overlay.at": f"{plan.at + 1} years"}).verdict == "not judged"


SHORT = CERTAIN | {"design_life": "41 years", "analysis.horizon": None}


def test_without_costs_the_latest_year_of_two_separate_windows_is_best():
    coated = project(SHORT, {"coating.at": "1 years", "coating.life": "25 years"})
    (plan,) = coverlife.plan(coated).plans
    passing = [
        year
        for year in range(20)
        if first(SHORT, {"coating.at": f"{year} years", "coating.life": "25 years"}).verdict == "passes"
    ]
    assert [year for year in range(41) if plan.passes_in(year)] == passing
    assert (len(plan.windows), plan.at) == (2, passing[-1])


def test_a_project_without_a_treatment_is_run_and_told_so():
    result = coverlife.plan(project(SHORT))
    assert result.to_dict()["alternatives"][0]["plan"] == {"at": None, "windows": []}
    assert "No treatment is entered" in said(result)


def said(result):
    return " ".join(repr(result).split())


def test_a_treatment_is_not_put_off_until_after_the_study_period_where_it_would_seem_free():
    keys = SHORT | {"coating.at": "1 years", "coating.life": "500 years", "cost.coating_price": "40 /m2"}
    short = coverlife.plan(project(keys, {"cost.study_period": "5 years"}))
    assert short.plans[0].at == 4
    assert short.alternatives[0].cost.coating == pytest.approx(40 * (1.018 / 1.02) ** 4)
    assert "treatment-after-study-period" in codes(short)
    assert "treatment-after-study-period" not in codes(coverlife.plan(project(keys)))


def test_a_lone_treatment_is_not_advised_for_a_member_that_passes_without_it():
    keys = SHORT | {"coating.at": "1 years", "coating.life": "500 years", "design_life": "8 years"}
    assert "No treatment is needed to pass" in said(coverlife.plan(project(keys)))


def test_the_recommendation_gives_the_date_of_each_of_two_repairs():
    keys = SHORT | {"overlay.at": "1 years", "overlay.removal": "30 mm", "overlay.diffusion": "2e-12 m2/s"}
    result = coverlife.plan(project(keys, {"coating.at": "4 years", "coating.life": "500 years"}))
    assert f"with the coating in year {result.plans[0].at + 3:g}" in said(result)


def test_a_better_product_is_not_offered_where_the_target_is_already_exceeded():
    keys = SHORT | {"coating.at": "now", "coating.life": "500 years", "inspection.age": "30 years"}
    assert "must replace the concrete now" in said(coverlife.plan(project(keys)))


def test_a_renewal_today_counts_for_a_structure_that_has_outlived_its_design_life():
    keys = SHORT | {"overlay.at": "now", "overlay.removal": "110 mm", "overlay.diffusion": "2e-12 m2/s"}
    result = coverlife.plan(project(keys, {"inspection.age": "60 years"}))
    assert (result.plans[0].at, result.alternatives[0].verdict) == (60, "passes")
    assert "repair-after-design-life" not in codes(result)


@pytest.mark.parametrize(("every", "unused"), [("20 years", 0.75), ("25 years", 0), (None, 0)])
def test_the_residual_value_is_the_unused_part_of_the_last_interval(every, unused):
    """A coating every 20 years from year 5 was last made in year 25, so 15 of its 20 years are left in year 30."""
    keys = SHORT | {"coating.at": "5 years", "coating.life": "500 years", "coating.every": every}
    keys |= {"cost.coating_price": "40 /m2", "cost.study_period": "30 years"}
    plain, credited = first(keys).cost, first(keys, extra="cost.residual_value = true").cost
    credit = 40 * unused * (1.018 / 1.02) ** 30
    assert (plain.residual_value, credited.residual_value) == (0, pytest.approx(credit))
    assert credited.expected_total == pytest.approx(plain.expected_total - credit)
    assert sum(credited.present_values) == pytest.approx(credited.total)


def test_the_grid_is_refused_where_it_would_take_minutes():
    with pytest.raises(coverlife.InputError, match="grid method takes minutes"):
        coverlife.plan(project(DAMAGED | PATCHED, extra=TREATMENTS), method="grid")
