"""Proposes the reading of a table, by the same steps for every kind of measurement.

1. Find the table on each sheet, and replace its dittos.
2. Enter what the user has stated, by `layout` or by any other option.
3. Let the kind of table give the other columns their roles, and the other rows their fates.
4. Fill down the labels, and only then filter and group the rows.
5. Account for the rest: ask or warn about doubted rows, hidden rows, and unused columns and sheets.
"""

import operator
import re
from collections.abc import Callable, Collection, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

from coverlife.advice import advise, joined, option
from coverlife.errors import InputError, Problems, listed, located, quoted, refuse
from coverlife.inputs.reader_options import ReadOptions, given_options, several
from coverlife.measurements.headings import is_known_heading, is_statistic, says
from coverlife.notices import Notice, caution, grave
from coverlife.tables.filling import fill_down, replace_dittos
from coverlife.tables.grid import Cell, Grid, Row, cell_text
from coverlife.tables.layout import (
    Statement,
    answer,
    apply_statement,
    is_same_name,
    parse_layout,
    parse_spans,
    role_statement,
    rows_statement,
    sheet_statement,
    stated_header,
)
from coverlife.tables.locate import locate_table, table_under, turned
from coverlife.tables.numbers import looks_numeric, read_number
from coverlife.tables.read import Book, Source, open_book
from coverlife.tables.reading import NO_ROLE, UNUSED, USED, Mark, Role, SheetReading, TableReading, asking
from coverlife.tables.table import Column, Table
from coverlife.tables.words import label_key

_CONDITION = re.compile(r"\s*([^<>=!]+?)\s*(!=|<>|<=|>=|==?|<|>)\s*(.*?)\s*")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_MEASURED = ("chloride", "depth", "cover", "carbonation", "diffusion")
_MOST_OFFERED = 4


class TableKind:
    """What one kind of table adds to the pipeline."""

    name: str  # one of reader_options.KINDS
    noun: str  # what a sheet of it holds, such as "chloride profiles"
    measured: tuple[str, ...]  # the roles of the columns that hold measurements; a sheet must have the first
    other_roles: tuple[str, ...] = ()
    name_role = ""  # of the columns that name a specimen, where one takes several rows
    fills_down = True

    def is_heading(self, text: str) -> bool:
        """Whether a cell is a heading that it expects, which tells the headings from the titles above."""
        return is_known_heading(text)

    def orient(self, table: Table) -> Table:
        """The table as this kind reads it: turned, say, if its entries run across the sheet."""
        return table

    def ditto_columns(self, table: Table) -> Sequence[Column]:
        return table.columns

    def assign_columns(self, sheet: SheetReading, options: ReadOptions) -> None:
        """Propose the roles that are not settled, or raise a question. A sheet left without is not used."""
        raise NotImplementedError

    def judge_rows(self, sheet: SheetReading, options: ReadOptions) -> None:
        """Leave out, or doubt, the rows that are no measurements."""

    def label_columns(self, sheet: SheetReading) -> Sequence[Column]:
        """The columns in which a label may be written once for a whole section."""
        first = min(column.index for column in sheet.columns(*self.measured))
        return [column for column in sheet.table.columns if column.index < first]

    def specimen_starts(self, sheet: SheetReading) -> Collection[int] | None:
        """The first row of each specimen, where one takes several rows."""
        return None

    def could_hold(self, sheet: SheetReading, column: Column) -> bool:
        """Whether an unused column of numbers could be the measurement, whatever those numbers are."""
        raise NotImplementedError


def propose(source: Source | Book, kind: TableKind, options: ReadOptions) -> TableReading:
    """The reading of a file as one kind of table. It has no `used_sheets` if the file holds none such."""
    book = open_book(source, options.decimal)
    reading = TableReading(book.name, kind.name, (*kind.measured, *kind.other_roles))
    with asking(reading):
        misfits = _open_sheets(reading, book, kind, options)
        for sheet in reading.used_sheets:
            _assign_columns(sheet, kind, options)
        if problems := [problem for sheet in reading.used_sheets for problem in misfits[sheet]]:
            raise InputError(*problems)
        for sheet in reading.used_sheets:
            _state_rows(sheet, kind, options)
            kind.judge_rows(sheet, options)
            sheet.group = sheet.table.column(options.group, option("group")) if options.group else None
            _filter(reading, sheet, kind, options)
        for sheet in reading.used_sheets:
            _account_for_rows(sheet, options)
            _account_for_hidden_rows(sheet, options)
            _account_for_columns(sheet, kind, options)
        if reading.used_sheets:
            _account_for_sheets(reading, kind, options)
    return reading


