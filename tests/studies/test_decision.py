"""Which alternatives pass, and which is recommended."""

from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from projects import QUAY, REPAIRED, REPLACE, project

import coverlife

FAULTS = Path(__file__).parents[1] / "faults"
COSTED = {"member.thickness": "400 mm", "target.cracking": "none", "cost.repair_price": "1 /m2"}


def options(*rows):
    """Each row is a name, a mean cover in mm, a concrete price or None, and any further lines."""
    tables = []
    for name, cover, price, *more in rows:
        lines = [f'name = "{name}"', f'member.cover.mean = "{cover} mm"', *more]
        tables.append(
            "\n".join(["[[alternative]]", *lines, f'cost.concrete_price = "{price} /m3"' if price else ""])
        )
    return "\n".join(tables)


def run(changes, *rows):
    """The quay wall passes with a mean cover of 71 mm or more."""
    return coverlife.run(project(QUAY, changes, options(*rows)), samples=1024)


def test_the_cheapest_that_passes_is_recommended_and_the_released_ranks_stay(tmp_path):
    result = run(COSTED, ("Dear", 90, 300), ("Worse", 40, 120), ("Thin", 50, 100), ("Enough", 80, 200))
    assert result.to_dict()["decisions"] == [
        {
            "zone": None,
            "recommended": "Enough",
            "passing": ["Enough", "Dear"],
            "failing": ["Thin", "Worse"],
            "not_judged": [],
            "cheapest": "Enough",
            "lowest_carbon": None,
        }
    ]
    assert [alternative.cost.rank for alternative in result.alternatives] == [4, 2, 1, 3]
    result.save(tmp_path / "result.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "result.xlsx")["Decision"].values)[1:]
    assert [row[:4] for row in rows] == [
        (1, "Enough", "passes", True),
        (2, "Dear", "passes", False),
        (None, "Thin", "fails", False),
        (None, "Worse", "fails", False),
    ]


@pytest.mark.parametrize(
    ("changes", "rows", "recommended", "cheapest", "reason"),
    [
        ({}, [("A", 50, None), ("B", 80, None)], "B", None, "only one passes"),
        ({}, [("A", 90, None), ("B", 80, None)], None, None, "no costs"),
        (COSTED, [("A", 50, 200), ("B", 40, 100)], None, "B", "none passes"),
        (
            COSTED,
            [("A", 80, 200), ("B", 55, 100, 'design_life = "30 years"')],
            None,
            "B",
            "design lives differ",
        ),
        (COSTED, [("A", 80, 100), ("B", 80, 1, 'cost.currency = "GBP"')], None, None, "costs not comparable"),
        (COSTED, [("A", 80, 100), ("B", 50, 1, 'cost.currency = "GBP"')], "A", "A", "only one passes"),
        (
            COSTED | {"target.initiation": "none"},
            [("A", 80, 200), ("B", 30, 100)],
            "B",
            "B",
            "least expected cost",
        ),
    ],
)
def test_the_rule_of_recommendation(changes, rows, recommended, cheapest, reason):
    result = run(changes, *rows)
    (decision,) = result.decisions
    assert (decision.recommended, decision.cheapest, decision.reason) == (recommended, cheapest, reason)
    assert ("Recommended:" in repr(result)) == bool(recommended)


@pytest.mark.slow
def test_what_cannot_be_judged_neither_passes_nor_fails():
    changes = {
        "member.cover": "4.5 in",
        "design_life": "25 years",
        "target.initiation": "5 %",
        "target.cracking": "5 %",
    }
    result = coverlife.run(coverlife.new("parking").set(changes), method="grid")
    (decision,) = result.decisions
    assert (decision.recommended, decision.passing, decision.failing) == (None, (), ())
    assert len(decision.not_judged) == 4
    assert "fails" not in repr(result) and "passes" not in repr(result)


def test_one_failed_target_decides_though_the_other_cannot_be_judged():
    changes = {"propagation.model": "fixed", "target.cracking": "1 %"}
    (wall,) = coverlife.run(project(QUAY, changes), method="grid").alternatives
    assert (wall.cracking.meets_target, wall.verdict, wall.governing) == (None, "fails", wall.initiation)


def test_a_late_renewal_is_cheaper_and_is_not_recommended():
    old = {"inspection.age": "2.5 years", "cost.overlay_price": "100 /m2", "cost.discount_rate": "6 %"}
    old |= {"design_life": "50 years", "overlay.at": None, "analysis.horizon": "60 years"}
    old |= {"cost.study_period": "47 years"}
    plans = "".join(f'[[alternative]]\nname = "In {year}"\noverlay.at = "{year} years"\n' for year in (8, 40))
    result = coverlife.run(project(REPAIRED, COSTED | REPLACE | old, plans), method="sobol", samples=256)
    early, late = result.alternatives
    assert late.cost.expected_total < early.cost.expected_total
    assert (result.decisions[0].recommended, result.decisions[0].failing) == ("In 8", ("In 40",))
    # The study's years begin at 2.5, 3.5 and so on, and the overlay keeps its date among them.
    flow = early.cost.to_dict()["cash_flow"]
    assert flow["years"][flow["cost"].index(100)] == 8
    assert early.cost.overlay == pytest.approx(100 * (1.018 / 1.06) ** 5)


def test_no_mix_is_preferred_on_the_carbonation_table_alone():
    mixes = coverlife.load(FAULTS / "fly-ash-order.toml")
    (decision,) = coverlife.run(mixes).decisions
    assert (decision.passing, decision.recommended, decision.reason) == (("Fly ash",), None, "untested mix")
    one_mix = (
        mixes.to_toml().partition("[[alternative]]")[0]
        + 'concrete.binder = "CEM I"\nconcrete.water_binder = 0.54\n'
    )
    covers = coverlife.loads(one_mix + options(("Thin", 20, None), ("Thick", 40, None)))
    assert coverlife.run(covers).decisions[0].recommended == "Thick"


def test_a_specification_recommends_neither_a_cover_over_100_mm_nor_none_at_all():
    rows = [
        ("Porous", 55, 100, 'concrete.diffusion.mean = "1.5e-11 m2/s"'),
        ("Dense", 55, 300),
        ("Salted", 55, 50, 'concrete.initial_chloride = "1.5 % binder"'),
    ]
    result = coverlife.specify(project(QUAY, COSTED, options(*rows)), samples=1024)
    assert result.specifications[0].nominal_cover > 100
    (decision,) = result.to_dict()["decisions"]
    assert (decision["recommended"], decision["cheapest"], decision["failing"]) == (
        "Dense",
        "Porous",
        ["Salted"],
    )


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(40, 100), st.integers(80, 400)), min_size=1, max_size=4))
def test_the_recommendation_holds_its_target_and_nothing_cheaper_does(drawn):
    result = run(COSTED, *((f"Option {number}", *row) for number, row in enumerate(drawn)))
    (decision,) = result.decisions
    costs = {alternative.name: alternative.cost.expected_total for alternative in result.alternatives}
    holding = [one.name for one in result.alternatives if max(one.initiation.curve.probability[:100]) <= 0.1]
    assert sorted(decision.ranking) == sorted(costs)
    assert decision.recommended == min(holding, key=costs.get, default=None)
    assert [costs[name] for name in decision.passing] == sorted(map(costs.get, holding))
