import json

import finite_differences as fd
import numpy as np
import projects
import pytest
import repair_solver
from projects import COAT, MILL, NEW_CONCRETE, REPAIRED, REPLACE, first, project

import coverlife
from coverlife.studies import search
from coverlife.studies.model import Model
from coverlife.studies.preparation import prepared_cases
from coverlife.views import chloride as chloride_view
from coverlife.views import sweep as sweep_view
from coverlife.views.present import inputs as table_of_inputs

QUICK = REPAIRED | {"analysis.horizon": "75 years", "analysis.samples": 2048}
CERTAIN = projects.CERTAIN | {"analysis.horizon": "75 years"}
AS_BUILT = {"overlay.removal": "290 mm", "overlay.diffusion": "2e-12 m2/s", "overlay.ageing": "0"}
LIFE = projects.CERTAIN_LIFE


def notices(alternative, key, severity=None):
    return [n.text for n in alternative.notices if key in n.keys and severity in (None, n.severity)]


def as_keys(coat, lay):
    keys = {}
    if coat:
        keys |= {"coating.at": f"{coat.at} years", "coating.life": f"{coat.life} years"}
        keys["coating.every"] = coat.every and f"{coat.every} years"
        keys["coating.equivalent_cover"] = (
            f"{coat.equivalent_cover} mm" if coat.equivalent_cover < np.inf else None
        )
    if lay:
        keys |= {"overlay.at": f"{lay.at} years", "overlay.every": lay.every and f"{lay.every} years"}
        keys |= {"overlay.removal": f"{lay.removal} mm", "overlay.thickness": f"{lay.thickness} mm"}
        keys |= {"overlay.diffusion": f"{lay.diffusion} m2/s", "overlay.ageing": lay.ageing}
        keys["overlay.initial_chloride"] = f"{lay.initial} % concrete"
    return keys


@pytest.mark.parametrize("seed", [20, 22, 23, 26, 31, 35])
def test_a_project_file_gives_the_separate_solvers_content(seed):
    member, coat, lay = repair_solver.random_plan(seed)
    keys = fd.as_keys(member) | as_keys(coat, lay) | {"design_life": "30 years"}
    (ours,) = coverlife.samples(project(keys), age="59.5 years").alternatives[0].columns["chloride_at_bar"]
    assert ours == pytest.approx(repair_solver.solve(member, coat, lay, 59.5, 300)[1][-1], rel=0.01, abs=5e-4)


@pytest.mark.parametrize(
    "plan",
    [
        {"coating.at": "5 years", "coating.life": "0 years"},
        {"coating.at": "5 years", "coating.life": "30 years", "coating.equivalent_cover": "0 mm"},
        AS_BUILT | {"overlay.at": "5 years", "overlay.removal": "0 mm"},
    ],
)
def test_a_repair_that_changes_nothing_changes_no_life(plan):
    assert first(CERTAIN, plan).initiation.deterministic == pytest.approx(LIFE, rel=0.003)


@pytest.mark.parametrize("method", [None, "sobol", "monte-carlo"])
def test_a_removal_that_passes_only_some_bars_leaves_the_others_corroding(method):
    plan = NEW_CONCRETE | {"overlay.at": "50 years", "overlay.removal": "72 mm", "steel.diameter": "16 mm"}
    found = first(QUICK, plan, method=method, samples=8192 if method == "monte-carlo" else 4096)
    unrepaired = coverlife.samples(project(REPAIRED), samples=65_536).alternatives[0].columns
    corroding = unrepaired["initiation"] <= 50
    renewal = found.initiation.renewal
    assert renewal.probability_before == pytest.approx(corroding.mean(), abs=0.015)
    left = np.mean(corroding & (unrepaired["member.cover"] > 56))
    assert renewal.probability_after == pytest.approx(left, abs=0.015)
    assert found.initiation.service_life == pytest.approx(15.0, rel=0.05)
    assert "31 %" in notices(found, "overlay.removal")[0]


def test_form_agrees_with_sampling_through_a_repair():
    keys = REPAIRED | {"design_life": "30 years", "analysis.horizon": "30 years"}
    keys |= {"concrete.ageing": "0.3", "exposure.surface_chloride": "2.5 % binder"}
    state = first(
        keys, {"coating.at": "8 years", "coating.life": "normal(15, 3) years"}, method="form"
    ).initiation
    assert state.status == "ok"
    assert state.beta == pytest.approx(state.sampled.beta, abs=0.08)


