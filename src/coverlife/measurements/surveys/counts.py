"""Frequency tables, which give each value or class once, with how often it was read."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from coverlife.advice import advise, joined
from coverlife.errors import InputError, listed, quoted, refuse
from coverlife.measurements.arithmetic import (
    ROWS_SAMPLED,
    adjoin,
    figure,
    figures,
    is_even,
    is_index,
    is_monotone,
    numbers_in,
)
from coverlife.measurements.headings import says
from coverlife.measurements.labels import Label, row_labels
from coverlife.measurements.surveys.measurand import Measurand
from coverlife.measurements.written_units import states_a_unit
from coverlife.notices import grave
from coverlife.tables.grid import MAX_ROWS, Row, cell_text
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.reading import SheetReading
from coverlife.tables.table import Column, Table

COUNT = "count"
MOST_COUNTED = MAX_ROWS

_LEAST_UNEVEN_CLASSES = 4
_NOTHING = ("", "-", "–")

Tallies = dict[Column, list[float]]  # the numbers of each column that holds only numbers of zero or more


def join_classes(sheet: SheetReading, measurand: Measurand) -> None:
    """Where two columns hold the ends of classes, write each class into the first as a range, such as `30-35`."""
    table = sheet.table
    named = [c for c in table.columns if measurand.heads(c.heading) or measurand.heads(c.group)]
    if len(named) < 2 or not adjoin(figures(table, named[0]), figures(table, named[1])):
        return
    start, end = named[0].index, named[1].index
    rows = []
    for row in table.rows:
        cells = list(row.cells)
        if looks_numeric(cells[start]) and looks_numeric(cells[end]):
            cells[start] = f"{cell_text(cells[start])}-{cell_text(cells[end])}"
        rows.append(row._replace(cells=tuple(cells)))
    sheet.table = replace(table, rows=rows)
    sheet.set_aside(named[1], f"ends the classes that column {named[0].letters} starts")


def assign_counts(sheet: SheetReading, measurand: Measurand) -> None:
    """Propose the column that says how often each value was read, or ask whether there is one."""
    table, readings = sheet.table, sheet.columns(measurand.role)
    if len(readings) > 1 and sheet.columns(COUNT):
        fix = advise("Name it with ", measurand.option("column"), ".")
        raise refuse("Counts go with one column of values.", fix, measurand.option("counts"))
    if len(readings) != 1 or sheet.is_settled(COUNT):
        return
    rows = _rows_above_footer(table, readings[0])
    others = (column for column in sheet.unused_columns if not sheet.role(column).is_stated)
    tallies = {column: numbers for column in others if (numbers := _tally(table, column, rows))}
    whole = {column: numbers for column, numbers in tallies.items() if _may_be_counts(column, tallies)}
    named = {column: numbers for column, numbers in whole.items() if says(column.heading, COUNT)}
    values = numbers_in(table, readings[0], rows)
    if not _are_classes(values):
        _warn_of_counts_beside_readings(sheet, measurand, named, are_distinct=len(set(values)) == len(values))
    else:
        _assign_counts_of_classes(sheet, measurand, tallies, whole, named)


def _assign_counts_of_classes(
    sheet: SheetReading, measurand: Measurand, tallies: Tallies, whole: Tallies, named: Tallies
) -> None:
    """Of all the `tallies`, those that are `whole` may be counts, and the `named` are headed so too."""
    table = sheet.table
    if len(named) == 1 and not _only_rise(*named.values()):
        sheet.assign(named, COUNT)
        for column in tallies.keys() - named.keys():
            if _is_running_total(column, tallies) or _are_shares(column, tallies[column]):
                sheet.set_aside(column, "is calculated from the counts")
    elif varied := {column: numbers for column, numbers in whole.items() if len(set(numbers)) > 1}:
        raise _question(sheet, measurand, varied)
    elif shares := [column for column, numbers in tallies.items() if _are_shares(column, numbers)]:
        raise refuse(
            f"{shares[0]} seems to give the share of the readings at each {measurand.noun}, but not their number.",
            advise(
                "Add a column of counts. If each row is one reading, give ",
                measurand.option("counts", "none"),
                ".",
            ),
            table.where(table.header_row, shares[0]),
        )


def _rows_above_footer(table: Table, values: Column) -> list[Row]:
    """The rows that hold a value, without any footer, which would break the order of the classes."""
    rows = [row for row in table.rows[:ROWS_SAMPLED] if figure(table, row.cells[values.index])]
    left = [column for column in table.columns if column.index < values.index]
    if not rows or not left:
        return rows
    labelled = zip(rows, row_labels(rows, left, values), strict=True)
    return [row for row, label in labelled if label not in (Label.ODD, Label.STATISTIC)]


def _warn_of_counts_beside_readings(
    sheet: SheetReading, measurand: Measurand, named: Tallies, are_distinct: bool
) -> None:
    """Warn or ask about counts beside values that are no classes, since each value may then be a mean."""
    for column, counts in list(named.items())[:1]:
        if are_distinct and len(set(counts)) > 1:
            raise _question(sheet, measurand, named)
        if max(counts) > 1:
            sheet.doubt_column(column, "could be the counts")
            text = advise(
                f"{column} is not used. If each {measurand.noun} is an average, their scatter is too small. ",
                advise(
                    "If the column says how often each value was read, give ",
                    measurand.option("counts", sheet.table.name_of(column)),
                    ".",
                ),
            )
            sheet.notices.append(grave(text, code="counts-not-used"))


def _tally(table: Table, column: Column, rows: Sequence[Row]) -> list[float]:
    """The column's numbers, with zero for a gap. Empty if it holds anything else."""
    numbers = []
    for cell in (row.cells[column.index] for row in rows):
        found = figure(table, cell)
        if cell not in _NOTHING and (found is None or found.number < 0):
            return []
        numbers.append(found.number if found else 0.0)
    return numbers if any(numbers) else []


