"""One alternative with one input's mean set free, as a design needs it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from coverlife.errors import InputError, Problem
from coverlife.inputs.case import Case
from coverlife.inputs.common import AGE, DESIGN_LIFE
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value, parse_value
from coverlife.inputs.ranges import usual_range
from coverlife.inputs.units import CHLORIDE, FRACTION, Unit
from coverlife.project.project import Project, resolver_of
from coverlife.studies.subjects import Subject, subject_of


class NoEffectError(InputError):
    """The alternative does not use the input."""


@dataclass(frozen=True)
class Trials:
    """Values are in the input's fixed unit, whose label is `unit`."""

    project: Project
    index: int
    declared: Input
    unit: str
    start: float
    is_given: bool  # or else `start` is only an example, to begin a search from

    @classmethod
    def of(cls, project: Project, index: int, declared: Input) -> "Trials":
        key = declared.key
        try:
            case: Case | None = subject_of(project, index).case
        except InputError as error:
            if any(problem.where not in (key, declared.rival) for problem in error.problems):
                raise
            case = None
        is_given = case is not None and declared in case
        # An example in place of its rival would be another concrete, and one with no scatter.
        has_rival = case is not None and declared.scatters and declared.rival in case.inputs
        if case is None or not (is_given or has_rival):  # it need not be written to be solved for
            project = project.set({key: _example(project, index, declared)})
            try:
                case = subject_of(project, index).case
            except InputError as error:
                if case is None or any(problem.where == key for problem in error.problems):
                    raise
                raise NoEffectError(*error.problems) from None  # it belongs to something that is not there
        if declared not in case:
            raise NoEffectError(
                Problem("It has no effect in this project.", f"It is used only {declared.applies}.", key)
            )
        months = case[declared].months
        start = float(np.mean(months)) if months else case.number(declared)
        return cls(project, index, declared, case.fixed_unit(declared), start, is_given)

    def setting(self, value: float) -> dict[str, Value]:
        return {f"{self.declared}.mean": Value(value, self.unit)}

    def at_start(self) -> Subject:
        return subject_of(self.project, self.index)

    def at(self, value: float) -> Subject:
        return subject_of(self.project.set(self.setting(value)), self.index)

    def is_valid(self, value: float) -> bool:
        try:
            self.at(value)
        except InputError:
            return False
        return True

    def valid_range(self) -> tuple[float, float]:
        """Twice the usual range, within the physical one, and cut back to where the project stays valid."""
        declared = self.declared
        if declared.date:  # from today, to the last whole year within the design life
            case = self.at_start().case
            today = case.number(AGE, 0)
            return today, max(math.ceil(case.number(DESIGN_LIFE)) - 1, today)
        unit = CHLORIDE.unit(self.unit) if declared.dimension is CHLORIDE else Unit("")
        low, high = usual_range(declared, unit) or (declared.range.low, min(declared.range.high, 1e6))
        low = 0.0 if declared.dimension is FRACTION else min(low / 2, 2 * low, self.start)
        low = max(low, declared.range.low)
        high = min(max(2 * high, self.start), declared.range.high)
        if low == 0 and (declared.range.open_low or self.at_start().case[declared].distribution):
            low = min(1e-3 * high, self.start)
        return self._last_valid(low), self._last_valid(high)

    def _last_valid(self, end: float) -> float:
        if self.is_valid(end):
            return end
        good, bad = self.start, end
        for _ in range(12):
            middle = (good + bad) / 2
            good, bad = (middle, bad) if self.is_valid(middle) else (good, middle)
        # A formula's limit is a round number, which bisection only approaches.
        return next((tidy for digits in (2, 3) if self.is_valid(tidy := float(f"{good:.{digits}g}"))), good)


def _example(project: Project, index: int, declared: Input) -> Value:
    age = resolver_of(project, index).used(AGE) if declared.date else None
    example = parse_value(age.text() if age else declared.example)
    return Value(example.mean, example.unit)


def scale_for(low: float, high: float) -> tuple[Callable[[float], float], Callable[[float], float]]:
    """To and from the scale on which reliability is most nearly straight: logarithmic over a wide range."""
    return (math.log, math.exp) if low > 0 and high > 4 * low else (float, float)
