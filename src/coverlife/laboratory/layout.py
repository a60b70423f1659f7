"""Decides which columns of a table hold the depths, the chloride, the cores' names and their ages."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from coverlife.advice import advise, option
from coverlife.errors import InputError, refuse
from coverlife.inputs.units import CHLORIDE, LENGTH, TIME
from coverlife.laboratory import vocabulary as says
from coverlife.laboratory.cells import ranges_behind_date
from coverlife.laboratory.records import ReadOptions, several
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.table import Column, Table

_ROWS_SAMPLED = 2000
_LEAST_DEPTH_HEADINGS = 3
_DEPTH_HEADING = re.compile(r"[\d.,/ ]+(?:(?:[-–]|to)[\d.,/ ]+)?(?:mm|cm|in\.?|\")?")


@dataclass(frozen=True)
class Series:
    """A column of contents, and the one or two columns of its depths. With none, its heading is the depth."""

    content: Column
    depth: tuple[Column, ...]
    name: str = ""  # of the core, where each has its own column


@dataclass(frozen=True)
class Layout:
    series: tuple[Series, ...]
    core: Column | None
    age: Column | None


def numeric_columns(table: Table) -> list[Column]:
    rows = table.rows[:_ROWS_SAMPLED]
    return [column for column in table.columns if any(looks_numeric(row.cells[column.index]) for row in rows)]


def ambiguous(table: Table, columns: Sequence[Column], what: str, fix: str) -> InputError:
    choices = " or ".join(map(str, columns[:6])) + (" or others" if len(columns) > 6 else "")
    return refuse(f"{what} could be in {choices}.", fix, table.where(table.header_row, columns[0]))


def check_no_unheaded(table: Table, column: Column, what: str, fix: str) -> None:
    """A heading may be merged over the columns to its right, and those must not be dropped unseen."""
    rows = table.rows[:_ROWS_SAMPLED]
    for other in table.columns:
        if other.index == column.index + 1 and not other.heading:
            numbers = [
                sum(looks_numeric(row.cells[c.index]) for row in rows if not row.fault)
                for c in (column, other)
            ]
            if 2 * numbers[1] > numbers[0]:
                raise ambiguous(table, [column, other], what, fix)


def find_layout(table: Table, options: ReadOptions) -> Layout | None:
    """None where the table holds no profiles."""
    numeric = numeric_columns(table)
    named_depths = several(options.depth_column)
    across = [column for column in table.columns if _is_depth_heading(column)]
    depths = [] if named_depths else _depth_candidates(table, numeric, options)
    if len(across) >= _LEAST_DEPTH_HEADINGS and not named_depths and not _runs_down(table, depths):
        others = [column for column in table.columns if column not in across]
        age = _age_column(table, [column for column in others if column in numeric], options)
        first = next((column for column in others if column != age), None)
        core = _core_column(table, others, options, repeats=False) or first
        return Layout(tuple(Series(column, ()) for column in across), core, age)
    if not depths and not named_depths:
        return None
    if paired := None if options.chloride_column else _side_by_side(table, depths, numeric):
        return Layout(paired, None, None)
    depth = _named_depth(table, named_depths) if named_depths else _one_depth(table, depths)
    rest = [column for column in table.columns if column not in depth and column not in depths]
    age = _age_column(table, [column for column in rest if column in numeric], options)
    rest = [column for column in rest if column != age]
    core = _core_column(table, [c for c in rest if not _heads_one_core(c)], options, repeats=True)
    contents = _content_columns(table, [c for c in rest if c in numeric and c != core], core, options)
    wide = len(contents) > 1 or (core is None and len(contents) == 1 and _is_core_name(contents[0]))
    series = tuple(Series(column, depth, _core_name(column) if wide else "") for column in contents)
    return Layout(series, core, age) if series else None


def _is_depth_heading(column: Column) -> bool:
    is_depth = _DEPTH_HEADING.fullmatch(column.name) and looks_numeric(column.name)
    return bool(is_depth) or ranges_behind_date(column.heading) is not None


def _runs_down(table: Table, depths: Sequence[Column]) -> bool:
    """Whether numbered headings are cores, beside a column of depths, rather than depths themselves."""
    if not depths:
        return False
    cells = [row.cells[depths[0].index] for row in table.rows[:_ROWS_SAMPLED]]
    return 2 * sum(map(looks_numeric, cells)) > len(cells)


def _depth_candidates(table: Table, numeric: Sequence[Column], options: ReadOptions) -> list[Column]:
    if not table.header_row:  # two pasted columns, whose units can only come from the options
        return list(numeric[:1]) if len(table.columns) == 2 and not options.cover_unit else []
    bounds = [column for column in numeric if says.is_bare_bound(column.heading)]
    named = [
        column
        for column in numeric
        if says.is_depth(column.heading)
        or (column in bounds and len(bounds) > 1)
        or (says.is_depth(column.group) and (says.is_middle(column.name) or LENGTH.find(column.name)))
    ]
    weak = [column for column in numeric if says.may_be_depth(column.heading)]
    if not named and any(says.is_cover(column.heading) for column in numeric):
        return []  # an x beside covers is a position
    with_unit = [column for column in weak if says.unit_in(f"{column.heading} ({column.unit})", LENGTH)]
    beside_chloride = any(says.unit_in(column.heading, CHLORIDE) for column in numeric)
    only_unit = [column for column in numeric if beside_chloride and LENGTH.find(column.heading)]
    return named or with_unit or weak or only_unit


def _named_depth(table: Table, names: Sequence[str]) -> tuple[Column, ...]:
    if len(names) > 2:
        raise refuse(
            "More than two columns are named.", "Name one, or a slice's two ends.", option("depth_column")
        )
    return tuple(table.column(name, option("depth_column")) for name in names)


def _one_depth(table: Table, candidates: Sequence[Column]) -> tuple[Column, ...]:
    middles = [column for column in candidates if says.is_middle(column.heading)]
    bounds = [says.bound(column.heading) for column in candidates]
    if len(middles) == 1:
        return (middles[0],)
    if bounds == [""] or sorted(bounds) in (["from", "to"], ["end", "end"]):
        return tuple(candidates)
    if len(candidates) == 1:
        raise refuse(
            f"{candidates[0]} seems to hold one end of each slice, and the other end was not found.",
            advise(
                "Name both ends with ",
                option("depth_column", several=True),
                ", or this alone if it is the middle.",
            ),
            table.where(table.header_row, candidates[0]),
        )
    fix = advise(
        "Choose with ",
        option("depth_column"),
        ", or a slice's two ends with ",
        option("depth_column", several=True),
        ".",
    )
    raise ambiguous(table, candidates, "The depth", fix)


def _side_by_side(table: Table, depths: Sequence[Column], numeric: Sequence[Column]) -> tuple[Series, ...]:
    """Cores that each have their own depths, next to their contents."""
    by_index = {column.index: column for column in numeric if column not in depths}
    if len(depths) < 2 or any(says.bound(d.heading) or d.index + 1 not in by_index for d in depths):
        return ()
    pairs = [(depth, by_index[depth.index + 1]) for depth in depths]
    if len(by_index) > len(pairs):
        return ()
    return tuple(
        Series(
            content,
            (depth,),
            _core_name(content) if _is_core_name(content) else content.group or content.letters,
        )
        for depth, content in pairs
    )


def _age_column(table: Table, columns: Sequence[Column], options: ReadOptions) -> Column | None:
    if options.age_column is not None:
        return table.column(options.age_column, option("age_column"))
    found = [column for column in columns if says.is_age(column.heading)] or [
        column
        for column in columns
        if says.may_be_age(column.heading) and says.unit_in(f"{column.heading} ({column.unit})", TIME)
    ]
    if len(found) > 1 and options.age is None:
        raise ambiguous(
            table, found, "The time of exposure", advise("Choose with ", option("age_column"), ".")
        )
    return found[0] if len(found) == 1 else None


def _heads_one_core(column: Column) -> bool:
    """`Core 2` heads that core's contents, not a column of names."""
    return bool(re.search(r"\d", column.name)) or says.unit_in(column.heading, CHLORIDE) is not None


