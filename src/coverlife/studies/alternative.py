"""The calculation of one alternative: its limit states, its verdict and its cost."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from coverlife.advice import advise, entry
from coverlife.errors import located, refuse
from coverlife.inputs import common
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.notation import PLAIN
from coverlife.labels import Label
from coverlife.mechanisms.protocol import Repair
from coverlife.mechanisms.registry import CRACKING, mechanism_of
from coverlife.notices import Notice, as_json, caution, grave, in_order, note
from coverlife.numerics import Array
from coverlife.probability.curve import LAST_TIME, Curve, certain
from coverlife.probability.events import Progress
from coverlife.studies import methods
from coverlife.studies.cost import Cost, life_cycle_cost
from coverlife.studies.limit_state import LimitState, YearlyCurve, limit_state_of
from coverlife.studies.model import Model
from coverlife.studies.preparation import PreparedCase
from coverlife.studies.result import CaseResult, finite
from coverlife.studies.verdict import (
    TOO_CLOSE_TO_CALL,
    Verdict,
    is_contradicted,
    judge,
    overall_verdict,
    poor_approximation,
)

if TYPE_CHECKING:
    from coverlife.studies.inspection import Inspection
    from coverlife.studies.inspection.outlook import Element


@dataclass(frozen=True, eq=False)
class Propagation:
    """The period from initiation to cracking, in years. One of over 1,000 years is given as infinite."""

    deterministic: float
    percentiles: dict[int, float]
    curve: YearlyCurve = field(repr=False)
    fine_curve: Curve = field(repr=False)

    @property
    def scatters(self) -> bool:
        return self.percentiles[5] < 0.999 * self.percentiles[95]

    def probability_at(self, years: Array | float) -> Array:
        return self.fine_curve.at(years)

    def to_dict(self) -> dict[str, Any]:
        return {
            "deterministic": finite(self.deterministic),
            "median": finite(self.percentiles[50]),
            "percentiles": {str(percent): finite(time) for percent, time in self.percentiles.items()},
            "curve": self.curve.to_dict(),
        }


@dataclass(frozen=True, eq=False)
class Alternative(CaseResult):
    """The result for one alternative.

    `variables` are its random inputs. `times_at_means` are the times of its limit states with every input at its
    mean; unlike `LimitState.deterministic`, they are given beyond the horizon too.
    """

    label: Label
    model: str
    method: str
    samples: int | None
    seed: int
    design_life: float
    horizon: float
    initiation: LimitState
    cracking: LimitState | None
    propagation: Propagation | None
    cost: Cost | None
    notices: tuple[Notice, ...]
    inspection: "Inspection | None" = field(repr=False)
    case: Case = field(repr=False)
    variables: dict[str, Resolved] = field(repr=False)
    times_at_means: tuple[float, ...] = field(repr=False)
    repairs: tuple[Repair, ...] = field(default=(), repr=False)
    seasonal: bool = field(default=False, repr=False)  # whether its curves ripple through the year

    @property
    def limit_states(self) -> tuple[LimitState, ...]:
        return (self.initiation, self.cracking) if self.cracking else (self.initiation,)

    @property
    def elements(self) -> "tuple[Element, ...]":
        """The elements of new work that its cover survey tells apart, such as its pours."""
        return self.inspection.elements if self.inspection else ()

    @property
    def failing_elements(self) -> "tuple[Element, ...]":
        return tuple(element for element in self.elements if element.fails)

    @property
    def verdict(self) -> Verdict:
        """The verdict on all its targets together. New work fails if any of its elements does."""
        if self.failing_elements:
            return "fails"
        return overall_verdict(state.meets_target for state in self.limit_states if state.target is not None)

    @property
    def governing(self) -> LimitState | None:
        """The limit state that decides the verdict, and whose service life ends first. None without any target.

        Where new work fails only by an element, it is that of the weakest element.
        """
        states = self.limit_states
        if self.failing_elements and not any(state.meets_target is False for state in states):
            states = tuple(state for element in self.failing_elements for state in element.states)
        worst_first = (False, None, True)
        return min(
            (state for state in states if state.target is not None),
            key=lambda state: (worst_first.index(state.meets_target), state.service_life or 0.0),
            default=None,
        )

    @cached_property
    def untreated(self) -> "Alternative | None":
        """Its limit states without any coating or overlay, and without a cost. None if those cannot be left out."""
        if not self.repairs:
            return self
        if (case := without_repairs(self.case)) is None:
            return None
        initiation, *cracking = limit_states(Model(case), None)[0]
        inspection = _with_elements(case, self.inspection)
        return replace(
            self,
            case=case,
            initiation=initiation,
            cracking=next(iter(cracking), None),
            inspection=inspection,
            repairs=(),
            cost=None,
        )

    @property
    def life365_service_life(self) -> float | None:
        """Life-365's own figure in years: initiation at the mean values, plus the propagation period.

        It is None with another model. Unless the project fixes a period, it is Life-365's for the steel.
        """
        if self.model != "life365":
            return None
        return self.times_at_means[0] + CRACKING.fixed_period(self.case)

    @property
    def inputs(self) -> dict[str, Any]:
        """Every input that was used, with its origin."""
        return self.case.inputs_to_dict()

    def with_basis(self, codes: Container[str]) -> "Alternative":
        """The same result, with the notices of these codes under Basis."""
        notices = (notice.under_basis() if notice.code in codes else notice for notice in self.notices)
        return replace(self, notices=tuple(notices))

    def to_dict(self) -> dict[str, Any]:
        plain = ("model", "method", "samples", "seed", "design_life", "horizon", "inputs")
        parts = {
            name: getattr(self, name)
            for name in ("initiation", "cracking", "propagation", "cost", "inspection")
        }
        planned = (
            {"repairs": {repair.name: list(repair.dates) for repair in self.repairs}} if self.repairs else {}
        )
        return (
            super().to_dict()
            | {name: getattr(self, name) for name in plain}
            | {"verdict": self.verdict}
            | planned
            | as_json(self.notices)
            | {name: part.to_dict() for name, part in parts.items() if part}
        )


def assess(prepared: PreparedCase, progress: Progress | None = None) -> Alternative:
    """Run one alternative: its limit states, its cost and its notices."""
    case, model = prepared.case, Model(prepared.case)
    with located(alternative=prepared.label, file=prepared.file):
        states, notices = limit_states(model, progress)
        if prepared.written:
            written = limit_states(Model(prepared.written), None)[0]
            states = [replace(state, written=other) for state, other in zip(states, written, strict=True)]
        inspection = _with_elements(case, prepared.inspection)
    cracking = states[1] if len(states) > 1 else None
    cost = None
    if cracking and common.STUDY_PERIOD in case:
        # An approximation is no guide to the far tail, which an expectation needs.
        cost = life_cycle_cost(model, (cracking.sampled or cracking).fine_curve)
    return Alternative(
        label=case.label,
        model=case.model,
        method=case.word(common.METHOD),
        samples=methods.samples_taken(model, (state.fine_curve for state in states)),
        seed=methods.seed_of(case),
        design_life=case.number(common.DESIGN_LIFE),
        horizon=methods.horizon_of(case),
        initiation=states[0],
        cracking=cracking,
        propagation=_propagation(model) if cracking else None,
        cost=cost,
        notices=in_order(
            (
                *case.notices,
                *notices,
                *model.physics.notices(),
                *(notice for state in states for notice in _exceeded_before_renewal(model, state)),
                *_scatter_notices(model),
                *_life_notices(model, states),
            )
        ),
        inspection=inspection,
        case=case,
        variables=model.variables,
        times_at_means=model.deterministic,
        repairs=model.physics.repairs,
        seasonal=model.physics.seasonal_factors is not None,
    )


def _with_elements(case: Case, inspection: "Inspection | None") -> "Inspection | None":
    """The inspection, with a verdict on each element if it is of new work."""
    if inspection is None or case.today:
        return inspection
    from coverlife.studies.inspection.outlook import elements_of

    return replace(inspection, elements=elements_of(case, inspection.findings))


def as_solved(run: Alternative) -> Alternative:
    """The run at a cover or a date that was chosen so as just to meet the target.

    It is no surprise that it lies within sampling error of the target, and more samples would hardly move the answer.
    """
    return run.with_basis({TOO_CLOSE_TO_CALL})


def limit_states(model: Model, progress: Progress | None) -> tuple[list[LimitState], list[Notice]]:
    """Each limit state with its verdict, and the notices on the method. An approximation is checked by sampling."""
    case, states, notices = model.case, [], []
    survived = model.events.survived
    if survived and not model.joint and model.rows_at_means[survived[0]] <= survived[1]:
        raise refuse(
            "The inputs, which have no scatter, contradict this observation.",
            "Check the inputs.",
            common.OBSERVED.key,
        )
    approximate = model.joint and case.word(common.METHOD) in methods.APPROXIMATIONS
    checks = methods.check_curves(model) if approximate else []
    for event, estimate in enumerate(methods.estimates(model, progress)):
        name = case.limit_states[event]
        meets_target, about_method = judge(model, name, estimate.curve)
        state = limit_state_of(model, event, estimate, meets_target)
        if checks:
            check = checks[event]
            about_method += poor_approximation(model, name, estimate.curve, check)
            sampled = limit_state_of(model, event, methods.Estimate(check), judge(model, name, check)[0])
            overturned = is_contradicted(model, name, estimate.curve, check)
            state = replace(state, sampled=sampled, meets_target=None if overturned else meets_target)
        states.append(state)
        notices += about_method
    return states, notices


def with_outlook(run: Alternative, as_designed: Case | None, *, is_planned: bool = False) -> Alternative:
    """Add the side studies of an inspection, which show how far the result could move.

    They take several more runs, so only `run` and the recommendation of a plan have them.
    """
    states = run.limit_states
    if run.repairs and run.case.today and run.untreated:
        # No repair comes before today, so plans should not differ in today's probability by sampling error.
        pairs = zip(states, run.untreated.limit_states, strict=True)
        states = tuple(replace(state, probability_today=other.probability_today) for state, other in pairs)
        run = replace(run, initiation=states[0], cracking=states[1] if run.cracking else None)
    if run.inspection is None:
        return run
    from coverlife.studies.inspection.outlook import outlook_of

    model = Model(run.case)
    outlook = outlook_of(model, states, run.inspection.findings, as_designed, is_planned=is_planned)
    return replace(
        run,
        inspection=replace(run.inspection, outlook=outlook),
        notices=in_order((*run.notices, *outlook.notices(run.case, states, is_planned=is_planned))),
    )


def assess_with_outlook(prepared: PreparedCase, progress: Progress | None = None) -> Alternative:
    with located(alternative=prepared.label, file=prepared.file):
        return with_outlook(assess(prepared, progress), prepared.written)


def without_repairs(case: Case) -> Case | None:
    """The case with no coating or overlay. None if one of their inputs is correlated, and so cannot be removed."""
    tables = mechanism_of(case.model).repair_tables
    if any(key.partition(".")[0] in tables for pair in case.ranks for key in pair):
        return None
    return case.without(tables=tables)


def weakest_element(prepared: PreparedCase) -> "Element | None":
    """The element of new work that is the most likely to corrode without a repair, and so decides a repair's date."""
    inspection = _with_elements(without_repairs(prepared.case) or prepared.case, prepared.inspection)
    elements = inspection.elements if inspection else ()
    return max(elements, key=lambda element: element.states[0].probability or 0.0, default=None)


