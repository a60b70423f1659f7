"""Life-cycle costs as tables and charts."""

from collections.abc import Iterator, Sequence

import numpy as np

from coverlife.account.blocks import Block, Chart, Sentence, Table, table_of
from coverlife.account.parts import Toned
from coverlife.inputs.common import AGE, QUANTITY, STUDY_PERIOD
from coverlife.studies.cost import PARTS, Cost
from coverlife.studies.limit_state import LimitState
from coverlife.studies.run import Alternative
from coverlife.views import vega, wording

TWO_LIVES = (
    "In years from first exposure. The verdict takes the life at the target, which most spots outlast. The total "
    "takes the time to cracking at the mean values, and the expected total its whole distribution."
)

Costs = Sequence[tuple[Alternative, Cost]]


def cost_tables(alternatives: Sequence[Alternative]) -> Iterator[Block]:
    costs = _costs(alternatives)
    if not costs:
        return
    yield parts_table(alternatives)
    lives = {
        "Alternative": [each.name for each, _ in costs] if len(alternatives) > 1 else [],
        **_lives(costs),
    }
    yield table_of("The lives behind the verdict and behind the cost", lives, 1 + (len(alternatives) > 1))
    yield Sentence(TWO_LIVES, "quiet")
    yield from cheapest(alternatives)
    if is_ranked(alternatives) and best_buy(alternatives) is None:
        yield Sentence("None of them meets every target.", "bad")


def parts_table(alternatives: Sequence[Alternative]) -> Table:
    costs = _costs(alternatives)
    largest = max(max(cost.total, cost.percentiles[95]) for _, cost in costs)

    def amounts(name: str) -> list[str]:
        values = [getattr(cost, name) for _, cost in costs]
        return [wording.money(value, largest) for value in values] if any(values) else []

    columns = {
        "Alternative": [each.name for each, _ in costs] if len(alternatives) > 1 else [],
        "Rank": [str(cost.rank) for _, cost in costs] if len(costs) > 1 else [],
        "Build": amounts("construction"),
        "Barrier": amounts("barrier"),
        "Coating": amounts("coating"),
        "Overlay": amounts("overlay"),
        "Patch repairs" if any(each.repairs for each, _ in costs) else "Repairs": amounts("repairs"),
        "Total": amounts("total"),
        "Expected total": amounts("expected_total"),
        "5–95 %": [
            " – ".join(wording.money(cost.percentiles[p], largest) for p in (5, 95)) for _, cost in costs
        ],
    }
    return table_of(_title(costs), columns, int(len(alternatives) > 1))


def ranking_table(alternatives: Sequence[Alternative]) -> Table:
    """The cheapest first, with the lives beside the totals."""
    costs = sorted(_costs(alternatives), key=lambda pair: (str(pair[1].scope), pair[1].rank))
    largest = max(max(cost.total, cost.percentiles[95]) for _, cost in costs)
    columns = {
        "Rank": [str(cost.rank) for _, cost in costs],
        "Alternative": [each.name for each, _ in costs],
        **_lives(costs),
        "Total at mean values": [wording.money(cost.total, largest) for _, cost in costs],
        "Expected total": [wording.money(cost.expected_total, largest) for _, cost in costs],
    }
    return table_of(_title(costs), columns, 3)


def _costs(alternatives: Sequence[Alternative]) -> Costs:
    return [(each, each.cost) for each in alternatives if each.cost]


def _lives(costs: Costs) -> dict[str, list[str]]:
    """The verdict is that of the limit state that comes first."""
    firsts = [(each, min(each.limit_states, key=_how_safe)) for each, _ in costs]
    return {
        "Verdict": [Toned(wording.verdict(state), wording.tone(state)) for _, state in firsts],
        "Service life at the target": [
            wording.years(state.service_life, each.horizon) for each, state in firsts
        ],
        "Of it left": [
            wording.years(state.remaining_life, each.horizon - each.case.number(AGE))
            if AGE in each.case
            else ""
            for each, state in firsts
        ],
        "Cracks at mean values": [
            wording.years(each.limit_states[-1].deterministic, each.horizon) for each, _ in costs
        ],
        "First patched in year": [
            "none" if cost.first_repair is None else str(cost.first_repair) for _, cost in costs
        ],
    }


def _how_safe(state: LimitState) -> tuple[int, float]:
    return (False, None, True).index(state.meets_target), state.service_life or 0.0


def _title(costs: Costs) -> str:
    case, currency = costs[0][0].case, costs[0][1].currency
    scopes, title = {cost.scope for _, cost in costs}, "Life-cycle cost, present value"
    if len(scopes) == 1:
        scope = f"{case[QUANTITY].text()} over {case.number(STUDY_PERIOD):g} years"
        if costs[0][1].start:
            scope += " from the inspection"
        title = f"Life-cycle cost of {scope}, present value{f' in {currency}' if currency else ''}"
    return title


