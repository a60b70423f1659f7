"""Leaves out the slices and profiles that only repeat or sum up others, and would count as more evidence."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import product

from coverlife.advice import advise
from coverlife.errors import listed, quoted
from coverlife.inputs.reader_options import ReadOptions, several
from coverlife.inputs.units import CHLORIDE
from coverlife.measurements.arithmetic import Figure, constant_ratio, figure, stem
from coverlife.measurements.headings import is_other_content, is_statistic, says
from coverlife.measurements.labels import Label
from coverlife.measurements.profiles.cores import Core
from coverlife.measurements.profiles.slices import Point
from coverlife.measurements.summaries import Entry, Section, find_summaries
from coverlife.notices import caution, grave
from coverlife.tables.layout import answer, role_statement, rows_statement
from coverlife.tables.reading import UNUSED, Mark, Role

_LEAST_POINTS = 3
_LONGEST_FOOTER = 8  # rows
_MOST_TOTALLED = 2000  # points
_MOST_DEPTHS = 30  # at which cores are compared
_MOST_PAIRED = 50  # cores
# The median of the depths and of the contents may be a repeat test. A rising profile ends in the maximum of both.
_NOT_OF_SLICES = ("median", "range", "5 % fractile", "coefficient of variation")
_NOT_OF_A_TABLE = (*_NOT_OF_SLICES, "minimum", "maximum")


def without_footers(cores: Sequence[Core]) -> list[Core]:
    """The cores without any last rows that are statistics, such as the mean depth beside the mean content."""
    by_column: dict[int, list[tuple[Point, Core]]] = defaultdict(list)
    for core in cores:
        by_column[core.series.content.index] += [(point, core) for point in core.points]
    for found in by_column.values():
        found.sort(key=lambda pair: pair[0].row.number)
        points = [point for point, _ in found]
        for end in _possible_totals(points):
            if footer := _footer(found[0][1], points, end, _NOT_OF_A_TABLE):
                for (point, core), reason in zip(found[end:], footer, strict=True):
                    _drop(core, point, reason)
                break
    for core in cores:
        points = list(core.points)
        end = next(
            (at for at in range(1, len(points)) if points[at].depth <= points[at - 1].depth), len(points)
        )
        if end >= _LEAST_POINTS and len(points) - end <= _LONGEST_FOOTER:
            for point, reason in zip(points[end:], _footer(core, points, end, _NOT_OF_SLICES), strict=False):
                _drop(core, point, reason)
    return [core for core in cores if core.points]


def _possible_totals(points: Sequence[Point]) -> range:
    """Where a table's footer could start. Nowhere, if the table ends with its deepest slice."""
    if not _LEAST_POINTS < len(points) <= _MOST_TOTALLED:
        return range(0)
    *above, last = (point.depth for point in points)
    if max(above) <= last < 0.9 * sum(above) and max(above) < sum(above) / 2:
        return range(0)
    return range(max(len(points) - _LONGEST_FOOTER, _LEAST_POINTS), len(points))


def _footer(core: Core, points: Sequence[Point], end: int, barred: Collection[str]) -> list[str]:
    """For each point from `end` on, the statistic that it is of those before.

    The list is empty unless they are all statistics, in both depth and content.
    """
    if not core.series.depth or end == len(points):
        return []
    table, depth = core.sheet.table, core.series.depth[0]
    lines = [(figure(table, point.row.cells[depth.index]), figure(table, point.written)) for point in points]
    if not all(map(all, lines)):
        return []
    section = Section(lines[:end])
    names = [section.evidence(line, barred).statistic for line in lines[end:]]
    return [f"the {name} of the slices above" for name in names] if all(names) else []


def drop_composite(core: Core) -> None:
    """Leave out a slice such as 0-90 that spans several others, since it is their average."""
    widest = max(core.points, key=lambda point: point.reach)
    within = {
        point.depth
        for point in core.points
        if point.reach < widest.reach and abs(point.depth - widest.depth) + point.reach < widest.reach + 1e-6
    }
    if len(within) >= _LEAST_POINTS:
        _drop(core, widest, "spans several other slices")


def _has_own_rows(core: Core) -> bool:
    return not core.series.name


