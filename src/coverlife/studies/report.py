"""Which question a project asks, and the studies that a report makes to answer it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from coverlife.codes.cover import code_cover
from coverlife.errors import InputError
from coverlife.inputs.case import Case
from coverlife.inputs.common import COVER, SECTION_NAMES, SECTIONS, section_names
from coverlife.labels import Label
from coverlife.notices import Notice, caution, in_order
from coverlife.probability.events import Progress
from coverlife.project.project import Project
from coverlife.project.templates import example_notices
from coverlife.studies.alternative import Alternative
from coverlife.studies.model import Model
from coverlife.studies.plan import plan
from coverlife.studies.preparation import prepared_cases
from coverlife.studies.result import progress_of_part
from coverlife.studies.run import RunResult, run
from coverlife.studies.sensitivity import SensitivityResult, sensitivity_of
from coverlife.studies.specify import SpecifyResult, specify

Question = Literal[
    "specification", "durability schedule", "cost ranking", "acceptance", "remaining life", "repair plan"
]
# These sections take several pages for each case, so a project with zones gets them only if `report.sections` asks.
_LEFT_OUT_WITH_ZONES = {"cost", "sensitivity", "worked"}


@dataclass(frozen=True)
class Calculations:
    """The results that a report presents.

    A study that was not wanted is None, and one that could not be made is a sentence that says why. `run` is what the
    report is for: the design as specified, if there is a specification. `entered` is the design in the project's file,
    with any repair at its best date.
    """

    question: Question
    sections: frozenset[str]
    run: RunResult
    entered: RunResult
    specification: SpecifyResult | str | None
    sensitivity: SensitivityResult | str | None
    in_detail: frozenset[tuple[str | None, str]]  # by zone and name: those that are worked out
    own_notices: tuple[Notice, ...] = ()  # of the project as a whole

    @property
    def specified(self) -> SpecifyResult | None:
        """The specification that the whole report is for. With zones, `run` holds the rows of its schedule."""
        is_specified = self.question in ("specification", "durability schedule")
        return self.specification if is_specified and isinstance(self.specification, SpecifyResult) else None

    @property
    def is_answered(self) -> bool:
        """Whether the report answers its question. Without its specification, it only checks the design as entered."""
        return self.question != "specification" or self.specification is not None

    @property
    def notices(self) -> tuple[Notice, ...]:
        """The notices of the project and of the design that is reported, and any that only its specification draws."""
        notices = (self.specified or self.run).notices
        if isinstance(self.specification, SpecifyResult) and not self.specified:  # beside a repair plan
            drawn = (notice for notice in self.specification.notices if notice not in notices)
            notices += tuple(notice.prefixed("As specified: ") for notice in drawn)
        return in_order((*self.own_notices, *notices))

    @property
    def gaps(self) -> tuple[Notice, ...]:
        """A notice for each study that could not be made, so that the user knows before opening the report."""
        missing = [study for study in (self.specification, self.sensitivity) if isinstance(study, str)]
        return tuple(caution(text, code="study-left-out-of-report") for text in missing)

    def renamed(self, names: dict[Label, Label]) -> "Calculations":
        """The same results with other labels for the alternatives."""

        def changed(result: Any) -> Any:
            if result is None or isinstance(result, str):
                return result
            return replace(
                result,
                alternatives=tuple(
                    replace(alternative, label=names[alternative.label])
                    for alternative in result.alternatives
                ),
            )

        return replace(
            self,
            run=changed(self.run),
            specification=changed(self.specification),
            sensitivity=changed(self.sensitivity),
        )


def question_of(alternatives: Sequence[Alternative]) -> Question:
    if any(alternative.repairs for alternative in alternatives):
        return "repair plan"
    if any(alternative.case.today for alternative in alternatives):
        return "remaining life"
    if any(alternative.inspection for alternative in alternatives):
        return "acceptance"
    is_ranked = sum(bool(alternative.cost) for alternative in alternatives) > 1 and not alternatives[0].zone
    return "cost ranking" if is_ranked else "specification"


def calculations(
    project: Project, progress: Progress | None, *, all_alternatives: bool = False
) -> Calculations:
    """With repairs, the report is for each treatment's best date, unless its sections leave "repairs" out."""
    cases = [prepared.case for prepared in prepared_cases(project)]
    sections = set(section_names(cases[0].word(SECTIONS)))
    is_planned = any(Model(case).physics.repairs for case in cases) and (
        not sections or "repairs" in sections
    )
    result = (plan if is_planned else run)(project, progress=progress_of_part(progress, 0, 3))
    question = question_of(result.alternatives)
    if not sections:
        sections = set(SECTION_NAMES)
        has_code = question == "cost ranking" and any(
            code_cover(alternative.case) for alternative in result.alternatives
        )
        if (question != "specification" and not has_code) or _compares_covers(cases):
            sections.remove("specification")
        if project.zones:
            sections -= _LEFT_OUT_WITH_ZONES
    specification = None
    if "specification" in sections:
        specification = _specification(project, progress_of_part(progress, 1, 3))
    entered = result
    if isinstance(specification, SpecifyResult) and not is_planned:
        question, result = "specification", RunResult(project.name, specification.alternatives)
        if project.zones:
            question, result = "durability schedule", _runs_of_schedule(specification)
        if project.zones and SECTIONS not in cases[0]:
            sections.remove("results")  # the first page gives them
    decisions = (
        specification.decisions
        if isinstance(specification, SpecifyResult) and not is_planned
        else result.decisions
    )
    leading = {(decision.zone, decision.shortlist[0]) for decision in decisions}
    in_detail = [run for run in result.alternatives if all_alternatives or (run.zone, run.name) in leading]
    return Calculations(
        question,
        frozenset(sections),
        result,
        entered,
        specification,
        _sensitivity(project, in_detail, progress_of_part(progress, 2, 3))
        if "sensitivity" in sections
        else None,
        frozenset((run.zone, run.name) for run in in_detail),
        tuple(example_notices(project)),
    )


def _compares_covers(cases: Sequence[Case]) -> bool:
    """Whether two alternatives differ in their cover alone. Specifying them would make them one and the same."""
    designs = {
        frozenset((key, used.text()) for key, used in case.inputs.items() if key != COVER.key)
        for case in cases
    }
    return (
        not cases[0].zone and len({case.number(COVER, 0) for case in cases}) > 1 and len(designs) < len(cases)
    )


def _runs_of_schedule(result: SpecifyResult) -> RunResult:
    """A zone without a specification is left out, since its run is of a design that is not to be built."""
    issued = {decision.zone for decision in result.decisions if decision.passing}
    runs = tuple(run for run in result.scheduled if run.zone in issued)
    return RunResult(result.name, runs or result.scheduled)


def _specification(project: Project, progress: Progress | None) -> SpecifyResult | str:
    try:
        return specify(project, progress=progress)
    except InputError as error:
        return f"There is no specification. {error.problems[0].cause} {error.problems[0].fix}".strip()


def _sensitivity(
    project: Project, runs: Sequence[Alternative], progress: Progress | None
) -> SensitivityResult | str:
    if not any(run.variables for run in runs):
        return "No input has any scatter, so there is none to share out among the inputs."
    try:
        entered = {prepared.case.label: prepared for prepared in prepared_cases(project)}
        as_run = [replace(entered[run.label], case=run.case) for run in runs]
        return sensitivity_of(project.name, as_run, progress)
    except InputError as error:
        return f"The sensitivity could not be found. With one input held: {error.problems[0].cause}"
