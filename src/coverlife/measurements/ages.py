"""The times that a table gives, in columns, titles and dates, and how surely each is the time of exposure."""

import datetime
import math
import re
from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import takewhile
from typing import NamedTuple

from coverlife.advice import option
from coverlife.errors import InputError, located, quoted, refuse
from coverlife.inputs.notation import parse_value
from coverlife.inputs.reader_options import ReadOptions
from coverlife.inputs.units import DAYS_PER_YEAR, TIME, Unit
from coverlife.measurements.arithmetic import ROWS_SAMPLED
from coverlife.measurements.cells import NoUnit, Unreadable, read_amount
from coverlife.measurements.column_units import AGE, missing_unit, unit_of
from coverlife.measurements.headings import says, without
from coverlife.measurements.written_units import TIME_WORDS, unit_in
from coverlife.notices import grave
from coverlife.tables.grid import Cell, Row, cell_text
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.reading import SheetReading
from coverlife.tables.table import Column, Table, row_text
from coverlife.tables.words import words

_SHORTEST, _LONGEST = 1e-4, 500.0  # years
_TIMES = rf"{TIME_WORDS}|[yad]"
_NUMBER = r"\d[\d.,]*"
_LABEL = r"(?:^|[,;.(] ?|\d )(?:age(?: at (?:sampling|coring))?|exposure(?: time| period| duration)?)"
_STATED = re.compile(
    rf"{_LABEL}[ :=]*(?:({_NUMBER}) ?({_TIMES})\b|[(\[]({_TIMES})[)\]][ :=]*({_NUMBER}))", re.IGNORECASE
)
_WHOLE = re.compile(rf"(?:t ?= ?|after )?({_NUMBER}) ?({TIME_WORDS})", re.IGNORECASE)


def parse_age(text: str) -> float:
    """Years, from text such as "365 days"."""
    with located(option("age")):
        value = parse_value(text)
        if value.is_random:
            raise refuse("The age cannot be a distribution.", 'Write one time, such as "18 years".')
        if not value.unit:
            raise refuse("The age needs its unit.", f'Write "{value} years" or "{value} days".')
        return _checked(TIME.unit(value.unit).to_fixed(value.mean), text)


def _checked(years: float, written: str) -> float:
    if not _SHORTEST <= years <= _LONGEST:
        raise refuse(
            f"{quoted(written)} is not a time of exposure between an hour and {_LONGEST:.0f} years.",
            "Give the time from first exposure to sampling, not a calendar year.",
        )
    return years


def stated_age(table: Table, text: str) -> float | None:
    """The age in a title such as `Exposure time: 365 days`, or in a heading that is only `5 years`."""
    found = _STATED.search(text[:500]) or _WHOLE.fullmatch(text)
    if found is None:
        return None
    written, label = (found[1], found[2]) if found[1] else (found[4], found[3])
    number = table.number(written.rstrip(".,"))
    years = TIME.unit(label).to_fixed(number or 0.0)
    return years if _SHORTEST <= years <= _LONGEST else None


class AgeColumn:
    """Reads the years in a column of ages."""

    def __init__(self, sheet: SheetReading, column: Column, options: ReadOptions) -> None:
        self._sheet, self._table, self._column = sheet, sheet.table, column
        self._unit = unit_of(sheet, column, AGE, options)
        self._known: dict[Cell, float | None] = {"": None}

    def age(self, row: Row) -> float | None:
        cell = row.cells[self._column.index]
        if cell not in self._known:
            with located(self._table.where(row.number, self._column)):
                self._known[cell] = self._read(cell, row)
        return self._known[cell]

    def _read(self, cell: Cell, row: Row) -> float | None:
        try:
            number, unit, sign = read_amount(self._table, cell, TIME, self._unit)
            if sign:
                raise Unreadable(cell, "is not a time of exposure")
        except NoUnit:
            raise missing_unit(self._table, self._column, AGE) from None
        except Unreadable as reason:
            where = self._table.where(row.number, self._column)
            self._sheet.notices.append(
                grave(f"The age in {where} is ignored: {reason}. Correct that cell.", code="age-unreadable")
            )
            return None
        # Zero is an unexposed reference. It cannot be fitted, but must not stop the others.
        return _checked(unit.to_fixed(number), cell_text(cell)) if number else 0.0


