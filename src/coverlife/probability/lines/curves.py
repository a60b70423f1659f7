"""The times at which lines are counted, and the probability and its error at those times."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from coverlife.errors import refuse
from coverlife.numerics import Array
from coverlife.probability.curve import LEAST_SURVIVING, Curve
from coverlife.probability.events import Events
from coverlife.probability.lines.between import Between
from coverlife.probability.lines.sums import ATOM_WIDTH, BATCH, Sums
from coverlife.probability.sampling import REPLICATES
from coverlife.probability.tally import LAST_TIME

LEAST_POSSIBLE = 1e-3  # of the samples, that must agree with an observation
_RESOLUTION, _RESOLVING_SAMPLES = 1e-7, 4096
_FIRST_TIME = 2.0**-8
_OCTAVES = np.concatenate([[0.0], 2.0 ** np.arange(-8, 11)])
_NODES_A_LEVEL = 1 / 50  # as a share of all nodes, which puts levels about 0.2 apart in beta
_ROUND_AGES = np.array([3.0, 5, 10, 15, 20, 25, 30, 40, 50, 100])  # where a curve may have a kink
_SOBOL_GAIN = 0.6  # what balanced points leave of the error that the weights do not remove
_MOST_ATOMS = 16
_AFTER_OBSERVATION = np.array([1, 1.005, 1.015, 1.03, 1.06, 1.1])
_COVERAGE = float(special.stdtrit(REPLICATES - 1, 0.975))


@dataclass(frozen=True, eq=False)
class Counted:
    """A curve at the times counted, with what is needed to judge and to draw it."""

    curve: Curve
    # About the sampling error, from the scatter of single lines. Were the number of lines chosen by the error
    # that is reported, runs would stop when that happened to be too small.
    forecast: Array
    interpolation: Array  # its part of the standard error
    between: Between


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
    fixed = np.unique(np.concatenate([_OCTAVES, _ROUND_AGES, np.minimum(marks, LAST_TIME)]))
    spread = within[:: max(round(len(ordered) * _NODES_A_LEVEL), 1)]
    # A time almost on top of another adds nothing, and would upset the interpolation between them.
    after = np.searchsorted(fixed, spread)
    room = np.minimum(fixed[after] - spread, spread - fixed[after - 1])
    spread = spread[room > np.diff(spread, prepend=0.0) / 4]
    repeated, counts = np.unique(within[1:][within[1:] == within[:-1]], return_counts=True)
    atoms = repeated[np.argsort(-counts, kind="stable")[:_MOST_ATOMS]]
    return np.unique(np.concatenate([fixed, spread, atoms, atoms * (1 - ATOM_WIDTH)]))


def after_observation(events: Events) -> list[float]:
    """More times to count at, where the curve sets off from zero."""
    return list(events.survived[1] * _AFTER_OBSERVATION) if events.survived else []


def check_possible(sums: Sums, lines: int, asked: int | None) -> None:
    """An observation is refused if it leaves hardly any probability, and under a hundred of the samples `asked` for."""
    least = min(LEAST_POSSIBLE, 100 / (asked or 1))
    if float(sums.possible.min()) / math.ceil(lines / BATCH) < least:
        raise refuse(
            "Hardly any samples agree with the observation: the model says it is almost impossible.",
            "Check the inputs and the observation against each other, or take more samples.",
            "inspection.observed",
        )


def counted_curve(events: Events, row: int, times: Array, sums: Sums, samples: int) -> Counted:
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
    forecast = _SOBOL_GAIN * np.sqrt(sums.scatter) / sums.possible[0]
    return Counted(curve, forecast, interpolation, Between(curve, events, row))
