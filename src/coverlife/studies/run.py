"""The main study: the probability of each limit state over time, the service life and the verdict."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from coverlife._version import __version__
from coverlife.advice import advise
from coverlife.inputs import common
from coverlife.notices import Listing, Notice, caution, grave, in_order
from coverlife.probability.events import Progress
from coverlife.project.project import Project
from coverlife.studies.alternative import Alternative, assess_with_outlook
from coverlife.studies.checks import with_levels
from coverlife.studies.cost import (
    Cost,
    are_mixes_priced_alike,
    default_prices,
    is_more_cover_free,
    price_notices,
)
from coverlife.studies.decision import Decision, Totals, by_zone, decide, totals
from coverlife.studies.preparation import prepared_cases, with_sampling_options
from coverlife.studies.result import ByAlternative, progress_of_part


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
    return with_levels(ranked, decide(ranked))


def ranked_by_cost(alternatives: Iterable[Alternative]) -> tuple[Alternative, ...]:
    """Fills in `cost.rank` and `cost.expected_rank`, among the costs in one zone that can be compared.

    These released ranks ignore the verdict. What to choose is in `decision.decide`.
    """
    return tuple(ranked for rivals in by_zone(alternatives).values() for ranked in _ranked_in_zone(rivals))


def _ranked_in_zone(alternatives: list[Alternative]) -> tuple[Alternative, ...]:
    costs = [alternative.cost for alternative in alternatives if alternative.cost]
    about_ranking = tuple(_ranking_notices([alternative for alternative in alternatives if alternative.cost]))

    def ranked(alternative: Alternative, cost: Cost) -> Alternative:
        rivals = [other for other in costs if other.scope == cost.scope]
        cost = replace(
            cost,
            rank=1 + sum(other.total < cost.total for other in rivals),
            expected_rank=1 + sum(other.expected_total < cost.expected_total for other in rivals),
        )
        return replace(alternative, cost=cost, notices=in_order(alternative.notices + about_ranking))

    return tuple(
        ranked(alternative, alternative.cost) if alternative.cost else alternative
        for alternative in alternatives
    )


def _ranking_notices(costed: list[Alternative]) -> Iterator[Notice]:
    if len({alternative.cost.scope for alternative in costed if alternative.cost}) > 1:
        text = "The costs differ in currency, quantity or study period, so they are ranked apart."
        scope = (common.CURRENCY, common.QUANTITY, common.STUDY_PERIOD)
        yield caution(text, *scope, code="costs-not-comparable", level="basis")
    built = [alternative.case for alternative in costed if not alternative.case.today]
    steels = {(case.word(common.STEEL) or "black", case.number(common.STEEL_PRICE)) for case in built}
    if len(steels) > len({price for _, price in steels}):
        text = advise(
            "Different steels have the same price. Give each its own ", common.STEEL_PRICE.as_option, "."
        )
        yield grave(text, common.STEEL_PRICE, code="different-steels-same-price")
    counted = (case for case in built if common.STEEL_CARBON in case)
    steels = {(case.word(common.STEEL) or "black", case.number(common.STEEL_CARBON)) for case in counted}
    if len(steels) > len({factor for _, factor in steels}):
        text = advise(
            "Different steels have the same carbon factor. Give each its own ",
            common.STEEL_CARBON.as_option,
            ".",
        )
        yield caution(text, common.STEEL_CARBON, code="different-steels-same-carbon")
    priced = [(alternative.case, alternative.cost) for alternative in costed if alternative.cost]
    if are_mixes_priced_alike(priced):
        text = advise(
            "Different concretes have the same price. Give each its own ",
            common.CONCRETE_PRICE.as_option,
            ".",
        )
        yield caution(text, common.CONCRETE_PRICE, code="different-concretes-same-price")
    if is_more_cover_free(priced):
        text = "More cover costs nothing here, as the member keeps its size. If it must grow, enter its size too."
        yield caution(text, common.COVER, code="more-cover-is-free")
    about_prices = list(price_notices([case for case, _ in priced]))
    yield from about_prices
    defaults = dict.fromkeys((price.noun, price.key) for case, _ in priced for price in default_prices(case))
    if defaults and not any(notice.code == "default-prices-in-dollars" for notice in about_prices):
        pattern = "These prices are defaults, in US dollars: {}. Enter your own."
        yield Listing.of("caution", pattern, list(defaults), code="default-prices")