def is_ranked(alternatives: Sequence[Alternative]) -> bool:
    """Whether there are several costs, all for the same quantity and years."""
    costs = _costs(alternatives)
    return len(costs) > 1 and len({cost.scope for _, cost in costs}) == 1


def cheapest(alternatives: Sequence[Alternative]) -> Iterator[Sentence]:
    if not is_ranked(alternatives):
        return
    yield from least_cost(alternatives)
    # The cheapest is often to let the structure corrode.
    best = best_buy(alternatives)
    if best and [each for each, cost in _costs(alternatives) if cost.expected_rank == 1] != [best]:
        yield Sentence(f"Of those that meet every target, {best.name} costs least on average.", "good")


def least_cost(alternatives: Sequence[Alternative]) -> Iterator[Sentence]:
    """Whatever their verdicts."""
    costs = _costs(alternatives)
    at_means = [each for each, cost in costs if cost.rank == 1]
    on_average = [each for each, cost in costs if cost.expected_rank == 1]
    if len(on_average) > 1:
        yield Sentence("Several alternatives tie for the least cost.")
    elif len(at_means) > 1:
        yield Sentence(
            f"{on_average[0].name} costs least on average. At the mean values several cost the same."
        )
    elif at_means != on_average:
        yield Sentence(
            f"{at_means[0].name} costs least at the mean values, but {on_average[0].name} costs least on average."
        )
    else:
        yield Sentence(f"{at_means[0].name} costs least, both at the mean values and on average.")


def choice(best: Alternative, noun: str) -> str:
    """The words for a `best_buy`, without a full stop."""
    assert best.cost
    total = best.cost.expected_total
    amount = f"{wording.money(total, total)} {best.cost.currency}".strip()
    return f"The {noun} that meets every target at the least expected cost, {amount}, is {best.name}"


def best_buy(alternatives: Sequence[Alternative]) -> Alternative | None:
    """Of those that meet every target, the one of least expected cost, if all the costs can be compared."""
    costs = _costs(alternatives)
    meeting = [pair for pair in costs if all(state.meets_target for state in pair[0].limit_states)]
    if not meeting or len({cost.scope for _, cost in costs}) > 1:
        return None
    return min(meeting, key=lambda pair: pair[1].expected_total)[0]


def _money_title(alternatives: Sequence[Alternative], title: str) -> str:
    currency = next(each.cost.currency for each in alternatives if each.cost)
    return f"{title}, {currency}" if currency else title


def cost_chart(alternatives: Sequence[Alternative]) -> Chart:
    costs = sorted(
        ((each.name, each.cost) for each in alternatives if each.cost), key=lambda pair: pair[1].total
    )
    parts = [part for part in PARTS if any(getattr(cost, part) for _, cost in costs)]
    bars = [
        {"name": n, "part": part, "order": i, "value": getattr(cost, part)}
        for n, cost in costs
        for i, part in enumerate(parts)
    ]
    spreads = [
        {"name": n, "value": c.expected_total, "low": c.percentiles[5], "high": c.percentiles[95]}
        for n, c in costs
    ]
    y = {
        "field": "name",
        "type": "nominal",
        "title": None,
        "scale": {"domain": [name for name, _ in costs], "padding": 0.3},
    }
    shades = {"construction": "#1F4E79", "barrier": "#E69F00", "repairs": "#A9CBE8"}
    shades |= {"coating": "#009E73", "overlay": "#CC79A7"}
    layers = [
        vega.layer(
            bars,
            {"type": "bar", "tooltip": True},
            x=vega.number(
                "value", _money_title(alternatives, "Present value"), {"format": ",~r", "tickCount": 5}
            ),
            y=y,
            color=vega.category("part", parts, [shades[part] for part in parts]),
            order={"field": "order"},
        ),
        vega.layer(
            spreads, {"type": "rule", "color": vega.INK}, x=vega.number("low"), x2={"field": "high"}, y=y
        ),
        vega.layer(
            spreads,
            {
                "type": "point",
                "shape": "diamond",
                "fill": "white",
                "stroke": vega.INK,
                "opacity": 1,
                "size": 60,
            },
            x=vega.number("value"),
            y=y,
        ),
    ]
    subtitle = "Bars: at the mean values. Diamond and line: the expected total, and 5 to 95 %."
    return vega.layered("Life-cycle cost", layers, subtitle, height=max(44 * len(costs), 90))


def cash_flow_chart(alternatives: Sequence[Alternative]) -> Chart:
    rows = [
        {"series": each.name, "years": year, "value": vega.rounded(total)}
        for each in alternatives
        if each.cost
        for year, total in zip(each.cost.years, np.cumsum(each.cost.present_values).tolist(), strict=True)
    ]
    y = vega.number("value", _money_title(alternatives, "Present value so far"), {"format": ",~r"})
    layers = vega.lines(
        rows,
        vega.number("years", "Year", zero=False),
        y,
        interpolate="step-after",
        among=[e.name for e in alternatives],
    )
    return vega.layered("Cumulative cost, at the mean values", layers)
