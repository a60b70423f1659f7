"""Building blocks for Vega-Lite charts, and their one theme.

Charts are plain dictionaries: the page redraws on every edit, and building through Altair's classes would
take longer than the calculation. A user's text only ever enters as data or a title, never as an expression.
"""

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from coverlife.document.parts import Chart
from coverlife.inputs.dates import FIRST_YEAR, LAST_YEAR, Calendar
from coverlife.numerics import Array
from coverlife.views.readable import typeset

SCHEMA = "https://vega.github.io/schema/vega-lite/v6.json"
# Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes repeat the distinction.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C7B00")
SHAPES = ("circle", "square", "triangle-up", "diamond", "cross", "triangle-down", "triangle-left")
DASHES = ([1, 0], [7, 4], [2, 3], [8, 3, 2, 3], [12, 4], [4, 2])
INK, GUIDE = "#1F2933", "#52606D"
WIDTH, HEIGHT = 440, 260
POINT = {"type": "point", "filled": True, "opacity": 1}
DISC = {"type": "circle", "opacity": 1, "stroke": "white"}
LETTER = {"type": "text", "color": "white", "fontSize": 9, "fontWeight": "bold", "baseline": "middle"}
_MARKERS_PER_LINE = 6
_LINE = 34  # characters of a name
_VISIBLE_RISE = 0.03  # of a chart's height
_WHOLE_YEARS = {"format": "d", "tickMinStep": 1}

THEME: dict[str, Any] = {
    "font": "Helvetica, Arial, Liberation Sans, sans-serif",
    "background": "white",
    "view": {"stroke": None, "continuousWidth": WIDTH, "continuousHeight": HEIGHT},
    "title": {
        "anchor": "start",
        "fontSize": 14,
        "color": INK,
        "subtitleColor": GUIDE,
        "offset": 10,
        "limit": 620,
    },
    "axis": {
        "gridColor": "#E9EDF1",
        "domainColor": "#9AA5B1",
        "tickColor": "#9AA5B1",
        "labelColor": GUIDE,
        "titleColor": INK,
        "labelFontSize": 11,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "labelLimit": 260,
    },
    "legend": {
        "orient": "bottom",
        "labelFontSize": 11,
        "labelLimit": 220,
        "symbolOpacity": 1,
        "titleFontWeight": "normal",
        "layout": {"bottom": {"direction": "vertical", "margin": 6}},
    },
    "concat": {"spacing": 36},
}

Rows = list[dict[str, Any]]  # the data of a layer
Channel = dict[str, Any]  # how a field of the rows is shown: as x, y, colour and so on


def themed(chart: Chart) -> Chart:
    return {"$schema": SCHEMA, **chart, "config": THEME}


def side_by_side(charts: Sequence[Chart]) -> Chart:
    """Several charts, two to a row, each with its own scales and legends."""
    if len(charts) == 1:
        return charts[0]
    channels = ("color", "shape", "strokeDash", "opacity", "fill", "size")
    return {
        "concat": list(charts),
        "columns": 2,
        "resolve": {"scale": dict.fromkeys(channels, "independent")},
    }


def layered(
    title: str, layers: Iterable[Chart], subtitle: str | list[str] = "", height: float = HEIGHT
) -> Chart:
    heading = {"text": title, "subtitle": subtitle} if subtitle else title
    return {"title": heading, "width": WIDTH, "height": height, "layer": list(layers)}


def in_calendar(chart: Chart, calendar: Calendar) -> Chart:
    """A layered chart whose x axis is in years from first exposure, with calendar years in their place."""
    if calendar.built is None:
        return chart
    return chart | {"layer": [_shifted(layer, calendar.built) for layer in chart["layer"]]}


def _shifted(layer: Chart, built: int) -> Chart:
    encoding = layer["encoding"]
    if "x" not in encoding:
        return layer
    dates = [encoding[channel]["field"] for channel in ("x", "x2") if channel in encoding]
    rows = [row | {date: round(built + row[date], 3) for date in dates} for row in layer["data"]["values"]]
    x = dict(encoding["x"])
    if "title" in x:
        scale = x.get("scale", {}) | {"zero": False}
        if "domain" in scale:
            scale["domain"] = [built + end for end in scale["domain"]]
        x |= {"title": "Year", "axis": x.get("axis", {}) | _WHOLE_YEARS, "scale": scale}
    return layer | {"data": {"values": rows}, "encoding": encoding | {"x": x}}