def _drop(core: Core, point: Point, reason: str) -> None:
    """Leave out one slice, unless the user has stated that it is used."""
    sheet, is_whole_row = core.sheet, len(core.sheet.columns("chloride")) == 1
    if not sheet.mark_of(point.row.number, point.column).is_stated or not is_whole_row:
        sheet.leave_out(point.row.number, reason, None if is_whole_row else point.column)
    if not sheet.mark_of(point.row.number, point.column).is_used:
        core.points.remove(point)


def _is_stated(core: Core) -> bool:
    """Whether the user has said that its rows, or its column, are used."""
    if _has_own_rows(core):
        return any(core.sheet.mark_of(point.row.number).is_stated for point in core.points)
    return core.sheet.role(core.series.content).is_stated


def _leave_out(core: Core, mark: Mark) -> bool:
    """Leave out a core's rows, or its column. False if the user has stated that its rows are used.

    A column that arithmetic shows to be a summary goes even so, since `chloride_column` may name it among many.
    """
    sheet, column = core.sheet, core.series.content
    if _has_own_rows(core):
        if _is_stated(core):
            return False
        sheet.rows |= dict.fromkeys((point.row.number for point in core.points), mark)
    elif _is_stated(core) or sheet.columns("core"):
        sheet.cells |= {(point.row.number, column.index): mark for point in core.points}
    else:
        sheet.roles[column.index] = Role(reason=f"is {mark.reason}", is_doubted=bool(mark.doubt))
    return True


def _as_written(core: Core) -> dict[float, Figure]:
    """The contents as the file has them, by their depths, each with the finest rounding among them."""
    found = {
        point.depth: value for point in core.measured if (value := figure(core.sheet.table, point.written))
    }
    slack = min((value.slack for value in found.values()), default=0.0)
    return {depth: Figure(value.number, slack) for depth, value in found.items()}


def without_summaries(cores: Sequence[Core], options: ReadOptions) -> list[Core]:
    """Without the cores that are, at every depth, the same statistic of their neighbours."""
    summaries = _worked_out(cores)
    gone = [
        core
        for core, name in summaries.items()
        if _leave_out(core, Mark(False, f"the {name} of other profiles"))
    ]
    if unnamed := [core.name for core in gone if not is_statistic(core.name)]:
        text = f"These are calculated from other profiles, and so are left out: {listed(unnamed)}."
        gone[0].sheet.notices.append(caution(text, code="summary-profile-left-out", level="basis"))
    gone += _named_as_statistics(cores, summaries, options)
    return [core for core in cores if core not in gone]


def without_summary_sheets(cores: Sequence[Core], options: ReadOptions) -> list[Core]:
    """Apply `without_summaries` to the profiles that have a sheet each. One without a name takes its sheet's."""
    counts = Counter(core.sheet for core in cores)
    alone = [core for core in cores if counts[core.sheet] == 1 < len(counts)]
    for core in alone:
        core.name = core.name or core.group or core.sheet.name
    gone = set(alone).difference(without_summaries(alone, options))
    return [core for core in cores if core not in gone]


def without_limits(cores: Sequence[Core]) -> list[Core]:
    """The cores without any that is named as a threshold or the like, and is the same at every depth."""
    flat = [core for core in cores if len({point.content for point in core.points}) == 1 < len(core.points)]
    limits = [core for core in flat if is_other_content(core.name) and len(flat) < len(cores)]
    gone = [core for core in limits if _leave_out(core, Mark(False, "a limit, not a measurement"))]
    return [core for core in cores if core not in gone]


def _named_as_statistics(
    cores: Sequence[Core], summaries: Collection[Core], options: ReadOptions
) -> list[Core]:
    """Warn of the cores that are named as statistics but equal none, and return those that are left out.

    "Lowest" and "Median" may be places, so such cores are used. "Mean" and "SD" may be of tests that are not listed,
    so they are left out, together with any other core that is named as a statistic.
    """
    named = [core for core in cores if is_statistic(core.name)]
    stems = [stem(core.name) for core in cores if not is_statistic(core.name)]
    are_places = all(says(core.name, "rank") for core in named)
    if not stems or (are_places and not len(stems) > len(set(stems))):
        return []
    gone = []
    for core in (core for core in named if core not in summaries):
        if _is_stated(core):
            continue
        if not are_places and _leave_out(core, Mark(False, "named as a statistic", "warn")):
            gone.append(core)
        text = advise(
            f"{quoted(core.name)} is named as a statistic, but the other profiles do not bear that out. ",
            "It is used. If it is not a core, give "
            if are_places
            else "It is left out. If it is a core, give ",
            advise(_stating(core, not are_places, options), "."),
        )
        core.sheet.notices.append(grave(text, code="profile-in-doubt"))
    return gone


