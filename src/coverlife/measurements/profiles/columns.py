"""Gives the columns of a table of profiles their roles: depth, thickness, chloride, core and age."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, pairwise, product
from typing import NamedTuple

from coverlife.advice import advise, joined, option
from coverlife.errors import InputError, refuse
from coverlife.inputs.reader_options import ReadOptions, several
from coverlife.inputs.units import CHLORIDE, LENGTH, Unit
from coverlife.measurements.ages import time_columns
from coverlife.measurements.arithmetic import (
    ROWS_SAMPLED,
    constant_ratio,
    figures,
    is_index,
    mostly_repeats,
    numbers_in,
    rough_ratio,
    stem,
)
from coverlife.measurements.cells import ranges_behind_date
from coverlife.measurements.headings import (
    find,
    is_carbonation,
    is_other_content,
    is_statistic,
    name_rank,
    names_a_core,
    says,
    says_any,
    slice_end,
)
from coverlife.measurements.profiles.depths import assign_depth, depth_candidates, is_length
from coverlife.measurements.profiles.exposure import choose_age_column
from coverlife.measurements.profiles.salts import SHARE_OF_CHLORIDE, salt_named
from coverlife.measurements.questions import which_column
from coverlife.measurements.summaries import summary_columns
from coverlife.measurements.written_units import unit_in
from coverlife.notices import caution
from coverlife.tables.layout import answer, role_statement
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.reading import Role, SheetReading
from coverlife.tables.table import Column, Table
from coverlife.tables.words import words

_LEAST_DEPTH_HEADINGS = 3
_DEPTH_HEADING = re.compile(r"[\d.,/ ]+(?:(?:[-–]|to)[\d.,/ ]+)?(?:mm|cm|in\.?|\")?")
_DEPTH_IN_HEADING = re.compile(r"\d[\d.,]*(?: ?(?:[-–]|to) ?\d[\d.,]*)? ?(?:mm|cm|in)\b")
_MOST_CONTENTS = 60  # columns that are compared, each with every other
_LEAST_FALL = 0.7  # the deepest content of a core, over its highest


class Series(NamedTuple):
    """A column of contents, and the one or two columns of its depths. With none, its heading is the depth."""

    content: Column
    depth: tuple[Column, ...]
    name: str = ""  # of the core, where each has its own column


def series_of(sheet: SheetReading) -> list[Series]:
    """How the columns of chloride go with those of depth, whether the roles were proposed or stated."""
    depths, contents = sheet.columns("depth"), sheet.columns("chloride")
    if own_depths := _own_depths(depths, contents):
        if sheet.columns("core") and _deepen_along_rows(sheet.table, own_depths):
            return list(map(Series, contents, own_depths))
        return [
            Series(column, own, core_name(column) if is_core_name(column) else column.group or column.letters)
            for column, own in zip(contents, own_depths, strict=True)
        ]
    if len(depths) > 2:
        fix = "Name one, or a slice's two ends."
        raise refuse("More than two columns are named.", fix, option("depth_column"))
    is_wide = bool(depths) and (
        len(contents) > 1 or (not sheet.columns("core") and is_core_name(contents[0]))
    )
    return [Series(column, tuple(depths), core_name(column) if is_wide else "") for column in contents]


def _own_depths(depths: Sequence[Column], contents: Sequence[Column]) -> list[tuple[Column, ...]]:
    """Where tables stand side by side, the one or two depths to the left of each content. Otherwise empty."""
    bounds = pairwise([-1, *(column.index for column in contents)])
    found = [tuple(depth for depth in depths if start < depth.index < stop) for start, stop in bounds]
    are_own = (
        len(found) > 1 and {len(own) for own in found} in ({1}, {2}) and sum(map(len, found)) == len(depths)
    )
    return found if are_own else []


def _deepen_along_rows(table: Table, own_depths: Sequence[Sequence[Column]]) -> bool:
    """`Depth 1, Cl 1, Depth 2, Cl 2` are slices, and not cores, if the last are all deeper than the first."""
    first, last = (numbers_in(table, own[0]) for own in (own_depths[0], own_depths[-1]))
    return len(own_depths) >= _LEAST_DEPTH_HEADINGS and bool(first and last) and max(first) < min(last)


def with_depths_as_names(table: Table) -> Table:
    """The table with each column named by its depth, where headings such as `Chloride 5-25 mm (%)` hold one."""
    alike: dict[str, dict[Column, str]] = {}
    for column in table.columns:
        if depth := _DEPTH_IN_HEADING.search(column.heading):
            rest = " ".join(re.sub(r"\(\)|\[\]", "", column.with_unit_once.replace(depth[0], "")).split())
            subject = re.sub(r"(?i)\bdepth\b", "", rest).strip(" :")
            if is_chloride(subject) or (rest and not subject):
                alike.setdefault(subject, {})[column] = depth[0]
    if len(alike) != 1 or len(depths := next(iter(alike.values()))) < _LEAST_DEPTH_HEADINGS:
        return table
    (group,) = alike
    columns = (
        replace(column, name=depths[column], unit="", group=group or column.group)
        if column in depths
        else column
        for column in table.columns
    )
    return replace(table, columns=tuple(columns))


def assign_columns(sheet: SheetReading, options: ReadOptions) -> None:
    """Propose the role of each column. A sheet that holds no profiles is left without a column of chloride."""
    table = sheet.table
    unclaimed = sorted([*sheet.open_columns, *sheet.columns("core")], key=lambda column: column.index)
    numeric = [column for column in unclaimed if _count_numbers(table, column)]
    if sheet.is_settled("depth"):
        _assign_beside_depth(sheet, sheet.open_columns, numeric, options)
        return
    if not sheet.is_settled("chloride") and _holds_only_covers(table):
        return
    across = list(filter(_is_depth_heading, sheet.columns("chloride") or sheet.open_columns))
    depths = depth_candidates(sheet, [column for column in numeric if column not in across], options)
    if len(across) >= _LEAST_DEPTH_HEADINGS and not _runs_down(table, depths):
        _assign_across(sheet, across, numeric, options)
    elif not depths:
        _without_depth(sheet, numeric, options)
    elif sheet.is_settled("chloride") or not _assign_side_by_side(sheet, depths, numeric, options):
        assign_depth(sheet, depths, numeric)
        _assign_beside_depth(sheet, [c for c in sheet.open_columns if c not in depths], numeric, options)


def _without_depth(sheet: SheetReading, numeric: Sequence[Column], options: ReadOptions) -> None:
    """A sheet without depths holds no profiles, unless the user says that it does."""
    table = sheet.table
    if sheet.mark.is_stated and sheet.columns("chloride") and numeric:
        offers = (answer(several(options.layout), table, role_statement(c, "depth")) for c in numeric[:4])
        fix = advise("Name it, with ", joined(" or ", offers), ".")
        raise refuse("No column of depths was found.", fix, table.where(table.header_row))
    sheet.roles.clear()


def _assign_beside_depth(
    sheet: SheetReading, columns: Sequence[Column], numeric: Sequence[Column], options: ReadOptions
) -> None:
    with_numbers = set(numeric).intersection(columns)
    times = time_columns(sheet.table, [column for column in columns if column in with_numbers])
    _assign_names(
        sheet, [c for c in columns if c not in times and not _heads_one_core(c)], has_slices_in_rows=True
    )
    if not sheet.is_settled("chloride"):
        _assign_contents(sheet, [c for c in sheet.open_columns if c in with_numbers and c not in times])
    if sheet.columns("chloride"):
        _assign_age(sheet, times, options)


def could_be_chloride(sheet: SheetReading, column: Column) -> bool:
    """Whether an unused column could hold chloride, by its heading, its unit or its likeness to those in use."""
    heading, used = column.heading, sheet.columns("chloride")
    if is_other_content(heading) or says(heading, "intended"):
        is_derived = says(heading, "derived") or heading.startswith(("±", "+/-"))
        if is_derived or mostly_repeats(numbers_in(sheet.table, column)):
            return False
        return bool(used) and (says(heading, "chloride word") or _is_like_those_used(sheet, column, used))
    if is_chloride(heading) or _unit(column):
        return True
    if not used:
        return False
    if _is_like_those_used(sheet, column, used):
        return True
    is_result = "%" in column.with_unit or (
        not column.unit and says_any(heading, "weak chloride", "measured")
    )
    return is_result and _may_hold_contents(column)


def _is_like_those_used(sheet: SheetReading, column: Column, used: Sequence[Column]) -> bool:
    """Whether the column looks like one more core or depth among those in use, whatever its heading.

    A core may be called `Background`, and a depth `Surface`. But no core is the same throughout.
    """
    numbers = numbers_in(sheet.table, column)
    if len(set(numbers)) < 2 or is_index(numbers):
        return False
    if not sheet.columns("depth"):
        is_beside = used[0].index - 1 <= column.index <= used[-1].index + 1
        return (
            is_beside
            and _may_hold_contents(column)
            and not says_any(column.heading, "not a reading", "position")
        )
    is_of_series = is_core_name(column) and stem(column.name) in {stem(other.name) for other in used}
    has_their_unit = column.unit == used[0].unit and not is_chloride(used[0].name) and not is_length(column)
    return not sheet.columns("core") and (is_of_series or has_their_unit or bool(_unit(column)))


def is_chloride(heading: str) -> bool:
    return says(heading, "chloride") and not is_other_content(heading)


def _count_numbers(table: Table, column: Column) -> int:
    return sum(looks_numeric(row.cells[column.index]) for row in table.rows[:ROWS_SAMPLED])


def _holds_only_covers(table: Table) -> bool:
    """Whether the table speaks of covers and not of profiles.

    A grid's headings, such as `0.5`, can look like depths.
    """
    texts = {
        *table.titles,
        table.sheet,
        *(text for c in table.columns for text in (c.heading, c.group, c.unit)),
    }
    of_covers = (find(text, "cover") or "covermeter" in words(text) for text in texts)
    of_profiles = (is_chloride(text) or says(text, "depth") or unit_in(text, CHLORIDE) for text in texts)
    return any(of_covers) and not any(of_profiles)


# Layouts


def _is_depth_heading(column: Column) -> bool:
    is_depth = _DEPTH_HEADING.fullmatch(column.name) and looks_numeric(column.name)
    return bool(is_depth) or ranges_behind_date(column.heading) is not None


def _runs_down(table: Table, depths: Sequence[Column]) -> bool:
    """Whether numbered headings are cores, beside a column of depths, rather than depths themselves."""
    return bool(depths) and 2 * _count_numbers(table, depths[0]) > len(table.rows[:ROWS_SAMPLED])


def _assign_across(
    sheet: SheetReading, across: Sequence[Column], numeric: Sequence[Column], options: ReadOptions
) -> None:
    """Assign the roles of a table that has a core in each row, and a slice in each of the columns `across`."""
    sheet.assign(across, "chloride")
    times = time_columns(sheet.table, [column for column in sheet.open_columns if column in numeric])
    _assign_age(sheet, times, options)
    _assign_names(sheet, sheet.open_columns, has_slices_in_rows=False)
    if not sheet.columns("core"):
        sheet.assign(sheet.open_columns[:1], "core")


def _assign_side_by_side(
    sheet: SheetReading, depths: Sequence[Column], numeric: Sequence[Column], options: ReadOptions
) -> bool:
    """Assign the roles if each core, or slice, has its own depths beside its contents. Returns whether it has."""
    others = [column for column in numeric if column not in (*depths, *sheet.columns("core"))]
    headed = [c for c in others if (is_chloride(c.heading) or _unit(c)) and not is_other_content(c.heading)]
    contents = others if len(others) == len(depths) else headed
    own_depths = _own_depths(depths, contents)
    ends = [[slice_end(depth.heading) for depth in own] for own in own_depths]
    if not ends or any(own not in ([""], ["from", "to"], ["end", "end"]) for own in ends):
        return False
    sheet.assign(depths, "depth")
    if _deepen_along_rows(sheet.table, own_depths):
        _assign_across(sheet, contents, numeric, options)
    else:
        sheet.assign(contents, "chloride")
    return True


# Names and ages


def _heads_one_core(column: Column) -> bool:
    """Whether a heading such as `Core 2` stands over one core's contents, and not over a column of names."""
    return bool(re.search(r"\d", column.name)) or unit_in(column.heading, CHLORIDE) is not None


