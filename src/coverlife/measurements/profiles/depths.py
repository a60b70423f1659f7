"""Decides which column, or which two, hold the depths of the slices."""

from collections.abc import Sequence
from itertools import pairwise, permutations, product
from statistics import correlation

from coverlife.advice import advise, option
from coverlife.errors import refuse
from coverlife.inputs.reader_options import ReadOptions
from coverlife.inputs.units import CHLORIDE, LENGTH
from coverlife.measurements.arithmetic import (
    ROWS_SAMPLED,
    adjoin,
    figures,
    is_index,
    mostly_repeats,
    numbers_in,
)
from coverlife.measurements.cells import RANGE
from coverlife.measurements.column_units import DEPTH, find_unit
from coverlife.measurements.headings import (
    is_bare_slice_end,
    is_known_heading,
    may_be_depth,
    name_rank,
    says,
    says_any,
    slice_end,
)
from coverlife.measurements.questions import naming, which_column
from coverlife.measurements.written_units import unit_in
from coverlife.notices import caution
from coverlife.tables.grid import cell_text
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.reading import SheetReading
from coverlife.tables.table import Column, Table

_MOST_LENGTHS = 8  # columns that are compared, each with every other
_ROWS_SEARCHED = 30
_FALLING = -0.4  # a correlation of content with depth


def depth_candidates(sheet: SheetReading, numeric: Sequence[Column], options: ReadOptions) -> list[Column]:
    """The columns that may hold depths: by their headings, or else by their unit and by how the chloride falls."""
    table = sheet.table
    if not table.header_row:  # two pasted columns, whose units can only come from the options
        return list(numeric[:1]) if len(table.columns) == 2 and not options.cover_unit else []
    contents = [c for c in numeric if unit_in(c.with_unit, CHLORIDE) or unit_in(c.group, CHLORIDE)]
    contents += sheet.columns("chloride")
    if headed := _headed_as_depths(table, numeric):
        return _with_rivals(table, headed, numeric, contents)
    if any(says(column.heading, "cover") for column in numeric):
        return []  # an x beside covers is a position
    if weak := [column for column in numeric if may_be_depth(column.heading)]:
        return _weak_depths(sheet, weak, options)
    only_unit = [column for column in numeric if contents and LENGTH.find(column.heading)]
    return only_unit or [column for column in numeric if _chloride_falls_along(table, column, contents)]


def _with_rivals(
    table: Table, headed: list[Column], numeric: Sequence[Column], contents: Sequence[Column]
) -> list[Column]:
    """The columns headed as depths, with or in place of others along which the chloride falls.

    A heading may say "depth" of the whole core, or of where a slice was meant to be cut.
    """
    are_intended = all(says(column.heading, "intended") for column in headed)
    of_slices = [column for column in headed if not _is_of_whole_cores(table, column, contents)]
    if of_slices and not are_intended:
        return of_slices
    rivals = [c for c in numeric if c not in headed and _chloride_falls_along(table, c, contents)]
    if of_slices:
        return [*of_slices, *(column for column in rivals if says(column.heading, "measured"))]
    return rivals or headed


def _is_of_whole_cores(table: Table, column: Column, contents: Sequence[Column]) -> bool:
    """Whether it mostly repeats the row above, and not because the rows are sorted by depth."""
    falls = any(_correlation(table, column, content) < _FALLING for content in contents[:_MOST_LENGTHS])
    return bool(contents) and mostly_repeats(numbers_in(table, column)) and not falls


def _weak_depths(sheet: SheetReading, weak: Sequence[Column], options: ReadOptions) -> list[Column]:
    """Those of the columns with a vague heading, such as `D`, that may be depths.

    The sheet must speak of chloride, since `D` may also be a line of a grid or a diffusion coefficient.
    """
    if not _speaks_of_chloride(sheet, options):
        return []

    def has_unit(column: Column) -> bool:
        cells = (cell_text(row.cells[column.index]) for row in sheet.table.rows[:_ROWS_SEARCHED])
        return bool(find_unit(sheet, column, DEPTH, options)) or any(unit_in(cell, LENGTH) for cell in cells)

    return list(filter(is_length, weak)) or [column for column in weak if sheet.is_chosen or has_unit(column)]


def _headed_as_depths(table: Table, numeric: Sequence[Column]) -> list[Column]:
    """The columns whose heading, or the heading above it, speaks of a depth or of the ends of a slice."""
    ends = [column for column in numeric if is_bare_slice_end(column.heading)]
    under_depth = [column for column in numeric if says(column.group, "depth")]
    named = [
        column
        for column in numeric
        if says(column.heading, "depth")
        or (column in ends and len(ends) > 1)
        or (column in under_depth and (says(column.name, "middle") or LENGTH.find(column.name)))
    ]
    pair = under_depth[:2]
    return named or (pair if len(pair) == 2 and adjoin(*(figures(table, column) for column in pair)) else [])


def _speaks_of_chloride(sheet: SheetReading, options: ReadOptions) -> bool:
    rows = sheet.table.grid.rows[:_ROWS_SEARCHED]
    texts = {
        sheet.name,
        *(cell for row in rows for cell in row.cells if isinstance(cell, str) and len(cell) > 1),
    }
    signs = (
        says_any(text, "chloride", "weak chloride") or "%" in text or unit_in(text, CHLORIDE)
        for text in texts
    )
    return bool(options.chloride_unit or sheet.columns("chloride")) or any(signs)


