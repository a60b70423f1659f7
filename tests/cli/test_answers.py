"""A command's answer fits on one screen, in a reader's words, and --details gives the rest."""

import io
import re

import pytest
from answers import check_answer
from projects import QUAY, REPAIRED, REPLACE, project
from rich.console import Console

import coverlife
from coverlife.cli import main
from coverlife.document.parts import Sentence, Table
from coverlife.views import present, terminal

FEW = {"samples": 256}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("starter", "study", "options"),
    [
        ("carbonation", "design", FEW),
        ("marine", "sweep", {"vary": "member.cover=50,60,70 mm", **FEW}),
        ("parking", "chloride", {}),
        ("carbonation", "carbonation", {}),
    ],
)
def test_a_side_studys_answer_fits_a_screen(starter, study, options, capsys):
    """The runs, plans and specifications of the starters are checked with their reports."""
    check_answer(getattr(coverlife, study)(coverlife.new(starter), **options), capsys)


def test_details_give_the_basis_and_its_notices_and_each_stream_keeps_its_part(tmp_path, capsys):
    coverlife.new("marine", tmp_path / "pier.toml")
    for more in ([], ["--details"]):
        with pytest.raises(SystemExit, match="0"):
            main(["run", str(tmp_path / "pier.toml"), *more])
        out, err = capsys.readouterr()
        assert "The design passes" in out and "Basis: " not in out
        assert ("member.cover" in out) == ("Basis: " in err) == ("--details" not in err) == bool(more)


def test_without_a_target_nothing_is_said_to_pass():
    costed = {
        "member.thickness": "300 mm",
        "cost.currency": "USD",
        "target.initiation": "none",
        "target.cracking": "none",
    }
    covers = '[[alternative]]\nname = "Thin"\nmember.cover.mean = "20 mm"\n[[alternative]]\nname = "Thick"\n'
    said, table = present.answer(coverlife.run(project(QUAY, costed, covers), samples=64), "si")
    assert "Recommended: Thick" in said.text and "that pass" not in said.text and "No target" in said.text
    assert "Verdict" not in table.columns


def test_where_nothing_passes_the_answer_names_the_nearest_and_the_remedy():
    covers = '[[alternative]]\nname = "Thin"\nmember.cover.mean = "35 mm"\n[[alternative]]\nname = "Thick"\n'
    result = coverlife.run(project(QUAY, {}, covers), samples=256)
    said = present.answer(result, "si")[0]
    reached = f"{100 * result.alternatives[1].initiation.probability:.1f} %"
    assert said.tone == "bad" and "The nearest is Thick" in said.text
    assert f"reaches {reached}, against a target of 10 %" in said.text and "To pass" in said.text


@pytest.mark.slow
def test_a_plan_with_zones_adds_them_up():
    costs = {"member.thickness": "300 mm", "cost.overlay_price": "90 /m2", "cost.currency": "EUR"}
    changes = costs | {"inspection.age": "20 years", "design_life": "25 years", "target.cracking": "none"}
    zones = (
        '[[zone]]\nname = "Deck"\ncost.quantity = "300 m2"\n[[zone]]\nname = "Ramp"\ncost.quantity = "50 m2"'
    )
    result = coverlife.plan(project(REPAIRED, REPLACE | changes, zones), samples=64)
    total = re.search(r"total expected cost is ([\d,]+) EUR", present.answer(result, "si")[0].text)[1]
    deck, ramp = (run.cost.expected_total for run in result.alternatives)
    assert float(total.replace(",", "")) == pytest.approx(deck + ramp, rel=1e-3)


@pytest.mark.parametrize("encoding", ["cp437", "cp1252", "ascii"])
def test_a_console_without_superscripts_still_gets_the_right_figure(encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    table = Table("Limits", ("Mean, 10⁻¹² m²/s",), (("3.2 mm/√year",),), 0)
    terminal.show(Console(file=stream), "", [Sentence("At most 2.5 × 10⁻¹² m²/s."), table])
    stream.seek(0)
    printed = " ".join(stream.read().split())
    assert "2.5e-12 m2/s" in printed and "1e-12 m2/s" in printed and "3.2 mm/sqrt year" in printed
