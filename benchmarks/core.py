"""Sampling, the grid, FORM, design, start-up and memory."""

import itertools
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import coverlife
from benchmarks import peers
from tests.projects import BENTZ, DECK, FACADE, NATURAL_RATE, QUAY, RAIN, project, text

Row = tuple[str, float, str, bool]

_HUNDRED_YEARS = {"analysis.horizon": "100 years"}
_CRACKING_AND_COST = {
    "propagation.model": "fixed",
    "propagation.period": "6 years",
    "cost.study_period": "150 years",
}
_seeds = itertools.count(1000)  # a new one for every run, so that no run finds its points already made
_PEAK = """
import resource, sys, coverlife
coverlife.run(coverlife.load(sys.argv[1]), method=sys.argv[2], samples=int(sys.argv[3]))
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
"""


def _seconds(works: dict[str, Callable[[], object]]) -> list[float]:
    """Median times, taken in turn so that a drift in the machine's speed cancels in their ratios."""
    times: dict[str, list[float]] = {label: [] for label in works}
    for _ in range(10):
        for label, work in works.items():
            started = time.perf_counter()
            work()
            times[label].append(time.perf_counter() - started)
    medians = {
        label: statistics.median(taken[1:]) for label, taken in times.items()
    }  # the first pays for imports
    for label, median in medians.items():
        print(f"       {label}: {median:.3g} s", flush=True)
    return list(medians.values())


def _at_least(label: str, ratio: float, target: float) -> Row:
    return label, ratio, f"at least {target:g}", ratio >= target


def _at_most(label: str, ratio: float, target: float) -> Row:
    return label, ratio, f"at most {target:g}", ratio <= target


def _run(keys: dict[str, str], method: str | None = None, samples: int | None = None) -> np.ndarray:
    result = coverlife.run(project(keys, _HUNDRED_YEARS), method=method, samples=samples, seed=next(_seeds))
    return np.array(result.alternatives[0].initiation.curve.probability)


def _curve(case: coverlife.Project, **options: object) -> np.ndarray:
    return np.array(
        coverlife.run(case, seed=next(_seeds), **options).alternatives[0].initiation.curve.probability
    )


def _sampling() -> list[Row]:
    quay, deck = project(QUAY, _HUNDRED_YEARS), project(DECK, _CRACKING_AND_COST)
    parking = coverlife.load(Path(coverlife.__file__).parent / "examples" / "parking.toml")
    peer, default, sobol, plain, monthly, design = _seconds(
        {
            "OpenTURNS, 1e6 samples": peers.sampled_curve,
            "default method": lambda: coverlife.run(quay, seed=next(_seeds)),
            "sobol": lambda: coverlife.run(quay, method="sobol", seed=next(_seeds)),
            "monte-carlo, 1e6 samples": lambda: _run(QUAY, "monte-carlo", 10**6),
            "default method, monthly temperatures and build-up": lambda: coverlife.run(
                deck, seed=next(_seeds)
            ),
            "design on the parking starter": lambda: coverlife.design(parking, seed=next(_seeds)),
        }
    )
    truth, curves = _curve(quay, method="sobol", samples=2**24), np.array([_curve(quay) for _ in range(50)])
    assert np.abs(peers.sampled_curve() - truth).max() < 2e-3, "the peer solves another problem"
    first_year = curves[:, 0] / _curve(quay, method="importance", samples=2**20)[0]
    deck_misses = np.array([_curve(deck) for _ in range(50)]) - _curve(deck, method="sobol", samples=2**21)
    return [
        _at_least("Default method, times faster than OpenTURNS", peer / default, 100),
        _at_most("Its rms error over years 1-100", np.sqrt(np.mean((curves - truth) ** 2)), 3.5e-4),
        _at_most(
            "Its year 1, the worst factor of 50 seeds", max(first_year.max(), 1 / first_year.min()), 1.5
        ),
        _at_most("Monthly temperatures, share of the OpenTURNS time", monthly / peer, 0.07),
        _at_most("Its rms error over years 1-150", np.sqrt(np.mean(deck_misses**2)), 3.5e-4),
        _at_most("Design on the parking starter, in OpenTURNS times", design / peer, 4),
        _at_least("sobol, times faster than OpenTURNS", peer / sobol, 20),
        _at_least("monte-carlo, times faster than OpenTURNS", peer / plain, 4),
    ]


def _grid() -> Row:
    levels = np.random.default_rng(0).choice([-1.65, -0.89, -0.47, -0.155, 0.155, 0.47, 0.89, 1.65], (64, 5))
    points = [8.87e-12, 0.2, 1, 0.05, 60] + levels * [2.2175e-12, 0.05, 0.3, 0.01, 5]
    assert abs(peers.stepped_initiation(8.87e-12, 0.2, 1, 0.05, 60) - 6.6) < 0.1, (
        "the peer solves another problem"
    )
    stepped, ours = _seconds(
        {
            "finite differences, 64 points": lambda: [peers.stepped_initiation(*point) for point in points],
            "grid, 32,768 points": lambda: _run(BENTZ, "grid"),
        }
    )
    return _at_least("Bentz's grid, times faster than finite differences", stepped * 512 / ours, 300)


def _searches() -> list[Row]:
    peer, form, single, design = _seconds(
        {
            "OpenTURNS, FORM for 100 years": peers.form_curve,
            "form": lambda: _run(QUAY, "form"),
            "one run": lambda: _run(QUAY),
            "design": lambda: coverlife.design(project(QUAY, _HUNDRED_YEARS), seed=next(_seeds)),
        }
    )
    return [
        _at_least("FORM curve, times faster than OpenTURNS", peer / form, 10),
        _at_most("A design, in single runs", design / single, 15),
    ]


def _carbonation() -> Row:
    chloride, *fronts = _seconds(
        {
            "chloride, the quay wall": lambda: _run(QUAY),
            "carbonation, sheltered": lambda: _run(FACADE),
            "carbonation, in the rain": lambda: _run(FACADE | RAIN),
            "carbonation, a natural rate": lambda: _run(FACADE | NATURAL_RATE),
        }
    )
    return _at_most("A carbonation run, in runs of the quay wall", statistics.mean(fronts) / chloride, 1.3)


def _processes(folder: Path) -> list[Row]:
    def python(*arguments: object) -> str:
        return subprocess.run(
            [sys.executable, *map(str, arguments)], capture_output=True, text=True, check=True
        ).stdout

    quay, deck = folder / "quay.toml", folder / "deck.toml"
    quay.write_text(text(QUAY, _HUNDRED_YEARS))
    deck.write_text(text(DECK))
    bare, whole = _seconds(
        {
            "import numpy, scipy.special": lambda: python("-c", "import numpy, scipy.special"),
            "coverlife run": lambda: python("-m", "coverlife", "run", quay),
        }
    )
    rows = [_at_most("The whole process, over importing numpy and scipy.special", whole / bare, 2.5)]
    if sys.platform != "win32":
        rows.append(
            _at_most("MB for 1e8 samples", float(python("-c", _PEAK, quay, "monte-carlo", 10**8)), 500)
        )
        for method in ("lines", "sobol"):
            peak = float(python("-c", _PEAK, deck, method, 2**21))
            rows.append(_at_most(f"MB for 2e6 monthly samples by {method}", peak, 500))
    return rows


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        # First, while this process is small: Linux counts a parent's peak memory against its child.
        processes = _processes(Path(folder))
    return [*_sampling(), _grid(), *_searches(), _carbonation(), *processes]
