"""The rules of the report, on the text of every starter's."""

import io
import re

import pypdf
import pytest

import coverlife
from coverlife.document.parts import Figure, Heading, Sentence, Signatures, Step, Table
from coverlife.project.schema import INPUTS
from coverlife.project.templates import TEMPLATES
from coverlife.studies.report import calculations
from coverlife.views import vega
from coverlife.views.report.record import record_of
from coverlife.views.report.rendering import as_html, as_pdf
from coverlife.views.report.sections import document_of

pytestmark = pytest.mark.slow

KEYS = "|".join(re.escape(key) for key in INPUTS if "." in key or "_" in key)
NOTATION = re.compile(rf"\b({KEYS})\b|(normal|beta|uniform)\(|\de[-+]\d|\b(m|ft|in|yd)[23]\b|deg[CF]|\bcov=")
MONEY = re.compile(r"cost|price|patching|construction|overlay|coating|barrier|total", re.IGNORECASE)


@pytest.fixture(scope="module", params=TEMPLATES)
def starter(request):
    project = coverlife.new(request.param).set({"analysis.samples": 256})
    return project, calculations(project, None)


def document(starter, units):
    project, studies = starter
    return document_of(project, studies, record_of(project, units))


def test_the_pdf_is_signed_on_its_first_page_and_has_a_short_body(starter):
    report = document(starter, "us")  # Letter is the shorter paper
    pages = [
        " ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(as_pdf(report))).pages
    ]
    kinds = [type(part) for part in report.summary]
    assert kinds[0] is Sentence and report.summary[0].tone in ("good", "bad", "unsure")
    assert [kind for kind in kinds if kind is not Sentence] == [Table, Figure, Signatures]
    assert "Checked by" in pages[0]
    last_of_body = next(number for number, page in enumerate(pages, 1) if "SHA-256" in page)
    assert last_of_body <= 8 and len(pages) <= 12
    assert not NOTATION.search(
        re.sub(r'from "[^"]*"', "", " ".join(pages))
    )  # a table's own headings are quoted


def test_the_html_is_in_a_readers_words_and_works_out_the_recommendation(starter):
    report = document(starter, "si")
    parts = [*report.summary, *(part for section in report.sections for part in section.parts)]
    text = re.sub(r"(?s)<style>.*?</style>|<[^>]*>|from &#34;.*?&#34;", " ", as_html(report).decode())
    assert not NOTATION.search(text)
    assert not any(vega.is_flat(part.chart) for part in parts if isinstance(part, Figure))
    if cost := starter[1].run.alternatives[0].cost:
        assert cost.currency and not re.search(r"\d /(m²|m³|kg|ft²|yd³|lb|L|gal)", text)
        assert {part.unit for part in parts if isinstance(part, Step) and "cost" in part.label} == {
            cost.currency
        }
        for table in (part for part in parts if isinstance(part, Table)):
            for heading, *cells in zip(table.columns, *table.rows, strict=True):
                is_bare = any(re.fullmatch(r"\d+(,\d{3})+", cell) for cell in cells)
                assert not (MONEY.search(heading) and is_bare) or cost.currency in heading
    check_worked(starter[1], report.sections[-1].parts)


def check_worked(studies, worked):
    """It is for the leading alternative of each zone, and it agrees with the program."""
    leading = [decision.shortlist[0] for decision in studies.reported.decisions]
    assert [run.name for run in studies.worked_out] == leading
    assert sum(part == Heading("Start of corrosion", numbered=False) for part in worked) == len(leading)
    assert {part.tone for part in worked if isinstance(part, Sentence)} == {"plain"}
