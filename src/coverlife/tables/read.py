"""The one reader for CSV, TSV, XLSX, XLS, ODS and pasted text."""

import os
import re
from dataclasses import dataclass

from coverlife.advice import advise, option
from coverlife.errors import did_you_mean, located, quoted, refuse
from coverlife.tables.delimited import split_text
from coverlife.tables.grid import MAX_BYTES, Grid
from coverlife.tables.locate import Recogniser, locate_table
from coverlife.tables.numbers import DecimalMark
from coverlife.tables.table import Table
from coverlife.tables.text import decode_text, read_bytes
from coverlife.tables.workbook import is_workbook, read_workbook

_DECIMAL_MARKS: dict[str, DecimalMark] = {"point": "point", ".": "point", "comma": "comma", ",": "comma"}


@dataclass(frozen=True)
class TableFile:
    """The content of a file or of the clipboard. Its name is used only in messages."""

    data: bytes | str
    name: str = "pasted text"


Source = str | os.PathLike[str] | TableFile


def read_tables(
    source: Source,
    *,
    recognise: Recogniser | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> list[Table]:
    """The table of each visible sheet that holds anything, or of the one called `sheet`.

    `recognise` says whether a cell is a heading that the caller expects, which tells the header from
    the titles above it. `decimal` is "point" or "comma", for a table that does not show which it uses.
    """
    if not isinstance(source, TableFile):
        source = TableFile(read_bytes(source, MAX_BYTES), os.fspath(source))
    if decimal is not None and decimal not in _DECIMAL_MARKS:
        raise refuse(f"{quoted(decimal)} is not a decimal mark.", "Write point or comma.", option("decimal"))
    with located(file=source.name):
        mark = _DECIMAL_MARKS.get(decimal or "")
        return [locate_table(grid, source.name, recognise, mark) for grid in _grids(source.data, sheet)]


def read_table(
    source: Source, *, recognise: Recogniser, sheet: str | None = None, decimal: str | None = None
) -> Table:
    """The one table with a recognised heading. If none has one, the first, for the caller to refuse."""
    tables = read_tables(source, recognise=recognise, sheet=sheet, decimal=decimal)
    known = [table for table in tables if any(recognise(column.heading) for column in table.columns)]
    known = [table for table in known if table.rows] or known
    if len(known) > 1:
        names = ", ".join(quoted(table.sheet) for table in known[:10])
        with located(file=tables[0].file):
            fix = advise("Choose one with ", option("sheet"), ", or keep one.")
            raise refuse(f"Several sheets could be meant: {names}.", fix)
    return (known or tables)[0]


def _grids(data: bytes | str, sheet: str | None) -> list[Grid]:
    if len(data) > MAX_BYTES:
        raise refuse(f"The table is larger than the limit of {MAX_BYTES / 1e6:.0f} MB.", "Split it.")
    if isinstance(data, str):
        data = data.encode(errors="replace")
    grids, hidden = read_workbook(data) if is_workbook(data) else ([_text_grid(data)], [])
    grids = [grid for grid in grids if grid.rows]
    if sheet is not None and any(grid.sheet for grid in grids):
        names = [grid.sheet for grid in grids]
        grids = [grid for grid in grids if grid.sheet.casefold() == sheet.strip().casefold()]
        if not grids:
            hint = did_you_mean(sheet, names) or f"It has {', '.join(map(quoted, names[:20]))}."
            raise refuse(
                f"The workbook has no sheet {quoted(sheet)} with anything in it.", hint, option("sheet")
            )
    else:
        grids = [grid for grid in grids if grid.sheet not in hidden]
    if not grids:
        raise refuse("The table is empty.", "Check that it is the right file, and that it was saved.")
    return grids


def _text_grid(data: bytes) -> Grid:
    if data.startswith(b"%PDF"):
        raise refuse("This is a PDF document.", "Copy its table into a spreadsheet, or ask for the original.")
    text = decode_text(data)
    if re.match(r"\s*<(?:\?xml|!doctype|html|table|meta)", text, re.IGNORECASE):
        raise refuse(
            "This is a web page or an XML file, whatever its name says.",
            "Open it in a spreadsheet program and save it as XLSX or CSV.",
        )
    return split_text(text)
