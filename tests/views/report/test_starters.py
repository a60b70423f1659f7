"""The rules of the report and of the terminal, on one calculation of every starter."""

import io
import re

import pypdf
import pytest
from answers import check_answer

import coverlife
from coverlife.document.parts import Figure, Heading, Sentence, Signatures, Step, Table
from coverlife.project.schema import INPUTS
from coverlife.project.templates import TEMPLATES
from coverlife.studies.report import calculations
from coverlife.studies.result import Result
from coverlife.views import vega
from coverlife.views.report.record import record_of
from coverlife.views.report.rendering import as_pdf
from coverlife.views.report.sections import document_of

pytestmark = pytest.mark.slow

KEYS = "|".join(re.escape(key) for key in INPUTS if "." in key or "_" in key)
NOTATION = re.compile(rf"\b({KEYS})\b|(normal|beta|uniform)\(|\de[-+]\d|\b(m|ft|in|yd)[23]\b|deg[CF]|\bcov=")
MONEY = re.compile(r"cost|price|patching|construction|overlay|coating|barrier|total", re.IGNORECASE)


@pytest.fixture(scope="module", params=TEMPLATES)
def starter(request):
    project = coverlife.new(request.param).set({"analysis.samples": 256})
    return project, calculations(project, None)


def test_the_answers_fit_a_screen(starter, capsys):
    studies = starter[1]
    for result in (studies.reported, studies.entered() if studies.specified else None, studies.sensitivity):
        if isinstance(result, Result):
            check_answer(result, capsys)


def test_the_pdf_is_signed_on_its_first_page_and_has_a_short_body(starter):
    project, studies = starter
    report = document_of(project, studies, record_of(project, "us"))  # Letter is the shorter paper
    pages = [
        " ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(as_pdf(report))).pages
    ]
    kinds = [type(part) for part in report.summary]
    assert kinds[0] is Sentence and report.summary[0].tone in ("good", "bad", "unsure")
    assert [kind for kind in kinds if kind is not Sentence] == [Table, Figure, Signatures]
    assert "Checked by" in pages[0]
    last_of_body = next(number for number, page in enumerate(pages, 1) if "SHA-256" in page)
    assert last_of_body <= 8 and len(pages) <= 12
    text = re.sub(r'from "[^"]*"', "", " ".join(pages))  # a table's own headings are quoted
    assert not NOTATION.search(text)
    check_money_and_charts(studies, report, text)
    check_worked(studies, report.sections[-1].parts)


def check_money_and_charts(studies, report, text):
    parts = [*report.summary, *(part for section in report.sections for part in section.parts)]
    charts = [str(part.chart) for part in parts if isinstance(part, Figure)]
    assert len(set(charts)) == len(charts)
    assert not any(vega.is_flat(part.chart) for part in parts if isinstance(part, Figure))
    if cost := studies.run.alternatives[0].cost:
        assert cost.currency and not re.search(r"\d /(m²|m³|kg|ft²|yd³|lb|L|gal)", text)
        assert {part.unit for part in parts if isinstance(part, Step) and "cost" in part.label} == {
            cost.currency
        }
        for table in (part for part in parts if isinstance(part, Table)):
            for heading, *cells in zip(table.columns, *table.rows, strict=True):
                is_bare = any(re.fullmatch(r"\d+(,\d{3})+", cell) for cell in cells)
                assert not (MONEY.search(heading) and is_bare) or cost.currency in heading


def check_worked(studies, worked):
    """It is for the leading alternative of each zone, and it agrees with the program."""
    leading = [decision.shortlist[0] for decision in studies.reported.decisions]
    assert [run.name for run in studies.worked_out] == leading
    assert sum(part == Heading("Start of corrosion", numbered=False) for part in worked) == len(leading)
    assert {part.tone for part in worked if isinstance(part, Sentence)} == {"plain"}
