"""A table as it was found in a sheet: its columns, its rows and what was left out."""

import re
from bisect import bisect_left
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby

from coverlife.errors import did_you_mean, listed, quoted, refuse
from coverlife.tables.grid import Cell, Grid, Row, cell_text, column_letters, row_numbered
from coverlife.tables.numbers import DecimalMark, read_number
from coverlife.tables.words import label_key


@dataclass(frozen=True)
class Column:
    index: int  # into a row's cells; 0 is column A
    heading: str  # as written, or empty
    name: str  # the heading without a unit in brackets
    unit: str = ""  # from those brackets, or from a row of units
    group: str = ""  # a heading above this one, which may span several columns
    is_turned: bool = False  # it is a row of the sheet

    @property
    def letters(self) -> str:
        return str(self.index + 1) if self.is_turned else column_letters(self.index)

    @property
    def with_unit(self) -> str:
        """The heading followed by the unit, as a text in which to look for a unit."""
        return f"{self.heading} ({self.unit})"

    @property
    def with_unit_once(self) -> str:
        """The same, but the heading alone where that holds the unit already."""
        return self.heading if self.unit in self.heading else self.with_unit

    def __str__(self) -> str:
        place = f"row {self.letters}" if self.is_turned else f"column {self.letters}"
        return f"{quoted(self.heading)} ({place})" if self.heading else place


@dataclass(frozen=True)
class Table:
    """Every row has a cell for every column. Cells of a text file stay text until `number` is asked."""

    file: str
    sheet: str  # empty for a text file
    header_row: int  # 0 where there are no headings
    columns: tuple[Column, ...]
    rows: Sequence[Row]
    left_out: tuple[tuple[Row, str], ...]  # titles, notes and repeated headings, each with the reason
    decimal: DecimalMark
    grid: Grid = field(repr=False, compare=False)  # the whole sheet
    is_turned: bool = False  # its rows are the sheet's columns
    captions: tuple[Row, ...] = ()  # the sheet's own rows of titles and notes, where it is turned
    header: tuple[int, ...] = ()  # the rows of headings and of their units

    @property
    def titles(self) -> list[str]:
        above = [row for row, _ in self.left_out if row.number < self.header_row]
        return [row_text(row) for row in (*self.captions, *above)]

    @cached_property
    def by_index(self) -> dict[int, Column]:
        return {column.index: column for column in self.columns}

    def row(self, number: int) -> Row | None:
        return row_numbered(self.rows, number)

    def with_rows_restored(self, numbers: Collection[int]) -> "Table":
        """A copy in which these rows, which were taken for notes, are rows of data."""
        width = max(len(row.cells) for row in self.grid.rows) if not self.rows else len(self.rows[0].cells)
        restored = [
            Row(row.number, row.cells + ("",) * (width - len(row.cells)))
            for row, _ in self.left_out
            if row.number in numbers
        ]
        left_out = tuple((row, reason) for row, reason in self.left_out if row.number not in numbers)
        return replace(
            self, rows=sorted([*self.rows, *restored], key=lambda row: row.number), left_out=left_out
        )

    def row_name(self, number: int) -> str:
        """`7`, or `G` where the table is turned."""
        return column_letters(number - 1) if self.is_turned else str(number)

    def cell_name(self, row: int, column: Column) -> str:
        return f"{self.row_name(row)}{column.letters}" if self.is_turned else f"{column.letters}{row}"

    def span(self, numbers: Sequence[int]) -> str:
        """From the first of these rows to the last: `2-21`."""
        first, last = self.row_name(numbers[0]), self.row_name(numbers[-1])
        return first if first == last else f"{first}-{last}"

    def spans(self, numbers: Collection[int]) -> str:
        """These rows as ranges that take in no other row of the table, such as `2-21,25`."""
        first, last, wanted = min(numbers), max(numbers), set(numbers)
        start, stop = (bisect_left(self.rows, end, key=lambda row: row.number) for end in (first, last + 1))
        runs = groupby((row.number for row in self.rows[start:stop]), key=wanted.__contains__)
        return ",".join(self.span(list(run)) for is_wanted, run in runs if is_wanted)

    def address(self, row: int, column: Column | None = None) -> str:
        """`B7` or `row 7`, after the name of the sheet if there is one."""
        if column is None:
            line = f"{'column' if self.is_turned else 'row'} {self.row_name(row)}"
            return f"{self.sheet}, {line}" if self.sheet else line
        cell = self.cell_name(row, column)
        return f"{self.sheet}!{cell}" if self.sheet else cell

    def where(self, row: int, column: Column | None = None) -> str:
        """The place of a cell or row, for a `Problem`."""
        if not row:
            return str(column) if column else self.sheet
        return f"cell {self.address(row, column)}" if column else self.address(row)

    def number(self, cell: Cell) -> float | None:
        """The number in a cell, or None. Raises InputError for a `1,234` that the table does not settle."""
        return read_number(cell, self.decimal)

    def find(self, name: str) -> list[Column]:
        """The columns of this heading, with or without its unit, or else the one of these letters."""
        wanted = label_key(name)
        for spelling in (
            lambda column: label_key(column.heading),
            lambda column: label_key(column.name),
            lambda column: column.letters.casefold(),
        ):
            if found := [column for column in self.columns if wanted and spelling(column) == wanted]:
                return found
        return []

    def column(self, name: str, option: str = "") -> Column:
        """The one column that `name` stands for. `option` is where the user gave the name."""
        found = self.find(name)
        if len(found) > 1:
            letters = " and ".join(column.letters for column in found[:10])
            raise refuse(f"Columns {letters} are all called {quoted(name)}.", "Give its letter.", option)
        if not found:
            headings = [column.heading or column.letters for column in self.columns]
            hint = did_you_mean(name, headings) or f"It has {listed(list(map(quoted, headings)), 20)}."
            raise refuse(f"{self.sheet or 'The table'} has no column {quoted(name)}.", hint, option)
        return found[0]

    def name_of(self, column: Column) -> str:
        """What to call a column in an option: its heading, unless a shell or a list would spoil that."""
        is_safe = not re.search(r'["$`;!\\]|^-|^none$', column.heading, re.IGNORECASE)
        return column.heading if is_safe and self.find(column.heading) == [column] else column.letters


def row_text(row: Row) -> str:
    return " ".join(cell_text(cell) for cell in row.cells if cell != "")
