"""Reads a register by the pipeline that all tables share: which sheet it is on, and which of its rows are members."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress, takewhile
from typing import NamedTuple

from coverlife.advice import advise, option
from coverlife.errors import located, quoted, refuse
from coverlife.inputs.reader_options import ReadOptions, several
from coverlife.measurements.arithmetic import ROWS_SAMPLED, figure, stem
from coverlife.measurements.headings import is_statistic
from coverlife.measurements.labels import Label
from coverlife.measurements.pipeline import TableKind, propose
from coverlife.measurements.summaries import Entry, Figures, Section, find_summaries
from coverlife.notices import Notice, caution, note
from coverlife.portfolio import headings
from coverlife.portfolio.columns import (
    BUILT,
    CARRY,
    ID,
    YEARS,
    ColumnReading,
    is_headed_by_keys,
    read_columns,
)
from coverlife.portfolio.headings import BaseInputs, InputNames, as_key
from coverlife.project.lookups import Lookup, word_key
from coverlife.project.project import Project, lookups_of, today_of
from coverlife.tables.filling import replace_dittos
from coverlife.tables.grid import Row, cell_text
from coverlife.tables.layout import answer, rows_statement
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.read import Book, Source, open_book, read_table
from coverlife.tables.reading import UNUSED, Mark, Role, SheetReading, TableReading
from coverlife.tables.table import Column, Table, row_text
from coverlife.tables.words import label_key

_MAX_COLUMNS = 1000
_MAX_ROWS_NAMED = 5
_MAX_CLOSING_ROWS = 6  # of a summary at the end
_MAX_ODD_NAMES = 100  # among more rows with unusual names, some would equal a statistic by chance
_EASILY_A_MEMBER = ("minimum", "maximum", "median")  # the oldest member may well have the thinnest cover too
_SUBTOTALS = ("sum", "mean")
_FOOTER = re.compile(r"[^:]+:|(?:grand |sub)?totals? ", re.IGNORECASE)
_NAME_AND_UNIT = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")


@dataclass(frozen=True)
class RegisterReading:
    """A register as it was read. A question about a column is in that column's reading, and is not raised."""

    table: Table  # only the rows that are members
    columns: tuple[ColumnReading, ...]
    sheet: SheetReading  # each column's role and each row's fate
    file: TableReading  # the same for all of the file's sheets
    notices: tuple[Notice, ...]  # about its rows
    lookups: tuple[Lookup, ...]  # the base project's
    today: int | None  # and its year of the decision

    def words(self, column: Column) -> dict[str, int]:
        """A column's distinct words, the commonest first, each with its number of rows. An empty cell is "".

        Spellings that a lookup takes for one word are counted together, under the commonest of them. Rows that
        are left out do not count, unless it is for their word in this column.
        """
        by_own_word = (row for row, mark in self.sheet.row_marks() if mark == _left_out_by(column))
        rows = chain(self.table.rows, by_own_word)
        spellings = Counter(cell_text(row.cells[column.index]) for row in rows if not row.fault)
        shown: dict[str, str] = {}
        counts: Counter[str] = Counter()
        for spelling, count in spellings.most_common():
            counts[shown.setdefault(word_key(spelling), spelling)] += count
        return dict(counts.most_common())


def read_register(
    project: Project,
    source: Source,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    layout: str | Sequence[str] = (),
) -> RegisterReading:
    """Read a register for this base project. The options are those of `batch`."""
    book, kind = open_book(source, decimal), _RegisterKind(BaseInputs(project), columns or {})
    name = kind.find_sheet(book, sheet)
    file = propose(book, kind, ReadOptions(sheet=name or None, layout=layout))
    found = next(candidate for candidate in file.sheets if candidate.name == name)
    table = _members_of(found)
    with located(file=book.name):
        if not table.rows or not kind.columns:
            raise refuse("The table has headings but no members.", "Add a row for each member.")
        if any(other is not found and other.mark.is_used for other in file.sheets) or (
            found.mark.is_stated and not found.mark.is_used
        ):
            raise refuse(
                "A register is read from one sheet.",
                advise("Choose it with ", option("sheet"), "."),
                option("layout"),
            )
    notices = (*found.notices, *_left_out_notices(found, several(layout)))
    return RegisterReading(table, kind.columns, found, file, notices, lookups_of(project), today_of(project))


def _left_out_by(column: Column) -> Mark:
    return Mark(False, f"by the lookup for {column}", origin="filter")


