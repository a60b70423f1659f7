"""An owner's register as a plain table: headings on two rows are joined, and a footer is no member."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from coverlife.errors import quoted
from coverlife.laboratory.arithmetic import common_statistic, figure, figures, stem
from coverlife.laboratory.records import listed
from coverlife.notices import Notice, caution
from coverlife.studies.batch.vocabulary import Vocabulary, is_only_a_qualifier
from coverlife.tables.grid import Row, cell_text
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


def unlike_members(table: Table, names: Column, inputs: Sequence[Column]) -> Iterator[Notice]:
    """Rows that may be headings or a summary. They are run all the same, since a true member could look so."""
    bare = [name for row in table.rows if _is_lone(row) and (name := cell_text(row.cells[names.index]))]
    if bare and len(table.columns) > 2 and 2 * len(bare) < len(table.rows):
        yield caution(
            f"Some rows hold only a name, and are run as the base project: {listed(list(map(quoted, bare)))}. "
            "If they are headings or notes, delete them."
        )
    ending = [cell_text(row.cells[names.index]) for row in table.rows[-3:]]
    is_named_apart = len(table.rows) > 3 and stem(ending[0]) == stem(ending[1]) != stem(ending[2])
    if is_named_apart and (statistic := _last_row_as_statistic(table, inputs)):
        yield caution(
            f"The last row, {quoted(ending[2])}, holds the {statistic} of those above, and is run as a member. "
            "If it is none, delete it."
        )


def _last_row_as_statistic(table: Table, inputs: Sequence[Column]) -> str | None:
    results, sources = [], []
    for column in inputs:
        if last := figure(table, table.rows[-1].cells[column.index]):
            above = [each for each in figures(table, column, table.rows[:-1]) if each]
            if len(set(above)) > 1:
                results.append(last)
                sources.append(above)
    return common_statistic(results, sources, ("mean", "sum")) if results else None
