"""The one rule that tells a summary from measurements, for rows, columns, cores and sheets alike.

A mean among the readings would shrink their scatter, and a count would widen it. So each block of entries that could
close a section is weighed by Bayes' rule:

    odds that it is a summary = the odds of one at this place × for each of its entries (its label × its arithmetic)

The arithmetic weighs 1 / (the chance that a measurement would equal a statistic of the section so exactly). A label
only raises or lowers the bar that the arithmetic must clear. Where the odds leave it open, the user is asked.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import groupby, pairwise
from statistics import fmean, median, quantiles, stdev
from typing import NamedTuple

from coverlife.measurements.arithmetic import Figure, figure, figures, stem
from coverlife.measurements.cells import says_no_value
from coverlife.measurements.labels import Label, label_name, row_labels
from coverlife.tables.grid import Cell, Row, cell_text
from coverlife.tables.reading import Mark, SheetReading
from coverlife.tables.table import Column, Table

Figures = Sequence[Figure | None]

_LONGEST_SUMMARY = 15  # entries
_LONGEST_SECTION = 200  # entries that a subtotal is checked against
_LONGEST_SEARCHED = 2000  # entries; among more, only a footer is found by its arithmetic
_LONGEST_SET = 30  # readings
_MOST_SUMMARY_COLUMNS = 6  # on either side of those that they sum up
_ROWS_CHECKED = 30
_OF_A_SERIES = 100.0  # the weight of evidence that takes a column out of a series such as A, B, C
_ODD = "is labelled unlike the others"
_AMONG_THE_READINGS = ("minimum", "maximum", "median")
_MAY_STAND_ALONE = ("mean", "sum", *_AMONG_THE_READINGS)
_LEAST_SUMMED_UP = 3  # figures
_LEAST_FOR_A_STEP = 5  # figures, to show in which steps the instrument reads

# The odds of a summary at a place, before its labels and figures are seen.
_AT_EITHER_END = 0.02
_INSIDE = 0.004
_AFTER_A_GAP = 30.0  # a factor
# How much likelier each label is on a summary than on a measurement.
_LABEL_WEIGHTS = {
    Label.NUMBERED: 0.15,
    Label.PLAIN: 1.0,
    Label.FREE: 4.0,
    Label.ODD: 100.0,
    Label.STATISTIC: 1e6,
}
_UNLABELLED_AMONG_LABELLED = 0.02  # for an ordinary label in a block whose other labels stand out
# The share of a summary's entries that give each statistic, or one that cannot be worked out here.
_SHARES = {"mean": 0.4, "minimum": 0.11, "maximum": 0.11, "count": 0.1, "sum": 0.1, "standard deviation": 0.1}
_OTHER_SHARE, _UNEXPLAINED = 0.06, 0.1
# The chance that a measurement lies far from the others or has more digits, and that it also equals a given number.
_UNUSUAL, _FAR_HIT, _FINER_HIT = 0.1, 0.002, 0.0004
_FAR = 1.5  # times the maximum, or the minimum over this
# The probabilities of a summary above which an entry is mentioned, asked about, and left out.
_MENTIONED, _ASKED, _LEFT_OUT, _SURE, _BEYOND_DOUBT = 0.1, 0.25, 0.88, 0.95, 0.99


class Entry(NamedTuple):
    """A row, a column, a core or a sheet. All entries of one search have their figures in the same order."""

    label: Label
    figures: Figures
    is_apart: bool = False  # a gap lies between it and the entry before
    name: str = ""  # of an odd label, by which the subtotals of several sections are known as one kind


def statistics(numbers: Sequence[float]) -> list[tuple[str, float]]:
    """What a laboratory works out from two or more numbers, each with its name."""
    count, total, minimum, maximum = len(numbers), math.fsum(numbers), min(numbers), max(numbers)
    mean = total / count
    squares = math.fsum((number - mean) ** 2 for number in numbers)
    sd = math.sqrt(squares / (count - 1))
    found = [
        ("mean", mean),
        ("minimum", minimum),
        ("maximum", maximum),
        ("median", median(numbers)),
        ("count", count),
        ("sum", total),
        ("standard deviation", sd),
        ("standard deviation", math.sqrt(squares / count)),
        ("range", maximum - minimum),
        ("5 % fractile", mean - 1.645 * sd),
        ("5 % fractile", quantiles(numbers, n=20, method="inclusive")[0]),
    ]
    if mean:
        found += [("coefficient of variation", sd / mean), ("coefficient of variation", 100 * sd / mean)]
    return found


class _Sample:
    """Two or more figures of one quantity."""

    def __init__(self, figures: Sequence[Figure]) -> None:
        self._numbers = [value.number for value in figures]
        self._minimum, self._maximum = min(self._numbers), max(self._numbers)
        self._slack = min(value.slack for value in figures)
        self._statistics = statistics(self._numbers)
        self.scatters = self._maximum - self._minimum > 4 * self._slack

    def names(self, value: Figure) -> list[str]:
        """The statistics that it equals. Decimals may have been averaged before they were rounded."""
        hidden = self._slack if self._slack < 0.5 and value.slack <= self._slack else 0.0
        exact = Figure(value.number, min(value.slack, self._slack))
        return [name for name, number in self._statistics if exact.equals(number, hidden * (name == "mean"))]

    def is_unusual(self, value: Figure) -> bool:
        is_far = not self._minimum / _FAR <= value.number <= self._maximum * _FAR
        return is_far or value.slack < self._slack

    def chance_of(self, value: Figure) -> float:
        """The probability that one more measurement would be exactly this figure."""
        if value.slack < self._slack and value.number % 1 != 0.5:  # a half among whole numbers is not so rare
            return _FINER_HIT
        # Below small readings, there are few figures to choose from.
        if 0 < value.number < self._minimum / _FAR:
            return max(_FAR_HIT, _UNUSUAL * 2 * self._slack / self._minimum)
        if self.is_unusual(value):
            return _FAR_HIT
        return min(max(self._numbers.count(value.number), 1) / len(self._numbers), self._chance_by_resolution)

    @cached_property
    def _chance_by_resolution(self) -> float:
        steps = (upper - lower for lower, upper in pairwise(sorted(set(self._numbers))))
        step = min(steps, default=0) if len(self._numbers) > _LEAST_FOR_A_STEP else 0
        step = step or 2 * self._slack
        return 1.5 * step / (self._maximum - self._minimum + step)


class Evidence(NamedTuple):
    weight: float  # how much likelier the figures are in a summary than as measurements
    statistic: str = ""  # empty if they are none


class Section:
    """The entries that a summary may sum up."""

    def __init__(self, members: Sequence[Figures]) -> None:
        columns = [[value for value in column if value] for column in zip(*members, strict=True)]
        self._samples = [_Sample(column) if len(column) > 1 else None for column in columns]
        self._all = [value for column in columns for value in column]

    @cached_property
    def _whole(self) -> _Sample:
        return _Sample(self._all)

    def _pairs(self, figures: Figures) -> list[tuple[Figure, _Sample]]:
        return [
            (value, sample) for value, sample in zip(figures, self._samples, strict=True) if value and sample
        ]

    def checkable(self, figures: Figures) -> Figures:
        """The figures, with None for each whose column has too few members to give a statistic."""
        return [value if sample else None for value, sample in zip(figures, self._samples, strict=True)]

    def scatters(self) -> bool:
        """Whether its members differ by more than rounding in enough figures, so that a mean of them is telling."""
        return sum(sample.scatters for sample in self._samples if sample) > _LEAST_SUMMED_UP

    def is_unusual(self, figures: Figures) -> bool:
        return any(sample.is_unusual(value) for value, sample in self._pairs(figures))

    def evidence(self, figures: Figures, barred: Collection[str] = ()) -> Evidence:
        """The evidence for the statistic that best explains these figures, among those that are not `barred`."""
        values = [value for value in figures if value]
        if len(self._all) < _LEAST_SUMMED_UP or not values:
            return Evidence(_UNEXPLAINED)
        pairs = self._pairs(figures)
        found = list(_matches(pairs)) if len(pairs) == len(values) else []
        if len(values) == 1 < len(figures):  # a lone figure under a grid may sum up all of it
            found += _matches([(values[0], self._whole)])
        unexplained = Evidence(_UNEXPLAINED / _UNUSUAL if self.is_unusual(figures) else _UNEXPLAINED)
        return max((match for match in found if match.statistic not in barred), default=unexplained)


def _matches(pairs: Sequence[tuple[Figure, _Sample]]) -> Iterator[Evidence]:
    """The evidence for each statistic that all the figures equal, each in its own column.

    A row of totals may mix sums and means.
    """
    names = [sample.names(value) for value, sample in pairs]
    shared = [name for name in names[0] if all(name in own for own in names)]
    if not shared and all("sum" in own or "mean" in own for own in names):
        shared = ["sum"]
    if shared:
        chance = max(math.prod(sample.chance_of(value) for value, sample in pairs), 1e-12)
        for name in shared:
            yield Evidence(_SHARES.get(name, _OTHER_SHARE) / chance, name)


def find_summaries(
    entries: Sequence[Entry], *, by_word: bool = True, never_first: Collection[str] = ()
) -> dict[int, Mark]:
    """The mark of each entry that is a summary or may be one, by its place among the entries.

    With `by_word`, an entry labelled "Mean" or the like is left out whatever its figures; otherwise such a label is
    only odd. `never_first` names statistics with which no summary starts, since a true entry is too easily one.
    """
    if not by_word:
        entries = [e._replace(label=Label.ODD) if e.label is Label.STATISTIC else e for e in entries]
    search = _Search(entries, never_first)
    search.find_subtotals()
    search.find_blocks()
    search.find_means_of_sets()
    return dict(sorted(search.marks.items()))


def _stands_out(label: Label) -> bool:
    return label in (Label.ODD, Label.STATISTIC)


class _Search:
    def __init__(self, entries: Sequence[Entry], never_first: Collection[str]) -> None:
        self._entries, self._never_first = entries, never_first
        self._labels = [entry.label for entry in entries]
        runs = (list(run) for odd, run in groupby(range(len(entries)), self._is_odd) if odd)
        self._odd_runs = [range(run[0], run[-1] + 1) for run in runs]
        tops = (run for run in self._odd_runs[:1] if run.start == 0 and run.stop < len(entries))
        self._top = next((run for run in tops if len(run) <= _LONGEST_SUMMARY), range(0))
        self._gaps = [at for at, entry in enumerate(entries) if at and entry.is_apart]
        self._is_long = len(entries) > _LONGEST_SEARCHED
        self._section_start = 0
        self.marks: dict[int, Mark] = {}

    def _is_odd(self, at: int) -> bool:
        return _stands_out(self._labels[at])

    def _section(self, span: range) -> Section:
        is_member = [at not in self.marks or self.marks[at].is_used for at in span]
        members = [self._entries[at].figures for at, kept in zip(span, is_member, strict=True) if kept]
        return Section(members or [[None] * len(self._entries[0].figures)])

    def find_subtotals(self) -> None:
        """Judge the odd labels that recur.

        If such a row always equals a statistic of the section above it, the label marks subtotals. If it seldom does,
        the label is an ordinary name.
        """
        by_name: dict[str, list[tuple[int, str]]] = defaultdict(list)
        for before, run in pairwise([range(0), *self._odd_runs]):
            section = self._section(range(before.stop, run.start)[-_LONGEST_SECTION:])
            for at in run[:_LONGEST_SUMMARY]:
                by_name[self._entries[at].name].append(
                    (at, section.evidence(self._entries[at].figures).statistic)
                )
        for found in (found for name, found in by_name.items() if name and len(found) > 1):
            matches = sum(bool(statistic) for _, statistic in found)
            varies = len({tuple(self._entries[at].figures) for at, _ in found}) > 1
            for at, _ in found:
                if matches == len(found):
                    self._labels[at] = Label.STATISTIC
                elif self._labels[at] is Label.ODD and 2 * matches <= len(found) and varies:
                    self._labels[at] = Label.FREE

    def find_blocks(self) -> None:
        count = len(self._entries)
        if self._top:
            self._weigh_top(self._top)
        ends = {count, *(run.stop for run in self._odd_runs if run.start), *self._gaps}
        near = {end - back for end in (*ends, self._top.stop) for back in range(_LONGEST_SUMMARY)}
        ends |= set(self._finer_ends()) - near
        for end in sorted(ends):
            if not self._is_long or end > count - 2 * _LONGEST_SUMMARY or self._is_odd(end - 1):
                self._weigh_ending_at(end)
        for at, label in enumerate(self._labels):
            if label is Label.ODD and at not in self.marks:
                self.marks[at] = Mark(True, _ODD, "mention")
            if label is Label.STATISTIC and (at not in self.marks or self.marks[at].doubt):
                self.marks[at] = Mark(False, "a statistic, not a measurement", "mention")

    def _finer_ends(self) -> list[int]:
        """The position after each run of entries that have more digits than most, as a mean has."""
        slacks = [
            min((value.slack for value in entry.figures if value), default=0) for entry in self._entries
        ]
        usual = median(slacks) if slacks else 0
        return [at for at in range(1, len(slacks)) if slacks[at - 1] < usual <= slacks[at]]

    def _weigh_top(self, top: range) -> None:
        below = Section(
            [entry.figures for entry in self._entries[top.stop :] if not _stands_out(entry.label)]
        )
        blocks = [self._weigh(top[:length], [below], _AT_EITHER_END) for length in range(1, len(top) + 1)]
        self._decide(blocks, ask_if_odd=True)

    def _weigh_ending_at(self, end: int) -> None:
        """Weigh every block that ends here against the others, and against there being none."""
        is_last = end == len(self._entries)
        blocks = []
        for start in range(
            end - 1, max(end - _LONGEST_SUMMARY, self._section_start, self._top.stop, 1) - 1, -1
        ):
            if self._is_long and not (self._is_odd(start) or self._entries[start].is_apart):
                break
            odds = _AT_EITHER_END if is_last else _INSIDE
            is_set_apart = self._entries[start].is_apart and start in self._gaps[:1] + self._gaps[-1:]
            if is_set_apart and len(self._gaps) < 3:
                odds *= _AFTER_A_GAP
            sections = self._sections_above(start)
            block = self._weigh(range(start, end), sections, odds)
            if start == end - 1 and self._is_harmless(start, sections):
                block = block._replace(odds=min(block.odds, _ASKED))
            if is_last or self._is_supported(block, sections):
                blocks.append(block)
        if self._decide(blocks, ask_if_odd=is_last):
            self._section_start = end

    def _is_supported(self, block: "_Block", sections: Sequence[Section]) -> bool:
        """Whether any figure of the block is a statistic or is unusual. In mid-table, an odd label is not enough."""
        return any(
            statistic or any(section.is_unusual(self._entries[at].figures) for section in sections)
            for at, statistic in block.statistics.items()
        )

    def _is_harmless(self, at: int, sections: Sequence[Section]) -> bool:
        """Whether the entry is an ordinary figure with an ordinary label, and so not worth a question.

        By chance alone, about one survey in twelve ends in its own mean.
        """
        entry = self._entries[at]
        is_alike = self._labels[at] in (Label.NUMBERED, Label.PLAIN) and not entry.is_apart
        is_single = sum(value is not None for value in entry.figures) < _LEAST_SUMMED_UP
        return is_alike and is_single and not any(section.is_unusual(entry.figures) for section in sections)

    def _sections_above(self, start: int) -> list[Section]:
        """The entries since the last summary, those since the last gap, and near the end all of them."""
        last_gap = max((gap for gap in self._gaps if gap < start), default=0)
        firsts = {first for first in (self._section_start, last_gap) if start - first <= _LONGEST_SECTION}
        if len(self._entries) - start <= 2 * _LONGEST_SUMMARY:
            firsts.add(0)
        return [self._section(range(first, start)) for first in sorted(firsts)]

    def _weigh(self, block: range, sections: Sequence[Section], odds: float) -> "_Block":
        """The odds that the block is a summary, from its prior `odds`. A summary never gives one statistic twice."""
        given: list[list[str]] = [[] for _ in sections]
        found = {}
        for at in block:
            barred = self._never_first if at == block[0] else ()
            figures = self._entries[at].figures
            options = [
                section.evidence(figures, [*barred, *own])
                for section, own in zip(sections, given, strict=True)
            ]
            best = max(options, default=Evidence(_UNEXPLAINED))
            for own, evidence in zip(given, options, strict=True):
                own += [best.statistic] if evidence == best and len(figures) < _LEAST_SUMMED_UP else []
            odds *= _LABEL_WEIGHTS[self._labels[at]] * best.weight
            if not self._is_odd(at):
                odds *= _UNLABELLED_AMONG_LABELLED if self._is_odd(block[-1]) else 1
                if not best.statistic and best.weight <= _UNEXPLAINED:  # nothing at all speaks against it
                    return _Block(0, {})
            found[at] = best.statistic
        return _Block(odds, found)

    def _decide(self, blocks: Sequence["_Block"], ask_if_odd: bool) -> bool:
        """Mark each entry by the share of the odds in which it is part of a summary. True if any is left out."""
        total, marks = 1 + sum(block.odds for block in blocks), {}
        for at in {at for block in blocks for at in block.statistics}:
            within = [block for block in blocks if at in block.statistics]
            likeliest = max(within, key=lambda block: block.odds)
            if mark := self._mark_within(
                likeliest, at, sum(block.odds for block in within) / total, ask_if_odd
            ):
                marks[at] = mark
        self.marks |= marks
        return not all(mark.is_used for mark in marks.values())

    def _mark_within(self, block: "_Block", at: int, probability: float, ask_if_odd: bool) -> Mark | None:
        found, label = block.statistics, self._labels[at]
        proven = [other for other in found if found[other] or self._labels[other] is Label.STATISTIC]
        # An entry without proof of its own must follow a proven one, or be shown by them to be no member.
        if not proven or (at < min(proven) and probability < _BEYOND_DOUBT):
            probability = min(probability, _LEFT_OUT)
        mark = _mark(probability, found[at], label, ask_if_odd)
        if mark is None or mark.is_used or label is Label.STATISTIC or found[at] in _MAY_STAND_ALONE:
            return mark
        # A thin spot may equal the range or the count by chance, and these seldom stand alone.
        return replace(mark, doubt="warn") if proven == [at] or probability < _SURE else mark

    def find_means_of_sets(self) -> None:
        """Mark the means of a table in which every set of one size ends in its mean, as in 1-A, 1-B, 1-M."""
        places = [at for at in range(len(self._entries)) if at not in self.marks or self.marks[at].is_used]
        if self._is_long or not places or len(self._entries[0].figures) > 1:
            return
        values = [value for at in places for value in self._entries[at].figures if value]
        for size in range(3, min(len(values) // 2, _LONGEST_SET + 1) + 1):
            if len(values) % size == 0 and (chance := _chance_of_sets(values, size)) < _FAR_HIT:
                is_sure = chance < _FAR_HIT**2
                if is_sure:  # every entry is accounted for
                    self.marks = {at: mark for at, mark in self.marks.items() if not mark.is_used}
                mark = _mark(1 if is_sure else 0.5, "mean", Label.PLAIN, True)
                self.marks |= {at: mark for at in places[size - 1 :: size] if mark}
                return


class _Block(NamedTuple):
    odds: float
    statistics: dict[int, str]  # of each entry, by its place; empty text where it is none


def _mark(probability: float, statistic: str, label: Label, ask_if_odd: bool) -> Mark | None:
    if probability > _LEFT_OUT and statistic:
        return Mark(False, f"the {statistic} of the readings", "" if probability > _SURE else "mention")
    if probability > _LEFT_OUT and _stands_out(label):
        return Mark(False, "part of a summary", "warn")
    reason = f"equals the {statistic} of the others" if statistic else "stands beside a summary"
    if label is Label.ODD and not statistic:
        reason = _ODD
    if probability > _ASKED or (label is Label.ODD and ask_if_odd):
        is_slight = statistic in _AMONG_THE_READINGS and not _stands_out(label)
        return Mark(True, reason, "warn" if is_slight else "ask")
    return Mark(True, reason, "mention") if probability > _MENTIONED else None


def _chance_of_sets(values: Sequence[Figure], size: int) -> float:
    """The probability that every set of `size` would end in its mean by chance. It is 1 if any set does not."""
    chance = 1.0
    for last in range(size - 1, len(values), size):
        numbers = [value.number for value in values[last - size + 1 : last]]
        if not values[last].equals(fmean(numbers)):
            return 1.0
        # The width that rounding leaves, times the height of a normal curve at its middle.
        chance *= min(2 * values[last].slack / (math.sqrt(2 * math.pi) * stdev(numbers) or 1e-300), 1.0)
    return chance


def summary_rows(table: Table, columns: Sequence[Column], labels: Sequence[Column]) -> dict[int, Mark]:
    """The marks of the rows, by their numbers. `columns` hold the measurements, and `labels` what names the rows."""

    @cache
    def read(cell: Cell) -> Figure | None:
        return figure(table, cell)

    lines = ((row, [read(row.cells[column.index]) for column in columns]) for row in table.rows)
    filled = [(row, figures) for row, figures in lines if any(figures)]
    rows = [row for row, _ in filled]
    judged = row_labels(rows, labels, columns[0]) if rows else []
    if set(judged) <= {Label.STATISTIC}:  # then they are what there is to fit
        return {}
    if not labels:
        judged = [Label.ODD if _stands_under_a_word(table, row) else Label.PLAIN for row in rows]
    gaps = _gaps(rows)
    entries = [
        Entry(label, figures, row.number in gaps, label_name(row, labels) if _stands_out(label) else "")
        for (row, figures), label in zip(filled, judged, strict=True)
    ]
    return {rows[at].number: mark for at, mark in find_summaries(entries).items()}


def _stands_under_a_word(table: Table, row: Row) -> bool:
    """Whether one of the last rows has only a word above it, which is its label in a table without labels."""
    if len(table.rows) > _LONGEST_SEARCHED or row.number < table.rows[-1].number - 2 * _LONGEST_SUMMARY:
        return False
    above, below = table.row(row.number - 1), table.row(row.number + 1)
    texts = [cell_text(cell) for cell in above.cells] if above else []
    is_word = any(map(str.isalpha, "".join(texts))) and not any(
        figure(table, text) or says_no_value(text) for text in texts if text
    )
    return is_word and not (below and any(figure(table, cell) for cell in below.cells))


def _gaps(rows: Sequence[Row]) -> set[int]:
    """The rows that follow a gap, unless gaps are the rule."""
    found = {row.number for above, row in pairwise(rows) if row.number > above.number + 1}
    return found if 2 * len(found) <= len(rows) else set()


def mark_summary_rows(sheet: SheetReading, columns: Sequence[Column]) -> None:
    """Propose the fate of each row that sums up others in these `columns`, or may do so."""
    counts = sheet.columns("count")
    labels = [column for column in sheet.table.columns if column not in (*columns, *counts)]
    table, found = (
        sheet.table,
        {place for place, mark in sheet.cells.items() if not (mark.is_used or mark.is_stated)},
    )
    if found:  # the footers of short columns, which stand beside readings
        rows = [
            row._replace(
                cells=tuple("" if (row.number, at) in found else cell for at, cell in enumerate(row.cells))
            )
            for row in table.rows
        ]
        table = replace(table, rows=rows)
    for number, mark in summary_rows(table, columns, labels).items():
        sheet.propose(number, mark)


def summary_columns(table: Table, columns: Sequence[Column]) -> dict[Column, str]:
    """The columns at either end that are in every row one statistic of those between, each with its name."""
    # Only the upper rows are checked, so as to stay above any footer.
    rows = table.rows[: min(max(len(table.rows) // 2, _LEAST_SUMMED_UP + 1), _ROWS_CHECKED)]
    read = {column: figures(table, column, rows) for column in columns} if len(columns) > 2 else {}
    stems = {column: stem(column.name) if column.name else column.letters for column in read}
    series, best = Counter(stems.values()), dict[Column, str]()
    for start in range(min(_MOST_SUMMARY_COLUMNS + 1, len(read) - 1)):
        for end in range(len(read), max(len(read) - _MOST_SUMMARY_COLUMNS, start + 2) - 1, -1):
            section, found = Section([read[column] for column in columns[start:end]]), {}
            for column in (*columns[:start], *columns[end:]):
                is_of_series = series[stems[column]] > 2 or stems[column] in map(
                    stems.get, columns[start:end]
                )
                if name := _statistic_in_every_row(section, read[column], is_of_series):
                    found[column] = name
            best = max(best, found, key=len)
    return best


def _statistic_in_every_row(section: Section, values: Figures, is_of_series: bool) -> str:
    """The name of the statistic that the column gives in every row, or empty text.

    A column of a series such as A, B, C can be the maximum throughout by chance, so only a mean counts for it.
    """
    checked = section.checkable(values)
    if sum(value is not None for value in checked) < _LEAST_SUMMED_UP:
        return ""
    weight, name = section.evidence(checked)
    return (
        name if not is_of_series or (name == "mean" and weight > _OF_A_SERIES and section.scatters()) else ""
    )