def test_what_was_observed_holds_for_the_years_before_a_repair_made_now():
    keys = QUICK | {"inspection.age": "20 years", "inspection.observed": "passive"}
    waiting, renewed = first(keys).initiation, first(keys, REPLACE | {"overlay.at": "now"}).initiation
    coated = first(keys, COAT | {"coating.at": "now"}).initiation
    assert waiting.probability_today == renewed.probability_today == coated.probability_today == 0
    assert renewed.probability < 0.005
    # A coating does not reach the bar within a year.
    assert coated.probability_at(21) == pytest.approx(waiting.probability_at(21), abs=0.005)


def test_cores_are_not_fitted_through_a_later_repair():
    fitted = {
        tuple(each.case.inputs[key].mean for key in ("concrete.diffusion", "exposure.surface_chloride"))
        for each in prepared_cases(coverlife.new("repair"))
    }
    assert len(fitted) == 1


def test_a_thickness_left_out_follows_the_removal_at_each_spot():
    (subject,) = prepared_cases(project(REPAIRED, REPLACE | {"overlay.removal": "normal(40, 8) mm"}))
    model = Model(subject.case)
    values = model.values_at(np.random.default_rng(0).normal(size=(len(model.joint), 5)))
    layers = model.physics.profile(values, 5, 30).layers
    assert layers.cover == pytest.approx(values[subject.case.inputs["member.cover"].declared])
    assert layers.joints[0].std() > 2


@pytest.mark.parametrize(
    ("changes", "where", "words"),
    [
        (COAT | {"inspection.age": "18 years"}, "coating.at", "before today"),
        (COAT | {"coating.at": "normal(10, 2) years"}, "coating.at", "cannot be a distribution"),
        (COAT | {"coating.at": None}, "coating.at", "missing"),
        (COAT | {"coating.life": None}, "coating.life", "missing"),
        (COAT | {"coating.every": "6 months"}, "coating.every", "limit is 200"),
        (COAT | {"member.shape": "rectangle", "member.width": "400 mm"}, "coating.at", "corner bar"),
        (COAT | {"member.thickness": "200 mm", "cost.currency": "EUR"}, "cost.coating_price", "missing"),
        (MILL | {"member.thickness": "200 mm", "cost.currency": "EUR"}, "cost.overlay_price", "missing"),
        (MILL | {"overlay.diffusion": None}, "overlay.diffusion", "missing"),
        (REPLACE | {"overlay.removal": None}, "overlay.removal", "missing"),
        (REPLACE | {"member.thickness": "100 mm"}, "overlay.removal", "through the member"),
        (REPLACE | {"member.shape": "circle", "member.diameter": "190 mm"}, "overlay.removal", "middle"),
        (REPLACE | {"overlay.thickness": "40 mm"}, "overlay.thickness", "no cover"),
        (
            REPLACE | {"overlay.thickness": "80 mm", "overlay.every": "25 years"},
            "overlay.thickness",
            "by year 75",
        ),
    ],
)
def test_a_plan_that_cannot_be_is_refused(changes, where, words):
    with pytest.raises(coverlife.InputError) as error:
        first(REPAIRED, changes)
    (problem,) = error.value.problems
    assert problem.where == where
    assert words in f"{problem.cause} {problem.fix}"


def test_no_cover_is_judged_by_the_survey():
    with pytest.raises(coverlife.InputError, match="no cover"):
        prepared_cases(coverlife.new("existing").set(REPLACE | {"overlay.thickness": "30 mm"}))
    prepared_cases(
        coverlife.new("existing").set(REPLACE | {"overlay.thickness": "38 mm"})
    )  # 60 written, 64 measured


PRICED = CERTAIN | {
    "cost.quantity": "10 m2",
    "cost.study_period": "60 years",
    "cost.inflation": "0 %",
    "cost.discount_rate": "3 %",
    "propagation.period": "6 years",
}  # cracks after 24.4 years, and a patch costs 400


def present(price, *years):
    return sum(price / 1.03**year for year in years)


