import math

import numpy as np
import pytest
from projects import BENTZ, DECK, QUAY, codes, first, project
from published import QUAY_CRACKING
from scipy import stats

import coverlife
from coverlife.inputs.common import METHOD

CONSTANT = QUAY | {
    "member.cover": "40 mm",
    "concrete.diffusion": "9e-12 m2/s",
    "concrete.ageing": 0.3,
    "concrete.initial_chloride": None,
    "exposure.surface_chloride": "2.5 % binder",
    "steel.critical_chloride": "0.6 % binder",
}


@pytest.mark.parametrize("method", METHOD.choices)
def test_a_project_with_no_random_input(method):
    state = first(CONSTANT, method=method).initiation
    assert state.service_life == state.median == pytest.approx(state.deterministic, rel=1e-12)
    assert state.curve.probability == tuple(float(year >= state.deterministic) for year in range(1, 201))
    assert (state.status, state.meets_target) == ("all failed", False)


@pytest.mark.parametrize("method", METHOD.choices)
def test_steel_that_never_corrodes_and_steel_that_starts_at_once(method):
    never = first(
        QUAY,
        {"steel.critical_chloride": "40 % binder", "exposure.surface_chloride": "2 % binder"},
        method=method,
        samples=1024,
    )
    at_once = first(QUAY, {"concrete.initial_chloride": "2.1 % binder"}, method=method, samples=1024)
    if method == "linearised":
        assert (never.initiation.status, at_once.initiation.meets_target) == ("not converged", None)
    else:
        assert (never.initiation.probability, never.initiation.service_life) == (0, math.inf)
        assert (at_once.initiation.probability, at_once.initiation.service_life) == (1, 0)


def test_the_horizon_limits_only_what_is_reported():
    short, long = (
        first(QUAY, {"analysis.horizon": f"{years} years", "design_life": "30 years"}).to_dict()["initiation"]
        for years in (30, 400)
    )
    assert short["curve"]["probability"] == long["curve"]["probability"][:30]
    assert (short["service_life"], short["median"], short["deterministic"]) == (None, None, None)
    assert long["median"] > long["deterministic"] > long["service_life"] > 30


def test_a_horizon_short_of_the_design_life_is_raised():
    result = first(QUAY, {"analysis.horizon": "50 years"})
    assert result.horizon == 100
    assert codes(result) == ["horizon-raised"]


def test_a_fixed_period_shifts_the_curve():
    result = first(BENTZ, {"propagation.period": "6 years"}, samples=1024)
    assert result.cracking.curve.probability[6:] == result.initiation.curve.probability[:-6]
    assert result.cracking.target == pytest.approx(stats.norm.sf(1.5))


def test_a_fixed_period_leaves_the_initiation_figures_alone():
    curves = [
        first(BENTZ, {"propagation.period": f"{t} years"}, samples=1024).initiation.curve for t in (6, 20)
    ]
    assert curves[0].probability == curves[1].probability


def test_the_propagation_period_has_its_own_distribution():
    changes = {
        "member.cover": "48 mm",
        "steel.diameter": "16 mm",
        "propagation.model": "alonso",
        "propagation.corrosion_rate": "lognormal(1, cov=0.3) uA/cm2",
    }
    sigma = math.sqrt(math.log(1.09))
    truth = stats.lognorm(sigma, scale=35.49 / 11.6 * math.exp(sigma**2 / 2))
    period = first(QUAY, changes).propagation
    assert list(period.percentiles.values()) == pytest.approx(
        truth.ppf(np.array(list(period.percentiles)) / 100), rel=2e-3
    )


def test_convolution_is_the_convolution_of_the_two_distributions():
    slow = QUAY_CRACKING | {
        "propagation.corrosion_rate": "lognormal(0.0035, cov=0.3) mm/year",
        "propagation.combine": "convolution",
    }
    result, edges = first(QUAY, slow), np.linspace(0, 60, 601)
    chances = np.diff(result.propagation.probability_at(edges))
    expected = chances @ result.initiation.probability_at(60 - (edges[1:] + edges[:-1]) / 2)
    assert result.cracking.probability_at(60.0) == pytest.approx(expected, abs=1e-3)


def test_a_shorter_life_to_cracking_is_explained():
    assert "cracking-target-stricter" in codes(first(QUAY, QUAY_CRACKING))


def test_linearised_warns_only_when_it_is_a_poor_guide():
    assert codes(first(QUAY, method="linearised")) == ["poor-approximation"]
    assert first(BENTZ, method="linearised").warnings == ()


def test_linearised_does_not_depend_on_the_temperature_scale():
    celsius, fahrenheit = (
        first(BENTZ, {"exposure.temperature": t}, method="linearised").initiation
        for t in ("normal(0, 5) degC", "normal(32, 9) degF")
    )
    assert celsius.log_sd == pytest.approx(fahrenheit.log_sd)