def _members_of(sheet: SheetReading) -> Table:
    """The rows that are used. A cell that is left out is emptied, so that its member keeps the base's value."""
    emptied: dict[int, set[int]] = {}
    for (number, index), mark in sheet.cells.items():
        if not mark.is_used:
            emptied.setdefault(number, set()).add(index)

    def without_cells(row: Row) -> Row:
        cells = ("" if index in emptied[row.number] else cell for index, cell in enumerate(row.cells))
        return row._replace(cells=tuple(cells))

    rows = [without_cells(row) if row.number in emptied else row for row in sheet.used_rows]
    return replace(sheet.table, rows=rows)


def rows_to_check(sheet: SheetReading) -> Iterator[tuple[Row, Mark]]:
    """The rows under the headings that are not plainly members: those left out, doubted or stated."""
    return (
        (row, mark)
        for row, mark in sheet.row_marks()
        if mark != Mark() and mark.origin != "filter" and row.number > sheet.table.header_row
    )


def fate_statement(sheet: SheetReading, row: Row, is_used: bool) -> str:
    """The statement of a layout that makes this row a member, or leaves it out."""
    table = sheet.table if sheet.table.row(row.number) else sheet.table.with_rows_restored({row.number})
    return rows_statement(table, [row.number], is_used)


def _left_out_notices(sheet: SheetReading, layout: Sequence[str]) -> Iterator[Notice]:
    """Warn of each row that was left out without the user saying so, unless it is only a title."""
    table = sheet.table
    left_out = [
        (row, mark)
        for row, mark in sheet.row_marks()
        if not mark.is_used
        and mark.origin == "proposed"
        and (row.number > table.header_row or _filled(row) > 2)
    ]
    for row, mark in left_out[:_MAX_ROWS_NAMED]:
        text = (
            f"{table.address(row.number).capitalize()} is left out ({mark.reason}): {quoted(row_text(row))}."
        )
        if row.number > table.header_row:
            remedy = answer(layout, table, fate_statement(sheet, row, True))
            text = advise(text, " If it is a member, give ", remedy, ".")
        is_labelled = any(isinstance(cell, str) and is_statistic(cell) for cell in row.cells)
        yield caution(text, code="register-row-left-out", level="basis" if is_labelled else "check")
    if (more := len(left_out) - _MAX_ROWS_NAMED) > 0:
        yield caution(f"{more:,} more rows are left out.", code="register-row-left-out")
    for reason, count in Counter(
        mark.reason for mark in sheet.rows.values() if mark.origin == "filter"
    ).items():
        yield note(f"Rows left out {reason}: {count:,}.", code="rows-left-out-by-lookup")