def test_an_inspected_structure_pays_only_for_what_is_to_come():
    plan = {"coating.at": "now", "coating.life": "0 years", "coating.every": "25 years"}
    cost = first(PRICED, plan | {"inspection.age": "10 years", "cost.coating_price": "50 /m2"}).cost
    assert cost.construction == 0
    assert cost.coating == pytest.approx(present(500, 0, 25, 50))
    assert cost.repairs == pytest.approx(present(400, 14, 24, 34, 44, 54))
    assert (cost.first_repair, cost.years[0], len(cost.years)) == (24, 10, 60)
    assert cost.total == pytest.approx(sum(cost.present_values)) == pytest.approx(cost.expected_total)
    cracked = first(PRICED, {"inspection.age": "41 years"}).cost
    assert cracked.total == pytest.approx(present(400, 0, 10, 20, 30, 40, 50))


def test_patching_stops_at_a_renewal_and_goes_on_under_an_overlay_that_is_none():
    plan = AS_BUILT | {"overlay.at": "30 years", "cost.overlay_price": "200 /m2"}
    renewed, covered = first(PRICED, plan).cost, first(PRICED, plan | {"overlay.removal": "20 mm"}).cost
    assert renewed.overlay == covered.overlay == pytest.approx(present(2000, 30))
    assert renewed.repairs == pytest.approx(present(400, 24, 54))
    assert covered.repairs == pytest.approx(present(400, 24, 34, 44, 54))
    assert renewed.expected_total == pytest.approx(renewed.total) == pytest.approx(renewed.percentiles[95])


def test_the_expected_cost_through_a_partial_renewal_against_each_samples_own():
    plan = REPLACE | {"overlay.removal": "60 mm", "overlay.at": "30 years", "cost.overlay_price": "0 /m2"}
    keys = PRICED | REPAIRED | plan | {"analysis.samples": 4096}
    cost = first(keys).cost
    model = Model(prepared_cases(project(keys))[0].case)
    _, before, _, after = model.events.times(np.random.default_rng(0).normal(size=(len(model.joint), 4000)))

    def patches(cracked, start, end):
        return present(400, *(year for year in range(int(min(cracked, end)), end, 10) if year >= start))

    each = [patches(one, 0, 30) + patches(other, 30, 60) for one, other in zip(before, after, strict=True)]
    assert cost.expected_total - cost.construction == pytest.approx(np.mean(each), rel=0.07)
    assert cost.percentiles[95] - cost.construction == pytest.approx(np.percentile(each, 95), rel=0.1)


def required(keys, solve):
    return coverlife.design(project(CERTAIN, keys), solve).required[0]


def test_the_last_year_for_a_coating():
    sealed = {"coating.at": "5 years", "coating.life": "500 years"}
    found = required(sealed, "coating.at")
    assert (found.status, found.bound, found.practical.value) == ("ok", "maximum", 12)
    member = fd.Member("fib", 50, 2e-12, 0, [20.0], 1.0, 0.3, shape="sealed", size=300)
    peak = repair_solver.solve(member, repair_solver.Coat(found.value, 500), None, 75, 300)[1].max()
    assert peak == pytest.approx(0.3, rel=0.005)
    assert required(sealed | {"coating.at": "now", "inspection.age": "18 years"}, "coating.at").status == (
        "no value meets"
    )


def test_a_coating_may_meet_the_target_in_two_separate_spans():
    keys = {"coating.at": "1 years", "coating.life": "25 years", "design_life": "41 years"}
    found = required(keys, "coating.at")
    from_the_start, (early, late) = found.windows
    assert from_the_start[0] == 0
    assert from_the_start[1] < 2 < early < late == found.value < LIFE
    for year, meets in ((early - 0.3, False), (early, True), (late, True), (late + 0.3, False)):
        assert first(CERTAIN, keys | {"coating.at": f"{year} years"}).initiation.meets_target is meets


@pytest.mark.parametrize("solve", ["overlay.removal", "overlay.thickness"])
def test_the_least_depth_that_meets_the_target(solve):
    keys = AS_BUILT | {
        "overlay.at": "10 years",
        "overlay.removal": "20 mm",
        "overlay.diffusion": "3e-13 m2/s",
    }
    found = required(keys, solve)
    assert (found.bound, found.practical.value % 5) == ("minimum", 0)
    life = first(
        CERTAIN, keys | {solve: f"{found.value} mm", "analysis.horizon": "80 years"}
    ).initiation.service_life
    assert life == pytest.approx(75, rel=0.005)


