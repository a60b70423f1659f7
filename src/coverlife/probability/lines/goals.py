"""What a curve from lines will be read for, and the ways in which it can fall short of that."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from coverlife.numerics import Array, Mask
from coverlife.probability.curve import FEW_FAILURES, Curve
from coverlife.probability.lines.curves import RESOLUTION, Counted, expected_error
from coverlife.probability.lines.frame import RADII, Survey

_EARLIEST = 0.25  # years
_RELATIVE_ERROR = 0.05  # of a small probability on which a verdict or a service life rests
_FAR_BELOW = 0.01  # of the target: a probability whose precision decides nothing
_LEAST_SURVIVING = 1e-4  # that is worth looking for


@dataclass(frozen=True)
class Aim:
    marks: Sequence[float]  # times at which a figure is quoted: the design life first, and the horizon
    targets: Sequence[float]  # for each event, the probability whose time is wanted
    points: int = 65_536  # the Sobol points to be as good as, and to add if lines do not suit the events

    @property
    def error(self) -> float:
        """The goal for the largest standard error."""
        return float(expected_error(np.array(0.5), self.points))

    def quotes(self, times: Array) -> Mask:
        """At which of the times the goals hold."""
        return np.asarray((times >= min(_EARLIEST, *self.marks)) & (times <= max(self.marks)))

    def decisive_times(self, row: int, curve: Curve) -> list[float]:
        """The design life, and the first of the curve's times at which the target is passed."""
        passed = curve.times[curve.probability >= self.targets[row]]
        return [self.marks[0], *passed[passed <= max(self.marks)][:1].tolist()]


def missed(survey: Survey, aim: Aim, row: int, curve: Curve) -> list[Array]:
    """Places where one input alone gives the rarer outcome, and which could add much to its probability."""
    places = []
    for time in aim.decisive_times(row, curve):
        probability, failed = float(curve.at(time)), survey.ray_times[row] <= time
        if probability <= 0.5:
            rare, known = failed, max(probability, RESOLUTION)
        else:
            rare, known = ~failed, max(1 - probability, _LEAST_SURVIVING)
        # The boundary lies somewhere in the step before the first radius at which the outcome is seen.
        step = RADII[1] - RADII[0]
        seen = rare & (special.ndtr(step - RADII) > known / 10)
        for ray in np.flatnonzero(seen.any(axis=1) & ~rare[:, 0]):
            places.append(survey.rays[:, ray] * (RADII[seen[ray].argmax()] - step / 2))
    return places


def shortfall(aim: Aim, row: int, counted: Counted) -> float:
    """By what factor the sampling error misses its goals, where more lines would help."""
    curve, quoted = counted.curve, aim.quotes(counted.curve.times)
    factor = 0.0
    if counted.interpolation[quoted].max() < aim.error:  # or else points will be added
        factor = float(counted.sampling[quoted].max()) / aim.error
    for time in aim.decisive_times(row, curve):
        probability = float(curve.at(time))
        if _FAR_BELOW * aim.targets[row] < probability < 0.5:
            error = float(np.interp(time, curve.times, counted.sampling))
            lines = max(curve.failures_at(time) or 1, 1)
            factor = max(factor, error / probability / _RELATIVE_ERROR, FEW_FAILURES / lines)
    return factor


def needs_points(aim: Aim, curve: Curve, points: int | None) -> bool:
    """Whether so many `points` would do better somewhere; or without a number, whether the goal is missed."""
    assert curve.standard_error is not None
    limit = 1.25 * aim.error if points is None else expected_error(curve.probability, points)
    return bool((curve.standard_error > limit)[aim.quotes(curve.times)].any())
