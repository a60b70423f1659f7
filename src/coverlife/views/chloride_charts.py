"""Charts of chloride against depth and time, at the bar, and across a section."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from coverlife.account.blocks import Chart
from coverlife.inputs.units import LENGTH, Unit, UnitSystem
from coverlife.studies.chloride import Band, Contents, Field
from coverlife.views import vega, wording

_MOST_BANDS = 3  # more would merge into grey
_FIELD_SIZE = 280


@dataclass(frozen=True)
class Profiled:
    name: str
    age: float
    unit: str
    cover: float
    critical: float
    band: Band


def _by_unit(items: Sequence[Any], name: str) -> dict[str, list[Any]]:
    """Contents in different units cannot share an axis, so each unit gets its own chart."""
    labels = list(dict.fromkeys(each.unit for each in items))
    return {
        f"{name}_{i + 1}" if i else name: [e for e in items if e.unit == label]
        for i, label in enumerate(labels)
    }


def _after(items: Sequence[Any]) -> str:
    ages = {each.age for each in items}
    return f"after {ages.pop():g} years" if len(ages) == 1 else "at the design life"


def _key(items: Sequence[Profiled]) -> str:
    return "Line: median. Band: 5 to 95 %" + ", for the first alternative" * (len(items) > _MOST_BANDS) + "."


def _banded(items: Sequence[Profiled], along: Unit, x_title: str, units: UnitSystem) -> list[Chart]:
    content = wording.chloride_unit(items[0].unit, units)
    rows = [
        {"series": each.name, "x": vega.rounded(along.from_fixed(at))}
        | {
            name: vega.rounded(content.from_fixed(v))
            for name, v in zip(("low", "value", "high"), values, strict=True)
        }
        for each in items
        for at, *values in zip(each.band.at.tolist(), *each.band.percentiles.tolist(), strict=True)
    ]
    x, y = (
        vega.number("x", x_title, {"tickCount": 8}, nice=False),
        vega.number("value", f"Chloride, {content.label}"),
    )
    colour = vega.series([each.name for each in items])["color"]
    band = {"type": "area", "opacity": 0.25 if len(items) == 1 else 0.15}
    banded = [row for row in rows if len(items) <= _MOST_BANDS or row["series"] == items[0].name]
    users: dict[float, list[str]] = {}
    for each in items:
        users.setdefault(content.from_fixed(each.critical), []).append(each.name)
    criticals = {
        at: f"critical: {'; '.join(names)}" if len(users) > 1 else "critical" for at, names in users.items()
    }
    return [
        vega.layer(banded, band, x=x, y=y | {"field": "low"}, y2={"field": "high"}, color=colour),
        *vega.lines(rows, x, y),
        *vega.guides("y", criticals),
    ]


def profile_charts(profiled: Sequence[Profiled], units: UnitSystem) -> dict[str, Chart]:
    length, found = LENGTH.shown(units), {}
    for name, items in _by_unit(profiled, "profile").items():
        covers = vega.guides("x", {length.from_fixed(each.cover): "mean cover" for each in items})
        layers = _banded(items, length, f"Depth, {length.label}", units) + covers
        found[name] = vega.layered(f"Chloride profile {_after(items)}", layers, _key(items))
    return found


def history_charts(alternatives: Sequence[Contents], units: UnitSystem) -> dict[str, Chart]:
    profiled = [Profiled(e.name, e.age, e.unit, e.cover, e.critical, e.history) for e in alternatives]
    return {
        name: vega.layered(
            "Chloride at the bar", _banded(items, Unit(""), "Years from first exposure", units), _key(items)
        )
        for name, items in _by_unit(profiled, "history").items()
    }


def at_bar_charts(alternatives: Sequence[Contents], units: UnitSystem) -> dict[str, Chart]:
    found = {}
    for name, items in _by_unit(alternatives, "at_bar").items():
        content = wording.chloride_unit(items[0].unit, units)
        rows = [
            {
                "series": each.name,
                "x": content.from_fixed((a + b) / 2),
                "value": share / content.from_fixed(b - a),
            }
            for each in items
            for (a, b), share in zip(
                pairwise(each.at_bar.bin_edges.tolist()), each.at_bar.shares.tolist(), strict=True
            )
        ]
        x, y = (
            vega.number("x", f"Chloride, {content.label}", zero=True),
            vega.number("value", "Probability density"),
        )
        criticals = vega.guides("x", {content.from_fixed(each.critical): "mean critical" for each in items})
        layers = vega.lines(rows, x, y, interpolate="step") + criticals
        found[name] = vega.layered(f"Distribution of chloride at the bar {_after(items)}", layers)
    return found


def field_chart(name: str, age: float, unit: str, cover: float, field: Field, units: UnitSystem) -> Chart:
    """The section to scale, coloured by content, with the bars drawn at the mean cover."""
    content, length = wording.chloride_unit(unit, units), LENGTH.shown(units)
    colour = vega.number("value", f"Chloride, {content.label}", scheme="yelloworangebrown", zero=True)
    colour["legend"] = {"direction": "horizontal", "gradientLength": 220, "titleLimit": 260}
    columns, rows = (edges.tolist() for edges in (field.column_edges, field.row_edges))
    contents = (field.contents / content.factor).tolist()
    width, height = (2 * columns[-1],) * 2 if field.shape == "circle" else (columns[-1], rows[-1])
    pixels = min(1.4 * _FIELD_SIZE / width, _FIELD_SIZE / height)
    x, y = (
        vega.number(
            axis,
            length.label,
            {"grid": False},
            domain=[0, length.from_fixed(size)],
            nice=False,
            reverse=axis == "y",
        )
        for axis, size in (("x", width), ("y", height))
    )
    if field.shape == "circle":
        centre = length.from_fixed(width / 2)
        discs = [
            {"x": centre, "y": centre, "size": (2 * r * pixels) ** 2, "value": vega.rounded(v)}
            for r, v in zip(columns[1:], contents[0], strict=True)
        ]
        size = {"field": "size", "type": "quantitative", "scale": None}
        cells = vega.layer(discs[::-1], {"type": "circle", "opacity": 1}, x=x, y=y, size=size, color=colour)
    else:
        boxes = [
            {
                key: round(length.from_fixed(edge), 3)
                for key, edge in zip(("x", "x2", "y", "y2"), (*across, *down), strict=True)
            }
            | {"value": vega.rounded(value)}
            for down, row in zip(pairwise(rows), contents, strict=True)
            for across, value in zip(pairwise(columns), row, strict=True)
        ]
        overlapping = {"type": "rect", "x2Offset": 0.6, "y2Offset": 0.6}  # or hairlines show between cells
        cells = vega.layer(boxes, overlapping, x=x, x2={"field": "x2"}, y=y, y2={"field": "y2"}, color=colour)
    radius = min(8.0, cover / 2)
    bars = [
        {"x": length.from_fixed(a), "y": length.from_fixed(b)}
        for a, b in _bar_centres(field, width, height, cover + radius)
    ]
    mark = {
        "type": "circle",
        "size": max((2 * radius * pixels) ** 2, 20),
        "color": vega.INK,
        "stroke": "white",
        "opacity": 1,
    }
    chart = vega.layered(
        f"Section after {age:g} years",
        [cells, vega.layer(bars, mark, x=x, y=y)],
        f"{name}, at the mean values",
    )
    return chart | {"width": width * pixels, "height": height * pixels}


def _bar_centres(field: Field, width: float, height: float, depth: float) -> list[tuple[float, float]]:
    if field.shape == "circle":
        angles, centre = (k * math.pi / 4 for k in range(8)), width / 2
        return [
            (centre + (centre - depth) * math.cos(a), centre + (centre - depth) * math.sin(a)) for a in angles
        ]
    if field.shape == "rectangle":
        return [(a, b) for a in (depth, width - depth) for b in (depth, height - depth)]
    return [(width * share, depth) for share in (1 / 6, 1 / 2, 5 / 6)]