def is_flat(chart: Chart) -> bool:
    """Whether a chart has lines, and none of them visibly rises or falls within it. A band about a line counts too."""
    rises, shown = [], [0.0]
    for drawn in chart.get("layer", ()):
        y = drawn["encoding"].get("y", {})
        if y.get("type") != "quantitative":
            continue
        low, high = y.get("scale", {}).get("domain", (-math.inf, math.inf))
        curves: dict[tuple[object, ...], list[float]] = {}
        for row in drawn["data"]["values"]:
            if (height := row.get(drawn["encoding"].get("y2", y)["field"])) is not None:
                curves.setdefault((row.get("series"), row.get("kind")), []).append(
                    min(max(height, low), high)
                )
        shown += [
            height for curve in (*curves.values(), (low, high)) for height in curve if math.isfinite(height)
        ]
        if isinstance(drawn["mark"], dict) and drawn["mark"]["type"] in ("line", "area"):
            rises += [max(curve) - min(curve) for curve in curves.values()] or [0]
    return bool(rises) and max(rises) <= _VISIBLE_RISE * (max(shown) - min(shown))


def subtitled(chart: Chart, subtitle: str) -> Chart:
    """The chart with these words before any subtitle that it has."""
    title = chart["title"]
    if isinstance(title, str):
        return chart | {"title": {"text": title, "subtitle": subtitle}}
    return chart | {"title": title | {"subtitle": [subtitle, title["subtitle"]]}}


def curve(name: str, xs: Array, values: Array, **fields: str) -> Rows:
    """The rows of the series `name`, with the fields "x" and "value", and any `fields` that they all share."""
    return [
        {"series": name, **fields, "x": rounded(x), "value": rounded(value)}
        for x, value in zip(xs.tolist(), values.tolist(), strict=True)
    ]


def layer(rows: Rows, mark: str | dict[str, Any], **encoding: Any) -> Chart:
    return {"data": {"values": rows}, "mark": mark, "encoding": encoding}


def number(field: str, title: str | None = None, axis: dict[str, Any] | None = None, **scale: Any) -> Channel:
    """A quantitative channel. Without a title it follows the axis of another layer."""
    channel: Channel = {"field": field, "type": "quantitative"}
    if title:
        channel["title"] = typeset(title)
    if axis:
        channel["axis"] = axis
    if scale:
        channel["scale"] = scale
    return channel


def names_axis(field: str, names: Sequence[str], **scale: Any) -> Channel:
    """An axis without a title that lists `names` in their order, as for horizontal bars."""
    channel = {"field": field, "type": "nominal", "title": None, "scale": {"domain": list(names), **scale}}
    return channel | {"axis": _wrapping(names)}


def height_of_bars(names: Sequence[str]) -> int:
    """Enough for horizontal bars whose names take as many lines as the longest does."""
    lines = max(len(textwrap.wrap(name, _LINE)) for name in names)
    return max((10 + 13 * lines) * len(names), 110)


def _wrapping(names: Sequence[str]) -> dict[str, str]:
    """The setting with which an axis or a legend breaks long names into lines, and does not cut them off."""
    if max(map(len, names), default=0) <= _LINE:
        return {}
    broken = rf"replace(datum.label, regexp('(\\S.{{0,{_LINE - 1}}})(\\s+|$)', 'g'), '$1\n')"
    return {"labelExpr": rf"split(trim({broken}), '\n')"}


def ticks(values: Iterable[float]) -> dict[str, Any]:
    """An axis that can label numbers as small as a diffusion coefficient, and calendar years without a comma."""
    sizes = [abs(value) for value in values] or [1]
    if min(sizes) >= FIRST_YEAR and max(sizes) <= LAST_YEAR:
        return {"tickCount": 6, **_WHOLE_YEARS}
    if max(sizes) < 1e-3:
        power = 3 * math.floor(math.log10(max(sizes) or 1) / 3)
        times = typeset(f"1e{power}").removeprefix("1")
        return {"tickCount": 5, "labelExpr": f"format(datum.value / 1e{power}, '.3~r') + '{times}'"}
    return {"tickCount": 6}