class _RegisterKind(TableKind):
    """What a register adds to the pipeline. It serves one reading, and keeps the `columns` that it proposed."""

    name = noun = "members"
    measured = (ID,)
    other_roles = YEARS
    fills_down = False  # an empty cell keeps the base project's value

    def __init__(self, base: BaseInputs, chosen: Mapping[str, str]) -> None:
        self._base, self._chosen = base, chosen
        self._knows_only_keys = True
        self.columns: tuple[ColumnReading, ...] = ()

    def find_sheet(self, book: Book, sheet: str | None) -> str:
        """The register's sheet. One headed "id" comes first, since a sheet of notes may have a "Name" or a "Cover"."""
        table = read_table(book, recognise=self.is_heading, sheet=sheet)
        if len(table.columns) > _MAX_COLUMNS:
            with located(file=book.name):
                raise refuse(f"The table has over {_MAX_COLUMNS:,} columns.", "Keep those that you need.")
        if not any(as_key(column.name) == ID for column in table.columns):
            self._knows_only_keys = False
            table = read_table(book, recognise=self.is_heading, sheet=sheet)
        return table.sheet

    def is_heading(self, text: str) -> bool:
        name = re.split(r"[(\[]", text)[0].strip()
        if as_key(name) in (ID, BUILT) or headings.meaning_of_key(name, ""):
            return True
        if self._knows_only_keys:
            return False
        if any(label_key(name) == label_key(lookup.column) for lookup in self._base.lookups):
            return True
        if text in self._chosen or name in self._chosen or headings.id_grade(name) is not None:
            return True
        return headings.names_year_built(name) or bool(self._base.names.exact(name, ""))

    def ditto_columns(self, table: Table) -> Sequence[Column]:
        """No column yet. Dittos are replaced later, in inputs only, since a note that says "same" must stay."""
        return ()

    def could_hold(self, sheet: SheetReading, column: Column) -> bool:
        """Never, since `read_columns` asks its own question about a column that could be an input."""
        return False

    def assign_columns(self, sheet: SheetReading, options: ReadOptions) -> None:
        columns = tuple(_joined_heading(column, self._base.names) for column in sheet.table.columns)
        sheet.table = replace(sheet.table, columns=columns)
        for row in _footer(sheet.table):
            sheet.leave_out(row.number, "a note below the table")
        if not (members := _members_of(sheet)).rows:
            return
        stated = {
            column.letters: CARRY if role.name == UNUSED else role.name
            for column in columns
            if (role := sheet.role(column)).is_stated
        }
        self.columns = read_columns(members, self._base, {**stated, **self._chosen})
        sheet.roles = {reading.column.index: _role(reading) for reading in self.columns}
        replace_dittos(sheet, self._value_columns())

    def judge_rows(self, sheet: SheetReading, options: ReadOptions) -> None:
        """Leave out the rows that a lookup says to, and then section headings and summaries.

        In a table that is headed by keys, the last two are only doubted.
        """
        for lookup in self._base.lookups:
            for column in sheet.table.find(lookup.column)[:1] if lookup.left_out else ():
                for row in sheet.used_rows:
                    if lookup.leaves_out(row.cells[column.index]) and not row.fault:
                        sheet.propose(row.number, _left_out_by(column))
        rows = _RowJudge(_members_of(sheet), sheet.columns(ID)[-1], self._value_columns())
        for number, mark in (*rows.lone_names(), *rows.summaries()):
            if is_headed_by_keys(self.columns) and not mark.is_used:
                mark = Mark(True, f"may be {mark.reason}", "mention")
            sheet.propose(number, mark)

    def _value_columns(self) -> list[Column]:
        return [reading.column for reading in self.columns if reading.key not in (ID, CARRY)]


def _role(reading: ColumnReading) -> Role:
    problem = reading.question or reading.doubt
    return Role(
        UNUSED if reading.key == CARRY else reading.key,
        reading.meaning.unit if reading.meaning else "",
        reason="may be an input" if problem else "",
        is_doubted=problem is not None,
        is_stated=reading.basis == "option",
    )


def _joined_heading(column: Column, names: InputNames) -> Column:
    """Join a heading such as `SD (mm)` or `% binder` to the one above it, without which it says nothing."""
    if not (column.group and column.heading):
        return column
    bracketed = _NAME_AND_UNIT.fullmatch(column.group)
    subject, unit = bracketed.groups() if bracketed else (column.group, "")
    if headings.is_only_a_qualifier(column.name):
        name, unit = f"{subject} {column.name}".strip(), column.unit or unit
    elif not column.unit and _is_unit_of(subject, column.heading, names):
        name, unit = subject, column.heading
    else:
        return column
    return replace(column, heading=f"{name} ({unit})" if unit else name, name=name, unit=unit, group="")


def _is_unit_of(subject: str, text: str, names: InputNames) -> bool:
    return any(meaning.unit_fits for meaning in names.exact(subject, text) or names.loose(subject, text))


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def _footer(table: Table) -> Sequence[Row]:
    """The lone cells that end the table, from one that follows a blank row and is like `Total: 15 bridges`."""
    rows, start = table.rows, len(table.rows)
    for at in range(len(rows) - 1, 0, -1):
        if _filled(rows[at]) != 1 or len(table.columns) == 1:
            break
        if rows[at].number > rows[at - 1].number + 1 and _FOOTER.match(row_text(rows[at])):
            start = at
    return rows[start:]


class _Candidate(NamedTuple):
    number: int  # of the row
    entry: Entry
    statistic: str  # what its figures are of the rows above, if it is suspect


