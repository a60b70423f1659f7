"""The side studies of an inspection, which `run` shows beside its answer.

They are the sound and the cracked concrete each alone, the ends of an uncertain input's range, the preposterior
analysis, and for new work the effect of each measurement alone. All use line sampling with few samples.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from coverlife.errors import InputError
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.common import CORRELATION, HORIZON, SHARES_SEEN, TARGETS
from coverlife.inputs.declaration import Input
from coverlife.inputs.reading import Correlations
from coverlife.mechanisms.calibration import Calibration, FittedInputs, InputRange, Subpopulation
from coverlife.notices import Notice, grave
from coverlife.probability.curve import LAST_TIME, Curve, certain
from coverlife.probability.distributions import Distribution
from coverlife.studies import methods
from coverlife.studies.inspection.preposterior import MoreMeasurements, preposterior_analysis
from coverlife.studies.limit_state import LimitState, limit_state_of
from coverlife.studies.model import Model
from coverlife.studies.result import finite

States = tuple[LimitState, ...]  # none where the observation rules the variant out
_SAMPLES, _SAMPLES_WITH_REPAIRS = 2048, 1024  # a sample of a repaired member costs far more
_FIGURES = ("service_life", "remaining_life", "probability_today", "probability", "beta")


@dataclass(frozen=True, eq=False)
class Range:
    """The limit states at each end of the range of an input that the measurements do not settle."""

    unknown: InputRange
    states: tuple[States, ...]


@dataclass(frozen=True, eq=False)
class Element:
    """One element of new work, or several that are alike, judged by their own measurements."""

    name: str
    states: States
    fitted: FittedInputs
    covers: tuple[float, ...]  # its readings, in mm

    @property
    def fails(self) -> bool:
        return any(state.meets_target is False for state in self.states)

    def applied_to(self, case: Case) -> Case:
        """The case with this element's measurements in place of those of the whole."""
        return _with(case, self.fitted)

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "fails": self.fails, **_figures(self.states)}


@dataclass(frozen=True, eq=False)
class Outlook:
    """The results of the side studies.

    `parts` are the sound and the cracked concrete, `more` is the preposterior analysis, and `causes` give the effect
    of each measurement alone.
    """

    parts: tuple[tuple[Subpopulation, States], ...] = ()
    ranges: tuple[Range, ...] = ()
    more: tuple[MoreMeasurements, ...] = ()
    causes: tuple[tuple[Input, States], ...] = ()  # as built in one input, and as designed in the others

    def notices(self, case: Case, states: States, *, is_planned: bool) -> Iterator[Notice]:
        """Warn where the whole passes, but one part of it fails, or one end of an input's range does."""
        for part, variant in self.parts:
            if part.share and (exceeded := _first_exceeded(case, states, variant)):
                yield grave(
                    f"The surface passes as a whole, but in its {part.name} part ({100 * part.share:.3g} % of the "
                    f"area) {exceeded}. Plan a repair for that part.",
                    *(resolved.declared for resolved in part.fitted.inputs[:1]),
                    code="part-of-surface-fails",
                )
        for span in self.ranges:
            declared = span.unknown.declared
            for value, variant in zip(span.unknown.ends, span.states, strict=True):
                if exceeded := _first_exceeded(case, states, variant):
                    advice = "Inspect again well before then."
                    if is_planned and Model(case).physics.repairs:
                        advice = _advice_on_plan(_held(case, declared, value))
                    yield grave(
                        f"The measurements do not settle the {declared.noun}. If it is {value:g}, {exceeded}. {advice}",
                        declared,
                        code="verdict-depends-on-unknown",
                    )

    def to_dict(self) -> dict[str, Any]:
        return {
            "parts": [
                {"name": part.name, "share": part.share, "inputs": _inputs(part.fitted), **_figures(states)}
                for part, states in self.parts
            ],
            "ranges": [
                {
                    "input": span.unknown.declared.key,
                    "ends": [
                        {"value": value, **_figures(states)}
                        for value, states in zip(span.unknown.ends, span.states, strict=True)
                    ],
                }
                for span in self.ranges
            ],
            "more_measurements": [more.to_dict() for more in self.more],
            "measured_alone": [
                {"input": declared.key, **_figures(states)} for declared, states in self.causes
            ],
        }


def _first_exceeded(case: Case, states: States, variant: States) -> str:
    """A clause that says which target a variant exceeds first, and when. It is empty unless that alters the verdict."""
    failing = [state for state in variant if state.meets_target is False]
    if not failing or not all(state.meets_target for state in states if state.target is not None):
        return ""
    first = min(failing, key=lambda state: state.service_life or 0.0)
    year = math.floor(max(first.service_life or 0.0, case.today))
    return f"the {TARGETS[first.name].noun} is exceeded in {case.calendar.date(year)}"


