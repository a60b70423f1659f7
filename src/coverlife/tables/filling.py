"""Fills in what people leave to be understood from the cell above: dittos, and labels that are written once."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from coverlife.tables.grid import Cell, Row, cell_text
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.reading import UNUSED, SheetReading
from coverlife.tables.table import Column

_SIGNS = """ " "" '' 〃 ″ ” “ „ » ’’ ,, -"- -„- -//- // ↓ """
_WORDS = ("ditto", "dito", "do.", "dto", "dto.", "idem", "same", "as above")
_FULLEST = 0.8  # the share of rows that a column of sections' labels fills, at most
DITTOS = frozenset({*_SIGNS.split(), '- " -', *_WORDS, *map(str.capitalize, _WORDS), *map(str.upper, _WORDS)})


def replace_dittos(sheet: SheetReading, columns: Sequence[Column], marks: Collection[Cell] = DITTOS) -> None:
    """Replace each mark in these columns by the last entry above it."""
    marks = frozenset(marks)
    if all(marks.isdisjoint(row.cells) for row in sheet.table.rows):
        return
    above: dict[int, Cell] = {}
    rows, met = [], dict[str, None]()
    for row in sheet.table.rows:
        cells = list(row.cells)
        for index in (column.index for column in columns):
            if cells[index] in marks and index in above:
                met[cell_text(cells[index])[:20]] = None
                cells[index] = above[index]
            elif cells[index] != "":
                above[index] = cells[index]
        rows.append(row._replace(cells=tuple(cells)))
    if met:
        sheet.notes.append(f"These are read as the cell above: {', '.join(met)}")
    sheet.table = replace(sheet.table, rows=rows)


def fill_down(
    sheet: SheetReading,
    measured: Sequence[Column],
    starts: Collection[int] | None,
    labels: Mapping[Column, bool],
    names: Sequence[Column],
    is_statistic: Callable[[str], bool],
) -> None:
    """Give each row of measurements the labels that are written only once above it.

    A name holds until the next. So does a label that heads sections, but not past a new one to its left. Anything
    else holds only within one specimen, and only if it is never written but in a specimen's first row.

    Args:
        measured: The columns of measurements, which are never filled.
        starts: The first row of each specimen, where one takes several rows as a core does.
        labels: The columns that may head sections, each with whether the user filters or groups by it.
        names: The columns that name the specimens.
        is_statistic: Whether a text, such as "Mean", marks its row as a summary.
    """
    filler = _Filler(sheet, measured, starts, is_statistic)
    sections: set[int] = set()  # the rows in which a name or a label further left changes
    for column in sorted(set(sheet.table.columns).difference(measured), key=lambda column: column.index):
        if column in names or (column in labels and filler.heads_sections(column, labels[column])):
            filler.fill(column, stops=() if column in names else sections)
            sections |= filler.changes(column)
        elif starts is not None and (
            sheet.role(column).name != UNUSED or filler.is_only_in_first_rows(column)
        ):
            filler.fill(column, stops=starts)
    sheet.table = replace(sheet.table, rows=filler.filled_rows())


class _Filler:
    def __init__(
        self,
        sheet: SheetReading,
        measured: Sequence[Column],
        starts: Collection[int] | None,
        is_statistic: Callable[[str], bool],
    ) -> None:
        self._sheet = sheet
        rows = [row for row in sheet.used_rows if any(looks_numeric(row.cells[c.index]) for c in measured)]
        self._measurements = {row.number for row in rows}
        self._later_rows = [] if starts is None else [row for row in rows if row.number not in starts]
        headings = {column.heading for column in measured} - {""}
        # A label may stand in a row of its own, or beside a reading that is left out. A summary gives none, and nor
        # do headings that are repeated.
        self._rows = [
            row
            for row in sheet.table.rows
            if row.number in self._measurements
            or all(row.cells[column.index] == "" for column in measured)
            or not any(cell in headings or is_statistic(cell_text(cell)) for cell in row.cells)
        ]
        self._filled: dict[int, list[Cell]] = {}

    def heads_sections(self, column: Column, is_named: bool) -> bool:
        """Whether the column starts with a label, and changes it without ever giving one twice running."""
        cells = [row.cells[column.index] for row in self._rows]
        first = next((at for at, row in enumerate(self._rows) if row.number in self._measurements), 0)
        written = [cell for cell in cells if cell != ""]
        # Among few gaps a label is just missing, and one word alone is a mark, such as an x for "cracked".
        is_sparse = _FULLEST * len(cells) >= len(written)
        changes = len(set(written)) > 1 or (is_named and len(written) == 1)
        repeats = any(above == cell != "" for above, cell in pairwise(cells))
        return any(cell != "" for cell in cells[: first + 1]) and is_sparse and changes and not repeats

    def is_only_in_first_rows(self, column: Column) -> bool:
        return all(row.cells[column.index] == "" for row in self._later_rows)

    def changes(self, column: Column) -> set[int]:
        """The rows in which it has a new label, other than in the middle of a specimen."""
        pairs = pairwise(self._rows)
        found = {
            row.number
            for above, row in pairs
            if row.cells[column.index] not in ("", above.cells[column.index])
        }
        return found.difference(row.number for row in self._later_rows)

    def fill(self, column: Column, stops: Collection[int]) -> None:
        """An entry holds until the next, or until one of the rows `stops`."""
        above: Cell = ""
        has_filled = False
        for row in self._rows:
            cell = row.cells[column.index]
            if cell != "" or row.number in stops:
                above = cell
            elif above != "" and row.number in self._measurements:
                self._filled.setdefault(row.number, list(row.cells))[column.index] = above
                has_filled = True
        if has_filled:
            self._sheet.notes.append(f"An empty cell in {column} is read as the one above it.")

    def filled_rows(self) -> list[Row]:
        rows, filled = self._sheet.table.rows, self._filled
        return [
            row._replace(cells=tuple(filled[row.number])) if row.number in filled else row for row in rows
        ]
