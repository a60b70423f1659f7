"""Cells that stand for the cell above them."""

from collections.abc import Collection
from dataclasses import replace

from coverlife.errors import quoted
from coverlife.laboratory.records import Log, listed
from coverlife.tables.grid import Cell
from coverlife.tables.table import Table

_SIGNS = (
    '"',
    '""',
    "''",
    "〃",
    "″",
    "”",
    "“",
    "„",
    "»",
    "’’",
    ",,",
    '-"-',
    '- " -',
    "-„-",
    "-//-",
    "//",
    "↓",
)
_WORDS = ("ditto", "dito", "do.", "dto", "dto.", "idem", "same", "as above")
MARKS = frozenset({*_SIGNS, *_WORDS, *map(str.capitalize, _WORDS), *map(str.upper, _WORDS)})


def without_dittos(table: Table, log: Log, marks: Collection[Cell] = MARKS) -> Table:
    """The table with each mark replaced by the last entry above it."""
    marks = frozenset(marks)
    if all(marks.isdisjoint(row.cells) for row in table.rows):
        return table
    above: dict[int, Cell] = {}
    rows, met = [], dict[str, None]()
    for row in table.rows:
        cells = list(row.cells)
        for index, cell in enumerate(cells):
            if cell in marks and index in above:
                met[quoted(cell)] = None
                cells[index] = above[index]
            elif cell != "":
                above[index] = cell
        rows.append(row._replace(cells=tuple(cells)))
    if met:
        log.notes.append(f"A cell that holds only {listed(list(met))} repeats the one above it.")
    return replace(table, rows=rows)