class _RowJudge:
    """Judges the rows whose ids break the pattern of the others, as "North" and "Total" do among B1, B2 and B3."""

    def __init__(self, table: Table, ids: Column, values: Sequence[Column]) -> None:
        self._table, self._ids = table, ids
        self._others = [column for column in table.columns if column != ids]
        stems = [stem(row.cells[ids.index]) for row in table.rows]
        has_values = (any(row.cells[column.index] != "" for column in values) for row in table.rows)
        counts = Counter(compress(stems, has_values))
        self._has_pattern = 2 * sum(count for count in counts.values() if count > 1) > counts.total()
        self._odd = {at for at, own in enumerate(stems) if counts[own] < 2 and not table.rows[at].fault}

    def lone_names(self) -> Iterator[tuple[int, Mark]]:
        """Mark the rows that hold only a name. An odd one by itself heads a section; others are doubted members."""
        rows = self._table.rows
        lone = {at for at, row in enumerate(rows) if _filled(row) == 1}
        named = [at for at in sorted(lone) if rows[at].cells[self._ids.index] != "" and len(self._others) > 1]
        for at in sorted(lone.difference(named)) if len(self._others) > 1 else ():
            title = rows[at].cells[self._table.columns[0].index]
            if self._starts_section(at, lone) and title != "" and not looks_numeric(title):
                yield rows[at].number, Mark(False, "the heading of a section")
        for count, at in enumerate(named):
            if self._starts_section(at, lone) and self._has_pattern and at in self._odd:
                yield rows[at].number, Mark(False, "the heading of a section")
            elif 2 * len(lone) < len(rows) and count < _MAX_ODD_NAMES:  # the remedy lists each doubted row
                yield rows[at].number, Mark(True, "holds only a name", "mention")

    def _starts_section(self, at: int, lone: set[int]) -> bool:
        return at + 1 < len(self._table.rows) and lone.isdisjoint((at - 1, at + 1))

    def summaries(self) -> Iterator[tuple[int, Mark]]:
        """Mark the summary rows. One is left out only if its id stands out and its numbers bear that out."""
        candidates = list(self._candidates())
        marks = (
            find_summaries([candidate.entry for candidate in candidates], never_first=_EASILY_A_MEMBER)
            if candidates
            else {}
        )
        for place, mark in marks.items():
            number, entry, statistic = candidates[place]
            if statistic and mark.fate == "left out" and entry.label is not Label.FREE:
                yield number, Mark(False, f"the {statistic} of the rows above")
            elif statistic in _SUBTOTALS:
                yield number, Mark(True, f"holds the {statistic} of the rows above", "mention")

    def _candidates(self) -> Iterator[_Candidate]:
        """Every row with figures, as the rule for summaries takes it. There are none if no row is suspect."""
        suspects = self._suspects()
        columns = [
            column for column in self._others if suspects and self._could_show_a_summary(column, suspects)
        ]
        members: list[Figures] = []
        section = 0  # where the members since the last subtotal start
        for at, row in enumerate(self._table.rows if columns else ()):
            figures = [figure(self._table, row.cells[column.index]) for column in columns]
            if not any(figures):
                continue
            label, statistic = Label.PLAIN, ""
            if at in suspects:
                statistic = _statistic(figures, members[section:]) or _statistic(figures, members)
                label = self._label(row, statistic)
            if statistic in _SUBTOTALS or label is Label.STATISTIC:
                section = len(members)
            else:
                members.append(figures)
            yield _Candidate(
                row.number, Entry(label, figures, name=stem(row.cells[self._ids.index])), statistic
            )

    def _suspects(self) -> set[int]:
        """The odd rows that hold only numbers. Unless they are the exception, only those that close the table."""
        rows, odd = self._table.rows, self._odd
        if len(rows) > ROWS_SAMPLED:
            return set()
        if not self._has_pattern or len(odd) > _MAX_ODD_NAMES:
            odd = set(takewhile(odd.__contains__, reversed(range(len(rows))[-_MAX_CLOSING_ROWS:])))
        return {at for at in odd if self._has_only_numbers(rows[at])}

    def _has_only_numbers(self, row: Row) -> bool:
        cells = [row.cells[column.index] for column in self._others if row.cells[column.index] != ""]
        return bool(cells) and all(figure(self._table, cell) for cell in cells)

    def _could_show_a_summary(self, column: Column, suspects: set[int]) -> bool:
        """A column that is the same throughout shows nothing, since every row equals its mean."""
        cells = [row.cells[column.index] for row in self._table.rows]
        return any(cells[at] != "" for at in suspects) and len(set(cells) - {""}) > 1

    def _label(self, row: Row, statistic: str) -> Label:
        if statistic and is_statistic(cell_text(row.cells[self._ids.index])):
            return Label.STATISTIC
        return Label.ODD if self._has_pattern else Label.FREE


def _statistic(figures: Figures, above: Sequence[Figures]) -> str:
    """The statistic that a row's figures are of the rows above, or nothing."""
    return Section(above).evidence(figures).statistic if above else ""
