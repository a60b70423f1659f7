"""Proposes the fates of a survey's rows, beyond the rule for summaries that all tables share."""

import math
import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from coverlife.advice import advise, joined, option
from coverlife.errors import listed, quoted, refuse
from coverlife.inputs.reader_options import ReadOptions, several
from coverlife.measurements.arithmetic import ROWS_SAMPLED, figure, numbers_in
from coverlife.measurements.headings import is_statistic, says, says_any
from coverlife.measurements.summaries import mark_summary_rows, summary_rows
from coverlife.measurements.surveys.measurand import Measurand
from coverlife.measurements.written_units import unit_in
from coverlife.notices import grave
from coverlife.tables.grid import Row, cell_text
from coverlife.tables.layout import answer, rows_statement
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.reading import Mark, SheetReading
from coverlife.tables.table import Column, Table, row_text
from coverlife.tables.words import words

_OTHER_SIZE = 2.2  # the ratio of medians beyond which the numbers under a new title may be of something else
_LONGEST_CHECK = 5  # readings on a calibration block
_OTHER_TESTS = ("cover word", "carbonation word", "chloride", "not a reading")


def mark_rows(sheet: SheetReading, measurand: Measurand, options: ReadOptions) -> None:
    columns = sheet.columns(measurand.role)
    _mark_headings(sheet, columns, measurand, options)
    _mark_further_slices(sheet, columns)
    if lists := _separate_lists(sheet.table, columns):
        _mark_footers_beside_readings(sheet, lists)
    mark_summary_rows(sheet, columns)
    _doubt_calibration(sheet, columns)


def _mark_headings(
    sheet: SheetReading, columns: Sequence[Column], measurand: Measurand, options: ReadOptions
) -> None:
    """Leave out rows that head the readings again. Under a heading of something else, a second table may start."""
    table = sheet.table
    measured = [row.number for row in table.rows if any(looks_numeric(row.cells[c.index]) for c in columns)]
    for above, row in pairwise(table.rows):
        if not measured or not measured[0] < row.number < measured[-1] or any(map(looks_numeric, row.cells)):
            continue
        if _heads_again(table, row, columns, measurand):
            sheet.leave_out(row.number, "heads the readings again")
        elif not sheet.mark_of(row.number).is_stated and _may_head_another(
            table, above, row, columns[0], measurand
        ):
            below = [other.number for other in table.rows if other.number >= row.number]
            for number in below:
                sheet.propose(number, Mark(True, "may belong to a second table", "ask"))
            layout = several(options.layout)
            without_them = answer(layout, table, rows_statement(table, below, False))
            with_them = answer(layout, table, rows_statement(table, [row.number], False))
            raise refuse(
                f"A second table may start here, under {quoted(_heading_in(row, columns[0]))}.",
                advise(
                    "To leave it out, give ",
                    without_them,
                    ". If it holds more readings, give ",
                    with_them,
                    ".",
                ),
                table.where(row.number),
            )


def _heading_in(row: Row, first: Column) -> str:
    return (cell_text(row.cells[first.index]) or " ".join(cell_text(c) for c in row.cells if c != ""))[:200]


def _heads_again(table: Table, row: Row, columns: Sequence[Column], measurand: Measurand) -> bool:
    first, dimension = columns[0], measurand.quantity.dimension
    text = _heading_in(row, first)
    unit = unit_in(text, dimension) if len(text) > 1 else None
    if unit not in (None, unit_in(first.with_unit, dimension) or unit_in(first.group, dimension)):
        return False
    if len(columns) > 1 and all(_repeats_heading(row, column) for column in columns):
        return True
    # "No cover" and "fully carbonated" name the readings too, but in the place of one.
    is_heading = row.cells[first.index] == "" or unit or any(_repeats_heading(row, c) for c in table.columns)
    return bool(is_heading) and measurand.heads(text) and not says(text, "statistic")


def _repeats_heading(row: Row, column: Column) -> bool:
    """Whether the cell is the column's heading again, but for a closing "no."."""
    said = words(cell_text(row.cells[column.index])).removesuffix(" no")
    return bool(said) and said == words(column.name).removesuffix(" no")


def _may_head_another(table: Table, above: Row, row: Row, first: Column, measurand: Measurand) -> bool:
    """Whether a row of words has a unit, is a full row of headings after a gap, or stands over other sizes."""
    text, over_readings = _heading_in(row, first), cell_text(row.cells[first.index])[:200]
    if len(text) > 1 and unit_in(text, measurand.quantity.dimension):
        return True
    if over_readings:
        is_full = len(row.cells) - row.cells.count("") > 1 and row.number > above.number + 1
        return is_full or bool(re.search(r"\w ?[(\[][^()\[\]]{1,8}[)\]]$", over_readings))
    at = bisect_left(table.rows, row.number, key=lambda other: other.number)
    upper, lower = (
        numbers_in(table, first, rows) for rows in (table.rows[max(at - 20, 0) : at], table.rows[at : at + 8])
    )
    if len(upper) < 3 or len(lower) < 2:
        return False
    smaller, larger = sorted((median(upper), median(lower)))
    return larger > _OTHER_SIZE * smaller and (min(lower) > max(upper) or max(lower) < min(upper))