def _open_sheets(
    reading: TableReading, book: Book, kind: TableKind, options: ReadOptions
) -> dict[SheetReading, Problems]:
    """Add each sheet to the reading, with what the layout states of it.

    Returns, for each sheet, the problems with statements about rows or cells that do not fit it.
    """
    chosen, misfits = book.chosen(options.sheet), {}
    statements = _by_sheet(parse_layout(several(options.layout)), book, chosen)
    for grid in book.grids:
        is_chosen, own = any(grid is other for other in chosen), statements[grid.sheet]
        sheet = SheetReading(
            _table_on(grid, book, kind, options, own), USED if is_chosen else Mark(False, "is hidden")
        )
        reading.sheets.append(sheet)
        replace_dittos(sheet, kind.ditto_columns(sheet.table))
        misfits[sheet] = _apply(sheet, own, reading.roles)
        if options.sheet is not None:
            sheet.mark = USED if is_chosen else Mark(False, "is not the one chosen", origin="stated")
        sheet.is_chosen = sheet.mark.is_used and (len(chosen) == 1 or sheet.mark.is_stated)
    # A column that is named by option picks out the sheets that have it.
    named = [name for role in kind.measured for name in _named_for(role, kind, options)]
    lacking = [sheet for sheet in reading.used_sheets if not all(map(sheet.table.find, named))]
    if len(lacking) < len(reading.used_sheets):
        for sheet in lacking:
            sheet.propose_sheet(Mark(False, f"holds no {kind.noun}"))
    return misfits


def _apply(sheet: SheetReading, statements: Sequence[Statement], roles: Collection[str]) -> Problems:
    """Apply a layout's statements to a sheet, and return the problems with those about rows or cells.

    They are not raised yet, since they matter only if the sheet holds this kind of measurement. A column that is
    stated to hold another kind is left unused, as covers are while the depths beside them are read.
    """
    misfits = Problems()
    for statement in statements:
        is_foreign = statement.value in set(_MEASURED).difference(roles) and not set(_MEASURED).isdisjoint(
            roles
        )
        with misfits.gather() if statement.is_fate else nullcontext():
            apply_statement(
                sheet, replace(statement, value=UNUSED, unit="") if is_foreign else statement, roles
            )
    return misfits


def _by_sheet(
    statements: Sequence[Statement], book: Book, chosen: Sequence[Grid]
) -> dict[str, list[Statement]]:
    found: dict[str, list[Statement]] = {grid.sheet: [] for grid in book.grids}
    for statement in statements:
        if statement.sheet:
            names = [name for name in found if is_same_name(statement.sheet, name)]
            if not names:
                raise statement.misfit(f"it has no sheet {quoted(statement.sheet)} with anything in it")
        else:
            names = [grid.sheet for grid in chosen]
            if len(names) > 1 and statement.subject != "hidden row":
                fix = f"""Put a statement such as "sheet '{names[0]}'" before it."""
                raise statement.refusal("does not say which sheet it is about.", fix)
        for name in names:
            found[name].append(statement)
    return found


def _table_on(
    grid: Grid, book: Book, kind: TableKind, options: ReadOptions, statements: Sequence[Statement]
) -> Table:
    names = (name for role in kind.measured for name in _named_for(role, kind, options))
    headings = {label_key(name) for name in names if len(name) > 1}  # one letter is a column's address

    def is_heading(text: str) -> bool:
        return kind.is_heading(text) or (bool(headings) and label_key(text) in headings)

    upright = locate_table(grid, book.name, is_heading, book.decimal)
    table = kind.orient(upright)
    is_turned, header = stated_header(statements)
    is_turned = table.is_turned if is_turned is None else is_turned
    has_header = header is None or table.header[:1] + table.header[-1:] == (*header[:1], *header[-1:])
    if is_turned == table.is_turned and has_header:
        return table
    with located(option("layout")):
        if is_turned:
            return turned(upright, 1, is_heading, header)
        return upright if header is None else table_under(grid, book.name, header, book.decimal)


def _column_option(role: str, kind: TableKind) -> str:
    return f"{kind.measured[0]}_counts" if role == "count" else f"{role}_column"


def _named_for(role: str, kind: TableKind, options: ReadOptions) -> tuple[str, ...]:
    return several(getattr(options, _column_option(role, kind), None))


