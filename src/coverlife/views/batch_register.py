"""How a register was read, for a ranking or a programme: its columns, and the meanings of its words."""

from collections.abc import Iterable, Iterator, Set

from coverlife.document.parts import Block, Sentence, table_of_rows
from coverlife.inputs.reading import PRESET
from coverlife.notices import Notice
from coverlife.portfolio.columns import BUILT, CARRY, ID, INSPECTED, LOOKUP, REBUILT, ColumnReading
from coverlife.portfolio.register import Register
from coverlife.project.lookups import Lookup
from coverlife.project.schema import split_key
from coverlife.tables.write import Sheet
from coverlife.views import readable

_KNOWN_BY = {"key": "its key", "heading": "its heading", "option": "your choice", "lookup": "its lookup"}
_ROLES = {
    ID: "the member's id",
    BUILT: "the year built",
    REBUILT: "the year rebuilt, from which the member's age counts",
    INSPECTED: "the year in which the condition was seen",
    LOOKUP: "words for a lookup",
    CARRY: "only carried through",
}


def blocks(register: Register, idle: Set[str] = frozenset()) -> Iterator[Block]:
    """`idle` are the keys that had no effect. Columns that are only carried can be dozens, so they share a sentence."""
    readings = register.columns.readings
    used = [_column_row(found, readable.label(found.key), idle) for found in readings if found.key != CARRY]
    used = [row | {"Unit": readable.typeset(row["Unit"])} for row in used]
    yield table_of_rows("How the columns were read", used, len(used[0]))
    if carried := [found.column.heading or found.column.letters for found in readings if found.key == CARRY]:
        yield Sentence(f"Only carried through to the results: {'; '.join(carried)}.", "quiet")
    if words := _word_rows(register):
        yield table_of_rows("What the lookups gave", words, len(words[0]))


def sheets(register: Register, idle: Set[str] = frozenset()) -> Iterator[Sheet]:
    columns = [
        _column_row(found, f"{found.key} ({found.meaning.declared.label})" if found.meaning else "", idle)
        for found in register.columns.readings
    ]
    for name, rows in (("Columns", columns), ("Lookups", _word_rows(register))):
        if rows:
            yield Sheet(name, tuple(rows[0]), [tuple(row.values()) for row in rows])


def ids_in(register: Register, notices: Iterable[Notice]) -> set[str]:
    """The ids that these notices may hold, for `readable.sentence` to leave alone."""
    text = " ".join(notice.text for notice in notices)
    return {name for name in map(register.id_of, range(len(register))) if name and name in text}


def meaning_text(lookup: Lookup, word: str) -> str | None:
    """What a word sets, in a reader's words. It is None if the word has no meaning."""
    if lookup.leaves_out(word):
        return "These members are left out"
    if (values := lookup.meaning(word)) is None:
        return None

    def text(key: str, value: object) -> str:
        # In quotes, a distribution's unit is taken as part of it.
        shown = split_key(key)[0].choices.get(str(value)) or readable.sentence(f'"{value}"').strip('"')
        return f"{readable.label(key)}: {'from the preset' if value == PRESET else shown}"

    return "; ".join(text(key, value) for key, value in values.items()) or "As the base project"


def _column_row(reading: ColumnReading, input_name: str, idle: Set[str]) -> dict[str, str]:
    read_as = input_name if reading.meaning else _ROLES[reading.key]
    return {
        "Column": reading.column.letters,
        "Heading": reading.column.heading,
        "Read as": f"{read_as}, with no effect" if reading.key in idle else read_as,
        "Unit": reading.meaning.unit if reading.meaning else "",
        "Known by": _KNOWN_BY.get(reading.basis, ""),
    }


def _word_rows(register: Register) -> list[dict[str, str]]:
    return [
        {
            "Column": column.heading,
            "Word": word or "(empty)",
            "Rows": f"{rows:,}",
            "Meaning": meaning_text(lookup, word) or "It has no meaning",
        }
        for column, lookup in register.columns.lookups
        for word, rows in register.reading.words(column).items()
    ]
