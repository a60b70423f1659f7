"""A member's options in a programme, and the two jobs that the workers do: finding them, and confirming those chosen.

Years count from the programme's first, which is today's. A cost is a present value, with the patching weighted by the
member's importance. Spending is at today's prices.
"""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from coverlife.errors import refuse
from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.notices import Notice
from coverlife.numerics import Array
from coverlife.portfolio.calculation import Job, Task, member_notices, notice_from_json
from coverlife.portfolio.programme.forecast import CRACKING, PATCHES, Treated, Untreated, full_run_cost
from coverlife.portfolio.register import Member
from coverlife.probability.events import Progress
from coverlife.project.project import Project
from coverlife.studies import cost
from coverlife.studies.model import Model
from coverlife.studies.preparation import prepared_case
from coverlife.studies.prices import price_notices
from coverlife.studies.repair_dates import Treatment

MAX_STUDY_PERIOD = 200  # years

# The rows of an option's years: its spending on works and on patching, and the member's state at the end of each.
WORKS, PATCHING, DAMAGED_AREA, OVER_TARGET = range(4)

Errors = tuple[Notice, ...]


class Option(NamedTuple):
    """A treatment, by the number of its alternative, and the year in which it is made."""

    alternative: int
    year: int


class MemberOptions(NamedTuple):
    """The options that cost less than leaving the member out. `costs` and `years` have a row for each."""

    options: list[Option]
    costs: Array
    years: Array
    without_works: float  # the cost of patching alone, for good
    years_without: Array
    left_out: float  # the cost of its best plan after the programme's years, or of none
    later: Option | None  # that plan
    later_spending: float  # on that plan's first application
    today: tuple[float, float]  # its damaged area, and 1 if it is over a target
    area: float
    importance: float
    has_target: bool
    notices: tuple[Notice, ...]

    def years_with(self, work: Option | None) -> Array:
        return self.years_without if work is None else self.years[self.options.index(work)]

    @classmethod
    def from_json(cls, record: Sequence[Any]) -> "MemberOptions":
        saved = cls(*record)
        return saved._replace(
            options=[Option(*pair) for pair in saved.options],
            costs=np.array(saved.costs),
            years=np.reshape(saved.years, (-1, *np.shape(saved.years_without))),
            years_without=np.array(saved.years_without),
            later=saved.later and Option(*saved.later),
            notices=tuple(map(notice_from_json, record[-1])),
        )


class Finished(NamedTuple):
    """What a task found, by the members' positions. A member that was not calculated has its errors."""

    start: int
    stop: int
    seconds: float
    options: list[tuple[int, MemberOptions]]
    errors: list[tuple[int, Errors]]
    full_runs: list[tuple[int, Option, float]]  # the cost of a chosen option

    @classmethod
    def from_json(cls, record: Sequence[Any]) -> "Finished":
        start, stop, seconds, options, errors, full_runs = record
        return cls(
            start,
            stop,
            seconds,
            [(position, MemberOptions.from_json(saved)) for position, saved in options],
            [(position, tuple(map(notice_from_json, saved))) for position, saved in errors],
            [(position, Option(*chosen), amount) for position, chosen, amount in full_runs],
        )


