"""The main study: the probability of each limit state over time, the service life and the verdict."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from coverlife._version import __version__
from coverlife.inputs import common
from coverlife.notices import caution, in_order
from coverlife.probability.events import Progress
from coverlife.project.project import Project
from coverlife.studies.alternative import Alternative, assess_with_outlook
from coverlife.studies.checks import with_levels
from coverlife.studies.cost import Cost
from coverlife.studies.decision import Decision, Totals, by_zone, decide, totals
from coverlife.studies.preparation import prepared_cases, with_sampling_options
from coverlife.studies.prices import discount_rate_notices, price_notices
from coverlife.studies.result import ByAlternative, progress_of_part

_RANKED_APART = caution(
    "The costs differ in currency, quantity or study period, so they are ranked apart.",
    *(common.CURRENCY, common.QUANTITY, common.STUDY_PERIOD),
    code="costs-not-comparable",
    level="basis",
)


class RunResult(ByAlternative[Alternative]):
    @property
    def decisions(self) -> tuple[Decision, ...]:
        """Which alternatives pass, and which to take. There is one decision for each zone."""
        return decide(self.alternatives)

    @property
    def totals(self) -> Totals:
        """What the zones come to together."""
        return totals(self.alternatives, self.decisions)

    @property
    def meets_targets(self) -> bool:
        """Whether every alternative passes."""
        return all(alternative.verdict == "passes" for alternative in self.alternatives)

    def to_dict(self) -> dict[str, Any]:
        decisions = [decision.to_dict() for decision in self.decisions]
        return runs_to_dict(self.name, self.alternatives) | {
            "decisions": decisions,
            "totals": self.totals.to_dict(),
        }


def runs_to_dict(name: str, alternatives: tuple[Alternative, ...]) -> dict[str, Any]:
    """The JSON that `run`, `design` and `specify` share."""
    return {
        "name": name,
        "version": __version__,
        "design_life": alternatives[0].design_life,
        "horizon": alternatives[0].horizon,
        "alternatives": [alternative.to_dict() for alternative in alternatives],
    }


def run(
    project: Project,
    *,
    method: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> RunResult:
    """The probability of corrosion over time and the service life, for each alternative.

    `method`, `samples` and `seed` override the project's `[analysis]`. `progress` is told the share done.
    """
    found = prepared_cases(with_sampling_options(project, method, samples, seed))
    results = [
        assess_with_outlook(prepared, progress_of_part(progress, index, len(found)))
        for index, prepared in enumerate(found)
    ]
    return RunResult(project.name, compared(results))


def compared(alternatives: Iterable[Alternative]) -> tuple[Alternative, ...]:
    """The alternatives with what only their comparison gives: the ranks of their costs, and their notices' levels."""
    ranked = ranked_by_cost(alternatives)
    decisions, noticed = decide(ranked), []
    for decision, rivals in zip(decisions, by_zone(ranked).values(), strict=True):
        passing = [run for name in decision.passing for run in rivals if run.name == name]
        about_rate = tuple(discount_rate_notices(passing)) if decision.reason == "least expected cost" else ()
        noticed += [replace(run, notices=run.notices + about_rate) for run in rivals]
    return with_levels(noticed, decisions)


def ranked_by_cost(alternatives: Iterable[Alternative]) -> tuple[Alternative, ...]:
    """Fills in `cost.rank` and `cost.expected_rank`, among the costs in one zone that can be compared.

    These released ranks ignore the verdict. What to choose is in `decision.decide`.
    """
    return tuple(ranked for rivals in by_zone(alternatives).values() for ranked in _ranked_in_zone(rivals))


def _ranked_in_zone(alternatives: list[Alternative]) -> tuple[Alternative, ...]:
    costs = [alternative.cost for alternative in alternatives if alternative.cost]
    costed = [alternative for alternative in alternatives if alternative.cost]
    about_prices = dict(zip(costed, price_notices([alternative.case for alternative in costed]), strict=True))
    apart = [_RANKED_APART] if len({cost.scope for cost in costs}) > 1 else []

    def ranked(alternative: Alternative, cost: Cost) -> Alternative:
        rivals = [other for other in costs if other.scope == cost.scope]
        cost = replace(
            cost,
            rank=1 + sum(other.total < cost.total for other in rivals),
            expected_rank=1 + sum(other.expected_total < cost.expected_total for other in rivals),
        )
        return replace(
            alternative,
            cost=cost,
            notices=in_order((*alternative.notices, *about_prices[alternative], *apart)),
        )

    return tuple(
        ranked(alternative, alternative.cost) if alternative.cost else alternative
        for alternative in alternatives
    )
