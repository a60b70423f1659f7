"""Reads the chloride profiles of a file, from all its sheets."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import PurePath

from coverlife.advice import advise, option
from coverlife.errors import listed, quoted, refuse
from coverlife.inputs.reader_options import PROFILES, ReadOptions
from coverlife.inputs.units import CHLORIDE
from coverlife.measurements.ages import parse_age
from coverlife.measurements.pipeline import TableKind, nothing_found, propose
from coverlife.measurements.profiles import columns, rows
from coverlife.measurements.profiles.copies import (
    drop_composite,
    in_one_unit,
    without_footers,
    without_limits,
    without_summaries,
    without_summary_sheets,
)
from coverlife.measurements.profiles.cores import Core, describing_columns, read_cores
from coverlife.measurements.profiles.exposure import offered_ages
from coverlife.measurements.profiles.slices import SHARE_OF_LIMIT
from coverlife.measurements.profiles.splitting import split_cores
from coverlife.measurements.records import Profile, ProfileSet, Reading
from coverlife.notices import grave
from coverlife.tables.read import Book, Source
from coverlife.tables.reading import SheetReading, TableReading, asking
from coverlife.tables.table import Column, Table

NAME_PROFILES = advise(
    'Head them like "Depth [mm]" and "Chloride [% binder]", or name them with ',
    advise(option("depth_column"), " and ", option("chloride_column"), "."),
)


class ProfileTable(TableKind):
    name = PROFILES
    noun = "chloride profiles"
    measured = ("chloride", "depth", "thickness")
    other_roles = ("core", "age")
    name_role = "core"

    def orient(self, table: Table) -> Table:
        table = rows.turned_if_across(table, self.is_heading)
        return columns.with_depths_as_names(rows.with_names_from_above(table))

    def assign_columns(self, sheet: SheetReading, options: ReadOptions) -> None:
        columns.assign_columns(sheet, options)

    def judge_rows(self, sheet: SheetReading, options: ReadOptions) -> None:
        rows.judge_rows(sheet)

    def specimen_starts(self, sheet: SheetReading) -> set[int] | None:
        return rows.core_starts(sheet)

    def could_hold(self, sheet: SheetReading, column: Column) -> bool:
        return columns.could_be_chloride(sheet, column)


def read_profiles(source: Source | Book, options: ReadOptions | None = None) -> ProfileSet:
    """Every profile in a table, long or wide, and how it was read."""
    options = options or ReadOptions()
    reading = propose(source, ProfileTable(), options)
    if not reading.used_sheets:
        with asking(reading):
            raise nothing_found(reading, "No columns of depth and chloride were found.", NAME_PROFILES)
    return profiles_in(reading, options)


def profiles_in(reading: TableReading, options: ReadOptions) -> ProfileSet:
    """The profiles on the sheets that a reading uses."""
    with asking(reading):
        if options.below_limit not in SHARE_OF_LIMIT:
            fix = f"Write one of {', '.join(SHARE_OF_LIMIT)}."
            raise refuse(f"{quoted(options.below_limit)} is not a choice.", fix, option("below_limit"))
        age = None if options.age is None else parse_age(options.age)
        cores = in_one_unit([core for sheet in reading.used_sheets for core in _cores_on(sheet, options)])
        cores = without_summary_sheets(cores, options)
        if not any(core.measured for core in cores):
            so_far = Reading.of(reading)
            reasons = listed(list(dict.fromkeys(reason for _, reason in so_far.left_out)), 4)
            fix = so_far.notices[0].text if so_far.notices else "Check the table."
            raise refuse(f"No measurement is left ({reasons}).", fix)
        if age is not None:
            _override_ages(reading, cores, age, f"{options.age}, by option")
        _name(cores, PurePath(reading.file).stem, len(reading.used_sheets) > 1)
        described = {sheet: describing_columns(sheet) for sheet in reading.used_sheets}
        profiles = tuple(_profile(core, described[core.sheet]) for core in cores)
        _warn_of_copies(reading, profiles)
        offered = (text for sheet in reading.used_sheets for text in offered_ages(sheet.table))
        return ProfileSet(profiles, Reading.of(reading), tuple(dict.fromkeys(offered)))


def _cores_on(sheet: SheetReading, options: ReadOptions) -> list[Core]:
    cores = split_cores(sheet, without_footers(read_cores(sheet, options)), options)
    for core in cores:
        drop_composite(core)
    return without_summaries(without_limits(cores), options)


def _override_ages(reading: TableReading, cores: Sequence[Core], age: float, source: str) -> None:
    has_column = any(sheet.columns("age") for sheet in reading.used_sheets)
    if has_column or any(core.age not in (None, age) for core in cores):
        text = advise(
            "The table gives ages of its own, but ",
            option("age"),
            " is used for every profile instead. Check which is right.",
        )
        reading.notices.append(grave(text, code="age-overridden"))
    for sheet in reading.used_sheets:
        sheet.sources["age"] = source
    for core in cores:
        core.age = age


def _name(cores: Sequence[Core], file: str, has_several_sheets: bool) -> None:
    """Give each core a name that no other has, adding only what tells namesakes apart."""
    for core in cores:
        core.name = core.name or core.group or (core.sheet.name if has_several_sheets else file) or "profile"
    details: tuple[Callable[[Core], str], ...] = (
        lambda core: core.group,
        lambda core: "no age" if core.age is None else f"{core.age:.3g} years",
        lambda core: core.sheet.name,
        lambda core: core.points[0].cell,
    )
    for detail in details:
        variants = Counter(name for name, _ in {(core.name, detail(core)) for core in cores})
        for core in cores:
            if variants[core.name] > 1:
                core.name = f"{core.name} ({detail(core)})"


def _profile(core: Core, describing: Sequence[Column]) -> Profile:
    measured = [(point.depth, point.content, point.unit, point.cell) for point in core.measured]
    depths, contents, units, cells = zip(*measured, strict=True) if measured else ((), (), (), ())
    if len(set(units)) > 1:
        other = next(cell for cell, unit in zip(cells, units, strict=True) if unit != units[0])
        cause = f"The chloride of {quoted(core.name)} is in more than one unit."
        raise refuse(cause, "Give all its slices in one.", f"cell {other}")
    unit = units[0] if units else core.unit or CHLORIDE.fixed
    lost = tuple(point.depth for point in core.points if point.content is None)
    return Profile(
        core.name, depths, contents, cells, unit, core.age, core.group, core.entries(describing), lost
    )


def _warn_of_copies(reading: TableReading, profiles: Sequence[Profile]) -> None:
    """A core that stands on two sheets would count twice in a summary."""
    first: dict[object, str] = {}
    copies = [
        f"{profile.name} as {original}"
        for profile in profiles
        if len(set(profile.contents)) > 2
        if (original := first.setdefault((profile.depths, profile.contents), profile.name)) != profile.name
    ]
    if copies:
        text = f"Identical profiles are each counted: {listed(copies)}. Leave out any that is a copy."
        reading.notices.append(grave(text, code="duplicate-profiles"))
