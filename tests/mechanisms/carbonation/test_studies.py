"""The carbonation command, and every other study on a project that holds both mechanisms."""

import csv
import json
import math

import pytest
from projects import FACADE, NATURAL_RATE, QUAY, RAIN, first, project
from scipy import stats

import coverlife
from coverlife.cli import main
from coverlife.views import present

ALTERNATIVES = """
[[alternative]]
name = "Tested"
model = "carbonation"
[[alternative]]
name = "Salt"
[[alternative]]
name = "Natural"
model = "carbonation"
carbonation.rate = "lognormal(3, cov=0.2) mm/year^0.5"
"""
LOGNORMAL = NATURAL_RATE | {
    "carbonation.humidity": "65 %",
    "carbonation.curing": "7 days",
    "carbonation.co2": "400 ppm",
}


def both(changes=None):
    return project(FACADE | QUAY | {"analysis.samples": "2048"}, changes, ALTERNATIVES)


def test_the_depth_of_a_lognormal_rate_is_lognormal():
    (found,) = coverlife.carbonation(project(FACADE, LOGNORMAL), age="49 years").alternatives
    exact = stats.lognorm(math.sqrt(math.log(1.04)), scale=21 / math.sqrt(1.04))
    assert (found.depth.mean, found.depth.sd) == pytest.approx((21, 4.2), rel=2e-3)
    assert list(found.depth.percentiles.values()) == pytest.approx(exact.ppf([0.05, 0.5, 0.95]), rel=2e-3)
    years = found.history.trace.at.tolist()
    assert found.history.deterministic == pytest.approx([3 * math.sqrt(year) for year in years])
    assert found.history.percentiles[:, years.index(49)] == pytest.approx([*found.depth.percentiles.values()])
    assert sorted(found.history.trace.y.guides) == pytest.approx([30 - 1.644854 * 6, 30], rel=1e-4)


def test_the_front_is_at_the_bar_as_often_as_corrosion_has_started():
    (found,) = coverlife.carbonation(project(FACADE, RAIN)).alternatives
    assert found.at_the_bar == pytest.approx(0.0510, abs=0.001)


def test_a_certain_front_is_drawn_and_tabulated():
    certain = LOGNORMAL | {"carbonation.rate": "4 mm/year^0.5", "member.cover": "30 mm"}
    result = coverlife.carbonation(project(FACADE, certain))
    assert (result.alternatives[0].depth.mean, result.alternatives[0].at_the_bar) == pytest.approx((40, 1))
    assert list(present.charts(result, "us")) == ["depth"]
    assert present.answer(result, "us")[-1].rows[0][1] == "1.57"


def test_each_command_takes_its_own_alternatives():
    assert [found.name for found in coverlife.carbonation(both()).alternatives] == ["Tested", "Natural"]
    assert [found.name for found in coverlife.chloride(both()).alternatives] == ["Salt"]
    with pytest.raises(coverlife.InputError, match='model = "carbonation"'):
        coverlife.carbonation(project(QUAY))


def test_the_command_on_the_starter(tmp_path, capsys):
    coverlife.new("carbonation", tmp_path / "a.toml")
    with pytest.raises(SystemExit) as exit:
        main(["carbonation", str(tmp_path / "a.toml"), "--json", "-o", str(tmp_path / "a.csv")])
    assert not exit.value.code
    assert json.loads(capsys.readouterr().out)["alternatives"][0]["cover"]["mean"] == pytest.approx(
        35, rel=1e-3
    )
    assert (
        (tmp_path / "a.csv").read_text().startswith("alternative,year,deterministic [mm],percentile_5 [mm]")
    )


def test_a_design_for_the_rate_leaves_a_tested_concrete_alone():
    result = coverlife.design(both(), "carbonation.rate")
    assert [required.status for required in result.required] == ["no effect", "no effect", "ok"]
    at_it = both().set({"carbonation.rate.mean": f"{result.required[2].value} mm/year^0.5"})
    tested, _, natural = coverlife.run(at_it).alternatives
    assert natural.initiation.probability == pytest.approx(0.1, rel=0.01)
    assert "carbonation.inverse_resistance" in tested.inputs


