"""The role of each column of a register: the id, a year, an input, words for a lookup, or none of these.

`read_columns` proposes the roles, and keeps its questions as data for the page to show. `Columns.of` accepts them
for a run, and there a question becomes an error.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Literal

from coverlife.advice import advise, joined, option
from coverlife.errors import InputError, Problem, Problems, located, quoted, refuse
from coverlife.inputs.declaration import Input
from coverlife.inputs.units import FRACTION, QUANTITY
from coverlife.notices import Notice, caution, grave
from coverlife.portfolio import headings
from coverlife.portfolio.headings import BaseInputs, Meaning, as_key
from coverlife.project.lookups import Lookup, set_twice
from coverlife.project.schema import TABLES, nearest_key, split_key
from coverlife.tables.filling import DITTOS
from coverlife.tables.grid import as_written, cell_text
from coverlife.tables.table import Column, Table

# The roles that are no input's key.
ID, BUILT, REBUILT, INSPECTED, LOOKUP, CARRY = "id", "built", "rebuilt", "inspected", "lookup", "none"
YEARS = (BUILT, REBUILT, INSPECTED)
ANY_HEADING = "HEADING"  # in advice, it stands for a column that the user must pick

_CELLS_TRIED = 20
_MAX_CHOICES_OFFERED, _MAX_IDS_OFFERED = 4, 3
_BARE_NUMBER = re.compile(r"[-+\d.,eE]+")
_YEAR = re.compile(r"[12][., ]?\d{3}(?:[.,]0+)?|\d{4}-\d\d-\d\d.*|\d\d?[./]\d\d?[./]\d{4}")

Basis = Literal["key", "heading", "option", "lookup", ""]


@dataclass(frozen=True)
class ColumnReading:
    """What one column is read as, and what else it could be."""

    column: Column
    key: str = CARRY  # or another role, or an input's key with any part
    basis: Basis = ""  # what that was known by
    meaning: Meaning | None = None  # if it is an input
    candidates: tuple[str, ...] = ()  # what the user might choose for it, each as the option takes it
    question: Problem | None = None  # why it was not read, if it probably should be
    doubt: Problem | None = None  # why it was not read, if it probably should not be
    needs_lookup: bool = False  # whether it is asked about because its words have no meanings

    def to_dict(self) -> dict[str, Any]:
        asked, unit = self.question or self.doubt, self.meaning.unit if self.meaning else ""
        return {
            "column": self.column.letters,
            "heading": self.column.heading,
            "read_as": None if self.key == CARRY else self.key,
            "unit": unit or None,
            "by": self.basis or None,
            "candidates": list(self.candidates),
            "question": str(asked) if asked else None,
        }


def read_columns(table: Table, base: BaseInputs, chosen: Mapping[str, str]) -> tuple[ColumnReading, ...]:
    """A reading for each column. The user's `chosen` keys come first, then headings that are keys, then the rest.

    A column that has a lookup is an input only through that. Only a fault in `chosen` is raised.
    """
    readings = _read_chosen(table, chosen)
    for lookup in base.lookups:
        for column in table.find(lookup.column)[:1]:
            own = readings.get(column) or _read_key(column) or _read_heading(table, column, base)
            is_chosen = own.basis == "option" and own.key not in (CARRY, *lookup.keys)
            keeps_role = is_chosen or own.key in (ID, *YEARS)
            readings[column] = own if keeps_role else ColumnReading(column, LOOKUP, "lookup")
    taken = {reading.key for reading in readings.values()}
    for column in table.columns:
        if column not in readings and (reading := _read_key(column)):
            readings[column] = ColumnReading(column) if reading.key in taken else reading
    taken = {reading.key for reading in readings.values()} - {CARRY}
    by_lookup = {key for lookup in base.lookups for key in lookup.keys}
    proposed = [_read_heading(table, column, base) for column in table.columns if column not in readings]
    proposed = _without_rivals(table, proposed, taken, by_lookup)
    if ID not in taken:
        proposed = _with_id(table, proposed)
    readings |= {reading.column: reading for reading in proposed}
    return tuple(readings[column] for column in table.columns)


def is_headed_by_keys(readings: Sequence[ColumnReading]) -> bool:
    """Whether "id" and another key head the table, which shows that it was written for coverlife."""
    keys = {reading.key for reading in readings if reading.basis == "key"}
    return ID in keys and len(keys) > 1


def first_texts(table: Table, column: Column) -> list[str]:
    """The first cells that are filled, and are no dittos, by which a column is judged."""
    filled = (cell_text(row.cells[column.index]) for row in table.rows if row.cells[column.index] != "")
    return list(islice((text for text in filled if text not in DITTOS), _CELLS_TRIED))


def column_option(table: Table, column: Column, key: str) -> str:
    """The option that gives a column this key, for use in advice."""
    return option("column", f"{table.name_of(column)}={key}")


def _unit_of(column: Column) -> str:
    return column.unit.strip(" -–").removeprefix("in ")


def _read_chosen(table: Table, chosen: Mapping[str, str]) -> dict[Column, ColumnReading]:
    problems, readings = Problems(), {}
    for heading, choice in chosen.items():
        with problems.gather(), located(option("column", f"{heading}={choice}")):
            column = table.column(str(heading))
            if column in readings:
                raise refuse(f"{column} is given twice.", "Keep one of the two.")
            readings[column] = _read_choice(column, str(choice))
    problems.raise_any()
    return readings


def _read_choice(column: Column, choice: str) -> ColumnReading:
    """`choice` is a key, perhaps with a unit in brackets. A unit in square brackets may have round ones inside."""
    opening, closing = "[]" if "[" in choice else "()"
    name, _, rest = choice.partition(opening)
    key, unit = as_key(name) or CARRY, rest.strip().removesuffix(closing).strip()
    if key in (ID, *YEARS, CARRY):
        return ColumnReading(column, key, "option")
    try:
        meaning = Meaning(*split_key(key), unit or _unit_of(column))
    except InputError as error:
        cause, fix = error.problems[0].cause, error.problems[0].fix
        raise refuse(cause, f"{fix} A column may also be {ID}, {', '.join(YEARS)} or {CARRY}.") from None
    return ColumnReading(column, meaning.key, "option", meaning)


def _read_key(column: Column) -> ColumnReading | None:
    if as_key(column.name) in (ID, BUILT):
        return ColumnReading(column, as_key(column.name), "key")
    meaning = headings.meaning_of_key(column.name, _unit_of(column))
    return ColumnReading(column, meaning.key, "key", meaning) if meaning else None


def _read_heading(table: Table, column: Column, base: BaseInputs) -> ColumnReading:
    """Read a column by the words of its heading. Its cells must bear that out."""
    if not column.name or as_key(column.name) in headings.LABELS or not first_texts(table, column):
        return ColumnReading(column)
    if reading := _read_year(table, column, base):
        return reading
    unit = _unit_of(column) or headings.published_unit(column, table)
    if named := base.names.exact(column.name, unit):
        return _read_named(table, column, base, named)
    return _read_resembling(table, column, base)


def _read_year(table: Table, column: Column, base: BaseInputs) -> ColumnReading | None:
    texts, is_named = first_texts(table, column), headings.names_year_built(column.name)
    holds_years = 2 * sum(bool(_YEAR.fullmatch(text)) for text in texts) >= len(texts)
    if base.is_network and headings.may_name_year_rebuilt(column.name) and _has_a_year(table, column):
        # It may have been widened, or given a new deck, and only the owner knows which.
        return _question(
            table, column, "may be the year in which a member's concrete was replaced", (REBUILT,)
        )
    if base.is_network and headings.names_year_inspected(column, holds_years):
        return ColumnReading(column, INSPECTED, "heading")
    if holds_years and is_named:
        return ColumnReading(column, BUILT, "heading")
    if holds_years and headings.may_name_year_built(column.name):
        return _question(table, column, "may be the year built", (BUILT,))
    if is_named and any(text[0].isdigit() for text in texts):
        return _question(table, column, "does not hold years written in full, such as 1987", (BUILT,))
    return None


def _has_a_year(table: Table, column: Column) -> bool:
    return any(_YEAR.fullmatch(cell_text(row.cells[column.index])) for row in table.rows)


def _share_accepted(table: Table, column: Column, base: BaseInputs, meaning: Meaning) -> float:
    texts = first_texts(table, column)
    return sum(base.accepts(meaning, text) for text in texts) / len(texts)


def _read_named(table: Table, column: Column, base: BaseInputs, named: list[Meaning]) -> ColumnReading:
    """Read a column whose heading names one or more inputs.

    Half of its cells must suit the input. A slip in any other cell is then that member's own error.
    """
    shares = {meaning: _share_accepted(table, column, base, meaning) for meaning in named}
    fitting = [meaning for meaning in named if shares[meaning] >= 0.5]
    fitting = [meaning for meaning in fitting if meaning.unit_fits] or fitting
    if len(fitting) == 1:
        return _read_input(table, column, fitting[0])
    if fitting:
        return _which_input(table, column, "could mean several inputs", fitting)
    if partly := [meaning for meaning in named if shares[meaning] > 0]:
        return _which_input(table, column, f"has few cells that {partly[0].key} can take", partly)
    return _without_meanings(table, column, base, named[0].key)


def _without_meanings(table: Table, column: Column, base: BaseInputs, key: str) -> ColumnReading:
    """A column of words that seems to be about this input. Only a network's run waits for the answer."""
    cause = f"{column} may give {key}, but its words have no meanings yet."
    no_input = column_option(table, column, CARRY)
    problem = Problem(
        cause, advise("Say what they mean in a lookup, or give ", no_input, " if it is no input.")
    )
    question, doubt = (problem, None) if base.is_network else (None, problem)
    return ColumnReading(
        column, candidates=(key,), question=question, doubt=doubt, needs_lookup=base.is_network
    )


