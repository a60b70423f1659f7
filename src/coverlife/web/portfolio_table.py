"""A members table as the page reads it: what each column is, the page's limit, and the command beyond it."""

import re
import shlex
from collections.abc import Sequence
from contextlib import suppress

from coverlife.advice import Option, worded
from coverlife.errors import InputError, Problem, Problems, located, quoted, refuse
from coverlife.inputs.declaration import Input
from coverlife.inputs.files import Files
from coverlife.laboratory import ReadOptions, read_measurements
from coverlife.project.project import Project, parse, parse_leniently
from coverlife.project.templates import template
from coverlife.studies.batch.attachments import named_by_members
from coverlife.studies.batch.columns import ANY_HEADING, CARRY, ColumnReading
from coverlife.studies.batch.identity import BUILT, ID
from coverlife.studies.batch.members import Members, read_members
from coverlife.studies.batch.scope import first_texts
from coverlife.tables.read import TableFile, read_tables
from coverlife.tables.table import Table
from coverlife.web import messages, work
from coverlife.web.advice import as_control
from coverlife.web.portfolio_inputs import targets_of, unknown_words, unused_at_first
from coverlife.web.portfolio_messages import Column, Columns, ColumnsRequest, MembersTable, TableKind

MAX_RUNS = 20_000  # members times alternatives

_CELLS_SHOWN, _LONGEST_CELL = 3, 40
_ANY_AGE = ReadOptions(age="1 year")
_LISTS = {"sheet": "“Sheet”", "decimal": "“Decimal mark”", "column": "its list under “Read as”"}
_NOT_INPUTS = {ID: "“Member's name”", BUILT: "“Year built”", CARRY: "“Not an input”"}
_BASE = "Base project"  # in place of a file's name, in a message


def as_list(wanted: Option) -> str:
    """How the portfolio's screen words a remedy."""
    if wanted.name == "column" and wanted.values:
        heading, _, key = wanted.values[0].rpartition("=")
        if heading != ANY_HEADING:
            return f"{_NOT_INPUTS.get(key, key)} for {quoted(heading)}"
    return _LISTS.get(wanted.name) or as_control(wanted)


def base_of(sent: messages.ProjectText) -> Project:
    """It may lack what the rows supply, so only what cannot be read is refused."""
    files = Files(None, sent.files)
    with located(file=_BASE):
        work.check_alternatives(parse_leniently(sent.text, files)[0])
        return parse(sent.text, files, _BASE)


def read(base: Project, sent: MembersTable) -> tuple[Table, tuple[ColumnReading, ...]]:
    return read_members(base, TableFile(sent.data, sent.name), sent.columns, sent.sheet, sent.decimal)


def most_members(base: Project) -> int:
    return MAX_RUNS // len(base.alternatives)


def check_limit(base: Project, table: Table) -> None:
    if len(table.rows) > most_members(base):
        cause = f"The table has {len(table.rows):,} members, and the page runs at most {most_members(base):,}"
        if len(base.alternatives) > 1:
            cause += f" with {len(base.alternatives)} alternatives"
        raise refuse(f"{cause}.", "Split the table, or use the command that the page gives beneath it.")


def columns_of(request: ColumnsRequest) -> Columns:
    """A fault of the table is part of the reply, since the lists that mend it are too."""
    sent, problems = request.table, Problems()
    base = base_of(request.project or messages.ProjectText(text=template("marine")[0]))
    reply = Columns(kind=None, most_members=most_members(base), problems=[], command=_command(sent))
    readings: Sequence[ColumnReading] = ()
    with problems.gather():
        table, readings = read(base, sent)
    if readings:
        with problems.gather():
            check_limit(base, table)
        unused: set[Input] = set()
        with problems.gather():
            members = Members(table, tuple(readings))
            reply.files = list(named_by_members(members))
            if request.project:
                unused = unused_at_first(base, members)
        reply.members = len(table.rows)
        reply.columns = [_column(table, reading, problems, unused) for reading in readings]
        reply.targets = list(targets_of(base, readings))
        placed = {table.where(table.header_row, column) for column in table.columns}
        problems = Problems(problem for problem in problems if problem.where not in placed)
    if not readings or table.sheet:
        with suppress(InputError):
            reply.sheets = [each.sheet for each in read_tables(TableFile(sent.data)) if each.sheet]
    if request.project is None:
        reply.kind = _kind(sent, readings, bool(readings) and _has_a_row_each(table, readings))
    reply.problems = list(map(problem_of, problems))
    return reply


def problem_of(problem: Problem) -> messages.Problem:
    return messages.Problem.of(problem.worded(as_list))


def _column(table: Table, reading: ColumnReading, problems: Problems, unused: set[Input]) -> Column:
    column, question = reading.column, reading.question
    doubt = reading.doubt.cause if reading.doubt else ""
    if reading.meaning and reading.meaning.declared in unused:
        used_only = reading.meaning.declared.applies or "with another model"
        doubt = f"It has no effect on the first members, with this base project. It is used only {used_only}."
    if reading.meaning and not doubt:
        doubt = unknown_words(table, column, reading.meaning.declared)
    own = [each for each in problems if each.where == table.where(table.header_row, column)]
    faults = [f"{worded(each.cause, as_list)} {worded(each.fix, as_list)}" for each in own]
    return Column(
        name=table.name_of(column),
        letters=column.letters,
        heading=column.heading,
        cells=[text[:_LONGEST_CELL] for text in first_texts(table, column)[:_CELLS_SHOWN]],
        key=reading.key,
        unit=reading.meaning.unit if reading.meaning else "",
        candidates=list(reading.candidates),
        question=question.cause if question else "",
        doubt=doubt,
        faults=[] if question else faults,
    )


def _kind(sent: MembersTable, readings: Sequence[ColumnReading], has_a_row_each: bool) -> TableKind:
    """A list of names with a cover or a coefficient for each may be either, so it is left to the user."""
    if has_a_row_each and any(each.key == BUILT for each in readings):
        return "members"
    if has_a_row_each and any(each.meaning for each in readings):
        return "unclear"
    try:
        read_measurements(TableFile(sent.data, sent.name), _ANY_AGE)
    except InputError:
        return "unclear"
    return "laboratory"


def _has_a_row_each(table: Table, readings: Sequence[ColumnReading]) -> bool:
    """Whether most names stand once. A laboratory repeats a member's for each of its points."""
    ids = [each.column for each in readings if each.key == ID]
    return any(2 * len({row.cells[each.index] for row in table.rows}) > len(table.rows) for each in ids)


def _command(sent: MembersTable) -> str:
    name = f"./{sent.name}" if sent.name.startswith("-") else sent.name
    words = ["coverlife", "batch", "base.toml", name, "-o", f"{_stem(sent)}-ranking.xlsx"]
    if sent.sheet:
        words += ["--sheet", sent.sheet]
    if sent.decimal:
        words += ["--decimal", sent.decimal]
    for heading, key in sent.columns.items():
        words += ["--column", f"{heading}={key}"]
    return " ".join(map(_argument, words))


def _stem(sent: MembersTable) -> str:
    return "-".join(re.findall(r"\w+", sent.name.rpartition(".")[0])) or "members"


def _argument(word: str) -> str:
    """Double quotes suit every shell, but would leave a few characters their meaning."""
    if re.fullmatch(r"[\w./-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["“”„$`!\\\n]', word) else f'"{word}"'
