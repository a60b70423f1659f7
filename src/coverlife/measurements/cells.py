"""Reads one measurement from one cell: `5–10`, `1/2"`, `<0.01`, `n.d.`, `28 days`."""

import datetime
import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from coverlife.advice import advise, option
from coverlife.errors import listed, quoted, refuse
from coverlife.inputs.units import CHLORIDE, DIFFUSIVITY, LENGTH, Dimension, Unit
from coverlife.measurements.headings import says_only
from coverlife.measurements.written_units import unit_in
from coverlife.notices import Notice, caution, grave
from coverlife.tables.grid import Cell, cell_text
from coverlife.tables.numbers import plain_characters
from coverlife.tables.table import Table
from coverlife.tables.words import words

MOST_PROBLEMS = 20  # faulty cells, after which a reader stops
RANGE = re.compile(r"\d ?(?:[-–]|to) ?\d")  # 30-35

_DEEPEST = 5000.0  # mm; a date shown as a number is far beyond it
_NUMBER = r"[-+]?[\d.,](?:[\d.,'’]|\s(?=\d{3}\b))*(?:[eE][-+]?\d+)?"
_AMOUNT = re.compile(rf"([<>≤≥]=?)?\s*({_NUMBER})\s*(?:(?:±|\+/?-)\s*[\d.,]+)?\s*(.*?)\s*(\*+|\^\d\)?)?")
_TIMES_TEN = re.compile(r"(?<=\d) ?[x×*·] ?10 ?\^?\(?-(\d\d?)\)?", re.IGNORECASE)
_END = r"(\d+ \d+/\d+|(?:[\d,]|\.(?!\.))+(?:/\d+)?)\s*([a-z]+\.?|\"|'')?"
_DEPTHS = re.compile(rf"{_END}(?:\s*(?:-+|to|bis|à|a|til|~|\.{{2,3}}|÷)\s*{_END})?", re.IGNORECASE)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_OTHER_MONTHS = {"mrz": 3, "mai": 5, "okt": 10, "dez": 12}
_NOTHING_FOUND = re.compile(
    r"|no (?:data|sample|access|reading|result|signal|test|(?:re)?bars?)(?: found| taken| detected)?"
)


def says_no_value(text: str) -> bool:
    return not text.startswith("#") and (
        says_only(text[:50], "no value") or bool(_NOTHING_FOUND.fullmatch(words(text[:50])))
    )


class Unreadable(Exception):  # noqa: N818
    """Raised for a cell that gives no value.

    It is `expected` if the cell says that nothing was measured, as "n/a" does. It `may_be_a_reading` unless there is a
    `reason` to leave it out, or it holds a formula's error.
    """

    def __init__(self, cell: Cell, reason: str = "") -> None:
        text = cell_text(cell)
        self.expected = not reason and says_no_value(text)
        self.may_be_a_reading = not reason and not text.startswith("#")
        if not reason:
            reason = "holds no value" if self.expected else "is not a number"
        super().__init__(f"{quoted(text, 30)} {reason}" if text else "empty")


class NoUnit(Exception):  # noqa: N818
    """A bare number in a column that states no unit."""


class Amount(NamedTuple):
    number: float
    unit: Unit
    sign: str = ""  # "<" or ">" where the number is only a bound


def read_amount(table: Table, cell: Cell, dimension: Dimension, unit: Unit | None) -> Amount:
    """A number in the cell's own unit, or else in the column's."""
    number, sign = table.number(cell), ""
    if number is None:
        text = plain_characters(cell[:200]) if isinstance(cell, str) else ""
        parts = _AMOUNT.fullmatch(_TIMES_TEN.sub(r"e-\1", text))
        number = table.number(parts[2]) if parts else None
        if parts is None or number is None:
            raise Unreadable(cell)
        sign = (parts[1] or "")[:1].replace("≤", "<").replace("≥", ">")
        if parts[3] == "%" and dimension is CHLORIDE:
            if unit is not None and "%" not in unit.label:
                raise Unreadable(cell, f"is not in {unit.label}")
        elif parts[3]:
            unit = (
                unit_in(parts[3], dimension)
                if dimension in (CHLORIDE, DIFFUSIVITY)
                else dimension.find(parts[3])
            )
            if unit is None:
                raise Unreadable(cell)
    if unit is None:
        raise NoUnit
    if dimension is CHLORIDE and unit not in CHLORIDE.units:  # such as g/kg of cement
        number, unit = unit.to_fixed(number), CHLORIDE.unit(f"% {unit.basis}")
    return Amount(number, unit, sign)


def has_footnote(cell: Cell) -> bool:
    """Whether a number carries a footnote mark, as `1.2*` does."""
    if not isinstance(cell, str) or (cell.isascii() and "*" not in cell and "^" not in cell):
        return False
    parts = _AMOUNT.fullmatch(plain_characters(cell[:200]))
    return bool(parts and parts[4])


def footnotes_used(cells: Sequence[str]) -> Iterator[Notice]:
    if cells:
        text = f"Cells with a footnote mark are used as they stand: {listed(cells)}. Check the footnote."
        yield caution(text, code="footnoted-cell")