def _read_input(table: Table, column: Column, meaning: Meaning) -> ColumnReading:
    if meaning.declared.kind == "value" and meaning.unit and not meaning.unit_fits:
        why = f"is in {quoted(meaning.unit)}, which {meaning.key} cannot take"
        return _which_input(table, column, why, [meaning])
    if _lacks_unit(table, column, meaning):
        return _which_input(table, column, "has no unit", [meaning])
    return ColumnReading(column, meaning.key, "heading", meaning)


def _lacks_unit(table: Table, column: Column, meaning: Meaning) -> bool:
    if meaning.declared.kind != "value" or meaning.unit_fits:
        return False
    numbers = [text for text in first_texts(table, column) if _BARE_NUMBER.fullmatch(text)]
    if meaning.dimension is FRACTION:  # 0.25 is a share, but 25 or 1 may be in per cent
        return any(not text.startswith(("0", ".")) for text in numbers)
    return bool(numbers) and (meaning.dimension is QUANTITY or not meaning.dimension.find(""))


def _read_resembling(table: Table, column: Column, base: BaseInputs) -> ColumnReading:
    """Ask about a heading that is like an input's. If it were passed over, no result would show the mistake."""
    resembling = [
        meaning
        for meaning in base.names.loose(column.name, _unit_of(column))
        if (meaning.unit_fits or not meaning.unit) and _share_accepted(table, column, base, meaning) >= 0.5
    ]
    used = [meaning for meaning in resembling if meaning.declared.key in base.used]
    if likely := [meaning for meaning in used if not _lacks_unit(table, column, meaning)]:
        return _which_input(table, column, "may be an input, but its heading leaves that unsure", likely)
    key = as_key(column.name)
    if "." in key.rstrip(".") and key.partition(".")[0] in TABLES:
        fix = nearest_key(key) or "The keys are listed in docs/reference.md."
        return ColumnReading(column, question=Problem(f"{column} is not a key.", fix))
    if base.is_network and (by_lookup := headings.key_for_words(column, table)):
        return _without_meanings(table, column, base, by_lookup)
    reading = _which_input(table, column, "is like the name of an input", used or resembling)
    return replace(reading, question=None, doubt=reading.question if used else None)