def test_the_grid_refuses_too_many_inputs():
    with pytest.raises(coverlife.InputError, match="at most 8"):
        first(QUAY, QUAY_CRACKING, method="grid")


def repairs_by_hand(life, area=1):
    return sum(40 * area * (1.018 / 1.02) ** year for year in range(int(life), 150, 10)) if life < 150 else 0


def test_cost_of_a_protected_column_by_hand():
    changes = {
        "member.thickness": None, "member.shape": "circle", "member.diameter": "500 mm", "concrete.silica_fume": None,
        "barrier.type": "sealer", "barrier.reapplications": 2, "steel.type": "epoxy-coated", "cost.quantity": "10 m",
        "steel.inhibitor": "calcium-nitrite", "steel.inhibitor_dose": "10 L/m3",
    }  # fmt: skip
    result, volume, area = first(DECK, changes, samples=256), 10 * math.pi / 16, 5 * math.pi
    assert result.cost.construction == pytest.approx(volume * (100 + 0.012 * 7770 * 1.33 + 15))
    assert result.cost.barrier == pytest.approx(sum(7 * area * (1.018 / 1.02) ** year for year in (0, 5, 10)))
    assert result.cost.repairs == pytest.approx(repairs_by_hand(result.initiation.deterministic + 20, area))
    assert result.cost.total == pytest.approx(sum(result.cost.present_values))


def test_expected_cost_and_percentiles_are_those_of_the_samples():
    costed = project(DECK, {"analysis.horizon": "75 years"}, "[cost]")
    cost = coverlife.run(costed).alternatives[0].cost
    totals = 38.648 + np.array(
        [
            repairs_by_hand(life)
            for life in coverlife.samples(costed, samples=8192).alternatives[0].columns["cracking"]
        ]
    )
    assert cost.expected_total == pytest.approx(totals.mean(), rel=2e-3)
    assert list(cost.percentiles.values()) == pytest.approx(np.percentile(totals, [5, 50, 95]), rel=0.01)


def test_alternatives_are_ranked_by_cost():
    costs = [each.cost for each in coverlife.run(coverlife.new("parking"), samples=256).alternatives]
    assert [cost.rank for cost in sorted(costs, key=lambda cost: cost.total)] == [1, 2, 3, 4]


def test_chloride_at_the_bar_exceeds_the_critical_content_as_often_as_corrosion_has_started():
    (contents,) = coverlife.chloride(project(QUAY), age="50 years").alternatives
    assert contents.at_bar.above_critical == pytest.approx(0.12701, abs=0.004)
    assert contents.profile.percentiles[:, 0] == pytest.approx(
        stats.lognorm(0.29356, scale=2.39457).ppf([0.05, 0.5, 0.95]), rel=0.01
    )


def test_a_columns_field_is_symmetric_and_the_product_of_two_slabs():
    def field(changes):
        return coverlife.chloride(project(CONSTANT, changes)).alternatives[0].section.contents

    column = field({"member.shape": "rectangle", "member.width": "300 mm", "member.depth": "500 mm"})
    across, down = (
        1 - field({"member.thickness": size, "member.exposed_faces": 2}) / 2.5
        for size in ("300 mm", "500 mm")
    )
    assert column == pytest.approx(2.5 * (1 - down * across.T))
    assert column == pytest.approx(column[::-1, ::-1])


def test_samples_are_in_the_users_units_and_reproduce_their_times():
    (found,) = coverlife.samples(
        project(CONSTANT, {"member.cover": "normal(2, 0.2) in"}), samples=1000
    ).alternatives
    assert found.units["member.cover"] == "in"
    assert len(found.columns["initiation"]) == 1000
    again = first(
        CONSTANT, {"member.cover": f"{found.columns['member.cover'][7]} in"}
    ).initiation.deterministic
    assert found.columns["initiation"][7] == pytest.approx(again)


def test_costs_of_different_scope_are_ranked_apart():
    extra = '[cost]\n[[alternative]]\nname = "A"\n[[alternative]]\nname = "B"\ncost.study_period = "75 years"'
    result = coverlife.run(project(DECK, extra=extra), samples=256)
    assert [each.cost.rank for each in result.alternatives] == [1, 1]
    assert "costs-not-comparable" in codes(result)
    assert "Recommended" not in repr(result)


def test_a_main_input_without_scatter_is_pointed_out_unless_it_is_meant():
    assert codes(first(QUAY, {"member.cover": "55 mm"})) == ["input-without-scatter"]
    assert first(QUAY, {"member.cover": "constant(55) mm"}).warnings == ()


def test_one_price_for_different_steels_is_pointed_out():
    extra = '[[alternative]]\nname = "A"\n[[alternative]]\nname = "B"\nsteel.type = "stainless"'
    code = "different-steels-same-price"
    assert code in codes(coverlife.run(project(DECK, {"cost.steel_price": "2 /kg"}, extra), samples=512))
    assert code not in codes(coverlife.run(project(DECK, extra=f"[cost]\n{extra}"), samples=512))
