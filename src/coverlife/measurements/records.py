"""What is read from a laboratory's table, and the record of how."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from coverlife.errors import listed
from coverlife.inputs.units import Unit
from coverlife.notices import Notice, as_json, in_order, texts
from coverlife.tables.layout import layout_of
from coverlife.tables.reading import SheetReading, TableReading

_UNUSED = "nothing taken"  # a role reads both in a table and before "from"
_ROLES_AS_SHOWN = {
    "carbonation": "carbonation depth",
    "diffusion": "diffusion coefficient",
    "count": "counts",
}


@dataclass(frozen=True)
class Reading:
    """How a file was read, for the user to check."""

    file: str
    columns: tuple[tuple[str, str], ...]  # what was needed, and where and in which unit it was found
    left_out: tuple[tuple[str, str], ...]  # a row, cell or sheet, and why
    notes: tuple[str, ...]
    notices: tuple[Notice, ...]
    conditions: tuple[str, ...] = ()  # by which the rows were filtered
    # The role or fate of every column, row and cell: one for each kind of measurement that was read.
    tables: tuple[TableReading, ...] = field(default=(), repr=False, compare=False)

    @classmethod
    def of(cls, table: TableReading) -> "Reading":
        used = table.used_sheets
        columns = [entry for sheet in used for entry in _sources(sheet, table.roles)]
        columns += [entry for sheet in used for entry in _unused(sheet)]
        commas = ["Numbers have decimal commas." for sheet in used if sheet.table.decimal == "comma"]
        return cls(
            table.file,
            tuple(dict.fromkeys(columns)),
            tuple(entry for sheet in table.sheets for entry in _left_out(sheet)),
            tuple(dict.fromkeys((*commas, *(note for sheet in used for note in sheet.notes)))),
            in_order((*table.notices, *(notice for sheet in used for notice in sheet.notices))),
            tuple(table.conditions),
            (table,),
        )

    @property
    def layouts(self) -> dict[str, str]:
        """For each kind of measurement, the value of the option `layout` that states this reading whole."""
        return {table.kind: layout_of(table) for table in self.tables}

    @property
    def warnings(self) -> tuple[str, ...]:
        return texts(self.notices)

    def unquoted(self) -> "Reading":
        """A copy that quotes none of the file's headings or cells, for a file whose content is withheld.

        The notices are kept, since they are too important to drop.
        """
        left_out = tuple((where, "not shown") for where, _ in self.left_out)
        columns = (("measurements", "columns that are not named here"),)
        return replace(self, columns=columns, left_out=left_out, notes=(), tables=())

    def with_columns(self, role: str, headings: Sequence[str]) -> "Reading":
        """A copy that also lists columns which were used later. It no longer lists the unused ones."""
        if not headings:
            return self
        kept = (entry for entry in self.columns if entry[0] != _UNUSED)
        return replace(self, columns=(*kept, (role, listed([f'"{heading}"' for heading in headings]))))

    def joined(self, other: "Reading") -> "Reading":
        """Two readings of one file, each for another kind of number. Each says what it alone left unused."""
        used = [entry for entry in (*self.columns, *other.columns) if entry[0] != _UNUSED]
        unused = [
            (f"not for {reading.columns[0][0]}", source)
            for reading in (self, other)
            for role, source in reading.columns
            if role == _UNUSED
        ]
        return Reading(
            self.file,
            (*used, *unused),
            tuple(dict.fromkeys((*self.left_out, *other.left_out))),
            tuple(dict.fromkeys((*self.notes, *other.notes))),
            in_order((*self.notices, *other.notices)),
            tuple(dict.fromkeys((*self.conditions, *other.conditions))),
            (*self.tables, *other.tables),
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "columns": [{"role": role, "read_from": source} for role, source in self.columns],
            "left_out": [{"where": where, "reason": reason} for where, reason in self.left_out],
            "notes": list(map(str, self.notes)),
            "tables": [{**table.to_dict(), "layout": layout_of(table)} for table in self.tables],
            **as_json(self.notices),
        }


def _on_sheet(sheet: SheetReading, text: str) -> str:
    return f"{sheet.name}: {text}" if sheet.name else text


def _sources(sheet: SheetReading, roles: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Where each role was found, and in which unit."""
    for name in dict.fromkeys((*roles, *sheet.sources)):
        by_unit: dict[str, list[str]] = {}
        for column in sheet.columns(name):
            role = sheet.role(column)
            by_unit.setdefault(f"{role.unit} {role.unit_source}".strip(), []).append(str(column))
        found = "; ".join(f"{listed(names, 4)}, {unit}".removesuffix(", ") for unit, names in by_unit.items())
        if text := sheet.sources.get(name, found):
            yield _ROLES_AS_SHOWN.get(name, name), _on_sheet(sheet, text)
    if sheet.group:
        yield "group", _on_sheet(sheet, str(sheet.group))


def _unused(sheet: SheetReading) -> Iterator[tuple[str, str]]:
    names = []
    for column in sheet.unused_columns:
        if reason := sheet.role(column).reason:
            yield _UNUSED, _on_sheet(sheet, f"{column}, which {reason}")
        elif column != sheet.group:
            names.append(column.heading or str(column))
    if names:
        yield _UNUSED, _on_sheet(sheet, f"the column{'s' * (len(names) > 1)} {listed(names, 10)}")


def _left_out(sheet: SheetReading) -> Iterator[tuple[str, str]]:
    table = sheet.table
    if not sheet.mark.is_used:
        yield f"sheet {sheet.name}", sheet.mark.reason
        return
    yield from ((f"row {row.number}", "a title or note") for row in table.captions)
    rows = [(row.number, None, mark) for row, mark in sheet.row_marks() if not mark.is_used]
    cells = [
        (row, table.by_index[index], mark) for (row, index), mark in sheet.cells.items() if not mark.is_used
    ]
    for number, column, mark in sorted([*rows, *cells], key=lambda entry: entry[0]):
        yield table.address(number, column), mark.reason


@dataclass(frozen=True)
class Profile:
    """One core at one age. Its points run from the surface inwards."""

    name: str  # no other profile of the file has it
    depths: tuple[float, ...]  # mm, at the middle of each slice
    contents: tuple[float, ...]  # in `unit`
    cells: tuple[str, ...]  # where each content stands in the file, such as "C7"
    unit: Unit
    age: float | None  # years of exposure
    group: str = ""
    entries: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # what each other column says of it
    lost_depths: tuple[float, ...] = ()  # of slices that are listed without a usable content

    @property
    def attributes(self) -> dict[str, str]:
        """The value of each other column that is the same throughout this profile, by heading."""
        return {heading: texts[0] for heading, texts in self.entries.items() if len(texts) == 1}


@dataclass(frozen=True)
class ProfileSet:
    profiles: tuple[Profile, ...]
    reading: Reading
    offered_ages: tuple[str, ...] = ()  # times in its titles that were not clearly the age, such as "90 days"


@dataclass(frozen=True)
class CoverSurvey:
    covers: tuple[float, ...]  # mm
    cells: tuple[str, ...]
    groups: tuple[str, ...]  # of each reading; empty text without the `group` option
    reading: Reading


@dataclass(frozen=True)
class DepthSurvey:
    depths: tuple[float, ...]  # of carbonation, in mm, and all above zero
    cells: tuple[str, ...]
    groups: tuple[str, ...]
    ages: tuple[float | None, ...]  # in years, where the table gives them
    reading: Reading
    covers: CoverSurvey | None = None  # that the same file holds