def _assign_columns(sheet: SheetReading, kind: TableKind, options: ReadOptions) -> None:
    table, unfound = sheet.table, None
    for role in (*kind.measured, *kind.other_roles) if table.rows else ():
        try:
            _state_role(sheet, role, _named_for(role, kind, options), option(_column_option(role, kind)))
        except InputError as error:  # of no concern on a sheet that turns out to hold something else
            if role in kind.measured:
                raise
            unfound = unfound or error
    if table.rows:
        kind.assign_columns(sheet, options)
    if table.rows and sheet.columns(kind.measured[0]):
        if unfound:
            raise unfound
    else:
        sheet.mark = replace(
            sheet.mark,
            is_used=False,
            reason=f"holds no {kind.noun}",
            doubt="warn" if sheet.mark.is_stated else "",
            origin="proposed",
        )


def _state_role(sheet: SheetReading, role: str, names: Sequence[str], setting: str) -> None:
    """Enter an option such as `core_column`, which names every column of one role, or "none"."""
    if not names:
        return
    sheet.settled.add(role)
    if "none" in map(str.casefold, names):
        if len(names) > 1:
            raise refuse('"none" stands beside other columns.', "Give it alone, or leave it out.", setting)
        names = ()
    columns = [sheet.table.column(name, setting) for name in names]
    for column in sheet.columns(role):  # the option overrides a layout
        if column not in columns:
            sheet.roles[column.index] = Role(is_stated=True)
    for column in columns:
        earlier = sheet.roles.pop(column.index, Role())
        sheet.roles[column.index] = Role(role, earlier.unit if earlier.name == role else "", is_stated=True)


def _state_rows(sheet: SheetReading, kind: TableKind, options: ReadOptions) -> None:
    """Enter an option such as `cover_rows`: `2-21`, `North!2-21`, or `B-U` where the table runs across."""
    name, table, spans = f"{kind.measured[0]}_rows", sheet.table, list[range]()
    for entry in several(getattr(options, name, None)):
        on_sheet, _, text = entry.rpartition("!")
        if on_sheet and not is_same_name(on_sheet, sheet.name):
            continue
        found = parse_spans(text, in_letters=table.is_turned)
        if found is None:
            fix = f'Write them like "{"B-U" if table.is_turned else "2-21, 25-44"}".'
            raise refuse(f"{quoted(text)} does not name the readings' places.", fix, option(name))
        spans += found
    chosen, other = Mark(origin="stated"), Mark(False, "not among those chosen", origin="stated")
    for row in table.rows if spans else ():
        sheet.rows[row.number] = chosen if any(row.number in span for span in spans) else other


def _filter(reading: TableReading, sheet: SheetReading, kind: TableKind, options: ReadOptions) -> None:
    table = sheet.table
    shared = [condition for condition in several(options.shared_where) if _has_heading(table, condition)]
    conditions = list(dict.fromkeys((*several(options.where), *shared)))
    with located(option("where")):
        columns = [table.column(_parts(condition)[0]) for condition in conditions]
        if kind.fills_down:
            named = [*columns, *([sheet.group] if sheet.group else [])]
            labels = {
                c: c in named for c in (*kind.label_columns(sheet), *named) if not says(c.heading, "remark")
            }
            fill_down(
                sheet,
                sheet.columns(*kind.measured),
                kind.specimen_starts(sheet),
                labels,
                sheet.columns(kind.name_role),
                is_statistic,
            )
        for condition, column in zip(conditions, columns, strict=True):
            meets, failed = (
                _test(sheet, column, condition),
                Mark(False, f"does not meet {condition}", "", "filter"),
            )
            for row in sheet.table.rows:
                mark = sheet.mark_of(row.number)
                if (mark.is_used or mark.doubt) and not meets(row):
                    sheet.rows[row.number] = failed
    reading.conditions += [condition for condition in conditions if condition not in reading.conditions]


def _parts(condition: str) -> tuple[str, str, str]:
    parts = _CONDITION.fullmatch(condition[:1000])
    if parts is None:
        raise refuse(
            f"{quoted(condition)} is not a condition.",
            'Write a column, a sign and a value, such as "bridge=SSK", "slice!=A" or "elevation<6".',
            option("where"),
        )
    return parts[1], parts[2], parts[3]


def _has_heading(table: Table, condition: str) -> bool:
    name = label_key(_parts(condition)[0])
    return any(name in (label_key(column.heading), label_key(column.name)) for column in table.columns)