def _core_column(
    table: Table, columns: Sequence[Column], options: ReadOptions, repeats: bool
) -> Column | None:
    if options.core_column is not None:
        none = options.core_column.casefold() == "none"
        return None if none else table.column(options.core_column, option("core_column"))
    ranked: dict[int, list[Column]] = {}
    counts = {}
    for column in columns:
        rank = says.core_rank(column.heading)
        if rank is not None:
            counts[column] = len({row.cells[column.index] for row in table.rows} - {""})
            # A sample number that changes with every row names the slice.
            if counts[column] and (not repeats or not rank or counts[column] <= 0.75 * len(table.rows)):
                ranked.setdefault(rank, []).append(column)
    if not ranked:
        return None
    found = ranked[min(ranked)]
    if len({counts[column] for column in found}) > 1:
        raise ambiguous(
            table, found, "The names of the cores", advise("Choose with ", option("core_column"), ".")
        )
    return found[0]


def _content_columns(
    table: Table, columns: Sequence[Column], core: Column | None, options: ReadOptions
) -> list[Column]:
    if names := several(options.chloride_column):
        return list(dict.fromkeys(table.column(name, option("chloride_column")) for name in names))
    columns = [column for column in columns if not says.is_other_content(column.heading)]
    named = [column for column in columns if says.is_chloride(column.heading)]
    with_unit = [
        column
        for column in columns
        if column in named or says.unit_in(f"{column.heading} ({column.unit})", CHLORIDE)
    ]
    unnamed = [column for column in columns if not table.header_row or _may_hold_contents(column)]
    weak = [column for column in unnamed if says.may_be_chloride(column.heading)] if core else []
    found = with_unit or weak or unnamed
    side_by_side = core is None and all(map(_is_core_name, found))
    if core is None and not named and len({column.unit for column in found}) == 1:
        # Under one unit, any names will do for cores, so long as they are not kinds of chloride.
        side_by_side = not any(
            re.search(r"total|free|bound|acid|soluble|mean|aver", says.words(c.name)) for c in found
        )
    fix = advise(
        "Choose with ",
        option("chloride_column"),
        ", or if each is a core, ",
        option("chloride_column", several=True),
        ".",
    )
    if len(found) > 1 and not side_by_side:
        raise ambiguous(table, found, "The chloride", fix)
    if found:
        check_no_unheaded(table, found[-1], "The chloride", fix)
    return found


def _may_hold_contents(column: Column) -> bool:
    holds_names = says.core_rank(column.heading) is not None and not _heads_one_core(column)
    is_length = says.unit_in(f"({column.unit})", LENGTH) is not None
    return bool(column.heading) and not (holds_names or is_length or says.is_not_a_core(column.heading))


def _core_name(column: Column) -> str:
    name = re.sub(r"(?i)^(?:chlorides?|cl)(?: content)?[\s_:,-]+(?=\w)", "", column.name)
    return name or column.heading or column.letters


def _is_core_name(column: Column) -> bool:
    """`K2`, `Core B`, `Cl 3`; not `Free Cl` or `chloride_lb_yd3`."""
    name = re.sub(r"\b(?:m|yd) 3\b", "", says.words(_core_name(column)))
    return bool(re.search(r"\d|\b[abd-l]$", name)) or says.names_a_core(name)
