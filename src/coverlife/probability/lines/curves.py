"""The times at which lines are counted, and the curve that is drawn through those counts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from coverlife.numerics import Array
from coverlife.probability.curve import LEAST_SURVIVING, Curve
from coverlife.probability.events import Events
from coverlife.probability.lines.pieces import fit_pieces
from coverlife.probability.lines.sums import ATOM_WIDTH, Sums, log_evened
from coverlife.probability.sampling import REPLICATES
from coverlife.probability.tally import LAST_TIME

_RESOLUTION, _RESOLVING_SAMPLES = 1e-7, 4096
_FIRST_TIME = 2.0**-8
_OCTAVES = np.concatenate([[0.0], 2.0 ** np.arange(-8, 11)])
_FINE = np.exp2(np.arange(-8 * 64, 10 * 64 + 1) / 64)
_NODES_A_LEVEL = 1 / 50  # as a share of all nodes, which puts levels about 0.2 apart in beta
_ROUND_AGES = np.array([3.0, 5, 10, 15, 20, 25, 30, 40, 50, 100])  # where a curve may have a kink
_MOST_SEASONS = 200  # years for which the ripple is drawn
_MOST_ATOMS = 16
_COVERAGE = float(special.stdtrit(REPLICATES - 1, 0.975))


@dataclass(frozen=True, eq=False)
class Counted:
    """A curve at the times counted, with the two parts of its standard error."""

    curve: Curve
    sampling: Array
    interpolation: Array


def resolution(samples: int) -> float:
    """Lines see further than this, but a way of failing as rare can lie between them all."""
    return _RESOLUTION * max(_RESOLVING_SAMPLES / samples, 1) ** 2


def rounded_off(curve: Curve) -> Curve:
    """A probability that cannot be told from 0 or 1 is given as that, and so reported as a bound."""
    probability = np.where(curve.probability < curve.resolution, 0.0, curve.probability)
    return replace(curve, probability=np.where(probability > 1 - LEAST_SURVIVING / 2, 1.0, probability))


def counted_times(ordered: Array, marks: Sequence[float]) -> Array:
    """Round ages, `marks`, and more times where the nodes' own, `ordered`, lie thick or coincide."""
    within = ordered[np.searchsorted(ordered, _FIRST_TIME) : np.searchsorted(ordered, LAST_TIME)]
    fixed = np.unique(np.concatenate([_OCTAVES, _ROUND_AGES, marks]))
    spread = within[:: max(round(len(ordered) * _NODES_A_LEVEL), 1)]
    # A time almost on top of another adds nothing, and would upset the interpolation between them.
    after = np.searchsorted(fixed, spread)
    room = np.minimum(fixed[after] - spread, spread - fixed[after - 1])
    spread = spread[room > np.diff(spread, prepend=0.0) / 4]
    repeated, counts = np.unique(within[1:][within[1:] == within[:-1]], return_counts=True)
    atoms = repeated[np.argsort(-counts, kind="stable")[:_MOST_ATOMS]]
    return np.unique(np.concatenate([fixed, spread, atoms, atoms * (1 - ATOM_WIDTH)]))


def counted_curve(times: Array, sums: Sums, samples: int) -> Counted:
    """The sampling error is the jackknife's, from leaving out each scramble.

    The doubt of interpolation is about a bound, so two thirds of it count as a standard error.
    """
    shares = sums.failed / sums.possible
    probability = np.clip(np.maximum.accumulate(shares[0]), 0, 1)
    probability[probability > 1 - 1e-12] = 1.0  # the rest is rounding
    sampling = shares[1:].std(axis=0) * math.sqrt(REPLICATES - 1)
    interpolation = sums.doubt / sums.possible[0] * (2 / 3)
    rare = np.minimum(probability, 1 - probability) * sums.possible[0]
    squares = np.where(probability <= 0.5, sums.failed_squares, sums.surviving_squares)
    lines = rare**2 / np.maximum(squares, 1e-300)
    error = np.hypot(sampling, interpolation)
    curve = Curve(
        times, probability, error, _COVERAGE, samples, lines, weighted=True, resolution=resolution(samples)
    )
    return Counted(curve, sampling, interpolation)


