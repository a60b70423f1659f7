"""What becomes of one member, year by year: without works, and with a treatment in any year of the study.

A full run of every treatment in every year would take 20 seconds a member. So the member is run in full without
works, and each treatment is screened with a small sample at a few dates. A treatment leaves a share of the old damage
in place and adds something of its own:

    treated(year) = retained(year − date) × untreated(year) + added(year − date)

The steps in the cost, which come from the repair interval and the backlog, are all in `untreated`. The other two
terms change smoothly with the date, and are interpolated between the dates that were screened.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.interpolate import make_interp_spline

from coverlife.inputs import common
from coverlife.numerics import Array, Index
from coverlife.probability.curve import Curve
from coverlife.probability.events import Events
from coverlife.probability.line_sampling.method import rough_curves
from coverlife.probability.renewals import parts_of
from coverlife.probability.sampling import sobol_points
from coverlife.studies import cost, methods
from coverlife.studies.alternative import assess, limit_states, without_repairs
from coverlife.studies.model import Model
from coverlife.studies.preparation import PreparedCase
from coverlife.studies.repair_dates import Treatment

# The rows of a forecast: the probability of each limit state at the end of each year, and that year's patch repairs.
INITIATION, CRACKING, PATCHES = range(3)

# The lines of a screening. Many give the cost of the patching that a treatment leaves to about 2 %, and few to 10 %.
_FEW_LINES, _MANY_LINES = 64, 512
_POINTS_PER_LINE = 4  # about as accurate, where lines cannot be used
_LITTLE_PATCHING = 0.1  # of a treatment's whole cost: up to this share, few lines are enough
_TIMES = 16  # at which a screening gives the probability of cracking
_TOLERANCE = 0.02  # of a member's cost: how far an interpolation may lie from that of the next lower degree


class Untreated:
    """A member that is only patched. Its `forecast` covers the study, and `cost` is weighted by its importance."""

    def __init__(self, prepared: PreparedCase, treatment: Treatment) -> None:
        case = treatment.case
        self.study = cost.Study(case)
        self.importance = case.number(common.IMPORTANCE, 1)
        # A repair whose inputs are correlated cannot be removed, but it can be made when the study is over.
        untreated = without_repairs(case) or treatment.made_in(case.today + 2 * self.study.years)
        inputs = {key: used for key, used in untreated.inputs.items() if used.declared != common.STUDY_PERIOD}
        # The comparison with the inputs as entered would double the time, and decides nothing.
        self.run = assess(replace(prepared, case=replace(untreated, inputs=inputs), written=None))
        self.curves = [parts_of((state.sampled or state).fine_curve)[0] for state in self.run.limit_states]
        self.patching = cost.Patching(self.study, ())
        self.forecast = self.forecast_over(self.study)
        self.cost = float(self.cost_of(self.forecast[PATCHES]))

    def forecast_over(self, study: cost.Study) -> Array:
        return _forecast(study, cost.Patching(study, ()), self.curves)

    def cost_of(self, patches: Array) -> Array:
        """The present value of patch repairs by year, weighted by the member's importance."""
        return np.asarray(self.importance * self.patching.price * (patches @ self.study.discount[:-1]))


def full_run_cost(treatment: Treatment, delay: int) -> float:
    """The cost with the treatment made `delay` years from today, by the project's own method and with no screening."""
    case = treatment.made_in(treatment.case.today + delay)
    model, study = Model(case), cost.Study(case)
    cracking = limit_states(model, None)[0][CRACKING]
    patching = cost.Patching(study, model.epochs.renewals).expected((cracking.sampled or cracking).fine_curve)
    works = float(cost.repair_payments(study, [0])[0] @ study.discount)
    return works + case.number(common.IMPORTANCE, 1) * patching


def _forecast(study: cost.Study, patching: cost.Patching, curves: list[Curve]) -> Array:
    ends = study.start + np.arange(1, study.years + 1, dtype=float)
    return np.array([*(curve.at(ends) for curve in curves), patching.expected_counts(curves[CRACKING])])


