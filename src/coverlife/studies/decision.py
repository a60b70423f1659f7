"""The decision in which a study ends: which alternatives pass, and which of them to recommend.

Nothing else decides. The terminal, the page, the report and the portfolio only put this into words.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from coverlife.codes.cover import THICKEST_COVER, cover_not_reached
from coverlife.inputs.case import Resolved
from coverlife.inputs.common import COVER
from coverlife.mechanisms.registry import mechanism_of
from coverlife.studies.alternative import Alternative
from coverlife.studies.prices import mixes_currencies
from coverlife.studies.verdict import Verdict

Reason = Literal[
    "least expected cost",
    "only one passes",
    "only buildable one",
    "none passes",
    "no costs",
    "costs not comparable",
    "untested mix",
    "design lives differ",
    "below the code",
]


@dataclass(frozen=True)
class Decision:
    """The alternatives of one zone, by name.

    Each list has the lowest expected cost first, or without costs is in the file's order.
    `cheapest` is among those that pass; if none does, it is among them all. It is None unless their costs can be
    compared. `lowest_carbon` is chosen among the same ones, if all have carbon factors. `reason` says why
    `recommended` was chosen, or why it is None.
    """

    recommended: str | None
    passing: tuple[str, ...]
    failing: tuple[str, ...]
    not_judged: tuple[str, ...]
    cheapest: str | None
    reason: Reason
    zone: str | None = None
    lowest_carbon: str | None = None

    @property
    def ranking(self) -> tuple[str, ...]:
        """The order in which people read the alternatives: those that pass first, and those that fail last."""
        return (*self.passing, *self.not_judged, *self.failing)

    @property
    def shortlist(self) -> tuple[str, ...]:
        """What is left to build: the recommended alternative, or else all that pass, or else the first."""
        return (self.recommended,) if self.recommended else self.passing or self.ranking[:1]

    def recommends(self, alternative: Alternative) -> bool:
        return (alternative.zone, alternative.name) == (self.zone, self.recommended)

    def to_dict(self) -> dict[str, Any]:
        return {
            "zone": self.zone,
            "recommended": self.recommended,
            "passing": list(self.passing),
            "failing": list(self.failing),
            "not_judged": list(self.not_judged),
            "cheapest": self.cheapest,
            "lowest_carbon": self.lowest_carbon,
        }


@dataclass(frozen=True)
class Selection:
    """An alternative for each zone, with the sums of their expected costs and of their carbon in kg CO2e.

    A sum is None unless every zone has a figure, for one currency and study period.
    """

    by_zone: dict[str | None, str]
    cost: float | None
    carbon: float | None

    def to_dict(self) -> dict[str, Any]:
        zones = [{"zone": zone, "name": name} for zone, name in self.by_zone.items()]
        return {"zones": zones, "expected_cost": self.cost, "carbon": self.carbon}


@dataclass(frozen=True)
class Totals:
    """The whole structure, with the recommended alternative in each zone, or the one of least carbon.

    Either is None unless every zone has one. `throughout` has each alternative that can be taken in every zone,
    with the cheapest first.
    """

    recommended: Selection | None
    lowest_carbon: Selection | None
    throughout: tuple[Selection, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "recommended": self.recommended and self.recommended.to_dict(),
            "lowest_carbon": self.lowest_carbon and self.lowest_carbon.to_dict(),
            "throughout": [selection.to_dict() for selection in self.throughout],
        }


def by_zone(alternatives: Iterable[Alternative]) -> dict[str | None, list[Alternative]]:
    """The alternatives that compete with each other. Without zones, they are all under None."""
    zones: dict[str | None, list[Alternative]] = {}
    for alternative in alternatives:
        zones.setdefault(alternative.zone, []).append(alternative)
    return zones


def decide(
    alternatives: Sequence[Alternative], specified: Mapping[str, Verdict] | None = None
) -> tuple[Decision, ...]:
    """In each zone, recommend the passing alternative of least expected cost, or without costs the only one.

    For a specification, `specified` gives each verdict by label, since a code can forbid what the calculation allows.
    """
    return tuple(_decision(rivals, specified) for rivals in by_zone(alternatives).values())


def _decision(alternatives: Sequence[Alternative], specified: Mapping[str, Verdict] | None) -> Decision:
    groups: dict[Verdict, list[Alternative]] = {"passes": [], "fails": [], "not judged": []}
    for alternative in _cheapest_first(alternatives):
        groups[specified[alternative.label] if specified else alternative.verdict].append(alternative)
    passing = groups["passes"]
    best, reason = _best(_buildable(passing) if specified else passing, len(passing))
    if best and _leads_only_by_a_table(best, alternatives):
        best, reason = None, "untested mix"
    if best and _passes_only_a_shorter_life(best, alternatives):
        best, reason = None, "design lives differ"
    if best and _is_below_the_code(best):
        best, reason = None, "below the code"
    compared = passing or _cheapest_first(alternatives)
    return Decision(
        recommended=best.name if best else None,
        passing=_names(passing),
        failing=_names(groups["fails"]),
        not_judged=_names(groups["not judged"]),
        cheapest=compared[0].name
        if have_comparable_costs(compared) and reason != "costs not comparable"
        else None,
        reason=reason,
        zone=alternatives[0].zone,
        lowest_carbon=_lowest_carbon(compared),
    )


def totals(
    alternatives: Sequence[Alternative], decisions: Sequence[Decision], *, specified: bool = False
) -> Totals:
    """Add up the zones. A `specified` alternative is not taken throughout if one zone would need too thick a cover."""
    eligible: dict[tuple[str | None, str], Alternative] = {}
    for decision, rivals in zip(decisions, by_zone(alternatives).values(), strict=True):
        passing = [rival for rival in rivals if rival.name in decision.passing]
        eligible |= {
            (rival.zone, rival.name): rival for rival in (_buildable(passing) if specified else passing)
        }

    def selection(names: Iterable[str | None]) -> Selection | None:
        chosen = [
            eligible.get((decision.zone, name or "")) for decision, name in zip(decisions, names, strict=True)
        ]
        return _summed(list(filter(None, chosen))) if all(chosen) else None

    throughout = filter(None, (selection([name] * len(decisions)) for name in decisions[0].passing))
    return Totals(
        selection(decision.recommended for decision in decisions),
        selection(decision.lowest_carbon for decision in decisions),
        tuple(sorted(throughout, key=lambda found: math.inf if found.cost is None else found.cost)),
    )


def _summed(chosen: Sequence[Alternative]) -> Selection:
    names = {alternative.zone: alternative.name for alternative in chosen}
    costs = [alternative.cost for alternative in chosen if alternative.cost]
    if len(costs) < len(chosen) or len({cost.scope[:-1] for cost in costs}) > 1:
        return Selection(names, None, None)
    carbon = [cost.carbon for cost in costs if cost.carbon is not None]
    total = sum(cost.expected_total for cost in costs)
    return Selection(names, total, sum(carbon) if len(carbon) == len(costs) else None)


def have_comparable_costs(alternatives: Sequence[Alternative]) -> bool:
    """Whether every one has a cost, and all are for the same currency, quantity and years."""
    scopes = {alternative.cost.scope if alternative.cost else None for alternative in alternatives}
    return len(scopes) == 1 and None not in scopes


def _lowest_carbon(alternatives: Sequence[Alternative]) -> str | None:
    """Of two with the same carbon it takes the first, which is the cheaper."""
    carbon = {alternative.name: alternative.cost.carbon for alternative in alternatives if alternative.cost}
    known = {name: amount for name, amount in carbon.items() if amount is not None}
    if len(known) < len(alternatives) or not have_comparable_costs(alternatives):
        return None
    return min(known, key=lambda name: known[name])


def _names(alternatives: Sequence[Alternative]) -> tuple[str, ...]:
    return tuple(alternative.name for alternative in alternatives)


def _cheapest_first(alternatives: Sequence[Alternative]) -> list[Alternative]:
    """Costs that cannot be compared with each other are ordered apart, and alternatives with none come last."""
    scopes = [alternative.cost.scope for alternative in alternatives if alternative.cost]

    def position(alternative: Alternative) -> tuple[float, float]:
        cost = alternative.cost
        return (scopes.index(cost.scope), cost.expected_total) if cost else (math.inf, 0.0)

    return sorted(alternatives, key=position)


def _buildable(specified: list[Alternative]) -> list[Alternative]:
    """A very thick cover lets cracks open, so it is a last resort however little it costs."""
    usual = [alternative for alternative in specified if alternative.case.number(COVER) <= THICKEST_COVER]
    return usual or specified


def _best(candidates: list[Alternative], passing_count: int) -> tuple[Alternative | None, Reason]:
    if not candidates:
        return None, "none passes"
    if len(candidates) == 1:
        return candidates[0], "only one passes" if passing_count == 1 else "only buildable one"
    if have_comparable_costs(candidates) and not mixes_currencies(candidates):
        return candidates[0], "least expected cost"
    return None, "costs not comparable" if any(alternative.cost for alternative in candidates) else "no costs"


def _is_below_the_code(best: Alternative) -> bool:
    """A design is held to the code's nominal cover, and the readings of new work to its minimum."""
    if best.inspection and best.inspection.covers:
        return any(notice.code == "many-readings-below-code-minimum" for notice in best.notices)
    return bool(cover_not_reached(best.case))


def _passes_only_a_shorter_life(best: Alternative, alternatives: Sequence[Alternative]) -> bool:
    """Whether it would fail at the design life that a rival is held to."""
    life = best.governing.service_life if best.governing else None
    longest = max(alternative.design_life for alternative in alternatives)
    return best.design_life < longest and life is not None and life < longest


def _leads_only_by_a_table(best: Alternative, alternatives: Sequence[Alternative]) -> bool:
    """Whether its concrete differs from a rival's, and is known only from a table that cannot rank mixes."""
    mechanism, concrete = mechanism_of(best.model), _concrete(best)
    if mechanism.table_ranks_mixes or concrete is None or concrete.origin != "derived":
        return False
    rivals = [_concrete(other) for other in alternatives if mechanism_of(other.model) is mechanism]
    return any(rival and rival.reading != concrete.reading for rival in rivals)


def _concrete(alternative: Alternative) -> Resolved | None:
    quality = mechanism_of(alternative.model).quality(alternative.case)
    return alternative.case[quality] if quality else None
