"""The first page answers the question that the project asks."""

import io
import re

import openpyxl
import pypdf
import pytest
from projects import COAT, QUAY, REPAIRED, project

import coverlife
from coverlife.account.blocks import Table
from coverlife.studies.deadlines import deadlines
from coverlife.views import sensitivity, wording
from coverlife.views.report import report_bytes

CODE = {"code.standard": "EN 1992-1-1:2004", "code.exposure_class": "XS3"}
COSTED = {"member.thickness": "300 mm", "propagation.period": "6 years", "cost.currency": "EUR"}
TWO_COVERS = """
[[alternative]]
name = "Thin"
member.cover.mean = "30 mm"
[[alternative]]
name = "Thick"
member.cover.mean = "90 mm"
cost.concrete_price = "3000 /m3"
"""


def pages(reported):
    read = pypdf.PdfReader(io.BytesIO(report_bytes(reported, ".pdf")))
    return [" ".join(page.extract_text().split()) for page in read.pages]


def test_a_new_member_gets_its_clause_and_the_verdict_on_what_is_written():
    heading = {"report.client": "#Harbour $board", "report.revision": "B", "report.checked_by": "Office 2"}
    first, *rest = pages(project(QUAY, CODE | heading | {"design_life": "101 years"}))
    for expected in (
        "CALCULATION REPORT: SPECIFICATION",
        "The nominal cover shall be 75 mm",
        "for the written cover of 55 mm. The design misses",
        "Grave warning: EN 1992-1-1:2004 does not speak of more than 100 years",
        "Client #Harbour $board Revision B",
        "Checked by Office 2",
    ):
        assert expected in first
    assert "Eurocode 2" in rest[0]
    titles = re.findall(r"Appendix [A-E] (\w+)", rest[0])
    assert titles == ["Equations", "Method", "Sensitivity", "Worked", "Repeating"]
    assert next(number for number, page in enumerate(rest[1:], 3) if "Appendix A" in page) <= 5


def test_sections_are_chosen_but_the_warnings_stay():
    first, *rest = pages(project(QUAY, {"steel.type": "black"}, 'report.sections = ["Results", "worked"]'))
    assert "nominal cover" not in first and "SPECIFICATION" not in first
    assert "Grave warning: steel.type is ignored" in first
    assert re.findall(r"(?:\d|Appendix A) ([A-Z][a-z]+)[a-z, ]* \. \.", rest[0]) == [
        "Warnings",
        "Results",
        "Worked",
    ]
    with pytest.raises(coverlife.InputError, match=r"report.sections: .* Did you mean inputs"):
        coverlife.run(project(QUAY, {"report.sections": "results; input"}))


def test_an_inspected_structure_gets_its_remaining_life():
    existing = coverlife.new("existing").set({"report.sections": "results"})
    (each,) = coverlife.run(existing).alternatives
    first = pages(existing)[0]
    assert f"from the inspection at 18 years, is {each.initiation.remaining_life:.1f} years" in first
    assert "cannot measure the ageing exponent" in first
    assert first.count("Grave warning") == 2


def test_a_ranking_sets_both_lives_beside_the_first_repair():
    ranked = project(QUAY, COSTED | {"report.sections": "cost"}, TWO_COVERS)
    thin, thick = coverlife.run(ranked).alternatives
    assert (thin.cost.rank, thin.initiation.meets_target, thick.cracking.meets_target) == (1, False, True)
    first = pages(ranked)[0]
    lives = (
        wording.years(life, thin.horizon)
        for life in (thin.initiation.service_life, thin.cracking.deterministic)
    )
    assert f"1 Thin misses {' '.join(lives)} {thin.cost.first_repair} " in first
    assert "Of those that meet every target, Thick costs least" in first
    assert "nominal cover" not in first.lower()


def test_a_plan_gets_the_last_year_that_design_finds():
    changes = COAT | {"target.initiation": "30 %", "coating.life": "15 years", "analysis.samples": "256"}
    changes |= {"analysis.horizon": "75 years", "analysis.method": "sobol"}
    plan = project(REPAIRED, changes | {"report.sections": "repairs"})
    (deadline,) = deadlines(plan)
    (required,) = coverlife.design(plan, "coating.at").required
    assert 0 < deadline.last_year == required.practical.value < 30
    book = openpyxl.load_workbook(io.BytesIO(report_bytes(plan, ".xlsx")))
    assert book["Repair years"]["C2"].value == f"0 to {deadline.last_year:g}"
    assert (
        deadlines(plan.set({"target.initiation": "0.5 %", "concrete.initial_chloride": "0.5 % binder"}))[
            0
        ].windows
        == ()
    )


def test_an_input_with_no_share_gets_no_row():
    result = coverlife.sensitivity(project(QUAY), samples=2048)
    assert "concrete.initial_chloride" in str(result.to_dict())
    shares = next(block for block in sensitivity.blocks(result, "si") if isinstance(block, Table))
    assert len(shares.rows) == 5
    assert "no share to speak of: initial chloride" in repr(result)


def test_the_first_page_says_once_that_no_option_will_do():
    quick = {"analysis.samples": 256, "report.sections": "cost", "design_life": "400 years"}
    first = pages(project(QUAY, COSTED | quick, TWO_COVERS))[0]
    assert first.count("meets every target") == 1