def _test(sheet: SheetReading, column: Column, condition: str) -> Callable[[Row], bool]:
    """Whether a row meets a condition such as `bridge=SSK|NSK` or `elevation_ft<6`."""
    table, (_, sign, value) = sheet.table, _parts(condition)
    if compare := _COMPARISONS.get(sign):
        limit = read_number(value, "unknown")
        if limit is None:
            raise refuse(f"{quoted(value)} is not a number.", "Write it alone, in the column's own unit.")
        return lambda row: (
            (number := table.number(row.cells[column.index])) is not None and compare(number, limit)
        )

    def key(cell: Cell) -> str | float:
        number = read_number(cell, "comma" if table.decimal == "comma" else "point")
        return label_key(cell) if number is None else number

    present = {key(row.cells[column.index]): cell_text(row.cells[column.index]) for row in table.rows}
    wanted = {key(part.strip()): part.strip() for part in value.split("|")}
    for missing in (text for found, text in wanted.items() if found not in present):
        values = listed([quoted(text, 20) for text in present.values()])
        text = f": no row has {quoted(missing)} in {column}, which holds {values}. Check the spelling."
        sheet.notices.append(grave(advise(option("where"), text), code="filter-value-not-found"))
    return lambda row: (key(row.cells[column.index]) in wanted) == sign.startswith("=")


def _account_for_rows(sheet: SheetReading, options: ReadOptions) -> None:
    table, state = sheet.table, partial(answer, several(options.layout), sheet.table)
    doubted = {number: mark for number, mark in sorted(sheet.rows.items()) if mark.doubt}
    if asked := [number for number, mark in doubted.items() if mark.doubt == "ask"]:
        raise refuse(
            f"These rows may not be measurements: {_rows_named(sheet, asked)}.",
            advise(
                advise("To leave them out, give ", state(rows_statement(table, asked, False)), ". "),
                advise("If they are like the rest, give ", state(rows_statement(table, asked, True)), "."),
            ),
            table.where(asked[0]),
        )
    for is_used, verdict in ((True, "used"), (False, "left out")):
        if numbers := [number for number, mark in doubted.items() if mark.is_used == is_used]:
            text = advise(
                f"These rows differ from the rest, and are {verdict}: {_rows_named(sheet, numbers)}. ",
                advise("If that is wrong, give ", state(rows_statement(table, numbers, not is_used)), "."),
            )
            if any(doubted[number].doubt == "warn" for number in numbers):
                sheet.notices.append(grave(text, code="row-in-doubt"))
            else:  # a row that is left out on a slight doubt is labelled as a statistic, or equals one
                sheet.notices.append(
                    caution(text, code="row-in-doubt", level="check" if is_used else "basis")
                )


def _account_for_hidden_rows(sheet: SheetReading, options: ReadOptions) -> None:
    table = sheet.table
    numbers = [] if table.is_turned else [number for number in table.grid.hidden_rows if table.row(number)]
    hidden = [
        number for number in numbers if sheet.mark_of(number).is_used and not sheet.mark_of(number).is_stated
    ]
    if hidden:
        sheet.rows |= dict.fromkeys(hidden, Mark(True, "is hidden", "warn"))
        visible = answer(several(options.layout), table, "hidden rows = left out")
        rows = f"{len(hidden):,} of its rows, which are" if len(hidden) > 1 else "a row, which is"
        text = f"The sheet {quoted(sheet.name)} hides {rows} read like the others. For the visible rows alone, give "
        sheet.notices.append(grave(advise(text, visible, "."), code="hidden-rows-used"))


def _sheet_name(sheet: SheetReading) -> str:
    return f"the sheet {quoted(sheet.name)}" if sheet.name else "the table"


def _rows_named(sheet: SheetReading, numbers: Sequence[int]) -> str:
    def named(number: int) -> str:
        row = sheet.table.row(number)
        text = " ".join(cell_text(cell) for cell in row.cells if cell != "") if row else ""
        return f"{sheet.table.address(number)} ({quoted(text, 25)}) {sheet.mark_of(number).reason}".strip()

    return listed([named(number) for number in numbers])


def _candidates(sheet: SheetReading, kind: TableKind) -> list[Column]:
    """The columns that could be the measurement, and of which nothing else has been shown or stated."""
    unexplained = (column for column in sheet.unused_columns if sheet.role(column) == NO_ROLE)
    return [
        column
        for column in unexplained
        if any(looks_numeric(row.cells[column.index]) for row in sheet.table.rows)
        and kind.could_hold(sheet, column)
    ]


