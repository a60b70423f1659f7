"""The three kinds of report, as their readers meet them."""

import base64
import hashlib
import io
import json
import re
import shlex
from html.parser import HTMLParser

import openpyxl
import pypdf
import pytest
from projects import BENTZ, DECK, QUAY, project, text

import coverlife
from coverlife.cli import main
from coverlife.inputs.common import METHOD
from coverlife.views.report import report, report_bytes

AWKWARD = "=1+1 <b>Pier</b> #7 $5 *north*"
NAMES = (AWKWARD, 'Γέφυρα Ρίου, Älvsborg "é"', '#panic("x") $x$ {{ 7 * 7 }} </svg><script>')
QUICK = {"analysis.samples": "2048"}


def alternatives(names):
    return "\n".join(
        f'[[alternative]]\nname = {json.dumps(name, ensure_ascii=False)}\nmember.cover.mean = "{60 + 4 * n} mm"'
        for n, name in enumerate(names)
    )


def pdf_pages(content):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(content)).pages]


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(content.decode())
        self.text = "".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)

    def attribute(self, name):
        return [attributes[name] for _, attributes in self.tags if name in attributes]


@pytest.fixture(scope="module")
def awkward():
    return project(QUAY, QUICK | {"name": AWKWARD}, alternatives(NAMES))


@pytest.fixture(scope="module")
def awkward_page(awkward):
    return Page(report_bytes(awkward, ".html"))


@pytest.mark.slow
def test_the_first_page_gives_the_verdict_and_keeps_names_as_text(awkward, tmp_path):
    result = report(awkward, tmp_path / "report.PDF")
    pages = pdf_pages((tmp_path / "report.PDF").read_bytes())
    assert result.to_dict() == coverlife.run(awkward).to_dict()
    for each in result.alternatives:
        assert each.name.replace(" ", "") in pages[0].replace(" ", "")
        assert f"{each.initiation.service_life:.1f}" in pages[0]
    for expected in (
        "None of the 3 alternatives passes.",
        "Years from first exposure",
        "Checked by",
    ):
        assert expected in pages[0]
    assert "lack" not in pages[0]


@pytest.mark.slow
def test_names_stay_text_in_html(awkward_page):
    assert all(name in awkward_page.text for name in NAMES)
    assert not {"b", "script"} & {tag for tag, _ in awkward_page.tags}


@pytest.mark.slow
def test_html_needs_no_other_file_and_every_reference_has_one_target(awkward_page):
    links = [link for name in ("href", "xlink:href", "src") for link in awkward_page.attribute(name)]
    links += [clip[4:-1] for clip in awkward_page.attribute("clip-path")]
    ids = awkward_page.attribute("id")
    assert len(ids) == len(set(ids))
    assert {link for link in links if not link.startswith("data:")} <= {f"#{name}" for name in ids}


@pytest.mark.slow
def test_html_carries_the_project_file(awkward, awkward_page):
    (link,) = (attributes["href"] for _, attributes in awkward_page.tags if "download" in attributes)
    assert base64.b64decode(link.partition(",")[2]).decode() == awkward.to_toml()


@pytest.mark.slow
def test_the_workbook_holds_text_numbers_and_a_project_that_reruns(awkward):
    book = openpyxl.load_workbook(io.BytesIO(report_bytes(awkward, ".xlsx")))
    assert {"Report", "Results", "Inputs", "Curves", "Indices"} <= set(book.sheetnames)
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    headings, *rows = book["Results"].values
    again = coverlife.run(coverlife.loads("\n".join(line or "" for (line,) in book["Project file"].values)))
    assert [row[0] for row in rows] == list(NAMES)
    assert [row[headings.index("service_life")] for row in rows] == pytest.approx(
        [each.initiation.service_life for each in again.alternatives], rel=1e-12
    )


@pytest.mark.slow
def test_twelve_long_names_leave_the_chart_and_signatures_on_the_first_page():
    constants = {key: re.sub(r"\w+\(([^,]+),.*\)", r"\1", value) for key, value in QUAY.items()}
    names = [f"Option {n}: " + "slag cement with a sealer and more cover, " * 6 for n in range(11)] + [
        "W" * 300
    ]
    pages = pdf_pages(
        report_bytes(project(constants, {"name": "橋 " + "x" * 250}, alternatives(names)), ".pdf")
    )
    for expected in ("Option 10", "Depth, mm", "Checked by", "fonts lack"):
        assert expected in pages[0]
    assert "No input has any scatter, so there is no sensitivity to find" in " ".join(pages)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHOD.choices)
def test_every_method_is_described(method, tmp_path):
    simple = {"concrete.initial_chloride": None, "concrete.ageing": "0.4", "design_life": "20 years"}
    simple["report.sections"] = "method; project"
    result = report(project(QUAY, simple), tmp_path / "report.pdf", method=method, samples=512, seed=77)
    whole = " ".join(pdf_pages((tmp_path / "report.pdf").read_bytes()))
    marks = {
        "lines": "Line sampling:",
        "sobol": "Scrambled Sobol sampling:",
        "monte-carlo": "Monte Carlo sampling:",
        "grid": "Bentz's grid:",
        "linearised": "Bentz's linearisation:",
        "sorm": "SORM corrects",
        "importance": "Importance sampling:",
    }
    assert {name for name, mark in marks.items() if mark in whole} == {method} - {"form"}
    assert ("Design point for initiation" in whole) == bool(result.alternatives[0].initiation.design_point)
    assert "seed = 77" in whole


