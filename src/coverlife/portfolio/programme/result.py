"""The programme that a network's options give for one budget.

A cost is the present value of the works and of the expected patching, which is weighted by each member's importance.
The price of a work, and every figure for a year, is at today's prices and is not weighted.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from coverlife.advice import advise
from coverlife.notices import Notice, as_json, caution, grave, in_order
from coverlife.numerics import Array, Index
from coverlife.portfolio.execution import Workers
from coverlife.portfolio.programme import knapsack
from coverlife.portfolio.programme.budget import Budget, yearly_budgets
from coverlife.portfolio.programme.network import Network
from coverlife.portfolio.programme.options import DAMAGED_AREA, OVER_TARGET, PATCHING, WORKS, Option
from coverlife.portfolio.register import LONGEST_ID, MAX_NAMED, members_named
from coverlife.portfolio.result import notices_of_members
from coverlife.probability.events import Progress
from coverlife.studies.plan import without_date
from coverlife.studies.result import Result, finite
from coverlife.studies.verdict import TOO_CLOSE_TO_CALL

OTHER_SHARES = (0.0, 0.5, 0.75, 1.25, 1.5, math.inf)  # of the budget
_NOTABLE_ERROR = 0.02  # of the expected cost
# These are about a single member's verdict or costs, which a programme does not use.
_UNUSED_NOTICES = {
    "design-life-over",
    "horizon-raised",
    "importance-only-in-programme",
    "poor-approximation",
    "repair-after-design-life",
    TOO_CLOSE_TO_CALL,
}


@dataclass(frozen=True)
class Work:
    """A member's treatment in a calendar year. `cost` is the price of its first application.

    `saving` is the present value by which it beats leaving the member out of the programme.
    """

    id: str
    alternative: str
    year: int
    cost: float
    saving: float
    description: str = ""  # of the member, if the register has a column such as "Name"


@dataclass(frozen=True)
class ByYear:
    """A figure for each calendar year. Areas are in m2, and states are those at the end of the year."""

    year: tuple[int, ...]
    budget: tuple[float, ...]
    works: tuple[float, ...]  # with any repeats
    patching: tuple[float, ...]
    patching_without: tuple[float, ...]
    damaged_area: tuple[float, ...]
    damaged_area_without: tuple[float, ...]
    over_target: tuple[int, ...]  # members
    over_target_without: tuple[int, ...]


@dataclass(frozen=True)
class Scenario:
    """What a `share` of the budget would do. The states are those at the end of the programme."""

    share: float
    works: int
    spending: float
    put_off: float  # the price of the works that then follow the programme's years, which no budget limits
    expected_cost: float
    damaged_area: float
    over_target: int


@dataclass(frozen=True)
class Confirmation:
    """How the full runs of the chosen works differ from the estimates by which they were chosen."""

    works: int
    difference: float  # in all, as a share of the programme's expected cost
    largest_difference: float  # for one member, as a share of its cost


@dataclass(frozen=True)
class Failure:
    id: str
    errors: tuple[str, ...]


class ProgrammeResult(Result):
    """The works by year. `lower_bound` is a cost that no programme within the budget can be under."""

    def __init__(self, network: Network, budgets: Sequence[float]) -> None:
        self.network, self.budgets = network, tuple(budgets)
        self.name, self.currency = network.project.name, network.job.currency
        self.years = tuple(range(network.job.today, network.job.today + network.job.years))
        members = network.members
        self._options = [(position, work) for position, member in members.items() for work in member.options]
        self._savings = np.concatenate([member.left_out - member.costs for member in members.values()])
        self._cents = np.concatenate([np.round(100 * member.years[:, WORKS]) for member in members.values()])
        self._left_out = math.fsum(member.left_out for member in members.values())
        self._choices = dict(self._choices_by_share())
        choice = self._choices[1]
        self._rows, self.chosen = choice.chosen, self._chosen_in(choice.chosen)
        self.expected_cost = self._cost_of(self._rows)
        self.lower_bound = min(self._left_out - choice.maximum_saving, self.expected_cost)
        self.is_best = choice.is_best  # whether it is proved that no programme costs less
        self.without_works = math.fsum(member.without_works for member in members.values())

    def _choices_by_share(self) -> Iterator[tuple[float, knapsack.Choice]]:
        """The choice for this budget and for other shares of it. One that is unlimited, or zero, has few others.

        Each starts from that of the next smaller budget, so that more money never costs more.
        """
        shares = {self.budgets: 1.0}
        for share in OTHER_SHARES:
            budgets = tuple(share if share in (0, math.inf) else share * amount for amount in self.budgets)
            shares.setdefault(budgets, share)
        positions, choice = np.array([position for position, _ in self._options], np.intp), None
        for budgets, share in sorted(shares.items()):
            choice = knapsack.choose(positions, self._savings, self._cents, _in_cents(budgets), choice)
            yield share, choice

    def _chosen_in(self, rows: Index) -> dict[int, Option]:
        """These options, by their members' positions."""
        return dict(self._options[row] for row in rows)

    def _cost_of(self, rows: Index) -> float:
        return self._left_out - float(self._savings[rows].sum())

    def with_budget(self, budget: Budget) -> "ProgrammeResult":
        """The programme for another budget. Only the optimiser runs, so any new works are not yet `confirmed`."""
        return ProgrammeResult(self.network, yearly_budgets(budget, len(self.years)))

    def confirmed(
        self, *, workers: int | None = None, scheduler: str | None = None, progress: Progress | None = None
    ) -> "ProgrammeResult":
        """This programme, once each of its works has been run in full.

        That states the error and changes no figure, since the bound, the savings and the other budgets can only be
        compared with estimates of their own kind.
        """
        self.network.confirm(self.chosen, Workers(workers, scheduler, progress))
        return self

    @property
    def members(self) -> int:
        """How many the register lists, with those that `failures` names."""
        return len(self.network.register)

    @property
    def gap(self) -> float:
        """The share of the expected cost by which a better programme could, at most, be cheaper."""
        return 0.0 if self.is_best else 1 - self.lower_bound / self.expected_cost

    def _work(self, position: int, work: Option, cost: float, saving: float) -> Work:
        names = self.network.project.alternatives
        name = without_date(names[work.alternative], names)
        register, year = self.network.register, self.years[0] + work.year
        return Work(register.id_of(position), name, year, cost, saving, register.description_of(position))

    def _work_in(self, row: int) -> Work:
        position, work = self._options[row]
        return self._work(position, work, float(self._cents[row, work.year]) / 100, float(self._savings[row]))

    @cached_property
    def works(self) -> tuple[Work, ...]:
        """By year, and within a year the largest saving first."""
        return _by_year_and_saving(map(self._work_in, self._rows.tolist()))

    @cached_property
    def later_works(self) -> tuple[Work, ...]:
        """The best plans of the members that are left out, which no budget limits. They save against patching alone."""
        return _by_year_and_saving(
            self._work(position, member.later, member.later_spending, member.without_works - member.left_out)
            for position, member in self.network.members.items()
            if member.later and position not in self.chosen
        )

    @cached_property
    def never_fit(self) -> tuple[Work, ...]:
        """The works that exceed the budget even alone, and would save more than any on that member that does not.

        Each is at its best year, and the best come first.
        """
        fits = knapsack.fits(self._cents, _in_cents(self.budgets))
        kinds = [(position, work.alternative) for position, work in self._options]
        fitting = {kinds[row] for row in np.flatnonzero(fits)}
        best: dict[tuple[int, int], int] = {}
        served = set()  # the members that have a better work which fits
        for row in np.argsort(-self._savings, kind="stable").tolist():
            position = kinds[row][0]
            if fits[row]:
                served.add(position)
            elif position not in served and kinds[row] not in fitting:
                best.setdefault(kinds[row], row)
        return tuple(map(self._work_in, best.values()))

    @cached_property
    def failures(self) -> tuple[Failure, ...]:
        """The members that could not be calculated, and so are in none of the figures."""
        return tuple(
            Failure(self.network.register.id_of(position), tuple(error.text for error in errors))
            for position, errors in self.network.errors.items()
        )

    def _totals(self, chosen: Mapping[int, Option]) -> Array:
        """The network's figures by year with these works, in the rows that `options` names."""
        members = self.network.members.items()
        return np.asarray(
            np.sum([member.years_with(chosen.get(position)) for position, member in members], axis=0)
        )

    @cached_property
    def by_year(self) -> ByYear:
        totals, without = self._totals(self.chosen), self._totals({})
        return ByYear(
            year=self.years,
            budget=self.budgets,
            works=tuple((self._cents[self._rows].sum(axis=0) / 100).tolist()),
            patching=tuple(totals[PATCHING].tolist()),
            patching_without=tuple(without[PATCHING].tolist()),
            damaged_area=tuple(totals[DAMAGED_AREA].tolist()),
            damaged_area_without=tuple(without[DAMAGED_AREA].tolist()),
            over_target=tuple(map(int, totals[OVER_TARGET])),
            over_target_without=tuple(map(int, without[OVER_TARGET])),
        )

    @cached_property
    def other_budgets(self) -> tuple[Scenario, ...]:
        """From no budget at all to an unlimited one, with this one among them."""
        return tuple(self._scenario(share, choice.chosen) for share, choice in self._choices.items())

    def _scenario(self, share: float, rows: Index) -> Scenario:
        chosen, members = self._chosen_in(rows), self.network.members
        at_end = self._totals(chosen)[:, -1]
        return Scenario(
            share=share,
            works=len(chosen),
            spending=float(self._cents[rows].sum()) / 100,
            put_off=math.fsum(
                members[position].later_spending for position in members.keys() - chosen.keys()
            ),
            expected_cost=self._cost_of(rows),
            damaged_area=float(at_end[DAMAGED_AREA]),
            over_target=int(at_end[OVER_TARGET]),
        )

    @property
    def confirmation(self) -> Confirmation:
        differences, shares = [], [0.0]
        for position, work in self.chosen.items():
            if (full := self.network.full_runs.get((position, work))) is not None:
                member = self.network.members[position]
                estimate = float(member.costs[member.options.index(work)])
                differences.append(full - estimate)
                shares.append(differences[-1] / (estimate or 1))
        total = math.fsum(differences) / (self.expected_cost or 1)
        return Confirmation(len(differences), total, max(shares, key=abs))

    @property
    def unconfirmed(self) -> int:
        """How many of the works have not been run in full."""
        return len(self.chosen) - self.confirmation.works

    @property
    def notices(self) -> tuple[Notice, ...]:
        return in_order((*self._own_notices(), *self.network.notices, *self._members_notices))

    def _own_notices(self) -> Iterator[Notice]:
        if failures := self.failures:
            who = members_named(len(failures), self.members, [failed.id for failed in failures[:MAX_NAMED]])
            text = f"{who} could not be calculated, and may need works that this programme lacks. "
            first = advise(f"For {failures[0].id[:LONGEST_ID]}: ", failures[0].errors[0])
            yield grave(advise(text, first), code="members-not-in-programme")
        yield from self.network.register.gap_notices(list(self.chosen), "that are treated")
        if self.unconfirmed:
            text = f"{self.unconfirmed:,} of the works rest on estimates. Confirm them by full runs before signing."
            yield caution(text, code="works-not-confirmed")
        if abs(difference := self.confirmation.difference) > _NOTABLE_ERROR:
            yield grave(
                f"Full runs change the expected cost by {100 * difference:+.1f} %, so the estimates may have chosen "
                "the wrong works. Check the largest works with a plan for each of those members.",
                code="estimates-not-confirmed",
            )

    @cached_property
    def _members_notices(self) -> tuple[Notice, ...]:
        id_of, members = self.network.register.id_of, self.network.members
        used = (
            (id_of(position), [notice for notice in member.notices if notice.code not in _UNUSED_NOTICES])
            for position, member in members.items()
        )
        return tuple(notices_of_members(used, len(members)))

    def to_dict(self) -> dict[str, Any]:
        by_year = {name: list(figures) for name, figures in asdict(self.by_year).items()}
        return {
            "name": self.name,
            "currency": self.currency,
            "members": self.members,
            "works": [asdict(work) for work in self.works],
            "expected_cost": self.expected_cost,
            "lower_bound": self.lower_bound,
            "is_best": self.is_best,
            "without_works": self.without_works,
            "by_year": by_year | {"budget": list(map(finite, self.budgets))},
            "other_budgets": [asdict(other) | {"share": finite(other.share)} for other in self.other_budgets],
            "never_fit": [asdict(work) for work in self.never_fit],
            "later_works": [asdict(work) for work in self.later_works],
            "confirmation": asdict(self.confirmation),
            "failures": [
                {"id": failed.id, "errors": list(map(str, failed.errors))} for failed in self.failures
            ],
        } | as_json(self.notices)


def _in_cents(budgets: Sequence[float]) -> Array:
    return np.asarray(np.floor(np.round(100 * np.array(budgets), 3)))


def _by_year_and_saving(works: Iterator[Work]) -> tuple[Work, ...]:
    return tuple(sorted(works, key=lambda work: (work.year, -work.saving)))