def _may_be_counts(column: Column, tallies: Tallies) -> bool:
    numbers, has_unit = tallies[column], states_a_unit(column.with_unit)
    # Counts of 1, 3, 2 look like the numbers of rows out of order, so only their heading or length can tell.
    may_be_shuffled = len(numbers) >= 8 and not says(column.heading, COUNT)
    is_numbering = is_index(numbers) and (is_monotone(numbers) or may_be_shuffled)
    is_whole = all(number.is_integer() for number in numbers)
    return is_whole and not (has_unit or is_numbering or _is_running_total(column, tallies))


def _is_running_total(column: Column, tallies: Tallies) -> bool:
    return any(list(accumulate(tallies[other])) == tallies[column] for other in tallies if other != column)


def _only_rise(counts: Sequence[float]) -> bool:
    return len(set(counts)) > _LEAST_UNEVEN_CLASSES and list(counts) == sorted(counts)


def _are_shares(column: Column, numbers: Sequence[float]) -> bool:
    """Whether they add up to the whole, or climb to it."""
    totals = (sum(numbers), numbers[-1])
    is_whole = any(math.isclose(total, whole, rel_tol=0.02) for total in totals for whole in (1, 100))
    return is_whole and column.unit in ("", "%") and len(set(numbers)) > 2 and not is_index(numbers)


def _are_classes(values: Sequence[float]) -> bool:
    """Whether each value comes once, and is round or in order: through the table, or through each of its parts."""
    if is_even(sorted(values)) and (len(values) > 3 or is_monotone(values)):
        return True
    if len(values) >= _LEAST_UNEVEN_CLASSES and is_monotone(values):
        return True
    if len(set(values)) == len(values) > _LEAST_UNEVEN_CLASSES and all(value % 5 == 0 for value in values):
        return True
    runs: list[list[float]] = []
    for value in values:
        if not runs or value <= runs[-1][-1]:
            runs.append([])
        runs[-1].append(value)
    return bool(runs) and all(map(is_even, runs))


def _question(sheet: SheetReading, measurand: Measurand, candidates: Tallies) -> InputError:
    table, values = sheet.table, sheet.columns(measurand.role)[0]
    cause = f"{listed(list(map(str, candidates)))} may count how often each value in {values} was read."
    if all(map(_only_rise, candidates.values())):
        cause += " But the numbers only rise. If they are a running total, replace them by each row's own count first."
    for column in candidates:
        sheet.doubt_column(column, "could be the counts")
    names = [table.name_of(column) for column in candidates]
    offers = [measurand.option("counts", name) for name in names[:4]]
    if len(names) > 1:
        offers.append(advise("to add them up, ", measurand.option("counts", *names)))
    fix = advise(
        advise("If they are counts, give ", joined(" or ", offers)),
        advise(". If each row is one reading, give ", measurand.option("counts", "none"), "."),
    )
    return refuse(cause, fix, table.where(table.header_row, next(iter(candidates))))


def mark_uncounted_rows(sheet: SheetReading, values: Column) -> None:
    """Leave out empty classes, and a total: a word for its class, with the count of all above it."""
    total, counts = 0.0, sheet.columns(COUNT)
    for row in sheet.used_rows:
        cells = [row.cells[column.index] for column in counts]
        count = sum(found.number for cell in cells if (found := figure(sheet.table, cell)))
        if total and count == total and not looks_numeric(row.cells[values.index]):
            sheet.leave_out(row.number, "the sum of the counts", values)
        elif all(cell_text(cell) in (*_NOTHING, "0") for cell in cells):
            sheet.leave_out(row.number, "a class without readings", values)
        else:
            total += count


def count_in(table: Table, row: Row, columns: Sequence[Column]) -> int:
    """How many readings a row stands for."""
    total = 0
    for column in columns:
        cell = row.cells[column.index]
        number = 0.0 if cell in _NOTHING else table.number(cell)
        if number is None or not number.is_integer() or not 0 <= number <= MOST_COUNTED:
            raise refuse(
                f"{quoted(cell_text(cell))} is not a count between 0 and {MOST_COUNTED:,}.",
                "Write how many readings had this value.",
                table.where(row.number, column),
            )
        total += int(number)
    return total