@pytest.mark.slow
def test_a_life365_deck_states_its_debts_in_us_units():
    changes = {"exposure.temperature": None, "exposure.climate": "Oslo", "steel.type": "epoxy-coated"}
    changes["report.sections"] = "cost, inputs, project"
    deck = project(DECK, changes | QUICK | {"exposure.build_up": None, "cost.currency": "USD"})
    page = Page(report_bytes(deck, ".html", units="us"))
    for expected in (
        "first visible crack, about 0.05 mm wide",
        "trademark of the Silica Fume Association",
        "no endorsement is implied",
        "GeoRank.place (CC BY 4.0)",
        "[C]",
        "SD 0.1969 in",
        "The concrete is uncracked",
        "Life-cycle cost of",
        "--units us",
    ):
        assert expected in page.text
    celsius = coverlife.run(deck).alternatives[0].case.inputs["exposure.temperature"].months
    listed = re.search(r"monthly, from January: (.*?) °F", page.text)[1].split(", ")
    assert list(map(float, listed)) == pytest.approx([1.8 * value + 32 for value in celsius], abs=0.05)


@pytest.mark.parametrize(
    "changes", [["member.cover=70 mm", "concrete.ageing.sd=0.05"], ["design_life=60 years"]]
)
@pytest.mark.slow
def test_the_printed_command_repeats_the_run_from_the_attachments(changes, tmp_path, monkeypatch, capsys):
    coverlife.new("existing", tmp_path / "my pier.toml")
    options = [word for change in (*changes, "report.sections=project") for word in ("--set", change)]
    options += ["--samples", "1024", "--seed", "5"]

    def succeed(*arguments):
        with pytest.raises(SystemExit, match="0"):
            main(list(arguments))
        return capsys.readouterr()

    printed = succeed("report", str(tmp_path / "my pier.toml"), *options)
    assert printed.out == ""
    assert printed.err.endswith("my pier.pdf\n")
    original = json.loads(succeed("run", str(tmp_path / "my pier.toml"), "--json", *options).out)

    content, elsewhere = (tmp_path / "my pier.pdf").read_bytes(), tmp_path / "checker"
    whole, attachments = " ".join(pdf_pages(content)), pypdf.PdfReader(io.BytesIO(content)).attachments
    assert set(attachments) == {"my pier.toml", "bridge-cores.csv", "bridge-covers.csv"}
    elsewhere.mkdir()
    monkeypatch.chdir(elsewhere)
    for name, (data,) in attachments.items():
        assert hashlib.sha256(data).hexdigest() in whole.replace(" ", "")
        (elsewhere / name).write_bytes(data)
    arguments = shlex.split(re.search(r"command: coverlife report (.*?) -o", whole)[1])
    assert ("--set" in arguments) == ("member.cover=70 mm" in changes)
    repeated = json.loads(succeed("run", *arguments, "--json").out)
    assert repeated["alternatives"][0]["cracking"] == original["alternatives"][0]["cracking"]


def test_the_first_page_says_when_sampling_overturns_an_approximation():
    keys = {"member.cover": "lognormal(65, 9) mm", "design_life": "60 years", "analysis.method": "linearised"}
    wall = project(QUAY, keys | {"report.sections": "method"})
    state = coverlife.run(wall).alternatives[0].initiation
    assert state.meets_target != state.sampled.meets_target
    assert "The approximation is poor here" in pdf_pages(report_bytes(wall, ".pdf"))[0]


def test_progress_rises_to_one(tmp_path):
    shares = []
    report(project(QUAY, QUICK), tmp_path / "report.xlsx", progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_bad_requests_are_refused_and_write_nothing(tmp_path):
    with pytest.raises(coverlife.InputError, match=r"End its name in \.pdf, \.html or \.xlsx"):
        report(project(BENTZ), tmp_path / "report.docx")
    with pytest.raises(coverlife.InputError, match="not a kind of report"):
        report_bytes(project(BENTZ), "docx")
    with pytest.raises(coverlife.InputError, match="not a system of units"):
        report(project(BENTZ), tmp_path / "report.pdf", units="imperial")
    with pytest.raises(coverlife.InputError, match=r"member\.cover: It is missing"):
        report(project(BENTZ, {"member.cover": None}), tmp_path / "report.pdf")
    assert not list(tmp_path.iterdir())


def test_a_report_replaces_neither_a_laboratory_workbook_nor_an_unnamed_pdf(tmp_path, capsys):
    (tmp_path / "pier.toml").write_text(
        text(QUAY, {"inspection.age": "9 years", "inspection.covers": "lab.xlsx"})
    )
    for name, options, said in (
        ("lab.xlsx", ["-o", str(tmp_path / "lab.xlsx")], "would overwrite an input"),
        ("pier.pdf", [], "Name it with -o"),
    ):
        (tmp_path / name).write_text("precious")
        with pytest.raises(SystemExit, match="2"):
            main(["report", str(tmp_path / "pier.toml"), *options])
        assert said in capsys.readouterr().err
        assert (tmp_path / name).read_text() == "precious"