def test_a_narrow_window_between_the_values_scanned_is_found():
    found = search.passing_windows(
        lambda x: 0.3 - abs(x - 4.3), [0, 3, 6, 9], lambda one, other: (one + other) / 2
    )
    assert len(found) == 1
    assert found[0][0] < 4.3 < found[0][1]


def test_the_profile_before_and_after_an_overlay():
    result = coverlife.chloride(project(CERTAIN, MILL | {"overlay.initial_chloride": None}), age="40 years")
    (contents,) = result.alternatives
    (around,) = contents.repairs
    assert (contents.cover, around.bar, around.joint, around.depths[0]) == (65, 50, 25, -15)
    before, after, last = (around.profiles[when] for when in ("before", "just after", "year 40"))
    assert np.isnan(before[around.depths < 0]).all()
    assert not after[around.depths < 25].any()
    assert after[around.depths >= 25] == pytest.approx(before[around.depths >= 25])
    assert np.interp(50, around.depths, last) == pytest.approx(contents.at_bar.mean, rel=0.01)
    json.dumps(result.to_dict(), allow_nan=False)


def test_sweeps_and_sensitivity_take_the_new_keys():
    keys = CERTAIN | {"inspection.age": "5 years", "coating.at": "now", "coating.life": "10 years"}
    points = coverlife.sweep(project(keys), "coating.at=now,5,30 years").points
    now, same, late = (point.alternatives[0].initiation.service_life for point in points)
    assert now == same > late == pytest.approx(LIFE, rel=1e-4)
    scattered = project(keys, {"coating.life": "normal(10, 2) years"})
    (index,) = coverlife.sensitivity(scattered, samples=256).alternatives[0].limit_states[0].indices
    assert (index.inputs, index.total) == (("coating.life",), pytest.approx(1, abs=0.05))


def test_a_second_course_keeps_a_bar_out_of_the_convection_zone():
    keys = {"member.cover": "8 mm", "exposure.convection_depth": "10 mm", "overlay.at": "0 years"}
    keys |= AS_BUILT | {"overlay.removal": None, "overlay.thickness": "52 mm"}
    assert first(CERTAIN, keys).initiation.deterministic == pytest.approx(LIFE, rel=0.005)


def test_a_portfolio_takes_the_new_keys_as_columns(tmp_path):
    table = tmp_path / "members.csv"
    table.write_text(
        "id,inspection.age [years],coating.at,coating.life [years]\nA,,,\nB,5,now,500\nC,,30 years,9\n"
    )
    lives = {row["id"]: row["service_life"] for row in coverlife.batch(project(CERTAIN), table).rows()}
    assert lives == {"A": pytest.approx(LIFE, rel=1e-4), "B": None, "C": pytest.approx(LIFE, rel=1e-4)}


def test_now_is_saved_as_it_was_written():
    changed = project(CERTAIN, COAT | {"inspection.age": "5 years"}).set({"coating.at": "Now years"})
    assert 'at = "now"' in changed.to_toml()
    assert prepared_cases(changed.set({"inspection.age": "7 years"}))[0].case.inputs["coating.at"].mean == 7


def test_plans_share_todays_probability():
    keys = QUICK | {"inspection.age": "20 years", "analysis.samples": 256}
    waiting, renewed = first(keys), first(keys, REPLACE | {"overlay.at": "30 years"})
    assert renewed.initiation.probability_today == waiting.initiation.probability_today > 0


def test_costs_that_run_past_an_old_structures_design_life_are_pointed_out():
    keys = QUICK | {"inspection.age": "20 years", "cost.currency": "EUR", "analysis.samples": 256}
    keys["member.thickness"] = "300 mm"
    (text,) = notices(first(keys), "cost.study_period", "caution")
    assert "up to year 170" in text and "55 years" in text
    assert not notices(first(keys, {"cost.study_period": "150 years"}), "cost.study_period", "caution")


