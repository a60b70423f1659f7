import io

import pypdf
import pytest
from projects import COAT, MILL, QUAY, REPAIRED, first, project

import coverlife
from coverlife.document.parts import Document, Sentence, Step, Table
from coverlife.inputs.common import DISCOUNT_RATE, INFLATION, QUANTITY, REPAIR_PRICE
from coverlife.mechanisms.chloride.physics import repair_grid, repair_solver
from coverlife.views.report.rendering import as_pdf
from coverlife.views.report.worked import calculation_of

PLAN = (
    REPAIRED
    | COAT
    | MILL
    | {
        "design_life": "40 years",
        "analysis.samples": 256,
        "member.shape": "circle",
        "member.diameter": "500 mm",
        "coating.equivalent_cover": "60 mm",
        "overlay.initial_chloride": "0.1 % binder",
        "steel.critical_chloride": "0.3 % binder",
        "exposure.surface_chloride": "4 % binder",
        "inspection.age": "8 years",
        "cost.study_period": "60 years",
        "cost.coating_price": "40 /m2",
        "cost.overlay_price": "150 /m2",
    }
)


def doubts(parts):
    return [part.text for part in parts if isinstance(part, Sentence) and part.tone in ("bad", "unsure")]


@pytest.mark.parametrize("units", ["si", "us"])
def test_the_checks_confirm_the_time_and_the_cost(units):
    found = first(PLAN)
    parts = calculation_of(found, units)
    assert not doubts(parts)
    steps = {part.label: part for part in parts if isinstance(part, Step)}
    assert float(steps["Cost at mean values"].result) == pytest.approx(found.cost.total, rel=1e-4)
    assert float(steps["Expected cost"].result) == pytest.approx(found.cost.expected_total, rel=1e-4)
    (table,) = (part for part in parts if isinstance(part, Table) and "On the halved grid" in part.columns)
    assert float(table.rows[0][3]) == pytest.approx(float(steps["Content at the bar"].result), rel=1e-3)
    (start,) = (row for row in table.rows if row[0] == "Corrosion starts")
    assert float(start[3]) == pytest.approx(0.3, rel=0.005)


@pytest.mark.parametrize("share", ["10 %", "100 %"])
def test_a_backlog_and_a_part_year_are_worked_as_the_program_costs_them(share):
    keys = {"inspection.age": "60 years", "cost.backlog_period": "2.5 years", "cost.repair_share": share}
    keys |= {"cost.study_period": "12.5 years", "cost.currency": 'k\\"#panic()$', "design_life": "80 years"}
    keys |= {
        "member.cover": "normal(25, 4) mm",
        "member.thickness": "300 mm",
        "propagation.period": "6 years",
    }
    found = first(QUAY, keys, samples=256)
    parts = calculation_of(found, "si")
    steps = {part.label: part for part in parts if isinstance(part, Step)}
    assert not doubts(parts) and steps["Expected cost"].unit == 'k"#panic()$'
    assert as_pdf(Document("", "", "si", tuple(parts), (), ()))
    if share == "10 %":
        g = (1 + found.case.number(INFLATION)) / (1 + found.case.number(DISCOUNT_RATE))
        patches = sum(part * (g**year + g ** (year + 10)) for year, part in enumerate((0.4, 0.4, 0.2)))
        by_hand = 0.1 * found.case.number(QUANTITY) * found.case.number(REPAIR_PRICE) * patches
        assert float(steps["Repairs"].result) == pytest.approx(by_hand, rel=1e-4)


def test_a_grid_that_is_too_coarse_would_be_exposed(monkeypatch):
    monkeypatch.setattr(repair_grid, "CELLS", (2, 2, 2))
    assert any("halved grid" in text for text in doubts(calculation_of(first(PLAN), "si")))


def test_an_overlay_that_lost_chloride_would_be_exposed(monkeypatch):
    repair = repair_solver.Solver.repair

    def leaky(march):
        repair(march)
        march.excess = 0.9 * march.excess

    monkeypatch.setattr(repair_solver.Solver, "repair", leaky)
    assert any("all that came in" in text for text in doubts(calculation_of(first(PLAN), "si")))


@pytest.mark.slow
def test_the_pdf_has_the_equations_and_the_assumptions(tmp_path):
    certain = {"member.cover": "60 mm", "concrete.diffusion": "6e-12 m2/s", "concrete.ageing": "0.3"}
    certain |= {"coating.life": "9 years", "overlay.diffusion": "2e-12 m2/s", "overlay.removal": "70 mm"}
    certain["report.sections"] = "equations; worked"
    coverlife.report(project(PLAN, certain), tmp_path / "plan.pdf")
    pages = pypdf.PdfReader(io.BytesIO((tmp_path / "plan.pdf").read_bytes())).pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    for words in ("Under a coating", "Renewal", "stays bonded", "mass balance"):
        assert words in text
