"""What the tables and sentences say of costs, repairs, sensitivity and the origins of inputs."""

import pytest
from projects import DECK, QUAY, REPAIRED, REPLACE, project
from scipy import special

import coverlife
from coverlife.document.parts import Table
from coverlife.project.project import cases
from coverlife.views import cost, sensitivity, wording
from coverlife.views.report.record import record_of

COSTED = {"member.thickness": "300 mm", "propagation.period": "6 years", "cost.currency": "EUR"}


def test_an_input_with_no_share_gets_no_row():
    result = coverlife.sensitivity(project(QUAY), samples=2048)
    assert "concrete.initial_chloride" in str(result.to_dict())
    shares = next(block for block in sensitivity.basis_blocks(result, "si") if isinstance(block, Table))
    assert len(shares.rows) == 5
    assert "negligible: initial chloride" in " ".join(result.details().split())


def test_default_prices_are_said_to_be_in_dollars():
    mixes = '[[alternative]]\nname = "A"\n[[alternative]]\nname = "B"\nconcrete.ageing.mean = 0.6'
    result = coverlife.run(project(QUAY, COSTED | {"cost.steel_price": "2 /kg"}, mixes), samples=256)
    (notice,) = (notice for notice in result.notices if notice.code == "default-prices-in-dollars")
    assert notice.keys == ("cost.concrete_price", "cost.repair_price")
    in_dollars = coverlife.run(project(QUAY, COSTED | {"cost.currency": "usd"}), samples=256)
    assert "default-prices-in-dollars" not in {notice.code for notice in in_dollars.notices}


def test_the_cost_at_the_mean_values_gives_the_first_crack_and_its_patch():
    late = {"inspection.age": "30 years", "overlay.at": "60 years", "cost.overlay_price": "100 /m2"}
    late |= {"analysis.method": "sobol", "analysis.samples": 256}
    alternatives = coverlife.run(project(REPAIRED, COSTED | REPLACE | late)).alternatives
    share = (0.6 - 0.05) / (2.5 - 0.05)
    clock = (60 / 2 / special.erfcinv(share)) ** 2
    cracks = (clock / (6e-12 * 3.15576e13 * (28 / 365.25) ** 0.3)) ** (1 / 0.7) + 6
    _, table = cost.cost_tables(alternatives)
    shown = dict(zip(table.columns, table.rows[0], strict=True))
    assert shown["Cracks in year"] == f"{cracks:.1f}"
    assert shown["First patched in year"] == str(int(cracks))


def test_a_preset_with_another_scatter_is_not_credited_as_entered():
    preset = project(QUAY, {"steel.critical_chloride": None, "steel.type": "black"})
    (case,) = cases(preset.set({"steel.critical_chloride.sd": "0.1 % binder", "member.cover.mean": "60 mm"}))
    assert wording.origin(case.inputs["steel.critical_chloride"]).startswith("sd set for this run")
    assert "otherwise" not in wording.origin(case.inputs["member.cover"])
    changed = preset.set({"steel.critical_chloride.sd": "0.1 % binder"})
    record = record_of(changed, "si")
    (attached,) = cases(coverlife.loads(record.text))
    assert wording.origin(attached.inputs["steel.critical_chloride"]).startswith("sd")


@pytest.mark.parametrize("cracking", [{}, {"propagation.model": "fixed"}])
def test_life365s_service_life_tells_black_bars_from_epoxy_coated_ones(cracking):
    bars = '[[alternative]]\nname = "Black"\n[[alternative]]\nname = "Epoxy"\nsteel.type = "epoxy-coated"'
    result = coverlife.run(project(DECK, cracking, bars), samples=64)
    black, epoxy = result.alternatives
    start = black.times_at_means[0]
    assert (black.life365_service_life, epoxy.life365_service_life) == pytest.approx((start + 6, start + 20))
    assert "Life-365's service life in years" in result.details()
    assert "Life-365's service" not in repr(coverlife.run(project(QUAY), samples=64))
