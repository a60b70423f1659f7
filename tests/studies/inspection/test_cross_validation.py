"""An inspection's cross-validation, its range over the ageing exponent and its preposterior analysis."""

import importlib.util
from pathlib import Path

import numpy as np
import pytest
from cores import DEPTHS, drawn, project, severities, subject, table
from scipy import stats

import coverlife
from coverlife.fitting.cross_validation import Score, Trial
from coverlife.mechanisms.chloride.calibration import cross_validation
from coverlife.studies.model import Model
from coverlife.views import present

CORES = drawn(np.random.default_rng(5), 8, 400)


def test_each_chance_is_what_a_project_without_that_core_predicts():
    rng = np.random.default_rng(0)
    cores, marks = [*drawn(rng, 5, 200), np.full(6, 2.0), *drawn(rng, 2, 900)], ["no"] * 5 + ["yes"] * 3
    trials = subject(table(cores, marks)).inspection.health[0].trials
    for row in (0, 5, 7):
        others = table(cores[:row] + cores[row + 1 :], marks[:row] + marks[row + 1 :])
        model = Model(subject(others, inspection__cracked_share=int(marks[row] == "yes")).case)
        values = model.values_at(rng.standard_normal((len(model.joint), 20_000)))
        contents = [model.physics.ingress(values, x).content(np.full(20_000, 20.0)) for x in DEPTHS]
        chances = [trial.chance for trial in trials[row]]
        assert chances == pytest.approx((np.array(contents) >= 0.6).mean(axis=1), abs=0.015)


def test_cores_that_follow_the_model_pass_and_the_check_is_shown():
    result = coverlife.run(project(table(CORES)), samples=512)
    listed = result.to_dict()["alternatives"][0]["inspection"]["health"]
    assert listed["measured"] == np.mean([contents[4] >= 0.6 for contents in CORES])
    assert (listed["slices"], listed["depths"], listed["falls_short"]) == (8, [50, 50], False)
    assert "cross-validation" in result.details()
    assert "health" in present.charts(result, "si")


def test_chloride_that_gathers_at_the_bar_is_a_grave_shortfall():
    gathered = [contents + np.array([0, 0, 0, 0, 0.6, 0]) for contents in drawn(np.random.default_rng(0), 8)]
    assert severities(subject(table(gathered)), "cross-validation-unconservative") == ["grave"]


def test_the_check_says_what_it_cannot_see():
    assert subject(table(CORES[:3])).inspection.to_dict()["health"] is None
    (deep,) = subject(table(CORES), member__cover="normal(120, 8) mm").inspection.health
    assert not deep.reaches_bar
    assert next(deep.blocks("si")).tone == "unsure"


def test_only_so_many_cores_are_left_out(monkeypatch):
    monkeypatch.setattr(cross_validation, "MAX_LEFT_OUT", 5)
    (found,) = subject(table(drawn(np.random.default_rng(9), 12))).inspection.health
    assert (found.to_dict()["health"]["slices"], found.cores) == (5, 12)


def test_the_chance_of_a_shortfall_is_binomial_where_the_chances_are_equal():
    tally = Score.of([Trial("", "", 50, 0.2, row < 5) for row in range(12)])
    assert tally.chance_of_so_many == pytest.approx(stats.binom.sf(4, 12, 0.2))


@pytest.mark.slow
def test_the_range_over_ageing_is_that_of_runs_with_it_fixed():
    measured = project(table(drawn(np.random.default_rng(1), 8, 130)), analysis__samples=8192)
    (found,) = coverlife.run(measured).to_dict()["alternatives"][0]["inspection"]["ranges"]
    assert [end["value"] for end in found["ends"]] == [0.3, 0.6]
    for end in found["ends"]:
        fixed = coverlife.run(measured.set({"concrete.ageing": f"constant({end['value']})"})).alternatives[0]
        assert end["initiation"]["remaining_life"] == pytest.approx(fixed.initiation.remaining_life, rel=0.04)


@pytest.mark.slow
def test_more_cores_matter_less_the_more_there_are():
    def span(count):
        (found,) = coverlife.run(
            project(table(drawn(np.random.default_rng(1), count, 130))), samples=4096
        ).alternatives
        low, high = found.inspection.outlook.more[0].prospects[0].service_life
        assert low < found.initiation.service_life < high
        return high / low

    assert span(4) > span(12) > span(40) > 1


@pytest.mark.slow
def test_the_script_predicts_bridges_that_follow_the_model(tmp_path):
    spec = importlib.util.spec_from_file_location(
        "script", Path(__file__).parents[3] / "scripts/cross_validate_bridges.py"
    )
    spec.loader.exec_module(script := importlib.util.module_from_spec(spec))
    rows = [
        f"{number},B,10,s,B,{x / 25.4},{2 * content}"  # 0.1 % binder becomes the script's 0.2 lb/yd3
        for number, contents in enumerate(CORES)
        for x, content in zip(DEPTHS, contents, strict=True)
    ]
    path = tmp_path / "cores.csv"
    path.write_text("\n".join(["core,bridge,age_y,cracked_or_sound,slice,depth_in,chloride_lb_yd3", *rows]))
    found = script.trials(path)
    own = [trial.chance for core in subject(table(CORES)).inspection.health[0].trials for trial in core]
    assert [trial.chance for trial in found[script.SOUND][1.2]] == pytest.approx(own, abs=0.06)
    assert "| 1.2 | sound alone |" in script.scores(found)