def _doubt_calibration(sheet: SheetReading, columns: Sequence[Column]) -> None:
    """Of several tables under each other, a short one may be the instrument's check on a block."""
    table, first = sheet.table, columns[0].index
    captions = [row for row, _ in table.left_out]
    captions += [row for row in table.rows if not any(map(looks_numeric, row.cells))]
    measured = [row.number for row in sheet.used_rows if looks_numeric(row.cells[first])]
    headings = sorted(row.number for row in captions if columns[0].heading in row.cells)
    for title in (row.number for row in captions if says(row_text(row), "calibration")):
        start = bisect_left(measured, title)
        below = measured[start : start + _LONGEST_CHECK + 1]
        end = next((number for number in headings if below and number > below[0]), math.inf)
        check = [number for number in below if number < end]
        if len(check) <= _LONGEST_CHECK and 2 * len(check) < len(measured):
            for number in check:
                sheet.propose(number, Mark(True, "may be a calibration", "warn"))


def _mark_further_slices(sheet: SheetReading, columns: Sequence[Column]) -> None:
    """In a table of chloride profiles, a core's reading is often repeated beside each of its slices."""
    table, others = sheet.table, sheet.unused_columns
    depth = next((column for column in others if says(column.heading, "depth")), None)
    if depth is None or not any(says(column.heading, "chloride") for column in others):
        return
    for above, row in pairwise(table.rows):
        upper, lower = figure(table, above.cells[depth.index]), figure(table, row.cells[depth.index])
        is_same = all(row.cells[column.index] == above.cells[column.index] for column in columns)
        if is_same and upper and lower and upper.number < lower.number:
            sheet.leave_out(row.number, "another slice of the same core")


def _separate_lists(table: Table, columns: Sequence[Column]) -> list[list[tuple[Column | None, Column]]]:
    """The lists in which one's footer may stand beside another's readings, each as pairs of label and reading columns.

    The table is either one long list, folded into parts that each have their labels, or columns that end in different
    rows.
    """
    strides = {later.index - earlier.index for earlier, later in pairwise(columns)}
    if len(table.rows) > ROWS_SAMPLED:  # among so many readings, one mean changes nothing
        return []
    if len(strides) == 1 and strides != {1} and columns[0].index > 0:
        by_index = {column.index: column for column in table.columns}
        return [[(by_index.get(column.index - 1), column) for column in columns]]
    ends = {max((row.number for row in table.rows if row.cells[c.index] != ""), default=0) for c in columns}
    return [[(None, column)] for column in columns] if len(ends) > 1 else []


def _mark_footers_beside_readings(
    sheet: SheetReading, lists: Sequence[Sequence[tuple[Column | None, Column]]]
) -> None:
    """Judge each list as a table of its own, and mark its cells."""
    table, label, reading = sheet.table, Column(0, "", ""), Column(1, "", "")
    marks: dict[tuple[int, Column], Mark] = {}
    for parts in lists:
        places = [(row, *part) for part in parts for row in table.rows if row.cells[part[1].index] != ""]
        stacked = [
            Row(at, (row.cells[labels.index] if labels else "", row.cells[column.index]))
            for at, (row, labels, column) in enumerate(places)
        ]
        for at, mark in summary_rows(replace(table, rows=stacked), [reading], [label]).items():
            marks[places[at][0].number, places[at][2]] = mark
    has_footers = any(not mark.is_used for mark in marks.values())
    doubted = []
    for (number, column), mark in marks.items():
        is_doubted = mark.doubt in ("ask", "warn") or (has_footers and mark.is_used)
        if not sheet.mark_of(number, column).is_stated and (is_doubted or not mark.is_used):
            sheet.propose(number, replace(mark, doubt="warn" if is_doubted else ""), column)
            doubted += [f"{table.address(number, column)} ({mark.reason})"] if is_doubted else []
    if doubted:
        text = advise(
            f"These cells may not be readings: {listed(doubted)}. Say what they are with ",
            option("layout"),
            ".",
        )
        sheet.notices.append(grave(text, code="cell-in-doubt"))


def check_one_test(sheet: SheetReading, measurand: Measurand) -> None:
    """A list of results may hold several tests in one column, and name each row's test in another."""
    table, first = sheet.table, sheet.columns(measurand.role)[0]
    if measurand.heads(first.heading):
        return
    for column in (column for column in sheet.unused_columns if column.index < first.index):
        labels = dict.fromkeys(cell_text(row.cells[column.index]) for row in sheet.used_rows)
        own = [label for label in labels if measurand.heads(label)]
        others = [label for label in labels if label not in own and says_any(label, *_OTHER_TESTS)]
        if own and others:
            raise refuse(
                f"{column} names other tests too, such as {quoted(others[0])}.",
                advise("Keep one with ", option("where", f"{table.name_of(column)}={own[0]}"), "."),
                table.where(table.header_row, column),
            )


def check_single_readings(sheet: SheetReading, measurand: Measurand) -> None:
    """Warn if every row is the same statistic, such as a mean. Refuse rows of several different statistics."""
    table, columns = sheet.table, sheet.columns(measurand.role)
    rows = [row for row in sheet.used_rows if any(looks_numeric(row.cells[c.index]) for c in columns)]
    for column in (column for column in sheet.unused_columns if column.index < columns[0].index):
        labels = list(dict.fromkeys(cell_text(row.cells[column.index]) for row in rows))
        if not labels or not all(map(is_statistic, labels)):
            continue
        if len(labels) > 1:
            offers = [option("where", f"{table.name_of(column)}={label}") for label in labels[:4]]
            raise refuse(
                f"The rows hold statistics of several kinds, named in {column}, and no single readings.",
                advise("Give the readings themselves, or choose with ", joined(" or ", offers), "."),
                table.where(table.header_row, column),
            )
        text = (
            "The rows are calculated from readings, so their scatter is too small. Give the single readings."
        )
        sheet.notices.append(grave(text, code="statistics-as-readings"))
