"""Life-cycle costs as tables and charts."""

from collections.abc import Iterator, Sequence

import numpy as np

from coverlife.account.blocks import Block, Chart, Sentence, table_of
from coverlife.inputs.common import QUANTITY, STUDY_PERIOD
from coverlife.studies.cost import PARTS
from coverlife.studies.run import Alternative
from coverlife.views import vega, wording


def cost_tables(alternatives: Sequence[Alternative]) -> Iterator[Block]:
    costs = [(each, each.cost) for each in alternatives if each.cost]
    if not costs:
        return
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
    case, currency = costs[0][0].case, costs[0][1].currency
    scopes, title = {cost.scope for _, cost in costs}, "Life-cycle cost, present value"
    if len(scopes) == 1:
        scope = f"{case[QUANTITY].text()} over {case.number(STUDY_PERIOD):g} years"
        if costs[0][1].start:
            scope += " from the inspection"
        title = f"Life-cycle cost of {scope}, present value{f' in {currency}' if currency else ''}"
    yield table_of(title, columns, int(len(alternatives) > 1))
    cheapest = [
        next(each.name for each, cost in costs if getattr(cost, rank) == 1)
        for rank in ("rank", "expected_rank")
    ]
    if len(costs) == 1 or len(scopes) > 1:
        return
    if sum(cost.expected_rank == 1 for _, cost in costs) > 1:
        yield Sentence("Several alternatives tie for the least cost.")
    elif sum(cost.rank == 1 for _, cost in costs) > 1:
        yield Sentence(f"{cheapest[1]} costs least on average. At the mean values several cost the same.")
    elif cheapest[0] != cheapest[1]:
        yield Sentence(
            f"{cheapest[0]} costs least at the mean values, but {cheapest[1]} costs least on average."
        )
    else:
        yield Sentence(f"{cheapest[0]} costs least, both at the mean values and on average.")
    yield from _cheapest_that_meets([each for each, _ in costs])


def _cheapest_that_meets(costed: Sequence[Alternative]) -> Iterator[Sentence]:
    """The cheapest plan is often to let the structure corrode."""
    if not any(each.repairs for each in costed):
        return
    by_cost = sorted(costed, key=lambda each: each.cost.expected_total if each.cost else 0)
    meeting = [each for each in by_cost if all(state.meets_target for state in each.limit_states)]
    if not meeting:
        yield Sentence("None of them meets every target.", "bad")
    elif meeting[0] is not by_cost[0]:
        yield Sentence(f"Of those that meet every target, {meeting[0].name} costs least on average.", "good")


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
        names=[e.name for e in alternatives],
    )
    return vega.layered("Cumulative cost, at the mean values", layers)
