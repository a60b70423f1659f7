"""The PDF report of every starter, against the peer's time for the quay wall."""

import itertools

import coverlife
from benchmarks import peers
from benchmarks.core import Row, _at_most, _seconds
from coverlife.project.templates import TEMPLATES
from coverlife.views.report import report_bytes

STARTERS = [name for name in TEMPLATES if name != "network"]  # which has a programme, and no report
_seeds = itertools.count(2)  # a new one for every report, so that nothing is reused


def _report(starter: str) -> bytes:
    return report_bytes(coverlife.new(starter).set({"analysis.seed": next(_seeds)}), ".pdf")


def measure() -> list[Row]:
    works = {starter: lambda starter=starter: _report(starter) for starter in STARTERS}
    peer, *times = _seconds({"OpenTURNS, 1e6 samples": peers.sampled_curve, **works})
    return [
        _at_most(f"The report of the {starter} starter, in OpenTURNS runs", seconds / peer, 10)
        for starter, seconds in zip(STARTERS, times, strict=True)
    ]