def core_name(column: Column) -> str:
    """The name of the core that has this column to itself."""
    if unit_in(column.name, CHLORIDE) and column.group and not is_chloride(column.group):
        return column.group
    name = re.sub(r"(?i)^(?:chlorides?|cl)(?: content)?[\s_:,-]+(?=\w)", "", column.name)
    return name or column.heading or column.letters


def is_core_name(column: Column) -> bool:
    """Whether the heading names a core, as `K2`, `Core B` and `Cl 3` do, but `Free Cl` does not."""
    name = re.sub(r"\b(?:m|yd) 3\b|\bcl 2\b|\b(?:ca|mg)cl 2\b", "", words(core_name(column)))
    return bool(re.search(r"\d|\b[abd-l]$", name)) or names_a_core(name)


def _assign_names(sheet: SheetReading, columns: Sequence[Column], has_slices_in_rows: bool) -> None:
    table, ranked, counts = sheet.table, dict[int, list[Column]](), {}
    for column in () if sheet.is_settled("core") else columns:
        rank = name_rank(column.heading)
        if rank is not None:
            counts[column] = len({row.cells[column.index] for row in table.rows} - {""})
            # A sample number that changes with every row names the slice.
            names_slices = has_slices_in_rows and rank > 0 and counts[column] > 0.75 * len(table.rows)
            if counts[column] and not names_slices:
                ranked.setdefault(rank, []).append(column)
    found = ranked[min(ranked)] if ranked else []
    if len({counts[column] for column in found}) > 1:
        raise which_column(
            table, "The names of the cores", "core_column", found, "If it takes all to name one", found
        )
    sheet.assign(found[:1], "core")


