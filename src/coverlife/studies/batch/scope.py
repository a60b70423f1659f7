"""The inputs that a column can mean for a project, and whether its cells could be values of one."""

import re
from itertools import islice

from coverlife.errors import InputError
from coverlife.inputs import common
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import parse_series, parse_value
from coverlife.mechanisms.registry import CRACKING, mechanism_of, owner_of
from coverlife.project.project import Project, resolver_of
from coverlife.project.schema import INPUTS, read_key
from coverlife.studies.batch.vocabulary import Meaning, Vocabulary
from coverlife.tables.grid import cell_text
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.table import Column, Table

_CELLS_TRIED = 20
# A list of members has its own "Method" and "Quantity", so these tables' inputs are known by their keys alone.
_BY_KEY_ONLY = (common.METHOD.table, common.QUANTITY.table)
_NUMBER = re.compile(r"[-+\d.,eE]+")


class Scope:
    def __init__(self, project: Project) -> None:
        self._project = project
        resolvers = [resolver_of(project, index) for index in range(len(project.alternatives))]
        self.used = {key for each in resolvers for key in (*each.in_use(), *each.failed)}
        mechanisms = [mechanism_of(each.model) for each in resolvers]
        # Another mechanism's inputs are written for the members that a column of models gives to it.
        owners = {INPUTS[key]: owner_of(INPUTS[key]) for each in resolvers for key in each.written}
        others = {declared: owner for declared, owner in owners.items() if owner and owner not in mechanisms}
        mechanisms += others.values()
        if any(each.word(CRACKING.switch) for each in resolvers):
            mechanisms.append(CRACKING)
        known = {*common.INPUTS, *(declared for each in mechanisms for declared in each.inputs)}
        # Without cracking a bar's diameter has no effect, but "Diameter" could still mean it.
        known |= {declared for declared in CRACKING.inputs if declared.table == common.STEEL.table}
        self.of_its_models = frozenset(known)
        # Nor is an "Overlay thickness" a repair to come, unless the project has one.
        tables = {INPUTS[key].table for key in self.used} | {each.table for each in others}
        known = {each for each in known if each.table in tables or (each.prominent is True and each.choices)}
        self.vocabulary = Vocabulary(each for each in INPUTS.values() if each in known and _has_a_name(each))

    def holds_values(self, table: Table, column: Column, meaning: Meaning) -> bool:
        """Whether at least half of the cells could be this input's. A slip in one is that member's error."""
        texts = first_texts(table, column)
        return 2 * sum(self._is_value(text, meaning) for text in texts) >= len(texts)

    def holds_a_value(self, table: Table, column: Column, meaning: Meaning) -> bool:
        return any(self._is_value(text, meaning) for text in first_texts(table, column))

    def _is_value(self, text: str, meaning: Meaning) -> bool:
        declared = meaning.declared
        if declared.kind in ("value", "target") and looks_numeric(text):
            return True
        try:
            if declared.kind == "value":
                return bool(parse_series(text) or parse_value(text))
            read_key(declared, text)
            if declared.kind == "text" and not declared.names_a_file(text):
                tried = self._project.set({declared.key: text})
                return not resolver_of(tried, 0).has_failed(declared)
        except InputError:
            return False
        return True


def _has_a_name(declared: Input) -> bool:
    if declared.table in _BY_KEY_ONLY or declared is common.NAME:
        return False
    if declared.kind == "text":
        return declared.file == "by suffix"  # any other text would pass, whatever it was meant for
    return declared.kind in ("value", "integer", "choice", "target")


def first_texts(table: Table, column: Column) -> list[str]:
    filled = (cell_text(row.cells[column.index]) for row in table.rows if row.cells[column.index] != "")
    return list(islice(filled, _CELLS_TRIED))


def bare_numbers(table: Table, column: Column) -> list[str]:
    """Those among the first cells that have no unit of their own."""
    return [text for text in first_texts(table, column) if _NUMBER.fullmatch(text)]


def holds_only_numbers(table: Table, column: Column) -> bool:
    return all(_NUMBER.fullmatch(str(row.cells[column.index])) for row in table.rows)