def _advice_on_plan(variant: Case) -> str:
    """By when to inspect again: the last year to which the works could be brought forward and still pass."""
    repairs = Model(variant).physics.repairs

    def passes(years_earlier: int) -> bool:
        years = {repair.date: repair.dates[0] - years_earlier for repair in repairs}
        years[HORIZON] = 0.0  # it is raised only as far as the verdict needs
        states = _states(variant.with_numbers(years))
        return not any(state.meets_target is False for state in states)

    planned = min(repair.dates[0] for repair in repairs)
    wait = round(planned - variant.today)
    years_earlier = bisect_left(range(wait + 1), True, lo=1, key=passes)
    if years_earlier > wait:
        return "Inspect again before relying on this plan."
    due = variant.calendar.date(planned - years_earlier)
    return f"The works would then be due in {due}, so inspect again before that."


def _figures(states: States) -> dict[str, Any]:
    return {state.name: {name: finite(getattr(state, name)) for name in _FIGURES} for state in states}


def _inputs(fitted: FittedInputs) -> dict[str, Any]:
    return {
        resolved.declared.key: {"value": resolved.text(digits=12), "median": resolved.mean}
        for resolved in fitted.inputs
    }


def outlook_of(
    model: Model,
    states: States,
    calibrations: Sequence[Calibration],
    as_designed: Case | None,
    *,
    is_planned: bool = False,
) -> Outlook:
    """Run the side studies. `states` are the main result, and `as_designed` is the case without measurements."""
    case = model.case
    if not case.today:
        return Outlook(causes=tuple(_measured_alone(case, calibrations, as_designed)))
    unchanged = _unchanged(case, calibrations)
    parts = [part for calibration in unchanged for part in calibration.parts]
    unknowns = filter(None, (calibration.unknown(case) for calibration in calibrations))
    # The calibration to the observed condition would undo much of what more measurements changed.
    # So would a plan, which moves its date to where the target is just met.
    is_moot = any(share in case for share in SHARES_SEEN) or (is_planned and bool(model.physics.repairs))
    may_change = [] if is_moot else unchanged
    analyses = (preposterior_analysis(model, states, calibration) for calibration in may_change)
    return Outlook(
        parts=tuple((part, _states(_with(case, part.fitted))) for part in parts),
        ranges=tuple(
            Range(unknown, tuple(_states(_held(case, unknown.declared, end)) for end in unknown.ends))
            for unknown in unknowns
        ),
        more=tuple(filter(None, analyses)),
    )


def elements_of(case: Case, calibrations: Sequence[Calibration]) -> tuple[Element, ...]:
    """Judge each element of new work. Each is a run with few samples."""
    return tuple(
        Element(element.name, _states(_with(case, element.fitted)), element.fitted, element.measurements)
        for calibration in _unchanged(case, calibrations)
        for element in calibration.elements
    )


def _unchanged(case: Case, calibrations: Sequence[Calibration]) -> list[Calibration]:
    """Those whose measured inputs no what-if has changed."""
    return [
        calibration
        for calibration in calibrations
        if all(case[fitted.declared] == fitted for fitted in calibration.inputs)
    ]


def _measured_alone(
    as_built: Case, calibrations: Sequence[Calibration], as_designed: Case | None
) -> Iterator[tuple[Input, States]]:
    measured = [resolved.declared for calibration in calibrations for resolved in calibration.inputs]
    if as_designed and len(measured) > 1:
        for declared in measured:
            yield declared, _states(_with(as_designed, FittedInputs((as_built[declared],))))


def _with(case: Case, fitted: FittedInputs) -> Case:
    new = {resolved.declared.key for resolved in fitted.inputs}
    ranks = {pair: rank for pair, rank in case.ranks.items() if new.isdisjoint(pair)}
    correlations = Correlations((*ranks.items(), *fitted.ranks), fitted.coupling)
    return case.with_inputs(*fitted.inputs, Resolved(CORRELATION, correlations, "fitted"))


def _held(case: Case, declared: Input, value: float) -> Case:
    """The case with one input fixed at `value` in every sample. Its mean stays, since the cores were fitted with it."""
    narrow = Distribution("uniform", value, 1e-9, support=(value, value + 1e-9))
    return case.with_inputs(replace(case[declared], distribution=narrow))


def _states(case: Case) -> States:
    model = Model(case)
    samples = _SAMPLES_WITH_REPAIRS if model.physics.repairs else _SAMPLES
    try:
        if model.joint:
            curves = model.epochs.joined(methods.line_curves(model, model.events, samples))
        else:
            curves = [certain(time, LAST_TIME) for time in model.deterministic]
    except InputError:
        if model.events.survived is None:
            raise
        return ()
    return tuple(
        limit_state_of(model, event, methods.Estimate(curve), _meets_target(model, name, curve))
        for event, (name, curve) in enumerate(zip(case.limit_states, curves, strict=True))
    )


def _meets_target(model: Model, limit_state: str, curve: Curve) -> bool | None:
    if not model.case.is_judged(limit_state):
        return None
    return float(curve.at(model.epochs.peak_time(curve))) <= model.case.target(limit_state)