def _assign_age(sheet: SheetReading, times: Sequence[Column], options: ReadOptions) -> None:
    for column in times:
        sheet.set_aside(column, "is not taken as the time of exposure")
    # A column that the user gave as part of a core's name still gives its age.
    times = [*times, *time_columns(sheet.table, sheet.columns("core"))]
    if not sheet.is_settled("age") and (age := choose_age_column(sheet.table, times, options)):
        sheet.roles[age.index] = Role("age")


# Contents


def _unit(column: Column) -> Unit | None:
    return unit_in(column.with_unit, CHLORIDE)


def _may_hold_contents(column: Column) -> bool:
    """Whether nothing in its heading speaks against a core's chloride."""
    heading = column.heading
    holds_names = name_rank(heading) is not None and not _heads_one_core(column)
    is_other = says(heading, "not a core") and not names_a_core(heading)
    is_in_length_unit = unit_in(f"({column.unit})", LENGTH) is not None
    is_known = says_any(heading, "age", "cover") or is_carbonation(heading) or is_other_content(heading)
    return bool(heading) and not (holds_names or is_other or is_in_length_unit or is_known)


def _assign_contents(sheet: SheetReading, numeric: Sequence[Column]) -> None:
    table, found = sheet.table, _content_candidates(sheet, numeric)
    if not found:
        return
    is_one_or_cores = len(found) == 1 or (not sheet.columns("core") and _are_cores(table, found))
    if (unheaded := _unheaded_after(table, found[-1])) or not is_one_or_cores:
        raise _which_contents(sheet, [*found, *unheaded])
    if len(found) > 1:  # a column called "Max" is judged later, by its numbers
        found = _with(found, [c for c in numeric if is_statistic(c.name) and c.unit == found[0].unit])
    sheet.assign(found, "chloride")


