"""Sorts the slices of one sheet into cores, by their names, their ages and the tables that they stand in."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from coverlife.errors import Problems, listed
from coverlife.inputs.reader_options import ReadOptions
from coverlife.inputs.units import Unit
from coverlife.measurements.ages import AgeColumn, stated_age
from coverlife.measurements.headings import is_known_heading, name_rank, names_a_core
from coverlife.measurements.profiles.columns import Series, series_of
from coverlife.measurements.profiles.exposure import age_of_column, row_of_ages, title_age
from coverlife.measurements.profiles.rows import Description, descriptions
from coverlife.measurements.profiles.slices import Point, SeriesReader
from coverlife.tables.grid import Row, cell_text
from coverlife.tables.numbers import looks_numeric
from coverlife.tables.reading import SheetReading
from coverlife.tables.table import Column, Table, row_text
from coverlife.tables.words import label_key


@dataclass(eq=False)
class Core:
    """A profile while its table is being read."""

    name: str  # empty where the table gives none
    sheet: SheetReading
    series: Series  # of its first point
    group: str
    age: float | None
    unit: Unit | None  # of its column
    described: Sequence[Description] = ()
    points: list[Point] = field(default_factory=list)  # in the order of the file

    @property
    def measured(self) -> list[Point]:
        """The points that have a content, from the surface inwards."""
        return sorted(
            (point for point in self.points if point.content is not None), key=lambda point: point.depth
        )

    def entries(self, columns: Sequence[Column]) -> dict[str, tuple[str, ...]]:
        """The different things that each of these columns, or each row that describes the cores, says of it."""
        found = {}
        for column in columns:
            cells = dict.fromkeys(point.row.cells[column.index] for point in self.points)
            spellings = {label_key(cell): cell_text(cell) for cell in reversed(cells) if cell != ""}
            found[column.heading or column.letters] = tuple(reversed(spellings.values()))
        for line in self.described:
            text = line.of(self.series.content)
            found[line.label] = (text,) if text else ()
        return found


def describing_columns(sheet: SheetReading) -> list[Column]:
    """The columns that describe a core: the unused ones, and parts of its name that may say that it is cracked."""
    names = sheet.columns("core")
    parts = [c for c in names if name_rank(c.heading) is None or (len(names) > 1 and sheet.role(c).is_stated)]
    return [*sheet.unused_columns, *parts]


class _Block(NamedTuple):
    """One of several tables that stand under each other."""

    title: str
    age: float | None
    points: list[Point]


def read_cores(sheet: SheetReading, options: ReadOptions) -> list[Core]:
    all_series = series_of(sheet)
    wide = [series.content for series in all_series if series.name]
    described = descriptions(sheet.table, wide) if wide else []
    ages = row_of_ages(sheet, described, wide)
    rows = [row for row in sheet.used_rows if not ages or row.number != ages.row.number]
    readers = [SeriesReader(sheet, series, options) for series in all_series]
    problems = Problems()
    read = [list(reader.points(rows, problems)) for reader in readers]
    problems.raise_any()
    _describe_depths(sheet, all_series)
    sorter = _Sorter(sheet, ages, options)
    for series, reader, points in zip(all_series, readers, read, strict=True):
        own_age = age_of_column(sheet, series.content, series.name, ages, options)
        sorter.add(Core("", sheet, series, "", own_age, reader.unit, described), points)
    return _with_ageless_joined(sorter.cores)


def _describe_depths(sheet: SheetReading, all_series: Sequence[Series]) -> None:
    ends = all_series[0].depth
    if not ends:
        sheet.sources["depth"] = f"the headings {listed([str(series.content) for series in all_series], 4)}"
    elif len(sheet.columns("depth")) == len(ends) == 2:
        role = sheet.role(ends[0])
        sheet.sources["depth"] = (
            f"midway between {ends[0]}, {ends[1]}, {f'{role.unit} {role.unit_source}'.strip()}"
        )


class _Sorter:
    """Gathers the points that share a name, a group and an age."""

    def __init__(self, sheet: SheetReading, ages: Description | None, options: ReadOptions) -> None:
        self._sheet, self._names, age_columns = sheet, sheet.columns("core"), sheet.columns("age")
        self._texts = [row for row in _text_rows(sheet) if not ages or row.number != ages.row.number]
        self._ages = (
            AgeColumn(sheet, age_columns[0], options) if age_columns and options.age is None else None
        )
        self._title_age = None if age_columns or ages else title_age(sheet, options)
        self.cores: dict[tuple[object, ...], Core] = {}

    def add(self, blank: Core, points: Sequence[Point]) -> None:
        """Sort the points of one series into cores. `blank` is a core without points, which has what they all share."""
        series, blocks = blank.series, self._blocks(blank.series, points)
        repeated = self._names_under_several_titles(blocks)
        # Where later tables state their own ages, the title is only the first one's.
        is_title_shared = not any(block.age for block in blocks[1:])
        for at, block in enumerate(blocks):
            block_age = block.age or (self._title_age if at == 0 or is_title_shared else None)
            place = (series.content.index if series.name else None, None if self._names else at)
            for point in block.points:
                name = self._name(point) if self._names else block.title
                name = f"{block.title} {name}" if label_key(name) in repeated else name
                age = self._ages.age(point.row) if self._ages else blank.age or block_age
                group = self._sheet.group_of(point.row)
                key = (*place, label_key(name), group, age)
                if key not in self.cores:
                    whole = f"{name} {series.name}".strip()
                    self.cores[key] = Core(
                        whole, self._sheet, series, group, age, blank.unit, blank.described
                    )
                self.cores[key].points.append(point)

    def _name(self, point: Point) -> str:
        return " ".join(cell_text(point.row.cells[column.index]) for column in self._names).strip()

    def _names_under_several_titles(self, blocks: Sequence[_Block]) -> set[str]:
        """The names that occur in tables with different titles, as where each pier has its own core 1."""
        titles: dict[str, set[str]] = defaultdict(set)
        for block in blocks:
            for point in block.points if self._names and block.title else ():
                titles[label_key(self._name(point))].add(block.title)
        return {name for name, found in titles.items() if len(found) > 1}

    def _blocks(self, series: Series, points: Sequence[Point]) -> list[_Block]:
        if not series.depth:
            return [
                _Block("" if self._names else f"row {point.row.number}", None, [point]) for point in points
            ]
        table, blocks = self._sheet.table, []
        runs = list(_runs(table, self._texts, points, bool(self._names)))
        for count, (above, members) in enumerate(runs, start=1):
            title = _title(table, above, is_one_of_several=len(runs) > 1)
            if len(runs) > 1 and not title and not self._names:
                title = f"Profile {count}"
            # The titles above the first table are weighed against each other elsewhere.
            ages = {stated_age(table, row_text(row)) for row in above if row.number > table.header_row} - {
                None
            }
            blocks.append(_Block(title, ages.pop() if len(ages) == 1 else None, members))
        if any(block.age for block in blocks[1:]):
            self._sheet.sources["age"] = "the line above each table"
        return blocks


def _text_rows(sheet: SheetReading) -> list[Row]:
    """Titles, and the labels and headings between tables that stand under each other."""
    measured, depth = sheet.columns("depth", "chloride"), sheet.columns("depth")[:1]
    labels = [
        row
        for row in sheet.table.rows
        if not any(looks_numeric(row.cells[column.index]) for column in measured)
        or any(row.cells[c.index] != "" and not looks_numeric(row.cells[c.index]) for c in depth)
    ]
    return sorted([row for row, _ in sheet.table.left_out] + labels, key=lambda row: row.number)


def _runs(
    table: Table, texts: Sequence[Row], points: Sequence[Point], has_names: bool
) -> Iterator[tuple[list[Row], list[Point]]]:
    """Each table's points, with the text above them. Text or a gap starts a table if the depths start again."""
    waiting, filled = list(reversed(texts)), {row.number for row in table.rows}
    heading, run, seen, is_in_order = list[Row](), list[Point](), set[float](), True
    for point in points:
        above = []
        while waiting and waiting[-1].number < point.row.number:
            above.append(waiting.pop())
        if run:
            follows_gap = not filled.issuperset(range(run[-1].row.number + 1, point.row.number))
            steps_back = point.depth < run[-1].depth
            if (above and steps_back and (is_in_order or has_names)) or (
                (above or follows_gap) and point.depth in seen
            ):
                yield heading, run
                run = []
            is_in_order = is_in_order and not steps_back
        if not run:
            heading, seen, is_in_order = above, set(), True
        run.append(point)
        seen.add(point.depth)
    if run:
        yield heading, run


def _title(table: Table, above: Sequence[Row], is_one_of_several: bool) -> str:
    """The last line that names a core; or among several tables, the last that is no heading and no age."""
    lines = [row_text(row) for row in above]
    plain = [line for line in lines if not is_known_heading(line[:200]) and not stated_age(table, line)]
    names = [line for line in plain if names_a_core(line) and len(line) < 60]
    names = names or (plain if is_one_of_several else [])
    return re.sub(r"^[^:]{1,20}: ?(?=.)", "", names[-1])[:60] if names else ""


def _with_ageless_joined(cores: dict[tuple[object, ...], Core]) -> list[Core]:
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