def filled_in(curve: Curve, events: Events, row: int, horizon: float) -> Curve:
    """The curve at times close enough for straight lines, from cubic pieces of beta against ln t."""
    assert curve.standard_error is not None and curve.failures is not None
    extra = [_FINE, np.arange(1.0, horizon), np.linspace(curve.times[:-1], curve.times[1:], 4).ravel()]
    seasons = events.seasons[row] if events.seasons else None
    if seasons:
        extra.append(np.arange(0, min(horizon, _MOST_SEASONS), 1 / len(seasons.paces)))
    times = np.unique(np.concatenate(extra))
    piece = np.minimum(np.searchsorted(curve.times, times, side="right"), len(curve.times) - 1) - 1
    known, wanted = log_evened(events, row, curve.times), log_evened(events, row, times)
    deviates = special.ndtri(curve.probability)
    finite = np.isfinite(deviates) & np.isfinite(known)
    with np.errstate(invalid="ignore"):
        usable = (
            finite[:-1] & finite[1:] & (np.diff(known) > 10 * ATOM_WIDTH)
        )  # so nothing reaches across an atom
        pieces = fit_pieces(known, deviates, usable, 3)
        smooth = special.ndtr(pieces.at(wanted, piece))
    before, after = curve.probability[piece], curve.probability[piece + 1]
    share = (times - curve.times[piece]) / np.diff(curve.times)[piece]
    interpolated = np.isfinite(pieces.errors)[piece] & (share > 0) & (share < 1)
    probability = np.clip(np.where(interpolated, smooth, before + share * (after - before)), before, after)
    with np.errstate(invalid="ignore", divide="ignore"):
        slack = np.fmin(pieces.errors / np.abs(np.diff(deviates)), 0.5)[piece]
    doubt = slack * (after - before) * 2 * share * (1 - share)
    probability = np.maximum.accumulate(probability)
    if seasons:  # nodes about a year apart cannot see what is left of the ripple
        leftover = seasons.leftover(times)
        earlier, later = np.interp([times - leftover, times + leftover], times, probability)
        doubt = np.hypot(doubt, (later - earlier) / 4)
    return replace(
        curve,
        times=times,
        probability=probability,
        standard_error=np.hypot(np.interp(times, curve.times, curve.standard_error), doubt),
        failures=np.interp(times, curve.times, curve.failures),
    )


def expected_error(probability: Array, points: int) -> Array:
    """About the error of so many Sobol points: a third of Monte Carlo's, except where few of them fail."""
    rare = np.minimum(probability, 1 - probability)
    return np.asarray(np.sqrt((rare + 1 / points) / points) * (1 - 0.67 * (2 * rare) ** 0.2))


def blended(lines: Curve, points: Curve) -> Curve:
    """Two independent curves as one, each counting for more where its error is the smaller."""
    assert lines.standard_error is not None and lines.failures is not None
    assert points.standard_error is not None and points.failures is not None
    times = np.union1d(lines.times, points.times)
    along, error = lines.at(times), np.interp(times, lines.times, lines.standard_error)
    sampled = points.at(times)
    # The points' own spread would favour them just where they happen to agree with each other.
    expected = expected_error((along + sampled) / 2, points.samples)
    share = error**4 / (error**4 + expected**4)  # steeply, as the lines may be biased
    counted = np.interp(times, points.times, np.minimum(points.failures, points.samples - points.failures))
    spread = np.maximum(np.interp(times, points.times, points.standard_error), expected / 4)
    return replace(
        lines,
        times=times,
        probability=np.maximum.accumulate(along + share * (sampled - along)),
        standard_error=np.hypot((1 - share) * error, share * np.where(counted > 10, spread, expected)),
        failures=np.maximum(np.interp(times, lines.times, lines.failures), share * counted),
    )
