"""The first page answers the question that the project asks."""

import io
import re

import openpyxl
import pypdf
import pytest
from projects import COAT, QUAY, REPAIRED, project, text

import coverlife
from coverlife.cli import main
from coverlife.document.parts import Document, Section, Table
from coverlife.views.report import report_bytes
from coverlife.views.report.rendering import as_pdf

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


def pages(reported, **options):
    read = pypdf.PdfReader(io.BytesIO(report_bytes(reported, ".pdf", **options)))
    return [" ".join(page.extract_text().split()) for page in read.pages]


@pytest.mark.slow
def test_a_new_member_is_reported_as_specified_throughout():
    heading = {"report.client": "#Harbour $board", "report.revision": "B", "report.checked_by": "Office 2"}
    first, *rest = pages(project(QUAY, CODE | heading | {"design_life": "101 years"}))
    for expected in (
        "CALCULATION REPORT: SPECIFICATION",
        "Specify a nominal cover of 75 mm",
        "EN 1992-1-1:2004 gives covers for at most 100 years",
        "Client #Harbour $board Revision B",
        "Checked by Office 2",
    ):
        assert expected in first
    assert "55 mm" not in first and "Eurocode 2" in " ".join(rest)
    assert "The nominal cover to all reinforcement shall be 75 mm" in rest[0]


def test_sections_are_chosen_but_the_checks_and_assumptions_stay():
    chosen = 'report.sections = ["Results", "worked", "project"]'
    first, *rest = pages(project(QUAY, {"steel.type": "black"}, chosen))
    assert "nominal cover" not in first and "SPECIFICATION" not in first
    assert "Critical: " in first and "ignored" in first
    titles = re.findall(r"(?:\d|Appendix A) ([A-Z][a-z]+)[a-z, ]* \. \.", rest[0])
    assert titles == ["Results", "Assumptions", "Repeating", "Worked"]
    assert "lognormal(55, 10)" in " ".join(rest)  # the project file is printed, since it was asked for
    with pytest.raises(coverlife.InputError, match=r"report.sections: .* Did you mean inputs"):
        coverlife.run(project(QUAY, {"report.sections": "results; input"}))


@pytest.mark.parametrize(("wanted", "names"), [(False, ["Thick"]), (True, ["Thin", "Thick"])])
def test_only_the_recommended_alternative_is_worked_out_unless_all_are_wanted(wanted, names):
    ranked = project(QUAY, COSTED | {"report.sections": "worked", "analysis.samples": 256}, TWO_COVERS)
    assert re.findall(r"A\.\d (\w+)", " ".join(pages(ranked, all_alternatives=wanted))) == names


def test_a_ranking_puts_what_passes_before_what_is_cheap():
    ranked = project(QUAY, COSTED | {"report.sections": "cost"}, TWO_COVERS)
    thin, thick = coverlife.run(ranked).alternatives
    assert (thin.cost.rank, thin.verdict, thick.verdict) == (1, "fails", "passes")
    first = pages(ranked)[0]
    assert re.search(
        r"Recommended: Thick, at an expected cost of ([0-9,.]+) EUR.* Thick passes \1 .* Thin fails", first
    )
    assert "nominal cover" not in first.lower()


@pytest.mark.slow
def test_a_plan_gets_the_last_year_that_design_finds():
    changes = COAT | {"target.initiation": "30 %", "coating.life": "15 years", "analysis.samples": "256"}
    changes |= {"analysis.horizon": "75 years", "analysis.method": "sobol"}
    plan = project(REPAIRED, changes | {"report.sections": "repairs"})
    (required,) = coverlife.design(plan, "coating.at").required
    assert 0 < required.practical.value < 30
    book = openpyxl.load_workbook(io.BytesIO(report_bytes(plan, ".xlsx")))
    year = f"{required.practical.value:g}"
    headings, row = book["Repair years"].values
    assert headings[:3] == ("Plan", "Repair", "Meets every target if first made in years")  # as released
    assert row[1:] == (
        "coating in year 10, then every 15 years",
        f"0 to {year}",
        None,
        required.practical.value,
    )


def test_the_report_is_for_the_specified_cover_and_returns_the_run_as_entered(tmp_path):
    wall = project(QUAY, CODE | {"exposure.surface_chloride": "lognormal(0.7, 0.15) % binder"})
    wall = wall.set({"report.sections": "specification", "analysis.samples": 512})
    (entered,) = coverlife.report(wall, tmp_path / "wall.xlsx").alternatives
    (specified,) = coverlife.run(wall.set({"member.cover.mean": "65 mm"})).alternatives
    book = openpyxl.load_workbook(tmp_path / "wall.xlsx")
    for sheet, run in (("Results", entered), ("Reported results", specified)):
        headings, row = book[sheet].values
        assert row[headings.index("probability")] == pytest.approx(run.initiation.probability)
    assert entered.initiation.probability > specified.initiation.probability


@pytest.mark.slow
def test_a_workbook_keeps_every_treatment_as_entered(tmp_path):
    rivals = '[[alternative]]\nname = "Plain"\n[[alternative]]\nname = "Coat in year 7"\n'
    rivals += 'coating.at = "7 years"\ncoating.life = "15 years"\n'
    few = {"report.sections": "repairs, sensitivity", "analysis.samples": 64, "design_life": "20 years"}
    deck = project(REPAIRED, few, rivals)
    coated = coverlife.report(deck, tmp_path / "deck.xlsx").alternatives[1]
    book = openpyxl.load_workbook(tmp_path / "deck.xlsx")
    for sheet in ("Results", "Indices", "Tornado"):
        assert {row[0] for row in book[sheet].values} == {"alternative", "Plain", "Coat in year 7"}
    assert coated.repairs[0].dates == (7,)
    assert list(book["Repair years"].values)[1][:2] == ("Coat in year 7", "coating in year 7")


def test_a_name_that_the_fonts_lack_is_announced_wherever_it_stands():
    section = Section("Works", (Table("", ("Member",), (("桥",),)),))
    pdf = as_pdf(Document("Network", "", "si", (), (section,), ()))
    assert "show as boxes" in " ".join(pypdf.PdfReader(io.BytesIO(pdf)).pages[0].extract_text().split())


def test_the_command_prints_a_notice_that_only_the_specification_draws(tmp_path, capsys):
    changes = {"concrete.diffusion": "lognormal(5e-11, cov=0.4) m2/s", "concrete.ageing": "constant(0)"}
    (tmp_path / "wall.toml").write_text(text(QUAY, changes | {"report.sections": "specification"}))
    with pytest.raises(SystemExit, match="0"):
        main(["report", str(tmp_path / "wall.toml"), "-o", str(tmp_path / "r.xlsx"), "--samples", "512"])
    printed = " ".join(capsys.readouterr().err.split())
    assert "There is no specification" in printed
