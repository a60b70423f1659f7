"""A register: the table that lists a network's members, and each of its rows as changes to the base project."""

import datetime
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from coverlife.advice import advise, option
from coverlife.errors import InputError, Problem, Problems, located, quoted, refuse
from coverlife.inputs.common import AGE, QUANTITY, SHARES_SEEN
from coverlife.inputs.declaration import Input
from coverlife.inputs.file_lists import files_named
from coverlife.inputs.notation import parse_series, parse_value
from coverlife.inputs.reading import PRESET
from coverlife.notices import Notice, caution, note
from coverlife.portfolio.columns import (
    ANY_HEADING,
    BUILT,
    CARRY,
    ID,
    INSPECTED,
    REBUILT,
    Columns,
    InputColumn,
)
from coverlife.portfolio.headings import INVENTORY_INSPECTED, names_description
from coverlife.portfolio.reading import RegisterReading
from coverlife.project.lookups import word_key
from coverlife.project.project import Project, entered, today_of, without_lookups
from coverlife.project.schema import INPUTS, PARTS, split_key
from coverlife.tables.grid import Cell, Row, as_written, cell_text
from coverlife.tables.table import Column
from coverlife.tables.write import Field

FIRST_BUILT, LAST_BUILT = 1800, 2200
MAX_NAMED, LONGEST_ID = 3, 40  # how many members a message names, and the characters of each name
RENAMED = " (input)"  # follows a heading of the register that the results have too

_BETWEEN_ID_PARTS = "-"
_NO_RATING = SHARES_SEEN[0], "condition, so the damage is the model's alone. Inspect them first."
_NO_AREA = QUANTITY, "area, so that of the base project is taken. Enter their own."
_NO_YEAR = INPUTS[BUILT], "year built, so that of the base project is taken. Enter their own."
_ORDER_OF_PARTS = ("", *PARTS)  # a scatter needs a value to act on
_SUMMARY_ID = re.compile(r"(?:grand |sub)?(?:totals?|sum|mean|average):?", re.IGNORECASE)
_THOUSANDS_OR_DECIMALS = re.compile(r"([1-9]\d{0,2}[.,]\d{3})( ?[^\d.,eE×x*·].*)")
_DATE = re.compile(r"([0-9]{4})-[0-9]{2}-[0-9]{2}|[0-9]{1,2}[./][0-9]{1,2}[./]([0-9]{4})$")


@dataclass(frozen=True)
class Member:
    """One row of a register. With any `problems` it is not calculated."""

    values: dict[str, object]  # from its cells and their lookups, as `Project.set` takes them
    built: int | None  # or rebuilt, if that is later
    problems: tuple[Problem, ...] = ()
    inspected: int | None = None  # the year in which its condition was seen

    @property
    def file_names(self) -> list[tuple[str, str]]:
        """The files that its values name, each after its key."""
        return [(key, name) for key, text in self.values.items() for name in _files_named(key, text)]


def members_named(count: int, total: int, first_ids: Sequence[str], noun: str = "members") -> str:
    """Such as "32 of 150 members (B1, B2, B3, …)"."""
    names = ", ".join(name[:LONGEST_ID] for name in first_ids) + (", …" if count > len(first_ids) else "")
    return f"{count:,} of {total:,} {noun} ({names})"


def member_project(base: Project, member: Member) -> Project:
    """The base project with one member's values. Every study of a register gets its members' projects here.

    A condition was seen in the member's year inspected, or else today.
    """
    built = {} if member.built is None else {BUILT: member.built}
    project = without_lookups(base).set({**built, **member.values})
    seen = member.inspected or today_of(project)
    if seen is None or entered(project, AGE) or not any(entered(project, share) for share in SHARES_SEEN):
        return project
    built_in = entered(project, INPUTS[BUILT])
    if isinstance(built_in, int) and seen <= built_in:  # its present concrete had not been exposed yet
        return project.set({share.key: PRESET for share in SHARES_SEEN})
    return project.set({AGE.key: seen}) if member.inspected else project


def _files_named(key: str, text: object) -> list[str]:
    return files_named(INPUTS[key], text) if key in INPUTS else []