_AGREEMENT = 0.02
_MENTION = re.compile(
    rf"(?<![\w.,-])(?P<number>\d[\d.,]*)[ -]?(?P<unit>{TIME_WORDS}|[yad])\b"
    rf"|[(\[](?P<unit_first>{TIME_WORDS}|[yad])[)\]][ :=]*(?P<number_last>\d[\d.,]*)",
    re.IGNORECASE,
)
_END_OF_PHRASE = re.compile(r"[;,|]|\.\s|\s[-–]\s|\bthen\b|\band\b")
_QUALIFIES = re.compile(r" ?(?:\(|(?:at|before|when|of|wet|moist|water|curing)\b)", re.IGNORECASE)
_BARE_TIME = re.compile(r"(?:exposure |time |t )?(?:years|days|months|weeks)|(?:time|t|exposure)(?: \w+)?")


class Meaning(IntEnum):
    """How surely a time is the time of exposure, from least to most sure."""

    SOMETHING_ELSE = 0  # such as the curing
    UNKNOWN = 1
    AGE = 2
    EXPOSURE = 3


class Time(NamedTuple):
    """A column of times, or one time in a title."""

    meaning: Meaning
    years: tuple[float | None, ...]  # of each row; None where it cannot be read
    column: Column | None = None
    text: str = ""  # as a title gives it, such as "140 days"
    row: int = 0

    def __str__(self) -> str:
        if self.column:
            return str(self.column)
        return f"{self.text} (row {self.row})" if self.row else f"{self.text} (between the dates)"

    def agrees_with(self, other: "Time") -> bool:
        if self.column and other.column:
            pairs = list(zip(self.years, other.years, strict=True))
        else:
            pairs = [(one, another) for one in set(self.years) for another in set(other.years)]
        known = [(one, another) for one, another in pairs if one and another]
        return bool(known) and all(math.isclose(*pair, rel_tol=_AGREEMENT) for pair in known)


def time_columns(table: Table, columns: Sequence[Column]) -> list[Column]:
    """The columns that hold a time of any kind, judged by their heading, their unit or their cells."""

    def holds_times(column: Column) -> bool:
        if says(column.heading, "age") or (_BARE_TIME.fullmatch(words(column.heading)) and _unit(column)):
            return True
        first = next((row.cells[column.index] for row in table.rows if row.cells[column.index] != ""), "")
        if re.fullmatch(rf"[\d.,]+ ?(?:{TIME_WORDS})", cell_text(first), re.IGNORECASE):
            return True
        # "Core A" does not end in a year, "Year" is a date, and "K1 (90 days)" names a core.
        ends_in_unit = re.search(r"\b(?:years|months|weeks|days)$", words(column.heading))
        has_unit = unit_in(f"({column.unit})", TIME) or ends_in_unit
        return bool(has_unit) and not re.search(r"\d", f"{column.heading}{column.unit}")

    return [column for column in columns if holds_times(column)]


def meaning_of(label: str) -> Meaning:
    """What a heading, or the words beside a time in a title, say of that time."""
    if says(label, "other time"):
        return Meaning.SOMETHING_ELSE
    unknown = without(label, "exposure", "age", "time filler", "time unit").split()
    if any(len(word) > 1 for word in unknown):
        return Meaning.UNKNOWN
    if says(label, "exposure"):
        return Meaning.EXPOSURE
    is_age = says(label, "age") or _BARE_TIME.fullmatch(words(label)) or words(label) == "after"
    return Meaning.AGE if is_age else Meaning.UNKNOWN