def _stating(core: Core, is_used: bool, options: ReadOptions) -> str:
    """The option that says whether a core is used."""
    table, given, own = core.sheet.table, several(options.layout), core.series.content
    if _has_own_rows(core):
        return answer(
            given, table, rows_statement(table, [point.row.number for point in core.points], is_used)
        )
    if not is_used:
        return answer(given, table, role_statement(own, UNUSED))
    return answer(
        given,
        table,
        *(role_statement(column, "chloride") for column in (*core.sheet.columns("chloride"), own)),
    )


def _labels(cores: Sequence[Core]) -> list[Label]:
    """What each name says: that it is a statistic, or how it goes with the names of the others."""
    usual, count = Counter(stem(core.name) for core in cores).most_common(1)[0]
    by_stem = (
        Label.FREE if count == 1 else Label.PLAIN if stem(core.name) == usual else Label.ODD for core in cores
    )
    return [
        Label.STATISTIC if is_statistic(core.name) else label
        for core, label in zip(cores, by_stem, strict=True)
    ]


def _worked_out(cores: Sequence[Core]) -> dict[Core, str]:
    """The cores that the rule for summaries leaves out, each with its statistic. None is named like the rest."""
    if len(cores) < 3 or set(labels := _labels(cores)) == {Label.PLAIN}:
        return {}
    written = list(map(_as_written, cores))
    counts = Counter(depth for contents in written for depth in contents)
    depths = [depth for depth, count in counts.most_common(_MOST_DEPTHS) if count > 2]
    if not depths:
        return {}
    entries = [
        Entry(label, list(map(contents.get, depths))) for label, contents in zip(labels, written, strict=True)
    ]
    found = {}
    for at, mark in find_summaries(entries, by_word=False).items():
        label, values = entries[at].label, {value for value in entries[at].figures if value}
        is_telling = label is Label.STATISTIC or (label is not Label.PLAIN and len(values) >= _LEAST_POINTS)
        statistic = re.fullmatch("the (.*) of the .*", mark.reason)
        if is_telling and statistic and not mark.is_used:
            found[cores[at]] = statistic[1]
    return found


def in_one_unit(cores: Sequence[Core]) -> list[Core]:
    """Two profiles of different units in constant ratio are one core. It is kept in % binder, or as it came first."""
    twins = {twin: core for core, twin in _pairs_in_two_units(cores) if _are_in_ratio(core, twin)}
    gone = [
        twin
        for twin, core in twins.items()
        if _leave_out(twin, Mark(False, f"the profile at {core.points[0].cell} again, in another unit"))
    ]
    if gone:
        text = "Some profiles are given in two units, and each is used only once."
        gone[0].sheet.notices.append(caution(text, code="chloride-in-two-units", level="basis"))
    return [core for core in cores if core not in gone]


def _pairs_in_two_units(cores: Sequence[Core]) -> Iterator[tuple[Core, Core]]:
    """Of the same depths: each with each, or in long lists only those in the same place."""
    alike: dict[object, dict[object, list[Core]]] = defaultdict(lambda: defaultdict(list))
    for core in cores:
        if points := core.measured:
            alike[tuple(point.depth for point in points)][points[0].unit].append(core)
    for by_unit in alike.values():
        kept, *others = (by_unit[unit] for unit in sorted(by_unit, key=lambda unit: unit != CHLORIDE.fixed))
        for repeated in others:
            yield from (
                zip(kept, repeated, strict=False) if len(kept) > _MOST_PAIRED else product(kept, repeated)
            )


def _are_in_ratio(core: Core, other: Core) -> bool:
    first, second = _as_written(core), _as_written(other)
    return bool(constant_ratio(list(first.values()), [second.get(depth) for depth in first]))
