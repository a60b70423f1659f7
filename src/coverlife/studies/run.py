"""The main study: the probability of each limit state over time, the service life and the verdict."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from coverlife._version import __version__
from coverlife.errors import located, refuse
from coverlife.inputs.notation import PLAIN
from coverlife.numerics import Array
from coverlife.probability.curve import Curve, certain
from coverlife.probability.events import Progress
from coverlife.probability.tally import LAST_TIME
from coverlife.project.project import Project
from coverlife.studies import methods
from coverlife.studies.cost import Cost, life_cycle_cost
from coverlife.studies.limit_state import LimitState, YearlyCurve, limit_state_of
from coverlife.studies.model import Model
from coverlife.studies.result import ByAlternative, finite, part_of
from coverlife.studies.subjects import Subject, subjects, with_options
from coverlife.studies.verdict import contradicted, disagreement, judge

if TYPE_CHECKING:
    from coverlife.studies.inspection.findings import Inspection

_SHOULD_SCATTER = (
    "member.cover",
    "concrete.diffusion",
    "concrete.ageing",
    "exposure.surface_chloride",
    "steel.critical_chloride",
)


@dataclass(frozen=True, eq=False)
class Propagation:
    """The period from initiation to cracking, in years, on its own. Infinite is over 1,000 years."""

    deterministic: float
    percentiles: dict[int, float]
    curve: YearlyCurve = field(repr=False)
    _fine_curve: Curve = field(repr=False)

    def probability_at(self, years: Array | float) -> Array:
        return self._fine_curve.at(years)

    def to_dict(self) -> dict[str, Any]:
        return {
            "deterministic": finite(self.deterministic),
            "median": finite(self.percentiles[50]),
            "percentiles": {str(percent): finite(time) for percent, time in self.percentiles.items()},
            "curve": self.curve.to_dict(),
        }


@dataclass(frozen=True, eq=False)
class Alternative:
    name: str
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
    warnings: tuple[str, ...]
    _model: Model = field(repr=False)
    _inspection: "Inspection | None" = field(repr=False)

    @property
    def limit_states(self) -> tuple[LimitState, ...]:
        return (self.initiation, self.cracking) if self.cracking else (self.initiation,)

    @property
    def inputs(self) -> dict[str, Any]:
        """Every input that was used, with its origin."""
        return self._model.case.inputs_to_dict()

    def to_dict(self) -> dict[str, Any]:
        plain = ("name", "model", "method", "samples", "seed", "design_life", "horizon", "inputs")
        parts = {name: getattr(self, name) for name in ("initiation", "cracking", "propagation", "cost")}
        parts["inspection"] = self._inspection
        return (
            {name: getattr(self, name) for name in plain}
            | {"warnings": list(self.warnings)}
            | {name: part.to_dict() for name, part in parts.items() if part}
        )


class RunResult(ByAlternative[Alternative]):
    @property
    def meets_targets(self) -> bool:
        """Whether every alternative is shown to meet every target."""
        return all(state.meets_target for each in self.alternatives for state in each.limit_states)

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "version": __version__,
            "design_life": self.alternatives[0].design_life,
            "horizon": self.alternatives[0].horizon,
            "alternatives": [each.to_dict() for each in self.alternatives],
        }


def run(
    project: Project,
    *,
    method: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> RunResult:
    """The probability of corrosion over time and the service life, for each alternative.

    `method`, `samples` and `seed` override the project's `[analysis]`. `progress` is told the share done.
    """
    found = subjects(with_options(project, method, samples, seed))
    results = [assess(subject, part_of(progress, index, len(found))) for index, subject in enumerate(found)]
    return RunResult(project.name, ranked_by_cost(results))


def ranked_by_cost(alternatives: Iterable[Alternative]) -> tuple[Alternative, ...]:
    """Each is ranked among those whose costs can be compared with its own."""
    alternatives = tuple(alternatives)
    costs = [each.cost for each in alternatives if each.cost]
    unlike = (
        "Costs with another currency, quantity or study period cannot be compared, so they are ranked apart."
    )

    def ranked(each: Alternative, cost: Cost) -> Alternative:
        rivals = [other for other in costs if other.scope == cost.scope]
        cost = replace(
            cost,
            rank=1 + sum(other.total < cost.total for other in rivals),
            expected_rank=1 + sum(other.expected_total < cost.expected_total for other in rivals),
        )
        return replace(each, cost=cost, warnings=each.warnings + (unlike,) * (len(rivals) < len(costs)))

    return tuple(ranked(each, each.cost) if each.cost else each for each in alternatives)


def assess(subject: Subject, progress: Progress | None = None) -> Alternative:
    """Run one alternative."""
    case, model = subject.case, Model(subject.case)
    with located(alternative=subject.label, file=subject.file):
        states, warnings = limit_states(model, progress)
        if subject.written:
            written = limit_states(Model(subject.written), None)[0]
            states = [replace(state, written=other) for state, other in zip(states, written, strict=True)]
    cracking = states[1] if len(states) > 1 else None
    cost = None
    if cracking and "cost.study_period" in case:
        # An approximation is no guide to the far tail, which an expectation needs.
        cost = life_cycle_cost(case, model.deterministic[1], (cracking.sampled or cracking)._fine_curve)
    return Alternative(
        name=case.name,
        model=case.word("model"),
        method=case.word("analysis.method"),
        samples=methods.sample_count(model),
        seed=methods.seed_of(case),
        design_life=case.number("design_life"),
        horizon=methods.horizon_of(case),
        initiation=states[0],
        cracking=cracking,
        propagation=_propagation(model) if cracking else None,
        cost=cost,
        warnings=(*case.warnings, *warnings, *_remarks(model, states)),
        _model=model,
        _inspection=subject.inspection,
    )


def limit_states(model: Model, progress: Progress | None) -> tuple[list[LimitState], list[str]]:
    case, states, warnings = model.case, [], []
    survived = model.events.survived
    if survived and not model.joint and model.deterministic[survived[0]] <= survived[1]:
        raise refuse(
            "The model says that this cannot be so.", "Check the inputs against it.", "inspection.observed"
        )
    approximate = model.joint and case.word("analysis.method") in methods.APPROXIMATIONS
    checks = methods.check_curves(model) if approximate else []
    for event, estimate in enumerate(methods.estimates(model, progress)):
        name = case.limit_states[event]
        meets_target, doubts = judge(case, name, estimate.curve)
        state = limit_state_of(model, event, estimate, meets_target)
        if checks:
            doubts += disagreement(case, name, estimate.curve, checks[event])
            sampled = limit_state_of(
                model, event, methods.Estimate(checks[event]), judge(case, name, checks[event])[0]
            )
            overturned = contradicted(case, name, estimate.curve, checks[event])
            state = replace(state, sampled=sampled, meets_target=None if overturned else meets_target)
        states.append(state)
        warnings += [f"{name.capitalize()}: {doubt}" for doubt in doubts]
    return states, warnings


def _propagation(model: Model) -> Propagation:
    period = float(model.propagation_period(model.means))
    is_random = np.ndim(model.propagation_period(model.values_at(np.zeros((len(model.joint), 2))))) > 0
    curve = (
        methods.quick_curves(model, model.propagation_events)[0] if is_random else certain(period, LAST_TIME)
    )
    percentiles = {percent: curve.time_at(percent / 100) or 0.0 for percent in (5, 10, 50, 90, 95)}
    return Propagation(period, percentiles, YearlyCurve.of(curve, methods.whole_years(model.case)), curve)


def _remarks(model: Model, states: list[LimitState]) -> list[str]:
    case, remarks = model.case, []
    if not model.joint:
        remarks.append("No input has any scatter, so the probability is 0 or 1. Real lives scatter widely.")
    elif plain := [
        key
        for key in _SHOULD_SCATTER
        if getattr(case.inputs[key].reading, "family", "") == PLAIN and case.number(key)
    ]:
        remarks.append(
            f"There is no scatter in {', '.join(plain)}, so the service life is overstated. Give each as a "
            'distribution, such as "normal(55, 6) mm", or as "constant(55) mm" if you mean it.'
        )
    lives = [state.service_life for state in states if state.service_life is not None]
    if len(lives) == 2 and lives[1] < lives[0] and states[1].target < states[0].target:
        remarks.append(
            "The life to cracking is shorter than that to initiation because its target is stricter "
            f"({100 * states[1].target:.2g} % against {100 * states[0].target:.2g} %). Each spot still "
            "cracks only after it has begun to corrode."
        )
    if methods.horizon_of(case) > case.number("analysis.horizon"):
        remarks.append(
            f"analysis.horizon is raised to {methods.horizon_of(case):g} years, so as to reach the verdict."
        )
    return remarks
