"""A table's cells, and its reading as marks on them, for the page to draw."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from coverlife.inputs.declaration import Input
from coverlife.inputs.reader_options import READER_OPTIONS
from coverlife.measurements.headings import says
from coverlife.tables import reading as readings
from coverlife.tables.grid import Row, cell_text
from coverlife.tables.read import Book
from coverlife.tables.reading import UNUSED, SheetReading, TableReading
from coverlife.tables.table import Column, Table
from coverlife.web.messages import Choice
from coverlife.web.sheet_messages import Cells, ColumnMark, Mark, RoleChoice, SheetCells, SheetMarks

_LONGEST_CELL = 300
_MOST_LABELS, _ROWS_FOR_LABELS, _COLUMNS_FOR_LABELS = 12, 5000, 100
_VERB = re.compile(r"(?:could|may|(?!as )[a-z]+s) ")  # with which a reason goes on from its subject
MEASURED_ROLES = ("chloride", "depth", "thickness", "cover", "carbonation", "diffusion")
_LABELS = ("core", "age")
_SIGN = re.compile("[<>=!]")
_SINGLE = ("age", "thickness", "trace", "cast", "tested")
_BY_ELEMENT = "An element whose covers stand out from the others is judged by its own."
_ROLE_LABELS = {
    "core": "Name of the core",
    "thickness": "Thickness of the slice",
    "carbonation": "Carbonation depth",
    "diffusion": "Diffusion coefficient",
    "count": "Number of readings",
    "trace": "Number of the scan",
    "cast": "Date cast",
    "tested": "Date tested",
}


def cells_of(book: Book) -> Cells:
    return Cells(
        sheets=[
            SheetCells(
                name=grid.sheet,
                numbers=[row.number for row in grid.rows],
                rows=[[cell_text(cell)[:_LONGEST_CELL] for cell in row.cells] for row in grid.rows],
            )
            for grid in book.grids
        ]
    )


def unit_option(role: str) -> str:
    """The reader's option for the unit of a role. Not every role has one."""
    return "depth_unit" if role == "thickness" else f"{role}_unit"


def role_choice(role: str, table: Input) -> RoleChoice:
    option = READER_OPTIONS.get(unit_option(role))
    return RoleChoice(
        name=role,
        label=_ROLE_LABELS.get(role, role.capitalize()),
        units=list(option.choices if option else ()),
        several=role not in _SINGLE,
        measured=role in MEASURED_ROLES,
        holds=table.key,
    )


def labels_in(table: Table, column: Column) -> list[str]:
    """The few words that recur in a column, by which its rows could be filtered."""
    rows = table.rows[:_ROWS_FOR_LABELS]
    cells = dict.fromkeys(row.cells[column.index] for row in rows)
    labels = [cell for cell in cells if isinstance(cell, str) and any(map(str.isalpha, cell))]
    is_few = 1 < len(labels) <= _MOST_LABELS and len(labels) < len(rows)
    return [label for label in labels if not set(label) & set(";|")] if is_few else []


def marks_of(
    reading: TableReading,
    *,
    proposed: TableReading | None,
    others: Mapping[str, TableReading],
    by_cell: Mapping[str, Mark],
    asked: Mapping[tuple[str, int], str],
) -> list[SheetMarks]:
    """The marks on each sheet.

    Args:
        proposed: The reading without any layout. It lends its reasons to the statements that agree with it.
        others: The readings of the same file as other kinds of table, by what those are called.
        by_cell: Marks that come from a fit or a question, by the address of a cell or a row.
        asked: Why a question concerns a column, by the column's sheet and index.
    """
    unstated = {sheet.name: sheet for sheet in proposed.sheets} if proposed else {}
    return [
        _sheet_marks(
            _with_reasons(sheet, unstated.get(sheet.name)), reading.conditions, others, by_cell, asked
        )
        for sheet in reading.sheets
    ]


def mark_elements(sheets: Sequence[SheetMarks], reading: TableReading, count: int) -> None:
    """Mark the columns that sort the `count` covers of new work into elements, with several in some."""
    for marks, sheet in zip(sheets, reading.sheets, strict=True):
        for column in marks.columns if marks.mark.used else ():
            if says(column.heading, "element") and column.role == UNUSED and column.mark.fate != "doubted":
                rows = (row for row, mark in sheet.row_marks() if mark.is_used)
                if 1 < len({row.cells[column.index] for row in rows}) < count:
                    column.names_elements = True
                    column.mark = Mark(fate="used", used=True, reason=_BY_ELEMENT)


def _with_reasons(sheet: SheetReading, proposed: SheetReading | None) -> SheetReading:
    if proposed is None or proposed.table.header != sheet.table.header:
        return sheet

    def explained(mark: readings.Mark, other: readings.Mark | None) -> readings.Mark:
        agrees = mark.is_stated and other and other.is_used == mark.is_used and not other.doubt
        return replace(mark, reason=other.reason) if other and agrees else mark

    roles = dict(sheet.roles)
    for index, role in sheet.roles.items():
        other = proposed.roles.get(index)
        if role.is_stated and other and other.name == role.name and not other.is_doubted:
            roles[index] = replace(role, reason=other.reason)
    rows = {number: explained(mark, proposed.rows.get(number)) for number, mark in sheet.rows.items()}
    return replace(sheet, mark=explained(sheet.mark, proposed.mark), roles=roles, rows=rows)


