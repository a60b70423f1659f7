"""A register as the page reads it: its columns and words, the page's limit, and the command beyond that limit."""

import datetime
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import PureWindowsPath

from coverlife.advice import Option
from coverlife.codes.inputs import STANDARD
from coverlife.errors import InputError, Problem, Problems, quoted, refuse
from coverlife.inputs import common
from coverlife.inputs.declaration import Input
from coverlife.inputs.files import Files
from coverlife.inputs.units import FRACTION
from coverlife.measurements import ReadOptions, read_measurements
from coverlife.portfolio.columns import (
    ANY_HEADING,
    BUILT,
    CARRY,
    ID,
    LOOKUP,
    REBUILT,
    ColumnReading,
    first_texts,
    id_columns,
)
from coverlife.portfolio.headings import BaseInputs
from coverlife.portfolio.questions import questions
from coverlife.portfolio.reading import RegisterReading, fate_statement, read_register, rows_to_check
from coverlife.portfolio.register import Register, member_project
from coverlife.project.project import Project, files_of, resolver_of, with_files
from coverlife.project.schema import INPUTS, TABLES
from coverlife.project.templates import template
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.read import TableFile, open_book
from coverlife.tables.reading import SheetReading
from coverlife.tables.table import Table, row_text
from coverlife.views import readable
from coverlife.views.batch_register import meaning_text
from coverlife.web import messages
from coverlife.web.portfolio_base import base_of
from coverlife.web.portfolio_messages import (
    MAX_WORDS,
    Column,
    Columns,
    ColumnsRequest,
    MembersTable,
    Portfolio,
    RowFate,
    TableKind,
    Target,
    Want,
    Word,
)
from coverlife.web.portfolio_words import overriding_values
from coverlife.web.remedies import as_control

MAX_RUNS = 20_000  # members times alternatives

_CELLS_SHOWN, _LONGEST_CELL = 3, 100
_MAX_ROWS_LISTED, _MAX_FAULTY_ROWS = 200, 10
_ANY_AGE = ReadOptions(age="1 year")
_LISTS = {
    "sheet": "“Sheet”",
    "decimal": "“Decimal mark”",
    "column": "its list under “Read as”",
    "layout": "another answer under “Rows to check”",
    "lookup": "Give its words their meanings.",
    "skip_incomplete": "a register with only their rows",
    "years": "Number of years",
}
_NOT_INPUTS = {
    ID: "“Member's name”",
    BUILT: "“Year built”",
    REBUILT: "“Year rebuilt”",
    CARRY: "“Not an input”",
}
_MEMBERS_TRIED = 5
_NOT_OF_A_MEMBER = (common.METHOD.table, common.QUANTITY.table, STANDARD.table)
_COSTS_OF_A_MEMBER = (common.QUANTITY, common.IMPORTANCE)


def word_option(wanted: Option) -> str:
    """An option in a remedy, as the network's screens name it."""
    if wanted.name == "column" and wanted.values:
        heading, _, key = wanted.values[0].rpartition("=")
        if heading != ANY_HEADING:
            return f"{_NOT_INPUTS.get(key, key)} for {quoted(heading)}"
    return _LISTS.get(wanted.name) or as_control(wanted)


def read_sent(base: Project, sent: MembersTable) -> RegisterReading:
    return read_register(
        base, TableFile(sent.data, sent.name), sent.columns, sent.sheet, sent.decimal, sent.layout
    )


def most_members(base: Project) -> int:
    return MAX_RUNS // len(base.alternatives)


def check_limit(base: Project, table: Table) -> None:
    if len(table.rows) > most_members(base):
        cause = f"The table has {len(table.rows):,} members, and the page runs at most {most_members(base):,}"
        if len(base.alternatives) > 1:
            cause += f" with {len(base.alternatives)} alternatives"
        raise refuse(f"{cause}.", "Split the table, or use the command that the page gives beneath it.")


def register_of(base: Project, table: MembersTable) -> Register:
    reading = read_sent(base, table)
    check_limit(base, reading.table)
    return Register(reading)