class Register:
    """The members, by position. A row is interpreted when it is asked for, so that only the table is held."""

    def __init__(self, reading: RegisterReading) -> None:
        self.reading, self.table, self.today = reading, reading.table, reading.today
        with located(file=self.table.file):
            self.columns = Columns.of(self.table, reading.columns, reading.lookups)
        # The parts of an id are carried too, so that the results can be joined to the register on them.
        self.carried = tuple(column for column in self.table.columns if (column,) != self.columns.ids)
        unused = (found.column for found in reading.columns if found.key == CARRY)
        self._described_in = next((column for column in unused if names_description(column.name)), None)
        counts = Counter(map(self.id_of, range(len(self))))
        self._repeated_ids = {name for name, count in counts.items() if count > 1}

    def __len__(self) -> int:
        return len(self.table.rows)

    @property
    def is_dated(self) -> bool:
        """Whether its members have years built, as they must with `today`."""
        return self.columns.built is not None or self.today is not None

    @cached_property
    def kinds(self) -> list[Sequence[int]]:
        """The members' positions, grouped so that those of one kind have the same words and fill the same cells."""
        columns = self.columns
        worded = [column for column, _ in columns.lookups]
        worded += [given.column for given in columns.inputs if given.holds_words]
        others = [given.column for given in columns.inputs] + ([columns.built] if columns.built else [])
        kinds: defaultdict[tuple[object, ...], array[int]] = defaultdict(lambda: array("L"))
        for position, (_, cells, fault) in enumerate(self.table.rows):
            if not fault:
                words = (word_key(cells[column.index]) for column in worded)
                kinds[(*words, *(cells[column.index] != "" for column in others))].append(position)
        return list(kinds.values())

    def notices(self) -> tuple[Notice, ...]:
        return (*self.columns.notices(), *self.reading.notices, *self._empty_word_notices())

    def _empty_word_notices(self) -> Iterator[Notice]:
        for column, lookup in self.columns.lookups:
            empty = sum(row.cells[column.index] == "" for row in self.table.rows)
            if empty and "" not in lookup.values:
                text = (
                    f"{column} is empty for {empty:,} of {len(self):,} members, which keep the base's values."
                )
                yield note(text, code="lookup-cell-empty")

    def gap_notices(self, positions: Sequence[int], which: str) -> Iterator[Notice]:
        """Name those of these members, which lead a result, that lack what the register gives for others."""
        keys = {split_key(key)[0] for key in self.columns.keys}
        gaps: dict[tuple[Input, str], list[str]] = {}
        for position in positions:
            member = self.member(position)
            given = {split_key(key)[0] for key in member.values}
            lacks = {
                _NO_RATING: keys.intersection(SHARES_SEEN) and AGE.table not in {key.table for key in given},
                _NO_AREA: QUANTITY in keys and QUANTITY not in given,
                _NO_YEAR: self.columns.built and member.built is None,
            }
            for gap in filter(lacks.get, lacks):
                gaps.setdefault(gap, []).append(self.id_of(position))
        for (declared, text), ids in gaps.items():
            who = members_named(len(ids), len(positions), ids[:MAX_NAMED], f"members {which}")
            yield caution(f"For {who}, the register gives no {text}", declared, code="register-lacks-value")

    def id_of(self, position: int) -> str:
        """The id exactly as it is written. One in several columns is joined with hyphens."""
        cells = self.table.rows[position].cells
        parts = (as_written(cells[column.index]) for column in self.columns.ids)
        return _BETWEEN_ID_PARTS.join(filter(None, parts))

    def description_of(self, position: int) -> str:
        """What the register calls the member in words, if it has such a column beside the id."""
        column = self._described_in
        return cell_text(self.table.rows[position].cells[column.index]) if column else ""

    def file_names(self) -> Iterator[str]:
        """The files that the rows name."""
        for given in self.columns.inputs:
            if given.declared.file != "never":
                texts = dict.fromkeys(cell_text(row.cells[given.column.index]) for row in self.table.rows)
                yield from (name for text in texts for name in _files_named(given.key, text))
        for _, lookup in self.columns.lookups:
            for values in lookup.values.values():
                yield from (name for key, text in values.items() for name in _files_named(key, text))

    def member(self, position: int) -> Member:
        row = self.table.rows[position]
        if row.fault:
            return Member({}, None, (Problem(row.fault, "Put quotes around any value with a comma in it."),))
        problems = Problems()
        values: dict[str, object] = {}
        with problems.gather(ID):
            self._check_id(self.id_of(position), row)
        for given in self.columns.inputs:
            if (cell := row.cells[given.column.index]) != "":
                with problems.gather(given.key):
                    values[given.key] = self._value(cell, given)
        for column, lookup in self.columns.lookups:
            if (meaning := lookup.meaning(cell := row.cells[column.index])) is None:
                cause = f"{quoted(cell_text(cell))} has no meaning."
                problems.append(Problem(cause, f"Add it to {lookup}.", column.heading))
            values |= meaning or {}
        years: dict[str, int] = {}
        for role, column in self.columns.years.items():
            text = cell_text(row.cells[column.index])
            if text and (role == BUILT or text.strip("0.")):  # a register may write 0 for "never"
                with problems.gather(role):
                    years[role] = self._year(text, column)
        built = max((years[role] for role in (BUILT, REBUILT) if role in years), default=None)
        in_order = sorted(values, key=lambda key: _ORDER_OF_PARTS.index(split_key(key)[1]))
        return Member({key: values[key] for key in in_order}, built, tuple(problems), years.get(INSPECTED))

    def _check_id(self, name: str, row: Row) -> None:
        if not name:
            raise refuse(f"It is empty in row {row.number}.", "Give every member its own.")
        if name in self._repeated_ids:  # every such row is refused, since any could be the right one
            choice = option("column", f"{ANY_HEADING}={ID}")
            fix = advise(
                "Give every member its own. If the id is in several columns, choose each with ", choice, "."
            )
            raise refuse(f"Several rows have {quoted(name)}.", fix)
        if _SUMMARY_ID.fullmatch(name):
            raise refuse(f"{quoted(name)} looks like a summary.", "Delete or rename the row.")

    def _value(self, cell: Cell, given: InputColumn) -> str:
        """A cell in the notation of the project file, with its column's unit unless it has its own."""
        text, kind, unit = cell_text(cell), given.declared.kind, given.unit
        if kind not in ("value", "integer", "target") or (kind == "integer" and text.isdigit()):
            return text
        if isinstance(cell, datetime.date):
            raise refuse(
                f"The cell holds a date, {text}.", "Format it as a number, and type the value again."
            )
        if (number := self.table.number(cell)) is not None:
            return f"{number!r} {unit}".strip()
        # Only the table as a whole can tell whether "1.200 mm" is over a metre.
        if ambiguous := _THOUSANDS_OR_DECIMALS.fullmatch(text):
            text = f"{self.table.number(ambiguous[1])!r}{ambiguous[2]}"
        own_unit = _unit_of(text) if unit else None
        if own_unit == "%" and unit.startswith("%"):  # formatted as a percentage, under "[% binder]"
            return f"{text.rstrip(' %')} {unit}"
        return f"{text} {unit}" if own_unit == "" else text

    def _year(self, text: str, column: Column) -> int:
        if column.name == INVENTORY_INSPECTED and re.fullmatch(r"[0-9]{3,4}", text):
            return datetime.datetime.strptime(text[-2:], "%y").year
        if date := _DATE.match(text):
            text = date[1] or date[2]
        # In a year, a separator after the first digit can only mark thousands.
        year = self.table.number(re.sub(r"^([12])[.,]([0-9]{3})$", r"\1\2", text))
        if year is None or not year.is_integer() or not FIRST_BUILT <= year <= LAST_BUILT:
            cause = f"{quoted(text)} is not a year from {FIRST_BUILT} to {LAST_BUILT}."
            raise refuse(cause, "Write it in full, as in 1987.")
        return int(year)

    def carried_headings(self, taken: Iterable[str]) -> list[str]:
        """The headings of the register's own columns, where they follow the `taken` ones in a table of results.

        None may stand twice, or a look-up could take last year's rank for this one's.
        """
        used, headings = {name.casefold() for name in taken}, []
        for column in self.carried:
            name = column.heading or f"column {column.letters}"
            if column.unit and column.unit not in name:  # from a row of units
                name = f"{name} [{column.unit}]"
            while name.casefold() in used:
                name += RENAMED
            used.add(name.casefold())
            headings.append(name)
        return headings

    def carried_fields(self, position: int) -> list[Field]:
        """The member's own cells, as the results repeat them."""
        cells = self.table.rows[position].cells
        return [self._as_field(cells[column.index]) for column in self.carried]

    def carried_figures(self, position: int) -> list[Field]:
        """As `carried_fields`, but an input's `0.50` or `52,5` is a number too, so that a ranking can sort by it."""
        cells, fields = self.table.rows[position].cells, self.carried_fields(position)
        for given in self.columns.inputs:
            with suppress(InputError):  # an ambiguous number stays as it was written
                number = self.table.number(cells[given.column.index])
                if number is not None and given.declared.kind == "value":
                    fields[self.carried.index(given.column)] = number
        return fields

    def _as_field(self, cell: Cell) -> Field:
        """A cell becomes a number only if that would be written back just as it was read, as `007` would not."""
        if isinstance(cell, float):
            return int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell
        text = as_written(cell)
        if re.fullmatch(r"0|-?[1-9][0-9]{0,14}", text):
            return int(text)
        is_decimal = self.table.decimal == "point" and re.fullmatch(r"-?[0-9]+\.[0-9]+", text)
        return float(text) if is_decimal and repr(float(text)) == text else text or None


def _unit_of(text: str) -> str | None:
    """The unit of a value. It is None if the text is no value at all, which the project will then explain."""
    try:
        series = parse_series(text)
        return series[1] if series else parse_value(text).unit
    except InputError:
        return None
