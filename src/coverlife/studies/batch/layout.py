"""An owner's register as a plain table: headings on two rows are joined, and a footer is no member."""

import re
from dataclasses import replace

from coverlife.studies.batch.vocabulary import Vocabulary, is_only_a_qualifier
from coverlife.tables.grid import Row
from coverlife.tables.table import Column, Table, row_text

_FOOTER = re.compile(r"[^:]+:|(?:grand |sub)?totals? ", re.IGNORECASE)
_NAME_AND_UNIT = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")


def tidied(table: Table, vocabulary: Vocabulary) -> Table:
    columns = tuple(_under_its_group(column, vocabulary) for column in table.columns)
    end = _start_of_footer(table)
    footer = tuple((row, "a note below the table") for row in table.rows[end:])
    return replace(table, columns=columns, rows=table.rows[:end], left_out=(*table.left_out, *footer))


def _under_its_group(column: Column, vocabulary: Vocabulary) -> Column:
    """`SD (mm)` or `% binder` says nothing without the heading above it."""
    if not (column.group and column.heading):
        return column
    bracketed = _NAME_AND_UNIT.fullmatch(column.group)
    subject, unit = bracketed.groups() if bracketed else (column.group, "")
    if is_only_a_qualifier(column.name):
        name, unit = f"{subject} {column.name}".strip(), column.unit or unit
    elif not column.unit and _is_unit_of(subject, column.heading, vocabulary):
        name, unit = subject, column.heading
    else:
        return column
    return replace(column, heading=f"{name} ({unit})" if unit else name, name=name, unit=unit, group="")


def _is_unit_of(subject: str, text: str, vocabulary: Vocabulary) -> bool:
    meanings = vocabulary.exact(subject, text) or vocabulary.loose(subject, text)
    return any(meaning.unit_fits for meaning in meanings)


def _start_of_footer(table: Table) -> int:
    """Lone cells end the table, after a blank row, and the first is like `Total: 15 bridges`."""
    rows, end = table.rows, len(table.rows)
    for at in range(len(rows) - 1, 0, -1):
        if not _is_lone(rows[at]) or len(table.columns) == 1:
            break
        if rows[at].number > rows[at - 1].number + 1 and _FOOTER.match(row_text(rows[at])):
            end = at
    return end


def _is_lone(row: Row) -> bool:
    return sum(cell != "" for cell in row.cells) == 1