def open_portfolio(sent: Portfolio) -> tuple[Project, Register]:
    """The base gets no folder, so a file that a row names is never read from disk: it must have been sent."""
    base = base_of(sent.project)
    register = register_of(base, sent.table)
    attached = {**files_of(base).attached, **_named_files(register, sent.files)}
    return with_files(base, Files(None, attached)), register


def _named_files(register: Register, sent: Mapping[str, bytes]) -> dict[str, bytes]:
    """The sent files, by the paths that the rows give. A browser sends no folders, so a unique name will do."""
    by_last_part: dict[str, set[str]] = {}
    for name in register.file_names():
        by_last_part.setdefault(PureWindowsPath(name).name, set()).add(name)
    found = {}
    for last_part, names in by_last_part.items():
        for name in names:
            if name in sent:
                found[name] = sent[name]
            elif last_part in sent and len(names) == 1:
                found[name] = sent[last_part]
    return found


def columns_of(request: ColumnsRequest) -> Columns:
    """A fault of the table is part of the reply and is not raised, since the page needs the lists that mend it."""
    sent = request.table
    base = base_of(request.project) if request.project else _stand_in_base()
    try:
        register_reading = read_sent(base, sent)
    except InputError as error:
        return Columns(
            kind=None if request.project else _kind(sent, (), has_a_row_each=False),
            most_members=most_members(base),
            sheets=_sheet_names(sent),
            problems=list(map(problem_of, error.problems)),
            command=_command(sent),
        )
    table, readings = register_reading.table, register_reading.columns
    problems, register = Problems(), None
    with problems.gather():
        check_limit(base, table)
    with problems.gather():
        register = Register(register_reading)
    checked = register if request.project and not problems else None
    unused = _unused_by_first_members(base, checked) if checked else set()
    strays = [lookup.column for lookup in register_reading.lookups if not table.find(lookup.column)]
    told_elsewhere = {table.where(table.header_row, column) for column in table.columns}
    told_elsewhere |= {f"{LOOKUP} {quoted(column)}" for column in strays}
    wants = [
        Want(
            text=f"The base project has meanings for a column {quoted(column)}, which this register lacks.",
            lookup=column,
        )
        for column in strays
    ]
    return Columns(
        kind=None if request.project else _kind(sent, readings, _has_a_row_each(table, readings)),
        members=len(table.rows),
        most_members=most_members(base),
        sheets=_sheet_names(sent) if table.sheet else [],
        columns=[
            _column(base if request.project else None, register_reading, reading, problems, unused)
            for reading in readings
        ],
        rows=list(islice(_row_fates(register_reading.sheet), _MAX_ROWS_LISTED)),
        reading=register_reading.file.to_dict(),
        targets=list(_targets(base, readings)),
        files=list(register.file_names()) if register else [],
        problems=[problem_of(problem) for problem in problems if problem.where not in told_elsewhere],
        wants=list(_wants(base, checked)) if checked else wants,
        faulty_rows=list(islice(_faulty_rows(base, checked), _MAX_FAULTY_ROWS)) if checked else [],
        command=_command(sent),
    )


def _stand_in_base() -> Project:
    """Until a base is chosen, the columns are read as for any network with costs."""
    network = {common.TODAY.key: datetime.date.today().year, common.QUANTITY.key: "1 m2"}
    return base_of(messages.ProjectText(text=template("marine")[0])).set(network)


def _in_words(*texts: str) -> str:
    return " ".join(readable.sentence(text, word_option) for text in texts if text)


def _wants(base: Project, register: Register) -> Iterator[Want]:
    for question in questions(base, register):
        problem, declared = question.problem, question.missing
        if declared and (question.needs_cells or declared is common.AGE):
            yield Want(text=_in_words(f"{declared.label}:", problem.cause, problem.fix))
        elif declared:
            yield Want(text=_in_words(f"{declared.label}:", problem.cause), key=declared.key)
        elif question.column:
            yield Want(text=problem.cause, column=question.column.letters)