def is_length(column: Column) -> bool:
    return unit_in(column.with_unit, LENGTH) is not None


def _chloride_falls_along(table: Table, column: Column, contents: Sequence[Column]) -> bool:
    """Whether a length under an unknown heading behaves as a depth."""
    unit = unit_in(f"({column.unit})", LENGTH)
    is_other = says_any(
        column.name, "statistic", "intended", "not a reading", "carbonation word", "thickness"
    )
    if unit is None or unit.label not in ("mm", "cm", "in") or is_other or name_rank(column.name) is not None:
        return False
    return any(_correlation(table, column, content) < _FALLING for content in contents[:_MOST_LENGTHS])


def _correlation(table: Table, first: Column, second: Column) -> float:
    both = zip(figures(table, first), figures(table, second), strict=True)
    pairs = [(one.number, other.number) for one, other in both if one and other]
    ones, others = [one for one, _ in pairs], [other for _, other in pairs]
    return correlation(ones, others) if len(set(ones)) > 2 and len(set(others)) > 2 else 0.0


def assign_depth(sheet: SheetReading, candidates: Sequence[Column], numeric: Sequence[Column]) -> None:
    """Assign the columns that give each slice's depth: its middle, its two ends, or one end and its thickness."""
    table, middles = sheet.table, [column for column in candidates if says(column.heading, "middle")]
    depths: Sequence[Column]
    if len(middles) == 1:
        depths = middles
    elif pair := _end_and_thickness(sheet, candidates, numeric):
        depths = pair[:1]
        sheet.assign(pair[1:], "thickness")
        text = f"{pair[0]} is taken as one end of each slice, and {pair[1]} as its thickness."
        sheet.notices.append(caution(text, code="slice-thickness-assumed", level="basis"))
    elif sorted(slice_end(column.heading) for column in candidates) in (["from", "to"], ["end", "end"]):
        depths = candidates
    else:
        depths = _adjoining(table, candidates, numeric) or [_lone_depth(sheet, candidates)]
    if names := [column for column in depths if column in sheet.columns("core")]:
        fix = advise("Name other columns as the cores, or name the depths with ", option("depth_column"), ".")
        raise refuse(
            f"{names[0]} seems to hold depths, and cannot name the cores as well.", fix, option("core_column")
        )
    sheet.assign(depths, "depth")


def _lone_depth(sheet: SheetReading, candidates: Sequence[Column]) -> Column:
    table, first = sheet.table, candidates[0]
    if len(candidates) > 1:
        if_both = "If they are the two ends of a slice"
        raise which_column(table, "The depth", "depth_column", candidates, if_both, candidates[:2])
    cells = (row.cells[first.index] for row in table.rows[:ROWS_SAMPLED])
    holds_ranges = all(RANGE.search(cell_text(cell)) for cell in cells if looks_numeric(cell))
    if slice_end(first.heading) and not holds_ranges:
        fix = advise(
            advise(
                "Add the other end if it is missing, and name both with ",
                option("depth_column", several=True),
            ),
            advise(". If this is the middle, give ", naming(table, "depth_column", [first]), "."),
        )
        cause = f"{first} seems to hold one end of each slice, and the other end was not found."
        raise refuse(cause, fix, table.where(table.header_row, first))
    if table.header_row and not is_known_heading(first.heading) and not LENGTH.find(first.heading):
        what = "depths of each slice" if holds_ranges else "depth of the middle of each slice"
        text = advise(f"{first} is taken as the {what}. If it is not, give ", option("depth_column"), ".")
        sheet.notices.append(caution(text, code="depth-column-assumed"))
    return first


def _end_and_thickness(
    sheet: SheetReading, depths: Sequence[Column], numeric: Sequence[Column]
) -> tuple[Column, ...]:
    """A column of slice ends and the column of thicknesses that adds up to them, or nothing."""
    sizes = [column for column in numeric if is_length(column) or says(column.heading, "thickness")]
    for depth, size in product(depths[:2], sheet.columns("thickness") or sizes[:_MOST_LENGTHS]):
        if set(depths) <= {depth, size} and depth != size and slice_direction(sheet.table, depth, size):
            return depth, size
    return ()


def slice_direction(table: Table, depth: Column, thickness: Column) -> int:
    """-1 if the slices adjoin when each reaches up from its depth, 1 if down from it, and 0 if neither."""
    both = zip(figures(table, depth), figures(table, thickness), strict=True)
    pairs = [(end.number, size.number) for end, size in both if end and size]
    for direction in (-1, 1):
        slices = [sorted((end, round(end + direction * size, 6))) for end, size in pairs]
        links = sum(lower[0] == upper[1] for upper, lower in pairwise(slices))
        if links > 1 and links + sum(start == 0 for start, _ in slices) == len(slices):
            return direction
    return 0


def _adjoining(table: Table, candidates: Sequence[Column], numeric: Sequence[Column]) -> tuple[Column, ...]:
    """Whatever they are called, two columns are the ends of slices if each slice starts where the last ended."""
    near = [column for column in numeric if any(abs(column.index - other.index) <= 2 for other in candidates)]
    near = [c for c in near if c in candidates or is_length(c) or not is_index(numbers_in(table, c))]
    read = {column: figures(table, column) for column in near[:_MOST_LENGTHS]}
    for start, end in permutations(read, 2):
        if (start in candidates or end in candidates) and adjoin(read[start], read[end]):
            return start, end
    return ()
