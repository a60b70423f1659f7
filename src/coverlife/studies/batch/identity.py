"""The two columns that are no inputs: which member a row is, and the year in which it was built."""

import re
from collections.abc import Sequence

from coverlife.errors import did_you_mean
from coverlife.studies.batch.scope import first_texts
from coverlife.studies.batch.vocabulary import words_of
from coverlife.tables.grid import cell_text
from coverlife.tables.table import Column, Table

ID, BUILT = "id", "built"

_MEMBER = "member|element|component|structure|asset|bridge|item"
_NUMBER = "no|nr|num|number|ref|reference|code|tag|mark|label|name"
_IDS = (  # the surest first
    re.compile(r"(\w+ )?(id|identifier)( no| number)?|id \w+"),
    re.compile(rf"({_MEMBER})( ({_NUMBER}))?"),
    re.compile(_NUMBER),
)
_BUILT = re.compile(r"((year|yr|date) ?)?(buil[dt]|construct(ed|ion))( ?(year|yr|in|date))?")
_PERHAPS_BUILT = re.compile(
    r"year|.*\b(buil[dt]|constr\w*|open(ed|ing)|complet(ed|ion)|commission\w+|erected)\b.*"
)
_YEAR = re.compile(r"[12][.,]?\d{3}|\d{4}-\d\d-\d\d.*|\d\d?[./]\d\d?[./]\d{4}")


def _spoken(name: str) -> str:
    return " ".join(words_of(name))


def names_a_member(name: str) -> bool:
    return any(pattern.fullmatch(_spoken(name)) for pattern in _IDS)


def names_the_year(name: str) -> bool:
    return bool(_BUILT.fullmatch(_spoken(name)))


def may_name_the_year(name: str) -> bool:
    return bool(_PERHAPS_BUILT.fullmatch(_spoken(name)) or did_you_mean(name, [BUILT], 0.85))


def holds_years(table: Table, column: Column) -> bool:
    texts = first_texts(table, column)
    return 2 * sum(bool(_YEAR.fullmatch(text)) for text in texts) >= len(texts)


def tells_members_apart(table: Table, column: Column) -> bool:
    names = {cell_text(row.cells[column.index]) for row in table.rows}
    return len(names - {""}) == len(table.rows)


def id_candidates(table: Table, columns: Sequence[Column]) -> list[Column]:
    """The columns with the surest heading. One that repeats itself gives way to one that does not."""
    headed = [[each for each in columns if pattern.fullmatch(_spoken(each.name))] for pattern in _IDS]
    for alike in headed[:-1]:
        if distinct := [each for each in alike if tells_members_apart(table, each)]:
            return distinct
    return next((alike for alike in headed if alike), [])