def _which_contents(sheet: SheetReading, columns: Sequence[Column]) -> InputError:
    for column in columns:
        sheet.doubt_column(column, "could be the chloride")
    falling = [column for column in columns if _falls(sheet.table, column)]
    return which_column(
        sheet.table, "The chloride", "chloride_column", columns, "If each is a core", falling, columns
    )


def _content_candidates(sheet: SheetReading, numeric: Sequence[Column]) -> list[Column]:
    columns = [column for column in numeric if not is_other_content(column.heading)]
    # "Spec." may be short for a specimen, so a specified content must also stay the same with the depth.
    columns = [
        c for c in columns if not (says(c.heading, "intended") and mostly_repeats(numbers_in(sheet.table, c)))
    ]
    found = [column for column in columns if is_chloride(column.heading) or _unit(column)]
    found = found or _unlabelled(sheet, columns)
    if not sheet.columns("core") and not any(is_chloride(column.heading) for column in found):
        found = _with(found, [column for column in numeric if _is_core_of_a_mix(sheet.table, column, found)])
    _set_aside_copies(sheet, found[:_MOST_CONTENTS])
    return [column for column in found if column.index not in sheet.roles]


def _is_core_of_a_mix(table: Table, column: Column, others: Sequence[Column]) -> bool:
    """`Slag` beside `OPC` names a core, if it has the same unit and falls with the depth."""
    is_alike = says(column.heading, "mix") and all(column.unit == other.unit for other in others)
    return is_alike and len(table.rows) > 2 and _falls(table, column)


