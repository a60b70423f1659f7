"""Charts that several views share: a `Plot`, percentile bands, histograms, and marks at the dates of repairs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from coverlife.document.parts import Chart
from coverlife.document.plots import Plot
from coverlife.inputs.dates import Calendar
from coverlife.inputs.units import Unit, UnitSystem
from coverlife.numerics import Array
from coverlife.studies.samples import Band
from coverlife.views import vega, wording
from coverlife.views.alternatives import grouped, names_unless_all

_MOST_MARKS = 12  # of one kind on a curve; more would hide it
_DIAMETER = 15  # pixels


class Mark(NamedTuple):
    series: str
    kind: str  # of repair
    date: float
    value: float = 0.0  # of the curve that it stands on


def dates_to_mark(dates: Sequence[float], last: float) -> Sequence[float]:
    """The dates up to `last`, or only the first of them if there are too many to mark."""
    shown = [date for date in dates if date <= last]
    return shown if len(shown) <= _MOST_MARKS else shown[:1]


def key_of_marks(marks: Iterable[Mark]) -> str:
    """What the letters in the discs stand for, as a line for the subtitle."""
    return " ".join(f"{kind[0].upper()} marks the {kind}." for kind in sorted({mark.kind for mark in marks}))


def mark_layers(
    marks: Sequence[Mark], rows: vega.Rows, x: vega.Channel, y: vega.Channel, among: Sequence[str] = ()
) -> list[Chart]:
    """The layers that mark each repair by its initial in a disc. A disc that would hide another stands above it."""
    if not marks:
        return []
    width, height = (float(np.ptp([row[axis["field"]] or 0 for row in rows])) for axis in (x, y))
    levels: dict[int, vega.Rows] = {}
    for number, mark in enumerate(marks):
        hidden = sum(
            abs(mark.date - other.date) <= 0.03 * width and abs(mark.value - other.value) <= 0.05 * height
            for other in marks[:number]
        )
        place = {x["field"]: mark.date, y["field"]: vega.rounded(mark.value)}
        levels.setdefault(int(hidden), []).append(
            {"series": mark.series, **place, "letter": mark.kind[0].upper()}
        )
    colour = vega.series(list(dict.fromkeys(row["series"] for row in rows)), among=among)["color"]
    drawn = []
    for level, marked in levels.items():
        raised = {"yOffset": -_DIAMETER * level}
        disc = vega.DISC | {"size": _DIAMETER**2, "strokeWidth": 1}
        drawn.append(vega.layer(marked, disc | raised, x=x, y=y, color=colour))
        drawn.append(vega.layer(marked, vega.LETTER | raised, x=x, y=y, text={"field": "letter"}))
    return drawn


_MOST_BANDS = 3  # more would merge into grey
_MOST_NAMED = 12  # series in a legend
_MOST_PLACES = 4  # of one kind, each with a line in the subtitle
_SMALL_HEIGHT = 160

NamedBand = tuple[str, Band]  # with the name of its alternative


def plot_chart(plot: Plot) -> Chart:
    points: vega.Rows = []
    lines: vega.Rows = []
    for number, series in enumerate(plot.series):
        for rows, values in ((points, series.points), (lines, series.line)):
            pairs = zip(series.x, values, strict=False)
            rows += [{"series": series.name, "number": number, "x": x, "y": y} for x, y in pairs]
    names = list(dict.fromkeys(series.name for series in plot.series))
    looks = vega.series(names) if len(names) <= _MOST_NAMED else {}
    axes = {"x": vega.number("x", plot.x_title, zero=True), "y": vega.number("y", plot.y_title)}
    line = {"type": "line", "strokeWidth": 1.2, "interpolate": "monotone"}
    colour = {"color": looks["color"]} if looks else {}
    layers = [
        vega.layer(lines, line, **axes, detail={"field": "number"}, **colour),
        vega.layer(points, vega.POINT, **axes, **looks),
        *vega.guides("x", dict(plot.guides)),
    ]
    return vega.layered(plot.title, layers, plot.subtitle, _SMALL_HEIGHT if plot.is_small else vega.HEIGHT)


def band_charts(named: Sequence[NamedBand], units: UnitSystem, among: Sequence[str]) -> dict[str, Chart]:
    """A chart for each kind of trace, and for each unit, since different ones cannot share an axis.

    `among` names all the alternatives, so that each keeps its colour in a chart that shows only some.
    """
    charts = {}
    for kind, of_kind in grouped((band.trace.name, (name, band)) for name, band in named).items():
        by_unit = grouped((band.trace.y.heading(units), (name, band)) for name, band in of_kind)
        for number, bands in enumerate(by_unit.values(), 1):
            charts[vega.numbered(kind, number)] = _band_chart(bands, units, among)
    return charts


def density_rows(name: str, edges: Array, shares: Array, unit: Unit, **fields: str) -> vega.Rows:
    """A histogram as the curve of its probability density, through the middles of the bins."""
    edges = edges / unit.factor
    return vega.curve(name, (edges[:-1] + edges[1:]) / 2, shares / np.diff(edges), **fields)


def at_ages(ages: set[float]) -> str:
    """The end of a title. Ages differ only where each alternative is at its own design life."""
    return f"after {min(ages):g} years" if len(ages) == 1 else "at the design life"


def upright_guides(by_name: Mapping[str, Mapping[float, str]], unit: Unit) -> tuple[list[Chart], list[str]]:
    """Rules at the places that every series has, and lines for the subtitle that say whose is which.

    A place that only some have, such as a joint, is left out, as are too many to tell apart.
    """
    places = grouped(
        (label, (unit.from_fixed(at), name))
        for name, guides in by_name.items()
        for at, label in guides.items()
    )
    rules, key = {}, []
    for label, owned in places.items():
        owners = grouped(owned)
        if len(owners) > _MOST_PLACES or not all(label in guides.values() for guides in by_name.values()):
            continue
        for at, names in sorted(owners.items()):
            rules[at] = label
            if whose := names_unless_all(names, by_name):
                key.append(f"{label.capitalize()} {wording.significant(at)} {unit.label}: {whose}")
    return vega.guides("x", rules), key


def _band_chart(named: Sequence[NamedBand], units: UnitSystem, among: Sequence[str]) -> Chart:
    names, first = [name for name, _ in named], named[0][1].trace
    x_unit, y_unit = first.x.unit(units), first.y.unit(units)
    x = vega.number("x", first.x.heading(units), {"tickCount": 8}, nice=False)
    y = vega.number("value", first.y.heading(units))
    rows = [row for name, band in named for row in _band_rows(name, band, x_unit, y_unit)]
    shaded, key = rows, "Line: median. Band: 5 to 95 %"
    if len(named) > _MOST_BANDS:
        shaded = [row for row in rows if row["series"] == names[0]]
        key += ", for the first alternative"
    if len(among) > 1 and len(named) == 1:  # it has no legend
        key = f"{names[0]}. {key}"
    area = {"type": "area", "opacity": 0.25 if len(named) == 1 else 0.15}
    colour = vega.series(names, among=among)["color"]
    places, whose = upright_guides({name: band.trace.x.guides for name, band in named}, x_unit)
    repairs = _repair_marks(named, y_unit)
    layers = [
        vega.layer(shaded, area, x=x, y=y | {"field": "low"}, y2={"field": "high"}, color=colour),
        *vega.lines(rows, x, y, among=among),
        *_level_guides(named, y_unit),
        *places,
        *mark_layers(repairs, rows, x, y, among),
    ]
    ages = {band.trace.age for _, band in named if band.trace.age}
    title = f"{first.title} {at_ages(ages)}" if ages else first.title
    subtitle = f"{key}. {key_of_marks(repairs)}".strip()
    chart = vega.layered(title, layers, [subtitle, *whose] if whose else subtitle)
    return vega.in_calendar(chart, Calendar.shared(band.trace.x.calendar for _, band in named))


def _band_rows(name: str, band: Band, x_unit: Unit, y_unit: Unit) -> Iterator[dict[str, object]]:
    for at, *percentiles in zip(band.at.tolist(), *band.percentiles.tolist(), strict=True):
        low, median, high = (vega.rounded(y_unit.from_fixed(value)) for value in percentiles)
        yield {
            "series": name,
            "x": vega.rounded(x_unit.from_fixed(at)),
            "low": low,
            "value": median,
            "high": high,
        }


def _repair_marks(named: Sequence[NamedBand], unit: Unit) -> list[Mark]:
    """A mark for each repair, on the median just before it."""
    return [
        Mark(name, kind, date, unit.from_fixed(float(np.interp(date - 1e-9, band.at, band.percentiles[1]))))
        for name, band in named
        for kind, dates in band.trace.marks.items()
        for date in dates_to_mark(dates, band.at[-1])
    ]


def _level_guides(named: Sequence[NamedBand], unit: Unit) -> list[Chart]:
    """Horizontal rules, such as the critical content, which name their alternatives unless all share them."""
    levels = {}
    owners = grouped((guide, name) for name, band in named for guide in band.trace.y.guides.items())
    for (at, label), names in owners.items():
        whose = names_unless_all(names, [name for name, _ in named])
        levels[unit.from_fixed(at)] = f"{label}: {whose}" if whose else label
    return vega.guides("y", levels)
