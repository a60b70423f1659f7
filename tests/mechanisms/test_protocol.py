"""A mechanism needs nothing but its own code and a line of registration. Lognormal inputs give a closed form."""

import json
import math
import re
import subprocess
import sys
from pathlib import Path
from statistics import NormalDist

import pytest

PROJECT = """
format = 1
model = "wear"
design_life = "60 years"
member.cover = "lognormal(40, cov=0.2) mm"
member.thickness = "200 mm"
wear.rate = "lognormal(0.5, cov=0.4) mm/year"
propagation.period = "6 years"
[cost]
[[alternative]]
name = "Deck"
"""
COVER_VARIANCE, RATE_VARIANCE = math.log1p(0.2**2), math.log1p(0.4**2)
LOG_TIME = NormalDist(
    math.log(40 / 0.5) + (RATE_VARIANCE - COVER_VARIANCE) / 2, math.sqrt(COVER_VARIANCE + RATE_VARIANCE)
)
LIFE = math.exp(LOG_TIME.inv_cdf(0.1))


@pytest.fixture(scope="module")
def outcome():
    # The file's keys are gathered on import, so the toy registers in a process of its own.
    script = Path(__file__).with_name("toy.py")
    done = subprocess.run([sys.executable, script], input=PROJECT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.slow
def test_the_toy_gets_every_study_a_form_and_a_report(outcome):
    (run,) = outcome["run"]["alternatives"]
    assert run["initiation"]["service_life"] == pytest.approx(LIFE, rel=3e-3)
    assert run["initiation"]["probability"] == pytest.approx(LOG_TIME.cdf(math.log(60)), abs=1e-3)
    assert (run["cracking"]["deterministic"], run["cost"]["first_repair"]) == (86, 86)
    assert [notice["keys"] for notice in run["notices"][:2]] == [["wear.traffic"], ["wear.rate"]]
    assert "Model: Abrasion" in outcome["text"]

    required = outcome["design"]["alternatives"][0]["required"]
    assert required["value"] == pytest.approx(40 * 60 / LIFE, rel=3e-3)
    lives = [point["alternatives"][0]["initiation"]["service_life"] for point in outcome["sweep"]["points"]]
    assert lives == pytest.approx([LIFE, LIFE / 2], rel=3e-3)
    first = outcome["sensitivity"]["alternatives"][0]["initiation"]["indices"][0]
    assert first["input"] == "wear.rate"
    assert first["total"] == pytest.approx(RATE_VARIANCE / LOG_TIME.variance, abs=0.02)
    assert len(outcome["samples"]["alternatives"][0]["samples"]["wear.rate"]) == 4
    assert outcome["presets"]["presets"][0]["values"] == {"wear.traffic": "1"}

    form = {field["key"]: field for section in outcome["form"]["sections"] for field in section["fields"]}
    assert outcome["form"]["problems"] == []
    assert form["wear.rate"]["warnings"] == ["Studded tyres are left out."]
    assert {"value": "wear", "label": "Abrasion"} in form["model"]["choices"]
    assert not any(key.startswith(("exposure.", "barrier.")) for key in form)

    report = re.sub(r"(?s)<svg.*?</svg>", "", outcome["report"])
    for expected in (
        "Worn through",
        "The bar is bare",
        "Rate of wear",
        "Studded tyres",
        "years to initiation",
    ):
        assert expected in report
    assert "do not agree" not in report
    assert "diffusion" not in report.lower()
