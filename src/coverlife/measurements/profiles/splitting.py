"""Splits a "core" that is really several profiles. Fitted as one, they would give a number that is true of none."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from coverlife.advice import advise, joined, option
from coverlife.errors import InputError, listed, refuse
from coverlife.inputs.reader_options import ReadOptions, several
from coverlife.measurements.headings import says
from coverlife.measurements.profiles.cores import Core
from coverlife.measurements.profiles.curves import (
    Parts,
    are_profiles,
    are_repeat_tests,
    are_retests,
    depth_runs,
    is_jagged,
    is_tangled,
    overlap,
    ratios_in_step,
    repeats,
    roughness,
    stand_apart,
)
from coverlife.measurements.questions import naming
from coverlife.notices import caution, grave
from coverlife.tables.grid import cell_text
from coverlife.tables.reading import Role, SheetReading
from coverlife.tables.table import Column
from coverlife.tables.words import label_key, words

_MOST_MEASURES = 3  # of one core: the total and the free chloride, or two or three bases
_MOST_TRIED = 200  # cores
_MOST_PAIRED = 8  # columns
_BASES = re.compile(r"\b(?:nacl|binder|cement|concrete)\b")


class _Split(NamedTuple):
    columns: tuple[Column, ...]
    parts: list[Parts]  # of each core that it parts


def split_cores(sheet: SheetReading, cores: list[Core], options: ReadOptions) -> list[Core]:
    """Split each core that holds several profiles. Any column that tells them apart gets the role "core" too."""
    if not sheet.is_settled("core") or sheet.columns("core"):
        cores = _Splitter(sheet, options).split(cores)
    elif any(is_jagged(core.points) and len(depth_runs(core.points)) > 1 for core in cores):
        text = advise(
            option("core_column", "none"),
            " makes one profile of points that do not lie on one curve. Remove it if they are several cores.",
        )
        sheet.notices.append(grave(text, code="profiles-pooled"))
    if repeating := [core.name or "the profile" for core in cores if repeats(core.points)]:
        said = f"A depth comes more than once in {listed(repeating)}; every value is used."
        sheet.notices.append(caution(said, code="depth-repeated", level="basis"))
    return cores


class _Splitter:
    def __init__(self, sheet: SheetReading, options: ReadOptions) -> None:
        self._sheet, self._table, self._options = sheet, sheet.table, options
        unused = [column for column in sheet.unused_columns if not sheet.role(column).is_stated]
        self._others = [*unused, *(sheet.columns("age") if options.age is not None else ())]

    @property
    def _names(self) -> list[Column]:
        return self._sheet.columns("core")

    def split(self, cores: list[Core]) -> list[Core]:
        while split := self._next_split(cores):
            cores = self._apply(cores, split.columns)
        return [part for core in cores for part in self._by_restarts(core)]

    def _next_split(self, cores: Sequence[Core]) -> _Split | None:
        tangled = [core for core in cores if is_tangled(core.points)][:_MOST_TRIED]
        if not tangled:
            return None
        varying = [
            column for column in self._others if any(overlap(self._parts(core, [column])) for core in tangled)
        ]
        found = list(self._splits(tangled, [(column,) for column in varying]))
        for count in (2, 3):  # where profiles are shuffled, it may take them all to show the smooth curves
            found = found or list(self._splits(tangled, list(combinations(varying[:_MOST_PAIRED], count))))
        if not found:
            self._warn_of_jagged(tangled, varying)
            return None
        best = min(found, key=_merit)
        if not _may_be_one_core(best):
            return best
        are_repeats = all(map(are_repeat_tests, best.parts)) and not _names_kinds(best)
        if are_repeats and self._sheet.is_settled("core"):
            return None
        raise self._question(best, are_repeats)

    def _warn_of_jagged(self, cores: Sequence[Core], varying: Sequence[Column]) -> None:
        jagged = [core.name or "the profile" for core in cores if is_jagged(core.points)]
        if jagged and varying:
            text = f"The points of {listed(jagged)} zigzag, and differ in {listed(list(map(str, varying)))}."
            parted = naming(self._table, "core_column", [*self._names, *varying])
            self._sheet.notices.append(
                caution(
                    advise(text, " If they are of several cores, give ", parted, "."), code="profile-zigzags"
                )
            )

    def _splits(self, cores: Sequence[Core], choices: Sequence[tuple[Column, ...]]) -> Iterator[_Split]:
        for columns in choices:
            parted = [(core, parts) for core in cores if overlap(parts := self._parts(core, columns))]
            found = [parts for core, parts in parted if are_profiles(core.points, parts)]
            # Among many cores, chance alone will part one smoothly.
            if found and 2 * len(found) > len(parted):
                yield _Split(columns, found)

    def _parts(self, core: Core, columns: Sequence[Column]) -> Parts:
        parts: Parts = {}
        spellings: dict[str, str] = {}
        for point in core.points:
            label = " ".join(cell_text(point.row.cells[column.index]) for column in columns).strip()
            parts.setdefault(spellings.setdefault(label_key(label), label), []).append(point)
        return parts

    def _apply(self, cores: Sequence[Core], columns: Sequence[Column]) -> list[Core]:
        goes_first = bool(self._names) and columns[0].index < self._names[0].index
        found = []
        for core in cores:
            parts = self._parts(core, columns)
            if len(parts) > 1 and not overlap(parts):
                found.append(core)
                continue
            for label, points in parts.items():
                name = f"{label} {core.name}" if goes_first else f"{core.name} {label}"
                found.append(replace(core, name=name.strip(), points=points))
        names = {column.index: Role("core") for column in columns if column in self._sheet.unused_columns}
        kept = {index: role for index, role in self._sheet.roles.items() if index not in names}
        self._sheet.roles = names | kept if goes_first else kept | names
        self._others = [column for column in self._others if column not in columns]
        for column in columns:
            name = self._table.name_of(column)
            text = advise(
                f"{column} tells profiles apart, so it is part of their names. If it marks different concretes or ",
                advise(
                    "exposures, give ",
                    option("group", name),
                    "; if it marks repeat measurements of one core, keep one with ",
                    option("where"),
                    ".",
                ),
            )
            self._sheet.notices.append(caution(text, code="column-names-cores"))
        return found

    def _by_restarts(self, core: Core) -> list[Core]:
        """With no column to tell them apart, a new profile starts where the depths start again."""
        points = core.points
        if not is_tangled(points):
            return [core]
        runs = depth_runs(points)
        parts = {str(count): run for count, run in enumerate(runs, start=1)}
        are_long = min(map(len, runs)) >= (3 if repeats(points) else 4)
        if are_long and overlap(parts) and not are_repeat_tests(parts) and not are_retests(runs):
            text = f"The depths start again within {core.name or 'the table'}, so it is read as {len(parts)} profiles."
            self._sheet.notices.append(caution(f"{text} Give each a name of its own.", code="depths-restart"))
            return [
                replace(core, name=f"{core.name or 'Profile'} ({label})", points=run)
                for label, run in parts.items()
            ]
        if not self._names and 3 * repeats(points) >= len(points):
            raise refuse(
                "The same depths come several times, and no column names the cores.",
                advise(
                    'Add a column "Core". If they are repeat tests of one profile, give ',
                    option("core_column", "none"),
                    ".",
                ),
                self._table.where(points[0].row.number),
            )
        return [core]

    def _question(self, split: _Split, are_repeats: bool) -> InputError:
        table, column = self._table, split.columns[0]
        values = dict.fromkeys(
            cell_text(points[0].row.cells[column.index]) for points in split.parts[0].values()
        )
        kept = several(self._options.where)
        offers = [option("where", *kept, f"{table.name_of(column)}={value}") for value in values]
        fix = advise(
            advise(
                "If they are different cores, give ",
                naming(table, "core_column", [*self._names, *split.columns]),
            ),
            advise(
                ". If they are different measurements of one core, keep one with ",
                joined(" or ", offers[:_MOST_MEASURES]),
                ".",
            ),
        )
        if are_repeats:
            as_it_is = (
                naming(table, "core_column", self._names) if self._names else option("core_column", "none")
            )
            fix = advise(fix, " If they are repeat tests of one profile, give ", as_it_is, ".")
        cause = f"The table seems to hold several profiles that may be of one core, told apart by {column}."
        return refuse(cause, fix, table.where(table.header_row, column))


def _merit(split: _Split) -> tuple[float, ...]:
    """A key that is lowest for the best split: of the most cores, into blocks of rows, with the smoothest curves."""
    profiles = [points for parts in split.parts for points in parts.values()]
    are_scattered = not all(map(stand_apart, split.parts))
    return (-len(split.parts), are_scattered, sum(map(repeats, profiles)), roughness(*profiles))


def _names_kinds(split: _Split) -> bool:
    """Whether the parts are named as kinds of measurement, such as total and free chloride, and not as cores."""
    names = list(split.parts[0])
    if 0 < sum(says(name, "chloride") for name in names) < len(names):
        return True
    return (
        len(names) <= _MOST_MEASURES
        and sum(says(name, "kind of chloride") or bool(_BASES.search(words(name))) for name in names) > 1
    )


def _may_be_one_core(split: _Split) -> bool:
    if len({points[0].unit for points in split.parts[0].values()} - {None}) > 1:
        return False  # arithmetic will tell, once they are parted
    in_step = sum(len(parts) <= _MOST_MEASURES and ratios_in_step(parts) is not None for parts in split.parts)
    are_places = all(says(column.heading, "part of a structure") for column in split.columns)
    return _names_kinds(split) or (2 * in_step > len(split.parts) and not are_places)
