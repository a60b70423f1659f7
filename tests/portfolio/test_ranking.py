"""The order of the members, and the expected number past a limit state."""

from pathlib import Path

import numpy as np
import pytest
from portfolio.batches import batch, codes, column, figures, figures_of, rows, single

import coverlife
from coverlife.portfolio.ranking import ExpectedCounts
from coverlife.tables.read import TableFile


def test_equal_members_share_a_rank():
    assert column("rank", "id,member.cover [mm]\nA,60\nB,50\nC,40\nD,50\n") == [4, 2, 1, 2]


@pytest.mark.parametrize("method", ["sobol", "form", "linearised"])
def test_lives_beyond_the_horizon_are_still_ranked(method):
    table = "id,member.cover [mm]\nA,110\nB,70\nC,180\nD,80\nE,160\n"
    found = rows(table, {"design_life": "20 years"}, method=method)
    assert all(row["beyond_horizon"] and row["service_life"] is None for row in found)
    assert [row["rank"] for row in found] == [3, 1, 5, 2, 4]


@pytest.mark.parametrize("method", ["sobol", "form"])
def test_an_old_member_past_its_horizon_can_come_before_a_new_one_within_it(method):
    table = "id,member.cover [mm],built\nNew,45,2020\nOld,60,1930\nSound,100,1930\n"
    found = rows(table, {"design_life": "20 years"}, method=method)
    assert [(row["rank"], row["beyond_horizon"]) for row in found] == [(2, False), (1, True), (3, True)]
    assert found[0]["year_reached"] == 2020 + found[0]["service_life"]


def test_a_member_without_its_year_has_figures_but_no_place_in_the_calendar():
    result = batch("id,member.cover [mm],built\nA,50,1990\nB,40,\n")
    _, undated = result.rows()
    assert undated["service_life"] > 0 and (undated["rank"], undated["year_reached"]) == (None, None)
    assert result.summaries[0].counted == 1 and codes(result) == ["no-built-year"]


def curve(cover):
    return np.array(single({"member.cover": f"{cover} mm"}).alternatives[0].initiation.curve.probability)


def test_the_expected_count_is_the_sum_of_the_members_curves():
    result = batch("id,member.cover [mm],built\nA,40,\nB,60,\n")
    (summary,) = result.summaries
    assert not result.calendar_years and summary.years == tuple(range(1, 201))
    assert summary.expected == summary.expected_at_most == pytest.approx(curve(40) + curve(60), abs=1e-11)


def test_a_member_past_its_horizon_stays_in_the_count_between_bounds():
    (summary,) = batch("id,member.cover [mm],built\nA,40,1950\nB,60,2000\n").summaries
    old, new = curve(40), np.concatenate([np.zeros(50), curve(60)])
    assert summary.years == tuple(range(1951, 2201))
    assert summary.expected == pytest.approx(np.append(old, [old[-1]] * 50) + new, abs=1e-11)
    assert summary.expected_at_most == pytest.approx(np.append(old, [1] * 50) + new, abs=1e-11)


def test_a_year_that_did_not_converge_is_bounded_by_its_neighbours():
    counts = ExpectedCounts()
    counts.add((0, 0), 2200, [None, 0.25, None, None, 0.5, None])
    lower, upper = counts.bounds((0, 0), range(2200, 2208))
    assert lower.tolist() == [0, 0, 0.25, 0.25, 0.25, 0.5, 0.5, 0.5]
    assert upper.tolist() == [0, 0.25, 0.25, 0.5, 0.5, 0.5, 1, 1]


def test_a_member_that_the_method_cannot_judge_has_no_rank():
    table = "id,steel.critical_chloride [% binder]\nA,0.6\nB,constant(3)\n"
    result = batch(table, method="linearised")
    unknown = list(result.rows())[1]
    assert (unknown["status"], unknown["rank"], unknown["beyond_horizon"]) == ("not converged", None, None)
    (summary,) = result.summaries
    assert summary.not_judged == 1 and summary.expected_at_most[0] - summary.expected[0] == 1


def test_the_summary_explains_an_undated_member_and_a_life_of_zero():
    result = batch("id,built,member.cover [mm]\nA,2006,12\nB,,50\n", {"exposure.convection_depth": "10 mm"})
    shown = " ".join(result.details().split())
    assert "as built, 2006" in shown and "leave out 1 member with no year built" in shown


LATE_RENEWAL = Path(__file__).parents[1] / "faults" / "late-renewal.toml"


def test_a_member_that_waits_for_a_late_renewal_fails_and_ranks_by_its_first_exceedance():
    table = (
        "id,built,Cover (mm),overlay.at [years]\nWaiting,2000,60,74\nIn time,2000,60,10\nThicker,2000,70,74\n"
    )
    result = coverlife.batch(coverlife.load(LATE_RENEWAL), TableFile(table))
    waiting, in_time, thicker = result.rows()
    assert [row["rank"] for row in (waiting, thicker, in_time)] == [1, 2, 3]
    assert waiting["meets_target"] is False and waiting["year_reached"] == pytest.approx(2016.5, abs=0.1)
    assert waiting["probability"] < 0.01 and waiting["highest_probability"] == pytest.approx(0.63, abs=0.01)
    assert f"{100 * waiting['highest_probability']:.1f} %" in repr(result)


TARGETS = """id,Cover (mm),target.initiation,target.cracking
Both,62,1 %,40 %
Only cracking,40,none,99 %
Neither,30,none,none
Thin,45,10 %,10 %
"""
CRACKING = {"propagation.period": "lognormal(6, 2) years"}


def test_a_limit_state_without_a_target_is_calculated_but_neither_judged_nor_ranked():
    result = batch(TARGETS, CRACKING)
    initiation = [row for row in result.rows() if row["limit_state"] == "initiation"]
    assert [row["rank"] is None for row in initiation] == [False, True, True, False]
    unjudged = initiation[1]
    assert [unjudged[name] for name in ("target", "meets_target", "service_life")] == [None] * 3
    values = {"member.cover": "40 mm", "target.initiation": "none", "target.cracking": "99 %"}
    assert figures([unjudged]) == figures_of(single(values, CRACKING))[:1]
    assert [(summary.miss, summary.not_judged, summary.without_target) for summary in result.summaries] == [
        (2, 0, 2),
        (1, 0, 1),
    ]


def test_a_members_verdict_is_that_of_a_single_run_on_all_its_targets():
    keys = ("member.cover", "target.initiation", "target.cracking")
    lines = [line.split(",") for line in TARGETS.splitlines()[1:]]
    runs = [
        single(dict(zip(keys, (f"{cover} mm", *rest), strict=True)), CRACKING) for _, cover, *rest in lines
    ]
    assert [run.alternatives[0].verdict for run in runs] == ["fails", "passes", "passes", "fails"]
    assert batch(TARGETS, CRACKING).to_dict()["verdicts"] == [
        {"alternative": "Untitled", "passing": 2, "failing": 2, "not_judged": 0, "over_target_today": None}
    ]


def test_the_ranking_opens_with_the_limit_state_that_has_a_target():
    result = batch("id,Cover (mm)\nA,60\nB,40\n", CRACKING | {"target.initiation": "none"})
    assert [(ranked.row["limit_state"], ranked.row["rank"]) for ranked in result.table.ranked()] == [
        ("cracking", 1),
        ("cracking", 2),
        ("initiation", None),
        ("initiation", None),
    ]
