"""Proposes which columns of a survey hold the readings.

Every other column of numbers must be accounted for, by its heading or by its arithmetic. One that is not stays open,
and then draws a question here or a critical notice from the pipeline, however unlike the readings its numbers are.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from coverlife.advice import advise
from coverlife.errors import InputError, listed, quoted, refuse
from coverlife.inputs.reader_options import ReadOptions
from coverlife.measurements.ages import mentions
from coverlife.measurements.arithmetic import WORDLESS, is_even, is_index
from coverlife.measurements.headings import says
from coverlife.measurements.questions import naming, which_column
from coverlife.measurements.summaries import summary_columns
from coverlife.measurements.surveys.measurand import Measurand
from coverlife.measurements.surveys.numbers import (
    AKIN,
    ALIKE,
    Numbers,
    are_alike,
    holds_profiles,
    is_statistic_column,
    keep_one_order,
    longest_series,
)
from coverlife.notices import caution, grave
from coverlife.tables.grid import cell_text
from coverlife.tables.reading import SheetReading
from coverlife.tables.table import Column, Table
from coverlife.tables.words import words

_LEAST_POOLED = 3  # columns that are pooled for their likeness alone
_LEAST_IN_ORDER = 8  # rows
_LIST = re.compile(r"[\d.]+(?:[,;/ ]+[\d.]+)+")
_DATE = re.compile(r"(?<!\d)(?:(?:19|20)\d\d(?!\d)|\d+ ?(?:years?|yrs?|months?|days?)\b)")


def _columns(found: Iterable[Numbers]) -> list[Column]:
    return [numbers.column for numbers in found]


def _without(found: Iterable[Numbers], unwanted: Sequence[Numbers]) -> list[Numbers]:
    return [numbers for numbers in found if numbers not in unwanted]


class ColumnChoice:
    """Chooses the columns of readings on one sheet."""

    def __init__(self, sheet: SheetReading, measurand: Measurand, options: ReadOptions) -> None:
        self._sheet, self._table, self._measurand = sheet, sheet.table, measurand
        self._option = f"{measurand.role}_column"
        every = (Numbers(sheet, column, measurand, options) for column in sheet.table.columns)
        self._numeric = [numbers for numbers in every if numbers.is_numeric]
        self._stems = Counter(numbers.stem for numbers in self._numeric)

    def assign(self, is_expected: bool) -> None:
        """Give the columns of readings their role. If readings are expected, no heading or title need say so."""
        sheet, role = self._sheet, self._measurand.role
        undecided = [numbers for numbers in self._numeric if numbers.column.index not in sheet.roles]
        likely = [numbers for numbers in undecided if numbers.could_be_readings(())]
        candidates = [numbers for numbers in undecided if numbers.could_be_readings(likely[-_LEAST_POOLED:])]
        self._set_aside(
            [numbers for numbers in undecided if numbers.is_design_value], "gives the figure as designed"
        )
        if stated := sheet.columns(role):
            self._unexplained(candidates, [numbers for numbers in self._numeric if numbers.column in stated])
        elif not sheet.is_settled(role):
            sheet.assign(_columns(self._choose(candidates, is_expected)), role)

    def _choose(self, candidates: Sequence[Numbers], is_expected: bool) -> list[Numbers]:
        named = [numbers for numbers in candidates if numbers.is_named]
        others = _without(candidates, named)
        if len(named) == 1 and self._is_corner_of_grid(named[0], others):
            self._set_aside([named.pop()], "labels the rows")
        if named:
            named = self._without_the_drawing(named, others)
            return self._of_named(named, _without(others, named))
        self._refuse_lists()
        if headed := [numbers for numbers in others if self._measurand.heads(numbers.column.group)]:
            self._unexplained(_without(others, headed), headed)
        if headed or self._is_announced(others):
            return self._of_unnamed(headed or others, may_pool=True)
        if (is_expected and not holds_profiles(self._table)) or any(
            numbers.is_intended for numbers in others
        ):
            return self._of_unnamed(others, may_pool=False)
        self._unexplained(others)
        return []

    def _is_announced(self, candidates: Sequence[Numbers]) -> bool:
        """Whether a title, the corner of a grid, or `Actual` beside `Nominal cover` tells of readings."""
        table, measurand = self._table, self._measurand
        if measurand.is_announced(table) or measurand.heads(table.columns[0].heading):
            return True
        has_drawing = any(numbers.is_intended for numbers in self._numeric)
        measured = (numbers.column for numbers in candidates if numbers.says_measured)
        return any(has_drawing or measurand.titles(column.heading) for column in measured)

    def _refuse_lists(self) -> None:
        for column in self._table.columns:
            cells = (cell_text(row.cells[column.index])[:200] for row in self._table.rows[:5])
            if self._measurand.heads(column.heading) and any(map(_LIST.fullmatch, cells)):
                raise refuse(
                    f"{column} holds several numbers in a cell.",
                    'Give each reading a cell of its own, as a spreadsheet\'s "Text to Columns" does.',
                    self._table.where(self._table.header_row, column),
                )

    def _is_corner_of_grid(self, corner: Numbers, others: Sequence[Numbers]) -> bool:
        """Whether the heading is a title, which merely stands over the labels of a grid's rows."""
        block = [numbers for numbers in others if numbers.column.index > corner.column.index]
        summaries = summary_columns(self._table, _columns(block))
        block = [numbers for numbers in block if numbers.column not in summaries and not numbers.is_statistic]
        spanned = [numbers for numbers in block if numbers.column.group == corner.column.heading]
        if spanned and (corner.is_position or not corner.is_usual):
            return True
        if len(spanned) > 1:
            raise self._question([corner, *spanned], spanned, [corner, *spanned])
        return bool(block) and corner.is_position and self._is_axis_of(corner, block)

    def _is_axis_of(self, corner: Numbers, block: Sequence[Numbers]) -> bool:
        """Numbers that run in steps label a grid's rows, unless they may as well be classes of the readings."""
        if not all(numbers.is_usual for numbers in block):
            return False
        if (
            is_index(corner.values)
            and min(corner.values) <= 1
            and (corner.unit is None or not corner.is_usual)
        ):
            return True
        is_grid = len(block) > 1 and are_alike(block, AKIN)
        if is_grid and corner.is_usual and not self._sheet.is_settled("count"):
            raise self._question([corner, *block], block)
        return is_grid and not corner.is_usual

    # Where some columns are headed as the readings

    def _without_the_drawing(self, named: Sequence[Numbers], others: Sequence[Numbers]) -> list[Numbers]:
        """The `named` columns without those that only repeat a few round figures, as a drawing's cover does.

        They are set aside only if exactly one column is headed as measured and scatters.
        """
        measured = [
            numbers for numbers in (*named, *others) if numbers.says_measured and not numbers.is_as_drawn
        ]
        drawn = [numbers for numbers in named if numbers.is_as_drawn and numbers.is_repetitive]
        if len(measured) != 1 or not drawn or not measured[0].unit:
            return list(named)
        self._set_aside(drawn, "repeats a few figures, as a drawing does")
        return _without(named, drawn) or measured

    def _of_named(self, named: Sequence[Numbers], others: Sequence[Numbers]) -> list[Numbers]:
        readings = self._of_one_thing(named)
        rivals = self._unexplained(_without((*named, *others), readings), readings)
        if following := self._under_same_heading(readings[-1], rivals):
            together = [*readings, *following]
            if len(together) >= _LEAST_POOLED and are_alike(together, ALIKE):
                return self._pooled(together)
            raise self._question(together, together, readings)
        if self._measurand.varies_within_spot:
            extremes = [numbers for numbers in rivals if numbers.is_statistic and numbers.bounds(readings[0])]
            self._set_aside(extremes, "gives an extreme at each location")
        self._set_aside(
            [numbers for numbers in rivals if numbers.sums_up(readings[0])], "sums up the readings"
        )
        self._ask_if_worked_out(readings, rivals)
        self._ask_if_as_drawn(readings, rivals)
        return readings

    def _of_one_thing(self, named: Sequence[Numbers]) -> list[Numbers]:
        """The columns to pool, among those headed as readings. If they form no one series, the user is asked."""
        single = [numbers for numbers in named if not numbers.is_statistic]
        if not single and self._measurand.varies_within_spot:  # a spot's mean is its reading
            single = [numbers for numbers in named if says(numbers.column.heading, "middle")]
        if not single and not self._sheet.is_chosen:  # it may well turn out to sum up the other sheets
            return list(named)
        found = self._without_derived(single or named)
        if len(found) == 1 or self._form_one_series(found):
            return found
        raise (
            self._question(found, found)
            if single
            else statistics_alone(self._table, _columns(found), self._measurand)
        )

    def _form_one_series(self, found: Sequence[Numbers]) -> bool:
        """Whether they are numbered or lettered alike, and are not two visits or two layers of bars."""
        headings = [numbers.column.heading for numbers in found]
        are_numbered = len({re.sub(r"\d+", "", words(heading)) for heading in headings}) == 1
        if not are_numbered and len({(numbers.stem, numbers.column.unit) for numbers in found}) > 1:
            return False
        if self._measurand.has_ages and all(any(mentions(self._table, heading)) for heading in headings):
            return True
        are_dated = len({date for heading in headings for date in _DATE.findall(heading)}) > 1
        return not are_dated and not keep_one_order(found, _LEAST_IN_ORDER)

    def _under_same_heading(self, last: Numbers, rivals: Sequence[Numbers]) -> list[Numbers]:
        """The columns that continue the heading of `last`: it is merged over them, or cut short as in Cover 1, 2, 3."""
        following = [
            numbers
            for numbers in rivals
            if numbers.column.index > last.column.index and numbers.stem in WORDLESS
            if 2 * len(numbers.values) > len(last.values)
            if not numbers.column.heading or are_alike([last, numbers], ALIKE)
        ]
        adjoins = bool(following) and following[0].column.index == last.column.index + 1
        return following if adjoins and not self._sheet.is_settled("count") else []

    def _ask_if_worked_out(self, readings: Sequence[Numbers], rivals: Sequence[Numbers]) -> None:
        """Ask which to use if the column headed as the readings is each row's mean or minimum of other columns."""
        series, headed = longest_series(rivals), readings[0].column
        if len(series) < 2 or headed not in summary_columns(self._table, [*_columns(series), headed]):
            return
        if self._measurand.varies_within_spot:
            self._set_aside(series, f"is summed up by column {headed.letters}")
            return
        use_series, use_headed = (
            naming(self._table, self._option, _columns(found)) for found in (series, readings)
        )
        raise refuse(
            f"{headed} is calculated from {listed(list(map(str, _columns(series))))}, and scatters less.",
            advise(
                "To use the single readings, give ",
                use_series,
                ". To use it all the same, give ",
                use_headed,
                ".",
            ),
            self._table.where(self._table.header_row, headed),
        )

    def _ask_if_as_drawn(self, readings: Sequence[Numbers], rivals: Sequence[Numbers]) -> None:
        """Ask which to use if the readings look like a drawing's figures, and another column scatters like a survey."""
        if all(numbers.is_as_drawn for numbers in readings):
            is_repetitive = all(numbers.is_repetitive for numbers in readings)
            scattered = (numbers for numbers in rivals if not numbers.is_as_drawn)
            if likelier := [
                numbers for numbers in scattered if numbers.says_measured or (is_repetitive and numbers.unit)
            ]:
                raise self._question([*likelier, *readings], likelier)

    # Where no column is headed as the readings

    def _of_unnamed(self, candidates: Sequence[Numbers], may_pool: bool) -> list[Numbers]:
        single = [numbers for numbers in candidates if not numbers.is_statistic]
        if self._sheet.is_chosen and candidates and not single:
            raise statistics_alone(self._table, _columns(candidates), self._measurand)
        if len(single) == 1 and not is_index(single[0].values):
            self._unexplained(_without(candidates, single), single)
            return single
        left = [numbers for numbers in self._unexplained(candidates) if numbers in single]
        # Beside a column of classes, the other numbers would be counts.
        classes = list(filter(_may_be_classes, _without(single, left)))
        if not left or (len(left) == 1 and not classes):
            return left
        if may_pool and (pooled := self._as_one_block(left)):
            return pooled
        likely = [numbers for numbers in left if numbers.is_usual]
        alike = [numbers for numbers in likely if are_alike([likely[-1], numbers], ALIKE)]
        raise self._question([*likely, *classes, *_without(left, likely)], longest_series(left), alike, left)

    def _as_one_block(self, left: list[Numbers]) -> list[Numbers]:
        """The columns of a grid: a series of headings, or several of like numbers. Empty if they are neither."""
        likely, series = [numbers for numbers in left if numbers.is_usual], longest_series(left)
        if len(series) > 1 and series == likely and are_alike(series, AKIN):
            return series
        # Beside R1, R2, R3, a column of another name holds something else, however like its numbers.
        has_stranger = _LEAST_POOLED <= len(series) < len(left) < 2 * len(series)
        is_block = len(left) >= _LEAST_POOLED and left == likely and are_alike(left, ALIKE)
        return self._pooled(left) if is_block and not has_stranger else []

    # Accounting for the others

    def _set_aside(self, found: Iterable[Numbers], reason: str) -> None:
        for numbers in found:
            self._sheet.set_aside(numbers.column, reason)

    def _unexplained(self, candidates: Sequence[Numbers], readings: Sequence[Numbers] = ()) -> list[Numbers]:
        """Set aside each candidate that its arithmetic accounts for, and return the others."""
        undecided = (numbers for numbers in candidates if numbers.column.index not in self._sheet.roles)
        ordered = sorted([*undecided, *readings], key=lambda numbers: numbers.column.index)
        left = []
        for numbers in _without(self._without_derived(ordered, readings), readings):
            is_of_series = numbers.column.heading and self._stems[numbers.stem] > 2 and numbers.is_usual
            if not is_of_series and (reason := numbers.pattern()):
                self._set_aside([numbers], reason)
            else:
                left.append(numbers)
        return left

    def _without_derived(self, found: Sequence[Numbers], readings: Sequence[Numbers] = ()) -> list[Numbers]:
        """Set aside the columns that are a statistic of each row, or a copy in another unit, and return the others."""
        varied = (numbers for numbers in found if not is_index(numbers.values))
        summaries = summary_columns(self._table, _columns(varied))
        reasons = {column: f"is the {name} of each row" for column, name in summaries.items()}
        for first, second in pairwise(numbers for numbers in found if numbers.column not in summaries):
            if second.converts(first):
                kept, copy = (second, first) if second in readings else (first, second)
                reasons[copy.column] = f"repeats column {kept.column.letters} in another unit"
        derived = [numbers for numbers in _without(found, readings) if numbers.column in reasons]
        for numbers in derived:
            self._set_aside([numbers], reasons[numbers.column])
        return _without(found, derived)

    def _pooled(self, found: list[Numbers]) -> list[Numbers]:
        if keep_one_order(found, 3):
            raise self._question(found, found)
        names = listed(list(map(str, _columns(found))))
        text = f"{names} hold similar numbers, so all count as readings. If not, choose with "
        self._sheet.notices.append(
            caution(advise(text, self._measurand.option("column"), "."), code="columns-pooled")
        )
        return found

    def _question(self, candidates: Sequence[Numbers], *pools: Sequence[Numbers]) -> InputError:
        noun, columns = self._measurand.noun, _columns(candidates)
        for column in columns:
            self._sheet.doubt_column(column, f"could be the {noun}")
        return which_column(
            self._table, f"The {noun}", self._option, columns, "To pool several", *map(_columns, pools)
        )