def _propagation(model: Model) -> Propagation:
    period = float(model.period(model.means, 1))
    curve = methods.period_curve(model) if model.has_random_period else certain(period, LAST_TIME)
    percentiles = {percent: curve.time_at(percent / 100) or 0.0 for percent in (5, 10, 50, 90, 95)}
    return Propagation(period, percentiles, YearlyCurve.of(curve, methods.whole_years(model.case)), curve)


def _scatter_notices(model: Model) -> Iterator[Notice]:
    case = model.case
    should_scatter = {key: resolved for key, resolved in case.inputs.items() if resolved.declared.scatters}
    plain = [
        key
        for key, resolved in should_scatter.items()
        if getattr(resolved.reading, "family", "") == PLAIN and resolved.mean
    ]
    if not model.joint:
        yield grave(
            "No input has any scatter, so the probability is 0 or 1, which is unconservative. Enter the cover, the "
            "concrete and the exposure as distributions.",
            *should_scatter,
            code="no-scatter",
        )
    elif plain:
        first = should_scatter[plain[0]]
        mean, unit = f"{first.unit.from_fixed(first.mean):.4g}", first.unit.label
        names = " or the ".join(should_scatter[key].declared.noun for key in plain)
        yield grave(
            advise(
                f"There is no scatter in the {names}, which is unconservative. Enter a distribution, such as ",
                entry(first.declared, f"lognormal({mean}, cov=0.2) {unit}".strip()),
                ". If the value is certain, enter ",
                entry(first.declared, f"constant({mean}) {unit}".strip()),
                ".",
            ),
            *plain,
            code="input-without-scatter",
        )