def _with(columns: Sequence[Column], more: Sequence[Column]) -> list[Column]:
    return sorted({*columns, *more}, key=lambda column: column.index)


def _unlabelled(sheet: SheetReading, columns: Sequence[Column]) -> list[Column]:
    """The contents, where no heading says chloride or gives its unit."""
    table = sheet.table
    possible = [column for column in columns if not table.header_row or _may_hold_contents(column)]
    weak = [column for column in possible if says(column.heading, "weak chloride")]
    if weak and sheet.columns("core"):
        return weak
    for column in possible if len(possible) > 1 else ():
        numbers = numbers_in(table, column)
        if len(numbers) < 3 or is_core_name(column):
            continue
        if is_index(numbers) and numbers[0] < numbers[1]:
            sheet.set_aside(column, "numbers the rows")
        elif len(set(numbers)) == 1:
            sheet.set_aside(column, "is the same throughout")
    return [column for column in possible if column.index not in sheet.roles]


def _set_aside_copies(sheet: SheetReading, columns: Sequence[Column]) -> None:
    """A column in constant ratio to another is the same chloride, if it names a salt or has another unit."""
    salts = {column: salt for column in columns if (salt := salt_named(column.heading))}
    if not salts and len({_unit(column) for column in columns} - {None}) < 2:
        return
    read = {column: figures(sheet.table, column) for column in columns}
    for (column, salt), other in product(salts.items(), columns):
        ratio = constant_ratio(read[column], read[other])
        if ratio and math.isclose(ratio, SHARE_OF_CHLORIDE[salt], rel_tol=0.02):
            sheet.set_aside(column, f"repeats column {other.letters} as {salt}")
    for pair in combinations(columns, 2):
        kept, other = sorted(pair, key=lambda column: _unit(column) != CHLORIDE.fixed)
        is_open = kept.index not in sheet.roles and other.index not in sheet.roles
        if is_open and _unit(kept) != _unit(other) and (ratio := constant_ratio(read[kept], read[other])):
            sheet.set_aside(
                other, f"is {ratio:.3g} times column {kept.letters}: the same chloride in another unit"
            )
            text = (
                "The chloride is given in two units, and only one is used. To use the other, choose it with "
            )
            sheet.notices.append(
                caution(
                    advise(text, option("chloride_column"), "."), code="chloride-in-two-units", level="basis"
                )
            )


def _are_cores(table: Table, columns: Sequence[Column]) -> bool:
    """Whether several columns of contents are so many cores, rather than measures of one."""
    has_one_unit = len({_unit(column) or column.unit for column in columns}) == 1
    if all(map(is_core_name, columns)):
        return len(set(map(core_name, columns))) == len(columns) or len(set(map(_unit, columns))) == 1
    # Under one unit, any names will do for cores, so long as they are not kinds of chloride.
    if not has_one_unit or any(is_chloride(c.heading) or says(c.name, "kind of chloride") for c in columns):
        return False
    summaries = summary_columns(table, columns)  # they are left out once they are read
    return _are_unlike(table, [column for column in columns if column not in summaries])


def _are_unlike(table: Table, columns: Sequence[Column]) -> bool:
    """Whether each looks like a profile, and none keeps in step with another as the free chloride does."""
    if not all(_unit(column) or is_core_name(column) or _falls(table, column) for column in columns):
        return False
    if len({stem(column.name) for column in columns}) == 1:
        return True
    if len(columns) == 2:
        return rough_ratio(*(numbers_in(table, column) for column in columns)) is None
    read = [figures(table, column) for column in columns[:_MOST_CONTENTS]]
    return not any(constant_ratio(*pair) for pair in combinations(read, 2))


def _falls(table: Table, column: Column) -> bool:
    numbers = numbers_in(table, column)
    return len(numbers) < 3 or numbers[-1] <= _LEAST_FALL * max(numbers[: len(numbers) // 2 + 1])


def _unheaded_after(table: Table, column: Column) -> list[Column]:
    """The columns of numbers without a heading that follow this one, over which its heading may be merged."""
    sound = replace(table, rows=[row for row in table.rows[:ROWS_SAMPLED] if not row.fault])
    found: list[Column] = []
    for other in table.columns:
        is_next = other.index == column.index + len(found) + 1
        if is_next and not other.heading and 2 * _count_numbers(sound, other) > _count_numbers(sound, column):
            found.append(other)
    return found
