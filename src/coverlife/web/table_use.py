"""A table on show in the page, as the project would read it, and the edits that put it to use."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from coverlife.errors import InputError, quoted, refuse
from coverlife.inputs.common import AGE, DECIMAL, WHERE
from coverlife.inputs.declaration import Input
from coverlife.mechanisms.inspection_files import is_synthetic
from coverlife.project.schema import INPUTS
from coverlife.studies.fit.results import age_text
from coverlife.tables.read import TableFile
from coverlife.web.inspection_tables import EnteredInspection, ProjectTable, reader_keys
from coverlife.web.messages import Edit
from coverlife.web.sheet_answers import known_options
from coverlife.web.sheet_changes import whole_layout
from coverlife.web.sheet_messages import SheetRequest, Used
from coverlife.web.table_readers import PROFILES, Attempt, check_options, kinds_in, read_as, table_called

_INITIAL = INPUTS["concrete.initial_chloride"]
_NOT_FOR_THE_READER = ("initial", "skip", "exclude")


class OpenTable:
    """The table of a request, beside the inspection that the request's project has already."""

    def __init__(self, request: SheetRequest) -> None:
        self._request, self._files = request, request.project.files
        if request.name not in self._files:
            raise refuse(
                f"{quoted(request.name)} is not among the files.", "Send it with the project.", "name"
            )
        self.file = TableFile(self._files[request.name], request.name)
        self.inspection = EnteredInspection.of(request.project.text, request.alternative)
        self.where = self.inspection.text(WHERE) if request.where is None else request.where

    @cached_property
    def kinds(self) -> list[Input]:
        """Those that it is read as, the one on show first. Empty if it is not known what the table holds."""
        said = [table_called(self._request.holds)] if self._request.holds else []
        named = [table for table in reader_keys() if self.entry(table) is not None]
        return list(dict.fromkeys([*said, *named, *kinds_in(self.file)]))

    def entry(self, table: Input) -> int | None:
        """Its place among the project's files of this kind."""
        places = [at for at, file in enumerate(self.inspection.tables(table)) if file.name == self.file.name]
        return self._request.entry if self._request.entry in places else next(iter(places), None)

    def others(self, table: Input) -> dict[int, ProjectTable]:
        """The project's other files of this kind, by their places. An example's made-up tables do not count."""
        files = enumerate(self.inspection.tables(table))
        return {at: file for at, file in files if at != self.entry(table) and not self._is_synthetic(file)}

    def _is_synthetic(self, file: ProjectTable) -> bool:
        return is_synthetic(self._files.get(file.name, b""))

    def as_kind(self, table: Input) -> ProjectTable:
        """With the request's options, or else the project's, or else those that find this kind in the file."""
        if table.key in self._request.options:
            options: Mapping[str, str] = self._request.options[table.key]
            check_options(options, known_options(table))
        elif (entry := self.entry(table)) is not None:
            options = self.inspection.tables(table)[entry].options
        else:
            options = kinds_in(self.file).get(table, {})
        given = {name: text.strip() for name, text in options.items() if text.strip()}
        decimal = self.inspection.text(DECIMAL)
        return ProjectTable(table, self.file.name, ({"decimal": decimal} if decimal else {}) | given)

    def read(self, file: ProjectTable) -> Attempt:
        """As the project would. An age that cannot be read is a question, and leaves the rest of the reading."""
        if "age" not in file.options:
            return self._read(file)
        try:
            age = f"{self.inspection.years(file.options['age']):.12g} years"
        except InputError as error:
            return Attempt(None, self._read(replace(file, options=_without_age(file.options))).reading, error)
        return self._read(replace(file, options={**file.options, "age": age}))

    def _read(self, file: ProjectTable) -> Attempt:
        source = TableFile(self._files.get(file.name, b""), file.name)
        required, optional = self.inspection.conditions(file, self.where)
        options = {name: text for name, text in file.options.items() if name not in _NOT_FOR_THE_READER}

        def attempt(where: Sequence[str], shared: Sequence[str]) -> Attempt:
            filters = {"where": "; ".join(where), "shared_where": "; ".join(shared)}
            return read_as(file.table, source, options | filters)

        # A project lets the filter of its profiles name a column by its letter too.
        if (
            file.table == PROFILES
            and optional
            and (strict := attempt([*required, *optional], [])).measurements
        ):
            return strict
        return attempt(required, optional)

    @cached_property
    def structure_age(self) -> float | None:
        """The age at the inspection so far, in years."""
        files = (file for table in reader_keys() for file in self.inspection.tables(table))
        ages = []
        for text in (self.inspection.text(AGE), *(file.options.get("age", "") for file in files)):
            with suppress(InputError):
                ages.append(self.inspection.years(text))
        return max(ages, default=None)

    def default_age(self, table: Input) -> float | None:
        """For a table that gives no age. One that joins others may be from any visit, so it has none."""
        is_joining = self.entry(table) is None and self.others(table)
        return None if is_joining else self.structure_age

    def lacks_age(self, file: ProjectTable) -> bool:
        """Whether it needs an age that neither its options nor its cells give."""
        return not (file.table.ageless or "age" in file.options or any(self.read(file).ages))

    def must_be_dated(self, file: ProjectTable) -> bool:
        return self.lacks_age(file) and self.default_age(file.table) is None

    def use(self, kinds: Sequence[Input], replaces: int | None) -> Used:
        """Write the table into the project as each of these kinds, the first in place of the file at `replaces`."""
        replaced = self.others(kinds[0]).get(replaces) if replaces is not None else None
        lists = {table: self.inspection.tables(table) for table in reader_keys()}
        gone: list[ProjectTable] = []
        for table in kinds:
            others, new = self.others(table), self._pinned(self.as_kind(table))
            leaving = [
                at
                for at, file in enumerate(lists[table])
                if at not in others or (replaced and _is_same_visit(file, replaced))
            ]
            gone += [lists[table][at] for at in leaving]
            kept = [file for at, file in enumerate(lists[table]) if at not in leaving]
            kept.insert(leaving[0] if leaving else len(kept), new)
            lists[table] = kept
        age, dated = self._dated(lists, gone)
        edits = [
            edit
            for table, files in dated.items()
            if table in kinds or files != self.inspection.tables(table)
            for edit in self.inspection.naming(table, files)
        ]
        edits += self._shared_edits(kinds, age)
        return Used(edits=edits, text=self._told(dated[kinds[0]], gone, age))

    def _pinned(self, file: ProjectTable) -> ProjectTable:
        """With its whole reading as its layout, provided that this gives the very same measurements."""
        found = self.read(file)
        if found.question or found.reading is None or self.must_be_dated(file):
            raise refuse(f"There is still a question about its {file.table.noun}.", "Answer it first.")
        options = dict(file.options)
        if file.table == PROFILES:
            options.setdefault("skip", "1")  # as in the fit on show; a project's default depends on its model
        layout = whole_layout(found.reading, options)
        pinned = replace(file, options=options | {"layout": layout})
        return pinned if self.read(pinned).figures == found.figures else replace(file, options=options)

    def _dated(
        self, lists: Mapping[Input, list[ProjectTable]], gone: Sequence[ProjectTable]
    ) -> tuple[str, dict[Input, list[ProjectTable]]]:
        """Any new age of the structure, which is that of the latest visit; and the files, with the ages they need."""
        visits = {table: [self._visit(file) for file in files] for table, files in lists.items()}
        every = [visit for found in visits.values() for visit in found]
        latest = self._latest([visit.age for visit in every if visit.age], gone)
        for visit in every:
            if visit.is_partly_dated and latest != self.structure_age:
                cause = f"{quoted(visit.file.name, 200)} gives the age of only some of its rows."
                raise refuse(cause, "Give the age of the others in the table too.")
        dated = {
            table: [visit.with_age(len(found) > 1 or visit.age != latest) for visit in found]
            for table, found in visits.items()
        }
        is_entered = latest == self.structure_age and self.inspection.text(AGE)
        texts = (visit.text for visit in every if visit.age and visit.age == latest)
        return "" if is_entered else next(texts, age_text(latest) if latest else ""), dated

    def _latest(self, ages: Sequence[float], gone: Sequence[ProjectTable]) -> float | None:
        """The structure's age goes down only if it came from an example's table, or from the one being corrected."""
        retracted = (file for file in gone if file.name == self.file.name or self._is_synthetic(file))
        if ages and any(self._visit(file).age == self.structure_age for file in retracted):
            return max(ages)
        return max([*ages, self.structure_age or 0]) or None

    def _visit(self, file: ProjectTable) -> "_Visit":
        if file.table.ageless:
            return _Visit(file, None)
        ages = self.read(replace(file, options=_without_age(file.options))).ages
        known = [age for age in ages if age is not None]
        if "age" in file.options:
            return _Visit(file, self.inspection.years(file.options["age"]), file.options["age"], bool(known))
        if known:
            return _Visit(file, max(known), age_text(max(known)), True, len(known) < len(ages))
        return _Visit(
            file, self.structure_age, self.inspection.text(AGE) or age_text(self.structure_age or 0)
        )

    def _shared_edits(self, kinds: Sequence[Input], age: str) -> Iterator[Edit]:
        if age:
            yield self.inspection.edit(AGE, age)
        if self.where != self.inspection.text(WHERE):
            yield self.inspection.edit(WHERE, self.where)
        if PROFILES in kinds and (initial := self.as_kind(PROFILES).options.get("initial")):
            yield self.inspection.edit(_INITIAL, initial)

    def _told(self, files: Sequence[ProjectTable], gone: Sequence[ProjectTable], new_age: str) -> str:
        def names(some: Sequence[ProjectTable]) -> str:
            return " and ".join(dict.fromkeys(file.name for file in some if file.name != self.file.name))

        text = f"The project now uses {self.file.name}"
        text += f" together with {names(files)}" if names(files) else ""
        text += f", in place of {names(gone)}." if names(gone) else "."
        if new_age:
            text += f" The inspection now dates from {new_age}"
            text += ", and so does what was observed." if self.inspection.observations else "."
        elif not files[0].table.ageless and self.inspection.text(AGE):
            text += f" The inspection still dates from {self.inspection.text(AGE)}, its latest visit."
        return text


def _is_same_visit(file: ProjectTable, replaced: ProjectTable) -> bool:
    """A workbook that is replaced takes with it the other kinds of table that were read from it."""
    return file == replaced or (file.table != replaced.table and file.name == replaced.name)


def _without_age(options: Mapping[str, str]) -> dict[str, str]:
    return {name: text for name, text in options.items() if name != "age"}


@dataclass(frozen=True)
class _Visit:
    """A file, and the age at which it was measured, in years."""

    file: ProjectTable
    age: float | None
    text: str = ""  # that age as it was entered
    has_ages: bool = False  # in the table itself
    is_partly_dated: bool = False

    def with_age(self, is_needed: bool) -> ProjectTable:
        """The file with its age as an option, unless the table gives it or the inspection's age will do."""
        if self.has_ages or self.age is None:
            return self.file
        options = _without_age(self.file.options)
        return replace(self.file, options=options | {"age": self.text} if is_needed else options)