def _account_for_columns(sheet: SheetReading, kind: TableKind, options: ReadOptions) -> None:
    role, table = kind.measured[0], sheet.table
    rivals = [] if _named_for(role, kind, options) else _candidates(sheet, kind)
    if not rivals:
        return
    for column in rivals:
        sheet.doubt_column(column, f"could be the {role}")
    used, state = sheet.columns(role), partial(answer, several(options.layout), table)
    unused = [role_statement(column, UNUSED) for column in used]
    offers = [state(*unused, role_statement(column, role)) for column in rivals[:_MOST_OFFERED]]
    text = advise(
        f"The {role} is read from {listed(list(map(str, used)), 4)}, but {listed(list(map(str, rivals)))} ",
        f"in {_sheet_name(sheet)} could hold it. To read that instead, give ",
        joined(" or ", offers),
        advise("; to read all, ", state(*(role_statement(column, role) for column in (*used, *rivals)))),
        advise(
            "; to confirm the reading, ", state(*(role_statement(column, UNUSED) for column in rivals)), "."
        ),
    )
    sheet.notices.append(grave(text, code="column-not-used"))


def _account_for_sheets(reading: TableReading, kind: TableKind, options: ReadOptions) -> None:
    state = partial(answer, several(options.layout))
    for sheet in reading.sheets:
        if sheet.mark.is_used or sheet.mark.is_stated:
            continue
        # A sheet that was stated to be used, and yielded nothing, is in doubt already.
        columns = _candidates(sheet, kind) or list(sheet.table.columns[-1:] if sheet.mark.doubt else ())
        if not columns:
            continue
        table, sheet.mark = sheet.table, replace(sheet.mark, doubt="warn")
        use = state(table, sheet_statement(table, True), role_statement(columns[0], kind.measured[0]))
        text = advise(
            f"The {'hidden ' if table.grid.is_hidden else ''}sheet {quoted(sheet.name)} is not used, but ",
            advise(f"{listed(list(map(str, columns)), 3)} could hold {kind.noun}. To use it, give ", use),
            advise(". If it holds none, give ", state(table, sheet_statement(table, False)), "."),
        )
        reading.notices.append(grave(text, code="sheet-not-used"))
    names = [sheet.name for sheet in reading.used_sheets]
    for entry in several(getattr(options, f"{kind.measured[0]}_rows", None)):
        if (name := entry.rpartition("!")[0]) and not any(is_same_name(name, used) for used in names):
            cause = f"no sheet {quoted(name)} is read"
            reading.notices.append(without_effect(f"{kind.measured[0]}_rows", cause))
    if options.sheet is not None and not any(names):
        reading.notices.append(without_effect("sheet", "the file is not a workbook"))


def without_effect(name: str, cause: str) -> Notice:
    return grave(
        advise(option(name), f" has no effect, since {cause}. Correct or remove it."),
        code="option-has-no-effect",
    )


def options_without_effect(options: ReadOptions, kinds: Collection[str], holds: str) -> list[Notice]:
    """A notice for each option that concerns none of the `kinds` of table that were read."""
    idle = (given for given in given_options(options) if set(given.kinds).isdisjoint(kinds))
    return [without_effect(given.name, f"the table is read as {holds}") for given in idle]


def nothing_found(
    reading: TableReading, cause: str, fix: str, likely: Callable[[Table], bool] = bool
) -> InputError:
    """The refusal for a file without a sheet to use. It points at a `likely` sheet, or else the longest."""
    if reading.used_sheets:
        cause = f"The table holds {reading.kind}, but an option asks for another kind of measurement."
        return refuse(cause, "Leave that option out.")
    tables = [
        sheet.table for sheet in reading.sheets if not (sheet.mark.is_stated or sheet.table.grid.is_hidden)
    ]
    tables = tables or [sheet.table for sheet in reading.sheets]
    table = max(tables, key=lambda table: (bool(table.rows) and likely(table), len(table.rows)))
    if not table.rows:
        return refuse(
            "No table was found: there are no rows of data under a row of headings.",
            "Check that it is the right file.",
        )
    if others := listed([quoted(other.sheet, 30) for other in tables if other is not table]):
        fix = advise(fix, f" To look at another sheet ({others}), give ", option("sheet"), ".")
    headings = listed([quoted(column.heading, 30) for column in table.columns if column.heading], 10)
    found = f"The headings are {headings}." if headings else "The table has no headings."
    return refuse(f"{cause} {found}", fix, table.where(table.header_row))
