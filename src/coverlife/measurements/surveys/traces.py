"""Cover meters scan the same bars several times. Each bar is one reading, however often it was passed.

Counted apart, the repeats would make the survey seem larger than it is, and so its mean and scatter surer.
"""

import math
from collections.abc import Hashable, Sequence
from functools import partial
from statistics import fmean, stdev

from coverlife.advice import advise
from coverlife.inputs.reader_options import ReadOptions, several
from coverlife.measurements.arithmetic import ROWS_SAMPLED, figure, numbers_in
from coverlife.measurements.headings import says
from coverlife.measurements.questions import naming
from coverlife.measurements.surveys.measurand import Spot, gathered
from coverlife.notices import caution, grave
from coverlife.tables.layout import answer, role_statement
from coverlife.tables.reading import Role, SheetReading
from coverlife.tables.table import Column

TRACE = "trace"  # the role of a column that numbers the scans

_REPEATABILITY = 1.5  # mm: the standard deviation within which readings may be of one bar
_LEAST_CONTRAST = 3.0  # the standard deviation of all the readings over that within a bar
_LEAST_REPEATS = 6  # where no heading speaks of traces
_LEAST_BARS = 3

Bars = list[list[Spot]]  # the readings of each


def once_for_each_bar(sheet: SheetReading, spots: Sequence[Spot], options: ReadOptions) -> list[Spot]:
    """Each bar as the mean of its traces, where a heading and the numbers both show them, or the user says so."""
    if stated := sheet.columns(TRACE):
        return _means(sheet, max(_groupings(sheet, spots, stated[0]), key=_are_repeats))
    columns = list(dict.fromkeys(spot.column for spot in spots))
    if len(spots) > 10 * ROWS_SAMPLED or sheet.is_settled(TRACE) or sheet.columns("count"):
        return list(spots)
    if len(columns) > 1:
        return _once_for_each_row(sheet, spots, columns)
    for column in sorted(sheet.unused_columns, key=lambda column: not says(column.heading, TRACE)):
        bars = (
            None
            if sheet.role(column).is_stated
            else next(filter(_are_repeats, _groupings(sheet, spots, column)), None)
        )
        if bars and says(column.heading, TRACE):
            sheet.assign([column], TRACE)
            return _means(sheet, bars)
        if bars and len(spots) - len(bars) >= _LEAST_REPEATS:
            sheet.roles[column.index] = Role(
                reason="could number the scans of the same bars", is_doubted=True
            )
            _warn(sheet, bars, answer(several(options.layout), sheet.table, role_statement(column, TRACE)))
            break
    return list(spots)


def _once_for_each_row(sheet: SheetReading, spots: Sequence[Spot], columns: Sequence[Column]) -> list[Spot]:
    """Average each row into one bar, where the scans of the same bars have a column each."""
    bars = gathered(spots, lambda spot: spot.row.number)
    if _are_repeats(bars) and all(says(column.heading, TRACE) for column in columns):
        return _means(sheet, bars)
    if _are_repeats(bars) and len(spots) - len(bars) >= _LEAST_REPEATS:
        _warn(sheet, bars, naming(sheet.table, "cover_column", columns[:1]))
    return list(spots)


def _groupings(sheet: SheetReading, spots: Sequence[Spot], traces: Column) -> list[Bars]:
    """The possible groupings of the readings into bars: the sheet as one scan, or each member scanned apart."""
    others = [column for column in sheet.unused_columns if column != traces]
    position = next((c for c in others if says(c.heading, "position") and numbers_in(sheet.table, c)), None)
    labels = [
        c for c in others if c != position and 2 * len({s.row.cells[c.index] for s in spots}) <= len(spots)
    ]
    found = []
    for member in (*labels[:2], None):
        scans = gathered(spots, partial(_scan_of, member))
        found.append([bar for scan in scans for bar in _bars_of(scan, traces, position)])
    return found[::-1]


def _scan_of(member: Column | None, spot: Spot) -> Hashable:
    return spot.group, member and spot.row.cells[member.index]


def _bars_of(scan: Sequence[Spot], traces: Column, position: Column | None) -> Bars:
    """Group the readings of one scan into bars, by the nearest position, or else by their order in each trace."""
    passes = gathered(scan, lambda spot: spot.row.cells[traces.index])
    longest = max(passes, key=len)
    if len(passes) < 2 or len(longest) < 2:
        return [[spot] for spot in scan]
    places = {spot.row.number: float(at) for spots in passes for at, spot in enumerate(spots)}
    if position and all(figure(spot.sheet.table, spot.row.cells[position.index]) for spot in scan):
        rows = [spot.row for spot in scan]
        places = dict(
            zip((row.number for row in rows), numbers_in(scan[0].sheet.table, position, rows), strict=True)
        )
    centres = sorted(places[spot.row.number] for spot in longest)
    reach = (centres[-1] - centres[0]) / (len(centres) - 1) / 3
    ordered = sorted(scan, key=lambda spot: places[spot.row.number])
    bars = [[ordered[0]]]
    for spot in ordered[1:]:
        if places[spot.row.number] - places[bars[-1][0].row.number] > reach:
            bars.append([])
        bars[-1].append(spot)
    return [sorted(bar, key=lambda spot: spot.row.number) for bar in bars]


def _are_repeats(bars: Bars) -> bool:
    """Whether the readings of a bar agree as only an instrument's repeats do, while the bars differ."""
    values = [spot.value for bar in bars for spot in bar]
    repeats = len(values) - len(bars)
    if len(bars) < _LEAST_BARS or 3 * repeats < len(values):
        return False
    means = [fmean(spot.value for spot in bar) for bar in bars]
    squares = sum((spot.value - mean) ** 2 for bar, mean in zip(bars, means, strict=True) for spot in bar)
    within = math.sqrt(squares / repeats)
    return within <= _REPEATABILITY and stdev(values) > _LEAST_CONTRAST * within


def _means(sheet: SheetReading, bars: Bars) -> list[Spot]:
    """One spot for each bar, with the mean of its readings and the cell of the first."""
    count = sum(map(len, bars))
    text = f"The {count:,} readings are repeated scans of {len(bars):,} bars. Each bar counts once, as their mean."
    sheet.notices.append(caution(text, code="traces-averaged", level="basis"))
    return [bar[0]._replace(value=fmean(spot.value for spot in bar)) for bar in bars]


def _warn(sheet: SheetReading, bars: Bars, remedy: str) -> None:
    text = (
        f"The {sum(map(len, bars)):,} readings agree like repeated scans of {len(bars):,} bars. If that is what they "
        "are, the survey seems larger than it is, and the result is unconservative. To count each bar once, give "
    )
    sheet.notices.append(grave(advise(text, remedy, "."), code="repeated-readings"))
