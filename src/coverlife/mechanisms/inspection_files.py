"""Reads the files of one table of an inspection, each with its own age, reading options and filters.

A file is read once for each set of options and then remembered, so that a design or a sweep does not read it again.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import lru_cache, partial
from typing import Any, Generic, TypeVar

from coverlife.advice import Option, advise, as_flag, entry
from coverlife.errors import InputError, located, quoted, refuse
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.common import AGE, COVER_OPTIONS, COVER_SURVEY, WHERE
from coverlife.inputs.declaration import Input
from coverlife.inputs.file_lists import FileEntry, entries_of
from coverlife.inputs.files import Files
from coverlife.inputs.notation import Value
from coverlife.inputs.reader_options import ReadOptions, several
from coverlife.inputs.reading import read, read_age
from coverlife.measurements import CoverSurvey, Reading, read_covers
from coverlife.measurements.headings import says
from coverlife.notices import Listing, Notice, grave, note
from coverlife.tables.read import TableFile

Measurements = TypeVar("Measurements")
# From a file, its reading options and the inputs that hold for it: its measurements, and how they were read.
Reader = Callable[[TableFile, ReadOptions, Case], tuple[Measurements, Reading]]

SAME_AGE = 0.05  # the relative difference within which two ages are those of one visit
_NO_FILTER = ("none",)
_SYNTHETIC = b"Synthetic example: "  # how the tables of a starter project begin


@dataclass(frozen=True, eq=False)
class InspectionTable(Generic[Measurements]):
    """One kind of table. `options` gives the input that stands for each option of the reader."""

    declared: Input
    options: Mapping[str, Input]
    reader: Reader[Measurements]
    needs: tuple[Input, ...] = ()  # what else the reader asks its case for

    def read(
        self, case: Case, files: Files, beside: "Sequence[InspectedFile[Any]]" = ()
    ) -> "tuple[InspectedFile[Measurements], ...]":
        """Every file that the case names. The filters of the files `beside` them apply to these too."""
        entries = entries_of(self.declared, case[self.declared].reading)
        if len(entries) > 1:
            self._check_shared_keys(case)
        found = tuple(self._read_entry(case, files, named, len(entries) > 1, beside) for named in entries)
        with located(self.declared.key):
            _check_distinct(found)
        return found

    def _check_shared_keys(self, case: Case) -> None:
        for name, declared in self.options.items():
            if declared in case and (name in ("layout", "exclude") or name.endswith("_rows")):
                raise refuse(
                    f"It names places in one file, but {self.declared} has several.",
                    f'Move it to that file\'s entry: {{ file = "...", {declared.name} = "..." }}.',
                    declared.key,
                )

    def _read_entry(
        self,
        case: Case,
        files: Files,
        named: FileEntry,
        has_others: bool,
        beside: "Sequence[InspectedFile[Any]]",
    ) -> "InspectedFile[Measurements]":
        shared = (WHERE, *self.options.values(), *self.needs)
        own = {declared.name: case[declared] for declared in shared if declared in case}
        for name, text in named.settings:
            own[name] = _resolved(next(key for key in (AGE, *shared) if key.name == name), text, case)
        inputs = tuple(own.values())

        def attempt(where: Sequence[str], shared_where: Sequence[str]) -> "InspectedFile[Measurements]":
            options = replace(self._options(Case.of(inputs)), where=where, shared_where=shared_where)
            with located(self.declared.key), files.as_table(named.file) as data:
                return _read_file(self, named.file, data, options, inputs, has_others)

        required, optional = self._filters(case, Case.of(inputs), named, beside)
        if not optional:
            return attempt(required, ())
        if self.options["where"] != WHERE:
            return self._with_shared_filters(attempt, required, optional)
        # For profiles, a condition may also name its column by a letter or by a part of the heading.
        try:
            return attempt((*required, *optional), ())
        except InputError:
            if has_others or case.names(COVER_SURVEY):  # which may have the column that this file lacks
                with suppress(InputError):
                    return attempt(required, optional)
            raise

    def _with_shared_filters(
        self,
        attempt: "Callable[..., InspectedFile[Measurements]]",
        required: Sequence[str],
        shared: Sequence[str],
    ) -> "InspectedFile[Measurements]":
        """If the file cannot be read only because of filters that were meant for another table, say so."""
        try:
            return attempt(required, shared)
        except InputError as error:
            name, key = attempt(required, ()).name, self.options["where"]
            raise refuse(
                f"{quoted(name, 200)} is filtered by {quoted('; '.join(shared))} too, since it has that column. "
                f"{error.problems[0].cause}",
                advise("To keep all its rows, give ", entry(key, "none"), "."),
                self.declared.key,
            ) from None

    def _options(self, own: Case) -> ReadOptions:
        given: dict[str, Any] = {"age": own[AGE].text(digits=12)} if AGE in own else {}
        for field in fields(ReadOptions):
            if (declared := self.options.get(field.name)) and declared in own:
                given[field.name] = option_list(own, declared) if field.default == () else own.word(declared)
        return ReadOptions(**given)

    def _filters(
        self, case: Case, own: Case, named: FileEntry, beside: "Sequence[InspectedFile[Any]]"
    ) -> tuple[tuple[str, ...], tuple[str, ...]]:
        key = self.options["where"]
        return file_conditions(
            self.declared,
            own=own.word(key) if key != WHERE else "",
            in_entry=dict(named.settings).get(WHERE.name),
            shared=case.word(WHERE),
            of_other_tables=[case.word(other.table.options["where"]) for other in beside],
            of_same_file=[
                (*several(other.options.where), *several(other.options.shared_where))
                for other in beside
                if other.name == named.file
            ],
        )


def file_conditions(
    table: Input,
    *,
    own: str,
    in_entry: str | None,
    shared: str,
    of_other_tables: Sequence[str] = (),
    of_same_file: Sequence[tuple[str, ...]] = (),
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The conditions whose columns a file must have, and those that apply only if it has them.

    Args:
        own: The filter of its kind of table, such as `cover_where`.
        in_entry: The filter in the file's own entry, which replaces the inspection's.
        shared: The inspection's filter.
        of_other_tables: For covers, the filter of each other table of the inspection.
        of_same_file: For covers, the conditions of each other table that is read from the same file.
    """
    if split_entries(own) == _NO_FILTER:
        return (), ()
    required = split_entries(own)
    if in_entry is not None:
        return (*required, *_conditions(in_entry)), ()
    if required and table == COVER_SURVEY:
        return required, ()
    if len(of_same_file) == 1:
        return required, of_same_file[0]
    optional = [
        condition for text in dict.fromkeys((shared, *of_other_tables)) for condition in _conditions(text)
    ]
    # "Depth>10" is meant for slices or carbonation depths, and must not drop covers that are headed "Depth".
    if of_other_tables:
        optional = [
            condition for condition in optional if not says(re.split("[<>=!]", condition)[0], "depth")
        ]
    return required, tuple(optional)