def test_the_summary_shows_a_default_propagation_period():
    result = coverlife.run(
        project(QUICK, {"propagation.model": "fixed", "propagation.period": None}), samples=256
    )
    rows = [row for each in table_of_inputs(result, "si") for row in getattr(each, "rows", ())]
    assert any(row[:2] == ("Propagation period", "6 years") for row in rows)


WAIT_OR_OVERLAY = '[[alternative]]\nname = "Wait"\n[[alternative]]\nname = "Overlay"\n' + "\n".join(
    f'{key} = "{value}"' for key, value in MILL.items()
)


def test_a_sweep_of_a_repair_leaves_the_plans_without_it_alone():
    plans = project(REPAIRED, extra=WAIT_OR_OVERLAY)
    early, late = coverlife.sweep(plans, "overlay.at=5,30 years", samples=256).points
    unrepaired = first(REPAIRED, samples=256).initiation.probability
    assert [point.alternatives[0].initiation.probability for point in (early, late)] == [unrepaired] * 2
    alone = first(REPAIRED | MILL, {"overlay.at": "30 years"}, samples=256)
    assert late.alternatives[1].initiation.probability == alone.initiation.probability


@pytest.mark.parametrize(
    "vary",
    [
        ["member.cover=50,60 mm", "member.cover.mean=70,80 mm"],
        ["member.cover.sd=5,6 mm", "member.cover.cov=0.1,0.2"],
    ],
)
def test_two_axes_that_set_the_same_number_are_refused(vary):
    with pytest.raises(coverlife.InputError, match="set the same thing"):
        coverlife.sweep(project(REPAIRED), vary)


def test_the_chloride_after_a_repair_is_not_taken_for_the_probability_nor_for_anothers_cover():
    result = coverlife.chloride(project(REPAIRED, extra=WAIT_OR_OVERLAY))
    assert "for this age alone" in " ".join(repr(result).split())
    assert "for this age alone" not in " ".join(repr(coverlife.chloride(project(REPAIRED))).split())
    subtitle = chloride_view.charts(result, "si")["profile"]["title"]["subtitle"]
    assert subtitle[1:] == ["Mean cover 60.0 mm: Wait", "Mean cover 75.0 mm: Overlay"]


def test_samples_carry_the_warnings_of_the_physics():
    notices = coverlife.samples(project(REPAIRED | REPLACE), samples=8).notices
    assert any(
        (notice.severity, notice.code) == ("grave", "removal-without-bar-diameter") for notice in notices
    )


@pytest.mark.parametrize("key", ["coating.at", "overlay.at", "inspection.age"])
@pytest.mark.parametrize("year", ["2030", "2030 years"])
def test_a_calendar_year_is_not_taken_for_a_time(key, year):
    with pytest.raises(coverlife.InputError, match="2030 looks like a calendar year"):
        coverlife.run(project(REPAIRED).set({key: year}))


def test_a_repair_that_is_set_reaches_only_the_plans_that_have_it():
    coat = "\n".join(f'{key} = "{value}"' for key, value in COAT.items())
    plans = project(QUICK, extra=f'[[alternative]]\nname = "Wait"\n[[alternative]]\nname = "Coat"\n{coat}')
    changed = plans.set({"coating.at": "20 years", "coating.life": "10 years"})
    for each in (changed, coverlife.loads(changed.to_toml())):
        wait, coated = (Model(subject.case).physics.repairs for subject in prepared_cases(each))
        assert not wait and coated[0].dates[0] == 20
    assert notices(prepared_cases(changed)[0].case, "coating.at", "note")
    assert all(Model(subject.case).physics.repairs for subject in prepared_cases(plans.set(MILL)))


def test_a_sweep_gives_the_expected_cost_and_names_a_plan_once():
    costed = {"member.thickness": "250 mm", "propagation.period": "6 years", "cost.overlay_price": "100 /m2"}
    result = coverlife.sweep(project(REPAIRED, costed, WAIT_OR_OVERLAY), "overlay.at=5,8 years", samples=256)
    table = sweep_view.sheets(result, "si")[0]
    row = dict(zip(table.columns, table.rows[0], strict=True))
    assert (
        row["expected_cost"] == first(REPAIRED, costed, samples=256).cost.expected_total != row["total_cost"]
    )
    (outlasting,) = (notice for notice in result.notices if notice.code == "overlay-outlasts-usual-life")
    assert outlasting.text.startswith("Overlay: ")
