"""The charts agree with the figures, and with each other."""

import numpy as np
import projects
import pytest
from scipy import integrate

import coverlife
from coverlife.views import present, vega

MIXED = """
[[alternative]]
name = "Salt"

[[alternative]]
name = "Air"
model = "carbonation"
carbonation.rate = "lognormal(3, cov=0.3) mm/year^0.5"
carbonation.humidity = "65 %"
carbonation.curing = "7 days"

[[alternative]]
name = "Salt again"
member.cover.mean = "70 mm"
"""
NAMES = ("Salt", "Air", "Salt again")


@pytest.mark.parametrize("study", [coverlife.run, coverlife.chloride, coverlife.carbonation])
def test_a_chart_of_some_alternatives_keeps_their_colours(study):
    result = study(projects.project(projects.QUAY, {"analysis.samples": "512"}, MIXED))
    partial = 0
    for chart in present.charts(result, "si").values():
        for layer in chart.get("layer", ()):
            scale = layer["encoding"].get("color", {}).get("scale", {})
            drawn = dict(zip(scale.get("domain", ()), scale.get("range", ()), strict=False))
            shown = [name for name in NAMES if name in drawn]
            partial += 0 < len(shown) < len(NAMES)
            assert [drawn[name] for name in shown] == [vega.COLOURS[NAMES.index(name)] for name in shown]
    assert partial


def test_the_distribution_of_the_time_adds_up_to_the_probability():
    result = coverlife.run(projects.project(projects.QUAY, {"analysis.samples": "2048"}))
    rows = present.charts(result, "si")["distribution"]["layer"][0]["data"]["values"]
    years, density = np.array([(row["years"], row["value"]) for row in rows]).T
    first, last = result.alternatives[0].initiation.probability_at(years[[0, -1]])
    assert last - first > 0.1
    assert integrate.trapezoid(density, years) == pytest.approx(last - first, rel=0.02)


def test_a_probability_that_lies_flat_gives_way_to_the_reliability_index_but_can_be_asked_for():
    result = coverlife.run(
        projects.project(projects.QUAY, {"member.cover": "normal(250, 8) mm"}), samples=256
    )
    assert present.main_chart(result, "si")["title"] == "Reliability index"
    assert "probability" not in present.charts(result, "si")
    assert result.chart("probability").to_dict()["title"].startswith("Probability")


@pytest.mark.slow
def test_new_work_is_shown_by_the_element_that_its_verdict_is_on():
    result = coverlife.run(coverlife.new("thin-cover"), samples=128)
    rows = present.main_chart(result, "si")["layer"][0]["data"]["values"]
    for run in result.alternatives:
        worst = max(run.elements, key=lambda element: element.states[0].probability)
        curve = [(row["years"], row["value"]) for row in rows if row["series"] == f"{run.name}: {worst.name}"]
        drawn = np.interp(run.design_life, *zip(*curve, strict=True))
        assert drawn == pytest.approx(worst.states[0].probability, rel=0.02)
    assert "passes" not in str(present.basis_by_topic(result, "si")["results"])
    worst, *_, pooled, _, remedied = present.answer(result, "si")[-1].rows
    assert (worst[:2], pooled[1], remedied[1]) == (("Wall 2", "fails"), "", "passes")