def test_the_quality_need_not_be_written_to_be_solved_for():
    unwritten = project(FACADE, {"carbonation.inverse_resistance": None, "analysis.samples": "2048"})
    assert coverlife.design(unwritten, "carbonation.inverse_resistance").required[0].bound == "maximum"


@pytest.mark.slow
def test_each_design_chart_keeps_its_own_quality_and_unit():
    result = coverlife.design(both(), chart=True)
    sheets = present.sheets(result, "si")[1:]
    assert [(sheet.columns[2], {row[0] for row in sheet.rows}) for sheet in sheets] == [
        ("inverse_resistance [(m2/s)/(kg/m3)]", {"Tested"}),
        ("diffusion [m2/s]", {"Salt"}),
        ("rate [mm/year^0.5]", {"Natural"}),
    ]
    assert "10⁻¹¹ (m²/s)/(kg/m³)" in str(present.charts(result, "si")["design_chart"])


def test_a_factor_in_a_sweep_acts_where_the_input_is_used():
    once, twice = (point.alternatives for point in coverlife.sweep(both(), "carbonation.rate=x1,x2").points)
    ratios = [a.times_at_means[0] / b.times_at_means[0] for a, b in zip(once, twice, strict=True)]
    assert ratios == pytest.approx([1, 1, 4])


def test_sensitivity_gives_the_shares_of_the_log_variance():
    changes = LOGNORMAL | {"member.cover": "lognormal(30, cov=0.1) mm"}
    (state,) = coverlife.sensitivity(project(FACADE, changes), samples=2048).alternatives[0].limit_states
    shares = {row.inputs[0]: row.first_order for row in state.indices}
    assert shares["carbonation.rate"] == pytest.approx(math.log(1.04) / math.log(1.04 * 1.01), abs=0.01)


def test_cracking_and_cost_follow_the_front():
    changes = {"member.thickness": "200 mm", "propagation.period": "20 years"}
    result = first(FACADE, changes, "[cost]", samples=2048)
    assert result.times_at_means[1] == pytest.approx(94.5 + 20, rel=1e-3)
    assert result.cost.repairs == pytest.approx(
        sum(40 * (1.018 / 1.02) ** year for year in range(114, 150, 10))
    )


def test_a_portfolio_may_mix_the_mechanisms(tmp_path):
    members = tmp_path / "members.csv"
    members.write_text("id,model,Cover [mm],Humidity [%]\nA,carbonation,30,60\nB,fib,55,\n")
    base = FACADE | QUAY | {"analysis.samples": "2048"}
    result = coverlife.batch(project(base), members, workers=1)
    assert [notice for notice in result.notices if notice.severity == "grave"] == []
    result.save(tmp_path / "out.csv")
    row = next(row for row in csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    changes = {"model": "carbonation", "member.cover": "30 mm", "carbonation.humidity": "60 %"}
    alone = coverlife.run(project(base).set(changes)).alternatives[0].initiation
    (life,) = (value for name, value in row.items() if name.endswith("service_life"))
    assert float(life) == pytest.approx(alone.service_life, rel=0.02)


def test_a_period_meant_for_chloride_is_pointed_out():
    for changes, count in (({}, 1), ({"steel.type": "epoxy"}, 1), ({"propagation.period": "20 years"}, 0)):
        result = first(FACADE, changes | {"propagation.model": "fixed"}, samples=64)
        assert sum(notice.code == "default-for-another-agent" for notice in result.notices) == count


def test_a_specification_names_the_test_the_curing_and_the_codes_cover():
    code = {"code.standard": "EN 1992-1-1:2004", "code.exposure_class": "XC3", "carbonation.curing": None}
    result = coverlife.specify(project(FACADE, NATURAL_RATE | code), samples=2048)
    (found,) = result.specifications
    assert found.code_nominal_cover == 45
    assert found.to_dict()["assumes"]["carbonation.curing"] == "7 days"
    assert "measured to EN 12390-10" in " ".join(repr(result).split())
    assert [notice for notice in result.notices if notice.severity == "grave"] == []
