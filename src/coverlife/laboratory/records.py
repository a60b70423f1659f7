"""What is read from a laboratory's table, and the record of how."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from coverlife.inputs.units import Unit
from coverlife.notices import Notice, as_json, caution, grave, in_order, texts
from coverlife.tables.table import Column, Table

_UNUSED = "nothing taken"  # a role reads both in a table and before "from"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What settles an ambiguous table. Each field is the option of `coverlife fit` of the same name."""

    age: str | None = None  # the time of exposure, such as "18 years"
    sheet: str | None = None
    decimal: str | None = None  # "point" or "comma"
    depth_column: str | Sequence[str] = ()  # one, or "from" and "to"
    chloride_column: str | Sequence[str] = ()  # one, or one for each core
    cover_column: str | Sequence[str] = ()
    cover_counts: str | Sequence[str] = ()  # the columns that say how often each cover was read, or "none"
    cover_rows: str | Sequence[str] = ()  # those that hold readings, such as "2-21"
    carbonation_column: str | Sequence[str] = ()  # this and the next three are as for the cover
    carbonation_counts: str | Sequence[str] = ()
    carbonation_rows: str | Sequence[str] = ()
    carbonation_unit: str | None = None
    core_column: str | Sequence[str] | None = ()  # those that name a core, or "none" for one profile
    age_column: str | None = None  # "none" where no column holds the time of exposure
    chloride_as: str | None = None  # what the contents are expressed as: "Cl", or a salt such as "NaCl"
    depth_unit: str | None = None
    chloride_unit: str | None = None
    cover_unit: str | None = None
    age_unit: str | None = None
    below_limit: str = "half"  # what `<0.01` counts as: "half", "zero", "limit" or "omit"
    date_ranges: bool = False  # read a depth that Excel made a date of as the range that was typed
    where: str | Sequence[str] = ()  # conditions such as "bridge=SSK" that a row must all meet
    group: str | None = None  # a column whose values are summarised apart


def several(option: str | Sequence[str] | None) -> tuple[str, ...]:
    return (option,) if isinstance(option, str) else tuple(option or ())


@dataclass(frozen=True)
class Reading:
    """How a file was read, for the user to check."""

    file: str
    columns: tuple[tuple[str, str], ...]  # what was needed, and where and in which unit it was found
    left_out: tuple[tuple[str, str], ...]  # a row, cell or sheet, and why
    notes: tuple[str, ...]
    notices: tuple[Notice, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return texts(self.notices)

    def unquoted(self) -> "Reading":
        """Without the headings and cells that were not used. Its warnings are too important to drop."""
        left_out = tuple((where, "not shown") for where, _ in self.left_out)
        columns = (("measurements", "columns that are not named here"),)
        return replace(self, columns=columns, left_out=left_out, notes=())

    def with_columns(self, role: str, headings: Sequence[str]) -> "Reading":
        """With columns that were put to use after the reading. It then no longer says which were not."""
        if not headings:
            return self
        kept = (entry for entry in self.columns if entry[0] != _UNUSED)
        return replace(self, columns=(*kept, (role, listed([f'"{heading}"' for heading in headings]))))

    def joined(self, other: "Reading") -> "Reading":
        """Two readings of one file, each for another kind of number. Each says what it alone left unused."""
        used = [each for each in (*self.columns, *other.columns) if each[0] != _UNUSED]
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
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "columns": [{"role": role, "read_from": source} for role, source in self.columns],
            "left_out": [{"where": where, "reason": reason} for where, reason in self.left_out],
            "notes": list(map(str, self.notes)),
            **as_json(self.notices),
        }


@dataclass
class Log:
    """A `Reading` in the making."""

    columns: list[tuple[str, str]] = field(default_factory=list)
    left_out: list[tuple[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    offered_ages: list[str] = field(default_factory=list)  # times in titles that were not clearly the age

    def start(self, table: Table) -> None:
        self.left_out += [(table.address(row.number), why) for row, why in table.left_out]
        self.left_out += [(f"row {row.number}", "a title or note") for row in table.captions]
        if table.decimal == "comma":
            self.notes.append("Numbers have decimal commas.")

    def add(self, other: "Log") -> None:
        self.columns += other.columns
        self.left_out += other.left_out
        self.notes += other.notes
        self.notices += other.notices

    def found(self, table: Table, role: str, source: str) -> None:
        self.columns.append((role, f"{table.sheet}: {source}" if table.sheet else source))

    def found_with_units(
        self,
        table: Table,
        role: str,
        columns: Sequence[tuple[Column, tuple[Unit | None, str]]],
        before: str = "",
    ) -> None:
        """Each column comes with its unit, and where that is stated."""
        by_unit: dict[str, dict[str, None]] = {}
        for column, (unit, source) in columns:
            stated = f"{unit.label} {source}" if unit else "units in the cells"
            by_unit.setdefault(stated, {})[str(column)] = None
        parts = (f"{before}{listed(list(names), 4)}, {unit}" for unit, names in by_unit.items())
        self.found(table, role, "; ".join(parts))

    def unused(self, table: Table, columns: Sequence[Column], reasons: Mapping[Column, str]) -> None:
        """`reasons` say what some of them were shown to be."""
        for column in columns:
            if column in reasons:
                self.found(table, _UNUSED, f"{column}, which {reasons[column]}")
        columns = [column for column in columns if column not in reasons]
        if columns:
            names = listed([column.heading or str(column) for column in columns], 10)
            self.found(table, _UNUSED, f"the columns {names}" if len(columns) > 1 else f"the column {names}")

    def footnotes(self, cells: Sequence[str]) -> None:
        if cells:
            text = f"Cells with a footnote mark are used as they stand: {listed(cells)}."
            self.notices.append(caution(f"{text} Read the laboratory's note."))

    def unusable(self, cells: Sequence[str]) -> None:
        if cells:
            self.notices.append(grave(f"Cells that could not be used are left out: {listed(cells)}."))

    def likely_cause(self) -> str:
        """What to tell a user whose table has yielded nothing."""
        return self.notices[0].text if self.notices else "Check the table."

    def close(self, file: str) -> Reading:
        notes = tuple(dict.fromkeys(self.notes))
        columns = sorted(self.columns, key=lambda column: column[0] == _UNUSED)
        return Reading(file, tuple(columns), tuple(self.left_out), notes, in_order(self.notices))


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
        """The other columns that do not vary within it."""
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


def listed(names: Sequence[str], most: int = 6) -> str:
    """The first few names, for a message."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
