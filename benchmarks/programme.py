"""How long a programme of works takes on two cores, in OpenTURNS runs, and how near it comes to the lower bound.

Everything is timed: reading the register, starting the workers, the options, the optimiser with its other budgets, and
the full runs of the chosen works.
"""

import math
import random
import sys
import tempfile
import time
from pathlib import Path

import coverlife
from benchmarks import peers
from coverlife.portfolio.programme.result import ProgrammeResult

YEARS = 10
BUDGET_PER_MEMBER = 8000  # a year. It pays for about half of the works that an unlimited budget would

BASE = """
format = 1
name = "Bridge decks"
model = "fib"
design_life = "100 years"
today = 2027
target = { initiation = "none", cracking = "15 %" }
member = { cover = "normal(50, 8) mm", thickness = "300 mm" }
exposure = { surface_chloride = "lognormal(2, cov=0.4) % binder", temperature = "10 degC" }
steel = { type = "black", diameter = "16 mm" }
propagation = { model = "fixed", period = "lognormal(8, cov=0.4) years" }

[concrete]
diffusion = "lognormal(10e-12, cov=0.35) m2/s"
ageing = "beta(0.35, 0.08, 0, 1)"
initial_chloride = "0.05 % binder"

[cost]
currency = "EUR"
study_period = "40 years"
repair_price = "600 /m2"
repair_share = "100 %"
repair_interval = "10 years"
backlog_period = "10 years"
discount_rate = "4 %"

[[alternative]]
name = "Mill and overlay"
overlay = { at = "now", removal = "30 mm", diffusion = "lognormal(2e-12, cov=0.25) m2/s", ageing = 0.4 }
cost.overlay_price = "140 /m2"

[[alternative]]
name = "Replace the cover"
overlay = { at = "now", removal = "110 mm", diffusion = "lognormal(2e-12, cov=0.25) m2/s", ageing = 0.4 }
cost.overlay_price = "420 /m2"
"""


def register(count: int) -> str:
    """A register in which no two members are alike."""
    draw = random.Random(0)
    lines = [
        "id,built,member.cover [mm],concrete.diffusion [m2/s],exposure.surface_chloride [% binder],"
        "cost.quantity [m2],cost.importance"
    ]
    for number in range(count):
        built, cover = draw.randint(1960, 2022), draw.uniform(40, 75)
        diffusion, surface = draw.uniform(5e-12, 12e-12), draw.uniform(1.5, 3)
        area, importance = draw.lognormvariate(math.log(600), 0.6), draw.choice((1, 1, 1.5, 2))
        lines.append(f"B{number},{built},{cover:.1f},{diffusion:.3g},{surface:.2f},{area:.0f},{importance}")
    return "\n".join(lines)


def timed(count: int) -> tuple[float, ProgrammeResult]:
    with tempfile.TemporaryDirectory() as folder:
        members = Path(folder, "members.csv")
        members.write_text(register(count))
        start = time.perf_counter()
        result = coverlife.programme(
            coverlife.loads(BASE), members, budget=BUDGET_PER_MEMBER * count, years=YEARS, workers=2
        )
        result.to_dict()
        seconds = time.perf_counter() - start
    assert not (result.failures or result.unconfirmed)
    print(
        f"programme: {count:,} members in {seconds:.1f} s, {len(result.works):,} works; {result.confirmation}"
    )
    return seconds, result


def openturns_seconds() -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        peers.sampled_curve()
        times.append(time.perf_counter() - start)
    return min(times)


def measure(many: int = 1000) -> list[tuple[str, float, str, bool]]:
    """Each target's label, measured ratio, target and whether it is met."""
    peer, few = openturns_seconds(), many // 10
    (small, _), (large, result) = timed(few), timed(many)
    runs, growth = large / peer * 1000 / many, large / small
    gap, error = (
        100 * (result.expected_cost / result.lower_bound - 1),
        100 * abs(result.confirmation.difference),
    )
    return [
        ("programme: time for 1,000 members, in OpenTURNS runs", runs, "at most 200 (goal 50)", runs <= 200),
        (
            f"programme: time for {many:,} members, over {few:,}",
            growth,
            "about 10 (at most 11)",
            growth <= 11,
        ),
        ("programme: % above the lower bound", gap, "at most 2", gap <= 2),
        ("programme: % by which full runs change the cost", error, "at most 1", error <= 1),
    ]


if __name__ == "__main__":
    for label, ratio, target, met in measure(*map(int, sys.argv[1:])):
        print(f"{label}: {ratio:.2f} (target {target}: {'met' if met else 'missed'})")
