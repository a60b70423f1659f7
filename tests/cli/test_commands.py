"""The commands as a user types them. Their released options, JSON keys and exit statuses are in tests/release."""

import csv
import io
import json
import subprocess
import sys

import openpyxl
import pytest
from projects import QUAY, project, text
from published import QUAY_CRACKING
from rich.console import Console

import coverlife
from coverlife.cli import main
from coverlife.document.parts import Table
from coverlife.views import terminal

NAME = "=1+1 <b>Pier</b> [red]#7 $5 *north* Ωé"


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.toml").write_text(text(QUAY, QUAY_CRACKING | {"name": NAME}), "utf-8")

    def call(*arguments):
        with pytest.raises(SystemExit) as exit:
            main(list(arguments))
        return exit.value.code, *capsys.readouterr()

    return call


def test_json_equals_the_python_result(cli):
    status, out, err = cli(
        "run", "p.toml", "--json", "--method", "monte-carlo", "--samples", "1e4", "--seed", "5", "--details"
    )
    assert status == 0
    assert (
        json.loads(out)
        == coverlife.run(coverlife.load("p.toml"), method="monte-carlo", samples=10_000, seed=5).to_dict()
    )
    assert "Basis: " in err
    assert json.loads(out)["alternatives"][0]["initiation"]["curve"]["years"] == list(range(1, 201))


def test_the_table_gives_the_verdict_in_words(cli):
    status, out, _ = cli("run", "p.toml", "--inputs", "--units", "us")
    assert status == 0
    assert NAME in out
    assert "The design fails. Up to year 100, the probability of cracking reaches 24.5 %" in out
    assert "25.2 %" in out
    assert "Cover (member.cover)" in out and "2.165 in" in out


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["run", "q.toml"], "q.toml"),
        (["run", "p.toml", "--set", "member.cover=70"], '"70 mm"'),
        (["run", "p.toml", "--set", "member.cover"], "has no value"),
        (["run", "p.toml", "--method", "sobel"], "Did you mean sobol"),
        (["run", "p.toml", "--samples", "-3"], "--samples"),
        (["run", "p.toml", "-o", "curves.txt"], ".csv or .xlsx"),
        (["run", "p.toml", "--plot", "nowhere/x.png"], "folder"),
        (["chloride", "p.toml", "--age", "50"], "50 years"),
        (["new", "marin"], "Did you mean marine"),
        (["new", "marine", "p.toml"], "exists"),
        (["presets", "zzz"], "No preset"),
    ],
)
def test_bad_input_exits_2_and_prints_no_result(cli, arguments, told):
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "")
    assert told in err


def test_curves_go_to_csv_and_xlsx_and_names_stay_text(cli, tmp_path):
    curve = json.loads(cli("run", "p.toml", "--json", "-o", "c.csv")[1])["alternatives"][0]["initiation"][
        "curve"
    ]
    rows = list(csv.DictReader((tmp_path / "c.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["probability"]) for row in rows[:200]] == curve["probability"]
    assert not rows[0]["alternative"].startswith("=")
    cli("run", "p.toml", "-o", "c.xlsx")
    cell = openpyxl.load_workbook("c.xlsx")["Curves"]["A2"]
    assert (cell.value, cell.data_type) == (NAME, "s")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "printed", "drawn"),
    [
        (["run", "--method", "linearised"], "the SD of ln t is", "by sampling"),
        (["run", "--method", "form"], "Importance", "Chloride profile"),
        (["design"], "75 mm", "Design chart"),
        (["sweep", "--vary", "member.cover=50,90 mm"], "90 mm", "Service life"),
        (["sweep", "--vary", "model=fib,life365", "--vary", "member.cover=50,90 mm"], "Life-365", "star"),
        (["sensitivity", "--samples", "1024"], "most worth measuring", "Tornado"),
        (
            ["chloride", "--set", "member.shape=circle", "--set", "member.diameter=1 m"],
            "exceeds",
            "Section after",
        ),
        (["samples", "--samples", "100"], "100 samples", "Ageing exponent"),
    ],
)
def test_each_study_gives_a_table_a_file_and_a_chart(cli, tmp_path, arguments, printed, drawn):
    command, *options = arguments
    assert printed in cli(command, "p.toml", *options, "--details", "-o", "t.xlsx", "--plot", "c.svg")[1]
    assert openpyxl.load_workbook("t.xlsx").active.max_row > 1
    picture = (tmp_path / "c.svg").read_text("utf-8")
    assert drawn in picture
    assert "<b>" not in picture
    assert int(picture.split('width="')[1].split('"')[0]) < 1500


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "signature"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_picture_formats(cli, tmp_path, suffix, signature):
    cli("run", "p.toml", "--plot", f"c.{suffix}")
    assert (tmp_path / f"c.{suffix}").read_bytes().startswith(signature)


def test_presets_can_be_searched(cli):
    assert "cov=0.2" in cli("presets", "stainless")[1]
    assert "CC BY 4.0" in json.loads(cli("presets", "oslo", "--json")[1])["presets"][0]["source"]


def test_results_display_in_a_notebook():
    result = coverlife.run(project(QUAY, {"name": NAME}))
    assert "&lt;b&gt;Pier" in result._repr_html_()
    assert "fails" in repr(result)
    assert result.chart("beta").to_dict()["title"] == "Reliability index"


@pytest.mark.slow
@pytest.mark.parametrize(("arguments", "unwanted"), [(["--help"], "numpy"), (["run", "p.toml"], "altair")])
def test_heavy_packages_are_imported_only_where_used(cli, arguments, unwanted):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "coverlife", *arguments], capture_output=True, check=True
    )
    assert b"typer" in done.stderr
    assert unwanted.encode() not in done.stderr


@pytest.mark.parametrize("width", [40, 60, 80])
def test_a_narrow_terminal_never_crops_or_breaks_a_figure(width):
    rows = (
        (
            "A rather long name of an alternative",
            "1,069,000",
            "2,345,678",
            "952,000 – 1,195,000",
            "3,456,789",
        ),
    )
    screen = Console(file=io.StringIO(), width=width)
    terminal.show(
        screen, "", [Table("Cost", ("Alternative", "Build", "Expected total", "5–95 %", "Total"), rows)]
    )
    printed = screen.file.getvalue()
    assert all(figure in printed for figure in rows[0][1:])
    assert max(map(len, printed.splitlines())) <= width


def test_a_design_says_when_its_answer_fails_the_other_target(cli):
    _, out, err = cli("design", "p.toml", "--set", "target.cracking=2 %")
    assert "still fails for cracking" in " ".join(out.split())
    assert "Use 75 mm" not in out
    assert "Critical: " in err