def _which_input(table: Table, column: Column, why: str, meanings: list[Meaning]) -> ColumnReading:
    """A question whose answers are these inputs, each with a unit wherever the column needs one."""
    candidates = []
    for meaning in meanings:
        if meaning.declared.kind != "value" or (meaning.unit_fits and column.unit):
            candidates.append(meaning.key)
        elif meaning.unit_fits:
            candidates.append(f"{meaning.key} [{meaning.unit}]")
        elif meaning.unit or _lacks_unit(table, column, meaning):
            units = meaning.dimension.offered or ("-",)
            candidates += [f"{meaning.key} [{unit}]" for unit in units]
        else:
            candidates.append(meaning.key)
    return _question(table, column, why, tuple(candidates))


def _question(table: Table, column: Column, why: str, candidates: tuple[str, ...]) -> ColumnReading:
    answers = joined(" or ", (column_option(table, column, key) for key in candidates[:_MAX_CHOICES_OFFERED]))
    no_input = column_option(table, column, CARRY)
    fix = advise("Say what it is with ", answers, "; or ", no_input, " if it is no input.")
    return ColumnReading(column, candidates=candidates, question=Problem(f"{column} {why}.", fix))


def _candidate_keys(reading: ColumnReading) -> list[str]:
    """Its candidates without their units, each once."""
    return list(dict.fromkeys(candidate.partition(" [")[0] for candidate in reading.candidates))