@dataclass(frozen=True)
class ProgrammeJob:
    """Finds each member's options; or, for the members in `chosen`, runs that option in full."""

    job: Job
    treatments: tuple[int, ...]  # the alternatives that have a coating or an overlay
    years: int
    today: int
    currency: str
    chosen: Mapping[int, Option] | None = None  # by position

    @property
    def project(self) -> Project:
        return self.job.project

    def run(self, task: Task, progress: Progress | None = None) -> Finished:
        started, files = time.perf_counter(), self.job.files_for(task)
        found = Finished(task.start, task.start + len(task.members), 0.0, [], [], [])
        for position, member in enumerate(task.members, task.start):
            if self.chosen:
                chosen = self.chosen[position]
                amount = self.job.attempt(member, files, partial(_full_run, chosen))
                if isinstance(amount, float):
                    found.full_runs.append((position, chosen, amount))
            else:
                outcome = self.job.attempt(member, files, partial(self._options, member))
                if isinstance(outcome, MemberOptions):
                    found.options.append((position, outcome))
                else:
                    found.errors.append((position, outcome))
            if progress:
                progress((position + 1 - task.start) / len(task.members))
        return found._replace(seconds=time.perf_counter() - started)

    def _check(self, case: Case) -> None:
        """Refuse a member that cannot be compared with the others."""
        if case[common.QUANTITY].origin == "default":
            fix = "Give each member's area, or a column's length, in a column of the register."
            raise refuse("It is missing, so the works have no price.", fix, common.QUANTITY.key)
        period = case.number(common.STUDY_PERIOD)
        if not self.years <= period <= MAX_STUDY_PERIOD:
            cause = f"It is {period:g} years, and must be from the programme's {self.years} to {MAX_STUDY_PERIOD}."
            raise refuse(cause, "Give the years over which the works are to pay.", common.STUDY_PERIOD.key)
        for declared, shared, own in (
            (common.TODAY, self.today, case.number(common.TODAY)),
            (common.CURRENCY, self.currency, case.word(common.CURRENCY)),
        ):
            if own != shared:
                cause = f"It differs from the base project's {shared}, and all members share one budget."
                raise refuse(cause, "Give it in the base project only.", declared.key)

    def _options(self, member: Member, project: Project) -> MemberOptions:
        prepared = {index: prepared_case(project, index) for index in self.treatments}
        cases = [found.case for found in prepared.values()]
        self._check(cases[0])
        treatments = {index: Treatment(found.case) for index, found in prepared.items()}
        untreated = Untreated(prepared[self.treatments[0]], treatments[self.treatments[0]])
        without = self._years(untreated, untreated.forecast, np.zeros(self.years))
        left_out, later, later_spending = untreated.cost, None, 0.0
        found: dict[Option, tuple[float, Array]] = {}
        # A renewal is the quicker to screen, and its best plan often rules out most dates of the other treatments.
        for index in sorted(treatments, key=lambda index: not treatments[index].renews):
            treated = Treated(untreated, treatments[index], self.years, left_out)
            rows = zip(
                treated.delays.tolist(), treated.costs, treated.forecasts, treated.payments, strict=True
            )
            for year, amount, forecast, payments in rows:
                if year < self.years:
                    found[Option(index, year)] = amount, self._years(untreated, forecast, payments)
                elif amount < left_out:
                    left_out, later, later_spending = float(amount), Option(index, year), payments[year]
        paying = sorted(key for key, (amount, _) in found.items() if amount < left_out)
        case = untreated.run.case
        today = self._state(case, np.array([curve.at(case.today) for curve in untreated.curves]))
        notices = [*untreated.run.notices, *chain.from_iterable(price_notices(cases))]
        for treatment in cases:
            notices += [*treatment.notices, *Model(treatment).physics.notices()]
        return MemberOptions(
            options=paying,
            costs=np.array([found[key][0] for key in paying]),
            years=np.reshape([found[key][1] for key in paying], (-1, *without.shape)),
            without_works=untreated.cost,
            years_without=without,
            left_out=left_out,
            later=later,
            later_spending=float(later_spending),
            today=(float(today[0]), float(today[1])),
            area=cost.volume_and_area(case)[1],
            importance=untreated.importance,
            has_target=any(map(case.is_judged, case.limit_states)),
            notices=member_notices(member, replace(untreated.run, notices=tuple(notices))),
        )

    def _years(self, untreated: Untreated, forecast: Array, payments: Array) -> Array:
        forecast = forecast[:, : self.years]
        patching = untreated.patching.price * forecast[PATCHES]
        return np.array([payments[: self.years], patching, *self._state(untreated.run.case, forecast)])

    @staticmethod
    def _state(case: Case, probabilities: Array) -> tuple[Array, Array]:
        """The damaged area, and whether any target is exceeded, from a row of probabilities for each limit state."""
        exceeded = [
            probabilities[row] > (case.target(name) if case.is_judged(name) else math.inf)
            for row, name in enumerate(case.limit_states)
        ]
        area = cost.volume_and_area(case)[1] * np.minimum(probabilities[CRACKING], 1)
        return area, np.any(exceeded, axis=0)


def _full_run(chosen: Option, project: Project) -> float:
    return full_run_cost(Treatment(prepared_case(project, chosen.alternative).case), chosen.year)