def _faulty_rows(base: Project, register: Register) -> Iterator[str]:
    """A word without a meaning is no fault of its row, and is asked about instead."""
    columns = register.columns
    asked = {column.heading for column, _ in columns.lookups}
    asked |= {given.key for given in columns.inputs if given.holds_words}
    for position, row in enumerate(register.table.rows):
        member = register.member(position)
        problems = Problems(member.problems)
        with problems.gather():
            base.set(member.values)
        if fault := next((problem for problem in problems if problem.where not in asked), None):
            name = register.id_of(position) or register.table.address(row.number)
            yield f"{name}, {readable.label(fault.where)}: {_in_words(fault.cause, fault.fix)}"


def problem_of(problem: Problem) -> messages.Problem:
    return messages.Problem.of(problem.worded(word_option))


def _sheet_names(sent: MembersTable) -> list[str]:
    try:
        return [grid.sheet for grid in open_book(TableFile(sent.data)).chosen(None) if grid.sheet]
    except InputError:
        return []


def _row_fates(sheet: SheetReading) -> Iterator[RowFate]:
    """The rows that the sheet hides share one entry, since a filter may hide thousands."""
    table, hidden = sheet.table, sheet.table.grid.hidden_rows
    if marks := [sheet.mark_of(row.number) for row in table.rows if row.number in hidden]:
        yield RowFate(
            address="hidden rows",
            text=f"{len(marks):,} in all",
            is_used=any(mark.is_used for mark in marks),
            reason="",
            statements=("hidden rows = left out", "hidden rows = used"),
        )
    for row, mark in rows_to_check(sheet):
        if row.number not in hidden:
            yield RowFate(
                address=table.address(row.number),
                text=row_text(row)[:_LONGEST_CELL],
                is_used=mark.is_used,
                reason="" if mark.is_stated else mark.reason,
                statements=(fate_statement(sheet, row, False), fate_statement(sheet, row, True)),
            )


def _column(
    base: Project | None,
    register: RegisterReading,
    reading: ColumnReading,
    problems: Problems,
    unused: set[Input],
) -> Column:
    table, column, question = register.table, reading.column, reading.question
    faults = [problem for problem in problems if problem.where == table.where(table.header_row, column)]
    lookup = next((found for found in register.lookups if table.find(found.column)[:1] == [column]), None)
    cells = [row.cells[column.index] for row in table.rows]
    words = register.words(column) if len(set(cells)) <= MAX_WORDS else {}
    own_name = column.heading if table.find(column.heading) == [column] else column.letters
    return Column(
        name=table.name_of(column),
        letters=column.letters,
        heading=column.heading,
        cells=[text[:_LONGEST_CELL] for text in first_texts(table, column)[:_CELLS_SHOWN]],
        key=reading.key,
        unit=reading.meaning.unit if reading.meaning else "",
        candidates=list(reading.candidates),
        question=_in_words(question.cause) if question else "",
        doubt=_in_words(_doubt(base, reading, words, unused)),
        needs_lookup=reading.needs_lookup,
        faults=[] if question else [_in_words(fault.cause, fault.fix) for fault in faults],
        empty=cells.count(""),
        words=[
            Word(word=word, members=count, meaning=meaning_text(lookup, word) if lookup else None)
            for word, count in sorted(words.items(), key=_place_of_word)
        ],
        lookup=lookup.column if lookup else own_name,
        gives=list(lookup.keys) if lookup else [],
    )


def _place_of_word(counted: tuple[str, int]) -> tuple[bool, str]:
    """Ratings go in their own order. Other words stay with the commonest first, and the empty cells come last."""
    word = counted[0]
    return not word, word.zfill(10) if looks_numeric(word) else ""


def _doubt(base: Project | None, reading: ColumnReading, words: Iterable[str], unused: set[Input]) -> str:
    """What the user had better hear of a column before a long run, and not after it."""
    if reading.meaning is None or base is None:
        return reading.doubt.cause if reading.doubt else ""
    declared = reading.meaning.declared
    for word in words if declared.kind == "choice" else ():
        with suppress(InputError):
            if overriding := overriding_values(base, {declared.key: word}):
                entered = f"The base project enters {overriding[0]}, which holds whatever this column says."
                return f"{entered} To let the column decide, say what its words mean."
    if declared in unused:
        used_only = declared.applies or "with another model"
        return f"It has no effect on the first members, with this base project. It is used only {used_only}."
    return ""