def _unit(column: Column) -> Unit | None:
    return unit_in(column.with_unit, TIME)


def years_in(table: Table, column: Column, options: ReadOptions) -> tuple[float | None, ...]:
    unit = _unit(column) or TIME.find(options.age_unit or "")
    found: list[float | None] = []
    for row in table.rows[:ROWS_SAMPLED]:
        try:
            number, own_unit, _ = read_amount(table, row.cells[column.index], TIME, unit)
            found.append(own_unit.to_fixed(number))
        except (Unreadable, NoUnit, InputError):
            found.append(None)
    return tuple(found)


class Mention(NamedTuple):
    """A time in a line of text, with the words of its phrase that come before and after it."""

    label: str
    after: str
    number: float
    unit: Unit
    is_spelt_out: bool  # "5 years" surely is a time, where "5a" may be a name

    @property
    def years(self) -> float:
        return self.unit.to_fixed(self.number)


def mentions(table: Table, text: str) -> Iterator[Mention]:
    line = text[:500]
    matches = list(_MENTION.finditer(line))
    for at, found in enumerate(matches):
        start = matches[at - 1].end() if at else 0
        label = _END_OF_PHRASE.split(line[start : found.start()])[-1]
        after = _END_OF_PHRASE.split(line[found.end() :])[0] if found is matches[-1] else ""
        name = found["unit"] or found["unit_first"]
        following = takewhile(looks_numeric, line[found.end() :].split())
        if found["number_last"] and set(following) - {found["number_last"]}:
            continue  # a row with a time for each of several cores
        if number := table.number((found["number"] or found["number_last"]).rstrip(".,")):
            yield Mention(label, after, number, TIME.unit(name), len(name) > 1)


def in_titles(table: Table) -> Iterator[Time]:
    """Each time that is mentioned above the table, except those of curing and the like."""
    for row in (row for row, _ in table.left_out if row.number < table.header_row):
        for found in mentions(table, row_text(row)):
            meaning = _meaning_in_title(found.label, found.after)
            if meaning and (found.is_spelt_out or meaning > Meaning.UNKNOWN):
                yield Time(meaning, (found.years,), None, f"{found.number:g} {found.unit.label}", row.number)


def _meaning_in_title(label: str, after: str) -> Meaning:
    """The meaning of a time in a title, from the words next to it: in `Pier 3 age: 18 years`, only "age"."""
    label = re.split(r"\d+\w* |\((?=\w)", label)[-1]
    is_qualified = meaning_of(label) < Meaning.EXPOSURE and _QUALIFIES.match(after)
    if is_qualified and meaning_of(after) is Meaning.SOMETHING_ELSE:
        return Meaning.SOMETHING_ELSE
    if not label.strip() and not after.strip():
        return Meaning.AGE
    return meaning_of(label) if words(label) else meaning_of(after)


def in_heading(table: Table, name: str) -> float | None:
    """The years in the name of a core's column: `5 years`, `K1, 90 days`."""
    found = [mention for mention in mentions(table, name) if mention.is_spelt_out]
    if len(found) != 1 or meaning_of(name) is Meaning.SOMETHING_ELSE:
        return None
    return found[0].years


def between_dates(table: Table) -> Time | None:
    """The time between the two latest dates in the first row, which may be that from exposure to sampling."""
    dates = sorted({date for cell in table.rows[0].cells if (date := date_in(cell))})
    if len(dates) < 2:
        return None
    days = (dates[-1] - dates[-2]).days
    return Time(Meaning.UNKNOWN, (days / DAYS_PER_YEAR,), None, f"{days} days")


def date_in(cell: Cell) -> datetime.date | None:
    text = cell_text(cell)[:10]
    if dotted := re.fullmatch(r"(\d\d)\.(\d\d)\.(\d{4})", text):
        text = "-".join(reversed(dotted.groups()))
    try:
        return datetime.date.fromisoformat(text) if "-" in text else None
    except ValueError:
        return None
