"""The carbonation rate from a phenolphthalein survey, and its leave-one-out cross-validation.

Each depth x, in mm at the age t in years, gives a rate x / √t. The rate at any other location has their predictive
distribution.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from coverlife.advice import advise, option
from coverlife.document.parts import Block, Sentence, Table
from coverlife.document.plots import Plot, Series
from coverlife.errors import InputError
from coverlife.fitting.cross_validation import Score, Trial, exceedance_from_the_others, rows_to_leave_out
from coverlife.fitting.predictive import plotting_positions, predictive_input, sample_size_notices
from coverlife.fitting.preposterior import preposterior_weights
from coverlife.inputs import common
from coverlife.inputs.case import Case, Values
from coverlife.inputs.files import Files
from coverlife.inputs.notation import significant
from coverlife.inputs.units import LENGTH, UnitSystem
from coverlife.measurements import Reading, ReadOptions
from coverlife.measurements.carbonation import read_depths
from coverlife.measurements.pairing import check_apart, correlation_notices, covers_beside
from coverlife.measurements.records import CoverSurvey, DepthSurvey
from coverlife.mechanisms.calibration import Calibration, CrossValidation, analysed, narrowed
from coverlife.mechanisms.carbonation import inputs, mixes
from coverlife.mechanisms.inspection_files import COVER_TABLE, SAME_AGE, InspectedFile, InspectionTable
from coverlife.notices import Notice, grave, note
from coverlife.numerics import Array
from coverlife.tables.read import TableFile
from coverlife.tables.write import Sheet

MIN_DEPTHS = 4
MAX_LEFT_OUT = 2000


_DISPLACED = (*(other for other in inputs.INPUTS if other.measured_by and other != inputs.RATE), *mixes.MIX)
_MIN_FOR_PREPOSTERIOR = 3
_MOST_DRAWN = 200
_BAND = np.array([0.05, 0.5, 0.95])


@dataclass(frozen=True, kw_only=True)
class DepthCalibration(Calibration):
    depths: tuple[float, ...]  # as measured
    cells: tuple[str, ...]
    ages: tuple[float, ...]  # at which each was measured
    age: float  # of the structure
    covers: tuple[float, ...] = ()  # at the same locations, if the table has one beside each depth

    @property
    def depths_today(self) -> list[float]:
        """The depths, with those of an earlier visit carried forward by the square root of time."""
        return self._today(self.depths)

    def _today(self, lengths: Sequence[float]) -> list[float]:
        return [length * math.sqrt(self.age / age) for length, age in zip(lengths, self.ages, strict=True)]

    def health(self, measured: Case) -> CrossValidation:
        covers = self.covers or [measured.number(common.COVER) for _ in self.depths]
        # Scaling a location's cover with its depth keeps whether the front had reached it when it was measured.
        return DepthCrossValidation(_leave_one_out(self.depths_today, self._today(covers)), bool(self.covers))

    def is_comparable(self, written: Case) -> bool:
        return inputs.HUMIDITY in written and (inputs.RATE in written or inputs.RESISTANCE in written)

    def weights_with_more(self, count: int, values: Values) -> Array | None:
        rates = values[inputs.RATE]
        if len(self.depths) < _MIN_FOR_PREPOSTERIOR or not np.ndim(rates):
            return None
        return preposterior_weights(np.log(self.depths_today), count, np.log(rates * math.sqrt(self.age)))

    def predicted(self, probabilities: Array) -> list[float]:
        """Fractiles of the depth at any other location."""
        (rate,) = self.inputs
        rates = np.full(probabilities.shape, rate.mean)
        if rate.distribution:
            rates = rate.distribution.from_normal(special.ndtri(probabilities))
        return [sampled * math.sqrt(self.age) for sampled in rates.tolist()]

    def to_dict(self) -> dict[str, Any]:
        low, median, high = self.predicted(_BAND)
        found = {"readings": len(self.depths), "depths": list(self.depths), "rate": self.inputs[0].mean}
        return {
            "carbonation": found
            | {"ages": list(self.ages), "percentiles": {"5": low, "50": median, "95": high}}
        }

    def blocks(self, units: UnitSystem) -> Iterator[Block]:
        length, rate = LENGTH.shown(units), inputs.RATE.dimension.shown(units)
        low, median, high = (significant(length.from_fixed(depth)) for depth in self.predicted(_BAND))
        columns = {
            "Readings": str(len(self.depths)),
            "Deepest": significant(length.from_fixed(max(self.depths_today))),
            "Median": median,
            "90 % of the surface": f"{low}–{high}",
            f"Median rate, {rate.label}": significant(rate.from_fixed(self.inputs[0].mean)),
        }
        title = f"Depth of carbonation after {self.age:g} years, {length.label}"
        yield Table(title, tuple(columns), (tuple(columns.values()),), 0)

    def plots(self, units: UnitSystem) -> Iterator[Plot]:
        length, points = LENGTH.shown(units), plotting_positions(self.depths_today, _MOST_DRAWN)
        measured = Series(
            "Measured",
            [length.from_fixed(depth) for depth, _ in points],
            points=[100 * share for _, share in points],
        )
        shares = np.linspace(0.02, 0.98, 49)
        depths = [length.from_fixed(depth) for depth in self.predicted(shares)]
        yield Plot(
            f"Depth of carbonation after {self.age:g} years",
            "The line is the prediction for any other location.",
            f"Depth, {length.label}",
            "Share that is shallower, %",
            (measured, Series("Predicted", depths, line=(100 * shares).tolist())),
        )

    def sheets(self) -> Iterator[Sheet]:
        measured = zip(self.cells, self.depths, self.ages, strict=True)
        rows = [(cell, depth, depth / math.sqrt(age), age) for cell, depth, age in measured]
        yield Sheet("Carbonation", ("cell", "depth [mm]", "rate [mm/year^0.5]", "age [years]"), rows)


def _read(file: TableFile, options: ReadOptions, own: Case) -> tuple[DepthSurvey, Reading]:
    survey = read_depths(file, options)
    return survey, survey.reading


_TABLE = InspectionTable(inputs.SURVEY, inputs.SURVEY_OPTIONS, _read)


def from_survey(case: Case, files: Files) -> Calibration:
    found = _TABLE.read(case, files)
    covers: tuple[InspectedFile[CoverSurvey], ...] = ()
    if case.names(common.COVER_SURVEY):
        with suppress(InputError):  # the cover's own analysis reports it, under its own key
            covers = COVER_TABLE.read(case, files, found)
    return analysed(_analysis, narrowed(case, (common.AGE, inputs.RATE)), files, found, covers)


def _analysis(
    case: Case, found: Sequence[InspectedFile[DepthSurvey]], covers: Sequence[InspectedFile[CoverSurvey]]
) -> DepthCalibration:
    depths = [depth for file in found for depth in file.measurements.depths]
    ages = [_age_taken(case, file, stated) for file in found for stated in file.measurements.ages]
    logs = (np.log(depths) - np.log(ages) / 2).tolist()
    rate = predictive_input(case, inputs.RATE, logs, "carbonation depth")
    notices = [
        *sample_size_notices(rate, len(logs), "depths of carbonation"),
        *_age_notices(case, found, ages),
    ]
    paired: list[float] = []
    for file in found:
        if beside := _covers_in(file, covers):
            check_apart(file.measurements, beside)
            notices += map(file.worded, correlation_notices(file.measurements, beside))
            paired += covers_beside(file.measurements, beside)
    return DepthCalibration(
        table=inputs.SURVEY,
        inputs=(rate,),
        noun="depth",
        displaced=_DISPLACED,
        notices=tuple(notices),
        depths=tuple(depths),
        cells=tuple(file.place(cell) for file in found for cell in file.measurements.cells),
        ages=tuple(ages),
        age=case.number(common.AGE),
        covers=tuple(paired) if len(paired) == len(depths) else (),
    )


def _covers_in(
    file: InspectedFile[DepthSurvey], covers: Sequence[InspectedFile[CoverSurvey]]
) -> CoverSurvey | None:
    """The covers from the same file as these depths, and from the same sheet if there are any there."""
    same_file = [other for other in covers if other.name == file.name]
    same_sheet = [other for other in same_file if other.options.sheet == file.options.sheet]
    return next((other.measurements for other in (*same_sheet, *same_file)), None)


def _age_taken(case: Case, file: InspectedFile[DepthSurvey], stated: float | None) -> float:
    """The age at which a depth counts as measured.

    A depth from an earlier visit keeps its own age. Any other takes the structure's, which is conservative if it
    was measured later.
    """
    own, latest = file.age_of(stated or None, case), case.number(common.AGE)
    return own if own < (1 - SAME_AGE) * latest else latest


def _age_notices(
    case: Case, found: Sequence[InspectedFile[DepthSurvey]], ages: Sequence[float]
) -> Iterator[Notice]:
    age = case.number(common.AGE)
    stated = {own for file in found if file.age is None for own in file.measurements.ages if own}
    if later := sorted(own for own in stated if own > (1 + SAME_AGE) * age):
        span = f"{later[0]:g}" if len(later) == 1 else f"{later[0]:g} to {later[-1]:g}"
        text = (
            f"The table gives ages of {span} years, but those depths are taken as measured at the "
            f"{common.AGE.noun}, {age:g} years. Correct that, or keep the rows of one age with "
        )
        yield grave(
            advise(text, option("where"), "."), inputs.SURVEY, common.AGE, code="depths-of-other-ages"
        )
    if earlier := sum(own < age for own in ages):
        text = (
            f"{earlier:,} of the {len(ages):,} depths were measured before the age of {age:g} years. They are "
            "extrapolated to that age by the square root of time."
        )
        yield note(text, inputs.SURVEY, common.AGE, code="depths-of-earlier-visit")


def _leave_one_out(depths: Sequence[float], covers: Sequence[float]) -> Score | None:
    """The score of predicting, from the other depths, whether each has reached its cover."""
    if len(depths) < MIN_DEPTHS:
        return None
    chances = exceedance_from_the_others(depths, covers).tolist()
    rows = rows_to_leave_out(len(depths), MAX_LEFT_OUT)
    return Score.of([Trial("", "", covers[row], chances[row], depths[row] >= covers[row]) for row in rows])


@dataclass(frozen=True)
class DepthCrossValidation(CrossValidation):
    tally: Score | None
    is_paired: bool  # whether each location has its own cover

    def notices(self) -> Iterator[Notice]:
        if self.tally and self.tally.falls_short:
            yield grave(
                f"Cross-validation shows the prediction to be unconservative: {self._outcome(self.tally)}. Assess "
                "separately any faces that differ, cracks, or poor concrete where the cover is thin.",
                inputs.SURVEY,
                code="cross-validation-unconservative",
            )

    def to_dict(self) -> dict[str, Any]:
        if not (tally := self.tally):
            return {"health": None}
        shares = {"predicted": tally.predicted, "measured": tally.measured, "brier": tally.brier}
        verdict = {"falls_short": tally.falls_short, "paired": self.is_paired}
        return {"health": {"readings": tally.count, **shares, **verdict}}

    def blocks(self, units: UnitSystem) -> Iterator[Block]:
        if not self.tally:
            yield Sentence(f"Leave-one-out cross-validation needs at least {MIN_DEPTHS} depths.", "unsure")
            return
        text = f"In leave-one-out cross-validation, {self._outcome(self.tally)}."
        if self.tally.falls_short:
            yield Sentence(f"{text} The prediction is clearly unconservative.", "bad")
        else:
            yield Sentence(f"{text} That shows no clear bias today, but cannot test the years to come.")

    def _outcome(self, tally: Score) -> str:
        cover = "the local cover" if self.is_paired else "the average cover"
        return (
            f"the front has reached {cover} at {tally.happened:,} of {tally.count:,} locations "
            f"({100 * tally.measured:.0f} %), where {100 * tally.predicted:.0f} % were predicted"
        )
