"""Life-cycle costs as tables, sentences and charts."""

from collections.abc import Iterator, Sequence

import numpy as np

from coverlife.document.parts import Block, Chart, Table
from coverlife.studies.alternative import Alternative
from coverlife.studies.cost import (
    PARTS,
    Cost,
    is_patched_whole,
)
from coverlife.studies.run import RunResult
from coverlife.views import decision, vega, wording
from coverlife.views.alternatives import calendar_of, table_by_alternative

Costs = Sequence[tuple[Alternative, Cost]]
_PART_HEADINGS = {
    "construction": "Construction",
    "barrier": "Membrane or sealer",
    "coating": "Coating",
    "overlay": "Overlay",
    "repairs": "Expected patching",
}
_PART_COLOURS = {
    "construction": "#1F4E79",
    "barrier": "#E69F00",
    "repairs": "#A9CBE8",
    "coating": "#009E73",
    "overlay": "#CC79A7",
}


def cost_tables(alternatives: Sequence[Alternative]) -> Iterator[Block]:
    """What stands behind the expected costs. `alternatives` are in the order of the ranking."""
    if _costs(alternatives):
        yield _parts_table(alternatives)
    if _costs_at_means(alternatives):
        yield _mean_value_table(alternatives)


def _costs(alternatives: Sequence[Alternative]) -> Costs:
    return [(alternative, alternative.cost) for alternative in alternatives if alternative.cost]


def _costs_at_means(alternatives: Sequence[Alternative]) -> Costs:
    """The costs for which the total at mean values has a meaning, as it has unless all that cracks is patched."""
    return _costs(
        [
            alternative
            for alternative in alternatives
            if alternative.cost and not is_patched_whole(alternative.case)
        ]
    )


def _parts_table(alternatives: Sequence[Alternative]) -> Table:
    costs = _costs(alternatives)
    parts = [part for part in PARTS if any(_expected(cost, part) for _, cost in costs)]
    rows = []
    for alternative, cost in costs:
        amounts = {_PART_HEADINGS[part]: _expected(cost, part) for part in parts}
        amounts["Expected cost"] = cost.expected_total
        if not is_patched_whole(alternative.case):
            amounts |= {f"{percent} % fractile": cost.percentiles[percent] for percent in (5, 95)}
        row = {
            heading: wording.amount(amount, alternative, alternatives) for heading, amount in amounts.items()
        }
        rows.append((alternative.label, row))
    title = (
        f"Life-cycle cost of {scope}" if (scope := wording.cost_scope(alternatives)) else "Life-cycle cost"
    )
    return table_by_alternative(f"{title}, as present values", rows, among=alternatives)


def _mean_value_table(alternatives: Sequence[Alternative]) -> Table:
    rows = []
    for alternative, cost in _costs_at_means(alternatives):
        calendar = alternative.case.calendar
        first_crack = cost.cracks[0] if cost.cracks else alternative.limit_states[-1].deterministic
        row = {
            "Cracks in year": wording.year(first_crack, alternative),
            "First patched in year": "none"
            if cost.first_repair is None
            else calendar.year(cost.first_repair),
            "Patching": wording.amount(cost.repairs, alternative, alternatives),
            "Total at mean values": wording.amount(cost.total, alternative, alternatives),
        }
        rows.append((alternative.label, row))
    title = "Cost with every input at its mean, as in Life-365. It ignores scatter, and is not used to rank"
    return table_by_alternative(title, rows, among=alternatives)


def _money_title(alternatives: Sequence[Alternative], title: str) -> str:
    currencies = dict.fromkeys(wording.currency(alternative) for alternative, _ in _costs(alternatives))
    return f"{title}, {' or '.join(currencies)}"


def cost_charts(result: RunResult) -> dict[str, Chart]:
    if not any(alternative.cost for alternative in result.alternatives):
        return {}
    charts = {"cost": _cost_chart(decision.ranked(result))}
    if _costs_at_means(result.alternatives):
        charts["cash_flow"] = _cash_flow_chart(result.alternatives)
    return charts


def _labelled(alternative: Alternative) -> str:
    """The label of a cost's bar, with any verdict but a pass, so that the shortest is not taken for the best."""
    verdict = "" if alternative.verdict == "passes" else f"({alternative.verdict}) "
    return verdict + alternative.label


def _expected(cost: Cost, part: str) -> float:
    return cost.expected_repairs if part == "repairs" else float(getattr(cost, part))


def _cost_chart(alternatives: Sequence[Alternative]) -> Chart:
    """`alternatives` are in the order of the ranking."""
    costs = {_labelled(alternative): alternative.cost for alternative in alternatives if alternative.cost}
    parts = [part for part in PARTS if any(_expected(cost, part) for cost in costs.values())]
    bars = [
        {"name": name, "part": _PART_HEADINGS[part], "order": order, "value": _expected(cost, part)}
        for name, cost in costs.items()
        for order, part in enumerate(parts)
    ]
    spreads = [
        {
            "name": _labelled(alternative),
            "value": cost.expected_total,
            "low": cost.percentiles[5],
            "high": cost.percentiles[95],
        }
        for alternative, cost in _costs_at_means(alternatives)
    ]
    x = vega.number("value", _money_title(alternatives, "Present value"), {"format": ",~r", "tickCount": 4})
    y = vega.names_axis("name", list(costs), padding=0.3)
    colour = vega.category(
        "part", [_PART_HEADINGS[part] for part in parts], [_PART_COLOURS[part] for part in parts]
    )
    whisker = {"type": "rule", "color": vega.INK}
    diamond = {"type": "point", "shape": "diamond", "fill": "white", "stroke": vega.INK, "opacity": 1}
    layers = [
        vega.layer(bars, {"type": "bar", "tooltip": True}, x=x, y=y, color=colour, order={"field": "order"}),
        vega.layer(spreads, whisker, x=vega.number("low"), x2={"field": "high"}, y=y),
        vega.layer(spreads, diamond | {"size": 60}, x=vega.number("value"), y=y),
    ]
    subtitle = "Bars and diamond: the expected cost. Line: 5 to 95 %." if spreads else "The expected cost."
    return vega.layered("Life-cycle cost", layers, subtitle, height=vega.height_of_bars(list(costs)))


def _cash_flow_chart(alternatives: Sequence[Alternative]) -> Chart:
    rows = [
        {"series": alternative.label, "years": year, "value": vega.rounded(total)}
        for alternative, cost in _costs_at_means(alternatives)
        for year, total in zip(cost.years, np.cumsum(cost.present_values).tolist(), strict=True)
    ]
    y = vega.number("value", _money_title(alternatives, "Cumulative present value"), {"format": ",~r"})
    x, names = vega.number("years", "Year", zero=False), [alternative.label for alternative in alternatives]
    layers = vega.lines(rows, x, y, interpolate="step-after", among=names)
    return vega.in_calendar(
        vega.layered("Cumulative cost, at the mean values", layers), calendar_of(alternatives)
    )