def as_sentence(reason: str) -> str:
    if not reason:
        return ""
    return f"It {reason}." if _VERB.match(reason) else f"{reason[0].upper()}{reason[1:].removesuffix('.')}."


def _shown(mark: readings.Mark) -> Mark:
    return Mark(
        fate=mark.fate, used=mark.is_used, reason=as_sentence(mark.reason), fixed=mark.origin == "filter"
    )


def _sheet_marks(
    sheet: SheetReading,
    conditions: Sequence[str],
    others: Mapping[str, TableReading],
    by_cell: Mapping[str, Mark],
    asked: Mapping[tuple[str, int], str],
) -> SheetMarks:
    table = sheet.table
    elsewhere = {
        label: other
        for label, reading in others.items()
        for other in reading.used_sheets
        if other.name == sheet.name
    }
    filtered = [
        column for condition in conditions for column in table.find(_SIGN.split(condition)[0].strip())
    ]
    labels = [column for column in table.columns if column in filtered or sheet.role(column).name in _LABELS]
    marks: list[Mark] = []
    places: dict[readings.Mark, int] = {}

    def place_of(mark: readings.Mark) -> int:
        if mark not in places:
            places[mark] = len(marks)
            marks.append(_shown(mark))
        return places[mark]

    rows = [(first, last, place_of(mark)) for first, last, mark in _runs(sheet)]
    cells = [(number, index, place_of(mark)) for (number, index), mark in sheet.cells.items()]
    for number, index, mark in _addressed(sheet, by_cell):
        cells.append((number, index, len(marks)))
        marks.append(mark)
    return SheetMarks(
        name=sheet.name,
        mark=_shown(sheet.mark),
        also=next(iter(elsewhere), ""),
        across=table.is_turned,
        headings=list(table.header),
        columns=[
            _column_mark(
                sheet, column, elsewhere, asked.get((sheet.name, column.index), ""), column in filtered
            )
            for column in table.columns
        ],
        marks=marks,
        rows=rows,
        cells=cells,
        titles=[row.number for row in table.captions],
        filled=[run for column in labels for run in _filled(table, column)],
        counts=Counter(_counted_as(sheet.mark_of(row.number)) for row in table.rows),
    )


def _addressed(sheet: SheetReading, by_cell: Mapping[str, Mark]) -> Iterator[tuple[int, int, Mark]]:
    """The measurements that have a mark under their own address or their row's."""
    table, columns = sheet.table, sheet.columns(*MEASURED_ROLES)
    for row in table.rows if by_cell else ():
        of_row = by_cell.get(table.address(row.number))
        for column in columns:
            if mark := by_cell.get(table.address(row.number, column), of_row):
                yield row.number, column.index, mark


def _counted_as(mark: readings.Mark) -> str:
    return ("used" if mark.is_used else "left out") + ("?" if mark.doubt else "")


def _filled(table: Table, column: Column) -> Iterator[tuple[int, int, int, str]]:
    """The runs of cells in which the reading has a label that the sheet does not show."""

    def label(row: Row) -> str:
        written, cell = table.grid.row(row.number), row.cells[column.index]
        is_as_written = written and written.cells[column.index : column.index + 1] == (cell,)
        return "" if is_as_written else cell_text(cell)[:_LONGEST_CELL]

    for text, run in groupby(() if table.is_turned else table.rows, key=label):
        if text:
            numbers = [row.number for row in run]
            yield numbers[0], numbers[-1], column.index, text


def _runs(sheet: SheetReading) -> Iterator[tuple[int, int, readings.Mark]]:
    for mark, run in groupby(sheet.row_marks(), key=lambda pair: pair[1]):
        if mark.fate != "used" or mark.reason:
            numbers = [row.number for row, _ in run]
            yield numbers[0], numbers[-1], mark


def _column_mark(
    sheet: SheetReading, column: Column, elsewhere: Mapping[str, SheetReading], question: str, filters: bool
) -> ColumnMark:
    role, table = sheet.role(column), sheet.table
    mark = Mark(fate="doubted", used=role.name != UNUSED, reason=question) if question else _shown(role.mark)
    also = (
        label
        for label, other in elsewhere.items()
        if other.table.is_turned == table.is_turned and other.role(column).name in MEASURED_ROLES
    )
    can_filter = role.name not in MEASURED_ROLES and column.index < _COLUMNS_FOR_LABELS
    return ColumnMark(
        index=column.index,
        heading=column.heading,
        role=role.name,
        unit=role.unit,
        mark=mark,
        also=next(also, ""),
        filters=filters,
        conditions=_conditions(table, column, labels_in(table, column) if can_filter else []),
    )


def _conditions(table: Table, column: Column, labels: Sequence[str]) -> list[Choice]:
    """A filter that other tables may share must name the column by its heading."""
    name = column.letters if _SIGN.search(table.name_of(column)) else table.name_of(column)
    return [Choice(value=f"{name}={label}", label=label) for label in labels]
