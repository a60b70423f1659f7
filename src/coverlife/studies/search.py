"""The search for the value of one input at which a target is just met."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from coverlife.codes.cover import THICKEST_COVER, proposed_cover_warnings
from coverlife.errors import InputError, Problem, refuse
from coverlife.inputs import common
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.common import DESIGN_LIFE
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import Value, parse_value
from coverlife.inputs.ranges import to_distribution, usual_range
from coverlife.inputs.units import CHLORIDE, FRACTION, LENGTH, Unit
from coverlife.mechanisms.registry import mechanism_of
from coverlife.notices import Notice, grave
from coverlife.probability.curve import Curve, beta_of
from coverlife.probability.events import Progress
from coverlife.project.project import Project, resolver_of
from coverlife.project.schema import LIMIT_STATES
from coverlife.studies import methods
from coverlife.studies.alternative import Alternative, as_solved, assess, limit_states
from coverlife.studies.limit_state import LimitState
from coverlife.studies.model import Model
from coverlife.studies.preparation import PreparedCase, prepared_case
from coverlife.studies.result import finite

MAXIMUM_MARGIN = 8.0  # in either direction, since a probability of 0 or 1 has no finite beta
_TOLERANCE = 4e-4  # of the value, or of a narrow range
_SCANNED = 7  # values across the range, where the probability may rise and fall with the value
_REFINEMENTS = 3

Window = tuple[float, float]  # the first and last of a range of values that pass


class NoEffectError(InputError):
    """The alternative does not use the input."""


@dataclass(frozen=True)
class DesignVariable:
    """The input of one alternative whose mean a search varies. Values are in its fixed unit, labelled `unit`."""

    project: Project
    index: int
    declared: Input
    unit: str
    start: float
    is_given: bool  # or else `start` is only an example, to begin a search from

    @classmethod
    def of(cls, project: Project, index: int, declared: Input) -> "DesignVariable":
        """An input that the project leaves out can still be solved for: the search starts from its example."""
        key = declared.key
        try:
            case: Case | None = prepared_case(project, index).case
        except InputError as error:
            if any(problem.where not in (key, declared.rival) for problem in error.problems):
                raise
            case = None
        is_given = case is not None and declared in case
        # If the input's alternative form is given, an example would describe another concrete, without scatter.
        has_rival = case is not None and declared.scatters and declared.rival in case.inputs
        if case is None or not (is_given or has_rival):
            project = project.set({key: _example(project, index, declared)})
            try:
                case = prepared_case(project, index).case
            except InputError as error:
                if case is None or any(problem.where == key for problem in error.problems):
                    raise
                raise NoEffectError(
                    *error.problems
                ) from None  # it describes something that the project lacks
        if declared not in case:
            raise NoEffectError(
                Problem("It has no effect in this project.", f"It is used only {declared.applies}.", key)
            )
        _check_not_calibrated(case, declared)
        months = case[declared].months
        start = float(np.mean(months)) if months else case.number(declared)
        return cls(project, index, declared, case.fixed_unit(declared), start, is_given)

    def setting(self, value: float) -> dict[str, Value]:
        return {f"{self.declared}.mean": Value(value, self.unit)}

    def at_start(self) -> PreparedCase:
        return prepared_case(self.project, self.index)

    def at(self, value: float) -> PreparedCase:
        return prepared_case(self.project.set(self.setting(value)), self.index)

    def is_valid(self, value: float) -> bool:
        try:
            self.at(value)
        except InputError:
            return False
        return True

    def valid_range(self) -> tuple[float, float]:
        """The values to search: twice the input's usual range, as far as the project stays valid."""
        declared = self.declared
        if declared.date:  # from today, to the last whole year within the design life
            case = self.at_start().case
            return case.today, max(math.ceil(case.number(DESIGN_LIFE)) - 1, case.today)
        unit = CHLORIDE.unit(self.unit) if declared.dimension is CHLORIDE else Unit("")
        low, high = usual_range(declared, unit) or (declared.range.low, min(declared.range.high, 1e6))
        low = 0.0 if declared.dimension is FRACTION else min(low / 2, 2 * low, self.start)
        low = max(low, declared.range.low)
        high = min(max(2 * high, self.start), declared.range.high)
        if low == 0 and (declared.range.open_low or self.at_start().case[declared].distribution):
            low = min(1e-3 * high, self.start)
        return self._last_valid(low), self._last_valid(high)

    def _last_valid(self, end: float) -> float:
        """The valid value nearest to `end`, by bisection from the start."""
        if self.is_valid(end):
            return end
        good, bad = self.start, end
        for _ in range(12):
            middle = (good + bad) / 2
            good, bad = (middle, bad) if self.is_valid(middle) else (good, middle)
        # A formula's limit is a round number, which bisection only approaches.
        return next((tidy for digits in (2, 3) if self.is_valid(tidy := float(f"{good:.{digits}g}"))), good)


