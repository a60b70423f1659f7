"""Reads a phenolphthalein survey: a depth of carbonation for each spot, perhaps beside its cover."""

from collections.abc import Iterator, Sequence
from statistics import geometric_mean

from coverlife.inputs.reader_options import CARBONATION as KIND
from coverlife.inputs.reader_options import ReadOptions
from coverlife.inputs.units import LENGTH, TIME
from coverlife.measurements.cells import Amount, NoUnit, Unreadable, read_amount
from coverlife.measurements.column_units import AGE, CARBONATION, unit_of
from coverlife.measurements.headings import is_carbonation, says
from coverlife.measurements.records import DepthSurvey, Reading
from coverlife.measurements.surveys.counts import COUNT
from coverlife.measurements.surveys.measurand import Measurand, Spot
from coverlife.measurements.surveys.read import Survey, find_survey, read_survey
from coverlife.notices import Notice, caution, grave
from coverlife.tables.grid import Cell
from coverlife.tables.read import Book, Source
from coverlife.tables.reading import SheetReading, asking

_DEEPEST = 500.0  # mm
_USUAL_MEDIAN = (1.0, 80.0)  # mm
_INCH = LENGTH.unit("in").factor
_STEPS = (_INCH / 4, 5.0, _INCH / 8, _INCH / 10, _INCH / 16, 1.0)  # mm, the coarsest first
_FINEST = 0.5  # mm: the indicator's edge is no sharper
_FEWEST_TO_SHOW_A_STEP = 8  # readings; fewer could all be multiples of a coarse step by chance


def _depth(amount: Amount, cell: Cell) -> float:
    depth = amount.unit.to_fixed(amount.number)
    if not 0 <= depth < _DEEPEST:
        raise Unreadable(cell, f"is not a depth between 0 and {_DEEPEST:.0f} mm")
    return depth / 2 if amount.sign == "<" else depth


MEASURED_DEPTH = Measurand(
    KIND,
    CARBONATION,
    "carbonation depth",
    heads=is_carbonation,
    titles=lambda text: says(text, "carbonation word"),
    usual=(0.0, 100.0),
    value=_depth,
    other_roles=(COUNT, AGE.name),
    varies_within_spot=True,
)


def read_depths(source: Source | Book, options: ReadOptions) -> DepthSurvey:
    """Every depth of carbonation in a table, and how it was read."""
    return _as_depths(read_survey(source, MEASURED_DEPTH, options), options)


def find_depths(source: Source | Book, options: ReadOptions, is_expected: bool) -> DepthSurvey | None:
    """As `read_depths`, but None if the table holds no depths. If they are expected, they need no heading."""
    survey = find_survey(source, MEASURED_DEPTH, options, is_expected)
    return _as_depths(survey, options) if survey.spots else None


def _as_depths(survey: Survey, options: ReadOptions) -> DepthSurvey:
    """The survey as a `DepthSurvey`. A depth of zero counts as half the resolution, since its logarithm is needed."""
    spots, values = survey.spots, [spot.value for spot in survey.spots]
    bounds = [2 * spot.value for spot in spots if spot.sign == "<" and spot.value]
    resolution = min(bounds, default=_resolution(values))
    depths = tuple(value or resolution / 2 for value in values)
    survey.reading.notices += _warnings(depths, values.count(0), len(bounds), resolution)
    with asking(survey.reading):
        ages = [age for sheet in survey.reading.used_sheets for age in _ages(sheet, spots, options)]
    cells, groups = tuple(spot.cell for spot in spots), tuple(spot.group for spot in spots)
    return DepthSurvey(depths, cells, groups, tuple(ages), Reading.of(survey.reading))


def _resolution(depths: Sequence[float]) -> float:
    """The step in which the depths were read, in mm."""
    measured = [depth for depth in depths if depth]
    for step in _STEPS:
        fits = all(abs(depth / step - round(depth / step)) < 1e-6 for depth in measured)
        if fits and (step == 1 or len(measured) >= _FEWEST_TO_SHOW_A_STEP):
            return step
    return _FINEST


def _warnings(depths: Sequence[float], zeros: int, bounds: int, resolution: float) -> Iterator[Notice]:
    rules = []
    if zeros:
        rules.append(f"a depth of zero counts as {resolution / 2:.3g} mm ({zeros} of them)")
    if bounds:
        rules.append(f'a bound such as "<1" counts as half of it ({bounds} of them)')
    if rules:
        yield caution(
            f"Depths below the survey's resolution are taken as half of it: {' and '.join(rules)}. They widen the "
            "fitted scatter, which is conservative.",
            code="depth-below-resolution",
            level="basis",
        )
    if not _USUAL_MEDIAN[0] <= (median := geometric_mean(depths)) <= _USUAL_MEDIAN[1]:
        text = f"The depth of carbonation, about {median:.3g} mm, is unusual. Check the table's unit."
        yield grave(text, code="measured-depth-unusual")


def _ages(sheet: SheetReading, spots: Sequence[Spot], options: ReadOptions) -> Iterator[float | None]:
    """The age in years of each spot on this sheet, or None unless a column gives it with its unit."""
    if not sheet.is_settled(AGE.name):
        sheet.assign([column for column in sheet.unused_columns if says(column.heading, "age")][:1], AGE.name)
    column = next(iter(sheet.columns(AGE.name)), None)
    unit = unit_of(sheet, column, AGE, options) if column else None
    for spot in (spot for spot in spots if spot.sheet is sheet):
        try:
            amount = read_amount(sheet.table, spot.row.cells[column.index], TIME, unit) if column else None
        except (Unreadable, NoUnit):
            amount = None
        yield amount.unit.to_fixed(amount.number) if amount and amount.number > 0 else None
