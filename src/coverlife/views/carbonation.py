"""The depth of carbonation as tables and charts."""

from collections.abc import Iterator, Sequence

import numpy as np

from coverlife.document.parts import Block, Chart, Row, Sentence, Table
from coverlife.inputs.units import LENGTH, Unit, UnitSystem
from coverlife.studies.carbonation import CarbonationFront, CarbonationResult, LengthDistribution
from coverlife.studies.samples import BAND_PERCENTILES
from coverlife.tables.write import Field, Sheet
from coverlife.views import vega, wording
from coverlife.views.alternatives import opening, table_by_alternative
from coverlife.views.plots import at_ages, band_charts, density_rows

_YEARS = (1, 5, 10, 25, 50, 75, 100, 150, 200, 300, 500, 1000)
_LEAST_SHOWN = 0.001  # a smaller probability needs more samples than this study takes


def answer_blocks(result: CarbonationResult, units: UnitSystem) -> Iterator[Block]:
    fronts, length = sorted(result.alternatives, key=lambda front: front.at_the_bar), LENGTH.shown(units)
    for front in dict.fromkeys((fronts[0], fronts[-1])):
        depth, cover = (
            f"{wording.significant(length.from_fixed(scatter.percentiles[50]))} {length.label}"
            for scatter in (front.depth, front.cover)
        )
        yield Sentence(
            f"{opening(front.label, fronts)}After {front.age:g} years, carbonation has reached the bar over "
            f"{_probability(front)} of the area. Its median depth is {depth}, and the median cover is {cover}."
        )
    rows = [(front.label, _depth_row(front, length)) for front in fronts]
    yield table_by_alternative(f"Depth of carbonation, {length.label}", rows)


def basis_blocks(result: CarbonationResult, units: UnitSystem) -> list[Block]:
    return [_history_table(front, LENGTH.shown(units)) for front in result.alternatives]


def _depth_row(front: CarbonationFront, length: Unit) -> Row:
    lengths = {
        "Mean": front.depth.mean,
        "SD": front.depth.sd,
        "5 %": front.depth.percentiles[5],
        "Median": front.depth.percentiles[50],
        "95 %": front.depth.percentiles[95],
        "Cover, 5 %": front.cover.percentiles[5],
        "Cover, median": front.cover.percentiles[50],
    }
    cells = {
        heading: "" if value is None else wording.significant(length.from_fixed(value))
        for heading, value in lengths.items()
    }
    return {"Age, years": f"{front.age:g}", **cells, "Area reached": _probability(front)}


def _probability(front: CarbonationFront) -> str:
    is_sampled = not (front.depth.is_certain and front.cover.is_certain)
    if is_sampled and front.at_the_bar < _LEAST_SHOWN:
        return f"< {100 * _LEAST_SHOWN:g} %"
    return wording.percent(front.at_the_bar, 2)


def _history_table(front: CarbonationFront, length: Unit) -> Table:
    band, rows = front.history, []
    lines = [band.deterministic, *band.percentiles]
    for year in (year for year in _YEARS if year <= band.at[-1]):
        depths = (float(np.interp(year, band.at, line)) for line in lines)
        rows.append((f"{year:g}", *(wording.significant(length.from_fixed(depth)) for depth in depths)))
    header = ("Years", "At mean values", "5 %", "Median", "95 %")
    return Table(f"{front.label}: depth over time, {length.label}", header, tuple(rows), 0)


def charts(result: CarbonationResult, units: UnitSystem) -> dict[str, Chart]:
    fronts = result.alternatives
    found = band_charts([(front.label, front.history) for front in fronts], units, result.among)
    if not all(front.depth.is_certain for front in fronts):
        found["scatter"] = _scatter_chart(fronts, LENGTH.shown(units), result.among)
    return found


def _scatter_chart(fronts: Sequence[CarbonationFront], length: Unit, among: Sequence[str]) -> Chart:
    """The distributions of the depth and of the cover. A cover that the alternatives share is drawn once."""
    drawn: list[tuple[str, str, LengthDistribution]] = [
        (front.label, "depth", front.depth) for front in fronts
    ]
    covers = [list(front.cover.percentiles.values()) for front in fronts]
    if np.allclose(covers, covers[0], rtol=0.01):
        drawn.append(("Cover", "cover", fronts[0].cover))
    else:
        drawn += [(front.label, "cover", front.cover) for front in fronts]
    rows: vega.Rows = []
    certain = {}
    for name, kind, scatter in drawn:
        if scatter.is_certain:
            certain[length.from_fixed(scatter.percentiles[50])] = kind
        else:
            rows += density_rows(name, scatter.bin_edges, scatter.shares, length, kind=kind)
    x, y = vega.number("x", f"Depth, {length.label}", zero=True), vega.number("value", "Probability density")
    layers = vega.lines(rows, x, y, interpolate="monotone", among=among) + vega.guides("x", certain)
    return vega.layered(f"Depth of carbonation and cover {at_ages({front.age for front in fronts})}", layers)


def sheets(result: CarbonationResult, units: UnitSystem) -> list[Sheet]:
    length = LENGTH.shown(units)

    def shown(value: float | None) -> float | None:
        return None if value is None else length.from_fixed(value)

    def headed(*names: str) -> list[str]:
        return [
            f"{name} [{length.label}]" for name in (*names, *(f"percentile_{p}" for p in BAND_PERCENTILES))
        ]

    history: list[tuple[Field, ...]] = []
    scatters: list[tuple[Field, ...]] = []
    for front in result.alternatives:
        band = front.history
        for year, *depths in np.vstack([band.at, band.deterministic, band.percentiles]).T.tolist():
            history.append((front.label, year, *map(shown, depths)))
        for name, scatter in (("depth", front.depth), ("cover", front.cover)):
            lengths = map(shown, (scatter.mean, scatter.sd, *scatter.percentiles.values()))
            scatters.append((front.label, front.age, front.at_the_bar, name, *lengths))
    scatter_columns = ("alternative", "year", "probability_at_bar", "of", *headed("mean", "sd"))
    return [
        Sheet("Depth over time", ("alternative", "year", *headed("deterministic")), history),
        Sheet("Depth and cover", scatter_columns, scatters),
    ]