def is_synthetic(data: bytes) -> bool:
    """Whether a file is one of the made-up tables of a starter project."""
    return _SYNTHETIC in data[:200]


@dataclass(frozen=True, eq=False)
class InspectedFile(Generic[Measurements]):
    """One file as it was read. `age` is the one that its entry gives, in years."""

    table: InspectionTable[Measurements]
    name: str
    data: bytes
    options: ReadOptions
    age: float | None
    has_others: bool  # whether the table has other files too
    measurements: Measurements
    reading: Reading

    @property
    def conditions(self) -> tuple[str, ...]:
        """The conditions by which its rows were filtered."""
        return (*several(self.options.where), *self.reading.conditions)

    def place(self, cell: str) -> str:
        """A cell's address, with the file where there are several."""
        return f"{self.name}: {cell}" if self.has_others else cell

    def notices(self) -> Iterator[Notice]:
        """The notices about the file itself, which name a project's keys in place of the reader's options."""
        if is_synthetic(self.data):
            pattern = "The result rests on synthetic example data: {}. Replace it with your own measurements."
            yield Listing.of("grave", pattern, [(self.name, self.table.declared.key)], code="synthetic-data")
        yield from map(self.worded, self.reading.notices)

    def worded(self, notice: Notice) -> Notice:
        """A reader's notice with the project's keys for its options, and the file's name if there are several."""
        notice = notice.worded(partial(as_key, self.table.options, self.name if self.has_others else ""))
        return notice.prefixed(f"{self.name}: ") if self.has_others else notice

    def age_of(self, stated: float | None, case: Case) -> float:
        """The age of one measurement, where `stated` is what the table itself gives for it."""
        own, inspected = stated if self.age is None else self.age, case.number(AGE)
        is_entered = case[AGE].origin != "derived"
        if own is None and not is_entered:
            fix = f'Give its age in its entry, as in {{ file = "...", age = "{AGE.example}" }}.'
            raise refuse(f"{quoted(self.name, 200)} does not say at what age it was measured.", fix)
        if own and own > (1 + SAME_AGE) * inspected and (self.has_others or not is_entered):
            raise refuse(
                f"{quoted(self.name, 200)} was measured at {own:g} years, after the inspection at {inspected:g}.",
                f'The structure\'s age is that of the latest visit: give {AGE} = "{own:g} years".',
            )
        return inspected if own is None else own


