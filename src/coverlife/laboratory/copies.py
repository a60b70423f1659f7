"""Finds the profiles and points that only repeat or summarise others, and would count as more evidence."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from coverlife.inputs.units import CHLORIDE
from coverlife.laboratory.arithmetic import Figure, common_statistic, constant_ratio, figure, stem
from coverlife.laboratory.draft import Core
from coverlife.laboratory.records import Log, listed
from coverlife.notices import caution

_OF_CORES = ("mean", "median", "least", "greatest", "standard deviation", "coefficient of variation")
_LEAST_POINTS = 3
_MOST_SUMMARISED = 50  # cores
_MOST_TRIED = 300
_LONGEST_FOOTER = 8  # rows


def drop_footer(core: Core, log: Log) -> None:
    """Last rows that give, say, the mean depth beside the mean content."""
    points = core.points
    end = next((at for at in range(1, len(points)) if points[at].depth <= points[at - 1].depth), len(points))
    if end < _LEAST_POINTS or not 0 < len(points) - end <= _LONGEST_FOOTER or not core.series.depth:
        return
    column = core.series.depth[0]
    depths = [each for point in points if (each := figure(core.table, point.row.cells[column.index]))]
    contents = [each for point in points if (each := figure(core.table, point.written))]
    if not len(depths) == len(contents) == len(points):
        return
    sources = [depths[:end], contents[:end]]
    names = [common_statistic([depths[at], contents[at]], sources) for at in range(end, len(points))]
    # The median depth with the median content is a point of the profile, and may be a repeat test.
    if all(names) and names != ["median"]:
        for point, name in zip(points[end:], names, strict=True):
            log.left_out.append((core.table.address(point.row.number), f"the {name} of the slices above"))
        del points[end:]


def without_summaries(cores: Sequence[Core], log: Log) -> list[Core]:
    """A core that is named unlike the rest, and is at every depth the same statistic of its neighbours."""
    stems = Counter(stem(core.name) for core in cores)
    usual, count = stems.most_common(1)[0] if cores else ("", 0)
    odd = [at for at, core in enumerate(cores) if count == 1 or stem(core.name) != usual]
    summaries: dict[Core, str] = {}
    for at in odd[:_MOST_TRIED] + odd[_MOST_TRIED:][-_LONGEST_FOOTER:]:
        names = (_statistic(cores[at], sources) for sources in _neighbours(cores, at, summaries))
        name = next(filter(None, names), None)
        # The first core may well be the greatest throughout, and so equal a summary below it.
        if name and (at > 0 or name not in ("least", "greatest", "median")):
            summaries[cores[at]] = name
    for core, name in summaries.items():
        log.left_out.append((core.name, f"the {name} of other profiles"))
    if summaries:
        names_left = listed([core.name for core in summaries])
        log.notices.append(caution(f"Left out, since they are worked out from other profiles: {names_left}."))
    return [core for core in cores if core not in summaries]


def _neighbours(cores: Sequence[Core], at: int, summaries: dict[Core, str]) -> Iterator[Sequence[Core]]:
    """The last two above it, the last three, and so on; or for the first, all that follow."""
    above = [core for core in cores[max(at - _MOST_SUMMARISED, 0) : at] if core not in summaries]
    for count in range(2, len(above) + 1):
        yield above[-count:]
    if at == 0 and len(cores) > 3:
        yield cores[1 : _MOST_SUMMARISED + 1]


def _statistic(core: Core, sources: Sequence[Core]) -> str | None:
    own = core.measured
    results = core.written(own)
    if results is None or len({each.number for each in results}) < _LEAST_POINTS:
        return None

    def at_depth(depth: float) -> list[Figure]:
        found = (figure(each.table, p.written) for each in sources for p in each.points if p.depth == depth)
        return [each for each in found if each]

    first = at_depth(own[0].depth)
    if len(first) < 2 or not common_statistic(results[:1], [first], _OF_CORES):
        return None
    columns = [at_depth(point.depth) for point in own]
    pairs = [(result, column) for result, column in zip(results, columns, strict=True) if len(column) > 1]
    if len(pairs) < _LEAST_POINTS:
        return None
    return common_statistic([result for result, _ in pairs], [column for _, column in pairs], _OF_CORES)


def _pairs(first: Sequence[Core], second: Sequence[Core]) -> Iterator[tuple[Core, Core]]:
    """Each with each, or in long lists only those in the same place."""
    if len(first) > _MOST_SUMMARISED:
        return zip(first, second, strict=False)
    return product(first, second)


def in_one_unit(cores: Sequence[Core], log: Log) -> list[Core]:
    """Two profiles of different units in constant ratio are one core. It is kept in % binder, or as it came first."""
    alike: dict[object, dict[object, list[Core]]] = defaultdict(lambda: defaultdict(list))
    for core in cores:
        if points := core.measured:
            alike[tuple(point.depth for point in points)][points[0].unit].append(core)
    twins: dict[Core, Core] = {}
    for by_unit in alike.values():
        kept, *others = (by_unit[unit] for unit in sorted(by_unit, key=lambda unit: unit != CHLORIDE.fixed))
        for repeated in others:
            for one, other in _pairs(kept, repeated):
                first, second = one.written(one.measured), other.written(other.measured)
                if first and second and constant_ratio(first, second):
                    twins[other] = one
    for twin, core in twins.items():
        log.left_out.append(
            (twin.points[0].cell, f"starts the profile at {core.points[0].cell} again, in another unit")
        )
    if twins:
        log.notices.append(caution("Some profiles are given in two units, and each is used only once."))
    return [core for core in cores if core not in twins]
