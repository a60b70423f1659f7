"""The time to initiation through the public interface, against a separate finite-difference solver."""

import itertools

import finite_differences as fd
import numpy as np
import pytest
from projects import first, project

import coverlife

SHAPES = ("thick", "sealed", "two faces", "circle", "rectangle")
SURFACES = ("step", "build-up", "barrier", "history")
MODELS = ("fib", "duracon", "life365")
# Every shape meets every surface, and every model meets every shape and every surface.
CASES = [
    (seed, MODELS[seed % 3], shape, surface)
    for seed, (shape, surface) in enumerate(itertools.product(SHAPES, SURFACES))
]


def random_member(seed, model, shape, surface):
    """One that is thin enough for its far faces to matter."""
    rng = np.random.default_rng(seed)
    member = fd.random_member(rng, model, shape, surface)
    member.size = member.cover * rng.uniform(1.3, 3) * (1 if shape == "sealed" else 2)
    member.other_size = member.cover * rng.uniform(3, 8)
    return member


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "model", "shape", "surface"), CASES)
def test_initiation_agrees_with_finite_differences(seed, model, shape, surface):
    member = random_member(seed, model, shape, surface)
    ours = first(fd.as_keys(member)).initiation.deterministic
    assert ours == pytest.approx(fd.initiation_time(member, min(1.2 * ours, 1000)), rel=0.005)


def pulse(critical):
    history = ([0, 2, 3, 60, 80], [1.0, 1.0, 0, 0, 1.0])
    return fd.Member("duracon", 30, 8e-12, 0.2, [20.0], 1.0, critical, history=history)


def test_a_brief_first_crossing_beats_a_lasting_later_one():
    peak = fd.content_at_bar(pulse(0), np.linspace(0, 1, 3000) ** 2 * 20).max()
    for critical, span in ((0.997 * peak, (2, 6)), (1.003 * peak, (60, 80))):
        ours = first(fd.as_keys(pulse(critical))).initiation.deterministic
        assert span[0] < ours < span[1]
        assert ours == pytest.approx(fd.initiation_time(pulse(critical), 1.1 * ours, 3000), rel=0.005)


def test_a_pulse_too_weak_never_starts_corrosion():
    member = fd.Member("fib", 60, 3e-12, 0.3, [20.0], 1.0, 0.3, history=([0, 2, 3], [1.0, 1.0, 0]))
    assert fd.initiation_time(member, 1000) == np.inf
    assert first(fd.as_keys(member)).initiation.deterministic == np.inf


@pytest.mark.parametrize("shape", SHAPES)
def test_chloride_against_time_agrees_with_finite_differences(shape):
    member = random_member(7, "life365", shape, "barrier")
    (contents,) = coverlife.chloride(project(fd.as_keys(member), {"design_life": "40 years"})).alternatives
    times = np.union1d(np.linspace(0, 80, 2001), np.geomspace(1e-9, 1, 100))
    expected = np.interp(contents.history.at, times, fd.content_at_bar(member, times))
    assert contents.history.deterministic == pytest.approx(expected, abs=1e-3)


def test_a_history_that_first_leaches_the_initial_chloride():
    member = fd.Member("fib", 30, 5e-12, 0, [20.0], 1.0, 0.6, 0.4, history=([0, 10, 11], [0, 0, 1.0]))
    ours = first(fd.as_keys(member)).initiation.deterministic
    assert ours == pytest.approx(15.95, rel=0.002)
    assert ours == pytest.approx(fd.initiation_time(member, 20), rel=0.005)


@pytest.mark.parametrize("seed", range(4))
def test_a_long_zigzag_history(seed):
    member, rng = (
        random_member(seed, ("life365", "fib")[seed % 2], "thick", "step"),
        np.random.default_rng(seed),
    )
    member.history = (
        np.append(0, np.cumsum(rng.uniform(0.3, 2, 24))).tolist(),
        rng.uniform(0, 1, 25).tolist(),
    )
    member.critical = 0.15
    ours = first(fd.as_keys(member)).initiation.deterministic
    assert ours == pytest.approx(fd.initiation_time(member, min(1.1 * ours, 1000), 4000), rel=0.005)
