"""Sorts the points of one table into cores."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from coverlife.advice import advise, option
from coverlife.errors import Problems, refuse
from coverlife.inputs.units import Unit
from coverlife.laboratory.ages import AgeColumn, stated_age
from coverlife.laboratory.conditions import filter_rows, label_key, without_statistics
from coverlife.laboratory.layout import Layout
from coverlife.laboratory.points import Point, SeriesReader
from coverlife.laboratory.records import Log, ReadOptions, listed, several
from coverlife.laboratory.vocabulary import is_known_heading, names_a_core
from coverlife.notices import caution
from coverlife.tables.grid import Row, cell_text
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.table import Column, Table, row_text

_LEAST_POINTS = 3


@dataclass
class Core:
    name: str  # empty where the table gives none
    sheet: str
    group: str
    age: float | None
    unit: Unit | None  # of its column
    points: list[Point] = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)


def read_cores(table: Table, layout: Layout, options: ReadOptions, log: Log) -> list[Core]:
    log.start(table)
    rows = _fill_down(table, layout, log)
    rows = filter_rows(table, rows, several(options.where), log)
    if layout.core:
        rows = without_statistics(table, rows, layout.core, log)
    group = table.column(options.group, option("group")) if options.group else None
    readers = [SeriesReader(table, series, options, log) for series in layout.series]
    _record_columns(table, layout, readers, group, log)
    ages = AgeColumn(table, layout.age, options, log) if layout.age and options.age is None else None
    problems = Problems()
    read = [list(reader.points(rows, problems)) for reader in readers]
    problems.raise_any()

    cores: dict[tuple[object, ...], Core] = {}
    group_names: dict[str, str] = {}
    texts = _text_rows(table, layout)
    title_age = _title_age(table, [row for row in texts if row.number < table.header_row], log)
    for series, reader, points in zip(layout.series, readers, read, strict=True):
        own_age = stated_age(table, series.name)
        blocks = list(_blocks(table, layout, texts, points, log))
        # Where later tables state their own ages, the title is only the first one's.
        common_age = None if any(age for _, age, _ in blocks[1:]) else title_age
        for block, (label, block_age, members) in enumerate(blocks):
            for point in members:
                named = cell_text(point.row.cells[layout.core.index]) if layout.core else label
                shown = cell_text(point.row.cells[group.index]) or "(blank)" if group else ""
                shown = group_names.setdefault(label_key(shown), shown)
                age = ages.age(point.row) if ages else own_age or block_age or common_age
                key = (
                    series.name and series.content.index,
                    layout.core or block,
                    label_key(named),
                    shown,
                    age,
                )
                if key not in cores:
                    cores[key] = Core(
                        f"{named} {series.name}".strip(), table.sheet, shown, age, reader.content_unit[0]
                    )
                cores[key].points.append(point)
    found = _join_ageless(cores)
    others = _other_columns(table, layout)
    for core in found:
        core.attributes = _attributes(core, others)
    _check_single(table, layout, found, [*others, *filter(None, [layout.age])], options, log)
    return found


def _fill_down(table: Table, layout: Layout, log: Log) -> Sequence[Row]:
    """Where a core's name stands only in its first row, so do its age and the like."""
    core = layout.core
    if core is None or not layout.series[0].depth:
        return table.rows
    measured = [layout.series[0].content, *layout.series[0].depth]

    def continues(row: Row) -> bool:
        return row.cells[core.index] == "" and any(looks_numeric(row.cells[c.index]) for c in measured)

    nameless = [row for row in table.rows if continues(row)]
    if not nameless:
        return table.rows
    log.notes.append(f"A row with nothing in {core} belongs to the core above it.")
    inherited = {
        column.index
        for column in table.columns
        if column == layout.age or all(row.cells[column.index] == "" for row in nameless)
        if column not in measured and all(column != series.content for series in layout.series)
    }
    rows, first = [], None
    for row in table.rows:
        if first and continues(row):
            cells = (first.cells[i] if i in inherited and c == "" else c for i, c in enumerate(row.cells))
            rows.append(row._replace(cells=tuple(cells)))
        else:
            first = row if row.cells[core.index] != "" else first
            rows.append(row)
    return rows


def _record_columns(
    table: Table, layout: Layout, readers: Sequence[SeriesReader], group: Column | None, log: Log
) -> None:
    both = list(zip(layout.series, readers, strict=True))
    depths = [pair for s, r in both for pair in zip(s.depth or (s.content,), r.depth_units, strict=True)]
    before = ("the headings ", "", "midway between ")[len(layout.series[0].depth)]
    log.found_with_units(table, "depth", depths, before)
    log.found_with_units(
        table, "chloride", [(series.content, reader.content_unit) for series, reader in both]
    )
    if layout.core:
        log.found(table, "core", str(layout.core))
    if group:
        log.found(table, "group", str(group))
    log.unused(table, [column for column in _other_columns(table, layout) if column != group], {})


def _text_rows(table: Table, layout: Layout) -> list[Row]:
    """Titles, and the labels and headings between tables that stand under each other."""
    measured = {column.index for series in layout.series for column in (series.content, *series.depth)}
    depth = layout.series[0].depth[:1]
    labels = [
        row
        for row in table.rows
        if not any(looks_numeric(row.cells[index]) for index in measured)
        or any(row.cells[c.index] != "" and not looks_numeric(row.cells[c.index]) for c in depth)
    ]
    return sorted([row for row, _ in table.left_out] + labels, key=lambda row: row.number)