def _may_be_classes(numbers: Numbers) -> bool:
    return is_even(numbers.values) and numbers.is_usual and not is_index(numbers.values)


def statistics_alone(table: Table, columns: Sequence[Column], measurand: Measurand) -> InputError:
    """The question for a table that gives only each member's least, mean and the like."""
    (problem,) = which_column(table, f"The {measurand.noun}", f"{measurand.role}_column", columns).problems
    if measurand.varies_within_spot:
        return InputError(problem)
    fix = advise(
        "None holds single readings, whose scatter decides the result. Ask for those, or enter a distribution from "
        "the mean and the standard deviation in place of the table. Or else: ",
        problem.fix,
    )
    return InputError(replace(problem, fix=fix))


def warn_of_statistics(sheet: SheetReading, measurand: Measurand) -> None:
    """Warn of readings that are headed as a statistic, even if the user chose them, or as a drawing's figure."""
    for column in sheet.columns(measurand.role):
        is_spot_mean = measurand.varies_within_spot and says(column.heading, "middle")
        if is_statistic_column(column) and not is_spot_mean:
            sheet.doubt_column(column, "is calculated from readings")
            place = f"{column} in the sheet {quoted(sheet.name)}" if sheet.name else column
            text = (
                f"{place} is calculated from readings, so its scatter is too small. Give the single readings."
            )
            sheet.notices.append(grave(text, code="statistics-as-readings"))
        elif says(column.heading, "intended") and not sheet.role(column).is_stated:
            text = f"{column} is read as the survey, though it is headed as the drawing's figure. To confirm it, give "
            sheet.doubt_column(column, "is headed as the drawing's figure")
            confirm = naming(sheet.table, f"{measurand.role}_column", [column])
            sheet.notices.append(grave(advise(text, confirm, "."), code="design-values-as-readings"))
