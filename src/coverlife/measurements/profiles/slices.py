"""Reads the depth and the content of each slice, and records every cell that gives none."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import takewhile
from statistics import fmean
from typing import NamedTuple

from coverlife.advice import advise, option
from coverlife.errors import InputError, Problems, listed, located, quoted, refuse
from coverlife.inputs.reader_options import ReadOptions, several
from coverlife.inputs.units import CHLORIDE, LENGTH, Unit
from coverlife.measurements.arithmetic import figure
from coverlife.measurements.cells import (
    MOST_PROBLEMS,
    NoUnit,
    Unreadable,
    footnotes_used,
    has_footnote,
    ranges_behind_date,
    read_amount,
    read_slice,
    says_no_value,
    slice_from_date,
    unusable_cells,
)
from coverlife.measurements.column_units import CONTENT, DEPTH, find_unit, missing_unit, unit_of
from coverlife.measurements.headings import is_known_heading, names_a_core, says_any, slice_end
from coverlife.measurements.profiles.columns import Series
from coverlife.measurements.profiles.depths import slice_direction
from coverlife.measurements.profiles.salts import share_of_chloride
from coverlife.measurements.written_units import unit_in
from coverlife.tables.grid import Cell, Row, cell_text
from coverlife.tables.layout import answer, rows_statement
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.reading import Mark, SheetReading
from coverlife.tables.table import Column, Table
from coverlife.tables.words import label_key

SHARE_OF_LIMIT = {"half": 0.5, "zero": 0.0, "limit": 1.0, "omit": None}
_TAKEN_AS = {"half": "half the limit", "zero": "zero", "limit": "the limit"}
_COLUMNS_SEARCHED = 40


class Point(NamedTuple):
    depth: float  # mm, at the middle of the slice
    content: float | None  # None where it was left out
    unit: Unit | None
    cell: str  # the address of its content
    row: Row
    column: Column
    reach: float = 0.0  # mm: half the thickness of its slice, where that is given

    @property
    def written(self) -> Cell:
        return self.row.cells[self.column.index]


class _Depths:
    """Reads the ends of one series' slices, in mm."""

    def __init__(self, sheet: SheetReading, series: Series, options: ReadOptions) -> None:
        self._sheet, self._series, self._reads_dates = sheet, series, options.date_ranges
        self._known: dict[tuple[Cell, int], tuple[float, float]] = {}
        self.dates: dict[str, None] = {}  # that were read back as ranges
        self._columns = [*series.depth, *sheet.columns("thickness")] if series.depth else [series.content]
        if series.depth:  # either of two columns may state the unit of both
            both = zip(self._columns, reversed(self._columns), strict=True)
            self.units = [unit_of(sheet, column, DEPTH, options, other) for column, other in both]
        else:
            heading = replace(series.content, heading=series.content.name)
            self.units = [find_unit(sheet, heading, DEPTH, options, sheet.table.columns[0])]
        self._direction = self._thickness_direction() if len(self._columns) > len(series.depth) > 0 else 0

    def _thickness_direction(self) -> int:
        depth, thickness = self._columns[0], self._columns[-1]
        by_heading = {"from": 1, "to": -1}.get(slice_end(depth.heading), 0)
        if len(self._columns) == 2 and (
            direction := slice_direction(self._sheet.table, depth, thickness) or by_heading
        ):
            return direction
        cause = f"It is not clear which end of each slice {depth} holds."
        raise refuse(
            cause, 'Head it "Depth from" or "Depth to". If it is the middle, the thickness is not needed.'
        )

    def ends(self, row: Row) -> tuple[float, float]:
        """The depths of the slice's two faces in mm. They are equal where only its middle is given."""
        slices = [self._in(row, column, unit) for column, unit in zip(self._columns, self.units, strict=True)]
        if len(slices) == 1:
            return slices[0]
        first, second = fmean(slices[0]), fmean(slices[1])
        return (first, first + self._direction * second) if self._direction else (first, second)

    def _in(self, row: Row, column: Column, unit: Unit | None) -> tuple[float, float]:
        table, is_heading = self._sheet.table, not self._series.depth
        cell = column.name if is_heading else row.cells[column.index]
        if (cell, column.index) not in self._known:
            with located(table.where(table.header_row if is_heading else row.number, column)):
                try:
                    self._known[cell, column.index] = self._slice(cell, unit)
                except NoUnit:
                    # One answer serves all the headings.
                    asked = self._sheet.columns("chloride")[0] if is_heading else column
                    raise missing_unit(table, asked, DEPTH) from None
        return self._known[cell, column.index]

    def _slice(self, cell: Cell, unit: Unit | None) -> tuple[float, float]:
        if ranges_behind_date(cell) is None:
            return read_slice(self._sheet.table, cell, unit)
        if not self._reads_dates:
            raise refuse(
                f"The depth is the date {cell_text(cell)}: a spreadsheet makes dates of ranges like 5-10.",
                advise(
                    "Give ", option("date_ranges"), " to read it back as a range, or type it again as text."
                ),
            )
        if unit is None:
            raise NoUnit
        start, end = slice_from_date(cell, unit, self._sure_ends)
        self.dates[f"{cell_text(cell)} as {unit.from_fixed(start):g}–{unit.from_fixed(end):g}"] = None
        return start, end

    @cached_property
    def _sure_ends(self) -> set[float]:
        """Where the slices that are beyond doubt end."""
        table, unit = self._sheet.table, self.units[0] or LENGTH.fixed
        cells: set[Cell] = {column.name for column in table.columns}
        if self._series.depth:
            cells = {row.cells[self._series.depth[0].index] for row in table.rows}
        ends, doubtful = set(), []
        for cell in cells:
            if ranges := ranges_behind_date(cell):
                doubtful.append([(unit.to_fixed(low), unit.to_fixed(high)) for low, high in ranges])
                continue
            try:
                ends.add(read_slice(table, cell, unit)[1])
            except (Unreadable, InputError):
                continue
        for slices in sorted(doubtful, key=lambda slices: slices[-1]):
            ends.update(end for start, end in slices if len(slices) == 1 or start in ends)
        return ends


