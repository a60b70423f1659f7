"""Chloride contents as tables, charts and worksheets."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from coverlife.document.parts import Block, Chart, Sentence, Table
from coverlife.inputs.units import LENGTH, Unit, UnitSystem, chloride_unit
from coverlife.studies.chloride import ChlorideContents, ChlorideResult, RepairProfiles
from coverlife.studies.samples import BAND_PERCENTILES, Band
from coverlife.tables.write import Field, Sheet
from coverlife.views import readable, vega, wording
from coverlife.views.alternatives import grouped, opening, table_by_alternative
from coverlife.views.plots import at_ages, band_charts, density_rows, upright_guides
from coverlife.views.section import field_chart

_CAN_FALL = (
    "That share is for this age alone. Corrosion goes on where the content has since fallen below the critical one, "
    "so the probability that it has started can be much higher."
)
_PROFILE_STRIDE = 4  # a table gives every fourth depth of the curve


def answer_blocks(result: ChlorideResult, units: UnitSystem) -> Iterator[Block]:
    alternatives = sorted(result.alternatives, key=lambda contents: contents.at_bar.above_critical)
    for contents in dict.fromkeys((alternatives[0], alternatives[-1])):
        unit, bar = chloride_unit(contents.unit, units), contents.at_bar
        median, critical = (
            readable.typeset(f"{wording.significant(unit.from_fixed(content))} {unit.label}")
            for content in (bar.percentiles[50], contents.critical)
        )
        yield Sentence(
            f"{opening(contents.label, alternatives)}After {contents.age:g} years, the chloride at the bar exceeds the "
            f"critical content over {wording.percent(bar.above_critical, 2)} of the area. Its median is {median}, "
            f"and the mean critical content is {critical}."
        )
    if any(contents.can_fall for contents in alternatives):
        yield Sentence(_CAN_FALL, "unsure")
    yield _at_bar_table(alternatives, units)


def basis_blocks(result: ChlorideResult, units: UnitSystem) -> Iterator[Block]:
    for contents in result.alternatives:
        yield _profile_table(contents, units)
        yield from (_repair_table(contents, repair, units) for repair in contents.repairs)
    if any(contents.section.shape == "rectangle" for contents in result.alternatives):
        yield Sentence("In a rectangle the profile runs along the diagonal from a corner.", "quiet")


def _at_bar_table(alternatives: Sequence[ChlorideContents], units: UnitSystem) -> Table:
    rows = []
    for contents in alternatives:
        unit, bar = chloride_unit(contents.unit, units), contents.at_bar
        statistics = zip(
            ("Mean", "SD", "5 %", "Median", "95 %"),
            (bar.mean, bar.sd, *bar.percentiles.values()),
            strict=True,
        )
        row = {"Unit": readable.typeset(unit.label), "Age, years": f"{contents.age:g}"}
        row |= {heading: wording.figure(unit.from_fixed(value)) for heading, value in statistics}
        rows.append((contents.label, row | {"Area above critical": wording.percent(bar.above_critical, 2)}))
    return table_by_alternative("Chloride at the bar", rows, 1)


def _profile_table(contents: ChlorideContents, units: UnitSystem) -> Table:
    unit, length = chloride_unit(contents.unit, units), LENGTH.shown(units)
    rows = tuple(
        (wording.significant(depth), *(f"{value:.3f}" for value in values))
        for depth, *values in _points(contents.profile, length, unit)[::_PROFILE_STRIDE]
    )
    columns = (f"Depth, {length.label}", "At mean values", "5 %", "Median", "95 %")
    return Table(
        f"{contents.label}: profile after {contents.age:g} years, {readable.typeset(unit.label)}",
        columns,
        rows,
        0,
    )


def _points(band: Band, x_unit: Unit, unit: Unit) -> list[list[float]]:
    """A row for each depth or time, which holds that, the content at the mean values, and the percentiles."""
    values = np.vstack([band.deterministic, band.percentiles]) / unit.factor
    return list(np.vstack([band.at / x_unit.factor, values]).T.tolist())


def _date_of(repair: RepairProfiles, contents: ChlorideContents) -> str:
    return contents.history.trace.x.calendar.date(repair.year)


def _repair_table(contents: ChlorideContents, repair: RepairProfiles, units: UnitSystem) -> Table:
    unit, length = chloride_unit(contents.unit, units), LENGTH.shown(units)
    places = {repair.bar * share: "" for share in (0, 0.25, 0.5, 0.75, 1.5, 2)} | repair.places
    rows = []
    for depth in sorted(depth for depth in places if depth <= repair.depths[-1]):
        values = (float(np.interp(depth, repair.depths, profile)) for profile in repair.profiles.values())
        cells = ("" if math.isnan(value) else f"{unit.from_fixed(value):.3f}" for value in values)
        rows.append((places[depth], wording.significant(length.from_fixed(depth)), *cells))
    date = _date_of(repair, contents)
    title = f"{contents.label}: around the {repair.name} in {date}, at the mean values, {readable.typeset(unit.label)}"
    columns = ("", f"Old depth, {length.label}", *map(str.capitalize, repair.profiles))
    return Table(title, columns, tuple(rows))


def charts(result: ChlorideResult, units: UnitSystem) -> dict[str, Chart]:
    alternatives = result.alternatives
    bands = [
        (contents.label, band) for contents in alternatives for band in (contents.profile, contents.history)
    ]
    drawn = band_charts(bands, units, result.among)
    repairs = [(contents, repair) for contents in alternatives for repair in contents.repairs]
    for number, (contents, repair) in enumerate(repairs, 1):
        drawn[vega.numbered("repair", number)] = _repair_chart(contents, repair, units)
    # Contents in different units can share neither an axis nor a scale of colours.
    by_unit = grouped((contents.unit, contents) for contents in alternatives)
    for number, group in enumerate(by_unit.values(), 1):
        drawn[vega.numbered("at_bar", number)] = _at_bar_chart(group, units, result.among)
    for number, contents in enumerate(alternatives, 1):
        highest = max(other.section.contents.max() for other in by_unit[contents.unit])
        drawn[vega.numbered("field", number)] = field_chart(contents, float(highest), units)
    return drawn


def _at_bar_chart(alternatives: Sequence[ChlorideContents], units: UnitSystem, among: Sequence[str]) -> Chart:
    unit, rows = chloride_unit(alternatives[0].unit, units), []
    for contents in alternatives:
        rows += density_rows(contents.label, contents.at_bar.bin_edges, contents.at_bar.shares, unit)
    x, y = vega.number("x", f"Chloride, {unit.label}", zero=True), vega.number("value", "Probability density")
    criticals = {str(contents.label): {contents.critical: "mean critical"} for contents in alternatives}
    guides, whose = upright_guides(criticals, unit)
    title = f"Distribution of chloride at the bar {at_ages({contents.age for contents in alternatives})}"
    return vega.layered(title, vega.lines(rows, x, y, interpolate="step", among=among) + guides, whose)


def _repair_chart(contents: ChlorideContents, repair: RepairProfiles, units: UnitSystem) -> Chart:
    unit, length, rows = chloride_unit(contents.unit, units), LENGTH.shown(units), []
    for when, profile in repair.profiles.items():
        in_concrete = ~np.isnan(profile)
        rows += vega.curve(
            when, repair.depths[in_concrete] / length.factor, profile[in_concrete] / unit.factor
        )
    places = repair.places
    if repair.depths[0] < 0:
        places.setdefault(0.0, "old surface")
    x = vega.number("x", f"Depth below the old surface, {length.label}", {"tickCount": 8}, nice=False)
    layers = [
        *vega.lines(rows, x, vega.number("value", f"Chloride, {unit.label}")),
        *vega.guides("x", {length.from_fixed(depth): label for depth, label in places.items()}),
        *vega.guides("y", {unit.from_fixed(contents.critical): "critical"}),
    ]
    title = f"Before and after the {repair.name} in {_date_of(repair, contents)}"
    return vega.layered(title, layers, f"{contents.label}, at the mean values")


def sheets(result: ChlorideResult, units: UnitSystem) -> list[Sheet]:
    length = LENGTH.shown(units)
    band = ("deterministic", *(f"percentile_{percent}" for percent in BAND_PERCENTILES))
    columns = {
        "Profile": (f"depth [{length.label}]", *band),
        "At the bar over time": ("year", *band),
        "Distribution at the bar": ("from", "to", "probability"),
        "Field": (f"x or radius [{length.label}]", f"y [{length.label}]", "chloride"),
        "Around repairs": ("repair", "when", f"old depth [{length.label}]", "chloride"),
    }
    rows = grouped(
        (name, (contents.label, *cells, unit.label))
        for contents in result.alternatives
        for unit in [chloride_unit(contents.unit, units)]
        for name, cells in _sheet_rows(contents, length, unit)
    )
    return [
        Sheet(name, ("alternative", *headings, "chloride_unit"), rows[name])
        for name, headings in columns.items()
        if name in rows
    ]


def _sheet_rows(
    contents: ChlorideContents, length: Unit, unit: Unit
) -> Iterator[tuple[str, Sequence[Field]]]:
    """One alternative's rows, each with the name of its worksheet."""
    yield from (("Profile", point) for point in _points(contents.profile, length, unit))
    yield from (("At the bar over time", point) for point in _points(contents.history, Unit("years"), unit))
    bins, field = pairwise(contents.at_bar.bin_edges / unit.factor), contents.section
    for ends, share in zip(bins, contents.at_bar.shares, strict=True):
        yield "Distribution at the bar", (*ends, share)
    for down, row in zip(
        pairwise(field.row_edges / length.factor), field.contents / unit.factor, strict=True
    ):
        for across, value in zip(pairwise(field.column_edges / length.factor), row, strict=True):
            yield "Field", (sum(across) / 2, None if field.shape == "circle" else sum(down) / 2, value)
    for repair in contents.repairs:
        for when, profile in repair.profiles.items():
            for depth, value in zip(repair.depths.tolist(), profile.tolist(), strict=True):
                if not math.isnan(value):
                    yield (
                        "Around repairs",
                        (repair.name, when, length.from_fixed(depth), unit.from_fixed(value)),
                    )
