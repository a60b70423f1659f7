"""Takes the numbers from the reading of a survey.

Surveyors write remarks and bounds at the worst spots, so no cell that is not a plain number is passed over unseen.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from coverlife.advice import advise
from coverlife.errors import InputError, Problems, listed, located, quoted, refuse
from coverlife.inputs.reader_options import ReadOptions, several
from coverlife.inputs.units import LENGTH, Unit
from coverlife.measurements.arithmetic import ROWS_SAMPLED, figure, numbers_in, stem
from coverlife.measurements.cells import (
    MOST_PROBLEMS,
    RANGE,
    Amount,
    NoUnit,
    Unreadable,
    footnotes_used,
    has_footnote,
    read_amount,
    read_slice,
    says_no_value,
    unusable_cells,
)
from coverlife.measurements.column_units import missing_unit
from coverlife.measurements.headings import is_statistic
from coverlife.measurements.surveys.counts import COUNT, MOST_COUNTED, count_in
from coverlife.measurements.surveys.measurand import Measurand, Spot
from coverlife.measurements.surveys.numbers import reading_unit
from coverlife.measurements.written_units import unit_in
from coverlife.notices import caution, grave
from coverlife.tables.grid import Cell, Row, cell_text
from coverlife.tables.layout import answer, cell_statement
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.reading import Mark, SheetReading
from coverlife.tables.table import Column, Table
from coverlife.tables.words import words

_FRACTION = re.compile(r"\d/\d|[¼½¾⅛⅜⅝⅞]")  # 2 1/4 in
_HEDGED = re.compile(
    r"(?:[(\[~≈]|ca?\.?|approx\.?)? ?(?P<number>\d[\d.,]*) ?(?:[)\]?]|\((?P<remark>[^\d()]{4,})\))?",
    re.IGNORECASE,
)
_FAR = 4  # times the usual reading, either way
_RARE = 3  # rows to each that lacks a reading
_AS_COUNTED = {
    "<": "less: {}. Each counts as half its bound, and may be less still.",
    ">": "greater: {}. Each counts as its bound, which is unconservative. Measure them if you can.",
}


def replace_hedges(sheet: SheetReading, measurand: Measurand) -> None:
    """Read `(33)`, `~33` and `33 (link)` as 33 if that is like the rest, and mark those cells."""
    table, rows = sheet.table, list(sheet.table.rows)
    for column in sheet.columns(measurand.role):
        numbers = sorted(numbers_in(table, column)) or [0.0]
        usual = numbers[len(numbers) // 2]
        for at, row in enumerate(rows):
            cell = row.cells[column.index]
            number = _hedged_number(cell, measurand)
            found = figure(table, number) if number else None
            if found and usual / _FAR <= found.number <= usual * _FAR and not _numbers_the_columns(row):
                sheet.propose(row.number, Mark(True, f"is written {quoted(cell)}", "mention"), column)
                rows[at] = row._replace(
                    cells=(*row.cells[: column.index], number, *row.cells[column.index + 1 :])
                )
    sheet.table = replace(table, rows=rows)


def _hedged_number(cell: Cell, measurand: Measurand) -> str:
    found = _HEDGED.fullmatch(cell[:200]) if isinstance(cell, str) and not cell.isdigit() else None
    if found is None or found["number"] == cell:
        return ""
    remark = found["remark"] or ""
    return (
        ""
        if remark and (is_statistic(remark) or unit_in(remark, measurand.quantity.dimension))
        else found["number"]
    )


def _numbers_the_columns(row: Row) -> bool:
    """Whether it is (1), (2), (3) under the headings."""
    texts = [cell_text(cell) for cell in row.cells if cell != ""]
    return len(texts) > 1 and all(text.startswith("(") for text in texts)


def spots_on(sheet: SheetReading, measurand: Measurand, options: ReadOptions) -> list[Spot]:
    """Every reading of one sheet. A cell that gives none is marked, and asked about if it may be a bad spot."""
    rows, counts = sheet.used_rows, sheet.columns(COUNT)
    spots, unread = list[Spot](), dict[tuple[Row, Column], Unreadable]()
    problems = Problems()
    for column in sheet.columns(measurand.role):
        unit = reading_unit(sheet, column, measurand, options)
        for row in (row for row in rows if sheet.mark_of(row.number, column).is_used):
            try:
                spots.append(_spot(sheet, row, column, unit, measurand, in_classes=bool(counts)))
            except Unreadable as reason:
                unread[row, column] = reason
            except NoUnit:  # one answer serves every column of a grid
                raise missing_unit(sheet.table, column, measurand.quantity) from None
            except InputError as error:
                problems.extend(error.problems)
                if len(problems) >= MOST_PROBLEMS:
                    break
    problems.raise_any()
    _account_for_unread(sheet, unread, measurand, options)
    _warn_of_remarks_alone(sheet, measurand)
    _warn_of_marked_cells(sheet, spots, measurand)
    return _as_counted(sheet, spots, counts) if counts else spots


def _spot(
    sheet: SheetReading, row: Row, column: Column, unit: Unit | None, measurand: Measurand, in_classes: bool
) -> Spot:
    cell = row.cells[column.index]
    try:
        if row.fault:
            raise refuse(row.fault, "With decimal commas, separate the cells by semicolons or tabs.")
        amount = _amount(sheet.table, cell, unit, measurand, in_classes or measurand.varies_within_spot)
        return Spot(measurand.value(amount, cell), sheet, row, column, amount.sign)
    except InputError:
        with located(sheet.table.where(row.number, column)):
            raise


def _amount(table: Table, cell: Cell, unit: Unit | None, measurand: Measurand, takes_ranges: bool) -> Amount:
    dimension = measurand.quantity.dimension
    text = cell if isinstance(cell, str) and dimension is LENGTH else ""
    if _FRACTION.search(text) or (takes_ranges and RANGE.search(text)):
        least, most = read_slice(table, cell, unit)
        if least == most or takes_ranges:
            return Amount(round((least + most) / 2, 6), LENGTH.fixed)
    return read_amount(table, cell, dimension, unit)


def _as_counted(sheet: SheetReading, spots: Sequence[Spot], counts: Sequence[Column]) -> list[Spot]:
    times = [count_in(sheet.table, spot.row, counts) for spot in spots]
    if sum(times) > MOST_COUNTED:
        raise refuse(f"The counts add up to more than the limit of {MOST_COUNTED:,}.", "Check their column.")
    text = "Each reading counts as the value of its row, or the middle of its class."
    sheet.notices.append(caution(text, code="readings-in-classes", level="basis"))
    return [spot for spot, count in zip(spots, times, strict=True) for _ in range(count)]


def _says_not_measured(cell: Cell, measurand: Measurand) -> bool:
    """Whether a cell says that nothing was measured, as `n/a` does. `none` may well be a reading of zero."""
    text = cell_text(cell)[:200]
    return says_no_value(text) and words(text) != "none" and not measurand.titles(text)


def _account_for_unread(
    sheet: SheetReading,
    unread: dict[tuple[Row, Column], Unreadable],
    measurand: Measurand,
    options: ReadOptions,
) -> None:
    """Mark the cells that gave no number, and ask about those that may be the worst spots.

    No rule can tell "bar exposed" from "scaffold in the way", so the user is asked unless they chose the row.
    """
    table, unusable, asked = sheet.table, [], []
    places = _places_of_readings(sheet, sheet.columns(measurand.role)) if unread else set()
    for (row, column), reason in unread.items():
        cell = row.cells[column.index]
        if _says_not_measured(cell, measurand) or is_statistic(cell_text(cell)):
            sheet.cells[row.number, column.index] = Mark(False, str(reason))
            continue
        why = (
            f"{quoted(cell_text(cell), 30)} is not a {measurand.noun}"
            if reason.may_be_a_reading
            else str(reason)
        )
        is_asked = (
            reason.may_be_a_reading
            and row.number in places
            and not sheet.mark_of(row.number, column).is_stated
        )
        sheet.cells[row.number, column.index] = Mark(False, why, "ask" if is_asked else "warn")
        unusable.append(f"{table.address(row.number, column)} ({why})")
        asked += [(row, column)] if is_asked else []
    if asked:
        cells = [f"{table.address(r.number, c)} {quoted(cell_text(r.cells[c.index]), 30)}" for r, c in asked]
        statements = (
            cell_statement(table, row.number, column, False) for row, column in asked[:MOST_PROBLEMS]
        )
        raise refuse(
            f"These give no {measurand.noun}, but may be the worst locations of the survey: {listed(cells)}.",
            advise(
                f'Write a number in each, or a bound with "{measurand.unsafe_sign}", ',
                'or "n/a" if nothing was measured. ',
                advise(
                    "To go on without them, give ", answer(several(options.layout), table, *statements), "."
                ),
            ),
            table.where(asked[0][0].number, asked[0][1]),
        )
    sheet.notices += unusable_cells(unusable)


def _places_of_readings(sheet: SheetReading, columns: Sequence[Column]) -> set[int]:
    """The rows where words stand for a reading. Elsewhere they are a title, a note or a signature."""
    table = sheet.table
    measured = [row for row in sheet.used_rows if any(looks_numeric(row.cells[c.index]) for c in columns)]
    if not measured:
        return set()
    first, last, labels = measured[0].number, measured[-1].number, table.columns[0]
    if labels in columns:
        reach = 1 if len(table.columns) > 1 else 0
        return {row.number for row in table.rows if first - reach <= row.number <= last + reach}
    stems = Counter(stem(row.cells[labels.index]) for row in measured[:ROWS_SAMPLED])
    are_free = 2 * len(stems) > stems.total()

    def is_place(row: Row) -> bool:
        label = row.cells[labels.index]
        if first <= row.number <= last:
            return label != "" or "" in stems
        if label == "" or _numbers_the_columns(row):
            return False
        return row.number in (first - 1, last + 1) if are_free else stem(label) in stems

    return {row.number for row in table.rows if is_place(row)}


def _warn_of_remarks_alone(sheet: SheetReading, measurand: Measurand) -> None:
    """Warn of spots that have no reading but do have a remark, such as "bar exposed"."""
    table, rows, columns = sheet.table, sheet.used_rows, sheet.columns(measurand.role)
    empty = [row for row in rows if all(_says_not_measured(row.cells[c.index], measurand) for c in columns)]
    if not empty or len(rows) < _RARE * len(empty):  # where many are empty, only some spots were tested
        return
    places = _places_of_readings(sheet, columns)
    on_the_right = (column for column in table.columns if column.index > columns[-1].index)
    sparse = [c for c in on_the_right if 2 * sum(row.cells[c.index] != "" for row in rows) < len(rows)]
    cells = ((row, row.cells[column.index]) for column in sparse for row in empty if row.number in places)
    remarks = [
        f"{table.address(row.number)} ({quoted(cell_text(cell), 30)})"
        for row, cell in cells
        if not looks_numeric(cell) and not _says_not_measured(cell, measurand)
    ]
    if remarks:
        text = (
            f"Some locations have a remark but no reading, and are left out: {listed(remarks)}. If they are the worst "
            f'ones, the result is unconservative: write a number, or a bound with "{measurand.unsafe_sign}".'
        )
        sheet.notices.append(grave(text, code="remark-without-reading"))


def _warn_of_marked_cells(sheet: SheetReading, spots: Sequence[Spot], measurand: Measurand) -> None:
    """Warn of the cells that are used although they hold a bound, a footnote or a remark."""
    bounds, footnoted, hedged = [], [], []
    for spot in spots:
        cell, mark = spot.row.cells[spot.column.index], sheet.mark_of(spot.row.number, spot.column)
        if spot.sign == measurand.unsafe_sign:
            bounds.append(f"{spot.cell} {quoted(cell)}")
            sheet.propose(spot.row.number, Mark(True, "is only a bound", "warn"), spot.column)
        elif has_footnote(cell):
            footnoted.append(f"{spot.cell} {quoted(cell)}")
        elif mark.doubt == "mention" and (spot.row.number, spot.column.index) in sheet.cells:
            hedged.append(f"{spot.cell} {mark.reason}")
    if bounds:
        text = f"Some {measurand.noun}s are only known to be {_AS_COUNTED[measurand.unsafe_sign]}"
        sheet.notices.append(grave(text.format(listed(bounds)), code="reading-is-a-bound"))
    sheet.notices += footnotes_used(footnoted)
    if hedged:
        text = f"Cells with a remark count as their number: {listed(hedged)}."
        sheet.notices.append(caution(text, code="cell-has-remark", level="basis"))
