"""Reads a table whose entries run across the sheet rather than down it."""

from dataclasses import replace
from itertools import zip_longest

from coverlife.tables.grid import Cell, Grid, Row, cell_text
from coverlife.tables.locate import Recogniser, locate_table
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.table import Table


def turned(table: Table, first_row: int, recognise: Recogniser) -> Table:
    """The sheet from `first_row` down, with its rows as columns. Addresses stay those of the sheet."""
    body: dict[int, tuple[Cell, ...]] = {}
    captions = []
    for row in table.grid.rows:
        if row.number >= first_row and len(row.cells) - row.cells.count("") > 1:
            body[row.number] = row.cells
        else:
            captions.append(row)
    lines = [body.get(number, ()) for number in range(1, max(body) + 1)]
    columns = enumerate(zip_longest(*lines, fillvalue=""), start=1)
    rows = [Row(number, cells) for number, cells in columns if any(cell != "" for cell in cells)]
    is_headed = not any(map(looks_numeric, rows[0].cells)) or any(
        recognise(cell_text(c)) for c in rows[0].cells
    )
    found = locate_table(Grid(table.sheet, rows), table.file, recognise, None, is_headed)
    return replace(
        found,
        columns=tuple(replace(column, is_turned=True) for column in found.columns),
        decimal=found.decimal if table.decimal == "unknown" else table.decimal,
        is_turned=True,
        captions=tuple(captions),
    )
