"""Numbers as spreadsheets in any country write them."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

from coverlife.advice import advise, option
from coverlife.errors import quoted, refuse
from coverlife.tables.grid import Cell

DecimalMark = Literal["point", "comma", "mixed", "unknown"]

_LARGEST = 1e30
_NUMERIC_START = re.compile(r"\s*[<>≤≥~]?\s*[-+−]?[.,]?\d")
_PLAIN = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d{1,3})?", re.ASCII)
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)


def looks_numeric(cell: Cell) -> bool:
    """Whether a cell starts like a measurement: `5`, `0-5`, `<0.01`, `55 mm` or a date."""
    return not isinstance(cell, str) or bool(_NUMERIC_START.match(cell))


def decimal_mark(cells: Iterable[Cell]) -> DecimalMark:
    """The decimal mark of those numbers in text that can be read in one way only."""
    marks: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and _PLAIN.fullmatch(cell) and not _MAY_BE_THOUSANDS.fullmatch(cell):
            marks.update(mark for mark in ".," if mark in cell)
    if len(marks) == 1:
        return "point" if "." in marks else "comma"
    return "mixed" if marks else "unknown"


def read_number(cell: Cell, mark: DecimalMark) -> float | None:
    """The finite number in a cell, or None. `mark` settles `1,234`, which is refused if it cannot."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, float) and abs(cell) < _LARGEST else None
    text = cell if cell.isascii() else plain_characters(cell)
    text = text.strip().removeprefix("'")
    if doubtful := _MAY_BE_THOUSANDS.fullmatch(text):
        is_point = doubtful[1] == "."
        if mark == "mixed" or (mark == "unknown" and not is_point):
            raise refuse(
                f"{quoted(cell)} is ambiguous: its {'point' if is_point else 'comma'} may mark thousands "
                "or decimals.",
                advise(
                    "Write it another way, or give ",
                    option("decimal", "point"),
                    " or ",
                    option("decimal", "comma"),
                    ".",
                ),
            )
        if is_point == (mark == "comma"):
            text = text.replace(doubtful[1], "")
    elif not _PLAIN.fullmatch(text):
        grouped = _GROUPED.fullmatch(text)
        if not grouped:
            return None
        text = text.replace(grouped[1], "")
    number = float(text.replace(",", "."))
    return number if abs(number) < _LARGEST else None


def plain_characters(text: str) -> str:
    """Full-width digits and typeset dashes as a keyboard has them."""
    # A footnote mark must not become one more digit.
    text = re.sub(r"(?<=\d)([⁰¹²³⁴-⁹])", r" ^\1", text.replace("º", "°"))
    return re.sub("[−–—‐‑‒]", "-", unicodedata.normalize("NFKC", text))