def _title_age(table: Table, titles: Sequence[Row], log: Log) -> float | None:
    stated = {stated_age(table, row_text(row)): row.number for row in titles}
    stated.pop(None, None)
    if len(stated) != 1:
        return None
    ((age, number),) = stated.items()
    log.found(table, "age", f"{age:.4g} years, from row {number}")
    return age


def _blocks(
    table: Table, layout: Layout, texts: Sequence[Row], points: Sequence[Point], log: Log
) -> Iterator[tuple[str, float | None, list[Point]]]:
    """Tables under each other, each with its name and age. A gap starts one if the depths start again."""
    if not layout.series[0].depth:
        yield from (("" if layout.core else f"row {p.row.number}", None, [p]) for p in points)
        return
    blocks: list[tuple[list[Row], list[Point]]] = []
    waiting, last, seen, in_order = list(reversed(texts)), 0, set[float](), True
    filled = {row.number for row in table.rows}
    for point in points:
        above = []
        while waiting and waiting[-1].number < point.row.number:
            above.append(waiting.pop())
        blank_row = any(number not in filled for number in range(last + 1, point.row.number))
        steps_back = bool(blocks) and point.depth < blocks[-1][1][-1].depth
        if (
            not blocks
            or (above and steps_back and in_order)
            or ((above or blank_row) and point.depth in seen)
        ):
            blocks.append((above, []))
            seen, in_order = set(), True
        elif steps_back:
            in_order = False
        blocks[-1][1].append(point)
        last = point.row.number
        seen.add(point.depth)
    for count, (above, members) in enumerate(blocks, start=1):
        lines = [row_text(row) for row in above]
        ages = {stated_age(table, line) for line in lines} - {None}
        plain = [line for line in lines if not is_known_heading(line[:200]) and not stated_age(table, line)]
        names = [line for line in lines if names_a_core(line[:200]) and len(line) < 60 and line in plain]
        if len(blocks) > 1:
            names = names or plain or [f"Profile {count}"]
        if len(blocks) > 1 and len(ages) == 1 and count > 1:
            log.found(table, "age", f"{next(iter(ages)):.4g} years, from above row {members[0].row.number}")
        name = re.sub(r"^[^:]{1,20}: ?(?=.)", "", names[-1])[:60] if names else ""
        yield name, ages.pop() if len(ages) == 1 else None, members


def _join_ageless(cores: dict[tuple[object, ...], Core]) -> list[Core]:
    """Rows that give no age belong to their core's one age, if it has only one."""
    aged: dict[tuple[object, ...], list[Core]] = {}
    for key, core in cores.items():
        if core.age is not None:
            aged.setdefault(key[:-1], []).append(core)
    kept = []
    for key, core in cores.items():
        if core.age is None and len(aged.get(key[:-1], ())) == 1:
            aged[key[:-1]][0].points += core.points
        else:
            kept.append(core)
    return kept


def _other_columns(table: Table, layout: Layout) -> list[Column]:
    used = {
        layout.core,
        layout.age,
        *(c for series in layout.series for c in (series.content, *series.depth)),
    }
    return [column for column in table.columns if column not in used]


def _attributes(core: Core, columns: Sequence[Column]) -> dict[str, str]:
    found = {}
    for column in columns:
        values = [
            cell for cell in dict.fromkeys(p.row.cells[column.index] for p in core.points) if cell != ""
        ]
        if len(set(map(label_key, values))) == 1:
            found[column.heading or column.letters] = cell_text(values[0])
    return found


def _check_single(
    table: Table,
    layout: Layout,
    cores: Sequence[Core],
    others: Sequence[Column],
    options: ReadOptions,
    log: Log,
) -> None:
    """Several cores fitted as one would give a plausible number that is true of none of them."""
    repeating = []
    as_it_is = option("core_column", table.name_of(layout.core) if layout.core else "none")
    if_repeats = advise(". If they are repeat tests of one profile, give ", as_it_is, ".")
    for core in cores:
        distinct = len({point.depth for point in core.points})
        if distinct < len(core.points):
            repeating.append(core.name or "the profile")
        if options.core_column is not None or (layout.core and distinct == len(core.points)):
            continue
        splitter = next((column for column in others if _splits(core, column)), None)
        if splitter is not None:
            raise refuse(
                f"{core.name or 'The table'} seems to hold several profiles, told apart by {splitter}.",
                advise(
                    "Give ",
                    option("group" if layout.core else "core_column", table.name_of(splitter)),
                    if_repeats,
                ),
                table.where(table.header_row, splitter),
            )
        if layout.core is None and 3 * distinct <= 2 * len(core.points):
            raise refuse(
                "The same depths come several times, and no column names the cores.",
                advise('Add a column "Core"', if_repeats),
                table.where(core.points[0].row.number),
            )
    if repeating:
        log.notices.append(
            caution(f"A depth comes more than once in {listed(repeating)}; every value is used.")
        )


def _splits(core: Core, column: Column) -> bool:
    """Whether a column parts the points into profiles whose depths overlap."""
    depths: dict[str, set[float]] = {}
    for point in core.points:
        depths.setdefault(label_key(point.row.cells[column.index]), set()).add(point.depth)
    depths.pop("", None)
    profiles = [part for part in depths.values() if len(part) >= _LEAST_POINTS]
    if len(profiles) < 2 or 2 * len(profiles) <= len(depths):
        return False
    return sorted(map(min, profiles))[1] < max(min(profiles, key=min))