def _check_not_calibrated(case: Case, declared: Input) -> None:
    """Refuse an input of the existing structure if the model is calibrated to its observed condition.

    Every trial would be calibrated again, which would undo the change in that input.
    """
    is_to_come = declared.table in mechanism_of(case.model).repair_tables or declared == common.DESIGN_LIFE
    seen = next((share for share in common.SHARES_SEEN if share in case), None)
    if seen and not is_to_come and declared not in common.SHARES_SEEN:
        cause = f"The model is calibrated to the {seen.noun}, which would undo any change in this input."
        raise refuse(cause, f"Solve for an input of a repair, or leave {seen} out.", declared.key)


def _example(project: Project, index: int, declared: Input) -> Value:
    if declared.date and (today := resolver_of(project, index).today):
        return Value(today, "years")
    example = parse_value(declared.example)
    return Value(example.mean, example.unit)


def scale_for(low: float, high: float) -> tuple[Callable[[float], float], Callable[[float], float]]:
    """Functions to and from the scale on which to search. Over a wide range, beta is nearly linear in the logarithm."""
    return (math.log, math.exp) if low > 0 and high > 4 * low else (float, float)


def highest_probability(model: Model, curve: Curve) -> float:
    return float(curve.at(model.epochs.peak_time(curve)))


def margin_of(model: Model, event: int, curve: Curve) -> float:
    """The safety margin β − β_target, which is at least zero if the target is met, and NaN without convergence.

    Where nothing scatters, it is ln(life / design life) instead.
    """
    case = model.case
    if model.joint:
        target = case.target(case.limit_states[event])
        margin = float(beta_of(highest_probability(model, curve)) - beta_of(target))
    else:  # an event at the very end of the design life fails
        margin = math.log(max(model.deterministic[event], 1e-9) / model.epochs.last_judged_time) - 1e-12
    return float(np.clip(margin, -MAXIMUM_MARGIN, MAXIMUM_MARGIN))


def passing_windows(
    margin: Callable[[float], float], scanned: Sequence[float], edge: Callable[[float, float], float]
) -> list[Window]:
    """Each range in which `margin` is at least zero. `edge` finds where one ends between two values."""
    values = sorted(set(scanned))
    for _ in range(_REFINEMENTS):
        values = sorted({*values, *((one + other) / 2 for one, other in _may_hide_window(margin, values))})
    ends = [values[0]] if margin(values[0]) >= 0 else []
    for one, other in pairwise(values):
        if (margin(one) >= 0) != (margin(other) >= 0):
            ends.append(edge(one, other))
    if margin(values[-1]) >= 0:
        ends.append(values[-1])
    return list(zip(ends[::2], ends[1::2], strict=True))


def _may_hide_window(margin: Callable[[float], float], values: list[float]) -> Iterator[Window]:
    """The pairs of neighbouring values that both fail, but between which some values might pass.

    One of the two comes nearer to passing than any other value, or falls short by under a quarter of its neighbour.
    """
    best = max(map(margin, values))
    for one, other in pairwise(values):
        far, near = sorted((margin(one), margin(other)))
        if near < 0 and (near > far / 4 or near == best):
            yield one, other


def required_end(found: Sequence[Window], searched: Window, *, is_date: bool) -> tuple[float, str] | None:
    """The end of a passing window that a design reports, and whether it is a "minimum" or a "maximum".

    An end beyond which every value passes is preferred. Failing that, a date is the last that passes. None if no value
    passes, or if every value does.
    """
    if not found or list(found) == [searched]:
        return None
    first, last = found[0], found[-1]
    if last[1] == searched[1]:
        return last[0], "minimum"
    if is_date:
        return last[1], "maximum"
    if first[0] == searched[0]:
        return first[1], "maximum"
    return first[0], "minimum"


@dataclass(frozen=True, eq=False)
class Practical:
    """The required value rounded to the safe side, and the run that checks it."""

    value: float
    text: str
    check: LimitState
    notices: tuple[Notice, ...]
    misses: tuple[str, ...]  # the other limit states whose targets it exceeds


