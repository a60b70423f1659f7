"""Line sampling against exact curves. benchmarks/coverage.py has the same checks over 200 seeds."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from coverlife.errors import InputError
from coverlife.numerics import fit_piecewise
from coverlife.probability import threads
from coverlife.probability.events import Events, Seasons
from coverlife.probability.line_sampling import AccuracyGoal, line_samples, sample_lines
from coverlife.probability.line_sampling.placement import lay_out
from coverlife.probability.sobol import nested_scrambles
from tests import awkward

GOAL = AccuracyGoal([50, 100], 0.1)
YEARS = (12, 21, 33, 47, 50, 77)


def curve_of(events, samples=None, seed=0, goal=GOAL):
    return sample_lines(events, [goal] * events.count, samples, seed)[-1]


@pytest.mark.slow
@pytest.mark.parametrize("name", awkward.MAPS)
def test_intervals_are_narrow_and_hold_the_exact_curve(name):
    events, exact = awkward.MAPS[name]()
    truth = np.array([exact(year) for year in YEARS])
    curves = [curve_of(events, seed=seed) for seed in range(8)]
    low, high = np.array([[curve.probability_interval(year) for year in YEARS] for curve in curves]).T
    assert np.mean((truth >= low.T) & (truth <= high.T)) > 0.8
    assert np.median(high - low) < 4e-3
    assert np.mean([curve.at(np.array(YEARS)) for curve in curves], axis=0) == pytest.approx(truth, abs=2e-3)


def test_intervals_hold_the_truth_about_95_times_in_100():
    events, exact = awkward.curved(5)
    truth, curves = exact(50), [curve_of(events, seed=seed) for seed in range(120)]
    intervals = np.array([curve.probability_interval(50) for curve in curves])
    assert 0.9 <= np.mean((intervals[:, 0] <= truth) & (truth <= intervals[:, 1])) < 1


def test_the_far_tail_is_seen_and_beyond_it_there_is_a_bound():
    events, exact = awkward.curved(5)
    curve = curve_of(events)
    assert exact(3) < 1e-6
    assert curve.at(3) == pytest.approx(exact(3), rel=0.02)
    assert curve.at(0.1) == 0
    assert curve.probability_interval(0.1) == (0, 2e-7)


def test_a_rare_way_of_failing_across_the_lines_is_found():
    events, exact = awkward.second_way()
    assert curve_of(events, goal=AccuracyGoal([50, 100], 7e-5)).at(50) == pytest.approx(exact(50), rel=0.3)


def test_an_atom_stays_sharp():
    events, exact = awkward.atom()
    curve = curve_of(events)
    assert curve.at(np.array([49.999, 50])) == pytest.approx([exact(49.999), exact(50)], abs=1e-3)
    assert curve.time_at(0.25) == pytest.approx(50)


@pytest.mark.parametrize("time", [0.0, 17.3, np.inf])
def test_an_event_that_nothing_moves(time):
    curve = curve_of(Events(3, 1, lambda points: np.full((1, points.shape[1]), time)))
    assert curve.time_at(0.1) == pytest.approx(time)


def test_an_event_that_only_an_extreme_input_brings_about():
    events = Events(3, 1, lambda p: np.where(p[1] > 4.5, 10.0, np.inf)[None])
    assert curve_of(events, goal=AccuracyGoal([50, 100], 1e-5)).at(50) == pytest.approx(
        special.ndtr(-4.5), rel=0.05
    )


def test_more_samples_give_a_smaller_error():
    events, exact = awkward.curved(5)
    errors = []
    for samples in (512, 4096, 65_536):
        curves = [curve_of(events, samples, seed) for seed in range(6)]
        assert {curve.samples for curve in curves} == {samples}
        errors.append(np.sqrt(np.mean([(curve.at(50) - exact(50)) ** 2 for curve in curves])))
    assert errors[0] > 3 * errors[1] > 9 * errors[2]
    assert [line_samples(count) for count in (16, 1000, 4096)] == [256, 1024, 4096]


def test_threads_change_nothing(monkeypatch):
    events = awkward.jump()[0]
    monkeypatch.setattr(threads, "cores", lambda: 3)
    together = curve_of(events, 2**16)
    with threads.one_thread():
        alone = curve_of(events, 2**16)
    assert np.array_equal(together.probability, alone.probability)
    assert np.array_equal(together.standard_error, alone.standard_error)


def test_memory_does_not_grow_with_the_samples():
    def peak(samples):
        tracemalloc.start()
        with threads.one_thread():
            curve_of(awkward.curved(3)[0], samples)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(2**19) < 1.5 * peak(2**16)


def test_a_small_change_in_the_model_gives_a_small_change_in_the_result():
    """A design relies on this: far less than the sampling error separates the results of close trials."""
    events, exact = awkward.curved(5)
    misses = []
    for factor in np.linspace(1, 1.01, 6):
        scaled = replace(events, times=lambda points, factor=factor: factor * events.times(points))
        misses.append(float(curve_of(scaled).at(50)) - exact(50 / factor))
    assert np.ptp(misses) < 0.1 * curve_of(events).error_at(50)


def test_an_almost_impossible_observation_is_refused():
    with pytest.raises(InputError, match="almost impossible"):
        curve_of(replace(awkward.lognormal(3)[0], survived=(0, 600.0)))


def test_a_model_that_gives_nan_is_reported():
    with pytest.raises(ArithmeticError, match="NaN"):
        curve_of(Events(2, 1, lambda p: np.where(p[:1] > 3, np.nan, 10.0)))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    dimension=st.integers(1, 8),
    median=st.floats(0.01, 2000),
    spread=st.floats(0.001, 4),
    samples=st.sampled_from([None, 256, 1024]),
)
def test_any_lognormal_life(dimension, median, spread, samples):
    events = Events(dimension, 1, lambda p: median * np.exp(spread * p.sum(axis=0) / dimension**0.5)[None])
    curve = curve_of(events, samples)
    assert np.all(np.diff(curve.probability) >= 0)
    times = np.clip(median * np.exp(spread * np.array([-2, -0.3, 1])), 0.25, 100)
    assert curve.at(times) == pytest.approx(special.ndtr(np.log(times / median) / spread), abs=1e-3)


def test_scrambled_points_keep_the_balance_of_sobol_points():
    points = nested_scrambles(2, 64, 3, np.random.default_rng(1)).reshape(2, 3, 64)
    for first, second in points.transpose(1, 0, 2):
        for rows in (1, 2, 8, 64):
            assert (
                len(set(zip((first * rows).astype(int), (second * 64 / rows).astype(int), strict=True))) == 64
            )


def test_weights_give_the_moments_of_the_normal():
    layout = lay_out((1.4, 1.3, 1.0), 256, 0, 0)
    for weights in layout.weights:
        assert layout.offsets @ weights == pytest.approx(0, abs=1e-3)
        assert layout.offsets * weights @ layout.offsets.T == pytest.approx(np.eye(3), abs=1e-2)


@pytest.mark.parametrize("function", [np.cos, np.abs, lambda x: x * np.abs(x), lambda x: x + (x > 0)])
def test_pieces_know_their_own_error(function):
    """At zero, where the function is at its worst, and on average over where the nodes fall."""
    misses, errors = [], []
    for shift in np.linspace(0.01, 0.99, 30):
        x = (np.arange(-10, 11) - shift) / 2
        pieces = fit_piecewise(x, function(x), np.ones(20, bool), 5, np.arange(20))
        misses.append(abs(pieces.at(np.zeros(1), np.array([10]))[0] - function(0.0)))
        errors.append(pieces.errors[10])
    assert 0.05 < np.mean(misses) / np.mean(errors) < 1.5


def test_evened_time_runs_at_the_mean_pace():
    seasons = Seasons(np.array([3.0, 1.0]))
    assert seasons.evened(np.array([0, 0.25, 0.75, 1, 7, np.inf])) == pytest.approx(
        [0, 0.375, 0.875, 1, 7, np.inf]
    )