def _life_notices(model: Model, states: list[LimitState]) -> Iterator[Notice]:
    case, epochs = model.case, model.epochs
    if epochs.today >= epochs.design_life:
        yield grave(
            advise(
                f"At {epochs.today:g} years, the structure has reached its design life of {epochs.design_life:g} "
                "years, so it is judged only as it is today. Enter the age to which it must serve as ",
                common.DESIGN_LIFE.as_option,
                ".",
            ),
            common.DESIGN_LIFE,
            code="design-life-over",
        )
    lives = [state.service_life for state in states if state.service_life is not None]
    if len(lives) == 2 and lives[1] < lives[0] and case.target("cracking") < case.target("initiation"):
        yield note(
            "The service life to cracking is shorter than that to corrosion only because its target is stricter "
            f"({100 * case.target('cracking'):.2g} % against {100 * case.target('initiation'):.2g} %).",
            common.TARGETS["cracking"],
            code="cracking-target-stricter",
        )
    if (horizon := methods.horizon_of(case)) > case.number(common.HORIZON):
        yield note(
            f"The {common.HORIZON.noun} is raised to {horizon:g} years, so that it covers the years that are judged.",
            common.HORIZON,
            code="horizon-raised",
        )


def _percent(probability: float) -> str:
    return f"{100 * probability:.3g} %"


def _exceeded_before_renewal(model: Model, state: LimitState) -> Iterator[Notice]:
    renewal = state.renewal
    if renewal is None or renewal.passed_from is None or state.target is None:
        return
    date, calendar = model.physics.repairs[-1].date, model.case.calendar
    before, after = _percent(renewal.probability_before), _percent(renewal.probability_after)
    text = (
        f"The {common.TARGETS[state.name].noun} is exceeded from {calendar.date(renewal.passed_from)} until the "
        f"renewal in {calendar.date(renewal.year)}, when the probability is {before}."
    )
    if renewal.probability_after >= state.target:
        text += f" The renewal leaves it at {after}, which is still too high."
        yield caution(text, date, code="renewal-leaves-target-exceeded", level="basis")
    elif model.epochs.first_judged:
        text += (
            " Steel that was lost in those years is not modelled, so inspect the bars when they are exposed."
        )
        yield caution(text, date, code="target-exceeded-before-renewal")