def _without_rivals(
    table: Table, proposed: list[ColumnReading], taken: set[str], by_lookup: set[str]
) -> list[ColumnReading]:
    """Settle the columns that are proposed for the same input.

    One that a key or an option has `taken` is not given again, and one that a lookup gives is not asked
    about. Between two headings, the user is asked.
    """
    claimed = [reading.key for reading in proposed if reading.key != CARRY]
    settled = []
    for reading in proposed:
        column, wanted = reading.column, set(_candidate_keys(reading))
        why = f"is one of several columns for {reading.key}"
        if reading.key in taken or (wanted and wanted <= {*taken, *claimed, *by_lookup}):
            settled.append(ColumnReading(column, candidates=reading.candidates or (reading.key,)))
        elif claimed.count(reading.key) <= 1:
            settled.append(reading)
        elif reading.meaning:
            settled.append(_which_input(table, column, why, [reading.meaning]))
        else:
            settled.append(_question(table, column, why, (reading.key,)))
    return settled


def _with_id(table: Table, proposed: list[ColumnReading]) -> list[ColumnReading]:
    """Read as the id the one column that is headed like it, or else offer "id" for each that could be."""
    free = [reading.column for reading in proposed if reading.key == CARRY]
    headed = _headed_like_ids(table, free)
    if len(headed) == 1:
        found = ColumnReading(headed[0], ID, "heading")
        return [found if reading.column == found.column else reading for reading in proposed]
    possible = headed or [column for column in free if _is_unique(table, column)]
    return [
        replace(reading, candidates=(*reading.candidates, ID)) if reading.column in possible else reading
        for reading in proposed
    ]


def _headed_like_ids(table: Table, columns: Sequence[Column]) -> list[Column]:
    """The columns with the surest heading. One that repeats itself gives way to a less sure one that does not."""
    by_grade = [[column for column in columns if headings.id_grade(column.name) == n] for n in range(3)]
    for alike in by_grade[:-1]:  # a mere "No." may only count the rows
        if unique := [column for column in alike if _is_unique(table, column)]:
            return unique
    return next((alike for alike in by_grade if alike), [])


def _is_unique(table: Table, column: Column) -> bool:
    return len({as_written(row.cells[column.index]) for row in table.rows} - {""}) == len(table.rows)


@dataclass(frozen=True)
class InputColumn:
    """A column whose cells override an input of the base project."""

    column: Column
    key: str  # with its part, if it has one
    declared: Input
    part: str
    unit: str  # of the numbers that have none of their own

    @property
    def holds_words(self) -> bool:
        """Whether its cells are words from a list, such as presets or cities."""
        return self.declared.kind == "choice" or self.declared.file == "by suffix"

    @classmethod
    def of(cls, table: Table, reading: ColumnReading, meaning: Meaning) -> "InputColumn":
        column, key, declared, unit = reading.column, meaning.key, meaning.declared, meaning.unit.strip(" -–")
        if declared.kind != "value":
            return cls(column, key, declared, meaning.part, unit if declared.kind == "target" else "")
        if unit:
            return cls(column, key, declared, meaning.part, headings.scaled_unit(unit, meaning.dimension))
        are_bare = all(_BARE_NUMBER.fullmatch(str(row.cells[column.index])) for row in table.rows)
        if are_bare and not meaning.dimension.find(""):
            with_unit = f"{key} [{meaning.dimension.offered[0]}]"
            fix = f'Put theirs in the heading, as in "{with_unit}".'
            if reading.basis == "option":
                fix = advise("Put theirs after the key, as in ", column_option(table, column, with_unit), ".")
            raise refuse(f"The numbers under {column.heading or key} have no unit.", fix)
        return cls(column, key, declared, meaning.part, "")


