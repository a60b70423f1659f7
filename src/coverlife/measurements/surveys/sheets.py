"""Finds the sheets of a workbook that only sum up or copy the others, and so would distort the scatter."""

from collections.abc import Iterator, Sequence

from coverlife.advice import advise
from coverlife.errors import quoted
from coverlife.inputs.reader_options import ReadOptions, several
from coverlife.measurements.arithmetic import Figure, figure, stem
from coverlife.measurements.headings import is_statistic, says
from coverlife.measurements.summaries import statistics
from coverlife.measurements.surveys.columns import statistics_alone
from coverlife.measurements.surveys.counts import COUNT
from coverlife.measurements.surveys.measurand import Measurand, Spot, gathered
from coverlife.measurements.surveys.numbers import is_statistic_column
from coverlife.notices import caution, grave
from coverlife.tables.grid import cell_text
from coverlife.tables.layout import answer, sheet_statement
from coverlife.tables.reading import Mark, SheetReading, TableReading

_MOST_SUMMED_UP = 200  # members
_LEAST_SUMMED_UP = 3  # members, unless the heading says so too
_LEAST_COPIED = 5  # different values
_OF_A_MEMBER = ("mean", "median", "minimum", "maximum", "standard deviation", "5 % fractile")


def without_summary_sheets(
    reading: TableReading, spots: Sequence[Spot], measurand: Measurand, options: ReadOptions
) -> list[Spot]:
    """The spots of the other sheets. Those that are left out are marked, and have a notice."""
    by_sheet = {found[0].sheet: found for found in gathered(spots, lambda spot: spot.sheet)}
    # The sheets headed as statistics are tried first, and of two copies the later.
    latest_first = list(reversed(by_sheet))
    for sheet in sorted(latest_first, key=lambda sheet: not _is_headed_as_summary(sheet, measurand)):
        others = [spot for other, found in by_sheet.items() if other is not sheet for spot in found]
        mark = _mark_of(by_sheet[sheet], others, measurand) if others and not sheet.mark.is_stated else None
        if mark:
            sheet.mark = mark
            del by_sheet[sheet]
            use = answer(several(options.layout), sheet.table, sheet_statement(sheet.table, True))
            text = advise(
                f"The sheet {quoted(sheet.name)} is left out: it {mark.reason}. To use it, give ", use, "."
            )
            notice = (
                grave(text, code="sheet-not-used")
                if mark.doubt
                else caution(text, code="summary-sheet", level="basis")
            )
            reading.notices.append(notice)
    for sheet in by_sheet:
        columns = [column for column in sheet.columns(measurand.role) if not sheet.role(column).is_stated]
        if _is_headed_as_summary(sheet, measurand) and len({stem(column.name) for column in columns}) > 1:
            raise statistics_alone(sheet.table, columns, measurand)
    return [spot for found in by_sheet.values() for spot in found]


def _is_headed_as_summary(sheet: SheetReading, measurand: Measurand) -> bool:
    return all(map(is_statistic_column, sheet.columns(measurand.role)))


def _mark_of(own: Sequence[Spot], others: Sequence[Spot], measurand: Measurand) -> Mark | None:
    is_headed = _is_headed_as_summary(own[0].sheet, measurand)
    if _is_copy(own, others):
        return Mark(False, "repeats the readings of other sheets")
    is_tally = own[0].sheet.columns(COUNT) and not any(spot.sheet.columns(COUNT) for spot in others)
    if is_tally and len(own) == len(others):
        return Mark(False, "seems to count the readings of the other sheets", "warn")
    if len(own) > _MOST_SUMMED_UP:
        return None
    if _is_summary(own, others, is_headed):
        return Mark(False, "summarises the readings of other sheets")
    are_others_headed = any(
        _is_headed_as_summary(sheet, measurand) for sheet in {spot.sheet for spot in others}
    )
    if is_headed and not are_others_headed and _could_be_summary(own, others):
        return Mark(False, "seems to summarise the other sheets, though it does not match them", "warn")
    return None


def _is_copy(own: Sequence[Spot], others: Sequence[Spot]) -> bool:
    """Whether it has the very readings of another sheet, or of them all, in any order."""
    values = sorted(spot.value for spot in own)
    originals = [others, *gathered(others, lambda spot: spot.sheet)]
    is_telling = len(set(values)) >= _LEAST_COPIED
    return is_telling and any(values == sorted(spot.value for spot in spots) for spots in originals)


def _is_summary(own: Sequence[Spot], others: Sequence[Spot], is_headed: bool) -> bool:
    has_decimals = len(own) > 1 and not all(spot.value.is_integer() for spot in own)
    if len(others) < 2 or not (is_headed or has_decimals or len(own) >= _LEAST_SUMMED_UP):
        return False
    readings = [spot.value for spot in others]
    if all(_is_labelled_statistic(spot, readings) for spot in own):
        return True
    columns = gathered(own, lambda spot: spot.column)
    return any(all(_sum_up(column, members, is_headed) for column in columns) for members in _members(others))


def _could_be_summary(own: Sequence[Spot], others: Sequence[Spot]) -> bool:
    """Whether the values could sum up the others: a mean lies among the readings, and an extreme is one of them."""
    readings = {spot.value for spot in others}
    least, most = min(readings), max(readings)
    return 2 * len({spot.row.number for spot in own}) <= len(others) and all(
        least <= spot.value <= most if says(spot.column.heading, "middle") else spot.value in readings
        for spot in own
    )


def _is_labelled_statistic(spot: Spot, readings: Sequence[float]) -> bool:
    is_labelled = any(is_statistic(cell_text(cell)) for cell in spot.row.cells[: spot.column.index])
    return is_labelled and any(_as_written(spot).equals(number) for _, number in statistics(readings))


def _members(spots: Sequence[Spot]) -> Iterator[list[list[float]]]:
    """Each way of dividing the readings into members: all as one, by sheet, by column, or by the first label."""
    for key in (
        lambda spot: None,
        lambda spot: spot.sheet,
        lambda spot: (spot.sheet, spot.column),
        lambda spot: (spot.sheet, spot.row.cells[spot.sheet.table.columns[0].index]),
    ):
        members = gathered(spots, key)
        if all(len(member) > 1 for member in members):
            yield [[spot.value for spot in member] for member in members]


def _sum_up(spots: Sequence[Spot], members: Sequence[Sequence[float]], is_headed: bool) -> bool:
    """Whether a column gives one statistic of each member. Unless it is headed so, only the means in order count."""
    if len(spots) != len(members):
        return False
    written = list(map(_as_written, spots))
    worked = [dict(reversed(statistics(readings))) for readings in members]
    if not is_headed:
        return all(value.equals(member["mean"]) for value, member in zip(written, worked, strict=True))
    return any(
        all(map(Figure.equals, sorted(written), sorted(member[name] for member in worked)))
        for name in _OF_A_MEMBER
    )


def _as_written(spot: Spot) -> Figure:
    """The spot's value in the fixed unit, with how far rounding may have moved it."""
    found = figure(spot.sheet.table, spot.row.cells[spot.column.index])
    return Figure(spot.value, found.slack * spot.value / found.number if found and found.number else 0.0)
