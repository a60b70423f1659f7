"""The backlog of patching, and a study that ends within a year, against sums that are done by hand."""

import math

import numpy as np
import pytest
from projects import COAT, REPAIRED, codes, first

# Corrosion starts at once, so the time to cracking is the lognormal propagation period.
SLAB = REPAIRED | {
    "concrete.initial_chloride": "2.2 % binder",
    "exposure.surface_chloride": "3 % binder",
    "propagation.period": "lognormal(20, cov=0.5) years",
    "member.thickness": "300 mm",
    "target.initiation": "none",
    "target.cracking": "none",
    "cost.quantity": "1 m2",
    "cost.repair_price": "100 /m2",
    "cost.repair_share": "100 %",
    "cost.repair_interval": "10 years",
    "cost.study_period": "25 years",
    "cost.inflation": "0 %",
    "cost.discount_rate": "6 %",
    "cost.repair_carbon": "1 /m2",
}
OLD = SLAB | {"built": 2000, "today": 2025}
SIGMA = math.sqrt(math.log(1.25))
CRACKS = 20 * np.exp(SIGMA * np.random.default_rng(0).standard_normal(200_000) - SIGMA**2 / 2)


def patches_by_hand(spread, period, discount):
    """Follows each spot: its first patch, which for a backlog is in a random year of the spread, and its repeats."""
    waits = np.floor(np.random.default_rng(1).uniform(0, spread, CRACKS.size))
    dates = np.where(CRACKS <= 25, waits, CRACKS - 25)[:, None] + np.arange(0, period, 10)
    return np.mean(np.sum((dates < period) / (1 + discount) ** np.floor(dates), axis=1))


@pytest.mark.parametrize(("spread", "period"), [(1, 25), (4, 25), (2.5, 25), (15, 25), (40, 25), (1, 12.5)])
def test_the_expected_cost_and_carbon_follow_each_spot(spread, period):
    years = {"cost.backlog_period": f"{spread} years", "cost.study_period": f"{period} years"}
    cost = first(OLD | years).cost
    assert cost.expected_total == pytest.approx(100 * patches_by_hand(spread, period, 0.06), rel=0.005)
    assert cost.carbon == pytest.approx(patches_by_hand(spread, period, 0), rel=0.005)


def test_the_cash_flow_and_the_percentiles_spread_the_backlog():
    cost = first(OLD | {"cost.backlog_period": "4 years"}).cost
    assert cost.cash_flow == ((25.0,) * 4 + (0.0,) * 6) * 2 + (25.0,) * 4 + (0.0,)
    assert cost.patched_parts == (0.25,) * 12
    # Three quarters of the area are the backlog. What cracks in the first year is patched whole, and so costs more.
    assert cost.percentiles[50] == pytest.approx(cost.total)
    assert cost.total == pytest.approx(sum(amount / 1.06**year for year, amount in enumerate(cost.cash_flow)))


def test_a_study_of_twelve_and_a_half_years_ends_in_the_middle_of_the_thirteenth():
    coated = OLD | COAT | {"cost.coating_price": "10 /m2", "cost.coating_carbon": "0 /m2"}
    coated |= {"cost.study_period": "12.5 years", "coating.every": "10 years", "analysis.samples": 256}
    assert first(coated | {"coating.at": "37.75 years"}).cost.coating == 0
    credited = first(coated | {"coating.at": "37.25 years", "cost.residual_value": "true"}).cost
    assert credited.coating == pytest.approx(10 / 1.06**12 - 9.75 / 1.06**12.5)


def test_a_key_without_effect_is_said_to_have_none():
    keys = {"cost.backlog_period": "4 years", "cost.importance": 2}
    new = SLAB | {"cost.concrete_carbon": "300 /m3", "cost.steel_carbon": "1 /kg"}
    without_effect = {"importance-only-in-programme", "no-backlog-in-new-work", "input-ignored"}
    assert set(codes(first(OLD | keys))) & without_effect == {"importance-only-in-programme"}
    assert set(codes(first(new | keys))) & without_effect == without_effect - {"input-ignored"}
