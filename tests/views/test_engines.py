"""What reaches vl-convert, Typst and a workbook, and what is left without the first two."""

import io
import re
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import httpx
import projects
import pypdf
import pytest

import coverlife
from coverlife import InputError
from coverlife.cli import main
from coverlife.project.templates import template
from coverlife.tables.write import Sheet, workbook_bytes
from coverlife.views import engines

CONTROLS = "".join(chr(code) for code in range(32) if chr(code) not in "\t\n\r")
ODD = f"Pier{CONTROLS}\ufffe\uffff\udcff\ud800seven"
QUICK = {"analysis.samples": 256}


def check_xml(workbook):
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        for name in archive.namelist():
            ElementTree.fromstring(archive.read(name))


def test_exactly_the_characters_that_xml_forbids_are_replaced():
    every = "".join(map(chr, range(sys.maxunicode + 1)))
    drawn = engines.drawable(every)
    ElementTree.fromstring(f"<a><![CDATA[{drawn}]]></a>")
    replaced = [before for before, after in zip(every, drawn, strict=True) if before != after]
    assert len(replaced) == len(CONTROLS) + 2048 + 2


@pytest.mark.parametrize("suffix", [".png", ".svg", ".pdf"])
def test_a_chart_takes_any_text(suffix):
    encoding = {"x": {"field": "name", "type": "nominal", "title": ODD}}
    spec = {"title": ODD, "mark": "point", "data": {"values": ({"name": ODD},)}, "encoding": encoding}
    assert len(engines.chart_file(spec, suffix)) > 1000


def test_a_workbook_takes_any_text():
    check_xml(workbook_bytes([Sheet(ODD, [ODD], [[ODD]])]))


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems refuse such a file name")
@pytest.mark.slow
def test_names_cells_and_file_names_reach_every_output(tmp_path, monkeypatch):
    text, tables = template("existing")
    text = text.replace("bridge-cores.csv", "cores\\uFFFE.csv")
    text += '[[alternative]]\nname = "One\\uFFFE\\u0001"\n[[alternative]]\nname = "Two\\uFFFF\\u000B"\n'
    project, cores = "pier\udcff\x01.toml", "cores\ufffe.csv"
    monkeypatch.chdir(tmp_path)
    (tmp_path / project).write_text(text, "utf-8")
    (tmp_path / cores).write_bytes(tables["bridge-cores.csv"].replace(b"\nK", "\nK\ufffe".encode()))
    (tmp_path / "bridge-covers.csv").write_bytes(tables["bridge-covers.csv"])
    assert "\ufffe" in (tmp_path / cores).read_text("utf-8")
    options = ["--samples", "256", "--set", "name=Pier\ufffe\udcff seven"]
    options += ["--set", "report.sections=inspection, results, inputs, project"]
    for arguments in (
        ["fit", cores, "--plot", "fit.png", "-o", "fit.xlsx"],
        ["report", project, "-o", "report.pdf", *options],
        ["report", project, "-o", "report.xlsx", *options],
    ):
        with pytest.raises(SystemExit) as ending:
            main(arguments)
        assert ending.value.code == 0
    assert "seven" in pypdf.PdfReader("report.pdf").pages[0].extract_text()
    for name in ("fit.xlsx", "report.xlsx"):
        check_xml((tmp_path / name).read_bytes())


@pytest.fixture
def windows_on_arm(monkeypatch):
    for engine in (engines.CHARTS, engines.PAGES):
        monkeypatch.setitem(sys.modules, engine, None)


def test_without_the_engines_a_pdf_is_refused_before_the_work(windows_on_arm, tmp_path):
    shares = []
    with pytest.raises(InputError, match=r"PDF report needs the package typst.*coverlife\[drawing\].*x64"):
        coverlife.report(projects.project(projects.QUAY, QUICK), tmp_path / "a.pdf", progress=shares.append)
    assert not shares and not list(tmp_path.iterdir())


def test_without_the_engines_a_picture_is_refused(windows_on_arm, tmp_path):
    with pytest.raises(InputError, match="needs the package vl-convert-python"):
        coverlife.run(projects.project(projects.QUAY, QUICK)).save(tmp_path / "a.png")


def test_without_the_engines_the_html_report_says_what_it_lacks(windows_on_arm, tmp_path):
    coverlife.report(projects.project(projects.QUAY, QUICK), tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "written as plain text" in page and "needs the package vl-convert-python" in page
    assert "<code>" in page and "erf" in page


def limited(*arguments):
    """The command, started under `ulimit -v` of 8 GB."""
    command = [
        "sh",
        "-c",
        'ulimit -v 8000000 && exec "$@"',
        "sh",
        sys.executable,
        "-m",
        "coverlife",
        *arguments,
    ]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="The limit is Linux's")
def test_under_a_limit_on_virtual_memory_the_page_keeps_its_charts_and_its_reports():
    wall = {"text": projects.text(projects.QUAY, QUICK | {"report.sections": "results"}), "files": {}}
    with limited("serve", "--port", "0", "--no-browser") as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", server.stderr.readline())[0]
            with httpx.Client(base_url=address, trust_env=False, timeout=120) as client:
                script = client.get("vega.js").text
                report = client.post("api/export/pdf", json={"project": wall}).content
            assert server.poll() is None
        finally:
            server.terminate()
    assert "window.vegaEmbed=" in script and "whyNoCharts" not in script
    first = " ".join(pypdf.PdfReader(io.BytesIO(report)).pages[0].extract_text().split())
    assert "The design fails" in first and "ulimit -v" in first


@pytest.mark.skipif(sys.platform != "linux", reason="The limit is Linux's")
def test_under_a_limit_on_virtual_memory_a_picture_is_refused(monkeypatch):
    monkeypatch.setattr("resource.getrlimit", lambda _: (4 * 2**30, 4 * 2**30))
    with pytest.raises(InputError, match="ulimit -v unlimited"):
        engines.chart_file({"mark": "point"}, ".svg")