def _kind(sent: MembersTable, readings: Sequence[ColumnReading], has_a_row_each: bool) -> TableKind:
    """Whether a dropped table lists members or measurements. Names with a cover for each could be either."""
    if has_a_row_each and any(reading.key == BUILT for reading in readings):
        return "members"
    if has_a_row_each and any(reading.meaning for reading in readings):
        return "unclear"
    try:
        read_measurements(TableFile(sent.data, sent.name), _ANY_AGE)
    except InputError:
        return "unclear"
    return "laboratory"


def _has_a_row_each(table: Table, readings: Sequence[ColumnReading]) -> bool:
    """Whether most names stand once. A laboratory repeats a member's for each of its points."""
    ids = id_columns(readings)
    names = {tuple(row.cells[column.index] for column in ids) for row in table.rows}
    return bool(ids) and 2 * len(names) > len(table.rows)


def _command(sent: MembersTable) -> str:
    name = f"./{sent.name}" if sent.name.startswith("-") else sent.name
    words = ["coverlife", "batch", "base.toml", name, "-o", f"{_stem(sent)}-ranking.xlsx"]
    if sent.sheet:
        words += ["--sheet", sent.sheet]
    if sent.decimal:
        words += ["--decimal", sent.decimal]
    for heading, key in sent.columns.items():
        words += ["--column", f"{heading}={key}"]
    for statement in sent.layout:
        words += ["--layout", statement]
    return " ".join(map(_argument, words))


def _stem(sent: MembersTable) -> str:
    return "-".join(re.findall(r"\w+", sent.name.rpartition(".")[0])) or "members"


def _argument(word: str) -> str:
    """A word quoted for a shell. Double quotes suit every shell, unless it has characters that they do not protect."""
    if re.fullmatch(r"[\w./-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["“”„$`!\\\n]', word) else f'"{word}"'


def _targets(base: Project, readings: Sequence[ColumnReading]) -> Iterator[Target]:
    """The inputs of the base's models, and any other that a heading names by its key."""
    named = {reading.key: reading.meaning for reading in readings if reading.meaning}
    offered = set(filter(_describes_a_member, BaseInputs(base).available))
    offered |= {meaning.declared for meaning in named.values()}
    for table, title in TABLES.items():
        for declared in INPUTS.values():
            if declared.table == table and declared in offered:
                yield Target(key=declared.key, label=declared.label, group=title, units=_units(declared))
                for part in _parts(declared, f"{declared}.mean" in named):
                    units = _units(declared) if part != "cov" else ["-", *FRACTION.offered]
                    key = f"{declared}.{part}"
                    yield Target(key=key, label=readable.label(key), group=title, units=units)


def _describes_a_member(declared: Input) -> bool:
    """False for prices, and for the inputs that say how to calculate or report, or how to read a file."""
    if declared.table in _NOT_OF_A_MEMBER:
        return declared in _COSTS_OF_A_MEMBER
    return declared.file != "never" or declared.kind in ("value", "integer", "choice", "target")


def _parts(declared: Input, has_mean: bool) -> list[str]:
    parts = ["mean"] if has_mean else []
    return [*parts, "sd", "cov"] if declared.random else parts


def _units(declared: Input) -> list[str]:
    if declared.kind == "target":
        return list(FRACTION.offered)
    if declared.kind != "value":
        return []
    units = list(declared.dimension.offered)
    if declared.dimension is FRACTION:
        units.append("-")
    if "m2/s" in units:  # as laboratories report it
        units.append("1e-12 m2/s")
    return units


def _unused_by_first_members(base: Project, register: Register) -> set[Input]:
    """The inputs that the first members give, and that no alternative uses."""
    given, used = set(), set()
    for index in range(min(len(register), _MEMBERS_TRIED)):
        member = register.member(index)
        with suppress(InputError):
            varied = member_project(base, member)
            for alternative in range(len(base.alternatives)):
                resolver = resolver_of(varied, alternative)
                if not resolver.failed:
                    given |= {
                        column.declared for column in register.columns.inputs if column.key in member.values
                    }
                    used |= set(resolver.in_use())
    return {declared for declared in given if declared.key not in used}