@dataclass(frozen=True)
class Columns:
    """The columns of a register by role, once no question is left that would stop a run."""

    ids: tuple[Column, ...]  # several, if the id is in parts
    years: Mapping[str, Column]  # by role, without any that is empty
    inputs: tuple[InputColumn, ...]
    lookups: tuple[tuple[Column, Lookup], ...]
    readings: tuple[ColumnReading, ...]

    @classmethod
    def of(cls, table: Table, readings: Sequence[ColumnReading], lookups: Sequence[Lookup]) -> "Columns":
        """The columns for a run.

        Any open question is raised as an error, except in a table headed by keys, whose other columns are likely to be
        notes.
        """
        problems, inputs, must_ask = Problems(), [], not is_headed_by_keys(readings)
        first_with: dict[str, Column] = {}
        for reading in readings:
            column = reading.column
            may_share = reading.key in (CARRY, LOOKUP) or (reading.key == ID and reading.basis == "option")
            with problems.gather(table.where(table.header_row, column)):
                if reading.question and must_ask:
                    raise refuse(reading.question.cause, reading.question.fix)
                if first_with.setdefault(reading.key, column) is not column and not may_share:
                    cause = f"Column {first_with[reading.key].letters} gives {reading.key} as well."
                    raise refuse(cause, "Keep one of the two.")
                if reading.meaning:
                    inputs.append(InputColumn.of(table, reading, reading.meaning))
        if ID not in first_with:
            problems.append(_which_id(table, readings))
        looked_up = []
        for lookup in lookups:
            with problems.gather():
                looked_up.append((table.column(lookup.column, f"{LOOKUP} {quoted(lookup.column)}"), lookup))
            for given in inputs:
                problems.extend(set_twice(lookup, [given.key], str(given.column)))
        problems.raise_any()
        years = {role: first_with[role] for role in YEARS if role in first_with}
        years = {role: column for role, column in years.items() if first_texts(table, column)}
        return cls(id_columns(readings), years, tuple(inputs), tuple(looked_up), tuple(readings))

    @property
    def built(self) -> Column | None:
        return self.years.get(BUILT)

    @property
    def keys(self) -> frozenset[str]:
        """The keys that a row can set, by a cell or through a lookup."""
        by_lookup = (key for _, lookup in self.lookups for key in lookup.keys)
        return frozenset((*(given.key for given in self.inputs), *by_lookup))

    def notices(self) -> Iterator[Notice]:
        for reading in self.readings:
            keys = [key for key in _candidate_keys(reading) if key not in (ID, *YEARS)]
            for problem, notice in ((reading.question, grave), (reading.doubt, caution)):
                if problem:
                    text = advise(problem.cause, " It has no effect. ", problem.fix)
                    yield notice(text, *keys, code="column-may-be-input")
        if (first := self.ids[0]).unit not in first.heading:
            yield grave(
                f"The row under the headings, with the id {quoted(first.unit)}, is read as a row of units. "
                "If it is a member, move it further down.",
                code="member-read-as-units",
            )


def id_columns(readings: Sequence[ColumnReading]) -> tuple[Column, ...]:
    return tuple(reading.column for reading in readings if reading.key == ID)


def _which_id(table: Table, readings: Sequence[ColumnReading]) -> Problem:
    offered = [column_option(table, reading.column, ID) for reading in readings if ID in reading.candidates]
    options = joined(" or ", offered[:_MAX_IDS_OFFERED] or [option("column", f"{ANY_HEADING}={ID}")])
    fix = advise('Head the column that names each member "id", or choose it with ', options, ".")
    if not offered:
        fix = advise(fix, " If the name is in several columns, choose each of them.")
    cause = 'No column is headed "id", and none is clearly the name of each member.'
    return Problem(cause, fix, table.where(table.header_row))