class Treated:
    """A member with one treatment, for each of the `delays`, in years from today, at which it could pay.

    `payments`, `forecasts` and `costs` have a row for each delay. `left_out` is the cost of the member's best plan
    after the programme's years, or of none. It is given as the best so far, and a date that cannot beat it is skipped.
    """

    def __init__(
        self, untreated: Untreated, treatment: Treatment, programme_years: int, left_out: float
    ) -> None:
        self._untreated, self._treatment, self._programme_years = untreated, treatment, programme_years
        study, self._best_so_far = untreated.study, left_out
        payments = cost.repair_payments(cost.Study(treatment.made_in(study.start)), range(study.years))
        works = payments @ study.discount
        self.delays: Index = np.flatnonzero(works + untreated.cost - self._maximum_savings() < left_out)
        self.payments, self._works = payments[self.delays, :-1], works[self.delays]
        self.forecasts, self.costs = np.empty((0, *untreated.forecast.shape)), np.empty(0)
        self._screened: dict[int, Array] = {}
        if self.delays.size:
            self._screen_until_settled()

    @property
    def left_out(self) -> float:
        return float(self.costs[self.delays >= self._programme_years].min(initial=self._best_so_far))

    def _screen_until_settled(self) -> None:
        """The last date usually matters least. So it is screened with few lines, and shows how many the others need."""
        first, last = self.delays[[0, -1]].tolist()
        self._add([last], _FEW_LINES)
        is_little = self.costs[0] - self._works[0] < _LITTLE_PATCHING * self.costs[0]
        lines = _FEW_LINES if is_little else _MANY_LINES
        self._add([first], lines)
        is_near_last = self._log_ages(self.delays) > self._log_ages([first, last]).mean()
        if not is_little and np.any(self.costs[is_near_last] < (1 + _TOLERANCE) * self.left_out):
            self._add([last], lines)
        while doubted := list(self._delays_in_doubt()):
            self._add(doubted, lines)

    def _add(self, delays: list[int], lines: int) -> None:
        self._screened |= {delay: self._screen(delay, lines) for delay in delays}
        self.forecasts = self._interpolated(min(len(self._screened) - 1, 2))
        self.costs = self._works + self._untreated.cost_of(self.forecasts[:, PATCHES])

    def _maximum_savings(self) -> Array:
        """For each delay, the patching that a perfect treatment would save."""
        untreated, study = self._untreated, self._untreated.study
        if self._treatment.renews:
            return untreated.cost_of(np.triu(np.tile(untreated.forecast[PATCHES], (study.years, 1))))
        # What has cracked by then stays cracked, and goes on being patched.
        cracking = untreated.curves[CRACKING]
        shares = cracking.at(study.start + np.arange(study.years, dtype=float))
        later = (Curve(cracking.times, np.maximum(cracking.probability - share, 0)) for share in shares)
        return untreated.cost_of(np.array([untreated.patching.expected_counts(curve) for curve in later]))

    def _log_ages(self, delays: Index | list[int]) -> Array:
        """The scale on which dates are interpolated. A young member changes faster than an old one."""
        return np.log(np.add(delays, self._untreated.study.start + self._programme_years, dtype=float))

    def _between(self, first: int, last: int) -> int:
        """The delay that lies midway between two others on that scale."""
        inner = np.arange(first + 1, last)
        return int(inner[np.argmin(np.abs(self._log_ages(inner) - self._log_ages([first, last]).mean()))])

    def _delays_in_doubt(self) -> Iterator[int]:
        """The middle of each gap in which the interpolation is unsure, at a date that might be chosen."""
        rougher = self._interpolated(1 if len(self._screened) > 2 else 0)
        errors = np.abs(self._untreated.cost_of(self.forecasts[:, PATCHES] - rougher[:, PATCHES]))
        doubted = self.delays[(errors > _TOLERANCE * self.left_out) & (self.costs - errors < self.left_out)]
        for first, last in pairwise(sorted(self._screened)):
            if np.any((first < doubted) & (doubted < last)):
                yield self._between(first, last)

    def _interpolated(self, degree: int) -> Array:
        """The forecast for each delay, from a spline of that degree through the screened dates."""
        known = sorted(self._screened)
        weights = make_interp_spline(self._log_ages(known), np.eye(len(known)), degree)(
            self._log_ages(self.delays)
        )
        terms = np.tensordot(weights, np.array([self._screened[delay] for delay in known]), axes=1)
        untreated = self._untreated.forecast
        since = (np.arange(untreated.shape[1]) - self.delays[:, None])[:, None]
        retained, added = (np.take_along_axis(terms[:, term], np.maximum(since, 0), 2) for term in (0, 1))
        # A study that ends within a year has only that part of the last year's patching.
        added[:, PATCHES, -1] *= self._untreated.study.period - (untreated.shape[1] - 1)
        return np.where(since < 0, untreated, np.maximum(retained * untreated + added, 0))

    def _screen(self, delay: int, lines: int) -> Array:
        """The terms `retained` and `added` for one date, over as many years after it as the study has."""
        years, date = self._untreated.study.years, self._untreated.study.start + delay
        spans = {common.STUDY_PERIOD: delay + years, common.DESIGN_LIFE: date + years}
        model = Model(self._treatment.made_in(date).with_numbers(spans))
        study = cost.Study(model.case)
        patching = cost.Patching(study, model.epochs.renewals)
        anchored, retained = [], []
        for rough, accurate in zip(
            self._rough_parts(model, date, lines), self._untreated.curves, strict=True
        ):
            # Where nothing has happened by the date, a renewal is taken to leave nothing in place.
            before = float(rough[0].at(date))
            shares = [1.0, *(float(part.at(date)) / before if before else 0.0 for part in rough[1:])]
            anchored.append([_anchored(*pair, accurate, date) for pair in zip(rough, shares, strict=True)])
            retained.append(np.array(shares)[patching.epoch_of_year])
        curves = model.epochs.joined([part for epoch in zip(*anchored, strict=True) for part in epoch])
        kept = np.array([*retained, retained[CRACKING]])
        added = _forecast(study, patching, curves) - kept * self._untreated.forecast_over(study)
        return np.array([kept, added])[..., delay:]

    def _rough_parts(self, model: Model, date: float, lines: int) -> list[tuple[Curve, ...]]:
        """For each limit state, its curve in each epoch from the date of the treatment, by a small sample."""
        if not model.joint:
            return [parts_of(curve) for curve in methods.screening_curves(model)]
        # Initiation is only shown, in the programme's years. Both change fastest just after the treatment.
        shown = date + self._programme_years * np.linspace(0, 1, _TIMES // 4) ** 1.5
        costed = date + self._untreated.study.years * np.linspace(0, 1, _TIMES) ** 1.5
        times = [
            np.union1d(wanted[wanted < end], [min(end, wanted[-1])])
            for _, end in model.epochs.spans
            for wanted in (shown, costed)
        ]
        sample = rough_curves if model.events.threshold else _counted_curves
        rows = sample(model.events, times, lines, methods.seed_of(model.case))
        return [tuple(rows[INITIATION::2]), tuple(rows[CRACKING::2])]


def _counted_curves(events: Events, times: list[Array], lines: int, seed: int) -> list[Curve]:
    """As `rough_curves`, by counting points, for a member whose critical content does not scatter independently."""
    sampled = events.times(next(sobol_points(events.dimension, _POINTS_PER_LINE * lines, seed)))
    sampled = sampled[:, events.possible(sampled)]
    failures = [(row <= at[:, None]).sum(axis=1) for row, at in zip(sampled, times, strict=True)]
    return [Curve(at, count / max(sampled.shape[1], 1)) for at, count in zip(times, failures, strict=True)]


def _anchored(rough: Curve, retained: float, untreated: Curve, date: float) -> Curve:
    """A screened curve that sets out from the full run's, so that only what happens after the date is rough."""
    start, rough_start = retained * float(untreated.at(date)), float(rough.at(date))
    earlier, later = untreated.times[untreated.times < date], rough.times[rough.times > date]
    hazard = (rough.at(later) - rough_start) / max(1 - rough_start, math.ulp(1))
    probability = np.concatenate([retained * untreated.at(earlier), [start], start + (1 - start) * hazard])
    return Curve(np.concatenate([earlier, [date], later]), probability)
