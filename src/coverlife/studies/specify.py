"""The `specify` study: the cover and the concrete that a contractor can be held to."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import special

from coverlife.advice import advise, entry, option, remedy
from coverlife.codes.cover import THICKEST_COVER, CodeCover, code_cover, proposed_cover_warnings, shown_length
from coverlife.errors import InputError, located, refuse
from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.common import (
    COVER,
    DEPTH,
    DIAMETER,
    FACES,
    METHOD,
    STUDY_PERIOD,
    TARGETS,
    THICKNESS,
    WIDTH,
)
from coverlife.inputs.declaration import Input
from coverlife.inputs.notation import PLAIN, Value
from coverlife.mechanisms.registry import mechanism_of
from coverlife.notices import Notice, as_json, caution, grave, in_order, note, said_once
from coverlife.probability.events import Progress
from coverlife.project.project import Project, labels_of, resolved
from coverlife.project.schema import split_key
from coverlife.studies.alternative import Alternative, as_solved, assess
from coverlife.studies.checks import checks_for, levelled
from coverlife.studies.decision import Decision, Totals, decide, have_comparable_costs, totals
from coverlife.studies.design import requirement_of
from coverlife.studies.preparation import prepared_case, with_sampling_options
from coverlife.studies.result import Result, progress_of_part
from coverlife.studies.run import ranked_by_cost, runs_to_dict
from coverlife.studies.search import DesignVariable, Requirement, cover_step
from coverlife.studies.verdict import Verdict

FRACTILE = 0.05
_SHARES_BELOW_MINIMUM = (FRACTILE, 0.04, 0.03, 0.02)  # a smaller one could not be shown by a survey
SIZES = (THICKNESS, WIDTH, DEPTH, DIAMETER)
_ROUNDING = 1e-6  # mm
_NOTABLE_SAVING = 0.05  # of the expected cost; prices are not known more closely
_ANOTHER_MIX = 2.0  # a factor on the concrete's property, beyond which it is no longer the same mix
# Tables whose inputs say nothing of the member that is built.
_NOT_ASSUMED = ("", "target", "analysis", "cost", "code", "report")


@dataclass(frozen=True, eq=False)
class Specification:
    """The covers and the limits on the concrete that a contractor can be held to.

    Figures are in mm and in the fixed unit of `quality`. Unless `status` is "ok" there is nothing to issue, and they
    are None. The other statuses are "no value meets", "not allowed by the code" and "not converged".
    """

    status: str
    solved: Input
    limit_state: str  # the governing one
    required: tuple[Requirement, ...] = field(repr=False)  # one for each limit state
    code: CodeCover | None
    notices: tuple[Notice, ...]
    case: Case = field(repr=False)  # at the specified values
    governed_by: str | None = None  # whether the "calculation" or the "code" gives the cover

    @property
    def is_issued(self) -> bool:
        return self.status == "ok"

    @property
    def verdict(self) -> Verdict:
        if self.status == "not converged":
            return "not judged"
        return "passes" if self.is_issued else "fails"

    @property
    def nominal_cover(self) -> float | None:
        return self.case.number(COVER) if self.is_issued else None

    @property
    def cover_fractile(self) -> float | None:
        return _fractile(self.case[COVER], FRACTILE) if self.is_issued else None

    @property
    def minimum_cover(self) -> float | None:
        """The 5 % fractile, but no less than the code's own minimum.

        A tolerance a little closer than the code's allowance gives way to it, and fewer readings may then be below.
        """
        fractile, code = self.cover_fractile, self.code
        if fractile is None or not (code and code.minimum) or code.is_cover_to_specify:
            return fractile
        by_allowance = self.case.number(COVER) - code.allowance
        if _fractile(self.case[COVER], _SHARES_BELOW_MINIMUM[-1]) <= by_allowance <= fractile:
            return by_allowance
        return max(fractile, code.minimum)

    @property
    def share_below_minimum(self) -> float | None:
        """The share of cover readings that may be below the minimum: never more than the calculation has there."""
        if self.minimum_cover is None:
            return None
        cover, most = self.case[COVER], self.minimum_cover + _ROUNDING
        shares = (share for share in _SHARES_BELOW_MINIMUM if _fractile(cover, share) <= most)
        return next(shares) if cover.distribution else 0.0

    @property
    def tolerance(self) -> float | None:
        return None if self.minimum_cover is None else self.case.number(COVER) - self.minimum_cover

    @property
    def code_nominal_cover(self) -> float | None:
        return self.code.nominal if self.code else None

    @property
    def calculated(self) -> float | None:
        """The mean that just meets the governing target. None if every value in the range does."""
        return next(
            requirement.value for requirement in self.required if requirement.limit_state == self.limit_state
        )

    @property
    def quality(self) -> Resolved | None:
        """The property of the concrete that the specification limits."""
        declared = mechanism_of(self.case.model).quality(self.case)
        return self.case[declared] if declared else None

    @property
    def quality_limits(self) -> tuple[float, float] | None:
        """The mean and the 95 % fractile of `quality`."""
        if not (self.is_issued and self.quality):
            return None
        return self.quality.mean, _fractile(self.quality, 1 - FRACTILE)

    @property
    def test(self) -> dict[str, Resolved]:
        """The conditions at which `quality` is to be tested, by name."""
        conditions = mechanism_of(self.case.model).test_conditions
        return {name: self.case[declared] for name, declared in conditions.items() if declared in self.case}

    @property
    def test_method(self) -> str:
        return mechanism_of(self.case.model).test_method(self.case)

    @property
    def assumes(self) -> tuple[Resolved, ...]:
        """The other inputs that describe the member and its exposure, leaving out ordinary defaults."""
        stated = (self.case[COVER], self.quality, *self.test.values())
        always = mechanism_of(self.case.model).specified
        return tuple(
            resolved
            for resolved in self.case.inputs.values()
            if resolved.declared.table not in _NOT_ASSUMED and resolved not in stated
            if (resolved.origin != "default" or resolved.declared in always) and resolved.reading != "none"
        )

    @property
    def supplied(self) -> tuple[Resolved, ...]:
        """Those of `assumes` that the contractor provides. Without them, the cover and the test prove nothing."""
        mechanism = mechanism_of(self.case.model)
        listed = [self.case[declared] for declared in mechanism.supplied if declared in self.case]
        repairs = [
            resolved for resolved in self.assumes if resolved.declared.table in mechanism.repair_tables
        ]
        return tuple(resolved for resolved in (*listed, *repairs) if resolved in self.assumes)

    def to_dict(self) -> dict[str, Any]:
        plain = ("status", "limit_state", "governed_by", "nominal_cover", "minimum_cover", "tolerance")
        listed = {name: getattr(self, name) for name in (*plain, "cover_fractile", "code_nominal_cover")}
        listed["share_below_minimum"] = self.share_below_minimum
        listed["code_minimum_cover"] = self.code.minimum if self.code else None
        listed["code"] = self.code.basis if self.code else None
        if self.quality:
            name, limits = self.quality.declared.name, self.quality_limits or (None, None)
            listed |= {f"{name}_mean": limits[0], f"{name}_maximum": limits[1]}
        return listed | {
            **{f"test_{name}": resolved.mean for name, resolved in self.test.items()},
            "solved": self.solved.key,
            "required": {requirement.limit_state: requirement.value for requirement in self.required},
            "assumes": {resolved.declared.key: resolved.text() for resolved in self.assumes},
        }


def _fractile(used: Resolved, probability: float) -> float:
    if used.distribution is None:
        return used.mean
    return float(used.distribution.from_normal(special.ndtri(np.array([probability])))[0])


@dataclass(frozen=True, eq=False, repr=False)
class SpecifyResult(Result):
    """`alternatives` are the runs at the specified values, or as entered where there are none."""

    name: str
    alternatives: tuple[Alternative, ...]
    specifications: tuple[Specification, ...]

    @property
    def decisions(self) -> tuple[Decision, ...]:
        """Among the alternatives as specified. One passes only if it has a specification that can be issued."""
        pairs = zip(self.alternatives, self.specifications, strict=True)
        return decide(self.alternatives, {run.label: found.verdict for run, found in pairs})

    @property
    def scheduled(self) -> tuple[Alternative, ...]:
        """The rows of the durability schedule. A zone has one, unless the choice is left among several that pass."""
        by_name = {(alternative.zone, alternative.name): alternative for alternative in self.alternatives}
        return tuple(
            by_name[decision.zone, name] for decision in self.decisions for name in decision.shortlist
        )

    @property
    def totals(self) -> Totals:
        """What the zones come to together, with each alternative at the cover that it needs."""
        return totals(self.alternatives, self.decisions, specified=True)

    @property
    def notices(self) -> tuple[Notice, ...]:
        pairs = zip(self.alternatives, self.specifications, strict=True)
        return said_once(
            {
                alternative.label: specification.notices + alternative.notices
                for alternative, specification in pairs
            }
        )

    def to_dict(self) -> dict[str, Any]:
        listed = runs_to_dict(self.name, self.alternatives)
        for row, alternative, found in zip(
            listed["alternatives"], self.alternatives, self.specifications, strict=True
        ):
            row |= {"specification": found.to_dict(), **as_json(found.notices + alternative.notices)}
        decisions = [decision.to_dict() for decision in self.decisions]
        return listed | {"decisions": decisions, "totals": self.totals.to_dict()}


def specify(
    project: Project,
    solve: str = COVER.key,
    *,
    method: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> SpecifyResult:
    """For each alternative, the cover and concrete to issue: enough for every target, and for any `[code]`.

    `solve` is the cover, or the concrete's diffusion coefficient or carbonation rate. The other stays as entered,
    except that a cover is raised to the code's. Each is priced at the cover that it needs.
    """
    project = with_sampling_options(project, method, samples, seed)
    entered = [resolved(project, index)[0] for index in range(len(labels_of(project)))]
    found = []
    for index, declared in enumerate(_solved_in_each(entered, split_key(solve)[0])):
        with located(alternative=entered[index].label if len(entered) > 1 else ""):
            found.append(
                _specified(project, index, declared, progress_of_part(progress, index, len(entered)))
            )
    runs, specifications = zip(*found, strict=True)
    result = SpecifyResult(project.name, ranked_by_cost(runs), specifications)
    return _with_levels(_with_cheaper_covers(result, project, entered))


def _with_cheaper_covers(result: SpecifyResult, project: Project, entered: list[Case]) -> SpecifyResult:
    """Add a notice to each zone in which more cover would cost less than the recommendation.

    The specified cover is the least that passes. More cover costs concrete, but saves patching.
    """
    by_zone = {}
    for decision in result.decisions:
        best = next(filter(decision.recommends, result.alternatives), None)
        if best is None or best.cost is None:
            continue
        to_beat = (1 - _NOTABLE_SAVING) * best.cost.expected_total
        for index, (run, found) in enumerate(zip(result.alternatives, result.specifications, strict=True)):
            if (
                run.zone == best.zone
                and found.is_issued
                and found.solved == COVER
                and have_comparable_costs([run, best])
            ):
                for thicker, cost in _with_more_cover(project, index, entered[index], run, to_beat):
                    if cost < to_beat:
                        to_beat, by_zone[run.zone] = (
                            cost,
                            _cheaper_cover(thicker, 1 - cost / best.cost.expected_total),
                        )
    specifications = (
        replace(found, notices=(*found.notices, by_zone[found.case.zone]))
        if found.case.zone in by_zone
        else found
        for found in result.specifications
    )
    return replace(result, specifications=tuple(specifications))


def _cheaper_cover(run: Alternative, saving: float) -> Notice:
    design = f"{run.name} with a cover" if run.label.alternative else "A cover"
    text = (
        f"The specified cover is the least that passes. {design} of {shown_length(run.case, run.case.number(COVER))} "
        f"would need less patching, and its expected cost would be {100 * saving:.0f} % lower. Consider it instead."
    )
    return caution(text, COVER, code="more-cover-costs-less")


def _with_more_cover(
    project: Project, index: int, entered: Case, run: Alternative, to_beat: float
) -> Iterator[tuple[Alternative, float]]:
    """The run and its expected cost at each thicker cover, while that cost falls and could get below `to_beat`."""
    variable, step = DesignVariable.of(project, index, COVER), cover_step(run.case[COVER].shown_unit())
    while (cost := run.cost) and cost.expected_total - cost.expected_repairs < to_beat:
        cover = step * math.floor(run.case.number(COVER) / step + 1 + _ROUNDING)
        if cover > THICKEST_COVER + _ROUNDING or not variable.is_valid(cover):
            return
        run = _run_of_grown_member(variable.project.set(variable.setting(cover)), index, entered)
        if run.verdict != "passes" or not run.cost or run.cost.expected_total >= cost.expected_total:
            return
        yield run, run.cost.expected_total


def _with_levels(result: SpecifyResult) -> SpecifyResult:
    pairs = list(zip(result.alternatives, result.specifications, strict=True))
    checks = checks_for({run: found.notices + run.notices for run, found in pairs}, result.decisions)
    return SpecifyResult(
        result.name,
        tuple(replace(run, notices=levelled(run.notices, checks)) for run, _ in pairs),
        tuple(replace(found, notices=levelled(found.notices, checks)) for _, found in pairs),
    )


def is_built(case: Case) -> bool:
    return case.today > 0 or any(resolved.declared.table == "inspection" for resolved in case.inputs.values())


def _solved_in_each(cases: list[Case], wanted: Input) -> list[Input]:
    """The input to solve for in each case. If a property of the concrete is wanted, each mechanism uses its own."""
    if any(map(is_built, cases)):
        is_inspected = any(
            used.declared.table == "inspection" for case in cases for used in case.inputs.values()
        )
        fix = advise("Remove it, or use ", remedy("run", "coverlife run"), " for the member as it stands.")
        key = "inspection" if is_inspected else "today"
        raise refuse("A specification is for a member that is not yet built.", fix, key)
    qualities = [mechanism_of(case.model).quality(case) for case in cases]
    if wanted == COVER:
        return [COVER] * len(cases)
    if wanted in qualities:
        return [quality or COVER for quality in qualities]
    choices = " or ".join(dict.fromkeys(declared.key for declared in (COVER, *qualities) if declared))
    raise refuse(
        f"A specification does not solve for {wanted}.",
        advise(f"Use {choices}, or ", remedy("design", "coverlife design"), "."),
        option("solve"),
    )


def _specified(
    project: Project, index: int, solved: Input, progress: Progress | None
) -> tuple[Alternative, Specification]:
    variable = DesignVariable.of(project, index, solved)
    entered = variable.at_start().case
    code, states = code_cover(entered), list(filter(entered.is_judged, entered.limit_states))
    if not states:
        raise refuse(
            "A specification needs a target.", 'Give one, such as "10 %".', TARGETS["initiation"].key
        )
    codes_cover = code.nominal if code and code.nominal else 0.0
    by_code = solved != COVER and entered.number(COVER) < codes_cover - _ROUNDING
    if by_code:
        variable = DesignVariable.of(_with_codes_cover(project, index, codes_cover), index, solved)
    required = tuple(
        requirement_of(variable, state, progress_of_part(progress, done, len(states)))
        for done, state in enumerate(states)
    )
    governing = max(required, key=lambda requirement: _demand(requirement, solved))
    status = _status(required, code)
    if status != "ok":
        run = assess(variable.at_start())
        notices = tuple(_reasons_for_none(status, governing, solved))
        return run, Specification(status, solved, governing.limit_state, required, code, notices, run.case)
    if solved == COVER and codes_cover > (governing.value or 0.0):
        by_code, specified = True, _with_codes_cover(project, index, codes_cover)
    else:
        value = governing.practical.value if governing.practical else variable.start
        specified = variable.project.set(variable.setting(value))
    run = _run_of_grown_member(specified, index, entered)
    if run.verdict != "passes":
        # With repairs, a thicker cover need not be a safer one.
        notices = tuple(_reasons_for_none("no value meets", governing, solved))
        return run, Specification(
            "no value meets", solved, governing.limit_state, required, code, notices, run.case
        )
    # The value was calculated, so its unit cannot have been mistyped. The specification speaks of its scatter.
    moot = {(code, (solved.key,)) for code in ("unusual-value", "input-without-scatter")}
    kept = (notice for notice in run.notices if (notice.code, notice.keys) not in moot)
    run = as_solved(replace(run, notices=tuple(kept)))
    by = "code" if by_code else "calculation"
    found = Specification(status, solved, governing.limit_state, required, code, (), run.case, by)
    return run, replace(found, notices=in_order(_specification_notices(found, entered, governing)))


def _run_of_grown_member(specified: Project, index: int, entered: Case) -> Alternative:
    """Cover is paid for: a costed member grows, or shrinks, by the change in cover at each exposed face."""
    prepared = prepared_case(specified, index)
    change = prepared.case.number(COVER) - entered.number(COVER)
    if STUDY_PERIOD in entered and abs(change) > _ROUNDING:
        growth = change * entered.number(FACES, 2)  # a column has a face on either side
        sizes = {}
        for size in (entered[declared] for declared in SIZES if declared in entered):
            unit = size.shown_unit()
            sizes[size.declared.key] = Value(round(unit.from_fixed(size.mean + growth), 9), unit.label)
        run = assess(prepared_case(specified.set(sizes), index))
        if change > 0 or run.verdict == "passes":  # a member that would fail for being smaller keeps its size
            return run
    return assess(prepared)


def _with_codes_cover(project: Project, index: int, cover: float) -> Project:
    variable = DesignVariable.of(project, index, COVER)
    try:
        variable.at(cover)
    except InputError as error:
        problem, asked = error.problems[0], shown_length(variable.at_start().case, cover)
        cause = f"The code asks for a nominal cover of {asked}, which cannot be used: {problem.cause}"
        fix = "Change the member, the cover's distribution or the code's class."
        raise InputError(replace(problem, cause=cause, fix=fix)) from None
    return variable.project.set(variable.setting(cover))


def _demand(required: Requirement, solved: Input) -> float:
    """A key that is largest for the limit state that needs the most cover, or the lowest coefficient."""
    if required.value is None:
        return -np.inf if required.status == "every value meets" else np.inf
    return required.value if solved == COVER else -required.value


def _status(required: tuple[Requirement, ...], code: CodeCover | None) -> str:
    for requirement in required:
        if requirement.status == "not converged":
            return requirement.status
        if requirement.status != "every value meets" and requirement.practical is None:
            return "no value meets"
    return "not allowed by the code" if code and code.minimum is None else "ok"


def _reasons_for_none(status: str, governing: Requirement, solved: Input) -> Iterator[Notice]:
    """Why there is no specification. If the code forbids it, the case's own notices already say so."""
    if status == "not converged":
        yield grave(
            advise(
                "The method did not converge, so there is no specification. Use ", entry(METHOD, "lines"), "."
            ),
            solved,
            code="specification-not-converged",
        )
    elif status == "no value meets":
        yield grave(
            f"There is no specification, because the {TARGETS[governing.limit_state].noun} is exceeded with every "
            f"{solved.noun} that was tried. Change the concrete, the steel or the protection.",
            solved,
            TARGETS[governing.limit_state],
            code="no-specification-passes",
        ).under_basis()