def _column_of_units(table: Table) -> Column | None:
    """The column that gives each row's own unit of chloride, if the rows differ in it."""
    for column in table.columns[:_COLUMNS_SEARCHED]:
        first = cell_text(table.rows[0].cells[column.index])[:100]
        if looks_numeric(first) or not unit_in(first, CHLORIDE):
            continue
        cells = {cell_text(row.cells[column.index])[:100] for row in table.rows} - {""}
        if len({unit_in(cell, CHLORIDE) for cell in cells} - {None}) > 1:
            return column
    return None


class SeriesReader:
    """Reads one column of contents against its depths. `unit` is None where each cell brings its own."""

    def __init__(self, sheet: SheetReading, series: Series, options: ReadOptions) -> None:
        self._sheet, self._table, self._series, self._options = sheet, sheet.table, series, options
        self._below_limit: list[str] = []
        self._footnoted: list[str] = []
        self._unreadable: list[str] = []
        self._depths = _Depths(sheet, series, options)
        # Where depths run across the header, the first heading may state the unit of either.
        content, corner = series.content, None if series.depth else sheet.table.columns[0]
        if corner and not unit_in(content.unit, CHLORIDE):
            content = Column(content.index, "", "", group=content.group)
        self.unit = unit_of(sheet, content, CONTENT, options, corner)
        self._row_units = None if options.chloride_unit else _column_of_units(sheet.table)
        headed = replace(corner, group=content.group or corner.group) if corner else content
        is_chosen = sheet.role(series.content).is_stated
        self._share = share_of_chloride(sheet, headed, not (series.name or corner), is_chosen, options)

    def points(self, rows: Sequence[Row], problems: Problems) -> Iterator[Point]:
        for row in rows:
            if len(problems) >= MOST_PROBLEMS:
                return
            try:
                if point := self._point(row):
                    yield point
            except InputError as error:
                problems.extend(problem for problem in error.problems if problem not in problems)
        self._report()

    def _point(self, row: Row) -> Point | None:
        table, series, column = self._table, self._series, self._series.content
        cell = row.cells[column.index]
        if row.fault:
            fix = "With decimal commas, separate the cells by semicolons or tabs."
            raise refuse(row.fault, fix, table.where(row.number))
        cells = [cell, *(row.cells[depth.index] for depth in series.depth)]
        if not any(map(looks_numeric, cells)):
            self._skip_text(row, cells)
            return None
        try:
            start, end = self._depths.ends(row)
        except Unreadable as reason:
            self._leave_out_row(row, f"no depth: {reason}", cell == "" or self._is_caption(row))
            return None
        address, depth = table.address(row.number, column), (start + end) / 2
        lost = Point(depth, None, None, address, row, column)
        if not self._sheet.mark_of(row.number, column).is_used:
            return lost
        try:
            content, unit = self._content(cell, row, address)
        except Unreadable as reason:
            self._leave_out(row, str(reason), reason.expected)
            # Where cores share a column of depths, a gap only means that this one was cut differently.
            return None if series.name and cell == "" else lost
        return Point(depth, content * self._share, unit, address, row, column, abs(end - start) / 2)

    def _is_caption(self, row: Row) -> bool:
        """Whether the row is a caption above one of several tables, such as `Core no.` beside a number."""
        if not self._series.depth:
            return False
        index, above = self._series.depth[0].index, self._table.row(row.number - 1)
        text = cell_text(row.cells[index])
        is_label = text.endswith(":") or names_a_core(text) or says_any(text, "age", "cover")
        return is_label and not (above and looks_numeric(above.cells[index]))

    def _skip_text(self, row: Row, cells: Sequence[Cell]) -> None:
        texts = [cell_text(cell)[:200] for cell in cells]
        if len(texts) > 1 and all(texts):
            self._ask_if_second_table(row, texts)
        measured = self._sheet.columns("chloride", "depth")
        if not any(looks_numeric(row.cells[column.index]) for column in measured):
            self._sheet.leave_out(row.number, "holds no measurement")
        elif any(texts) or not self._series.depth:
            reason = Unreadable(cells[0])
            self._leave_out(row, str(reason), reason.expected or bool(self._series.depth))

    def _ask_if_second_table(self, row: Row, texts: Sequence[str]) -> None:
        """Ask whether a row of words starts a second table. `texts` are its cells under the content and the depths."""
        table, given = self._table, several(self._options.layout)
        units = [unit_in(texts[0], CHLORIDE), *(unit_in(text, LENGTH) for text in texts[1:])]
        current = [self.unit, *self._depths.units]
        has_other_unit = any(unit and unit != now for unit, now in zip(units, current, strict=False))
        headings = [column.heading for column in (self._series.content, *self._series.depth)]
        if list(map(label_key, texts)) == list(map(label_key, headings)):
            return
        if not (has_other_unit or is_known_heading(texts[1]) or self._heads_other_numbers(row, texts)):
            return
        rest = [other.number for other in table.rows if other.number >= row.number]
        fix = advise("To leave it out, give ", answer(given, table, rows_statement(table, rest, False)), ". ")
        if has_other_unit:
            fix = advise(fix, "To use it, give it the same units as the first, or a sheet of its own.")
        else:
            same = answer(given, table, rows_statement(table, [row.number], False))
            fix = advise(fix, "If it holds the same as the first, give ", same, ".")
        raise refuse(
            "A second table starts here, under other headings or units.", fix, table.where(row.number)
        )

    def _heads_other_numbers(self, row: Row, texts: Sequence[str]) -> bool:
        """Whether a row that is set apart has numbers right under it, and those do not run as slices do."""
        table, content, depth = self._table, self._series.content, self._series.depth[0]
        above, below = table.row(row.number - 1), (table.row(row.number + step) for step in range(1, 4))
        if (
            row is table.rows[0]
            or (above and above.cells[content.index] != "")
            or any(map(says_no_value, texts))
        ):
            return False
        cells = takewhile(bool, (other and figure(table, other.cells[depth.index]) for other in below))
        depths = [found.number for found in cells if found]
        return bool(depths) and not (len(depths) > 2 and depths == sorted(depths))

    def _leave_out(self, row: Row, reason: str, is_expected: bool) -> None:
        column = self._series.content
        if self._sheet.mark_of(row.number, column).is_used:
            self._sheet.cells[row.number, column.index] = Mark(False, reason, "" if is_expected else "warn")
            if not is_expected:
                self._unreadable.append(f"{self._table.address(row.number, column)} ({reason})")

    def _leave_out_row(self, row: Row, reason: str, is_expected: bool) -> None:
        """Leave out a row whose depth cannot be read.

        If other cores there have their own depths, only this cell goes.
        """
        if not self._series.depth or len(self._sheet.columns("depth")) > len(self._series.depth):
            self._leave_out(row, reason, is_expected)
        elif not self._sheet.mark_of(row.number).doubt:
            self._sheet.rows[row.number] = Mark(False, reason, "" if is_expected else "warn")
            if not is_expected:
                self._unreadable.append(
                    f"{self._table.address(row.number, self._series.depth[0])} ({reason})"
                )

    def _content(self, cell: Cell, row: Row, address: str) -> tuple[float, Unit]:
        table, column = self._table, self._series.content
        own_unit = unit_in(cell_text(row.cells[self._row_units.index]), CHLORIDE) if self._row_units else None
        try:
            number, unit, sign = read_amount(table, cell, CHLORIDE, own_unit or self.unit)
        except NoUnit:
            raise missing_unit(table, column if self._series.depth else table.columns[0], CONTENT) from None
        except InputError:
            with located(table.where(row.number, column)):
                raise
        if number < 0:
            raise Unreadable(cell, "is negative")
        if sign == ">":
            raise Unreadable(cell, "is only a lower bound")
        if sign == "<":
            number *= self._share_of_limit(cell)
            self._below_limit.append(f"{address} {quoted(cell)}")
        if has_footnote(cell):
            self._footnoted.append(f"{address} {quoted(cell)}")
        return number, unit

    def _share_of_limit(self, cell: Cell) -> float:
        share = SHARE_OF_LIMIT[self._options.below_limit]
        if share is None:
            omitted = Unreadable(cell, "is below the detection limit")
            omitted.expected = True
            raise omitted
        return share

    def _report(self) -> None:
        sheet = self._sheet
        if self._below_limit:
            taken = (
                f"Contents below the detection limit are taken as {_TAKEN_AS[self._options.below_limit]} ("
            )
            sheet.notes.append(advise(taken, option("below_limit"), f"): {listed(self._below_limit)}."))
        if self._depths.dates:
            sheet.notes.append(
                f"These dates are read as ranges of depth: {listed(list(self._depths.dates), 12)}."
            )
        sheet.notices += [*footnotes_used(self._footnoted), *unusable_cells(self._unreadable)]