def unusable_cells(cells: Sequence[str]) -> Iterator[Notice]:
    if cells:
        yield grave(
            f"Cells that could not be used are left out: {listed(cells)}. Write a number in each, or clear it.",
            code="unreadable-cell",
        )


def read_slice(table: Table, cell: Cell, unit: Unit | None) -> tuple[float, float]:
    """The two ends of a slice in mm. They are equal for a single depth."""
    number = table.number(cell)
    if number is not None:
        if unit is None:
            raise NoUnit
        start = end = unit.to_fixed(number)
    else:
        start, end = _written_slice(table, cell, unit)
    if end > _DEEPEST:
        raise refuse(
            f"{quoted(cell_text(cell))} would be a depth of {end / 1000:,.3g} m.",
            advise(
                "Check ", option("depth_unit"), ". If Excel made a date of a range, type it again as text."
            ),
        )
    if not 0 <= start <= end:
        raise Unreadable(cell, "is not a depth below the surface")
    return start, end


def _written_slice(table: Table, cell: Cell, unit: Unit | None) -> tuple[float, float]:
    text = plain_characters(re.sub("(?=[¼½¾⅛⅜⅝⅞])", " ", cell_text(cell)[:200])).replace("⁄", "/")
    text = " ".join(re.sub("[”″]|′′", '"', text).removeprefix("'").split())
    parts = _DEPTHS.fullmatch(text)
    if parts is None or not isinstance(cell, str):
        raise Unreadable(cell)
    first, last = (parts[1], parts[2] or parts[4]), (parts[3] or parts[1], parts[4] or parts[2])
    own = _length_unit(cell, first[1], unit)
    if own.label != "in" and not parts[3] and (pair := re.fullmatch(r"(\d+)/(\d+)", parts[1])):
        return own.to_fixed(float(pair[1])), own.to_fixed(float(pair[2]))  # 10/20 mm is a range
    ends = [
        _length_unit(cell, label, unit).to_fixed(_length(table, cell, written))
        for written, label in (first, last)
    ]
    if "/" in (parts[3] or "") and re.fullmatch(r"[1-9]\d*-\d+/\d+\D*", text) and ends[1] < ends[0]:
        return ends[0] + ends[1], ends[0] + ends[1]  # 1-1/2 in is an inch and a half
    return ends[0], ends[1]


def _length_unit(cell: Cell, label: str | None, of_column: Unit | None) -> Unit:
    unit = LENGTH.find(label) if label else of_column
    if unit is None:
        raise Unreadable(cell) if label else NoUnit
    return unit


def _length(table: Table, cell: Cell, written: str) -> float:
    """The number in a length that is written as `2.5`, `1/2` or `1 1/2`."""
    if fraction := re.fullmatch(r"(?:(\d+) )?(\d+)/(\d+)", written):
        whole, above, below = (float(part or 0) for part in fraction.groups())
        number = whole + above / below if below else None
    else:
        number = table.number(written)
    if number is None:
        raise Unreadable(cell)
    return number


def ranges_behind_date(cell: Cell) -> list[tuple[int, int]] | None:
    """The ranges that a spreadsheet turns into this date, or None if it is no date.

    Typing 5-10 gives the 5th of October or the 10th of May, and 10-15 may give the 1st of October 2015.
    """
    if isinstance(cell, datetime.date):
        day, month, year = cell.day, cell.month, cell.year
    elif not isinstance(cell, str):
        return None
    elif named := re.fullmatch(r"(\d\d?)[-. ]+([^\W\d]{3,4})\.?|([^\W\d]{3,4})[-. ]+(\d\d?)", cell):
        name = words(named[2] or named[3])[:3]
        month = _MONTHS.index(name) + 1 if name in _MONTHS else _OTHER_MONTHS.get(name, 0)
        low, high = sorted((month, int(named[1] or named[4])))
        return [(low, high)] if month else None
    elif iso := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)(?:[ T][\d:]+)?", cell):
        year, month, day = map(int, iso.groups())
    elif local := re.fullmatch(r"(\d\d?)([-./])(\d\d?)\2(\d\d|\d{4})", cell):
        day, month = sorted((int(local[1]), int(local[3])))
        year = int(local[4])
    else:
        return None
    ranges = [(min(day, month), max(day, month)), *([(month, year % 100)] if day == 1 else [])]
    return [(low, high) for low, high in ranges if low < high]


def slice_from_date(cell: Cell, unit: Unit, other_ends: Collection[float]) -> tuple[float, float]:
    """The range that was typed. Where a date allows two, the one that starts where another slice ends."""
    slices = [(unit.to_fixed(low), unit.to_fixed(high)) for low, high in ranges_behind_date(cell) or ()]
    if len(slices) > 1:
        slices = [(start, end) for start, end in slices if start in other_ends]
    if len(slices) != 1 or unit.label == "in":  # 1/2 in and 1-2 in give the same date
        raise refuse(
            f"The date {cell_text(cell)} does not tell which range was typed.",
            "Format the column as text and type the range again.",
        )
    return slices[0]
