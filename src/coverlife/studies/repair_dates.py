"""The search for the year in which a treatment passes at the least expected cost.

A full run of every year would take minutes. So a few years are screened with a small sample, and the safety margin
and the expected patching are interpolated between them. More years are screened wherever that leaves the verdict
or the cheapest year in doubt. Full runs then confirm the best year, and correct the screening's margins around it.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from coverlife.errors import refuse
from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value
from coverlife.numerics import Array, Mask
from coverlife.probability.curve import Curve
from coverlife.probability.events import Progress
from coverlife.project.project import Project
from coverlife.studies import cost, methods
from coverlife.studies.alternative import (
    Alternative,
    as_solved,
    assess,
    limit_states,
    weakest_element,
    without_repairs,
)
from coverlife.studies.model import Model
from coverlife.studies.preparation import PreparedCase, prepared_case
from coverlife.studies.search import Window, margin_of

if TYPE_CHECKING:
    from coverlife.studies.inspection.outlook import Element

Prepare = Callable[[Project, int], PreparedCase]

_WIDEST_GAP = 15  # years between the dates that are screened first
_NOTABLE_BACKLOG = 0.005  # the share of the area that has cracked by today
# Margins are differences of beta. Only those near zero matter, so the others are clipped.
_MARGIN_LIMIT = 1.0
# The error of a corrected margin: beside a full run, its growth with each year from one, and with no run near.
_ERROR_NEAR, _ERROR_PER_YEAR, _ERROR_FAR = 0.004, 0.002, 0.06
_SAG = 0.25  # of the change in patching across a gap: how far the true cost may lie below its interpolation
_MAX_GRID_INPUTS = 5  # each further one makes a run eight times as long
_USUAL_RUNS = 12  # for the progress bar


@dataclass(frozen=True, eq=False)
class Plan:
    """When a treatment is best made, in years from first exposure. An alternative without repairs has an empty plan.

    `at` is None if no year passes. `windows` are the first and last year of each range that passes. `dates` are the
    years that were searched, and `expected_costs` the screening's estimate for each, if the project has costs.
    """

    at: float | None = None
    windows: tuple[Window, ...] = ()
    is_needed: bool = True  # false if the member passes without the treatment
    dates: tuple[float, ...] = field(default=(), repr=False)
    expected_costs: tuple[float, ...] = field(default=(), repr=False)

    def passes_in(self, date: float) -> bool:
        return any(first <= date <= last for first, last in self.windows)

    def to_dict(self) -> dict[str, Any]:
        return {"at": self.at, "windows": [list(window) for window in self.windows]}


def can_search_dates(case: Case) -> bool:
    """Whether the case's method is quick enough to be run for several dates."""
    return case.word(common.METHOD) != "grid" or len(Model(case).joint) <= _MAX_GRID_INPUTS


class Treatment:
    """An alternative with a coating or an overlay, whose first date is free. With both, they move together."""

    def __init__(self, case: Case) -> None:
        if not can_search_dates(case):
            raise refuse(
                f"With over {_MAX_GRID_INPUTS} random inputs, the grid method takes minutes for each date of a repair.",
                'Use method "lines" to find the date, and then run that date by the grid if you wish.',
                common.METHOD.key,
            )
        self.case = case
        repairs = Model(case).physics.repairs
        first = min(repair.dates[0] for repair in repairs)
        self._delays = {repair.date: repair.dates[0] - first for repair in repairs}

    @property
    def renews(self) -> bool:
        """Whether it makes corroding bars passive again. None corrodes at first exposure, so a later date is tried."""
        return bool(Model(self.made_in(1.0)).epochs.renewals)

    def dates_from(self, first: float) -> dict[Input, float]:
        return {date: first + delay for date, delay in self._delays.items()}

    def made_in(self, first: float) -> Case:
        """The case with that first date, calculated only as far as the verdict and the costs need."""
        return self.case.with_numbers(self.dates_from(first) | {common.HORIZON: 0.0})


def best_plan(
    project: Project, index: int, progress: Progress | None = None, prepare: Prepare = prepared_case
) -> tuple[Alternative, Plan]:
    """The run of one alternative at its best date, and its plan. If no date passes, the run is at the nearest."""
    prepared = prepare(project, index)
    if not Model(prepared.case).physics.repairs:
        return assess(prepared, progress), Plan()
    treatment = Treatment(prepared.case)

    def run_in(date: float) -> Alternative:
        dates = {declared.key: Value(year, "years") for declared, year in treatment.dates_from(date).items()}
        # The comparison with the inputs as entered would double the time, and decides nothing.
        return as_solved(assess(replace(prepare(project.set(dates), index), written=None)))

    return _DateSearch(treatment, weakest_element(prepared), run_in, progress).result()


