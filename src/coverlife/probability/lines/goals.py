"""What a curve from lines will be read for, and the ways in which it can fall short of that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from coverlife.numerics import Array, Mask
from coverlife.probability.curve import FEW_FAILURES, Curve
from coverlife.probability.lines.curves import Counted
from coverlife.probability.lines.frame import RADII, Survey
from coverlife.probability.lines.points import expected_error

_EARLIEST = 0.25  # years
_RELATIVE_ERROR = 0.05  # of a small probability on which a verdict or a service life rests
_FAR_BELOW = 0.01  # of the target: a probability whose precision decides nothing
_LEAST_SURVIVING = 1e-4  # that is worth looking for


@dataclass(frozen=True)
class Aim:
    """For one event. Its curve is good up to the last of `marks`, and of no interest outside `span`."""

    marks: Sequence[float]  # times at which a figure is quoted, that of the verdict first
    target: float  # the probability whose time is wanted
    points: int = 65_536  # the Sobol points to be as good as, and to add if lines do not suit the event
    span: tuple[float, float] = (0.0, math.inf)

    @cached_property
    def error(self) -> float:
        """The goal for the largest standard error: about the largest that the points leave on a hard case."""
        return 1.4 * float(expected_error(np.array(0.5), self.points))

    @property
    def reach(self) -> float:
        return min(max(self.marks), self.span[1])

    def spans(self, times: Array) -> Mask:
        return np.asarray((times >= self.span[0]) & (times <= self.span[1]))

    def quotes(self, times: Array) -> Mask:
        """At which of the times the goals hold."""
        return np.asarray((times >= max(self.span[0], min(_EARLIEST, *self.marks))) & (times <= self.reach))

    def decisive_times(self, curve: Curve) -> list[float]:
        """That of the verdict, and the first of the curve's times at which the target is passed."""
        passed = curve.times[curve.probability >= self.target][:1]
        times = [min(self.marks[0], self.reach), *passed.tolist()]
        return [time for time in times if self.span[0] <= time <= self.reach]


def missed(survey: Survey, aim: Aim, row: int, curve: Curve) -> list[Array]:
    """Places where one input alone gives the rarer outcome, and which could add much to its probability."""
    places = []
    for time in aim.decisive_times(curve):
        probability, failed = float(curve.at(time)), survey.ray_times[row] <= time
        if probability <= 0.5:
            rare, known = failed, max(probability, curve.resolution)
        else:
            rare, known = ~failed, max(1 - probability, _LEAST_SURVIVING)
        # The boundary lies somewhere in the step before the first radius at which the outcome is seen.
        step = RADII[1] - RADII[0]
        seen = rare & (special.ndtr(step - RADII) > known / 10)
        for ray in np.flatnonzero(seen.any(axis=1) & ~rare[:, 0]):
            places.append(survey.rays[:, ray] * (RADII[seen[ray].argmax()] - step / 2))
    return places


def thinly_seen(aim: Aim, curve: Curve) -> list[float]:
    """The decisive times whose small probability rests on few lines."""
    return [
        time
        for time in aim.decisive_times(curve)
        if 0 < curve.at(time) < 0.5 and (curve.failures_at(time) or 0) < FEW_FAILURES
    ]


def bulk_shortfall(aim: Aim, counted: Counted) -> float:
    """By what factor the largest sampling error misses its goal, if more lines would help."""
    quoted = aim.quotes(counted.curve.times)
    if counted.interpolation[quoted].max(initial=0) > aim.error:  # points will be added
        return 0.0
    return float(counted.forecast[quoted].max(initial=0)) / aim.error


def tail_shortfall(aim: Aim, counted: Counted) -> float:
    """The same for a probability that decides something, whose error counts in proportion to it."""
    curve, factor = counted.curve, 0.0
    for time in aim.decisive_times(curve):
        probability = float(curve.at(time))
        if _FAR_BELOW * aim.target < probability < 0.5:
            error = float(np.interp(time, curve.times, counted.forecast))
            lines = max(curve.failures_at(time) or 1, 1)
            factor = max(factor, error / probability / _RELATIVE_ERROR, FEW_FAILURES / lines)
    return factor


def needs_points(aim: Aim, curve: Curve, points: int | None) -> bool:
    """Whether so many `points` would do better somewhere; or without a number, whether the goal is missed."""
    assert curve.standard_error is not None
    limit = 1.5 * aim.error if points is None else expected_error(curve.probability, points)
    return bool((curve.standard_error > limit)[aim.quotes(curve.times)].any())