def _specification_notices(found: Specification, entered: Case, governing: Requirement) -> Iterator[Notice]:
    case, code = found.case, found.code
    cover, quality = case[COVER], mechanism_of(case.model).quality(case)
    yield from proposed_cover_warnings(case, cover.mean)
    if governing.input != COVER.key and cover.mean > entered.number(COVER):
        was = shown_length(entered, entered.number(COVER))
        yield note(
            f"The entered cover of {was} is raised to the code's, and the concrete is specified for that cover.",
            COVER,
            code="cover-raised-to-code",
        )
    if governing.value is None and not (code and governing.input == COVER.key):
        text = f"Every {found.solved.noun} that was tried passes, so the specification keeps the entered one."
        yield caution(text, governing.input, code="every-value-passes", level="basis")
    if quality and governing.input == quality.key and governing.start:
        ratio = case.number(quality) / governing.start
        if not 1 / _ANOTHER_MIX <= ratio <= _ANOTHER_MIX:
            yield caution(
                f"The specified {quality.noun} is {ratio:.2g} times the entered one, so it needs another mix. "
                "Check that one is available, and that it has the other properties assumed here.",
                quality,
                code="specified-concrete-is-another-mix",
            )
    for limited in (cover, case[quality]) if quality else (cover,):
        is_told = limited.declared != found.solved and getattr(limited.reading, "family", "") == PLAIN
        if limited.distribution is None and not is_told:
            text = f"The {limited.declared.noun} has no scatter, so the specification allows for none. Enter its SD."
            yield grave(text, limited.declared, code="specified-value-without-scatter")
    if (found.minimum_cover or 0) > (found.cover_fractile or 0) + _ROUNDING:
        minimum, tolerance = (
            shown_length(case, size or 0.0) for size in (found.minimum_cover, found.tolerance)
        )
        yield caution(
            f"The code's minimum cover of {minimum} is specified, so the site must work to a tolerance of {tolerance}. "
            "The calculation allows for more scatter than that, which is conservative.",
            COVER,
            code="cover-scatter-exceeds-allowance",
            level="basis",
        )