def _smallest_margin(model: Model, curves: Sequence[Curve]) -> float:
    """The smallest safety margin among the targets. A year that cannot be calculated counts as failing."""
    case = model.case
    margins = [
        margin_of(model, event, curves[event])
        for event, name in enumerate(case.limit_states)
        if case.is_judged(name)
    ]
    smallest = np.nan_to_num(np.min(margins, initial=_MARGIN_LIMIT), nan=-_MARGIN_LIMIT)
    return max(float(smallest), -_MARGIN_LIMIT)


def _untreated(case: Case) -> tuple[bool, float, float]:
    """Without any repair: whether the member is shown to pass, its service life, and the share cracked by today."""
    untreated = without_repairs(case)
    if untreated is None:
        return False, math.inf, 1.0
    states = limit_states(Model(untreated), None)[0]
    passes = all(state.meets_target for state in states if state.target is not None)
    lives = [state.service_life for state in states if state.service_life is not None]
    return passes, min(lives, default=math.inf), states[-1].probability_today or 0.0


class _DateSearch:
    """The search for one treatment's best date. A date's position in `dates` is its number of years from today."""

    def __init__(
        self,
        treatment: Treatment,
        weakest: "Element | None",
        run_in: Callable[[float], Alternative],
        progress: Progress | None,
    ) -> None:
        self.treatment, self.run_in, self.progress = treatment, run_in, progress
        self.weakest = weakest  # of the elements of new work, each of which must pass
        case, epochs = treatment.case, Model(treatment.case).epochs
        self.is_costed = common.STUDY_PERIOD in case
        self.passes_untreated, life, self.backlog = _untreated(weakest.applied_to(case) if weakest else case)
        # One year more than the untreated life allows, since that life has a sampling error.
        years = math.ceil(min(epochs.design_life, life + 1) - epochs.today - 1e-9)
        self.dates = epochs.today + np.arange(max(years, 1))
        self.positions = np.arange(len(self.dates))
        self.in_study_period = self.positions < case.number(common.STUDY_PERIOD, math.inf)
        # Without costs the latest date that passes is best, as it would be with any price and no patching.
        self.works = -self.dates
        if self.is_costed:
            self.works = np.array([cost.works_cost(treatment.made_in(date)) for date in self.dates.tolist()])
        self.screened: dict[int, tuple[float, float]] = {}  # the margin and the expected patching
        self.runs: dict[int, Alternative] = {}
        self.corrections: dict[int, float] = {}  # a full run's margin less the screening's

    def result(self) -> tuple[Alternative, Plan]:
        for position in self._first_positions():
            self._screen(position)
        while True:
            if (position := next(self._to_screen(), -1)) >= 0:
                self._screen(position)
            elif (position := next(self._to_confirm(), -1)) < 0:
                break
            elif self._confirm(position).verdict == "not judged":
                # A year that is too close to call is passed over, unless the method cannot call the safest either.
                safest = max(self.screened, key=lambda known: self.screened[known][0])
                if (self.runs.get(safest) or self._confirm(safest)).verdict == "not judged":
                    return self.runs[safest], Plan()
        best = self._best()
        costs = self.works + self._patching() if self.is_costed else np.empty(0)
        plan = Plan(
            at=float(self.dates[best]) if self._passes()[best] else None,
            windows=self._windows(),
            is_needed=not self.passes_untreated,
            dates=tuple(self.dates.tolist()),
            expected_costs=tuple(costs.tolist()),
        )
        return self.runs[best], plan

    def _first_positions(self) -> list[int]:
        """Evenly spaced dates, and those on either side of each jump in the cost.

        What has cracked by today is patched over the backlog period, and again at each repair interval, until it is
        renewed.
        """
        case, last = self.treatment.case, len(self.dates) - 1
        positions = np.linspace(0, last, math.ceil(last / _WIDEST_GAP) + 1).round()
        if self.is_costed and self.backlog > _NOTABLE_BACKLOG and self.treatment.renews:
            patched = np.floor(np.arange(0, last, case.number(common.REPAIR_INTERVAL)))
            cleared = np.minimum(patched + math.ceil(case.number(common.BACKLOG_PERIOD, 1)), last)
            positions = np.concatenate([positions, patched, cleared])
        return sorted(set(positions.astype(int).tolist()))

    def _screen(self, position: int) -> None:
        model = Model(self.treatment.made_in(float(self.dates[position])))
        curves = methods.screening_curves(model)
        patching = 0.0
        if self.is_costed:
            patching = cost.Patching(cost.Study(model.case), model.epochs.renewals).expected(curves[1])
        margin = _smallest_margin(model, curves)
        if self.weakest:
            element = Model(self.weakest.applied_to(model.case))
            margin = min(margin, _smallest_margin(element, methods.screening_curves(element)))
        self.screened[position] = margin, patching
        if self.progress:
            self.progress(min((len(self.screened) + len(self.runs)) / _USUAL_RUNS, 1))

    def _confirm(self, position: int) -> Alternative:
        if position not in self.screened:
            self._screen(position)
        run = self.runs[position] = self.run_in(float(self.dates[position]))
        model, judged = Model(run.case), (run.limit_states, *(element.states for element in run.elements))
        margin = min(_smallest_margin(model, [state.fine_curve for state in states]) for states in judged)
        self.corrections[position] = margin - self.screened[position][0]
        return run

    def _interpolated(self, known: dict[int, float]) -> Array:
        positions = sorted(known)
        return np.interp(self.positions, positions or [0], [known[position] for position in positions] or [0])

    def _margins(self) -> Array:
        screened = self._interpolated({position: pair[0] for position, pair in self.screened.items()})
        return screened + self._interpolated(self.corrections)

    def _patching(self) -> Array:
        return self._interpolated({position: pair[1] for position, pair in self.screened.items()})

    def _passes(self) -> Mask:
        passes = self._margins() >= 0
        for position, run in self.runs.items():
            passes[position] = run.verdict == "passes"
        return passes

    def _best(self) -> int:
        """The cheapest date that passes, or else the one that comes nearest to passing."""
        if not self._passes().any():
            return int(np.argmax(self._margins()))
        return int(np.argmin(self._candidate_costs()))

    def _candidate_costs(self) -> Array:
        """Infinite where a date fails. After the study period a treatment would seem free, so that is a last resort."""
        passes = self._passes()
        costed = passes & self.in_study_period
        return np.where(costed if costed.any() else passes, self.works + self._patching(), math.inf)

    def _to_screen(self) -> Iterator[int]:
        yield from self._verdict_in_doubt()
        if self._best() not in self.screened:
            yield self._best()
        yield from self._possibly_cheaper()

    def _verdict_in_doubt(self) -> Iterator[int]:
        """Dates between screened ones at which the verdict may change."""
        margins, gaps = self._margins(), list(pairwise(sorted(self.screened)))
        slopes = [abs(margins[end] - margins[start]) / (end - start) for start, end in gaps]
        for number, (start, end) in enumerate(gaps):
            if end - start == 1:
                continue
            before, after = margins[start], margins[end]
            if (before >= 0) != (after >= 0):
                crossing = start + (end - start) * before / (before - after)
                yield int(np.clip(math.floor(crossing), start + 1, end - 1))
            elif abs(before) + abs(after) < (end - start) * max(slopes[max(number - 1, 0) : number + 2]):
                # At the slope of the neighbouring gaps, the margin could cross zero and return within this one.
                yield (start + end) // 2

    def _possibly_cheaper(self) -> Iterator[int]:
        """The middle of each gap in which a date would be cheapest if the patching curved below the straight line."""
        patching, costs = self._patching(), self._candidate_costs()
        for start, end in pairwise(sorted(self.screened)):
            sag = _SAG * abs(patching[end] - patching[start])
            if end - start > 1 and costs[start + 1 : end].min() - sag < costs.min():
                yield (start + end) // 2

    def _to_confirm(self) -> Iterator[int]:
        """The best date, and then any end of a window whose margin is within the error of the screening."""
        if self._best() not in self.runs:
            yield self._best()
            return
        margins, passes = self._margins(), self._passes()
        changes = np.flatnonzero(passes[1:] != passes[:-1])
        for position in sorted({*changes.tolist(), *(changes + 1).tolist()} - self.runs.keys()):
            distance = min(abs(position - confirmed) for confirmed in self.runs)
            if abs(margins[position]) < min(_ERROR_NEAR + _ERROR_PER_YEAR * distance, _ERROR_FAR):
                yield position

    def _windows(self) -> tuple[Window, ...]:
        steps = np.diff(self._passes().astype(int), prepend=0, append=0)
        firsts, lasts = self.dates[np.flatnonzero(steps > 0)], self.dates[np.flatnonzero(steps < 0) - 1]
        return tuple(zip(firsts.tolist(), lasts.tolist(), strict=True))