@dataclass(frozen=True, eq=False)
class Requirement:
    """What a search found.

    `status` is "ok", "every value meets", "no value meets", "no effect" or "not converged".
    """

    input: str
    unit: str
    limit_state: str
    status: str
    start: float | None  # the value as entered
    searched: tuple[float, float]
    resolved: Resolved = field(repr=False)
    value: float | None = None
    bound: str | None = None  # whether the value is a "minimum" or a "maximum"
    practical: Practical | None = None
    # Each value that was tried, with its probability.
    trials: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    method_notices: tuple[Notice, ...] = ()  # on an approximate method, at the required value
    windows: tuple[Window, ...] = ()  # with repairs, every stretch of values that meets the target
    passed_from: None = None  # only for released programs: a date that passes never leaves a target exceeded

    def cover_notices(self, case: Case) -> tuple[Notice, ...]:
        """Whether a code or a site would accept the answer, if it is a cover."""
        if self.resolved.declared != common.COVER or self.resolved.origin == "fitted":
            return ()
        if self.practical:
            return tuple(proposed_cover_warnings(case, self.practical.value))
        return (
            tuple(proposed_cover_warnings(case, self.searched[0]))
            if self.status == "every value meets"
            else ()
        )

    def to_dict(self) -> dict[str, Any]:
        listed: dict[str, Any] = {
            n: getattr(self, n) for n in ("input", "value", "unit", "status", "bound", "limit_state")
        }
        practical = self.practical and {
            "value": self.practical.value,
            "text": self.practical.text,
            "probability": self.practical.check.probability,
            "service_life": finite(self.practical.check.service_life),
            "meets_target": self.practical.check.meets_target,
            "misses": list(self.practical.misses),
        }
        if self.windows:
            listed |= {"windows": list(map(list, self.windows)), "passed_from": self.passed_from}
        return listed | {"searched": list(self.searched), "practical": practical}


class _NotConvergedError(Exception):
    pass


class Search:
    """Finds the required value. Every trial uses the same random numbers, so the margin is a smooth function."""

    def __init__(self, variable: DesignVariable, limit_state: str, progress: Progress | None) -> None:
        self.variable, self.limit_state, self.progress = variable, limit_state, progress
        self.event = LIMIT_STATES.index(limit_state)
        self.margins: dict[float, float] = {}
        self.probabilities: dict[float, float] = {}
        # With repairs, more need not be better: a later overlay is newer, and a thinner cover is renewed.
        self.is_not_monotonic = bool(Model(variable.at_start().case).physics.repairs)

    def margin(self, value: float) -> float:
        """How far the target is met: at or above zero if it is."""
        if value not in self.margins:
            model = Model(self.variable.at(value).case)
            curve = methods.estimates(model, whole_curve=False)[self.event].curve
            margin = margin_of(model, self.event, curve)
            if math.isnan(margin):
                raise _NotConvergedError
            self.margins[value], self.probabilities[value] = margin, highest_probability(model, curve)
            if self.progress:
                self.progress(min(len(self.margins) / (20 if self.is_not_monotonic else 12), 1))
        return self.margins[value]

    def requirement(self) -> Requirement:
        variable, searched = self.variable, self.variable.valid_range()
        value = bound = practical = None
        resolved = variable.at_start().case[variable.declared]
        passing: list[Window] = []
        try:
            if self.is_not_monotonic:
                passing = self._windows(*searched)
                found = required_end(passing, searched, is_date=variable.declared.date)
            else:
                found = self._nearest(*searched)
            if found:
                status, (value, bound) = "ok", found
                practical = self._practical(value, bound, resolved, searched)
            else:
                status = "every value meets" if self.margin(searched[0]) >= 0 else "no value meets"
        except _NotConvergedError:
            status = "not converged"
        tried = tuple(sorted(self.probabilities.items()))
        return Requirement(
            variable.declared.key,
            variable.unit,
            self.limit_state,
            status,
            variable.start if variable.is_given else None,
            searched,
            resolved,
            value,
            bound,
            practical,
            tried,
            self._method_notices(value),
            tuple(passing),
        )

    def _nearest(self, low: float, high: float) -> tuple[float, str] | None:
        """The value that just meets the target, and whether it is a "minimum" or a "maximum"."""
        bracket = self._bracket(low, high)
        if bracket is None:
            return None
        return self._root(*bracket, low, high), "minimum" if self.margin(max(bracket)) >= 0 else "maximum"

    def _windows(self, low: float, high: float) -> list[Window]:
        to_scale, from_scale = scale_for(low, high)
        inner = [*np.linspace(low, high, _SCANNED)[1:-1].tolist(), min(max(self.variable.start, low), high)]
        if not self.variable.declared.date:
            inner += map(from_scale, np.linspace(to_scale(low), to_scale(high), _SCANNED)[1:-1].tolist())
        return passing_windows(
            self.margin, [low, *inner, high], lambda one, other: self._root(one, other, low, high)
        )

    def _method_notices(self, value: float | None) -> tuple[Notice, ...]:
        case = None if value is None else self.variable.at(value).case
        if case is None or case.word(common.METHOD) not in methods.APPROXIMATIONS:
            return ()
        return tuple(
            notice.prefixed("At the required value: ") for notice in limit_states(Model(case), None)[1]
        )

    def _bracket(self, low: float, high: float) -> tuple[float, float] | None:
        """Two values on either side of the target, working outwards from the one entered."""
        to_scale, from_scale = scale_for(low, high)
        start = self.variable.start
        last = {low: start, high: start}
        for share in (0.2, 0.5, 1.0):
            for end in (high, low):
                value = (
                    end
                    if share == 1
                    else from_scale(to_scale(start) + share * (to_scale(end) - to_scale(start)))
                )
                if (self.margin(value) >= 0) != (self.margin(start) >= 0):
                    return last[end], value
                last[end] = value
        return None

    def _root(self, one: float, other: float, low: float, high: float) -> float:
        from scipy.optimize import brentq

        to_scale, from_scale = scale_for(low, high)
        known = {to_scale(one): one, to_scale(other): other}
        tolerance = _TOLERANCE * (1 if to_scale is math.log else (high - low) / 2)
        root = brentq(lambda x: self.margin(known.get(x, from_scale(x))), *known, xtol=tolerance, disp=False)
        # The nearest value that was seen to meet the target, so that running the answer meets it too.
        return min(
            (v for v, margin in self.margins.items() if margin >= 0), key=lambda v: abs(to_scale(v) - root)
        )

    def _practical(
        self, value: float, bound: str, resolved: Resolved, searched: tuple[float, float]
    ) -> Practical | None:
        unit = resolved.shown_unit()
        number, safer = unit.from_fixed(value), 1 if bound == "minimum" else -1
        step = _step(resolved, unit, number)
        steps = safer * math.ceil(safer * number / step - 1e-9)
        for further in range(4):
            rounded = float(np.clip(unit.to_fixed((steps + safer * further) * step), *searched))
            run = as_solved(assess(self.variable.at(rounded)))
            check = run.limit_states[self.event]
            if check.meets_target:
                text = Value(unit.from_fixed(rounded), unit.label).text(6)
                misses = tuple(state.name for state in run.limit_states if state.meets_target is False)
                advice = tuple(
                    grave(
                        f"The {common.TARGETS[name].noun} is exceeded. Solve for that limit state as well.",
                        common.TARGETS[name],
                        code="other-target-exceeded",
                    )
                    for name in misses
                )
                return Practical(rounded, text, check, advice + run.notices, misses)
        return None


