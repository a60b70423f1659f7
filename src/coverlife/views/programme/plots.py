"""A programme's charts: the network's state with and without it, its spending, and other budgets."""

import math
from collections.abc import Sequence

from coverlife.document.parts import Chart
from coverlife.inputs.units import UnitSystem
from coverlife.portfolio.programme.result import ProgrammeResult
from coverlife.views import vega
from coverlife.views.programme.answer import WITH, WITHOUT, area_unit, has_targets, in_currency, share_name

_MAX_TICKS = 5


def charts(result: ProgrammeResult, units: UnitSystem) -> dict[str, Chart]:
    years, (label, square_metres) = result.by_year, area_unit(units)
    today = [member.today for member in result.network.members.values()]
    damaged, over_target = map(math.fsum, zip(*today, strict=True))
    areas = [
        [area / square_metres for area in (damaged, *series)]
        for series in (years.damaged_area, years.damaged_area_without)
    ]
    drawn = {
        "damaged_area": _compared(result, "Damaged area", f"Area, {label}", areas),
        "spending": _spending_chart(result),
    }
    if has_targets(result):
        counts = [[over_target, *series] for series in (years.over_target, years.over_target_without)]
        drawn["over_target"] = _compared(result, "Members over their target", "Members", counts)
    return drawn | {"budgets": _budgets_chart(result)}


def _compared(result: ProgrammeResult, title: str, axis: str, figures: Sequence[Sequence[float]]) -> Chart:
    """Two lines that start from today's figure, and go on to the end of each year."""
    labels = ["Today", *map(str, result.years)]
    rows = [
        {"series": name, "year": year, "value": vega.rounded(value)}
        for name, series in zip((WITH, WITHOUT), figures, strict=True)
        for year, value in zip(labels, series, strict=True)
    ]
    # With more ticks than whole numbers, the axis would read 0, 1, 1, 2.
    ticks = min(max(round(max(map(max, figures))), 1), _MAX_TICKS)
    y = vega.number("value", axis, {"format": ",d", "tickCount": ticks}, zero=True)
    lines = vega.lines(rows, _years_axis(labels, "End of the year"), y, marks_every_row=True)
    return vega.layered(title, lines)


def _years_axis(labels: Sequence[str], title: str) -> vega.Channel:
    axis = {"labelAngle": 0, "labelOverlap": True, "labelSeparation": 10}
    return vega.names_axis("year", labels) | {"title": title, "axis": axis}


def _spending_chart(result: ProgrammeResult) -> Chart:
    years, labels = result.by_year, list(map(str, result.years))
    x, y = _years_axis(labels, "Year"), vega.number("value", in_currency("Today's prices", result))
    spent = [
        {"series": "Works", "year": year, "value": value}
        for year, value in zip(labels, years.works, strict=True)
    ]
    allowed = [
        {"series": "Budget", "year": year, "value": value}
        for year, value in zip(labels, years.budget, strict=True)
        if math.isfinite(value)
    ]
    colour = vega.category(
        "series", ["Works", "Budget"] if allowed else ["Works"], (vega.COLOURS[0], vega.INK)
    )
    layers = [
        vega.layer(spent, {"type": "bar", "width": {"band": 0.7}, "tooltip": True}, x=x, y=y, color=colour)
    ]
    if allowed:
        mark = {"type": "tick", "thickness": 2, "width": {"band": 1}, "opacity": 1, "tooltip": True}
        layers.append(vega.layer(allowed, mark, x=x, y=y, color=colour))
    return vega.layered("Spending against the budget", layers)


def _budgets_chart(result: ProgrammeResult) -> Chart:
    rows = [
        {"series": "As planned" if other.share == 1 else "Other budgets", "budget": share_name(other)}
        | {"value": vega.rounded(other.expected_cost)}
        for other in result.other_budgets
    ]
    x = vega.names_axis("budget", list(map(share_name, result.other_budgets)))
    x |= {
        "title": "Per cent of the planned budget",
        "axis": {"labelAngle": 0, "labelExpr": "replace(datum.label, ' %', '')"},
    }
    y = vega.number("value", in_currency("Expected cost", result), zero=False)
    marker = vega.POINT | {"size": 70, "tooltip": True}
    points = vega.layer(rows, marker, x=x, y=y, **vega.series(["As planned", "Other budgets"]))
    return vega.layered("Expected cost against the budget", [points])