def category(field: str, names: Sequence[str], looks: Sequence[Any], title: str | None = None) -> Channel:
    """A channel that gives each name one of `looks`. A single name needs no legend."""
    scale = {"domain": list(names), "range": [looks[i % len(looks)] for i in range(len(names))]}
    legend = None
    if len(names) > 1:
        has_long_names = max(map(len, names)) > 16
        legend = {"title": title, "columns": 2 if has_long_names else 4, **_wrapping(names)}
    return {"field": field, "type": "nominal", "scale": scale, "legend": legend}


def series(names: Sequence[str], title: str | None = None, among: Sequence[str] = ()) -> dict[str, Channel]:
    """The colour and shape channels for the field "series".

    `among` names all the alternatives, so that each keeps its colour in a chart that shows only some.
    """
    order = {name: place for place, name in enumerate(dict.fromkeys((*among, *names)))}
    places = [order[name] for name in names]
    return {
        "color": category("series", names, [COLOURS[place % len(COLOURS)] for place in places], title),
        "shape": category("series", names, [SHAPES[place % len(SHAPES)] for place in places], title),
    }


def lines(
    rows: Rows,
    x: Channel,
    y: Channel,
    *,
    title: str | None = None,
    marks_every_row: bool = False,
    interpolate: str = "linear",
    among: Sequence[str] = (),
) -> list[Chart]:
    """A line for each "series" and "kind" in the rows, with markers so that colour is not the only cue."""
    names = list(dict.fromkeys(row["series"] for row in rows))
    kinds = list(dict.fromkeys(row.get("kind", "") for row in rows))
    looks = series(names, title, among)
    dash = {}
    if len(kinds) > 1:
        dash["strokeDash"] = category("kind", kinds, DASHES)
        dash["strokeDash"]["legend"] |= {"symbolType": "stroke", "symbolSize": 500, "symbolStrokeColor": INK}
    mark = {"type": "line", "strokeWidth": 2, "clip": True, "interpolate": interpolate}
    drawn = [layer(rows, mark, x=x, y=y, color=looks["color"], **dash)]
    if marked := _marked(rows, names, kinds, marks_every_row):
        marker = POINT | {"size": 45, "clip": not marks_every_row, "tooltip": True}
        drawn.append(layer(marked, marker, x=x, y=y, **looks))
    return drawn


def _marked(rows: Rows, names: Sequence[str], kinds: Sequence[str], marks_every_row: bool) -> Rows:
    """The rows that get a marker: a few of each line, staggered so that those of two series do not coincide."""
    if len(names) <= 1 and not marks_every_row:
        return []
    marked: Rows = []
    for offset, name in enumerate(names):
        for kind in kinds:
            own = [row for row in rows if (row["series"], row.get("kind", "")) == (name, kind)]
            stride = 1 if marks_every_row else max(len(own) // _MARKERS_PER_LINE, 1)
            first = (2 * offset + 1) * stride // (2 * len(names))
            marked += own[first::stride]
    return marked


def guides(axis: str, labelled: dict[float, str]) -> list[Chart]:
    """Dotted rules across the chart, labelled outside it, where no curve can cross the text."""
    drawn = []
    labels_shown = set()
    for order, (at, label) in enumerate(sorted(labelled.items(), reverse=True)):
        if axis == "x" and label in labels_shown:
            label = ""
        labels_shown.add(label)
        rows, position = [{"at": at, "label": label}], {axis: number("at")}
        text: dict[str, Any] = {"type": "text", "color": GUIDE, "fontSize": 11}
        if axis == "x":
            text |= {"y": 0, "align": "right" if order else "center", "baseline": "bottom", "dy": -2}
        else:
            side = "top" if order % 2 else "bottom"
            if len(labelled) == 1:
                side = "middle"
            text |= {"x": "width", "align": "left", "dx": 5, "limit": 120, "baseline": side}
        drawn.append(layer(rows, {"type": "rule", "color": GUIDE, "strokeDash": [3, 3]}, **position))
        drawn.append(layer(rows, text, text={"field": "label"}, **position))
    return drawn


def numbered(name: str, number: int) -> str:
    """The name of the first, second or later chart of a kind."""
    return name if number == 1 else f"{name}_{number}"


def rounded(value: float) -> float | None:
    """Five digits keep a chart's data small. A gap stands for what is infinite or unknown."""
    return float(f"{value:.5g}") if math.isfinite(value) else None
