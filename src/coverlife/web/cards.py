"""Each alternative's verdicts in words, which the page shows as cards or as one table."""

import math
from collections.abc import Sequence

from coverlife.studies.limit_state import LimitState
from coverlife.studies.run import Alternative
from coverlife.views import vega, wording
from coverlife.views.outlook import remaining_range
from coverlife.web.messages import Card, Figure, Verdict


def cards_of(alternatives: Sequence[Alternative]) -> list[Card]:
    largest = max((max(e.cost.total, e.cost.percentiles[95]) for e in alternatives if e.cost), default=0)
    return [
        Card(
            name=each.name,
            colour=vega.COLOURS[index % len(vega.COLOURS)],
            verdicts=[_verdict(each, state) for state in each.limit_states],
            figures=_costs(each, largest),
        )
        for index, each in enumerate(alternatives)
    ]


def _costs(each: Alternative, largest: float) -> list[Figure]:
    if each.cost is None:
        return []
    currency = each.cost.currency

    def figure(label: str, cost: float, detail: int) -> Figure:
        value = f"{wording.money(cost, largest)} {currency}".strip()
        return Figure(label=label, column=label, detail=detail, value=value)

    return [
        figure("Cost at mean values", each.cost.total, 1),
        figure("Expected cost", each.cost.expected_total, 0),
    ]


def _verdict(each: Alternative, state: LimitState) -> Verdict:
    when = f"at {each.design_life:g} years"
    figures = [
        Figure(label=f"Probability {when}", column="Probability", value=wording.probability(state)),
        Figure(label="Accepted probability", value=wording.target(state)),
    ]
    if each.inspection and each.inspection.age is not None:
        left = wording.years(state.remaining_life, each.horizon - each.inspection.age, "years")
        figures.append(Figure(label="Remaining life", column="Remaining life", value=left))
        if span := remaining_range(each, each.limit_states.index(state)):
            figures.append(
                Figure(label=span[0].capitalize(), column="Its range", detail=2, value=f"{span[1]} years")
            )
    elif each.inspection:
        betas = {"Beta as built": state, "Beta as designed": state.written}
        figures += [Figure(label=k, column=k, value=wording.beta(s.beta)) for k, s in betas.items() if s]
        figures.append(Figure(label="Beta required", value=wording.beta(state.target_beta)))
    counted = "years of service life"
    if each.inspection and each.inspection.age is not None:
        counted = "years from first exposure"  # or it passes for the life that is left
    life, share = state.service_life, None
    if life is not None and not math.isnan(life):
        share = min(life, each.horizon) / each.design_life
    return Verdict(
        title=wording.LIMIT_STATE_TITLES[state.name],
        goal=f"at most {wording.target(state)} {when}",
        verdict=wording.verdict(state),
        tone=wording.tone(state),
        service_life=wording.years(life, each.horizon),
        counted=counted,
        share_of_design_life=share,
        figures=figures,
    )