def cover_step(unit: Unit) -> float:
    """The mm between the covers that drawings in this unit give."""
    return 6.35 if unit.is_us else 5.0


@lru_cache(maxsize=8)
def passing_cover(run: Alternative) -> float | None:
    """The least mean cover in mm that a drawing would give and that passes, for a design without repairs that fails.

    It is quicker than a full search, and is None if a cover thin enough to build well does not pass.
    """
    case, cover = run.case, run.case[common.COVER]
    if run.repairs or run.inspection or case.today or not isinstance(value := cover.reading, Value):
        return None

    def passes(mean: float) -> bool:
        reading = value.with_mean(cover.unit.from_fixed(mean))
        try:
            thicker = replace(
                cover, reading=reading, distribution=to_distribution(common.COVER, reading, cover.unit)[0]
            )
        except InputError:  # beyond the bounds of its distribution
            return False
        model = Model(case.with_inputs(thicker))
        curves = enumerate(estimate.curve for estimate in methods.estimates(model, whole_curve=False))
        return all(
            margin_of(model, event, curve) >= 0
            for event, curve in curves
            if case.is_judged(case.limit_states[event])
        )

    step = cover_step(cover.shown_unit())
    covers = [
        mean
        for mean in (step * np.arange(1, 30)).tolist()
        if cover.mean < mean <= min(THICKEST_COVER + 1e-6, case.deepest - 1)
    ]
    first = bisect_left(covers, True, key=passes)
    return covers[first] if first < len(covers) else None


def _step(resolved: Resolved, unit: Unit, number: float) -> float:
    """The step, in `unit`, to which a drawing or a specification would round the value."""
    if resolved.declared.date:
        return 1 / unit.factor
    if resolved.declared.table in ("member", "overlay") and resolved.declared.dimension is LENGTH:
        return cover_step(unit) / unit.factor
    return float(10.0 ** (math.floor(math.log10(abs(number) or 1)) - 1))