@lru_cache(maxsize=48)
def _read_file(
    table: InspectionTable[Any],
    name: str,
    data: bytes,
    options: ReadOptions,
    inputs: tuple[Resolved, ...],
    has_others: bool,
) -> InspectedFile[Any]:
    own = Case.of(inputs)
    try:
        with located(file=name if has_others else ""):
            measurements, reading = table.reader(TableFile(data, name), options, own)
    except InputError as error:
        raise error.worded(partial(as_key, table.options, name if has_others else "")) from None
    age = own.number(AGE) if AGE in own else None
    return InspectedFile(table, name, data, options, age, has_others, measurements, reading)


def _resolved(declared: Input, text: str, case: Case) -> Resolved:
    value = read_age(text, case.calendar) if declared == AGE else read(declared, text)
    if isinstance(value, Value):
        return Resolved(declared, value, "written", unit=declared.dimension.unit(value.unit))
    return Resolved(declared, value, "written")


def _check_distinct(found: Sequence[InspectedFile[Any]]) -> None:
    first: dict[object, InspectedFile[Any]] = {}
    for file in found:
        earlier = first.setdefault((file.data, replace(file.options, age=None)), file)
        if earlier is not file or found.count(file) > 1:
            cause = f"{quoted(file.name, 200)} is the same table as {quoted(earlier.name, 200)}, and would count twice."
            raise refuse(cause, "List each table once.")


def split_entries(text: str) -> tuple[str, ...]:
    """The entries of an option that may hold several, separated by semicolons."""
    return tuple(part.strip() for part in text.split(";") if part.strip())


def option_list(case: Case, declared: Input) -> tuple[str, ...]:
    return split_entries(case.word(declared))


def _conditions(text: str) -> tuple[str, ...]:
    return () if split_entries(text) == _NO_FILTER else split_entries(text)


def as_key(options: Mapping[str, Input], file: str, wanted: Option) -> str:
    """Word an option of the reader as the project's key for it. With a `file`, that is a key of its entry."""
    if wanted.said:  # it is no option of the reader
        return advise(wanted)
    declared = AGE if file and wanted.name == AGE.name else options.get(wanted.name)
    if declared is None:
        return advise(replace(wanted, said=f"{as_flag(wanted)} (with coverlife fit)"))
    values = "; ".join(wanted.values)
    if file:
        setting = f'{declared.name} = "{values}"' if values else declared.name
        said = f"{setting} in the entry for {quoted(file, 200)}"
        return advise(Option(declared.key, wanted.values, said=said)) if declared.of_table else said
    if values:
        return entry(declared.key, values)
    said = f"{declared} (several, separated by semicolons)" if wanted.several else declared.key
    return advise(Option(declared.key, several=wanted.several, said=said))


def filter_notices(case: Case, found: Sequence[InspectedFile[Any]]) -> Iterator[Notice]:
    """Say which files a shared filter did not reach, since all their rows then count."""
    applied = {condition for file in found for condition in file.conditions}
    for condition in _conditions(case.word(WHERE)):
        if condition in applied:
            continue
        cause = f"The filter {quoted(condition)} applies to no table of the inspection."
        fix = "Name a column as it is headed, or remove the filter."
        if any(
            file.table.options["where"] == WHERE and condition in file.options.shared_where for file in found
        ):
            raise refuse(cause, fix, WHERE.key)
        yield grave(f"{cause} {fix}", WHERE, code="filter-has-no-effect")
    for file in found:
        for condition in several(file.options.shared_where):
            if condition in applied and condition not in file.conditions:
                text = (
                    f"The filter {quoted(condition)} does not apply to {file.name}, which has no such column."
                )
                yield note(text, file.table.declared, code="table-not-filtered")


def _read_covers(file: TableFile, options: ReadOptions, own: Case) -> tuple[CoverSurvey, Reading]:
    survey = read_covers(file, options)
    return survey, survey.reading


COVER_TABLE = InspectionTable(COVER_SURVEY, COVER_OPTIONS, _read_covers)
